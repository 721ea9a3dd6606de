"""Asking the sun about one board: reads its records, runs `solar_fit` on them, and caches the answers."""

import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from pyranometer.archive import stations
from pyranometer.archive.cache import Cache
from pyranometer.archive.raw import Stretch, read_raw
from pyranometer.archive.runs import Run
from pyranometer.solar.site import Station
from pyranometer.timestamps.dated_run import DatedRun
from pyranometer.timestamps.drift import Rate
from pyranometer.timestamps.gaps import Gap
from pyranometer.timestamps.solar_fit import parameters as p
from pyranometer.timestamps.solar_fit.chain import Chain, Neighbour, Undated, date_chain
from pyranometer.timestamps.solar_fit.estimates import StartEstimate
from pyranometer.timestamps.solar_fit.light import RunSignal
from pyranometer.timestamps.solar_fit.twilight_fit import ClockCheck, check_clock

_GROWTH_S = 6 * 3600  # a run that is still growing is read afresh only this often

Places = list[tuple[float, Station]]


class SolarCheck:
    """Without a station it has nothing to say."""

    def __init__(self, db: sqlite3.Connection, board: str) -> None:
        self._db, self._board = db, board
        self._deployments = stations.deployments(db, board)
        self.has_station = bool(self._deployments)

    def agrees_with(self, dated: DatedRun) -> bool | None:
        """Whether a dated run's dawns and dusks fall where they should. None if it has too few."""
        check = self._check(dated.run, 0, p.CLOCK_CHECK_S, dated.unix_s(0))
        if check is None:
            return None
        return check.ahead_s is not None and abs(check.ahead_s) < p.MAX_CLOCK_ERROR_S

    def rate(self, run: Run, first_s: int, last_s: int, start_s: float) -> Rate | None:
        """The board's rate between two uptimes of a run that began at about `start_s`."""
        check = self._check(run, first_s, last_s, start_s)
        return None if check is None or check.ahead_s is None else Rate(check.rate, check.rate_error)

    def estimates(self, gap: Gap, rate: float) -> list[StartEstimate]:
        """One for each of a gap's runs, or none at all."""
        if not self.has_station:
            return []
        found = self._cached(
            f"gap {gap.runs[0].run.id}",
            _fit_chain,
            [(dated.run, dated.override_s or (-inf, inf)) for dated in gap.runs],
            (round(gap.earliest_s, 0), round(gap.latest_s, 0)),
            _nearby(gap),
            self._places(*gap.known_span_s),
            rate,
        )
        return [StartEstimate(**fields) for fields in found]

    def _check(self, run: Run, first_s: int, last_s: int, start_s: float) -> ClockCheck | None:
        if not self.has_station or run.records < p.MIN_CLOCK_CHECK_RECORDS:
            return None
        stretch, start_s = _settled_stretch(run, first_s, last_s), round(start_s / 60) * 60
        places = self._places(start_s + stretch.after_s, start_s + stretch.until_s)
        name = f"clock {run.id} {start_s} {stretch.after_s} {stretch.until_s}"
        fields = self._cached(name, _fit_clock, stretch, start_s, places)
        return fields and ClockCheck(**fields)

    def _cached(self, name: str, fit: Callable[..., Any], *arguments: object) -> Any:
        """All that a fit is given is in its key."""
        return self._cache.get(name, (self._board, arguments), lambda: fit(self._db, self._board, *arguments))

    @cached_property
    def _cache(self) -> Cache:
        return Cache(self._db)

    def _places(self, first_s: float, last_s: float) -> Places:
        """A wrong clock may put a run before any deployment, so the first stands for all earlier times."""
        arrivals_s = [-inf, *(each.since_s for each in self._deployments[1:]), inf]
        return [
            (since_s, each.station)
            for (since_s, until_s), each in zip(pairwise(arrivals_s), self._deployments, strict=True)
            if since_s <= last_s and until_s > first_s
        ]


def _nearby(gap: Gap) -> list[tuple[float, Stretch]]:
    """The dated records near a gap, with their runs' starts to the hour."""
    found = []
    first_s, last_s = gap.known_span_s
    for dated in [*gap.before[-p.MAX_NEIGHBOURS :], *gap.after[: p.MAX_NEIGHBOURS]]:
        start_s = round(dated.unix_s(0) / 3600) * 3600
        after_s, until_s = max(first_s - p.NEIGHBOURHOOD_S - start_s, 0), last_s + p.NEIGHBOURHOOD_S - start_s
        stretch = _settled_stretch(dated.run, _rounded_down(after_s), _rounded_down(until_s))
        if stretch.after_s < stretch.until_s:
            found.append((float(start_s), stretch))
    return found


def _settled_stretch(run: Run, after_s: int, until_s: int) -> Stretch:
    """A stretch that stays the same as the run gains records and sync points, and so keeps its cache key."""
    until_s = min(until_s, _rounded_down(run.last_end_s))
    bare = replace(run, records=0, last_end_s=until_s, override_s=None, sync_points=[])
    return Stretch(bare, after_s, until_s)


def _rounded_down(uptime_s: float) -> int:
    return int(uptime_s // _GROWTH_S) * _GROWTH_S


def _fit_clock(
    db: sqlite3.Connection, board: str, stretch: Stretch, start_s: float, places: Places
) -> dict[str, Any] | None:
    (signal,), _, dark_v = _read_signals(db, board, [stretch])
    check = check_clock(signal, start_s, places, dark_v)
    return asdict(check) if check else None


def _fit_chain(
    db: sqlite3.Connection,
    board: str,
    runs: Sequence[tuple[Run, tuple[float, float]]],
    bounds_s: tuple[float, float],
    nearby: Sequence[tuple[float, Stretch]],
    places: Places,
    rate: float,
) -> list[dict[str, Any]]:
    """`runs` come with their overrides, and `nearby` stretches with their runs' starts."""
    signals, rf_ohm, dark_v = _read_signals(db, board, [Stretch(run, 0, run.last_end_s) for run, _ in runs])
    neighbours = []
    for start_s, stretch in nearby:
        (signal,), own_rf_ohm, _ = _read_signals(db, board, [stretch])
        if len(signal.ends_s) and own_rf_ohm == rf_ohm:
            neighbours.append(Neighbour(start_s, signal))
    undated = [
        Undated(run.length_s, signal, override_s)
        for (run, override_s), signal in zip(runs, signals, strict=True)
    ]
    estimates = date_chain(Chain(undated, *bounds_s, places, dark_v, neighbours, rate))
    return [asdict(estimate) for estimate in estimates or []]


def _read_signals(
    db: sqlite3.Connection, board: str, stretches: list[Stretch]
) -> tuple[list[RunSignal], int, float]:
    """Each stretch's signal, and the Rf and nominal dark signal of the last record."""
    raw = read_raw(db, board, stretches)
    ends_s, volts = raw["uptime_s"].to_numpy(dtype=float), raw["signal_v"].to_numpy()
    bounds = np.searchsorted(raw["stretch"].to_numpy(), np.arange(1, len(stretches)))
    signals = [
        RunSignal(*pair) for pair in zip(np.split(ends_s, bounds), np.split(volts, bounds), strict=True)
    ]
    if raw.empty:
        return signals, 0, 0.0
    return signals, int(raw["rf_ohm"].iloc[-1]), float(raw["nominal_dark_v"].iloc[-1])
