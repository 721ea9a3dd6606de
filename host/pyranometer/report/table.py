"""A table of results, defined once for the terminal, JSON, the pages and the exported files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pyranometer.rounding import column_decimals

Column = tuple[str, str, int | None]  # its key, its heading, and its decimals or None for text

NOTE: Column = ("reason", "Note", None)
UNCERTAINTY: Column = ("uncertainty_pct", "± % (k = 2)", 1)

_DATES = {"day": ("date", "%Y-%m-%d"), "month": ("month", "%Y-%m"), "long-term": ("month", "%m")}


@dataclass(frozen=True)
class Table:
    """`frame` holds all that is known. People see the columns of `shown` that are not empty."""

    frame: pd.DataFrame
    shown: Sequence[Column]
    # Columns that have no more decimals than the frame's `uncertainty_pct` allows, where that is known.
    uncertain: Sequence[str] = ()
    writers: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)  # in place of the decimals
    cells: Mapping[str, Sequence[str]] = field(default_factory=dict)  # columns that are worded for people

    def records(self) -> list[dict[str, Any]]:
        return (
            self.frame.astype(object).where(self.frame.notna() & (self.frame != ""), None).to_dict("records")
        )

    def columns(self) -> list[Column]:
        return [column for column in self.shown if self.frame.empty or self._has_any(column[0])]

    def text(self) -> tuple[list[str], list[list[str]]]:
        """The headings, and the rows."""
        columns = self.columns()
        cells = [self._cells(key, decimals) for key, _, decimals in columns]
        return [heading for _, heading, _ in columns], [list(row) for row in zip(*cells, strict=True)]

    def _has_any(self, key: str) -> bool:
        if key in self.cells:
            return any(self.cells[key])
        return bool((self.frame[key].notna() & (self.frame[key] != "")).any())

    def _cells(self, key: str, decimals: int | None) -> list[str]:
        if key in self.cells:
            return list(self.cells[key])
        values = self.frame[key]
        if key in self.writers:
            return ["-" if pd.isna(value) else self.writers[key](value) for value in values]
        if key in self.uncertain and decimals is not None:
            decimals = column_decimals(values, self.frame["uncertainty_pct"], decimals)
        return [_text(value, decimals) for value in values]


def dated_table(
    frame: pd.DataFrame, period: str, shown: Sequence[Column], uncertain: Sequence[str] = ()
) -> Table:
    key, pattern = _DATES[period]
    frame = frame.set_axis(frame.index.strftime(pattern)).rename_axis(key).reset_index()
    return Table(frame, [(key, key.capitalize(), None), *shown], uncertain)


def _text(value: Any, decimals: int | None) -> str:
    if pd.isna(value):
        return "-"
    return str(value) if decimals is None else f"{float(value):z.{decimals}f}"
