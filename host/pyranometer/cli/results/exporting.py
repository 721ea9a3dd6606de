"""`export`."""

from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pyranometer.archive import stations
from pyranometer.archive.database import open_archive
from pyranometer.cli.options import StationName
from pyranometer.cli.output import note, warn
from pyranometer.cli.progress import working
from pyranometer.files.writing import write_table
from pyranometer.report.export import export_pieces
from pyranometer.station.measurements import provenance
from pyranometer.station.station_data import StationData
from pyranometer.times import parse_span_s

app = typer.Typer()

_Rows = StrEnum("_Rows", ["minute", "day", "month"])


@app.command()
def export(
    station: StationName = None,
    out: Annotated[
        Path | None, typer.Option(help="A .csv, .xlsx or .parquet file. Default: CSV on stdout.")
    ] = None,
    period: Annotated[_Rows, typer.Option(help="A row for each record, day or month.")] = _Rows.minute,
    since: Annotated[str | None, typer.Option(metavar="TIME", help="A date or an ISO time.")] = None,
    until: Annotated[
        str | None, typer.Option(metavar="TIME", help="Likewise. A date includes its whole day.")
    ] = None,
) -> None:
    """Write a station's records, days or months."""
    with open_archive(read_only=True) as db:
        data = StationData(db, stations.get_station(db, station))
        span_s = parse_span_s(since, until, data.station.timezone)
        with working("Working out the means"):
            warnings = provenance(data)
        # Rows on stdout are their own sign of progress.
        with working(f"Writing {out}") if out else nullcontext():
            write_table(export_pieces(data, period, *span_s), out, f"export {period}")
    warn(*warnings)
    if out:
        note(f"Wrote {out}.")
