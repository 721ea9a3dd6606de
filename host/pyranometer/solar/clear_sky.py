"""The clear sky: global irradiance without cloud, at any place and time.

It is the geometric mean of two models that err in opposite ways: Ineichen and Perez (2002), with the
Linke turbidity map of Remund et al. (2003), and Bird and Hulstrom (1981). The maps are pvlib's, and the
tests hold the formulas to pvlib's. pvlib itself is not imported, as that takes longer than ten years' sums.
"""

from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyranometer.solar.daylight import eccentricity
from pyranometer.solar.position import day_of_year, sun_at
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S

SOLAR_CONSTANT_W_M2 = 1361.0  # published; the Ångström-Prescott models keep their authors' 1367

# Bird's atmosphere. These are guesses, and were not fitted.
_OZONE_CM = 0.28
_SEA_LEVEL_AEROSOL_DEPTH_500_NM = 0.1
_AEROSOL_380_OVER_500_NM = 1.3
_AEROSOL_SCALE_HEIGHT_M = 2500
_WATER_SCALE_HEIGHT_M = 2200
_WETTEST_DAY_NORTH, _WETTEST_DAY_SOUTH = 205, 22
# Published by Bird and Hulstrom.
_FORWARD_SCATTERING = 0.85
_GROUND_ALBEDO = 0.2

_DAYS = np.arange(1, 367)[:, None]
_COS_ZENITH_STEPS = 100  # of the table that a site's clear sky is read from
_MAP_CELLS_PER_DEG = 12


@dataclass(frozen=True)
class ClearSky:
    """The clear sky over a station."""

    station: Station
    altitude_m: float
    is_altitude_from_map: bool = False

    @classmethod
    def at(cls, station: Station) -> "ClearSky":
        """At the station's elevation, or at the map's if none was given."""
        if station.elevation_m is not None:
            return cls(station, station.elevation_m)
        return cls(station, map_altitude_m(station.latitude_deg, station.longitude_deg), True)

    @property
    def altitude_text(self) -> str:
        """The altitude and where it is from, such as "616 m, as given"."""
        source = "from pvlib's map" if self.is_altitude_from_map else "as given"
        return f"{self.altitude_m:.0f} m, {source}"

    def w_m2(self, unix_s: ArrayLike, cos_zenith: NDArray | None = None) -> NDArray[np.float64]:
        """Global irradiance at Unix seconds of any shape; 0 at night. Give `cos_zenith` if it is at hand."""
        latitude_deg, longitude_deg = self.station.latitude_deg, self.station.longitude_deg
        days = (np.asarray(unix_s, dtype=float) / DAY_S + longitude_deg / 360).astype(np.intp)
        if days.size == 0:
            return np.zeros(days.shape)
        if cos_zenith is None:
            cos_zenith = sun_at(unix_s, latitude_deg, longitude_deg).cos_zenith
        first_day = days.min()
        rows = (day_of_year(np.arange(first_day, days.max() + 1) * DAY_S) - 1)[days - first_day]
        steps = np.clip(cos_zenith, 0, 1) * _COS_ZENITH_STEPS
        columns = np.minimum(steps.astype(np.intp), _COS_ZENITH_STEPS - 1)
        table_w_m2 = _table_w_m2(latitude_deg, longitude_deg, self.altitude_m)
        below_w_m2, above_w_m2 = table_w_m2[rows, columns], table_w_m2[rows, columns + 1]
        return below_w_m2 + (steps - columns) * (above_w_m2 - below_w_m2)


@lru_cache(maxsize=64)
def map_altitude_m(latitude_deg: float, longitude_deg: float) -> float:
    """The altitude on pvlib's map, whose cells are 9 km wide; 0 at sea."""
    code = int(_map_cell("Altitude.h5", "Altitude", latitude_deg, longitude_deg))
    return 0.0 if code == 255 else 28.0 * code - 450


def linke_turbidities(latitude_deg: float, longitude_deg: float) -> NDArray[np.float64]:
    """The Linke turbidity of days 1 to 366, between the map's values for the middle of each month."""
    monthly = _map_cell("LinkeTurbidities.h5", "LinkeTurbidity", latitude_deg, longitude_deg) / 20
    lengths = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    return np.interp(_DAYS.ravel(), lengths.cumsum() - lengths / 2, monthly, period=366)


