"""Reading a series of irradiance, or of a sensor's signal."""

import re
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.contents import Series, Site
from pyranometer.errors import PyranometerError
from pyranometer.files import names, quality_columns, radiation, units
from pyranometer.files.formats import open_table
from pyranometer.files.notes import FileError, Notes, UnclearError, account_for, attempt
from pyranometer.files.options import ReadOptions, ReadRequest
from pyranometer.files.questions import QuestionsError
from pyranometer.files.reshaping import widened
from pyranometer.files.selection import DatedRows, dated_rows, each_time_once, free_columns
from pyranometer.files.series.columns import (
    Purpose,
    ask_unit_of_any,
    temperature_column,
    unit_of,
    value_column,
)
from pyranometer.files.stamps.steps import Intervals, find_intervals
from pyranometer.files.stamps.time_columns import find_time_columns, has_time_of_day
from pyranometer.files.stamps.zones import WHICH_ZONE
from pyranometer.files.statement import ValueColumn
from pyranometer.files.tables.columns import Columns
from pyranometer.files.tables.numbers import read_column
from pyranometer.files.tables.table import FileTable
from pyranometer.files.tables.workbooks import sheet_sources
from pyranometer.solar.site import Station
from pyranometer.solar.twilight import sun_disagreement
from pyranometer.times import DAY_S, show_instant

# What a series is given in, for each kind of unit. Counts, and any other unit of a sensor, keep their name.
_UNITS = {
    units.POWER: "W/m²",
    units.ENERGY: "W/m²",
    units.VOLTAGE: "V",
    units.LIGHT: "lx",
    units.CURRENT: "µA",
}
_SENSORS_OWN = re.compile(r"--(?=(?:column|unit|scale|timezone)\b)")
_SUN_CHECK_ROWS = 600_000
_CLOCKS_FIRST_DAYS = ("1970-01-01", "2000-01-01")  # where an unset clock starts


def read_series(
    path: str | PathLike[str],
    options: ReadOptions | None = None,
    *,
    prefer: Literal["irradiance", "signal"] = "irradiance",
    default_timezone: str | None = None,
) -> Series:
    """Reads a logger's or a provider's series of irradiance, or of a sensor's signal.

    Parameters
    ----------
    path : str or path
        Delimited text (plain, gzip or zip), .xlsx, .xls, Parquet or NASA POWER's JSON,
        at steps from 1 s to 1 h.
    options : ReadOptions, optional
        What the file does not say of itself.
    prefer : {"irradiance", "signal"}
        Which to read where the file has both.
    default_timezone : str, optional
        A name or an offset, for where neither the file nor `options` gives a zone.

    Returns
    -------
    Series
        `values` in `unit`, which is W/m² or V, indexed by the end of each interval in UTC; `step_s`;
        `temp_c` in °C, or None; `site` and `modelled_by`, where the file states them; and the lines
        `understood` and `warnings`.

    Raises
    ------
    PyranometerError
        If the file cannot be read, or is ambiguous. The message names the option that settles it.

    Examples
    --------
    >>> sky = pyranometer.read_series("sky.csv")
    >>> sky.unit, sky.step_s
    ('W/m²', 60)
    """
    request = ReadRequest(Path(path), options or ReadOptions(), "series")
    return _read_file(request, Purpose(prefer), default_timezone, None)


def read_at(path: Path, options: ReadOptions, station: Station | None, unit: Literal["W/m²", "V"]) -> Series:
    """Reads a series that must be in `unit`, and checks it against the station's place and its sun."""
    purpose = Purpose("signal" if unit == "V" else "irradiance")
    series = _read_file(
        _request(path, options, station), purpose, station.timezone if station else None, station
    )
    if series.unit != unit:
        cure = (
            "`pyranometer convert` turns a signal into W/m². For a sensor of known sensitivity, such as "
            "10 µV per W/m² in a column of µV, add --unit W/m2 --scale 0.1"
            if series.unit == "V"
            else "Choose the signal with --column and --unit"
        )
        raise PyranometerError(f"{path}: its values are in {series.unit}, where {unit} is needed. {cure}.")
    return series


