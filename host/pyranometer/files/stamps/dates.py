"""Columns of dates, written out or as bare numbers."""

import re
import time

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.files.notes import FileError, Notes, UnclearError
from pyranometer.files.questions import Choice, Question
from pyranometer.files.stamps.calendar_text import (
    ORDERS,
    WrittenDay,
    day_number,
    full_year,
    ordinal_day_number,
    parse_day,
    split_stamp,
)
from pyranometer.files.tables.cells import fold, plain_number
from pyranometer.files.tables.columns import TextColumn
from pyranometer.files.tables.table import FileTable
from pyranometer.times import DAY_S, utc_datetime

_YEAR_FIRST = re.compile(r"\s*\d{4}-\d\d-\d\d")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
NUMBER_NAMES = {
    "serial": "Excel serials",
    "unix": "Unix seconds",
    "unix_ms": "Unix milliseconds",
    "yyddd": "two digits of the year, and the day of the year",
}

_RANGES = {"serial": (10_000, 80_000), "unix": (1e8, 4.2e9), "unix_ms": (1e11, 4.2e12), "yyddd": (1, 99_367)}
_SERIAL_OF_1970 = 25569
_SERIAL_OF_1980 = 29221  # from here on, a serial would be a YYDDD of the 1930s or later


def written_days(
    dates: TextColumn, label: str, given: str | None, stated: str | None, is_series: bool, notes: Notes
) -> tuple[NDArray[np.float64], bool]:
    """Days since 1970, NaN where a cell is no date; and whether the cells name whole months.

    `given` is the user's order of day and month, and `stated` the format's.
    """
    texts = _with_october_restored(dates.texts)
    readings = {order: [parse_day(text, order) for text in texts] for order in ORDERS}
    numbers = {order: _numbers(days) for order, days in readings.items()}
    order = given if given in ORDERS else stated or _order_in_header(label)
    order = order or _order_shown(numbers, texts, is_series, notes)
    if not _are_same(numbers["dmy"], numbers["mdy"]):
        notes.understood.append(f"Dates: {_ORDER_NAMES[order]}")
    elif np.isnan(numbers[order]).all():  # the option was meant for another file
        order = "dmy"
    if order == given and not all(_are_same(days, numbers[order]) for days in numbers.values()):
        notes.used("date_order")
    is_whole_months = all(day.is_whole_month for day in readings[order] if day)
    days = numbers[order] if is_whole_months else _unswapped(numbers[order], texts, given, is_series, notes)
    return days[dates.codes], is_whole_months


def _numbers(days: list[WrittenDay | None]) -> NDArray[np.float64]:
    return np.array([day.number if day else np.nan for day in days])


def _are_same(days: NDArray, others: NDArray) -> bool:
    return np.array_equal(days, others, equal_nan=True)


def _unswapped(days: NDArray, texts: NDArray, given: str | None, is_series: bool, notes: Notes) -> NDArray:
    """The days, with those put back whose day and month a spreadsheet has swapped.

    One that expects the other order converts the dates up to the 12th wrongly, and leaves the rest as text.
    What it converted reaches us with the year first.
    """
    is_known = np.isfinite(days)
    is_converted = is_known & np.array([bool(_YEAR_FIRST.match(text)) for text in texts], dtype=bool)
    if not is_converted.any():
        return days
    calendar = pd.to_datetime(np.nan_to_num(days), unit="D")
    is_late = is_known & (calendar.day > 12)
    swapped = days.copy()
    for at in np.flatnonzero(is_converted & ~is_late):
        swapped[at] = day_number(calendar[at].year, calendar[at].day, calendar[at].month)
    if _are_same(days, swapped):
        return days
    example = int(np.flatnonzero(is_known & (days != swapped))[0])
    written, meant = (
        f"{utc_datetime(each[example] * DAY_S):%d %B %Y}".lstrip("0") for each in (days, swapped)
    )
    as_written, as_swapped = days[is_known], swapped[is_known]
    if is_late.any() and (is_converted == ~is_late)[is_known].all():
        is_swapped = _gaps(as_swapped) < _gaps(as_written) or (
            _gaps(as_swapped) == _gaps(as_written) and _turns(as_written) > 0
        )
    else:  # all were converted, so only the order of the rows can show it
        is_swapped = is_late.any() and 4 * _turns(as_swapped) < _turns(as_written)
        is_swapped = is_swapped and _gaps(as_swapped) <= _gaps(as_written)
    is_suspect = not is_late.any() and _longest_gap(as_swapped) <= (1 if is_series else 31)
    is_suspect = is_suspect and _longest_gap(as_written) > (27 if is_series else 62)
    if given == "ydm" or (given == "ymd" and (is_swapped or is_suspect)):
        notes.used("date_order")
        return swapped if given == "ydm" else days
    if is_swapped:
        notes.warnings.append(
            f"A spreadsheet has swapped day and month in its dates up to the 12th, and they were put back: "
            f"{written} was read as {meant}. Check them against the original."
        )
    elif is_suspect:
        notes.warnings.append(
            f"Its dates jump, and would run on if {written} were {meant}. If a spreadsheet has swapped "
            "day and month, add --date-order ydm."
        )
    return swapped if is_swapped else days


