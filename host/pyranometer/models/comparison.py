"""Measured radiation against one model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyranometer.contents import Period, Site, not_a_measurement
from pyranometer.errors import PyranometerError
from pyranometer.models.catalogue import LOCAL_MODEL, diffuse_share, find_model
from pyranometer.models.fit import Fit
from pyranometer.models.fitting import clearness, fit_model, given_fit, is_unsettled, usable
from pyranometer.models.model import Model
from pyranometer.models.observations import POLAR_NIGHT, Observations
from pyranometer.models.rows import MEASURED
from pyranometer.models.statistics import Convention, Statistics, errors, statistics
from pyranometer.solar.completeness import FILLED
from pyranometer.solar.daylight import MJ_M2_PER_W_M2


@dataclass(frozen=True)
class Comparison:
    """`table` has a row for each month or day, with its `grade`, `uncertainty_pct` and `notes`.

    The fit and the statistics are of the rows that are `used`. Any row that is not `valid` has a `reason`: a
    `filled` month is used, but is not complete enough to be valid.
    """

    model: str
    period: Period
    fit: Fit
    coefficients: dict[str, float]  # for Ångström-Prescott, the means of a and b
    table: pd.DataFrame
    statistics: Statistics
    sunshine_source: str | None
    warnings: list[str]
    modelled_by: str | None = None  # the provider of the radiation, if it is no measurement
    has_grades: bool = False  # only a station's months, or their export, have grades that tell anything

    @property
    def used_rows(self) -> pd.DataFrame:
        return self.table[self.table["used"]]


def compare_model(
    observations: Observations,
    name: str,
    period: Period = "month",
    convention: Convention = "burari",
    given: Mapping[str, float] | None = None,
    inputs: Sequence[str] = (),
) -> Comparison:
    period = "long-term" if observations.period == "long-term" and period == "month" else period
    fit = given_fit(name, tuple(inputs), given or {})
    model = find_model(fit.model, fit.inputs)
    rows = _rows(observations, model, period)
    is_used = rows["reason"] == ""
    warnings = observations.input_warnings(model.inputs) + not_a_measurement(observations.modelled_by)
    if model.is_fitted and not given:
        fit = fit_model(model, rows[is_used], observations.place, period)
        warnings += observations.fit_warnings()
        if is_unsettled(fit):
            warnings.append(
                f"These data do not settle the coefficients of the {model.title} model one by one, "
                "so its curve holds only within the range that it was fitted to."
            )
        fit = replace(fit, caveats=warnings + _filled_warnings(rows[is_used], period))
    table = _table(rows, fit, observations.place, period, convention)
    used = table[is_used]
    coefficients = fit.coefficients
    if model.row_coefficients:
        coefficients = (used if len(used) else table)[["a", "b"]].mean().to_dict()
    return Comparison(
        find_model(name).name,
        period,
        fit,
        coefficients,
        table,
        statistics(used["measured_w_m2"], used["estimated_w_m2"], convention),
        observations.sunshine_source if "sunshine_fraction" in model.inputs else None,
        [*warnings, model.remark] if model.remark else warnings,
        observations.modelled_by,
        observations.has_grades,
    )


def local_comparison(
    observations: Observations, period: Period = "month", convention: Convention = "burari"
) -> Comparison | None:
    """The line fitted to these very data, to set beside a published model. None if it cannot be fitted."""
    try:
        return compare_model(observations, LOCAL_MODEL, period, convention)
    except PyranometerError:
        return None


def _rows(observations: Observations, model: Model, period: Period) -> pd.DataFrame:
    columns = [MEASURED, *model.inputs]
    subject = f"A comparison with the {model.title} model"
    observations.require(columns, " ".join([*observations.warnings, subject]))
    rows = usable(model, observations.rows(columns, period), period)
    if rows.empty:
        raise PyranometerError(
            f"No {'day' if period == 'day' else 'month'} has both measured radiation and the inputs of the "
            f"{model.title} model. Check that the records cover the same dates."
        )
    return rows


def _filled_warnings(rows: pd.DataFrame, period: Period) -> list[str]:
    """What a saved fit must tell of its months, wherever it is used."""
    filled = int((rows["grade"] == FILLED).sum())
    if not filled or period == "day":
        return []
    return [f"Of the {len(rows)} months behind this fit, {filled} had gaps that were filled."]


def _table(rows: pd.DataFrame, fit: Fit, place: Site, period: Period, convention: Convention) -> pd.DataFrame:
    model = find_model(fit.model, fit.inputs)
    is_used = rows["reason"] == ""
    is_filled = is_used & (rows["grade"] == FILLED) & (period != "day")
    is_sunless = (rows["reason"] == POLAR_NIGHT) & (rows["h0_mj_m2"] == 0)
    estimated_mj_m2 = (clearness(fit, rows, place) * rows["h0_mj_m2"]).mask(is_sunless, 0)
    measured_w_m2, estimated_w_m2 = rows[MEASURED] / MJ_M2_PER_W_M2, estimated_mj_m2 / MJ_M2_PER_W_M2
    a, b = (
        model.row_coefficients(rows, place)
        if model.row_coefficients
        else (fit.coefficients.get(key, np.nan) for key in "ab")
    )
    diffuse = diffuse_share(rows["clearness_index"].where(is_used & (period != "day")))
    return pd.DataFrame(
        {
            "sunshine_fraction": rows["sunshine_fraction"],
            "a": a,
            "b": b,
            "h0_mj_m2": rows["h0_mj_m2"],
            "estimated_mj_m2": estimated_mj_m2,
            "estimated_w_m2": estimated_w_m2,
            "measured_mj_m2": rows[MEASURED],
            "measured_w_m2": measured_w_m2,
            "error_pct": errors(measured_w_m2.to_numpy(), estimated_w_m2.to_numpy(), convention)[1],
            "clearness_index": rows["clearness_index"],
            "diffuse_share": diffuse,
            "direct_share": 1 - diffuse,
            "days": rows["days"].astype(int),
            "valid": is_used & ~is_filled,
            "reason": rows["reason"].mask(is_filled, FILLED),
            "used": is_used,
            "grade": rows["grade"],
            "uncertainty_pct": rows["uncertainty_pct"],
            "notes": rows["notes"],
        }
    )
