"""`convert`."""

from pathlib import Path
from typing import Annotated

import typer

from pyranometer.calibrate.convert import convert_file, site_to_convert_at
from pyranometer.cli.options import MaybeLatitude, MaybeLongitude, StationName
from pyranometer.cli.output import note, warn
from pyranometer.cli.progress import working
from pyranometer.cli.reading import reads_files
from pyranometer.files.calibration_file import load_calibration
from pyranometer.files.options import ReadOptions
from pyranometer.files.writing import write_table

app = typer.Typer()


@app.command()
@reads_files
def convert(
    reading: ReadOptions,
    file: Annotated[Path, typer.Argument(help="A series of the sensor's signal.")],
    calibration: Annotated[Path, typer.Option(help="A file from `calibrate --save`.")],
    lat: MaybeLatitude = None,
    lon: MaybeLongitude = None,
    station: StationName = None,
    out: Annotated[
        Path | None, typer.Option(help="A .csv, .xlsx or .parquet file. Default: CSV on stdout.")
    ] = None,
) -> None:
    """Turn a file of signal into W/m²."""
    loaded = load_calibration(calibration)
    site = site_to_convert_at(station, lat, lon)
    converted = convert_file(file, reading, loaded, site, working)
    write_table([converted.ghi_w_m2.rename_axis("time").reset_index()], out, "convert")
    for line in converted.notes:
        note(line)
    warn(*converted.warnings)
