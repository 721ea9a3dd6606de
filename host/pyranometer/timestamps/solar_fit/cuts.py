"""The power cuts between a chain's runs, as a hidden Markov model.

A run's state is the time that the board has spent switched off since the chain began, in cells of a grid.
It never falls, and it ends at the time that the two sync points leave spare. How long cuts last is learnt
from the chain itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # which loads ndimage only when a fit needs it
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pyranometer.times import DAY_S
from pyranometer.timestamps.solar_fit import parameters as p

_BOUNDS_S = np.array([*np.multiply(p.CUT_BOUNDS_MIN, 60), *np.multiply(p.OUTAGE_BOUNDS_DAYS, DAY_S)])
_IS_OUTAGE = _BOUNDS_S[1:] > DAY_S
_PRIOR_CUTS = np.diff(np.log(np.minimum(_BOUNDS_S, p.MAX_PRIOR_CUT_S) + p.PRIOR_CUT_S))
_PRIOR_CUTS *= p.PRIOR_CUTS / _PRIOR_CUTS.sum()
_PRIOR_OUTAGE = np.diff(_BOUNDS_S / (_BOUNDS_S + p.PRIOR_OUTAGE_S))


@dataclass(frozen=True)
class Cells:
    """A weight for each of some successive cells."""

    first: int
    weights: NDArray[np.float64]

    @property
    def numbers(self) -> NDArray[np.int64]:
        return self.first + np.arange(len(self.weights))

    def mirrored(self) -> "Cells":
        return Cells(1 - self.first - len(self.weights), self.weights[::-1])


@dataclass(frozen=True)
class Solution:
    chances: list[Cells]  # of each run's cells, given all the runs
    cuts: NDArray[np.float64]  # for each cut, the chance of each class of length
    log_evidence: float


def cut_odds(cuts: NDArray | None, count: int, open_ends: tuple[bool, bool]) -> NDArray[np.float64]:
    """For each of `count` cuts, the odds of each class of length, learnt from the other cuts alone.

    At an open end, the first or the last is no real cut, and any length is as good as another.
    """
    is_real = np.ones((count, 1), dtype=bool)
    is_real[[0, -1], 0] = np.logical_not(open_ends)
    seen = np.zeros((count, len(_IS_OUTAGE))) if cuts is None else is_real * cuts
    # Nearby cuts share the doubt about which of them was an odd one, and must not vouch for each other.
    reach = int(np.clip(count // p.NEARBY_ONE_IN, *p.NEARBY_CUTS))
    nearby = scipy.ndimage.convolve1d(seen, np.ones(2 * reach + 1), axis=0, mode="constant")
    others = np.maximum(
        seen.sum(axis=0) - nearby - np.where(_IS_OUTAGE, p.OUTAGE_DISCOUNT, p.CUT_DISCOUNT), 0
    )
    short = np.where(_IS_OUTAGE, 0, others)
    smoothed = (1 - 2 * p.NEXT_CLASS_SHARE) * short
    smoothed[:, 1:] += p.NEXT_CLASS_SHARE * short[:, :-1]
    smoothed[:, :-1] += p.NEXT_CLASS_SHARE * short[:, 1:]
    outages = others - short
    of_any_length = 1 + (1 - p.OUTAGE_OWN_CLASS_SHARE) * outages.sum(axis=1, keepdims=True)
    odds = smoothed + p.OUTAGE_OWN_CLASS_SHARE * outages + _PRIOR_CUTS + of_any_length * _PRIOR_OUTAGE
    odds /= odds.sum(axis=1, keepdims=True)
    return np.where(is_real, odds, np.diff(_BOUNDS_S) / _BOUNDS_S[-1])


def solve(likelihoods: Sequence[Cells], spare_cells: int, step_s: int, odds: NDArray) -> Solution | None:
    """The forward-backward algorithm. None if the runs cannot be put in order at all."""
    lengths = _Lengths(step_s, spare_cells)
    nodes = [Cells(0, np.ones(1)), *likelihoods, Cells(spare_cells, np.ones(1))]
    forward, log_evidence = [nodes[0]], 0.0
    for node, cut in zip(nodes[1:], odds, strict=True):
        weights = node.weights * lengths.spread(lengths.sums_before(forward[-1], node), cut)
        if not weights.any():
            return None
        log_evidence += float(np.log(weights.sum()))
        forward.append(Cells(node.first, weights / weights.sum()))

    chances, cuts, ahead = [], np.zeros_like(odds), nodes[-1]
    for index in reversed(range(len(odds))):
        node, behind = nodes[index], forward[index].weights
        sums = lengths.sums_before(ahead.mirrored(), node.mirrored())
        support = lengths.spread(sums, odds[index])[::-1]
        total = behind @ support
        if not total > 0:
            return None
        cuts[index] = lengths.classes(sums, behind[::-1]) * odds[index] / total
        chances.append(Cells(node.first, behind * support / total))
        ahead = Cells(node.first, node.weights * support / (node.weights @ support))
    return Solution(chances[-2::-1], cuts, log_evidence)


class _Lengths:
    """The classes of cut on one grid. Each is flat, so that a cumulative sum does for a convolution."""

    def __init__(self, step_s: int, spare_cells: int) -> None:
        bounds = np.rint(_BOUNDS_S / step_s).astype(np.int64)
        lows, highs = bounds[:-1], np.maximum(bounds[1:], bounds[:-1] + 1)
        self._bounds, rows = np.unique(np.minimum([lows, highs], spare_cells + 1), return_inverse=True)
        low_rows, high_rows = rows.reshape(2, -1)
        self._differences = np.zeros((len(lows), len(self._bounds)))
        self._differences[np.arange(len(lows)), low_rows] += 1 / (highs - lows)
        self._differences[np.arange(len(lows)), high_rows] -= 1 / (highs - lows)

    def sums_before(self, source: Cells, target: Cells) -> NDArray:
        """For each bound and each cell of `target`, the weight of `source` at least that far before it."""
        count, sums = len(target.weights), np.cumsum(source.weights)
        padded = np.concatenate([np.zeros(count), sums, np.full(count, sums[-1])])
        offsets = np.clip(target.first - source.first - self._bounds + count, 0, count + len(sums))
        return sliding_window_view(padded, count)[offsets]

    def spread(self, sums: NDArray, odds: NDArray) -> NDArray:
        return np.maximum(odds @ self._differences @ sums, 0)

    def classes(self, sums: NDArray, weights: NDArray) -> NDArray:
        return np.maximum(self._differences @ (sums @ weights), 0)
