"""Reading a series of irradiance, or of a sensor's signal."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from pyranometer.errors import PyranometerError
from pyranometer.files import names, units
from pyranometer.files.cells import data_share, fold
from pyranometer.files.contents import Series
from pyranometer.files.numbers import read_numbers
from pyranometer.files.opening import FileError, blamed_on
from pyranometer.files.options import ReadOptions
from pyranometer.files.selection import each_time_once, main_array, one_station, station_column
from pyranometer.files.stamps import read_stamps
from pyranometer.files.table import Columns, Notes, Table, read_table
from pyranometer.files.time_columns import TimeColumns, find_time_columns
from pyranometer.files.units import Unit
from pyranometer.files.zones import to_utc
from pyranometer.solar.site import Station
from pyranometer.solar.twilight import sun_disagreement
from pyranometer.times import show_duration, show_instant

Prefer = Literal["irradiance", "signal"]

_KINDS = (units.POWER, units.ENERGY, units.VOLTAGE, units.LIGHT)
_OUR_NAMES = {"irradiance": ("ghi_w_m2",), "signal": ("signal_v", "signal_mv", "signal_uv")}
_LONGEST_STEP_S = 3600


def read_series(
    path: str | PathLike[str],
    options: ReadOptions | None = None,
    *,
    prefer: Prefer = "irradiance",
    default_timezone: str | None = None,
) -> Series:
    """Reads irradiance in W/m², or a signal in V. `prefer` decides where the file has both.

    `default_timezone` serves where neither the file nor the options give a zone.
    """
    path, notes = Path(path), Notes()
    with blamed_on(path):
        series = _read(path, options or ReadOptions(), prefer, default_timezone, notes)
    return replace(
        series, understood=notes.understood, warnings=[f"{path.name}: {text}" for text in notes.warnings]
    )


def read_at(path: Path, options: ReadOptions, station: Station | None, unit: Literal["W/m²", "V"]) -> Series:
    """Reads a series that must be in `unit`, and checks it against the station's sun."""
    series = read_series(
        path,
        options,
        prefer="signal" if unit == "V" else "irradiance",
        default_timezone=station.timezone if station else None,
    )
    if series.unit != unit:
        cure = (
            "`pyranometer convert` turns a signal into W/m²"
            if series.unit == "V"
            else "Choose the signal with --column and --unit"
        )
        raise PyranometerError(f"{path}: its values are in {series.unit}, where {unit} is needed. {cure}.")
    if station and (
        warning := sun_disagreement(series.ends_s, series.step_s, series.values.to_numpy(), station)
    ):
        series.warnings.append(f"{path.name}: {warning}")
    return series


def _read(
    path: Path, options: ReadOptions, prefer: Prefer, default_timezone: str | None, notes: Notes
) -> Series:
    if max(map(len, (options.column, options.unit, options.scale))) > 1:
        raise FileError("a series has one column of values. Give --column, --unit and --scale once each.")
    table = read_table(path, options, notes)
    roles = find_time_columns(table, options.time_columns)
    site = station_column(table)
    value = _value_column(table, {*roles.values(), site}, options, prefer)
    unit = _unit(table, value, options)
    temperature, quality = _temperature_column(table), _our_column(table, "quality")
    is_array = not any(table.labels) and roles.get("year") == 1
    needed = [*roles.values(), value, site, temperature, quality, 0 if is_array else None]
    columns = table.load([index for index in needed if index is not None], notes, ragged=is_array)
    columns = (
        main_array(columns, 0, notes) if is_array else one_station(columns, site, options.select, None, notes)
    )
    columns, ends_s, step_s = _times(table, columns, roles, options, default_timezone, notes)

    scale = _scale(options) * units.scale_in(table.labels[value])
    factor = scale * unit.factor / (step_s if unit.kind == units.ENERGY else 1)
    frame = pd.DataFrame(
        {"value": read_numbers(table, columns, value, options, notes, unit) * factor},
        index=pd.to_datetime(ends_s, unit="s", utc=True),
    )
    notes.understood.append(
        f"Values: {table.name(value)}, in {unit.name}" + (f" × {scale:g}" if scale != 1 else "")
    )
    if temperature is not None:
        frame["temp_c"] = _temperatures_c(table, columns, temperature, options)
    notes.dropped(int(frame["value"].isna().sum()), "without a value")
    if quality is not None:
        flagged = np.isin(columns.cells[quality], ("marked", "saturated"))
        notes.dropped(int(flagged.sum()), "marked as bad or saturated")
        frame = frame[~flagged]
    frame = each_time_once(frame.dropna(subset="value"), ["value"], notes).dropna(subset="value")
    if len(frame) < 2:
        raise FileError(
            f"{table.name(value)} holds fewer than two values. Choose another column with --column."
        )
    series = Series(
        frame["value"], "V" if unit.kind == units.VOLTAGE else "W/m²", step_s, frame.get("temp_c")
    )
    _check_size(series, notes)
    notes.understood.append(
        f"Period: {show_instant(series.ends_s[0])} to {show_instant(series.ends_s[-1])}, {len(frame)} values"
    )
    return series


