"""Several periods of one sensor as one calibration."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pyranometer_calibration import seasons, uncertainty
from pyranometer_calibration.calibration import Calibration
from pyranometer_calibration.errors import CalibrationError
from pyranometer_calibration.period import Period
from pyranometer_calibration.result import overview

# Guessed. Real seasons have moved a constant by 10 %. Much more is another sensor, or a mistake.
_MAX_CONSTANT_RATIO = 1.2
_MUST_MATCH = {
    "board": "boards",
    "sensor_type": "sensor types",
    "rf_ohm": "Rf",
    "vref_v": "VREF",
    "signal_unit": "units",
}


def pool(calibrations: Sequence[Calibration], *, with_terms: bool = True) -> Calibration:
    """Joins calibrations of one sensor from different seasons, which narrows `season_uncertainty_pct`.

    The constant is the mean of the periods' own, weighted by generalised least squares so that each season
    counts once. Near its own season, each period's own constant and terms hold. The reference's errors are
    taken as common to all periods, so they do not shrink.

    Parameters
    ----------
    calibrations : sequence of Calibration
        From `calibrate`, `pool` or files. Of periods that overlap, the last given is used.
    with_terms : bool
        False gives the one constant all year.

    Raises
    ------
    CalibrationError
        If they are not of one sensor and circuit, or one does not tell its dates.

    Examples
    --------
    >>> from pyranometer_calibration import calibrate, pool
    >>> weeks = []
    >>> for start, constant in (("2024-01-10", 5200), ("2024-07-10", 4800)):
    ...     ends = pd.date_range(start, periods=7 * 24, freq="h", tz="UTC")
    ...     sun_w_m2 = pd.Series(900 - 25 * (ends.hour - 12.5) ** 2, ends).clip(lower=0)
    ...     weeks.append(calibrate(sun_w_m2 / constant, sun_w_m2, 10.3, 0.0).calibration)
    >>> year = pool(weeks)
    >>> print(f"{year.constant:.0f} {weeks[0].season_uncertainty_pct:.1f} {year.season_uncertainty_pct:.1f}")
    5000 8.0 5.2
    """
    if not calibrations or not all(each.periods for each in calibrations):
        raise CalibrationError(
            "Only calibrations measured beside a reference can be pooled, as their dates are needed."
        )
    if any(each.method != "reference" for each in calibrations):
        raise CalibrationError(
            "Only calibrations against a pyranometer can be pooled. "
            "From the sky or a satellite, calibrate once on the whole record."
        )
    shared = {name: _common_value(calibrations, name) for name in _MUST_MATCH}
    periods = distinct_periods(calibrations)
    if len(periods) == 1:
        return calibrations[-1]
    _check_alike(periods)
    latitudes_deg = [each.latitude_deg for each in calibrations if each.latitude_deg is not None]
    latitude_deg = latitudes_deg[-1] if latitudes_deg else None
    weights = seasons.best_weights(periods, seasons.spread_for(shared["sensor_type"], latitude_deg)).tolist()
    periods = [replace(period, weight=weight) for period, weight in zip(periods, weights, strict=True)]
    budget = uncertainty.pooled([period.budget for period in periods], weights)
    pooled = Calibration(
        constant=sum(period.weight * period.constant for period in periods),
        dark_v=sum(period.weight * period.dark_v for period in periods),
        uncertainty_pct=uncertainty.expanded_pct(budget),
        latitude_deg=latitude_deg,
        periods=tuple(periods),
        follows_seasons=with_terms,
        **shared,
    )
    return replace(pooled, details=overview(pooled))


def _common_value(calibrations: Sequence[Calibration], name: str) -> Any:
    values = {getattr(each, name) for each in calibrations} - {None}
    if len(values) > 1:
        listed = " and ".join(sorted(map(str, values)))
        raise CalibrationError(
            f"Calibrations with different {_MUST_MATCH[name]} ({listed}) cannot be pooled. "
            "Use the latest alone."
        )
    return values.pop() if values else None


def distinct_periods(calibrations: Sequence[Calibration]) -> list[Period]:
    """In order of time. Of any that overlap, the later calibration's stands."""
    periods: list[Period] = []
    for calibration in calibrations:
        periods = [old for old in periods if not any(old.overlaps(new) for new in calibration.periods)]
        periods += calibration.periods
    return sorted(periods, key=lambda period: period.start)


def _check_alike(periods: Sequence[Period]) -> None:
    lowest = min(periods, key=lambda period: period.constant)
    highest = max(periods, key=lambda period: period.constant)
    if highest.constant > _MAX_CONSTANT_RATIO * lowest.constant:
        excess_pct = 100 * (highest.constant / lowest.constant - 1)
        raise CalibrationError(
            f"The period from {highest.start:%Y-%m-%d} gives a constant {excess_pct:.0f} % above "
            f"that from {lowest.start:%Y-%m-%d}, which seasons cannot explain. "
            "Check the reference's sensitivity for each, and whether the sensor was changed or dirty. "
            "Then leave out the one that is wrong."
        )
