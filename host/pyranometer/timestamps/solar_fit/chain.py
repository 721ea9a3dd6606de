"""Dating a chain of runs between two known times as a whole."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, inf, isfinite, isinf

import numpy as np
from numpy.typing import NDArray

from pyranometer.solar.site import Station
from pyranometer.timestamps.drift import CRYSTAL_TOLERANCE
from pyranometer.timestamps.solar_fit import cuts
from pyranometer.timestamps.solar_fit import parameters as p
from pyranometer.timestamps.solar_fit.almanac import Almanac
from pyranometer.timestamps.solar_fit.cuts import Cells
from pyranometer.timestamps.solar_fit.daylight_fit import DaylightFit, Starts
from pyranometer.timestamps.solar_fit.estimates import (
    StartEstimate,
    estimate_start,
    with_site_errors,
    without_overlaps,
)
from pyranometer.timestamps.solar_fit.light import Light, RunSignal, read_light
from pyranometer.timestamps.solar_fit.twilight_fit import DailyFits, fit_each_day
from pyranometer.timestamps.solar_fit.twilights import find_twilights


@dataclass(frozen=True)
class Undated:
    length_s: float
    signal: RunSignal
    override_s: tuple[float, float] = (-inf, inf)  # its earliest and latest start, as the user gave them


@dataclass(frozen=True)
class Neighbour:
    """Dated records of the same circuit, which help to show its dark level and scale."""

    start_s: float
    signal: RunSignal


@dataclass(frozen=True)
class Chain:
    """Successive runs that all lie between two Unix times.

    Either may be infinite, or both if some run's start is chain.
    """

    runs: Sequence[Undated]
    earliest_s: float
    latest_s: float
    places: Sequence[tuple[float, Station]]  # as for `Almanac`
    nominal_dark_v: float
    neighbours: Sequence[Neighbour] = ()
    rate: float = 1.0  # true seconds for each of the board's, as far as is known


@dataclass(frozen=True)
class _Evidence:
    """All that one run's own light says of when it began."""

    twilights: DailyFits | None = None
    light: Light | None = None  # None where it says nothing, or may be a room's
    daylight: DaylightFit | None = None

    def by_daylight(self, starts: Starts) -> NDArray:
        if self.daylight is None or self.light is None:
            return np.ones(starts.count)
        return self.daylight.likelihoods(self.light, starts, self.twilights.count if self.twilights else 0)

    def by_twilights(self, starts: Starts, bias_deg: float) -> NDArray | float:
        return self.twilights.likelihoods(starts.times_s, starts.step_s, bias_deg) if self.twilights else 1.0


def date_chain(chain: Chain) -> list[StartEstimate] | None:
    """An estimate for each run, or None if they do not fit between the two times."""
    lengths_s = [run.length_s for run in chain.runs]
    least_s = np.cumsum([0, *lengths_s]) * (chain.rate - CRYSTAL_TOLERANCE)
    earliest_s, latest_s = _closed_ends(chain, least_s[-1])
    origins_s = earliest_s + least_s[:-1]  # when each began, had the power never been off
    spare_s = latest_s - earliest_s - least_s[-1]
    if not 0 <= spare_s <= p.MAX_SPARE_S:
        return None
    known_s = [earliest_s, latest_s]
    for each in chain.neighbours:
        known_s.extend(each.start_s + each.signal.ends_s[[0, -1]])
    almanac = Almanac(chain.places, min(known_s), max(known_s))
    evidence = _gather(chain, origins_s, spare_s, almanac)

    bands_s = np.clip([run.override_s for run in chain.runs] - origins_s[:, None], 0, spare_s)
    grid = _Grid(evidence, origins_s, bands_s, spare_s, almanac.step_s)
    open_ends = (isinf(chain.earliest_s), isinf(chain.latest_s))
    odds = grid.learn_cuts(open_ends)
    chances = None if odds is None else grid.chances(odds)
    if chances is None:
        return None

    two_sided = sum(each.twilights.has_both for each in evidence if each.twilights)
    estimates = []
    for index, (length_s, cells) in enumerate(zip(lengths_s, chances, strict=True)):
        starts_s = grid.starts(index, cells).times_s
        estimate = estimate_start(
            starts_s, cells.weights, grid.step_s, length_s, chain.rate, len(chances) >= p.LONG_CHAIN_RUNS
        )
        if any(open_ends):
            estimate = replace(estimate, between_s=(-inf, inf))  # its bounds would rest on a made-up end
        estimates.append(with_site_errors(estimate, evidence[index].twilights, length_s, two_sided, spare_s))
    if spare_s > p.SUNNY_ONLY_SPARE_S and _only_sunny_days_are_dated(estimates, evidence, lengths_s):
        return [StartEstimate((-inf, inf), guessed_s=each.start_s or each.guessed_s) for each in estimates]
    return without_overlaps(estimates, lengths_s, chain.earliest_s, chain.latest_s)


