"""Global horizontal radiation: told from other kinds, summed from its parts, or taken from running totals."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from pyranometer.files import names, units
from pyranometer.files.notes import FileError, Notes
from pyranometer.files.options import ReadOptions
from pyranometer.files.questions import Question
from pyranometer.files.selection import DatedRows
from pyranometer.files.stamps.steps import Intervals
from pyranometer.files.statement import ValueColumn
from pyranometer.files.tables.numbers import read_column
from pyranometer.files.tables.table import FileTable
from pyranometer.solar.position import sun_at
from pyranometer.times import DAY_S

PARTS = ("direct", "dni", "diffuse")

_MISSING_W_M2 = (-99.9, -99.99, -99, 6999, 7999, 9999, 9999.9, 99999)  # a signal in µV may well be these
_MAX_W_M2 = 2000
_TILTED = "is irradiance on a tilted plane, which cannot stand for that on a horizontal one."
_SAYS_LEVEL = re.compile(r"hori|\b(bhi|ebh)\b|^direct_radiation", re.IGNORECASE)  # the last is Open-Meteo's
_SUN_SAMPLE_S = 600


def tilted_refusal(table: FileTable, indices: Iterable[int]) -> str:
    """For a table in which no horizontal irradiance was found: why a tilted column will not do, or ""."""
    for index in indices:
        if names.is_tilted(table.labels[index]):
            return f"{table.name(index)} {_TILTED} If a sensor was level, give its column's name to --column."
    return ""


def check_chosen(table: FileTable, index: int, chosen_as: str, notes: Notes) -> None:
    """A column that the user names is taken, with a warning if its name says that it is something else.

    One who gives only a number may not have seen that the column is tilted.
    """
    label = table.labels[index]
    if names.is_tilted(label) and chosen_as.strip().isdecimal():
        raise FileError(tilted_refusal(table, [index]))
    if names.is_tilted(label) or names.is_other_radiation(label):
        notes.warnings.append(
            f"By its name, {table.name(index)} is not global horizontal irradiance. It was taken as that."
        )


def is_a_part(item: str) -> bool:
    """Whether an item of --column is like diffuse=NAME."""
    return "=" in item and item.partition("=")[0] in PARTS


def from_parts(table: FileTable, free: list[int], options: ReadOptions, notes: Notes) -> ValueColumn | None:
    """The direct and the diffuse columns, where the table has both."""
    found: dict[str, list[int]] = {}
    for index in filter(table.has_numbers, free):
        if part := names.component(table.labels[index]):
            found.setdefault(part, []).append(index)
    given = {}
    for item in filter(is_a_part, options.column):
        part, _, name = item.partition("=")
        if (chosen := table.match(name)) is not None:
            given[part], found[part] = item, [chosen]
    beam = next((part for parts in (given, found) for part in ("direct", "dni") if part in parts), None)
    if beam is None or "diffuse" not in found:
        return None
    for part in (beam, "diffuse"):
        notes.used("column", given.get(part, ""))
        if len(found[part]) > 1:
            advice = f"Choose with --column {part}=NAME: {table.listing(found[part])}."
            choices = table.choices(found[part], f"{part}=")
            notes.questions.append(
                Question(f"Which column is the {part} radiation?", "column", choices, advice)
            )
    direct, diffuse = found[beam][0], found["diffuse"][0]
    if (
        len({units.unit_in(table.labels[index], *units.RADIATION) for index in (direct, diffuse)} - {None})
        > 1
    ):
        raise FileError(f"{table.name(direct)} and {table.name(diffuse)} differ in unit. Give them the same.")
    if beam == "direct" and beam not in given and not _SAYS_LEVEL.search(table.labels[direct]):
        notes.warnings.append(
            f"{table.name(direct)} was taken to be on a level plane. If its sensor follows the sun, "
            f"add --column dni={direct + 1}."
        )
    return ValueColumn(direct, diffuse=diffuse, faces_sun=beam == "dni")


def name_of(table: FileTable, column: ValueColumn) -> str:
    if column.diffuse is None:
        return table.name(column.index)
    return f"{table.name(column.index)}{' × cos(zenith)' * column.faces_sun} + {table.name(column.diffuse)}"


def modelled_by(table: FileTable, column: ValueColumn | None, notes: Notes) -> str | None:
    """The provider of radiation that is no measurement: the format's, or the one that its header names."""
    provider = names.model_in(table.labels[column.index]) if column else None
    if provider and not table.stated.modelled_by:
        notes.understood.append(f"Source: {provider} by the column's name, which is not a measurement")
    return table.stated.modelled_by or provider


