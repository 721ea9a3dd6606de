"""Nights that are not zero. Night counts as zero in the means, but the same offset is in the days."""

from collections.abc import Iterator
from math import inf

import numpy as np
import pandas as pd

from pyranometer.quality.check import Minutes, Statistics, flag_days, row_quantiles
from pyranometer.quality.flag import Flag
from pyranometer.quality.limits import Quality

# All guessed.
DARK_COS_ZENITH = -0.1  # the end of civil twilight
MAX_NIGHT_W_M2 = 3
MIN_LIT_MIN = 60
MIN_BOARD_NIGHT_W_M2 = -3
MIN_FILE_NIGHT_W_M2 = -15  # a thermopile reads a little low at night by its nature
_DAYLIGHT_PCT = 50  # of a day, for which an offset counts
_BLOCK_MIN = 15  # with a small Rf, single minutes are too noisy


def measure(minutes: Minutes) -> Statistics:
    """Each night's median, and the minutes for which it was lit."""
    is_dark = (minutes.quality == Quality.NIGHT) & (minutes.sun.cos_zenith < DARK_COS_ZENITH)
    night_w_m2 = np.where(is_dark, minutes.raw_w_m2, np.nan)
    blocks_w_m2 = night_w_m2.reshape(minutes.days, -1, _BLOCK_MIN).mean(axis=2)
    return {
        "night_w_m2": row_quantiles(blocks_w_m2, 0.5, 4),
        "night_light_min": _BLOCK_MIN * (blocks_w_m2 > MAX_NIGHT_W_M2).sum(axis=1),
    }


def flags(days: pd.DataFrame) -> Iterator[Flag]:
    offset_pct = _DAYLIGHT_PCT * days["night_w_m2"].abs() / days["month_w_m2"].clip(lower=1)
    # A board's own dark offset is followed, with its uncertainty, where it is calibrated.
    offset_pct = offset_pct.mask(days["from_board"], 0)
    is_near_indoors = days["indoors_min"].rolling(3, center=True, min_periods=1).max() > 0
    yield from flag_days(
        days,
        (days["night_light_min"] >= MIN_LIT_MIN) & days["is_on_time"] & ~is_near_indoors,
        kind="night-light",
        label="light at night",
        message="There is light at night {when}.",
        for_a_board="Look for a lamp; otherwise the dark offset is too low, and days read high by as much.",
        for_a_file="Unless a lamp shone on its sensor, the file's zero is too high, "
        "and days read high by as much.",
        bias_pct=offset_pct,
        max_bias_pct=inf,
    )
    yield from flag_days(
        days,
        days["night_w_m2"] < np.where(days["from_board"], MIN_BOARD_NIGHT_W_M2, MIN_FILE_NIGHT_W_M2),
        kind="dark-offset",
        label="nights below zero",
        message="Nights read below zero {when}, so days read low by as much.",
        for_a_board="Calibrate again.",
        for_a_file="The file's zero is too low.",
        bias_pct=offset_pct,
    )
