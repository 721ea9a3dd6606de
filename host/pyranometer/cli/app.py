"""`app`, and the launcher that runs it with no console."""

import logging
import signal
import sys
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Annotated

import typer

from pyranometer.cli.main import main
from pyranometer.cli.output import note
from pyranometer.failures import EXPECTED, explain
from pyranometer.home import home_folder
from pyranometer.web.app import launching
from pyranometer.web.app.server import serving

app = typer.Typer()

_BROWSER_PATIENCE_S = 10
_MAX_LOG_BYTES = 1 << 20


@app.command("app")
def run_app(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The TCP port; 0 takes any free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    home: Annotated[Path | None, typer.Option(help="The data folder, in place of the usual one.")] = None,
) -> None:
    """Do the whole job in your browser, and collect from any board that is plugged in."""
    home = home.expanduser().absolute() if home else home_folder(create=False)
    folder = launching.private_folder(home)
    try:
        with launching.sole_app(folder) as running:
            if running:
                _show_running(folder, running, port, no_browser)
            else:
                _serve(home, folder, port, no_browser)
    except EXPECTED as error:
        if sys.stderr is None and not no_browser:
            launching.show_failure(folder, explain(error)).join(_BROWSER_PATIENCE_S)
        raise


def launch() -> None:
    main(["app", *sys.argv[1:]])


def _show_running(folder: Path, address: str, port: int, no_browser: bool) -> None:
    print(address, flush=True)
    note("The app is running already, at that address.")
    if port and f":{port}/" not in address:
        note("--port was not used. To change the port, press Quit in the app first.")
    if not no_browser:
        launching.open_in_browser(folder, address).join(_BROWSER_PATIENCE_S)


def _serve(home: Path, folder: Path, port: int, no_browser: bool) -> None:
    home.mkdir(parents=True, exist_ok=True)
    log = RotatingFileHandler(home / "app.log", "a", _MAX_LOG_BYTES, 1, encoding="utf-8", delay=True)
    logging.basicConfig(handlers=[log], format="%(asctime)s %(message)s")
    with serving(home, folder / "scratch", port) as (address, quitting):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        launching.publish_address(folder, address)
        print(address, flush=True)
        note("That address is yours alone: do not share it. Stop with Quit in the app, or with Ctrl-C.")
        if not no_browser:
            launching.open_in_browser(folder, address)
        with suppress(KeyboardInterrupt):
            while not quitting.wait(0.5):  # an endless wait cannot be interrupted on Windows
                pass
        launching.forget_address(folder)
