"""Reading revisions that come with no notice: those of releases 1.0.0 and 1.1.0, or on their firmware.

Such a board holds only the calibration that starts last. So when it comes to hold one that starts no later
than another which it held before, that other has been withdrawn or replaced. docs/formats.md has the rest.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple
from zlib import crc32

from pyranometer.archive.boards import NOMINAL_SILICON, Revision, Settings
from pyranometer.archive.calibrations import (
    CONFIGURED,
    CORRECTED,
    DARK,
    DATED,
    ELSEWHERE,
    HERE,
    RF,
    SENSOR,
    SETTINGS,
    VREF,
    CalibrationRecord,
    HardwareChange,
    MeasuredPeriod,
    Record,
    calibrations_in,
    configured_id,
    next_stamp_s,
    sensor_id,
)
from pyranometer.times import DAY_S
from pyranometer_firmware.settings import DEFAULTS

NOMINAL_NAMES = ("", NOMINAL_SILICON)
FIRST_TOMBSTONE_S = 1 << 32

_ASSUMED_PERIOD_S = 3 * DAY_S  # guessed: the settings tell only when a calibration's period ended


class SyncEvent(NamedTuple):
    """A calibration or a replaced part came onto the board, or left it."""

    revision: Revision
    id: str
    stands: bool
    successor: str | None = None


@dataclass
class BoardPast:
    held: dict[str, list[Revision]] = field(default_factory=dict)  # the revisions of each calibration
    starts_s: dict[str, int] = field(default_factory=dict)  # of each that has not left
    # An id, `since_s` and `made_s` that have left the board. Release 1.0.0 writes such back unasked.
    spent: set[tuple[str, int, int]] = field(default_factory=set)
    events: list[SyncEvent] = field(default_factory=list)


def tombstone_s(calibration_id: str) -> int:
    """The `since_s` of a passing revision which says that this calibration is withdrawn."""
    return FIRST_TOMBSTONE_S + crc32(calibration_id.encode())


def replay(revisions: Sequence[Revision], records: Mapping[str, Record]) -> BoardPast:
    past, names = BoardPast(), _names(revisions, records)
    for _, of_one_log in groupby(revisions, key=lambda each: each.log_name):
        is_blank = True  # a reformatted board has lost its calibration, which withdraws nothing
        for revision in of_one_log:
            values = revision.values
            if values["since_s"] >= FIRST_TOMBSTONE_S:
                for name in [each for each in past.starts_s if tombstone_s(each) == values["since_s"]]:
                    _leave(past, name, revision)
                continue
            name = names.get(values["calibration"], "")
            is_blank = is_blank and not (name or values["since_s"] or values["made_s"])
            if not is_blank and (name, values["since_s"], values["made_s"]) not in past.spent:
                _take(past, name, revision)
    return past


def _names(revisions: Sequence[Revision], records: Mapping[str, Record]) -> dict[str, str]:
    """One id for each calibration. Release 1.0.0 gave a file a new one each time that it was applied."""
    by_numbers = {
        (round(each.constant_w_m2_per_v * 1000), round(each.dark_v * 1e6), each.made_s): each.id
        for each in calibrations_in(records.values())
    }
    names = {name: name for name in records}
    for values in (each.values for each in revisions):
        if (name := values["calibration"]) not in (*names, *NOMINAL_NAMES):
            names[name] = by_numbers.setdefault(
                (values["constant_milli"], values[DARK], values["made_s"]), name
            )
    return names


def _take(past: BoardPast, name: str, revision: Revision) -> None:
    since_s, made_s = revision.values["since_s"], revision.values["made_s"]
    successor = name if name and name not in past.held else None
    if name:
        past.held.setdefault(name, []).append(revision)
    elif since_s:
        name = sensor_id(since_s)
    elif again := [each for each, held in past.held.items() if held[0].values["made_s"] + 1 == made_s]:
        name = again[-1]
        since_s = past.held[name][-1].values["since_s"]
    if name:
        if name not in past.starts_s:
            past.events.append(SyncEvent(revision, name, stands=True))
        past.starts_s[name] = since_s
    for other, start_s in list(past.starts_s.items()):
        # A replaced part stays under the calibration that starts with it.
        if other != name and (start_s >= since_s if other in past.held else start_s > since_s):
            _leave(past, other, revision, successor)


def _leave(past: BoardPast, name: str, revision: Revision, successor: str | None = None) -> None:
    start_s = past.starts_s.pop(name)
    past.events.append(SyncEvent(revision, name, False, successor))
    # One that a new calibration only covers comes back under the same dates, if that is withdrawn.
    if name in past.held and not (successor and past.starts_s[successor] == start_s):
        past.spent.add((name, start_s, past.held[name][-1].values["made_s"]))


def read_plain_settings(
    records: dict[str, Record], revisions: Sequence[Revision], is_news: Callable[[Revision, str], bool]
) -> None:
    """Brings `records` up to date. `is_news` says whether to heed a revision about the record with an id."""
    past = replay(revisions, records)
    for before, revision in zip([None, *revisions], revisions, strict=False):
        for change in _hardware_changes(before, revision, records):
            if is_news(revision, change.id):
                records[change.id] = replace(change, applied_s=next_stamp_s(records.values()))
        for event in (each for each in past.events if each.revision is revision):
            _apply_event(records, event, past, is_news(revision, event.id))
    for name, held in past.held.items():
        known = records[name]
        if isinstance(known, CalibrationRecord) and known.source == SETTINGS and is_news(held[-1], name):
            learnt = _calibration(name, held)
            records[name] = replace(known, since_s=learnt.since_s, rf_ohm=learnt.rf_ohm)


def _apply_event(records: dict[str, Record], event: SyncEvent, past: BoardPast, is_news: bool) -> None:
    record, stamp_s = records.get(event.id), next_stamp_s(records.values())
    if record is None and event.id in past.held:
        records[event.id] = replace(_calibration(event.id, past.held[event.id]), applied_s=stamp_s)
    elif not is_news:
        return
    elif record is None:
        if event.stands:
            records[event.id] = replace(_sensor(event.revision.values), applied_s=stamp_s)
    elif event.stands and record.withdrawn:
        records[event.id] = replace(record, withdrawn="", applied_s=stamp_s)
    elif not event.stands and record.withdrawn != HERE:
        if isinstance(record, CalibrationRecord):
            records[event.id] = replace(record, withdrawn=ELSEWHERE, successor=event.successor)
        elif record.source == SETTINGS:
            records[event.id] = replace(record, withdrawn=ELSEWHERE)


def _calibration(name: str, held: Sequence[Revision]) -> CalibrationRecord:
    first = held[0].values
    constant, made_s, since_s = first["constant_milli"] / 1000, first["made_s"], held[-1].values["since_s"]
    # A measured one ends on a whole minute. A typed one is made at any second, or starts when it is made.
    periods: tuple[MeasuredPeriod, ...] = ()
    if made_s and made_s % 60 == 0 and first["since_s"] != made_s:
        start_s = made_s - _ASSUMED_PERIOD_S
        periods = (
            MeasuredPeriod(first["since_s"] if start_s < first["since_s"] < made_s else start_s, made_s),
        )
    return CalibrationRecord(
        name,
        "reference" if periods else "typed",
        constant,
        first[DARK] / 1e6,
        _original_rf_ohm(held),
        first[VREF],
        made_s,
        periods=periods,
        since_s=since_s or None,
        sensor_s=max(periods[0].middle_s if periods else made_s, first["since_s"]),
        circuit_s=periods[0].middle_s if periods else made_s,
        source=SETTINGS,
    )


def _original_rf_ohm(held: Sequence[Revision]) -> int:
    """A board first holds a constant as it was made, then scaled to its own Rf, which shows from which."""
    first = held[0].values
    scaled = [each.values for each in held if each.values["constant_milli"] != first["constant_milli"]]
    if not scaled:
        return first[RF]
    return round(scaled[-1][RF] * scaled[-1]["constant_milli"] / first["constant_milli"])


def _sensor(values: Settings) -> HardwareChange:
    since_s = values["since_s"]
    is_silicon = values["calibration"] == NOMINAL_SILICON
    return HardwareChange(
        sensor_id(since_s),
        SENSOR,
        DATED,
        since_s=since_s,
        sensor_type="silicon" if is_silicon else "visible",
        source=SETTINGS,
    )


def _hardware_changes(
    before: Revision | None, revision: Revision, records: Mapping[str, Record]
) -> list[HardwareChange]:
    """A new log starts from the defaults, which says nothing of what is soldered to the board."""
    is_first = before is None or before.log_name != revision.log_name
    old, new = DEFAULTS if is_first or before is None else before.values, revision.values
    number = 0 if is_first else revision.number
    changes = [
        HardwareChange(
            configured_id(kind, revision.log_name, number),
            kind,
            CONFIGURED,
            new[kind],
            log_name=revision.log_name,
            revision=number,
            source=SETTINGS,
        )
        for kind in (RF, VREF)
        if new[kind] != old[kind]
    ]
    if new["calibration"] in NOMINAL_NAMES and new["since_s"] < FIRST_TOMBSTONE_S:
        if new[DARK] != old[DARK] and (new[DARK] != DEFAULTS[DARK] or old["calibration"] in NOMINAL_NAMES):
            changes.append(HardwareChange(DARK, DARK, CORRECTED, new[DARK], source=SETTINGS))
        if new["calibration"] != old["calibration"] and NOMINAL_SILICON in (
            new["calibration"],
            old["calibration"],
        ):
            changes.append(_sensor(new))
    return [each for each in changes if records.get(each.id, each).source == SETTINGS]
