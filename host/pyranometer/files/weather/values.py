"""The variables of weather: the unit of each column, and its values in our units."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.contents import Period
from pyranometer.files import names, radiation, units
from pyranometer.files.names import KINDS
from pyranometer.files.notes import FileError, Notes, UnclearError
from pyranometer.files.options import ReadOptions
from pyranometer.files.questions import Choice, Question, choices_of
from pyranometer.files.reshaping import VALUE_LABEL
from pyranometer.files.selection import DatedRows
from pyranometer.files.stamps.steps import Intervals
from pyranometer.files.statement import ValueColumn
from pyranometer.files.tables.cells import fold
from pyranometer.files.tables.columns import Columns
from pyranometer.files.tables.numbers import read_column
from pyranometer.files.tables.table import FileTable
from pyranometer.files.titles import unit_in_titles
from pyranometer.files.units import BY_NAME, Unit
from pyranometer.solar.daylight import MJ_M2_PER_W_M2
from pyranometer.times import DAY_S

VARIABLES = ("sunshine", "ghi", "tmax", "tmin", "rh", "cloud")
RELATED = {"tmax": "tmin", "tmin": "tmax", "rh_max": "rh_min", "rh_min": "rh_max"}

_TOPICS: dict[str, Callable[[str], object]] = {
    "sunshine": re.compile(r"sun|sonnensch|ensoleil|heliof").search,
    "ghi": names.is_about_radiation,
    "rh": re.compile(r"hum|feuchte|\brh\b").search,
    "cloud": re.compile(r"cloud|nub|bedeck").search,
}
_TEMPERATURE = re.compile(r"temp").search
_MAX_HUNDREDTHS = 2400  # a day's sunshine above this can only be in seconds
_MAX_FRACTION = 1.2  # a hygrometer in fog reads a little over 1
# Our column for a variable in a kind of unit, the factor to it, and what is possible.
_TARGETS = {
    ("sunshine", units.DURATION): ("sunshine_h", 1.0, 0, 24),
    ("sunshine", units.SHARE): ("sunshine_fraction", 1.0, 0, 1.5),
    ("ghi", units.POWER): ("ghi_mj_m2", MJ_M2_PER_W_M2, 0, np.inf),
    ("ghi", units.ENERGY): ("ghi_mj_m2", 1e-6, 0, np.inf),
    ("tmax", units.TEMPERATURE): ("tmax_c", 1.0, -90, 60),
    ("tmin", units.TEMPERATURE): ("tmin_c", 1.0, -90, 60),
    ("rh", units.SHARE): ("rh_pct", 100.0, 0, 105),
    ("cloud", units.CLOUD): ("cloud_oktas", 1.0, 0, 9),
    ("cloud", units.SHARE): ("cloud_oktas", 8.0, 0, 8),
}


def base_of(variable: str) -> str:
    """ "rh" for "rh_max" and "rh_min"."""
    return variable.partition("_")[0]


def known_variable(text: str, option: str) -> str:
    """The variable that an option means."""
    variable = text if text in KINDS else names.weather_variable(text) or text
    if variable not in KINDS:
        raise FileError(
            f"{option} does not say which variable is meant. Use one of {', '.join(VARIABLES)}, "
            "as in --column sunshine=SQ."
        )
    return variable


def option_for(options: ReadOptions, option: str, variable: str, notes: Notes) -> str | None:
    """A variable's value among the `VARIABLE=VALUE` items of --unit or --scale.

    A bare unit goes to what it can measure. A scale for a maximum serves for its minimum too.
    """
    items: dict[str, str] = {}
    for item in options.values_of(option):
        name, _, value = item.rpartition("=")
        if name:
            items.setdefault(known_variable(name, f"--{option} {item}"), item)
            continue
        unit = units.unit_in(value, *(kind for each in KINDS.values() for kind in each))
        if unit is None or option != "unit":
            raise FileError(
                f"--{option} {item} is not clear. Write it as VARIABLE=VALUE, "
                f"for a variable of {', '.join(VARIABLES)}."
            )
        if unit.kind in KINDS[variable] and (unit.kind != units.SHARE or variable == "sunshine"):
            items.setdefault(variable, item)
    shared = RELATED.get(variable, "") if option == "scale" else ""
    found = next((items[name] for name in (variable, base_of(variable), shared) if name in items), None)
    if found:
        notes.used(option, found)
    return found and found.rpartition("=")[2]


def _stated_unit(
    variable: str, column: ValueColumn, table: FileTable, columns: Columns, options: ReadOptions, notes: Notes
) -> str:
    """The text that gives a column's unit: an option, its cells, its format, its header or a title."""
    base, label = base_of(variable), table.labels[column.index]
    if given := option_for(options, "unit", variable, notes):
        if units.unit_in(given, *KINDS[base]) is None:
            raise FileError(
                f"--unit {given} is no unit of {base}. Choose from {', '.join(units.names_of(*KINDS[base]))}."
            )
        is_stated_per_month = units.is_per_month(column.unit) and not re.search(r"/ ?d(ay)?$", given)
        return f"{given}/month" if is_stated_per_month else given
    is_the_formats = (table.stated.columns or {}).get(variable) == column
    if not is_the_formats and (unfit := names.unfit_unit(label, KINDS[base])):
        raise _which_unit(
            base, f"{table.name(column.index)} is in {unfit} by its header, which {base} cannot be."
        )
    cells = [cell.strip() for cell in columns.numbers[column.index].odd.texts[:200]]
    if any(cell.endswith("%") for cell in cells):
        return "%"
    if base == "sunshine" and any(re.fullmatch(r"\d+:\d\d(:\d\d)?", cell) for cell in cells):
        return "h"
    text = fold(column.unit or label)
    text = text.replace("relative", "") if base == "rh" else text  # which is a unit of sunshine
    if units.unit_in(text, *KINDS[base]):
        return text
    in_titles = unit_in_titles(table.titles, label, KINDS[base], _TOPICS.get(base, _TEMPERATURE))
    return f"{text} {in_titles}".strip()


