"""`flash` and `configure`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from pyranometer.archive import boards, calibrations
from pyranometer.archive.database import open_archive
from pyranometer.cli.collecting import report_contact
from pyranometer.cli.options import Board, finite
from pyranometer.cli.output import note, warn
from pyranometer.cli.progress import Bar
from pyranometer.home import home_folder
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
        question = (
            f"The board holds another program ({', '.join(names)}). Replace it, "
            "keeping it on the board as .bak?"
        )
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
    """Install or upgrade the firmware. Records and calibration are kept."""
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
