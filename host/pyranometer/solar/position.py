"""Where the sun is, quickly enough for years of minutes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyranometer.solar.daylight import SOLAR_CONSTANT_W_M2, eccentricity
from pyranometer.times import DAY_S

_MEAN_DELTA_T_S = 67.0  # terrestrial minus universal time; a minute's error moves the sun 0.001°


@dataclass(frozen=True)
class Sun:
    """The sun at each of some instants, without refraction."""

    cos_zenith: NDArray[np.float64]
    normal_w_m2: NDArray[np.float64]  # extraterrestrial, facing the sun

    @property
    def elevation_deg(self) -> NDArray[np.float64]:
        return np.degrees(np.arcsin(np.clip(self.cos_zenith, -1, 1)))

    @property
    def horizontal_w_m2(self) -> NDArray[np.float64]:
        """Extraterrestrial irradiance on a horizontal plane; 0 at night."""
        return self.normal_w_m2 * np.maximum(self.cos_zenith, 0)

    @property
    def clear_sky_w_m2(self) -> NDArray[np.float64]:
        """Global irradiance under a typical clear sky: Haurwitz's model, scaled by the sun's distance."""
        from pandas import Series
        from pvlib.clearsky import haurwitz

        ghi_w_m2 = haurwitz(Series(90 - self.elevation_deg.ravel()))["ghi"].to_numpy()
        return ghi_w_m2.reshape(self.cos_zenith.shape) * self.normal_w_m2 / SOLAR_CONSTANT_W_M2


def day_of_year(unix_s: ArrayLike) -> NDArray[np.int64]:
    """1 on the first of January, in UTC."""
    days = np.floor_divide(unix_s, DAY_S).astype("int64").astype("datetime64[D]")
    return (days - days.astype("datetime64[Y]")).astype("int64") + 1


def sun_at(unix_s: ArrayLike, latitude_deg: float, longitude_deg: float) -> Sun:
    """The sun at instants of any shape, within 0.01° of pvlib's full algorithm.

    Declination and the equation of time change slowly, so pvlib gives them once a day.
    """
    from pvlib import spa

    instants_s = np.asarray(unix_s, dtype=float)
    if instants_s.size == 0:
        return Sun(instants_s, instants_s)
    midnights_s = np.arange(instants_s.min() // DAY_S, instants_s.max() // DAY_S + 2) * DAY_S
    # Seen from the north pole, the sun's elevation is its declination.
    *_, declination_deg, _, equation_of_time_min = spa.solar_position(
        midnights_s, 90.0, 0.0, 0.0, 1013.25, 12.0, _MEAN_DELTA_T_S, 0.5667
    )
    declination = np.radians(np.interp(instants_s, midnights_s, declination_deg))
    solar_s = instants_s + 240 * longitude_deg + 60 * np.interp(instants_s, midnights_s, equation_of_time_min)
    hour_angle = 2 * np.pi * (solar_s % DAY_S / DAY_S - 0.5)
    latitude = np.radians(latitude_deg)
    cos_zenith = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(
        hour_angle
    )
    normal_w_m2 = SOLAR_CONSTANT_W_M2 * eccentricity(day_of_year(midnights_s))
    return Sun(cos_zenith, np.interp(instants_s, midnights_s, normal_w_m2))