def _closed_ends(chain: Chain, powered_s: float) -> tuple[float, float]:
    """An open end is put so far off that it does not matter."""
    known_s = [chain.earliest_s, chain.latest_s, *(at_s for run in chain.runs for at_s in run.override_s)]
    known_s = list(filter(isfinite, known_s))
    reach_s = p.OPEN_END_POWERED_TIMES * powered_s + p.OPEN_END_S
    return (
        chain.earliest_s if isfinite(chain.earliest_s) else min(known_s) - reach_s,
        chain.latest_s if isfinite(chain.latest_s) else max(known_s) + reach_s,
    )


def _gather(chain: Chain, origins_s: NDArray, spare_s: float, almanac: Almanac) -> list[_Evidence]:
    count = len(chain.runs)
    rough_s = origins_s + spare_s * np.arange(1, count + 1) / (count + 1)
    seen = read_light(
        [run.signal for run in chain.runs] + [each.signal for each in chain.neighbours],
        [*rough_s, *(each.start_s for each in chain.neighbours)],
        chain.nominal_dark_v,
        almanac,
    )
    if seen is None:
        return [_Evidence()] * count
    lights, accuracy = seen
    daylight = DaylightFit(accuracy, almanac)
    bright = [index for index in range(count) if lights[index].brightness >= p.INDOOR_BRIGHTNESS]
    evidence = []
    for index, origin_s in enumerate(origins_s):
        twilights = find_twilights(lights[index], accuracy, rough_s[index], almanac)
        fits = fit_each_day(twilights, origin_s, origin_s + spare_s, chain.rate, almanac)
        # Before the first bright run and after the last, the board may have been on a desk.
        is_outdoors = bool(bright) and bright[0] <= index <= bright[-1]
        evidence.append(_Evidence(fits, lights[index] if is_outdoors else None, daylight))
    return evidence


def _only_sunny_days_are_dated(
    estimates: Sequence[StartEstimate], evidence: Sequence[_Evidence], lengths_s: Sequence[float]
) -> bool:
    """So it is in a cloudy season, if the power fails each night.

    The dull days between them are then easily miscounted, so each start is only a guess.
    """
    with_twilights = np.average([bool(each.twilights) for each in evidence], weights=lengths_s)
    dated = np.average([each.start_s is not None for each in estimates], weights=lengths_s)
    return bool(with_twilights < p.SUNNY_ONLY_TWILIGHT_SHARE and dated < p.SUNNY_ONLY_DATED_SHARE)


