"""The statistics by which the papers judge a model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from pyranometer.errors import PyranometerError

Convention = Literal["burari", "agbo"]

CONVENTIONS = {
    "burari": "measured − estimated, MPE in per cent of the estimated value (Burari)",
    "agbo": "estimated − measured, MPE in per cent of the measured value (Agbo, Ibeh)",
}


@dataclass(frozen=True)
class Statistics:
    """`mbe` and `rmse` are in the unit of the values. What the values leave undefined is None."""

    convention: str
    n: int
    mbe: float | None = None
    rmse: float | None = None
    rmse_pct: float | None = None  # of the measured mean
    mpe: float | None = None
    t: float | None = None
    t_critical: float | None = None  # two-sided, at 5 %
    p: float | None = None
    r: float | None = None
    r2: float | None = None
    nse: float | None = None
    crm: float | None = None  # positive is under-estimation, in either convention
    e_pct: float | None = None  # the bias, in per cent of the measured mean

    @property
    def verdict(self) -> str:
        """The t test in words."""
        if self.t is None or self.t_critical is None:
            cause = (
                "needs two or more valid values"
                if self.n < 2
                else "is undefined, as the error is the same throughout"
            )
            return f"The t test {cause}."
        test = f"at the 5 % level (t = {self.t:.2f}, critical value {self.t_critical:.2f})"
        if self.t <= self.t_critical:
            return f"No significant bias {test}."
        side = "under" if (self.crm or 0) > 0 else "over"
        return f"The model {side}-estimates significantly {test}."


def errors(
    measured: np.ndarray, estimated: np.ndarray, convention: Convention
) -> tuple[np.ndarray, np.ndarray]:
    """Differences and percentage errors. A percentage of zero is NaN."""
    if convention not in CONVENTIONS:
        raise PyranometerError(
            f"There is no sign convention {convention!r}. Choose {' or '.join(CONVENTIONS)}."
        )
    differences, base = (
        (measured - estimated, estimated) if convention == "burari" else (estimated - measured, measured)
    )
    return differences, 100 * differences / np.where(base > 0, base, np.nan)


def statistics(measured: ArrayLike, estimated: ArrayLike, convention: Convention = "burari") -> Statistics:
    """The statistics by which the papers judge a model, for any two sequences.

    MBE, RMSE, MPE and t follow Burari et al. (2010), with t = √((n − 1) MBE² / (RMSE² − MBE²)) judged against
    Student's t with n − 1 degrees of freedom. docs/reference/methods.md has the rest.

    Parameters
    ----------
    measured, estimated : array-like of float
        Of the same length, and in any one unit. Pairs with a NaN are left out.
    convention : {"burari", "agbo"}
        "burari" takes measured − estimated, and percentages of the estimate. "agbo" takes estimated −
        measured, and percentages of the measurement, as Agbo (2013) does.

    Returns
    -------
    Statistics
        `mbe` and `rmse` are in the unit of the values, and `rmse_pct`, `mpe` and `e_pct` in per cent. `n`,
        `t`, `t_critical`, `p`, `r`, `r2`, `nse` and `crm` have no unit. What the values leave undefined is
        None. `verdict` is the t test in words.

    Examples
    --------
    >>> result = pyranometer.statistics([10, 20, 30], [8, 20, 26])
    >>> print(f"MBE {result.mbe:.2f}, RMSE {result.rmse:.2f}")
    MBE 2.00, RMSE 2.58
    """
    actual, modelled = np.asarray(measured, dtype=float), np.asarray(estimated, dtype=float)
    if actual.shape != modelled.shape:
        raise PyranometerError(
            f"There are {actual.size} measured and {modelled.size} estimated values. Give as many of each."
        )
    known = np.isfinite(actual) & np.isfinite(modelled)
    actual, modelled = actual[known], modelled[known]
    differences, percentages = errors(actual, modelled, convention)
    n = len(actual)
    if n == 0:
        return Statistics(CONVENTIONS[convention], 0)
    mbe, rmse, mean = differences.mean(), np.sqrt(np.mean(differences**2)), actual.mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        # RMSE² − MBE² is the variance of the differences; taken directly, it cannot round below zero.
        t = np.sqrt((n - 1) * mbe**2 / differences.var()) if differences.std() > 1e-9 * abs(mean) else np.nan
        r = np.mean((actual - mean) * (modelled - modelled.mean())) / (actual.std() * modelled.std())
        values = {
            "mbe": mbe,
            "rmse": rmse,
            "rmse_pct": 100 * rmse / mean,
            "mpe": np.nanmean(percentages) if np.isfinite(percentages).any() else np.nan,
            "t": t,
            "t_critical": stdtrit(n - 1, 0.975),
            "p": 2 * stdtr(n - 1, -t),
            "r": r,
            "r2": r**2,
            "nse": 1 - rmse**2 / actual.var(),
            "crm": (actual - modelled).sum() / actual.sum(),
            "e_pct": 100 * mbe / mean,
        }
    return Statistics(
        CONVENTIONS[convention],
        n,
        **{key: float(value) for key, value in values.items() if np.isfinite(value)},
    )
