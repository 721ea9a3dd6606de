"""Series and weather records that were imported from files. Each import is kept whole, and can be undone."""

import io
import json
import sqlite3
import zlib
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyranometer.archive.stations import STATION_ID
from pyranometer.contents import Series, Site, Weather
from pyranometer.errors import PyranometerError
from pyranometer.files.exported import MonthGrade, grades_in
from pyranometer.solar.site import Station

SERIES, WEATHER = "series", "weather"

RemovedRows = dict[str, list[tuple]]  # by table

_BLOCK_ROWS = 8192
_COMPARED_ROWS = 500_000
_LONGEST_MONTH_S = 31 * 86400


@dataclass(frozen=True)
class Import:
    """One file's values at one step. A file whose step changes has a row for each, and one `number`."""

    id: int
    kind: str
    file_name: str
    digest: str
    step_s: int
    first_s: int
    last_s: int
    rows: int
    number: int  # what the user sees, and gives to --undo
    modelled_by: str | None = None
    site: Site | None = None

    @property
    def values_digest(self) -> str:
        """The same for the same values, in any archive and however often they were imported."""
        return self.digest.partition(":")[0]

    @property
    def span_s(self) -> tuple[int, int]:
        """A row of a series is dated by the end of its step, and one of weather by its first day."""
        if self.kind == WEATHER:
            return self.first_s, self.last_s + _LONGEST_MONTH_S
        return self.first_s - self.step_s, self.last_s


class _Block(NamedTuple):
    first_s: int
    last_s: int
    data: bytes


@dataclass(frozen=True)
class _Part:
    """What becomes one row of `imports`."""

    kind: str
    step_s: int
    rows: int
    blocks: list[_Block]
    grades: Sequence[MonthGrade] = ()

    @cached_property
    def digest(self) -> str:
        digest = sha256(str(self.step_s).encode())
        for block in self.blocks:
            digest.update(block.data)
        if self.grades:
            digest.update(json.dumps(self.grades).encode())
        return digest.hexdigest()


def imports_at(db: sqlite3.Connection, station: Station, kind: str | None = None) -> list[Import]:
    """The newest first, which is the one that prevails where they overlap."""
    rows = db.execute(
        "SELECT id, kind, file_name, digest, step_s, first_s, last_s, rows, coalesce(part_of, id), "
        "modelled_by, latitude_deg, longitude_deg, elevation_m FROM imports "
        f"WHERE station = {STATION_ID} AND kind = coalesce(?, kind) "
        "ORDER BY coalesce(position, id) DESC",
        (station.name, kind),
    )
    found = []
    for *fields, latitude_deg, longitude_deg, elevation_m in rows:
        site = None if latitude_deg is None else Site(latitude_deg, longitude_deg, elevation_m)
        found.append(replace(Import(*fields), site=site))
    return found


def overlap(one: Import, other: Import) -> bool:
    """Whether the two may give values of one kind for the same time."""
    return one.kind == other.kind and one.span_s[0] < other.span_s[1] and other.span_s[0] < one.span_s[1]


def store(
    db: sqlite3.Connection,
    station: Station,
    file_name: str,
    contents: Series | Weather,
    followed_by: Sequence[Series | Weather] = (),
) -> int | None:
    """Returns the import's number, or None if just these values are stored and still prevail.

    `followed_by` is what the same command stores next: that an earlier copy of it prevails is no change.
    """
    parts = _parts_of(contents, station)
    site = contents.site
    stated = (contents.modelled_by, *(astuple(site) if site else (None, None, None)))
    stored = imports_at(db, station, parts[0].kind)
    copies = [_latest_copy(stored, part) for part in parts]
    if all(copies) and not _is_overridden(stored, [copy for copy in copies if copy], followed_by, station):
        # The first release kept neither of these.
        db.executemany(
            "UPDATE imports SET (modelled_by, latitude_deg, longitude_deg, elevation_m) = (?, ?, ?, ?) "
            "WHERE id = ? AND modelled_by IS NULL AND latitude_deg IS NULL",
            [(*stated, copy.id) for copy in copies if copy],
        )
        return None
    number = None
    for part in parts:
        extent = (part.step_s, part.blocks[0].first_s, part.blocks[-1].last_s, part.rows)
        row = Import(0, part.kind, file_name, part.digest, *extent, 0, contents.modelled_by, site)
        blocks = [(first_s, last_s, zlib.compress(data, 1)) for first_s, last_s, data in part.blocks]
        number = _insert(db, station, row, number, blocks, part.grades).number
    return number


