"""Dawns and dusks as a sensor sees them, and what they say about its clock."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.solar.daylight import equation_of_time_s
from pyranometer.solar.position import day_of_year, sun_at
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S

_SHORTEST_SPELL_S = 2 * 3600  # shorter darkness is a storm, and shorter light a lamp
_SMOOTHING_S = 300
_DAYLIGHT_W_M2 = 10


@dataclass(frozen=True)
class Edges:
    times_s: NDArray[np.float64]
    rising: NDArray[np.bool_]

    def only(self, wanted: NDArray) -> "Edges":
        return Edges(self.times_s[wanted], self.rising[wanted])

    def has_both(self) -> bool:
        return bool(self.rising.any() and not self.rising.all())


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
        if ends_s[last - 1] - ends_s[first] + step_s >= _SHORTEST_SPELL_S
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


def noon_offsets_s(edges: Edges, longitude_deg: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The middle of each observed day, and how much later than true solar noon that is."""
    whole = edges.rising[:-1] & ~edges.rising[1:] & (np.diff(edges.times_s) < DAY_S)
    middles_s = ((edges.times_s[:-1] + edges.times_s[1:]) / 2)[whole]
    solar_s = middles_s + 240 * longitude_deg + equation_of_time_s(day_of_year(middles_s))
    return middles_s, solar_s % DAY_S - DAY_S / 2


def sun_disagreement(ends_s: NDArray, step_s: int, values: NDArray, station: Station) -> str | None:
    """A warning if the light in a series, in any unit, is over half an hour from the station's sun."""
    low, peak = np.quantile(values, [0.02, 0.999])
    if peak <= max(low, 0):
        return None
    light = 700 * (values - low) / (peak - low)
    offsets_s = noon_offsets_s(find_edges(ends_s, step_s, light, 5), station.longitude_deg)[1]
    cure = "Check --timezone, --label, the logger's clock, and the sign of the longitude."
    if len(offsets_s):
        # One dark morning moves a day's middle by half an hour, so fewer days must show more.
        late_s = float(np.median(offsets_s))
        if abs(late_s) > 1500 + 1200 / len(offsets_s) + step_s / 8:
            return (
                f"The sun in the data is about {abs(late_s) / 60:.0f} min "
                f"{'late' if late_s > 0 else 'early'} for this site. {cure}"
            )
        return None
    # Without whole days, all that can be seen is daylight where there should be none.
    every = slice(None, None, len(ends_s) // 20000 + 1)
    elevation_deg = sun_at(
        ends_s[every] - step_s / 2, station.latitude_deg, station.longitude_deg
    ).elevation_deg
    bright = values[every] > 0.05 * peak
    if np.mean(bright & (elevation_deg < -1 - step_s / 480)) > 0.01:
        return f"The data shows daylight while the sun is down at this site. {cure}"
    return None
