"""The stretches of runs that no clock dates, and the room that their neighbours leave them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import inf, isfinite

from pyranometer.timestamps.dated_run import SUN, DatedRun
from pyranometer.timestamps.drift import CRYSTAL_TOLERANCE
from pyranometer_firmware.codec import RECORD_S
from pyranometer_firmware.ds3231 import AGREEMENT_S


@dataclass(frozen=True)
class Gap:
    """Successive undated runs, and the dated ones next to them on either side."""

    runs: list[DatedRun]
    before: list[DatedRun]
    after: list[DatedRun]

    @property
    def earliest_s(self) -> float:
        return self.before[-1].span_s[1] if self.before else -inf

    @property
    def latest_s(self) -> float:
        return self.after[0].span_s[0] if self.after else inf

    @property
    def spare_s(self) -> float:
        """How long the board was off in all."""
        return self.latest_s - self.earliest_s - self.powered_s

    @property
    def powered_s(self) -> float:
        return sum(dated.run.length_s for dated in self.runs)

    def is_tight(self, max_spare_s: float) -> bool:
        """Whether the runs all but fill it. By the clocks' error they may seem to overfill it."""
        return -AGREEMENT_S - CRYSTAL_TOLERANCE * self.powered_s <= self.spare_s <= max_spare_s

    @property
    def known_span_s(self) -> tuple[float, float]:
        """The first and last times that are known to bear on it. Without any, they are infinite."""
        known_s = [at_s for at_s in (self.earliest_s, self.latest_s) if isfinite(at_s)]
        for dated in self.runs:
            known_s.extend(dated.override_s or ())
        return min(known_s, default=-inf), max(known_s, default=inf)


def find_gaps(runs: Sequence[DatedRun]) -> Iterator[Gap]:
    groups = [list(group) for _, group in groupby(runs, key=lambda dated: dated.is_dated)]
    for before, group, after in zip([[], *groups], groups, [*groups[1:], []], strict=False):
        if not group[0].is_dated:
            yield Gap(group, before, after)


def set_bounds(gap: Gap) -> None:
    """Sets each run's `between_s`, leaving room for the others and heeding the dates that the user gave."""
    at_s, earliest_s = gap.earliest_s, []
    for dated in gap.runs:
        at_s = max(at_s, (dated.override_s or (-inf, inf))[0])
        earliest_s.append(at_s)
        at_s += dated.run.length_s
    at_s = gap.latest_s
    for dated, first_s in zip(reversed(gap.runs), reversed(earliest_s), strict=True):
        at_s = min(at_s, (dated.override_s or (-inf, inf))[1] + dated.run.length_s)
        dated.between_s = (first_s, at_s)
        at_s -= dated.run.length_s


def share_out(gap: Gap) -> None:
    """Dates runs that all but fill their gap, as if its cuts were of one length."""
    rate = 1 - min(max(-gap.spare_s / max(gap.powered_s, 1), 0), CRYSTAL_TOLERANCE)
    at_s, spare_s = gap.earliest_s, gap.spare_s + (1 - rate) * gap.powered_s
    neighbours_s = max(gap.before[-1].time_uncertainty_s, gap.after[0].time_uncertainty_s)
    for dated in gap.runs:
        at_s += spare_s / (len(gap.runs) + 1)
        dated.start_at(SUN, at_s, rate)
        dated.time_uncertainty_s = max(abs(gap.spare_s), RECORD_S) + neighbours_s
        dated.date_uncertainty_days = 0
        at_s += rate * dated.run.length_s
