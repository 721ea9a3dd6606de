"""Checking the archive, copying it, and putting a copy back.

Automatic backups are in the data folder's `backups/`, numbered in order, since a laptop's date may be wrong.
A copy is checked before it takes the place of another, so damage never spreads to them.
"""

import logging
import os
import re
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from urllib.parse import quote
from uuid import uuid4

from pyranometer.archive import schema
from pyranometer.errors import PyranometerError
from pyranometer.home import ARCHIVE_NAME
from pyranometer_firmware.codec import find_chunks

FOLDER_NAME = "backups"
DAYS_KEPT = 5
CURE = (
    "Run `pyranometer restore`, which keeps the damaged file and puts the latest sound backup in its place."
)

_NAME = re.compile(r"(?P<number>\d+)-(?P<date>\d{4}-\d\d-\d\d)(?:-(?P<label>[a-z-]+))?\.sqlite")
_JOURNAL_ENDINGS = ("-wal", "-shm", "-journal")

logger = logging.getLogger(__name__)


class DamagedArchiveError(PyranometerError):
    """SQLite's own check fails, or the checksum of some stored records."""

    def __init__(self, damage: object) -> None:
        super().__init__(f"The archive is damaged ({damage}). {CURE}")
        self.damage = str(damage)


class UnusableBackupError(PyranometerError):
    """A file that was given as a backup or an archive cannot serve as one."""


@dataclass(frozen=True)
class Backup:
    path: Path
    made_s: float


@dataclass(frozen=True)
class Restored:
    source: Backup
    set_aside: Path | None  # the archive that it replaced, if there was one


