"""Joining two computers' calibrations and hardware changes, with the same result in either order."""

import sqlite3
from collections.abc import Callable
from dataclasses import replace

from pyranometer.archive import boards, calibrations
from pyranometer.archive.calibrations import (
    CEILING,
    DARK,
    HERE,
    NOTICE,
    OWN,
    RF,
    SENSOR,
    SETTINGS,
    VREF,
    CalibrationRecord,
    HardwareChange,
    Record,
)
from pyranometer.sensor.history import read_history
from pyranometer.sensor.messages import describe
from pyranometer.sensor.model import State
from pyranometer.times import DAY_S, show_instant

TakesTheirs = Callable[[str], bool]  # is told of a conflict, and says which side prevails

_BEST_FIRST = (OWN, NOTICE, SETTINGS)


def joined(one: Record, other: Record) -> Record:
    """Of two copies of a record, the later edit, with the fuller account of its content."""

    def edit_order(record: Record) -> tuple[object, ...]:
        return (
            record.edited_s,
            bool(record.withdrawn),
            -_BEST_FIRST.index(record.source),
            -record.applied_s,
            repr(record),
        )

    older, newer = sorted((one, other), key=edit_order)
    if newer.source == SETTINGS and older.source != SETTINGS:
        return replace(older, withdrawn=newer.withdrawn, edited_s=newer.edited_s)
    newer = replace(newer, source=min(one.source, other.source, key=_BEST_FIRST.index))
    if isinstance(newer, CalibrationRecord) and isinstance(older, CalibrationRecord):
        if older.document and not newer.document:
            given = {key: getattr(newer, key) for key in ("since_s", "withdrawn", "applied_s", "edited_s")}
            return replace(older, **given)
    elif isinstance(newer, HardwareChange) and isinstance(one, HardwareChange):
        return replace(newer, number=one.number)
    return newer


def merge_calibrations(
    ours: sqlite3.Connection, theirs: sqlite3.Connection, takes_theirs: TakesTheirs
) -> list[str]:
    """Takes in the other archive's calibrations, hardware changes and settings, and says what was added.

    Its boards and logs must have been joined already. Nothing is committed.
    """
    lines = []
    for board in boards.all_boards(theirs):
        _merge_settings(ours, theirs, board, takes_theirs)
        mine, others = calibrations.load(ours, board), calibrations.load(theirs, board)
        others = {name: _without_number(each) for name, each in others.items()}
        merged = others | mine
        for name in mine.keys() & others.keys():
            merged[name] = _settled(board, mine[name], others[name], takes_theirs)
        calibrations.store(ours, board, merged.values())
        only_mine = [each for name, each in mine.items() if name not in others]
        only_theirs = [each for name, each in others.items() if name not in mine]
        for my, their in _rivals(ours, board, only_mine, only_theirs):
            conflict = f"Board {board} has {_show(my)} here, and in its place {_show(their)} there."
            loser = my if takes_theirs(conflict) else their
            stamp_s = calibrations.next_stamp_s(merged.values())
            calibrations.store(ours, board, [replace(loser, withdrawn=HERE, edited_s=stamp_s)])
        lines += [f"Board {board}: {_show(each)}." for each in only_theirs if not each.withdrawn]
    return lines


def _without_number(record: Record) -> Record:
    return replace(record, number=None) if isinstance(record, HardwareChange) else record


def _settled(board: str, mine: Record, theirs: Record, takes_theirs: TakesTheirs) -> Record:
    """The later edit holds. But two that differ conflict, if each was given on its own computer."""
    latest = joined(mine, theirs)
    is_later_state = mine.applied_s == theirs.applied_s and mine.edited_s != theirs.edited_s
    if not (mine.source == theirs.source == OWN) or is_later_state or _show(mine) == _show(theirs):
        return latest
    conflict = f"Board {board} has {_show(mine)} here, and {_show(theirs)} there."
    chosen = theirs if takes_theirs(conflict) else mine
    return joined(mine, replace(chosen, edited_s=latest.edited_s + 1))


def _rivals(
    db: sqlite3.Connection, board: str, only_mine: list[Record], only_theirs: list[Record]
) -> list[tuple[Record, Record]]:
    """Pairs of which each computer knew only one, and which cannot both hold."""
    history = read_history(db, board)
    beaten = {(each.id, each.other) for each in history.calibrations if each.state == State.REPLACED}
    standing = {each.id for each in history.changes}

    def are_rivals(one: Record, other: Record) -> bool:
        if isinstance(one, HardwareChange) and isinstance(other, HardwareChange):
            if one.kind != other.kind:
                return False
            if one.kind == SENSOR:
                return abs(one.since_s - other.since_s) < DAY_S
            one_overrules = (one.id in standing) != (other.id in standing)
            return one_overrules and (one.value, one.since_s) != (other.value, other.since_s)
        return (one.id, other.id) in beaten or (other.id, one.id) in beaten

    given = [
        [each for each in side if each.source == OWN and not each.withdrawn]
        for side in (only_mine, only_theirs)
    ]
    return [(one, other) for one in given[0] for other in given[1] if are_rivals(one, other)]


def _show(record: Record) -> str:
    start = f" from {show_instant(record.since_s)}" if record.since_s else ""
    if isinstance(record, CalibrationRecord):
        text = describe(record) + start
    elif record.kind == SENSOR:
        text = f"a {record.sensor_type or 'new'} {record.part or 'sensor'}{start}"
    elif record.kind == RF:
        text = f"Rf {record.value} Ω{start}"
    else:
        name = {VREF: "VREF", DARK: "a dark level of", CEILING: "a ceiling of"}[record.kind]
        text = f"{name} {record.value / 1e6:g} V{start}"
    return text + (" (withdrawn)" if record.withdrawn else "")


def _merge_settings(
    ours: sqlite3.Connection, theirs: sqlite3.Connection, board: str, takes_theirs: TakesTheirs
) -> None:
    known = {(each.log_name, each.number) for each in boards.all_revisions(ours, board)}
    revisions = {(each.log_name, each.number): each.values for each in boards.all_revisions(theirs, board)}
    for log_name, number in revisions.keys() - known:
        boards.store_revision(ours, board, log_name, number, revisions[log_name, number])
    if known - revisions.keys():
        return  # the board's settings have changed since, so their requests may have been met and overtaken
    mine = boards.requested_settings(ours, board)
    for key, value in boards.requested_settings(theirs, board).items():
        conflict = f"Board {board} is to get {key} {mine.get(key)} here, and {value} there."
        if key not in mine or (mine[key] != value and takes_theirs(conflict)):
            boards.request_settings(ours, board, {key: value})
