"""A calibration with the evidence for it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from typing import Any, Self

import numpy as np
import pandas as pd

from pyranometer_calibration import uncertainty
from pyranometer_calibration.calibration import Calibration
from pyranometer_calibration.uncertainty import BudgetLine


@dataclass(frozen=True)
class BadPeriod:
    start: datetime
    end: datetime
    sensor_error_pct: float  # against the reference


@dataclass(frozen=True)
class Result:
    """What `calibrate` found.

    Attributes
    ----------
    calibration : Calibration
        What turns the signal into irradiance.
    lag_s : float
        The reference's clock minus the sensor's, in seconds. Of several periods, the largest.
    rejected_days : list of date
        Local solar dates on which the two disagreed, as under snow.
    warnings : list of str
        Sentences that the user should read.
    samples : pandas.DataFrame
        A row for each interval, by its end in UTC: `signal_v`, `reference_w_m2`, `sensor_w_m2`,
        `zenith_deg`, and the `reason` why it was left out, or "".
    """

    calibration: Calibration
    start: datetime
    end: datetime
    step_s: int
    days: int
    lag_s: float
    regression: dict[str, float]
    constant_rmse_pct: float | None  # on held-out days; None with a single day
    terms_rmse_pct: float | None  # likewise, of the best terms tried, whether or not they were kept
    held_out_rmse_pct: float | None  # likewise, of the calibration as it stands
    morning_excess_pct: float | None
    counts: dict[str, int]
    rejected_days: list[date]
    rejected_periods: list[BadPeriod]
    warnings: list[str]
    samples: pd.DataFrame

    @property
    def budget(self) -> list[BudgetLine]:
        return budget_of(self.calibration)

    def summary(self) -> dict[str, Any]:
        """Everything but the samples, as plain data. It is what `pyranometer calibrate --json` prints."""
        rejected_periods = [
            asdict(each) | {"start": each.start.isoformat(), "end": each.end.isoformat()}
            for each in self.rejected_periods
        ]
        return overview(self.calibration) | {
            "step_s": self.step_s,
            "lag_s": self.lag_s,
            "regression": self.regression,
            "held_out_rmse_pct": self.held_out_rmse_pct,
            "held_out_rmse_constant_pct": self.constant_rmse_pct,
            "held_out_rmse_terms_pct": self.terms_rmse_pct,
            "morning_excess_pct": self.morning_excess_pct,
            "counts": self.counts,
            "rejected_days": [day.isoformat() for day in self.rejected_days],
            "rejected_periods": rejected_periods,
            "warnings": self.warnings,
        }

    def recorded(self) -> Self:
        """With its summary in the calibration's details, so that a saved file holds the evidence."""
        return replace(self, calibration=replace(self.calibration, details=self.summary()))


def budget_of(calibration: Calibration) -> list[BudgetLine]:
    periods = calibration.periods
    return uncertainty.pooled([each.budget for each in periods], [each.weight for each in periods])


def overview(calibration: Calibration) -> dict[str, Any]:
    """The part of a summary that a measured calibration can give without its samples."""
    periods = [
        {
            "start": period.start.isoformat(),
            "end": period.end.isoformat(),
            "days": period.days,
            "constant": period.constant,
            "weight": period.weight,
            "terms": [term.variable for term in period.terms],
        }
        for period in calibration.periods
    ]
    return {
        "id": calibration.id,
        "method": calibration.method,
        "modelled_by": calibration.modelled_by,
        "constant": calibration.constant,
        "signal_unit": calibration.signal_unit,
        "uncertainty_pct": calibration.uncertainty_pct,
        "season_uncertainty_pct": calibration.season_uncertainty_pct,
        "sensor_type": calibration.sensor_type,
        "dark_v": calibration.dark_v,
        "terms": calibration.variables,
        "start": periods[0]["start"],
        "end": periods[-1]["end"],
        "days": sum(period.days for period in calibration.periods),
        "periods": periods,
        "budget": [asdict(line) for line in budget_of(calibration)],
    }


def regression(used: pd.DataFrame) -> dict[str, float]:
    """The ordinary line of the reference on the raw signal."""
    slope, intercept = np.polyfit(used["signal_v"], used["reference_w_m2"], 1)
    return {
        "slope": float(slope),
        "intercept_w_m2": float(intercept),
        "r2": float(used["signal_v"].corr(used["reference_w_m2"]) ** 2),
    }


def joined(results: Sequence[Result], pooled: Calibration) -> Result:
    """The evidence of several periods, given in order, as that of their pooled calibration."""
    samples = pd.concat([each.samples for each in results]).sort_index(kind="stable")
    excesses_pct = [each.morning_excess_pct for each in results if each.morning_excess_pct is not None]
    days = [each.days for each in results]
    return Result(
        pooled,
        start=results[0].start,
        end=max(each.end for each in results),
        step_s=max(each.step_s for each in results),
        days=sum(days),
        lag_s=max((each.lag_s for each in results), key=abs),
        regression=regression(samples[samples["reason"] == ""]),
        constant_rmse_pct=_root_mean_square([each.constant_rmse_pct for each in results], days),
        terms_rmse_pct=_root_mean_square([each.terms_rmse_pct for each in results], days),
        held_out_rmse_pct=_root_mean_square([each.held_out_rmse_pct for each in results], days),
        morning_excess_pct=max(excesses_pct, key=abs, default=None),
        counts={reason: sum(each.counts[reason] for each in results) for reason in results[0].counts},
        rejected_days=[day for each in results for day in each.rejected_days],
        rejected_periods=[period for each in results for period in each.rejected_periods],
        warnings=_warnings_by_period(results),
        samples=samples,
    )


def _root_mean_square(values: Sequence[float | None], weights: Sequence[int]) -> float | None:
    known = np.array([pair for pair in zip(values, weights, strict=True) if pair[0] is not None])
    return float(np.sqrt(np.average(known[:, 0] ** 2, weights=known[:, 1]))) if len(known) else None


def _warnings_by_period(results: Sequence[Result]) -> list[str]:
    """What holds for every period is said once, and the rest with its period's date."""
    common = [text for text in results[0].warnings if all(text in each.warnings for each in results)]
    warnings = list(common)
    for result in results:
        own = [text for text in result.warnings if text not in common]
        warnings += [f"In the period from {result.start:%Y-%m-%d}: {text}" for text in own]
    return warnings
