"""Columns of text to numbers, with the decimal sign decided by the whole column."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.files.cells import fold, is_missing
from pyranometer.files.opening import FileError
from pyranometer.files.options import ReadOptions
from pyranometer.files.table import Columns, Notes, Table
from pyranometer.files.units import Unit, unit_in

_MISSING_CODES = (-999, -999.9, -999.99, -6999, -7999, -9999, -9999.9, -9999.99, -99999, -99999.9)
_NUMBER = re.compile(r"([-+]?[\d.,]*\d[.,]?(?:e[-+]?\d+)?) ?(.*)")
_HOURS_MINUTES = re.compile(r"(\d+)[:h]([0-5]\d)(?::([0-5]\d))?")
_GROUPED = {sign: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{sign}\d{{3}})+") for sign in ".,"}
_MOST_UNREADABLE = 0.02


def read_numbers(
    table: Table, columns: Columns, index: int, options: ReadOptions, notes: Notes, unit: Unit | None = None
) -> NDArray[np.float64]:
    """NaN where a value is missing. A cell may repeat the column's `unit`, and hours may be h:mm."""
    codes, distinct = pd.factorize(np.array(columns.cells[index], dtype=object))
    values = pd.to_numeric(pd.Series(distinct, dtype=object), errors="coerce").to_numpy(
        dtype=float, copy=True
    )
    # to_numeric is quick but not exact in the last digit, and an export must read back the same.
    plain = np.isfinite(values)
    values[plain] = distinct[plain].astype(float)
    odd = {at: _tidy(distinct[at], unit) for at in np.flatnonzero(~plain)}
    texts = [text.strip() for text in distinct[plain]] + [text for text in odd.values() if text]
    decimal = _decimal_sign(texts, table, index, options)
    if decimal == ",":
        odd |= {
            at: distinct[at].strip()
            for at in np.flatnonzero(plain)
            if _GROUPED["."].fullmatch(distinct[at].strip())
        }
    unreadable = []
    for at, text in odd.items():
        values[at] = np.nan if not text else _parse(text, decimal)
        if text != "" and np.isnan(values[at]):
            unreadable.append(at)
    _report(np.flatnonzero(np.isin(codes, unreadable)), table, columns, index, notes)
    return np.where(np.isin(values, _MISSING_CODES), np.nan, values)[codes]


def _tidy(cell: str, unit: Unit | None) -> str | None:
    """The bare number in a cell: "" if it is missing, and None if it is something else."""
    text = fold(cell).lstrip("'")
    if is_missing(text):
        return ""
    if match := _HOURS_MINUTES.fullmatch(text):
        is_time = unit is not None and unit.name == "h"
        return f"{int(match[1]) + int(match[2]) / 60 + int(match[3] or 0) / 3600:.12e}" if is_time else None
    text = re.sub(r"(?<=\d)[ '](?=\d{3}\b)", "", text).rstrip("*")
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


def _decimal_sign(texts: list[str], table: Table, index: int, options: ReadOptions) -> str:
    if options.decimal:
        return "," if options.decimal == "comma" else "."
    if proven := _proven_sign(texts):
        return proven
    doubtful = [text for text in texts if "," in text or "." in text]
    others = [
        cell.strip() for row in table.sample for cell in row if re.fullmatch(r"\s*-?\d+[.,]\d+\s*", cell)
    ]
    if not doubtful or (proven := _proven_sign(others)):
        return proven or "."
    # Only numbers such as 1,234 are left. Beside whole numbers in the hundreds they may be thousands.
    has_hundreds = any(re.fullmatch(r"\d{3}", text) for text in texts)
    delimiter = table.source.delimiter
    if "." in doubtful[0] and delimiter != ";" and not (has_hundreds and delimiter not in ("", ",")):
        return "."
    if "," in doubtful[0] and delimiter == ";" and not has_hundreds:
        return ","
    raise FileError(
        f"in {table.name(index)}, {doubtful[0]} may have a decimal sign or a thousands separator. "
        "Add --decimal point or --decimal comma."
    )


def _report(rows: NDArray, table: Table, columns: Columns, index: int, notes: Notes) -> None:
    if len(rows):
        example = (
            f"line {columns.lines[rows[0]]}: {columns.cells[index][rows[0]].strip()[:40]!r} in "
            f"{table.name(index)} is not a number"
        )
        if len(rows) > max(_MOST_UNREADABLE * len(columns.lines), 1):
            raise FileError(
                f"{example}, nor are {len(rows) - 1} more. Mend them, or choose another column with --column."
            )
        notes.warnings.append(f"Values taken as missing: {len(rows)} ({example}).")
