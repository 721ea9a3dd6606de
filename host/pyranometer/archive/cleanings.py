"""The times at which a station's diffuser was wiped."""

import sqlite3
from collections.abc import Callable
from dataclasses import dataclass

from pyranometer.archive.stations import STATION_ID
from pyranometer.solar.site import Station
from pyranometer.times import show_instant

SAME_WIPE_S = 600  # two times this near are one wipe, noted twice


@dataclass(frozen=True)
class Cleaning:
    number: int
    at_s: int


def cleanings_at(db: sqlite3.Connection, station: Station) -> list[Cleaning]:
    """The earliest first."""
    query = f"SELECT id, at_s FROM cleanings WHERE station = {STATION_ID} ORDER BY at_s"
    return [Cleaning(*row) for row in db.execute(query, (station.name,))]


def cleaning_near(db: sqlite3.Connection, station_name: str, at_s: int) -> Cleaning | None:
    query = f"SELECT id, at_s FROM cleanings WHERE station = {STATION_ID} AND abs(at_s - ?) <= ?"
    row = db.execute(query, (station_name, at_s, SAME_WIPE_S)).fetchone()
    return Cleaning(*row) if row else None


def add_cleaning(db: sqlite3.Connection, station_name: str, at_s: int) -> int:
    query = f"INSERT INTO cleanings VALUES (NULL, {STATION_ID}, ?)"
    return db.execute(query, (station_name, at_s)).lastrowid or 0


def delete_cleaning(db: sqlite3.Connection, station: Station, number: int) -> bool:
    query = f"DELETE FROM cleanings WHERE station = {STATION_ID} AND id = ?"
    return db.execute(query, (station.name, number)).rowcount > 0


def merge_cleanings(
    ours: sqlite3.Connection, theirs: sqlite3.Connection, takes_theirs: Callable[[str], bool]
) -> list[str]:
    """Adds the wipes that only `theirs` has. Wipes cannot conflict, so `takes_theirs` is never asked."""
    added = []
    query = "SELECT name, at_s FROM cleanings JOIN stations ON stations.id = station ORDER BY at_s"
    for name, at_s in theirs.execute(query).fetchall():
        if not cleaning_near(ours, name, at_s):
            add_cleaning(ours, name, at_s)
            added.append(f"A cleaning at {name}, on {show_instant(at_s)}.")
    return added
