"""A year of real weather for the demonstration, from the typical year that pvlib ships."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from pyranometer.contents import Series, Weather
from pyranometer.solar.position import sun_at
from pyranometer.solar.site import Station

_YEAR = 2023
_SUNSHINE_DNI_W_M2 = 120
_REFERENCE_DAYS = slice(f"{_YEAR}-05-01", f"{_YEAR}-05-10")
_REFERENCE_LAG = pd.Timedelta(minutes=3)


@dataclass(frozen=True)
class TypicalYear:
    station: Station
    sky: Series
    weather: Weather  # its sunshine comes from the beam, as a recorder's would
    reference_w_m2: pd.Series  # a thermopile beside the sensor for ten days, with its clock a little fast


def typical_year() -> TypicalYear:
    hours, about = pvlib.iotools.read_tmy3(
        Path(pvlib.__file__).parent / "data" / "723170TYA.CSV", coerce_year=_YEAR, map_variables=True
    )
    station = Station(
        "Greensboro (simulated)",
        about["latitude"],
        about["longitude"],
        about["altitude"],
        f"UTC{about['TZ']:+.0f}",
    )
    ends = pd.date_range(
        f"{_YEAR}-01-01 00:01", periods=60 * len(hours), freq="min", tz=hours.index.tz
    ).tz_convert("UTC")
    extraterrestrial_w_m2 = sun_at(
        ends.as_unit("s").asi8 - 30, station.latitude_deg, station.longitude_deg
    ).horizontal_w_m2
    random = np.random.default_rng(0)
    # Broken cloud makes the light flicker, the more the nearer the hour is to half covered.
    cover = np.repeat(hours["OpqCld (tenths)"].to_numpy() / 10, 60)
    flicker = (
        np.convolve(random.normal(size=len(ends)), np.hanning(25) / 3, "same") * 0.3 * cover * (1 - cover)
    )
    clearness = hours["ghi"].to_numpy() / np.maximum(extraterrestrial_w_m2.reshape(-1, 60).mean(axis=1), 20)
    shape = (extraterrestrial_w_m2 * (_to_minutes(clearness) + 0.01) * np.exp(flicker)).reshape(-1, 60)
    ghi_w_m2 = (shape * (hours["ghi"].to_numpy() / np.maximum(shape.mean(axis=1), 1e-9))[:, None]).ravel()
    sky = pd.Series(np.minimum(ghi_w_m2, extraterrestrial_w_m2 + 10), ends)

    sunny = (_to_minutes(hours["dni"].to_numpy()) > _SUNSHINE_DNI_W_M2) & (extraterrestrial_w_m2 > 0)
    temperature_c, humidity_pct, cloud_tenths = (
        hours[name].to_numpy().reshape(-1, 24)
        for name in ("temp_air", "relative_humidity", "TotCld (tenths)")
    )
    days = {
        "sunshine_h": sunny.reshape(-1, 1440).sum(axis=1) / 60,
        "tmax_c": temperature_c.max(axis=1),
        "tmin_c": temperature_c.min(axis=1),
        "rh_pct": humidity_pct.mean(axis=1),
        "cloud_oktas": 0.8 * cloud_tenths.mean(axis=1),
    }
    weather = Weather(pd.DataFrame(days, pd.date_range(f"{_YEAR}-01-01", periods=365)), "day")
    beside = sky.loc[_REFERENCE_DAYS]
    reference_w_m2 = beside * random.normal(1, 0.003, len(beside)) + random.normal(0, 0.5, len(beside))
    return TypicalYear(station, Series(sky, "W/m²", 60), weather, reference_w_m2.shift(freq=_REFERENCE_LAG))


def _to_minutes(hourly: np.ndarray) -> np.ndarray:
    return np.interp(np.arange(60 * len(hourly)) + 0.5, 60 * np.arange(len(hourly)) + 30, hourly)
