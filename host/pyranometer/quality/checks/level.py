"""The sky's level: a sensor whose brightest hours stay far from a clear sky's reads wrongly by as much.

One statistic finds a wrong calibration or Rf, dirt, drift and a leaning pole. It cannot tell them apart, nor
from a long haze, so the message lists the causes that fit the dates. `solar.sky_level` defines the level.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import TypedDict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.quality.check import UNDO_IMPORT, Minutes, Statistics, flag_days
from pyranometer.quality.flag import Flag
from pyranometer.quality.limits import Quality
from pyranometer.solar import sky_level
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.minutes import spells

ALLOWS_GUESSED_TIMES = True

# Tuned on the stations of `real_stations.TUNING`, and wide enough for a harmattan: over so many days, a sound
# sensor's level stays within these limits.
WINDOW_DAYS = (5, 9, 14, 30, 91)
MIN_LEVELS = (0.52, 0.66, 0.82, 0.87, 0.90)
MAX_LEVELS = (1.25, 1.20, 1.16, 1.12, 1.09)
# Tuned likewise. Under a low noon sun, snow and cloud widen the limits by these powers.
NOON_COS_ZENITH = (0.4, 0.7)
MIN_LEVEL_POWERS = (2.0, 1.0)
MAX_LEVEL_POWERS = (3.5, 1.0)
MIN_HOURS = 30  # of high sun, in a window that is too dim
MIN_DEPARTURE = 0.03  # a fault that has been found is followed for as long as the level is this far out
MAX_SITE_ERROR = 0.03  # of the clear sky at one site; a sensor's own level is trusted so far
MARGIN_PCT = 4  # for the level's own error

# Guessed.
MIN_COS_ZENITH = 0.12
MIN_SHARE_OF_NOON = 0.7  # of its cos z, for an hour of a day whose sun stays low
MIN_IMPOSSIBLE_MIN = 180  # of a day; so many are no spikes, but a wrong scale
GUESSED_TIME_FACTOR = 1.2  # by which a guessed time of day may change an hour's ratio
MIN_GUESSED = 0.2  # of a day's daylight
MIN_FALL = 1.04
MIN_RATIO = 0.01
MAX_BIAS_PCT = 100
MAX_EXCESS_PCT = 18  # above which a month is doubtful

KINDS = ("scale", "decline", "sunless")


def measure(minutes: Minutes) -> Statistics:
    """Each day's `best_ratio` of an hour to the clear sky, and the `sun_hours` that it was the best of."""
    is_impossible = minutes.quality == Quality.IMPOSSIBLE
    is_wrong_scale = is_impossible & (is_impossible.sum(axis=1, keepdims=True) >= MIN_IMPOSSIBLE_MIN)
    light_w_m2 = np.where(is_wrong_scale, minutes.raw_w_m2, minutes.ghi_w_m2)
    is_up = minutes.sun.cos_zenith > 0
    hours = sky_level.hourly_ratios(
        ClearSky.at(minutes.station), minutes.middles_s[is_up] + 30, 60, light_w_m2[is_up], MIN_COS_ZENITH
    )
    rows, noon_cos_zenith = minutes.day_of(hours["middle_s"].to_numpy()), minutes.sun.cos_zenith.max(axis=1)
    min_cos_zenith = np.minimum(sky_level.MIN_COS_ZENITH, MIN_SHARE_OF_NOON * noon_cos_zenith[rows])
    is_high = hours["cos_zenith"].to_numpy() > min_cos_zenith
    best_ratio = np.full(minutes.days, np.nan)
    np.fmax.at(best_ratio, rows[is_high], hours["ratio"].to_numpy()[is_high])
    return {
        "best_ratio": best_ratio,
        "sun_hours": np.bincount(rows[is_high], minlength=minutes.days),
        "noon_cos_zenith": noon_cos_zenith,
    }


def watched(days: pd.DataFrame) -> pd.DataFrame:
    """The days of high sun that say something of a sensor's level, as `sky_level.level_of` takes them."""
    is_high = days["noon_cos_zenith"] > sky_level.MIN_COS_ZENITH
    days = days[is_high & days["best_ratio"].notna() & ~days["is_modelled"]]
    return pd.DataFrame({"ratio": days["best_ratio"], "hours": days["sun_hours"]})


