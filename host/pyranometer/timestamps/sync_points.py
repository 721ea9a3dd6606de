"""Dating runs from their sync points and the user's overrides, when some of those may be wrong."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from math import inf

from pyranometer.archive.runs import Run, SyncPoint
from pyranometer.timestamps import drift
from pyranometer.timestamps.dated_run import HOST, RTC, DatedRun
from pyranometer.timestamps.drift import CRYSTAL_TOLERANCE
from pyranometer.timestamps.solar_check import SolarCheck
from pyranometer_firmware.codec import RECORD_S, RTC_CLOCK, TRUSTED_CLOCK
from pyranometer_firmware.ds3231 import AGREEMENT_S

_MAX_OVERRIDE_MOVE_S = 1800  # guessed: a start from memory that overlaps by no more is moved clear
# A DS3231 that is set gives a sync point within seconds, which is saved with the next record.
_RTC_SHOWS_WITHIN_S = 2 * RECORD_S


@dataclass(eq=False)
class _Timing:
    """One time for a run: from sync points that agree, or with none, from the user's override."""

    index: int  # of the run
    points: list[SyncPoint]
    dated: DatedRun
    powered_before_s: int  # the length of all earlier runs
    leeway_s: float = 0  # how much later it may have begun, where only its date is given

    def points_of(self, clock: int) -> list[SyncPoint]:
        return [point for point in self.points if point.clock == clock]


def date_from_clocks(runs: Sequence[Run], sun: SolarCheck) -> tuple[list[DatedRun], float]:
    """Each run, dated if it has sync points or an override that fit those of the other runs.

    Also returns the board's usual rate, in true seconds for each of its own.
    """
    runs, corrections_s = _with_rtc_corrected(runs, sun)
    ignored: set[int] = set()
    while True:
        accepted = {each.index: each for each in _accepted(_timings(runs, ignored, sun), sun)}
        refused = {index for index, run in enumerate(runs) if run.override_s and index not in accepted}
        if refused <= ignored:
            break
        ignored |= refused  # and those runs' own sync points count again

    rate = drift.usual_rate([each.dated for each in accepted.values()])
    result = []
    for index, run in enumerate(runs):
        dated, chosen = DatedRun(run, is_override_ignored=index in ignored), accepted.get(index)
        if chosen and not chosen.leeway_s:
            dated.place(chosen.dated.source, chosen.dated.breakpoints[1:-1], rate)
            drift.follow_the_sun(dated, rate, sun.rate)
        if not dated.override_s:
            dated.has_clock_conflict = len(chosen.points if chosen else []) < len(run.sync_points)
            dated.rtc_correction_s = corrections_s.get(index, 0) if chosen else 0
        result.append(dated)
    _move_overrides_clear(result)
    return result, rate


def _timings(runs: Sequence[Run], ignored: set[int], sun: SolarCheck) -> list[_Timing]:
    """`ignored` are the indices of the runs whose overrides do not count."""
    timings = []
    before_s = accumulate((run.length_s for run in runs), initial=0)
    for index, (run, powered_s) in enumerate(zip(runs, before_s, strict=False)):
        if run.override_s and index not in ignored:
            earliest_s, latest_s = run.override_s
            dated = DatedRun(run)
            dated.start_at(HOST, earliest_s)
            timings.append(_Timing(index, [], dated, powered_s, latest_s - earliest_s))
        else:
            groups = drift.agreeing_groups(run, sun.rate)
            timings += [_Timing(index, points, _dated_by(run, points), powered_s) for points in groups]
    return timings


def _dated_by(run: Run, points: Sequence[SyncPoint]) -> DatedRun:
    dated = DatedRun(run)
    source = RTC if all(point.clock == RTC_CLOCK for point in points) else HOST
    dated.place(source, drift.steady_breakpoints(points))
    return dated


def _accepted(timings: list[_Timing], sun: SolarCheck) -> list[_Timing]:
    accepted = _accept_in_turn(timings)
    if len(accepted) == len(timings):
        return accepted
    return _accept_in_turn(sorted(timings, key=lambda each: _precedence(each, sun)))


def _precedence(timing: _Timing, sun: SolarCheck) -> tuple[int, int]:
    """Lowest first: the latest clock that the user trusted, then what the sun agrees with, then the earliest.

    An override gives way to any clock that the sun does not contradict.
    """
    if trusted := timing.points_of(TRUSTED_CLOCK):
        return -1 - timing.index, -trusted[-1].uptime_s
    agrees = None if timing.leeway_s else sun.agrees_with(timing.dated)
    ranks = {True: 0, None: 1, False: 4} if timing.points else {True: 2, None: 3, False: 5}
    return ranks[agrees], timing.index


def _accept_in_turn(timings: list[_Timing]) -> list[_Timing]:
    """Takes each timing that keeps the runs in order with those already taken."""
    accepted: list[_Timing] = []
    for new in timings:
        at = bisect(accepted, new.index, key=lambda each: each.index)
        earlier = _nearest(accepted, range(at - 1, -1, -1))
        later = _nearest(accepted, range(at, len(accepted)))
        if all(_in_order(each, new) for each in earlier) and all(_in_order(new, each) for each in later):
            accepted.insert(at, new)
    return accepted


def _nearest(accepted: list[_Timing], positions: range) -> list[_Timing]:
    """The timings up to the first from a clock. Overrides are looser, and must not hide that one."""
    found = []
    for position in positions:
        found.append(accepted[position])
        if accepted[position].points:
            break
    return found


