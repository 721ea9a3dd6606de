"""Days that were kept as weather, though a sensor by a window would have seen nearly as much."""

from collections.abc import Iterator
from math import inf

import numpy as np
import pandas as pd

from pyranometer.quality.check import Minutes, Statistics, flag_days
from pyranometer.quality.flag import Flag

# Guessed.
MIN_CLEAR_SKY_INDEX = 0.1  # about that of the darkest real days
MIN_COVERAGE = 0.5
BIAS_PCT = 100


def measure(minutes: Minutes) -> Statistics:
    """Each day's measured light, as a share of a clear sky's in the same minutes."""
    clear_w_m2 = (minutes.clear_w_m2 * np.isfinite(minutes.ghi_w_m2)).sum(axis=1)
    return {"clear_sky_index": np.nansum(minutes.ghi_w_m2, axis=1) / np.where(clear_w_m2, clear_w_m2, np.nan)}


def flags(days: pd.DataFrame) -> Iterator[Flag]:
    # A sensor that reads low on every day is the level's business.
    brightest = days["best_ratio"].groupby(days.index.to_period("M")).transform("max").clip(upper=1)
    is_dark = (days["clear_sky_index"] < MIN_CLEAR_SKY_INDEX * brightest) & (days["coverage"] > MIN_COVERAGE)
    yield from flag_days(
        days,
        is_dark & days["is_on_time"] & ~days["is_vouched_for"],
        kind="very-dark",
        label="very dark",
        message="There is hardly more light than by a window {when}. That is taken for weather, and kept.",
        for_a_board="If the board was not in its place, leave the time out with `pyranometer mark`.",
        for_a_file="If the file's sensor was covered, leave the time out with `pyranometer mark`.",
        bias_pct=BIAS_PCT,
        max_bias_pct=inf,
        is_for_status=False,
    )