def read_sensor(
    path: Path,
    options: ReadOptions,
    station: Station | None = None,
    *,
    default_timezone: str | None = None,
    own_options: bool = False,
    check_sun: bool = False,
    expected_unit: str | None = None,
) -> Series:
    """Reads what an uncalibrated sensor logged: volts, counts, lx, µA, a nominal W/m², or any other unit.

    With `own_options`, messages name --sensor-column and its like, as the plain ones are the reference's.
    `expected_unit` picks among several columns, and is that of a column which states none, unless it is V.
    """

    def reworded(text: str) -> str:
        return _SENSORS_OWN.sub("--sensor-", text) if own_options else text

    zone = default_timezone or (station.timezone if station else None)
    purpose = Purpose("signal", is_sensor=True, expected_unit=expected_unit)
    try:
        series = _read_file(_request(path, options, station), purpose, zone, station if check_sun else None)
    except QuestionsError as error:
        raise QuestionsError(
            replace(each, advice=reworded(each.advice)) for each in error.questions
        ) from None
    except PyranometerError as error:
        raise PyranometerError(reworded(str(error))) from error
    understood, warnings = (list(map(reworded, lines)) for lines in (series.understood, series.warnings))
    return replace(series, understood=understood, warnings=warnings)


def _request(path: Path, options: ReadOptions, station: Station | None) -> ReadRequest:
    if station is None:
        return ReadRequest(path, options, "series")
    return ReadRequest(
        path, options, "series", Site(station.latitude_deg, station.longitude_deg), station.name
    )


def _read_file(
    request: ReadRequest, purpose: Purpose, default_zone: str | None, sun_of: Station | None
) -> Series:
    notes = Notes()
    series = attempt(str(request.path), notes, lambda: _read(request, purpose, default_zone, sun_of, notes))
    followed, unused = account_for(request.options, [notes])
    warnings = [f"{request.path.name}: {text}" for text in notes.warnings + unused]
    return replace(series, understood=notes.understood + followed, warnings=warnings)


class _TimedValues(NamedTuple):
    frame: pd.DataFrame  # `value`, `step_s` and any `temp_c`, on ends in UTC
    unit: str
    site: Site | None
    modelled_by: str | None
    exported: pd.DataFrame | None
    is_zone_final: bool


def _read(
    request: ReadRequest, purpose: Purpose, default_zone: str | None, sun_of: Station | None, notes: Notes
) -> Series:
    options = request.options
    columns = [] if all(map(radiation.is_a_part, options.column)) else options.column
    if max(map(len, (columns, options.unit, options.scale))) > 1:
        raise FileError("a series has one column of values. Give --column, --unit and --scale once each.")
    sheets = sheet_sources(request.path, options.values_of("sheet"), False, notes)
    requests = [replace(request, source=sheet) for sheet in sheets] or [request]
    first, *others = (_timed_values(each, purpose, default_zone, notes) for each in requests)
    if any(each.unit != first.unit for each in others):
        raise FileError("its sheets hold different things. Give one with --sheet.")
    frame = pd.concat([each.frame for each in (first, *others)]) if others else first.frame
    frame = _with_values(each_time_once(frame, ["value"], notes))
    if len(frame) < 2:
        raise FileError(
            "its column holds fewer than two values. Check the file, or choose another with --column."
        )
    series = series_of(frame, first.unit)
    if not purpose.is_sensor:
        _check_size(series, notes)
    first_s, last_s = (frame.index[row].timestamp() for row in (0, -1))
    notes.check_not_future(last_s)
    if not first.modelled_by:  # a typical year jumps between years too
        _check_clock_not_reset(frame, notes)
    notes.understood.append(f"Period: {show_instant(first_s)} to {show_instant(last_s)}, {len(frame)} values")
    if sun_of and (warning := _sun_warning(series, sun_of)):
        notes.warnings.append(
            warning.replace("--timezone", "--force-timezone") if first.is_zone_final else warning
        )
    exported = [each.exported for each in (first, *others) if each.exported is not None]
    return replace(
        series,
        site=first.site,
        modelled_by=first.modelled_by,
        exported=pd.concat(exported) if exported else None,
    )


