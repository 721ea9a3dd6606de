"""Which columns of a table hold its times."""

import re
from collections.abc import Callable

from pyranometer.files.names import names_a_station, time_role, weather_variable, words
from pyranometer.files.notes import FileError, UnclearError
from pyranometer.files.questions import Choice, Question
from pyranometer.files.stamps import dates
from pyranometer.files.stamps.calendar_text import ORDERS, parse_clock, parse_day, split_stamp
from pyranometer.files.tables.cells import fold, month_number, plain_number
from pyranometer.files.tables.table import FileTable

NUMBER_ROLES = tuple(dates.NUMBER_NAMES)
ROLES = ("stamp", "year", "month", "day", "doy", "clock", "hour", "minute", "second", *NUMBER_ROLES)

TimeColumns = dict[str, int]  # the index of the column that plays each role
_Named = dict[str, list[int]]  # the columns whose headers name each role

_ADVICE = "Name them with --time-columns, as in `--time-columns 1` or `--time-columns year=2,doy=3,clock=4`"
_EVENT = re.compile("sun ?(rise|set)|max|min|peak")
_ALIASES = {"date": "stamp", "time": "clock", "hhmm": "clock"}


def find_time_columns(table: FileTable, given: str | None) -> TimeColumns:
    """Those that the user gives, or else that the format states, or else that the table shows."""
    if given:
        return _given(table, given)
    if table.stated.time_columns:
        return _with_number_role(table, dict(table.stated.time_columns))
    named = _named(table)
    parts = _parts(table, named)
    # Plain years and months are surer than a number such as 2010.1 beside them.
    has_plain_parts = "year" in parts and _within(table, parts["year"], 1800, 2200)
    found = _dates(
        table, named, may_be_numbers=not has_plain_parts, needs_days=bool({"day", "doy"} & set(parts))
    )
    if has_plain_parts and not {"day", "doy"} & set(parts) and not found:
        found = _dates(table, named, may_be_numbers=True, needs_days=True)
    found = found or parts or _unnamed_parts(table)
    if found:
        return found
    years = table.sampled(0)
    if _within(table, 0, 1800, 2200) and len(set(years)) == len(years) > 1:
        raise FileError(
            "it has a row for each year, and no months were recognised across it. Give a file of months or "
            "days. If its columns are months, head them Jan to Dec."
        )
    raise FileError(
        f"its dates were not recognised. {_ADVICE}. A time of day alone, or the time since a logger started, "
        f"is not enough: add a column of dates and times. The columns are: {table.listing()}."
    )


def period_given(given: str | None) -> str | None:
    """`--time-columns day=1` says that a column's dates are days, and `month=1` that they are months."""
    roles = {item.rpartition("=")[0].strip() for item in (given or "").split(",")}
    return "day" if roles & {"day", "doy"} else "month" if "month" in roles else None


def has_time_of_day(table: FileTable, roles: TimeColumns) -> bool:
    if {"clock", "hour", "unix", "unix_ms"} & set(roles):
        return True
    if "serial" in roles:
        return any((plain_number(cell) or 0) % 1 for cell in table.sampled(roles["serial"]))
    return "stamp" in roles and any(split_stamp(cell)[1] for cell in table.sampled(roles["stamp"]))


def _given(table: FileTable, given: str) -> TimeColumns:
    found = {}
    for position, item in enumerate(given.split(",")):
        role, _, name = (part.strip() for part in item.rpartition("="))
        role = _ALIASES.get(role, role) or ("clock" if position else "stamp")
        if role not in ROLES or role in found:
            raise FileError(
                f"--time-columns cannot take {item!r}. Write ROLE=COLUMN, "
                f"with a role from {', '.join(ROLES)}."
            )
        found[role] = table.find(name, "--time-columns")
    if set(found) in ({"day"}, {"month"}) and _date_role(table, index := next(iter(found.values())), True):
        found = {"stamp": index}
    found = _with_number_role(table, found)
    if not {"stamp", "month", *NUMBER_ROLES} & set(found) and not {"year", "doy"} <= set(found):
        raise FileError("--time-columns names no date. Give a column of dates, or year with month or doy.")
    return found


