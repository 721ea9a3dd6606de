"""Other layouts, turned into a row for each time and a column for each variable.

A grid has days, months or years across. A long table has one column of values, and names the
variable in a cell.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from pyranometer.files.names import (
    coordinate,
    is_a_bare_value,
    names_a_station,
    names_a_unit,
    names_a_variable,
    time_role,
    weather_variable,
)
from pyranometer.files.notes import FileError, Notes
from pyranometer.files.selection import free_columns
from pyranometer.files.stamps.calendar_text import day_number, plain_date
from pyranometer.files.stamps.time_columns import TimeColumns
from pyranometer.files.tables.body import Wanted, load
from pyranometer.files.tables.cells import Row, data_share, fold, month_number
from pyranometer.files.tables.headers import MIN_DATES_ACROSS
from pyranometer.files.tables.sources import SAMPLE_ROWS, RowSource
from pyranometer.files.tables.table import FileTable
from pyranometer.times import DAY_S, utc_datetime

VALUE_LABEL = "value"

_PLACING = ("station", "station id", "latitude", "longitude", "year", "month", "day")
_BLANK = "?"  # in place of a part of a date that the grid leaves out
_YEAR = re.compile(r"(?<!\d)(?:18|19|20)\d\d(?!\d)")


class _Value(NamedTuple):
    line: int
    place: tuple[str, ...]  # the cells that say where and when it is
    variable: str
    cell: str


def unfolded(table: FileTable, file_name: str, notes: Notes) -> FileTable | None:
    """The grid as an ordinary table, or None if it is no grid. A lone variable's column is `VALUE_LABEL`."""
    role, across = _across(table)
    if not across:
        return None
    keys = _down(table, role, min(across))
    notes.understood.append(f"Layout: {role}s across, {' and '.join(keys) or 'one row'} down")
    if role == "month" and "day" in keys and table.source.delimiter == " ":
        source = table.source.changed(partial(_with_short_months, len(table.labels), keys["day"], across))
        table = replace(table, source=source)
    columns = load(table, Wanted(range(len(table.labels))), notes, _may_end_early(table, role, keys, across))
    first = _parts(role, next(iter(across.values())))
    dated = [part for key, index in keys.items() for part in _parts(key, "".join(table.sampled(index)[:1]))]
    roles: list[str] = [each for each in _PLACING if each in first or each in dated]
    context = {}
    if "day" in roles and "year" not in roles:
        roles.insert(0, "year")
        context["year"] = _year_above(table, file_name)
    finest = next((each for each in ("variable", "day", "month", "year") if each in keys), None)
    found: list[_Value] = []
    for row, line in enumerate(columns.lines):
        cells = [columns.cell(index, row) for index in range(len(table.labels))]
        if not any(data_share([cells[index]]) for index in across) or _repeats_header(cells, table, across):
            # A title between two blocks starts another year.
            if "year" not in keys and len(years := set(_YEAR.findall(" ".join(cells)))) == 1:
                context["year"] = years.pop()
            continue
        for key, index in keys.items():
            context |= _parts(key, cells[index]) if cells[index] or key == finest else {}
        for index, position in across.items():
            if _exists(place := context | _parts(role, position)):
                variable = _label(context.get("variable", VALUE_LABEL), context.get("unit", ""))
                found.append(
                    _Value(
                        int(line), tuple(place.get(each) or _BLANK for each in roles), variable, cells[index]
                    )
                )
    if finest in roles:
        found = _without_totals(found, roles.index(finest), notes)
    return _as_table(table, [[each] for each in roles], found, table.titles + table.labels[:1])


def _without_totals(found: list[_Value], time_index: int, notes: Notes) -> list[_Value]:
    """Rows below the last that has a date are totals or means. One above it has lost its date."""
    dated_lines = [each.line for each in found if each.place[time_index] != _BLANK]
    if not dated_lines:
        return found
    total_lines = {each.line for each in found if each.line > dated_lines[-1]}
    notes.dropped(len(total_lines), "without a time", warn=True)
    return [each for each in found if each.line not in total_lines]


def _parts(role: str, cell: str | int) -> dict[str, str]:
    """What a header or a cell says, by role. One such as 2023-01 gives the year as well as the month."""
    if role == "date" and isinstance(cell, int):
        date = utc_datetime(cell * DAY_S)
        return {"year": str(date.year), "month": str(date.month), "day": str(date.day)}
    day = plain_date(cell) if role == "month" and isinstance(cell, str) else None
    if role == "dated month" or day:
        date = utc_datetime((day.number if day else int(cell)) * DAY_S)
        return {"year": str(date.year), "month": str(date.month)}
    return {role: str(cell)}


