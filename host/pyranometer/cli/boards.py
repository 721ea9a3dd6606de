"""`flash`, `configure`, `runs` and `date`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from pyranometer.archive import boards, calibrations, dating, stations
from pyranometer.archive.database import open_archive
from pyranometer.archive.runs import DatedRun, give_start
from pyranometer.cli.collecting import report_contact
from pyranometer.cli.options import Board, finite
from pyranometer.cli.output import note, print_table, warn
from pyranometer.cli.progress import Bar
from pyranometer.errors import PyranometerError
from pyranometer.home import home_folder
from pyranometer.times import is_bare_date, parse_instant_s, show_duration, show_instant
from pyranometer_firmware.settings import LIMITS

app = typer.Typer()


class _Operator:
    def __init__(self, bar: Bar, yes: bool) -> None:
        self._bar, self._yes = bar, yes

    def tell(self, message: str) -> None:
        note(message)

    def progress(self, done: int, total: int) -> None:
        self._bar(done, total)

    def may_overwrite(self, names: list[str]) -> bool:
        question = f"The board holds another program ({', '.join(names)}). Replace it, keeping it on the board as .bak?"
        return self._yes or (sys.stdin.isatty() and typer.confirm(question, err=True))


@app.command()
def flash(
    port: Annotated[
        str | None,
        typer.Option("--port", metavar="PORT", help="A device or a pyserial URL. Default: search."),
    ] = None,
    uf2: Annotated[
        Path | None, typer.Option(help="MicroPython's image, for a board in BOOTSEL mode.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Replace another program without asking.")] = False,
) -> None:
    """Install or upgrade the firmware, keeping records and calibration."""
    from pyranometer.device import flashing

    with open_archive() as db, Bar("Copying") as bar:
        report_contact(db, *flashing.flash(db, home_folder(), port, uf2, _Operator(bar, yes)))
    print("The board is logging, and its clock is set.")


@app.command()
def configure(
    board: Board,
    pin: Annotated[
        int | None,
        typer.Option(min=LIMITS["pin"][0], max=LIMITS["pin"][1], help="The GPIO that the amplifier drives."),
    ] = None,
    vref: Annotated[
        float | None,
        typer.Option(
            min=LIMITS["vref_uv"][0] / 1e6,
            max=LIMITS["vref_uv"][1] / 1e6,
            callback=finite,
            help="The ADC's reference, in V.",
        ),
    ] = None,
    rf: Annotated[
        int | None,
        typer.Option(
            min=LIMITS["rf_ohm"][0], max=LIMITS["rf_ohm"][1], help="The feedback resistor, in ohms."
        ),
    ] = None,
    low_power: Annotated[
        bool | None, typer.Option("--low-power/--no-low-power", help="Sleep between samples.")
    ] = None,
) -> None:
    """Show or change a board's settings. For k and V0, see `calibration set`."""
    given = {"pin": pin, "vref_uv": vref and round(vref * 1e6), "rf_ohm": rf, "low_power": low_power}
    changes = {key: int(value) for key, value in given.items() if value is not None}
    with open_archive() as db, db:
        board = boards.find_board(db, board)
        held = boards.held_settings(db, board)
        boards.request_settings(db, board, changes)
        print(f"On the board: {boards.describe_settings(held)}")
        if requested := boards.requested_settings(db, board):
            print(f"At the next contact: {boards.describe_settings(held | requested)}")
        if calibrations.standing(db, board) and any(
            changes.get(key, held[key]) != held[key] for key in ("vref_uv", "rf_ohm")
        ):
            warn("A calibration holds for one VREF and one Rf only. Calibrate the board again.")


@app.command()
def runs(board: Board) -> None:
    """List a board's runs, each from a power-up to the next cut, and how they are dated."""
    with open_archive(read_only=True) as db:
        board = boards.find_board(db, board)
        dated_runs = dating.dated_runs(db, board)
    rows = [
        [str(dated.run.id), str(dated.run.records), dated.source, _describe(dated)] for dated in dated_runs
    ]
    print_table(["Run", "Records", "Time source", "When"], rows)


@app.command()
def date(
    board: Board,
    run: Annotated[int, typer.Option(help="The run's number, from `pyranometer runs`.")],
    start: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="When it was powered up. Given a date alone, the sun finds the time."
        ),
    ] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Take an earlier --start back.")] = False,
) -> None:
    """Say when a run began, where neither a clock nor the sun could tell."""
    if bool(start) == clear:
        raise PyranometerError("Give either --start TIME or --clear.")
    with open_archive() as db, db:
        board = boards.find_board(db, board)
        history = stations.deployments(db, board)
        zone = history[-1].station.timezone if history else None
        given_s = (
            (parse_instant_s(start, zone), parse_instant_s(start, zone, end_of_day=True)) if start else None
        )
        give_start(db, board, run, None)
        before = next(dated for dated in dating.dated_runs(db, board) if dated.run.id == run)
        give_start(db, board, run, given_s)
        dated = next(dated for dated in dating.dated_runs(db, board) if dated.run.id == run)
        if start:
            _check_given(before, dated, is_bare_date(start))
    print(f"Run {run}: {_describe(dated)}")


def _check_given(before: DatedRun, dated: DatedRun, is_date_alone: bool) -> None:
    if is_date_alone and not dated.knots:
        raise PyranometerError(
            "The sun cannot find this run's time of day on that date. Give the time too, as in 2026-03-01T14:30+01:00."
        )
    (earliest_s, latest_s), (start_s, end_s) = before.between_s, dated.span_s
    if start_s < earliest_s - 3600 or end_s > latest_s + 3600:
        raise PyranometerError(
            f"That would overlap another run, as this one is {dating.describe_bounds(before)}. Check the date and its zone."
        )


def _describe(dated: DatedRun) -> str:
    if not dated.knots:
        return dating.describe_bounds(dated)
    text = " to ".join(map(show_instant, dated.span_s))
    if dated.time_uncertainty_s:
        text += f", ±{show_duration(dated.time_uncertainty_s)}"
    if dated.date_uncertainty_days:
        text += f", date ±{dated.date_uncertainty_days} d"
    return (
        text
        + (", as you gave it" if dated.run.given_s else "")
        + (", another clock disagrees" if dated.has_rejected_anchors else "")
    )