def _in_order(earlier: _Timing, later: _Timing) -> bool:
    """Whether the one ends early enough to leave room for the runs between them."""
    between_s = later.powered_before_s - earlier.powered_before_s - earlier.dated.run.length_s
    overlap_s = earlier.dated.span_s[1] + between_s - later.dated.span_s[0] - later.leeway_s
    drift_s = CRYSTAL_TOLERANCE * (earlier.dated.run.length_s + between_s + later.dated.run.length_s)
    is_typed = any(not (each.points or each.leeway_s) for each in (earlier, later))
    slack_s = _MAX_OVERRIDE_MOVE_S if is_typed else AGREEMENT_S
    return earlier.index < later.index and overlap_s <= drift_s + slack_s


def _move_overrides_clear(runs: Sequence[DatedRun]) -> None:
    """A start from memory may be minutes out, and no two runs may share one minute."""
    for direction in (1, -1):
        limit_s = -direction * inf  # the nearest time that the runs so far leave free
        for dated in runs[::direction]:
            if not dated.is_dated:
                limit_s += direction * dated.run.length_s * (1 - CRYSTAL_TOLERANCE)
                continue
            near_s, far_s = dated.span_s[::direction]
            overlap_s = direction * (limit_s - near_s)
            if dated.override_s and overlap_s > 0:
                dated.move_override(direction * overlap_s)
                far_s += direction * overlap_s
            limit_s = far_s


def _with_rtc_corrected(runs: Sequence[Run], sun: SolarCheck) -> tuple[list[Run], dict[int, int]]:
    """The runs with a wrongly set DS3231's times put right, and the correction for each run's index.

    The chip keeps the error of the computer that set it. So where a better clock overrules it in one run,
    the same correction holds in every run from that setting until the next.
    """
    timings = _timings(runs, set(range(len(runs))), sun)
    by_run: dict[int, list[_Timing]] = {}
    for timing in timings:
        by_run.setdefault(timing.index, []).append(timing)
    corrections_s = {}
    # The latest first, as the clock that overruled an earlier setting may itself have been wrong.
    for setting in reversed(_rtc_settings(list(by_run.values()))):
        error_s = _rtc_error_s(setting, by_run, sun)
        if abs(error_s) > AGREEMENT_S and not _sun_forbids(setting, -error_s, sun):
            for timing in setting:
                timing.points = _shifted(timing.points, -error_s)
                timing.dated = _dated_by(timing.dated.run, timing.points)
                corrections_s[timing.index] = -error_s
    corrected = list(runs)
    for index in corrections_s:
        points = sorted(point for timing in by_run[index] for point in timing.points)
        corrected[index] = replace(runs[index], sync_points=points)
    return corrected, corrections_s


def _rtc_settings(rivals_by_run: list[list[_Timing]]) -> list[list[_Timing]]:
    """For each time that the DS3231 was set anew, the timings that go by that setting, in order."""
    settings: list[list[_Timing]] = []
    setting: list[_Timing] = []
    for rivals in rivals_by_run:
        setting_of: dict[_Timing, list[_Timing]] = {}
        for point, timing in _rtc_events(rivals):
            if timing not in setting_of:
                # It kept its time through the cut if it spoke first, and did not go back.
                spoke_first = not setting_of and point.clock == RTC_CLOCK and point == timing.points[0]
                if not (spoke_first and setting and point.unix_s >= setting[-1].points[-1].unix_s):
                    setting = []
                    settings.append(setting)
                setting.append(timing)
                setting_of[timing] = setting
            setting = setting_of[timing]
    return settings


def _rtc_events(rivals: list[_Timing]) -> list[tuple[SyncPoint, _Timing]]:
    """In order, the sync points of one run at which the DS3231 was read, or may have been set unseen."""
    events = [(point, each) for each in rivals for point in each.points]
    events.sort(key=lambda event: event[0].uptime_s)
    (first, _), run = events[0], rivals[0].dated.run
    was_read = any(point.clock == RTC_CLOCK for point, _ in events)
    was_cut_at_once = not was_read and run.length_s - first.uptime_s <= _RTC_SHOWS_WITHIN_S
    return [
        (point, each)
        for point, each in events
        if point.clock in (RTC_CLOCK, TRUSTED_CLOCK) or (was_cut_at_once and point == first)
    ]


def _rtc_error_s(setting: list[_Timing], by_run: dict[int, list[_Timing]], sun: SolarCheck) -> int:
    """How far it was ahead in the last run in which a computer's clock takes precedence over it, or 0."""
    if not any(timing.points_of(RTC_CLOCK) for timing in setting):
        return 0
    for timing in reversed(setting):
        rivals = by_run[timing.index]
        best = min(rivals, key=lambda each: _precedence(each, sun)) if len(rivals) > 1 else timing
        if best is not timing and best.dated.source == HOST:
            point = (best.points_of(TRUSTED_CLOCK) or best.points)[-1]
            nearest = min(timing.points, key=lambda each: abs(each.uptime_s - point.uptime_s))
            return nearest.start_s - point.start_s
    return 0


def _sun_forbids(setting: list[_Timing], correction_s: int, sun: SolarCheck) -> bool:
    """Whether the longest run agrees with the sun as it is, and would not once corrected.

    So a laptop in the wrong zone that is trusted by mistake spoils only the run in which it was.
    """
    longest = max(setting, key=lambda each: each.dated.run.records)
    corrected = _dated_by(longest.dated.run, _shifted(longest.points, correction_s))
    return sun.agrees_with(corrected) is False and sun.agrees_with(longest.dated) is True


def _shifted(points: Sequence[SyncPoint], by_s: int) -> list[SyncPoint]:
    return [point._replace(unix_s=point.unix_s + by_s) for point in points]
