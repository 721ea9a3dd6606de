"""`import` and `imports`."""

from pathlib import Path
from typing import Annotated

import typer

from pyranometer.archive import imports, stations
from pyranometer.archive.database import open_archive
from pyranometer.cli.options import StationName
from pyranometer.cli.output import print_table, warn
from pyranometer.cli.progress import working
from pyranometer.cli.reading import reads_files
from pyranometer.errors import PyranometerError
from pyranometer.files.options import ReadOptions
from pyranometer.station import importing
from pyranometer.station.status.stations import station_status
from pyranometer.times import show_instant

app = typer.Typer()


@app.command("import")
@reads_files
def import_files(
    reading: ReadOptions,
    station: StationName = None,
    files: Annotated[list[Path] | None, typer.Argument(help="Series of irradiance.")] = None,
    weather: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Hourly, daily or monthly weather, to keep with the station."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what was understood, and store nothing.")
    ] = False,
    undo: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=1 << 40, help="Remove import number N instead.")
    ] = None,
) -> None:
    """Put another logger's files, or weather, into a station. All are stored, or none."""
    if bool(files or weather) == bool(undo):
        raise PyranometerError("Give files to import, or --weather FILE, or else --undo N.")
    with open_archive() as db:
        site = stations.get_station(db, station)
        if undo:
            warn(*reading.unused_without_file())
            importing.undo_import(db, site, undo, dry_run)
            print(f"Import {undo} is undone.")
        else:
            # Everything is read first, so that the daemon does not wait on the archive meanwhile.
            with working("Reading"):
                read = [importing.read_series_file(path, reading, site) for path in files or []]
                read += [importing.read_weather_files(weather, reading, site)] if weather else []
                results = importing.store_files(db, site, read, dry_run)
            for stored in results:
                _print_stored(stored, dry_run)
        if dry_run:
            print("This was a dry run, and nothing was changed.")
        elif files:
            with working("Checking the station's days"):
                status = station_status(db, site)
            warn(*status.warnings)


@app.command("imports")
def list_imports(station: StationName = None) -> None:
    """List what has been imported into a station."""
    with open_archive(read_only=True) as db:
        found = imports.imports_at(db, stations.get_station(db, station))
    rows = []
    for each in reversed(found):
        span = [show_instant(each.first_s), show_instant(each.last_s)]
        origin = f" (not a measurement: {each.modelled_by})" if each.modelled_by else ""
        rows.append([str(each.number), each.kind, str(each.rows), *span, each.file_name + origin])
    print_table(["Import", "Kind", "Rows", "First", "Last", "File"], rows)


def _print_stored(stored: importing.Stored, dry_run: bool) -> None:
    warn(*stored.warnings)
    lines = list(stored.understood)
    if stored.number is None:
        lines.append("The station has just these values already.")
    elif not dry_run:
        lines.append(f"Stored as import {stored.number}. `--undo {stored.number}` removes it.")
    print(stored.name, *lines, sep="\n  ", flush=True)
