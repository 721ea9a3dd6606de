"""The interval that each row of a series stands for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.files.names import words
from pyranometer.files.notes import FileError, Notes
from pyranometer.files.options import ReadOptions
from pyranometer.files.stamps.reading import Stamps
from pyranometer.files.stamps.time_columns import TimeColumns
from pyranometer.files.stamps.zones import to_utc
from pyranometer.files.statement import Label
from pyranometer.files.tables.columns import last_true
from pyranometer.files.tables.table import FileTable
from pyranometer.files.titles import label_in_titles
from pyranometer.solar.daylight import equation_of_time_s
from pyranometer.solar.position import day_of_year
from pyranometer.times import show_duration, show_instant

LONGEST_STEP_S = 3600

_TOLERANCE = 0.3  # within this share of a step, a gap is that step and a clock's jitter
_MIN_RUN = 4  # of equal gaps, for them to be a step of their own
_MIN_RUN_OF_MULTIPLES = 8  # more, as rows that are lost leave such gaps


@dataclass(frozen=True)
class Intervals:
    ends_s: NDArray[np.int64]  # Unix seconds, a row each
    steps_s: NDArray[np.int16]
    is_zone_final: bool  # only --force-timezone can change it
    is_zone_assumed: bool  # nothing gives it, and the times were left on the file's clock
    clock_offset_s: int  # of the file's clock from UTC, at its first row


def find_intervals(
    table: FileTable,
    roles: TimeColumns,
    stamps: Stamps,
    options: ReadOptions,
    default_zone: str | None,
    notes: Notes,
) -> Intervals:
    """Each row's end in UTC and its length, which may change along the file."""
    labels = [table.labels[index] for index in roles.values()]
    times_s, is_zone_final, is_zone_assumed = to_utc(stamps, table, labels, options, default_zone, notes)
    clock_offset_s = int(stamps.clock_s[0] - times_s[0])
    is_start = bool({"start", "begin"} & set(words(" ".join(labels)).split()))
    in_file = table.stated.label or ("start" if is_start else label_in_titles(table.titles))
    label: Label = options.label or in_file or "end"
    notes.used("label")
    if in_file and label != in_file:
        notes.warnings.append(
            f"Each of its times marks the {in_file} of an interval by its own account, but was read as the "
            f"{label}. Leave out --label unless they have been changed since."
        )
    is_sorted = bool((times_s[1:] > times_s[:-1]).all())
    distinct_s = times_s if is_sorted else np.unique(times_s)
    steps_s = _steps_s(distinct_s, label)
    notes.understood.append(
        f"Step: {_described(steps_s, distinct_s)}, each time taken as the {label} of its interval"
    )
    if not is_sorted:
        steps_s = steps_s[np.searchsorted(distinct_s, times_s)]
    if label != "end":
        times_s += steps_s if label == "start" else steps_s // 2
    if not (options.label and table.stated.label == "middle"):  # that shift is to the format's instant
        times_s += table.stated.shift_s
    if table.stated.is_true_solar_time and not (options.timezone or options.force_timezone):
        times_s -= 60 * (equation_of_time_s(day_of_year(stamps.clock_s)) / 60).round().astype("int64")
    return Intervals(times_s, steps_s, is_zone_final, is_zone_assumed, clock_offset_s)


def _steps_s(times_s: NDArray[np.int64], label: Label) -> NDArray[np.int16]:
    gaps_s = np.diff(times_s)
    if not len(gaps_s):
        raise FileError("it has only one time, so its step is unknown. Give a longer series.")
    counts = pd.Series(gaps_s, copy=False).value_counts(sort=False).sort_index()
    usual_s = int(counts.idxmax())
    if usual_s > LONGEST_STEP_S:
        raise FileError(
            f"its step is {show_duration(usual_s)}, and a series needs 1 s to 1 h. "
            "Give a row for each hour, or give a row for each day or month with --weather."
        )
    known_s = _known_steps_s(gaps_s, usual_s)
    if len(known_s) == 1:
        return np.full(len(times_s), usual_s, dtype=np.int16)
    if label == "start":
        return _step_of_each(gaps_s[::-1], known_s)[::-1]
    return _step_of_each(gaps_s, known_s)


def _is_about(gaps_s: NDArray, step_s: float) -> NDArray[np.bool_]:
    return (gaps_s >= (1 - _TOLERANCE) * step_s) & (gaps_s <= (1 + _TOLERANCE) * step_s)


def _known_steps_s(gaps_s: NDArray[np.int64], usual_s: int) -> list[int]:
    """The usual step, and each other gap that comes many times running."""
    odd = np.flatnonzero(~_is_about(gaps_s, usual_s) & (gaps_s <= LONGEST_STEP_S + 60))
    odd_s = gaps_s[odd]
    is_new_run = (np.diff(odd) > 1) | (np.abs(np.diff(odd_s)) > 0.05 * odd_s[1:])
    bounds = np.concatenate([[0], np.flatnonzero(is_new_run) + 1, [len(odd)]])
    known_s = [usual_s]
    for run in np.flatnonzero(np.diff(bounds) >= _MIN_RUN):
        run_s = odd_s[bounds[run] : bounds[run + 1]]
        step_s = min(round(float(np.median(run_s))), LONGEST_STEP_S)
        may_be_losses = step_s in (2 * usual_s, 3 * usual_s) and len(run_s) < _MIN_RUN_OF_MULTIPLES
        if not may_be_losses and not _is_about(np.array(known_s), step_s).any():
            known_s.append(step_s)
    return known_s


def _step_of_each(gaps_s: NDArray[np.int64], known_s: list[int]) -> NDArray[np.int16]:
    """For times that end their intervals, from the gaps between them."""
    steps_s = np.zeros(len(gaps_s), dtype=np.int16)  # 0 for a gap that is no step
    for step_s in known_s:
        steps_s[_is_about(gaps_s, step_s)] = step_s
    # A few long gaps among short ones are lost rows.
    run_lengths = np.diff(np.flatnonzero(np.diff(steps_s)) + 1, prepend=0, append=len(steps_s))
    steps_s[np.repeat(run_lengths < _MIN_RUN, run_lengths) & (steps_s > min(known_s))] = 0
    before_s, after_s = np.append(np.int16(0), steps_s), np.append(steps_s, np.int16(0))
    has_room = np.append(True, gaps_s >= after_s[1:])
    row_steps_s = np.where(before_s > 0, before_s, after_s * has_room)
    row_steps_s = row_steps_s[last_true(row_steps_s > 0)]
    return np.where(row_steps_s > 0, row_steps_s, np.int16(min(known_s)))


def _described(steps_s: NDArray[np.int16], times_s: NDArray[np.int64]) -> str:
    changes = np.flatnonzero(steps_s[1:] != steps_s[:-1]) + 1
    later = [f", then {steps_s[row]} s from {show_instant(times_s[row])}" for row in changes[:3]]
    return f"{steps_s[0]} s{''.join(later)}" + (", and so on" if len(changes) > 3 else "")
