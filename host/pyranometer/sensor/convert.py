"""A board's records with their dates and calibration applied. Nothing here is stored."""

import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil, floor

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.archive import stations
from pyranometer.archive.raw import Stretch, read_raw
from pyranometer.quality.limits import Quality
from pyranometer.sensor import dark
from pyranometer.sensor.history import read_history
from pyranometer.sensor.listing import calibration_file
from pyranometer.sensor.model import History, Interval
from pyranometer.solar.position import sun_at
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S
from pyranometer.timestamps import timeline
from pyranometer.timestamps.dated_raw import read_dated_raw
from pyranometer.timestamps.dated_run import DatedRun
from pyranometer_calibration import Calibration
from pyranometer_firmware.codec import RECORD_S, SATURATED, SHORT_OF_SAMPLES
from pyranometer_firmware.sampling import FULL_SCALE_STEPS
from pyranometer_firmware.settings import DEFAULTS

_SEASON_STEP_S = 5 * DAY_S  # the season's uncertainty is worked out this often


def read_dated(
    db: sqlite3.Connection,
    board: str,
    runs: Sequence[DatedRun],
    after_s: float,
    until_s: float,
    station: Station | None,
    history: History | None = None,
) -> pd.DataFrame | None:
    """The records that end after one Unix time and no later than another, in order; None if there is none.

    Beside `read_raw`'s columns, with `rf_ohm`, `vref_v` and the volts corrected where they were told wrongly:

    - `end_s` and `time_source`;
    - `ghi_w_m2`, `ghi_min_w_m2`, `ghi_max_w_m2` and `quality`;
    - `calibration`, an id or "nominal"; `calibration_uncertainty_pct`, and the season's part of that,
      `season_uncertainty_pct`;
    - `dark_v`, whether `dark_is_measured`, and `dark_uncertainty_w_m2`, which counts in daylight only.

    Uncertainties are expanded (k = 2), and do not average out. Without a station, a calibration's terms are
    left out and the dark offset is not followed.
    """
    first_s, last_s = _whole_days_s(after_s, until_s, station) if station else (after_s, until_s)
    raw = read_dated_raw(db, board, runs, first_s, last_s)
    if raw is None:
        return None
    history = history or read_history(db, board, runs)
    ends_s = raw["end_s"].to_numpy()
    rows = slice(*np.searchsorted(ends_s, [after_s, until_s], side="right"))
    if rows.start == rows.stop:
        return None
    offsets = _offsets(history, raw, ends_s, station)
    if offsets.needs_earlier:
        earlier = read_dated_raw(db, board, runs, first_s - dark.NIGHTS_BEFORE_S, first_s)
        if earlier is not None:
            both = pd.concat([each[["end_s", "signal_v", "vref_v"]] for each in (earlier, raw)])
            offsets = _offsets(history, both, both["end_s"].to_numpy(), station).of(slice(len(earlier), None))
    return _calibrated(history, raw.iloc[rows], ends_s[rows], offsets.of(rows), station)


def read_undated(db: sqlite3.Connection, board: str, dated: DatedRun) -> pd.DataFrame:
    """A run of unknown time, under the calibration in force when it could first have begun."""
    raw = read_raw(db, board, [Stretch(dated.run, 0, dated.run.last_end_s)])
    history, times_s = read_history(db, board), np.full(len(raw), max(dated.between_s[0], 0))
    records = _calibrated(history, raw, times_s, _offsets(history, raw, times_s, None), None)
    return records.assign(
        end_s=np.nan, time_source=dated.source, quality=np.maximum(records["quality"], Quality.UNCHECKED)
    )


def dark_level_v(db: sqlite3.Connection, board: str) -> float:
    """The signal in the dark nights of the board's last week, or if it saw none, its assumed dark level."""
    runs = timeline.dated_runs(db, board)
    history = read_history(db, board, runs)
    ends_s = [each.unix_s(each.run.last_end_s) for each in runs if each.is_dated and each.run.records > 60]
    last_s = max(ends_s, default=0)
    station = stations.likeliest_station(stations.deployments(db, board), last_s - DAY_S, last_s)
    records = read_dated(db, board, runs, last_s - 7 * DAY_S, last_s, station, history)
    if records is None:
        return history.latest.dark_v
    if station is None:
        level_v = dark.level_without_site_v(records["signal_v"].to_numpy())
        return history.latest.dark_v if level_v is None else level_v
    measured_v = records["dark_v"][records["dark_is_measured"]]
    return float(measured_v.median()) if len(measured_v) else history.latest.dark_v


def _whole_days_s(after_s: float, until_s: float, station: Station) -> tuple[float, float]:
    """The dark offset is found for each solar day, and must not depend on how much of it is asked for."""
    offset_s = station.solar_offset_s
    return floor((after_s + offset_s) / DAY_S) * DAY_S - offset_s, ceil(
        (until_s + offset_s) / DAY_S
    ) * DAY_S - offset_s