def copy_file(
    source: sqlite3.Connection, db: sqlite3.Connection, station: Station, parts: Sequence[Import]
) -> list[Import]:
    """Stores one file's parts from another archive, and returns them as they are here."""
    copies: list[Import] = []
    for part in parts:
        query = "SELECT first_s, last_s, data FROM import_blocks WHERE import = ?"
        blocks = source.execute(query, (part.id,)).fetchall()
        number = copies[0].number if copies else None
        copies.append(_insert(db, station, part, number, blocks, month_grades(source, part)))
    return copies


def put_in_order(db: sqlite3.Connection, oldest_first: Sequence[Import]) -> None:
    """Their positions are their own ids in another order, so a later import still prevails over them all."""
    ids = [each.id for each in oldest_first]
    db.executemany("UPDATE imports SET position = ? WHERE id = ?", zip(sorted(ids), ids, strict=True))


def month_grades(db: sqlite3.Connection, stored: Import) -> list[MonthGrade]:
    query = "SELECT month, is_doubtful, uncertainty_pct, notes FROM import_grades WHERE import = ?"
    rows = db.execute(query, (stored.id,))
    return [MonthGrade(month, bool(is_doubtful), *rest) for month, is_doubtful, *rest in rows]


def read_series(
    db: sqlite3.Connection, import_id: int, after_s: int, until_s: int
) -> tuple[np.ndarray, np.ndarray]:
    """Ends in Unix seconds, and irradiance in W/m²."""
    ends_s, values = [np.array([], dtype="int64")], [np.array([])]
    query = "SELECT data FROM import_blocks WHERE import = ? AND last_s > ? AND first_s <= ? ORDER BY first_s"
    for (packed,) in db.execute(query, (import_id, after_s, until_s)):
        data = zlib.decompress(packed)
        times_s = np.frombuffer(data, "<i8", len(data) // 16).cumsum()
        wanted = (times_s > after_s) & (times_s <= until_s)
        ends_s.append(times_s[wanted])
        values.append(np.frombuffer(data, "<f8", offset=len(data) // 2)[wanted])
    return np.concatenate(ends_s), np.concatenate(values)


def count_differing(db: sqlite3.Connection, earlier: Sequence[Import], series: Series) -> int:
    """How many of a series' values the prevailing one of some imports, given newest first, has otherwise."""
    count = 0
    for start in range(0, len(series.values), _COMPARED_ROWS):
        rows = slice(start, start + _COMPARED_ROWS)
        ends_s, values = series.ends_s[rows], series.values.to_numpy()[rows]
        prevailing = values.copy()
        for each in reversed(earlier):
            their_ends_s, theirs = read_series(db, each.id, int(ends_s[0]) - 1, int(ends_s[-1]))
            places = np.searchsorted(ends_s, their_ends_s)
            is_shared = ends_s[places] == their_ends_s
            prevailing[places[is_shared]] = theirs[is_shared]
        count += int((~np.isclose(prevailing, values)).sum())
    return count


def stored_weather(db: sqlite3.Connection, station: Station) -> list[Weather]:
    """The newest first, which is the order that `merge_weather` takes."""
    return [read_weather(db, each) for each in imports_at(db, station, WEATHER)]


def read_weather(db: sqlite3.Connection, stored: Import) -> Weather:
    (packed,) = db.execute("SELECT data FROM import_blocks WHERE import = ?", (stored.id,)).fetchone()
    document = json.loads(zlib.decompress(packed))
    return Weather(
        _from_csv(document["csv"]),
        document["period"],
        understood=[f"Weather: {stored.file_name}, stored with the station"],
        sunshine_is_derived=document["sunshine_is_derived"],
        site=stored.site,
        modelled_by=stored.modelled_by,
        grades=_from_csv(document["grades"]).fillna({"notes": ""}) if "grades" in document else None,
    )


def undo(db: sqlite3.Connection, station: Station, number: int) -> RemovedRows:
    """Removes an import, and returns what `redo` needs to put it back."""
    ids = f"SELECT id FROM imports WHERE coalesce(part_of, id) = ? AND station = {STATION_ID}"
    removed = {}
    for table, column in (("imports", "id"), ("import_blocks", "import"), ("import_grades", "import")):
        rows = db.execute(f"SELECT * FROM {table} WHERE {column} IN ({ids})", (number, station.name))
        removed[table] = [tuple(row) for row in rows]
    if not removed["imports"]:
        raise PyranometerError(
            f"Station {station.name!r} has no import {number}. `pyranometer imports` lists them."
        )
    db.execute(f"DELETE FROM imports WHERE id IN ({ids})", (number, station.name))
    return removed


def redo(db: sqlite3.Connection, removed: RemovedRows) -> None:
    """An id is never given twice, so the import has its old number and its old precedence."""
    try:
        for table, rows in removed.items():
            for row in rows:
                db.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)
    except sqlite3.IntegrityError:
        raise PyranometerError("That file has been imported again since, or its station is gone.") from None


def _insert(
    db: sqlite3.Connection,
    station: Station,
    row: Import,
    part_of: int | None,
    blocks: Sequence[Sequence[object]],
    grades: Sequence[MonthGrade],
) -> Import:
    """Returns the row with its id and number here."""
    # A digest is unique to a station, and an earlier copy must stay for --undo to return to.
    query = f"SELECT max(id) FROM imports WHERE station = {STATION_ID} AND substr(digest, 1, 64) = ?"
    (copy_id,) = db.execute(query, (station.name, row.values_digest)).fetchone()
    digest = f"{row.values_digest}:{copy_id}" if copy_id else row.values_digest
    extent = (row.step_s, row.first_s, row.last_s, row.rows)
    place = astuple(row.site) if row.site else (None, None, None)
    inserted = db.execute(
        f"INSERT INTO imports VALUES (NULL, {STATION_ID}, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL)",
        (station.name, row.kind, row.file_name, digest, *extent, row.modelled_by, *place, part_of),
    )
    row_id = inserted.lastrowid or 0
    db.executemany("INSERT INTO import_blocks VALUES (?, ?, ?, ?)", [(row_id, *block) for block in blocks])
    db.executemany("INSERT INTO import_grades VALUES (?, ?, ?, ?, ?)", [(row_id, *each) for each in grades])
    return replace(row, id=row_id, digest=digest, number=part_of or row_id)


def _parts_of(contents: Series | Weather, station: Station) -> list[_Part]:
    if isinstance(contents, Weather):
        return [_weather_part(contents)]
    grades = [] if contents.exported is None else grades_in(contents.exported, station.solar_offset_s)
    return [_series_part(part, grades) for part in contents.parts or [contents]]


def _series_part(series: Series, grades: Sequence[MonthGrade]) -> _Part:
    ends_s, values = series.ends_s, series.values.to_numpy(dtype="<f8")
    blocks = []
    for start in range(0, len(ends_s), _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        times_s = ends_s[rows]
        data = np.diff(times_s, prepend=0).astype("<i8").tobytes() + values[rows].tobytes()
        blocks.append(_Block(int(times_s[0]), int(times_s[-1]), data))
    return _Part(SERIES, series.step_s, len(ends_s), blocks, grades)


def _weather_part(weather: Weather) -> _Part:
    dates_s = weather.table.index.as_unit("s").asi8
    document = {
        "period": weather.period,
        "sunshine_is_derived": weather.sunshine_is_derived,
        "csv": _as_csv(weather.table),
    }
    if weather.grades is not None:
        document["grades"] = _as_csv(weather.grades)
    block = _Block(int(dates_s[0]), int(dates_s[-1]), json.dumps(document).encode())
    return _Part(WEATHER, 0, len(dates_s), [block])


def _as_csv(table: pd.DataFrame) -> str:
    return table.to_csv(index_label="date", lineterminator="\n")


def _from_csv(text: str) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(text), index_col="date", parse_dates=True, dtype={"notes": object})


def _latest_copy(stored: list[Import], part: _Part) -> Import | None:
    return next((each for each in stored if each.values_digest == part.digest), None)


def _is_overridden(
    stored: list[Import], copies: list[Import], followed_by: Sequence[Series | Weather], station: Station
) -> bool:
    """Whether a later import covers some of the same time."""
    rivals = [
        later
        for copy in copies
        for later in stored[: stored.index(copy)]
        if later not in copies and overlap(later, copy)
    ]
    if not rivals:
        return False
    coming = {part.digest for contents in followed_by for part in _parts_of(contents, station)}
    return not all(rival.values_digest in coming for rival in rivals)
