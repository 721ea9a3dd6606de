"""A station's records, from its boards and its imports, a solar month at a time."""

import sqlite3
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.archive import cleanings, imports, stations
from pyranometer.archive.cache import Cache
from pyranometer.archive.imports import Import
from pyranometer.means.sources import Grid, Kind, Merged, Source, merge
from pyranometer.quality.limits import Quality, assess
from pyranometer.sensor.convert import read_dated, read_undated
from pyranometer.sensor.history import read_history
from pyranometer.sensor.model import NOMINAL
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S
from pyranometer.timestamps import timeline
from pyranometer.timestamps.dated_raw import stretches_in
from pyranometer.timestamps.dated_run import HOST, DatedRun
from pyranometer.timestamps.timeline import with_guesses
from pyranometer_firmware.codec import RECORD_S

# Assumed, as a file states none.
IMPORT_UNCERTAINTY_PCT = 3.0  # of a thermopile that is well kept
MODELLED_UNCERTAINTY_PCT = 15.0

_MARGIN_DAYS = 2  # read on both sides of a month, so that a spell indoors is seen as one
_LONGEST_STEP_S = 3600
# A month's figures rest on no record further from it than this. The dark level reaches furthest.
_REACH_BEFORE_S = 31 * DAY_S
_REACH_AFTER_S = (_MARGIN_DAYS + 1) * DAY_S


@dataclass(frozen=True)
class Month:
    """A solar month, named as 2026-03."""

    name: str
    start_s: int
    end_s: int

    @property
    def days(self) -> slice:
        """Its own days in the grid that it is read on."""
        return slice(_MARGIN_DAYS, -_MARGIN_DAYS)

    @property
    def with_margins_s(self) -> tuple[int, int]:
        return self.start_s - _MARGIN_DAYS * DAY_S, self.end_s + _MARGIN_DAYS * DAY_S


@dataclass(frozen=True)
class Reading:
    """A month with its margins. `records` has the table of each of `merged.traces`."""

    grid: Grid
    merged: Merged
    records: list[pd.DataFrame]


def solar_month(name: str, station: Station) -> Month:
    month = np.datetime64(name, "M")
    start_s, end_s = np.array([month, month + 1]).astype("datetime64[s]").astype("int64")
    return Month(name, int(start_s) - station.solar_offset_s, int(end_s) - station.solar_offset_s)


def board_name(board: str) -> str:
    return f"board {board}"


def modelled_name(provider: str) -> str:
    return f"the import from {provider}"