def _gaps(days: NDArray) -> int:
    return int((np.diff(np.unique(days)) > 1).sum())


def _longest_gap(days: NDArray) -> float:
    return np.diff(np.unique(days)).max(initial=0)


def _turns(days: NDArray) -> int:
    """How many dates break the order of the rows, whether that is forwards or backwards."""
    return int(min((np.diff(days) > 0).sum(), (np.diff(days) < 0).sum()))


def _with_october_restored(texts: NDArray) -> NDArray:
    """Beside 2010.01, 2010.1 is October, from which a spreadsheet has dropped the zero."""
    if not any(re.fullmatch(r"\s*\d{4}[.,]0\d\s*", text) for text in texts):
        return texts
    return np.array([re.sub(r"^\s*(\d{4}[.,]1)\s*$", r"\g<1>0", text) for text in texts], dtype=object)


def _order_in_header(label: str) -> str | None:
    match = re.search(r"\b(dd?|mm?|yy(?:yy)?)[-/.](dd?|mm?)[-/.](dd?|yy(?:yy)?)\b", fold(label))
    order = "".join(part[0] for part in match.groups()) if match else None
    return order if order in ORDERS else None


def _order_shown(numbers: dict[str, NDArray], texts: NDArray, is_series: bool, notes: Notes) -> str:
    """The order under which most dates exist, or failing that the only one under which they run on."""
    counts = {order: np.isfinite(days).sum() for order, days in numbers.items()}
    orders = [order for order in ("dmy", "mdy", "ymd") if counts[order] == max(counts.values())]
    only = {
        order: np.isfinite(numbers[order]) & np.isnan(numbers[other])
        for order, other in (("dmy", "mdy"), ("mdy", "dmy"))
    }
    if only["dmy"].any() and only["mdy"].any() and orders != ["ymd"]:
        raise FileError(
            f"it mixes day-first and month-first dates ({texts[only['dmy']][0]!r}, "
            f"{texts[only['mdy']][0]!r}), as happens when a spreadsheet converts some of them. "
            "Retype the dates as 2026-03-01."
        )
    if all(_are_same(numbers[order], numbers[orders[0]]) for order in orders):
        return orders[0]
    longest_gap = {order: _longest_gap(numbers[order][np.isfinite(numbers[order])]) for order in orders}
    running_on = [order for order in orders if longest_gap[order] <= (7 if is_series else 62)]
    if len(running_on) == 1:
        return running_on[0]
    # A two-digit year comes first too seldom to ask about, unless the dates run on only that way.
    if "ymd" in orders and len(orders) == 2:
        return orders[0]
    if _are_same(numbers["dmy"], numbers["mdy"]):
        return "dmy"
    example = next(
        text
        for text, one, other in zip(texts, numbers["dmy"], numbers["mdy"], strict=True)
        if one != other and one == one
    )
    notes.questions.append(
        Question(
            f"Is {example.strip()!r} day first or month first? No date in the file settles it.",
            "date_order",
            (Choice("Day first", "dmy"), Choice("Month first", "mdy")),
            "Add --date-order dmy or --date-order mdy.",
        )
    )
    return "dmy"


