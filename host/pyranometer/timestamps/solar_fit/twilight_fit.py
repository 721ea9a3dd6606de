"""What a run's dawns and dusks say of its start, for each day on which it may have begun, and of its rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyranometer.solar.site import Station
from pyranometer.times import DAY_S
from pyranometer.timestamps.drift import CRYSTAL_TOLERANCE
from pyranometer.timestamps.solar_fit import parameters as p
from pyranometer.timestamps.solar_fit.almanac import Almanac
from pyranometer.timestamps.solar_fit.light import RunSignal, read_light
from pyranometer.timestamps.solar_fit.twilights import Twilights, find_twilights


@dataclass(frozen=True)
class DailyFits:
    """One entry for each day.

    A site's horizon and haze make all its twilights look higher or lower by some common bias, in degrees.
    Starts are linear in that bias, and χ² is quadratic.
    """

    starts_s: NDArray[np.float64]
    starts_s_per_deg: NDArray[np.float64]
    rates: NDArray[np.float64]  # true seconds for each of the board's
    misfit_terms: NDArray[np.float64]  # of χ², by falling powers of the bias
    error_s: float  # the standard deviation of a start
    rate_error: float
    count: int  # of the twilights used
    has_both: bool  # a dawn and a dusk

    def misfits(self, bias_deg: float) -> NDArray[np.float64]:
        """χ², less that of the best day and bias."""
        return np.polyval(self.misfit_terms, bias_deg) - _least_misfits(self.misfit_terms).min()

    def likelihoods(self, starts_s: NDArray, step_s: int, bias_deg: float) -> NDArray[np.float64]:
        """Of starts that are `step_s` apart. It is about 1 at best."""
        days_s = self.starts_s + bias_deg * self.starts_s_per_deg
        day = np.searchsorted((days_s[:-1] + days_s[1:]) / 2, starts_s)
        misses_s, errors_s = starts_s - days_s[day], np.full(len(starts_s), self.error_s)
        if not self.has_both:
            is_late = misses_s * self.starts_s_per_deg[day] > 0
            errors_s *= np.where(is_late, p.LATE_ERROR_FACTOR, p.EARLY_ERROR_FACTOR)
        squares = misses_s**2 / (errors_s**2 + step_s**2 / 12)
        # Student's distribution: a lone twilight is now and then far out.
        freedom = p.MIN_DEGREES_OF_FREEDOM + 2 * min(self.count, p.MAX_COUNTED_TWILIGHTS)
        within_day = (1 + squares / freedom) ** (-(freedom + 1) / 2)
        of_day = np.exp(-np.clip(self.misfits(bias_deg), -100, 100) / 2)
        return of_day[day] * within_day + p.FALSE_TWILIGHT_CHANCE ** min(self.count, p.FEW_TWILIGHTS)


def fit_each_day(
    twilights: Twilights, first_s: float, last_s: float, rate: float, almanac: Almanac
) -> DailyFits | None:
    """For a run that began between two Unix times. None if no day's sun explains its twilights."""
    if not len(twilights):
        return None
    # An odd stride keeps both dawns and dusks.
    twilights = twilights.only(np.arange(0, len(twilights), len(twilights) // p.MAX_TWILIGHTS * 2 + 1))
    typical = _most_typical(twilights)
    uptime_s = rate * twilights.uptimes_s[typical]
    starts_s = -uptime_s + almanac.crossings_s(
        twilights.elevations_deg[typical],
        twilights.is_dawn[typical],
        first_s + uptime_s - p.START_MARGIN_S,
        last_s + uptime_s + p.START_MARGIN_S,
    )
    if not len(starts_s):
        return None
    fits, errors_deg = _gauss_newton_step(twilights, starts_s, np.full(len(starts_s), rate), rate, almanac)
    if len(twilights) > p.FEW_TWILIGHTS:
        from_median_deg = np.abs(errors_deg - np.median(errors_deg))
        usual_deg = np.maximum(twilights.errors_deg, p.DEVIATIONS_AN_ERROR * np.median(from_median_deg))
        twilights = twilights.only(from_median_deg < p.STRAY_ERRORS * usual_deg)
    fits, _ = _gauss_newton_step(twilights, fits.starts_s, fits.rates, rate, almanac)
    is_sun = (
        _least_misfits(fits.misfit_terms).min()
        < p.MAX_MISFIT_A_TWILIGHT * len(twilights) + p.MAX_MISFIT_BESIDES
    )
    return fits if is_sun and fits.error_s < p.START_MARGIN_S else None


@dataclass(frozen=True)
class ClockCheck:
    ahead_s: float | None  # at the first record; None if the days' lengths are not those of the season
    rate: float = 1.0  # true seconds for each of the board's
    rate_error: float = 1.0  # one standard deviation


def check_clock(
    signal: RunSignal, start_s: float, places: Sequence[tuple[float, Station]], nominal_dark_v: float
) -> ClockCheck | None:
    """For records of a run whose clock says that it began at `start_s`. None without a dawn and a dusk."""
    if not len(signal.ends_s):
        return None
    first_s = start_s + signal.ends_s[0]
    signal = RunSignal(signal.ends_s - signal.ends_s[0], signal.volts)
    almanac = Almanac(places, first_s, first_s + signal.ends_s[-1])
    seen = read_light([signal], [first_s], nominal_dark_v, almanac)
    if seen is None:
        return None
    (light,), accuracy = seen
    twilights = find_twilights(light, accuracy, first_s, almanac)
    if not twilights.has_both:
        return None
    fits = fit_each_day(twilights, first_s - DAY_S / 2, first_s + DAY_S / 2, 1.0, almanac)
    if fits is None:
        return ClockCheck(None)
    day = np.argmin(np.abs(fits.starts_s - first_s))
    return ClockCheck(float(first_s - fits.starts_s[day]), float(fits.rates[day]), fits.rate_error)


def _most_typical(twilights: Twilights) -> int:
    """The twilight whose time of day has the most others near it."""
    apart_s = np.abs((twilights.uptimes_s[:, None] - twilights.uptimes_s + DAY_S / 2) % DAY_S - DAY_S / 2)
    return int(np.argmin(np.minimum(apart_s, p.START_MARGIN_S).sum(axis=1)))


def _gauss_newton_step(
    twilights: Twilights, starts_s: NDArray, rates: NDArray, usual_rate: float, almanac: Almanac
) -> tuple[DailyFits, NDArray]:
    """Improves each day's start and rate, by generalised least squares.

    Also returns the errors in degrees that remain on the best day.
    """
    times_s = starts_s[:, None] + rates[:, None] * twilights.uptimes_s
    errors_deg = almanac.elevation_deg(times_s) - twilights.elevations_deg
    slopes = (almanac.elevation_deg(times_s + 60) - almanac.elevation_deg(times_s - 60)) / 120
    whiten = np.linalg.inv(np.linalg.cholesky(_covariance(twilights))).T
    # The unknowns are a shift in minutes, and a change of rate in units of the crystal's tolerance.
    effects_deg = np.stack([60 * slopes, CRYSTAL_TOLERANCE * slopes * twilights.uptimes_s], axis=1)
    # One more row holds the rate near the usual. The second target is a bias of one degree.
    design = np.concatenate([effects_deg @ whiten, np.broadcast_to([[0], [1]], (len(rates), 2, 1))], axis=2)
    targets = np.zeros_like(design)
    targets[:, 0, :-1], targets[:, 0, -1] = errors_deg @ whiten, (rates - usual_rate) / CRYSTAL_TOLERANCE
    targets[:, 1, :-1] = -whiten.sum(axis=0)

    inverse = np.linalg.inv(design @ design.transpose(0, 2, 1) + np.diag([1e-6, 0]))
    steps = -targets @ design.transpose(0, 2, 1) @ inverse
    left = targets + steps @ design
    products = left @ left.transpose(0, 2, 1)
    misfit_terms = np.stack([products[:, 1, 1], 2 * products[:, 0, 1], products[:, 0, 0]])
    misfits = _least_misfits(misfit_terms)
    best = np.argmin(misfits)
    # Where twilights scatter more than usual, they say less.
    excess = max((misfits[best] + p.USUAL_MISFIT) / (len(twilights) + p.USUAL_COUNT), 1)
    fits = DailyFits(
        starts_s=starts_s + np.clip(60 * steps[:, 0, 0], -p.START_MARGIN_S, p.START_MARGIN_S),
        starts_s_per_deg=60 * steps[:, 1, 0],
        rates=rates + CRYSTAL_TOLERANCE * steps[:, 0, 1],
        misfit_terms=misfit_terms / min(excess, p.MAX_MISFIT_DISCOUNT),
        error_s=60 * float(np.sqrt(excess * inverse[best, 0, 0])),
        rate_error=CRYSTAL_TOLERANCE * float(np.sqrt(excess * inverse[best, 1, 1])),
        count=len(twilights),
        has_both=twilights.has_both,
    )
    return fits, errors_deg[best] + steps[best, 0] @ effects_deg[best]


def _least_misfits(terms: NDArray) -> NDArray:
    """Each day's χ² under the bias that suits it best."""
    return terms[2] - terms[1] ** 2 / (4 * (terms[0] + p.SITE_BIAS_DEG**-2))


def _covariance(twilights: Twilights) -> NDArray:
    """Cloud makes one twilight late, weather a few, and a season's haze or morning mist weeks of them."""
    apart_days = np.abs(twilights.uptimes_s[:, None] - twilights.uptimes_s) / DAY_S
    same_side = twilights.is_dawn[:, None] == twilights.is_dawn
    own = np.outer(twilights.errors_deg, twilights.errors_deg)
    shared = p.WEATHER_SHARE * np.exp(-apart_days / p.WEATHER_DAYS)
    weather = own * ((1 - p.WEATHER_SHARE) * np.eye(len(twilights)) + shared)
    season = p.SEASON_SPREAD_DEG**2 + p.SAME_SIDE_SPREAD_DEG**2 * same_side
    return weather + season * np.exp(-((apart_days / p.SEASON_DAYS) ** 2) / 2)
