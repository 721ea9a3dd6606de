"""A file as numbered rows of text cells, whether it is delimited text, a workbook or Parquet."""

import csv
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from io import BytesIO
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pyranometer.files import dialects
from pyranometer.files.cells import Row, data_share
from pyranometer.files.opening import MOST_ROWS, FileError, kind_of, text_lines, too_large
from pyranometer.files.options import ReadOptions

SAMPLE_ROWS = 600


_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_BELONGS_TO_PREVIOUS = re.compile(r"[(\[].*|[AP]M|[+-]\d\d:\d\d", re.IGNORECASE)


@dataclass
class RowSource:
    rows: Callable[[], Iterator[Row]]
    description: str
    delimiter: str = ""
    ends_abruptly: bool = False  # known once `rows` has been run through: no line end after the last


def open_rows(path: Path, options: ReadOptions) -> RowSource:
    kind = kind_of(path)
    if kind == "xlsx":
        return _workbook(path, options.sheet)
    if kind == "parquet":
        return RowSource(lambda: _frame_rows(_read_parquet(path)), "Parquet")
    head = list(islice(text_lines(path, options.encoding), SAMPLE_ROWS))
    if reader := dialects.pvlib_reader(head):
        frame = reader(text_lines(path, options.encoding))
        return RowSource(lambda: _frame_rows(frame), frame.attrs["format"])
    delimiter = _delimiter(head)
    source = RowSource(
        lambda: _text_rows(source, text_lines(path, options.encoding)),
        f"text separated by {_NAMES[delimiter]}",
        delimiter,
    )
    return source


def _cells(line: str, delimiter: str) -> list[str]:
    """Each line is split by itself, so that a stray quote cannot swallow the rest of the file."""
    line = line.strip("\n\0\x1a\ufeff")
    if delimiter == " ":
        return _words(line)
    return (
        next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        if '"' in line
        else line.split(delimiter)
    )


def _words(line: str) -> list[str]:
    words: list[str] = []
    for quoted, bare in _WORD.findall(line.lstrip("#")):
        in_brackets = words and words[-1].count("(") + words[-1].count("[") > words[-1].count(")") + words[
            -1
        ].count("]")
        if words and (
            in_brackets or (_BELONGS_TO_PREVIOUS.fullmatch(bare) and not words[-1].endswith((")", "]")))
        ):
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


def _text_rows(source: RowSource, lines: Iterator[str]) -> Iterator[Row]:
    numbered, delimiter, line = enumerate(lines, start=1), source.delimiter, "\n"
    for number, line in chain(_head_lines(numbered), numbered):
        yield number, _cells(line, delimiter)
    source.ends_abruptly = not line.endswith("\n")


def _delimiter(head: list[str]) -> str:
    if head and (declared := re.fullmatch(r'"?sep=([;,\t|])"?\s*', head[0], re.IGNORECASE)):
        return declared[1]
    lines = [line for line in head if any(map(str.isdigit, line))][-200:]

    def score(delimiter: str) -> float:
        rows = [_cells(line, delimiter) for line in lines]
        share = sum(data_share(row) for row in rows if len(row) > 1) / max(len(rows), 1)
        # Commas and spaces also occur inside dates and numbers; the others do not.
        return share * {",": 1.0, " ": 0.9}.get(delimiter, 2.0)

    return max(_NAMES, key=lambda delimiter: (score(delimiter), delimiter == ","))


def _workbook(path: Path, wanted: str | None) -> RowSource:
    with closing(_open_workbook(path)) as book:
        names = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
        if wanted:
            chosen = [name for name in book.sheetnames if name.casefold() == wanted.casefold()]
            chosen = chosen or [name for number, name in enumerate(names, start=1) if str(number) == wanted]
        else:
            filled = {
                name: sum(data_share(row) > 0.5 for _, row in islice(_sheet_rows(book[name]), 100))
                for name in names
            }
            chosen = (
                [name for name in names if filled[name] >= 2]
                or [name for name in names if filled[name]]
                or names[:1]
            )
    if len(chosen) != 1:
        problem = f"it has no sheet {wanted!r}" if wanted else "it has several sheets with data"
        raise FileError(f"{problem}. Choose one with --sheet: {', '.join(chosen or names)}.")

    def rows() -> Iterator[Row]:
        with closing(_open_workbook(path)) as book:
            yield from _sheet_rows(book[chosen[0]])

    return RowSource(rows, f"workbook, sheet {chosen[0]!r}")


def _open_workbook(path: Path) -> Any:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no data
            # From memory, because openpyxl judges a named file by its extension.
            return load_workbook(BytesIO(path.read_bytes()), read_only=True, data_only=True)
    except (KeyError, ValueError, TypeError, SyntaxError) as error:
        raise FileError(
            f"the workbook is damaged ({error}). Open it in a spreadsheet and save it again."
        ) from error


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state a wrong size, which would hide rows
    try:
        for number, row in enumerate(sheet.iter_rows(), start=1):
            yield number, [_cell_text(cell.value, cell.number_format) for cell in row]
    except (ValueError, SyntaxError) as error:
        raise FileError(
            f"the sheet is damaged ({error}). Open it in a spreadsheet and save it again."
        ) from error


def _cell_text(value: Any, number_format: str | None = None) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, datetime):
        return (value + timedelta(microseconds=500_000)).replace(microsecond=0).isoformat()
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    if isinstance(value, int | float) and "%" in (number_format or ""):
        return f"{value * 100:.12g}%"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _read_parquet(path: Path) -> Any:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise FileError("reading Parquet needs pyarrow. Run `pip install pyarrow`.") from None
    try:
        if parquet.read_metadata(path).num_rows > MOST_ROWS:
            raise too_large()
        frame = parquet.read_table(path).to_pandas()
    except ArrowException as error:
        raise FileError(f"it is damaged ({error}). Copy it again.") from error
    return frame.reset_index() if frame.index.dtype.kind == "M" else frame


def _frame_rows(frame: Any) -> Iterator[Row]:
    yield 0, [str(name) for name in frame.columns]
    for number, row in enumerate(frame.itertuples(index=False), start=1):
        yield number, [_cell_text(value) for value in row]
