"""Monthly values that a user has pasted or typed, often with no header: in a row, a column or a grid."""

import re
from dataclasses import dataclass, field
from itertools import takewhile

from pyranometer.files.names import time_role
from pyranometer.files.notes import FileError, Notes
from pyranometer.files.stamps.calendar_text import parse_day
from pyranometer.files.tables.cells import fold, is_data, month_number
from pyranometer.files.tables.sources import RowSource, find_delimiter, split_lines
from pyranometer.times import DAY_S, utc_datetime

_Month = tuple[int | None, int]  # its year, if it has one, and its number

_YEAR = re.compile(r"(18|19|20)\d\d")
_SUMMARY = re.compile(r"total|sum\b|annual|ann\b|year\b")
_NUMBERED = [str(month) for month in range(1, 13)]
_HOW = "Give twelve values from January on, or write the month before each, as in `Mar 2024 7.5`."


@dataclass
class _Run:
    """Months, and the values that follow them. A bare year begins a new run."""

    year: int | None = None
    months: list[_Month] = field(default_factory=list)
    values: list[str] = field(default_factory=list)


def pasted_source(text: str, variable: str, notes: Notes) -> RowSource:
    """The text as the rows of a table. The variable serves as a sheet's name, which a header overrides."""
    lines = text.strip("\r\n").splitlines()
    rows = [_cells(line) for line in lines]
    if grid := _with_years_across(rows):
        return RowSource(lambda: enumerate(grid, start=1), "pasted text", "\t", sheet=variable)
    if _is_a_table(rows):
        delimiter = find_delimiter(lines)
        return RowSource(lambda: split_lines(lines, delimiter), "pasted text", delimiter, sheet=variable)
    words, runs = _runs(rows)
    dated = [pair for at, run in enumerate(runs) for pair in _dated(run, runs[0], at == len(runs) - 1, notes)]
    if not dated:
        raise FileError(f"it has no numbers. {_HOW}")
    has_years = {year is not None for (year, _), _ in dated}
    if len(has_years) > 1:
        raise FileError("only some of its months have a year. Give the year of each, or of none.")
    first = 0 if has_years == {True} else 1
    table = [["year", "month", "value"][first:]]
    table += [[str(year), str(month), value][first:] for (year, month), value in dated]
    numbered = list(enumerate([[" ".join(words)], *table], start=1))
    return RowSource(lambda: iter(numbered), "pasted text", "\t", sheet=variable)


def _cells(line: str) -> list[str]:
    """Tabs and semicolons keep the place of an empty cell. One comma between digits is a decimal sign."""
    if re.search("[\t;]", line):
        return [cell.strip() for cell in re.split("[\t;]", line)]
    cells = []
    for word in line.replace(": ", " ").replace("=", " ").split():
        word = word.strip(",")
        cells += [word] if re.fullmatch(r"\d{1,3},\d+", word) else word.split(",")
    return cells


def _with_years_across(rows: list[list[str]]) -> list[list[str]] | None:
    """The rows, with a name over the months, if the first with any data has only years."""
    at = next((at for at, cells in enumerate(rows) if any(map(is_data, cells))), 0)
    data = list(filter(is_data, rows[at])) if rows else []
    if len(data) < 2 or not all(map(_YEAR.fullmatch, data)):
        return None
    titles = [[" ".join(cells)] for cells in rows[:at]]
    return [*titles, ["month", *rows[at][rows[at].index(data[0]) :]], *rows[at + 1 :]]


def _is_a_table(rows: list[list[str]]) -> bool:
    """Whether a header names the months down the side, and each has several values."""
    header = [cell for cells in takewhile(lambda cells: not any(map(is_data, cells)), rows) for cell in cells]
    widths = [sum(bool(is_data(cell)) and not _YEAR.fullmatch(cell) for cell in cells) for cells in rows]
    return bool({"month", "date"} & set(map(time_role, header))) and 2 < max(widths) < 12


def _month(cell: str) -> _Month | None:
    if number := month_number(cell):
        return None, number
    # 2010.1 is likelier to be a month's total than a date.
    day = None if re.fullmatch(r"[\d.,]{1,5}", cell) else parse_day(cell, "dmy")
    if day is None:
        return None
    date = utc_datetime(day.number * DAY_S)
    if not day.is_whole_month and date.day != 1:
        raise FileError(f"{cell!r} is a day. {_HOW}")
    return date.year, date.month


