"""A calibration from the clear sky, which needs no reference. docs/reference/clear-sky.md has the method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from math import hypot
from typing import Any

import numpy as np
import pandas as pd

from pyranometer.calibrate.clear_hours import ClearHours, find_clear_hours, level_from
from pyranometer.calibrate.signal import Signal
from pyranometer.errors import PyranometerError
from pyranometer.solar import sky_level
from pyranometer.solar.clear_sky import ClearSky, map_altitude_m
from pyranometer.solar.position import sun_at
from pyranometer.solar.sky_level import ADVISED_DAYS, HOUR_S, MIN_HOURS
from pyranometer.times import DAY_S, utc_datetime
from pyranometer.timestamps.dated_run import DatedRun
from pyranometer_calibration import Calibration
from pyranometer_calibration.method.pairing import MIN_NIGHT_S, NIGHT_COS_ZENITH
from pyranometer_calibration.period import Period
from pyranometer_calibration.result import overview
from pyranometer_calibration.uncertainty import COVERAGE, BudgetLine, expanded_pct

MIN_DAYS = 10  # tuned: with fewer, one dull spell has put the constant 75 % out

# Guessed. A signal is clipped if enough hours stay at its top while the clear sky changes.
_CEILING_SHARE = 0.995
_MIN_CEILING_HOURS = 5
_MIN_CEILING_SPREAD = 1.1
_BRIGHT_DAYS_QUANTILE = 0.75
_MAX_CLIPPED_SHARE = 0.25  # of the brightest days' best hours

# Guessed. Each 500 m brightens the clear sky by about 3 %.
_MAX_FROM_MAP_M = 500
# Tuned. A day's curve that fits the other hemisphere this many times better is from there.
_MAX_MISFIT_RATIO = 1.5
_ENOUGH_SAMPLES = 50_000  # for the day's curve


@dataclass(frozen=True)
class SkyResult:
    calibration: Calibration
    sky: ClearSky
    clear: ClearHours
    step_s: int
    warnings: list[str]

    def summary(self) -> dict[str, Any]:
        return overview(self.calibration) | {
            "step_s": self.step_s,
            "counts": {"used": self.clear.level.hours},
            "near_noon": self.clear.near_noon,
            "elevation_m": self.sky.altitude_m,
            "elevation_source": "map" if self.sky.is_altitude_from_map else "given",
        }


def calibrate_from_sky(
    signal: Signal, sky: ClearSky, excluded: Sequence[tuple[datetime, datetime]] = ()
) -> SkyResult:
    """The constant that makes the sensor's brightest hours those of a clear sky.

    Raises:
        PyranometerError: If the record is too short, the sun too low, or the sky never clear.
    """
    signal = without(signal, excluded)
    dark, warnings = _dark_level(signal, sky)
    hours = sky_level.hourly_ratios(sky, signal.ends_s, signal.step_s, signal.values.to_numpy() - dark)
    _check_days(hours, signal, sky)
    is_sun_dated = any(_during(hours, run).any() for run in signal.sun_dated_runs)
    clear = find_clear_hours(hours, sky.station, near_noon=is_sun_dated)
    if clear is None:
        raise PyranometerError(
            "The signal is no higher under a high sun than in the dark. Check that the sensor is outdoors "
            "and the right way round, the column that was read, the time zone and the coordinates' signs."
        )
    warnings += _check_ceiling(hours, clear) + _check_altitude(sky) + _check_hemisphere(signal, dark, sky)
    _check_clear(clear, _clock_cure(signal))
    if clear.bright_half:
        warnings.append(
            f"{_lopsided(clear)} Only hours near noon were used, and the uncertainty is wider. "
            + _clock_cure(signal)
        )

    budget = _budget(clear, sky, signal.sun_dated_runs if is_sun_dated else ())
    constant = 1 / clear.level.level
    start, end = utc_datetime(signal.ends_s[0] - signal.step_s), utc_datetime(signal.ends_s[-1])
    calibration = Calibration(
        constant,
        dark,
        expanded_pct(budget),
        sensor_type=signal.sensor_type,
        latitude_deg=sky.station.latitude_deg,
        board=signal.board,
        rf_ohm=signal.rf_ohm,
        vref_v=signal.vref_v,
        periods=(Period(start, end, clear.level.days, constant, dark, budget),),
        method="sky",
        signal_unit=signal.unit,
    )
    return SkyResult(calibration, sky, clear, signal.step_s, warnings)


def without(signal: Signal, excluded: Sequence[tuple[datetime, datetime]]) -> Signal:
    ends_s = signal.ends_s
    is_kept = np.ones(len(ends_s), dtype=bool)
    for start, end in excluded:
        is_kept &= (ends_s <= start.timestamp()) | (ends_s - signal.step_s >= end.timestamp())
    return replace(signal, values=signal.values[is_kept])


def _dark_level(signal: Signal, sky: ClearSky) -> tuple[float, list[str]]:
    """The night's median; without a night, the board's own offset, or else zero with a warning."""
    sun = sun_at(signal.ends_s - signal.step_s / 2, sky.station.latitude_deg, sky.station.longitude_deg)
    night = signal.values[sun.cos_zenith < NIGHT_COS_ZENITH]
    if len(night) * signal.step_s >= MIN_NIGHT_S:
        return float(night.median()), []
    if signal.dark_v is not None:
        return signal.dark_v, []
    return 0.0, [
        "The records hold no night, so the dark offset was taken as zero. Log through a night if it is not."
    ]


def _check_days(hours: pd.DataFrame, signal: Signal, sky: ClearSky) -> None:
    days = hours["day"].nunique()
    if days >= MIN_DAYS and len(hours) >= MIN_HOURS:
        return
    logged_days = np.unique((signal.ends_s - signal.step_s / 2 + sky.station.solar_offset_s) // DAY_S)
    starts_s = logged_days * DAY_S - sky.station.solar_offset_s
    whole_days_s = [(start_s, start_s + DAY_S) for start_s in starts_s]
    if len(logged_days) >= ADVISED_DAYS and not sky_level.has_days_enough(sky.station, whole_days_s):
        raise PyranometerError(
            f"The sun is too low to calibrate from the sky: it stood above 30° in {len(hours)} of the "
            f"recorded hours, on {days} days. That takes {MIN_HOURS} hours and {MIN_DAYS} days. "
            "Check the latitude. If it is right, log on towards summer, or calibrate against a reference."
        )
    raise _too_short(days, len(hours), "with the sun above 30°")


def _too_short(days: int, hours: int, which: str) -> PyranometerError:
    return PyranometerError(
        f"The record is too short to calibrate from the sky: it has {hours} whole hours {which}, on {days} "
        f"days. That takes {MIN_HOURS} hours and {MIN_DAYS} days, and a month is better. "
        "Log for longer, without gaps around midday, and try again."
    )


def _check_ceiling(hours: pd.DataFrame, clear: ClearHours) -> list[str]:
    """Clipping does little harm while the best hours of the brightest days, under a lower sun, escape it."""
    ceiling = _CEILING_SHARE * hours["signal"].max()
    clear_w_m2 = hours["clear_w_m2"][hours["signal"] >= ceiling]
    if len(clear_w_m2) < _MIN_CEILING_HOURS or clear_w_m2.max() < _MIN_CEILING_SPREAD * clear_w_m2.min():
        return []
    cause = "The signal stays at a ceiling while the sun climbs, so its logger is saturated"
    cure = "Make the signal smaller, as with a smaller Rf."
    best = clear.hours.loc[clear.hours.groupby("day")["ratio"].idxmax()]
    brightest = best[best["ratio"] >= best["ratio"].quantile(_BRIGHT_DAYS_QUANTILE)]
    if (brightest["signal"] >= ceiling).mean() > _MAX_CLIPPED_SHARE or not clear.has_cleared:
        raise PyranometerError(f"{cause}, and the clear sky cannot be seen. {cure}")
    return [f"{cause}, and means will be too low. {cure}"]


def _check_clear(clear: ClearHours, clock_cure: str) -> None:
    level = clear.level
    if clear.bright_half and not (clear.has_cleared and level.hours >= MIN_HOURS):
        raise PyranometerError(f"{_lopsided(clear)} {clock_cure}")
    if level.days < MIN_DAYS or level.hours < MIN_HOURS:
        which = "of daylight near noon" if clear.near_noon else "of daylight"
        raise _too_short(level.days, level.hours, which)
    if not clear.has_cleared:
        raise PyranometerError(
            f"The sky never cleared for long enough in these {level.days} days: only "
            f"{round(clear.clear_share * level.hours)} of {level.hours} hours were bright and steady, "
            "so the constant could be far too high. Log on until there have been some clear days. "
            f"If there were some, the sun is misplaced. {clock_cure}"
        )


def _check_altitude(sky: ClearSky) -> list[str]:
    mapped_m = map_altitude_m(sky.station.latitude_deg, sky.station.longitude_deg)
    if abs(sky.altitude_m - mapped_m) <= _MAX_FROM_MAP_M:
        return []
    return [
        f"The elevation of {sky.altitude_m:.0f} m was used, but the map has {mapped_m:.0f} m for this place. "
        "Unless it is in mountains, check that the elevation is in metres, and the coordinates' signs."
    ]


def _check_hemisphere(signal: Signal, dark: float, sky: ClearSky) -> list[str]:
    """A latitude without its minus sign puts the constant out by up to half. The day's length shows it."""
    every = slice(None, None, len(signal.values) // _ENOUGH_SAMPLES + 1)
    ends_s, light = signal.ends_s[every], signal.values.to_numpy()[every] - dark
    samples_s = ends_s[:, None] - signal.step_s * np.array([1, 3, 5]) / 6

    def misfit(latitude_deg: float) -> float:
        """Of the brightest days' curve, hour by hour, to the clear sky's at its best scale."""
        there = replace(sky, station=replace(sky.station, latitude_deg=latitude_deg))
        both = pd.DataFrame({"light": light, "clear": there.w_m2(samples_s).mean(axis=1)})
        curves = both.groupby(ends_s // HOUR_S % 24).quantile(sky_level.PERCENTILE / 100)
        return float(np.sqrt(np.linalg.lstsq(curves[["clear"]], curves["light"], rcond=None)[1].sum()))

    latitude_deg = sky.station.latitude_deg
    if misfit(latitude_deg) <= _MAX_MISFIT_RATIO * misfit(-latitude_deg):
        return []
    return [
        f"The days in this record look like those at latitude {-latitude_deg:g}, and not {latitude_deg:g}. "
        "If the sign is wrong, so is this constant: south is negative. Otherwise, look for shade at low sun."
    ]


def _clock_cure(signal: Signal) -> str:
    clock = "the times in `pyranometer runs`" if signal.board else "the logger's clock, --timezone, --label"
    return f"Check {clock} and the longitude, and that the sensor is level."


def _lopsided(clear: ClearHours) -> str:
    return f"The {clear.bright_half}s are too bright for the sun's place in the sky at those times."


def _budget(clear: ClearHours, sky: ClearSky, sun_dated_runs: Sequence[DatedRun]) -> tuple[BudgetLine, ...]:
    level = clear.level
    limits_pct = [("The clear sky", f"trials of {level.days} days on real stations", level.bound_pct)]
    if clear.bright_half:
        # With clocks up to an hour out, the error near noon was under half of what the other hours added.
        half_pct = 50 * abs(clear.all_hours_level / level.level - 1)
        limits_pct.append(("Clock or tilt", "half of what the hours far from noon would add", half_pct))
    if sun_dated_runs:
        dates_s = [DAY_S * run.date_uncertainty_days for run in sun_dated_runs]
        times_s = [min(run.time_uncertainty_s, HOUR_S) for run in sun_dated_runs]
        changes_pct = [_change_pct(clear, sky, sun_dated_runs, limits_s) for limits_s in (dates_s, times_s)]
        limits_pct.append(("Dating by the sun", "dates and times moved to their limits", hypot(*changes_pct)))
    return tuple(BudgetLine(source, basis, float(pct) / COVERAGE) for source, basis, pct in limits_pct)


def _change_pct(
    clear: ClearHours, sky: ClearSky, runs: Sequence[DatedRun], limits_s: Sequence[float]
) -> float:
    """The most that the level changes if each run was earlier or later by its limit."""
    hours = clear.hours
    middles_s = hours["middle_s"].to_numpy()
    moves_s = np.select([_during(hours, run) for run in runs], limits_s)
    changes = []
    for sign in (-1, 1):
        ratios = hours["ratio"] * sky.w_m2(middles_s) / np.maximum(sky.w_m2(middles_s + sign * moves_s), 1)
        changes.append(level_from(hours.assign(ratio=ratios), clear.near_noon).level / clear.level.level - 1)
    return 100 * max(map(abs, changes))


def _during(hours: pd.DataFrame, run: DatedRun) -> pd.Series:
    return hours["middle_s"].between(*run.span_s)
