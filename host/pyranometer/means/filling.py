"""A whole month of minutes from those that were measured. Every array here is days by minutes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyranometer.means import supply
from pyranometer.means.gaps import Neighbourhood, Variability, diurnal_profile_w_m2
from pyranometer.solar.position import Sun

# Tuned on `tuning_months` of the tests' real skies.
# Standard uncertainties, each as a share of the light that was supplied.
_DARK_GAP_ERROR = 0.15
_CLIPPED_ERROR = 0.35

_BATTERY_DIMMING = 0.7  # how far a flat battery's gaps lie under their neighbours, in daily spreads
_BATTERY_ERROR = 0.45  # likewise
_CLIPPED_REACH = 0.7  # of the way from the ceiling to the clear sky
_CLOUD_EDGE_GAIN = 0.04  # by which sunlit minutes pass even a ceiling that is above the clear sky

# Guessed.
_MAX_BATTERY_SPREAD = 0.6
_AT_CEILING = 0.98
_UNDER_CEILING = (0.5, 0.85)  # the clear skies, as shares of the ceiling, in which the site's own index shows
_SITE_QUANTILE, _MIN_SITE_MINUTES = 0.85, 300
_SITE_INDICES = (0.85, 1.15)
_MIN_DOUBT_OF_THE_CAUSE = 0.03


@dataclass(frozen=True)
class FilledMonth:
    w_m2: NDArray[np.float64]
    covered: NDArray[np.float64]  # the share of each minute's light that was measured
    is_bounded: NDArray[np.bool_]  # not measured, but known to have been dark
    gaps_pct: float  # the standard uncertainty of the month's mean
    daily_spread: float  # the standard deviation of days, as a share of their mean
    threshold_w_m2: float | None = None  # above which alone the board ran
    has_weak_battery: bool = False


def fill_month(
    ghi_w_m2: NDArray, covered: NDArray, is_clipped: NDArray, is_off: NDArray, sun: Sun, clear_w_m2: NDArray
) -> FilledMonth:
    """`ghi_w_m2` is NaN where `covered` is 0. `is_off` is where the logger was at its post without power."""
    nothing = np.zeros(covered.shape, dtype=bool)
    measured_w_m2 = np.nan_to_num(ghi_w_m2)
    if not (covered * sun.horizontal_w_m2).any():
        return FilledMonth(covered * measured_w_m2, covered, nothing, 0.0, 0.0)
    lost_w_m2 = _lost_to_clipping_w_m2(measured_w_m2, covered, is_clipped, clear_w_m2)
    light_w_m2 = measured_w_m2 + lost_w_m2
    variance = (_CLIPPED_ERROR * lost_w_m2.sum()) ** 2
    variance += (_CLOUD_EDGE_GAIN * measured_w_m2[lost_w_m2 > 0].sum()) ** 2

    usual = diurnal_profile_w_m2(light_w_m2, covered, sun)
    weather = Variability.of(light_w_m2, covered, usual)
    gaps = (1 - covered) * (usual > 0)
    filled_w_m2, is_bounded, threshold_w_m2, has_weak_battery = covered * light_w_m2, nothing, None, False
    if gaps.max() > 1e-6:
        neighbourhood = Neighbourhood(covered, usual)
        guess_w_m2 = gaps * np.minimum(neighbourhood.estimate(light_w_m2), sun.horizontal_w_m2)
        if dark := supply.darkness(ghi_w_m2, is_off, usual, sun, clear_w_m2):
            threshold_w_m2 = dark.threshold_w_m2
            too_much_w_m2 = np.maximum(guess_w_m2 - dark.w_m2, 0)
            variance += (_DARK_GAP_ERROR * (dark.chance * (guess_w_m2 - too_much_w_m2)).sum()) ** 2
            variance += _variance_of_the_cause(dark.chance, too_much_w_m2, is_off)
            guess_w_m2 -= dark.chance * too_much_w_m2
            gaps, is_bounded = gaps * (1 - dark.chance), dark.chance > 0.5
        elif has_weak_battery := supply.is_recharged_by_the_sun(ghi_w_m2, is_off, sun):
            spread_w_m2 = min(weather.daily_spread, _MAX_BATTERY_SPREAD) * guess_w_m2 * is_off
            variance += (_BATTERY_ERROR * spread_w_m2.sum()) ** 2
            guess_w_m2 -= _BATTERY_DIMMING * spread_w_m2
        variance += weather.variance(neighbourhood.error_weights(gaps))
        filled_w_m2 += guess_w_m2

    measured_share = np.divide(measured_w_m2, light_w_m2, out=np.ones(covered.shape), where=lost_w_m2 > 0)
    return FilledMonth(
        filled_w_m2,
        covered * measured_share,
        is_bounded,
        float(100 * np.sqrt(variance) / max(filled_w_m2.sum(), 1e-9)),
        weather.daily_spread,
        threshold_w_m2,
        has_weak_battery,
    )


def _lost_to_clipping_w_m2(
    ghi_w_m2: NDArray, covered: NDArray, is_clipped: NDArray, clear_w_m2: NDArray
) -> NDArray[np.float64]:
    """A minute at the ceiling had at least that much light, and seldom much more than a clear sky's."""
    if not is_clipped.any():
        return np.zeros(ghi_w_m2.shape)
    ceiling_w_m2 = np.where(is_clipped, ghi_w_m2, 0).max(axis=1, keepdims=True)
    at_ceiling = is_clipped & (ghi_w_m2 > _AT_CEILING * ceiling_w_m2)
    # This site's clear sky shows under suns too low to reach the ceiling.
    lowest_w_m2 = ceiling_w_m2[ceiling_w_m2 > 0].min(initial=np.inf)
    low_w_m2, high_w_m2 = np.multiply(_UNDER_CEILING, lowest_w_m2)
    below = (covered > 0) & (clear_w_m2 > low_w_m2) & (clear_w_m2 < high_w_m2)
    site_index = 1.0
    if below.sum() > _MIN_SITE_MINUTES:
        site_index = np.quantile(ghi_w_m2[below] / clear_w_m2[below], _SITE_QUANTILE)
    room_w_m2 = np.maximum(np.clip(site_index, *_SITE_INDICES) * clear_w_m2 - ghi_w_m2, 0)
    return at_ceiling * (_CLIPPED_REACH * room_w_m2 + _CLOUD_EDGE_GAIN * ghi_w_m2)


def _variance_of_the_cause(chance: NDArray, too_much_w_m2: NDArray, is_off: NDArray) -> float:
    """A long gap may have been a dark day or a fault. Even a likely one is given a little doubt."""
    gap_numbers = np.cumsum(~is_off.ravel())
    doubt = np.sqrt(np.maximum(chance * (1 - chance), _MIN_DOUBT_OF_THE_CAUSE * chance))
    return float((np.bincount(gap_numbers, (doubt * too_much_w_m2).ravel()) ** 2).sum())
