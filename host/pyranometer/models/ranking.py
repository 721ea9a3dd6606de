"""Every model that the data allow, scored on the same held-out months."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyranometer.contents import Site, not_a_measurement
from pyranometer.errors import PyranometerError
from pyranometer.models.catalogue import CATALOGUE, INPUTS, LOCAL_MODEL
from pyranometer.models.fitting import CannotFit, clearness, fit_model, fitted_values, given_fit, usable
from pyranometer.models.model import Model, Values
from pyranometer.models.observations import Observations
from pyranometer.models.rows import DESCRIPTIONS, MEASURED
from pyranometer.solar.completeness import FILLED

_MONTHS_FOR_YEAR_FOLDS = 24
_MIN_MONTHS = 3
_MIN_SHARE = 0.7  # of the months, that an input must leave for all models to be scored on
# Guessed: RMSEs within the first ratio count as equal, and beyond the second never do.
_EQUAL_RATIO, _MAX_RATIO = 1.03, 1.25


@dataclass(frozen=True)
class Ranking:
    """`table`, best first: `model`, `held_out_rmse_pct`, `in_sample_rmse_pct` and `fitted_coefficients`."""

    table: pd.DataFrame
    recommended: str
    skipped: dict[str, str]
    months: int
    validation: str
    warnings: list[str]
    filled_months: tuple[str, ...] = ()  # those of the months scored that are graded `filled`, as 2026-03


def rank_models(observations: Observations) -> Ranking:
    observations.require([MEASURED], "Ranking")
    rows, lacking = _common_months(observations)
    if len(rows) < _MIN_MONTHS:
        raise PyranometerError(
            f"Ranking needs {_MIN_MONTHS} valid months, and the data have {len(rows)}. "
            "Until there are more, use `pyranometer compare`."
        )
    by_year = len(rows) >= _MONTHS_FOR_YEAR_FOLDS
    folds = rows.index.year.to_numpy() if by_year else np.arange(len(rows))
    skipped, held_out, scores = {}, {}, []
    for model in CATALOGUE:
        if reason := _why_skipped(model, rows, folds, lacking):
            skipped[model.name] = reason
            continue
        try:
            held_out[model.name], in_sample = _errors_mj_m2(model, rows, folds, observations.place)
        except CannotFit as error:
            skipped[model.name] = error.reason
            continue
        rmse_pct = [
            100 * np.sqrt(np.mean(each**2)) / rows[MEASURED].mean()
            for each in (held_out[model.name], in_sample)
        ]
        scores.append((model.name, *rmse_pct, len(model.coefficients) * model.is_fitted))
    table = pd.DataFrame(
        scores, columns=["model", "held_out_rmse_pct", "in_sample_rmse_pct", "fitted_coefficients"]
    )
    table = table.sort_values("held_out_rmse_pct", kind="stable", ignore_index=True)
    validation = (
        f"each of {len(set(folds))} years left out in turn" if by_year else "each month left out in turn"
    )
    warnings = observations.input_warnings([] if "sunshine_fraction" in lacking else ["sunshine_fraction"])
    warnings += not_a_measurement(observations.modelled_by)
    if len(rows) < 12:
        warnings.append(
            f"{len(rows)} months do not cover the seasons, so this ranking may not hold for a whole year."
        )
    recommended = _simplest_as_good(table, held_out, folds)
    filled = tuple(rows.index[rows["grade"] == FILLED].strftime("%Y-%m"))
    return Ranking(table, recommended, skipped, len(rows), validation, warnings, filled)


def _common_months(observations: Observations) -> tuple[pd.DataFrame, dict[str, str]]:
    """The valid months with every input that costs few of them, and why the others were let go."""

    def months(columns: list[str]) -> pd.DataFrame:
        rows = observations.rows(columns, "month")
        return rows[rows["reason"] == ""]

    columns, lacking = [MEASURED], {}
    rows = months(columns)
    for name in INPUTS:
        if not observations.has(name):
            lacking[name] = f"no {DESCRIPTIONS[name]}"
            continue
        fewer = months([*columns, name])
        # Sunshine is what most models need, so it may cost more.
        if len(fewer) >= (
            min(_MIN_MONTHS, len(rows)) if name == "sunshine_fraction" else _MIN_SHARE * len(rows)
        ):
            columns, rows = [*columns, name], fewer
        else:
            lacking[name] = f"{DESCRIPTIONS[name]} covers only {len(fewer)} of {len(rows)} months"
    return rows, lacking


def _why_skipped(model: Model, rows: pd.DataFrame, folds: np.ndarray, lacking: dict[str, str]) -> str:
    if missing := [lacking[name] for name in model.inputs if name in lacking]:
        return missing[0]
    if (usable(model, rows, "month")["reason"] != "").any():
        return "some months have no sunshine, where this form has no meaning"
    training = len(rows) - np.unique(folds, return_counts=True)[1].max()
    return (
        f"needs {model.min_rows} months to fit on, and {training} are left"
        if training < model.min_rows
        else ""
    )


def _errors_mj_m2(model: Model, rows: pd.DataFrame, folds: np.ndarray, place: Site) -> tuple[Values, Values]:
    """Held out, and in sample."""
    measured_mj_m2, h0_mj_m2 = rows[MEASURED].to_numpy(), rows["h0_mj_m2"].to_numpy()
    fit = fit_model(model, rows, place, "month") if model.is_fitted else given_fit(model.name, (), {})
    in_sample = measured_mj_m2 - clearness(fit, rows, place) * h0_mj_m2
    held_out = in_sample.copy()
    numbers = rows.select_dtypes("number").copy()  # far quicker to cut than a table with text
    for fold in np.unique(folds) if model.is_fitted else ():
        values = fitted_values(model, numbers[folds != fold], place, "month")
        without = replace(fit, coefficients=dict(zip(fit.coefficients, values, strict=True)))
        errors_mj_m2 = measured_mj_m2 - clearness(without, numbers, place) * h0_mj_m2
        held_out[folds == fold] = errors_mj_m2[folds == fold]
    return held_out, in_sample


def _simplest_as_good(table: pd.DataFrame, held_out: dict[str, Values], folds: np.ndarray) -> str:
    """The least fitted of those within 3 % or one standard error of the best."""
    best = held_out[table["model"][0]] ** 2

    def is_as_good(name: str) -> bool:
        excess = pd.Series(held_out[name] ** 2 - best).groupby(folds).mean()
        ratio = np.sqrt(np.mean(held_out[name] ** 2) / max(float(np.mean(best)), 1e-12))
        # With few months the standard error is so wide that it would excuse anything.
        return bool(ratio <= _EQUAL_RATIO or (excess.mean() <= excess.sem() and ratio <= _MAX_RATIO))

    good = table[table["model"].map(is_as_good)]
    simplest = good["model"][good["fitted_coefficients"] == good["fitted_coefficients"].min()].tolist()
    return LOCAL_MODEL if LOCAL_MODEL in simplest else simplest[0]
