"""What a board's settings tell of other computers, and what to write to them. Loads neither numpy nor pandas.

A computer writes a notice for each record that it has edited, and then the plain settings that the board's
own reading needs. Revisions that come with no notice are read by `archive.plain_settings`.
"""

import sqlite3
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from pyranometer.archive import boards, calibrations
from pyranometer.archive.boards import NOMINAL_SILICON, Revision, Settings
from pyranometer.archive.calibrations import (
    CONFIGURED,
    ELSEWHERE,
    OWN,
    RF,
    SETTINGS,
    VREF,
    HardwareChange,
    configured_id,
)
from pyranometer.archive.plain_settings import (
    FIRST_TOMBSTONE_S,
    NOMINAL_NAMES,
    BoardPast,
    read_plain_settings,
    replay,
)
from pyranometer.sensor import notices
from pyranometer.sensor.history import read_history
from pyranometer.sensor.merge import joined
from pyranometer.sensor.messages import interval_lines, state_changes
from pyranometer.sensor.model import Hardware, History, Interval, State
from pyranometer_firmware.settings import LIMITS

_KEPT_THROUGH_FORMATTING = ("pin", "low_power")
_ROUNDING = 1e-5  # a computer that has only learnt a constant has fewer of its digits


def learn_revisions(
    db: sqlite3.Connection, board: str, log_name: str, found: dict[int, Settings]
) -> list[str]:
    """Stores those of a log's revisions that are new, in a transaction, and says what they have changed."""
    unknown = sorted(found.keys() - boards.revisions(db, board, log_name).keys())
    if not unknown:
        return []
    before, is_first_contact = read_history(db, board), not boards.all_revisions(db, board)
    with db:
        for number in unknown:
            boards.store_revision(db, board, log_name, number, found[number])
            _learn(db, board, log_name, number)
    after = read_history(db, board)
    if is_first_contact or _outline(before) == _outline(after):
        return []
    return [
        "The board's settings were changed elsewhere.",
        *state_changes(before, after),
        *interval_lines(after),
    ]


def _learn(db: sqlite3.Connection, board: str, log_name: str, number: int) -> None:
    stored, revisions = calibrations.load(db, board), boards.all_revisions(db, board)
    records = dict(stored)
    values = {each.number: each.values for each in revisions if each.log_name == log_name}
    if record := notices.decode(values[number].get("notice", "")):
        known = records.setdefault(record.id, record)
        if type(known) is type(record):
            records[record.id] = joined(known, record)
    # After a gap, the notices that explain a revision may be among those that are lost.
    is_announced = number - 1 in values and any("notice" in values[each] for each in (number - 1, number))
    read_plain_settings(
        records,
        revisions,
        lambda each, _: (each.log_name, each.number) == (log_name, number) and not is_announced,
    )
    calibrations.store(db, board, [each for name, each in records.items() if each != stored.get(name)])


def _outline(history: History) -> list[tuple[str, str]]:
    return [(each.name, f"{each.constant_w_m2_per_v:.5g}") for each in history.intervals]


def coming_hardware(db: sqlite3.Connection, history: History) -> Hardware:
    """The latest, with any Rf or VREF that waits for the next contact."""
    requested = boards.requested_settings(db, history.board)
    return replace(history.latest.hardware, **{key: requested[key] for key in (RF, VREF) if key in requested})


def record_requested_circuit(
    db: sqlite3.Connection, board: str, log_name: str, revision: int, now_s: float
) -> None:
    """A requested Rf or VREF is a hardware change from this revision on, which is about to be written."""
    history = read_history(db, board)
    coming = coming_hardware(db, history)
    for kind in (RF, VREF):
        if (value := getattr(coming, kind)) != getattr(history.latest.hardware, kind):
            stamp_s = calibrations.next_stamp_s(calibrations.load(db, board).values(), now_s)
            name = configured_id(kind, log_name, revision)
            change = HardwareChange(name, kind, CONFIGURED, value, 0, log_name, revision)
            calibrations.store(db, board, [replace(change, applied_s=stamp_s, edited_s=stamp_s)])


def notices_to_write(db: sqlite3.Connection, board: str, log_name: str) -> list[str]:
    """One for each record whose latest edit this log of the board has not carried yet."""
    told = (notices.decode(each.get("notice", "")) for each in boards.revisions(db, board, log_name).values())
    edits = {(each.id, each.edited_s) for each in told if each}
    return [
        notices.encode(each)
        for each in calibrations.load(db, board).values()
        if each.edited_s
        and (each.id, each.edited_s) not in edits
        and each.withdrawn != ELSEWHERE
        and not getattr(each, "other_board", None)
    ]


