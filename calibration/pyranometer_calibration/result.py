"""A calibration with the evidence for it."""

from dataclasses import asdict, dataclass
from datetime import date, datetime
from typing import Any

import pandas as pd

from pyranometer_calibration.calibration import Calibration
from pyranometer_calibration.uncertainty import BudgetLine


@dataclass(frozen=True)
class Period:
    start: datetime
    end: datetime
    sensor_error_pct: float  # against the reference


@dataclass(frozen=True)
class Result:
    """`samples` has a row for each interval, with the `reason` why it was left out, or ""."""

    calibration: Calibration
    start: datetime
    end: datetime
    step_s: int
    days: int
    lag_s: float  # the reference's clock minus the sensor's
    regression: dict[str, float]
    constant_rmse_pct: float | None  # on held-out days; None with a single day
    terms_rmse_pct: float | None  # likewise, of the best terms tried, whether or not they were kept
    morning_excess_pct: float | None
    budget: list[BudgetLine]
    counts: dict[str, int]
    rejected_days: list[date]
    rejected_periods: list[Period]
    warnings: list[str]
    samples: pd.DataFrame

    @property
    def held_out_rmse_pct(self) -> float | None:
        """Of the calibration as it stands."""
        return self.terms_rmse_pct if self.calibration.terms else self.constant_rmse_pct

    def summary(self) -> dict[str, Any]:
        """Everything but the samples, as plain data for JSON."""
        calibration = self.calibration
        return {
            "constant": calibration.constant,
            "uncertainty_pct": calibration.uncertainty_pct,
            "dark_v": calibration.dark_v,
            "terms": [term.variable for term in calibration.terms],
            "start": self.start.isoformat(),
            "end": self.end.isoformat(),
            "step_s": self.step_s,
            "days": self.days,
            "lag_s": self.lag_s,
            "regression": self.regression,
            "held_out_rmse_pct": self.held_out_rmse_pct,
            "held_out_rmse_constant_pct": self.constant_rmse_pct,
            "held_out_rmse_terms_pct": self.terms_rmse_pct,
            "morning_excess_pct": self.morning_excess_pct,
            "budget": [asdict(line) for line in self.budget],
            "counts": self.counts,
            "rejected_days": [day.isoformat() for day in self.rejected_days],
            "rejected_periods": [
                {
                    "start": each.start.isoformat(),
                    "end": each.end.isoformat(),
                    "sensor_error_pct": each.sensor_error_pct,
                }
                for each in self.rejected_periods
            ],
            "warnings": self.warnings,
        }
