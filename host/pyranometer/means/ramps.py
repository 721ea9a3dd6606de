"""Losses that grew steadily up to a known size: dirt before a wipe, and drift before a new calibration."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.means.days import Days
from pyranometer.quality.checks.level import watched
from pyranometer.quality.flag import Flag
from pyranometer.solar.sky_level import level_of
from pyranometer.times import DAY_S

# Tuned on the stations of `real_stations.TUNING`.
MIN_DRIFT_PCT = 5  # less lies within a calibration's own uncertainty, and the sky cannot see it
USUAL_UNEVENNESS_PCT = 3  # of a sound sensor's levels
MAX_UNEVENNESS_ADDED_PCT = 5  # by spreading dirt
DRIFT_ALLOWANCE = 1 / 3  # of a drift that was spread, as it need not have been even
# Guessed.
DIRT_ALLOWANCE = 0.5  # of each day's correction, likewise
SUDDEN_DIRT_DAYS = 14  # for which a loss can hide from the sky's level
MIN_DAYS_TO_JUDGE = 30
_PARTS = 3  # of a ramp, whose levels are compared
_MORNING_H, _AFTERNOON_H = 8, 16


@dataclass(frozen=True)
class Ramp:
    """One sensor read right at `start_s`, and by `end_s` its readings must be raised by `pct`."""

    sensor: str
    start_s: float
    end_s: float
    pct: float

    def factors(self, unix_s: NDArray) -> NDArray[np.float64]:
        """What readings at these times are multiplied by. It is the sensor's output that falls evenly."""
        elapsed = (unix_s - self.start_s) / max(self.end_s - self.start_s, 1)
        lost = 1 - 1 / (1 + self.pct / 100)
        return 1 / (1 - lost * np.where((elapsed > 0) & (elapsed <= 1), elapsed, 0))

    def covers(self, days: Days) -> pd.Series:
        """The days that are from its sensor, and whose high sun it reaches."""
        is_own = (days.table["sensor"] == self.sensor) & days.table["has_records"]
        mornings_s, afternoons_s = days.starts_s + 3600 * _MORNING_H, days.starts_s + 3600 * _AFTERNOON_H
        return is_own & (afternoons_s > self.start_s) & (mornings_s < self.end_s)


@dataclass(frozen=True)
class Spreading:
    days: Days
    is_spread: bool
    flag: Flag


def spread_dirt(days: Days, ramp: Ramp) -> Spreading:
    """Dirt is spread back unless the sky shows that it did not build up evenly, as a dropping does not."""
    corrected = _with_ramp(days, ramp)
    added_pct = 0.0
    if ramp.pct > MAX_UNEVENNESS_ADDED_PCT:
        added_pct = _unevenness_pct(corrected, ramp) - _unevenness_pct(days, ramp)
    if added_pct > MAX_UNEVENNESS_ADDED_PCT:
        recent = replace(ramp, start_s=ramp.end_s - SUDDEN_DIRT_DAYS * DAY_S)
        message = (
            f"A wipe found {ramp.pct:.0f} % of dirt that came suddenly, and may have been there {{when}}."
        )
        flag = _flag("dirt", "dirt of unknown age", message, ramp.pct, recent.covers(days))
        return Spreading(days, False, flag)
    raised_pct = 100 * (ramp.factors(days.starts_s + DAY_S / 2) - 1)
    flag = _flag("dirt", "corrected for dirt", "", DIRT_ALLOWANCE * raised_pct, ramp.covers(days))
    return Spreading(corrected, True, flag)


def spread_drift(days: Days, ramp: Ramp, names: str) -> Spreading:
    """Drift is spread only if that makes the sky's levels even. `names` are its two calibrations."""
    corrected, where = _with_ramp(days, ramp), ramp.covers(days)
    change = f"The constant changes by {ramp.pct:+.0f} % from {names}."
    allowance_pct, left_pct = DRIFT_ALLOWANCE * abs(ramp.pct), _unevenness_pct(corrected, ramp)
    if left_pct < max(allowance_pct, USUAL_UNEVENNESS_PCT) and left_pct < _unevenness_pct(days, ramp):
        message = f"{change} The sky shows a steady drift, so it is spread evenly {{when}}."
        flag = _flag("drift", "corrected for drift", message, allowance_pct, where)
        return Spreading(corrected, True, flag)
    message = (
        f"{change} The sky does not show when, so the uncertainty is wider {{when}}. If one is wrong, use "
        "`pyranometer calibration withdraw`; if a part was changed, `pyranometer calibration replaced`."
    )
    return Spreading(days, False, _flag("drift", "calibrations differ", message, abs(ramp.pct), where))


def _flag(kind: str, label: str, message: str, bias_pct: NDArray | float, where: pd.Series) -> Flag:
    by_day = pd.Series(bias_pct, where.index)[where]
    return Flag(kind, label, message, max_bias_pct=inf, bias_pct_by_day=by_day)


def _with_ramp(days: Days, ramp: Ramp) -> Days:
    is_within = (days.starts_s < ramp.end_s) & (days.starts_s + DAY_S > ramp.start_s)
    rows = np.flatnonzero((days.table["sensor"] == ramp.sensor) & is_within)
    by_hour = ramp.factors(days.starts_s[rows, None] + 3600 * (np.arange(24) + 0.5))
    hours_w_m2 = days.hours_w_m2.to_numpy(copy=True)
    ghi_w_m2, best_ratio = (days.table[name].to_numpy(copy=True) for name in ("ghi_w_m2", "best_ratio"))
    weights = np.nan_to_num(hours_w_m2[rows]) + 1e-6
    ghi_w_m2[rows] *= (by_hour * weights).sum(axis=1) / weights.sum(axis=1)
    # On the day of a wipe, the best hour came after it.
    best_ratio[rows] *= by_hour[:, _MORNING_H:_AFTERNOON_H].min(axis=1)
    hours_w_m2[rows] *= by_hour
    table = days.table.assign(ghi_w_m2=ghi_w_m2, best_ratio=best_ratio)
    return replace(days, table=table, hours_w_m2=pd.DataFrame(hours_w_m2, table.index))


def _unevenness_pct(days: Days, ramp: Ramp) -> float:
    """How far the sky's levels in the thirds of a ramp's days lie apart; NaN if they are too few to tell."""
    seen = watched(days.table[ramp.covers(days)])
    if len(seen) < MIN_DAYS_TO_JUDGE:
        return np.nan
    found = [level_of(seen.iloc[rows]) for rows in np.array_split(np.arange(len(seen)), _PARTS)]
    levels = np.array([each.level if each else np.nan for each in found])
    return float(100 * (levels.max() / levels.min() - 1))
