import numpy as np
import pandas as pd
import pvlib
import pytest

from pyranometer.solar.clear_sky import ClearSky, map_altitude_m
from pyranometer.solar.site import Station

SITES = [
    Station("Bauchi", 10.3167, 9.8333, 616),
    Station("La Quiaca", -22.1039, -65.5999, 3500),
    Station("Abashiri", 44.018, 144.28, 38),
    Station("Jericho", 31.86, 35.46, -250),
]


def by_pvlib(station, times):
    latitude, longitude, altitude = station.latitude_deg, station.longitude_deg, station.elevation_m
    zenith = pvlib.solarposition.get_solarposition(times, latitude, longitude)["zenith"]
    air_mass = pvlib.atmosphere.get_relative_airmass(zenith)
    pressure = pvlib.atmosphere.alt2pres(altitude)
    above = pvlib.irradiance.get_extra_radiation(times, 1361, method="asce")
    turbidity = pvlib.clearsky.lookup_linke_turbidity(times, latitude, longitude)
    ineichen = pvlib.clearsky.ineichen(zenith, air_mass * pressure / 101325, turbidity, altitude, above)
    season = np.cos(2 * np.pi * (times.day_of_year.to_numpy() - (205 if latitude > 0 else 22)) / 365)
    water = (0.5 + 3.3 * np.exp(-((latitude / 33) ** 2))) * np.exp(
        0.5 * season * min(abs(latitude), 45) / 45 - altitude / 2200
    )
    aerosol = 0.1 * np.exp(-altitude / 2500)
    bird = pvlib.clearsky.bird(zenith, air_mass, 1.3 * aerosol, aerosol, water, 0.28, pressure, above)
    return np.sqrt(ineichen["ghi"] * bird["ghi"]).fillna(0).to_numpy()


@pytest.mark.parametrize("station", SITES, ids=lambda station: station.name)
def test_the_clear_sky_is_the_geometric_mean_of_pvlibs_two(station):
    times = pd.date_range("2023-07-01", "2024-07-01", freq="437min", tz="UTC")
    ours = ClearSky.at(station).w_m2(times.as_unit("s").asi8)
    # pvlib reads the map by the date in UTC, and we by the solar date: a day apart at most.
    assert ours == pytest.approx(by_pvlib(station, times), rel=0.004, abs=0.6)


def test_times_keep_their_shape_and_may_be_none():
    sky = ClearSky.at(SITES[0])
    minutes_s = 1_700_000_000 + 60 * np.arange(2880)
    assert np.array_equal(sky.w_m2(minutes_s.reshape(2, 1440)).ravel(), sky.w_m2(minutes_s))
    assert sky.w_m2([]).shape == (0,)


@pytest.mark.parametrize(
    "place", [(10.3167, 9.83), (-22.1039, -65.5999), (0.1, -30.1), (-90, 180), (90, -180)]
)
def test_the_maps_altitude_is_pvlibs(place):
    assert map_altitude_m(*place) == pvlib.location.lookup_altitude(*place)


def test_an_elevation_that_was_never_given_is_taken_from_the_map_and_said_to_be():
    given, mapped = ClearSky.at(SITES[1]), ClearSky.at(Station("La Quiaca", -22.1039, -65.5999))
    assert given.altitude_text == "3500 m, as given"
    assert mapped.altitude_m == pytest.approx(3500, abs=100)
    assert "map" in mapped.altitude_text
    assert ClearSky.at(Station("La Quiaca", -22.1039, -65.5999, 0)).altitude_text == "0 m, as given"