def _may_end_early(
    table: FileTable, role: str, keys: dict[str, int], across: dict[int, int]
) -> Callable[[list[str]], bool]:
    """The calendar says that a short month's row ends early, and so does that of the year under way."""
    years = table.sampled(keys["year"]) if "year" in keys else []
    last_year = max(filter(str.isdecimal, years), default="no year")

    def may_end_early(cells: list[str]) -> bool:
        if role == "day":
            return len(cells) > max(across) - 3 and max(across) == len(table.labels) - 1
        return (
            table.source.delimiter != " "
            and role == "month"
            and last_year in map(str.strip, cells[: min(across)])
        )

    return may_end_early


def _with_short_months(
    width: int, day_index: int, across: dict[int, int], rows: Iterator[Row]
) -> Iterator[Row]:
    """Spaces leave no trace of the blank under 30 February, but the calendar says where it was."""
    for line, cells in rows:
        day = _digits(cells[day_index]) if len(cells) > day_index else None
        absent = [index for index, month in across.items() if day and day_number(2001, month, day) is None]
        if len(cells) + len(absent) == width:
            for index in absent:
                cells.insert(index, "")
        yield line, cells


def _across(table: FileTable) -> tuple[str, dict[int, int]]:
    def positions(parse_month: bool, low: int, high: int) -> dict[int, int]:
        values = {
            index: [month_number(part) if parse_month else _digits(part) for part in parts]
            for index, parts in enumerate(table.headers)
        }
        return {
            index: value for index, each in values.items() for value in each if value and low <= value <= high
        }

    numbered = positions(False, 1, 31)
    dates = {index: day.number for index, label in enumerate(table.labels) if (day := plain_date(label))}
    are_months = all(utc_datetime(number * DAY_S).day == 1 for number in dates.values())
    for role, found, least in (
        ("dated month" if are_months else "date", dates, MIN_DATES_ACROSS),
        ("month", _with_those_between(positions(True, 1, 12)), 3),
        ("year", positions(False, 1800, 2100), 2),
        ("day", numbered, 28),
        ("month", numbered, 12),
    ):
        if len(found) >= least:
            if len(set(found.values())) < len(found):
                raise FileError(
                    f"a {role} heads two columns. Put each variable or year in rows of its own, "
                    "or in a file of its own."
                )
            return role, found
    return "", {}


def _with_those_between(months: dict[int, int]) -> dict[int, int]:
    """Between April and June is May, however it is spelled."""
    if len(shifts := {index - month for index, month in months.items()}) != 1:
        return months
    shift = shifts.pop()
    return {index: index - shift for index in range(min(months), max(months) + 1)}


def _digits(text: str) -> int | None:
    match = re.fullmatch(r"(?:d|day|dia|jour|m|month|v|val|value|x)?[ _]?(\d{1,4})(?:\.0)?", fold(text))
    return int(match[1]) if match else None


def _down(table: FileTable, across_role: str, count: int) -> dict[str, int]:
    """What each of the columns to the left of the values holds. A header's word beats a guess."""
    keys: dict[str, int] = {}
    named_first = sorted(range(count), key=lambda index: time_role(table.labels[index]) is None)
    for index in named_first:
        role = _role_down(table, index, across_role)
        role = "station id" if role == "station" and role in keys else role
        if role in (*_PLACING, "variable", "unit") and role != across_role:
            keys.setdefault(role, index)
    return dict(sorted(keys.items(), key=lambda pair: pair[1]))


def _role_down(table: FileTable, index: int, across_role: str) -> str | None:
    cells, label = table.sampled(index), table.labels[index]
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    if names_a_station(label):
        return "station"
    if coordinate(label) or re.match("elev|alt|height", fold(label)):
        return coordinate(label)
    if names_a_unit(label):
        return "unit"
    if not numbers and (any(map(weather_variable, cells)) or (names_a_variable(label) and cells)):
        return "variable"
    if numbers and all(1800 <= number <= 2100 for number in numbers):
        return "year"
    if (
        sum(bool(month_number(cell) or (across_role == "day" and plain_date(cell))) for cell in cells)
        > len(cells) / 2
    ):
        return "month"
    role = time_role(label)
    if (numbers and role not in ("year", "month", "day")) or role == across_role:
        is_a_calendar = numbers and 12 <= len(set(numbers)) <= 31 and max(numbers) <= 31
        return ("day" if across_role == "month" else "month") if is_a_calendar else None
    return role


def _year_above(table: FileTable, file_name: str) -> str:
    for text in (
        " ".join(table.titles[-1:] + table.labels[:1]),
        " ".join(table.titles),
        table.source.description,
        file_name,
    ):
        if len(years := set(_YEAR.findall(text))) == 1:
            return years.pop()
    raise FileError(
        "its days have no year. Put the year in a title above the table, in a column `year`, "
        "or in the file's name."
    )


