"""From what is stored to validity intervals, as a pure function. Loads neither numpy nor pandas."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf

from pyranometer.archive.calibrations import (
    CEILING,
    CONFIGURED,
    CORRECTED,
    DARK,
    DATED,
    HERE,
    RF,
    SENSOR,
    SETTINGS,
    VREF,
    CalibrationRecord,
    HardwareChange,
    given_order,
)
from pyranometer.sensor.model import Hardware, History, Interval, ResolvedCalibration, State
from pyranometer.sensor.precedence import apply_precedence

SAME_TIME_S = 120  # a change that is dated by the board's records is known no better
MIN_BAD_SHARE = 0.05  # guessed: less of a calibration's period cannot have moved its constant

_Timeline = list[tuple[float, Hardware]]  # from when the board had each, the first from minus infinity


def resolve(calibrations: Sequence[CalibrationRecord], hardware_changes: Sequence[HardwareChange]) -> History:
    """Which calibration and hardware hold when. The order of the arguments' items does not matter."""
    withdrawn_here = {each.id for each in calibrations if each.withdrawn == HERE}
    records = [
        # One that left the board for another holds again when that other is withdrawn.
        replace(each, withdrawn="") if each.withdrawn != HERE and each.successor in withdrawn_here else each
        for each in sorted(calibrations, key=given_order)
    ]
    changes = _standing_changes(hardware_changes)
    timeline = _timeline(changes, [each for each in records if not (each.withdrawn or each.other_board)])
    sensors_s = sorted({hardware.sensor_since_s for _, hardware in timeline})
    resolved: dict[str, ResolvedCalibration] = {}
    takeovers: dict[float, ResolvedCalibration | None] = dict.fromkeys(sensors_s)
    for since_s, until_s in pairwise([*sensors_s, inf]):
        own = [_place(each, changes, timeline) for each in records if since_s <= each.sensor_s < until_s]
        circuits_s = {each.id: _circuit_since_s(each, timeline) for each in own}
        settled, starts = apply_precedence(own, circuits_s, since_s, until_s)
        resolved |= {each.id: each for each in settled}
        takeovers |= {_snapped_s(at_s, timeline, since_s, until_s): resolved[name] for at_s, name in starts}
    return History(_intervals(timeline, takeovers), [resolved[each.id] for each in records], changes)


def _standing_changes(changes: Sequence[HardwareChange]) -> list[HardwareChange]:
    """In order of time. The user's word on a value overrules what they then knew of that time and later."""

    def time_order(change: HardwareChange) -> tuple[object, ...]:
        return change.since_s, change.how == CONFIGURED, change.revision, given_order(change)

    standing = sorted((each for each in changes if not each.withdrawn), key=time_order)
    for stated in sorted(standing, key=given_order):
        if stated.kind == SENSOR or stated.how == CONFIGURED:
            continue
        known = [each for each in standing if each.kind == stated.kind and _was_known(each, stated)]
        overruled = [each for each in known if each.since_s >= stated.since_s]
        # A date for the latest value moves that change, be it to an earlier time or a later one.
        while stated.how == DATED and known and known[-1].value == stated.value:
            if (last := known.pop()).since_s or last.how != CONFIGURED:
                overruled.append(last)
        standing = [each for each in standing if each not in overruled]
    return standing


def _was_known(change: HardwareChange, stated: HardwareChange) -> bool:
    if change.how == CONFIGURED and change.log_name and change.log_name == stated.seen_log_name:
        return change.revision <= stated.seen_revision
    return given_order(change) < given_order(stated)


def _timeline(changes: Sequence[HardwareChange], calibrations: Sequence[CalibrationRecord]) -> _Timeline:
    """A sensor's type is the last that was stated of it, by a change or a calibration, else as before."""
    sensors = {each.since_s or -inf: each for each in changes if each.kind == SENSOR}
    sensors_s = sorted({-inf, *sensors})
    timeline, hardware = [], Hardware()
    for at_s in sorted({-inf, *(each.since_s or -inf for each in changes)}):
        for change in (each for each in changes if (each.since_s or -inf) == at_s):
            hardware = _changed(hardware, change)
        if at_s in sensors_s:
            until_s = next((each for each in sensors_s if each > at_s), inf)
            statements = [
                sensors.get(at_s),
                *(each for each in calibrations if at_s <= each.sensor_s < until_s),
            ]
            stated = sorted((each for each in statements if each and each.sensor_type), key=given_order)
            sensor_type = stated[-1].sensor_type if stated else None
            hardware = replace(hardware, sensor_since_s=at_s, sensor_type=sensor_type or hardware.sensor_type)
        timeline.append((at_s, hardware))
    return timeline


