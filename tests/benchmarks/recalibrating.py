"""Following the dark offset under real skies."""

import numpy as np

from pyranometer.sensor import dark
from pyranometer.solar.site import Station
from support.skies import LYNGBY, SHARED_DATA, real_sky, sun


def dark_offset(folder):
    """A drift of two codes in a month, at the paper's constant, with the noise of a real minute."""
    step_w_m2, station = 5088 * 3.27 / 4128, Station("", *LYNGBY)
    for month in ("03", "06", "12"):
        sky = real_sky(SHARED_DATA, month)["GHI"].dropna()
        ends_s, elevation_deg = sky.index.as_unit("s").asi8, sun(sky.index, LYNGBY)[0]
        light_w_m2 = np.where(elevation_deg > -6, sky.clip(lower=0), 0)
        lamps = {
            "no lamp": 0,
            "evening lamp of 20 W/m²": 20 * ((elevation_deg < -3) & (sky.index.hour >= 12)),
            "all-night lamp of 20 W/m²": 20 * (elevation_deg < -1),
            "all-night lamp of 4 W/m²": 4 * (elevation_deg < -1),
        }
        for name, lamp_w_m2 in lamps.items():
            true_steps = 15 + np.linspace(0, 2, len(sky))
            noise_steps = np.random.default_rng(0).normal(0, 0.12, len(sky))
            signal_steps = (light_w_m2 + lamp_w_m2) / step_w_m2 + true_steps + noise_steps
            assumed_steps = np.full(len(sky), 15.0)
            found = dark.follow(
                ends_s, signal_steps, assumed_steps, assumed_steps * 0 + dark.MAX_RISE_STEPS, station
            )
            error, unfollowed, stated = (
                100 * step_w_m2 * np.mean(steps * (elevation_deg > 0)) / light_w_m2.mean()
                for steps in (true_steps - found.steps, true_steps - assumed_steps, found.uncertainty_steps)
            )
            yield f"2016-{month}, {name}: {error:+.2f} ± {stated:.1f} %; unfollowed {unfollowed:+.1f} %"


ALL = (dark_offset,) if SHARED_DATA.is_dir() else ()
