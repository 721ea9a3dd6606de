"""From the chances of a run's starts to one start with its limits, or to none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import hypot, sqrt

import numpy as np
from numpy.typing import NDArray

from pyranometer.times import DAY_S
from pyranometer.timestamps.solar_fit import parameters as p
from pyranometer.timestamps.solar_fit.twilight_fit import DailyFits
from pyranometer_firmware.codec import RECORD_S


@dataclass(frozen=True)
class StartEstimate:
    between_s: tuple[float, float]  # where the whole run lies, all but surely
    start_s: float | None = None  # None where it would be a guess
    rate: float = 1.0  # true seconds for each of the board's
    time_uncertainty_s: float = 0.0
    date_uncertainty_days: int = 0
    lacks_only_date: bool = False  # it is undated, but its time of day is known
    guessed_s: float | None = None  # it is undated, but its day is known, and this is its median start


def estimate_start(
    starts_s: NDArray, chances: NDArray, step_s: int, length_s: float, rate: float, knows_cuts: bool
) -> StartEstimate:
    """`starts_s` are Unix times, `step_s` apart, and their `chances` add up to 1.

    `knows_cuts` says whether the chain is long enough to have shown how long its cuts last.
    """
    first_s, median_s, last_s = _quantiles(starts_s, chances, [p.BOUNDS_CHANCE, 0.5, 1 - p.BOUNDS_CHANCE])
    undated = StartEstimate((first_s - step_s, last_s + step_s + length_s))
    turn = np.angle(chances @ np.exp(2j * np.pi * (starts_s - median_s) / DAY_S))
    days, offsets_s = np.divmod(starts_s - median_s - turn / (2 * np.pi) * DAY_S + DAY_S / 2, DAY_S)
    day = _surest_day(days, chances, knows_cuts)
    if day is None:
        # On other days the sun rises at other times, so this is the looser test.
        is_near = np.abs(offsets_s - DAY_S / 2) < p.KNOWN_TIME_OF_DAY_S
        return replace(undated, lacks_only_date=bool(chances[is_near].sum() > p.KNOWN_TIME_OF_DAY_CHANCE))
    on_day = days == day
    offset_s = np.average(offsets_s[on_day], weights=chances[on_day])
    errors_s = np.abs(offsets_s - offset_s)
    if any(chances[errors_s > error_s - step_s / 2].sum() > most for error_s, most in p.GROSS_ERRORS):
        (guessed_s,) = _quantiles(starts_s[on_day], chances[on_day] / chances[on_day].sum(), [0.5])
        return replace(undated, guessed_s=guessed_s)
    (limit_s,) = _quantiles(errors_s, chances, [p.TIME_CONFIDENCE])
    (limit_days,) = _quantiles(np.abs(days - day), chances, [p.DATE_CONFIDENCE])
    return replace(
        undated,
        start_s=float(np.average(starts_s[on_day], weights=chances[on_day])),
        rate=rate,
        # A run goes on for up to a minute after its last record.
        time_uncertainty_s=float(np.hypot(limit_s, max(step_s / 2, RECORD_S))),
        date_uncertainty_days=round(limit_days),
    )


def with_site_errors(
    estimate: StartEstimate, fits: DailyFits | None, length_s: float, two_sided_runs: int, spare_s: float
) -> StartEstimate:
    """Undated if the chain has put a run off its own sun. Else with its rate, and the errors that runs share.

    Those come from the site, whose bias only the runs with both a dawn and a dusk really show.
    """
    if estimate.start_s is None:
        return estimate
    limit_s, rate, shared_s = estimate.time_uncertainty_s, estimate.rate, p.SHARED_SHAPE_ERROR_S
    if fits:
        day = np.argmin(np.abs(fits.starts_s - estimate.start_s))
        bias_s = 2 * p.SITE_BIAS_DEG * abs(fits.starts_s_per_deg[day])
        allowed_s = p.OFF_TWILIGHT_ERRORS * fits.error_s + bias_s + p.OFF_TWILIGHT_S
        if abs(fits.starts_s[day] - estimate.start_s) > allowed_s:
            return replace(estimate, start_s=None)
        # The chain pins a run's start, from which an error in the rate carries its end away.
        limit_s = max(limit_s, 2 * min(fits.rate_error * length_s, fits.error_s))
        rate, shared_s = float(fits.rates[day]), hypot(bias_s / sqrt(1 + two_sided_runs), p.LOPSIDED_S)
    return replace(estimate, rate=rate, time_uncertainty_s=hypot(limit_s, min(shared_s, spare_s)))


def without_overlaps(
    estimates: Sequence[StartEstimate], lengths_s: Sequence[float], earliest_s: float, latest_s: float
) -> list[StartEstimate]:
    """Runs that overlap a little are moved within half their limits, and any others are undated."""
    result = list(estimates)
    free_s = earliest_s
    for index, length_s in enumerate(lengths_s):
        if (start_s := result[index].start_s) is not None:
            result[index] = _moved(result[index], max(free_s - start_s, 0))
        if (start_s := result[index].start_s) is not None:
            free_s = start_s + result[index].rate * length_s
    free_s = latest_s
    for index, length_s in reversed(list(enumerate(lengths_s))):
        if (start_s := result[index].start_s) is not None:
            result[index] = _moved(result[index], min(free_s - start_s - result[index].rate * length_s, 0))
        if (start_s := result[index].start_s) is not None:
            free_s = start_s
    return result


def _moved(estimate: StartEstimate, by_s: float) -> StartEstimate:
    if estimate.start_s is None or abs(by_s) > max(estimate.time_uncertainty_s / 2, p.FREE_MOVE_S):
        return replace(estimate, start_s=None)
    return replace(estimate, start_s=estimate.start_s + by_s)


def _surest_day(days: NDArray, chances: NDArray, knows_cuts: bool) -> float | None:
    """Day 0, the median's, if it is very likely. Else the nearest that is surely close to the truth.

    Medians, unlike likeliest days, keep successive runs in order.
    """

    def chance(day: int, within_days: int) -> float:
        return chances[np.abs(days - day) <= within_days].sum()

    is_likely = knows_cuts and chance(0, 0) >= p.LIKELY_DAY_CHANCE
    if is_likely and chance(0, p.MAX_LIKELY_DATE_ERROR_DAYS) >= p.DATE_CONFIDENCE:
        return 0
    for day in sorted(range(-p.MAX_DATE_ERROR_DAYS, p.MAX_DATE_ERROR_DAYS + 1), key=abs):
        if chance(day, p.MAX_DATE_ERROR_DAYS) >= p.DATE_CONFIDENCE and chance(day, 0) > 0:
            return day
    return None


def _quantiles(values: NDArray, chances: NDArray, shares: Sequence[float]) -> list[float]:
    order = np.argsort(values, kind="stable")
    return values[order[np.searchsorted(np.cumsum(chances[order]), shares)]].tolist()
