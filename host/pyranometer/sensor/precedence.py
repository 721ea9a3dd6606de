"""Which calibration of one sensor replaces or follows which. docs/reference/calibration-history.md has the
table, and tests/sensor/test_precedence.py a case for each row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf, isclose

from pyranometer.archive.calibrations import SETTINGS, CalibrationRecord, given_order
from pyranometer.sensor.model import METHODS, REFERENCE_RANK, ResolvedCalibration, State
from pyranometer.times import DAY_S

MIN_OVERLAP_S = 3600  # periods that only touch are two calibrations, not one made again


@dataclass(eq=False)
class _Candidate:
    calibration: ResolvedCalibration
    start_s: float
    is_fixed: bool  # else it may reach back, to the first record or to a change of circuit
    state: State = State.UNUSED
    beaten_by: "_Candidate | None" = None

    @property
    def record(self) -> CalibrationRecord:
        return self.calibration.record

    @property
    def has_given_start(self) -> bool:
        """Plain settings tell where one starts, but not whether the user said so."""
        return self.record.since_s is not None and self.record.source != SETTINGS

    @property
    def rank(self) -> int | None:
        return METHODS[self.record.method].rank


def apply_precedence(
    calibrations: Sequence[ResolvedCalibration],
    circuits_s: Mapping[str, float],
    since_s: float,
    until_s: float,
) -> tuple[list[ResolvedCalibration], list[tuple[float, str]]]:
    """Each calibration with its state, and the times at which one takes over, with its id.

    Args:
        calibrations: Of one sensor, in the order in which they were given.
        circuits_s: For each, since when the board had the circuit that it is for.
        since_s, until_s: When the board had that sensor.
    """
    candidates: list[_Candidate] = []
    for each in calibrations:
        if each.state == State.UNUSED:
            given_s = each.record.since_s
            new = _Candidate(each, each.record.start_s if given_s is None else given_s, given_s is not None)
            _compete(new, candidates)
            candidates.append(new)
    standing = [each for each in candidates if each.beaten_by is None]
    _reach_back(standing, circuits_s)
    takeovers = _takeovers(standing, since_s, until_s)

    governing = list(dict.fromkeys(each for _, each in takeovers))
    undated = [each for each in candidates if not each.record.made_s]
    settled = {each.id: each for each in calibrations}
    for candidate in candidates:
        state = State.GOVERNS if candidate in governing else candidate.state
        other = candidate.beaten_by.record.id if candidate.beaten_by else ""
        settled[candidate.record.id] = replace(candidate.calibration, state=state, other=other)
    for earlier, later in pairwise(dict.fromkeys(undated + governing)):
        drift_pct = 100 * (later.calibration.gain_w_m2_per_a / earlier.calibration.gain_w_m2_per_a - 1)
        settled[later.record.id] = replace(settled[later.record.id], drift_pct=drift_pct)
    return list(settled.values()), [(at_s, each.record.id) for at_s, each in takeovers]


def _compete(new: _Candidate, earlier: Sequence[_Candidate]) -> None:
    """Settles a calibration against those that were given before it."""
    standing = [each for each in earlier if each.beaten_by is None]
    if better := [each for each in standing if _outranks(each, new)]:
        new.state, new.beaten_by = State.OUTRANKED, better[-1]
        return
    for old in standing:
        if _outranks(new, old):
            old.state, old.beaten_by = State.OUTRANKED, new
        elif _replaces(new, old):
            _take_place(new, old)
            _release_members(new, [each for each in earlier if each.beaten_by is old])


def _outranks(one: _Candidate, other: _Candidate) -> bool:
    """A better method prevails, but for any time before the start that the user gave it."""
    if one.rank is None or other.rank is None or one.rank <= other.rank:
        return False
    return one.record.since_s is None or one.record.since_s <= other.start_s


def _replaces(new: _Candidate, old: _Candidate) -> bool:
    """Whether the new one was meant in the old one's place, and not to follow it."""
    mine, theirs = new.record, old.record
    if not (mine.made_s and theirs.made_s):
        return False
    if mine.periods and theirs.periods:
        overlaps_s = (one.overlap_s(two.start_s, two.end_s) for one in mine.periods for two in theirs.periods)
        return new.rank == old.rank and max(overlaps_s) > MIN_OVERLAP_S
    if any(each.rank is not None and each.rank < REFERENCE_RANK for each in (new, old)):
        return mine.since_s is None  # a typed constant, and one made with no reference: the last word holds
    if mine.periods:
        return old.start_s >= mine.start_s  # the typed constant stood in until this was measured
    is_same_day = abs(mine.made_s - theirs.made_s) < DAY_S
    is_same_circuit = all(
        getattr(new.calibration, key) == getattr(old.calibration, key) for key in ("rf_ohm", "vref_uv")
    )
    return not theirs.periods and mine.since_s is None and is_same_day and is_same_circuit


