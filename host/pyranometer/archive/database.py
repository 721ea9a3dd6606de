"""Opening and migrating the archive."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pyranometer.archive import backups, schema
from pyranometer.errors import PyranometerError
from pyranometer.home import ARCHIVE_NAME, home_folder


@contextmanager
def open_archive(home: Path | None = None, *, read_only: bool = False) -> Iterator[sqlite3.Connection]:
    """A connection on which `with db:` is a transaction. Read-only, it sees the archive as of one moment.

    If it changed anything, today's automatic backup is brought up to date as it closes.
    """
    path = (home or home_folder()) / ARCHIVE_NAME
    with closing(sqlite3.connect(path, timeout=30, isolation_level="IMMEDIATE")) as db:
        db.row_factory = sqlite3.Row
        if _checked_version(db, path) < schema.VERSION:
            _migrate(db, path)
        db.execute("PRAGMA foreign_keys = ON")
        db.execute("PRAGMA synchronous = FULL")
        if read_only:
            db.execute("PRAGMA query_only = ON")
            db.execute("BEGIN")
        changes_before = db.total_changes
        try:
            yield db
        except backups.DamagedArchiveError:
            changes_before = db.total_changes  # it has been said, and no backup can be made
            raise
        finally:
            if db.total_changes > changes_before:
                _back_up(path.parent)


def folder_of(db: sqlite3.Connection) -> Path:
    return Path(db.execute("PRAGMA database_list").fetchone()["file"]).parent


def explain_failure(error: sqlite3.Error) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        cure = "The disk is full or failing. Free some space and run the command again; the archive is whole."
    elif backups.is_damage(error):
        cure = backups.CURE
    elif name.startswith("SQLITE_BUSY"):
        cure = "Another command is writing to it. Try again when that has finished."
    else:
        cure = "Check that the data folder can be written to."
    return f"The archive cannot be used ({error}). {cure}"


def _back_up(home: Path) -> None:
    """The work is done and stored by now, so damage is a warning."""
    try:
        backups.back_up_automatically(home)
    except backups.DamagedArchiveError as error:
        backups.logger.warning("Warning: %s Then give this command again.", error)


def _checked_version(db: sqlite3.Connection, path: Path) -> int:
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if version > schema.VERSION:
        raise PyranometerError(
            f"{path} was written by a newer pyranometer (archive version {version}; this one reads up to "
            f"{schema.VERSION}). Install the newer release. The archive has not been changed."
        )
    return version


def _migrate(db: sqlite3.Connection, path: Path) -> None:
    db.execute("PRAGMA journal_mode = WAL")  # so that a long report does not block the daemon
    with db:
        db.execute("BEGIN IMMEDIATE")
        # Read again under the lock: another process may have just migrated it.
        version = _checked_version(db, path)
        if version == 0:
            backups.keep_backup_of_lost_archive(path.parent)
        elif version < schema.VERSION:
            backups.back_up_before(path.parent, "upgrade")
        schema.upgrade(db, version)
        db.execute(f"PRAGMA user_version = {schema.VERSION}")
