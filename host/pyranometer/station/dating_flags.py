"""By how much days may be off because of how their records were dated, or were not."""

from collections.abc import Iterator
from math import inf

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.quality.flag import Flag
from pyranometer.solar.daylight import extraterrestrial_mj_m2
from pyranometer.times import DAY_S
from pyranometer.timestamps.dated_run import SUN, DatedRun

# Tuned on `tuning_months` of the tests' real skies.
_PCT_AN_HOUR = 4  # by which a small error of time biases a day with gaps
_DAYLIGHT_MIN = 720
_GUESS_PCT = 20  # of the daylight whose time is guessed: it decides how high a sun the gaps around it had
_GUESS_ON_A_PANEL_PCT = 9  # whose gaps are dark under any sun, but whose month may gain or lose a day
_FAULTS_MARGIN = 1.5
_MISCOUNTED_DAYS = 5
_DULL_DAY_SPREADS, _ANY_DAY_SPREADS = 1.5, 0.3  # by which an undated day may differ from the others

MIN_SHARE = 0.02  # guessed: less of a day is not worth a note


def time_within(starts_s: NDArray, first_s: float, last_s: float) -> NDArray[np.float64]:
    """The share of each day that lies in a period."""
    return np.clip((np.minimum(starts_s + DAY_S, last_s) - np.maximum(starts_s, first_s)) / DAY_S, 0, 1)


def by_the_sun(
    runs: list[DatedRun], share: pd.Series, starts_s: NDArray, days: pd.DataFrame, latitude_deg: float
) -> Iterator[Flag]:
    logged, by_sun, hours_off, days_off, disputed = np.zeros((5, len(starts_s)))
    for dated in runs:
        if dated.is_dated:
            within = time_within(starts_s, *dated.span_s)
            logged += within
            disputed += within * dated.has_clock_conflict
            if dated.source == SUN:
                by_sun += within
                hours_off += within * dated.time_uncertainty_s / 3600
                days_off += within * dated.date_uncertainty_days
    hours_off, days_off = (each / np.maximum(logged, 1e-9) for each in (hours_off, days_off))
    bias_pct = share * (_PCT_AN_HOUR * hours_off + _wrong_date_pct(days, latitude_deg, days_off))
    is_used = share > 0
    yield _flag("sun-dated", "dated by the sun", bias_pct[is_used & (by_sun > 0)])
    yield _flag("clocks", "clocks disagreed", 0 * share[is_used & (disputed > 0)])


def _wrong_date_pct(days: pd.DataFrame, latitude_deg: float, days_off: NDArray | float) -> pd.Series:
    """A wrong date moves days across the month's ends, and through the season."""
    day = days.index.day_of_year.to_numpy()
    today_mj_m2, tomorrow_mj_m2 = (extraterrestrial_mj_m2(latitude_deg, each) for each in (day, day + 1))
    season_pct = 100 * np.abs(tomorrow_mj_m2 - today_mj_m2) / np.maximum(today_mj_m2, 1) * days_off
    weather_pct = 200 * days["daily_spread"] * np.sqrt(days_off) / 30
    return np.hypot(season_pct, weather_pct)


def guessed(days: pd.DataFrame, latitude_deg: float) -> Flag:
    """Records that went into their months at guessed times."""
    # On a bare panel a guess can hide a fault's gap in the night, or miscount the dull days.
    on_a_panel_pct = np.hypot(
        _GUESS_ON_A_PANEL_PCT + _FAULTS_MARGIN * days["faults_pct"],
        _wrong_date_pct(days, latitude_deg, _MISCOUNTED_DAYS),
    )
    bias_pct = days["guessed"] * on_a_panel_pct.where(days["threshold_w_m2"] > 0, _GUESS_PCT)
    return _flag("guessed", "times guessed", bias_pct[days["guessed"] > MIN_SHARE])


def undated(runs: list[DatedRun], starts_s: NDArray, days: pd.DataFrame) -> Flag:
    """Runs that could not be dated may have had other weather than those that could."""
    room = np.maximum(1 - days["coverage"] - days["guessed"], 0).to_numpy()
    minutes = np.zeros(len(starts_s))
    for dated in runs:
        if dated.is_unused:
            first_s, last_s = dated.between_s
            # With a neighbour on one side only, it is likeliest to lie next to it.
            first_s = last_s - dated.run.length_s - DAY_S if first_s == -inf < last_s < inf else first_s
            last_s = first_s + dated.run.length_s + DAY_S if -inf < first_s < last_s == inf else last_s
            if np.isfinite(last_s - first_s):
                chances = time_within(starts_s, first_s, last_s) * room
                minutes += dated.run.records * chances / max(chances.sum(), 1e-9)
    lost = np.minimum(minutes / _DAYLIGHT_MIN, room)
    # A whole day that the sun could not date was probably a dull one.
    follows_the_light = (days["has_weak_battery"] > 0) | ~days["is_informed"]
    error = (days["daily_spread"] * np.where(follows_the_light, _DULL_DAY_SPREADS, _ANY_DAY_SPREADS)).mask(
        days["threshold_w_m2"] > 0, 1
    )
    return _flag("undated", "undated records", (100 * lost * error)[lost > MIN_SHARE])


def _flag(kind: str, label: str, bias_pct: pd.Series) -> Flag:
    """It has no message, as the warnings of dating give the cure."""
    return Flag(kind, label, part="dating", bias_pct_by_day=bias_pct)
