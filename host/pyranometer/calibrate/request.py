"""What the user asks of a calibration, and whether it makes sense."""

import re
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from pyranometer.archive import stations
from pyranometer.errors import PyranometerError
from pyranometer.files.options import ReadOptions
from pyranometer.files.units import parse_scale
from pyranometer.solar.site import Station
from pyranometer.times import parse_instant_s, parse_period_s, utc_datetime
from pyranometer_calibration.settings import SensorType

Span = tuple[float, float]  # Unix times: after the first, and until the second
Progress = Callable[[str], AbstractContextManager[Any]]  # is entered for each long step, with its title

SENSITIVITY_EXAMPLE = "as in `--sensitivity 14.71+-0.36` for a CMP3 of 14.71 ± 0.36 µV per W/m²"

# Fields of the request, by what they are for.
SENSOR_FILE_FIELDS = ("sensor_column", "sensor_unit", "sensor_scale", "sensor_timezone")
PYRANOMETER_FIELDS = (  # these are also fields of the library's Settings
    "min_irradiance_w_m2",
    "max_change_pct",
    "max_deviation_pct",
    "bad_period_pct",
    "reference_uncertainty_pct",
    "field_uncertainty_pct",
    "adc_uncertainty_pct",
)
SETTINGS_FIELDS = ("min_elevation_deg", "lag_s", *PYRANOMETER_FIELDS)
_REFERENCE_FIELDS = (
    "reference_files",
    "reference_name",
    "sensitivity",
    "sensitivity_uncertainty_uv",
    "pool",
    *SETTINGS_FIELDS,
)

_SENSITIVITY_RANGE_UV = (1, 1000)


def no_progress(_title: str) -> AbstractContextManager[None]:
    return nullcontext()


@dataclass(frozen=True)
class Sensitivity:
    uv: float  # µV per W/m²
    uncertainty_uv: float | None

    @property
    def uncertainty_pct(self) -> float | None:
        return None if self.uncertainty_uv is None else 100 * self.uncertainty_uv / self.uv

    def __str__(self) -> str:
        uncertainty = "" if self.uncertainty_uv is None else f" ± {self.uncertainty_uv:g}"
        return f"{self.uv:g}{uncertainty} µV per W/m²"


def parse_sensitivity(text: str | None, uncertainty_uv: float | None = None) -> Sensitivity | None:
    if text is None:
        if uncertainty_uv is not None:
            raise PyranometerError(f"--sensitivity-uncertainty needs the sensitivity, {SENSITIVITY_EXAMPLE}.")
        return None
    match = re.fullmatch(r"\s*(\d*\.?\d+)\s*(?:(?:±|\+/?-)\s*(\d*\.?\d+))?\s*", text.replace(",", "."))
    lowest_uv, highest_uv = _SENSITIVITY_RANGE_UV
    if match is None or not lowest_uv <= float(match[1]) <= highest_uv:
        raise PyranometerError(
            f"--sensitivity {text} is not usable. Give it in µV per W/m², {SENSITIVITY_EXAMPLE}."
        )
    return Sensitivity(float(match[1]), float(match[2]) if match[2] else uncertainty_uv)


