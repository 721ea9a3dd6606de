"""`backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer

from pyranometer.archive.backups import back_up
from pyranometer.archive.database import open_archive
from pyranometer.cli.progress import working
from pyranometer.device import background
from pyranometer.home import home_folder
from pyranometer.times import show_instant

app = typer.Typer()


@app.command()
def backup(file: Path) -> None:
    """Copy the archive to a new file and check the copy, even while the daemon runs."""
    with open_archive(read_only=True) as db:
        back_up(db, file)
    print(f"The archive is copied to {file}, and the copy is sound.")


@app.command()
def restore(
    file: Annotated[
        Path | None, typer.Argument(help="A backup. Without one, the latest automatic backup.")
    ] = None,
) -> None:
    """Put a backup in the place of a damaged archive, which is kept."""
    with working("Restoring the archive"):
        restored = background.restore(home_folder(), file)
    print(f"The archive is restored from {restored.source.path}, of {show_instant(restored.source.made_s)}.")
    if restored.set_aside:
        print(f"The one that it replaced is kept as {restored.set_aside}.")
    print(
        "The next `pyranometer pull` fetches any later records that the boards hold. "
        "Give again any other command that changed the archive since then."
    )
