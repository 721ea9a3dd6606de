"""The time of each run of a board: from its sync points, else from its neighbours and the sun."""

import sqlite3
from collections.abc import Sequence
from dataclasses import replace
from math import inf, isfinite

from pyranometer.archive.runs import board_runs
from pyranometer.timestamps.dated_run import SUN, DatedRun
from pyranometer.timestamps.gaps import Gap, find_gaps, set_bounds, share_out
from pyranometer.timestamps.solar_check import SolarCheck
from pyranometer.timestamps.solar_fit.estimates import StartEstimate
from pyranometer.timestamps.sync_points import date_from_clocks

_NO_NEED_OF_SUN_S = 300  # guessed: with no more time spare than this, the sun could add nothing
_TIGHT_S = 1800  # guessed: with no more than this, a run is dated even if the sun cannot


def dated_runs(db: sqlite3.Connection, board: str) -> list[DatedRun]:
    """All of a board's runs in the order in which they happened, each with its time where that is known.

    What the sun says is cached, so a second call takes milliseconds.
    """
    sun = SolarCheck(db, board)
    runs, rate = date_from_clocks(board_runs(db, board), sun)
    gaps = list(find_gaps(runs))
    for gap in gaps:
        set_bounds(gap)
        if _needs_the_sun(gap):
            for dated, estimate in zip(gap.runs, sun.estimates(gap, rate), strict=False):
                _apply(estimate, dated)
        # Two clocks outweigh the sun, as the station may be the mistake. An override does not.
        is_sure = not any(dated.override_s for dated in gap.before[-1:] + gap.after[:1])
        max_spare_s = _TIGHT_S if is_sure or not sun.has_station else _NO_NEED_OF_SUN_S
        if gap.is_tight(max_spare_s) and not all(dated.is_dated for dated in gap.runs):
            share_out(gap)
    return runs


def with_guesses(runs: Sequence[DatedRun]) -> list[DatedRun]:
    """The same runs, with each that has a guessed start placed there, or as near as its neighbours allow.

    A guess is no date to export or to judge a day by. But the sun dates sunny runs best, so a month that
    lacked the others would read high.
    """
    placed, free_s = [], -inf
    for dated, next_s in zip(runs, _next_starts_s(runs), strict=True):
        if dated.guessed_s is not None and dated.run.length_s <= next_s - free_s:
            start_s = min(max(dated.guessed_s, free_s), next_s - dated.run.length_s)
            dated = replace(dated)
            dated.start_at(SUN, start_s)
        if dated.is_dated:
            free_s = dated.span_s[1]
        placed.append(dated)
    return placed


def _needs_the_sun(gap: Gap) -> bool:
    has_records = any(dated.run.records for dated in gap.runs)
    return has_records and isfinite(gap.known_span_s[0]) and not gap.is_tight(_NO_NEED_OF_SUN_S)


def _apply(estimate: StartEstimate, dated: DatedRun) -> None:
    if estimate.start_s is None:
        dated.lacks_only_date, dated.guessed_s = estimate.lacks_only_date, estimate.guessed_s
        earliest_s, latest_s = estimate.between_s
        dated.between_s = (max(dated.between_s[0], earliest_s), min(dated.between_s[1], latest_s))
    else:
        dated.start_at(SUN, estimate.start_s, estimate.rate)
        dated.time_uncertainty_s = estimate.time_uncertainty_s
        dated.date_uncertainty_days = estimate.date_uncertainty_days


def _next_starts_s(runs: Sequence[DatedRun]) -> list[float]:
    """For each run, the start of the first dated one after it."""
    starts_s, next_s = [], inf
    for dated in reversed(runs):
        starts_s.append(next_s)
        if dated.is_dated:
            next_s = dated.span_s[0]
    return starts_s[::-1]
