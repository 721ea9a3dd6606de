"""The archive's tables. Version N is made from version N − 1 by the files `migrations/N_*`.

A version's SQL files run first, then the function `migrate(db)` of each of its Python files.
A released migration is never edited: a change is a file with the next number.
"""

import runpy
import sqlite3
from collections.abc import Iterator
from pathlib import Path

_FILES = list((Path(__file__).parent / "migrations").glob("[0-9]*_*.*"))


def _version_of(path: Path) -> int:
    return int(path.name.partition("_")[0])


VERSION = max(map(_version_of, _FILES))


def upgrade(db: sqlite3.Connection, version: int) -> None:
    """Brings an archive of this version up to date, within the caller's transaction."""
    for path in sorted(_FILES, key=lambda each: (_version_of(each), each.suffix == ".py", each.name)):
        if _version_of(path) <= version:
            continue
        if path.suffix == ".py":
            runpy.run_path(str(path))["migrate"](db)
        elif path.suffix == ".sql":
            for statement in _statements(path.read_text(encoding="utf-8")):
                db.execute(statement)


def _statements(script: str) -> Iterator[str]:
    # `executescript` would commit, and a migration must be one transaction.
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""
    if statement.strip():
        yield statement
