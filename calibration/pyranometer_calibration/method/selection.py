"""Which samples a calibration rests on. Each gets the first reason that applies to it, or none."""

import numpy as np
import pandas as pd

from pyranometer_calibration.settings import Settings

EXCLUDED = "excluded by the user"
LOW_SUN = "low sun"
SATURATED = "saturated signal"
BAD_DAY = "bad day"
BAD_PERIOD = "bad period"
WEAK = "weak signal"
FAST_CLOUD = "fast cloud"
OUTLIER = "apart from its half hour"
REASONS = (EXCLUDED, LOW_SUN, SATURATED, BAD_DAY, BAD_PERIOD, WEAK, FAST_CLOUD, OUTLIER)
# Samples left out for these reasons are still real sky, on which the result is judged.
ORDINARY = ("", WEAK, FAST_CLOUD, OUTLIER)

# All are guessed, and were checked on the real pairs of docs/reference/calibration-method.md.
_WEAK_WITHOUT_SITE_W_M2 = 150  # stands in for the sun's height
_MIN_DIFFERENCE_W_M2 = 15  # a smaller difference is within a thermopile's own offsets
_BAD_DAY_SHARE = 0.4  # of a day's light, in bad periods
_GROSS_ERROR_SHARE = 0.25  # of the reference, as under snow
_MIN_GROSS_HALF_HOURS = 2
_DAILY_SHADOW_SHARE = 1 / 3  # of the days: gross errors on more are a shadow
_BRIGHT_SHARE = 0.5  # of the median half hour's light
_CEILING_SHARE = 0.995  # of the highest signal
_MIN_CEILING_SAMPLES = 5
_MIN_CEILING_SPREAD = 1.04  # of the reference, while the signal stays put


def reasons(rows: pd.DataFrame, step_s: int, settings: Settings) -> pd.Series:
    """`rows` needs `light_v`, the signal above the dark level."""
    reason = pd.Series("", rows.index, dtype=object)

    def leave_out(name: str, mask: pd.Series) -> None:
        reason[mask & (reason == "")] = name

    for start, end in settings.excluded:
        leave_out(EXCLUDED, (rows["end_s"] > start.timestamp()) & (rows["end_s"] - step_s < end.timestamp()))
    no_site = rows["cos_zenith"].isna()
    leave_out(
        LOW_SUN,
        (rows["cos_zenith"] <= np.sin(np.radians(settings.min_elevation_deg)))
        | (no_site & (rows["reference_w_m2"] < _WEAK_WITHOUT_SITE_W_M2)),
    )
    leave_out(SATURATED, rows["signal_v"] >= (settings.saturation_v or np.inf))
    if settings.modelled_by:
        # A model misplaces clouds, which evens out in a sum. To keep only the hours that agree would bias it.
        return reason
    leave_out(SATURATED, _is_on_ceiling(rows))
    bad_days, bad_periods = _bad_days_and_periods(rows[reason == ""], settings)
    leave_out(BAD_DAY, rows["day"].isin(bad_days))
    leave_out(BAD_PERIOD, rows["half_hour"].isin(bad_periods))
    leave_out(WEAK, (rows["reference_w_m2"] < settings.min_irradiance_w_m2) | (rows["light_v"] <= 0))
    # A thermopile lags a photodiode by seconds, which matters less the longer the step.
    change = rows["reference_w_m2"].diff().abs().where(rows["end_s"].diff() <= 1.5 * step_s)
    leave_out(
        FAST_CLOUD,
        100 * np.fmax(change, change.shift(-1))
        > settings.max_change_pct * step_s / 60 * rows["reference_w_m2"],
    )
    ratio = (rows["light_v"] / rows["reference_w_m2"]).where(reason == "")
    leave_out(
        OUTLIER,
        100 * (ratio / ratio.groupby(rows["half_hour"]).transform("median") - 1).abs()
        > settings.max_deviation_pct,
    )
    return reason


def _is_on_ceiling(rows: pd.DataFrame) -> pd.Series:
    """Where the signal stays at its highest while the reference changes."""
    at_top = rows["light_v"] >= _CEILING_SHARE * rows["light_v"].max()
    light_w_m2 = rows["reference_w_m2"][at_top]
    has_ceiling = len(light_w_m2) >= _MIN_CEILING_SAMPLES and light_w_m2.quantile(
        0.9
    ) > _MIN_CEILING_SPREAD * light_w_m2.quantile(0.1)
    return at_top & has_ceiling


def _bad_days_and_periods(rows: pd.DataFrame, settings: Settings) -> tuple[list[int], list[int]]:
    """Days and half hours on which the instruments disagree far more than their spectra explain."""
    half_hours = rows.groupby("half_hour").agg(
        day=("day", "first"), light_v=("light_v", "mean"), reference_w_m2=("reference_w_m2", "mean")
    )
    bright = half_hours[
        half_hours["reference_w_m2"]
        > max(settings.min_irradiance_w_m2, _BRIGHT_SHARE * half_hours["reference_w_m2"].median())
    ]
    if bright.empty:
        return [], []
    sensor_w_m2 = half_hours["light_v"] / _commonest(np.sort(bright["light_v"] / bright["reference_w_m2"]))
    difference_w_m2 = (sensor_w_m2 - half_hours["reference_w_m2"]).abs()
    bad = difference_w_m2 > np.maximum(
        settings.bad_period_pct / 100 * half_hours["reference_w_m2"], _MIN_DIFFERENCE_W_M2
    )
    weight = np.maximum(sensor_w_m2, half_hours["reference_w_m2"])
    share = weight.where(bad, 0).groupby(half_hours["day"]).sum() / weight.groupby(half_hours["day"]).sum()
    is_bad_day = share > _BAD_DAY_SHARE
    # Snow or frost leaves water behind, so an hour of it costs the day. A shadow that comes daily does not.
    gross = (bad & (difference_w_m2 > _GROSS_ERROR_SHARE * half_hours["reference_w_m2"])).groupby(
        half_hours["day"]
    ).sum() >= _MIN_GROSS_HALF_HOURS
    if gross.mean() < _DAILY_SHADOW_SHARE:
        is_bad_day |= gross
    return share.index[is_bad_day].tolist(), half_hours.index[bad].tolist()


def _commonest(ratios: np.ndarray) -> float:
    """The middle of the tightest half of sorted ratios, which even many bad days do not move."""
    positive = ratios[ratios > 0] if (ratios > 0).any() else np.array([np.inf])
    half = len(positive) // 2
    start = int(np.argmin(positive[half:] / positive[: len(positive) - half])) if half else 0
    return float(np.median(positive[start : start + half + 1]))
