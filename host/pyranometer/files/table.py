"""Finding the table in a file's rows: the titles above it, its header, and its data."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import dropwhile, islice, pairwise
from operator import itemgetter
from pathlib import Path

from pyranometer.files import dialects
from pyranometer.files.cells import data_share, fold, is_missing, month_number
from pyranometer.files.names import time_role
from pyranometer.files.opening import FileError
from pyranometer.files.options import ReadOptions
from pyranometer.files.rows import SAMPLE_ROWS, Row, RowSource, open_rows

_CLOCK = re.compile(r"\d{1,2}:\d\d.*")
_MOST_HEADER_ROWS = 4


@dataclass
class Notes:
    """What was understood of a file, and what its user should check."""

    understood: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def dropped(self, count: int, reason: str, warn: bool = False) -> None:
        if count:
            (self.warnings if warn else self.understood).append(f"Rows dropped: {count} {reason}")


@dataclass
class Columns:
    """Some columns of a table, as text, with each row's line number."""

    lines: list[int]
    cells: dict[int, list[str]]

    def keep(self, wanted: Iterable[int]) -> "Columns":
        rows = list(wanted)
        return Columns(
            [self.lines[row] for row in rows],
            {index: [cells[row] for row in rows] for index, cells in self.cells.items()},
        )


@dataclass
class Table:
    headers: list[list[str]]  # for each column, its cells in the header's rows
    titles: list[str]
    sample: list[list[str]]
    rows: Callable[[], Iterator[Row]]
    source: RowSource

    def __post_init__(self) -> None:
        self.labels = [" ".join(parts) for parts in self.headers]

    def name(self, index: int) -> str:
        return repr(self.labels[index]) if self.labels[index] else f"column {index + 1}"

    def sampled(self, index: int) -> list[str]:
        """The column's filled cells among the first rows."""
        return [
            cell
            for row in self.sample
            if index < len(row) and not is_missing(fold(cell := row[index].strip()))
        ]

    def find(self, wanted: str) -> int:
        """A column by its name, a part of its name, or its number counted from 1."""
        key = fold(wanted)
        for matches in (
            [index for index, label in enumerate(self.labels) if fold(label) == key],
            [int(key) - 1] if key.isdecimal() and 1 <= int(key) <= len(self.labels) else [],
            [index for index, parts in enumerate(self.headers) if key in map(fold, parts)],
            [index for index, label in enumerate(self.labels) if not key.isdecimal() and key in fold(label)],
        ):
            if len(matches) == 1:
                return matches[0]
        raise FileError(
            f"no single column is called {wanted!r}. Give a name or number from: {self.listing()}."
        )

    def listing(self, indices: Iterable[int] | None = None) -> str:
        shown = list(range(len(self.labels)) if indices is None else indices)
        items = [
            f"{index + 1} {(self.labels[index] or 'e.g. ' + next(iter(self.sampled(index)[-1:]), 'blank'))[:60]!r}"
            for index in shown[:24]
        ]
        return ", ".join(items) + (", …" if len(shown) > 24 else "")

    def load(self, indices: Iterable[int], notes: Notes, ragged: bool = False) -> Columns:
        """Only the columns that are needed, so that a wide file costs no more memory than a narrow one."""
        wanted = sorted(set(indices))
        pick, width = itemgetter(*wanted, wanted[0]), len(self.labels)
        lines: list[int] = []
        picked: list[str] = []  # flat, as millions of tuples would keep the garbage collector busy
        cells: list[str] = []
        for number, cells in self.rows():
            if (
                len(cells) != width
                and (cells := self._fitted(number, cells[:width] if ragged else cells, notes)) == []
            ):
                continue
            lines.append(number)
            picked += pick(cells)
        columns = Columns(lines, {index: picked[at :: len(wanted) + 1] for at, index in enumerate(wanted)})
        if self.source.ends_abruptly and lines and _is_cut(cells, columns.cells.get(width - 1), self.sample):
            notes.dropped(1, f"(the last, line {lines[-1]}, is cut short)", warn=True)
            return columns.keep(range(len(lines) - 1))
        return columns

    def _fitted(self, number: int, cells: list[str], notes: Notes) -> list[str]:
        """A row of the table's width, or none where its cells cannot be told apart."""
        width = len(self.labels)
        is_data = data_share(cells) >= 0.5
        if len(cells) > width and is_data and data_share(cells[width:]):
            raise FileError(
                f"line {number} has {len(cells)} cells where the table has {width}. If its numbers have decimal commas, "
                "save it with semicolons; otherwise mend or delete that line."
            )
        if self.source.delimiter == " " and len(cells) < width and is_data:
            if len(notes.warnings) < 5:
                notes.dropped(1, f"(line {number} lacks cells, and spaces do not show which)", warn=True)
            return []
        return _Padded(cells[:width] + [""] * (width - len(cells))) if len(cells) < width else cells[:width]


class _Padded(list):
    """A row that was shorter than the table."""


