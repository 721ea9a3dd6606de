"""`report`."""

from pathlib import Path
from typing import Annotated

import typer

from pyranometer.cli.options import MaybeLatitude, MaybeLongitude, StationName
from pyranometer.cli.output import note, warn
from pyranometer.cli.progress import working
from pyranometer.cli.reading import reads_files
from pyranometer.cli.results.modelling import ConventionChoice, ConventionOption, ModelName
from pyranometer.cli.results.sources import Strict, WeatherFiles, load_study
from pyranometer.files.options import ReadOptions
from pyranometer.report.modelling import comparison_needs
from pyranometer.report.results import build_report
from pyranometer.report.results.files import report_files, write_report

app = typer.Typer()


@app.command()
@reads_files
def report(
    reading: ReadOptions,
    station: StationName = None,
    lat: MaybeLatitude = None,
    lon: MaybeLongitude = None,
    weather: WeatherFiles = None,
    model: ModelName = None,
    convention: ConventionOption = ConventionChoice.burari,
    out: Annotated[
        Path,
        typer.Option(help="An .html or .docx file; or a folder, to get figures and tables as files too."),
    ] = Path("report.html"),
    assets: Annotated[
        Path | None, typer.Option(help="A folder for the figures (PNG, SVG, PDF) and tables (CSV, xlsx).")
    ] = None,
    strict: Strict = False,
) -> None:
    """Write the results as one offline HTML file, or for Word."""
    files = report_files(out, assets)
    study = load_study(station, lat, weather, reading, lon, needs=comparison_needs(model), strict=strict)
    with working("Writing the report"):
        content = build_report(study, model, convention.value)
        write_report(content, files)
    already_printed = study.weather.warnings if weather and study.weather else []
    warn(*(warning for warning in content.warnings if warning not in already_printed))
    print(files.document)
    if files.assets:
        note(f"Figures and tables are in {files.assets}.")