def _which_unit(variable: str, problem: str) -> UnclearError:
    known = units.names_of(*KINDS[variable])
    usual = {"sunshine": "h", "ghi": "MJ/m²", "rh": "%", "cloud": "oktas"}.get(variable, "°C")
    choices = (*choices_of(known, f"{variable}="), Choice(f"tenths of {usual}", f"{variable}=0.1 {usual}"))
    advice = (
        f"Add --unit {variable}=UNIT with one of {', '.join(known)}, "
        f"and --scale {variable}=0.1 if it is in tenths."
    )
    return UnclearError(Question(f"{problem} Which unit is it in?", "unit", choices, advice))


def _inferred_unit(
    variable: str, together: list[NDArray[np.float64]], step_s: int | None, name: str, notes: Notes
) -> Unit:
    """Where the size of some related columns leaves one usual unit, that one. The user is always told.

    `step_s` is the length of a row, or None for months.
    """
    is_hourly = bool(step_s and step_s < DAY_S)
    high = max(np.nanquantile(values, 0.95) for values in together)
    highest = max(np.nanmax(values) for values in together)
    if variable == "sunshine" and step_s and is_hourly:
        guess = _sunshine_unit(highest, step_s)
    elif variable == "sunshine" and step_s and _MAX_HUNDREDTHS < high <= DAY_S:
        guess = "s"
    elif variable == "sunshine":
        guess = "fraction" if highest <= 1 and np.isfinite(together[0]).sum() >= 6 else "h"
    elif variable == "ghi" and is_hourly:
        guess = "W/m²" if 20 <= high <= 1500 else ""
    elif variable == "ghi":
        # In kWh/m² or mm no day reaches 17, and in W/m² or J/cm² no summer stays under 45.
        guess = "MJ/m²" if 17 <= high <= 45 else ""
    elif variable == "rh":
        guess = "fraction" if high <= _MAX_FRACTION else "%"
    elif variable == "cloud":
        guess = _cloud_unit(high, highest)
    else:
        guess = "°C" if high < 50 else ""
    if not guess:
        raise _which_unit(variable, f"No unit was recognised for {name}.")
    if guess not in ("h", "°C", "W/m²", "s") and (variable, guess) != ("rh", "%"):
        notes.warnings.append(
            f"No unit was recognised for {name}, which is taken as {guess}. "
            f"If that is wrong, add --unit {variable}=UNIT."
        )
    return BY_NAME[guess]


def _sunshine_unit(highest: float, step_s: int) -> str:
    """The one in which the sunniest row has the sun for most of its time, and for no more than all."""
    fitting = (
        name for name in ("h", "min", "s") if 0.5 <= highest * BY_NAME[name].factor * 3600 / step_s <= 1.01
    )
    return next(fitting, "" if highest else "h")


def _cloud_unit(high: float, highest: float) -> str:
    if highest <= 1:
        return "fraction"
    if high <= 9 and highest != 10:
        return "oktas"
    return "tenths" if high <= 10 else "%"


class Variable(NamedTuple):
    """A column's numbers, scaled, and their unit."""

    values: NDArray[np.float64]
    unit: Unit
    name: str  # of its column, for messages
    is_per_month: bool


