"""Which rows of a table to use: one station's, and each time once."""

from collections import Counter

import numpy as np
import pandas as pd

from pyranometer.files.cells import carried_down, data_share, fold
from pyranometer.files.names import names_a_station
from pyranometer.files.opening import FileError
from pyranometer.files.table import Columns, Notes, Table


def station_column(table: Table) -> int | None:
    found = [
        index for index, label in enumerate(table.labels) if names_a_station(label) and table.sampled(index)
    ]
    # A name is easier to type than a number.
    return min(found, key=lambda index: data_share(table.sampled(index)), default=None)


def one_station(
    columns: Columns, index: int | None, wanted: str | None, hint: str | None, notes: Notes
) -> Columns:
    """`hint` is taken if the file has a station of that name, and is otherwise ignored."""
    if index is None:
        return columns
    names = [cell.strip() for cell in carried_down(columns.cells[index])]
    others = [cells for other, cells in columns.cells.items() if other != index]
    firsts = {name: row for row, name in reversed(list(enumerate(names)))}
    present = {
        _key(name): name
        for name, row in sorted(firsts.items(), key=lambda pair: pair[1])
        if name and data_share([cells[row] for cells in others])
    }
    if wanted is None and len(present) <= 1:
        return columns
    key = _key(wanted or hint or "")
    if key not in present:
        problem = f"it has no station {wanted!r}" if wanted else "it holds several stations"
        raise FileError(f"{problem}. Choose one with --select: {', '.join(list(present.values())[:30])}.")
    notes.understood.append(f"Station in the file: {present[key]}")
    matching = {name for name in firsts if _key(name) == key}
    return columns.keep(row for row, name in enumerate(names) if name in matching)


def main_array(columns: Columns, index: int, notes: Notes) -> Columns:
    """A Campbell array file mixes tables, each known by the number that begins its rows."""
    commonest, count = Counter(columns.cells[index]).most_common(1)[0]
    notes.dropped(len(columns.lines) - count, f"of other arrays than {commonest}")
    return (
        columns.keep(row for row, cell in enumerate(columns.cells[index]) if cell == commonest)
        if count < len(columns.lines)
        else columns
    )


def each_time_once(frame: pd.DataFrame, compared: list[str], notes: Notes) -> pd.DataFrame:
    """Sorted by time. Where repeats of a time disagree, either may be wrong, so neither stays."""
    frame = frame.sort_index(kind="stable")
    if frame.index.is_unique:
        return frame
    merged = frame.groupby(level=0).first()
    conflicts = frame[compared].groupby(level=0).nunique() > 1
    times = conflicts.index[conflicts.any(axis=1)]
    if len(times) > max(0.25 * len(merged), 2):
        raise FileError(
            f"{len(times)} of its times, such as {times[0]}, come more than once with different values. "
            "If it holds several "
            "stations, call their column `station`; if a spreadsheet dropped seconds or AM and PM, "
            "export it again."
        )
    notes.dropped(len(frame) - len(merged) - (np.isin(frame.index, times).sum() - len(times)), "repeated")
    if len(times):
        notes.warnings.append(
            "Times that come more than once with different values, and were left out: "
            f"{len(times)} (first {times[0]})."
        )
    merged[compared] = merged[compared].mask(conflicts)
    return merged


def _key(name: str) -> str:
    return fold(name).replace("_", " ")
