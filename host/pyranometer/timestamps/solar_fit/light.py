"""A board's signal as rough irradiance, with its dark level, noise and scale taken from the signal itself.

So dating needs no calibration, and a wrong one cannot move a record.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # which loads ndimage only when a fit needs it
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pyranometer.times import DAY_S
from pyranometer.timestamps.solar_fit import parameters as p
from pyranometer.timestamps.solar_fit.almanac import Almanac, clear_w_m2
from pyranometer_firmware.codec import RECORD_S


@dataclass(frozen=True)
class RunSignal:
    """A run's records: the uptime at the end of each minute, and its mean."""

    ends_s: NDArray
    volts: NDArray


@dataclass(frozen=True)
class Light:
    """A run in blocks of five minutes. Those with too few records are NaN."""

    middles_s: NDArray[np.float64]  # of uptime
    w_m2: NDArray[np.float64]  # above the dark level
    is_night: NDArray[np.bool_]  # steady, and either dark or lit by a lamp
    brightness: float  # its highest block, as a share of a clear noon


@dataclass(frozen=True)
class Accuracy:
    """How far a `Light` can be relied on."""

    noise_w_m2: float  # of a block
    dark_error_w_m2: float
    scale_error: float  # relative


def read_light(
    signals: Sequence[RunSignal], rough_starts_s: Sequence[float], nominal_dark_v: float, almanac: Almanac
) -> tuple[list[Light], Accuracy] | None:
    """The light in successive runs of one circuit, or None if they hold nothing but noise.

    `rough_starts_s` are their Unix times to within weeks, which give the height of the noon sun.
    """
    blocks = [_blocks(signal) for signal in signals]
    # A NaN after each run keeps any window from spanning a cut.
    volts = np.concatenate([np.append(means_v, np.nan) for _, means_v in blocks])
    starts = np.cumsum([0, *(len(means_v) + 1 for _, means_v in blocks)])
    if np.isfinite(volts).sum() < p.LONG_CALM_BLOCKS:
        return None
    noise_v = _block_noise_v(np.concatenate([signal.volts for signal in signals]))
    if np.nanmax(volts) - np.nanmin(volts) < p.MIN_RANGE_NOISES * noise_v:
        return None
    rough_s = np.concatenate(
        [
            np.append(middles_s, 0) + start_s
            for (middles_s, _), start_s in zip(blocks, rough_starts_s, strict=True)
        ]
    )
    noon_w_m2 = clear_w_m2(np.maximum(almanac.noon_deg(rough_s), p.MIN_NOON_DEG))

    w_m2_per_v = _scale(volts - np.nanmin(volts), noon_w_m2)
    is_night, dark_v = _nights(volts, noise_v, w_m2_per_v, nominal_dark_v)
    w_m2_per_v = _scale(volts - dark_v, noon_w_m2)
    w_m2 = (volts - dark_v) * w_m2_per_v
    shares = np.nan_to_num(w_m2 / noon_w_m2)
    lights = []
    for (middles_s, _), first in zip(blocks, starts, strict=False):
        own = slice(first, first + len(middles_s))
        lights.append(Light(middles_s, w_m2[own], is_night[own], float(shares[own].max(initial=0))))
    # The brightest blocks are no clear noons if the few days were all overcast, or the amplifier clips.
    lit_blocks = (shares > p.LIT_BRIGHTNESS).sum()
    lit_days = lit_blocks * p.BLOCK_S / (DAY_S / 2)
    is_clipped = (volts > p.CLIPPED_LEVEL * np.nanmax(volts)).sum() > p.CLIPPED_SHARE * lit_blocks
    scale_error = np.clip(p.ONE_DAY_SCALE_ERROR / max(lit_days, 1e-9), p.CLIPPED_SCALE_ERROR * is_clipped, 1)
    dark_error_v = noise_v if is_night.any() else p.DARK_DRIFT_V / 2
    return lights, Accuracy(noise_v * w_m2_per_v, dark_error_v * w_m2_per_v, float(scale_error))


