"""The loaded columns of a table. They are arrays, as ten years of minutes would not fit as Python's texts."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from pyranometer.files.tables.cells import data_share

Rows = NDArray[np.bool_] | NDArray[np.intp] | slice

# A column's cells: texts, or as pandas' parser gives them soonest, an array of UTF-8 bytes of one width.
Written = Sequence[str] | NDArray[np.object_] | NDArray[np.bytes_]

_EXAMPLES = 1000
_MAY_BE_THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*")
_MAX_EXAMPLES = 20_000


@dataclass(frozen=True)
class TextColumn:
    """A column of text. Each distinct text is kept, and parsed, only once."""

    codes: NDArray[np.unsignedinteger]
    texts: NDArray[np.object_]

    @classmethod
    def of(cls, cells: Written) -> "TextColumn":
        array = as_array(cells)
        codes, texts = _factorized_bytes(array) if array.dtype.kind == "S" else pd.factorize(array)
        return cls(codes.astype(np.min_scalar_type(len(texts))), texts)

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def each(self, parse: Callable[[str], float | None]) -> NDArray[np.float64]:
        """A number for each row; NaN where `parse` gives None."""
        return np.array([parse(text) for text in self.texts], dtype=float)[self.codes]

    def where(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        return np.array([bool(test(text)) for text in self.texts], dtype=bool)[self.codes]

    def changed(self, change: Callable[[str], str]) -> "TextColumn":
        distinct = TextColumn.of([change(text) for text in self.texts])
        return TextColumn(distinct.codes[self.codes], distinct.texts)

    def keep(self, rows: Rows) -> "TextColumn":
        codes, used = pd.factorize(self.codes[rows])
        return TextColumn(codes.astype(self.codes.dtype), self.texts[used])

    def carried_down(self) -> "TextColumn":
        """People write a year, a date or a station once, and leave the cells below it blank."""
        is_filled = self.where(str.strip)
        return self if is_filled.all() else self.keep(last_true(is_filled))


@dataclass(frozen=True)
class NumberColumn:
    """A column of numbers, before its decimal sign is known."""

    plain: NDArray[np.float64]  # as Python reads the cell, or NaN
    odd: TextColumn  # the text of each cell that is not plain, else ""
    may_be_thousands: NDArray[np.bool_]  # as 1.023 may
    examples: list[str]  # of the plain cells

    @classmethod
    def of(cls, cells: Written) -> "NumberColumn":
        texts = as_array(cells)
        values = _floats(texts)
        is_plain = np.isfinite(values)
        values[~is_plain] = np.nan
        odd = TextColumn.of(["", *decoded(texts[~is_plain])])
        codes = np.zeros(len(texts), dtype=odd.codes.dtype)
        codes[~is_plain] = odd.codes[1:]
        plain = texts[is_plain]
        examples = list({text.strip(): None for text in decoded(plain[:: len(plain) // _EXAMPLES + 1])})
        has_decimal_points = any("." in text and not _MAY_BE_THOUSANDS.fullmatch(text) for text in examples)
        if has_decimal_points:
            may_be_thousands = np.zeros(len(texts), dtype=bool)
        else:
            may_be_thousands = TextColumn.of(texts).where(_MAY_BE_THOUSANDS.fullmatch)
        return cls(values, TextColumn(codes, odd.texts), may_be_thousands, examples)

    def __getitem__(self, row: int) -> str:
        return self.odd[row] if np.isnan(self.plain[row]) else f"{self.plain[row]:.15g}"

    def keep(self, rows: Rows) -> "NumberColumn":
        return NumberColumn(self.plain[rows], self.odd.keep(rows), self.may_be_thousands[rows], self.examples)


@dataclass(frozen=True)
class Columns:
    """Some columns of a table, by their indices, with each row's line number."""

    lines: NDArray[np.int32]
    texts: dict[int, TextColumn] = field(default_factory=dict)
    numbers: dict[int, NumberColumn] = field(default_factory=dict)
    clocks: dict[int, TextColumn] = field(
        default_factory=dict
    )  # the times of day, parted from dates in `texts`

    def keep(self, rows: Rows) -> "Columns":
        return Columns(
            self.lines[rows],
            {index: cells.keep(rows) for index, cells in self.texts.items()},
            {index: cells.keep(rows) for index, cells in self.numbers.items()},
            {index: cells.keep(rows) for index, cells in self.clocks.items()},
        )

    def carried_down(self, indices: Sequence[int]) -> "Columns":
        return replace(
            self, texts=self.texts | {index: self.texts[index].carried_down() for index in indices}
        )

    def cell(self, index: int, row: int) -> str:
        """As it was written, near enough for a message."""
        if index not in self.texts:
            return self.numbers[index][row].strip()
        return f"{self.texts[index][row]} {self.clocks[index][row] if index in self.clocks else ''}".strip()

    def has_numbers(self, row: int, apart_from: Sequence[int]) -> bool:
        return (
            data_share([cells[row] for index, cells in self.numbers.items() if index not in apart_from]) > 0
        )


