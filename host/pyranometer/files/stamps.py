"""A table's time columns to seconds on the file's own clock. Each distinct text is parsed only once."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from sys import intern

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.files.calendar_text import ORDERS, day_number, full_year, parse_clock, parse_day, split_stamp
from pyranometer.files.cells import carried_down, data_share, fold, month_number
from pyranometer.files.opening import FileError
from pyranometer.files.options import ReadOptions
from pyranometer.files.table import Columns, Notes, Table
from pyranometer.files.time_columns import TimeColumns, serial_kind
from pyranometer.times import DAY_S

LONG_TERM_YEAR = 2001  # stands in where months have no year

_EXCEL_UNIX_DAYS = 25569
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MOST_UNREADABLE = 0.02


@dataclass
class Stamps:
    clock_s: NDArray[np.float64]  # since 1970; NaN where a row has no time
    utc_offsets_s: NDArray[np.float64]  # NaN where the row states none
    has_time_of_day: bool = False
    is_whole_months: bool = False
    has_year: bool = True


def read_stamps(
    table: Table, columns: Columns, roles: TimeColumns, options: ReadOptions, notes: Notes
) -> tuple[Columns, Stamps]:
    """The rows that have a time, and their times."""
    cells = {role: columns.cells[index] for role, index in roles.items()}
    notes.understood.append(f"Time: {', '.join(table.name(index) for index in roles.values())}")
    if "stamp" in cells:
        texts = carried_down(cells["stamp"]) if len(cells) > 1 else cells["stamp"]
        stamps = _serials(texts, notes) or _written(
            texts, table.labels[roles["stamp"]], cells.get("clock"), options, notes
        )
    else:
        stamps = _from_parts(cells)
    if "hour" in cells or "clock" in cells:
        _add_time_of_day(stamps, cells)
    good = np.isfinite(stamps.clock_s)
    if good.all():
        return columns, stamps
    _report(np.flatnonzero(~good), columns, list(roles.values()), notes)
    stamps.clock_s, stamps.utc_offsets_s = stamps.clock_s[good], stamps.utc_offsets_s[good]
    return columns.keep(np.flatnonzero(good).tolist()), stamps


def _each(texts: Sequence[str], parse: Callable[[str], float | None]) -> NDArray[np.float64]:
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    return np.array([parse(text) for text in distinct], dtype=float)[codes]


def _number(text: str) -> float | None:
    text = fold(text).lstrip("'")
    return float(text.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d*)?", text) else None


def _whole(text: str) -> float | None:
    value = _number(text)
    return value if value is not None and value.is_integer() else None


def _serials(texts: list[str], notes: Notes) -> Stamps | None:
    sample = [text for text in texts[:: len(texts) // 50 + 1] if text.strip()]
    # 200811 and 201606011200 are written dates, though they look like numbers.
    values = [_number(text) for text in sample if not parse_day(split_stamp(text)[0], "ymd")]
    kinds = [serial_kind(value) for value in values if value is not None]
    if any(re.fullmatch(r"\d[.,]\d{1,6}e\+\d+", fold(text)) for text in sample):
        raise FileError(
            "a spreadsheet has rounded its times to forms such as 2.016E+11. "
            "Export it again from the original."
        )
    if len(kinds) < 0.6 * len(sample) or not kinds or not (kind := kinds[len(kinds) // 2]):
        return None
    numbers = _each(
        texts, lambda text: value if (value := _number(text)) and serial_kind(value) == kind else None
    )
    notes.understood.append(
        "Dates: " + {"excel": "Excel serials", "unix": "Unix seconds", "unix_ms": "Unix milliseconds"}[kind]
    )
    if kind != "excel":
        return Stamps(
            (numbers / (1 if kind == "unix" else 1000)).round(), np.zeros(len(texts)), has_time_of_day=True
        )
    clock_s = (numbers - _EXCEL_UNIX_DAYS) * DAY_S
    # A serial saved with five decimals is good to a second only.
    minutes_s = (clock_s / 60).round() * 60
    clock_s = minutes_s if np.nanmax(np.abs(clock_s - minutes_s)) < 1 else clock_s.round()
    return Stamps(clock_s, np.full(len(texts), np.nan), has_time_of_day=bool(np.nanmax(clock_s % DAY_S)))


def _written(
    texts: list[str], label: str, clock_column: list[str] | None, options: ReadOptions, notes: Notes
) -> Stamps:
    # Interned, as the same few dates and times of day recur millions of times.
    halves = list(map(intern, chain.from_iterable(map(split_stamp, texts))))
    date_texts, clock_texts = halves[::2], halves[1::2]
    seconds, offsets_s = _clocks(clock_texts)
    codes, distinct = pd.factorize(np.array(date_texts, dtype=object))
    readings = {order: [parse_day(text, order) for text in distinct] for order in ORDERS}
    numbers = {
        order: np.array([day.number if day else np.nan for day in days]) for order, days in readings.items()
    }
    is_series = clock_column is not None or bool(np.nanmax(seconds, initial=0))
    order = options.date_order or _order_in_header(label) or _order_shown(numbers, distinct, is_series)
    if not np.array_equal(numbers["dmy"], numbers["mdy"], equal_nan=True):
        notes.understood.append(f"Dates: {_ORDER_NAMES[order]}")
    elif np.isnan(numbers[order]).all():  # the option was meant for another file
        order = "dmy"
    is_whole_months = all(day.is_whole_month for day in readings[order] if day)
    return Stamps(numbers[order][codes] * DAY_S + seconds, offsets_s, any(clock_texts), is_whole_months)


def _clocks(texts: Sequence[str]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Seconds since midnight, and the stated offsets. A spreadsheet leaves midnight out altogether."""
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    clocks = [(parse_clock(text) or (None, None)) if text else (0, None) for text in distinct]
    seconds, offsets_s = np.array(clocks, dtype=float).T
    return seconds[codes], offsets_s[codes]


