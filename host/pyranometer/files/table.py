"""Finding the table in a file's rows: the titles above it, its header, and its data."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import dropwhile, islice
from operator import itemgetter
from pathlib import Path

from pyranometer.files import dialects
from pyranometer.files.cells import Row, data_share, fold, is_missing
from pyranometer.files.headers import (
    check_width,
    column_headers,
    count_filled,
    data_start,
    find_header_rows,
    parted_stamp,
)
from pyranometer.files.opening import FileError
from pyranometer.files.options import ReadOptions
from pyranometer.files.rows import SAMPLE_ROWS, RowSource, open_rows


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
            f"{index + 1} "
            f"{(self.labels[index] or 'e.g. ' + next(iter(self.sampled(index)[-1:]), 'blank'))[:60]!r}"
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
                f"line {number} has {len(cells)} cells where the table has {width}. "
                "If its numbers have decimal commas, "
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
    start = data_start([cells for _, cells in sample])
    body = [cells for _, cells in sample[start:]]
    above = [cells for _, cells in sample[:start]]
    width = Counter(map(len, body)).most_common(1)[0][0]
    merge_at = parted_stamp(above, body) if source.delimiter == " " else None
    header_rows = find_header_rows(above, max(map(count_filled, body[:50])))
    width = max([width - (merge_at is not None), *map(len, header_rows)])
    check_width(header_rows, body, merge_at, sample[start][0])

    def rows() -> Iterator[Row]:
        first = sample[start][0]
        found = dropwhile(lambda row: row[0] < first, dialects.without_tags(source.rows(), raw))
        return found if merge_at is None else ((number, _merged(cells, merge_at)) for number, cells in found)

    titles = [
        " ".join(filter(None, cells)) for cells in above if not any(cells is row for row in header_rows)
    ]
    body = [cells if merge_at is None else _merged(cells, merge_at) for cells in body if data_share(cells)]
    return Table(column_headers(header_rows, width), titles, body, rows, source)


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
