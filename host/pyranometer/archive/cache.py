"""Derived results, kept until anything that they may depend on changes.

A result is stored with a digest of the code, of the archive's small tables, and of the extent of the records
that it was derived from. Every table counts unless it is named here, so a new one cannot be forgotten.

The cache is a file of its own: it can be deleted at any time, and filling it never holds up the daemon.
"""

import json
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pyranometer.archive.database import folder_of

CACHE_NAME = "cache.sqlite"

# The records themselves, which never change once stored, and what changes with each contact with a board.
# These reach a result only through the extent that its caller gives.
_OUTSIDE_THE_DIGEST = {"chunks", "import_blocks", "logs", "runs", "anchors", "boards", "sqlite_sequence"}


class Cache:
    """For the archive as it stands when this is made."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._path = folder_of(db) / CACHE_NAME
        self._digest = _code_digest() + _tables_digest(db)

    def get(self, name: str, extent: object, derive: Callable[[], Any]) -> Any:
        """What `derive` gives, as JSON gives it back. It is called only if the stored result is out of date.

        The `repr` of `extent` must say which records `derive` reads, and how they are dated.
        """
        stamp = self._stamp(extent)
        text = self._load(name, stamp)
        if text is None:
            text = json.dumps(derive())
            with suppress(sqlite3.Error), closing(self._connect()) as store, store:
                store.execute("INSERT OR REPLACE INTO results VALUES (?, ?, ?)", (name, stamp, text))
        return json.loads(text)

    def has(self, name: str, extent: object) -> bool:
        return self._load(name, self._stamp(extent)) is not None

    def _stamp(self, extent: object) -> str:
        return sha256(repr((self._digest, extent)).encode()).hexdigest()

    def _load(self, name: str, stamp: str) -> str | None:
        try:
            with closing(self._connect()) as store:
                query = "SELECT value FROM results WHERE key = ? AND stamp = ?"
                row = store.execute(query, (name, stamp)).fetchone()
        except sqlite3.OperationalError:
            return None  # busy, full or read-only: do without
        except sqlite3.DatabaseError:
            with suppress(OSError):
                self._path.unlink()
            return None
        return row[0] if row else None

    def _connect(self) -> sqlite3.Connection:
        store = sqlite3.connect(self._path, timeout=2)
        try:
            store.execute("CREATE TABLE IF NOT EXISTS results (key TEXT PRIMARY KEY, stamp TEXT, value TEXT)")
        except sqlite3.Error:
            store.close()
            raise
        return store


def _tables_digest(db: sqlite3.Connection) -> str:
    digest = sha256()
    for (table,) in db.execute(
        "SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name"
    ).fetchall():
        if table not in _OUTSIDE_THE_DIGEST:
            rows = [tuple(row) for row in db.execute(f'SELECT * FROM "{table}"')]
            digest.update(repr((table, rows)).encode())
    return digest.hexdigest()


@cache
def _code_digest() -> str:
    """Changes with any upgrade or edit."""
    host = Path(__file__).parents[1]
    # Found without importing it, which would load pandas.
    library = Path(getattr(find_spec("pyranometer_calibration"), "origin", "")).parent
    sources = sorted(path for folder in (host, library) for path in folder.rglob("*.py"))
    return sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