def number_role(table: FileTable, index: int, is_named: bool) -> str | None:
    """Which of `NUMBER_NAMES` a column holds, if any. `is_named`: its header or the user calls it a time."""
    cells = table.sampled(index)
    if is_named and any(re.fullmatch(r"\d[.,]\d{1,6}e\+\d+", fold(cell)) for cell in cells):
        raise FileError(
            "a spreadsheet has rounded its times to forms such as 2.016E+11. "
            "Export it again from the original."
        )
    # 200811 and 201606011200 are written dates, though they look like numbers.
    numbers = [cell for cell in cells if plain_number(cell) and not parse_day(split_stamp(cell)[0], "ymd")]
    if not numbers or len(numbers) < 0.6 * len(cells):
        return None
    values = np.array([plain_number(cell) for cell in numbers], dtype=float)
    is_whole = bool((values % 1 == 0).all())
    role = next((role for role in ("serial", "unix", "unix_ms") if _in_range(np.median(values), role)), None)
    if not is_named:
        is_a_count = is_whole and role == "serial" and table.labels[index]
        if is_a_count or not _runs_on(values) or not role or _years_ahead(values, role) > 0:
            return None
    if (
        all(re.fullmatch(r"\d{5}", cell) for cell in numbers)
        and np.isfinite(seconds_of(values, "yyddd")).all()
    ):
        return _serial_or_yyddd(values, table, index)
    return role if role and _years_ahead(values, role) < 30 else None


def seconds_of(values: NDArray[np.float64], role: str) -> NDArray[np.float64]:
    """Seconds since 1970 on the file's clock, and NaN for a number that cannot be such a time."""
    values = np.where(_in_range(values, role), values, np.nan)
    if role == "yyddd":
        distinct, codes = np.unique(np.nan_to_num(values).astype(int), return_inverse=True)
        days = [ordinal_day_number(full_year(int(each) // 1000), int(each) % 1000) for each in distinct]
        return np.array(days, dtype=float)[codes] * DAY_S
    if role != "serial":
        return (values / (1000 if role == "unix_ms" else 1)).round()
    clock_s = (values - _SERIAL_OF_1970) * DAY_S
    # A serial saved with five decimals is good to a second only.
    minutes_s = (clock_s / 60).round() * 60
    return clock_s.round() if (np.abs(clock_s - minutes_s) >= 1).any() else minutes_s


def _in_range(values: NDArray | np.floating, role: str) -> NDArray[np.bool_]:
    low, high = _RANGES[role]
    return np.asarray((low <= values) & (values < high))


def _runs_on(values: NDArray) -> bool:
    """Times go forwards, or backwards, from row to row. A station's number stays."""
    steps = np.diff(values)
    return len(steps) > 0 and max((steps > 0).mean(), (steps < 0).mean()) >= 0.7


def _years_ahead(values: NDArray, role: str) -> float:
    middle_s = seconds_of(np.array([np.median(values)]).round(), role)[0]
    return (middle_s - time.time() - DAY_S) / (365 * DAY_S)


def _serial_or_yyddd(values: NDArray, table: FileTable, index: int) -> str | None:
    """For numbers such as 76001 and 16031, which crop models write for days of 1976 and 2016."""
    is_new_year = (values[1:] % 1000 == 1) & (values[:-1] % 1000 >= 365) & (np.diff(values) < 1000)
    if is_new_year.any():
        return "yyddd"
    if not _in_range(np.median(values), "serial") or _years_ahead(values, "serial") > 1:
        return "yyddd" if _runs_on(values) else None
    if values.min() >= _SERIAL_OF_1980:
        return "serial"
    serial, yyddd = (
        f"{utc_datetime(seconds_of(values[:1], role)[0]):%Y-%m-%d}" for role in ("serial", "yyddd")
    )
    raise UnclearError(
        Question(
            f"Is {values[0]:.0f} in {table.name(index)} {yyddd}, as a year and its day, or {serial}, as a "
            "spreadsheet's serial?",
            "time_columns",
            (Choice(yyddd, f"yyddd={index + 1}"), Choice(serial, f"serial={index + 1}")),
            f"Add --time-columns yyddd={index + 1} or --time-columns serial={index + 1}.",
        )
    )