def read_variables(
    table: FileTable,
    rows: DatedRows,
    chosen: dict[str, ValueColumn],
    intervals: Intervals | None,
    period: Period,
    options: ReadOptions,
    notes: Notes,
) -> dict[str, Variable]:
    """Each chosen column that holds any value. A maximum and its minimum share their unit."""
    texts = {
        name: _stated_unit(name, each, table, rows.columns, options, notes) for name, each in chosen.items()
    }
    found = {variable: units.unit_in(text, *KINDS[variable]) for variable, text in texts.items()}
    scales = {name: _scale(name, each, texts[name], table, options, notes) for name, each in chosen.items()}
    numbers = {}
    for variable, column in chosen.items():
        unit = found[variable] or (BY_NAME["h"] if variable == "sunshine" else None)
        if variable == "ghi":
            values = radiation.read_global(
                table, rows, column, intervals, unit, scales["ghi"] != 1, options, notes
            )
        else:
            values = read_column(table, rows.columns, column, options, notes, unit)
        if variable == "sunshine" and re.search(r"\bhh?\.mm\b", fold(table.labels[column.index])):
            values = values // 1 + (values % 1 * 100).round() / 60
        if not np.isnan(values).all():
            numbers[variable] = values * scales[variable]
    step_s = int(intervals.steps_s.max()) if intervals else DAY_S if period == "day" else None
    variables = {}
    for variable, values in numbers.items():
        column, related = chosen[variable], RELATED.get(variable, "")
        name = (
            "the column of values"
            if table.labels[column.index] == VALUE_LABEL
            else radiation.name_of(table, column)
        )
        unit = found[variable] or found.get(related)
        if unit is None:
            together = [numbers[each] for each in (variable, related) if each in numbers]
            unit = found[variable] = _inferred_unit(base_of(variable), together, step_s, name, notes)
        if (
            variable == "sunshine" and intervals and unit.kind == units.SHARE
        ):  # of the row, and not of the day
            notes.understood.append(f"sunshine: {name}, as a share of each row's time")
            variables[variable] = Variable(
                values * unit.factor * intervals.steps_s, BY_NAME["s"], name, False
            )
            continue
        times = f" × {scales[variable]:g}" if scales[variable] != 1 else ""
        notes.understood.append(f"{variable}: {name}, in {unit.name}{times}")
        variables[variable] = Variable(values, unit, name, units.is_per_month(texts[variable]))
    return variables


def _scale(
    variable: str, column: ValueColumn, unit_text: str, table: FileTable, options: ReadOptions, notes: Notes
) -> float:
    if given := option_for(options, "scale", variable, notes):
        return units.parse_scale(given)
    in_header = units.scale_in(column.unit or table.labels[column.index])
    if column.scale != 1:
        return column.scale
    return in_header if in_header != 1 else units.scale_in(unit_text)


def in_our_units(
    variables: dict[str, Variable], dates: pd.DatetimeIndex, is_monthly: bool, notes: Notes
) -> pd.DataFrame:
    """Daily means under our names for them. Impossible values are taken out."""
    frame = pd.DataFrame(index=dates)
    for variable, source in variables.items():
        values = _in_our_unit(base_of(variable), source, dates, is_monthly, notes)
        frame[variable if variable in ("rh_max", "rh_min") else values.name] = values.to_numpy()
    if "rh_max" in frame and "rh_min" in frame and "rh_pct" not in frame:
        frame["rh_pct"] = (frame["rh_max"] + frame["rh_min"]) / 2
        notes.understood.append("rh: the mean of its maximum and minimum")
    return frame.drop(columns=["rh_max", "rh_min"], errors="ignore")


def _is_too_much_for_a_day(column: str, values: pd.Series) -> bool:
    return values.median() > {"sunshine_h": 24, "ghi_mj_m2": 50}.get(column, np.inf)


def _in_our_unit(
    variable: str, source: Variable, dates: pd.DatetimeIndex, is_monthly: bool, notes: Notes
) -> pd.Series:
    unit, name, values = source.unit, source.name, pd.Series(source.values, dates)
    column, factor, low, high = _TARGETS[variable, unit.kind]
    values = (values * unit.factor + unit.offset) * factor
    is_total = source.is_per_month or _is_too_much_for_a_day(column, values)
    if is_monthly and unit.kind in (units.DURATION, units.ENERGY) and is_total:
        values = values / values.index.days_in_month
        notes.understood.append(f"{name} holds monthly totals, which were divided by the days")
        if column == "ghi_mj_m2" and not source.is_per_month:
            notes.warnings.append(
                f"{name} is too large for a day in {unit.name}, so it was taken for monthly totals. "
                "If it is in another unit, add --unit ghi=UNIT."
            )
    impossible = (values < low) | (values > high)
    if impossible.sum() > 0.3 * values.count():
        example = source.values[np.argmax(impossible.to_numpy())]
        raise _which_unit(
            variable, f"{name} has values such as {example:g}, which {variable} in {unit.name} cannot be."
        )
    if impossible.any():
        first = values[impossible]
        notes.warnings.append(
            f"Impossible values in {name}, taken as missing: {len(first)} (first {first.iloc[0]:g} on "
            f"{first.index[0]:%Y-%m-%d})."
        )
    values = values.mask(impossible)
    # 9 oktas is the code for a sky that cannot be seen.
    return (values.clip(upper=8) if column == "cloud_oktas" else values).rename(column)
