"""Which columns of a table hold its times."""

import re
from collections.abc import Callable
from functools import partial

from pyranometer.files.calendar_text import ORDERS, parse_clock, parse_day, split_stamp
from pyranometer.files.cells import month_number
from pyranometer.files.names import time_role, words
from pyranometer.files.opening import FileError
from pyranometer.files.table import Table

ROLES = ("stamp", "year", "month", "day", "doy", "clock", "hour", "minute", "second")

TimeColumns = dict[str, int]  # the index of the column that plays each role

_ADVICE = "Name them with --time-columns, as in `--time-columns 1` or `--time-columns year=2,doy=3,clock=4`"


def find_time_columns(table: Table, given: str | None) -> TimeColumns:
    if given:
        return _given(table, given)
    named: dict[str, list[int]] = {}
    for index, headers in enumerate(table.headers):
        if (
            role := time_role(table.labels[index]) or time_role(headers[0] if headers else "")
        ) and table.sampled(index):
            named.setdefault(role, []).append(index)
    found = _written_dates(table, named) or _parts(table, named) or _unnamed_parts(table)
    if not found:
        raise FileError(f"its dates were not found. {_ADVICE}. The columns are: {table.listing()}.")
    return found


def serial_kind(value: float) -> str | None:
    """What a bare number can be as a time."""
    for kind, low, high in (("excel", 10_000, 80_000), ("unix", 1e8, 4.2e9), ("unix_ms", 1e11, 4.2e12)):
        if low <= value < high:
            return kind
    return None


def _given(table: Table, given: str) -> TimeColumns:
    found = {}
    for position, item in enumerate(given.split(",")):
        role, _, name = item.rpartition("=")
        role = {"date": "stamp", "time": "clock", "hhmm": "clock"}.get(role.strip(), role.strip()) or (
            "clock" if position else "stamp"
        )
        if role not in ROLES or role in found:
            raise FileError(
                f"--time-columns cannot take {item!r}. Write ROLE=COLUMN, "
                f"with a role from {', '.join(ROLES)}."
            )
        found[role] = table.find(name)
    if not {"stamp", "month"} & set(found) and not {"year", "doy"} <= set(found):
        raise FileError("--time-columns names no date. Give a column of dates, or year with month or doy.")
    return found


def _mostly(table: Table, index: int, test: Callable[[str], object]) -> bool:
    cells = table.sampled(index)
    cells = cells[:: len(cells) // 40 + 1]
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= 0.6 * len(cells)


def _is_date(cell: str, is_named: bool) -> bool:
    if number := re.fullmatch(r"\d+([.,]\d*)?(e\+?\d+)?", cell, re.IGNORECASE):
        if not is_named:
            return False
        if serial_kind(float(number[0].replace(",", "."))):
            return True
    return any(parse_day(split_stamp(cell)[0], order) for order in ORDERS)


def _written_dates(table: Table, named: dict[str, list[int]]) -> TimeColumns:
    may_be_numbers = [
        index for role in ("stamp", "date", "clock", "month", "day") for index in named.get(role, [])
    ]
    if not named:
        may_be_numbers = [0]
    dates = [
        index
        for index in range(len(table.labels))
        if _mostly(table, index, partial(_is_date, is_named=index in may_be_numbers))
    ]
    if not dates:
        return {}
    timed = [
        index
        for index in dates
        if _mostly(
            table,
            index,
            lambda cell: split_stamp(cell)[1].strip("0:") or re.fullmatch(r"\d{5}[.,]\d+|\d{9,}", cell),
        )
    ]
    if timed:
        return {"stamp": _one_of(table, timed)}
    return {"stamp": dates[0]} | _time_of_day(table, named, dates)


def _one_of(table: Table, stamps: list[int]) -> int:
    """Of several columns of times, the one that ends the interval, or else the one that states its zone."""
    for preferred in (
        stamps,
        [index for index in stamps if "end" in words(table.labels[index]).split()],
        [index for index in stamps if re.search(r"\b(utc|gmt|unix|epoch)", words(table.labels[index]))][:1],
        [index for index in stamps if words(table.labels[index]) in ("time", "timestamp")],
    ):
        if len(preferred) == 1:
            return preferred[0]
    raise FileError(
        f"it has several columns of times ({table.listing(stamps)}). Choose one with --time-columns."
    )


def _time_of_day(table: Table, named: dict[str, list[int]], taken: list[int]) -> TimeColumns:
    first = {
        role: free[0]
        for role, indices in named.items()
        if (free := [index for index in indices if index not in taken])
    }
    if "hour" in first and "minute" in first:
        return {role: first[role] for role in ("hour", "minute", "second") if role in first}
    for role in ("clock", "hour", "stamp"):
        if role in first:
            return {"clock": first[role]}
    beside = max(taken) + 1
    is_unnamed = beside < len(table.labels) and not table.labels[beside]
    return (
        {"clock": beside}
        if is_unnamed and _mostly(table, beside, lambda cell: ":" in cell and parse_clock(cell))
        else {}
    )


def _parts(table: Table, named: dict[str, list[int]]) -> TimeColumns:
    found: TimeColumns = {role: named[role][0] for role in ("year", "month", "day") if role in named}
    if "month" not in found:
        months = [index for index in range(len(table.labels)) if _mostly(table, index, month_number)]
        found |= {"month": months[0]} if months else {}
    if "year" in found and ("month" not in found or "day" not in found):
        # A "day" without a month is the day of the year.
        day_of_year = named.get("doy") or (named.get("day") if "month" not in found else None)
        if day_of_year:
            found = {"year": found["year"], "doy": day_of_year[0]}
    if "month" not in found and "doy" not in found:
        return {}
    return found | _time_of_day(table, named, list(found.values()))


def _unnamed_parts(table: Table) -> TimeColumns:
    """Without a header: a year, followed by month, day, hour and minute, or by day of year and HHMM."""

    def within(index: int, low: int, high: int) -> bool:
        return index < len(table.labels) and _mostly(
            table, index, lambda cell: cell.isdecimal() and low <= int(cell) <= high
        )

    year = next((index for index in range(3) if within(index, 1900, 2100)), None)
    if year is None or any(table.labels):
        return {}
    if all(
        within(year + at, *limits) for at, limits in enumerate(((1, 12), (1, 31), (0, 24), (0, 59)), start=1)
    ):
        return dict(zip(("year", "month", "day", "hour", "minute"), range(year, year + 5), strict=True))
    if within(year + 1, 1, 366) and within(year + 2, 0, 2400) and not within(year + 2, 0, 31):
        return {"year": year, "doy": year + 1, "clock": year + 2}
    return {}
