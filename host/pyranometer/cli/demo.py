"""`demo`: a year through the whole product, in a data folder of its own."""

import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import pandas as pd
import typer

import pyranometer
from pyranometer.archive.database import open_archive
from pyranometer.calibrate.operations import apply_calibration, make_calibration
from pyranometer.calibrate.request import CalibrationRequest
from pyranometer.cli.output import note
from pyranometer.cli.progress import Bar, working
from pyranometer.cli.results.modelling import print_comparison
from pyranometer.device.collector import collect
from pyranometer.device.link import Link
from pyranometer.models.catalogue import LOCAL_MODEL
from pyranometer.report.certificate import write_certificate
from pyranometer.report.pages import write_document
from pyranometer.report.results import build_report
from pyranometer.report.study import study_of_station
from pyranometer.rounding import plus_minus_pct
from pyranometer.saving import replacing
from pyranometer.simulator.port import SocketPort, plugged_in
from pyranometer.simulator.scenario import Scenario, play
from pyranometer.simulator.sky import Sky
from pyranometer.simulator.typical_year import TypicalYear, typical_year
from pyranometer.station import deploying, editing

app = typer.Typer()

_TRUE_CONSTANT_W_M2_PER_V = 610.0
_CMP3_UNCERTAINTY_PCT = 100 * 0.36 / 14.71
_SKY_MONTHS = (4, 5, 6)  # enough for a comparison, and quick to simulate
_BAUCHI_LATITUDE_DEG = 10.3167
_WHAT_IS_SIMULATED = (
    "This is a demonstration. The weather is real: a typical year at Greensboro, "
    "North Carolina (NREL's TMY3), by the hour. "
    "The minutes between, the photodiode, the board's hardware and the reference pyranometer are simulated. "
    "The firmware, the serial protocol, the archive and the analysis are the real ones."
)


@app.command()
def demo(
    out: Annotated[
        Path, typer.Option(help="The folder for report.html, certificate.html and sky.csv.")
    ] = Path("pyranometer-demo"),
) -> None:
    """Try it all without hardware. Plays a year of real weather through a simulated board to a report."""
    out.mkdir(parents=True, exist_ok=True)
    note(_WHAT_IS_SIMULATED)
    year = typical_year()
    with TemporaryDirectory() as folder, open_archive(Path(folder)) as db:
        board = _log_and_collect(db, year)
        _write_irradiance(year.reference_w_m2, reference := Path(folder) / "cmp3.csv")
        _calibrate(db, board, reference, out / "certificate.html")
        with working("Writing the report"):
            study = study_of_station(db, year.station, year.weather)
            study.warnings.insert(0, _WHAT_IS_SIMULATED)
            report = build_report(study)
    write_document(report, out / "report.html", "report")
    _write_sky(year, out / "sky.csv")
    _print_bauchi()
    print(
        f"\nOpen {out / 'report.html'} for the simulated year, and {out / 'certificate.html'} for its "
        "calibration."
    )
    print(
        f'To try the commands on three months of it, run `pyranometer simulate --sky "{out / "sky.csv"}"`. '
        f"Its station is at --lat {year.station.latitude_deg:g} --lon {year.station.longitude_deg:g}."
    )


def _log_and_collect(db: sqlite3.Connection, year: TypicalYear) -> str:
    with Bar("Logging a year") as bar:
        scenario = Scenario(constant_w_m2_per_v=_TRUE_CONSTANT_W_M2_PER_V, is_calibrated=False)
        board = play(Sky(year.sky), scenario, bar)
    with (
        plugged_in(board, SocketPort()) as port,
        closing(Link.open(port)) as link,
        Bar("Collecting it") as bar,
    ):
        contact = collect(db, link, progress=bar)
    note(f"Collected {contact.new_records} records from an uncalibrated board on {port}.")
    editing.add_station(db, year.station)
    deploying.deploy(db, contact.board, year.station)
    return contact.board


def _write_sky(year: TypicalYear, path: Path) -> None:
    sky_w_m2 = year.sky.values
    local_starts = sky_w_m2.index + pd.Timedelta(seconds=year.station.solar_offset_s - year.sky.step_s)
    with replacing(path, "sky") as partial:
        _write_irradiance(sky_w_m2[local_starts.month.isin(_SKY_MONTHS)], partial)


def _write_irradiance(ghi_w_m2: pd.Series, path: Path) -> None:
    ghi_w_m2.to_csv(path, index_label="time", header=["ghi_w_m2"], float_format="%.1f")


def _calibrate(db: sqlite3.Connection, board: str, reference: Path, certificate: Path) -> None:
    request = CalibrationRequest(
        board=board,
        reference_files=[reference],
        reference_name="a simulated CMP3",
        reference_uncertainty_pct=_CMP3_UNCERTAINTY_PCT,
    )
    made = make_calibration(db, request)
    write_certificate(made, certificate)
    apply_calibration(db, made)
    constant = plus_minus_pct(made.calibration.constant, made.calibration.uncertainty_pct, "W/m² per V")
    note(
        f"Ten days beside a simulated CMP3 gave {constant}. "
        f"The true constant is {_TRUE_CONSTANT_W_M2_PER_V:g}."
    )


def _print_bauchi() -> None:
    weather = pyranometer.read_weather(Path(pyranometer.__file__).parent / "data" / "bauchi.csv")
    print(
        "\nReal measurements: Bauchi, Nigeria (Burari et al. 2010), recomputed with true monthly means of H0."
    )
    print_comparison(
        pyranometer.compare(weather, _BAUCHI_LATITUDE_DEG),
        pyranometer.compare(weather, _BAUCHI_LATITUDE_DEG, LOCAL_MODEL),
    )
