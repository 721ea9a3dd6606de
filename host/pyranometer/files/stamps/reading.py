"""A table's time columns to seconds on the file's own clock."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from pyranometer.files.notes import FileError, Notes
from pyranometer.files.options import ReadOptions
from pyranometer.files.stamps import clocks, dates
from pyranometer.files.stamps.calendar_text import day_number, full_year, ordinal_day_number
from pyranometer.files.stamps.time_columns import NUMBER_ROLES, TimeColumns
from pyranometer.files.tables.body import Wanted, load
from pyranometer.files.tables.cells import data_share, month_number, plain_number
from pyranometer.files.tables.columns import Columns, NumberColumn, TextColumn, last_true
from pyranometer.files.tables.sources import SAMPLE_ROWS
from pyranometer.files.tables.table import FileTable
from pyranometer.times import DAY_S

LONG_TERM_YEAR = 2001  # stands in where months have no year

_MAX_UNREADABLE = 0.02


@dataclass
class Stamps:
    clock_s: NDArray[np.float64]  # since 1970; NaN where a row has no time
    utc_offsets_s: NDArray[np.float32]  # NaN where the row states none
    is_whole_months: bool = False
    has_year: bool = True

    @classmethod
    def unzoned(cls, clock_s: NDArray[np.float64]) -> "Stamps":
        return cls(clock_s, np.broadcast_to(np.float32("nan"), clock_s.shape))

    def keep(self, rows: NDArray[np.bool_]) -> "Stamps":
        return replace(self, clock_s=self.clock_s[rows], utc_offsets_s=self.utc_offsets_s[rows])


def wanted_with_times(roles: TimeColumns, texts: Collection[int], numbers: Collection[int] = ()) -> Wanted:
    """These columns, and those of the times."""
    return Wanted(
        {*texts, *(index for role, index in roles.items() if role not in NUMBER_ROLES)},
        {*numbers, *(index for role, index in roles.items() if role in NUMBER_ROLES)},
        roles.get("stamp"),
        clocks.part_stamps,
    )


def sampled_stamps(
    table: FileTable, roles: TimeColumns, texts: Collection[int] = ()
) -> tuple[Columns, Stamps]:
    """A quick look at the first rows, of which the user is told nothing."""
    rows = list(islice(table.rows(), SAMPLE_ROWS))
    head = replace(table, source=replace(table.source.changed(lambda _: iter(rows)), ends_abruptly=False))
    return read_stamps(
        head, load(head, wanted_with_times(roles, texts), Notes()), roles, ReadOptions(), Notes()
    )


def read_stamps(
    table: FileTable, columns: Columns, roles: TimeColumns, options: ReadOptions, notes: Notes
) -> tuple[Columns, Stamps]:
    """The rows that have a time, and their times."""
    notes.understood.append(f"Time: {', '.join(table.name(index) for index in roles.values())}")
    notes.used("time_columns")
    if not len(columns.lines):
        raise FileError("it has no whole row of data. Download or copy it again.")
    cells = {role: columns.texts[index] for role, index in roles.items() if role not in NUMBER_ROLES}
    has_clock = "hour" in roles or "clock" in roles
    if role := next((role for role in NUMBER_ROLES if role in roles), None):
        stamps = _from_numbers(columns.numbers[roles[role]], role, has_clock, notes)
    elif "stamp" in roles:
        written = cells["stamp"].carried_down() if len(roles) > 1 else cells["stamp"]
        clock_s, offsets_s = clocks.written_clocks(columns.clocks[roles["stamp"]])
        is_series = has_clock or bool(np.nanmax(clock_s, initial=0))
        label, orders = table.labels[roles["stamp"]], (options.date_order, table.stated.date_order)
        days, is_whole_months = dates.written_days(written, label, *orders, is_series, notes)
        days *= DAY_S
        clock_s += days
        stamps = Stamps(clock_s, offsets_s, is_whole_months)
    else:
        stamps = _from_parts(cells)
    _add_time_of_day(stamps, cells)
    good = np.isfinite(stamps.clock_s)
    if good.all():
        return columns, stamps
    _report(np.flatnonzero(~good), columns, list(roles.values()), notes)
    return columns.keep(good), stamps.keep(good)


def _from_numbers(cells: NumberColumn, role: str, has_clock: bool, notes: Notes) -> Stamps:
    values = np.fmax(cells.plain, cells.odd.each(plain_number))
    if has_clock:  # a date may be written once, for its first row
        values = values[last_true(np.isfinite(values) | cells.odd.where(str.strip))]
    notes.understood.append(f"Dates: {dates.NUMBER_NAMES[role]}")
    clock_s = dates.seconds_of(values, role)
    if role.startswith("unix"):
        return Stamps(clock_s, np.broadcast_to(np.float32(0), clock_s.shape))
    return Stamps.unzoned(clock_s)


def _from_parts(cells: dict[str, TextColumn]) -> Stamps:
    has_days = "day" in cells or "doy" in cells
    if has_days and "year" not in cells:
        raise FileError(
            "no column of years was recognised. Name it with --time-columns, as in "
            "`--time-columns year=1,month=2,day=3`, or add a column `year`."
        )
    finest = next(role for role in ("doy", "day", "month") if role in cells)
    parts = {
        role: cells[role] if role == finest else cells[role].carried_down()
        for role in ("year", "month", "day", "doy")
        if role in cells
    }
    # A date is worked out once for all the rows that follow one another with it.
    is_new = np.logical_or.reduce([part.codes[1:] != part.codes[:-1] for part in parts.values()])
    firsts = np.flatnonzero(np.append(True, is_new))
    days = [_day_of(**{role: part[row] for role, part in parts.items()}) for row in firsts.tolist()]
    lengths = np.diff(firsts, append=len(is_new) + 1)
    stamps = Stamps.unzoned(np.repeat(np.array(days, dtype=float) * DAY_S, lengths))
    return replace(stamps, is_whole_months=not has_days, has_year="year" in cells)


@lru_cache(maxsize=4096)
def _day_of(**texts: str) -> int | None:
    numbers = {"year": LONG_TERM_YEAR, "month": 1, "day": 1}
    for role, text in texts.items():
        number = month_number(text) or plain_number(text)
        if number is None or number % 1 or number > 9999:
            return None
        numbers[role] = int(number)
    year = full_year(numbers["year"])
    if "doy" in numbers:
        return ordinal_day_number(year, numbers["doy"])
    return day_number(year, numbers["month"], numbers["day"])


def _add_time_of_day(stamps: Stamps, cells: dict[str, TextColumn]) -> None:
    if "hour" in cells:
        stamps.clock_s += clocks.clock_from_parts(cells)
    elif "clock" in cells:
        seconds, offsets_s = clocks.clock_column(cells["clock"])
        stamps.clock_s += seconds
        if offsets_s is not None:
            stamps.utc_offsets_s = offsets_s


def _report(rows: NDArray, columns: Columns, indices: list[int], notes: Notes) -> None:
    """Footnotes, totals and repeated headers are passed over. Broken dates are not passed over in silence."""
    broken, blank, text = [], 0, 0
    for row in rows:
        own = [columns.cell(index, row) for index in indices]
        has_values = columns.has_numbers(row, apart_from=indices)
        is_garbled = has_values and len(own) == 1 and re.fullmatch(r"\d(?!.*[A-Za-z]{3}).*", own[0])
        if is_garbled or (data_share(own) == 1 and (has_values or len(own) == 1) and own[-1]):
            broken.append(row)
        elif has_values and not any(own):
            blank += 1
        else:
            text += has_values or any(own)
    notes.dropped(text, "of text, such as notes and totals")
    notes.dropped(blank, "without a time", warn=True)
    are_all = len(rows) == len(columns.lines)
    if are_all and not broken:
        raise FileError(
            "none of its rows has a date that can be read. Write dates as 2026-03-01, or see --time-columns."
        )
    if broken:
        cell = " ".join(columns.cell(index, broken[0]) for index in indices)
        example = f"line {columns.lines[broken[0]]}: {cell[:40]!r} is not a date"
        if are_all or len(broken) > max(_MAX_UNREADABLE * len(columns.lines), 1):
            raise FileError(
                f"{example}, nor are {len(broken) - 1} more. "
                "Check --date-order and --time-columns, write dates as 2026-03-01, or delete those lines."
            )
        notes.dropped(len(broken), f"with a bad time ({example})", warn=True)
