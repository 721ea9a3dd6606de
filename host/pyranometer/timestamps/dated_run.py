"""A run with the map from its uptime to UTC. The daemon loads this, so it needs no numpy."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from pyranometer.archive.runs import Run

HOST, RTC, SUN, UNKNOWN = "host", "rtc", "sun", "unknown"

_FAR_S = 1 << 30


class Breakpoint(NamedTuple):
    uptime_s: float
    unix_s: float


@dataclass
class DatedRun:
    run: Run
    source: str = UNKNOWN
    # Time is linear between them. The first and the last lie far outside the run, to give its rate there.
    breakpoints: tuple[Breakpoint, ...] = ()
    time_uncertainty_s: float = 0.0  # this and the next are 95 % limits
    date_uncertainty_days: int = 0
    between_s: tuple[float, float] = (-inf, inf)  # where an undated run must lie
    lacks_only_date: bool | None = None  # whether the sun shows an undated run's time of day, if asked
    guessed_s: float | None = None  # an undated run's likeliest start, where its day is known
    has_clock_conflict: bool = False  # some of its sync points were ignored
    rtc_correction_s: int = 0  # added to the times of a DS3231 that had been set wrong
    is_override_ignored: bool = False  # the user gave a start that would overlap another run
    override_moved_s: float = 0.0  # how far the user's start was moved, to clear another run

    @property
    def is_dated(self) -> bool:
        return bool(self.breakpoints)

    @property
    def is_unused(self) -> bool:
        """It has neither a date nor a guess at one."""
        return not self.is_dated and self.guessed_s is None

    @property
    def override_s(self) -> tuple[int, int] | None:
        """The earliest and latest start that the user gave, unless that is ignored."""
        return None if self.is_override_ignored else self.run.override_s

    @property
    def span_s(self) -> tuple[float, float]:
        return (self.unix_s(0), self.unix_s(self.run.length_s)) if self.is_dated else self.between_s

    def place(self, source: str, breakpoints: Sequence[Breakpoint], rate: float = 1.0) -> None:
        """Dates the run. Beyond the outer breakpoints, each second of uptime is `rate` true seconds."""
        first, last = breakpoints[0], breakpoints[-1]
        self.source, self.guessed_s = source, None
        self.breakpoints = (
            Breakpoint(first.uptime_s - _FAR_S, first.unix_s - rate * _FAR_S),
            *breakpoints,
            Breakpoint(last.uptime_s + _FAR_S, last.unix_s + rate * _FAR_S),
        )

    def start_at(self, source: str, start_s: float, rate: float = 1.0) -> None:
        self.place(source, [Breakpoint(0, round(start_s))], rate)

    def move_override(self, by_s: float) -> None:
        self.breakpoints = tuple(Breakpoint(each.uptime_s, each.unix_s + by_s) for each in self.breakpoints)
        self.override_moved_s += abs(by_s)
        self.time_uncertainty_s += abs(by_s)

    def unix_s(self, uptime_s: float) -> float:
        low, high = self._segment(bisect_left(self.breakpoints, uptime_s, key=lambda each: each.uptime_s))
        elapsed_s = uptime_s - low.uptime_s
        return low.unix_s + elapsed_s * (high.unix_s - low.unix_s) / (high.uptime_s - low.uptime_s)

    def uptime_s(self, unix_s: float) -> float:
        low, high = self._segment(bisect_left(self.breakpoints, unix_s, key=lambda each: each.unix_s))
        elapsed_s = unix_s - low.unix_s
        return low.uptime_s + elapsed_s * (high.uptime_s - low.uptime_s) / (high.unix_s - low.unix_s)

    def times_through(self, first_s: float, last_s: float) -> list[Breakpoint]:
        """The breakpoints that date a stretch of uptime, and no others."""
        low, high = (bisect_left(self.breakpoints, (uptime_s,)) for uptime_s in (first_s, last_s))
        return [
            Breakpoint(first_s, round(self.unix_s(first_s), 3)),
            *self.breakpoints[low:high],
            Breakpoint(last_s, round(self.unix_s(last_s), 3)),
        ]

    def _segment(self, end: int) -> tuple[Breakpoint, Breakpoint]:
        end = min(max(end, 1), len(self.breakpoints) - 1)
        return self.breakpoints[end - 1], self.breakpoints[end]


def dated_by_log_and_boot(runs: Sequence[DatedRun]) -> dict[tuple[int, int], DatedRun]:
    """Those that have a date, under the key by which a chunk names its run."""
    return {(each.run.log, each.run.boot): each for each in runs if each.is_dated}