def _timed_values(
    request: ReadRequest, purpose: Purpose, default_zone: str | None, notes: Notes
) -> _TimedValues:
    options = request.options
    table = open_table(request, notes)
    roles = find_time_columns(table, options.time_columns)
    if table.stated.period or not has_time_of_day(table, roles):
        raise _not_a_series(table)
    table = widened(table, roles, lambda text: names.signal_rank(text) > 0, notes)

    def timed(wanted: list[ValueColumn]) -> tuple[DatedRows, Intervals]:
        texts = quality_columns.export_columns(table).values()
        rows = dated_rows(table, roles, wanted, texts, request, notes)
        intervals = find_intervals(table, roles, rows.stamps, options, default_zone, notes)
        if intervals.is_zone_assumed:
            notes.questions.append(WHICH_ZONE)
        return rows, intervals

    try:
        column = value_column(table, free_columns(table, roles), options, purpose, notes)
    except UnclearError as error:  # the other questions are asked with it
        notes.questions.append(error.question)
        ask_unit_of_any(table, options, purpose, notes)
        timed([])
        raise
    unit, scale = unit_of(table, column, options, purpose, notes)
    if column.index in table.stated.instant_columns:
        table = table.stating(replace(table.stated, label="middle"))
    temperature = temperature_column(table)
    rows, intervals = timed([column, temperature] if temperature else [column])
    rows.stamps = rows.stamps.keep(np.zeros(len(intervals.ends_s), bool))  # ten years of them take 60 MB

    if unit.kind in units.RADIATION:
        values = radiation.read_global(table, rows, column, intervals, unit, scale != 1, options, notes)
    else:
        values = read_column(table, rows.columns, column, options, notes, unit)
    values *= scale * unit.factor / (intervals.steps_s if unit.kind == units.ENERGY else 1)
    times = f" × {scale:g}" if scale != 1 else ""
    notes.understood.append(f"Values: {radiation.name_of(table, column)}, in {unit.name}{times}")
    notes.dropped(int(np.isnan(values).sum()), "without a value")
    values[quality_columns.unsound_records(table, rows.columns, unit.kind in units.SIGNALS, notes)] = np.nan
    arrays = {"value": values, "step_s": intervals.steps_s}
    if temperature:
        arrays["temp_c"] = _temperatures_c(table, rows.columns, temperature, options)
    ends = pd.DatetimeIndex(intervals.ends_s.view("datetime64[s]"), tz="UTC", copy=False)
    return _TimedValues(
        _with_values(pd.DataFrame(arrays, ends, copy=False)),
        _UNITS.get(unit.kind, unit.name),
        rows.site,
        radiation.modelled_by(table, column, notes),
        quality_columns.records_provenance(table, rows.columns, ends),
        intervals.is_zone_final,
    )


def _sun_warning(series: Series, station: Station) -> str | None:
    """A long series is checked a piece at a time, to spare memory."""
    count = len(series.values) // _SUN_CHECK_ROWS + 1
    pieces = zip(
        np.array_split(series.ends_s, count), np.array_split(series.values.to_numpy(), count), strict=True
    )
    warnings = (sun_disagreement(ends_s, series.step_s, values, station) for ends_s, values in pieces)
    return next(filter(None, warnings), None)


