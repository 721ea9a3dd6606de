"""Stations, the boards deployed at them, and marked periods."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pyranometer.errors import PyranometerError
from pyranometer.solar.site import Station
from pyranometer.times import parse_zone

FROM_FIRST_RECORD_S = 0
FOR_EVER_S = 1 << 40

_COLUMNS = "name, latitude_deg, longitude_deg, elevation_m, has_elevation, timezone"
_FIELDS = "name, latitude_deg, longitude_deg, CASE WHEN has_elevation THEN elevation_m END, timezone"
STATION_ID = "(SELECT id FROM stations WHERE name = ?)"


@dataclass(frozen=True)
class Deployment:
    board: str
    station: Station
    since_s: int
    until_s: int


@dataclass(frozen=True)
class Move:
    """From `since_s` until its next move, a board is at this station, or at none."""

    number: int
    board: str
    station: Station | None
    since_s: int
    until_s: int


@dataclass(frozen=True)
class Mark:
    id: int
    start_s: int
    end_s: int
    note: str
    is_outdoors: bool = False  # the period is to be kept however dark it is; otherwise it is left out


def all_stations(db: sqlite3.Connection) -> list[Station]:
    query = f"SELECT {_FIELDS} FROM stations WHERE NOT is_removed ORDER BY name"
    return [Station(*row) for row in db.execute(query)]


def removed_names(db: sqlite3.Connection) -> list[str]:
    """The stations that were removed, and whose imports and marks are kept."""
    return [name for (name,) in db.execute("SELECT name FROM stations WHERE is_removed ORDER BY name")]


def get_station(db: sqlite3.Connection, name: str | None) -> Station:
    """The station of this name, or without one, the only station."""
    stations = {station.name: station for station in all_stations(db)}
    if name is None:
        return _only_station(stations)
    if name not in stations:
        known = f"Choose from {', '.join(stations)}, or add" if stations else "Add"
        raise PyranometerError(
            f"There is no station {name!r}. {known} it with `pyranometer station add NAME --lat L --lon L`."
        )
    return stations[name]


def _only_station(stations: dict[str, Station]) -> Station:
    if not stations:
        raise PyranometerError(
            "There is no station yet. Add one with `pyranometer station add NAME --lat L --lon L`."
        )
    if len(stations) > 1:
        raise PyranometerError(f"Say which station with --station NAME. Choose from {', '.join(stations)}.")
    return next(iter(stations.values()))


def save_station(db: sqlite3.Connection, station: Station, replacing: str | None = None) -> None:
    """Adds a station, or changes the one named `replacing`. Adding a removed one brings it back."""
    if not station.name.strip() or not station.name.isprintable():
        raise PyranometerError("A station's name must be one line of visible text.")
    if station.timezone:
        parse_zone(station.timezone)
    if station.name in removed_names(db):
        if replacing is not None:
            raise PyranometerError(
                f"A removed station's imports or marks are kept under {station.name!r}. Choose another name."
            )
        db.execute("UPDATE stations SET is_removed = 0 WHERE name = ?", (station.name,))
        replacing = station.name
    elevation = (station.elevation_m or 0.0, station.elevation_m is not None)
    row = (station.name, station.latitude_deg, station.longitude_deg, *elevation, station.timezone)
    try:
        if replacing is None:
            db.execute(f"INSERT INTO stations ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?)", row)
        else:
            db.execute(
                f"UPDATE stations SET ({_COLUMNS}) = (?, ?, ?, ?, ?, ?) WHERE name = ?", (*row, replacing)
            )
    except sqlite3.IntegrityError:
        raise PyranometerError(
            f"There is a station {station.name!r} already. Choose another name, "
            "or use `pyranometer station edit`."
        ) from None


def remove_station(db: sqlite3.Connection, station: Station) -> None:
    """Its boards are at no station for that time. With imports, marks or cleanings, it is only hidden."""
    name = (station.name,)
    boards = {deployment.board for deployment in deployments_at(db, station)}
    db.execute(f"UPDATE deployments SET station = NULL WHERE station = {STATION_ID}", name)
    for board in boards:
        _drop_idle_moves(db, board)
    db.execute("UPDATE stations SET is_removed = 1 WHERE name = ?", name)
    db.execute(
        "DELETE FROM stations WHERE name = ? "
        "AND id NOT IN (SELECT station FROM imports UNION SELECT station FROM marks "
        "UNION SELECT station FROM cleanings)",
        name,
    )


def station_number(db: sqlite3.Connection, name: str) -> int:
    return db.execute(f"SELECT {STATION_ID}", (name,)).fetchone()[0]


def restore_station(db: sqlite3.Connection, station: Station, number: int) -> None:
    """Under its old number if that is free, so that what was removed from it before can come back too."""
    save_station(db, station)
    db.execute("UPDATE OR IGNORE stations SET id = ? WHERE name = ?", (number, station.name))


def deploy(db: sqlite3.Connection, board: str, station: Station | None, since_s: int) -> None:
    """From `since_s` until its next move, the board is at this station, or at none.

    If it is there at that time already, this corrects the start of that stay.
    """
    _drop_idle_moves(db, board)
    if (current := move_at(db, board, since_s)) and current.station == station:
        db.execute("DELETE FROM deployments WHERE rowid = ?", (current.number,))
    name = station.name if station else None
    db.execute(f"INSERT OR REPLACE INTO deployments VALUES (?, ?, {STATION_ID})", (board, since_s, name))
    _drop_idle_moves(db, board)


def moves(db: sqlite3.Connection, board: str) -> list[Move]:
    """In order of time, without any that leave the board where it was."""
    rows = db.execute(
        f"SELECT deployments.rowid, since_s, {_FIELDS} FROM deployments LEFT JOIN stations ON id = station "
        "WHERE board = ? ORDER BY since_s",
        (board,),
    )
    found: list[Move] = []
    for number, since_s, name, *place in rows:
        station = None if name is None else Station(name, *place)
        if station != (found[-1].station if found else None):
            if found:
                found[-1] = replace(found[-1], until_s=since_s)
            found.append(Move(number, board, station, since_s, FOR_EVER_S))
    return found


def move_at(db: sqlite3.Connection, board: str, at_s: int) -> Move | None:
    """The move that holds at a time."""
    return next((move for move in moves(db, board) if move.since_s <= at_s < move.until_s), None)


def remove_move(db: sqlite3.Connection, number: int, boards: Sequence[str]) -> Move:
    """Takes a `deploy` or `undeploy` of one of these boards back, as if it had never been given."""
    found = next((move for board in boards for move in moves(db, board) if move.number == number), None)
    if found is None:
        raise PyranometerError(f"There is no deployment {number}. `pyranometer deployments` lists them.")
    _drop_idle_moves(db, found.board)
    db.execute("DELETE FROM deployments WHERE rowid = ?", (number,))
    _drop_idle_moves(db, found.board)
    return found


def replace_moves(db: sqlite3.Connection, board: str, history: Sequence[Move]) -> None:
    db.execute("DELETE FROM deployments WHERE board = ?", (board,))
    for move in history:
        name = get_station(db, move.station.name).name if move.station else None
        db.execute(f"INSERT INTO deployments VALUES (?, ?, {STATION_ID})", (board, move.since_s, name))


def _drop_idle_moves(db: sqlite3.Connection, board: str) -> None:
    kept = [move.number for move in moves(db, board)]
    places = ", ".join("?" * len(kept))
    db.execute(f"DELETE FROM deployments WHERE board = ? AND rowid NOT IN ({places})", (board, *kept))


def deployments(db: sqlite3.Connection, board: str) -> list[Deployment]:
    """A board's stays at stations, in order of time."""
    return [
        Deployment(board, move.station, move.since_s, move.until_s)
        for move in moves(db, board)
        if move.station
    ]


