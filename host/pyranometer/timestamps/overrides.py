"""The user's manual override of a run's start, which is taken unless it cannot be true."""

import sqlite3
import time
from dataclasses import dataclass

from pyranometer.archive.runs import store_override
from pyranometer.errors import PyranometerError
from pyranometer.times import DAY_S, show_duration, show_instant
from pyranometer.timestamps.dated_run import SUN, DatedRun
from pyranometer.timestamps.messages import name_runs
from pyranometer.timestamps.solar_check import SolarCheck
from pyranometer.timestamps.timeline import dated_runs
from pyranometer_firmware.codec import RECORD_S

_NOTABLE_MOVE_S = 900  # guessed


@dataclass(frozen=True)
class OverrideOutcome:
    dated: DatedRun
    gained: list[DatedRun]  # other runs that now have a date, or a surer one
    warnings: list[str]


def set_start(
    db: sqlite3.Connection, board: str, run_id: int, override_s: tuple[int, int] | None
) -> OverrideOutcome:
    """Stores the earliest and latest Unix times of a run's start, or with None takes them back.

    Call it inside a transaction: it raises `PyranometerError` after writing, if runs would overlap.
    """
    store_override(db, board, run_id, None)
    before = dated_runs(db, board)
    store_override(db, board, run_id, override_s)
    after = dated_runs(db, board)
    index = next(index for index, dated in enumerate(after) if dated.run.id == run_id)
    others = [pair for pair in zip(before, after, strict=True) if pair[0].run.id != run_id]
    gained = [new for old, new in others if _sureness(new) > _sureness(old)]
    lost = [new for old, new in others if old.is_dated and not new.is_dated]
    if override_s is None:
        return OverrideOutcome(after[index], gained, [])
    if any(_is_overruled(new) > _is_overruled(old) for old, new in zip(before, after, strict=True)):
        raise PyranometerError(_explain_overlap(board, before, index))
    if not after[index].is_dated and not gained:
        raise PyranometerError(
            "The sun cannot find this run's time of day on that date. "
            "Check the date, or give the time too, as in 2026-03-01T14:30+01:00."
        )
    return OverrideOutcome(
        after[index], gained, _warnings(SolarCheck(db, board), before[index], after[index], lost)
    )


def _sureness(dated: DatedRun) -> tuple[bool, int]:
    return dated.is_dated, -dated.date_uncertainty_days


def _is_overruled(dated: DatedRun) -> bool:
    lost_its_clock = dated.has_clock_conflict and dated.run.override_s is None and not _is_fixed(dated)
    return dated.is_override_ignored or dated.override_moved_s > RECORD_S or lost_its_clock


def _is_fixed(dated: DatedRun) -> bool:
    return (dated.is_dated and dated.source != SUN) or dated.override_s is not None


def _explain_overlap(board: str, runs: list[DatedRun], index: int) -> str:
    """Names the nearest runs whose times do not depend on this one, and the room that they leave."""
    limits, needed_s = [], 0
    for dated in reversed(runs[:index]):
        if _is_fixed(dated):
            end_s = dated.span_s[1] if dated.is_dated else dated.between_s[0] + dated.run.length_s
            limits.append(f"after {show_instant(end_s + needed_s)}, to follow run {dated.run.id}")
            break
        needed_s += dated.run.length_s
    needed_s = runs[index].run.length_s
    for dated in runs[index + 1 :]:
        if _is_fixed(dated):
            start_s = dated.span_s[0] if dated.is_dated else dated.between_s[1] - dated.run.length_s
            limits.append(f"before {show_instant(start_s - needed_s)}, to end before run {dated.run.id}")
            break
        needed_s += dated.run.length_s
    return (
        f"That would overlap another run. Run {runs[index].run.id} must begin {', and '.join(limits)}. "
        f"Check the date and its zone. If the other run is the wrong one, date that first: "
        f"see `pyranometer runs {board}`."
    )


def _warnings(sun: SolarCheck, old: DatedRun, new: DatedRun, lost: list[DatedRun]) -> list[str]:
    warnings = []
    if new.is_dated and new.source != SUN and sun.agrees_with(new) is False:
        warnings.append(
            "With this start, the run's dawns and dusks do not fall where the station's sun puts them. "
            "Check the time and its zone, or give the date alone."
        )
    if new.is_dated and new.span_s[1] > time.time() + DAY_S:
        warnings.append("With this start, the run ends in the future. Check the year.")
    if old.is_dated and new.is_dated:
        moved_s = abs(new.unix_s(0) - old.unix_s(0))
        if moved_s > max(2 * old.time_uncertainty_s, _NOTABLE_MOVE_S) + DAY_S * old.date_uncertainty_days:
            whose = "the sun" if old.source == SUN else "its own clock"
            warnings.append(
                f"That is {show_duration(moved_s)} from where {whose} had put it. --clear takes it back."
            )
    if len(lost) > 1:
        warnings.append(f"This start leaves {name_runs(lost)} without the date that the sun gave. Check it.")
    return warnings
