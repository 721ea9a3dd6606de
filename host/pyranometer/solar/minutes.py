"""Putting a series of any step on a grid of whole minutes, with its energy conserved."""

import numpy as np
from numpy.typing import NDArray

_JITTER = 1.5


def to_minutes(
    ends_s: NDArray, step_s: int, values: NDArray, start_s: int, count: int
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each minute's mean (NaN if none), and the share of it that is covered.

    `ends_s` are the sorted ends of the intervals. NaN values cover nothing.
    """
    if len(ends_s) == 0:
        return np.full(count, np.nan), np.zeros(count)
    if step_s == 60:
        ends_s = (ends_s + 30) // 60 * 60  # shifting minutes by seconds keeps their sharp edges
    gaps_s = np.diff(ends_s, prepend=ends_s[0] - step_s)
    lengths_s = np.where(gaps_s < _JITTER * step_s, gaps_s, step_s)
    knots_s = np.column_stack([ends_s - lengths_s, ends_s]).ravel()
    edges_s = start_s + 60 * np.arange(count + 1)

    def per_minute(amounts: NDArray) -> NDArray[np.float64]:
        totals = np.cumsum(amounts, dtype=float)
        before_and_after = np.column_stack([np.concatenate([[0], totals[:-1]]), totals]).ravel()
        return np.diff(np.interp(edges_s, knots_s, before_and_after))

    known = np.isfinite(values)
    covered_s = per_minute(np.where(known, lengths_s, 0))
    energy = per_minute(np.where(known, values, 0) * lengths_s)
    return np.divide(energy, covered_s, out=np.full(count, np.nan), where=covered_s > 1e-3), covered_s / 60
