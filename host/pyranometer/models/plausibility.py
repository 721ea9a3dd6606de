"""Warnings about the mistakes that still give numbers: a latitude's sign, and a unit."""

import numpy as np
import pandas as pd

from pyranometer.models.observations import Observations
from pyranometer.models.rows import MEASURED, exceeds_h0, geometry, outlasts_the_day

# All guessed, and wide enough for any real climate.
_USUAL_CLEARNESS = (0.2, 0.82)
_MIN_CLEARNESS_OF_A_SEASON = 0.12  # one dull month may be that dark, but no whole year is
_HALF_YEAR_DAYS = 180


def plausibility_warnings(observations: Observations) -> list[str]:
    table, latitude_deg = observations.table, observations.place.latitude_deg
    flipped = geometry(table.index, observations.period == "day", -latitude_deg)
    found = []
    if abs(latitude_deg) > 5 and _suits_better(table, flipped, latitude_deg):
        found.append(
            f"The seasons in the data fit latitude {-latitude_deg:g} far better than {latitude_deg:g}. "
            "Check its sign: south is negative."
        )
    measured = table[MEASURED].notna()
    if not found and (possible := table["h0_mj_m2"][measured].sum()) > 3 * measured.sum():
        clearness = table[MEASURED].sum() / possible
        is_long = table["days"][measured].sum() > _HALF_YEAR_DAYS
        lowest = _USUAL_CLEARNESS[0] if is_long else _MIN_CLEARNESS_OF_A_SEASON
        if not lowest <= clearness <= _USUAL_CLEARNESS[1]:
            found.append(
                f"Measured radiation is {clearness:.0%} of the extraterrestrial, where 30 to 75 % is usual. "
                "Its unit is probably wrong, or it holds monthly totals (--unit MJ/m2/month), "
                "or the sensor's constant is wrong."
            )
    for impossible, what in (
        (exceeds_h0(table[MEASURED], table["h0_mj_m2"]), "radiation above H0"),
        (outlasts_the_day(table["sunshine_h"], table["day_length_h"]), "sunshine longer than the day"),
    ):
        if count := int(impossible.sum()):
            found.append(
                f"{'Days' if observations.period == 'day' else 'Months'} with {what}, left out: {count}."
            )
    return found


def _suits_better(table: pd.DataFrame, flipped: pd.DataFrame, latitude_deg: float) -> bool:
    def excesses(sun: pd.DataFrame) -> int:
        too_bright = table[MEASURED] > sun["h0_mj_m2"] + 0.3
        return int((too_bright | outlasts_the_day(table["sunshine_h"], sun["day_length_h"])).sum())

    def scatter(sun: pd.DataFrame) -> float:
        """Of K about its line against sunshine, relative to K."""
        known = table[MEASURED].notna() & (table["h0_mj_m2"] > 1) & (flipped["h0_mj_m2"] > 1)
        clearness = (table[MEASURED] / sun["h0_mj_m2"])[known]
        x = (table["sunshine_h"] / table["day_length_h"])[known]
        if table["days"][known].sum() < _HALF_YEAR_DAYS or len(clearness) < 6:
            return np.nan
        design = np.column_stack([np.ones(len(x)), x.fillna(x.mean()).fillna(0)])
        return float(
            np.std(clearness - design @ np.linalg.lstsq(design, clearness, rcond=None)[0]) / clearness.mean()
        )

    own_scatter = scatter(table)
    if (
        excesses(table) > max(3 * excesses(flipped), 0.02 * len(table))
        or scatter(flipped) < 0.6 * own_scatter
    ):
        return True
    if np.isfinite(own_scatter):
        return False
    # Without radiation to judge by, summer should at least be the warm season.
    warmth = table["tmax_c"].dropna()
    return (
        abs(latitude_deg) > 23
        and warmth.index.month.nunique() >= 8
        and warmth.std() > 0
        and warmth.corr(table["h0_mj_m2"]) < -0.5
    )
