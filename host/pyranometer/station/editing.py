"""Adding, correcting and removing stations, and marking periods at them."""

import sqlite3
import time
from dataclasses import dataclass, field, replace
from datetime import timedelta

from pyranometer.archive import stations
from pyranometer.archive.stations import Mark, Move
from pyranometer.errors import PyranometerError
from pyranometer.solar.site import Station
from pyranometer.times import parse_period_s, parse_zone, utc_datetime

MIN_ELEVATION_M, MAX_ELEVATION_M = -500, 9000
_MAX_ZONE_OFFSET_S = 4 * 3600  # from solar time; the west of China is three hours out


@dataclass(frozen=True)
class SavedStation:
    station: Station
    warnings: list[str] = field(default_factory=list)
    was_removed: bool = False  # a station of this name was removed earlier; its imports and marks are back


@dataclass(frozen=True)
class RemovedStation:
    station: Station
    number: int
    histories: dict[str, list[Move]]  # as they were, of the boards that stood there; they keep their records
    is_kept: bool  # it is only hidden, as it has imports, marks or cleanings


def add_station(db: sqlite3.Connection, station: Station) -> SavedStation:
    station = _checked(station)
    with db:
        was_removed = station.name in stations.removed_names(db)
        stations.save_station(db, station)
    return SavedStation(station, _zone_warnings(station), was_removed)


def edit_station(db: sqlite3.Connection, name: str, corrected: Station) -> SavedStation:
    corrected = _checked(corrected)
    with db:
        stations.save_station(db, corrected, replacing=stations.get_station(db, name).name)
    return SavedStation(corrected, _zone_warnings(corrected))


def remove_station(db: sqlite3.Connection, name: str) -> RemovedStation:
    with db:
        station = stations.get_station(db, name)
        boards = sorted({deployment.board for deployment in stations.deployments_at(db, station)})
        histories = {board: stations.moves(db, board) for board in boards}
        number = stations.station_number(db, name)
        stations.remove_station(db, station)
        return RemovedStation(station, number, histories, name in stations.removed_names(db))


def restore_station(db: sqlite3.Connection, removed: RemovedStation) -> None:
    with db:
        stations.restore_station(db, removed.station, removed.number)
        for board, history in removed.histories.items():
            stations.replace_moves(db, board, history)


def mark(
    db: sqlite3.Connection, station: Station, start: str, end: str, note: str, is_outdoors: bool = False
) -> Mark:
    """Times that state no zone are in the station's, and a bare date includes its whole day."""
    start_s, end_s = parse_period_s(start, end, station.timezone)
    with db:
        number = stations.add_mark(db, station, start_s, end_s, note, is_outdoors)
    return Mark(number, start_s, end_s, note, is_outdoors)


def unmark(db: sqlite3.Connection, number: int) -> tuple[Station, Mark]:
    """Returns what was removed."""
    with db:
        return stations.remove_mark(db, number)


def restore_mark(db: sqlite3.Connection, station: Station, removed: Mark) -> None:
    with db:
        stations.restore_mark(db, stations.get_station(db, station.name), removed)


def _checked(station: Station) -> Station:
    if station.elevation_m is not None and not MIN_ELEVATION_M <= station.elevation_m <= MAX_ELEVATION_M:
        raise PyranometerError(
            f"An elevation is from {MIN_ELEVATION_M} to {MAX_ELEVATION_M} m. Correct it, or leave it out."
        )
    return replace(station, name=station.name.strip())


def _zone_warnings(station: Station) -> list[str]:
    if not station.timezone or station.timezone.upper() == "UTC":
        return []
    now = utc_datetime(time.time()).replace(tzinfo=None)
    civil_offset = parse_zone(station.timezone).utcoffset(now) or timedelta()
    if abs(civil_offset.total_seconds() - station.solar_offset_s) <= _MAX_ZONE_OFFSET_S:
        return []
    return ["The time zone is over four hours from this longitude's. Check its sign: west is negative."]
