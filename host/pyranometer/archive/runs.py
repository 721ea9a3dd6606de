"""Runs, each from a power-up to the next cut, and the map from their uptime to UTC."""

import sqlite3
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from math import inf

from pyranometer.errors import PyranometerError

HOST, RTC, SUN, UNKNOWN = "host", "rtc", "sun", "unknown"

Knot = tuple[float, float]  # uptime and Unix time, in s

_FAR_S = 1 << 30


@dataclass(frozen=True)
class Run:
    id: int
    log: int
    log_name: str
    boot: int
    records: int
    first_end_s: int
    last_end_s: int
    given_s: tuple[int, int] | None  # the user's word on when it began: at the earliest and the latest
    anchors: list[tuple[int, int, int]]  # uptime, Unix time and whose clock, in order

    @property
    def length_s(self) -> int:
        return max(self.last_end_s, self.anchors[-1][0] if self.anchors else 0)


@dataclass
class DatedRun:
    run: Run
    source: str = UNKNOWN
    knots: tuple[Knot, ...] = ()  # time is linear between them
    time_uncertainty_s: float = 0.0
    date_uncertainty_days: int = 0
    between_s: tuple[float, float] = (-inf, inf)  # where an undated run must lie
    has_rejected_anchors: bool = False

    def place(self, source: str, knots: list[Knot], rate: float = 1.0) -> None:
        """Dates the run. Beyond the outer knots, each second of uptime is `rate` true seconds."""
        (first_up, first_s), (last_up, last_s) = knots[0], knots[-1]
        self.source = source
        self.knots = (
            (first_up - _FAR_S, first_s - rate * _FAR_S),
            *knots,
            (last_up + _FAR_S, last_s + rate * _FAR_S),
        )

    def unix_s(self, uptime_s: float) -> float:
        return self._convert(uptime_s, 0)

    def uptime_s(self, unix_s: float) -> float:
        return self._convert(unix_s, 1)

    def times_through(self, first_s: float, last_s: float) -> list[Knot]:
        """The knots that date a stretch of uptime, and no others."""
        low, high = (bisect_left(self.knots, (uptime_s,)) for uptime_s in (first_s, last_s))
        return [
            (first_s, round(self.unix_s(first_s), 3)),
            *self.knots[low:high],
            (last_s, round(self.unix_s(last_s), 3)),
        ]

    @property
    def span_s(self) -> tuple[float, float]:
        return (self.unix_s(0), self.unix_s(self.run.length_s)) if self.knots else self.between_s

    def _convert(self, value: float, side: int) -> float:
        after = min(max(bisect_left(self.knots, value, key=lambda knot: knot[side]), 1), len(self.knots) - 1)
        low, high = self.knots[after - 1], self.knots[after]
        return low[1 - side] + (value - low[side]) * (high[1 - side] - low[1 - side]) / (
            high[side] - low[side]
        )


def board_runs(db: sqlite3.Connection, board: str) -> list[Run]:
    """In the order in which they happened. Some have anchors and no records."""
    anchors = defaultdict(list)
    query = "SELECT log, boot, uptime_s, unix_s, clock FROM anchors JOIN logs ON id = log WHERE board = ?"
    for log, boot, uptime_s, unix_s, clock in db.execute(query + " ORDER BY log, boot, uptime_s", (board,)):
        anchors[log, boot].append((uptime_s, unix_s, clock))
    rows = db.execute(
        "SELECT runs.id, log, name, boot, records, coalesce(first_end_s, 0), coalesce(last_end_s, 0), "
        "given_earliest_s, given_latest_s FROM runs JOIN logs ON logs.id = log WHERE board = ? "
        "ORDER BY log, boot",
        (board,),
    )
    return [
        Run(
            run_id,
            log,
            name,
            boot,
            records,
            first_s,
            last_s,
            None if early_s is None else (early_s, late_s),
            anchors[log, boot],
        )
        for run_id, log, name, boot, records, first_s, last_s, early_s, late_s in rows
    ]


def give_start(db: sqlite3.Connection, board: str, run_id: int, given_s: tuple[int, int] | None) -> None:
    """Records the user's word on when a run was powered up, or with None takes it back."""
    changed = db.execute(
        "UPDATE runs SET given_earliest_s = ?, given_latest_s = ? "
        "WHERE id = ? AND log IN (SELECT id FROM logs WHERE board = ?)",
        (*(given_s or (None, None)), run_id, board),
    )
    if not changed.rowcount:
        raise PyranometerError(f"Board {board} has no run {run_id}. `pyranometer runs {board}` lists them.")