def _runs(rows: list[list[str]]) -> tuple[list[str], list[_Run]]:
    """The words, which may give a unit, and the runs."""
    words: list[str] = []
    runs = [_Run()]
    is_a_column = max(map(len, rows), default=0) <= 1
    for cells in rows:
        if runs[-1].values and cells and not is_data(cells[0]) and re.match(r"[a-z]{3}", fold(cells[0])):
            if not re.match(rf"{_SUMMARY.pattern}|mean|average", fold(cells[0])):
                raise FileError(f"{cells[0]!r} is no month. Give one variable at a time, with no notes.")
            continue
        words += [cell for cell in cells if is_data(cell) is False and not _SUMMARY.match(fold(cell))]
        data = _with_named_months([cell for cell in cells if is_data(cell) is not False], rows)
        if is_a_column and not cells and runs[-1].values and not runs[-1].months:
            runs[-1].values.append("")  # an empty cell of a spreadsheet
        elif any(data):
            _add(data, runs)
    return words, runs


def _with_named_months(data: list[str], rows: list[list[str]]) -> list[str]:
    """Months may be numbered: across the top, or each before its value."""
    names = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
    filled = list(filter(None, data))
    if len(rows) > 1 and [cell.lstrip("0") for cell in filled] == _NUMBERED:
        return names
    keys = [cell for cell in data[:-1] if not _YEAR.fullmatch(cell)]
    if len(rows) > 1 and len(keys) == 1 and keys[0].lstrip("0") in _NUMBERED and max(map(len, rows)) <= 3:
        return [names[int(cell) - 1] if cell == keys[0] else cell for cell in data[:-1]] + data[-1:]
    return data


def _add(data: list[str], runs: list[_Run]) -> None:
    """Adds a line's years, months and values."""
    is_date = [bool(_YEAR.fullmatch(cell) or _month(cell)) for cell in data]
    data = data[is_date.index(True) :] if any(is_date) and not any(data[: is_date.index(True)]) else data
    months = [cell for cell in data if _month(cell)]
    values = [cell for cell in data if cell and not _month(cell) and not _YEAR.fullmatch(cell)]
    if len(months) == 1 and len(values) > 1:
        raise FileError(f"{months[0]} has several values. Give one variable at a time, or add a header.")
    for at, cell in enumerate(data):
        run, month = runs[-1], _month(cell)
        if month:
            run.months.append(month)
        elif not _YEAR.fullmatch(cell):
            run.values += [cell] if cell or (len(months) != 1 and values) else []
        elif at and month_number(data[at - 1]):
            run.months[-1] = int(cell), run.months[-1][1]
        elif len(run.values) != 12 or not at:  # or else it is the year's total
            runs.append(_Run(int(cell)))
    if len(months) == 1 and not values and len(runs[-1].values) == len(runs[-1].months) - 1 > 0:
        runs[-1].values += [""] * (len(data) > 1)  # a month whose cell is empty


def _dated(run: _Run, first: _Run, is_last: bool, notes: Notes) -> list[tuple[_Month, str]]:
    """Each value with its month. A first run with no values is the header of the others."""
    values = list(run.values)
    months = run.months or (first.months if not first.values else [])
    count = len(months) or (12 if run.year is None else max(len(values) // 12 * 12, 12))
    while len(values) > count and not values[-1]:
        values.pop()
    if len(values) > count and not values[0]:  # the corner under a header
        values.pop(0)
    if not any(values):
        return []
    if len(values) == count + 1 == 13 and _is_a_summary(values):
        notes.understood.append(f"Left out: {values.pop()}, which is the year's total or mean")
    is_year_under_way = is_last and run.year is not None and not run.months and len(values) < count
    if len(values) != count and not is_year_under_way:
        raise FileError(
            f"it has {len(values)} values for {count} months. Write - for one that is missing. {_HOW}"
        )
    if not months:
        notes.understood.append(f"Months: {run.year or 'those of no one year'}, taken to begin in January")
    dated: list[tuple[_Month, str]] = []
    year, last = run.year, 0
    for (own_year, month), value in zip(
        months or [(None, at % 12 + 1) for at in range(count)], values, strict=False
    ):
        year = own_year or (year + (month <= last) if year else None)
        dated.append(((year, month), value))
        last = month
    return dated


def _is_a_summary(values: list[str]) -> bool:
    """Whether the last is about the sum or the mean of the rest, by the day or by the year."""
    try:
        *months, last = (float(value.replace(",", ".")) for value in values)
    except ValueError:
        return False
    return any(abs(last - sum(months) * factor) <= 0.02 * last for factor in (1, 1 / 12, 365 / 12))
