"""`service`."""

import shlex
from typing import Annotated

import typer

from pyranometer.cli.output import warn
from pyranometer.cli.progress import working
from pyranometer.device import background, service
from pyranometer.device.locks import is_daemon_running
from pyranometer.home import home_folder

app = typer.Typer()
service_app = typer.Typer(help="Run the daemon in the background, and at each login.", no_args_is_help=True)
app.add_typer(service_app, name="service")

_DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would be done, and do nothing.")]


@service_app.command()
def install(dry_run: _DryRun = False) -> None:
    """Start the daemon now, and at each login of this user."""
    home = home_folder()
    plan = service.plan_service(home)
    if dry_run:
        warn(*filter(None, [plan.obstacle]))
        print(
            *(f"Would write {path}:\n{text}" for path, text in plan.files.items()),
            *_would_run(plan.install),
            sep="\n",
        )
    else:
        with working("Starting the daemon"):
            background.install(home)
        print(f"The service is installed. {plan.advice}".strip())


@service_app.command()
def uninstall(dry_run: _DryRun = False) -> None:
    """Stop the daemon, and start it no more at login. The archive stays."""
    home = home_folder()
    plan = service.plan_service(home)
    if dry_run:
        print(*_would_run(plan.uninstall), *(f"Would remove {path}" for path in plan.files), sep="\n")
    else:
        with working("Waiting for the daemon to stop"):
            was_running = background.uninstall(home)
        print("The service is removed.")
        if was_running:
            print("The daemon has stopped.")


@service_app.command()
def start() -> None:
    """Start the daemon in the background."""
    with working("Starting the daemon"):
        is_new = background.start(home_folder())
    state = "has started" if is_new else "is running already"
    print(f"The daemon {state}. `pyranometer service stop` stops it.")


@service_app.command()
def stop() -> None:
    """Stop the daemon, however it was started. Nothing is lost."""
    with working("Waiting for the daemon to stop"):
        was_running = background.stop(home_folder())
    print("The daemon has stopped." if was_running else "The daemon is not running.")


@service_app.command("status")
def service_status() -> None:
    """Say whether the service is installed, and whether a daemon runs."""
    home = home_folder()
    plan = service.plan_service(home)
    if not service.is_installed(plan):
        print("The service is not installed.")
    elif (folder := plan.installed_home()) in (None, home):
        print("The service is installed.")
    else:
        print(f"The service is installed, but for the data folder {folder}.")
    print(
        f"The daemon is {'' if is_daemon_running(home) else 'not '}running. Its log is {home / 'daemon.log'}."
    )


def _would_run(commands: list[list[str]]) -> list[str]:
    return [f"Would run: {shlex.join(command)}" for command in commands]
