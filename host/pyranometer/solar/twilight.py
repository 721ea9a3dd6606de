"""Dawns and dusks as a sensor sees them: the one test of a wrong clock, and that of sunlight at night."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pyranometer.solar.daylight import day_length_h, equation_of_time_s
from pyranometer.solar.position import day_of_year, sun_at
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S

# All guessed.
DAWN_W_M2 = 5  # above the dark level
MAX_LATE_MIN = 20  # over `ENOUGH_DAYS`
MAX_LATE_ON_ONE_DAY_MIN = 42
ENOUGH_DAYS = 9
MAX_LATITUDE_DEG = 78  # nearer a pole the sun circles so level that cloud makes dawn and dusk
TWILIGHTS_S = 1200  # by which daylight outlasts the sun
LAMP_SHARE = 0.75  # of any further length of a day, which may have moved its middle
SUNLIGHT_W_M2 = 50  # more than any lamp gives
SUN_DOWN_COS_ZENITH = -0.035  # 2° under the horizon
MAX_SUNLIT_NIGHT_SHARE = 0.01  # of a file's rows
_USUAL_PEAK_W_M2 = 700  # to which a signal in an unknown unit is scaled
_ENOUGH_SAMPLES = 20000
_MIN_SPELL_S = 2 * 3600  # shorter darkness is a storm, and shorter light a lamp
_SMOOTHING_S = 300
_DAYLIGHT_W_M2 = 10


@dataclass(frozen=True)
class Edges:
    times_s: NDArray[np.float64]
    rising: NDArray[np.bool_]


@dataclass(frozen=True)
class SeenDays:
    middles_s: NDArray[np.float64]  # between dawn and dusk
    late_min: NDArray[np.float64]  # after true solar noon, beyond what the steps or a lamp explain
    longer_min: NDArray[np.float64]  # than the sun is up


def find_edges(ends_s: NDArray, step_s: int, ghi_w_m2: NDArray, threshold_w_m2: float) -> Edges:
    """When the light passes `threshold_w_m2` above the dark level. Edges in gaps are not guessed."""
    if len(ends_s) < 2:
        return Edges(np.array([]), np.array([], dtype=bool))
    light = (
        pd.Series(ghi_w_m2).rolling(_SMOOTHING_S // step_s | 1, center=True, min_periods=1).mean().to_numpy()
    )
    dark = light[light < np.quantile(light, 0.02) + _DAYLIGHT_W_M2]
    light = light - np.median(dark) - threshold_w_m2
    bounds = [0, *(np.flatnonzero(np.diff(light > 0)) + 1), len(light)]
    spells = [
        (first, last)
        for first, last in pairwise(bounds)
        if ends_s[last - 1] - ends_s[first] + step_s >= _MIN_SPELL_S
        and (light[first] <= 0 or light[first:last].max() > _DAYLIGHT_W_M2 / 2)
    ]
    times_s, rising = [], []
    for (before, before_end), (after, _) in pairwise(spells):
        is_dawn = light[after] > 0
        at = before_end if is_dawn else after  # the boundary of the night, whatever flickers beside it
        if is_dawn != (light[before] > 0) and ends_s[at] - ends_s[at - 1] <= 1.5 * step_s:
            times_s.append(ends_s[at] - step_s * (0.5 + light[at] / (light[at] - light[at - 1])))
            rising.append(is_dawn)
    return Edges(np.array(times_s), np.array(rising, dtype=bool))


def seen_days(ends_s: NDArray, step_s: int, ghi_w_m2: NDArray, station: Station) -> SeenDays:
    """Each day whose dawn and dusk were both recorded, against the station's sun."""
    edges = find_edges(ends_s, step_s, ghi_w_m2, DAWN_W_M2)
    is_whole = edges.rising[:-1] & ~edges.rising[1:] & (np.diff(edges.times_s) < DAY_S)
    is_whole &= abs(station.latitude_deg) <= MAX_LATITUDE_DEG
    dawns_s, dusks_s = edges.times_s[:-1][is_whole], edges.times_s[1:][is_whole]
    middles_s = (dawns_s + dusks_s) / 2
    day = day_of_year(middles_s)
    offsets_s = (middles_s + 240 * station.longitude_deg + equation_of_time_s(day)) % DAY_S - DAY_S / 2
    longer_s = dusks_s - dawns_s - 3600 * day_length_h(station.latitude_deg, day)
    # What the length of the steps could explain is not held against the clock. Nor is an evening lamp.
    explained_s = step_s / 4 + LAMP_SHARE * np.maximum(longer_s - TWILIGHTS_S - 2 * step_s, 0)
    late_s = np.copysign(np.maximum(np.abs(offsets_s) - explained_s, 0), offsets_s)
    return SeenDays(middles_s, late_s / 60, longer_s / 60)


def is_clock_wrong(late_min: ArrayLike, days: ArrayLike) -> NDArray[np.bool_]:
    """Whether the median lateness of so many days is more than weather explains.

    One dark morning moves a day's middle by half an hour, so fewer days must show more.
    """
    max_late_min = MAX_LATE_MIN * np.sqrt(ENOUGH_DAYS / np.clip(days, 1, ENOUGH_DAYS))
    return np.abs(late_min) > np.minimum(max_late_min, MAX_LATE_ON_ONE_DAY_MIN)


def is_sunlit_at_night(light_w_m2: NDArray, cos_zenith: NDArray) -> NDArray[np.bool_]:
    """Where the light above the dark level is more than a lamp's, though the sun is down."""
    return (light_w_m2 > SUNLIGHT_W_M2) & (cos_zenith < SUN_DOWN_COS_ZENITH)


def sun_disagreement(ends_s: NDArray, step_s: int, values: NDArray, station: Station) -> str | None:
    """A warning if the light in a series, in any unit, does not keep time with the station's sun."""
    low, peak = np.quantile(values, [0.02, 0.999])
    if peak <= max(low, 0):
        return None
    light_w_m2 = _USUAL_PEAK_W_M2 * (values - low) / (peak - low)
    seen = seen_days(ends_s, step_s, light_w_m2, station)
    cure = "Check --timezone, --label, the logger's clock, and the sign of the longitude."
    if len(seen.late_min):
        late_min = float(np.median(seen.late_min))
        if not is_clock_wrong(late_min, len(seen.late_min)):
            return None
        offset = f"{abs(late_min) + step_s / 240:.0f} min {'late' if late_min > 0 else 'early'}"
        return f"The sun in the data is about {offset} for this site. {cure}"
    # Without whole days, all that can be seen is sunlight where there should be none.
    every = slice(None, None, len(ends_s) // _ENOUGH_SAMPLES + 1)
    both_ends_s = ends_s[every, None] - np.array([0, step_s])
    cos_zenith = sun_at(both_ends_s, station.latitude_deg, station.longitude_deg).cos_zenith.max(axis=1)
    if np.mean(is_sunlit_at_night(light_w_m2[every], cos_zenith)) > MAX_SUNLIT_NIGHT_SHARE:
        return f"The data shows daylight while the sun is down at this site. {cure}"
    return None
