"""Synthetic skies, built on pvlib's solar position and not on the product's own."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

SHARED_DATA = Path(__file__).parents[3] / "shared" / "data"
BAUCHI = (10.3167, 9.8333)
LYNGBY = (55.79064, 12.52505)


def unix_s(text):
    return pd.Timestamp(text, tz="UTC").timestamp()


def sun(ends, site):
    """Elevation in degrees, and extraterrestrial horizontal irradiance, in the middle of each minute."""
    middles = (ends - pd.Timedelta("30s")).as_unit("ns")
    elevation_deg = pvlib.solarposition.ephemeris(middles, *site)["elevation"].to_numpy()
    normal_w_m2 = 1367 * (1 + 0.033 * np.cos(2 * np.pi * ends.day_of_year.to_numpy() / 365))
    return elevation_deg, normal_w_m2 * np.maximum(np.sin(np.radians(elevation_deg)), 0)


def minutes(start, days):
    return pd.date_range(start, periods=round(days * 1440) + 1, freq="min", tz="UTC")[1:]


def steady_sky(start, days, site=BAUCHI, clearness=0.6):
    ends = minutes(start, days)
    return pd.Series(clearness * sun(ends, site)[1], ends)


def cloudy_sky(start, days, site=BAUCHI, seed=0):
    """With twilight, and cloud that changes by the minute, the hour and the day."""
    ends, random = minutes(start, days), np.random.default_rng(seed)
    elevation_deg, horizontal_w_m2 = sun(ends, site)
    weather = sum(
        size
        * np.interp(
            np.arange(len(ends)) / length,
            np.arange(len(ends) // length + 2),
            random.normal(size=len(ends) // length + 2),
        )
        for length, size in ((1440, 1.0), (120, 0.8), (6, 0.5))
    )
    clearness = 0.15 + 0.6 / (1 + np.exp(-1 - 1.5 * weather))
    twilight_w_m2 = 10 * np.exp(0.9 * np.minimum(elevation_deg, 0))
    return pd.Series(clearness * (horizontal_w_m2 + twilight_w_m2), ends)


def real_sky(shared_data, month):
    return pd.read_csv(
        shared_data / "sky" / f"dtu_2016_{month}.csv", index_col=0, parse_dates=True
    ).tz_localize("UTC")


def write_series(path, values, name="ghi_w_m2"):
    values.rename(name).rename_axis("time").to_csv(path, float_format="%.7g")
    return path


def sunny_sky(start, days, site=BAUCHI, seed=0, step_min=60):
    """Haurwitz's clear sky, which is not the product's, with cloud on a third of the days."""
    ends = pd.date_range(start, periods=round(days * 1440 / step_min) + 1, freq=f"{step_min}min", tz="UTC")[
        1:
    ]
    middles = (ends - pd.Timedelta(minutes=step_min / 2)).as_unit("ns")
    zenith_deg = pvlib.solarposition.ephemeris(middles, *site)["apparent_zenith"]
    clear_w_m2 = 0.96 * pvlib.clearsky.haurwitz(zenith_deg)["ghi"].to_numpy()
    random, day = np.random.default_rng(seed), np.arange(len(ends)) * step_min // 1440
    is_cloudy = (random.random(day[-1] + 1) < 1 / 3)[day]
    return pd.Series(clear_w_m2 * np.where(is_cloudy, random.uniform(0.3, 1, len(ends)), 1), ends)
