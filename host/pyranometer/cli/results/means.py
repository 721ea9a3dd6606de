"""`daily` and `monthly`."""

import typer

from pyranometer.archive import stations
from pyranometer.archive.database import open_archive
from pyranometer.cli.options import AsJson, MinCoverage, StationName
from pyranometer.cli.output import note, print_json, print_table, warn
from pyranometer.cli.progress import working
from pyranometer.report import means_tables
from pyranometer.solar.completeness import DEFAULT_MIN_COVERAGE
from pyranometer.solar.site import Measurements
from pyranometer.solar.sunshine import TOO_COARSE
from pyranometer.station.measurements import measurements, month_lines
from pyranometer.station.station_data import StationData

app = typer.Typer()


@app.command()
def daily(
    station: StationName = None, min_coverage: MinCoverage = DEFAULT_MIN_COVERAGE, as_json: AsJson = False
) -> None:
    """Daily means, by local solar day."""
    measured = _measure(station, min_coverage)
    table = means_tables.days(measured)
    is_coarse = (measured.days["valid"] & measured.days["sunshine_h"].isna()).any()
    warnings = measured.caveats + month_lines(measured.months) + [TOO_COARSE] * bool(is_coarse)
    if as_json:
        print_json(
            {
                "station": measured.station.name,
                "days": table.records(),
                "sunshine_source": "derived",
                "warnings": warnings,
            }
        )
    else:
        print_table(*table.text())
        if measured.days["sunshine_h"].notna().any():
            note("Sunshine is derived from the irradiance, not measured.")
    warn(*warnings)


@app.command()
def monthly(
    station: StationName = None, min_coverage: MinCoverage = DEFAULT_MIN_COVERAGE, as_json: AsJson = False
) -> None:
    """Monthly means, each with its grade and uncertainty."""
    measured = _measure(station, min_coverage)
    if as_json:
        print_json(
            {
                "station": measured.station.name,
                "months": means_tables.month_records(measured),
                "calibrations": measured.calibrations,
                "calibration_methods": measured.calibration_methods,
                "warnings": measured.caveats,
            }
        )
    else:
        print_table(*means_tables.months(measured).text())
        for sentence in [*means_tables.parts_in_a_line(measured), *measured.calibrations]:
            note(sentence)
    warn(*measured.caveats)


def _measure(station: str | None, min_coverage: float) -> Measurements:
    with open_archive(read_only=True) as db, working("Working out the means"):
        return measurements(StationData(db, stations.get_station(db, station)), min_coverage)
