"""Which rows of a table to use: those with a time, of one station or grid point, and each time once."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.contents import Site, far_from
from pyranometer.files.names import coordinate, names_a_sensor, names_a_station
from pyranometer.files.notes import FileError, Notes
from pyranometer.files.options import ReadRequest
from pyranometer.files.questions import Choice, Question
from pyranometer.files.stamps.reading import Stamps, read_stamps, wanted_with_times
from pyranometer.files.stamps.time_columns import TimeColumns
from pyranometer.files.statement import ValueColumn, site_of
from pyranometer.files.tables.body import load
from pyranometer.files.tables.cells import data_share, fold
from pyranometer.files.tables.columns import Columns, TextColumn
from pyranometer.files.tables.table import FileTable
from pyranometer.files.titles import site_in_titles

Mask = NDArray[np.bool_]

_MAX_LISTED = 30


@dataclass
class DatedRows:
    columns: Columns
    stamps: Stamps
    site: Site | None = None  # as the file states it
    place: Site | None = None  # that, or else where the user says that it is from

    def keep(self, rows: Mask | None) -> None:
        if rows is not None and not rows.all():
            self.columns, self.stamps = self.columns.keep(rows), self.stamps.keep(rows)


def free_columns(table: FileTable, roles: TimeColumns) -> list[int]:
    """All but those that say when and where a row is."""
    placing = {*roles.values(), *station_columns(table), *coordinate_columns(table)}
    return [index for index in range(len(table.labels)) if index not in placing]


def dated_rows(
    table: FileTable,
    roles: TimeColumns,
    values: Collection[ValueColumn],
    texts: Collection[int],
    request: ReadRequest,
    notes: Notes,
) -> DatedRows:
    """The rows that have a time and are of the wanted place, with those columns of values and of text."""
    stations = station_columns(table)
    sensors = _sensor_columns(table) if request.kind == "series" and not stations else []
    places = stations + coordinate_columns(table)
    numbers = {index for column in values for index in column.indices}
    columns = load(table, wanted_with_times(roles, [*texts, *places, *sensors], numbers), notes)
    columns = columns.carried_down(places)
    rows = DatedRows(*read_stamps(table, columns, roles, request.options, notes))
    rows.keep(_one_station(table, rows, stations, request, notes))
    rows.keep(_one_sensor(rows, sensors, request, notes))
    at_point, site = one_point(table, rows.columns, rows.stamps.clock_s, request.near, notes)
    rows.keep(at_point)
    rows.site = site or table.stated.site or site_in_titles(table.titles)
    rows.place = rows.site if rows.site and rows.site.longitude_deg is not None else request.near or rows.site
    if rows.site:
        notes.understood.append(f"Site: {rows.site}")
    notes.warnings += far_from(rows.site, request.near)
    return rows


def station_columns(table: FileTable) -> list[int]:
    """The columns that may tell stations apart. Names come first, as they are easier to type than numbers."""
    found = [
        index for index, label in enumerate(table.labels) if names_a_station(label) and table.sampled(index)
    ]
    return sorted(found, key=lambda index: data_share(table.sampled(index)))


def coordinate_columns(table: FileTable) -> list[int]:
    """Those of latitude and longitude, or none."""
    kinds = [coordinate(label) for label in table.labels]
    wanted = ("latitude", "longitude")
    return [kinds.index(kind) for kind in wanted] if all(kind in kinds for kind in wanted) else []


def _sensor_columns(table: FileTable) -> list[int]:
    """The columns of words that may say which sensor a row is of: by their header, or by taking turns."""
    return [
        index
        for index, label in enumerate(table.labels)
        if table.has_only_words(index) and (names_a_sensor(label) or _take_turns(table.sampled(index)))
    ]


def _take_turns(cells: list[str]) -> bool:
    """Whether a few words come round and round in one order."""
    count = len(set(cells))
    pairs = Counter(pairwise(cells)).most_common(count)
    return count < len(cells) / 4 and sum(n for (one, then), n in pairs if one != then) > 0.8 * len(cells)


def _one_sensor(rows: DatedRows, indices: list[int], request: ReadRequest, notes: Notes) -> Mask | None:
    """The rows of one of the sensors that log side by side. One that replaces another is the same series."""
    for index in indices:
        cells = rows.columns.texts[index]
        by_time = np.argsort(rows.stamps.clock_s, kind="stable")
        codes = cells.codes[by_time][cells.where(str.strip)[by_time]]
        if (codes[1:] != codes[:-1]).sum() > 2 * len(cells.texts):
            return _selected([cells], [cells], "sensor", request, notes)
    return None


def _one_station(
    table: FileTable, rows: DatedRows, indices: list[int], request: ReadRequest, notes: Notes
) -> Mask | None:
    """The rows of the station that is wanted, or None for all rows."""
    written = {index: rows.columns.texts[index] for index in indices}
    keys = {index: cells.changed(_key) for index, cells in written.items()}
    varying = [index for index, cells in keys.items() if len(list(filter(None, cells.texts))) > 1]
    if not keys or not (varying or request.options.select):
        return None
    times_s = rows.stamps.clock_s
    if not request.options.select and len(np.unique(times_s)) >= 0.99 * len(times_s):
        if _changes_often(keys[varying[0]]):
            notes.warnings.append(
                f"{table.name(varying[0])} changes from row to row, so it was not taken for the station. "
                "If it is, choose one with --select."
            )
            return None
        if varying[0] != indices[0]:
            return None  # one name under two numbers
    offered = [written[index] for index in varying or indices]
    return _selected(list(written.values()), offered, "station", request, notes)


def _selected(
    columns: list[TextColumn], offered: list[TextColumn], noun: str, request: ReadRequest, notes: Notes
) -> Mask:
    """The rows with the name or number in --select, or else with the station's name; or a question."""
    wanted = request.options.select
    key = _key(wanted or request.station_name or "")
    for cells in columns:
        if key and (rows := cells.where(lambda text: _key(text) == key)).any():
            notes.used("select")
            notes.understood.append(f"{noun.capitalize()} in the file: {cells[int(rows.argmax())].strip()}")
            return rows
    problem = f"It has no {noun} {wanted!r}" if wanted else f"It holds several {noun}s"
    choices = _stations(offered)
    listed = ", ".join(choice.label for choice in choices[:_MAX_LISTED])
    advice = f"Choose one with --select: {listed}{', …' * (len(choices) > _MAX_LISTED)}."
    notes.questions.append(Question(f"{problem}. Which is to be read?", "select", choices, advice))
    return offered[0].codes == offered[0].codes[0]