def _take_place(new: _Candidate, old: _Candidate) -> None:
    old.state, old.beaten_by = State.POOLED if _is_member(old.record, new.record) else State.REPLACED, new
    if not new.has_given_start and (old.start_s <= new.start_s or not old.is_fixed):
        new.start_s, new.is_fixed = min(new.start_s, old.start_s), old.is_fixed


def _release_members(new: _Candidate, beaten: Sequence[_Candidate]) -> None:
    """The members of a replaced pool were no mistakes, so those that are not made anew stand again."""
    for member in (each for each in beaten if each.state == State.POOLED):
        member.state, member.beaten_by = State.UNUSED, None
        if _replaces(new, member):
            _take_place(new, member)
        elif not new.has_given_start:
            new.start_s, new.is_fixed = new.record.start_s, False


def _is_member(record: CalibrationRecord, pool: CalibrationRecord) -> bool:
    def is_in_pool(end_s: int, constant: float | None) -> bool:
        # A notice does not tell each period's constant.
        return any(
            end_s == each.end_s and (not (constant and theirs) or isclose(constant, theirs, rel_tol=1e-6))
            for each in pool.periods
            for theirs in [each.constant_w_m2_per_v]
        )

    own = record.periods
    return (
        len(pool.periods) > 1 and bool(own) and all(is_in_pool(end_s, constant) for _, end_s, constant in own)
    )


def _reach_back(standing: Sequence[_Candidate], circuits_s: Mapping[str, float]) -> None:
    """The earliest holds from the first record, and the first for a new circuit from when that was fitted."""
    starts_s = {each: each.start_s for each in standing if each.record.made_s}
    for candidate in (each for each in starts_s if not each.is_fixed):
        order = given_order(candidate.record)
        before_s = [
            max(other.record.start_s, start_s)
            for other, start_s in starts_s.items()
            if (start_s, given_order(other.record)) < (candidate.start_s, order)
            # A start that the user gives to a later calibration takes nothing from the time before it.
            and not (other.is_fixed and given_order(other.record) > order)
        ]
        if not before_s:
            candidate.start_s = -inf
        elif max(before_s) < circuits_s[candidate.record.id] < candidate.start_s:
            candidate.start_s = circuits_s[candidate.record.id]


def _takeovers(
    standing: Sequence[_Candidate], since_s: float, until_s: float
) -> list[tuple[float, _Candidate]]:
    holders: dict[float, _Candidate] = {}
    # Of two that start together, the later given wins; but one without a date gives way to any other.
    for candidate in sorted(standing, key=lambda each: bool(each.record.made_s)):
        holders[candidate.start_s if candidate.start_s > max(since_s, 0) else since_s] = candidate
    for pool in standing:
        # A pool takes over again at each of its periods, from any older one that came between.
        for start_s, _, _ in pool.record.periods[1:]:
            holder = holders.get(max((at_s for at_s in holders if at_s <= start_s), default=-inf))
            if holder and start_s > pool.start_s and given_order(holder.record) < given_order(pool.record):
                holders[start_s] = pool
    return [(at_s, holders[at_s]) for at_s in sorted(holders) if at_s < until_s]
