"""What our own exports say of their rows' quality, so that a doubt is not lost when they are read again."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.files.notes import Notes
from pyranometer.files.tables.cells import fold
from pyranometer.files.tables.columns import Columns, TextColumn
from pyranometer.files.tables.table import FileTable
from pyranometer.solar.completeness import DOUBTFUL, FILLED, MEASURED, MISSING

_OF_RECORDS = ("calibration", "month_grade", "month_notes", "uncertainty_pct")
_OF_MEANS = ("valid", "sunshine_source", "grade", "notes")


def export_columns(table: FileTable) -> dict[str, int]:
    """Those that the table has, by name. None, unless it has our column `quality` or `valid`."""
    found = {name: table.with_header(name) for name in ("quality", *_OF_RECORDS, *_OF_MEANS)}
    if found["quality"] is None and found["valid"] is None:
        found = {"sunshine_source": found["sunshine_source"]}
    return {name: index for name, index in found.items() if index is not None}


def is_of_records(table: FileTable) -> bool:
    """Whether it is our export of records. Other people's files have a column `quality` too."""
    found = export_columns(table)
    return "quality" in found and any(name in found for name in _OF_RECORDS)


def _texts(table: FileTable, columns: Columns) -> dict[str, TextColumn]:
    return {name: columns.texts[index] for name, index in export_columns(table).items()}


def unsound_records(table: FileTable, columns: Columns, is_signal: bool, notes: Notes) -> NDArray[np.bool_]:
    """A mean is nearer the truth with its clipped minutes, but a calibration is spoilt by them."""
    bad = ("marked", "indoors", "saturated") if is_signal else ("marked", "indoors")
    quality = _texts(table, columns).get("quality")
    is_unsound = (
        quality.where(lambda text: text in bad) if quality else np.zeros(len(columns.lines), dtype=bool)
    )
    notes.dropped(int(is_unsound.sum()), f"whose quality is {' or '.join(bad)}")
    return is_unsound


def invalid_means(table: FileTable, columns: Columns, notes: Notes) -> NDArray[np.bool_]:
    valid = _texts(table, columns).get("valid")
    is_invalid = (
        np.zeros(len(columns.lines), bool)
        if valid is None
        else valid.where(lambda text: fold(text) == "false")
    )
    notes.dropped(int(is_invalid.sum()), "marked as not valid")
    return is_invalid


def has_derived_sunshine(table: FileTable, columns: Columns) -> bool:
    source = _texts(table, columns).get("sunshine_source")
    return source is not None and "derived" in source.texts


def records_provenance(table: FileTable, columns: Columns, ends: pd.DatetimeIndex) -> pd.DataFrame | None:
    """For `Series.exported`."""
    texts = _texts(table, columns)
    if not is_of_records(table):
        return None
    stripped = {name: texts[name].changed(str.strip) for name in _OF_RECORDS if name in texts}
    return pd.DataFrame(
        {name: cells.texts[cells.codes] for name, cells in stripped.items()}, ends, dtype=object
    )


def month_grades(table: FileTable, columns: Columns, dates: pd.DatetimeIndex) -> pd.DataFrame | None:
    """For `Weather.grades`, from the date of each row."""
    texts = {name.removeprefix("month_"): cells for name, cells in _texts(table, columns).items()}
    if "grade" not in texts:
        return None
    written = {
        name: texts[name].changed(str.strip)
        for name in ("grade", "notes", "uncertainty_pct")
        if name in texts
    }
    rows = pd.DataFrame(
        {name: cells.texts[cells.codes] for name, cells in written.items()}, dates, dtype=object
    )
    rows = rows.reindex(columns=["grade", "uncertainty_pct", "notes"], fill_value="")
    rows["uncertainty_pct"] = pd.to_numeric(rows["uncertainty_pct"].str.replace(",", "."), errors="coerce")
    rows = rows[rows["grade"].isin([MEASURED, FILLED, DOUBTFUL, MISSING])]
    months = rows.groupby(rows.index.to_period("M").to_timestamp().as_unit("s"))
    return months.agg(
        {
            "grade": lambda grades: grades.mode().iloc[0],
            "uncertainty_pct": "max",
            "notes": lambda notes: "; ".join(filter(None, notes.unique())),
        }
    )
