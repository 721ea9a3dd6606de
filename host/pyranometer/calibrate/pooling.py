"""Pooling with the calibrations that a board has stored."""

from collections.abc import Sequence
from dataclasses import replace

from pyranometer.errors import PyranometerError
from pyranometer.times import DAY_S
from pyranometer_calibration import Calibration, CalibrationError, pool
from pyranometer_calibration.period import Period
from pyranometer_calibration.pooling import distinct_periods
from pyranometer_calibration.settings import SensorType

# Guessed. Over longer, a sensor's ageing outweighs what another season adds.
POOLED_WITHIN_S = 2 * 365 * DAY_S

_WHAT_POOLS = (
    "A period counts if it was beside a pyranometer, was stored with --apply, lies within two years of the "
    "latest, and had the board's present sensor, Rf and VREF. "
    "`pyranometer calibration list` shows what is stored."
)


def pool_with(
    new: Calibration, stored: Sequence[Calibration], with_terms: bool
) -> tuple[Calibration, list[str]]:
    """The pooled calibration; or the new one and a warning, if nothing stored adds a period."""
    if len(_recent_periods([*stored, new])) <= len(new.periods):
        return new, [f"Nothing stored was pooled with this. {_WHAT_POOLS}"]
    return pool_recent([*stored, new], new.sensor_type, with_terms), []


def pool_recent(
    calibrations: Sequence[Calibration], sensor_type: SensorType, with_terms: bool
) -> Calibration:
    """Of one board's calibrations, the periods within two years of the latest."""
    recent = _recent_periods(calibrations)
    if len(recent) < 2:
        raise PyranometerError(f"There are not two stored periods to pool. {_WHAT_POOLS}")
    # A file of the first release does not tell its sensor's type.
    typed = [replace(each, sensor_type=sensor_type) for each in with_periods(calibrations, recent)]
    try:
        return pool(typed, with_terms=with_terms)
    except CalibrationError as error:
        raise PyranometerError(str(error)) from error


def with_periods(calibrations: Sequence[Calibration], periods: Sequence[Period]) -> list[Calibration]:
    """Those that hold any of these periods, cut down to them. They are fit only for pooling."""
    cut = [
        replace(each, periods=tuple(period for period in each.periods if period in periods))
        for each in calibrations
    ]
    return [each for each in cut if each.periods]


def _recent_periods(calibrations: Sequence[Calibration]) -> list[Period]:
    periods = distinct_periods(calibrations)
    return [each for each in periods if (periods[-1].end - each.end).total_seconds() < POOLED_WITHIN_S]
