"""Least squares on the clearness index, and what a fit gives for other rows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from pyranometer.contents import Period, Site
from pyranometer.errors import PyranometerError
from pyranometer.models.catalogue import DEFAULT_MODEL, LOCAL_MODEL, find_model
from pyranometer.models.fit import Fit
from pyranometer.models.formulas import middle_days
from pyranometer.models.model import Model, Values
from pyranometer.solar.daylight import extraterrestrial_mj_m2

_MAX_GAP_DAYS = 125  # three months missing in a row, over which a yearly wave is still held in place


class CannotFit(PyranometerError):
    """These rows do not settle the coefficients. `reason` says why in a phrase."""

    def __init__(self, model: Model, reason: str, cure: str) -> None:
        super().__init__(f"{model.name} cannot be fitted: {reason}. {cure}")
        self.reason = reason


def clearness(fit: Fit, rows: pd.DataFrame, place: Site) -> Values:
    """K for each row, kept within 0 and 1, and NaN where the formula is undefined."""
    with np.errstate(all="ignore"):
        values = fit._entry().clearness(fit._values(), rows, place)
    return np.where(np.isfinite(values), np.clip(values, 0, 1), np.nan)


def prediction_margin(fit: Fit, rows: pd.DataFrame, place: Site) -> Values:
    """Half the width of K's 95 % prediction interval. NaN for a model that was not fitted."""
    if not fit.n:
        return np.full(len(rows), np.nan)
    variance = np.full(len(rows), fit.residual_deviation**2)
    if fit.covariance is not None:
        slopes = _slopes(fit._entry(), fit._values(), rows, place)
        variance += np.einsum("ri,ij,rj->r", slopes, np.array(fit.covariance), slopes)
    return fit._student() * np.sqrt(variance)


def usable(model: Model, rows: pd.DataFrame, period: Period) -> pd.DataFrame:
    """The rows as this model takes them, with a reason added to those that it cannot."""
    if period == "day" and "tmin_c" in model.inputs:
        tmin_c = rows["tmin_c"].where(rows["tmin_c"] <= rows["tmax_c"])
        next_tmin_c = tmin_c.shift(-1, freq="D").reindex(rows.index)
        rows = rows.assign(next_tmin_c=next_tmin_c.fillna(rows["tmin_c"]))
    sunless = (rows["sunshine_fraction"] <= 0) & (rows["reason"] == "") & model.needs_sun
    return rows.assign(reason=rows["reason"].mask(sunless, "no sunshine, where this form has no meaning"))


def given_fit(name: str, inputs: tuple[str, ...], given: Mapping[str, float]) -> Fit:
    """The published coefficients, or the user's. Ångström-Prescott with a and b given is the linear form."""
    is_line = given and find_model(name).name == DEFAULT_MODEL
    model = find_model(LOCAL_MODEL if is_line else name, inputs)
    names = {key.lower(): key for key in model.coefficients}
    if given and not names:
        raise PyranometerError(f"{model.name} has no coefficients that can be given. Leave them out.")
    if given and (set(map(str.lower, given)) != set(names) or not np.isfinite(list(given.values())).all()):
        raise PyranometerError(
            f"The coefficients of {model.name} are {', '.join(model.coefficients)}. "
            "Give a number for each, or for none."
        )
    return Fit(
        model.name,
        model.inputs,
        dict(model.coefficients) | {names[key.lower()]: float(value) for key, value in given.items()},
    )


def unfitted(name: str, given: Mapping[str, float]) -> Fit:
    """A model for use where there is nothing to fit it to."""
    model = find_model(name)
    if model.is_fitted and not given and not model.has_usable_start:
        raise PyranometerError(
            f"{model.name} has no coefficients of its own. Fit it where radiation is measured "
            f"(`pyranometer compare --model {model.name} --save FILE`) and give --fit FILE, "
            "or use a published model such as fao56."
        )
    fit = given_fit(name, (), given)
    if model.is_fitted and not given:
        fit.caveats.append(
            f"{model.name} was not fitted, and uses "
            + ", ".join(f"{key} = {value:g}" for key, value in fit.coefficients.items())
            + "."
        )
    return fit


