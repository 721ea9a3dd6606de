"""The uncertainty budget of the constant, after the GUM. All lines are relative and taken as independent."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyranometer_calibration.settings import Settings

COVERAGE = 2
PAPERS_REFERENCE_PCT = 100 * 0.36 / 14.71

_RESAMPLINGS = 2000
_ONE_DAY_PCT = 2.0  # between days of unlike skies; one day cannot show it
_ADC_LIMIT_PCT = 1.0
_ZERO_OFFSET_W_M2 = 15.0
_FIELD_LIMITS_PCT = {
    "directional response": 2.0,
    "temperature response": 2.5,
    "non-linearity": 1.5,
    "drift since its calibration": 1.0,
}
_RECTANGULAR = np.sqrt(3)


@dataclass(frozen=True)
class BudgetLine:
    source: str
    basis: str
    standard_pct: float


def scatter_pct(used: pd.DataFrame) -> float | None:
    """A standard uncertainty from resampling whole days, widened so that twice it covers 95 %."""
    from scipy.special import stdtrit

    days = used.groupby("day")[["reference_w_m2", "light_v"]].sum().to_numpy()
    if len(days) < 2:
        return None
    sums = days[np.random.default_rng(0).integers(len(days), size=(_RESAMPLINGS, len(days)))].sum(axis=1)
    constants = sums[:, 0] / sums[:, 1]
    # Bright days weigh more, so there are in effect fewer days than were counted.
    effective = max(days[:, 0].sum() ** 2 / (days[:, 0] ** 2).sum(), 2)
    widening = np.sqrt(effective / (effective - 1)) * stdtrit(effective - 1, 0.975) / COVERAGE
    return float(100 * constants.std() / constants.mean() * widening)


def budget(used: pd.DataFrame, settings: Settings) -> list[BudgetLine]:
    def stated(source: str, expanded_pct: float) -> BudgetLine:
        return BudgetLine(source, f"±{expanded_pct:.2f} % as stated, k = 2", expanded_pct / COVERAGE)

    def limit(source: str, limit_pct: float) -> BudgetLine:
        return BudgetLine(
            source, f"assumed within ±{limit_pct:.2g} %, rectangular", float(limit_pct / _RECTANGULAR)
        )

    if settings.reference_uncertainty_pct is None:
        lines = [
            BudgetLine(
                "Reference: calibration",
                f"not stated; a CMP3's ±{PAPERS_REFERENCE_PCT:.2f} % assumed, k = 2",
                PAPERS_REFERENCE_PCT / COVERAGE,
            )
        ]
    else:
        lines = [stated("Reference: calibration", settings.reference_uncertainty_pct)]
    if settings.field_uncertainty_pct is None:
        limits_pct = _FIELD_LIMITS_PCT | {
            "zero offset": 100 * _ZERO_OFFSET_W_M2 / used["reference_w_m2"].mean()
        }
        lines += [limit(f"Reference: {name}", limit_pct) for name, limit_pct in limits_pct.items()]
    else:
        lines.append(stated("Reference: field errors", settings.field_uncertainty_pct))
    scatter = scatter_pct(used)
    basis = (
        "one day only, so assumed" if scatter is None else f"{used['day'].nunique()} whole days, resampled"
    )
    lines.append(BudgetLine("Scatter between days", basis, _ONE_DAY_PCT if scatter is None else scatter))
    adc = "ADC's voltage reference"
    return [
        *lines,
        limit(adc, _ADC_LIMIT_PCT)
        if settings.adc_uncertainty_pct is None
        else stated(adc, settings.adc_uncertainty_pct),
    ]


def expanded_pct(lines: list[BudgetLine]) -> float:
    return float(COVERAGE * np.sqrt(sum(line.standard_pct**2 for line in lines)))