def monthly_levels(days: pd.DataFrame) -> pd.DataFrame:
    """`level` and `bound_pct` of each month that has enough hours of high sun, by its first day."""
    seen = watched(days)
    found = {
        first: sky_level.level_of(month)
        for first, month in seen.groupby(seen.index.to_period("M").start_time)
    }
    rows = {first: (each.level, each.bound_pct) for first, each in found.items() if each}
    return pd.DataFrame(list(rows.values()), pd.DatetimeIndex(list(rows)), ["level", "bound_pct"])


def flags(days: pd.DataFrame) -> Iterator[Flag]:
    judged = days[days["has_records"] & ~days["is_modelled"]]
    # A wrong clock spoils a day's ratio, but a fault of the days around still holds on it.
    judged = judged.assign(best_ratio=judged["best_ratio"].where(judged["is_on_time"]))
    for _, setup in judged.groupby("setup", sort=False):
        for departure in _departures(setup):
            yield from _in_words(departure, setup, days)


@dataclass(frozen=True)
class _Departure:
    """Days on end on which a sensor read low, or high."""

    levels: pd.Series  # by date
    is_brief: bool  # only the shortest window shows it


def _departures(days: pd.DataFrame) -> Iterator[_Departure]:
    seen = days[days["best_ratio"].notna()]
    if seen.empty:
        return
    ratios = seen["best_ratio"] / sky_level.CLOUD_EDGE_FACTOR
    benefit_of_doubt = np.clip(1 / ratios, 1 / GUESSED_TIME_FACTOR, GUESSED_TIME_FACTOR)
    ratios = (ratios * benefit_of_doubt.where(seen["guessed"] > MIN_GUESSED, 1)).clip(lower=MIN_RATIO)
    site = np.clip(np.percentile(ratios, sky_level.PERCENTILE), 1 - MAX_SITE_ERROR, 1 + MAX_SITE_ERROR)
    # A day without a ratio is taken to be like the nearest that has one.
    nearest = seen.index.get_indexer(days.index, method="nearest")
    for sign in (-1, 1):
        by_window = np.array([_log_departures(seen, ratios, site, size, sign) for size in WINDOW_DAYS])
        by_window = by_window[:, nearest]
        by_window[0, days["is_vouched_for"].to_numpy() & (sign < 0)] = 0
        departures = by_window.max(axis=0)
        for first, stop in zip(*spells(departures > 0), strict=True):
            levels = pd.Series(np.exp(sign * departures[first:stop]), days.index[first:stop])
            yield _Departure(levels, is_brief=not by_window[1:, first:stop].any())


def _log_departures(seen: pd.DataFrame, ratios: pd.Series, site: float, size: int, sign: int) -> NDArray:
    """How far the level lies below 1 (`sign` -1) or above it, in each spell that breaks the limit; else 0."""
    found = np.zeros(len(ratios))
    if len(ratios) <= max((each for each in WINDOW_DAYS if each < size), default=0):
        return found
    size = min(size, len(ratios))
    # Cloud only ever dims, so a level that is too high needs no least number of hours.
    has_hours = seen["sun_hours"].rolling(size).sum() >= (MIN_HOURS if sign < 0 else 0)
    windows = ratios.rolling(size).quantile(sky_level.PERCENTILE / 100).where(has_hours)
    levels = _lowest_holding_each_day(windows, size)
    limits, powers = (MIN_LEVELS, MIN_LEVEL_POWERS) if sign < 0 else (MAX_LEVELS, MAX_LEVEL_POWERS)
    limit = abs(np.log(np.interp(np.log(size), np.log(WINDOW_DAYS), limits)))
    power = np.interp(seen["noon_cos_zenith"], NOON_COS_ZENITH, powers)
    from_model, from_site = sign * np.log(levels), sign * np.log(levels / site)
    departure = np.maximum(from_model, from_site)
    for first, stop in zip(*spells(from_site > max(MIN_DEPARTURE, limit / 4)), strict=True):
        if (departure > limit * power)[first:stop].any():
            found[first:stop] = departure[first:stop]
    return found


def _lowest_holding_each_day(windows: pd.Series, size: int) -> NDArray[np.float64]:
    """From a value at the last day of each window. Unlike a centred window, this keeps a step on its date."""
    return windows[::-1].rolling(size, min_periods=1).min()[::-1].to_numpy()


