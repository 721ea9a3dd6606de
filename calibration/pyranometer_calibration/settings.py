"""The thresholds and stated uncertainties of a calibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Uncertainties are expanded (k = 2), in per cent. None takes the default in docs/calibration.md."""

    min_elevation_deg: float = 10.0
    min_irradiance_w_m2: float = 50.0
    max_change_pct: float = 10.0  # from one minute to the next; more is fast cloud
    max_deviation_pct: float = 2.0  # of a sample from its half hour
    bad_period_pct: float = 12.0  # of a half hour from the whole
    excluded: Sequence[tuple[datetime, datetime]] = ()
    saturation_v: float | None = None
    dark_v: float | None = None  # used where the data hold no night
    lag_s: float | None = None  # to use in place of the one found
    with_terms: bool = True
    reference_uncertainty_pct: float | None = None
    field_uncertainty_pct: float | None = None
    adc_uncertainty_pct: float | None = None