class _Grid:
    """The chain's states: coarse at first, and finer once most of them are ruled out."""

    def __init__(
        self,
        evidence: Sequence[_Evidence],
        origins_s: NDArray,
        bands_s: NDArray,
        spare_s: float,
        unit_s: int,
    ) -> None:
        """Each run began at its origin, plus a time switched off that lies in its band.

        Steps are whole multiples of `unit_s`, which is the almanac's.
        """
        self._evidence, self._origins_s, self._bands_s = evidence, origins_s, bands_s.copy()
        self._spare_s, self._unit_s = spare_s, unit_s
        self.step_s = unit_s

    def learn_cuts(self, open_ends: tuple[bool, bool]) -> NDArray | None:
        """The odds of each cut's length, found on the coarse grid."""
        self._choose_step(p.COARSE_STEP_S, p.MAX_COARSE_CELLS)
        likelihoods = self._with_twilights(self._by_daylight(), 0)
        odds = cuts.cut_odds(None, len(likelihoods) + 1, open_ends)
        for _ in range(p.LEARNING_ROUNDS):
            solution = cuts.solve(likelihoods, round(self._spare_s / self.step_s), self.step_s, odds)
            if solution is None:
                return None
            odds = cuts.cut_odds(solution.cuts, len(odds), open_ends)
            likelihoods = [_trimmed(*pair) for pair in zip(likelihoods, solution.chances, strict=True)]
        for band_s, cells in zip(self._bands_s, likelihoods, strict=True):
            band_s[:] = np.clip((cells.numbers[[0, -1]] + [-1, 1]) * self.step_s, *band_s)
        return odds

    def chances(self, odds: NDArray) -> list[Cells] | None:
        """The chance of each run's cells on the fine grid, over every bias that the site may have."""
        self._choose_step(p.FINE_STEP_S, p.MAX_FINE_CELLS)
        by_daylight = self._by_daylight()
        solutions, log_weights = [], []
        for bias_deg in p.SITE_BIASES_DEG if any(each.twilights for each in self._evidence) else [0]:
            likelihoods = self._with_twilights(by_daylight, bias_deg)
            if solution := cuts.solve(likelihoods, round(self._spare_s / self.step_s), self.step_s, odds):
                solutions.append(solution.chances)
                log_weights.append(solution.log_evidence - (bias_deg / p.SITE_BIAS_DEG) ** 2 / 2)
        if not solutions:
            return None
        weights = np.exp(np.array(log_weights) - max(log_weights))
        return [
            Cells(versions[0].first, np.average([each.weights for each in versions], 0, weights))
            for versions in zip(*solutions, strict=True)
        ]

    def starts(self, index: int, cells: Cells) -> Starts:
        return Starts(self._origins_s[index] + cells.first * self.step_s, self.step_s, len(cells.weights))

    def _choose_step(self, finest_s: int, max_cells: int) -> None:
        step_s = max(min(finest_s, self._spare_s / p.MIN_CELLS), np.diff(self._bands_s).sum() / max_cells, 1)
        self.step_s = self._unit_s * ceil(step_s / self._unit_s)

    def _by_daylight(self) -> list[Cells]:
        found = []
        for index, (first, last) in enumerate(np.rint(self._bands_s / self.step_s).astype(int).tolist()):
            starts = Starts(self._origins_s[index] + first * self.step_s, self.step_s, last + 1 - first)
            found.append(Cells(first, self._evidence[index].by_daylight(starts)))
        return found

    def _with_twilights(self, by_daylight: list[Cells], bias_deg: float) -> list[Cells]:
        found = []
        for index, cells in enumerate(by_daylight):
            twilights = self._evidence[index].by_twilights(self.starts(index, cells), bias_deg)
            found.append(Cells(cells.first, cells.weights * twilights))
        return found


def _trimmed(likelihoods: Cells, chances: Cells) -> Cells:
    """Without the cells at either end that have no chance to speak of."""
    tails = [p.NEGLIGIBLE_CHANCE, 1 - p.NEGLIGIBLE_CHANCE]
    first, last = np.searchsorted(np.cumsum(chances.weights), tails).tolist()
    return Cells(likelihoods.first + first, likelihoods.weights[first : last + 1])
