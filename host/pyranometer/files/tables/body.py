"""Loading a table's body. Pandas' parser reads each block of regular lines, and the rest go one by one."""

import io
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.files.notes import Notes
from pyranometer.files.tables.cells import Row
from pyranometer.files.tables.columns import Columns, NumberColumn, TextColumn, Written, joined
from pyranometer.files.tables.sources import split_line, split_lines
from pyranometer.files.tables.table import FileTable
from pyranometer.files.tables.uneven_rows import RowFitter, looks_cut

_BATCH_ROWS = 20_000
_TAIL_ROWS = 21


@dataclass(frozen=True)
class Wanted:
    """The columns to load, by index, so that a wide file costs no more memory than a narrow one."""

    texts: Collection[int] = ()
    numbers: Collection[int] = ()
    stamp: int | None = None  # the one of `texts` that `part_stamps` parts into dates and times of day
    part_stamps: Callable[[Written], tuple[TextColumn, TextColumn]] | None = None

    @property
    def indices(self) -> list[int]:
        return sorted({*self.texts, *self.numbers})


@dataclass(frozen=True)
class _Batch:
    lines: NDArray[np.int32]
    cells: Mapping[int, Written]
    tail: list[Row]  # its last rows as they were written


def load(
    table: FileTable, wanted: Wanted, notes: Notes, may_pad: Callable[[list[str]], bool] | None = None
) -> Columns:
    """The wanted columns of every row whose cells can be told apart. `may_pad` vouches for a short row."""
    fitter = RowFitter(table, may_pad)
    tail: deque[Row] = deque(maxlen=_TAIL_ROWS)

    def pieces() -> Iterator[Columns]:
        for batch in _batches(table, fitter, wanted.indices):
            tail.extend(batch.tail)
            yield _packed(batch, wanted)

    columns = joined(pieces())
    last_rows = [cells for _, cells in tail]
    cut_line = None
    if table.source.ends_abruptly and tail and looks_cut(table, last_rows, wanted.indices):
        cut_line = tail[-1][0]
        notes.dropped(1, f"(the last, line {cut_line}, is cut short)", warn=True)
    dropped = fitter.ambiguous_lines(len(columns.lines), cut_line, notes) + ([cut_line] if cut_line else [])
    return columns.keep(~np.isin(columns.lines, dropped)) if dropped else columns


def _batches(table: FileTable, fitter: RowFitter, indices: list[int]) -> Iterator[_Batch]:
    source = table.source
    if source.blocks is None or source.delimiter == " ":
        rows = table.rows()
        while some := list(islice(rows, _BATCH_ROWS)):
            yield _batch(some, fitter, indices)
        return
    first_line = table.first_line
    for block in source.blocks(first_line):
        block = block.removesuffix("\n")
        if batch := _parsed_by_pandas(block, first_line, table, indices):
            fitter.learn_from(batch.tail)
            yield batch
        else:
            yield _batch(list(split_lines(block.split("\n"), source.delimiter, first_line)), fitter, indices)
        first_line += block.count("\n") + 1


def _batch(rows: list[Row], fitter: RowFitter, indices: list[int]) -> _Batch:
    fitter.learn_from(rows)
    width = fitter.width
    fitted = [cells if len(cells) == width else fitter.fitted(line, cells) for line, cells in rows]
    lines = np.array([line for line, _ in rows], dtype=np.int32)
    return _Batch(lines, {index: [cells[index] for cells in fitted] for index in indices}, rows[-_TAIL_ROWS:])


def _parsed_by_pandas(block: str, first_line: int, table: FileTable, indices: list[int]) -> _Batch | None:
    """None unless every line has just the table's cells, since pandas would pad a short one in silence."""
    delimiter, data = table.source.delimiter, block.encode(errors="replace") + b"\n"
    lengths = _regular_lines(data, delimiter, len(table.labels))
    if lengths is None or lengths.max() > 10 * lengths.mean():  # each cell gets room for the longest line
        return None
    count, dtype = len(lengths), f"S{lengths.max()}"
    try:
        frame = pd.read_csv(
            io.BytesIO(data),
            sep=delimiter,
            header=None,
            usecols=indices,
            dtype=dtype,
            na_filter=False,
            skipinitialspace=b'"' in data,
            skip_blank_lines=False,
            low_memory=False,
        )
    except ValueError:
        return None
    if len(frame) != count:
        return None
    lines = np.arange(first_line, first_line + count, dtype=np.int32)
    last_lines = block.rsplit("\n", _TAIL_ROWS)[-_TAIL_ROWS:]
    tail = [
        (int(line), split_line(text, delimiter))
        for line, text in zip(lines[-_TAIL_ROWS:], last_lines, strict=True)
    ]
    return _Batch(lines, {index: np.asarray(frame[index], dtype) for index in indices}, tail)


def _regular_lines(data: bytes, delimiter: str, width: int) -> NDArray[np.intp] | None:
    """The length of each line, or None unless each has `width` cells and closes its quotes."""
    if b"\0" in data or b"\x1a" in data or "\ufeff".encode() in data:
        return None
    signs = np.frombuffer(data, dtype=np.uint8)
    ends = np.flatnonzero(signs == ord("\n"))
    breaks = np.flatnonzero(signs == ord(delimiter))
    if b'"' in data:
        quotes = np.flatnonzero(signs == ord('"'))
        if (np.searchsorted(quotes, ends) % 2).any():
            return None
        breaks = breaks[np.searchsorted(quotes, breaks) % 2 == 0]
    breaks_in_line = np.diff(np.searchsorted(breaks, ends), prepend=0)
    return np.diff(ends, prepend=-1) if (breaks_in_line == width - 1).all() else None


def _packed(batch: _Batch, wanted: Wanted) -> Columns:
    columns = Columns(
        batch.lines, numbers={index: NumberColumn.of(batch.cells[index]) for index in wanted.numbers}
    )
    for index in wanted.texts:
        if index == wanted.stamp and wanted.part_stamps:
            columns.texts[index], columns.clocks[index] = wanted.part_stamps(batch.cells[index])
        else:
            columns.texts[index] = TextColumn.of(batch.cells[index])
    return columns