def _times(
    table: Table,
    columns: Columns,
    roles: TimeColumns,
    options: ReadOptions,
    default_timezone: str | None,
    notes: Notes,
) -> tuple[Columns, np.ndarray, int]:
    """The rows that have a time, the ends of their intervals in Unix seconds, and the step."""
    columns, stamps = read_stamps(table, columns, roles, options, notes)
    if not stamps.has_time_of_day:
        raise FileError("it has dates but no times of day. Daily and monthly records go with --weather.")
    labels = [table.labels[index] for index in roles.values()]
    times_s = to_utc(stamps, labels, table.titles, options.timezone, default_timezone, notes)
    gaps_s = np.diff(np.unique(times_s))
    if not len(gaps_s):
        raise FileError("it has only one time, so its step is unknown. Give a longer series.")
    lengths_s, counts = np.unique(gaps_s, return_counts=True)
    step_s = int(lengths_s[counts.argmax()])
    if step_s > _LONGEST_STEP_S:
        raise FileError(
            f"its step is {show_duration(step_s)}, and a series needs 1 s to 1 h. Daily records go with --weather."
        )
    # The same other gap three times running is another step, not a loss of rows.
    other = (
        (gaps_s[2:] == gaps_s[1:-1])
        & (gaps_s[2:] == gaps_s[:-2])
        & (np.abs(gaps_s[2:] / step_s - 1) > 0.3)
        & (gaps_s[2:] <= _LONGEST_STEP_S)
    )
    if other.sum() > max(10, 0.01 * len(gaps_s)):
        raise FileError(
            f"its step changes from {step_s} s to {gaps_s[2:][other][0]} s near {show_instant(np.unique(times_s)[other.argmax()])}. Split the file where it changes."
        )
    label = options.label or (
        "start" if {"start", "begin"} & set(names.words(" ".join(labels)).split()) else "end"
    )
    notes.understood.append(f"Step: {step_s} s, each time taken as the {label} of its interval")
    return columns, times_s + (step_s if label == "start" else 0), step_s


def _our_column(table: Table, name: str) -> int | None:
    return next((index for index, parts in enumerate(table.headers) if name in map(fold, parts)), None)


def _value_column(table: Table, taken: set[int | None], options: ReadOptions, prefer: Prefer) -> int:
    if options.column:
        return table.find(options.column[0])
    numeric = [
        index
        for index in range(len(table.labels))
        if index not in taken and data_share(table.sampled(index)) > 0.5
    ]
    free = [index for index in range(len(table.labels)) if index not in taken and table.labels[index]]
    found = {
        kind: _candidates(table, numeric, kind) or _candidates(table, free, kind)
        for kind in ("irradiance", "signal")
    }
    other = "signal" if prefer == "irradiance" else "irradiance"
    unknown = [
        index
        for index in numeric
        if names.irradiance_rank(table.labels[index]) == 0 and not names.weather_variable(table.labels[index])
    ]
    lux = [index for index in numeric if units.unit_in(table.labels[index], units.LIGHT)]
    candidates = found[prefer] or found[other] or lux[:1] or (unknown if len(numeric) == 1 else [])
    if len(candidates) == 1:
        return candidates[0]
    problem = "several columns could be the one" if candidates else f"no column is named as {prefer}"
    raise FileError(
        f"{problem}. Choose with --column, by name or number: {table.listing(candidates or numeric or None)}."
    )