def read_table(path: Path, options: ReadOptions, notes: Notes) -> Table:
    source = open_rows(path, options)
    notes.understood.append(f"Format: {source.description}")
    raw = list(islice(source.rows(), SAMPLE_ROWS))
    sample = [
        (number, [cell.strip() for cell in cells]) for number, cells in dialects.without_tags(iter(raw), raw)
    ]
    sample = [(number, cells) for number, cells in sample if any(cell.strip("-=_+ ") for cell in cells)]
    start = _data_start([cells for _, cells in sample])
    body = [cells for _, cells in sample[start:]]
    above = [cells for _, cells in sample[:start]]
    width = Counter(map(len, body)).most_common(1)[0][0]
    merge_at = _split_stamp(above, body) if source.delimiter == " " else None
    header_rows = _header_rows(above, max(map(_filled, body[:50])))
    width = max([width - (merge_at is not None), *map(len, header_rows)])
    _check_width(header_rows, body, merge_at, sample[start][0])

    def rows() -> Iterator[Row]:
        first = sample[start][0]
        found = dropwhile(lambda row: row[0] < first, dialects.without_tags(source.rows(), raw))
        return found if merge_at is None else ((number, _merged(cells, merge_at)) for number, cells in found)

    titles = [
        " ".join(filter(None, cells)) for cells in above if not any(cells is row for row in header_rows)
    ]
    body = [cells if merge_at is None else _merged(cells, merge_at) for cells in body if data_share(cells)]
    return Table(_headers(header_rows, width), titles, body, rows, source)


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell) for cell in cells)


def _has_months_across(cells: Sequence[str]) -> bool:
    return len({month_number(cell) for cell in cells} - {None}) >= 3


def _is_header(cells: Sequence[str]) -> bool:
    """Months, days or years across the top look like data, and are not."""
    if _has_months_across(cells):
        return True
    named = any(time_role(cell) for cell in cells[:3] if not data_share([cell]))
    return named and (len(cells) > 2 or not data_share(cells))


def _data_start(rows: list[list[str]]) -> int:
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
        if _is_header(cells) and _filled(cells) >= min(max(map(_filled, data)) / 2, 3)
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


def _header_rows(above: list[list[str]], filled: int) -> list[list[str]]:
    """The row that names the time, with rows of units below it and the upper halves of names above it."""
    near = above[-_MOST_HEADER_ROWS:]
    named = [
        at for at, cells in enumerate(near) if _is_header(cells) and _filled(cells) >= min(filled / 2, 3)
    ]
    if not named:
        wide = [cells for cells in near[-2:] if _filled(cells) >= max(filled - 1, 1) and len(cells) > 1]
        return wide if len({len(cells) for cells in wide}) == 1 else wide[-1:]
    top = max(named, key=lambda at: (_filled(near[at]), sum(map(bool, map(time_role, near[at]))), at))
    if top and not near[top - 1][0] and not _has_months_across(near[top]) and data_share(near[top - 1]) < 0.3:
        top -= 1
    return [
        cells
        for at, cells in enumerate(near[top:])
        if len(cells) > 1 and (at < 2 or not cells[0].startswith("#"))
    ]


def _headers(rows: list[list[str]], width: int) -> list[list[str]]:
    padded = [[cell.lstrip("#").strip() for cell in cells] + [""] * (width - len(cells)) for cells in rows]
    for upper, lower in pairwise(padded):
        for index in range(1, width):  # a merged cell stands over its "max" and its "min"
            if not upper[index] and re.match(r"max|min|mean", fold(lower[index])):
                upper[index] = upper[index - 1]
    return [[row[index] for row in padded if row[index]] for index in range(width)]


def _check_width(
    header_rows: list[list[str]], body: list[list[str]], merge_at: int | None, line: int
) -> None:
    named = max(map(len, header_rows), default=0) + (merge_at is not None)
    if header_rows and any(data_share(cells[named:]) for cells in body[:1]):
        raise FileError(
            f"line {line} has more cells than the header has names. Give each column a name; if numbers have "
            "decimal commas, save the file with semicolons."
        )


def _split_stamp(above: list[list[str]], body: list[list[str]]) -> int | None:
    """Where a space parts a date from its time, though the header has one name for both."""
    clocks = [at for at, cell in enumerate(body[0]) if at and _CLOCK.fullmatch(cell)]
    return (
        clocks[0]
        if clocks
        and any(len(cells) == len(body[0]) - 1 for cells in above[-2:])
        and not any(len(cells) == len(body[0]) and _is_header(cells) for cells in above[-2:])
        else None
    )


def _merged(cells: list[str], at: int) -> list[str]:
    return [*cells[: at - 1], " ".join(cells[at - 1 : at + 1]), *cells[at + 1 :]]


def _is_cut(last_row: list[str], last_column: list[str] | None, sample: list[list[str]]) -> bool:
    """Many good files lack the last line end, so the row itself must look broken off."""
    if isinstance(last_row, _Padded):
        return bool(data_share(last_row)) and len({len(cells) for cells in sample[:-1]}) == 1
    if not last_column or len(last_column) < 6:
        return False
    *before, last = (cell.strip().replace(",", ".") for cell in last_column[-21:])
    decimals = {len(cell.partition(".")[2]) for cell in before}
    whole_digits = min(len(cell.partition(".")[0].lstrip("-")) for cell in before)
    if last.endswith((".", "-")) or (len(decimals) == 1 and len(last.partition(".")[2]) < min(decimals)):
        return bool(last)
    return last.isdecimal() and len(last) < whole_digits and all("." in cell for cell in before)
