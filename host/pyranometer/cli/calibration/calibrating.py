"""`calibrate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from pyranometer.archive.database import open_archive
from pyranometer.calibrate.operations import apply_calibration, make_calibration, not_for_a_board
from pyranometer.calibrate.outcome import NewCalibration
from pyranometer.calibrate.request import CalibrationRequest
from pyranometer.cli.options import AsJson, MaybeElevation, MaybeLatitude, MaybeLongitude, StationName, finite
from pyranometer.cli.output import note, print_json, print_table, warn
from pyranometer.cli.progress import working
from pyranometer.cli.reading import reads_files
from pyranometer.errors import PyranometerError
from pyranometer.files.calibration_file import save_calibration
from pyranometer.files.options import ReadOptions
from pyranometer.report import calibration_tables
from pyranometer.report.certificate import write_certificate
from pyranometer_calibration.settings import SensorType

_SensorType = StrEnum("_SensorType", ["visible", "silicon"])

app = typer.Typer()


def _number(help_text: str, low: float = 0, high: float = 100) -> Any:
    return typer.Option(min=low, max=high, callback=finite, help=help_text)


def _text(metavar: str, help_text: str) -> Any:
    return typer.Option(metavar=metavar, help=help_text)


@app.command()
@reads_files
def calibrate(
    reading: ReadOptions,
    board: Annotated[str | None, _text("ID", "The board to calibrate. Default: the only one.")] = None,
    from_sky: Annotated[
        bool,
        typer.Option("--from-sky", help="Use the clear sky in place of a reference. It takes two weeks."),
    ] = False,
    reference: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="The reference's file, unless it was wired to the board. Repeat it to pool several. "
            "--column, --unit and --scale are for these files.",
        ),
    ] = None,
    sensor: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A file of the sensor's signal, in place of a board. Repeatable."),
    ] = None,
    sensor_type: Annotated[
        _SensorType | None,
        typer.Option(help="A BPW21 is visible, and a BPW34 silicon. Default: the board's, or else visible."),
    ] = None,
    pool: Annotated[
        bool, typer.Option("--pool", help="Pool with the board's stored calibrations from other seasons.")
    ] = False,
    station: StationName = None,
    lat: MaybeLatitude = None,
    lon: MaybeLongitude = None,
    elevation: MaybeElevation = None,
    sensitivity: Annotated[
        str | None, _text("UV", "The reference's µV per W/m², as 14.71 or 14.71+-0.36.")
    ] = None,
    sensitivity_uncertainty: Annotated[
        float | None, _number("Its expanded uncertainty, in µV per W/m².")
    ] = None,
    reference_uncertainty: Annotated[float | None, _number("Or that uncertainty in per cent.")] = None,
    field_uncertainty: Annotated[
        float | None, _number("The reference's field errors, in per cent at 95 %.")
    ] = None,
    adc_uncertainty: Annotated[float | None, _number("The ADC reference's, in per cent at 95 %.")] = None,
    start: Annotated[str | None, _text("TIME", "Use nothing before this.")] = None,
    end: Annotated[str | None, _text("TIME", "Use nothing after this.")] = None,
    exclude: Annotated[list[str] | None, _text("START/END", "Leave out a period, or one date.")] = None,
    lag: Annotated[
        float | None, _number("The reference's clock minus the sensor's, in s.", -50400, 50400)
    ] = None,
    min_elevation: Annotated[float | None, _number("The lowest sun, in degrees. Default: 10.", 0, 80)] = None,
    min_irradiance: Annotated[
        float | None, _number("The weakest light, in W/m². Default: 50.", 1, 1000)
    ] = None,
    max_change: Annotated[float | None, _number("Fast cloud, in per cent a minute. Default: 10.")] = None,
    max_deviation: Annotated[
        float | None, _number("Of a sample from its half hour, in per cent. Default: 2.")
    ] = None,
    bad_period: Annotated[
        float | None, _number("Of a half hour from the whole, in per cent. Default: 12.")
    ] = None,
    no_terms: Annotated[bool, typer.Option("--no-terms", help="Fit the constant alone.")] = False,
    sensor_column: Annotated[str | None, _text("NAME", "--column, for the sensor's file.")] = None,
    sensor_unit: Annotated[
        str | None, _text("UNIT", "What the sensor's file holds: mV, counts, lx, uA, W/m2.")
    ] = None,
    sensor_scale: Annotated[str | None, _text("N", "--scale, for the sensor's file.")] = None,
    sensor_timezone: Annotated[str | None, _text("ZONE", "Where it differs from --timezone.")] = None,
    reference_name: Annotated[
        str | None, _text("TEXT", "Type and serial number, for the certificate.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(help="Save the calibration as JSON, with its certificate beside it.")
    ] = None,
    certificate: Annotated[Path | None, typer.Option(help="Write the HTML certificate here.")] = None,
    apply: Annotated[bool, typer.Option("--apply", help="Record it for the board.")] = False,
    since: Annotated[
        str | None,
        _text("TIME", "From when it applies. Default: a first one, always; a later one, from its start."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Calibrate a sensor from the clear sky, or against a reference that stood beside it.

    With two weeks of records and no reference: pyranometer calibrate --from-sky --apply

    With a CMP3 wired to the board: pyranometer calibrate --sensitivity 14.71+-0.36 --apply
    """
    if since and not apply:
        raise PyranometerError("--since needs --apply.")
    if sensor and apply:
        raise not_for_a_board()
    request = CalibrationRequest(
        board=board,
        sensor_files=sensor or (),
        sensor_type=cast(SensorType, sensor_type.value) if sensor_type else None,
        from_sky=from_sky,
        reference_files=reference or (),
        reference_name=reference_name,
        sensitivity=sensitivity,
        pool=pool,
        station=station,
        latitude_deg=lat,
        longitude_deg=lon,
        elevation_m=elevation,
        start=start,
        end=end,
        exclude=exclude or (),
        since=since,
        reading=reading,
        sensor_column=sensor_column,
        sensor_unit=sensor_unit,
        sensor_scale=sensor_scale,
        sensor_timezone=sensor_timezone,
        sensitivity_uncertainty_uv=sensitivity_uncertainty,
        reference_uncertainty_pct=reference_uncertainty,
        field_uncertainty_pct=field_uncertainty,
        adc_uncertainty_pct=adc_uncertainty,
        lag_s=lag,
        min_elevation_deg=min_elevation,
        min_irradiance_w_m2=min_irradiance,
        max_change_pct=max_change,
        max_deviation_pct=max_deviation,
        bad_period_pct=bad_period,
        with_terms=not no_terms,
    )
    with open_archive() as db:
        made = make_calibration(db, request, working)
        for line in made.understood:
            note(line)
        _write_files(made, save, certificate)
        outcome = apply_calibration(db, made) if apply else None
    if as_json:
        print_json(made.summary())
    else:
        _print_result(made)
    warn(*made.warnings)
    if outcome:
        for line in outcome.lines:
            note(line)
        warn(*outcome.warnings)
    elif made.board:
        note(
            "The board's records are as they were. To use this calibration, repeat the command with --apply."
        )


def _write_files(made: NewCalibration, save: Path | None, certificate: Path | None) -> None:
    if save:
        save_calibration(made.calibration, save)
        note(f"Saved the calibration as {save}.")
        certificate = certificate or save.with_name(f"{save.stem}-certificate.html")
    if certificate:
        with working("Drawing the certificate"):
            write_certificate(made, certificate)
        note(f"Wrote the certificate to {certificate}.")


def _print_result(made: NewCalibration) -> None:
    for name, value in calibration_tables.facts(made).items():
        print(f"{name:<23}{value}")
    for table in calibration_tables.main_tables(made):
        print()
        print_table(*table.text())