def latest_zone(history: list[Deployment]) -> str | None:
    """The zone of a board's latest station, for times that state none."""
    return history[-1].station.timezone if history else None


def deployments_at(db: sqlite3.Connection, station: Station) -> list[Deployment]:
    """The newest first."""
    boards = db.execute(
        f"SELECT DISTINCT board FROM deployments WHERE station = {STATION_ID}", (station.name,)
    )
    found = [
        each for (board,) in boards.fetchall() for each in deployments(db, board) if each.station == station
    ]
    return sorted(found, key=lambda each: (-each.since_s, each.board))


def likeliest_station(history: list[Deployment], start_s: float, end_s: float) -> Station | None:
    """The station at which the board spent the most of a period."""
    overlaps_s = [(min(each.until_s, end_s) - max(each.since_s, start_s), each) for each in history]
    overlap_s, deployment = max(overlaps_s, key=lambda pair: pair[0], default=(-1, None))
    return deployment.station if deployment and overlap_s >= 0 else None


def marks(db: sqlite3.Connection, station: Station, every: bool = False) -> list[Mark]:
    """The periods to leave out, and with `every` those marked as outdoors too."""
    rows = db.execute(
        "SELECT id, start_s, end_s, note, is_outdoors FROM marks "
        f"WHERE station = {STATION_ID} AND (? OR NOT is_outdoors) ORDER BY start_s, id",
        (station.name, every),
    )
    return [
        Mark(number, start_s, end_s, note, bool(outdoors)) for number, start_s, end_s, note, outdoors in rows
    ]


def add_mark(
    db: sqlite3.Connection, station: Station, start_s: int, end_s: int, note: str, is_outdoors: bool = False
) -> int:
    query = f"INSERT INTO marks VALUES (NULL, {STATION_ID}, ?, ?, ?, ?)"
    return db.execute(query, (station.name, start_s, end_s, note, is_outdoors)).lastrowid or 0


def restore_mark(db: sqlite3.Connection, station: Station, mark: Mark) -> None:
    """Under its old number, which is never given to another."""
    db.execute(
        f"INSERT OR IGNORE INTO marks VALUES (?, {STATION_ID}, ?, ?, ?, ?)",
        (mark.id, station.name, mark.start_s, mark.end_s, mark.note, mark.is_outdoors),
    )


def remove_mark(db: sqlite3.Connection, mark_id: int) -> tuple[Station, Mark]:
    row = db.execute(
        f"SELECT start_s, end_s, note, is_outdoors, {_FIELDS} FROM marks "
        "JOIN stations ON stations.id = station WHERE marks.id = ?",
        (mark_id,),
    ).fetchone()
    if row is None:
        raise PyranometerError(f"There is no mark {mark_id}. `pyranometer status` lists the marks.")
    db.execute("DELETE FROM marks WHERE id = ?", (mark_id,))
    start_s, end_s, note, is_outdoors, *place = row
    return Station(*place), Mark(mark_id, start_s, end_s, note, bool(is_outdoors))
