"""Holding a new calibration against the clear sky, so that a wrong one is noticed when it is made."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyranometer.calibrate.board_signal import BoardRecords
from pyranometer.calibrate.clear_hours import find_clear_hours
from pyranometer.calibrate.signal import Signal
from pyranometer.solar import sky_level
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.position import sun_at
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S
from pyranometer_calibration import Calibration, Result
from pyranometer_calibration.method.selection import EXCLUDED
from pyranometer_firmware.codec import RECORD_S

# Guessed. Over longer, a sensor's ageing could pass for dirt.
NEARBY_S = 182 * DAY_S
# Tuned. Cloud cannot make an hour much too bright, so two days can show a constant that is too high.
MIN_HOURS = 12


@dataclass(frozen=True)
class Disagreement:
    excess_pct: float  # over the clear sky; negative if below
    bound_pct: float
    days: int

    def __str__(self) -> str:
        return (
            f"the brightest hours of {self.days} days are {abs(self.excess_pct):.0f} % "
            f"{'above' if self.excess_pct > 0 else 'below'} a clear sky's, "
            f"where a sound instrument stays within {self.bound_pct:.0f} %"
        )


def disagreement(ghi_w_m2: pd.Series, step_s: int, site: Station) -> Disagreement | None:
    """None if the irradiance agrees with the clear sky, or the record cannot tell.

    A few days may all be dull, so they show too little light only if the sky cleared.
    """
    ends_s = ghi_w_m2.index.as_unit("s").asi8
    hours = sky_level.hourly_ratios(ClearSky.at(site), ends_s, step_s, ghi_w_m2.to_numpy())
    clear = find_clear_hours(hours, site)
    if clear is None or clear.level.hours < MIN_HOURS:
        return None
    level = clear.level
    excess_pct = 100 * (level.level - 1)
    if excess_pct > 0:
        bound_pct = sky_level.bound_pct(max(level.days, sky_level.ADVISED_DAYS))
    elif clear.has_cleared or level.days >= sky_level.ADVISED_DAYS:
        bound_pct = level.bound_pct
    else:
        return None
    return Disagreement(excess_pct, bound_pct, level.days) if abs(excess_pct) > bound_pct else None


def check_reference(result: Result, site: Station) -> list[str]:
    """A warning if the reference itself disagrees with the sky."""
    found = disagreement(_reference_by_the_right_clock(result, site), result.step_s, site)
    if found is None:
        return []
    if result.calibration.modelled_by:
        return [f"The reference disagrees with the sky: {found}. Compare `pyranometer calibrate --from-sky`."]
    causes = "" if found.excess_pct > 0 else " If they are right, its dome was dirty, or the days were hazy."
    return [
        f"The reference disagrees with the sky: {found}. The constant, and every mean, would be as far out. "
        f"Check its sensitivity against its certificate, and its unit.{causes}"
    ]


def signal_around(records: BoardRecords, calibration: Calibration) -> Signal | None:
    """A board's signal before and after a calibration's period, with the same hardware and station."""
    start_s, end_s = calibration.periods[-1].start.timestamp(), calibration.periods[-1].end.timestamp()
    since_s, until_s = records.unchanged_span(end_s)
    station = records.last_station((start_s, end_s))
    span = max(since_s, start_s - NEARBY_S), min(until_s - RECORD_S, end_s + NEARBY_S)
    minutes = records.read_at(span, station) if station else None
    return None if minutes is None or records.is_marked(minutes).all() else records.signal(minutes, station)


def check_other_days(calibration: Calibration, signal: Signal, site: Station) -> list[str]:
    """A warning if the constant makes the days before or after its period too bright.

    Within its period the sensor agrees with the reference however dirty it was, so dirt shows only there.
    """
    start_s, end_s = calibration.periods[-1].start.timestamp(), calibration.periods[-1].end.timestamp()
    for when, span in (("After", (end_s, end_s + NEARBY_S)), ("Before", (start_s - NEARBY_S, start_s))):
        light = signal.between(span).values - calibration.dark_v
        found = disagreement(calibration.constant * light, signal.step_s, site)
        if found and found.excess_pct > 0:
            return [
                f"This constant disagrees with the sky. {when} its own period, {found}. Unless the "
                "sensor has drifted, its diffuser was dirty or shaded beside the reference, and a clean "
                "sensor's means would be as much too high. If it was not clean, wipe it and calibrate again, "
                "or use `pyranometer calibrate --from-sky`."
            ]
    return []


def _reference_by_the_right_clock(result: Result, site: Station) -> pd.Series:
    """The samples are on the sensor's clock, but their zenith is by whichever clock fitted the sun."""
    samples = result.samples[result.samples["reason"] != EXCLUDED]
    middles_s = samples.index.as_unit("s").asi8 - result.step_s / 2
    cos_zenith = np.cos(np.radians(samples["zenith_deg"].to_numpy()))

    def misfit(lag_s: float) -> float:
        sun = sun_at(middles_s + lag_s, site.latitude_deg, site.longitude_deg)
        return float(np.abs(sun.cos_zenith - cos_zenith).sum())

    return samples["reference_w_m2"].shift(freq=pd.Timedelta(seconds=min(0.0, result.lag_s, key=misfit)))
