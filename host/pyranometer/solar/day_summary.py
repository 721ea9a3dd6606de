"""All that is kept of each day: its means, and the signs of a sensor's health."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.solar import sunshine
from pyranometer.solar.averages import daylight_coverage, fill_gaps
from pyranometer.solar.minutes import to_minutes
from pyranometer.solar.position import Sun, day_of_year, sun_at
from pyranometer.solar.quality import Quality, usable_w_m2
from pyranometer.solar.site import Station
from pyranometer.solar.twilight import find_edges, noon_offsets_s
from pyranometer.times import DAY_S

COUNTED = (Quality.RARE, Quality.IMPOSSIBLE, Quality.SATURATED, Quality.STUCK, Quality.DEAD, Quality.MARKED)

_MINUTES = 1440
_DARK_COS_ZENITH = -0.1
_NIGHT_LIGHT_W_M2 = 3


@dataclass(frozen=True)
class Source:
    """Sorted intervals from one board or one file."""

    ends_s: NDArray
    step_s: int
    ghi_w_m2: NDArray
    quality: NDArray


def summarise_days(
    sources: Sequence[Source], start_s: int, count: int, station: Station
) -> list[dict[str, Any]]:
    """A summary of each day with any daylight in the sources. Where they overlap, the first prevails."""
    usable, covered, raw, coarse = _merge(sources, start_s, count)
    middles_s = (start_s + 30 + 60 * np.arange(count * _MINUTES)).reshape(count, _MINUTES)
    sun = sun_at(middles_s, station.latitude_deg, station.longitude_deg)
    horizontal_w_m2 = sun.horizontal_w_m2
    sunny = sunshine.is_sunny(
        usable, sun.cos_zenith, day_of_year(middles_s[:, 720:721]), station.latitude_deg
    )
    flagged = {level: _flagged_minutes(sources, level, start_s, count) for level in COUNTED}
    offsets_min = _noon_offsets_min(sources, start_s, station)
    clear_indices = _clear_indices(np.where(coarse, np.nan, usable), sun)
    days = []
    for day in range(count):
        seen, up = np.isfinite(raw[day]), horizontal_w_m2[day] > 0
        if not ((seen & up).any() or (seen.any() and not up.any()) or flagged[Quality.MARKED][day]):
            continue
        filled_w_m2 = fill_gaps(usable[day], covered[day], horizontal_w_m2[day])
        sunshine_h = fill_gaps(sunny[day], covered[day], up.astype(float)).sum() / 60
        hours_known = np.where(up, covered[day], 1).reshape(24, 60).mean(axis=1) >= 0.5
        night_w_m2 = raw[day][seen & (sun.cos_zenith[day] < _DARK_COS_ZENITH)]
        days.append(
            {
                "day": day,
                "ghi_w_m2": filled_w_m2.mean(),
                "coverage": round(daylight_coverage(covered[day], horizontal_w_m2[day]), 6),
                "sunshine_h": np.nan if coarse[day].any() else sunshine_h,
                "hours_w_m2": np.where(hours_known, filled_w_m2.reshape(24, 60).mean(axis=1), np.nan)
                .round(1)
                .tolist(),
                "night_w_m2": np.median(night_w_m2) if len(night_w_m2) >= 60 else np.nan,
                "night_light_min": _lit_minutes(night_w_m2),
                "noon_offset_min": offsets_min.get(day, np.nan),
                "clear_index": clear_indices[day],
                **{f"{level.name.lower()}_min": minutes[day] for level, minutes in flagged.items()},
            }
        )
    return days


def _merge(sources: Sequence[Source], start_s: int, count: int) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """Days by minutes: usable values, their coverage, unmarked raw values, and where steps are long."""
    size = count * _MINUTES
    usable, covered, raw, coarse = (
        np.full(size, np.nan),
        np.zeros(size),
        np.full(size, np.nan),
        np.zeros(size, bool),
    )
    for source in sources:
        grid = (source.ends_s, source.step_s)
        means, shares = to_minutes(*grid, usable_w_m2(source.ghi_w_m2, source.quality), start_s, size)
        better = shares > covered + 1e-6
        usable[better], covered[better] = means[better], np.minimum(shares[better], 1)
        coarse[better] = source.step_s > sunshine.LONGEST_STEP_S
        unmarked = np.where(source.quality == Quality.MARKED, np.nan, source.ghi_w_m2)
        raw = np.where(np.isnan(raw), to_minutes(*grid, unmarked, start_s, size)[0], raw)
    shape = (count, _MINUTES)
    return usable.reshape(shape), covered.reshape(shape), raw.reshape(shape), coarse.reshape(shape)


def _lit_minutes(night_w_m2: NDArray) -> int:
    """Judged by quarter hours, as with a small Rf single minutes are that noisy."""
    quarters_w_m2 = night_w_m2[: len(night_w_m2) // 15 * 15].reshape(-1, 15).mean(axis=1)
    return 15 * int((quarters_w_m2 > _NIGHT_LIGHT_W_M2).sum())


def _flagged_minutes(sources: Sequence[Source], level: Quality, start_s: int, count: int) -> list[float]:
    minutes = np.zeros(count)
    for source in sources:
        days = (source.ends_s[source.quality == level] - 1 - start_s) // DAY_S
        minutes += np.bincount(days[(days >= 0) & (days < count)], minlength=count) * source.step_s / 60
    return minutes.tolist()


def _noon_offsets_min(sources: Sequence[Source], start_s: int, station: Station) -> dict[int, float]:
    offsets_min = {}
    for source in reversed(sources):
        kept = source.quality != Quality.MARKED
        edges = find_edges(source.ends_s[kept], source.step_s, source.ghi_w_m2[kept], 5)
        for middle_s, offset_s in zip(*noon_offsets_s(edges, station.longitude_deg), strict=True):
            # What the length of the steps could explain is not held against the clock.
            excess_s = np.copysign(max(abs(offset_s) - source.step_s / 4, 0), offset_s)
            offsets_min[int((middle_s - start_s) // DAY_S)] = float(excess_s / 60)
    return offsets_min


def _clear_indices(ghi_w_m2: NDArray, sun: Sun) -> list[float]:
    """Each day's output in smooth, bright spells near noon, as a share of a clear sky's, or NaN."""
    high = sun.cos_zenith > np.maximum(0.6 * sun.cos_zenith.max(axis=1, keepdims=True), 0.12)
    index = pd.DataFrame((ghi_w_m2 / np.where(high, sun.clear_sky_w_m2, np.nan)).T)
    clear = index[(index.rolling(11, center=True).std() < 0.01 * index) & (index > 0.5)]
    # Under a low sun, the glare of a nearby cloud can be as smooth as a clear sky, but not for as long.
    needed_min = np.where(sun.cos_zenith.max(axis=1) > 0.3, 10, 45)
    return clear.median().where(clear.count() >= needed_min).tolist()
