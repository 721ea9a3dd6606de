"""Series as plain arrays, and their means over any intervals."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer_calibration.errors import CalibrationError

DAY_S = 86400

_MIN_COVERAGE = 0.8  # guessed: the share of an interval that its mean needs
_MAX_STEP_S = 3600


@dataclass(frozen=True)
class Samples:
    ends_s: NDArray[np.int64]
    values: NDArray[np.float64]
    step_s: int

    def between(self, first_s: int, last_s: int) -> "Samples":
        inside = (self.ends_s >= first_s) & (self.ends_s <= last_s)
        return Samples(self.ends_s[inside], self.values[inside], self.step_s)

    def means(self, ends_s: NDArray, length_s: int) -> NDArray[np.float64]:
        """The mean over each interval of `length_s` up to `ends_s`, or NaN where much of it is missing."""
        lengths_s = np.minimum(np.diff(self.ends_s, prepend=self.ends_s[0] - self.step_s), self.step_s)
        edges_s = np.column_stack([self.ends_s - lengths_s, self.ends_s]).ravel()

        def integral(amounts: NDArray) -> NDArray:
            totals = np.repeat(np.append(0, np.cumsum(amounts, dtype=float)), 2)[1:-1]
            return np.interp(ends_s, edges_s, totals) - np.interp(ends_s - length_s, edges_s, totals)

        covered_s = integral(lengths_s)
        return integral(self.values * lengths_s) / np.where(
            covered_s >= _MIN_COVERAGE * length_s, covered_s, np.nan
        )


def tidy(series: pd.Series, name: str) -> Samples:
    """Sorted, without NaN, and with the mean of any duplicates."""
    if not isinstance(series.index, pd.DatetimeIndex) or series.index.tz is None:
        raise CalibrationError(
            f"The {name} needs an index of times with a zone. Use tz_localize to state it."
        )
    values = pd.Series(series.to_numpy(dtype=float), series.index.as_unit("s").asi8)
    values = values[np.isfinite(values)].groupby(level=0).mean()
    if len(values) < 2:
        raise CalibrationError(
            f"The {name} has fewer than two values. Record both instruments for some days."
        )
    steps_s, counts = np.unique(np.diff(values.index), return_counts=True)
    step_s = int(steps_s[counts.argmax()])
    if step_s > _MAX_STEP_S:
        raise CalibrationError(f"The {name} has a step of {step_s} s. Record it at steps from 1 s to 1 h.")
    return Samples(values.index.to_numpy(), values.to_numpy(), step_s)