def _key(name: str) -> str:
    key = fold(name).replace("_", " ")
    return str(int(key.removesuffix(".0"))) if key.removesuffix(".0").isdecimal() and len(key) < 30 else key


def _changes_often(cells: TextColumn) -> bool:
    return int((cells.codes[1:] != cells.codes[:-1]).sum()) > max(len(cells.codes) / 5, 2)


def _stations(columns: list[TextColumn]) -> tuple[Choice, ...]:
    """Each station by its name, and in brackets by its number."""
    choices = []
    for row in np.sort(np.unique(columns[0].codes, return_index=True)[1]):
        name, *others = (cells[row].strip() for cells in columns)
        if name:
            choices.append(Choice(f"{name} ({others[0]})" if others else name, name))
    return tuple(choices)


def one_point(
    table: FileTable, columns: Columns, times_s: NDArray, near: Site | None, notes: Notes
) -> tuple[Mask | None, Site | None]:
    """Where columns of coordinates hold a grid, the rows of its nearest point. Also the site of the rows."""
    indices = coordinate_columns(table)
    if not indices:
        return None, None
    latitudes, longitudes = (columns.texts[index] for index in indices)
    pairs = latitudes.codes.astype("int64") * len(longitudes.texts) + longitudes.codes
    firsts = np.unique(pairs, return_index=True)[1]
    if len(firsts) > 1 and len(np.unique(times_s)) > 0.75 * len(times_s):
        firsts = np.array([len(pairs) - 1])  # a station that was moved, or a receiver's wandering fix
    sites = {site: pairs[row] for row in firsts if (site := site_of(latitudes[row], longitudes[row]))}
    if len(sites) <= 1:
        return None, next(iter(sites), None)
    site = nearest_site(list(sites), near, notes)
    return pairs == sites[site], site


def nearest_site(sites: list[Site], near: Site | None, notes: Notes) -> Site:
    """The one of a file's several points that the user means."""
    if len(sites) == 1:
        return sites[0]
    is_one_meridian = len({site.longitude_deg for site in sites}) == 1
    if near is None or (near.longitude_deg is None and not is_one_meridian):
        raise FileError(
            f"it holds {len(sites)} points, from {sites[0]} to {sites[-1]}. "
            "Give --lat and --lon, or --station, and the nearest is used."
        )
    site = min(sites, key=near.distance_km)
    notes.understood.append(f"Point: the nearest of {len(sites)}, {site.distance_km(near):.0f} km away")
    return site


def each_time_once(frame: pd.DataFrame, compared: list[str], notes: Notes) -> pd.DataFrame:
    """Sorted by time. Where repeats of a time disagree, either may be wrong, so neither stays."""
    if not frame.index.is_monotonic_increasing:
        frame = frame.sort_index(kind="stable")
    is_repeat = frame.index.asi8[1:] == frame.index.asi8[:-1]
    if not is_repeat.any():
        return frame
    is_first = np.append(True, ~is_repeat)
    repeated = frame[~is_first | np.append(is_repeat, False)].groupby(level=0)
    conflicts = repeated[compared].nunique() > 1
    is_disputed = conflicts.any(axis=1)
    times = conflicts.index[is_disputed]
    if len(times) > max(0.25 * is_first.sum(), 2):
        raise FileError(
            f"{len(times)} of its times, such as {times[0]}, come more than once with different values. "
            "If it holds several stations, call their column `station`; "
            "if a spreadsheet dropped seconds or AM and PM, export it again."
        )
    notes.dropped(int((repeated.size()[~is_disputed] - 1).sum()), "repeated")
    if len(times):
        notes.warnings.append(
            "Times that come more than once with different values, and were left out: "
            f"{len(times)} (first {times[0]})."
        )
    merged = repeated.first()
    merged[compared] = merged[compared].mask(conflicts)
    frame = frame[is_first].copy()
    frame.iloc[frame.index.searchsorted(merged.index)] = merged.to_numpy()
    return frame
