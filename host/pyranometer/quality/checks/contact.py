"""A bad contact: the signal jumps between two steady levels, or holds at half of a clear sky for hours.

Cloud seldom does either, as it is ragged. A shadow jumps too, but at the same time on every sunny day.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.quality.check import Minutes, Statistics, flag_days
from pyranometer.quality.flag import Flag
from pyranometer.solar.minutes import MINUTES_A_DAY, rolling_mean_and_spread

# Tuned on the stations of `real_stations.TUNING`.
STEADY_S = 360  # on each side of a jump, with one record between
MAX_SPREAD = 0.025  # of a steady stretch, as a share of its mean
MIN_JUMP = 1.7
STEADY_HOURS = 3
MIN_STEADY_COS_ZENITH = 0.4
HALF = (0.42, 0.53)  # of the brightest hour of the days around
FULL_WITHIN_DAYS = 5
MIN_JUMPS, MIN_HALVED_DAYS, WITHIN_DAYS = 6, 3, 31
# Guessed.
MAX_STEP_S = 600  # longer means blur a jump, and make any sky look steady
MIN_RECORDS = 3  # in a steady stretch
MIN_COS_ZENITH = 0.17  # a sun 10° high
MIN_W_M2 = 20
MIN_CHANGE = 0.002  # over a stretch; the sun alone usually makes more
SHADOW_WITHIN_S = 600  # of the same time of day
MIN_SHADOW_JUMPS = 3
MIN_SHADOW_SHARE = 0.1  # of a month's jumps; where there are many, some fall together by chance
BIAS_PCT = 35  # nothing says for how much of the time the signal was low
MAX_BIAS_PCT = 7  # a fifth of a month's days


def measure(minutes: Minutes) -> Statistics:
    """Short steps show jumps. Long ones can show only steady hours, which smoothed minutes would feign."""
    unknown = np.full(minutes.days, np.nan)
    if minutes.step_s > MAX_STEP_S:
        return {"jumps": unknown, "lowest_steady_index": _lowest_steady_index(minutes)}
    return {"jumps": _jumps(minutes), "lowest_steady_index": unknown}


def flags(days: pd.DataFrame) -> Iterator[Flag]:
    # A signal that falls to half and stays there is the level's business.
    full = np.minimum(*_before_and_after(days["best_ratio"], FULL_WITHIN_DAYS, "max"))
    is_halved = (days["lowest_steady_index"] / full).between(*HALF)
    signs = days["jumps"].fillna(0) / MIN_JUMPS + is_halved / MIN_HALVED_DAYS
    # They show only in steady weather, so the days between them are as suspect.
    before, after = _before_and_after(signs, WITHIN_DAYS, "sum")
    is_among_signs = (before > 0) & (after > 0) & (before + after - signs > 0.99)
    yield from flag_days(
        days,
        is_among_signs & days["has_records"] & days["is_on_time"],
        kind="bad-contact",
        label="bad contact",
        message="The signal drops to about half and comes back, more cleanly than cloud does, {when}.",
        for_a_board="Look for a loose wire or a cracked joint. "
        "If you know when it was loose, leave that time out with `pyranometer mark`.",
        for_a_file="The sensor that the file is from probably had a loose wire.",
        bias_pct=BIAS_PCT,
        max_bias_pct=MAX_BIAS_PCT,
    )


def _jumps(minutes: Minutes) -> NDArray[np.float64]:
    """The number of jumps between two steady stretches on each day."""
    count = np.zeros(minutes.days)
    stride = max(minutes.step_s // 60, 1)
    size = max(STEADY_S // (60 * stride), MIN_RECORDS)
    is_lit = (minutes.sun.cos_zenith > MIN_COS_ZENITH) & (minutes.ghi_w_m2 > MIN_W_M2)
    places = np.flatnonzero(is_lit.ravel()[::stride]) * stride
    light_w_m2 = minutes.ghi_w_m2.ravel()[places]
    # Hourly means that are repeated over their minutes jump at each hour, and stand still between.
    if len(places) <= 2 * size or np.median(np.abs(light_w_m2[size:] / light_w_m2[:-size] - 1)) < MIN_CHANGE:
        return count
    steady = _steady_means(light_w_m2 / minutes.clear_w_m2.ravel()[places], size)
    change = steady[size + 1 :] / steady[: -size - 1]
    is_unbroken = places[2 * size :] - places[: -2 * size] == 2 * size * stride
    for is_jump in (change > MIN_JUMP, change < 1 / MIN_JUMP):
        is_jump &= is_unbroken
        is_first = is_jump & ~np.append(False, is_jump[:-1])
        day, minute = np.divmod(places[size:-size][is_first], MINUTES_A_DAY)
        count += np.bincount(day[~_recurs(minute)], minlength=minutes.days)
    return count


def _lowest_steady_index(minutes: Minutes) -> NDArray[np.float64]:
    """Each day's lowest share of a clear sky that held steady for `STEADY_HOURS`, or NaN."""
    is_lit = (minutes.sun.cos_zenith > MIN_STEADY_COS_ZENITH) & (minutes.ghi_w_m2 > MIN_W_M2)
    places, size = np.flatnonzero(is_lit), 60 * STEADY_HOURS
    lowest = np.full(minutes.days, np.nan)
    if len(places) >= size:
        steady = _steady_means(minutes.ghi_w_m2[is_lit] / minutes.clear_w_m2[is_lit], size)
        found = np.isfinite(steady) & (places[size - 1 :] - places[: 1 - size] < size)
        np.fmin.at(lowest, places[size - 1 :][found] // MINUTES_A_DAY, steady[found])
    return lowest


def _steady_means(index: NDArray, size: int) -> NDArray[np.float64]:
    mean, spread = rolling_mean_and_spread(index, size)
    return np.where(spread < MAX_SPREAD * mean, mean, np.nan)


def _before_and_after(values: pd.Series, days: int, how: str) -> tuple[pd.Series, pd.Series]:
    """Both take in the day itself."""
    before = values.rolling(days, min_periods=1).agg(how)
    after = values[::-1].rolling(days, min_periods=1).agg(how)[::-1]
    return before, after


def _recurs(minute_of_day: NDArray) -> NDArray[np.bool_]:
    apart_s = 60 * np.abs(minute_of_day[:, None] - minute_of_day)
    together = (apart_s <= SHADOW_WITHIN_S).sum(axis=1)
    return together >= max(MIN_SHADOW_JUMPS, MIN_SHADOW_SHARE * len(minute_of_day))
