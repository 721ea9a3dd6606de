"""A board's raw records with their dates."""

import sqlite3
from collections.abc import Sequence
from math import ceil, floor

import numpy as np
import pandas as pd

from pyranometer.archive.raw import Stretch, read_raw
from pyranometer.timestamps.dated_run import DatedRun
from pyranometer.timestamps.drift import SYNC_ACCURACY_S
from pyranometer_firmware.codec import RECORD_S


def stretches_in(runs: Sequence[DatedRun], after_s: float, until_s: float) -> list[tuple[DatedRun, Stretch]]:
    """The parts of dated runs whose records end after one Unix time and no later than another."""
    found = []
    for dated in runs:
        run = dated.run
        if dated.is_dated and run.records and dated.unix_s(run.first_end_s) <= until_s + SYNC_ACCURACY_S + 1:
            # A little wide, as times are yet to be rounded.
            first_s = max(floor(dated.uptime_s(after_s)) - SYNC_ACCURACY_S - 1, run.first_end_s - 1)
            last_s = min(ceil(dated.uptime_s(until_s)) + SYNC_ACCURACY_S + 1, run.last_end_s)
            if first_s < last_s:
                found.append((dated, Stretch(run, first_s, last_s)))
    return found


def read_dated_raw(
    db: sqlite3.Connection, board: str, runs: Sequence[DatedRun], after_s: float, until_s: float
) -> pd.DataFrame | None:
    """`read_raw`'s columns with `end_s` and `time_source`, in order of time; None if there is no record."""
    found = stretches_in(runs, after_s, until_s)
    if not found:
        return None
    raw = read_raw(db, board, [stretch for _, stretch in found])
    stretch, uptime_s = raw["stretch"].to_numpy(), raw["uptime_s"].to_numpy()
    limits = np.searchsorted(stretch, np.arange(len(found) + 1))
    exact_s = np.zeros(len(raw))
    for (dated, _), first, last in zip(found, limits, limits[1:], strict=False):
        exact_s[first:last] = np.interp(uptime_s[first:last], *np.array(dated.breakpoints).T)
    minutes_s = np.round(exact_s / RECORD_S) * RECORD_S
    ends_s = np.where(np.abs(exact_s - minutes_s) <= SYNC_ACCURACY_S, minutes_s, exact_s.round()).astype(
        "int64"
    )
    raw["end_s"] = ends_s
    raw["time_source"] = pd.Series(
        np.array([dated.source for dated, _ in found], dtype=object)[stretch], dtype=object
    )
    if (np.diff(ends_s) < 0).any():
        raw = raw.sort_values("end_s", kind="stable")
    first, last = np.searchsorted(raw["end_s"].to_numpy(), [after_s, until_s], side="right")
    return raw.iloc[first:last] if first < last else None
