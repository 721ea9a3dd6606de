"""One column of weather in our units, whatever it came in."""

import numpy as np
import pandas as pd

from pyranometer.files import units
from pyranometer.files.opening import FileError
from pyranometer.files.table import Notes
from pyranometer.files.units import BY_NAME, Unit
from pyranometer.solar.daylight import MJ_M2_PER_W_M2

KINDS = {
    "sunshine": (units.SHARE, units.DURATION),
    "ghi": (units.POWER, units.ENERGY, units.LIGHT),
    "tmax": (units.TEMPERATURE,),
    "tmin": (units.TEMPERATURE,),
    "rh": (units.SHARE,),
    "cloud": (units.CLOUD, units.SHARE),
}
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


def infer_unit(variable: str, values: pd.Series, name: str, notes: Notes) -> Unit:
    """Where the size of the values leaves one usual unit, that one. The user is always told."""
    high = values.quantile(0.95)
    if variable == "sunshine":
        guess = "fraction" if values.max() <= 1 and values.count() >= 6 else "h"
    elif variable == "ghi":
        # In kWh/m² or mm no day reaches 17, and in W/m² or J/cm² no summer stays under 45.
        guess = "MJ/m²" if 17 <= high <= 45 else ""
    elif variable == "rh":
        guess = "fraction" if high <= 1 else "%"
    elif variable == "cloud":
        guess = (
            "fraction"
            if values.max() <= 1
            else "oktas"
            if high <= 9 and values.max() != 10
            else "tenths"
            if high <= 10
            else "%"
        )
    else:
        guess = "°C" if high < 50 else ""
    if not guess:
        known = units.names_of(*KINDS[variable][:2])
        raise FileError(
            f"the unit of {name} is not stated. Add --unit {variable}=UNIT with one of {known}, "
            f"and --scale {variable}=0.1 if it is in tenths."
        )
    if guess not in ("h", "°C") and (variable, guess) != ("rh", "%"):
        notes.warnings.append(
            f"{name} states no unit, and is taken as {guess}. If that is wrong, add --unit {variable}=UNIT."
        )
    return BY_NAME[guess]


def in_our_unit(
    variable: str, values: pd.Series, unit: Unit, name: str, per_month: bool, is_monthly: bool, notes: Notes
) -> pd.Series:
    """A daily mean, named as our column for it. Impossible values are taken out."""
    if unit.kind == units.LIGHT:
        raise FileError(
            f"{name} is visible light, as in lux, whose ratio to energy changes with the sky. "
            "Use a column in MJ/m²."
        )
    column, factor, low, high = _TARGETS[variable, unit.kind]
    values = (values * unit.factor + unit.offset) * factor
    if (
        is_monthly
        and unit.kind in (units.DURATION, units.ENERGY)
        and (per_month or (column == "sunshine_h" and values.median() > 24))
    ):
        values = values / values.index.days_in_month
        notes.understood.append(f"{name} holds monthly totals, which were divided by the days")
    impossible = (values < low) | (values > high)
    if impossible.sum() > 0.3 * values.count():
        raise FileError(
            f"{name} has values such as {values[impossible].iloc[0]:g}, which {column} cannot be. "
            f"Give its unit with --unit {variable}=UNIT, or --scale {variable}=0.1 if it is in tenths."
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
