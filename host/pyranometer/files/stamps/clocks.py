"""Columns of times of day."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from pyranometer.files.stamps.calendar_text import parse_clock, split_stamp
from pyranometer.files.tables.cells import plain_number
from pyranometer.files.tables.columns import TextColumn, Written, as_array, decoded
from pyranometer.times import DAY_S

_PARTS = (("hour", 3600, 24), ("minute", 60, 60), ("second", 1, 60))  # the role, its length in s, its most


def part_stamps(cells: Written) -> tuple[TextColumn, TextColumn]:
    """The dates and the times of day in a column. Apart, they are few texts that recur millions of times."""
    texts = as_array(cells)
    first = "".join(decoded(texts[:1]))
    at = len(split_stamp(first)[0])
    dates, rests = map(TextColumn.of, _cut(texts, at))
    # Machines write each date at one length, and then one cut serves for all.
    is_compact = first.isdecimal() and at == 8
    date_form, rest_form = (r"\d{8}", r"\d{4}|\d{6}") if is_compact else (r"[^:]{4,}", r"[ T]\d\d?:.*")
    if _all_match(date_form, dates) and _all_match(rest_form, rests):
        return dates, rests.changed(lambda rest: rest.lstrip(" T"))
    whole = TextColumn.of(texts)
    halves = {text: split_stamp(text) for text in whole.texts}
    return whole.changed(lambda text: halves[text][0]), whole.changed(lambda text: halves[text][1])


def _cut(texts: NDArray, at: int) -> tuple[Written, Written]:
    width = texts.dtype.itemsize
    if texts.dtype.kind == "S" and 0 < at < width:
        halves = np.ascontiguousarray(texts).view([("before", f"S{at}"), ("after", f"S{width - at}")])
        return halves["before"], halves["after"]
    plain = decoded(texts)
    return [text[:at] for text in plain], [text[at:] for text in plain]


def _all_match(form: str, cells: TextColumn) -> bool:
    return all(map(re.compile(form).fullmatch, cells.texts))


def written_clocks(cells: TextColumn, blank_s: float = 0) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
    """Seconds since midnight, and the stated offsets from UTC. A spreadsheet leaves midnight blank."""
    seconds = np.full(len(cells.texts), np.nan)
    offsets_s = np.full(len(cells.texts), np.nan, dtype=np.float32)
    for at, text in enumerate(cells.texts):
        if not text.strip():
            seconds[at] = blank_s
        elif clock := parse_clock(text):
            seconds[at], offsets_s[at] = clock
    return seconds[cells.codes], offsets_s[cells.codes]


def clock_column(cells: TextColumn) -> tuple[NDArray[np.float64], NDArray[np.float32] | None]:
    """The same for a column of its own, which may hold bare numbers. Those state no offsets."""
    is_number = cells.where(lambda text: plain_number(text) is not None)
    if is_number.mean() < 0.5:
        return written_clocks(cells, blank_s=np.nan)
    numbers = np.array([plain_number(text) for text in cells.texts], dtype=float)
    is_padded = any(re.fullmatch(r"\s*00\d\d\s*", text) for text in cells.texts)
    return _bare_clock_s(numbers, is_padded)[cells.codes], None


def clock_from_parts(cells: Mapping[str, TextColumn]) -> NDArray[np.float64]:
    """Seconds since midnight, from the columns of hours and of any minutes and seconds."""
    total_s = np.zeros(len(cells["hour"].codes))
    for role, length_s, most in _PARTS:
        if role in cells:
            values = np.array([plain_number(text) for text in cells[role].texts], dtype=float)
            total_s += np.where(values <= most, values * length_s, np.nan).round()[cells[role].codes]
    return total_s


def _bare_clock_s(numbers: NDArray, is_padded: bool) -> NDArray[np.float64]:
    """HHMM, HHMMSS, hours, or a spreadsheet's fractions of a day: the largest value tells which."""
    largest = np.nanmax(numbers)
    if largest <= 24 and not is_padded:
        hundredths = numbers * 100 % 100
        is_fraction = largest <= 1 and np.nanmax(hundredths) > 0
        if (
            not is_fraction
            and np.allclose(hundredths, hundredths.round(), equal_nan=True)
            and 0 < np.nanmax(hundredths) < 60
            and np.isin(hundredths.round(), (0, 50), invert=True).any()
        ):
            return np.floor(numbers) * 3600 + hundredths.round() * 60  # 12.30 for half past
        return (numbers * (DAY_S if is_fraction else 3600)).round()
    digits = numbers * 100 if largest <= 2400 else numbers
    hour, minute, second = digits // 10000, digits // 100 % 100, digits % 100
    return np.where(
        (minute < 60) & (second < 60) & (digits <= 240000), hour * 3600 + minute * 60 + second, np.nan
    )
