"""Both instruments on the same intervals, with the sun, and the checks that they belong together."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer_calibration.errors import CalibrationError
from pyranometer_calibration.grid import DAY_S, Samples
from pyranometer_calibration.method.alignment import (
    Alignment,
    no_overlap,
    noon_of_day_s,
    overlap_s,
    reversed_signal,
)
from pyranometer_calibration.settings import VOLTS
from pyranometer_calibration.sky import sun_over

Site = tuple[float, float]

NIGHT_COS_ZENITH = -0.1  # the sun is 6° down

# The rest are guessed, and lie far from what sound records show.
_PEAK_QUANTILE = 0.995
_MAX_SIGNAL_V = 15
_MAX_REFERENCE_W_M2 = 1800
_REVERSED_W_M2 = -100
_MIN_DAYLIGHT_W_M2 = 20
_DAY_COS_ZENITH = 0.26  # the sun is 15° up
_BRIGHT_W_M2 = 50
_MAX_BRIGHT_AT_NIGHT_SHARE = 0.03
_SUNSET_COS_ZENITH = -0.02
_COS_ZENITH_PER_S = 2 * np.pi / DAY_S  # the fastest that it changes
_DEAD_CORRELATION = 0.5
_DEAD_SPREAD_OVER_NOISE = 1.5
_MIN_CORRELATION = 0.7
_MIN_MODELLED_CORRELATION = 0.4  # a model has the day's curve, and few of its clouds
_DARK_W_M2 = 0.5  # with the next, night where there is no site
_DARK_HOURS_FROM_NOON = 10
MIN_NIGHT_S = 1800
_LARGE_LAG_S = 600
_CLEAR_SHARE = 0.7  # of the extraterrestrial irradiance


def check_each(sensor: Samples, reference: Samples, signal_unit: str) -> None:
    """Refuses what no alignment could mend."""
    first_s, last_s = overlap_s(sensor, reference)
    signal_v, irradiance_w_m2 = (
        each.values[(each.ends_s >= first_s) & (each.ends_s <= last_s)] for each in (sensor, reference)
    )
    if not len(signal_v) or not len(irradiance_w_m2):
        raise no_overlap(sensor, reference)
    if np.array_equal(signal_v, irradiance_w_m2) and np.ptp(signal_v) > 0:
        raise CalibrationError(
            "The sensor and the reference are the same data. Give each instrument's own record."
        )
    peak_v = np.quantile(np.abs(signal_v), _PEAK_QUANTILE)
    peak_w_m2 = np.quantile(irradiance_w_m2, _PEAK_QUANTILE)
    is_too_high = signal_unit == VOLTS and peak_v > _MAX_SIGNAL_V
    if is_too_high and peak_w_m2 < _MAX_SIGNAL_V:
        raise CalibrationError(
            "The sensor's values look like W/m², and the reference's like volts. "
            "The two are probably swapped."
        )
    if is_too_high:
        raise CalibrationError(
            f"The sensor's signal reaches {peak_v:.4g} V. "
            "Its unit is probably mV, µV or counts: state the right unit."
        )
    if peak_w_m2 > _MAX_REFERENCE_W_M2:
        raise CalibrationError(
            f"The reference reaches {peak_w_m2:.0f} W/m², which sunlight cannot. "
            "Check its unit and its sensitivity, and that the two files are not swapped."
        )
    if np.quantile(irradiance_w_m2, 0.02) < _REVERSED_W_M2:
        raise CalibrationError(
            "The reference goes far below zero, so it is reversed. Swap its wires, or scale it by -1."
        )


def pair(
    sensor: Samples, reference: Samples, temperature: Samples | None, alignment: Alignment, site: Site | None
) -> tuple[pd.DataFrame, int]:
    """A row for each interval that both cover, and the step. `end_s` is on the sensor's clock."""
    step_s = max(sensor.step_s, reference.step_s, 60)
    first_s, last_s = overlap_s(sensor, reference)
    if sensor.step_s == step_s:
        ends_s = sensor.ends_s
    elif reference.step_s == step_s:
        ends_s = reference.ends_s - alignment.at(reference.ends_s - alignment.lag_s)
    else:
        ends_s = np.arange(first_s // 60 * 60, last_s, 60)
    ends_s = np.unique(ends_s[(ends_s >= first_s) & (ends_s <= last_s)])
    rows = pd.DataFrame(
        {
            "end_s": ends_s,
            "signal_v": sensor.means(ends_s, step_s),
            "reference_w_m2": reference.means(ends_s + alignment.at(ends_s), step_s),
            "temp_c": temperature.means(ends_s, step_s) if temperature else np.nan,
        }
    ).dropna(subset=["signal_v", "reference_w_m2"], ignore_index=True)
    if len(rows) < 3:
        raise no_overlap(sensor, reference)
    middles_s = rows["end_s"].to_numpy() - step_s / 2
    if site is None:
        solar_s = middles_s + DAY_S / 2 - noon_of_day_s(reference) + alignment.lag_s
        rows = rows.assign(cos_zenith=np.nan, extraterrestrial_w_m2=np.nan, solar_h=solar_s % DAY_S / 3600)
        solar_s -= DAY_S * round((solar_s[0] - middles_s[0]) / DAY_S)
    else:
        middles_s, sun = _by_the_better_clock(rows, middles_s, alignment.at(rows["end_s"].to_numpy()), site)
        rows, solar_s = rows.join(sun), middles_s + 240 * site[1]
    return rows.assign(
        day=(solar_s // DAY_S).astype(int), half_hour=(solar_s // max(1800, step_s)).astype(int)
    ), step_s


def check_together(rows: pd.DataFrame, step_s: int, is_modelled: bool) -> None:
    signal_v, irradiance_w_m2 = rows["signal_v"], rows["reference_w_m2"]
    if irradiance_w_m2.max() < _MIN_DAYLIGHT_W_M2:
        daytime_s = (rows["cos_zenith"] > _DAY_COS_ZENITH).sum() * step_s
        if daytime_s < 3600 and (rows["cos_zenith"].notna().any() or len(rows) * step_s < DAY_S):
            raise CalibrationError(
                "The two records overlap only at night. Record both through some sunny days."
            )
        raise CalibrationError(
            f"The reference never exceeds {irradiance_w_m2.max():.3g} W/m² by day. "
            "Check its unit (kW/m², or a voltage?) and its sensitivity, that it was connected, "
            "and that the two files are not swapped."
        )
    is_bright = irradiance_w_m2 > _BRIGHT_W_M2
    is_sun_down = rows["cos_zenith"] < _SUNSET_COS_ZENITH - _COS_ZENITH_PER_S * step_s / 2
    if (is_bright & is_sun_down).sum() > _MAX_BRIGHT_AT_NIGHT_SHARE * is_bright.sum():
        raise CalibrationError(
            "Both records show daylight while the sun is down at this site. "
            "Check the signs of latitude and longitude, and the time zone."
        )
    correlation = (
        signal_v.corr(irradiance_w_m2) if signal_v.std() > 1e-12 and irradiance_w_m2.std() > 0 else 0.0
    )
    if correlation < -_DEAD_CORRELATION:
        raise reversed_signal()
    noise_v = signal_v.diff().std() / np.sqrt(2)
    if correlation < _DEAD_CORRELATION and signal_v.std() <= _DEAD_SPREAD_OVER_NOISE * noise_v + 1e-12:
        raise CalibrationError(
            "The sensor's signal is dead: it is flat, or mere noise. "
            "Check its wiring, its supply and its cover, and the column that was read."
        )
    if correlation < (_MIN_MODELLED_CORRELATION if is_modelled else _MIN_CORRELATION):
        raise unrelated(f"their correlation is {correlation:.2f}")


def unrelated(evidence: str) -> CalibrationError:
    return CalibrationError(
        f"The sensor's signal is unrelated to the reference ({evidence}). "
        "Check that they stood side by side on the same days, and the columns that were read."
    )


def night_signal_v(rows: pd.DataFrame, step_s: int) -> float | None:
    """The median signal in full darkness, if there is half an hour of it."""
    dark = (
        (rows["cos_zenith"] < NIGHT_COS_ZENITH)
        if rows["cos_zenith"].notna().any()
        else (rows["reference_w_m2"] < _DARK_W_M2) & ((rows["solar_h"] - 12).abs() > _DARK_HOURS_FROM_NOON)
    )
    return float(rows["signal_v"][dark].median()) if dark.sum() * step_s >= MIN_NIGHT_S else None


def _by_the_better_clock(
    rows: pd.DataFrame, middles_s: NDArray, lags_s: NDArray, site: Site
) -> tuple[NDArray, pd.DataFrame]:
    """Where the clocks differ by much, one is wrong, and the sun tells which."""
    clocks_s = [middles_s, middles_s + lags_s] if np.abs(lags_s).max() >= _LARGE_LAG_S else [middles_s]
    suns = [sun_over(each, *site) for each in clocks_s]
    excess = [
        np.sum(np.maximum(rows["reference_w_m2"] - _CLEAR_SHARE * sun["extraterrestrial_w_m2"], 0))
        for sun in suns
    ]
    best = int(np.argmin(excess))
    return clocks_s[best], suns[best]
