"""Shade: a time of day that is never sunny, next to one that is.

Cloud may favour some hours, as in a monsoon, but it thins out through the day. A shadow has an edge.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.quality.check import Minutes, Statistics, flag_days, row_quantiles
from pyranometer.quality.flag import Flag
from pyranometer.solar.minutes import spells

# Tuned on the stations of `real_stations.TUNING`.
BIN_MIN = 20
SUNNY_SHARE = 0.93  # the quantile of a month's days that stands for a sunny one
MIN_DAYS = 12
MIN_BINS = 9
MIN_CLEAR_W_M2 = 150
MIN_SUNNY_INDEX = 0.8
MAX_SHADED = 0.6  # of the index at the sunny times of day
MIN_UNSHADED = 0.85
MAX_EDGE_MIN = 40
MIN_SIGHTINGS = 5  # days on which the edge was seen
MIN_SIGHTED_SHARE = 0.8  # of the days with sun beside it
MAX_SHADED_IN_SUN = 0.5
MIN_LOSS_PCT = 1
ALLOWANCE = 1.4  # times the loss


def measure(minutes: Minutes) -> Statistics:
    """The per cent of the light that was lost to shade, and its mean solar hour.

    Shade comes and goes with the season, so each half of a month is tried if the whole shows none.
    """
    shape = (minutes.days, -1, BIN_MIN)
    light_w_m2, clear_w_m2 = (
        each.reshape(shape).mean(axis=2) for each in (minutes.ghi_w_m2, minutes.clear_w_m2)
    )
    edge_bins = (MAX_EDGE_MIN + minutes.step_s // 60) // BIN_MIN
    loss_pct, hour = np.zeros(minutes.days), np.full(minutes.days, np.nan)
    for part in (slice(None), slice(None, minutes.days // 2), slice(minutes.days // 2, None)):
        if not loss_pct[part].any():
            loss_pct[part], hour[part] = _shade(light_w_m2[part].T, clear_w_m2[part].T, edge_bins)
    return {"shadow_pct": loss_pct, "shadow_hour": hour}


def flags(days: pd.DataFrame) -> Iterator[Flag]:
    shaded = (days["shadow_pct"] > MIN_LOSS_PCT) & (days["coverage"] > 0) & days["is_on_time"]
    if shaded.any():
        yield from flag_days(
            days,
            shaded,
            kind="shadow",
            label="shadow",
            message=f"The sun never shines on the sensor around {days['shadow_hour'][shaded].median():.0f} h "
            "solar time {when}.",
            for_a_board="Look for what shades it then, and move it.",
            for_a_file="Something shaded the sensor that the file is from.",
            bias_pct=ALLOWANCE * days["shadow_pct"],
        )


def _shade(light_w_m2: NDArray, clear_w_m2: NDArray, edge_bins: int) -> tuple[float, float]:
    """The arrays are times of day by days."""
    index = light_w_m2 / np.where(clear_w_m2 > MIN_CLEAR_W_M2, clear_w_m2, np.nan)
    sunny = row_quantiles(index, SUNNY_SHARE, MIN_DAYS)
    if np.isfinite(sunny).sum() < MIN_BINS or (best := np.nanquantile(sunny, 0.85)) < MIN_SUNNY_INDEX:
        return 0.0, np.nan
    shaded = _shaded_bins(index / best, sunny / best, edge_bins)
    if not shaded.any():
        return 0.0, np.nan
    usual_index = np.nanmean(index[sunny >= MIN_UNSHADED * best])
    lost_w_m2 = np.nansum((usual_index - index[shaded]) * clear_w_m2[shaded])
    hour = (np.flatnonzero(shaded).mean() + 0.5) * BIN_MIN / 60
    return float(max(100 * lost_w_m2 / np.nansum(light_w_m2), 0)), float(hour)


def _shaded_bins(index: NDArray, sunny: NDArray, edge_bins: int) -> NDArray[np.bool_]:
    """Each dim stretch of the day that is in deep shade whenever there is full sun within `edge_bins`."""
    shaded = np.zeros(len(sunny), dtype=bool)
    for first, stop in zip(*spells(sunny < MIN_UNSHADED), strict=True):
        deep = first + np.flatnonzero(sunny[first:stop] < MAX_SHADED)
        if len(deep):
            around = index[max(deep[0] - edge_bins - 1, 0) : deep[-1] + edge_bins + 2]
            is_sunny = (around >= MIN_UNSHADED).any(axis=0) & np.isfinite(index[deep]).any(axis=0)
            sightings = np.sum(is_sunny & (index[deep] < MAX_SHADED_IN_SUN).any(axis=0))
            shaded[first:stop] = sightings >= max(MIN_SIGHTINGS, MIN_SIGHTED_SHARE * is_sunny.sum())
    return shaded
