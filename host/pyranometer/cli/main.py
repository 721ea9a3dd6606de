"""The `pyranometer` command: gathers the commands, and turns errors into messages."""

import atexit
import errno
import gc
import io
import os
import sys
from copy import copy
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from pyranometer.cli.guarding import guarded
from pyranometer.cli.output import note
from pyranometer.failures import EXPECTED, explain

# Under each heading of the help: a command, the module whose `app` has it, and its line in the help.
# Only the module of the command that is run gets loaded, so that `--help` and the daemon do without pandas.
_JOURNEYS = {
    "Start here": [
        ("app", "app", "Do the whole job in your browser."),
        ("status", "station.status", "Show each board and station, and what to do next."),
    ],
    "Try it without hardware": [
        ("demo", "demo", "Play a year through a simulated board."),
        ("simulate", "board.simulating", "Be a board that logged the sky in a file."),
    ],
    "Set up a board, and collect from it": [
        ("flash", "board.flashing", "Install, upgrade or repair a board's firmware."),
        ("check", "board.checking", "Test a newly built board, step by step."),
        ("configure", "board.configuring", "Show or change a board's settings."),
        ("pull", "board.collecting", "Collect from the boards that are plugged in."),
        ("run", "board.daemon", "Keep collecting until stopped."),
        ("service", "board.service", "Keep collecting in the background."),
        ("runs", "board.dating", "List a board's runs between power cuts."),
        ("date", "board.dating", "Say when a run began."),
    ],
    "Keep a station": [
        ("station", "station.stations", "Add, correct, list or remove stations."),
        ("mark", "station.stations", "Leave a bad period out."),
        ("unmark", "station.stations", "Take a mark back."),
        ("cleaned", "station.cleaning", "Note that the diffuser was wiped."),
        ("deploy", "station.deploying", "Put a board at a station."),
        ("undeploy", "station.deploying", "Take a board away from its station."),
        ("deployments", "station.deploying", "List where boards were, or remove an entry."),
        ("import", "station.importing", "Store another logger's files, or weather."),
        ("imports", "station.importing", "List what has been imported."),
        ("backup", "station.backup", "Make a checked copy of the archive."),
        ("restore", "station.backup", "Put a backup in place of the archive."),
        ("merge", "station.merging", "Take another laptop's archive into this one."),
    ],
    "Calibrate a sensor": [
        ("calibrate", "calibration.calibrating", "Calibrate against the clear sky or a reference."),
        ("calibration", "calibration.history", "Type in, list or withdraw calibrations."),
        ("convert", "calibration.converting", "Turn a file of signal into W/m²."),
    ],
    "Get results": [
        ("daily", "results.means", "Show daily means."),
        ("monthly", "results.means", "Show monthly means, with their grades."),
        ("export", "results.exporting", "Write a station's records, days or months."),
        ("compare", "results.modelling", "Compare measured radiation with a model."),
        ("rank", "results.modelling", "Score every model on your data."),
        ("estimate", "results.modelling", "Estimate radiation from weather."),
        ("models", "results.modelling", "List the models."),
        ("clear-sky", "results.modelling", "Show the MLBM clear-sky beam."),
        ("report", "results.reporting", "Write the results section, as a page or for Word."),
        ("serve", "results.serving", "Serve the station page."),
    ],
}
MODULES = {name: module for commands in _JOURNEYS.values() for name, module, _ in commands}


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, MODULES))
        for heading, commands in _JOURNEYS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), summary) for name, _, summary in commands])

    def invoke(self, ctx: Any) -> Any:
        try:
            result = super().invoke(ctx)
            if sys.stdout:  # pythonw has none
                sys.stdout.flush()
        except OSError as error:
            if not _is_closed_pipe(error):
                raise
            # The reader has all that it wants. Python's last flush must not complain either.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return None
        return result


def _is_closed_pipe(error: OSError) -> bool:
    # Windows reports it as an invalid argument.
    is_windows_pipe = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or is_windows_pipe


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("pyranometer"))
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Measure solar radiation with a Raspberry Pi Pico, and compare it with sunshine models.

    New here? Run `pyranometer app`. Lost? `pyranometer status` ends with the next thing to do.
    """


def build_app(command: str | None) -> typer.Typer:
    """With the commands of this one's module. Without one, it can only help, or suggest a command."""
    app = typer.Typer(
        cls=_Commands,
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    if command is None:
        for name in MODULES:
            app.command(name)(lambda: None)
        return app
    module_app = import_module(f"pyranometer.cli.{MODULES[command]}").app
    app.registered_groups += module_app.registered_groups
    for entry in map(copy, module_app.registered_commands):
        entry.callback = guarded(entry.callback)
        app.registered_commands.append(entry)
    return app


def _collect_garbage_seldom() -> None:
    """Loading pandas sets off hundreds of collections, and leaving sets off one more of everything."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows is in a code page that lacks signs such as φ.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    words = [word for word in arguments or sys.argv[1:] if not word.startswith("-")]
    command = words[0] if words and words[0] in MODULES else None
    if arguments is None and command not in ("run", "serve", "app"):  # a process of our own, and a short one
        _collect_garbage_seldom()
    try:
        build_app(command)(args=arguments, prog_name="pyranometer")
    except EXPECTED as error:
        note(f"Error: {explain(error)}")
        sys.exit(1)