def fit_model(model: Model, rows: pd.DataFrame, place: Site, period: Period) -> Fit:
    """`rows` must all be usable."""
    values = fitted_values(model, rows, place, period)
    with np.errstate(all="ignore"):
        residuals = model.clearness(values, rows, place) - rows["clearness_index"].to_numpy()
    variance = float(np.sum(residuals**2) / (len(rows) - len(values)))
    return Fit(
        model.name,
        model.inputs,
        dict(zip(model.coefficients, values.tolist(), strict=True)),
        n=len(rows),
        period=period,
        latitude_deg=place.latitude_deg,
        residual_deviation=variance**0.5,
        covariance=None if model.train else _covariance(model, values, variance, rows, place),
        ranges={name: (float(rows[name].min()), float(rows[name].max())) for name in model.inputs},
    )


def fitted_values(model: Model, rows: pd.DataFrame, place: Site, period: Period) -> Values:
    """The coefficients alone, in the model's order."""
    _check_enough(model, rows, place, period)
    with np.errstate(all="ignore"):
        return model.train(rows) if model.train else _least_squares(model, rows, place)


def is_unsettled(fit: Fit) -> bool:
    """Whether a fit ended on one of its model's limits, or could as well have had other coefficients."""
    limits = fit._entry().limits
    if not (fit.n and limits):
        return False
    return fit.covariance is None or any(
        np.isclose(fit.coefficients[name], ends, rtol=1e-4).any() for name, ends in limits.items()
    )


def _check_enough(model: Model, rows: pd.DataFrame, place: Site, period: Period) -> None:
    if len(rows) < model.min_rows:
        unknowns = f"{len(model.coefficients)} {'weights' if model.train else 'coefficients'}"
        needed = f"{model.min_rows} valid {'days' if period == 'day' else 'months'}"
        raise CannotFit(
            model,
            f"its {unknowns} need {needed}, and the data have {len(rows)}",
            "Use a published model such as fao56" + ("." if period == "day" else ", or --period day."),
        )
    if model.seasonal_terms and _longest_gap_days(rows, place) > _MAX_GAP_DAYS:
        raise CannotFit(model, "the data do not cover the seasons", "Until they do, use --model linear.")


def _longest_gap_days(rows: pd.DataFrame, place: Site) -> int:
    """The longest part of the year that no row lies in, not counting polar night."""
    lit_days_so_far = np.cumsum(extraterrestrial_mj_m2(place.latitude_deg, np.arange(1, 367)) > 1)
    seen = lit_days_so_far[np.unique(middle_days(rows)).astype(int) - 1]
    return int(np.diff(seen, append=seen[0] + lit_days_so_far[-1]).max())


def _least_squares(model: Model, rows: pd.DataFrame, place: Site) -> Values:
    target = rows["clearness_index"].to_numpy()
    limits = [model.limits.get(name, (-np.inf, np.inf)) for name in model.coefficients]
    return least_squares(
        lambda values: model.clearness(values, rows, place) - target,
        np.array(list(model.coefficients.values()), dtype=float),
        bounds=tuple(zip(*limits, strict=True)),
        method="trf" if model.limits else "lm",
        x_scale="jac" if model.limits else 1.0,
        xtol=1e-10,
        ftol=1e-10,
    ).x


def _covariance(
    model: Model, values: Values, variance: float, rows: pd.DataFrame, place: Site
) -> list[list[float]] | None:
    slopes = _slopes(model, values, rows, place)
    if np.isfinite(slopes).all() and np.linalg.cond(slopes) <= 1e7:
        return (variance * np.linalg.inv(slopes.T @ slopes)).tolist()
    if model.limits and rows[list(model.inputs)].nunique().max() > len(values):
        return None  # a curve that levels off may well fit, though the data cannot tell where it does
    raise CannotFit(model, "its inputs vary too little", "Use more data, or a published model.")


def _slopes(model: Model, values: Values, rows: pd.DataFrame, place: Site) -> Values:
    """The derivative of K by each coefficient, for each row."""
    with np.errstate(all="ignore"):
        return np.column_stack(
            [
                (model.clearness(values + step, rows, place) - model.clearness(values - step, rows, place))
                / 2e-6
                for step in 1e-6 * np.eye(len(values))
            ]
        )
