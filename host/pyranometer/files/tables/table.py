"""A table: its titles, its header, a sample of its data, and the way to the rest."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import dropwhile, islice

from pyranometer.files.notes import FileError
from pyranometer.files.questions import Choice
from pyranometer.files.statement import Statement
from pyranometer.files.tables import headers
from pyranometer.files.tables.cells import Row, data_share, fold, is_missing
from pyranometer.files.tables.sources import SAMPLE_ROWS, RowSource

_MAX_LISTED = 24


@dataclass
class FileTable:
    headers: list[list[str]]  # for each column, its cells in the header's rows
    titles: list[str]
    sample: list[list[str]]
    source: RowSource
    first_line: int = 0  # of its data
    stated: Statement = field(default_factory=Statement)

    def __post_init__(self) -> None:
        self.labels = [" ".join(parts) for parts in self.headers]

    def rows(self) -> Iterator[Row]:
        return dropwhile(lambda row: row[0] < self.first_line, self.source.rows())

    def stating(self, statement: Statement) -> "FileTable":
        """This table with what its format states, unless it lacks a column that the format must have."""
        indices = [column.index for column in (statement.columns or {}).values()]
        if max([*indices, *(statement.time_columns or {}).values()], default=0) >= len(self.labels):
            raise FileError(f"it lacks columns that {statement.name} files have. Download it again.")
        return replace(self, stated=statement)

    def name(self, index: int) -> str:
        return repr(self.labels[index]) if self.labels[index] else f"column {index + 1}"

    def sampled(self, index: int) -> list[str]:
        """The column's filled cells among the first rows."""
        cells = (row[index].strip() for row in self.sample if index < len(row))
        return [cell for cell in cells if not is_missing(fold(cell))]

    def index_of(self, *names: str) -> int | None:
        """The column that has the first of these names to be found, with or without a unit in brackets."""
        labels = [fold(label) for label in self.labels]
        bare = [label.partition(" (")[0] for label in labels]
        for name in map(fold, names):
            for spellings in (labels, bare):
                if name in spellings:
                    return spellings.index(name)
        return None

    def with_header(self, name: str) -> int | None:
        """The column that has just this name in one of the header's rows."""
        return next((index for index, parts in enumerate(self.headers) if name in map(fold, parts)), None)

    def match(self, wanted: str) -> int | None:
        """The only column with this name, part of a name, or number counted from 1."""
        key = fold(wanted)
        for matches in (
            [index for index, label in enumerate(self.labels) if fold(label) == key],
            [int(key) - 1] if key.isdecimal() and len(key) < 9 and 1 <= int(key) <= len(self.labels) else [],
            [index for index, parts in enumerate(self.headers) if key in map(fold, parts)],
            [index for index, label in enumerate(self.labels) if not key.isdecimal() and key in fold(label)],
        ):
            if len(matches) == 1:
                return matches[0]
        return None

    def find(self, wanted: str, option: str = "--column") -> int:
        """The same, for a column that an option says is there."""
        if (index := self.match(wanted)) is None:
            raise FileError(f"no single column is called {wanted!r}. Give {option} one of: {self.listing()}.")
        return index

    def has_numbers(self, index: int) -> bool:
        return data_share(self.sampled(index)) > 0.5

    def has_only_words(self, index: int) -> bool:
        cells = self.sampled(index)
        return bool(cells) and not any(cell.lstrip("'(+-−.,")[:1].isdigit() for cell in cells)

    def choices(self, indices: Iterable[int], prefix: str = "") -> tuple[Choice, ...]:
        """Columns to choose from. Each is meant by its name if it can be, as a number fits any file."""
        found = []
        for index in indices:
            label = self.labels[index]
            is_telling = label and "=" not in label and self.match(label) == index
            found.append(Choice(self.listing([index]), prefix + (label if is_telling else str(index + 1))))
        return tuple(found)

    def listing(self, indices: Iterable[int] | None = None) -> str:
        """Columns by number and name, or by an example where they have no name."""
        shown = list(range(len(self.labels)) if indices is None else indices)
        items = []
        for index in shown[:_MAX_LISTED]:
            label = self.labels[index] or "e.g. " + next(iter(self.sampled(index)[-1:]), "blank")
            items.append(f"{index + 1} {label[:60]!r}")
        return ", ".join(items) + (", …" if len(shown) > _MAX_LISTED else "")


def named_table(source: RowSource, names: Sequence[str], first_line: int = 0) -> FileTable:
    """A table whose layout a format knows: these columns, and data from that line on."""
    table = FileTable([[name.strip()] if name.strip() else [] for name in names], [], [], source, first_line)
    table.sample = [cells for _, cells in _filled(islice(table.rows(), SAMPLE_ROWS)) if data_share(cells)]
    if not names:
        raise FileError("its header has a quote that is not closed. Mend that, or download it again.")
    if not table.sample:
        raise FileError("it has a header, but no rows of data under it. Download or copy it again.")
    return table


def find_table(source: RowSource, from_line: int = 0) -> FileTable:
    """The table in rows whose layout is not known. What is above `from_line` is passed over."""
    sample = [row for row in _filled(islice(source.rows(), SAMPLE_ROWS)) if row[0] >= from_line]
    start = headers.data_start([cells for _, cells in sample])
    first_line = sample[start][0]
    above = [cells for _, cells in sample[:start]]
    body = [cells for _, cells in sample[start:]]
    if source.delimiter == " " and (clock := headers.parted_stamp(above, body)):
        source = source.changed(lambda rows: ((line, _rejoined(cells, clock)) for line, cells in rows))
        body = [_rejoined(cells, clock) for cells in body]
    header_rows = headers.find_header_rows(above, body[:50])
    if source.delimiter == " " and not header_rows:
        bare = [_unpunctuated(cells) for cells in body if data_share(cells)]
        if bare and (own_headers := headers.headers_in_rows(bare)):
            source = source.changed(lambda rows: ((line, _unpunctuated(cells)) for line, cells in rows))
            return FileTable(own_headers, [" ".join(cells) for cells in above], bare, source, first_line)
    titles = [
        " ".join(filter(None, cells)) for cells in above if not any(cells is row for row in header_rows)
    ]
    if source.delimiter == " ":
        header_rows = headers.aligned(header_rows)
    # In a workbook, the first rows may have notes beside them.
    headers.check_width(header_rows, body[0] if source.delimiter else body[len(body) // 2], first_line)
    body = [cells for cells in body if data_share(cells)] or body
    width = max([Counter(map(len, body)).most_common(1)[0][0], *map(len, header_rows)])
    return FileTable(headers.column_headers(header_rows, width), titles, body, source, first_line)


def _filled(rows: Iterable[Row]) -> list[Row]:
    """Without blank rows and ruled lines."""
    stripped = ((line, [cell.strip() for cell in cells]) for line, cells in rows)
    return [(line, cells) for line, cells in stripped if any(cell.strip("-=_+ ") for cell in cells)]


def _unpunctuated(cells: list[str]) -> list[str]:
    return [cell.rstrip(",;") for cell in cells]


def _rejoined(cells: list[str], clock: int) -> list[str]:
    return [*cells[: clock - 1], " ".join(cells[clock - 1 : clock + 1]), *cells[clock + 1 :]]
