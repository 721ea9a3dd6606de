"""Merging stations, which are known by their names, with their deployments and marks."""

import sqlite3
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from pyranometer.archive import boards, stations
from pyranometer.solar.site import Station
from pyranometer.station.deploying import show_since
from pyranometer.times import show_instant

Moves = list[tuple[int, str | None]]  # from each time on, the name of a board's station, if it is at one


def merge_stations(
    ours: sqlite3.Connection, theirs: sqlite3.Connection, takes_theirs: Callable[[str], bool]
) -> list[str]:
    added = []
    known = {station.name: station for station in stations.all_stations(ours)}
    for other in stations.all_stations(theirs):
        if other.name not in known:
            stations.save_station(ours, other)
            added.append(f"Station {other.name}.")
            continue
        here, there = _completed(known[other.name], other), _completed(other, known[other.name])
        if here != there and takes_theirs(
            f"Station {other.name} is at {_show_place(here)} here, and at {_show_place(there)} there. "
            "If they are two stations, rename yours with `pyranometer station edit --rename`."
        ):
            here = there
        if here != known[other.name]:
            stations.save_station(ours, here, replacing=here.name)
            added.append(f"Station {here.name}: now at {_show_place(here)}.")
    return added


def merge_deployments(
    ours: sqlite3.Connection, theirs: sqlite3.Connection, takes_theirs: Callable[[str], bool]
) -> list[str]:
    added = []
    for board in boards.all_boards(theirs):
        here, there = _moves(ours, board), _moves(theirs, board)
        joined = sorted({*here, *there}, key=lambda move: move[0])
        # Two stations at one time, or two starts for one stay.
        if any(one[0] == other[0] or one[1] == other[1] for one, other in pairwise(joined)):
            conflict = f"Board {board} is {_show_moves(here)} here, and {_show_moves(there)} there."
            joined = there if takes_theirs(conflict) else here
        if joined != here:
            ours.execute("DELETE FROM deployments WHERE board = ?", (board,))
            ours.executemany(
                f"INSERT INTO deployments VALUES (?, ?, {stations.STATION_ID})",
                [(board, *move) for move in joined],
            )
            added.append(f"Board {board}: now {_show_moves(joined)}.")
    return added


def merge_marks(
    ours: sqlite3.Connection, theirs: sqlite3.Connection, takes_theirs: Callable[[str], bool]
) -> list[str]:
    added = []
    for station in stations.all_stations(theirs):
        here, there = (
            {replace(mark, id=0): mark.id for mark in stations.marks(db, station, every=True)}
            for db in (ours, theirs)
        )
        only_here = [mark for mark in here if mark not in there]
        for mark in (mark for mark in there if mark not in here):
            rivals = [other for other in only_here if _contradict(mark, other)]
            if rivals and not takes_theirs(
                f"At {station.name}, {_show_mark(rivals[0])} here, and {_show_mark(mark)} there."
            ):
                continue
            for rival in rivals:
                stations.remove_mark(ours, here[rival])
                only_here.remove(rival)
            stations.add_mark(ours, station, mark.start_s, mark.end_s, mark.note, mark.is_outdoors)
            added.append(f"Station {station.name}: {_show_mark(mark)}.")
    return added


def _completed(station: Station, other: Station) -> Station:
    """What only one laptop was told is no conflict."""
    return replace(
        station,
        elevation_m=other.elevation_m if station.elevation_m is None else station.elevation_m,
        timezone=station.timezone or other.timezone,
    )


def _moves(db: sqlite3.Connection, board: str) -> Moves:
    return [(move.since_s, move.station.name if move.station else None) for move in stations.moves(db, board)]


def _contradict(one: stations.Mark, other: stations.Mark) -> bool:
    return one.is_outdoors != other.is_outdoors and one.start_s < other.end_s and other.start_s < one.end_s


def _show_place(station: Station) -> str:
    parts = [f"{station.latitude_deg}, {station.longitude_deg}"]
    if station.elevation_m is not None:
        parts.append(f"{station.elevation_m:g} m")
    if station.timezone:
        parts.append(station.timezone)
    return f"({'; '.join(parts)})"


def _show_moves(moves: Moves) -> str:
    return ", then ".join(f"at {name or 'no station'} from {show_since(since_s)}" for since_s, name in moves)


def _show_mark(mark: stations.Mark) -> str:
    effect = "kept as outdoors" if mark.is_outdoors else "left out"
    return f"{show_instant(mark.start_s)} to {show_instant(mark.end_s)} is {effect}"