def _repeats_header(cells: list[str], table: FileTable, across: dict[int, int]) -> bool:
    return all(cells[index] in table.headers[index] for index in across)


def _exists(place: dict[str, str]) -> bool:
    """False for the cell of 30 February and its like, whatever filler it holds."""
    month = month_number(place.get("month", "")) or _digits(place.get("month", ""))
    year, day = _digits(place.get("year", "")), _digits(place.get("day", ""))
    return (
        not (year and month and day and 28 < day <= 31 and year > 99)
        or day_number(year, month, day) is not None
    )


def widened(
    table: FileTable, roles: TimeColumns, is_wanted: Callable[[str], object], notes: Notes
) -> FileTable:
    """A long table with a column for each variable; any other table as it is. Its times keep their columns.

    `is_wanted` says of a header, or of a cell, whether it names something that is to be read.
    """
    free = free_columns(table, roles)
    numeric = list(filter(table.has_numbers, free))
    values = [index for index in free if is_a_bare_value(table.labels[index])] or numeric
    if (
        table.stated.columns is not None
        or len(values) != 1
        or any(is_wanted(table.labels[at]) for at in numeric)
    ):
        return table
    keys = [index for index in free if _may_name_variables(table, index, roles, is_wanted)]
    if not keys:
        return table
    placing = [index for index in range(len(table.labels)) if index not in free]
    unit = next((index for index in free if names_a_unit(table.labels[index])), None)
    own = Notes()
    columns = load(table, Wanted([*placing, *keys, *values, *([] if unit is None else [unit])]), own)
    key = max(keys, key=lambda index: sum(bool(is_wanted(text)) for text in columns.texts[index].texts))
    found = [
        _Value(
            int(line),
            tuple(columns.cell(index, row) if index in placing else "" for index in range(len(table.labels))),
            _label(columns.cell(key, row), "" if unit is None else columns.cell(unit, row)),
            columns.cell(values[0], row),
        )
        for row, line in enumerate(columns.lines)
        if columns.cell(key, row) not in ("", table.labels[key])
    ]
    notes.understood.append(f"Layout: {table.name(key)} names the variable of each row")
    if len(variables := {each.variable for each in found}) == 1:
        headers = list(table.headers)
        headers[values[0]] = [variables.pop(), *headers[values[0]]]
        return replace(table, headers=headers)
    notes.extend(own)
    headers = [parts if index in placing else [] for index, parts in enumerate(table.headers)]
    return _as_table(table, headers, found, table.titles)


def _may_name_variables(
    table: FileTable, index: int, roles: TimeColumns, is_wanted: Callable[[str], object]
) -> bool:
    """By its header, or else by its cells. Remarks such as "cloudy" vary from day to day, and do not."""
    if not table.has_only_words(index):
        return False
    cells = table.sampled(index)
    times = {tuple(row[at] for at in roles.values() if at < len(row)) for row in table.sample}
    is_regular = len(set(cells)) == 1 or len(times) < 0.6 * len(table.sample)
    by_its_cells = is_regular and len(cells) > 0.9 * len(table.sample) and any(map(is_wanted, set(cells)))
    return names_a_variable(table.labels[index]) or by_its_cells


def _label(variable: str, unit: str) -> str:
    return f"{variable} ({unit})" if unit else variable


def _as_table(
    table: FileTable, headers: list[list[str]], found: list[_Value], titles: list[str]
) -> FileTable:
    """A row for each place and time. A value that comes again gets a row of its own, to be compared later."""
    if not found:
        raise FileError("its grid holds no numbers. Check that it is the right file or sheet.")
    spellings = {fold(name): name for name in reversed(dict.fromkeys(each.variable for each in found))}
    variables = {name: at for at, name in enumerate(reversed(spellings), len(headers))}
    rows: list[Row] = []
    latest: dict[tuple[str, ...], list[str]] = {}
    for line, place, written, cell in found:
        variable = fold(written)
        if place not in latest or latest[place][variables[variable]]:
            latest[place] = [*place, *[""] * len(variables)]
            rows.append((line, latest[place]))
        latest[place][variables[variable]] = cell
    delimiter = table.source.delimiter.replace(" ", "\t")
    source = RowSource(lambda: iter(rows), table.source.description, delimiter, sheet=table.source.sheet)
    # Every part is in the sample, as each variable may have a period of its own.
    sample = [cells for _, cells in rows[:: len(rows) // (20 * SAMPLE_ROWS) + 1]]
    return FileTable(
        [*headers, *([spellings[name]] for name in variables)], titles, sample, source, stated=table.stated
    )
