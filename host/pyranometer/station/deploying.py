"""Putting a board at a station, taking it away, and saying where it was."""

import sqlite3
import time
from dataclasses import dataclass, field

from pyranometer.archive import stations
from pyranometer.archive.stations import FOR_EVER_S, FROM_FIRST_RECORD_S, Move
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S, parse_instant_s, show_instant, utc_datetime

FIRST = "first"  # as a time: the board's first record


@dataclass(frozen=True)
class Deployed:
    before: list[Move]  # `restore` takes these
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def deploy(db: sqlite3.Connection, board: str, station: Station, since: str | None = None) -> Deployed:
    """Puts a board at a station, or corrects the start of its stay there.

    Without `since`, that is from its first record if it has been nowhere yet, and otherwise from now.
    """
    with db:
        history = stations.deployments(db, board)
        if since or not history:
            return _move(db, board, station, _parse_since_s(since or FIRST, station.timezone))
        deployed = _move_now(db, board, station)
    if (last := history[-1]).station != station and last.until_s == FOR_EVER_S:
        deployed.notes.append(
            f"Its records until now stay at {last.station.name}. If it never was there, "
            f"give the same command with `--since {_as_typed(last.since_s)}`."
        )
    return deployed


def undeploy(db: sqlite3.Connection, board: str, since: str | None = None) -> Deployed:
    with db:
        if not since:
            return _move_now(db, board, None)
        zone = stations.latest_zone(stations.deployments(db, board))
        return _move(db, board, None, _parse_since_s(since, zone))


def remove_move(db: sqlite3.Connection, number: int, boards: list[str]) -> Move:
    """Takes back one `deploy` or `undeploy` of one of these boards."""
    with db:
        return stations.remove_move(db, number, boards)


def restore(db: sqlite3.Connection, board: str, moves: list[Move]) -> None:
    """Makes these the board's whole history again."""
    with db:
        stations.replace_moves(db, board, moves)


def describe_history(db: sqlite3.Connection, board: str) -> list[str]:
    stays = [describe_move(move) for move in stations.moves(db, board) if move.station]
    return stays or [f"Board {board} is at no station."]


def describe_move(move: Move) -> str:
    until = "" if move.until_s == FOR_EVER_S else f" until {show_instant(move.until_s)}"
    place = move.station.name if move.station else "no station"
    return f"Board {move.board} is at {place} from {show_since(move.since_s)}{until}."


def show_since(since_s: int) -> str:
    return "its first record" if since_s == FROM_FIRST_RECORD_S else show_instant(since_s)


def _parse_since_s(text: str, zone: str | None) -> int:
    if text.strip().lower() == FIRST:
        return FROM_FIRST_RECORD_S
    return max(parse_instant_s(text, zone), FROM_FIRST_RECORD_S)


def _as_typed(since_s: int) -> str:
    return FIRST if since_s == FROM_FIRST_RECORD_S else f"{utc_datetime(since_s):%Y-%m-%dT%H:%M:%SZ}"


def _move_now(db: sqlite3.Connection, board: str, station: Station | None) -> Deployed:
    """Changes nothing if the board is there already, as that would cut its past off."""
    deployed, now_s = Deployed(stations.moves(db, board)), round(time.time())
    current = stations.move_at(db, board, now_s)
    if station != (current.station if current else None):
        stations.deploy(db, board, station, now_s)
    return deployed


def _move(db: sqlite3.Connection, board: str, station: Station | None, since_s: int) -> Deployed:
    deployed = Deployed(stations.moves(db, board))
    current = stations.move_at(db, board, since_s)
    stations.deploy(db, board, station, since_s)
    if station and current and current.station == station and current.since_s < since_s:
        deployed.notes.append(
            f"The start is corrected: records before it no longer count at {station.name}. "
            f"`--since {_as_typed(current.since_s)}` takes that back."
        )
    if since_s > time.time() + DAY_S:
        deployed.warnings.append(
            f"{show_instant(since_s)} is in the future. If that is a slip, give it again."
        )
    following = stations.move_at(db, board, since_s)
    if station and following and following.until_s != FOR_EVER_S:
        deployed.notes.append(
            f"An entry for {show_instant(following.until_s)} ends this stay. "
            "If it is wrong, remove it: see `pyranometer deployments`."
        )
    return deployed
