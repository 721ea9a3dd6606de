"""The columns of a row of weather: its variables, its H0 and S0, and the reason why it cannot be used."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyranometer.contents import Period
from pyranometer.solar.daylight import day_length_h, extraterrestrial_mj_m2

MEASURED = "ghi_mj_m2"
DESCRIPTIONS = {
    MEASURED: "measured radiation",
    "sunshine_fraction": "sunshine",
    "tmax_c": "maximum temperature",
    "tmin_c": "minimum temperature",
    "rh_pct": "humidity",
    "cloud_oktas": "cloud cover",
}

DARK_MJ_M2 = 0.3  # under this H0, twilight outweighs the sun, and K means nothing
_REFRACTION_H = 0.5  # by which real sunshine may outlast the geometric day


def geometry(index: pd.DatetimeIndex, by_day: bool, latitude_deg: float) -> pd.DataFrame:
    """H0 and S0 of each day, or their means over each month's days."""
    first = index.day_of_year.to_numpy()
    last = first if by_day else first + index.days_in_month.to_numpy() - 1
    frame = pd.DataFrame({"first_day": first, "last_day": last, "days": last - first + 1}, index=index)
    for name, function in (("h0_mj_m2", extraterrestrial_mj_m2), ("day_length_h", day_length_h)):
        totals = np.append(0, np.cumsum(function(latitude_deg, np.arange(1, 367))))
        frame[name] = ((totals[last] - totals[first - 1]) / frame["days"]).clip(lower=0).round(10)
    return frame


def outlasts_the_day(sunshine_h: pd.Series, longest_h: pd.Series) -> pd.Series:
    return sunshine_h > longest_h + _REFRACTION_H


def exceeds_h0(ghi_mj_m2: pd.Series, h0_mj_m2: pd.Series) -> pd.Series:
    return ghi_mj_m2 > np.maximum(h0_mj_m2, DARK_MJ_M2)


def with_geometry(table: pd.DataFrame, period: Period, latitude_deg: float) -> pd.DataFrame:
    table = table.join(geometry(table.index, period == "day", latitude_deg))
    blank = pd.Series(np.nan, table.index)
    hours = table.get("sunshine_h", blank).fillna(
        table.get("sunshine_fraction", blank) * table["day_length_h"]
    )
    return table.assign(sunshine_h=hours, sunshine_fraction=sunshine_fraction(hours, table["day_length_h"]))


def sunshine_fraction(sunshine_h: pd.Series, longest_h: pd.Series) -> pd.Series:
    return (sunshine_h / longest_h).where(longest_h > 0, sunshine_h * 0)


def unusable_reasons(table: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    faults = {f"no {DESCRIPTIONS[column]}": table[column].isna() for column in columns}
    if "sunshine_fraction" in columns:
        faults["impossible: sunshine longer than the day"] = outlasts_the_day(
            table["sunshine_h"], table["day_length_h"]
        )
    if MEASURED in columns:
        faults["impossible: radiation above H0"] = exceeds_h0(table[MEASURED], table["h0_mj_m2"])
        faults["impossible: no radiation at all"] = (table[MEASURED] <= 0) & (table["h0_mj_m2"] > 3)
    if {"tmax_c", "tmin_c"} <= set(columns):
        faults["impossible: Tmin above Tmax"] = table["tmin_c"] > table["tmax_c"]
    reasons = np.select(list(faults.values()), list(faults), "") if faults else ""
    return pd.Series(reasons, table.index, dtype=object)
