"""The sky's level of one record, with the signs of whether it can be relied on.

docs/reference/clear-sky.md has the evidence for the thresholds.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyranometer.solar import sky_level
from pyranometer.solar.site import Station
from pyranometer.solar.sky_level import HOUR_S, SkyLevel
from pyranometer.times import DAY_S

# Tuned. An hour is clear if it is near the brightest, and the next one is as bright.
MIN_CLEAR_RATIO = 0.85  # of the days' best hours
MAX_CLEAR_CHANGE = 0.04  # likewise
MIN_CLEAR_SHARE = 0.04  # of all hours
# Tuned. If one half of the day is this much brighter than noon and the other half, the sun is misplaced.
MAX_HALF_DAY_EXCESS = 1.08
# Guessed. A day with less of the brightest days' light was spent indoors, or switched off.
MIN_OUTDOOR_SHARE = 0.05


@dataclass(frozen=True)
class ClearHours:
    hours: pd.DataFrame  # those of `hourly_ratios` that the level rests on
    level: SkyLevel
    near_noon: bool
    clear_share: float
    bright_half: str | None  # "morning" or "afternoon", where a wrong clock or a tilt favours it
    all_hours_level: float

    @property
    def has_cleared(self) -> bool:
        return self.clear_share >= MIN_CLEAR_SHARE


def find_clear_hours(hours: pd.DataFrame, station: Station, near_noon: bool = False) -> ClearHours | None:
    """From `hourly_ratios`; None if no hour has light. Where half the day is too bright, it keeps to noon."""
    if hours.empty:
        return None
    days_best = hours.groupby("day")["ratio"].transform("max")
    hours = hours[days_best > max(MIN_OUTDOOR_SHARE * days_best.quantile(0.98), 0)]
    if not hours["is_near_noon"].any():
        return None
    bright_half = _bright_half(hours, station)
    near_noon = near_noon or bright_half is not None
    used = hours[hours["is_near_noon"]] if near_noon else hours
    level = level_from(used, near_noon)
    if level.level <= 0:
        return None
    return ClearHours(used, level, near_noon, _clear_share(used), bright_half, level_from(hours, False).level)


def level_from(hours: pd.DataFrame, near_noon: bool) -> SkyLevel:
    """However few they are."""
    level = sky_level.level_of(sky_level.best_of_days(hours, near_noon), near_noon, min_hours=1)
    assert level is not None
    return level


def _brightest_ratio(hours: pd.DataFrame) -> float:
    return float(sky_level.best_of_days(hours)["ratio"].quantile(sky_level.PERCENTILE / 100))


def _clear_share(hours: pd.DataFrame) -> float:
    """Under a clear sky the ratio holds from hour to hour. Under cloud, a bright hour stands alone."""
    ratios = hours["ratio"] / _brightest_ratio(hours)
    follows = hours["middle_s"].diff() < 1.5 * HOUR_S
    are_bright = np.minimum(ratios, ratios.shift()) > MIN_CLEAR_RATIO
    return float((follows & are_bright & (ratios.diff().abs() < MAX_CLEAR_CHANGE)).mean())


def _bright_half(hours: pd.DataFrame, station: Station) -> str | None:
    """Shade only darkens a half of the day. A wrong clock or a tilt also brightens the other, beyond noon."""
    is_noon = hours["is_near_noon"]
    is_morning = (hours["middle_s"] + station.solar_offset_s) % DAY_S < DAY_S / 2
    noon, morning, afternoon = (
        _brightest_ratio(hours[rows]) for rows in (is_noon, is_morning & ~is_noon, ~is_morning & ~is_noon)
    )
    if morning > MAX_HALF_DAY_EXCESS * np.fmax(noon, afternoon):
        return "morning"
    return "afternoon" if afternoon > MAX_HALF_DAY_EXCESS * np.fmax(noon, morning) else None