def _with_number_role(table: FileTable, roles: TimeColumns) -> TimeColumns:
    """The column that is said to hold the dates may hold them as numbers."""
    number_role = dates.number_role(table, roles["stamp"], True) if "stamp" in roles else None
    return {number_role if number_role and role == "stamp" else role: index for role, index in roles.items()}


def _named(table: FileTable) -> _Named:
    named: _Named = {}
    previous = None
    for index, headers in enumerate(table.headers):
        role = time_role(table.labels[index]) or time_role(headers[0] if headers else "")
        if fold(table.labels[index]) == "mm":  # or millimetres, so only in its place among the others
            role = {"year": "month", "day": "month", "hour": "minute"}.get(previous or "")
        if role == "date" and _within(table, index, 1, 31):
            role = "day"
        if role and table.sampled(index):
            named.setdefault(role, []).append(index)
        previous = role
    return named


def _mostly(table: FileTable, index: int, test: Callable[[str], object]) -> bool:
    cells = table.sampled(index) if index < len(table.labels) else []
    cells = cells[:: len(cells) // 40 + 1]
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= 0.6 * len(cells)


def _within(table: FileTable, index: int, low: int, high: int) -> bool:
    def is_within(cell: str) -> bool:
        value = plain_number(cell)
        return value is not None and value.is_integer() and low <= value <= high

    return _mostly(table, index, is_within)


def _is_date(cell: str) -> bool:
    return any(parse_day(split_stamp(cell)[0], order) for order in ORDERS)


def _is_day(cell: str) -> bool:
    days = (parse_day(split_stamp(cell)[0], order) for order in ORDERS)
    return any(day and not day.is_whole_month for day in days)


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\d+([.,]\d*)?(e\+?\d+)?", cell, re.IGNORECASE))


def _date_role(table: FileTable, index: int, is_named: bool) -> str | None:
    """ "stamp" for a column of written dates, one of `NUMBER_ROLES`, or None."""
    if not _mostly(table, index, _is_number):
        return "stamp" if _mostly(table, index, _is_date) else None
    if names_a_station(table.labels[index]):
        return None
    if role := dates.number_role(table, index, is_named):
        return role
    # Unless it is named, only a number as long as 20260301 is too like a date to be anything else.
    is_long = _mostly(table, index, lambda cell: cell.isdecimal() and len(cell) >= 8)
    is_likely = is_named or is_long or len(set(table.sampled(index))) > 1
    return "stamp" if is_likely and _mostly(table, index, _is_date) else None


def _dates(table: FileTable, named: _Named, may_be_numbers: bool, needs_days: bool) -> TimeColumns:
    """A column that has whole dates, with any that have their times of day."""
    called_dates = [
        index for role in ("stamp", "date", "clock", "month", "day") for index in named.get(role, [])
    ]
    roles = {}
    for index in range(len(table.labels)):
        is_called = index in called_dates
        is_allowed = (is_called and may_be_numbers) or _may_be_dates(table, index, is_called, bool(named))
        if _mostly(table, index, _is_number) and not is_allowed:
            continue
        role = _date_role(table, index, is_called)
        lacks_days = role == "stamp" and not _mostly(table, index, _is_day)
        if role and not (needs_days and lacks_days):
            roles[index] = role
    timed = [index for index, role in roles.items() if _is_timed(table, index, role)]
    if any(index in called_dates for index in roles):  # and so not such a column as "sunrise"
        timed = [index for index in timed if not _EVENT.search(fold(table.labels[index]))]
    if timed:
        index = _one_of(table, timed)
        return {roles[index]: index}
    if not roles:
        return {}
    index = next((index for index in roles if index in called_dates), next(iter(roles)))
    return {roles[index]: index} | _time_of_day(table, named, list(roles))


def _may_be_dates(table: FileTable, index: int, is_called: bool, has_named_times: bool) -> bool:
    """Whether a column of bare numbers is worth trying: by their length, or by its place."""
    if is_called:
        return _mostly(table, index, re.compile(r"\d{5}[.,]\d+|\d{8,}([.,]\d*)?").fullmatch)
    is_compact = _mostly(table, index, re.compile(r"(19|20)\d{6}(\d\d){0,3}").fullmatch)
    if has_named_times:
        return is_compact and not table.labels[index]
    return is_compact or index == 0


def _is_timed(table: FileTable, index: int, role: str) -> bool:
    if role == "stamp":
        return _mostly(table, index, lambda cell: split_stamp(cell)[1].strip("0:"))
    return role.startswith("unix") or _mostly(table, index, lambda cell: (plain_number(cell) or 0) % 1)


def _one_of(table: FileTable, stamps: list[int]) -> int:
    """Of several columns of times, the one that ends the interval, or else the one that states its zone."""
    labels = {index: words(table.labels[index]) for index in stamps}
    for preferred in (
        stamps,
        [index for index in stamps if "end" in labels[index].split()],
        [index for index in stamps if re.search(r"\b(utc|gmt|unix|epoch)", labels[index])][:1],
        [index for index in stamps if labels[index] in ("time", "timestamp")],
        [index for index in stamps if time_role(table.labels[index])],
    ):
        if len(preferred) == 1:
            return preferred[0]
    raise UnclearError(
        Question(
            "Which of its columns of times is to be used?",
            "time_columns",
            tuple(Choice(table.listing([index]), str(index + 1)) for index in stamps),
            f"Choose one with --time-columns: {table.listing(stamps)}.",
        )
    )


def _time_of_day(table: FileTable, named: _Named, taken: list[int]) -> TimeColumns:
    free = {role: [index for index in indices if index not in taken] for role, indices in named.items()}
    first = {role: indices[0] for role, indices in free.items() if indices}
    if "hour" in first and "minute" in first:
        return {role: first[role] for role in ("hour", "minute", "second") if role in first}
    for role in ("clock", "hour", "stamp"):
        if role in first:
            return {"clock": first[role]}
    for beside in (taken[0] + 1, max(taken) + 1, max(taken[0] - 1, 0)):
        is_clock = _mostly(table, beside, lambda cell: ":" in cell and parse_clock(cell))
        # Under a name in another language it may be a duration, unless the same date comes again and again.
        days = table.sampled(taken[0])
        is_series = len(set(days)) <= len(days) / 4
        if is_clock and (
            not table.labels[beside] or (is_series and not weather_variable(table.labels[beside]))
        ):
            return {"clock": beside}
    return {}


def _parts(table: FileTable, named: _Named) -> TimeColumns:
    found: TimeColumns = {role: named[role][0] for role in ("year", "month", "day") if role in named}
    if "month" in found and _mostly(table, found["month"], lambda cell: (plain_number(cell) or 0) > 12):
        others = [index for index in named["month"] if _within(table, index, 1, 12)]
        del found["month"]  # such as a "Period" of 2010.01
        found |= {"month": others[0]} if others else {}
    if "year" not in found and "day" in found and words(table.labels[found["day"]]) == "days":
        del found["day"]  # how many a month has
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


def _unnamed_parts(table: FileTable) -> TimeColumns:
    """Without a header: a year, followed by month, day, hour and minute, or by day of year and HHMM."""
    year = next((index for index in range(3) if _within(table, index, 1900, 2100)), None)
    if year is None or any(table.labels):
        return {}
    limits = {"month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 59)}
    found = {role: year + at for at, role in enumerate(limits, start=1)}
    if all(_within(table, index, *limits[role]) for role, index in found.items()):
        return {"year": year} | found
    is_hhmm = _within(table, year + 2, 0, 2400) and not _within(table, year + 2, 0, 31)
    if _within(table, year + 1, 1, 366) and is_hhmm and _mostly(table, year + 2, str.isdecimal):
        return {"year": year, "doy": year + 1, "clock": year + 2}
    return {}
