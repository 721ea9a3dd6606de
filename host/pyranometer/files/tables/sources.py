"""A file as numbered rows of text cells, and how delimited text is split into them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path

from pyranometer.files.tables.cells import Row, data_share
from pyranometer.files.tables.opening import (
    LONGEST_LINE,
    text_blocks,
    text_lines,
    too_wide,
)

SAMPLE_ROWS = 600
_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_BELONGS_TO_PREVIOUS = re.compile(r"[(\[].*|[AP]M|[+-]\d\d:\d\d", re.IGNORECASE)
_MAY_JOIN_WORDS = re.compile(r'["(\[:Mm]')


@dataclass(frozen=True)
class RowSource:
    rows: Callable[[], Iterator[Row]]
    description: str
    delimiter: str = ""  # "" where cells have places of their own, as in a workbook
    ends_abruptly: bool = False  # its last line has no line end
    # The text from a line on, in blocks. Only while the rows are just its lines, split at the delimiter.
    blocks: Callable[[int], Iterator[str]] | None = None
    sheet: str = ""

    def changed(self, change: Callable[[Iterator[Row]], Iterator[Row]]) -> "RowSource":
        """The same file, with its rows passed through a filter."""
        return replace(self, rows=lambda: change(self.rows()), blocks=None)


def text_source(path: Path, encoding: str | None, delimiter: str, ends_abruptly: bool) -> RowSource:
    return RowSource(
        lambda: split_lines(text_lines(path, encoding), delimiter),
        f"text separated by {_NAMES[delimiter]}",
        delimiter,
        ends_abruptly,
        partial(text_blocks, path, encoding),
    )


def find_delimiter(head: list[str]) -> str:
    """The one that parts these lines into the most numbers and dates."""
    if head and (declared := re.fullmatch(r'"?sep=([;,\t|])"?\s*', head[0], re.IGNORECASE)):
        return declared[1]
    lines = [line for line in head if any(map(str.isdigit, line))][-200:]

    def score(delimiter: str) -> float:
        rows = [split_line(line, delimiter) for line in lines]
        # Squared, so that a long preamble with a number here and there counts for little.
        share = sum(data_share(row) ** 2 for row in rows if len(row) > 1)
        # Commas and spaces also occur inside dates and numbers; the others do not.
        return share * {",": 1.0, " ": 0.8}.get(delimiter, 4.0)

    return max(_NAMES, key=lambda delimiter: (score(delimiter), delimiter == ","))


def split_lines(lines: Iterable[str], delimiter: str, first_line: int = 1) -> Iterator[Row]:
    numbered = enumerate(lines, start=first_line)
    for number, line in chain(_head_lines(numbered), numbered):
        yield number, split_line(line, delimiter)


def split_line(line: str, delimiter: str) -> list[str]:
    """Each line is split by itself, so that a stray quote cannot swallow the rest of the file."""
    line = line.strip("\n\0\x1a\ufeff")
    if delimiter == " ":
        return _words(line.lstrip("#"))
    if '"' not in line:
        return line.split(delimiter)
    if len(line) >= LONGEST_LINE:
        raise too_wide()
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _words(line: str) -> list[str]:
    """A unit in brackets, AM or PM, and a zone's offset stay with the word before them."""
    if not _MAY_JOIN_WORDS.search(line):
        return line.split()
    words: list[str] = []
    for quoted, bare in _WORD.findall(line):
        previous = words[-1] if words else ""
        in_brackets = sum(map(previous.count, "([")) > sum(map(previous.count, ")]"))
        follows = _BELONGS_TO_PREVIOUS.fullmatch(bare) and not previous.endswith((")", "]"))
        if words and (in_brackets or follows):
            words[-1] += " " + bare
        else:
            words.append(quoted or bare)
    return words


def _head_lines(numbered: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """The first lines. A quoted cell that holds a line break, as typed headers do, is put on one line."""
    head = list(islice(numbered, SAMPLE_ROWS))
    while head:
        number, line = head.pop(0)
        if line.count('"') % 2 and head and head[0][1].count('"') % 2:
            line = line.rstrip("\n") + " " + head.pop(0)[1]
        yield number, line
