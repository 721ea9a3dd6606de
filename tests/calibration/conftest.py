import numpy as np
import pandas as pd
import pytest

from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.site import Station
from support.skies import BAUCHI


@pytest.fixture(scope="session")
def fair_sky():
    """Makes irradiance whose level is 1: every third day is cloudy, and the others are clear."""

    def make(days, start="2024-03-01", step="h", station=Station("", *BAUCHI, 616), cloudy_every=3):  # noqa: B008
        ends = pd.date_range(start, periods=1440 * days + 1, freq="min", tz="UTC")[1:]
        clear_w_m2 = 1.053 * ClearSky.at(station).w_m2(ends.as_unit("s").asi8 - 30)
        cloud = np.repeat(np.random.default_rng(0).uniform(0.1, 0.7, 24 * days), 60)
        is_cloudy = np.arange(len(ends)) // 1440 % cloudy_every == cloudy_every - 1
        minutes = pd.Series(clear_w_m2 * np.where(is_cloudy, cloud, 1), ends)
        return minutes.resample(step, closed="right", label="right").mean()

    return make
