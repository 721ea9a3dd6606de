"""The dark offset, followed from night to night.

Light only ever adds to the signal, so a day's offset is the level of its darkest hours. Those are taken for
lit if they lie further above the calibration's offset than an ADC drifts, or if the signal drops at dawn or
jumps at dusk, as it does when a lamp is switched. Each day depends on itself and on earlier days only.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pyranometer.solar.position import sun_at
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S

# Offsets are in steps of the ADC, and uncertainties are expanded (k = 2).
MEASURED_STEPS = 0.5  # the chip is warmer by day than by night
UNMEASURED_STEPS = 3.0
MAX_RISE_STEPS = 8.0  # offsets of 12 to 19 codes have been measured, over all chips
MAX_UNKNOWN_RISE_STEPS = 200  # above a level that was never measured: the amplifier may be biased off ground
NIGHT_DEG = -6.0  # the end of civil twilight
NIGHTS_BEFORE_S = 21 * DAY_S  # a day's offset may come from nights as long ago as this

# The rest are guessed, and were tried on simulated lamps under real skies.
NOISE_V = 0.0025
MAX_DARK_V = 0.16
_MIN_NIGHT_SHARE = 0.15

_BLOCK_S = 1800
_BLOCKS = DAY_S // _BLOCK_S
_MIN_MINUTES = 20  # of a block
_SAME_STEPS = 0.6
_HARMLESS_STEPS = 0.4

_TWILIGHT_DEG = (-12.0, 3.0)
_BIN_DEG = 0.5
_BINS = round((_TWILIGHT_DEG[1] - _TWILIGHT_DEG[0]) / _BIN_DEG)
_CLOUD_SHARE = 0.3  # by which passing cloud may dim twilight
_SIGMAS = 4.0
_STACKED_DAYS = 7
_HELD_DAYS = NIGHTS_BEFORE_S // DAY_S - _STACKED_DAYS


@dataclass(frozen=True)
class Offsets:
    """For each record."""

    steps: NDArray[np.float64]
    uncertainty_steps: NDArray[np.float64]
    is_measured: NDArray[np.bool_]
    needs_earlier: bool  # some day would be better known with the nights before the first

    def of(self, rows: slice) -> "Offsets":
        return Offsets(
            self.steps[rows], self.uncertainty_steps[rows], self.is_measured[rows], self.needs_earlier
        )


def follow(
    ends_s: NDArray, signal_steps: NDArray, assumed_steps: NDArray, max_rise_steps: NDArray, station: Station
) -> Offsets:
    """The offset of each record, given in order.

    Args:
        assumed_steps: Each record's offset by its calibration, which stands where no night tells.
        max_rise_steps: How far above that a night may lie, and be believed.
    """
    solar_s = ends_s - 1 + station.solar_offset_s
    day = solar_s // DAY_S - solar_s[0] // DAY_S
    days = int(day[-1]) + 1
    elevation_deg = _elevation_deg(ends_s, station)
    block = day * _BLOCKS + solar_s % DAY_S // _BLOCK_S
    night = elevation_deg < NIGHT_DEG
    level = _darkest_level(block[night], signal_steps[night], days)

    last = np.minimum(np.searchsorted(day, np.arange(days), side="right") - 1, len(day) - 1)
    rise = level - assumed_steps[last]
    is_dark = rise <= max_rise_steps[last]
    suspect = is_dark & (rise > _HARMLESS_STEPS)
    if suspect.any():
        noise_steps = _noise_steps(day[night], signal_steps[night], days)
        sums, counts = _twilights(block // (_BLOCKS // 2), elevation_deg, signal_steps - level[day], days)
        for index in np.flatnonzero(suspect).tolist():
            is_dark[index] = not _is_switched(index, level, sums, counts, noise_steps[index])

    source = _sources(level, is_dark)
    age_days = (np.arange(days) - source)[day]
    is_measured = age_days <= _HELD_DAYS
    steps = np.where(is_measured, level[np.maximum(source, 0)][day], assumed_steps)
    return Offsets(
        np.fmin(steps, level[day]),  # even a lit night sets an upper limit
        np.interp(age_days, (0, _HELD_DAYS + 1), (MEASURED_STEPS, UNMEASURED_STEPS)),
        is_measured,
        bool((suspect | ~is_dark)[np.unique(day)].any()),
    )


def level_without_site_v(signal_v: NDArray) -> float | None:
    """The dark level of a day or more of minutes whose nights are not known. None if they show no night."""
    lowest_v = signal_v[signal_v < np.quantile(signal_v, 0.02) + NOISE_V]
    has_night = len(signal_v) >= 1440 and len(lowest_v) > _MIN_NIGHT_SHARE * len(signal_v)
    return float(np.median(lowest_v)) if has_night and np.median(lowest_v) < MAX_DARK_V else None


def _sources(level: NDArray, is_dark: NDArray) -> NDArray[np.int64]:
    """The day whose night gives each day's offset, or one too long ago."""
    source = np.arange(len(level))
    for index in np.flatnonzero(~is_dark).tolist():
        # A faint lamp takes some nights to be noticed, so those as bright as this one are passed over.
        usable = is_dark[:index] & ~(level[:index] > level[index] - _SAME_STEPS)
        source[index] = np.flatnonzero(usable).max(initial=-_HELD_DAYS - 1)
    return source


