"""Telling a table's header from the titles above it and the data below."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from pyranometer.files.cells import data_share, fold, month_number
from pyranometer.files.names import time_role
from pyranometer.files.opening import FileError

_CLOCK = re.compile(r"\d{1,2}:\d\d.*")
_MOST_HEADER_ROWS = 4


def count_filled(cells: Sequence[str]) -> int:
    return sum(bool(cell) for cell in cells)


def _has_months_across(cells: Sequence[str]) -> bool:
    return len({month_number(cell) for cell in cells} - {None}) >= 3


def _is_header(cells: Sequence[str]) -> bool:
    """Months, days or years across the top look like data, and are not."""
    if _has_months_across(cells):
        return True
    named = any(time_role(cell) for cell in cells[:3] if not data_share([cell]))
    return named and (len(cells) > 2 or not data_share(cells))


def data_start(rows: list[list[str]]) -> int:
    def is_data(cells: list[str]) -> bool:
        numbers = sum(data_share([cell]) == 1 for cell in cells)
        return numbers >= 1 and data_share(cells) > 0.3 and not _is_header(cells)

    def shape(cells: list[str]) -> tuple[bool, int]:
        return bool(data_share([next(filter(None, cells))])), len(cells)

    data = [cells for cells in rows if is_data(cells) and len(cells) > 1]
    if not data:
        raise FileError(
            "no rows of dates and numbers were found. It needs a column of times and a column of values."
        )
    leads_with_number, width = Counter(map(shape, data)).most_common(1)[0][0]
    # A title may hold numbers too, so data starts below the first header that is as wide as it is.
    headers = [
        at
        for at, cells in enumerate(rows)
        if _is_header(cells) and count_filled(cells) >= min(max(map(count_filled, data)) / 2, 3)
    ]
    last = max(at for at, cells in enumerate(rows) if is_data(cells) and len(cells) > 1)
    below = headers[0] if headers and headers[0] < last else 0
    for at, cells in enumerate(rows[below:], start=below):
        if (
            is_data(cells)
            and shape(cells)[0] == leads_with_number
            and (below or headers or len(cells) >= width)
        ):
            return at
    return last


def find_header_rows(above: list[list[str]], filled: int) -> list[list[str]]:
    """The row that names the time, with rows of units below it and the upper halves of names above it."""
    near = above[-_MOST_HEADER_ROWS:]
    named = [
        at for at, cells in enumerate(near) if _is_header(cells) and count_filled(cells) >= min(filled / 2, 3)
    ]
    if not named:
        wide = [cells for cells in near[-2:] if count_filled(cells) >= max(filled - 1, 1) and len(cells) > 1]
        return wide if len({len(cells) for cells in wide}) == 1 else wide[-1:]
    top = max(named, key=lambda at: (count_filled(near[at]), sum(map(bool, map(time_role, near[at]))), at))
    if top and not near[top - 1][0] and not _has_months_across(near[top]) and data_share(near[top - 1]) < 0.3:
        top -= 1
    return [
        cells
        for at, cells in enumerate(near[top:])
        if len(cells) > 1 and (at < 2 or not cells[0].startswith("#"))
    ]


def column_headers(rows: list[list[str]], width: int) -> list[list[str]]:
    padded = [[cell.lstrip("#").strip() for cell in cells] + [""] * (width - len(cells)) for cells in rows]
    for upper, lower in pairwise(padded):
        for index in range(1, width):  # a merged cell stands over its "max" and its "min"
            if not upper[index] and re.match(r"max|min|mean", fold(lower[index])):
                upper[index] = upper[index - 1]
    return [[row[index] for row in padded if row[index]] for index in range(width)]


def check_width(header_rows: list[list[str]], body: list[list[str]], merge_at: int | None, line: int) -> None:
    named = max(map(len, header_rows), default=0) + (merge_at is not None)
    if header_rows and any(data_share(cells[named:]) for cells in body[:1]):
        raise FileError(
            f"line {line} has more cells than the header has names. Give each column a name; if numbers have "
            "decimal commas, save the file with semicolons."
        )


def parted_stamp(above: list[list[str]], body: list[list[str]]) -> int | None:
    """Where a space parts a date from its time, though the header has one name for both."""
    clocks = [at for at, cell in enumerate(body[0]) if at and _CLOCK.fullmatch(cell)]
    return (
        clocks[0]
        if clocks
        and any(len(cells) == len(body[0]) - 1 for cells in above[-2:])
        and not any(len(cells) == len(body[0]) and _is_header(cells) for cells in above[-2:])
        else None
    )