@dataclass(frozen=True, kw_only=True)
class CalibrationRequest:
    """The options of `calibrate`, with their units. Times are text, as the user typed them."""

    board: str | None = None
    sensor_files: Sequence[Path] = ()
    sensor_type: SensorType | None = None
    from_sky: bool = False
    reference_files: Sequence[Path] = ()
    reference_name: str | None = None
    sensitivity: str | None = None
    pool: bool = False

    station: str | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    elevation_m: float | None = None
    start: str | None = None
    end: str | None = None
    exclude: Sequence[str] = ()
    since: str | None = None  # from when it is to hold, if it is applied

    reading: ReadOptions = field(default_factory=ReadOptions)
    sensor_column: str | None = None
    sensor_unit: str | None = None
    sensor_scale: str | None = None
    sensor_timezone: str | None = None

    sensitivity_uncertainty_uv: float | None = None
    reference_uncertainty_pct: float | None = None
    field_uncertainty_pct: float | None = None
    adc_uncertainty_pct: float | None = None
    lag_s: float | None = None
    min_elevation_deg: float | None = None
    min_irradiance_w_m2: float | None = None
    max_change_pct: float | None = None
    max_deviation_pct: float | None = None
    bad_period_pct: float | None = None
    with_terms: bool = True

    def check(self) -> None:
        """Refuses options that contradict each other."""
        if self.board and self.sensor_files:
            raise PyranometerError("Give either --board ID or --sensor FILE, not both.")
        if self.from_sky and (options := self._options_given(_REFERENCE_FIELDS)):
            raise PyranometerError(
                f"--from-sky uses no reference, and so does not take {options}. Leave out one or the other."
            )
        if self.sensor_files and not (self.reference_files or self.from_sky):
            raise PyranometerError(
                "A sensor's file needs something to be calibrated against. "
                "Give --reference FILE, or --from-sky."
            )
        if self.sensor_files and self.pool:
            raise PyranometerError("--pool is for a board. With files, repeat --sensor and --reference.")

    def not_used(self, fields: Sequence[str], reason: str) -> list[str]:
        """A warning, if any of these fields was given."""
        options = self._options_given(fields)
        return [f"Not used, as {reason}: {options}."] if options else []

    def parsed_sensitivity(self) -> Sensitivity | None:
        return parse_sensitivity(self.sensitivity, self.sensitivity_uncertainty_uv)

    def parsed_sensor_scale(self) -> float | None:
        """With no reference's file, --scale is the sensor's."""
        texts = [self.sensor_scale] if self.sensor_scale else self.reading.scale if self.from_sky else ()
        return parse_scale(texts[0]) if texts else None

    def zone(self, site: Station | None) -> str | None:
        """Of the times that the user typed."""
        return self.reading.timezone or (site.timezone if site else None)

    def bounds_s(self, site: Station | None) -> Span:
        return parse_period_s(self.start or "1900-01-01", self.end or "2200-01-01", self.zone(site))

    def since_s(self, site: Station | None) -> int | None:
        return parse_instant_s(self.since, self.zone(site)) if self.since else None

    def excluded(self, site: Station | None) -> list[tuple[datetime, datetime]]:
        periods = []
        for text in self.exclude:
            start, _, end = text.partition("/")
            start_s, end_s = parse_period_s(start, end or start, self.zone(site))
            periods.append((utc_datetime(start_s), utc_datetime(end_s)))
        return periods

    def site(self, db: sqlite3.Connection, default: Station | None = None) -> Station | None:
        """The site that was given, or else `default`; at the elevation that was given, if one was."""
        site = site_at(self.station, self.latitude_deg, self.longitude_deg) or default
        if self.station:
            site = stations.get_station(db, self.station)
        return replace(site, elevation_m=self.elevation_m) if site and self.elevation_m is not None else site

    def board_site(self, db: sqlite3.Connection, board: str, span: Span) -> Station | None:
        """As `site`, with the board's station in that span for a default."""
        return self.site(db, stations.likeliest_station(stations.deployments(db, board), *span))

    def _options_given(self, fields: Sequence[str]) -> str:
        defaults = CalibrationRequest()
        given = [name for name in fields if _is_given(getattr(self, name), getattr(defaults, name))]
        names = (re.sub(r"_(files|pct|uv|s|deg|w_m2|m)$", "", name) for name in given)
        return ", ".join("--" + name.replace("_", "-") for name in names)


def site_at(station: str | None, latitude_deg: float | None, longitude_deg: float | None) -> Station | None:
    """The site of --lat and --lon, if they were given."""
    if (latitude_deg is None) != (longitude_deg is None) or (station and latitude_deg is not None):
        raise PyranometerError("Give the site either as --station NAME, or as both --lat and --lon.")
    if latitude_deg is not None and longitude_deg is not None:
        return Station("", latitude_deg, longitude_deg)
    return None


def _is_given(value: object, default: object) -> bool:
    return value is not None if default is None else bool(value)
