"""The sun's elevation over a board through a period, and the light that a clear sky then gives."""

from collections.abc import Sequence
from math import ceil

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyranometer.solar.position import sun_at
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S
from pyranometer.timestamps.solar_fit import parameters as p

_MARGIN_S = 3 * DAY_S
_MAX_ROWS = 600_000


def clear_w_m2(elevation_deg: ArrayLike) -> NDArray[np.float64]:
    """Global irradiance under a typical clear sky, twilight included."""
    low_w_m2 = np.exp(np.interp(np.asarray(elevation_deg), p.LOW_SUN_DEG, np.log(p.LOW_SUN_W_M2)))
    high_w_m2 = p.OVERHEAD_W_M2 * np.abs(np.sin(np.radians(elevation_deg))) ** p.SINE_EXPONENT
    return np.where(np.greater(elevation_deg, p.LOW_SUN_DEG[-1]), high_w_m2, low_w_m2)


class Almanac:
    """A table of elevations, since dating looks up millions of them.

    `places` are the board's stations in order, each with the Unix time of its arrival there.
    The first also stands for all earlier times.
    """

    def __init__(self, places: Sequence[tuple[float, Station]], first_s: float, last_s: float) -> None:
        self.step_s = 60 * ceil((last_s - first_s + 2 * _MARGIN_S) / 60 / _MAX_ROWS)
        self.times_s = np.arange(first_s - _MARGIN_S, last_s + _MARGIN_S, self.step_s, dtype=float)
        self.table_deg = np.zeros(len(self.times_s))
        arrivals = np.searchsorted(self.times_s, [since_s for since_s, _ in places[1:]]).tolist()
        for (_, station), first, last in zip(places, [0, *arrivals], [*arrivals, None], strict=True):
            sun = sun_at(self.times_s[first:last], station.latitude_deg, station.longitude_deg)
            self.table_deg[first:last] = sun.elevation_deg

    def index(self, unix_s: ArrayLike) -> NDArray[np.int64]:
        """The nearest rows of the table."""
        return np.rint((np.asarray(unix_s) - self.times_s[0]) / self.step_s).astype(np.int64)

    def elevation_deg(self, unix_s: NDArray) -> NDArray[np.float64]:
        """Without refraction, at instants of any shape."""
        position = np.clip((unix_s - self.times_s[0]) / self.step_s, 0, len(self.times_s) - 1.001)
        row = position.astype(np.int64)
        return self.table_deg[row] + (position - row) * (self.table_deg[row + 1] - self.table_deg[row])

    def crossings_s(self, elevation_deg: float, rising: bool, first_s: float, last_s: float) -> NDArray:
        """When the sun passes an elevation within a period, on its way up or down."""
        rows = slice(max(int(self.index(first_s)), 0), int(self.index(last_s)) + 1)
        is_past = (self.table_deg[rows] > elevation_deg) == rising
        return self.times_s[rows][1:][is_past[1:] & ~is_past[:-1]]

    def noon_s(self, unix_s: float) -> float:
        """When the sun is highest, within half a day of an instant."""
        rows = slice(int(self.index(unix_s - DAY_S / 2)), int(self.index(unix_s + DAY_S / 2)))
        return float(self.times_s[rows][np.argmax(self.table_deg[rows])])

    def noon_deg(self, unix_s: NDArray) -> NDArray[np.float64]:
        """The sun's highest elevation on the days of some instants."""
        rows_a_day = DAY_S // self.step_s
        highest_deg = np.maximum.reduceat(self.table_deg, np.arange(0, len(self.table_deg), rows_a_day))
        return highest_deg[self.index(unix_s) // rows_a_day]