class StationData:
    def __init__(self, db: sqlite3.Connection, station: Station) -> None:
        self.db = db
        self.cache = Cache(db)
        self.station = station
        self.deployments = stations.deployments_at(db, station)
        boards = dict.fromkeys(deployment.board for deployment in self.deployments)
        self.runs = {board: timeline.dated_runs(db, board) for board in boards}
        self.histories = {board: read_history(db, board, runs) for board, runs in self.runs.items()}
        self.imports = imports.imports_at(db, station, imports.SERIES)
        self.import_grades = {each.id: imports.month_grades(db, each) for each in self.imports}
        self.marks = stations.marks(db, station, every=True)
        self.cleanings = cleanings.cleanings_at(db, station)

    @cached_property
    def with_guesses(self) -> "StationData":
        """The same, as if runs that have only a guessed start were dated by it."""
        guessing = copy(self)
        guessing.runs = {board: with_guesses(runs) for board, runs in self.runs.items()}
        return guessing

    def has_guesses(self, month: Month) -> bool:
        return any(
            month.start_s - dated.run.length_s < dated.guessed_s < month.end_s
            for runs in self.runs.values()
            for dated in runs
            if dated.guessed_s is not None
        )

    def spans_s(self) -> list[tuple[float, float]]:
        """The ends of the first and the last record of each run and import that is here."""
        spans_s: list[tuple[float, float]] = [(each.first_s, each.last_s) for each in self.imports]
        for deployment in self.deployments:
            runs = self.runs[deployment.board]
            for dated, stretch in stretches_in(runs, deployment.since_s, deployment.until_s):
                spans_s.append((dated.unix_s(stretch.after_s), dated.unix_s(stretch.until_s)))
        return spans_s

    def months(self, after_s: float = -inf, until_s: float = inf) -> list[Month]:
        """Each solar month that may hold records, and that reaches into this period."""
        offset_s = self.station.solar_offset_s
        found: set[np.datetime64] = set()
        for first_s, last_s in self.with_guesses.spans_s():
            ends = np.array([first_s - _LONGEST_STEP_S, last_s + 5]).astype("int64") + offset_s
            first, last = ends.astype("datetime64[s]").astype("datetime64[M]")
            found.update(np.arange(first, last + 1))
        months = [solar_month(str(month), self.station) for month in sorted(found)]
        return [month for month in months if month.start_s < until_s and month.end_s > after_s]

    def extent(self, month: Month) -> list[object]:
        """For the cache: the boards' records in and near a month, their dates and their calibrations."""
        parts: list[object] = [self.histories]
        for runs in (*self.runs.values(), *self.with_guesses.runs.values()):
            nearby = stretches_in(runs, month.start_s - _REACH_BEFORE_S, month.end_s + _REACH_AFTER_S)
            for dated, stretch in nearby:
                times_s = dated.times_through(stretch.after_s, stretch.until_s)
                parts.append((dated.run.id, dated.run.log_name, dated.source, times_s))
        return parts

    def read(self, month: Month) -> Reading | None:
        """The month's checked records, or None if neither it nor its margins have any."""
        after_s, until_s = month.with_margins_s
        found = [*self._from_boards(after_s, until_s), *self._from_imports(after_s, until_s)]
        if not found:
            return None
        grid = Grid(self.station, after_s, (until_s - after_s) // DAY_S)
        is_outdoors = np.zeros(grid.middles_s.shape, dtype=bool)
        for mark in self.marks:
            if mark.is_outdoors:
                is_outdoors |= (grid.middles_s > mark.start_s) & (grid.middles_s < mark.end_s)
        merged = merge([source for source, _ in found], grid, is_outdoors)
        tables = {id(source): records for source, records in found}
        return Reading(grid, merged, [tables[id(trace.source)] for trace in merged.traces])

    def records(self, after_s: int, until_s: int) -> pd.DataFrame | None:
        """Each record in order, but for imported rows that a later import or a board repeats."""
        frames = []
        for month in self.months(after_s, until_s):
            if reading := self.read(month):
                frames += _records_in(reading, max(after_s, month.start_s), min(until_s, month.end_s))
        return pd.concat(frames, ignore_index=True).sort_values("end_s", kind="stable") if frames else None

    def minutes_w_m2(self, start_s: int, count: int) -> NDArray[np.float64]:
        """Minutes from a whole one on, as read by the source that prevails; NaN in gaps and marks."""
        minutes_w_m2 = np.full(count, np.nan)
        for month in self.months(start_s, start_s + 60 * count):
            if reading := self.read(month):
                raw_w_m2 = reading.merged.take([trace.raw_w_m2 for trace in reading.merged.traces])
                places = (reading.grid.middles_s[month.days] - start_s) // 60
                wanted = (places >= 0) & (places < count)
                minutes_w_m2[places[wanted]] = raw_w_m2[month.days][wanted]
        return minutes_w_m2

    def undated_records(self) -> Iterator[pd.DataFrame]:
        for board in self.runs:
            for dated in self.runs_here(board):
                if not dated.is_dated and dated.run.records:
                    yield read_undated(self.db, board, dated).assign(board=board)

    def runs_here(self, board: str) -> list[DatedRun]:
        """An undated run is taken to be where the board spent the most of the time in which it may lie."""
        history = stations.deployments(self.db, board)
        here = [each for each in self.deployments if each.board == board]
        return [
            dated
            for dated in self.runs[board]
            if stations.likeliest_station(here if dated.is_dated else history, *dated.span_s) == self.station
        ]

    def periods_here_s(self, board: str, after_s: int, until_s: int) -> list[tuple[int, int]]:
        """The parts of a period that a board spent at this station, in order."""
        periods_s = []
        for deployment in self.deployments:
            first_s, last_s = max(after_s, deployment.since_s), min(until_s, deployment.until_s)
            if deployment.board == board and first_s < last_s:
                periods_s.append((first_s, last_s))
        return sorted(periods_s)

    def _imports_in(self, after_s: int, until_s: int) -> list[Import]:
        return [each for each in self.imports if each.first_s <= until_s and each.last_s > after_s]

    def _from_boards(self, after_s: int, until_s: int) -> Iterator[tuple[Source, pd.DataFrame]]:
        for board, runs in self.runs.items():
            parts = [
                read_dated(self.db, board, runs, first_s, last_s, self.station, self.histories[board])
                for first_s, last_s in self.periods_here_s(board, after_s, until_s)
            ]
            if parts := [part for part in parts if part is not None]:
                records = pd.concat(parts, ignore_index=True).assign(board=board)
                is_nominal = records["calibration"].tolist().count(NOMINAL) > len(records) / 2
                kind = Kind.UNCALIBRATED_BOARD if is_nominal else Kind.BOARD
                yield self._checked(board_name(board), kind, RECORD_S, records), records

    def _from_imports(self, after_s: int, until_s: int) -> Iterator[tuple[Source, pd.DataFrame]]:
        for group in self._in_series(self._imports_in(after_s, until_s)):
            parts = [imports.read_series(self.db, each.id, after_s, until_s) for each in group]
            ends_s, values = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
            if len(group) > 1:
                ends_s, firsts = np.unique(ends_s, return_index=True)
                values = values[firsts]
            if len(ends_s):
                records = pd.DataFrame({"end_s": ends_s, "ghi_w_m2": values, "quality": Quality.GOOD})
                records["calibration_uncertainty_pct"] = self._import_uncertainty_pct(group[0], ends_s)
                records["dark_uncertainty_w_m2"] = 0.0
                kind = Kind.MODELLED_FILE if group[0].modelled_by else Kind.FILE
                yield self._checked(import_name(group), kind, group[0].step_s, records), records

    def _import_uncertainty_pct(self, stored: Import, ends_s: NDArray) -> NDArray[np.float64]:
        """As our own export states it, and otherwise as assumed."""
        assumed_pct = MODELLED_UNCERTAINTY_PCT if stored.modelled_by else IMPORT_UNCERTAINTY_PCT
        uncertainty_pct = np.full(len(ends_s), assumed_pct)
        for grade in self.import_grades[stored.id]:
            if grade.uncertainty_pct is not None:
                month = solar_month(grade.month, self.station)
                uncertainty_pct[(ends_s > month.start_s) & (ends_s <= month.end_s)] = grade.uncertainty_pct
        return uncertainty_pct

    def _in_series(self, newest_first: list[Import]) -> list[list[Import]]:
        """Files that follow one another, as a logger's daily ones do, are one source."""
        groups: list[list[Import]] = []
        for each in newest_first:
            if groups and all(self._can_join(each, other) for other in groups[-1]):
                groups[-1].append(each)
            else:
                groups.append([each])
        return groups

    def _can_join(self, one: Import, other: Import) -> bool:
        if self.import_grades[one.id] or self.import_grades[other.id]:
            return False  # each has its own uncertainty and flags
        overlap_s = min(one.last_s, other.last_s) - max(one.first_s, other.first_s)
        return overlap_s <= 0 and (one.step_s, one.modelled_by) == (other.step_s, other.modelled_by)

    def _checked(self, name: str, kind: Kind, step_s: int, records: pd.DataFrame) -> Source:
        ends_s, ghi_w_m2 = records["end_s"].to_numpy(), records["ghi_w_m2"].to_numpy()
        given = records["quality"].to_numpy(copy=True)
        for mark in self.marks:
            if not mark.is_outdoors:
                given[(ends_s > mark.start_s) & (ends_s - step_s < mark.end_s)] = Quality.MARKED
        calibration_pct = records["calibration_uncertainty_pct"].to_numpy()
        dark_w_m2 = records["dark_uncertainty_w_m2"].to_numpy()
        quality = assess(ends_s, step_s, ghi_w_m2, given, self.station)
        season_pct = (
            records["season_uncertainty_pct"].to_numpy() if "season_uncertainty_pct" in records else None
        )
        return Source(name, kind, ends_s, step_s, ghi_w_m2, quality, calibration_pct, dark_w_m2, season_pct)


def import_name(group: list[Import]) -> str:
    if group[0].modelled_by:
        return modelled_name(group[0].modelled_by)
    numbers = sorted({each.number for each in group})
    return f"import {numbers[0]}" if len(numbers) == 1 else f"imports {numbers[0]} to {numbers[-1]}"


def _records_in(reading: Reading, after_s: int, until_s: int) -> list[pd.DataFrame]:
    frames, taken_s = [], np.array([], dtype="int64")
    for trace, records in zip(reading.merged.traces, reading.records, strict=True):
        ends_s, quality = trace.source.ends_s, trace.record_quality()
        wanted = (ends_s > after_s) & (ends_s <= until_s)
        if not trace.source.kind.is_board:
            wanted &= ~np.isin(ends_s, taken_s)
            records = records.assign(time_source=HOST)
        if wanted.any():
            frames.append(records.assign(quality=quality)[wanted])
        taken_s = np.append(taken_s, ends_s[wanted & (quality != Quality.INDOORS)])
    return frames
