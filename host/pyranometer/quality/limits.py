"""Tests of single records. Each returns a mask that is True where it fails, and alters nothing."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pyranometer.solar.minutes import rolling_mean, rolling_mean_and_spread, spells
from pyranometer.solar.position import Sun, sun_at
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class BsrnLimits:
    """min_w_m2 ≤ G ≤ factor · S · cos(z)^1.2 + margin_w_m2, where S is the extraterrestrial irradiance.

    Published: C. N. Long and Y. Shi (2008), The Open Atmospheric Science Journal 2, 23-37.
    """

    min_w_m2: float
    factor: float
    margin_w_m2: float

    def are_broken_by(self, ghi_w_m2: NDArray, sun: Sun) -> Mask:
        height = np.power(sun.cos_zenith, 1.2, out=np.zeros(len(ghi_w_m2)), where=sun.cos_zenith > 0)
        max_w_m2 = self.factor * sun.normal_w_m2 * height + self.margin_w_m2
        return (ghi_w_m2 < self.min_w_m2) | (ghi_w_m2 > max_w_m2)


PHYSICALLY_POSSIBLE = BsrnLimits(min_w_m2=-4, factor=1.5, margin_w_m2=100)
EXTREMELY_RARE = BsrnLimits(min_w_m2=-2, factor=1.2, margin_w_m2=50)

SUNSET_COS_ZENITH = float(np.sin(np.radians(-0.833)))  # the almanac's: refraction and the sun's radius

FINE_STEP_S = 120  # longer steps average the noise away

# Darkness. Tuned: one real minute in 2,000 was as dark, and a whole hour of a squall at Navrongo read 1 W/m².
DARK_W_M2, COARSE_DARK_W_M2 = 2.0, 0.5
HIGH_SUN_COS_ZENITH = float(np.sin(np.radians(10)))
_SAME_READING_W_M2 = 1.0  # guessed

# A stuck signal. All guessed.
STUCK_S = 2 * 3600
STUCK_COS_ZENITH = float(np.sin(np.radians(5)))
MIN_SUN_SPREAD = 0.002  # of cos z: around a polar noon the sun hardly moves
MAX_SPREAD_OVER_NOISE = 1.25
MAX_NOISE_W_M2, MAX_COARSE_NOISE_W_M2 = 3.0, 0.3  # in fine steps, and in longer ones
DEAD_W_M2 = 1.5
_ROUNDING_W_M2 = 0.01
_BEYOND_ANY_SKY_W_M2 = 3000  # larger values would spoil running sums

# A flat top. All guessed.
MIN_CLIPPED_S = 1800
MIN_CEILING_W_M2 = 50
CEILING_SHARE, CEILING_NOISE_W_M2 = 0.998, 0.3  # how near to the day's maximum a clipped record is
FLAT_CEILING_SHARE = 0.98  # likewise, where the signal is stuck too
MAX_DAWN_SHARE = 0.7  # of the ceiling: a day that never rose to it is stuck, not clipped
MAX_SUN_RATIO = 0.96  # of the lowest cos z at the ceiling to the highest
_MIN_RECORDS = 4  # that are stuck or clipped


class Quality(IntEnum):
    GOOD = 0
    NIGHT = 1  # counts as zero
    SHORT = 2  # of samples; used
    RARE = 3  # used
    UNCHECKED = 4  # undated, so not used
    SATURATED = 5  # used, as the least that there was
    IMPOSSIBLE = 6  # this and the rest are not used
    STUCK = 7
    DEAD = 8
    INDOORS = 9
    MARKED = 10


def assess(
    ends_s: NDArray, step_s: int, ghi_w_m2: NDArray, given: NDArray, station: Station
) -> NDArray[np.int8]:
    """The quality of each interval. `given` is what is already known of it, such as the board's flags."""
    sun, lowest_cos_zenith = _sun_within(ends_s, step_s, station)
    quality = given.astype(np.int8)
    day = (ends_s - step_s // 2 + station.solar_offset_s) // DAY_S
    flat = is_stuck(ends_s, step_s, ghi_w_m2, sun)
    clipped = is_clipped(day, step_s, ghi_w_m2, sun, flat)
    rare = EXTREMELY_RARE.are_broken_by(ghi_w_m2, sun)
    # A signal that stays at its top as the sun sets has jammed there, and is no sign of a bright sky.
    jammed = np.isin(day, day[clipped & flat & rare])
    for level, mask in (
        (Quality.RARE, rare),
        (Quality.SATURATED, clipped),
        (Quality.IMPOSSIBLE, PHYSICALLY_POSSIBLE.are_broken_by(ghi_w_m2, sun)),
        (Quality.IMPOSSIBLE, rare & (given == Quality.SATURATED)),
        (Quality.STUCK, flat & (jammed | ~clipped)),
        (Quality.DEAD, flat & (ghi_w_m2 < DEAD_W_M2)),
        (Quality.DEAD, is_dark(step_s, ghi_w_m2, lowest_cos_zenith)),
    ):
        quality[mask & (quality < level)] = level
    quality[(sun.cos_zenith < SUNSET_COS_ZENITH) & (quality != Quality.MARKED)] = Quality.NIGHT
    return quality


def usable_w_m2(ghi_w_m2: NDArray, quality: NDArray) -> NDArray[np.float64]:
    """What goes into means: zero at night, never negative, and NaN where a check failed."""
    light_w_m2 = np.where(quality == Quality.NIGHT, 0.0, np.maximum(ghi_w_m2, 0))
    return np.where((quality <= Quality.RARE) | (quality == Quality.SATURATED), light_w_m2, np.nan)


def is_dark(step_s: int, ghi_w_m2: NDArray, lowest_cos_zenith: NDArray) -> Mask:
    """Darkness under a high sun: about zero, or the same reading below zero twice in a row.

    No cloud is that thick, so it is a loose wire or a logger's mark for missing data.
    """
    repeats = np.abs(np.diff(ghi_w_m2)) < _SAME_READING_W_M2
    is_repeated = np.append(repeats, False) | np.append(False, repeats)
    dark_w_m2 = DARK_W_M2 if step_s <= FINE_STEP_S else COARSE_DARK_W_M2
    is_zero = (ghi_w_m2 < dark_w_m2) & ((ghi_w_m2 > -DARK_W_M2) | is_repeated)
    return is_zero & (lowest_cos_zenith > HIGH_SUN_COS_ZENITH)


def is_stuck(ends_s: NDArray, step_s: int, ghi_w_m2: NDArray, sun: Sun) -> Mask:
    """Two hours of daylight over which the signal varies by no more than noise, though the sun moves."""
    size = max(STUCK_S // step_s, _MIN_RECORDS)
    stuck = np.zeros(len(ends_s), dtype=bool)
    up = np.flatnonzero(sun.cos_zenith > STUCK_COS_ZENITH)
    if len(up) < size:
        return stuck
    light_w_m2 = np.clip(ghi_w_m2[up], -_BEYOND_ANY_SKY_W_M2, _BEYOND_ANY_SKY_W_M2)
    level_w_m2, spread_w_m2 = rolling_mean_and_spread(light_w_m2, size)
    # Noise changes wholly from one value to the next, and any real sky changes more slowly than that.
    noise_w_m2 = np.sqrt(np.maximum(rolling_mean(np.diff(light_w_m2) ** 2, size - 1), 0) / 2)
    max_noise_w_m2 = MAX_NOISE_W_M2 if step_s <= FINE_STEP_S else MAX_COARSE_NOISE_W_M2
    allowed_w_m2 = np.minimum(MAX_SPREAD_OVER_NOISE * noise_w_m2, max_noise_w_m2) + _ROUNDING_W_M2
    is_flat = (spread_w_m2 <= allowed_w_m2) | ((level_w_m2 < DEAD_W_M2 / 2) & (spread_w_m2 < DEAD_W_M2 / 2))
    sun_moves = rolling_mean_and_spread(sun.cos_zenith[up], size)[1] > MIN_SUN_SPREAD
    firsts, lasts = up[: len(up) - size + 1], up[size - 1 :]
    unbroken = (lasts - firsts == size - 1) & (ends_s[lasts] - ends_s[firsts] < 1.1 * size * step_s)
    found = is_flat & sun_moves & unbroken
    for first, stop in zip(*spells(found), strict=True):
        stuck[up[first : stop + size - 1]] = True
    return stuck


def is_clipped(day: NDArray, step_s: int, ghi_w_m2: NDArray, sun: Sun, flat: Mask) -> Mask:
    """A day that rises to a flat top: half an hour at its maximum, under suns of quite different heights."""
    is_first = np.diff(day, prepend=day[0] - 1) != 0
    firsts, which = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    up = sun.cos_zenith > 0
    daylight_w_m2 = np.where(up, ghi_w_m2, np.nan)
    top_w_m2 = np.fmax.reduceat(daylight_w_m2, firsts)
    rises = (np.fmin.reduceat(daylight_w_m2, firsts) < MAX_DAWN_SHARE * top_w_m2) & (
        top_w_m2 > MIN_CEILING_W_M2
    )
    at_top = (ghi_w_m2 >= (CEILING_SHARE * top_w_m2 - CEILING_NOISE_W_M2)[which]) & up
    heights = np.where(at_top, sun.cos_zenith, np.nan)
    is_long = np.add.reduceat(at_top, firsts) >= max(MIN_CLIPPED_S // step_s, _MIN_RECORDS)
    lasting = is_long & (
        np.fmin.reduceat(heights, firsts) < MAX_SUN_RATIO * np.fmax.reduceat(heights, firsts)
    )
    return rises[which] & (
        (at_top & lasting[which]) | (flat & (ghi_w_m2 > FLAT_CEILING_SHARE * top_w_m2[which]))
    )


def _sun_within(ends_s: NDArray, step_s: int, station: Station) -> tuple[Sun, NDArray[np.float64]]:
    """The sun at its highest in each interval, and its lowest cos z. A minute is judged by its middle."""
    place = station.latitude_deg, station.longitude_deg
    if step_s <= 60:
        sun = sun_at(ends_s - step_s / 2, *place)
        return sun, sun.cos_zenith
    sun = sun_at(ends_s[:, None] - step_s * np.array([0, 0.5, 1]), *place)
    return Sun(sun.cos_zenith.max(axis=1), sun.normal_w_m2[:, 1]), sun.cos_zenith.min(axis=1)
