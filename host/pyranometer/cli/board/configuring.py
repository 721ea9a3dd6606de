"""`configure`."""

from typing import Annotated

import typer

from pyranometer.archive import boards
from pyranometer.archive.calibrations import SensorType
from pyranometer.archive.database import open_archive
from pyranometer.cli.options import Board, finite
from pyranometer.cli.output import warn
from pyranometer.sensor import edit_hardware
from pyranometer.sensor.transaction import Outcome
from pyranometer_firmware.settings import LIMITS

app = typer.Typer()

SensorTypeOption = Annotated[
    SensorType | None,
    typer.Option(help="visible: a BPW21 (the default). silicon: a bare diode, such as a BPW34."),
]


@app.command()
def configure(
    board: Board = None,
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
    since: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When that Rf or VREF was fitted. Default: at the next contact."),
    ] = None,
    correct: Annotated[
        bool, typer.Option("--correct", help="Nothing was changed: the Rf or VREF given before was wrong.")
    ] = False,
    sensor_type: SensorTypeOption = None,
    dark_mv: Annotated[
        float | None,
        typer.Option(
            min=-500, max=500, callback=finite, help="The signal in the dark, in mV, until it is calibrated."
        ),
    ] = None,
    low_power: Annotated[
        bool | None, typer.Option("--low-power/--no-low-power", help="Sleep between samples.")
    ] = None,
) -> None:
    """Show or change a board's settings. For k, see `calibration set`."""
    with open_archive() as db:
        outcome = edit_hardware.configure(
            db,
            boards.find_board(db, board),
            pin=pin,
            low_power=low_power,
            rf_ohm=rf,
            vref_v=vref,
            since=since,
            is_correction=correct,
            sensor_type=sensor_type,
            dark_v=None if dark_mv is None else dark_mv / 1000,
        )
    show_outcome(outcome)


def show_outcome(outcome: Outcome) -> None:
    print(*outcome.lines, sep="\n")
    warn(*outcome.warnings)
