"""Day length and daily extraterrestrial radiation, as Burari et al. (2010) define them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

SOLAR_CONSTANT_W_M2 = 1367.0
MJ_M2_PER_W_M2 = 0.0864  # a mean of 1 W/m² over a day


def declination_rad(day_of_year: ArrayLike) -> NDArray[np.float64]:
    """The sun's declination by Cooper's formula, good to about 1°."""
    return np.radians(23.45) * np.sin(2 * np.pi * (284 + np.asarray(day_of_year, dtype=float)) / 365)


def equation_of_time_s(day_of_year: ArrayLike) -> NDArray[np.float64]:
    """True minus mean solar time, good to 90 s: enough to check a clock without loading pvlib."""
    angle = 2 * np.pi * (np.asarray(day_of_year, dtype=float) - 81) / 364
    return 60 * (9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle))


def eccentricity(day_of_year: ArrayLike) -> NDArray[np.float64]:
    """E0, the square of the mean distance to the sun over the day's distance."""
    return 1 + 0.033 * np.cos(2 * np.pi * np.asarray(day_of_year, dtype=float) / 365)


def sunset_angle_rad(latitude_deg: float, day_of_year: ArrayLike) -> NDArray[np.float64]:
    """The hour angle of sunset: 0 in polar night, π in polar day."""
    cosine = -np.tan(np.radians(latitude_deg)) * np.tan(declination_rad(day_of_year))
    return np.arccos(np.clip(cosine, -1, 1))


def day_length_h(latitude_deg: float, day_of_year: ArrayLike) -> NDArray[np.float64]:
    """S0, the longest possible sunshine."""
    return 24 / np.pi * sunset_angle_rad(latitude_deg, day_of_year)


def extraterrestrial_mj_m2(latitude_deg: float, day_of_year: ArrayLike) -> NDArray[np.float64]:
    """H0, a day's radiation on a horizontal plane above the atmosphere."""
    latitude = np.radians(latitude_deg)
    declination = declination_rad(day_of_year)
    sunset = sunset_angle_rad(latitude_deg, day_of_year)
    mean_cos_zenith = (
        sunset * np.sin(latitude) * np.sin(declination)
        + np.cos(latitude) * np.cos(declination) * np.sin(sunset)
    ) / np.pi
    return MJ_M2_PER_W_M2 * SOLAR_CONSTANT_W_M2 * eccentricity(day_of_year) * mean_cos_zenith
