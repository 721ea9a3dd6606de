"""Estimating unmeasured minutes from the weather around them, and how wrong that may be.

Every array here is days by minutes. The constants were tuned on `tuning_months` of the tests' real skies.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pyranometer.solar.position import Sun

# What a measured minute counts for in a gap, against the month as a whole: (weight, fading in minutes).
_NEARNESS = ((5.0, 5), (0.1, 60), (0.005, 200))
_MONTH_WEIGHT_W_M2 = 80
_USUAL_DIMMING = 0.15  # clearness goes as the sine of the sun's height to about this power
_MAX_DIMMING = 0.4
_USUAL_DIMMING_WEIGHT = 2e-4  # against the month's own evidence
_MIN_COS_ZENITH = 0.05

# How long the weather's variance lasts: (share, fading in minutes).
_WITHIN_DAY = ((0.4, 8), (0.9, 120))
_BETWEEN_DAYS = ((1.0, 1800),)
_DAILY_HABIT = 0.06  # how far an hour of the day may differ from the others, day after day
_MIN_SPREAD = 0.12  # of clearness, however steady the measured days were

_PADDED_MINUTES = 49152  # a month and three days, and quick to transform


class Neighbourhood:
    """Estimates each minute from the measured ones, of which the nearer count for more."""

    def __init__(self, covered: NDArray, usual: NDArray) -> None:
        """`covered` is the measured share of each minute, and `usual` the profile that values follow."""
        self._covered, self._usual = covered, usual
        self._known = covered * usual
        self._weight = _spread(self._known) + _MONTH_WEIGHT_W_M2

    def estimate(self, values: NDArray) -> NDArray[np.float64]:
        measured = np.nan_to_num(values) * self._covered
        month_ratio = measured.sum() / self._known.sum()
        return (
            self._usual * np.maximum(_spread(measured) + _MONTH_WEIGHT_W_M2 * month_ratio, 0) / self._weight
        )

    def error_weights(self, gaps: NDArray) -> NDArray[np.float64]:
        """By how much the sum over `gaps` errs, for a unit rise in each minute's ratio to the usual."""
        asked = gaps * self._usual / self._weight
        lent = _spread(asked) + _MONTH_WEIGHT_W_M2 * asked.sum() / self._known.sum()
        return lent * self._known - gaps * self._usual


def diurnal_profile_w_m2(ghi_w_m2: NDArray, covered: NDArray, sun: Sun) -> NDArray[np.float64]:
    """The extraterrestrial irradiance, dimmed towards the horizon as much as these days were."""
    horizontal_w_m2 = sun.horizontal_w_m2
    log_height = np.log(np.maximum(sun.cos_zenith, _MIN_COS_ZENITH))
    possible, measured = covered * horizontal_w_m2, covered * np.nan_to_num(ghi_w_m2)
    day_possible = np.maximum(possible.sum(axis=1, keepdims=True), 1e-9)
    expected = possible * measured.sum(axis=1, keepdims=True) / day_possible
    off_centre = log_height - (possible * log_height).sum(axis=1, keepdims=True) / day_possible
    prior = _USUAL_DIMMING_WEIGHT * expected.sum() + 1e-9
    power = ((measured * off_centre).sum() + prior * _USUAL_DIMMING) / (
        (expected * off_centre**2).sum() + prior
    )
    return horizontal_w_m2 * np.exp(np.clip(power, 0, _MAX_DIMMING) * log_height)


@dataclass(frozen=True)
class Variability:
    """The mean ratio of a month's irradiance to its diurnal profile, and that ratio's variances."""

    level: float
    between_days: float
    within_days: float

    @classmethod
    def of(cls, ghi_w_m2: NDArray, covered: NDArray, usual: NDArray) -> "Variability":
        known, measured = covered * usual, covered * np.nan_to_num(ghi_w_m2)
        level = measured.sum() / known.sum()
        day_known = known.sum(axis=1)
        day_level = measured.sum(axis=1) / np.maximum(day_known, 1e-9)
        between = day_known @ (day_level - level) ** 2 / known.sum()
        within = ((measured - known * day_level[:, None]) ** 2).sum() / (known**2).sum()
        floor = (_MIN_SPREAD * level) ** 2
        return cls(level, between + floor, within + floor)

    @property
    def daily_spread(self) -> float:
        """The standard deviation of days, as a share of their mean."""
        return float(np.sqrt(self.between_days) / self.level) if self.level > 0 else 0.0

    def variance(self, error_weights: NDArray) -> float:
        """Of a sum of the ratio with these weights, under weather as variable as this."""
        power = np.abs(np.fft.rfft(error_weights.ravel(), _PADDED_MINUTES)) ** 2
        spectrum = self.between_days * _spectrum(_BETWEEN_DAYS) + self.within_days * _spectrum(_WITHIN_DAY)
        passing = (2 * power @ spectrum - power[0] * spectrum[0]) / _PADDED_MINUTES
        by_three_hours = error_weights.sum(axis=0).reshape(8, -1).sum(axis=1)
        return float(passing + (_DAILY_HABIT * self.level) ** 2 * (by_three_hours**2).sum())


def _spread(values: NDArray) -> NDArray[np.float64]:
    transform = np.fft.rfft(values.ravel(), _PADDED_MINUTES) * _spectrum(_NEARNESS)
    return np.fft.irfft(transform)[: values.size].reshape(values.shape)


@cache
def _spectrum(terms: tuple[tuple[float, float], ...]) -> NDArray[np.float64]:
    """The Fourier transform of a sum of exponentials that fade either way in time."""
    minutes = np.arange(_PADDED_MINUTES)
    apart = np.minimum(minutes, _PADDED_MINUTES - minutes)
    return np.fft.rfft(sum(weight * np.exp(-apart / fading) for weight, fading in terms)).real
