"""Where the sun is, quickly enough for years of minutes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyranometer.solar.daylight import SOLAR_CONSTANT_W_M2, eccentricity
from pyranometer.times import DAY_S

_J2000_S = 946_728_000  # noon on 1 January 2000


@dataclass(frozen=True)
class Sun:
    """The sun at each of some instants, without refraction."""

    cos_zenith: NDArray[np.float64]
    normal_w_m2: NDArray[np.float64]  # extraterrestrial, facing the sun

    def part(self, rows: slice) -> "Sun":
        return Sun(self.cos_zenith[rows], self.normal_w_m2[rows])

    @property
    def elevation_deg(self) -> NDArray[np.float64]:
        return np.degrees(np.arcsin(np.clip(self.cos_zenith, -1, 1)))

    @cached_property
    def horizontal_w_m2(self) -> NDArray[np.float64]:
        """Extraterrestrial irradiance on a horizontal plane; 0 at night."""
        return self.normal_w_m2 * np.maximum(self.cos_zenith, 0)


def day_of_year(unix_s: ArrayLike) -> NDArray[np.int64]:
    """1 on the first of January, in UTC."""
    days = np.floor_divide(unix_s, DAY_S).astype("int64").astype("datetime64[D]")
    return (days - days.astype("datetime64[Y]")).astype("int64") + 1


def sun_at(unix_s: ArrayLike, latitude_deg: float, longitude_deg: float) -> Sun:
    """The sun at Unix seconds of any shape, within 0.01° of pvlib's full algorithm from 1965 to 2060.

    North and east are positive. pvlib itself takes a second to load, which is more than a year's sums.
    """
    instants_s = np.asarray(unix_s, dtype=float)
    if instants_s.size == 0:
        return Sun(instants_s, instants_s)
    # Declination and the equation of time change slowly, so once a day is enough.
    midnights_s = np.arange(instants_s.min() // DAY_S, instants_s.max() // DAY_S + 2) * DAY_S
    declination, equation_of_time_s = _declination_and_equation_of_time(midnights_s)
    latitude = np.radians(latitude_deg)
    level = np.interp(instants_s, midnights_s, np.sin(latitude) * np.sin(declination))
    swing = np.interp(instants_s, midnights_s, np.cos(latitude) * np.cos(declination))
    solar_s = instants_s + 240 * longitude_deg + np.interp(instants_s, midnights_s, equation_of_time_s)
    solar_days = solar_s / DAY_S
    cos_zenith = level - swing * np.cos(2 * np.pi * (solar_days - np.floor(solar_days)))
    normal_w_m2 = SOLAR_CONSTANT_W_M2 * eccentricity(day_of_year(midnights_s))
    return Sun(cos_zenith, np.interp(instants_s, midnights_s, normal_w_m2))


def _declination_and_equation_of_time(unix_s: NDArray) -> tuple[NDArray, NDArray]:
    """In radians and in seconds, from the sun's mean orbit with the main terms of nutation and aberration."""
    centuries = (unix_s - _J2000_S) / (36525 * DAY_S)
    mean_longitude_deg = 280.46646 + 36000.76983 * centuries
    anomaly = np.radians(357.52911 + 35999.05029 * centuries)
    centre_deg = (
        (1.914602 - 0.004817 * centuries) * np.sin(anomaly)
        + 0.019993 * np.sin(2 * anomaly)
        + 0.000289 * np.sin(3 * anomaly)
        + 0.00179 * np.sin(np.radians(297.85 + 445267.11 * centuries))  # the Earth's swing about the moon
    )
    moon_node = np.radians(125.04 - 1934.136 * centuries)
    nutation_deg = -0.00478 * np.sin(moon_node)
    longitude = np.radians(mean_longitude_deg + centre_deg - 0.00569 + nutation_deg)
    tilt = np.radians(23.439291 - 0.0130042 * centuries + 0.00256 * np.cos(moon_node))
    right_ascension_deg = np.degrees(np.arctan2(np.cos(tilt) * np.sin(longitude), np.cos(longitude)))
    ahead_deg = mean_longitude_deg - 0.0057183 - right_ascension_deg + nutation_deg * np.cos(tilt)
    return np.arcsin(np.sin(tilt) * np.sin(longitude)), 240 * ((ahead_deg + 180) % 360 - 180)
