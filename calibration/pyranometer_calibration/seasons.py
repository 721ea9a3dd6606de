"""How far from its own season a period's result holds, and how far another month may be off.

The ratio of a sensor to a thermopile is modelled as a yearly wave of unknown phase, plus a departure that
each month has by itself.
The sizes are tuned: docs/reference/calibration-method.md has the evidence.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyranometer_calibration.grid import DAY_S
from pyranometer_calibration.period import Period
from pyranometer_calibration.settings import SensorType
from pyranometer_calibration.uncertainty import COVERAGE, UNKNOWN_SCATTER_PCT

YEAR_DAYS = 365.2425

# These two are part of what a version 2 file means: other values need another version.
FADE_START_DAYS = 15
FADE_END_DAYS = 35

_MONTH_DAYS = YEAR_DAYS / 12


@dataclass(frozen=True)
class Spread:
    """Standard deviations of the monthly ratio, in per cent."""

    yearly_pct: float
    monthly_pct: float


_SILICON = Spread(0.8, 0.7)
_VISIBLE_MONTHLY_PCT = 1.15
# By latitude. A week cannot show whether a climate has wet and dry seasons, so the tropics are taken to have
# them. Towards the poles the winter sun stays lower than any that a calibration uses.
_VISIBLE_YEARLY_PCT = {23.5: 2.6, 35.0: 0.9, 55.0: 0.9, 65.0: 2.6}


def spread_for(sensor_type: SensorType, latitude_deg: float | None) -> Spread:
    """An unknown site gets the widest."""
    if sensor_type == "silicon":
        return _SILICON
    latitudes_deg, sizes_pct = list(_VISIBLE_YEARLY_PCT), list(_VISIBLE_YEARLY_PCT.values())
    yearly_pct = (
        max(sizes_pct) if latitude_deg is None else np.interp(abs(latitude_deg), latitudes_deg, sizes_pct)
    )
    return Spread(float(yearly_pct), _VISIBLE_MONTHLY_PCT)


def days_away(period: Period, times_s: NDArray) -> NDArray:
    """From each Unix time to the period's dates, in whichever year is nearest."""
    from_middle_days = (times_s - _middle_s(period)) / DAY_S
    within_year_days = (from_middle_days + YEAR_DAYS / 2) % YEAR_DAYS - YEAR_DAYS / 2
    return np.maximum(np.abs(within_year_days) - _length_days(period) / 2, 0)


def period_shares(periods: Sequence[Period], times_s: NDArray) -> NDArray:
    """A row for each period: its own result's share at each time. What is left goes to the plain constant."""
    nearness = np.array(
        [np.interp(days_away(each, times_s), (FADE_START_DAYS, FADE_END_DAYS), (1, 0)) for each in periods]
    )
    return nearness / np.maximum(nearness.sum(axis=0), 1)


def best_weights(periods: Sequence[Period], spread: Spread) -> NDArray:
    """The shares that give the year's mean ratio with the least variance (generalised least squares).

    Two weeks of one season count for little more than one, and a week with much scatter counts for less.
    """
    phases = np.array([_phase(each) for each in periods])
    covariance = spread.yearly_pct**2 * np.outer(phases, phases.conj()).real
    covariance += np.diag([_own_variance(each, spread) for each in periods])
    weights = np.maximum(np.linalg.solve(covariance, np.ones(len(periods))), 0)
    return weights / weights.sum()


def month_uncertainty_pct(
    periods: Sequence[Period], spread: Spread, times_s: NDArray, follows_seasons: bool
) -> NDArray:
    """Expanded (k = 2), for the months centred on some Unix times."""
    if not periods:  # made in an unknown season, which lies on average as far off as any other
        variance = 2 * spread.yearly_pct**2 + 2 * spread.monthly_pct**2 + UNKNOWN_SCATTER_PCT**2
        return np.full(len(times_s), COVERAGE * np.sqrt(variance))
    near = period_shares(periods, times_s) if follows_seasons else np.zeros((len(periods), len(times_s)))
    shares = near + np.outer([each.weight for each in periods], 1 - near.sum(axis=0))
    wave_missed = np.abs(_wave(times_s) - np.array([_phase(each) for each in periods]) @ shares)
    periods_variance = np.array([_own_variance(each, spread) for each in periods]) @ shares**2
    variance = (spread.yearly_pct * wave_missed) ** 2 + spread.monthly_pct**2 + periods_variance
    return COVERAGE * np.sqrt(variance)


def _own_variance(period: Period, spread: Spread) -> float:
    months = max(_length_days(period) / _MONTH_DAYS, 1)
    return spread.monthly_pct**2 / months + period.scatter_pct**2


def _wave(times_s: NDArray) -> NDArray:
    return np.exp(2j * np.pi * times_s / DAY_S / YEAR_DAYS)


def _phase(period: Period) -> complex:
    """The yearly wave's mean over the period. It shrinks to nothing over a whole year."""
    return complex(_wave(np.array(_middle_s(period))) * np.sinc(_length_days(period) / YEAR_DAYS))


def _middle_s(period: Period) -> float:
    return (period.start.timestamp() + period.end.timestamp()) / 2


def _length_days(period: Period) -> float:
    return (period.end - period.start).total_seconds() / DAY_S