def _elevation_deg(ends_s: NDArray, station: Station) -> NDArray[np.float64]:
    """From every tenth minute, which is exact to 0.01° near the horizon and saves most of the time."""
    grid_s = np.arange(ends_s[0] // 600 - 1, ends_s[-1] // 600 + 2) * 600
    sun = sun_at(grid_s, station.latitude_deg, station.longitude_deg)
    return np.interp(ends_s - 30, grid_s, sun.elevation_deg)


def _darkest_level(block: NDArray, signal_steps: NDArray, days: int) -> NDArray[np.float64]:
    """The mean of each day's half hours of night that are as dark as its darkest, or NaN."""
    counts = np.bincount(block, minlength=days * _BLOCKS).reshape(days, _BLOCKS)
    sums = np.bincount(block, signal_steps, days * _BLOCKS).reshape(days, _BLOCKS)
    means = np.where(counts >= _MIN_MINUTES, sums / np.maximum(counts, 1), np.inf)
    darkest = np.isfinite(means) & (means <= means.min(axis=1, keepdims=True) + _SAME_STEPS)
    minutes = (counts * darkest).sum(axis=1)
    return np.where(minutes > 0, (sums * darkest).sum(axis=1) / np.maximum(minutes, 1), np.nan)


def _noise_steps(day: NDArray, signal_steps: NDArray, days: int) -> NDArray[np.float64]:
    """The standard deviation of a minute in each night, from the changes between neighbours."""
    same_day = np.diff(day) == 0
    changes = np.minimum(np.abs(np.diff(signal_steps)), 3)[same_day]
    counts = np.bincount(day[1:][same_day], minlength=days)
    mean_change = np.bincount(day[1:][same_day], changes, days) / np.maximum(counts, 1)
    return np.maximum(mean_change * np.sqrt(np.pi) / 2, 0.1)


def _twilights(
    half_day: NDArray, elevation_deg: NDArray, above_steps: NDArray, days: int
) -> tuple[NDArray, NDArray]:
    """Sums and counts of the signal above the night's level: by day, dawn or dusk, and the sun's height."""
    place = np.floor((elevation_deg - _TWILIGHT_DEG[0]) / _BIN_DEG).astype(int)
    twilight = (place >= 0) & (place < _BINS) & np.isfinite(above_steps)
    cell = (half_day * _BINS + place)[twilight]
    counts = np.bincount(cell, minlength=2 * days * _BINS).reshape(days, 2, _BINS)
    sums = np.bincount(cell, above_steps[twilight], 2 * days * _BINS).reshape(days, 2, _BINS)
    # A lamp that burns for only part of the night is not in the night's level, so there, only a dip counts.
    deep = slice(round((NIGHT_DEG - _TWILIGHT_DEG[0]) / _BIN_DEG))
    is_at_level = sums[..., deep].sum(axis=2, keepdims=True) <= _SAME_STEPS * counts[..., deep].sum(
        axis=2, keepdims=True
    )
    return np.where(is_at_level, sums, np.minimum(sums, 0)), counts


def _is_switched(index: int, level: NDArray, sums: NDArray, counts: NDArray, noise_steps: float) -> bool:
    """Whether a twilight grows darker as the sun climbs, on this day or on it and the like days before it."""
    week = np.arange(max(index - _STACKED_DAYS + 1, 0), index + 1)
    alike = week[np.abs(level[week] - level[index]) <= _SAME_STEPS]
    for days, halves in product(([index], alike), ([0], [1], [0, 1])):
        rows = np.ix_(days, halves)
        if _drops(sums[rows].sum(axis=(0, 1)), counts[rows].sum(axis=(0, 1)), noise_steps):
            return True
    return False


def _drops(sums: NDArray, counts: NDArray, noise_steps: float) -> bool:
    """`sums` and `counts` are of the signal above the night's level, by the sun's height."""
    for width in (1, 2, 4):
        window = np.ones(width)
        minutes = np.convolve(counts, window, "valid")
        means = np.where(minutes > 0, np.convolve(sums, window, "valid") / np.maximum(minutes, 1), np.nan)
        variances = noise_steps**2 / np.maximum(minutes, 1)
        if (means < -_SIGMAS * np.sqrt(variances) - _HARMLESS_STEPS / 2).any():
            return True
        for apart in (width, width + 1):  # the switch may fall within a bin
            lower, higher = means[:-apart], means[apart:]
            allowed = _SIGMAS * np.sqrt(variances[:-apart] + variances[apart:]) + _CLOUD_SHARE * np.abs(
                higher
            )
            if (lower - higher > allowed).any():
                return True
    return False
