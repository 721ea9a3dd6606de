"""`calibration`: typing one in, listing a board's, withdrawing one, and noting a replaced part."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from pyranometer.archive import boards
from pyranometer.archive.database import open_archive
from pyranometer.cli.board.configuring import SensorTypeOption, show_outcome
from pyranometer.cli.options import AsJson, Board, finite
from pyranometer.cli.output import MISSING, number, print_json, print_table, warn
from pyranometer.errors import PyranometerError
from pyranometer.files.calibration_file import load_calibration
from pyranometer.sensor import edit, edit_hardware, listing
from pyranometer.sensor.flags import calibration_flags
from pyranometer.sensor.messages import interval_lines
from pyranometer.sensor.transaction import instant_s
from pyranometer.station.measurements import calibration_warnings
from pyranometer.times import show_instant, utc_datetime

app = typer.Typer()
calibration_app = typer.Typer(
    help="Type in, list and withdraw a board's calibrations, and note a replaced part.", no_args_is_help=True
)
app.add_typer(calibration_app, name="calibration")


class Part(StrEnum):
    photodiode = "photodiode"
    diffuser = "diffuser"


@calibration_app.command("set")
def set_calibration(
    board: Board = None,
    constant: Annotated[float | None, typer.Option(callback=finite, help="k, in W/m² per volt.")] = None,
    dark_mv: Annotated[
        float | None, typer.Option(callback=finite, help="V0, in mV. Default: from the board's nights.")
    ] = None,
    uncertainty: Annotated[
        float | None, typer.Option(min=0, max=100, callback=finite, help="Expanded (k = 2), in per cent.")
    ] = None,
    made: Annotated[
        str | None, typer.Option(metavar="DATE", help="The certificate's date. Default: today.")
    ] = None,
    rf: Annotated[
        int | None,
        typer.Option(
            min=10, max=10_000_000, help="The Rf that k is for, in ohms. Default: the board's at that date."
        ),
    ] = None,
    file: Annotated[
        Path | None, typer.Option(help="A file from `calibrate --save`, in place of all those.")
    ] = None,
    since: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="From when it applies. Default: a first one, always; a later one, from when it was made.",
        ),
    ] = None,
) -> None:
    """Give a board a calibration from a certificate or a file."""
    if (constant is None) == (file is None):
        raise PyranometerError("Give either --constant K or --file FILE.")
    if file and (dark_mv, uncertainty, made, rf) != (None,) * 4:
        warn("The file states its own offset, uncertainty, date and Rf, so those options were not used.")
    with open_archive() as db:
        board = boards.find_board(db, board)
        if file:
            outcome = edit.apply(
                db, board, load_calibration(file), instant_s(db, board, since) if since else None
            )
        else:
            dark_v = None if dark_mv is None else dark_mv / 1000
            outcome = edit.type_in(
                db,
                board,
                constant or 0,
                dark_v=dark_v,
                uncertainty_pct=uncertainty,
                made=made,
                since=since,
                rf_ohm=rf,
            )
        show_outcome(outcome)
        warn(*calibration_warnings(db, board))


@calibration_app.command("list")
def list_calibrations(board: Board = None, as_json: AsJson = False) -> None:
    """Show a board's calibrations, the drift from each to the next, and which governs when."""
    with open_archive(read_only=True) as db:
        history = listing.current_history(db, boards.find_board(db, board))
    listed = listing.list_calibrations(history)
    if as_json:
        print_json(listed)
        return
    if listed["calibrations"]:
        headers = ["Id", "Made", "Applies from", "k W/m² per V", "Rf Ω", "V0 mV", "U %", "Drift %", "Note"]
        print_table(headers, [_row(each) for each in listed["calibrations"]])
        print()
    print(*interval_lines(history), sep="\n")
    warn(*dict.fromkeys(flag.message for flag in calibration_flags(history) if flag.kind != "scaled"))


@calibration_app.command()
def withdraw(
    board: Annotated[
        str, typer.Argument(metavar="BOARD", help="A board's id. With one board, give ID alone.")
    ],
    calibration_id: Annotated[
        str | None,
        typer.Argument(metavar="ID", help="A calibration's id, or the number of a replaced part's note."),
    ] = None,
) -> None:
    """Withdraw a calibration. Its period falls back on the one before."""
    named, name = (None, board) if calibration_id is None else (board, calibration_id)
    with open_archive() as db:
        show_outcome(edit.withdraw(db, boards.find_board(db, named), name.strip()))


@calibration_app.command()
def replaced(
    part: Annotated[Part, typer.Option(help="What was replaced.")],
    board: Board = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="When it was fitted. Default: now.")
    ] = None,
    sensor_type: SensorTypeOption = None,
) -> None:
    """Note a new photodiode or diffuser. No calibration holds on both sides of it."""
    with open_archive() as db:
        show_outcome(
            edit_hardware.replace_part(db, boards.find_board(db, board), part.value, since, sensor_type)
        )


def _row(listed: dict[str, Any]) -> list[str]:
    start = show_instant(listed["since_s"]) if listed["since_s"] else "first record"
    return [
        listed["id"],
        f"{utc_datetime(listed['made_s']):%Y-%m-%d}" if listed["made_s"] else MISSING,
        start if listed["in_use"] else MISSING,
        f"{listed['constant_w_m2_per_v']:.6g}",
        str(listed["rf_ohm"]),
        number(listed["dark_v"] * 1000, 2),
        number(listed["uncertainty_pct"], 1),
        number(listed["drift_pct"], 2),
        (listed["method"] or listed["origin"]) if listed["in_use"] else listed["state"],
    ]
