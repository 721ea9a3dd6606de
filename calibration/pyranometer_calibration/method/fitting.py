"""The constant, the terms, and how well each does on days that it was not fitted to."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from pyranometer_calibration.calibration import Calibration
from pyranometer_calibration.method.selection import ORDINARY, OUTLIER
from pyranometer_calibration.terms import VARIABLES, fit_terms, variables

# All are guessed.
MIN_DAYS_FOR_TERMS = 6
_MAX_ERROR_SHARE_PER_TERM = 0.99  # of the held-out error, that may remain after each term
_MIN_ERROR_TO_CORRECT_PCT = 0.2
_MIN_TEMPERATURE_COVERAGE = 0.9
_MIN_TEMPERATURE_SPREAD_C = 1.0


def constant_of(rows: pd.DataFrame) -> float:
    """The ratio of the two integrals over the selected samples, in W/m² per volt."""
    used = rows[rows["reason"] == ""]
    return float(used["reference_w_m2"].sum() / used["light_v"].sum())


def fit(rows: pd.DataFrame, names: Sequence[str], dark_v: float) -> Calibration:
    """A calibration whose uncertainty is yet to be found."""
    constant = constant_of(rows)
    if not names:
        return Calibration(constant, dark_v, np.nan)
    # The terms must describe dim and changeable skies as well, which the constant is kept clear of.
    rows = rows[rows["reason"].isin(ORDINARY)]
    plain_w_m2 = constant * rows["light_v"].to_numpy()
    values = variables(
        plain_w_m2, *(rows[name].to_numpy() for name in ("cos_zenith", "extraterrestrial_w_m2", "temp_c"))
    )
    return Calibration(
        constant, dark_v, np.nan, *fit_terms(names, values, plain_w_m2, rows["reference_w_m2"].to_numpy())
    )


def irradiance_w_m2(calibration: Calibration, rows: pd.DataFrame) -> pd.Series:
    columns = (
        rows[name].to_numpy() for name in ("signal_v", "cos_zenith", "extraterrestrial_w_m2", "temp_c")
    )
    return calibration.constant * rows["light_v"] * calibration.correction(*columns)


def held_out_rmse_pct(rows: pd.DataFrame, names: Sequence[str], dark_v: float) -> float | None:
    """Fitted on alternate days and judged on the others, both ways round, in per cent of the mean."""
    rows = rows[rows["reason"].isin(ORDINARY)]
    days = np.unique(rows["day"][rows["reason"] == ""])
    if len(days) < 2:
        return None
    is_even = np.searchsorted(days, rows["day"]) % 2 == 0
    errors_w_m2 = pd.concat(
        irradiance_w_m2(fit(rows[~tested], names, dark_v), rows[tested]) - rows["reference_w_m2"][tested]
        for tested in (is_even, ~is_even)
    )
    return float(100 * np.sqrt(np.mean(errors_w_m2**2)) / rows["reference_w_m2"].mean())


def best_terms(
    rows: pd.DataFrame, dark_v: float, constant_rmse_pct: float | None
) -> tuple[tuple[str, ...], float | None]:
    """The terms that earn their place on held-out days, and the error of the best set that was tried."""
    used = rows[rows["reason"] == ""]
    if (
        constant_rmse_pct is None
        or used["day"].nunique() < MIN_DAYS_FOR_TERMS
        or used["cos_zenith"].isna().any()
    ):
        return (), None
    has_temperature = (
        used["temp_c"].notna().mean() > _MIN_TEMPERATURE_COVERAGE
        and used["temp_c"].std() > _MIN_TEMPERATURE_SPREAD_C
    )
    offered = VARIABLES if has_temperature else VARIABLES[:2]
    tried = {
        names: held_out_rmse_pct(rows, names, dark_v) or 0.0
        for size in range(1, len(offered) + 1)
        for names in combinations(offered, size)
    }
    best = min(tried, key=lambda names: tried[names] / _MAX_ERROR_SHARE_PER_TERM ** len(names))
    wins = (
        tried[best] < constant_rmse_pct * _MAX_ERROR_SHARE_PER_TERM ** len(best)
        and constant_rmse_pct > _MIN_ERROR_TO_CORRECT_PCT
    )
    return best if wins else (), tried[best]


def morning_excess_pct(rows: pd.DataFrame) -> float | None:
    """How much higher the sensor reads before noon than at the same hours after it, against the reference."""
    used = rows[(rows["reason"].isin(("", OUTLIER))) & ((rows["solar_h"] - 12).abs() > 1)]
    sums = used.groupby([(used["solar_h"] - 12).abs().astype(int), used["solar_h"] < 12])[
        ["light_v", "reference_w_m2"]
    ].sum()
    sides = sums.unstack().dropna()
    if sides.empty or sides.shape[1] < 4:
        return None
    ratios, weights = sides["light_v"] / sides["reference_w_m2"], sides["reference_w_m2"].min(axis=1)
    return float(100 * np.average(ratios[True] / ratios[False] - 1, weights=weights))
