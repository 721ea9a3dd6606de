"""Warnings about the mistakes that still give numbers: a latitude's sign, and a unit."""

import numpy as np
import pandas as pd

from pyranometer.models.observations import MEASURED, Observations, geometry

_USUAL_CLEARNESS = (0.2, 0.82)


def doubts(observations: Observations) -> list[str]:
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
        # One dull month may be that dark, but no whole year is.
        lowest = _USUAL_CLEARNESS[0] if table["days"][measured].sum() > 180 else 0.12
        if not lowest <= clearness <= _USUAL_CLEARNESS[1]:
            found.append(
                f"Measured radiation is {clearness:.0%} of the extraterrestrial, "
                "where 30 to 75 % is usual. Its unit is probably "
                "wrong, or it holds monthly totals (--unit MJ/m2/month), or the sensor's constant is wrong."
            )
    for column, limit, what in (
        (MEASURED, np.maximum(table["h0_mj_m2"], 0.3), "radiation above H0"),
        ("sunshine_h", table["day_length_h"] + 0.5, "sunshine longer than the day"),
    ):
        if count := int((table[column] > limit).sum()):
            found.append(
                f"{'Days' if observations.period == 'day' else 'Months'} with {what}, left out: {count}."
            )
    return found


def _suits_better(table: pd.DataFrame, flipped: pd.DataFrame, latitude_deg: float) -> bool:
    def excesses(sun: pd.DataFrame) -> int:
        return int(
            (
                (table[MEASURED] > sun["h0_mj_m2"] + 0.3) | (table["sunshine_h"] > sun["day_length_h"] + 0.5)
            ).sum()
        )

    def scatter(sun: pd.DataFrame) -> float:
        """Of K about its line against sunshine, relative to K."""
        known = table[MEASURED].notna() & (table["h0_mj_m2"] > 1) & (flipped["h0_mj_m2"] > 1)
        clearness = (table[MEASURED] / sun["h0_mj_m2"])[known]
        x = (table["sunshine_h"] / table["day_length_h"])[known]
        if table["days"][known].sum() < 180 or len(clearness) < 6:
            return np.nan
        design = np.column_stack([np.ones(len(x)), x.fillna(x.mean()).fillna(0)])
        return float(
            np.std(clearness - design @ np.linalg.lstsq(design, clearness, rcond=None)[0]) / clearness.mean()
        )

    if excesses(table) > max(3 * excesses(flipped), 0.02 * len(table)) or scatter(flipped) < 0.6 * scatter(
        table
    ):
        return True
    if np.isfinite(scatter(table)):
        return False
    # Without radiation to judge by, summer should at least be the warm season.
    warmth = table["tmax_c"].dropna()
    return (
        abs(latitude_deg) > 23
        and warmth.index.month.nunique() >= 8
        and warmth.std() > 0
        and warmth.corr(table["h0_mj_m2"]) < -0.5
    )