def _blocks(signal: RunSignal) -> tuple[NDArray, NDArray]:
    """The middle and the mean of each block."""
    middles_s = signal.ends_s - RECORD_S / 2
    block = ((middles_s - middles_s[:1]) // p.BLOCK_S).astype(np.int64)
    counts = np.bincount(block).astype(float)
    counts[counts < min(p.MIN_BLOCK_RECORDS, len(block))] = np.nan
    return (
        np.nan_to_num(np.bincount(block, middles_s) / counts),
        np.bincount(block, signal.volts) / counts,
    )


def _block_noise_v(volts: NDArray) -> float:
    """From the changes between the darkest minutes."""
    around_v = (volts[:-3] + volts[3:]) / 2  # chosen by their neighbours, so as not to choose quiet ones
    changes_v = np.abs(np.diff(volts)[1:-1])[around_v <= np.quantile(around_v, p.DARKEST_SHARE)]
    usual_v = changes_v[changes_v <= p.MAX_NOISE_MEDIANS * np.median(changes_v) + p.ADC_STEP_V / 2]
    minute_v = np.clip(np.sqrt(np.mean(usual_v**2) / 2), *p.MINUTE_NOISE_V)
    return float(minute_v / np.sqrt(p.BLOCK_S / RECORD_S))


def _scale(lit_v: NDArray, noon_w_m2: NDArray) -> float:
    """W/m² per volt, taking the brightest blocks for clear noons."""
    shares = lit_v / noon_w_m2
    by_day = shares[shares > p.DAYTIME_SHARE * np.nanmax(shares)]
    return float(p.TOP_BRIGHTNESS / np.quantile(by_day, p.TOP_QUANTILE))


def _nights(
    volts: NDArray, noise_v: float, w_m2_per_v: float, nominal_dark_v: float
) -> tuple[NDArray, NDArray]:
    """Which blocks are night, and the dark level at each. That drifts, so it is taken from nearby nights."""

    def margin_v(multiples: tuple[float, float]) -> float:
        return multiples[0] * noise_v + multiples[1] * p.NIGHT_WOBBLE_W_M2 / w_m2_per_v

    short_v = _calm_levels(volts, p.SHORT_CALM_BLOCKS, margin_v(p.SHORT_CALM_MARGIN))
    long_v = _calm_levels(volts, p.LONG_CALM_BLOCKS, margin_v(p.LONG_CALM_MARGIN))
    lowest_v, lamp_range_v = np.nanmin(volts), p.MAX_LAMP_W_M2 / w_m2_per_v
    has_nights = (
        short_v.min() < nominal_dark_v + p.DARK_DRIFT_V
        or long_v.min() < lowest_v + p.DARK_DRIFT_V
        or (long_v < lowest_v + lamp_range_v).sum() > p.NIGHTLY_LAMP_BLOCKS
    )
    if not has_nights:
        # A panel starts a board in dim light, so the dark level is not far below the lowest.
        guess_v = np.clip(nominal_dark_v, lowest_v - p.PANEL_STARTS_W_M2 / w_m2_per_v, lowest_v)
        return np.zeros(len(volts), dtype=bool), np.full(len(volts), guess_v)
    nearby_v = scipy.ndimage.minimum_filter1d(short_v, p.DARK_WINDOW_S // p.BLOCK_S, mode="nearest")
    is_dark_nearby = nearby_v < short_v.min() + p.DARK_DRIFT_V
    # The lowest of many noisy means lies below the truth.
    dark_v = np.where(is_dark_nearby, nearby_v, short_v.min()) + noise_v
    is_dark = short_v < dark_v + margin_v(p.SAME_LEVEL_MARGIN)

    is_lamp = (long_v > dark_v + margin_v(p.LAMP_MARGIN)) & (long_v < dark_v + lamp_range_v)
    if is_lamp.sum() > max(p.NIGHTLY_LAMP_BLOCKS, p.NIGHTLY_LAMP_SHARE * is_dark.sum()):
        # A lamp that shines every night is known by its level, even in a run that sees little of it.
        lamp_v = np.median((long_v - dark_v)[is_lamp])
        if lamp_v > p.NIGHTLY_LAMP_NOISES * noise_v:
            is_lamp |= np.abs(short_v - dark_v - lamp_v) < margin_v(p.SAME_LEVEL_MARGIN)
    return is_dark | is_lamp, dark_v


def _calm_levels(volts: NDArray, blocks: int, range_v: float) -> NDArray:
    """For each block, the lowest mean of a steady window that holds it, or infinity if none does."""
    windows = sliding_window_view(volts, blocks)
    means_v = np.where(np.ptp(windows, axis=1) <= range_v, windows.mean(axis=1), np.inf)
    return sliding_window_view(np.pad(means_v, blocks - 1, constant_values=np.inf), blocks).min(axis=1)
