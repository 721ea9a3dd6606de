"""What users are told about runs' dates. However many runs there are, it is a few sentences."""

from collections.abc import Sequence
from math import isfinite

from pyranometer.times import DAY_S, show_duration, show_instant
from pyranometer.timestamps.dated_run import SUN, DatedRun
from pyranometer_firmware.codec import RECORD_S

_MAX_NAMED = 3
_MANY_UNDATED = 0.1  # of a board's records


def dating_warnings(board: str, runs: Sequence[DatedRun], has_station: bool = True) -> list[str]:
    """What a reader of these runs' figures must be told about their dates."""
    logged = [dated for dated in runs if dated.run.records]
    warnings = []
    if by_sun := [dated for dated in logged if dated.source == SUN]:
        warnings.append(_sun_warning(board, by_sun))
    if guessed := [dated for dated in logged if dated.guessed_s is not None]:
        warnings.append(
            f"{_records(guessed)} records of board {board} have no sure time of day. "
            "They only help to fill their months, at guessed times. In future, a DS3231 would date them."
        )
    if unknown := [dated for dated in logged if dated.is_unused]:
        warnings.append(_unknown_warning(board, unknown, _records(logged), has_station))
    if corrected := [dated for dated in logged if dated.rtc_correction_s]:
        warnings.append(
            f"The DS3231 of board {board} had been set wrong, so the times of {_records(corrected)} records "
            f"were corrected: see `pyranometer runs {board}`."
        )
    if any(dated.has_clock_conflict for dated in runs):
        warnings.append(
            f"Clocks that set board {board} disagree with each other, and the less likely were ignored. "
            f"Check the dates in `pyranometer runs {board}`, and this computer's clock."
        )
    if overlapping := [
        dated for dated in runs if dated.is_override_ignored or dated.override_moved_s > RECORD_S
    ]:
        what = "ignored" if any(dated.is_override_ignored for dated in overlapping) else "moved clear"
        warnings.append(
            f"The start given for {name_runs(overlapping)} of board {board} would overlap another run, "
            f"and was {what}. See `pyranometer runs {board}`, and give it again or take it back with "
            f"`pyranometer date {board} --run {overlapping[0].run.id} --clear`."
        )
    return warnings


def dating_advice(board: str, runs: Sequence[DatedRun]) -> list[str]:
    """What to do, if so much is unused for want of a date that it is worth the trouble."""
    unused = [dated for dated in runs if dated.is_unused]
    if _records(unused) <= max(_MANY_UNDATED * _records(runs), DAY_S / RECORD_S):
        return []
    return [f"Give the unknown runs in `pyranometer runs {board}` a start, with `pyranometer date`."]


def describe(dated: DatedRun) -> str:
    """When a run was, or where it must lie, and what its time rests on."""
    parts = [" to ".join(map(show_instant, dated.span_s)) if dated.is_dated else describe_bounds(dated)]
    if dated.time_uncertainty_s:
        parts.append(f"±{show_duration(dated.time_uncertainty_s)}")
    if dated.date_uncertainty_days:
        parts.append(f"date ±{dated.date_uncertainty_days} d")
    if dated.is_override_ignored:
        parts.append("your start would overlap another run and is ignored")
    elif dated.override_moved_s > RECORD_S:
        parts.append(f"{show_duration(dated.override_moved_s)} from your start, to clear another run")
    elif dated.run.override_s:
        parts.append("as you gave it")
    if correction_s := dated.rtc_correction_s:
        error = f"{show_duration(abs(correction_s))} {'slow' if correction_s > 0 else 'fast'}"
        parts.append(f"corrected for a DS3231 set {error}")
    if dated.has_clock_conflict:
        parts.append("another clock disagrees")
    return ", ".join(parts)


def describe_bounds(dated: DatedRun) -> str:
    """An undated run's length, and where it must lie."""
    limits = [
        f"{word} {show_instant(at_s)}"
        for word, at_s in zip(("after", "before"), dated.between_s, strict=True)
        if isfinite(at_s)
    ]
    return f"{show_duration(dated.run.length_s)} long, {' and '.join(limits) or 'with no dated neighbour'}"


def name_runs(runs: Sequence[DatedRun]) -> str:
    """As in "run 2", "runs 2 and 5" or "runs 2, 5, 6 and 40 more"."""
    names = [str(dated.run.id) for dated in runs[:_MAX_NAMED]]
    if len(runs) > _MAX_NAMED:
        names.append(f"{len(runs) - _MAX_NAMED} more")
    return f"run {names[0]}" if len(runs) == 1 else f"runs {', '.join(names[:-1])} and {names[-1]}"


def _sun_warning(board: str, runs: Sequence[DatedRun]) -> str:
    limits_s = sorted(dated.time_uncertainty_s for dated in runs)
    usual, worst = show_duration(limits_s[len(runs) // 2]), show_duration(limits_s[-1])
    text = f"{_records(runs)} records of board {board} were dated from the sun. "
    text += f"Their time of day is good to about {usual}" + (f" ({worst} at worst)" if worst != usual else "")
    if unsure := [dated for dated in runs if dated.date_uncertainty_days]:
        days = max(dated.date_uncertainty_days for dated in unsure)
        whose = "their date" if len(unsure) == len(runs) else f"the date of {_records(unsure)} of them"
        text += f", and {whose} to ±{days} day{'s' * (days > 1)}"
    return text + "."


def _unknown_warning(board: str, runs: Sequence[DatedRun], all_records: int, has_station: bool) -> str:
    text = f"{_records(runs)} records of board {board} have an unknown time, and are kept but not used."
    if len(runs) > 1:
        text += f" They are {100 * _records(runs) / all_records:.0f} % of all, in {len(runs)} runs."
    if not has_station:
        return text + " Once the board is at a station, the sun may date them."
    if len(runs) > _MAX_NAMED and all(dated.lacks_only_date is False for dated in runs):
        return text + " Their light does not show the time of day. In future, a DS3231 would date them all."
    dated, lead_in = max(runs, key=lambda each: each.run.records), "If you know when it was powered up"
    if len(adrift := [each for each in runs if each.lacks_only_date]) > 1:
        dated = adrift[len(adrift) // 2]
        lead_in = "One date can settle many of them. If you know on which day it was powered up"
    return (
        f"{text} Run {dated.run.id} is {describe_bounds(dated)}. "
        f"{lead_in}, run `pyranometer date {board} --run {dated.run.id} --start TIME`."
    )


def _records(runs: Sequence[DatedRun]) -> int:
    return sum(dated.run.records for dated in runs)