def settings_to_write(db: sqlite3.Connection, board: str, held: Settings) -> list[Settings]:
    """The plain settings to change on a board that holds these, one revision after another. Often none."""
    history, revisions = read_history(db, board), boards.all_revisions(db, board)
    latest = replace(history.latest, hardware=coming_hardware(db, history))
    wanted = _lost_in_formatting(revisions) | boards.requested_settings(db, board)
    wanted |= {RF: latest.hardware.rf_ohm, VREF: latest.hardware.vref_uv}
    past = replay(revisions, calibrations.load(db, board))
    states = _calibration_states(history, latest, held, past, revisions[-1].log_name if revisions else None)
    if held | wanted == held and _gives_way(latest, held, wanted | states[-1], past, revisions):
        return []
    writes = []
    for state in states:
        if changes := {key: value for key, value in (wanted | state).items() if held[key] != value}:
            writes.append(changes)
            held = held | changes
    return writes


def withdrawals_to_tell(db: sqlite3.Connection, board: str, *, with_replaced: bool = False) -> list[str]:
    """Calibrations that have gone here, and that a reader of plain settings would still take to hold."""
    history = read_history(db, board)
    past = replay(boards.all_revisions(db, board), calibrations.load(db, board))
    own = {each.id for each in history.calibrations if each.record.source == OWN}
    return [
        each.id
        for each in history.calibrations
        if each.id in past.starts_s
        and (
            each.state == State.WITHDRAWN
            or (with_replaced and each.state == State.REPLACED and each.other in own)
        )
    ]


def _lost_in_formatting(revisions: Sequence[Revision]) -> Settings:
    if not revisions or revisions[-1].number:
        return {}
    return {key: each.values[key] for each in revisions if each.number for key in _KEPT_THROUGH_FORMATTING}


def _calibration_states(
    history: History, latest: Interval, held: Settings, past: BoardPast, log_name: str | None
) -> list[Settings]:
    """What the board should hold of its calibration, one revision after another."""
    if latest.calibration is None:
        return [_nominal_state(latest)]
    record = latest.calibration.record
    numbers = _numbers(latest.constant_w_m2_per_v, latest.dark_v)
    state = _identity(history, past, record.made_s) | numbers
    if held["calibration"] == record.id:
        if all(abs(held[key] - value) <= 1 + _ROUNDING * abs(value) for key, value in numbers.items()):
            state |= {key: held[key] for key in numbers}
        if record.source != OWN and record.id in past.starts_s and held["since_s"] < FIRST_TOMBSTONE_S:
            state |= {key: held[key] for key in ("since_s", "made_s")}  # those are for its maker to say
        return [state]
    if any(each.log_name == log_name for each in past.held.get(record.id, [])):
        return [state]
    if record.source == SETTINGS:
        return [{}]  # on a reformatted board it could undo what its maker has done since
    # A reader of plain settings knows a calibration by the numbers under which the board first holds it.
    return [state | _numbers(record.constant_w_m2_per_v, record.dark_v), state]


def _nominal_state(latest: Interval) -> Settings:
    since_s = round(max(latest.hardware.sensor_since_s, 0))
    state = _numbers(latest.constant_w_m2_per_v, latest.dark_v) | {"since_s": since_s, "made_s": since_s}
    if latest.hardware.sensor_type == "silicon":
        return state | {"calibration": NOMINAL_SILICON}
    return state | {"calibration": "", "constant_milli": 0}


def _identity(history: History, past: BoardPast, made_s: int) -> Settings:
    """A reader of plain settings ignores dates that have left the board, so those are not used again."""
    name = history.latest.name
    last_run = list(takewhile(lambda each: each.name == name, reversed(history.intervals)))
    since_s = round(max(last_run[-1].since_s, 0))
    while (name, since_s, made_s) in past.spent:
        made_s += 1
    return {"calibration": name, "since_s": since_s, "made_s": made_s}


def _numbers(constant_w_m2_per_v: float, dark_v: float) -> Settings:
    constant_milli = min(max(round(constant_w_m2_per_v * 1000), 1), LIMITS["constant_milli"][1])
    return {"constant_milli": constant_milli, "dark_uv": round(dark_v * 1e6)}


def _gives_way(
    latest: Interval, held: Settings, state: Settings, past: BoardPast, revisions: Sequence[Revision]
) -> bool:
    """Two computers that differ only over a detail must not undo each other's at every contact."""
    if latest.calibration is None:
        is_detail, attempts = held["calibration"] in NOMINAL_NAMES, 1
    else:
        is_detail = held["calibration"] == latest.name and latest.name in past.starts_s
        attempts = 2 if latest.calibration.record.source == OWN else 1  # its maker has the last word
    written = [
        each.values
        for each in revisions
        if each.written_here and each.log_name == revisions[-1].log_name and "notice" not in each.values
    ][-attempts:]
    has_insisted = len(written) == attempts and all(values | state == values for values in written)
    return is_detail and has_insisted and held["since_s"] < FIRST_TOMBSTONE_S