def read_global(
    table: FileTable,
    rows: DatedRows,
    column: ValueColumn,
    intervals: Intervals | None,
    unit: units.Unit | None,
    is_scaled: bool,
    options: ReadOptions,
    notes: Notes,
) -> NDArray[np.float64]:
    """Each row's own radiation, in the file's unit. Days and months have no `intervals`."""

    def read(each: ValueColumn) -> NDArray[np.float64]:
        values = read_column(table, rows.columns, each, options, notes, unit)
        if intervals and not is_scaled and (unit is None or unit.name in ("W/m²", "Wh/m²")):
            values[np.isin(values, _MISSING_W_M2)] = np.nan
        may_be_totals = (unit and unit.kind == units.ENERGY) or (values > _MAX_W_M2).any()
        if intervals and may_be_totals:
            return _without_running_total(values, intervals, table.name(each.index), notes)
        return values

    values = read(column)
    if column.faces_sun:
        values *= _mean_cos_zenith(rows, intervals, table.name(column.index))
    return values if column.diffuse is None else values + read(ValueColumn(column.diffuse))


def _mean_cos_zenith(rows: DatedRows, intervals: Intervals | None, name: str) -> NDArray[np.float64]:
    site = rows.place
    if intervals is None or intervals.is_zone_assumed or site is None or site.longitude_deg is None:
        raise FileError(
            f"{name} is on a plane that faces the sun. To add it to the diffuse, the rows must be hourly or "
            "finer, and their place and time zone known: give --station, or --lat and --lon; and --timezone."
        )
    count = int(intervals.steps_s.max()) // _SUN_SAMPLE_S + 1
    total = np.zeros(len(intervals.ends_s))
    for share in (np.arange(count) + 0.5) / count:
        sun = sun_at(intervals.ends_s - share * intervals.steps_s, site.latitude_deg, site.longitude_deg)
        total += np.maximum(sun.cos_zenith, 0)
    return total / count


def _without_running_total(values: NDArray, intervals: Intervals, name: str, notes: Notes) -> NDArray:
    """Each interval's own energy, where the column is a total since midnight, as ERA5-Land's is.

    Sunlight falls about as often as it rises. A running total falls only when it starts again, once a day.
    """
    ends_s, firsts = np.unique(intervals.ends_s[np.isfinite(values)], return_index=True)
    rows = np.flatnonzero(np.isfinite(values))[firsts]
    if len(rows) < 2:
        return values
    totals, changes = values[rows], np.diff(values[rows])
    noise = np.abs(totals).max() * 1e-4  # of the packing of GRIB files
    is_reset = changes < -noise
    days = len(np.unique(ends_s // DAY_S))
    has_a_night = ends_s[-1] - ends_s[0] >= 0.8 * DAY_S
    is_sudden = (totals[1:] < 0.5 * totals[:-1])[is_reset].sum() >= 0.8 * is_reset.sum()
    mostly_rises = (changes > noise).sum() > max(4 * is_reset.sum(), len(changes) / 25)
    if not (has_a_night and is_sudden and mostly_rises and is_reset.sum() <= days):
        return values
    notes.understood.append(f"{name} is a running total, so each row's increase was taken")
    # Where it starts again in daylight, a bright hour can exceed the whole of a dull day before it.
    clocks_s, counts = np.unique(ends_s[1:][is_reset] % DAY_S, return_counts=True)
    is_reset |= np.isin(ends_s[1:] % DAY_S, clocks_s[counts >= max(days / 2, 2)])
    own = np.where(is_reset, totals[1:], np.maximum(changes, 0))
    follows = np.diff(ends_s) <= 1.3 * intervals.steps_s[rows[1:]]
    increases = np.full(len(values), np.nan)
    increases[rows[1:]] = np.where(follows, own, np.nan)
    increases[rows[0]] = 0 if totals[0] <= noise else np.nan
    return increases
