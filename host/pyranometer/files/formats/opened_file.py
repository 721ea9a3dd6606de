"""An opened file, with what a format's function needs to know it and to lay out its table."""

import re
import tempfile
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from pyranometer.files.notes import FileError, Notes
from pyranometer.files.options import ReadRequest
from pyranometer.files.statement import Statement, ValueColumn, site_of, zone_of
from pyranometer.files.tables import opening, sources, workbooks
from pyranometer.files.tables.cells import Row
from pyranometer.files.tables.sources import SAMPLE_ROWS, RowSource
from pyranometer.files.tables.table import FileTable, named_table

_PVLIB_NAMES = {"ghi": "ghi_w_m2", "temp_air": "temp_c", "relative_humidity": "rh_pct"}
OUR_COLUMNS = {"ghi_w_m2": ("ghi", "W/m2"), "temp_c": ("temp", "°C"), "rh_pct": ("rh", "%")}


class OpenedFile:
    """`written` has its first lines by their numbers, and `lines` the same as words with single spaces."""

    def __init__(
        self, request: ReadRequest, notes: Notes, source: RowSource | None, ends_abruptly: bool = False
    ) -> None:
        """`source` has the rows of a file that is not delimited text."""
        self.request = request
        self.notes = notes
        self._source = source
        self._ends_abruptly = ends_abruptly
        self.is_text = source is None
        if source is None:
            self._head = list(islice(opening.text_lines(request.path, request.options.encoding), SAMPLE_ROWS))
            written = {line: each.replace("\0", "") for line, each in enumerate(self._head, start=1)}
        else:
            written = {line: "\t".join(cells) for line, cells in islice(source.rows(), SAMPLE_ROWS)}
        self.lines = {line: _plain(each) for line, each in written.items()}
        self.written = written

    @cached_property
    def source(self) -> RowSource:
        """Its rows."""
        return self._source or self.split_at(sources.find_delimiter(self._head))

    def split_at(self, delimiter: str) -> RowSource:
        """Its rows, where the format says what parts the cells of a text."""
        path, encoding = self.request.path, self.request.options.encoding
        return self._source or sources.text_source(path, encoding, delimiter, self._ends_abruptly)

    def whole_lines(self) -> RowSource:
        """Each line as one cell, for a format that splits them in its own way."""
        if not self.is_text:
            joined = self.source.changed(lambda rows: ((line, [" ".join(cells)]) for line, cells in rows))
            return replace(joined, delimiter="\t")
        path, encoding = self.request.path, self.request.options.encoding

        def rows() -> Iterator[Row]:
            for line, written in enumerate(opening.text_lines(path, encoding), start=1):
                yield line, [written.strip("\n\0\x1a\ufeff")]

        return RowSource(rows, "text in columns", "\t", self._ends_abruptly)

    def line_of(self, pattern: str) -> int | None:
        """The number of the first line that begins so, in any case."""
        return next(
            (line for line, words in self.lines.items() if re.match(pattern, words, re.IGNORECASE)), None
        )

    def line_with(self, *names: str) -> int | None:
        """The number of the first line that has each of these patterns as a word, in any order or case."""
        return self.line_of("".join(rf"(?=(?:.* )?(?:{name})(?: |$))" for name in names))

    def stated(self, pattern: str, before: int = SAMPLE_ROWS) -> str | None:
        """The first group of a pattern, from the first line above `before` that has it."""
        for line, written in self.written.items():
            if line < before and (match := re.search(pattern, written.replace('"', ""), re.IGNORECASE)):
                return match[1]
        return None

    def stated_number(self, name: str, before: int = SAMPLE_ROWS) -> str | None:
        """The number after a name, which is a pattern."""
        return self.stated(rf"{name}[\s:=,;]*([-+−]?\d+(?:\.\d+|,\d+(?![\d.,]))?)", before)

    def source_from(self, line: int) -> RowSource:
        """Its rows, split as those from this line on show."""
        return self.split_at(sources.find_delimiter(self._head[line - 1 :])) if self.is_text else self.source

    def cells(self, line: int, source: RowSource | None = None) -> list[str]:
        """The cells of one of the first lines."""
        rows = islice((source or self.source).rows(), SAMPLE_ROWS)
        return [cell.strip() for number, cells in rows if number == line for cell in cells]

    def table_under(self, line: int) -> FileTable:
        """The table whose names are on this line."""
        source = self.source_from(line)
        return named_table(source, [name.lstrip("#") for name in self.cells(line, source)], line + 1)


def _plain(line: str) -> str:
    return " ".join(re.sub(r'[,;"\ufeff]', " ", unicodedata.normalize("NFKC", line)).split())


def columns_named(table: FileTable, known: Mapping[str, tuple[str, str]]) -> dict[str, ValueColumn]:
    """From the variable and the unit of each of a provider's names, the first column of each variable."""
    found: dict[str, ValueColumn] = {}
    for name, (variable, unit) in known.items():
        if (index := table.index_of(name)) is not None:
            found.setdefault(variable, ValueColumn(index, unit))
    return found


def roles_named(table: FileTable, **names: str) -> dict[str, int]:
    """The column of each role of time, from its name. A role that the table lacks is left out."""
    return {role: index for role, name in names.items() if (index := table.index_of(name)) is not None}


def broken(name: str, why: object) -> FileError:
    return FileError(f"it looks like a file of {name}, but cannot be read as one ({why}). Download it again.")


def read_by_pvlib(
    opened: OpenedFile, stated: Statement, reader: Callable[[str], tuple[pd.DataFrame, dict[str, Any]]]
) -> FileTable:
    """For a format whose values are not in plain rows. The table has only the columns that we use.

    `reader` takes a file's name, and gives rows on zoned times and what the file says of itself.
    """
    request = opened.request
    # A plain copy, as pvlib reads no other, and would download a name that begins with "ftp" or "http".
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy.dat"
        with copy.open("w", encoding="ascii", errors="replace") as file:
            file.writelines(opening.text_lines(request.path, request.options.encoding))
        try:
            theirs, about = reader(str(copy))
            frame = theirs[[column for column in _PVLIB_NAMES if column in theirs]].rename(
                columns=_PVLIB_NAMES
            )
            # On the file's own clock, so that the options on times mean what they do for any file.
            frame.insert(0, "time", theirs.index.strftime("%Y-%m-%d %H:%M:%S"))
            zone = zone_of(theirs.index[0].utcoffset().total_seconds() / 3600)
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
            raise broken(stated.name, " ".join(str(error).split())[:200]) from error
    table = named_table(workbooks.frame_source(frame, "read by pvlib"), list(frame.columns), 2)
    elevation_m = about.get("elevation", about.get("altitude"))
    site = site_of(str(about.get("latitude")), str(about.get("longitude")), str(elevation_m))
    columns = columns_named(table, OUR_COLUMNS)
    return table.stating(
        replace(stated, site=site, time_columns={"stamp": 0}, zone=zone, is_zone_final=True, columns=columns)
    )