def last_true(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """For each row, the latest row up to it where `mask` holds, or else the first."""
    return np.maximum.accumulate(np.where(mask, np.arange(len(mask)), 0))


def as_array(cells: Written) -> NDArray:
    return cells if isinstance(cells, np.ndarray) else np.array(cells, dtype=object)


def decoded(cells: NDArray) -> list[str]:
    if cells.dtype.kind == "S":
        return [cell.decode(errors="replace") for cell in cells.tolist()]
    return cells.tolist()


def _factorized_bytes(cells: NDArray[np.bytes_]) -> tuple[NDArray[np.intp], NDArray[np.object_]]:
    """As `pandas.factorize`, but by eight bytes at a time, which spares making a text of every cell."""
    words = np.char.str_len(cells).max(initial=0) // 8 + 1
    codes = np.zeros(len(cells), dtype=np.intp)
    for word in cells.astype(f"S{8 * words}").view(np.uint64).reshape(-1, words).T:
        codes = pd.factorize(codes * len(cells) + pd.factorize(word)[0])[0]
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    return codes, np.array(decoded(cells[firsts]), dtype=object)


def _floats(texts: NDArray) -> NDArray[np.float64]:
    """Exact to the last digit, which pandas' own conversion is not, so that an export reads back the same."""
    if texts.dtype.kind == "S" and b"_" not in texts.tobytes():  # Python would read 1_000
        with suppress(ValueError), np.errstate(over="ignore"):
            return np.where(texts == b"", b"nan", texts).astype(float)
    return TextColumn.of(texts).each(_float)


def _float(text: str) -> float:
    try:
        return np.nan if "_" in text else float(text)
    except ValueError:
        return np.nan


class _GrowingArray:
    def __init__(self, dtype: DTypeLike) -> None:
        self._dtype = dtype
        self._buffer = bytearray()

    def add(self, piece: NDArray) -> None:
        self._buffer += piece.astype(self._dtype, copy=False).tobytes()

    def whole(self) -> NDArray:
        return np.frombuffer(self._buffer, self._dtype)


class _GrowingTexts:
    def __init__(self) -> None:
        self._codes = _GrowingArray(np.uint32)
        self._known: dict[str, int] = {}

    def add(self, piece: TextColumn) -> None:
        codes = [self._known.setdefault(text, len(self._known)) for text in piece.texts]
        self._codes.add(np.array(codes, dtype=np.uint32)[piece.codes])

    def whole(self) -> TextColumn:
        codes = self._codes.whole().astype(np.min_scalar_type(len(self._known)))
        return TextColumn(codes, np.array(list(self._known), dtype=object))


class _GrowingNumbers:
    def __init__(self) -> None:
        self._plain, self._odd, self._may_be_thousands = (
            _GrowingArray(float),
            _GrowingTexts(),
            _GrowingArray(bool),
        )
        self._examples: list[str] = []

    def add(self, piece: NumberColumn) -> None:
        self._plain.add(piece.plain)
        self._odd.add(piece.odd)
        self._may_be_thousands.add(piece.may_be_thousands)
        self._examples += piece.examples[: _MAX_EXAMPLES - len(self._examples)]

    def whole(self) -> NumberColumn:
        return NumberColumn(
            self._plain.whole(), self._odd.whole(), self._may_be_thousands.whole(), self._examples
        )


def joined(pieces: Iterable[Columns]) -> Columns:
    """The rows of all the pieces, which have the same columns."""
    lines = _GrowingArray(np.int32)
    texts: dict[int, _GrowingTexts] = {}
    numbers: dict[int, _GrowingNumbers] = {}
    clocks: dict[int, _GrowingTexts] = {}
    for piece in pieces:
        lines.add(piece.lines)
        for index, cells in piece.texts.items():
            texts.setdefault(index, _GrowingTexts()).add(cells)
        for index, values in piece.numbers.items():
            numbers.setdefault(index, _GrowingNumbers()).add(values)
        for index, cells in piece.clocks.items():
            clocks.setdefault(index, _GrowingTexts()).add(cells)
    return Columns(
        lines.whole(),
        {index: column.whole() for index, column in texts.items()},
        {index: column.whole() for index, column in numbers.items()},
        {index: column.whole() for index, column in clocks.items()},
    )