def is_damage(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB"))


def check_archive(home: Path) -> None:
    """Reads all of the archive, if there is one, and raises `DamagedArchiveError` at the first fault."""
    if (home / ARCHIVE_NAME).exists():
        with closing(_connect(home / ARCHIVE_NAME)) as db:
            _check(db)


def back_up(db: sqlite3.Connection, target: Path) -> None:
    """A checked copy in a new file, even while the daemon writes. It appears whole or not at all."""
    if os.path.lexists(target):
        raise PyranometerError(f"{target} exists already. Choose another name for the backup.")
    if not target.parent.is_dir():
        raise PyranometerError(f"There is no folder {target.parent}. Give a name in a folder that exists.")
    with _copy_of(db, target.parent) as copy:
        copy.replace(target)


def back_up_automatically(home: Path) -> None:
    """Brings today's backup up to date, and deletes those before the last `DAYS_KEPT` days with a change.

    It raises only `DamagedArchiveError`: a disk too full for a copy must not stop the work itself.
    """
    try:
        with closing(_connect(home / ARCHIVE_NAME)) as db, _copy_of(db, _made_folder(home)) as copy:
            copy.replace(_todays_path(home))
        daily = [path for path, name in _named_files(home) if not name["label"]]
        for path in daily[DAYS_KEPT:]:
            path.unlink(missing_ok=True)
    except (OSError, sqlite3.Error) as error:
        logger.warning("No automatic backup could be made in %s (%s).", home / FOLDER_NAME, error)


def back_up_before(home: Path, occasion: str) -> Path:
    """A backup that is never replaced or deleted, for an `occasion` such as "upgrade" or "merge".

    It is not checked, so that a damaged archive can still be upgraded and give up what it holds.
    """
    with (
        closing(_connect(home / ARCHIVE_NAME)) as db,
        _copy_of(db, _made_folder(home), is_checked=False) as copy,
    ):
        return copy.replace(_new_path(home, f"{_today()}-before-{occasion}"))


def keep_backup_of_lost_archive(home: Path) -> None:
    """When an empty archive is begun beside backups, the latest of those is kept for good, and named."""
    files = _named_files(home)
    if not files:
        return
    path, name = files[0]
    if not name["label"]:
        path = path.rename(path.with_stem(f"{path.stem}-last-of-its-archive"))
    logger.warning(
        "The archive in %s was missing or empty, and a new one is begun. "
        'To have the old one back, run `pyranometer restore "%s"`.',
        home,
        path,
    )


def automatic_backups(home: Path) -> list[Backup]:
    """The latest first."""
    return [Backup(path, path.stat().st_mtime) for path, _ in _named_files(home)]


@contextmanager
def checked_copy(file: Path, folder: Path) -> Iterator[Path]:
    """A passing copy, in `folder`, of a backup or of another archive. The file itself is never written to.

    It raises `UnusableBackupError` if the file is damaged, or is no archive that this release reads.
    """
    if not file.is_file():
        raise UnusableBackupError(f"There is no file {file}. Give the path of a backup or an archive.")
    # With no journal beside it, the file is all there is, and SQLite need leave none in the user's folder.
    mode = "mode=ro" if file.with_name(f"{file.name}-wal").exists() else "immutable=1"
    with ExitStack() as stack:
        try:
            with closing(sqlite3.connect(f"{_uri(file)}?{mode}", uri=True)) as db:
                _require_known_version(db, file)
                copy = stack.enter_context(_copy_of(db, folder))
        except DamagedArchiveError as error:
            raise UnusableBackupError(
                f"{file} is damaged, or is no archive ({error.damage}). Give another copy."
            ) from None
        yield copy


def restore(home: Path, file: Path | None = None) -> Restored:
    """Puts a copy of `file` in the archive's place, or without one, of the latest sound automatic backup.

    The archive that was there is moved to a folder of its own. Nothing is moved until the copy is checked.
    """
    if file is not None:
        return _restore_from(home, file)
    _require_damage(home)
    for backup in automatic_backups(home):
        try:
            return _restore_from(home, backup.path)
        except UnusableBackupError:
            logger.warning("%s cannot be used either, and is passed over.", backup.path)
    raise PyranometerError(
        f"There is no sound backup in {home / FOLDER_NAME}, so nothing was changed. Name one of your own, as "
        "in `pyranometer restore copy.sqlite`. If you have none, `export` what can still be read, "
        f"move {home / ARCHIVE_NAME} to another folder, and collect from the boards again."
    )


def _require_damage(home: Path) -> None:
    if not (home / ARCHIVE_NAME).exists():
        return
    try:
        check_archive(home)
    except DamagedArchiveError:
        return
    message = (
        "The archive is sound, so nothing was changed. "
        "To go back to a backup all the same, name it: `pyranometer restore FILE`."
    )
    if paths := [f"\n  {backup.path}" for backup in automatic_backups(home)]:
        message += f" The automatic ones, the latest first:{''.join(paths)}"
    raise PyranometerError(message)


def _restore_from(home: Path, file: Path) -> Restored:
    archive = home / ARCHIVE_NAME
    if file.exists() and archive.exists() and file.samefile(archive):
        raise PyranometerError(f"{file} is the archive itself. Give the path of a backup.")
    with checked_copy(file, home) as copy:
        source, set_aside = Backup(file, file.stat().st_mtime), _set_aside(home)
        copy.replace(archive)
    return Restored(source, set_aside)


def _uri(file: Path) -> str:
    """`Path.as_uri` would name the host of a network share, which SQLite refuses."""
    path = quote(os.fsencode(file.absolute().as_posix()), safe="/:")
    return f"file://{path}" if path.startswith("/") else f"file:///{path}"


def _require_known_version(db: sqlite3.Connection, file: Path) -> None:
    with _reporting_damage():
        version = db.execute("PRAGMA user_version").fetchone()[0]
    if not version:
        raise DamagedArchiveError("it has no table of records")
    if version > schema.VERSION:
        raise UnusableBackupError(f"{file} was written by a newer pyranometer. Install that release first.")


def _set_aside(home: Path) -> Path | None:
    """Moves the archive to a new folder, with its journals, which would otherwise be applied to the next."""
    present = [home / f"{ARCHIVE_NAME}{ending}" for ending in ("", *_JOURNAL_ENDINGS)]
    if not any(path.exists() for path in present):
        return None
    in_use = PyranometerError(
        "Another program has the archive open, so nothing was changed. "
        "Close `pyranometer app`, `serve` and any other command, and restore again."
    )
    if _is_open_elsewhere(present[0]):
        raise in_use
    folders = (home / FOLDER_NAME / f"replaced-{number}" for number in count(1))
    folder = next(each for each in folders if not each.exists())
    folder.mkdir(parents=True)
    try:
        for path in filter(Path.exists, present):
            path.rename(folder / path.name)
    except PermissionError:  # Windows moves no open file
        raise in_use from None
    return folder / ARCHIVE_NAME


def _is_open_elsewhere(path: Path) -> bool:
    """A program that had it open would go on writing to the file that was moved away."""
    if not path.exists():
        return False
    try:
        with closing(sqlite3.connect(path, timeout=1)) as db:
            db.execute("PRAGMA locking_mode = EXCLUSIVE")
            db.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        return getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")
    return False


@contextmanager
def _copy_of(db: sqlite3.Connection, folder: Path, is_checked: bool = True) -> Iterator[Path]:
    """A copy under a passing name, which is deleted unless the caller has renamed it."""
    partial = folder / f"{uuid4().hex[:8]}.partial"
    try:
        partial.write_bytes(b"")  # a folder that cannot be written to is then named in the error
        with closing(sqlite3.connect(partial)) as copy, _reporting_damage():
            db.backup(copy)
            if is_checked:
                _check(copy)
        yield partial
    finally:
        partial.unlink(missing_ok=True)


def _check(db: sqlite3.Connection) -> None:
    """SQLite keeps no checksum of what a row holds, so the records' own are tested too."""
    with _reporting_damage():
        (finding,) = db.execute("PRAGMA integrity_check(1)").fetchone()
        if finding != "ok":
            raise DamagedArchiveError(finding.splitlines()[-1])
        if not db.execute("PRAGMA user_version").fetchone()[0]:
            return  # it has no tables yet
        for (data,) in db.execute("SELECT CAST(data AS BLOB) FROM chunks"):
            if find_chunks(data) != [data]:
                raise DamagedArchiveError("some of a board's records fail their checksum")
        for (data,) in db.execute("SELECT CAST(data AS BLOB) FROM import_blocks"):
            try:
                zlib.decompress(data)
            except zlib.error:
                raise DamagedArchiveError("some imported rows fail their checksum") from None


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except UnicodeDecodeError:  # SQLite's message quotes the damaged bytes
        raise DamagedArchiveError("its list of tables is garbled") from None
    except sqlite3.Error as error:
        # A plain error from these fixed statements means that a table has lost its name or a column.
        if is_damage(error) or getattr(error, "sqlite_errorname", "") == "SQLITE_ERROR":
            raise DamagedArchiveError(error) from None
        raise


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=30)


def _made_folder(home: Path) -> Path:
    (home / FOLDER_NAME).mkdir(exist_ok=True)
    return home / FOLDER_NAME


def _named_files(home: Path) -> list[tuple[Path, re.Match[str]]]:
    """The automatic backups with the parts of their names, the latest first."""
    paths = (home / FOLDER_NAME).glob("*.sqlite")
    found = [(path, name) for path in paths if (name := _NAME.fullmatch(path.name))]
    return sorted(found, key=lambda pair: int(pair[1]["number"]), reverse=True)


def _todays_path(home: Path) -> Path:
    files = _named_files(home)
    if files and files[0][0].stem.endswith(_today()):
        return files[0][0]
    return _new_path(home, _today())


def _new_path(home: Path, ending: str) -> Path:
    number = max((int(name["number"]) for _, name in _named_files(home)), default=0) + 1
    return home / FOLDER_NAME / f"{number:04d}-{ending}.sqlite"


def _today() -> str:
    return f"{datetime.now(UTC):%Y-%m-%d}"
