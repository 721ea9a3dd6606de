"""Measured radiation against one model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyranometer.errors import PyranometerError
from pyranometer.models.catalogue import LOCAL_MODEL, diffuse_share, find_model
from pyranometer.models.fitting import Fit, clearness, fit_model, given_fit, usable
from pyranometer.models.observations import MEASURED, POLAR_NIGHT, Observations, Period
from pyranometer.models.statistics import Convention, Statistics, errors, statistics
from pyranometer.solar.daylight import MJ_M2_PER_W_M2


@dataclass(frozen=True)
class Comparison:
    """`table` has a row for each month or day. Any that is not `valid` has a `reason`."""

    model: str
    period: Period
    fit: Fit
    coefficients: dict[str, float]  # for Ångström-Prescott, the means of a and b
    table: pd.DataFrame
    statistics: Statistics
    sunshine_source: str | None
    warnings: list[str]


def compare_model(
    observations: Observations,
    name: str,
    period: Period = "month",
    convention: Convention = "burari",
    given: Mapping[str, float] | None = None,
    inputs: Sequence[str] = (),
) -> Comparison:
    place = observations.place
    period = "long-term" if observations.period == "long-term" and period == "month" else period
    fit = given_fit(name, tuple(inputs), given or {})
    model = find_model(fit.model, fit.inputs)
    observations.require(
        [MEASURED, *model.inputs], " ".join([*observations.warnings, f"A comparison with {name}"])
    )
    rows = usable(model, observations.rows([MEASURED, *model.inputs], period))
    if rows.empty:
        raise PyranometerError(
            f"No {'day' if period == 'day' else 'month'} has both measured radiation and the inputs of "
            f"{name}. Check that the records cover the same dates."
        )
    valid = rows["reason"] == ""
    caveats = observations.caveats(model.inputs)
    if model.is_fitted and not given:
        fit = replace(fit_model(model, rows[valid], place, period), caveats=caveats)
    estimated_mj_m2 = (clearness(fit, rows, place) * rows["h0_mj_m2"]).mask(
        (rows["reason"] == POLAR_NIGHT) & (rows["h0_mj_m2"] == 0), 0
    )
    measured, estimated = rows[MEASURED] / MJ_M2_PER_W_M2, estimated_mj_m2 / MJ_M2_PER_W_M2
    a, b = (
        model.row_coefficients(rows, place)
        if model.row_coefficients
        else (fit.coefficients.get(key, np.nan) for key in "ab")
    )
    diffuse = diffuse_share(rows["clearness_index"].where(valid & (period != "day")))
    table = pd.DataFrame(
        {
            "sunshine_fraction": rows["sunshine_fraction"],
            "a": a,
            "b": b,
            "h0_mj_m2": rows["h0_mj_m2"],
            "estimated_mj_m2": estimated_mj_m2,
            "estimated_w_m2": estimated,
            "measured_mj_m2": rows[MEASURED],
            "measured_w_m2": measured,
            "error_pct": errors(measured.to_numpy(), estimated.to_numpy(), convention)[1],
            "clearness_index": rows["clearness_index"],
            "diffuse_share": diffuse,
            "direct_share": 1 - diffuse,
            "days": rows["days"].astype(int),
            "valid": valid,
            "reason": rows["reason"],
        }
    )
    coefficients = (
        table[valid if valid.any() else ~valid][["a", "b"]].mean().to_dict()
        if model.row_coefficients
        else fit.coefficients
    )
    source = observations.sunshine_source if "sunshine_fraction" in model.inputs else None
    result = statistics(measured[valid], estimated[valid], convention)
    return Comparison(
        name, period, fit, coefficients, table, result, source, caveats + [model.remark] * bool(model.remark)
    )


def local_comparison(
    observations: Observations, period: Period = "month", convention: Convention = "burari"
) -> Comparison | None:
    """The line fitted to these very data, to set beside a published model. None if it cannot be fitted."""
    try:
        return compare_model(observations, LOCAL_MODEL, period, convention)
    except PyranometerError:
        return None