def _map_cell(file_name: str, dataset: str, latitude_deg: float, longitude_deg: float) -> NDArray:
    import h5py  # slow to load, and months from the cache do without it

    pvlib = find_spec("pvlib")
    assert pvlib and pvlib.origin
    with h5py.File(Path(pvlib.origin).parent / "data" / file_name, "r") as file:
        cells = file[dataset]
        row = min(int((90 - latitude_deg) * _MAP_CELLS_PER_DEG), cells.shape[0] - 1)
        column = min(int((180 + longitude_deg) * _MAP_CELLS_PER_DEG), cells.shape[1] - 1)
        return cells[row, column]


@lru_cache(maxsize=16)
def _table_w_m2(latitude_deg: float, longitude_deg: float, altitude_m: float) -> NDArray[np.float64]:
    """The clear sky of days 1 to 366 (rows) at even steps of cos z from 0 to 1 (columns)."""
    cos_zenith = np.linspace(0, 1, _COS_ZENITH_STEPS + 1)
    # Kasten and Young (1989)
    air_mass = 1 / (cos_zenith + 0.50572 * (6.07995 + np.degrees(np.arcsin(cos_zenith))) ** -1.6364)
    pressure_atm = (1 - altitude_m / 44331.514) ** 5.25588
    turbidity = linke_turbidities(latitude_deg, longitude_deg)[:, None]
    ineichen = _ineichen_transmittance(air_mass * pressure_atm, turbidity, altitude_m)
    bird = _bird_transmittance(air_mass, pressure_atm, _water_cm(latitude_deg, altitude_m), altitude_m)
    return SOLAR_CONSTANT_W_M2 * eccentricity(_DAYS) * cos_zenith * np.sqrt(ineichen * bird)


def _water_cm(latitude_deg: float, altitude_m: float) -> NDArray[np.float64]:
    """Precipitable water on each day: most in the tropics, in summer and at sea level."""
    wettest_day = _WETTEST_DAY_NORTH if latitude_deg >= 0 else _WETTEST_DAY_SOUTH
    season = np.cos(2 * np.pi * (_DAYS - wettest_day) / 365) * min(abs(latitude_deg), 45) / 45
    sea_level_cm = 0.5 + 3.3 * np.exp(-((latitude_deg / 33) ** 2))
    return sea_level_cm * np.exp(0.5 * season - altitude_m / _WATER_SCALE_HEIGHT_M)


def _ineichen_transmittance(absolute_air_mass: NDArray, turbidity: NDArray, altitude_m: float) -> NDArray:
    """Global over extraterrestrial irradiance. The numbers are the paper's."""
    depth = np.exp(-altitude_m / 8000) + np.exp(-altitude_m / 1250) * (turbidity - 1)
    extinction = (3.92e-5 * altitude_m + 0.0387) * absolute_air_mass * depth
    return (5.09e-5 * altitude_m + 0.868) * np.exp(-extinction)


def _bird_transmittance(
    air_mass: NDArray, pressure_atm: float, water_cm: NDArray, altitude_m: float
) -> NDArray:
    """Global over extraterrestrial irradiance. The numbers are the paper's."""
    air = air_mass * pressure_atm
    rayleigh = np.exp(-0.0903 * air**0.84 * (1 + air - air**1.01))
    ozone = air_mass * _OZONE_CM
    past_ozone = (
        1
        - 0.1611 * ozone * (1 + 139.48 * ozone) ** -0.3034
        - 0.002715 * ozone / (1 + 0.044 * ozone + 0.0003 * ozone**2)
    )
    water = air_mass * water_cm
    past_water = 1 - 2.4959 * water / ((1 + 79.034 * water) ** 0.6828 + 6.385 * water)
    past_gases = past_ozone * past_water * np.exp(-0.0127 * air**0.26)

    depth_500_nm = _SEA_LEVEL_AEROSOL_DEPTH_500_NM * np.exp(-altitude_m / _AEROSOL_SCALE_HEIGHT_M)
    depth = (0.27583 * _AEROSOL_380_OVER_500_NM + 0.35) * depth_500_nm
    aerosol = np.exp(-(depth**0.873) * (1 + depth - depth**0.7088) * air_mass**0.9108)
    not_absorbed = 1 - 0.1 * (1 - air_mass + air_mass**1.06) * (1 - aerosol)
    scattered = 1 - aerosol / not_absorbed

    direct = 0.9662 * past_gases * rayleigh * aerosol
    downwards = 0.5 * (1 - rayleigh) + _FORWARD_SCATTERING * scattered
    diffuse = 0.79 * past_gases * not_absorbed * downwards / (1 - air_mass + air_mass**1.02)
    sky_albedo = 0.0685 + (1 - _FORWARD_SCATTERING) * scattered
    return (direct + diffuse) / (1 - _GROUND_ALBEDO * sky_albedo)
