"""Quality checks. Each returns a mask that is True where the check fails, and alters nothing."""

from enum import IntEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.solar.position import Sun, sun_at
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S

Mask = NDArray[np.bool_]

SUNSET_COS_ZENITH = float(np.sin(np.radians(-0.833)))
_WELL_UP_COS_ZENITH = float(np.sin(np.radians(5)))
_STUCK_S = 2 * 3600
_DEAD_W_M2 = 1.5


class Quality(IntEnum):
    GOOD = 0
    NIGHT = 1  # counts as zero
    SHORT = 2  # of samples; used
    RARE = 3  # used
    UNCHECKED = 4  # undated, so not used
    IMPOSSIBLE = 5  # this and the rest are not used
    SATURATED = 6
    STUCK = 7
    DEAD = 8
    MARKED = 9


def assess(
    ends_s: NDArray, step_s: int, ghi_w_m2: NDArray, given: NDArray, station: Station
) -> NDArray[np.int8]:
    """The quality of each interval. `given` is what is already known of it, such as the board's flags."""
    sun = _highest_sun(ends_s, step_s, station)
    quality = given.astype(np.int8)
    day = (ends_s - step_s // 2 + station.solar_offset_s) // DAY_S
    flat = is_stuck(ends_s, step_s, ghi_w_m2, sun)
    clipped = is_clipped(day, step_s, ghi_w_m2, sun, flat)
    for level, mask in (
        (Quality.RARE, is_outside(ghi_w_m2, sun, -2, 1.2, 50)),
        (Quality.IMPOSSIBLE, is_outside(ghi_w_m2, sun, -4, 1.5, 100)),
        (Quality.SATURATED, clipped),
        (Quality.STUCK, flat & ~clipped),
        (Quality.DEAD, flat & (ghi_w_m2 < _DEAD_W_M2)),
    ):
        quality[mask & (quality < level)] = level
    quality[(sun.cos_zenith < SUNSET_COS_ZENITH) & (quality != Quality.MARKED)] = Quality.NIGHT
    return quality


def usable_w_m2(ghi_w_m2: NDArray, quality: NDArray) -> NDArray[np.float64]:
    """What goes into means: zero at night, never negative, and NaN where a check failed."""
    light_w_m2 = np.where(quality == Quality.NIGHT, 0.0, np.maximum(ghi_w_m2, 0))
    return np.where(quality <= Quality.RARE, light_w_m2, np.nan)


def is_outside(ghi_w_m2: NDArray, sun: Sun, lowest_w_m2: float, factor: float, margin_w_m2: float) -> Mask:
    """The BSRN limits, of which there are two sets: "physically possible" and "extremely rare"."""
    highest_w_m2 = factor * sun.normal_w_m2 * np.maximum(sun.cos_zenith, 0) ** 1.2 + margin_w_m2
    return (ghi_w_m2 < lowest_w_m2) | (ghi_w_m2 > highest_w_m2)


def is_stuck(ends_s: NDArray, step_s: int, ghi_w_m2: NDArray, sun: Sun) -> Mask:
    """Two hours of daylight over which the signal varies by no more than noise, though the sun moves."""
    size = max(_STUCK_S // step_s, 4)
    if len(ends_s) < size:
        return np.zeros(len(ends_s), dtype=bool)
    daylight = pd.Series(np.where(sun.cos_zenith > _WELL_UP_COS_ZENITH, ghi_w_m2, np.nan))
    window = daylight.rolling(size)
    spread_w_m2, level_w_m2 = window.std().to_numpy(), window.mean().to_numpy()
    # Noise changes wholly from one value to the next, and any real sky changes more slowly than that.
    noise_w_m2 = np.sqrt((daylight.diff() ** 2).rolling(size - 1).mean().to_numpy() / 2)
    allowed_w_m2 = np.minimum(1.25 * noise_w_m2, 3 if step_s <= 120 else 0.3) + 1e-3
    sun_moves = pd.Series(sun.cos_zenith).rolling(size).std().to_numpy() > 0.002
    unbroken = pd.Series(ends_s).diff(size - 1).to_numpy() < 1.1 * size * step_s
    is_flat = (spread_w_m2 <= allowed_w_m2) | ((level_w_m2 < _DEAD_W_M2 / 2) & (spread_w_m2 < _DEAD_W_M2 / 2))
    window_ends = is_flat & sun_moves & unbroken
    return np.convolve(window_ends, np.ones(size))[size - 1 :] > 0 if window_ends.any() else window_ends


def is_clipped(day: NDArray, step_s: int, ghi_w_m2: NDArray, sun: Sun, flat: Mask) -> Mask:
    """A day that rises to a flat top: half an hour at its maximum, under suns of quite different heights."""
    daylight = pd.Series(np.where(sun.cos_zenith > 0, ghi_w_m2, np.nan)).groupby(day)
    top_w_m2 = daylight.transform("max").to_numpy()
    rises = (daylight.transform("min").to_numpy() < 0.7 * top_w_m2) & (top_w_m2 > 50)
    at_top = (ghi_w_m2 >= 0.998 * top_w_m2 - 0.3) & (sun.cos_zenith > 0)
    tops = pd.Series(sun.cos_zenith).where(at_top).groupby(day)
    lasting = (tops.transform("count") >= max(1800 // step_s, 4)) & (
        tops.transform("min") < 0.96 * tops.transform("max")
    )
    return rises & ((at_top & lasting.to_numpy()) | (flat & (ghi_w_m2 > 0.98 * top_w_m2)))


def _highest_sun(ends_s: NDArray, step_s: int, station: Station) -> Sun:
    """The sun at the middle of each interval, or for long ones at whichever end it stands higher."""
    place = station.latitude_deg, station.longitude_deg
    if step_s <= 60:
        return sun_at(ends_s - step_s / 2, *place)
    sun = sun_at(ends_s[:, None] - step_s * np.array([0, 0.5, 1]), *place)
    return Sun(sun.cos_zenith.max(axis=1), sun.normal_w_m2[:, 1])
