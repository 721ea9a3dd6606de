"""Gaps that follow the weather: a board on a solar panel stops when it is dark, so its gaps are dark too.

Every array here is days by minutes. The constants were tuned on `tuning_months` of the tests' real skies.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyranometer.solar.minutes import spells
from pyranometer.solar.position import Sun

MAX_STEP_S = 900  # longer means do not show in what light a logger stopped

# A bare panel.
_MIN_RESTARTS = 8
_GRAZING_COS_ZENITH = 0.025
_ABRUPT = 2.0  # times the threshold
_CHANCE_IF_ABRUPT = 0.1
_HALF_A_FAULT_MIN = 120
_THRESHOLDS_W_M2 = (15, 400)  # at which a bare panel may start a board
_FAR_UNDER_THRESHOLD = 0.6  # the brightest part of a gap, far from its ends, as a share of the threshold
_EDGE_FADING_MIN = 30
_DULL_INDEX = 0.3  # of the clear sky; the further under it a gap would have to stay, the less likely
_LIKELY_HOURS, _UNLIKELY_HOURS = 15, 40
_MIN_TWILIGHT_MINUTES = 3
_MIN_FAULT_MIN = 45
_NEAR_THRESHOLD = 0.95  # the light at a gap's ends, as a share of the threshold
_MAX_RESTART_SPREAD = 1.25  # of the median light at a restart over the lower quartile
_FLOOR, _MAX_UNDER_FLOOR = 0.35, 0.01  # a share of the threshold, and of the minutes that may be darker

# A weak battery.
_MIN_FLAT_MIN = 60
_MIN_FLAT_SPELLS = 3
_DAY_COS_ZENITH = 0.05
_NEARLY_ALL = 0.9
_MIN_RESTART_SPREAD_MIN = 20  # a timer keeps its hour better


@dataclass(frozen=True)
class Darkness:
    """`chance` is that each minute was lost for want of light, and `w_m2` the most that it then had."""

    threshold_w_m2: float  # above which alone the board ran
    chance: NDArray[np.float64]
    w_m2: NDArray[np.float64]


def darkness(
    ghi_w_m2: NDArray, is_off: NDArray, usual: NDArray, sun: Sun, clear_w_m2: NDArray
) -> Darkness | None:
    """What the gaps can have held, if the board runs only above some threshold of light."""
    # The supply may have been changed within the month.
    is_grazing = (sun.cos_zenith > 0) & (sun.cos_zenith < _GRAZING_COS_ZENITH)
    misses_twilight = (np.isfinite(ghi_w_m2) & is_grazing).sum(axis=1, keepdims=True) < _MIN_TWILIGHT_MINUTES
    is_off = is_off & misses_twilight
    daylight_w_m2 = np.where(misses_twilight & (sun.cos_zenith > 0), ghi_w_m2, np.nan)
    threshold_w_m2 = _starting_threshold_w_m2(daylight_w_m2.ravel(), is_off.ravel())
    if threshold_w_m2 is None:
        return None
    off, clear_w_m2 = is_off.ravel(), clear_w_m2.ravel()
    starts, stops = spells(off)
    lengths = stops - starts
    # No sky stays dark for days under a high sun: such a gap had another cause.
    strangeness = np.clip(
        np.log(np.maximum(_DULL_INDEX * clear_w_m2 / threshold_w_m2, 1)) / np.log(1.5), 0, 2
    )
    so_far_h = np.append(0, np.cumsum(strangeness)) / 60
    chances = np.interp(so_far_h[stops] - so_far_h[starts], [_LIKELY_HOURS, _UNLIKELY_HOURS], [1, 0])
    # Nor was it darkness that stopped the board for long in bright light, or kept it off until then.
    is_abrupt = _edges_w_m2(ghi_w_m2, starts, stops).max(axis=0) > _ABRUPT * threshold_w_m2
    chances[is_abrupt & (lengths >= _MIN_FAULT_MIN)] *= _CHANCE_IF_ABRUPT
    chance = np.zeros(off.size)
    chance[off] = np.repeat(chances, lengths)

    minutes = np.flatnonzero(off)
    from_edge = np.minimum(minutes - np.repeat(starts, lengths), np.repeat(stops - 1, lengths) - minutes)
    share = np.zeros(off.size)
    share[off] = _FAR_UNDER_THRESHOLD + (_NEAR_THRESHOLD - _FAR_UNDER_THRESHOLD) * np.exp(
        -from_edge / _EDGE_FADING_MIN
    )
    profile = usual / np.maximum(_highest_of_each_gap_and_day(usual, is_off), 1e-9)
    max_w_m2 = threshold_w_m2 * share.reshape(is_off.shape) * profile
    return Darkness(threshold_w_m2, chance.reshape(is_off.shape), max_w_m2)


def light_lost_to_faults_pct(ghi_w_m2: NDArray, is_off: NDArray, threshold_w_m2: float) -> float:
    """What a bare panel's month may lack for another cause than darkness, if its gaps' lengths are unknown.

    It is judged from the stops and restarts that came in bright light.
    """
    edges_w_m2 = _edges_w_m2(ghi_w_m2, *spells(is_off.ravel()))
    bright_w_m2 = edges_w_m2[edges_w_m2 > _ABRUPT * threshold_w_m2].sum()
    return float(100 * _HALF_A_FAULT_MIN * bright_w_m2 / np.nansum(ghi_w_m2))


def is_recharged_by_the_sun(ghi_w_m2: NDArray, is_off: NDArray, sun: Sun) -> bool:
    """Whether the board stops in the dark and restarts in daylight at no set hour, as on a weak battery."""
    starts, stops = spells(is_off.ravel())
    inside = (stops - starts >= _MIN_FLAT_MIN) & (starts > 0) & (stops < is_off.size)
    last_minutes, first_minutes = starts[inside] - 1, stops[inside]
    # A battery lasts into some nights. A file of daylight alone never does.
    if len(first_minutes) < _MIN_FLAT_SPELLS or not np.isfinite(ghi_w_m2[sun.cos_zenith < 0]).any():
        return False
    light_w_m2 = np.nan_to_num(ghi_w_m2.ravel())
    mean_w_m2 = light_w_m2[np.isfinite(ghi_w_m2.ravel())].mean()
    restarts_by_day = np.mean(sun.cos_zenith.ravel()[first_minutes] > _DAY_COS_ZENITH) >= _NEARLY_ALL
    stops_in_the_dark = np.mean(light_w_m2[last_minutes] < mean_w_m2) >= _NEARLY_ALL
    return bool(
        restarts_by_day
        and stops_in_the_dark
        and np.std(first_minutes % is_off.shape[1]) > _MIN_RESTART_SPREAD_MIN
    )


def _edges_w_m2(ghi_w_m2: NDArray, starts: NDArray, stops: NDArray) -> NDArray[np.float64]:
    """Two rows: the light just before each gap, and just after it. It is 0 where there is no record."""
    light_w_m2 = np.pad(np.nan_to_num(ghi_w_m2.ravel()), 1)
    return light_w_m2[np.array([starts, stops + 1])]


def _starting_threshold_w_m2(light_w_m2: NDArray, is_off: NDArray) -> float | None:
    _, stops = spells(is_off)
    at_restarts_w_m2 = light_w_m2[stops[stops < len(light_w_m2)]]
    at_restarts_w_m2 = at_restarts_w_m2[np.isfinite(at_restarts_w_m2)]
    if len(at_restarts_w_m2) < _MIN_RESTARTS:
        return None
    threshold_w_m2, median_w_m2 = np.quantile(at_restarts_w_m2, [0.25, 0.5]).tolist()
    # Restarts by a timer, or at some height of the sun, come in any light.
    is_sharp = median_w_m2 < _MAX_RESTART_SPREAD * threshold_w_m2
    is_floor = np.mean(light_w_m2[np.isfinite(light_w_m2)] < _FLOOR * threshold_w_m2) < _MAX_UNDER_FLOOR
    is_possible = _THRESHOLDS_W_M2[0] <= threshold_w_m2 <= _THRESHOLDS_W_M2[1]
    return threshold_w_m2 if is_sharp and is_floor and is_possible else None


def _highest_of_each_gap_and_day(values: NDArray, is_off: NDArray) -> NDArray[np.float64]:
    is_first = np.diff(is_off, axis=1, prepend=~is_off[:, :1]).ravel()
    highest = np.maximum.reduceat(values.ravel(), np.flatnonzero(is_first))
    return highest[np.cumsum(is_first) - 1].reshape(values.shape)
