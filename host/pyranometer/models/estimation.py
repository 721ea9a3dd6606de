"""Radiation where none is measured."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyranometer.contents import Period
from pyranometer.errors import PyranometerError
from pyranometer.models.catalogue import find_model
from pyranometer.models.fit import Fit
from pyranometer.models.fitting import clearness, prediction_margin, usable
from pyranometer.models.observations import POLAR_NIGHT, Observations
from pyranometer.models.rows import DESCRIPTIONS
from pyranometer.solar.daylight import MJ_M2_PER_W_M2

MJ_PER_KWH = 3.6

_OPPOSITE_SEASONS_DEG = 20  # nearer than this, two sites astride the equator share their seasons


@dataclass(frozen=True)
class Estimate:
    """`table` holds daily means and totals by month (or day), and `years` the totals of whole years."""

    model: str
    period: Period
    coefficients: dict[str, float]
    table: pd.DataFrame
    years: pd.DataFrame
    warnings: list[str]


def estimate_with(observations: Observations, fit: Fit, period: Period = "month") -> Estimate:
    model, place = find_model(fit.model, fit.inputs), observations.place
    period = "long-term" if observations.period == "long-term" and period == "month" else period
    observations.require(model.inputs, f"An estimate by {model.name}")
    rows = usable(model, observations.rows(model.inputs, period), period)
    if rows.empty:
        raise PyranometerError(
            f"No date has all the inputs of {model.name}. Check that the records cover the same dates."
        )
    fit = _in_this_hemisphere(fit, place.latitude_deg)
    dark = rows["reason"] == POLAR_NIGHT
    valid = (rows["reason"] == "") | dark
    shown = valid | rows["reason"].str.startswith("provisional")
    index = pd.Series(clearness(fit, rows, place), rows.index).where(shown)
    margin = prediction_margin(fit, rows, place)
    ghi_mj_m2 = (index * rows["h0_mj_m2"]).mask(dark & index.isna(), 0)
    total_mj_m2 = ghi_mj_m2 * (1 if period == "day" else rows.index.days_in_month)
    outside = {
        name: shown & ~dark & ((rows[name] < low - 1e-9) | (rows[name] > high + 1e-9))
        for name, (low, high) in fit.ranges.items()
    }
    table = pd.DataFrame(
        {
            "sunshine_fraction": rows["sunshine_fraction"],
            "h0_mj_m2": rows["h0_mj_m2"],
            "estimated_w_m2": ghi_mj_m2 / MJ_M2_PER_W_M2,
            "estimated_mj_m2": ghi_mj_m2,
            "lower_mj_m2": np.maximum(index - margin, 0) * rows["h0_mj_m2"],
            "upper_mj_m2": np.minimum(index + margin, 1) * rows["h0_mj_m2"],
            "total_mj_m2": total_mj_m2,
            "total_kwh_m2": total_mj_m2 / MJ_PER_KWH,
            "extrapolated": np.any([*outside.values(), np.zeros(len(rows), bool)], axis=0),
            "days": rows["days"].astype(int),
            "valid": valid,
            "reason": rows["reason"],
        }
    )
    warnings = [
        *fit.caveats,
        *[model.remark] * bool(model.remark),
        *_transfer_warnings(fit, outside, period, place.latitude_deg),
    ]
    if clipped := int((valid & ~dark & index.isin([0, 1])).sum()):
        warnings.append(
            f"The formula gives radiation below zero or above H0 in {clipped} rows, "
            "which were held at those limits. It does not suit this site."
        )
    return Estimate(model.name, period, fit.coefficients, table, _years(table, period), warnings)


def _in_this_hemisphere(fit: Fit, latitude_deg: float) -> Fit:
    """A yearly wave from across the equator is moved by half a year, which turns its terms' signs."""
    terms = find_model(fit.model, fit.inputs).seasonal_terms
    is_across = fit.latitude_deg * latitude_deg < 0
    if not (terms and is_across and abs(fit.latitude_deg - latitude_deg) > _OPPOSITE_SEASONS_DEG):
        return fit
    signs = np.array([-1 if name in terms else 1 for name in fit.coefficients])
    return replace(
        fit,
        coefficients=dict(zip(fit.coefficients, (signs * fit._values()).tolist(), strict=True)),
        covariance=fit.covariance and (np.outer(signs, signs) * fit.covariance).tolist(),
        caveats=[
            *fit.caveats,
            "The fit is from the other hemisphere: its seasons were moved by half a year.",
        ],
    )


def _transfer_warnings(
    fit: Fit, outside: dict[str, pd.Series], period: Period, latitude_deg: float
) -> list[str]:
    warnings = [
        f"In {mask.sum()} rows, {DESCRIPTIONS[name]} is outside the fitted range "
        f"({fit.ranges[name][0]:.3g} to {fit.ranges[name][1]:.3g}): these are extrapolated."
        for name, mask in outside.items()
        if mask.any()
    ]
    if fit.n and (fit.period == "day") != (period == "day"):
        warnings.append(
            f"The fit was made by {fit.period} and is used by {period}. "
            "Coefficients and intervals differ between the two."
        )
    if fit.n and abs(fit.latitude_deg - latitude_deg) > 5:
        warnings.append(
            f"The fit was made at latitude {fit.latitude_deg:g}. "
            "Its interval covers the scatter there, not the difference between the climates."
        )
    return warnings


def _years(table: pd.DataFrame, period: Period) -> pd.DataFrame:
    years = table.index.year
    count = table["valid"].groupby(years).sum()
    needed = 365 + (count.index % 4 == 0) if period == "day" else 12
    totals = table[["total_mj_m2", "total_kwh_m2"]].groupby(years).sum().where(count >= needed)
    unit = "days" if period == "day" else "months"
    return totals.assign(
        valid=count >= needed,
        reason=np.where(count >= needed, "", "only " + count.astype(str) + f" valid {unit}"),
    )
