"""Taking another laptop's archive into this one: all of it, or none."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from tempfile import TemporaryDirectory

from pyranometer.archive import backups
from pyranometer.archive.cleanings import merge_cleanings
from pyranometer.archive.database import folder_of, open_archive
from pyranometer.errors import PyranometerError
from pyranometer.home import ARCHIVE_NAME
from pyranometer.sensor.merge import merge_calibrations
from pyranometer.station.merging.imports import merge_imports
from pyranometer.station.merging.records import merge_records
from pyranometer.station.merging.stations import merge_deployments, merge_marks, merge_stations

# Each is given both archives and a function that settles a conflict, and returns a line for each thing added.
_STEPS = (
    merge_stations,
    merge_records,
    merge_deployments,
    merge_marks,
    merge_cleanings,
    merge_calibrations,
    merge_imports,
)


class Side(StrEnum):
    THIS = "this"
    OTHER = "other"


@dataclass
class MergeOutcome:
    added: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    backup: Path | None = None  # of this archive as it was, if anything was added


def merge_archive(
    db: sqlite3.Connection, file: Path, prefer: Side | None = None, dry_run: bool = False
) -> MergeOutcome:
    """`file` is an archive or a backup of any release, or its data folder. It is never written to.

    Where the two disagree, nothing is changed unless `prefer` says which is right.
    """
    home, merged = folder_of(db), MergeOutcome()
    file = file / ARCHIVE_NAME if file.is_dir() else file
    if file.exists() and file.samefile(home / ARCHIVE_NAME):
        raise PyranometerError(f"{file} is this archive itself. Give the other laptop's, or a backup of it.")

    def takes_theirs(conflict: str) -> bool:
        merged.conflicts.append(conflict)
        return prefer == Side.OTHER

    with _opened_copy(file, home) as theirs, db:
        db.execute("BEGIN IMMEDIATE")
        try:
            for step in _STEPS:
                merged.added += step(db, theirs, takes_theirs)
        except (ValueError, RecursionError, zlib.error, sqlite3.IntegrityError) as error:
            raise PyranometerError(
                f"{file} holds something that cannot be read ({error}), so nothing was merged. "
                "Make a fresh copy with `pyranometer backup` on the other laptop."
            ) from None
        if merged.conflicts and prefer is None:
            raise PyranometerError(_refusal(file, merged.conflicts))
        if dry_run:
            db.rollback()
        elif merged.added:
            # Another connection makes it, and so sees none of the changes.
            merged.backup = backups.back_up_before(home, "merge")
    return merged


@contextmanager
def _opened_copy(file: Path, home: Path) -> Iterator[sqlite3.Connection]:
    """A copy can be brought up to this release's version, and the file itself stays as it is."""
    with (
        TemporaryDirectory(dir=home, prefix="merging-") as name,
        backups.checked_copy(file, Path(name)) as copy,
    ):
        copy.replace(Path(name) / ARCHIVE_NAME)
        with open_archive(Path(name), read_only=True) as db:
            yield db


def _refusal(file: Path, conflicts: list[str]) -> str:
    return "\n".join(
        [
            f"This archive and {file.name} disagree, so nothing was merged.",
            *(f"  {conflict}" for conflict in conflicts),
            "Say which is right with `--prefer this` or `--prefer other`. "
            "If each is right in part, first correct what is wrong here, then use `--prefer this`.",
        ]
    )
