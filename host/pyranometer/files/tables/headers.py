"""Telling a table's header from the titles above it and the data below."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, takewhile

from pyranometer.files.names import time_role
from pyranometer.files.notes import FileError
from pyranometer.files.stamps.calendar_text import plain_date
from pyranometer.files.tables.cells import data_share, fold, is_data, month_number
from pyranometer.files.units import is_only_a_unit

_CLOCK = re.compile(r"\d{1,2}:\d.*")
_MAX_HEADER_ROWS = 4
MIN_DATES_ACROSS = 6  # a row of data may have a few
_LITTLE_WORDS = re.compile(
    "the|is|are|was|were|of|and|from|with|by|for|this|these|that|an|on|to|der|die|das|und|von|les|des|del"
)


def count_filled(cells: Sequence[str]) -> int:
    return sum(bool(cell) for cell in cells)


def _has_months_across(cells: Sequence[str]) -> bool:
    return len({month_number(cell) for cell in cells} - {None}) >= 3


def _counts_up(cells: Sequence[str]) -> bool:
    """Whether a row has 1, 2, 3 and so on to 12 or more, as over the days or the months of a grid."""
    return {str(number) for number in range(1, 13)} <= {cell.lstrip("0").removesuffix(".0") for cell in cells}


def _is_prose(cells: Sequence[str]) -> bool:
    """A sentence, which spaces or its own commas have cut into cells."""
    filled = [cell for cell in cells if cell]
    if sum(bool(_LITTLE_WORDS.fullmatch(cell)) for cell in filled) >= 2:
        return True
    words = " ".join(filled).split()
    little = sum(bool(_LITTLE_WORDS.fullmatch(word)) or word in ("a", "in") for word in words)
    return len(words) >= 5 and words[-1].endswith(".") and little >= max(1, len(words) / 6)


def _is_header(cells: Sequence[str]) -> bool:
    """Months, days or years across the top look like data, and are not."""
    if _is_prose(cells):
        return False
    if _has_months_across(cells) or len(set(map(plain_date, cells)) - {None}) >= MIN_DATES_ACROSS:
        return True
    leading = (
        [*cells[:3], *takewhile(lambda cell: not is_data(cell), cells)] if _counts_up(cells) else cells[:3]
    )
    named = any(time_role(cell) for cell in leading if not is_data(cell))
    return named and (len(cells) > 2 or not data_share(cells))


def _is_units(cells: Sequence[str]) -> bool:
    others = [cell for cell in cells if cell and not time_role(cell)]
    return sum(map(is_only_a_unit, others)) > len(others) / 2


def _is_data_row(cells: list[str]) -> bool:
    return len(cells) > 1 and data_share(cells) > 0.3 and not _is_header(cells) and not _is_prose(cells)


def _leads_with_data(cells: list[str]) -> bool:
    return bool(is_data(next(filter(None, cells))))


def data_start(rows: list[list[str]]) -> int:
    """Which of the rows is the first of data."""
    data = [at for at, cells in enumerate(rows) if _is_data_row(cells)]
    if not data:
        raise FileError(
            "no rows of dates and numbers were recognised. It needs a column of times and a column of "
            "values, parted by commas, semicolons, tabs, bars or spaces."
        )
    shapes = Counter((_leads_with_data(rows[at]), len(rows[at])) for at in data)
    leads_with_data, width = shapes.most_common(1)[0][0]
    # A title may hold numbers too, so data starts below the first header that is as wide as it is.
    least = min(max(count_filled(rows[at]) for at in data) / 2, 3)
    headers = [at for at, cells in enumerate(rows) if count_filled(cells) >= least and _is_header(cells)]
    top = headers[0] if headers and headers[0] < data[-1] else 0
    # But a title may also name a date, and the real header then stands right above the bulk of the data.
    bulk = next(at for at in data if (_leads_with_data(rows[at]), len(rows[at])) == (leads_with_data, width))
    top = max([top, *(at for at in headers if at < bulk and len(rows[at]) == width != len(rows[top]))])
    for at in data:
        if (
            at >= top
            and _leads_with_data(rows[at]) == leads_with_data
            and (headers or len(rows[at]) >= width)
        ):
            return at
    return data[-1]


def find_header_rows(above: list[list[str]], body: list[list[str]]) -> list[list[str]]:
    """The row that names the time, with rows of units below it and the upper halves of names above it."""
    filled = max(map(count_filled, body))
    near = [cells for cells in above if not _is_prose(cells)][-_MAX_HEADER_ROWS:]
    least = min(filled / 2, 3)
    named = [at for at, cells in enumerate(near) if _is_header(cells) and count_filled(cells) >= least]
    if not named:
        wide = [cells for cells in near[-2:] if count_filled(cells) >= max(filled - 1, 1) and len(cells) > 1]
        return wide if len({len(cells) for cells in wide}) == 1 else wide[-1:]
    top = max(named, key=lambda at: (count_filled(near[at]), sum(map(bool, map(time_role, near[at]))), at))
    if top and _continues_upwards(near[top - 1], near[top], body[0]):
        top -= 1
    return [
        cells
        for at, cells in enumerate(near[top:])
        if len(cells) > 1 and (at < 2 or not cells[0].startswith("#"))
    ]


def _continues_upwards(upper: list[str], lower: list[str], first_row: list[str]) -> bool:
    if _has_months_across(lower) or data_share(upper) >= 0.3:
        return False
    if count_filled(upper) == 1:  # a title, unless it stands over a column of values
        at = next(at for at, cell in enumerate(upper) if cell)
        name, value = ("".join(row[at : at + 1]) for row in (lower, first_row))
        return at > 0 and is_data(value) is not False and not time_role(name) and not is_data(name)
    is_as_full = len(upper) == len(lower) and count_filled(upper) >= count_filled(lower) - 1
    return not upper[0] or (is_as_full and count_filled(upper) > 1 and _is_units(lower))


def aligned(rows: list[list[str]]) -> list[list[str]]:
    """Spaces leave no trace of the blanks in a row of units. Those under the times can be put back."""
    if not rows:
        return rows
    names = max(rows, key=len)
    times = len(list(takewhile(lambda name: time_role(name) or fold(name) == "mm", names)))
    padded = [[""] * times + cells if len(cells) + times == len(names) else cells for cells in rows]
    return [cells for cells in padded if len(cells) == len(names)]


def column_headers(rows: list[list[str]], width: int) -> list[list[str]]:
    padded = [[cell.lstrip("#").strip() for cell in cells] + [""] * (width - len(cells)) for cells in rows]
    for upper, lower in pairwise(padded):
        for index in range(1, width):  # a merged cell stands over its "max" and its "min"
            if not upper[index] and re.match(r"max|min|mean", fold(lower[index])):
                upper[index] = upper[index - 1]
    return [[row[index] for row in padded if row[index]] for index in range(width)]


def headers_in_rows(body: list[list[str]]) -> list[list[str]]:
    """For lines such as "Light: 512 lx", each number's name and unit. With no such names, an empty list."""
    width = Counter(map(len, body)).most_common(1)[0][0]
    columns = zip(*(cells for cells in body if len(cells) == width), strict=True)
    # The word that a column holds in every row, or "".
    words = [cells[0] if len(set(cells)) == 1 and not is_data(cells[0]) else "" for cells in columns]
    found: list[list[str]] = [[] for _ in words]
    for index, (before, after) in enumerate(zip(words, [*words[2:], ""], strict=False), start=1):
        if index < width and before.endswith((":", "=")) and not words[index]:
            name = before.rstrip(":=") or "".join(words[max(index - 2, 0) : index - 1])
            is_unit = is_only_a_unit(after) and not after.endswith((":", "="))
            found[index] = [name, f"({after})"] if is_unit else [name]
    return found if any(found) else []


def check_width(header_rows: list[list[str]], first_row: list[str], line: int) -> None:
    if header_rows and data_share(first_row[max(map(len, header_rows)) :]):
        raise FileError(
            f"line {line} has more cells than the header has names. Give each column a name; if numbers have "
            "decimal commas, save the file with semicolons."
        )


def parted_stamp(above: list[list[str]], body: list[list[str]]) -> int | None:
    """Where a space parts a date from its time, though the header has one name for both."""
    clocks = [at for at, cell in enumerate(body[0]) if at and _CLOCK.fullmatch(cell)]
    has_one_name = any(len(cells) == len(body[0]) - 1 for cells in above[-2:])
    has_two_names = any(len(cells) == len(body[0]) and _is_header(cells) for cells in above[-2:])
    return clocks[0] if clocks and has_one_name and not has_two_names else None