class _Intervals:
    """The validity intervals of some records, which are in order of time."""

    def __init__(self, history: History, times_s: NDArray) -> None:
        limits = [*np.searchsorted(times_s, [each.since_s for each in history.intervals]), len(times_s)]
        self.parts = [
            (interval, slice(first, last))
            for interval, (first, last) in zip(history.intervals, pairwise(limits), strict=True)
            if first < last
        ]

    def each(self, value_of: Callable[[Interval], object], dtype: type = float) -> NDArray:
        """A value for each record."""
        values: NDArray = np.array([value_of(interval) for interval, _ in self.parts], dtype=dtype)
        return np.repeat(values, [rows.stop - rows.start for _, rows in self.parts])


def _offsets(history: History, raw: pd.DataFrame, times_s: NDArray, station: Station | None) -> dark.Offsets:
    """In steps of the ADC. Without a station, night cannot be told from day."""
    intervals, count = _Intervals(history, times_s), len(raw)
    assumed_steps = intervals.each(
        lambda each: each.dark_v / (each.hardware.vref_uv / 1e6 / FULL_SCALE_STEPS)
    )
    if station is None or not count:
        return dark.Offsets(
            assumed_steps, np.full(count, dark.UNMEASURED_STEPS), np.zeros(count, bool), False
        )
    signal_steps = raw["signal_v"].to_numpy() / raw["vref_v"].to_numpy() * FULL_SCALE_STEPS
    return dark.follow(times_s, signal_steps, assumed_steps, intervals.each(_max_rise_steps), station)


def _max_rise_steps(interval: Interval) -> float:
    is_measured = interval.calibration and interval.calibration.record.dark_v != DEFAULTS["dark_uv"] / 1e6
    return dark.MAX_RISE_STEPS if is_measured else dark.MAX_UNKNOWN_RISE_STEPS


def _calibrated(
    history: History, raw: pd.DataFrame, times_s: NDArray, offsets: dark.Offsets, station: Station | None
) -> pd.DataFrame:
    intervals = _Intervals(history, times_s)
    vref_v = intervals.each(lambda each: each.hardware.vref_uv / 1e6)
    true_per_configured_v = vref_v / raw["vref_v"].to_numpy()
    signal_v, lowest_v, highest_v = (
        true_per_configured_v * raw[name].to_numpy() for name in ("signal_v", "lowest_v", "highest_v")
    )
    step_v = vref_v / FULL_SCALE_STEPS
    dark_v = offsets.steps * step_v
    light_v, die_c = signal_v - dark_v, raw["die_c"].to_numpy()
    constant, season_pct = intervals.each(lambda each: each.constant_w_m2_per_v), np.zeros(len(raw))
    for interval, rows in intervals.parts:
        if interval.calibration:
            calibration = calibration_file(interval.calibration.record) or Calibration(1, 0, 0)
            season_pct[rows] = _season_pct(calibration, interval, times_s[rows], station)
            if station and calibration.has_terms:
                constant[rows] *= _terms(
                    calibration, constant[rows] * light_v[rows], die_c[rows], times_s[rows], station
                )
    flags = raw["flags"].to_numpy()
    is_saturated = (flags & SATURATED > 0) | (
        highest_v >= intervals.each(lambda each: each.hardware.clipping_v)
    )
    columns = dict(raw.reset_index(drop=True).items()) | {
        "signal_v": signal_v,
        "lowest_v": lowest_v,
        "highest_v": highest_v,
        "rf_ohm": intervals.each(lambda each: each.hardware.rf_ohm, int),
        "vref_v": vref_v,
        "ghi_w_m2": constant * light_v,
        "ghi_min_w_m2": constant * (lowest_v - dark_v),
        "ghi_max_w_m2": constant * (highest_v - dark_v),
        "calibration": pd.Series(intervals.each(lambda each: each.name, object), dtype=object, copy=False),
        "calibration_uncertainty_pct": np.hypot(
            intervals.each(lambda each: each.uncertainty_pct), season_pct
        ),
        "season_uncertainty_pct": season_pct,
        "dark_v": dark_v,
        "dark_is_measured": offsets.is_measured,
        "dark_uncertainty_w_m2": constant * offsets.uncertainty_steps * step_v,
        "quality": np.select(
            [is_saturated, flags & SHORT_OF_SAMPLES > 0], [Quality.SATURATED, Quality.SHORT]
        ),
    }
    return pd.DataFrame(columns, copy=False)


def _terms(
    calibration: Calibration, plain_w_m2: NDArray, die_c: NDArray, ends_s: NDArray, station: Station
) -> NDArray:
    """The factor on the plain constant."""
    middles_s = ends_s - RECORD_S / 2
    sun = sun_at(middles_s, station.latitude_deg, station.longitude_deg)
    # The signal that the same light gave when the calibration was made.
    as_made_v = calibration.dark_v + plain_w_m2 / calibration.constant
    return calibration.correction(as_made_v, sun.cos_zenith, sun.horizontal_w_m2, die_c, middles_s)


def _season_pct(
    calibration: Calibration, interval: Interval, times_s: NDArray, station: Station | None
) -> NDArray:
    calibration = replace(calibration, sensor_type=interval.hardware.sensor_type)
    latitude_deg = station.latitude_deg if station else None
    steps, which = np.unique(times_s // _SEASON_STEP_S, return_inverse=True)
    middles_s = (steps + 0.5) * _SEASON_STEP_S
    return np.array([calibration.season_uncertainty_at(each, latitude_deg) for each in middles_s])[which]
