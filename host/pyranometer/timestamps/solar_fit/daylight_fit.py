"""What the amount of light says of a run's time of day.

Darkness needs a low sun, and no cloud lets through much more than a clear sky. That is all there is for a
run with no dawn or dusk, and on a day with a sunny morning and evening it is enough.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # which loads ndimage only when a fit needs it
from numpy.typing import NDArray

from pyranometer.times import DAY_S
from pyranometer.timestamps.solar_fit import parameters as p
from pyranometer.timestamps.solar_fit.almanac import Almanac, clear_w_m2
from pyranometer.timestamps.solar_fit.light import Accuracy, Light

_ELEVATIONS_DEG = np.arange(p.LOW_SUN_DEG[0], 90.1, p.ELEVATION_BIN_DEG)
_STEADY, _BROKEN, _CEILING = range(3)  # the tables
_ROOT_TWO_PI = 2.5


@dataclass(frozen=True)
class Starts:
    """Some Unix times, evenly spaced."""

    first_s: float
    step_s: int
    count: int

    @property
    def times_s(self) -> NDArray[np.float64]:
        return self.first_s + self.step_s * np.arange(self.count, dtype=float)


class DaylightFit:
    """The likelihood of a block's light, tabulated by its level and the sun's elevation."""

    def __init__(self, accuracy: Accuracy, almanac: Almanac) -> None:
        self._almanac = almanac
        self._pedestal_w_m2 = p.PEDESTAL_W_M2 + p.PEDESTAL_DARK_ERRORS * accuracy.dark_error_w_m2
        above_lowest_deg = np.maximum(almanac.table_deg - p.LOW_SUN_DEG[0], 0)
        self._bins = np.rint(above_lowest_deg / p.ELEVATION_BIN_DEG).astype(np.intp)
        self._tables = self._tabulate(accuracy.scale_error).astype(np.float32)

    def likelihoods(self, light: Light, starts: Starts, twilight_count: int) -> NDArray:
        """Of each start, at most about 1. Beside many twilights it serves only to catch a false one."""
        if twilight_count > p.FEW_TWILIGHTS:
            relative = self._relative_likelihoods(light, starts, p.MAX_BLOCKS_WITH_TWILIGHTS)
            likelihoods = np.minimum(p.WITH_TWILIGHTS_FLATTENING * relative, 1)
        else:
            likelihoods = self._relative_likelihoods(light, starts, p.MAX_BLOCKS)
        return likelihoods + (p.DIM_FLOOR if light.brightness < p.INDOOR_BRIGHTNESS else p.BRIGHT_FLOOR)

    def _relative_likelihoods(self, light: Light, starts: Starts, max_blocks: int) -> NDArray:
        """Each start against the best within a day of it, as the amount of light says nothing of the date.

        All are 1 if the light cannot be the sky's.
        """
        known = np.flatnonzero(np.isfinite(light.w_m2))
        if not len(known):
            return np.ones(starts.count)
        half_day = DAY_S // 2 // starts.step_s
        wider = Starts(starts.first_s - half_day * starts.step_s, starts.step_s, starts.count + 2 * half_day)
        used = known[:: len(known) // max_blocks + 1]
        is_broken = _is_broken(light.w_m2 + self._pedestal_w_m2)[used]
        fits = self._mean_fits(light, used, np.where(is_broken, _BROKEN, _STEADY), wider)
        if fits.max() < p.MIN_MEAN_FIT:
            return np.ones(starts.count)

        # Brief runs follow each other in one cloud, so their first blocks do not count.
        counted_s = max(len(known) - p.END_BLOCKS, 0) * p.BLOCK_S
        observations = min(counted_s / p.OBSERVATION_S, p.MAX_OBSERVATIONS)
        likelihoods = np.exp(observations * (fits - scipy.ndimage.maximum_filter1d(fits, 2 * half_day + 1)))
        blur_s = np.hypot(p.TILT_SHIFT_S, p.BROKEN_SHIFT_S * is_broken.mean())
        likelihoods = scipy.ndimage.gaussian_filter1d(likelihoods, blur_s / starts.step_s, truncate=6)
        # Near the horizon the light changes so fast that a few blocks set a firm limit.
        for end in (known[: p.END_BLOCKS], known[-p.END_BLOCKS :]):
            end_fits = self._mean_fits(light, end, np.full(len(end), _CEILING), wider)
            likelihoods *= np.exp(p.END_OBSERVATIONS * end_fits)
        best = np.maximum(scipy.ndimage.maximum_filter1d(likelihoods, 2 * half_day + 1), 1e-30)
        return (likelihoods / best)[half_day : half_day + starts.count]

    def _mean_fits(self, light: Light, blocks: NDArray, tables: NDArray, starts: Starts) -> NDArray:
        """For each start, the mean log-likelihood of some blocks."""
        lit_w_m2 = np.where(light.is_night[blocks], 0, np.maximum(light.w_m2[blocks], 0))
        levels = np.rint(np.log1p(lit_w_m2 / self._pedestal_w_m2) / p.LEVEL_STEP).astype(int)
        rows = self._tables[tables, np.minimum(levels, p.LEVELS - 1)]
        firsts = self._almanac.index(starts.first_s + light.middles_s[blocks])
        stride = starts.step_s // self._almanac.step_s
        total = np.zeros(starts.count, dtype=np.float32)
        for row, first in zip(rows, firsts.tolist(), strict=True):
            total += row.take(self._bins[first : first + starts.count * stride : stride])
        return total.astype(float) / len(blocks)

    def _tabulate(self, scale_error: float) -> NDArray:
        levels = p.LEVEL_STEP * np.arange(p.LEVELS)[:, None]
        clearness = levels - np.log1p(clear_w_m2(_ELEVATIONS_DEG) / self._pedestal_w_m2)  # its logarithm
        spread = np.hypot(np.interp(_ELEVATIONS_DEG, *p.CLEAR_SPREAD_BY_DEG), scale_error)

        def not_above(ceiling: float) -> NDArray:
            return _bell(np.maximum(clearness - ceiling, 0) / (p.CEILING_SPREADS * spread))

        clear = _bell(clearness / spread) / (_ROOT_TWO_PI * spread)
        cloudy = p.CLOUDY_DENSITY * _bell(np.minimum(clearness - p.CLOUDY_LOG_CLEARNESS, 0) / p.CLOUDY_SPREAD)
        is_lamplike = self._pedestal_w_m2 * np.expm1(levels) < p.MAX_NIGHT_LIGHT_W_M2
        otherwise = np.where(is_lamplike & (_ELEVATIONS_DEG < 0), p.NIGHT_LIGHT_CHANCE, p.ANY_LIGHT_CHANCE)
        steady = p.STEADY_CLEAR_SHARE * clear + (1 - p.STEADY_CLEAR_SHARE) * cloudy * not_above(0)
        broken = p.BROKEN_CLEAR_SHARE * clear + (1 - p.BROKEN_CLEAR_SHARE) * cloudy * not_above(
            p.BROKEN_CEILING
        )
        return np.log(np.array([steady, broken, not_above(p.END_CEILING)]) + otherwise)


def _bell(deviations: NDArray) -> NDArray:
    return np.exp(-(deviations**2) / 2)


def _is_broken(w_m2: NDArray) -> NDArray[np.bool_]:
    """Whether the light around each block jumps about, as it does not under a clear sky."""
    bends = np.zeros(len(w_m2))
    bends[1:-1] = np.abs(np.diff(np.log(np.maximum(w_m2, 1)), 2))
    return scipy.ndimage.uniform_filter1d(np.nan_to_num(bends), p.BROKEN_WINDOW_BLOCKS) > p.BROKEN_BEND
