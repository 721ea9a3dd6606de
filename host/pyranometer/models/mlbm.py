"""Ugwu's modified Lagrangian box model: the clear-sky beam on a horizontal plane. It knows no cloud."""

from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pyranometer.contents import Site
from pyranometer.solar.clear_sky import linke_turbidities
from pyranometer.solar.daylight import MJ_M2_PER_W_M2, SOLAR_CONSTANT_W_M2, declination_rad, eccentricity

TYPICAL_LINKE_TURBIDITY = 3.0
NO_CLOUD = "MLBM is the clear-sky beam on a horizontal plane: it knows neither cloud nor diffuse light."

_STEPS_AN_HOUR = 6
_SCALE_HEIGHT_M = 8434.5


def hourly_w_m2(
    latitude_deg: float, day_of_year: ArrayLike, linke_turbidity: ArrayLike, elevation_m: float = 0.0
) -> NDArray[np.float64]:
    """Mean irradiance in each hour of true solar time: a row of 24 for each day."""
    above_w_m2, depth = _sun_paths(latitude_deg, elevation_m)
    days = np.atleast_1d(np.asarray(day_of_year, dtype=int)) - 1
    steps_w_m2 = above_w_m2[days] * np.exp(-np.atleast_1d(linke_turbidity)[:, None] * depth[days])
    return steps_w_m2.reshape(-1, 24, _STEPS_AN_HOUR).mean(axis=2)


def daily_w_m2(place: Site, linke_turbidity: NDArray[np.float64]) -> NDArray[np.float64]:
    """Mean irradiance of days 1 to 366, each of which has a turbidity. An afternoon mirrors its morning."""
    above_w_m2, depth = _sun_paths(place.latitude_deg, place.elevation_m or 0)
    morning = np.s_[:, : 12 * _STEPS_AN_HOUR]
    return (above_w_m2[morning] * np.exp(-linke_turbidity[:, None] * depth[morning])).mean(axis=1)


@lru_cache(maxsize=1)  # a fit asks again and again for one site
def _sun_paths(latitude_deg: float, elevation_m: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each step of days 1 to 366, the irradiance above the air, and the optical depth for a TL of 1."""
    days = np.arange(1, 367)[:, None]
    hour_angle = 2 * np.pi * ((np.arange(24 * _STEPS_AN_HOUR) + 0.5) / (24 * _STEPS_AN_HOUR) - 0.5)
    latitude, declination = np.radians(latitude_deg), declination_rad(days)
    sine = np.clip(
        np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle),
        0,
        1,
    )
    air_mass = np.exp(-elevation_m / _SCALE_HEIGHT_M) / (
        sine + 0.50572 * (np.degrees(np.arcsin(sine)) + 6.07995) ** -1.6364
    )
    rayleigh = 1 / np.where(
        air_mass <= 20,
        np.polyval([-0.00013, 0.0065, -0.1202, 1.7513, 6.6296], air_mass),
        10.4 + 0.718 * air_mass,
    )
    return SOLAR_CONSTANT_W_M2 * eccentricity(days) * sine, 0.8662 * air_mass * rayleigh


def turbidities(place: Site, given: float | None) -> NDArray[np.float64]:
    """The Linke turbidity of days 1 to 366: as given, else from pvlib's world map, else typical."""
    if given is not None or place.longitude_deg is None:
        return np.full(366, TYPICAL_LINKE_TURBIDITY if given is None else given)
    return linke_turbidities(place.latitude_deg, place.longitude_deg)


def clear_sky(place: Site, day: date, by: str, given_turbidity: float | None) -> pd.DataFrame:
    """A row for each `hour` of the day, or each `day` or `month` of its year."""
    days = (
        pd.DatetimeIndex([day]) if by == "hour" else pd.date_range(f"{day.year}-01-01", f"{day.year}-12-31")
    )
    turbidity = turbidities(place, given_turbidity)[days.day_of_year - 1]
    hours_w_m2 = hourly_w_m2(place.latitude_deg, days.day_of_year, turbidity, place.elevation_m or 0)
    if by == "hour":
        labels = [f"{hour:02d}-{hour + 1:02d}" for hour in range(24)]
        return pd.DataFrame(
            {
                "solar_hour": labels,
                "linke_turbidity": turbidity[0],
                "ghi_w_m2": hours_w_m2[0],
                "ghi_mj_m2": hours_w_m2[0] * 3600 / 1e6,
            }
        )
    key, pattern = ("date", "%Y-%m-%d") if by == "day" else ("month", "%Y-%m")
    frame = pd.DataFrame(
        {key: days.strftime(pattern), "linke_turbidity": turbidity, "ghi_w_m2": hours_w_m2.mean(axis=1)}
    )
    return frame.assign(ghi_mj_m2=frame["ghi_w_m2"] * MJ_M2_PER_W_M2).groupby(key, as_index=False).mean()