def _order_in_header(label: str) -> str | None:
    match = re.search(r"\b(dd?|mm?|yy(?:yy)?)[-/.](dd?|mm?)[-/.](dd?|yy(?:yy)?)\b", fold(label))
    order = "".join(part[0] for part in match.groups()) if match else None
    return order if order in ORDERS else None


def _order_shown(numbers: dict[str, NDArray], texts: NDArray, is_series: bool) -> str:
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
            f"{texts[only['mdy']][0]!r}), as happens "
            "when a spreadsheet converts some of them. Retype the dates as 2026-03-01."
        )
    if all(np.array_equal(numbers[order], numbers[orders[0]], equal_nan=True) for order in orders):
        return orders[0]
    known = {order: np.unique(numbers[order][np.isfinite(numbers[order])]) for order in orders}
    longest_gap = {order: np.diff(days).max(initial=0) for order, days in known.items()}
    running_on = [order for order in orders if longest_gap[order] <= (7 if is_series else 62)]
    if len(running_on) == 1:
        return running_on[0]
    # A two-digit year comes first too seldom to ask about, unless the dates run on only that way.
    if "ymd" in orders and len(orders) == 2:
        return orders[0]
    if np.array_equal(numbers["dmy"], numbers["mdy"], equal_nan=True):
        return "dmy"
    example = next(
        text
        for text, one, other in zip(texts, numbers["dmy"], numbers["mdy"], strict=True)
        if one != other and one == one
    )
    raise FileError(
        f"{example.strip()!r} may be day first or month first, and no date in the file settles it. "
        "Add --date-order dmy or --date-order mdy."
    )


def _from_parts(cells: dict[str, list[str]]) -> Stamps:
    count = len(next(iter(cells.values())))
    parts = pd.DataFrame(
        {"year": float(LONG_TERM_YEAR), "month": 1.0, "day": 1.0, "doy": 1.0}, index=range(count)
    )
    for role in parts.columns.intersection(list(cells)):
        is_finest = role == ("doy" if "doy" in cells else "day" if "day" in cells else "month")
        texts = cells[role] if is_finest else carried_down(cells[role])
        parts[role] = _each(texts, lambda text: month_number(text) or _whole(text))
    if "year" not in cells and ("day" in cells or "doy" in cells):
        raise FileError(
            "its days have no year. Add a column `year`, or put the year in a title above the table."
        )

    def number(year: int, month: int, day: int, doy: int) -> float | None:
        first = day_number(full_year(year), month, day) if year >= 0 else None
        return first + doy - 1 if first is not None and 1 <= doy <= 365 + (year % 4 == 0) else None

    codes, distinct = pd.factorize(pd.MultiIndex.from_frame(parts.fillna(-1).clip(upper=9999).astype(int)))
    days = np.array([number(*row) for row in distinct], dtype=float)[codes]
    return Stamps(
        days * DAY_S,
        np.full(count, np.nan),
        False,
        "day" not in cells and "doy" not in cells,
        "year" in cells,
    )


def _add_time_of_day(stamps: Stamps, cells: dict[str, list[str]]) -> None:
    stamps.has_time_of_day = True
    if "hour" in cells:
        for role, length_s, most in (("hour", 3600, 24), ("minute", 60, 59), ("second", 1, 60)):
            values = _each(cells[role], _number) if role in cells else 0
            stamps.clock_s = stamps.clock_s + np.where(values <= most, values * length_s, np.nan).round()
        return
    numbers = _each(cells["clock"], _number)
    if np.isfinite(numbers).mean() < 0.5:
        seconds, stamps.utc_offsets_s = _clocks([text.strip() or "?" for text in cells["clock"]])
    else:
        seconds = _bare_clock_s(
            numbers, any(re.fullmatch(r"\s*00\d\d\s*", text) for text in cells["clock"][:50])
        )
    stamps.clock_s = stamps.clock_s + seconds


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


def _report(rows: NDArray, columns: Columns, indices: list[int], notes: Notes) -> None:
    """Footnotes, totals and repeated headers are passed over. Broken dates are not passed over in silence."""
    broken, blank, text = [], 0, 0
    for row in rows:
        own = [columns.cells[index][row] for index in indices]
        has_values = (
            data_share([cells[row] for index, cells in columns.cells.items() if index not in indices]) > 0
        )
        if data_share(own) == 1 and (has_values or len(own) == 1) and own[-1].strip():
            broken.append(row)
        elif has_values and not "".join(own).strip():
            blank += 1
        else:
            text += has_values or bool("".join(own).strip())
    notes.dropped(text, "of text, such as notes and totals")
    notes.dropped(blank, "without a time", warn=True)
    if len(rows) == len(columns.lines) and not broken:
        raise FileError(
            "none of its rows has a date that can be read. Write dates as 2026-03-01, or see --time-columns."
        )
    if broken:
        cell = " ".join(columns.cells[index][broken[0]].strip() for index in indices)
        example = f"line {columns.lines[broken[0]]}: {cell[:40]!r} is not a date"
        if len(broken) > max(_MOST_UNREADABLE * len(columns.lines), 1) or len(rows) == len(columns.lines):
            raise FileError(
                f"{example}, nor are {len(broken) - 1} more. Check --date-order, "
                "or write dates as 2026-03-01."
            )
        notes.dropped(len(broken), f"with a bad time ({example})", warn=True)
