"""A place on Earth, and what has been measured there."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from pyranometer.times import DAY_S, parse_zone

if TYPE_CHECKING:
    import pandas as pd

_ANY_RECENT_DAY = datetime(2025, 1, 1)


@dataclass(frozen=True)
class Station:
    """A named site. North and east are positive."""

    name: str
    latitude_deg: float
    longitude_deg: float
    elevation_m: float | None = None  # None if it was never given
    timezone: str | None = None

    @property
    def solar_offset_s(self) -> int:
        """Mean solar time minus UTC, in whole minutes. Near the date line it follows the civil date."""
        offset_s = 60 * round(4 * self.longitude_deg)
        if self.timezone:
            civil = parse_zone(self.timezone).utcoffset(_ANY_RECENT_DAY) or timedelta()
            offset_s += DAY_S * round((civil.total_seconds() - offset_s) / DAY_S)
        return offset_s


@dataclass(frozen=True)
class Measurements:
    """A station's record, by local solar day.

    `days`: indexed by date, with `ghi_w_m2`, `ghi_mj_m2` and `sunshine_h` (NaN unless `valid`), `coverage`
    (0 to 1), `valid`, `reason`, `month_grade` and `month_notes`. Sunshine is derived from the irradiance,
    and NaN where steps are too long.
    `months`: indexed by first day, with `ghi_w_m2`, `ghi_mj_m2`, `days` (the valid ones), `coverage`,
    `valid`, `reason`, `grade`, `uncertainty_pct` (k = 2; NaN if the month is missing) and `notes`.
    `hours_w_m2`: the index of `days` against the hours 0 to 23 of mean solar time; NaN in gaps.
    `estimates`: every day of each month, with its gaps filled: `ghi_mj_m2`, `sunshine_h`, `is_informed`
    (false where nothing is known of its own weather) and `is_trusted` (false if its month is in doubt).
    `uncertainty_parts`: the index of `months` against `calibration`, `season`, `sensor`, `gaps` and `dating`,
    in per cent. They add in quadrature to `uncertainty_pct`.
    `sky_levels`: `level` and `bound_pct` of each month with enough high sun. A sound sensor's level is 1.
    """

    station: Station
    days: pd.DataFrame
    months: pd.DataFrame
    hours_w_m2: pd.DataFrame
    estimates: pd.DataFrame
    uncertainty_parts: pd.DataFrame
    sky_levels: pd.DataFrame
    caveats: list[str] = field(default_factory=list)  # sentences that every output must carry
    calibrations: list[str] = field(default_factory=list)  # a sentence for each calibration used
    modelled_by: str | None = None  # the provider of any radiation here that is no measurement
    # Each of "reference", "sky", "modelled", "typed", "nominal" and "imported" that the months rest on.
    calibration_methods: list[str] = field(default_factory=list)
    calibrated_s: list[int] = field(default_factory=list)  # when each calibration in use was measured
    cleaned_s: list[int] = field(default_factory=list)