def _with_values(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.dropna(subset="value") if frame["value"].hasnans else frame


def _not_a_series(table: FileTable) -> FileError:
    if table.stated.period:
        return FileError(f"it has a row for each {table.stated.period}. Such records go with --weather.")
    return FileError(
        "no times of day were recognised in it. Daily and monthly records go with --weather. For a series, "
        "name the date and the time, as in `--time-columns date=1,time=2`. "
        f"The columns are: {table.listing()}."
    )


def _temperatures_c(table: FileTable, columns: Columns, column: ValueColumn, options: ReadOptions) -> NDArray:
    """Temperature is a help and not a need, so what cannot be read of it is only missing."""
    unit = units.unit_in(column.unit or table.labels[column.index], units.TEMPERATURE) or units.BY_NAME["°C"]
    try:
        values_c = read_column(table, columns, column, options, Notes(), unit)
    except FileError:
        return np.full(len(columns.lines), np.nan)
    values_c *= column.scale * unit.factor
    values_c += unit.offset
    values_c[np.abs(values_c) >= 90] = np.nan
    return values_c


def _check_clock_not_reset(frame: pd.DataFrame, notes: Notes) -> None:
    first = frame.index[0]
    if f"{first:%Y-%m-%d}" not in _CLOCKS_FIRST_DAYS:
        return
    jumps = np.flatnonzero(np.diff(frame.index.as_unit("s").asi8) > 365 * DAY_S)
    if len(jumps):
        notes.warnings.append(
            f"{jumps[0] + 1} rows are dated from {first:%Y-%m-%d}, years before the rest, as when a logger's "
            "clock has lost its power. If so, their times are wrong: delete those lines, or retype them."
        )


def _check_size(series: Series, notes: Notes) -> None:
    peak = np.quantile(series.values.to_numpy(), 0.999)
    is_long = series.ends_s[-1] - series.ends_s[0] >= DAY_S
    if series.unit == "W/m²" and (peak > 2000 or (is_long and peak < 5)):
        notes.warnings.append(
            f"Its values reach {peak:.4g} W/m², which is not like sunlight. Check --unit and --scale."
        )


def series_of(frame: pd.DataFrame, unit: str) -> Series:
    """`frame` has `value`, `step_s` and perhaps `temp_c`, on sorted ends."""
    steps_s = frame["step_s"].to_numpy()
    if (steps_s == steps_s[0]).all():
        return _series(frame, unit, int(steps_s[0]))
    parts = {int(step_s): rows.drop(columns="step_s") for step_s, rows in frame.groupby("step_s")}
    main_s = max(parts, key=lambda step_s: step_s * len(parts[step_s]))
    phase_s = int(parts[main_s].index[0].timestamp()) % main_s
    others = [_at_step(rows, step_s, main_s, phase_s) for step_s, rows in parts.items() if step_s != main_s]
    whole = pd.concat([parts[main_s], *others])
    whole = whole[~whole.index.duplicated()].sort_index()
    own = tuple(_series(rows, unit, step_s) for step_s, rows in parts.items())
    return replace(_series(whole, unit, main_s), parts=own)


def _series(frame: pd.DataFrame, unit: str, step_s: int) -> Series:
    return Series(frame["value"], unit, step_s, frame.get("temp_c"))


def _at_step(rows: pd.DataFrame, step_s: int, new_step_s: int, phase_s: int) -> pd.DataFrame:
    """Means over the new intervals, weighted by overlap. One that is under half covered is left out."""
    ends_s = rows.index.as_unit("s").asi8
    most_touched = step_s // new_step_s + 2
    first_ends_s = ((ends_s - step_s - phase_s) // new_step_s + 1) * new_step_s + phase_s
    new_ends_s = first_ends_s[:, None] + new_step_s * np.arange(most_touched)
    starts_s = np.maximum(new_ends_s - new_step_s, ends_s[:, None] - step_s)
    overlaps_s = np.minimum(new_ends_s, ends_s[:, None]) - starts_s
    touches = overlaps_s > 0
    pieces = rows.iloc[np.nonzero(touches)[0]].set_axis(new_ends_s[touches])
    weights_s = pieces.notna().mul(overlaps_s[touches], axis=0)
    covered_s = weights_s.groupby(level=0).sum()
    means = (pieces * weights_s).groupby(level=0).sum() / covered_s
    means = means[covered_s["value"] >= new_step_s / 2]
    return means.set_axis(pd.to_datetime(means.index, unit="s", utc=True).as_unit("s"))