def _in_words(departure: _Departure, setup: pd.DataFrame, days: pd.DataFrame) -> Iterator[Flag]:
    levels = departure.levels
    bias_pct = (100 * (levels - 1).abs() + MARGIN_PCT).clip(upper=MAX_BIAS_PCT)
    if levels.iloc[0] > 1:
        text = _too_bright(levels.median())
    elif departure.is_brief:
        text = _sunless(levels.median())
    elif _has_fallen(setup["best_ratio"].dropna(), levels.index):
        text = _fallen(levels.quantile(0.25))
    else:
        text = _too_dim(levels.median())
    yield from flag_days(
        days,
        pd.Series(days.index.isin(levels.index), days.index),
        bias_pct=bias_pct,
        # A low level may be haze, so only the whole uncertainty makes its month doubtful.
        max_bias_pct=MAX_EXCESS_PCT if levels.iloc[0] > 1 else inf,
        **text,
    )


def _has_fallen(ratios: pd.Series, dates: pd.DatetimeIndex) -> bool:
    """Whether the sensor read higher before these dates, or in their first half, than in their last third."""
    within, share = ratios[dates[0] : dates[-1]], sky_level.PERCENTILE / 100
    early, late = within.iloc[: len(within) // 2], within.iloc[-len(within) // 3 :]
    return bool(ratios.index[0] < dates[0] or early.quantile(share) > MIN_FALL * late.quantile(share))


class _Text(TypedDict):
    kind: str
    label: str
    message: str
    for_a_board: str
    for_a_file: str


_UNTOLD = "If Rf was changed, say so with `pyranometer configure --rf OHMS --since TIME`."
_RECALIBRATE = (
    "Wipe the diffuser and calibrate again; `pyranometer calibration withdraw` takes a wrong one back."
)
_CHECK_FILE = (
    f"Check the file's unit (--unit), its sensor's calibration and the station's latitude. {UNDO_IMPORT}"
)


def _too_bright(level: float) -> _Text:
    return {
        "kind": "scale",
        "label": "scale implausible",
        "message": f"The brightest hours read about {level - 1:.0%} above a clear sky's {{when}}.",
        "for_a_board": "The calibration is probably wrong: made through a dirty diffuser, with a mistyped "
        f"sensitivity, or guessed. Or the sensor leans towards the sun. {_RECALIBRATE} {_UNTOLD}",
        "for_a_file": f"{_CHECK_FILE} A sensor that leans towards the sun reads high too.",
    }


def _too_dim(level: float) -> _Text:
    return {
        "kind": "scale",
        "label": "scale implausible",
        "message": f"The brightest hours read about {1 - level:.0%} below a clear sky's {{when}}.",
        "for_a_board": "Unless the air was hazy throughout, the calibration is wrong, or the sensor is "
        f"dirty, shaded or leaning. Check that it is level. {_RECALIBRATE} {_UNTOLD}",
        "for_a_file": "Unless the air was hazy throughout, the file's sensor was dirty, shaded or leaning, "
        f"or its scale is wrong. {_CHECK_FILE}",
    }


def _fallen(level: float) -> _Text:
    return {
        "kind": "decline",
        "label": "clear-day output falling",
        "message": f"The brightest hours have fallen about {1 - level:.0%} below a clear sky's {{when}}.",
        "for_a_board": "Unless it was haze, the sensor is dirty, shaded or leaning, or has a loose wire. "
        "Wipe the diffuser under a steady sun and run `pyranometer cleaned`, and check that it is level. "
        f"If it stays low, calibrate again. {_UNTOLD}",
        "for_a_file": "Unless it was haze, the sensor that the file is from was dirty, shaded or leaning, "
        "had a loose wire, or drifted. Leave a bad period out with `pyranometer mark`.",
    }


def _sunless(level: float) -> _Text:
    vouch = "If it was the weather, say so with `pyranometer mark --outdoors`."
    return {
        "kind": "sunless",
        "label": "no bright hour",
        "message": f"The brightest hours have only {level:.0%} of a clear sky's light {{when}}.",
        "for_a_board": f"Look for dirt, shade or a loose wire. {vouch}",
        "for_a_file": f"The sensor that the file is from may have been dirty or shaded. {vouch}",
    }
