"""A calibration that has just been made, and is not yet stored."""

from dataclasses import dataclass, field, replace
from typing import Any

from pyranometer.calibrate.from_sky import SkyResult
from pyranometer.solar.site import Station
from pyranometer_calibration import Calibration, Result
from pyranometer_calibration.result import overview

# A reference gives these. Without one the keys stay, so that a script can read any calibration alike.
_NO_COMPARISON: dict[str, Any] = {
    "lag_s": None,
    "regression": None,
    "held_out_rmse_pct": None,
    "held_out_rmse_constant_pct": None,
    "held_out_rmse_terms_pct": None,
    "morning_excess_pct": None,
    "rejected_days": [],
    "rejected_periods": [],
}


@dataclass(frozen=True, kw_only=True)
class NewCalibration:
    calibration: Calibration
    evidence: Result | SkyResult | None  # None where only stored calibrations were pooled
    board: str | None
    site: Station | None
    instruments: dict[str, str]  # for the certificate
    since_s: int | None  # from when it is to hold; None leaves that to the rules of precedence
    understood: list[str] = field(default_factory=list)  # how the files were read
    warnings: list[str] = field(default_factory=list)

    def summary(self) -> dict[str, Any]:
        """What `calibrate --json` prints."""
        evidence = self.evidence.summary() if self.evidence else {}
        if isinstance(self.evidence, SkyResult):
            evidence |= _NO_COMPARISON
        return evidence | overview(self.calibration) | {"warnings": self.warnings}

    def recorded(self, **more: Any) -> "NewCalibration":
        """With its evidence in the calibration's details, so that a saved file holds it."""
        site = self.site
        place = (
            f"{site.name} {site.latitude_deg:g}°, {site.longitude_deg:g}°".strip() if site else "not given"
        )
        details = self.summary() | {"instruments": self.instruments | {"Site": place}} | more
        return replace(self, calibration=replace(self.calibration, details=details))
