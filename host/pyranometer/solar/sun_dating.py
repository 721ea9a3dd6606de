"""Dating runs that no clock anchored, from their dawns and dusks. See docs/time.md."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyranometer.solar.position import sun_at
from pyranometer.solar.site import Station
from pyranometer.solar.twilight import Edges
from pyranometer.times import DAY_S

EDGE_W_M2 = 2.0  # low, where the light changes fastest and cloud matters least
MOST_UNCERTAIN_DAYS = 2

_USUAL_ELEVATION_DEG = (-1.0, 1.1)  # of the sun at an edge: mean and deviation between sites
_CRYSTAL = 30e-6
_SLACK_S = 1200  # how far an estimate may stray past a neighbouring run
_CONFIDENCE = 0.975
_MOST_EDGES = 400
_MOST_DAYS = 3000


@dataclass(frozen=True)
class Undated:
    length_s: float
    edges: Edges  # in seconds since it began


@dataclass(frozen=True)
class SunDate:
    start_s: float
    rate: float  # true seconds for each of the board's
    time_uncertainty_s: float
    date_uncertainty_days: int


@dataclass(frozen=True)
class _Candidates:
    """One for each day on which a run may have begun."""

    starts_s: NDArray
    rates: NDArray
    likelihoods: NDArray
    time_uncertainty_s: float


def elevations_deg(edges: Edges, station: Station) -> NDArray[np.float64]:
    return sun_at(edges.times_s, station.latitude_deg, station.longitude_deg).elevation_deg


def fits_the_sun(edges: Edges, station: Station) -> bool | None:
    """Whether dated edges fall near sunrise and sunset. None if there are too few to tell."""
    if not edges.has_both():
        return None
    errors_deg = elevations_deg(edges, station) - _USUAL_ELEVATION_DEG[0]
    rising = (
        elevations_deg(Edges(edges.times_s + 60, edges.rising), station)
        > errors_deg + _USUAL_ELEVATION_DEG[0]
    )
    return bool(np.mean((np.abs(errors_deg) < 2.5) & (rising == edges.rising)) > 0.7)


def date_runs(
    runs: Sequence[Undated],
    earliest_s: float,
    latest_s: float,
    station: Station,
    known_deg: Sequence[float] = (),
) -> list[SunDate | None]:
    """Dates for successive runs that all lie between two times, and None where that would be a guess.

    `known_deg` are the sun's elevations at the edges of dated runs of the same sensor at the same site.
    """
    before_s = np.concatenate([[0], np.cumsum([run.length_s for run in runs])])
    spare_s = latest_s - earliest_s - before_s[-1]
    found = {}
    for index, run in enumerate(runs):
        first_s = earliest_s + before_s[index]
        if candidates := _candidates(run, first_s, first_s + spare_s, station, _edge_prior_deg(known_deg)):
            found[index] = candidates
    # In terms of the time spent switched off so far, the runs' order says only that it never falls.
    off_s = {index: each.starts_s - earliest_s - before_s[index] for index, each in found.items()}
    chances = _chances(list(off_s.values()), [each.likelihoods for each in found.values()])
    dates: list[SunDate | None] = [None] * len(runs)
    least_off_s = 0.0
    for (index, each), chance in zip(found.items(), chances, strict=True):
        choice = _likeliest(chance, off_s[index] >= least_off_s - _SLACK_S)
        if choice is not None:
            day, uncertainty_days = choice
            least_off_s = max(min(off_s[index][day], spare_s), least_off_s)
            start_s = earliest_s + before_s[index] + least_off_s
            dates[index] = SunDate(
                float(start_s), float(each.rates[day]), each.time_uncertainty_s, uncertainty_days
            )
    return dates


def _edge_prior_deg(known_deg: Sequence[float]) -> tuple[float, float]:
    if len(known_deg) < 4:
        return _USUAL_ELEVATION_DEG
    return float(np.median(known_deg)), float(np.sqrt(0.25**2 + 1.2**2 / len(known_deg)))


def _candidates(
    run: Undated, first_s: float, last_s: float, station: Station, prior_deg: tuple[float, float]
) -> _Candidates | None:
    edges = run.edges
    if not edges.has_both() or not -_SLACK_S <= last_s - first_s <= _MOST_DAYS * DAY_S:
        return None
    edges = edges.only(np.arange(0, len(edges.times_s), len(edges.times_s) // _MOST_EDGES * 2 + 1))
    dawn_s, dusk_s = (_time_of_day_s(edges.times_s[edges.rising == side]) for side in (True, False))
    noon_s = dawn_s + (dusk_s - dawn_s) % DAY_S / 2
    phase_s = DAY_S / 2 - 240 * station.longitude_deg - noon_s
    days = np.arange((first_s - phase_s - 3600) // DAY_S, (last_s - phase_s + 3600) // DAY_S + 1)
    starts_s, rates = phase_s + days * DAY_S, np.ones(len(days))
    scatter_deg = 1.0
    for _ in range(3):
        starts_s, rates, misfits, errors_deg, deviation_s = _fit(
            edges, starts_s, rates, station, prior_deg, scatter_deg
        )
        errors_deg = errors_deg[np.argmin(misfits)]
        from_median_deg = np.abs(errors_deg - np.median(errors_deg))
        ordinary = from_median_deg < 5 * np.median(from_median_deg) + 1.5
        # A few edges say little of their own scatter, so it is drawn towards the usual.
        scatter_deg = float(
            np.sqrt((np.sum(from_median_deg[ordinary] ** 2) + 6 * 0.7**2) / (ordinary.sum() + 6))
        )
        edges = edges.only(ordinary)
        if not edges.has_both():
            return None
    possible = (starts_s >= first_s - _SLACK_S) & (starts_s <= last_s + _SLACK_S)
    # Light that no date explains is not the sun's, or not this station's.
    if not possible.any() or scatter_deg > 2 or misfits[possible].min() > 2 * len(errors_deg) + 20:
        return None
    likelihoods = np.exp((misfits[possible].min() - misfits[possible]) / 2)
    return _Candidates(starts_s[possible], rates[possible], likelihoods, 2 * deviation_s)


def _time_of_day_s(times_s: NDArray) -> float:
    return float(np.angle(np.exp(2j * np.pi * times_s / DAY_S).mean()) * DAY_S / (2 * np.pi))


def _fit(
    edges: Edges,
    starts_s: NDArray,
    rates: NDArray,
    station: Station,
    prior_deg: tuple[float, float],
    scatter_deg: float,
) -> tuple[NDArray, NDArray, NDArray, NDArray, float]:
    """One Gauss-Newton step on each candidate's start and rate, by generalised least squares.

    Returns those, each candidate's χ² and errors, and the standard deviation of the time of day.
    """
    times_s = starts_s[:, None] + rates[:, None] * edges.times_s
    now, later = (elevations_deg(Edges(times_s + lag_s, edges.rising), station) for lag_s in (0, 60))
    errors_deg, slopes = now - prior_deg[0], (later - now) / 60
    middle_s = edges.times_s.mean()
    whiten = np.linalg.inv(np.linalg.cholesky(_covariance(edges, prior_deg[1], scatter_deg))).T
    # The unknowns: a shift in minutes, and a change of rate in units of the crystal's tolerance.
    design = np.stack(
        [60 * slopes @ whiten, _CRYSTAL * (slopes * (edges.times_s - middle_s)) @ whiten], axis=2
    )
    white, drifts = errors_deg @ whiten, (rates - 1) / _CRYSTAL
    normal = design.transpose(0, 2, 1) @ design + np.diag([1e-4, 1])
    gradient = np.einsum("cek,ce->ck", design, white) + np.outer(drifts, [0, 1])
    step = -np.linalg.solve(normal, gradient[..., None])[..., 0]
    misfits = ((white + np.einsum("cek,ck->ce", design, step)) ** 2).sum(axis=1) + (drifts + step[:, 1]) ** 2
    shifts_s, changes = 60 * step[:, :1], _CRYSTAL * step[:, 1:]
    errors_deg += slopes * (shifts_s + changes * (edges.times_s - middle_s))
    variances = np.diag(np.linalg.inv(normal[np.argmin(misfits)]))
    deviation_s = float(np.sqrt(variances @ [60**2, (_CRYSTAL * middle_s) ** 2]))
    return (
        starts_s + (shifts_s - changes * middle_s)[:, 0],
        rates + changes[:, 0],
        misfits,
        errors_deg,
        deviation_s,
    )


def _covariance(edges: Edges, site_deg: float, scatter_deg: float) -> NDArray:
    """Cloud makes one edge late, weather a few, and a season's haze or morning mist weeks of them."""
    apart_days = np.abs(edges.times_s[:, None] - edges.times_s) / DAY_S
    same_side = edges.rising[:, None] == edges.rising
    weather = scatter_deg**2 * (0.7 * np.eye(len(apart_days)) + 0.4 * np.exp(-apart_days / 1.5))
    return weather + (0.3**2 + 0.2**2 * same_side) * np.exp(-((apart_days / 60) ** 2) / 2) + site_deg**2


def _chances(off_s: list[NDArray], likelihoods: list[NDArray]) -> list[NDArray]:
    """The probability of each run's candidates, given all the runs and their order."""

    def sweep(offsets: list[NDArray], weights: list[NDArray]) -> list[NDArray]:
        support = [np.ones(len(each)) for each in offsets]
        for index in range(1, len(offsets)):
            allowed = offsets[index][:, None] >= offsets[index - 1] - _SLACK_S
            reach = allowed @ (support[index - 1] * weights[index - 1])
            support[index] = reach / reach.max() if reach.any() else reach
        return support

    forward = sweep(off_s, likelihoods)
    backward = sweep([-each for each in reversed(off_s)], likelihoods[::-1])[::-1]
    return [before * own * after for before, own, after in zip(forward, likelihoods, backward, strict=True)]


def _likeliest(chance: NDArray, allowed: NDArray) -> tuple[int, int] | None:
    """The likeliest day of those that are surely within two days of the truth, and within how many."""
    for day in np.argsort(-chance):
        for radius in range(MOST_UNCERTAIN_DAYS + 1):
            near = chance[max(day - radius, 0) : day + radius + 1].sum()
            if allowed[day] and near > _CONFIDENCE * chance.sum():
                return int(day), radius
    return None
