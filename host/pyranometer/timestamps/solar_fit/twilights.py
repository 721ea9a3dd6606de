"""Dawns and dusks, each with the height of the sun that its ramp of light implies.

A fixed threshold is passed half an hour late on a dark winter morning. The ramp's shape is the same under
any cloud, and a lamp, which comes on at once, does not have it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyranometer.times import DAY_S
from pyranometer.timestamps.solar_fit import parameters as p
from pyranometer.timestamps.solar_fit.almanac import Almanac, clear_w_m2
from pyranometer.timestamps.solar_fit.light import Accuracy, Light

_ELEVATIONS_DEG = np.arange(*p.RAMP_ELEVATIONS_DEG)
_LOG_CLEARNESS = np.arange(*p.RAMP_LOG_CLEARNESS)


@dataclass(frozen=True)
class Twilights:
    """A run's dawns and dusks, in order."""

    uptimes_s: NDArray[np.float64]
    is_dawn: NDArray[np.bool_]
    elevations_deg: NDArray[np.float64]  # of the sun at those moments
    errors_deg: NDArray[np.float64]  # one standard deviation

    def __len__(self) -> int:
        return len(self.uptimes_s)

    @property
    def has_both(self) -> bool:
        return bool(self.is_dawn.any() and not self.is_dawn.all())

    def only(self, wanted: NDArray) -> "Twilights":
        return Twilights(
            self.uptimes_s[wanted], self.is_dawn[wanted], self.elevations_deg[wanted], self.errors_deg[wanted]
        )


def find_twilights(light: Light, accuracy: Accuracy, rough_start_s: float, almanac: Almanac) -> Twilights:
    """`rough_start_s` is the run's Unix time to within weeks, which tells how fast the sun rises."""
    found = []
    for is_dawn in (True, False):
        # A dusk is a dawn backwards.
        order = slice(None, None, 1 if is_dawn else -1)
        middles_s = light.middles_s[order]
        for first_lit, ramp_w_m2 in _ramps(light.w_m2[order], light.is_night[order], accuracy):
            noon_s = almanac.noon_s(rough_start_s + middles_s[first_lit])
            morning_deg = almanac.elevation_deg(noon_s + np.arange(-DAY_S / 2, 1, p.BLOCK_S))
            if fitted := _fit_ramp(ramp_w_m2, morning_deg, accuracy):
                found.append((middles_s[first_lit], is_dawn, *fitted))
    uptimes_s, dawns, elevations_deg, errors_deg = np.array(sorted(found)).reshape(-1, 4).T
    twilights = Twilights(uptimes_s, dawns.astype(bool), elevations_deg, errors_deg)
    # One with an odd shape can support another, but cannot stand alone.
    return twilights if len(twilights) > 1 else twilights.only(errors_deg < p.ODD_ERROR_DEG)


def _ramps(w_m2: NDArray, is_night: NDArray, accuracy: Accuracy) -> Iterator[tuple[int, NDArray]]:
    """The first of three lit blocks after each night, and the light around it."""
    threshold_w_m2 = max(p.FIRST_LIGHT_W_M2, p.FIRST_LIGHT_NOISES * accuracy.noise_w_m2)
    earliest, latest = (p.NIGHT_BLOCKS + blocks for blocks in p.ONSET_BLOCKS)
    for night_end in _night_ends(w_m2, is_night, threshold_w_m2):
        lit_w_m2 = _above_night(w_m2, is_night, night_end, threshold_w_m2)
        is_lit = lit_w_m2[earliest:latest] > threshold_w_m2
        stays_lit = is_lit[:-2] & is_lit[1:-1] & is_lit[2:]
        if not stays_lit.any():
            continue
        first_lit = earliest + int(np.argmax(stays_lit))
        highest_w_m2 = np.nanmax(lit_w_m2[first_lit : first_lit + p.GROWTH_BLOCKS])
        if highest_w_m2 > p.MIN_GROWTH * lit_w_m2[first_lit + 1]:
            ramp_w_m2 = lit_w_m2[first_lit - p.RAMP_BLOCKS_BEFORE : first_lit + p.RAMP_BLOCKS_AFTER]
            yield night_end - p.NIGHT_BLOCKS + first_lit, ramp_w_m2


def _night_ends(w_m2: NDArray, is_night: NDArray, threshold_w_m2: float) -> Iterator[int]:
    """The blocks that follow a night, and begin hours of light."""
    begins_in_the_dark = len(w_m2) > 0 and w_m2[0] < threshold_w_m2
    for end in np.flatnonzero(np.append(begins_in_the_dark, is_night[:-1]) & ~is_night).tolist():
        # A dull afternoon can pass for a lamp, but not for long.
        was_long = is_night[max(end - p.MIN_LIT_NIGHT_BLOCKS, 0) : end].all()
        is_real = end == 0 or w_m2[end - 1] < p.DARK_THRESHOLDS * threshold_w_m2 or was_long
        if is_real and not is_night[end : end + p.MIN_DAY_BLOCKS].any():
            yield end