def _candidates(table: Table, indices: list[int], kind: str) -> list[int]:
    if ours := [index for name in _OUR_NAMES[kind] if (index := _our_column(table, name)) in indices]:
        return ours
    scored = {}
    for index in indices:
        label = table.labels[index]
        unit = units.unit_in(label, *_KINDS)
        unit_kind = unit.kind if unit and unit.name != "mm" else None
        if kind == "signal":
            rank, fits = names.signal_rank(label), unit_kind == units.VOLTAGE
            scored[index] = (
                rank + 1 if fits else rank * (unit is None and names.irradiance_rank(label) == 0),
                0,
            )
        elif unit_kind not in (units.VOLTAGE, units.LIGHT):
            rank = names.irradiance_rank(label)
            # Beside a mean, a total of the same light is no second choice.
            is_total = unit_kind == units.ENERGY or "energy" in names.words(label)
            scored[index] = (
                min(rank, 1) + 1 if rank > 0 else int(rank == 0 and unit_kind is not None),
                not is_total,
            )
    best = max(scored.values(), default=(0, 0))
    return [index for index, score in scored.items() if score == best and score[0] > 0]


def _unit(table: Table, index: int, options: ReadOptions) -> Unit:
    label = table.labels[index]
    known = units.names_of(units.POWER, units.ENERGY, units.VOLTAGE)
    if options.unit and not (unit := units.unit_in(options.unit[0], *_KINDS)):
        raise FileError(f"--unit {options.unit[0]} is not known. Choose from {known}.")
    if not options.unit:
        unit = units.unit_in(label, *_KINDS) or units.unit_in(next(iter(table.sampled(index)), ""), *_KINDS)
    if unit is None and names.irradiance_rank(label) > 0 and "energy" not in names.words(label):
        unit = units.BY_NAME["W/m²"]
    if unit is None:
        raise FileError(f"the unit of {table.name(index)} is not stated. Add --unit with one of {known}.")
    if unit.kind == units.LIGHT:
        raise FileError(
            f"{table.name(index)} is visible light, as in lux. Its ratio to W/m² changes by a fifth with cloud and the sun's "
            "height, so it cannot be converted. Use a column in W/m²."
        )
    return unit


def _scale(options: ReadOptions) -> float:
    return units.parse_scale(options.scale[0]) if options.scale else 1.0


def _temperature_column(table: Table) -> int | None:
    if (ours := _our_column(table, "temp_c")) is not None:
        return ours
    found = [
        index
        for index, label in enumerate(table.labels)
        if names.is_temperature(label) and units.unit_in(label, units.TEMPERATURE) and table.sampled(index)
    ]
    return found[0] if len(found) == 1 else None


def _temperatures_c(table: Table, columns: Columns, index: int, options: ReadOptions) -> np.ndarray:
    """Temperature is a help and not a need, so what cannot be read of it is only missing."""
    unit = units.unit_in(table.labels[index], units.TEMPERATURE) or units.BY_NAME["°C"]
    try:
        values_c = read_numbers(table, columns, index, options, Notes(), unit) * unit.factor + unit.offset
    except FileError:
        return np.full(len(columns.lines), np.nan)
    return np.where(np.abs(values_c) < 90, values_c, np.nan)


def _check_size(series: Series, notes: Notes) -> None:
    peak = series.values.quantile(0.999)
    is_long = series.ends_s[-1] - series.ends_s[0] >= 86400
    if series.unit == "W/m²" and (peak > 2000 or (is_long and peak < 5)):
        notes.warnings.append(
            f"Its values reach {peak:.4g} W/m², which is not like sunlight. Check --unit and --scale."
        )
