"""What goes wrong with a sensor in the field, played on a real sky with pvlib's geometry."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib

_SAMPLES = 4  # within each long step


class Year:
    """Twelve months of a real station. Each fault gives what the sensor would have read."""

    def __init__(self, real, seed=0):
        self.real, self.random = real, np.random.default_rng(seed)
        start = pd.Timestamp(real.year, tz="UTC") - pd.Timedelta(seconds=real.station.solar_offset_s)
        ghi_w_m2 = real.ghi_w_m2
        self.true_w_m2 = ghi_w_m2[(ghi_w_m2.index > start) & (ghi_w_m2.index <= start + pd.Timedelta("365D"))]
        self.day = ((self.true_w_m2.index - start) / pd.Timedelta("1D")).to_numpy()

    def scaled(self, factor):
        return self.true_w_m2 * factor

    def dropping(self, loss=0.25, days=91):
        first = self.random.uniform(30, 200)
        return self.scaled(np.where((self.day > first) & (self.day < first + days), 1 - loss, 1))

    def dust(self, loss_a_day=0.003, days=150):
        """Until the rains wash it off."""
        since = self.day - self.random.uniform(0, 150)
        return self.scaled(np.where((since > 0) & (since < days), 1 - loss_a_day * since, 1))

    def loose_wire(self, factor, share, spell_min):
        """Spells of about this length, for this share of the time."""
        minutes = round(self.day[-1] * 1440) + 1
        lengths = self.random.exponential([spell_min * (1 - share) / share, spell_min], (minutes // 20, 2))
        turn = np.searchsorted(np.cumsum(lengths), self.day * 1440)
        return self.scaled(np.where(turn % 2, factor, 1))

    def leaning(self, tilt_deg=10):
        """Away from the equator."""
        sun, beam_share = self._sun_and_beam_share()
        azimuth_deg = 0 if self.real.station.latitude_deg > 0 else 180
        tilted = pvlib.irradiance.aoi_projection(tilt_deg, azimuth_deg, sun["zenith"], sun["azimuth"])
        gain = self._by_step(np.maximum(tilted, 0)) / np.maximum(self._by_step(sun["height"]), 0.05)
        return self.scaled(1 + beam_share * (np.minimum(gain, 2) - 1))

    def tank(self, half_width_deg=18):
        """It hides the noon sun for about three months of winter."""
        sun, beam_share = self._sun_and_beam_share()
        latitude_deg = self.real.station.latitude_deg
        from_noon_deg = np.abs((sun["azimuth"] + (0 if latitude_deg > 0 else 180)) % 360 - 180)
        is_hidden = (from_noon_deg < half_width_deg) & (sun["zenith"] > abs(latitude_deg) + 16)
        hidden = self._by_step(is_hidden * sun["height"]) / np.maximum(self._by_step(sun["height"]), 1e-6)
        return self.scaled(1 - beam_share * hidden)

    def _by_step(self, values):
        return np.asarray(values, dtype=float).reshape(len(self.day), -1).mean(axis=1)

    @cache  # noqa: B019
    def _sun_and_beam_share(self):
        station, step_s, ends = self.real.station, self.real.step_s, self.true_w_m2.index
        count = _SAMPLES if step_s > 600 else 1
        before_s = np.tile((np.arange(count) + 0.5) / count * step_s, len(ends))
        times = (ends.repeat(count) - pd.to_timedelta(before_s, unit="s")).as_unit("ns")
        sun = pvlib.solarposition.ephemeris(times, station.latitude_deg, station.longitude_deg)
        sun["height"] = np.maximum(np.cos(np.radians(sun["zenith"])), 0)
        zenith_deg = np.degrees(np.arccos(self._by_step(sun["height"])))
        ghi_w_m2 = np.maximum(self.true_w_m2.to_numpy(), 1e-6)
        diffuse_w_m2 = pvlib.irradiance.erbs(ghi_w_m2, zenith_deg, ends.day_of_year.to_numpy())["dhi"]
        return sun, 1 - diffuse_w_m2 / ghi_w_m2


FAULTS = {
    "a calibration 25 % high": lambda year: year.scaled(1.25),
    "a constant 25 % low": lambda year: year.scaled(0.75),
    "a dropping takes 25 % for three months": Year.dropping,
    "dust, 0.3 % a day for five months": Year.dust,
    "a pole leaning 10°": Year.leaning,
    "a tank shades the winter noon": Year.tank,
    "a wire reads zero for 15 % of the time": lambda year: year.loose_wire(0, 0.15, 90),
    "a wire reads half for 40 % of the time": lambda year: year.loose_wire(0.5, 0.4, 90),
}