def _above_night(w_m2: NDArray, is_night: NDArray, night_end: int, threshold_w_m2: float) -> NDArray:
    """The hours on either side of a night's end. What is outside the run, or under another lamp, is NaN."""
    blocks = np.arange(night_end - p.NIGHT_BLOCKS, night_end + p.MIN_DAY_BLOCKS)
    around_w_m2 = np.where((blocks >= 0) & (blocks < len(w_m2)), w_m2.take(blocks, mode="clip"), np.nan)
    if night_end == 0:
        return around_w_m2
    night_w_m2, after_w_m2 = around_w_m2[: p.NIGHT_BLOCKS], around_w_m2[p.NIGHT_BLOCKS :]
    night_w_m2[~is_night.take(blocks[: p.NIGHT_BLOCKS], mode="clip")] = np.nan
    last_w_m2 = np.nanquantile(night_w_m2[-p.LAST_LEVEL_BLOCKS :], 0.5, method="lower")
    lamp_is_off = after_w_m2[: p.LAMP_OFF_BLOCKS] < last_w_m2 - threshold_w_m2
    if lamp_is_off.any():  # before dawn, or as it breaks
        around_w_m2[: p.NIGHT_BLOCKS + np.nanargmin(after_w_m2[: p.LAMP_OFF_BLOCKS])] = np.nan
        return around_w_m2
    night_w_m2[np.abs(night_w_m2 - last_w_m2) > p.LAST_LEVEL_THRESHOLDS * threshold_w_m2] = np.nan
    levels_w_m2 = night_w_m2[np.isfinite(night_w_m2)]
    # The night's last hour may already hold faint light.
    return around_w_m2 - np.median(levels_w_m2[: max(len(levels_w_m2) - p.GLOW_BLOCKS, p.MIN_LEVEL_BLOCKS)])


def _fit_ramp(ramp_w_m2: NDArray, morning_deg: NDArray, accuracy: Accuracy) -> tuple[float, float] | None:
    """The sun's elevation at a ramp's first lit block, and its error. None if no dawn looks like that.

    Every elevation is tried with every clearness, which may itself wander along the ramp.
    `morning_deg` is the sun's path from midnight to noon, a block apart.
    """
    blocks = np.flatnonzero(np.isfinite(ramp_w_m2)) - p.RAMP_BLOCKS_BEFORE
    elevations_deg = _ELEVATIONS_DEG[(morning_deg[0] < _ELEVATIONS_DEG) & (morning_deg[-1] > _ELEVATIONS_DEG)]
    if (blocks >= 0).sum() < p.MIN_RAMP_BLOCKS_AFTER or len(elevations_deg) < p.MIN_RAMP_ELEVATIONS:
        return None
    steps = np.arange(len(morning_deg))
    paths_deg = np.interp(np.interp(elevations_deg, morning_deg, steps)[:, None] + blocks, steps, morning_deg)
    log_clearness = _LOG_CLEARNESS[:, None, None]
    # Cloud takes the direct beam first, which counts for more as the sun climbs.
    beam_share = np.clip(paths_deg / p.FULL_BEAM_DEG, 0, 1)
    lost_beam = p.BEAM_LOSS * np.clip(log_clearness, p.BEAM_GONE_LOG_CLEARNESS, 0) * beam_share
    expected_w_m2 = np.exp(log_clearness + lost_beam) * clear_w_m2(paths_deg)

    # Cloud multiplies and noise adds, so logarithms are taken above a pedestal of noise.
    noise_w_m2 = np.hypot(accuracy.noise_w_m2, p.MIN_RAMP_NOISE_W_M2)
    lit_w_m2 = np.maximum(ramp_w_m2[blocks + p.RAMP_BLOCKS_BEFORE], p.RAMP_FLOOR_NOISES * noise_w_m2)
    pedestal_w_m2 = p.RAMP_PEDESTAL_NOISES * noise_w_m2
    errors = np.log((lit_w_m2 + pedestal_w_m2) / (expected_w_m2 + pedestal_w_m2))
    lit_share = np.maximum(lit_w_m2, 0) / (lit_w_m2 + pedestal_w_m2)
    cloud = p.CLOUD_SPREAD**2 * np.exp(-np.abs(blocks[:, None] - blocks) / p.CLOUD_MEMORY_BLOCKS)
    noise = (noise_w_m2 / (lit_w_m2 + pedestal_w_m2)) ** 2
    covariance = np.outer(lit_share, lit_share) * cloud + np.diag(noise + p.SHAPE_SPREAD**2)
    misfits = ((errors @ np.linalg.inv(covariance)) * errors).sum(axis=2)
    if misfits.min() > p.MAX_MISFIT * len(blocks):
        return None

    freedom = p.RAMP_DEGREES_OF_FREEDOM
    likelihoods = (1 + misfits / freedom) ** (-(freedom + len(blocks)) / 2)
    weights = _clearness_prior(accuracy.scale_error) @ likelihoods
    mean_deg = np.average(elevations_deg, weights=weights)
    error_deg = np.sqrt(np.average((elevations_deg - mean_deg) ** 2, weights=weights) + p.MIN_ERROR_DEG**2)
    is_odd = misfits.min() > p.ODD_MISFIT * len(blocks)
    return float(mean_deg), max(float(error_deg), p.ODD_ERROR_DEG * is_odd)


def _clearness_prior(scale_error: float) -> NDArray:
    """Seldom much above a clear sky's, often a third of it, and behind a window far less."""
    too_bright = np.maximum(_LOG_CLEARNESS, 0) / np.hypot(p.TOO_BRIGHT_SPREAD, scale_error)
    dim = np.minimum(_LOG_CLEARNESS - p.DIM_TWILIGHT_LOG_CLEARNESS, 0) / p.DIM_TWILIGHT_SPREAD
    return np.exp(-(too_bright**2) / 2) * (np.exp(-(dim**2) / 2) + p.BEHIND_A_WINDOW_CHANCE)
