"""Workbooks and Parquet files as rows of text cells.

Their libraries are imported where they are needed: most files are text, and are read in less time than that.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from functools import partial
from io import BytesIO, StringIO
from itertools import islice
from pathlib import Path
from typing import Any

from pyranometer.files.names import weather_variable
from pyranometer.files.notes import FileError, Notes
from pyranometer.files.questions import Choice, Question, choices_of
from pyranometer.files.tables.cells import Row, data_share
from pyranometer.files.tables.opening import MAX_ROWS, too_large, workbook_kind
from pyranometer.files.tables.sources import SAMPLE_ROWS, RowSource, find_delimiter, split_line

ALL_SHEETS = "all"

_FIRST_REAL_DATE = datetime(1900, 3, 1)  # a spreadsheet keeps a duration such as 24:00 as a date before it
_SAVE_AGAIN = "Open it in a spreadsheet and save it again."


@dataclass(frozen=True)
class Sheet:
    name: str
    is_visible: bool
    rows: Callable[[], Iterator[Row]]


def sheet_sources(path: Path, wanted: Sequence[str], is_weather: bool, notes: Notes) -> list[RowSource]:
    """The rows of each sheet that is to be read. A file that is no workbook has none."""
    return [_source(sheet) for sheet in _chosen(path, wanted, is_weather, notes)]


def _chosen(path: Path, wanted: Sequence[str], is_weather: bool, notes: Notes) -> list[Sheet]:
    """The sheets that are asked for by name or number, or else the only one with data.

    Weather may also have a sheet for each variable, named after it.
    """
    kind = workbook_kind(path)
    if kind is None:
        return []
    sheets = _xls_sheets(path) if kind == "xls" else _xlsx_sheets(path)
    visible = [sheet for sheet in sheets if sheet.is_visible]
    chosen: list[Sheet] = []
    for name in wanted:
        found = [sheet for sheet in sheets if sheet.name.casefold() == name.casefold()]
        found = found or [sheet for number, sheet in enumerate(visible, start=1) if str(number) == name]
        found = found or (_with_data(visible) if name == ALL_SHEETS else [])
        chosen += [sheet for sheet in found if sheet not in chosen]
        if found:
            notes.used("sheet", name)
        else:
            notes.passed_over("sheet", "it has no such sheet")
    if chosen:
        return chosen
    offered = _with_data(visible)
    if not offered:
        raise FileError(f"it has no sheet that is not hidden. {_SAVE_AGAIN}")
    if not wanted and len(offered) == 1:
        return offered
    named = [sheet for sheet in offered if weather_variable(sheet.name) not in (None, "temp")]
    if is_weather and not wanted and len({weather_variable(sheet.name) for sheet in named}) == len(named) > 1:
        if others := [sheet.name for sheet in offered if sheet not in named]:
            notes.understood.append(f"Sheets not read: {', '.join(others)}")
        return named
    names = [sheet.name for sheet in offered]
    problem = f"It has no sheet {wanted[0]!r}" if wanted else "It has several sheets with data"
    notes.questions.append(
        Question(
            f"{problem}. Which is to be read?",
            "sheet",
            (*choices_of(names), Choice("All of them", ALL_SHEETS)),
            f"Choose with --sheet: {', '.join(names)}; or give --sheet {ALL_SHEETS}.",
        )
    )
    return offered[:1]


def _with_data(sheets: list[Sheet]) -> list[Sheet]:
    if len(sheets) == 1:
        return sheets
    filled = {sheet: sum(data_share(row) > 0.5 for _, row in islice(sheet.rows(), 100)) for sheet in sheets}
    return (
        [sheet for sheet in sheets if filled[sheet] >= 2]
        or [sheet for sheet in sheets if filled[sheet]]
        or sheets[:1]
    )


def _source(sheet: Sheet) -> RowSource:
    """Its rows. A text that a spreadsheet opened in one column is split as that text would be."""
    source = RowSource(sheet.rows, f"workbook, sheet {sheet.name!r}", sheet=sheet.name)
    lines: list[str] = []
    for _, cells in islice(sheet.rows(), SAMPLE_ROWS):
        if any(cells[1:]):
            return source
        lines += filter(None, cells)
    delimiter = find_delimiter(lines)

    def split(rows: Iterator[Row]) -> Iterator[Row]:
        return ((line, split_line("".join(cells[:1]), delimiter)) for line, cells in rows)

    return replace(source.changed(split), delimiter=delimiter)


def _xlsx_sheets(path: Path) -> list[Sheet]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no data
            # From memory, because openpyxl judges a named file by its extension.
            book = load_workbook(BytesIO(path.read_bytes()), read_only=True, data_only=True)
    except (KeyError, ValueError, TypeError, SyntaxError) as error:
        raise FileError(f"the workbook is damaged ({error}). {_SAVE_AGAIN}") from error
    return [
        Sheet(sheet.title, sheet.sheet_state == "visible", partial(_xlsx_rows, sheet))
        for sheet in book.worksheets
    ]


def _xlsx_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state a wrong size, which would hide rows
    try:
        for number, row in enumerate(sheet.iter_rows(), start=1):
            yield number, [_cell_text(cell.value, cell.number_format) for cell in row]
    except (ValueError, SyntaxError) as error:
        raise FileError(f"the sheet is damaged ({error}). {_SAVE_AGAIN}") from error


def _xls_sheets(path: Path) -> list[Sheet]:
    import xlrd

    data = path.read_bytes()
    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=StringIO(), formatting_info=True, ragged_rows=True
        )
    except Exception as error:  # xlrd meets damage with errors of every kind
        raise FileError(
            "it is a damaged .xls workbook, one with a password, or another program's document. "
            "Save the table as CSV or .xlsx."
        ) from error

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
            is_clock = cell.value < 1
            day = timedelta(cell.value) if is_clock else xlrd.xldate_as_datetime(cell.value, book.datemode)
            return _cell_text(day)
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index < len(book.xf_list):
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _cell_text(cell.value, style.format_str if style else None)
        # The value of an error, such as #DIV/0!, is its code.
        return "#" if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN) else str(cell.value)

    def rows(sheet: Any) -> Iterator[Row]:
        return (
            (number, [text(cell) for cell in row]) for number, row in enumerate(sheet.get_rows(), start=1)
        )

    return [Sheet(sheet.name, not sheet.visibility, partial(rows, sheet)) for sheet in book.sheets()]


def _cell_text(value: Any, number_format: str | None = None) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, datetime) and value.year == 1900 and value.replace(tzinfo=None) < _FIRST_REAL_DATE:
        value = value.replace(tzinfo=None) - datetime(1899, 12, 31)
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


def parquet_source(path: Path) -> RowSource:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise FileError("reading Parquet needs pyarrow. Run `pip install pyarrow`.") from None
    try:
        if parquet.read_metadata(path).num_rows > MAX_ROWS:
            raise too_large()
        frame = parquet.read_table(path).to_pandas()
    except ArrowException as error:
        raise FileError(f"it is damaged ({error}). Copy it again.") from error
    return frame_source(frame.reset_index() if frame.index.dtype.kind == "M" else frame, "Parquet")


def frame_source(frame: Any, description: str) -> RowSource:
    """A pandas table as rows, of which the first is its header."""

    def rows() -> Iterator[Row]:
        yield 1, [str(name) for name in frame.columns]
        for number, row in enumerate(frame.itertuples(index=False), start=2):
            yield number, [_cell_text(value) for value in row]

    return RowSource(rows, description)
