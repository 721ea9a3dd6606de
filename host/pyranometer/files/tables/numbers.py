"""Columns of text to numbers, with the decimal sign decided by the whole column."""

import re

import numpy as np
from numpy.typing import NDArray

from pyranometer.files.notes import FileError, Notes
from pyranometer.files.options import ReadOptions
from pyranometer.files.questions import Choice, Question
from pyranometer.files.statement import ValueColumn
from pyranometer.files.tables.cells import FLAGS, fold, is_missing
from pyranometer.files.tables.columns import Columns
from pyranometer.files.tables.table import FileTable
from pyranometer.files.units import Unit, unit_in

_MISSING_CODES = (-999, -999.9, -999.99, -6999, -7999, -9999, -9999.9, -9999.99, -99999, -99999.9)
_NUMBER = re.compile(r"([-+]?[\d.,]*\d[.,]?(?:e[-+]?\d+)?) ?(.*)")
_HOURS_MINUTES = re.compile(r"(\d{1,4})[:h]([0-5]\d)(?::([0-5]\d))?")
_GROUPED = {sign: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{sign}\d{{3}})+") for sign in ".,"}
_MAX_UNREADABLE = 0.02
_LARGEST = 1e15  # above it are only fillers, such as NetCDF's 9.97e36


def read_column(
    table: FileTable,
    columns: Columns,
    column: ValueColumn,
    options: ReadOptions,
    notes: Notes,
    unit: Unit | None,
) -> NDArray[np.float64]:
    """A variable's numbers in the file's unit, and NaN where they are missing."""
    values = read_numbers(table, columns, column.index, options, notes, unit)
    if column.derive is None:
        return values
    others = [read_numbers(table, columns, index, options, notes) for index in column.others]
    return column.derive(values, *others)


def read_numbers(
    table: FileTable,
    columns: Columns,
    index: int,
    options: ReadOptions,
    notes: Notes,
    unit: Unit | None = None,
) -> NDArray[np.float64]:
    """NaN where a value is missing. A cell may repeat the column's `unit`, and hours may be h:mm."""
    cells = columns.numbers[index]
    bare = {text: _tidy(text, unit) for text in cells.odd.texts}
    decimal = _decimal_sign(cells.examples + list(filter(None, bare.values())), table, index, options, notes)
    parsed = {text: _parse(number, decimal) if number else np.nan for text, number in bare.items()}
    values = cells.odd.each(parsed.get)
    np.copyto(values, cells.plain, where=np.isfinite(cells.plain))
    if decimal == ",":
        values[cells.may_be_thousands] = (values[cells.may_be_thousands] * 1000).round()
    is_unreadable = cells.odd.where(lambda text: bare[text] != "" and np.isnan(parsed[text]))
    _report(np.flatnonzero(is_unreadable), table, columns, index, notes)
    is_flagged = cells.odd.where(lambda text: bare[text] and text.strip()[-1] in FLAGS)
    if is_flagged.any():
        example = cells.odd[int(is_flagged.argmax())].strip()
        notes.understood.append(
            f"Values with a flag, as in {example!r}, kept in {table.name(index)}: {is_flagged.sum()}"
        )
    values[np.isin(values, _MISSING_CODES + table.stated.missing) | (np.abs(values) > _LARGEST)] = np.nan
    return values


def _tidy(cell: str, unit: Unit | None) -> str | None:
    """The bare number in a cell: "" if it is missing, and None if it is something else."""
    text = fold(cell).lstrip("'")
    if is_missing(text):
        return ""
    if match := _HOURS_MINUTES.fullmatch(text):
        is_time = unit is not None and unit.name == "h"
        return f"{int(match[1]) + int(match[2]) / 60 + int(match[3] or 0) / 3600:.12e}" if is_time else None
    text = re.sub(r"(?<=\d)[ '](?=\d{3}\b)", "", text).rstrip(FLAGS + " ")
    text = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", text)
    match = _NUMBER.fullmatch(text)
    return match[1] if match and (not match[2] or (unit and unit_in(match[2], unit.kind) == unit)) else None


def _parse(text: str, decimal: str) -> float:
    grouping = "," if decimal == "." else "."
    whole, sign, fraction = text.partition(decimal)
    if _GROUPED[grouping].fullmatch(whole):
        text = whole.replace(grouping, "") + sign + fraction
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return np.nan
    return value if np.isfinite(value) else np.nan


def _proven_sign(texts: list[str]) -> str | None:
    """The sign that some number uses in a way in which no thousands separator is used."""
    votes = {".": 0, ",": 0}
    for text in texts[:: len(texts) // 5000 + 1]:
        at = max(text.rfind("."), text.rfind(","))
        if (
            at >= 0
            and not _GROUPED[text[at]].fullmatch(text)
            and not text.endswith(("e+00", "e+01", "e-01", "e+02"))
        ):
            votes[text[at]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _decimal_sign(texts: list[str], table: FileTable, index: int, options: ReadOptions, notes: Notes) -> str:
    proven = _proven_sign(texts)
    if options.decimal:
        given = "," if options.decimal == "comma" else "."
        if proven in (None, given) or any(_GROUPED[proven or given].fullmatch(text) for text in texts):
            notes.used("decimal")
        return given
    if proven:
        return proven
    ambiguous = [text for text in texts if "," in text or "." in text]
    others = [
        cell.strip() for row in table.sample for cell in row if re.fullmatch(r"\s*-?\d+[.,]\d+\s*", cell)
    ]
    if not ambiguous or (proven := _proven_sign(others)):
        return proven or "."
    # Only numbers such as 1,234 are left. Beside whole numbers in the hundreds they may be thousands.
    has_hundreds = any(re.fullmatch(r"\d{3}", text) for text in texts)
    delimiter = table.source.delimiter
    if "." in ambiguous[0] and delimiter != ";" and not (has_hundreds and delimiter not in ("", ",")):
        return "."
    if "," in ambiguous[0] and delimiter == ";" and not has_hundreds:
        return ","
    notes.questions.append(
        Question(
            f"Which is the decimal sign? In {table.name(index)}, {ambiguous[0]} could be read either way.",
            "decimal",
            (
                Choice("A point: 1.5 is one and a half", "point"),
                Choice("A comma: 1,5 is one and a half", "comma"),
            ),
            "Add --decimal point or --decimal comma.",
        )
    )
    return "."


def _report(rows: NDArray, table: FileTable, columns: Columns, index: int, notes: Notes) -> None:
    if len(rows):
        example = (
            f"line {columns.lines[rows[0]]}: {columns.cell(index, rows[0])[:40]!r} "
            f"in {table.name(index)} is not a number"
        )
        if len(rows) > max(_MAX_UNREADABLE * len(columns.lines), 1):
            raise FileError(
                f"{example}, nor are {len(rows) - 1} more. Mend them, or choose another column with --column."
            )
        notes.warnings.append(f"Values taken as missing: {len(rows)} ({example}).")
