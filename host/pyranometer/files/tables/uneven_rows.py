"""Rows with more or fewer cells than their table."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache

from pyranometer.files.notes import FileError, Notes
from pyranometer.files.tables.cells import FLAGS, Row, data_share, is_data
from pyranometer.files.tables.table import FileTable

_MAX_MODEL_ROWS = 3000


@dataclass(frozen=True)
class _ColumnRange:
    """What a column holds in whole rows."""

    kinds: set[bool | None]  # as `is_data` gives them
    low: float
    high: float

    @classmethod
    def of(cls, cells: list[str]) -> "_ColumnRange":
        numbers = [number for cell in cells if (number := _number(cell)) is not None]
        low, high = min(numbers, default=float("inf")), max(numbers, default=float("-inf"))
        margin = max(high - low, abs(high) / 10) if numbers else 0
        return cls(set(map(is_data, cells)), low - margin, high + margin)

    def allows(self, cell: str) -> bool:
        number = _number(cell)
        return is_data(cell) in self.kinds if number is None else self.low <= number <= self.high


class RowFitter:
    """Brings rows to the table's width, and says at the end which of the padded ones cannot be trusted."""

    def __init__(self, table: FileTable, may_pad: Callable[[list[str]], bool] | None) -> None:
        self.width = len(table.labels)
        self._table = table
        self._may_pad = may_pad
        self._pads_any = table.stated.omits_last_cells or not table.source.delimiter
        first_cells = Counter(is_data(cells[0]) for cells in table.sample if cells)
        self._leads_with_data = first_cells[True] > first_cells.total() / 2
        self._whole: list[list[str]] = []  # some of the longest rows of data
        self._short: list[tuple[int, int, str]] = []  # the line, its number of cells, and its last cell

    def learn_from(self, rows: list[Row]) -> None:
        longest = len(self._whole[0]) if self._whole else 0
        has_room = len(self._whole) < _MAX_MODEL_ROWS
        for at, (_, cells) in enumerate(rows):
            length = min(len(cells), self.width)
            is_due = has_room and length == longest and at % (len(rows) // 500 + 1) == 0
            if (length > longest or is_due) and self._is_record(cells):
                if length > longest:
                    self._whole, longest = [], length
                self._whole.append(cells[:length])

    def fitted(self, line: int, cells: list[str]) -> list[str]:
        if len(cells) > self.width:
            # A workbook's cells cannot slip, and people keep notes and sums beside the table.
            may_have_slipped = bool(self._table.source.delimiter)
            if may_have_slipped and data_share(cells[self.width :]) and data_share(cells) >= 0.5:
                raise FileError(
                    f"line {line} has {len(cells)} cells where the table has {self.width}. If its numbers "
                    "have decimal commas, save it with semicolons; otherwise mend or delete that line."
                )
            return cells[: self.width]
        is_vouched_for = self._pads_any or (self._may_pad and self._may_pad(cells))
        if not is_vouched_for and self._is_record(cells):
            self._short.append((line, len(cells), cells[-1]))
        return cells + [""] * (self.width - len(cells))

    def ambiguous_lines(self, rows: int, cut_line: int | None, notes: Notes) -> list[int]:
        """The short rows whose missing cells need not be their last."""
        if not self._short:
            return []
        lacks_the_last = self._judge()
        lines = [line for line, length, last in self._short if not lacks_the_last(length, last)]
        lines = [line for line in lines if line != cut_line]
        longest = len(self._whole[0]) if self._whole else self.width
        if not lines and any(self._table.labels[longest:]):
            notes.warnings.append(
                f"Its rows have {longest} cells under {self.width} names. They were taken to lack the last."
            )
        shown = ", ".join(map(str, lines[:5])) + (", …" if len(lines) > 5 else "")
        if len(lines) > rows / 2:
            raise FileError(
                f"most of its rows have fewer than the table's {self.width} cells (lines {shown}), and "
                "nothing shows which they lack. Give each column one name, and each row all its cells."
            )
        where = f"line {shown}" if len(lines) == 1 else f"lines {shown}"
        notes.dropped(len(lines), f"that lack cells, where nothing shows which ({where})", warn=True)
        return lines

    def _is_record(self, cells: list[str]) -> bool:
        """Whether a row is one of data, and not a note or a title."""
        if len(cells) < 2 or (self._leads_with_data and is_data(cells[0]) is False):
            return False
        return any(map(is_data, cells))

    def _judge(self) -> Callable[[int, str], bool]:
        """A test of a short row, from its length and its last cell."""
        ranges = [_ColumnRange.of(list(cells)) for cells in zip(*self._whole, strict=True)]
        is_spaced = self._table.source.delimiter == " "

        @cache
        def is_often_empty_after(length: int) -> bool:
            return sum(not data_share(cells[length:]) for cells in self._whole) >= len(self._whole) / 4

        def lacks_the_last(length: int, last: str) -> bool:
            if length >= len(ranges):
                return not is_spaced  # no row is longer; but spaces hide an empty column anywhere
            is_in_place = is_data(last) or (last.strip() and ranges[length - 1].allows(last))
            if is_in_place and is_often_empty_after(length):
                return True
            # Had any other cell gone, the row's last would belong to a later column.
            return ranges[length - 1].allows(last) and not any(each.allows(last) for each in ranges[length:])

        return lacks_the_last


def looks_cut(table: FileTable, last_rows: list[list[str]], used: Collection[int]) -> bool:
    """Many good files lack the last line end, so the last row itself must look broken off."""
    *before, last = last_rows
    if len(last) < len(table.labels) and len(set(map(len, before))) == 1 and len(last) < len(before[0]):
        return bool(data_share(last))
    index = len(table.labels) - 1
    cells = [row[index].strip().rstrip(FLAGS).replace(",", ".") for row in last_rows if index < len(row)]
    return index in used and index < len(last) and len(cells) >= 6 and _is_cut_number(cells[-1], cells[:-1])


def _is_cut_number(last: str, before: list[str]) -> bool:
    if last != "-" and not is_data(last):
        return False
    decimals = {len(cell.partition(".")[2]) for cell in before}
    whole_digits = min(len(cell.partition(".")[0].lstrip("-")) for cell in before)
    if last.endswith((".", "-")) or (len(decimals) == 1 and len(last.partition(".")[2]) < min(decimals)):
        return bool(last)
    return last.isdecimal() and len(last) < whole_digits and all("." in cell for cell in before)


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".")) if is_data(cell) else None
    except ValueError:
        return None
