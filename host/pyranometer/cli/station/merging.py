"""`merge`."""

from pathlib import Path
from typing import Annotated

import typer

from pyranometer.archive.database import open_archive
from pyranometer.cli.output import warn
from pyranometer.cli.progress import working
from pyranometer.station.merging import Side, merge_archive

app = typer.Typer()


@app.command()
def merge(
    file: Annotated[Path, typer.Argument(help="Another laptop's archive or backup. It is only read.")],
    prefer: Annotated[
        Side | None, typer.Option(help="Which archive is right, where the two disagree.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would be added, and change nothing.")
    ] = False,
) -> None:
    """Take another laptop's records, calibrations, stations and imports into this archive."""
    with open_archive() as db, working("Merging"):
        merged = merge_archive(db, file, prefer, dry_run)
    warn(*(f"{conflict} The {prefer} archive was preferred." for conflict in merged.conflicts))
    if merged.added:
        print(f"{'Would take' if dry_run else 'Took'} from {file.name}:", *merged.added, sep="\n  ")
    else:
        print(f"{file.name} has no records, calibrations or stations that this archive lacks.")
    if dry_run:
        print("This was a dry run, and nothing was changed.")
    elif merged.added:
        print(f'To take this back, run `pyranometer restore "{merged.backup}"`.')
