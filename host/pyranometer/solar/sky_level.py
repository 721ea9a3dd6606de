"""The sky's level: how a sensor's brightest hours compare with the clear sky.

    hours = hourly_ratios(sky, ends_s, step_s, signal)
    days = best_of_days(hours)
    level = level_of(days)

Irradiance from a sound, well calibrated sensor has a level of 1. For a signal in any other unit, the
level is that unit per W/m². docs/reference/clear-sky.md has the evidence.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.daylight import declination_rad, equation_of_time_s
from pyranometer.solar.position import day_of_year, sun_at
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S

HOUR_S = 3600

# Chosen, and not fitted.
MIN_COS_ZENITH = 0.5  # the hour's mean: a sun 30° high
MIN_HOUR_COVERAGE = 0.9
MAX_EAST_WEST_NEAR_NOON = 0.5  # |sin z · sin azimuth|: about two hours either side of noon
PERCENTILE = 90  # of the days' best hours
MIN_HOURS = 40
ADVISED_DAYS = 14  # for a calibration

# Tuned on 20 stations. The edges of clouds make the best hours brighter than a clear sky by this factor.
CLOUD_EDGE_FACTOR = 1.053
CLOUD_EDGE_FACTOR_NEAR_NOON = 1.037
# Tuned on the same: by the number of days, an error that the level stayed within in 97 % of trials or more.
BOUND_PCT_BY_DAYS = {14: 12.0, 30: 10.0, 91: 8.0, 365: 6.0}

_SAMPLES_AN_HOUR = 6  # of the clear sky


@dataclass(frozen=True)
class SkyLevel:
    level: float  # signal per W/m²
    bound_pct: float
    days: int
    hours: int


def hourly_ratios(
    sky: ClearSky, ends_s: NDArray, step_s: int, signal: NDArray, min_cos_zenith: float = MIN_COS_ZENITH
) -> pd.DataFrame:
    """A row for each whole clock hour of high sun, from a signal less its dark offset.

    `ends_s` are the sorted ends of intervals of an hour or less, and NaN is a gap. The columns are
    `middle_s`, `day` (solar date), `signal`, `clear_w_m2`, their `ratio`, `cos_zenith` and `is_near_noon`.
    """
    starts_s, lengths_s, means = _whole_hours(np.asarray(ends_s), step_s, np.asarray(signal, dtype=float))
    station = sky.station
    shares = (np.arange(_SAMPLES_AN_HOUR) + 0.5) / _SAMPLES_AN_HOUR
    samples_s = starts_s[:, None] + lengths_s[:, None] * shares
    cos_zenith = sun_at(samples_s, station.latitude_deg, station.longitude_deg).cos_zenith
    is_high = cos_zenith.mean(axis=1) > min_cos_zenith
    samples_s, cos_zenith, means = samples_s[is_high], cos_zenith[is_high], means[is_high]
    middles_s = samples_s.mean(axis=1)
    clear_w_m2 = sky.w_m2(samples_s, cos_zenith).mean(axis=1)
    days = ((middles_s + station.solar_offset_s) // DAY_S).astype("int64")
    return pd.DataFrame(
        {
            "middle_s": middles_s,
            "day": days.astype("datetime64[D]").astype("datetime64[ns]"),
            "signal": means,
            "clear_w_m2": clear_w_m2,
            "ratio": means / clear_w_m2,
            "cos_zenith": cos_zenith.mean(axis=1),
            "is_near_noon": np.abs(_east_west(middles_s, station.longitude_deg)) < MAX_EAST_WEST_NEAR_NOON,
        }
    )


def best_of_days(hours: pd.DataFrame, near_noon: bool = False) -> pd.DataFrame:
    """By solar date, the largest `ratio` of the day, and the number of `hours` that it was chosen from.

    Hours near noon suffer least from a wrong clock or a tilt, so they suit runs that were dated by the sun.
    """
    ratios = (hours[hours["is_near_noon"]] if near_noon else hours).groupby("day")["ratio"]
    return pd.DataFrame({"ratio": ratios.max(), "hours": ratios.size()})


def level_of(days: pd.DataFrame, near_noon: bool = False, min_hours: int = MIN_HOURS) -> SkyLevel | None:
    """The level of any rows of `best_of_days`, or None if they hold too few hours."""
    hours = int(days["hours"].sum())
    if hours < min_hours:
        return None
    factor = CLOUD_EDGE_FACTOR_NEAR_NOON if near_noon else CLOUD_EDGE_FACTOR
    level = float(np.percentile(days["ratio"], PERCENTILE)) / factor
    return SkyLevel(level, bound_pct(len(days)), len(days), hours)


def bound_pct(days: int) -> float:
    """The error that a level from so many days stays within. Below two weeks it grows as 1 / √days."""
    tabled_days, bounds_pct = list(BOUND_PCT_BY_DAYS), list(BOUND_PCT_BY_DAYS.values())
    if days < tabled_days[0]:
        return bounds_pct[0] * (tabled_days[0] / days) ** 0.5
    return float(np.interp(np.log(days), np.log(tabled_days), bounds_pct))


def has_days_enough(station: Station, spans_s: Sequence[tuple[float, float]]) -> bool:
    """Whether records from each start to each end hold high sun enough to calibrate on. None is read."""
    hours = [np.arange(start_s // HOUR_S + 1, end_s // HOUR_S) for start_s, end_s in spans_s]
    middles_s = (np.unique(np.concatenate([[], *hours])) + 0.5) * HOUR_S
    sun = sun_at(middles_s, station.latitude_deg, station.longitude_deg)
    high_s = middles_s[sun.cos_zenith > MIN_COS_ZENITH]
    days = np.unique((high_s + station.solar_offset_s) // DAY_S)
    return len(high_s) >= MIN_HOURS and len(days) >= ADVISED_DAYS


def _whole_hours(ends_s: NDArray, step_s: int, signal: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """The start, length and mean of the intervals in each clock hour that is whole, or nearly so."""
    is_known = np.isfinite(signal)
    ends_s, signal = ends_s[is_known], signal[is_known]
    if len(ends_s) == 0:
        return np.array([]), np.array([]), np.array([])
    clock_hours = (ends_s - step_s // 2) // HOUR_S
    firsts = np.append(0, np.flatnonzero(np.diff(clock_hours)) + 1)
    counts = np.diff(firsts, append=len(ends_s))
    starts_s = ends_s[firsts] - step_s
    lengths_s = ends_s[firsts + counts - 1] - starts_s
    means = np.add.reduceat(signal, firsts) / counts
    is_whole = counts * step_s >= MIN_HOUR_COVERAGE * HOUR_S
    return starts_s[is_whole], lengths_s[is_whole], means[is_whole]


def _east_west(unix_s: NDArray, longitude_deg: float) -> NDArray[np.float64]:
    """sin z · sin azimuth: how far the sun is to the east or west, from 0 at noon to 1."""
    day = day_of_year(unix_s)
    solar_s = unix_s + 240 * longitude_deg + equation_of_time_s(day)
    return np.cos(declination_rad(day)) * np.sin(2 * np.pi * solar_s / DAY_S)
