"""The uncertainty budget of the constant, after the GUM. All lines are relative and taken as independent."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyranometer_calibration import modelled
from pyranometer_calibration.settings import Settings

COVERAGE = 2
SCATTER = "Scatter between days"
UNKNOWN_SCATTER_PCT = 1.0  # that of an ordinary week
PAPERS_REFERENCE_PCT = 100 * 0.36 / 14.71

_RESAMPLINGS = 2000
_ONE_DAY_PCT = 2.0  # guessed: between days of unlike skies; one day cannot show it
_ADC_LIMIT_PCT = 1.0  # guessed
# A CMP3's limits outdoors. Those for temperature, direction and zero are from the related CNR4's manual.
_ZERO_OFFSET_W_M2 = 15.0
_FIELD_LIMITS_PCT = {
    "directional response": 2.0,
    "temperature response": 4.0,  # from −10 to 40 °C
    "non-linearity": 1.5,
    "drift since its calibration": 1.0,
}
# From the ADS1115's data sheet, on its ±0.256 V range: gain error 0.15 %, match between ranges 0.1 %, and
# 40 ppm/K over 25 K. A thermopile of up to 200 Ω loses 0.03 % more into its 710 kΩ.
_ADS1115_GAIN_PCT = 0.15 + 0.1 + 0.1 + 0.03
_ADS1115_OFFSET_UV = 3 * 7.8125  # three steps
_RECTANGULAR = np.sqrt(3)


@dataclass(frozen=True)
class BudgetLine:
    source: str
    basis: str
    standard_pct: float


def scatter_pct(used: pd.DataFrame) -> float | None:
    """A standard uncertainty from resampling whole days, widened so that twice it covers 95 %."""
    from scipy.special import stdtrit  # slow to load, and not needed to apply a calibration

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
    if provider := settings.modelled_by:
        days = used["day"].nunique()
        basis = f"{provider}, from trials on real stations; days: {days}"
        return [BudgetLine("Modelled reference", basis, modelled.uncertainty_pct(provider, days) / COVERAGE)]
    mean_w_m2 = used["reference_w_m2"].mean()
    lines = _reference_lines(settings, mean_w_m2)
    if settings.ads1115_sensitivity_uv is not None:
        offset_pct = 100 * _ADS1115_OFFSET_UV / (settings.ads1115_sensitivity_uv * mean_w_m2)
        lines.append(_limit("ADS1115: gain", _ADS1115_GAIN_PCT, "data sheet:"))
        lines.append(_limit("ADS1115: offset", offset_pct, "data sheet:"))
    if (scatter := scatter_pct(used)) is None:
        lines.append(BudgetLine(SCATTER, "one day only, so assumed", _ONE_DAY_PCT))
    else:
        lines.append(BudgetLine(SCATTER, f"{used['day'].nunique()} whole days, resampled", scatter))
    adc = "ADC's voltage reference"
    if settings.adc_uncertainty_pct is None:
        return [*lines, _limit(adc, _ADC_LIMIT_PCT)]
    return [*lines, _stated(adc, settings.adc_uncertainty_pct)]


def pooled(budgets: Sequence[Sequence[BudgetLine]], weights: Sequence[float]) -> list[BudgetLine]:
    """The budget of a weighted mean. Scatter averages out, but the instruments' errors come every time."""
    if len(budgets) == 1:
        return list(budgets[0])
    weighted: dict[str, list[tuple[BudgetLine, float]]] = {}
    for lines, weight in zip(budgets, weights, strict=True):
        for line in lines:
            weighted.setdefault(line.source, []).append((line, weight))
    sources = [{line.source for line in lines} for lines in budgets]
    result = []
    for source, pairs in weighted.items():
        parts_pct = np.array([weight * line.standard_pct for line, weight in pairs])
        if source == SCATTER:
            basis, standard_pct = "each period's days, resampled", np.linalg.norm(parts_pct)
        elif all(source in each for each in sources):
            bases = {line.basis for line, _ in pairs}
            basis, standard_pct = bases.pop() if len(bases) == 1 else "mean over the periods", parts_pct.sum()
        else:
            # The other periods may hold the same error under another name, so add squares.
            mean_square = sum(weight * line.standard_pct**2 for line, weight in pairs)
            basis, standard_pct = "in some of the periods", np.sqrt(mean_square)
        result.append(BudgetLine(source, basis, float(standard_pct)))
    return result


def expanded_pct(lines: Sequence[BudgetLine]) -> float:
    return float(COVERAGE * np.sqrt(sum(line.standard_pct**2 for line in lines)))


def _reference_lines(settings: Settings, mean_w_m2: float) -> list[BudgetLine]:
    source = "Reference: calibration"
    if settings.reference_uncertainty_pct is None:
        basis = f"not stated; a CMP3's ±{PAPERS_REFERENCE_PCT:.2f} % assumed, at 95 %"
        own = BudgetLine(source, basis, PAPERS_REFERENCE_PCT / COVERAGE)
    else:
        own = _stated(source, settings.reference_uncertainty_pct)
    if settings.field_uncertainty_pct is not None:
        return [own, _stated("Reference: field errors", settings.field_uncertainty_pct)]
    limits_pct = _FIELD_LIMITS_PCT | {"zero offset": 100 * _ZERO_OFFSET_W_M2 / mean_w_m2}
    return [own, *(_limit(f"Reference: {name}", limit_pct) for name, limit_pct in limits_pct.items())]


def _stated(source: str, expanded_pct: float) -> BudgetLine:
    return BudgetLine(source, f"±{expanded_pct:.2f} % as stated, at 95 %", expanded_pct / COVERAGE)


def _limit(source: str, limit_pct: float, origin: str = "assumed") -> BudgetLine:
    basis = f"{origin} within ±{limit_pct:.2g} %, rectangular"
    return BudgetLine(source, basis, float(limit_pct / _RECTANGULAR))
