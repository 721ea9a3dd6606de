"""`run`."""

import logging
import signal
import sys
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Annotated

import typer

from pyranometer.cli.options import Ports
from pyranometer.cli.progress import Bar
from pyranometer.device.daemon import Daemon, folders_daemon, logger
from pyranometer.device.locks import sole_daemon
from pyranometer.failures import EXPECTED, explain
from pyranometer.home import home_folder

app = typer.Typer()

_LOG_BYTES = 1 << 20
_BAR_AFTER_RECORDS = 1440


@app.command()
def run(
    port: Ports = None,
    home: Annotated[
        Path | None, typer.Option(help="The data folder, for where the environment cannot name it.")
    ] = None,
) -> None:
    """Collect from every board that is plugged in, until stopped."""
    home = home or home_folder()
    with sole_daemon(home), Bar("Collecting {total} records", _BAR_AFTER_RECORDS) as bar:
        _start_logging(home)
        # Without a window, the log is the only place where a failure can be seen.
        try:
            with folders_daemon(home, port or [], bar) as daemon:
                _stop_at_signals(daemon)
                logger.info("Collecting into %s. Stop with Ctrl-C, or `pyranometer service stop`.", home)
                daemon.run()
        except EXPECTED as error:
            logger.error("The daemon cannot run. %s", explain(error))
            raise typer.Exit(1) from error
        except Exception as error:
            logger.exception("The daemon met a fault of its own.")
            raise typer.Exit(1) from error
        logger.info("Stopped.")


def _stop_at_signals(daemon: Daemon) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        # nohup asks for SIGHUP to be ignored.
        if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
            signal.signal(number, lambda *_: daemon.request_stop())


def _start_logging(home: Path) -> None:
    handlers: list[logging.Handler] = [
        RotatingFileHandler(home / "daemon.log", maxBytes=_LOG_BYTES, backupCount=3, encoding="utf-8")
    ]
    if sys.stderr:  # pythonw has none
        handlers.append(logging.StreamHandler())
    logging.raiseExceptions = False  # a full disk must not turn each message into a traceback
    logging.basicConfig(
        level=logging.INFO,
        format="%(asctime)s %(levelname)s %(message)s",
        datefmt="%Y-%m-%dT%H:%M:%S%z",
        handlers=handlers,
    )
