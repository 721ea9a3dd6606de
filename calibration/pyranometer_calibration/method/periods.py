"""The whole method: divide the records into periods, calibrate on each, and pool them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyranometer_calibration.errors import CalibrationError
from pyranometer_calibration.grid import DAY_S, Samples, tidy
from pyranometer_calibration.method.one_period import calibrate_period
from pyranometer_calibration.pooling import pool
from pyranometer_calibration.result import Result, joined
from pyranometer_calibration.settings import SENSOR_TYPES, Settings

# A longer gap in the records begins another period.
MAX_GAP_DAYS = 30


def calibrate(
    signal_v: pd.Series,
    reference_w_m2: pd.Series | Sequence[pd.Series],
    latitude_deg: float | None = None,
    longitude_deg: float | None = None,
    *,
    temp_c: pd.Series | None = None,
    settings: Settings | None = None,
) -> Result:
    """Calibrates a sensor against a reference pyranometer that stood beside it.

    The method is modelled on published accounts of ISO 9847's outdoor calibration, and the budget on the GUM.
    docs/reference/calibration-method.md has both. Records more than 30 days apart are separate periods, and
    are pooled.

    Parameters
    ----------
    signal_v : pandas.Series
        The sensor's signal, in volts or `settings.signal_unit`. Each index marks the ends of
        intervals from 1 s to 1 h, and has a time zone.
        Gaps, duplicates and unequal steps are allowed.
    reference_w_m2 : pandas.Series, or a sequence of them
        The reference's irradiance in W/m², as one series or several.
    latitude_deg : float
        North is positive. Without a site, brightness stands in for the sun's height, and no
        terms are tried.
    longitude_deg : float
        East is positive.
    temp_c : pandas.Series, optional
        The sensor's temperature in °C, for a temperature term.
    settings : Settings, optional
        The sensor's type, the thresholds and the stated uncertainties.

    Returns
    -------
    Result
        The calibration, with the evidence for it.

    Raises
    ------
    CalibrationError
        If the data cannot give a trustworthy constant.

    Examples
    --------
    >>> from pyranometer_calibration import calibrate
    >>> ends = pd.date_range("2024-03-01", periods=7 * 24, freq="h", tz="UTC")
    >>> sun_w_m2 = pd.Series(900 - 25 * (ends.hour - 12.5) ** 2, ends).clip(lower=0)
    >>> round(calibrate(sun_w_m2 / 5088, sun_w_m2, 10.3, 0.0).calibration.constant)
    5088
    """
    settings = settings or Settings()
    if settings.sensor_type not in SENSOR_TYPES:
        raise CalibrationError(f"There is no sensor type {settings.sensor_type!r}. Use visible or silicon.")
    sensor = tidy(signal_v, "sensor")
    references = [reference_w_m2] if isinstance(reference_w_m2, pd.Series) else reference_w_m2
    if not references:
        raise CalibrationError("There is no reference. Give its irradiance as a series.")
    has_temperature = temp_c is not None and temp_c.count() >= len(signal_v) / 2 > 1
    temperature = tidy(temp_c, "temperature") if has_temperature else None
    site = None if latitude_deg is None or longitude_deg is None else (latitude_deg, longitude_deg)

    if settings.modelled_by:  # its error shrinks with the days, whatever their season, so all are one period
        whole = tidy(pd.concat(references), "reference")
        return calibrate_period(sensor, whole, temperature, site, replace(settings, with_terms=False))
    pieces = [piece for each in _merged(references) for piece in _divided(each, sensor, settings)]
    if len(pieces) == 1:
        return calibrate_period(sensor, pieces[0], temperature, site, settings)
    results, failures = [], []
    for reference in pieces:
        try:
            results.append(
                calibrate_period(_around(sensor, reference), reference, temperature, site, settings)
            )
        except CalibrationError as error:
            failures.append(f"The period {_dates(reference)} cannot be used. {error}")
    if not results:
        raise CalibrationError(" ".join(failures))
    results.sort(key=lambda result: result.start)
    result = joined(results, pool([each.calibration for each in results], with_terms=settings.with_terms))
    return replace(result, warnings=failures + result.warnings).recorded()


def _merged(references: Sequence[pd.Series]) -> list[Samples]:
    """Series that follow each other at one step, such as a logger's daily files, as one."""
    tidied = [(tidy(series, "reference"), series) for series in references]
    groups: list[list[pd.Series]] = []
    step_s, last_s = 0, 0
    for samples, series in sorted(tidied, key=lambda pair: (pair[0].step_s, pair[0].ends_s[0])):
        if samples.step_s != step_s or samples.ends_s[0] - last_s > MAX_GAP_DAYS * DAY_S:
            groups.append([])
            step_s, last_s = samples.step_s, samples.ends_s[-1]
        groups[-1].append(series.tz_convert("UTC"))
        last_s = max(last_s, samples.ends_s[-1])
    return [tidy(pd.concat(group), "reference") for group in groups]


def _divided(reference: Samples, sensor: Samples, settings: Settings) -> list[Samples]:
    """The reference, cut wherever the two have no day in common for long."""
    sensor_days = np.unique(sensor.ends_s // DAY_S)
    # A day either side, as the clocks may differ.
    near_sensor = np.concatenate([sensor_days - 1, sensor_days, sensor_days + 1])
    days = np.intersect1d(reference.ends_s // DAY_S, near_sensor)
    for start, end in settings.excluded:
        days = days[(days * DAY_S < start.timestamp()) | ((days + 1) * DAY_S > end.timestamp())]
    runs = np.split(days, np.flatnonzero(np.diff(days) > MAX_GAP_DAYS) + 1)
    if len(runs) == 1:
        return [reference]
    return [reference.between(run[0] * DAY_S, (run[-1] + 1) * DAY_S) for run in runs]


def _around(sensor: Samples, reference: Samples) -> Samples:
    near = sensor.between(reference.ends_s[0] - DAY_S, reference.ends_s[-1] + DAY_S)
    if len(near.ends_s) < 2:
        raise CalibrationError("The sensor has no record that overlaps it. Check the reference's dates.")
    return near


def _dates(samples: Samples) -> str:
    first, last = samples.ends_s[[0, -1]].astype("datetime64[s]").astype("datetime64[D]")
    return f"from {first} to {last}"