def _changed(hardware: Hardware, change: HardwareChange) -> Hardware:
    if change.kind == RF:
        return replace(hardware, rf_ohm=change.value)
    if change.kind == VREF:
        return replace(hardware, vref_uv=change.value)
    if change.kind == DARK:
        return replace(hardware, dark_v=change.value / 1e6)
    if change.kind == CEILING:
        return replace(hardware, ceiling_v=change.value / 1e6)
    return hardware


def _hardware_at(timeline: _Timeline, time_s: float) -> Hardware:
    return next(hardware for since_s, hardware in reversed(timeline) if since_s <= time_s)


def _place(
    record: CalibrationRecord, changes: Sequence[HardwareChange], timeline: _Timeline
) -> ResolvedCalibration:
    """Finds its sensor and circuit, and any reason why it cannot be used at all."""
    sensor_since_s = _hardware_at(timeline, record.sensor_s).sensor_since_s
    until_s = min(
        (each.sensor_since_s for _, each in timeline if each.sensor_since_s > sensor_since_s), default=inf
    )
    rf_ohm, vref_uv = (_value_for(record, kind, changes) for kind in (RF, VREF))
    placed = ResolvedCalibration(record, rf_ohm, vref_uv, sensor_since_s)
    if record.withdrawn:
        return replace(
            placed, state=State.WITHDRAWN if record.withdrawn == HERE else State.WITHDRAWN_ELSEWHERE
        )
    if record.other_board:
        return replace(placed, state=State.OTHER_BOARD, other=record.other_board)
    length_s = sum(each.end_s - each.start_s for each in record.periods)
    if record.source == SETTINGS or not length_s:  # plain settings do not tell the period
        return placed
    if any(each.middle_s < sensor_since_s for each in record.periods):
        return replace(placed, state=State.TWO_SENSORS)
    other_share = 1 - sum(each.overlap_s(sensor_since_s, until_s) for each in record.periods) / length_s
    return replace(placed, other_sensor_share=other_share if other_share >= MIN_BAD_SHARE else 0.0)


def _value_for(record: CalibrationRecord, kind: str, changes: Sequence[HardwareChange]) -> int:
    """The Rf or VREF that a calibration is for, which may be better known now than when it was given."""
    assumed = getattr(record, kind)
    if record.circuit_s is None:
        return assumed
    default = HardwareChange("", kind, CONFIGURED, getattr(Hardware(), kind))
    alike = [default, *(each for each in changes if each.kind == kind)]
    then = [each for each in alike if each.since_s <= max(record.circuit_s, 0)][-1]
    if then.how == CORRECTED:
        return then.value
    if not record.periods:  # a typed constant is for the value that its user had in mind, if that ever held
        first = [each for each in alike if not each.since_s][-1]
        ever_held = [first.value, *(each.value for each in alike if each.since_s)]
        return assumed if assumed in ever_held else then.value
    # Plain settings give only a rough time, and a change before the first record has none.
    is_unsure = record.source == SETTINGS or (then is not default and not then.since_s)
    return assumed if is_unsure and then.how == CONFIGURED else then.value


def _circuit_since_s(calibration: ResolvedCalibration, timeline: _Timeline) -> float:
    """Since when the board had the circuit that it is for, or infinity if it then had another."""
    since_s = inf
    for at_s, hardware in timeline:
        if at_s <= calibration.record.sensor_s:
            since_s = (
                min(since_s, at_s) if hardware.circuit == (calibration.rf_ohm, calibration.vref_uv) else inf
            )
    return since_s


def _snapped_s(at_s: float, timeline: _Timeline, since_s: float, until_s: float) -> float:
    """A calibration that starts as the circuit changes starts with that change."""
    changes_s = [each for (_, old), (each, new) in pairwise(timeline) if old.circuit != new.circuit]
    near_s = [each for each in changes_s if since_s < each < until_s and abs(each - at_s) <= SAME_TIME_S]
    return near_s[0] if near_s and at_s > since_s else at_s


def _intervals(timeline: _Timeline, takeovers: dict[float, ResolvedCalibration | None]) -> list[Interval]:
    intervals: list[Interval] = []
    calibration = None
    for since_s, until_s in pairwise(sorted({*takeovers, *(at_s for at_s, _ in timeline), inf})):
        hardware, calibration = _hardware_at(timeline, since_s), takeovers.get(since_s, calibration)
        if intervals and (intervals[-1].hardware, intervals[-1].calibration) == (hardware, calibration):
            since_s = intervals.pop().since_s
        intervals.append(Interval(since_s, until_s, hardware, calibration))
    return intervals
