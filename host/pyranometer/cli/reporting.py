"""`report` and `serve`."""

from pathlib import Path
from typing import Annotated

import typer

from pyranometer.cli.modelling import ConventionChoice, ConventionOption, ModelName
from pyranometer.cli.options import MaybeLatitude, MaybeLongitude, MaybeStationName
from pyranometer.cli.output import note, warn
from pyranometer.cli.reading import reads_files
from pyranometer.cli.sources import WeatherFiles, load_study
from pyranometer.errors import PyranometerError
from pyranometer.files.options import ReadOptions
from pyranometer.home import home_folder

app = typer.Typer()


@app.command()
@reads_files
def report(
    reading: ReadOptions,
    station: MaybeStationName = None,
    lat: MaybeLatitude = None,
    lon: MaybeLongitude = None,
    weather: WeatherFiles = None,
    model: ModelName = None,
    convention: ConventionOption = ConventionChoice.burari,
    out: Annotated[
        Path, typer.Option(help="An .html file; or a folder, to get figures and tables as files too.")
    ] = Path("report.html"),
    assets: Annotated[
        Path | None, typer.Option(help="A folder for the figures (PNG, SVG, PDF) and tables (CSV, xlsx).")
    ] = None,
) -> None:
    """Write the results as one offline HTML file."""
    from pyranometer.models.catalogue import DEFAULT_MODEL
    from pyranometer.report.pages import write_document
    from pyranometer.report.results import build_report, write_assets

    if out.suffix.lower() not in (".html", ".htm"):
        out, assets = out / "report.html", assets or out
    study = load_study(station, lat, weather, reading, lon)
    content = build_report(study, model or DEFAULT_MODEL, convention.value)
    write_document(content, out)
    warn(*content.warnings)
    print(out)
    if assets:
        write_assets(content, assets)
        note(f"Figures and tables are in {assets}.")


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="The TCP port; 0 takes any free one.")] = 8080,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any other lets the whole network read.")
    ] = "127.0.0.1",
) -> None:
    """Serve a read-only page of the stations, until stopped."""
    import socket

    from waitress.server import create_server

    from pyranometer.report.web import create_app

    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise PyranometerError(
            f"Cannot listen on {host}, port {port} ({error.strerror}). Choose another --port or --host."
        ) from error
    server = create_server(create_app(home_folder(), host), sockets=[listener], threads=4)
    print(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/", flush=True)
    note("Open that address in a browser. Stop with Ctrl-C.")
    server.run()
