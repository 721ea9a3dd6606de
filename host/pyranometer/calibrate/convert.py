"""Turning a file of a sensor's signal into W/m²."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pyranometer.archive import stations
from pyranometer.archive.database import open_archive
from pyranometer.calibrate.request import Progress, no_progress, site_at
from pyranometer.calibrate.signal import one_of
from pyranometer.errors import PyranometerError
from pyranometer.files.options import ReadOptions
from pyranometer.files.series import read_sensor
from pyranometer.files.units import parse_scale
from pyranometer.rounding import percent
from pyranometer.solar.site import Station
from pyranometer_calibration import Calibration

_MAX_SUNLIGHT_W_M2 = 2000
_PEAK_QUANTILE = 0.999


@dataclass(frozen=True)
class ConvertedFile:
    ghi_w_m2: pd.Series
    notes: list[str]  # how the file was read, and what the result is worth
    warnings: list[str]


def site_to_convert_at(
    station: str | None, latitude_deg: float | None, longitude_deg: float | None
) -> Station:
    """The site that was given, or else the only station."""
    if site := site_at(station, latitude_deg, longitude_deg):
        return site
    with open_archive(read_only=True) as db:
        if not station and not stations.all_stations(db):
            raise PyranometerError("Say where the sensor stood, with --lat and --lon.")
        return stations.get_station(db, station)


def convert_file(
    path: Path,
    options: ReadOptions,
    calibration: Calibration,
    site: Station,
    progress: Progress = no_progress,
) -> ConvertedFile:
    unit = calibration.signal_unit
    with progress(f"Reading {path.name}"):
        series = read_sensor(path, options, site, check_sun=True, expected_unit=unit)
    if series.unit != unit:
        raise PyranometerError(
            f"{path}: its values are in {series.unit}, and calibration {calibration.id} is for a signal in "
            f"{unit}. Choose the signal with --column and --unit, or give this sensor's own calibration."
        )
    with progress("Converting"):
        ghi_w_m2 = calibration.convert(series.values, site.latitude_deg, site.longitude_deg, series.temp_c)

    warnings = [*series.warnings, *_check_scale(options, calibration)]
    if series.temp_c is None and "temp_c" in calibration.variables:
        warnings.append("The file has no temp_c, so the calibration's temperature term is left out.")
    if ghi_w_m2.quantile(_PEAK_QUANTILE) > _MAX_SUNLIGHT_W_M2:
        warnings.append(
            f"The result reaches {ghi_w_m2.max():.0f} W/m². "
            "Check the signal's unit, and that the calibration is this sensor's."
        )
    if calibration.is_from_reanalysis:
        warnings.append(
            f"The calibration rests on {calibration.modelled_by}, a model, so the result is doubtful."
        )
    notes = [f"{path.name}: {line}" for line in series.understood]
    if site.name:
        notes.append(f"The sensor is taken to have stood at {site.name}.")
    notes.append(
        f"Calibration {calibration.id}, made {calibration.method_text}, "
        f"is {calibration.constant:.4g} W/m² per {one_of(unit)}. "
        f"It is uncertain by {percent(calibration.uncertainty_pct)}, and a month in another "
        f"season by {percent(calibration.season_uncertainty_pct)} besides (both at 95 %)."
    )
    return ConvertedFile(ghi_w_m2.round(3), notes, warnings)


def _check_scale(options: ReadOptions, calibration: Calibration) -> list[str]:
    """The constant is for the scaled signal, so a scale that is forgotten puts every value out by it."""
    then = calibration.details.get("sensor_scale")
    if not isinstance(then, float) or (options.scale and parse_scale(options.scale[0]) == then):
        return []
    return [
        f"The sensor's file was calibrated with --sensor-scale {then:.10g}. "
        f"If this file is like that one, add --scale {then:.10g}, or the result is wrong."
    ]
