"""Runs, each from a power-up to the next cut, and their sync points, which are stored as anchors."""

import sqlite3
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from pyranometer.errors import PyranometerError


class SyncPoint(NamedTuple):
    """A second of a run, and the time then by some clock."""

    uptime_s: int
    unix_s: int
    clock: int  # whose, as the codec numbers them

    @property
    def start_s(self) -> int:
        """When the run began by this clock, had the crystal not drifted."""
        return self.unix_s - self.uptime_s


@dataclass(frozen=True)
class Run:
    id: int
    log: int
    log_name: str
    boot: int
    records: int
    first_end_s: int
    last_end_s: int
    override_s: tuple[int, int] | None  # its earliest and latest start, if the user gave them
    sync_points: list[SyncPoint]  # in order

    @property
    def length_s(self) -> int:
        return max(self.last_end_s, self.sync_points[-1].uptime_s if self.sync_points else 0)


def board_runs(db: sqlite3.Connection, board: str) -> list[Run]:
    """In the order in which they happened. Some have sync points and no records."""
    points = defaultdict(list)
    query = "SELECT log, boot, uptime_s, unix_s, clock FROM anchors JOIN logs ON id = log WHERE board = ?"
    for log, boot, uptime_s, unix_s, clock in db.execute(query + " ORDER BY log, boot, uptime_s", (board,)):
        points[log, boot].append(SyncPoint(uptime_s, unix_s, clock))
    rows = db.execute(
        "SELECT runs.id, log, name, boot, records, coalesce(first_end_s, 0), coalesce(last_end_s, 0), "
        "given_earliest_s, given_latest_s FROM runs JOIN logs ON logs.id = log WHERE board = ? "
        "ORDER BY coalesce(position, log), log, boot",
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
            points[log, boot],
        )
        for run_id, log, name, boot, records, first_s, last_s, early_s, late_s in rows
    ]


def store_override(
    db: sqlite3.Connection, board: str, run_id: int, override_s: tuple[int, int] | None
) -> None:
    """Stores the user's override of when a run was powered up, or with None takes it back."""
    changed = db.execute(
        "UPDATE runs SET given_earliest_s = ?, given_latest_s = ? "
        "WHERE id = ? AND log IN (SELECT id FROM logs WHERE board = ?)",
        (*(override_s or (None, None)), run_id, board),
    )
    if not changed.rowcount:
        raise PyranometerError(f"Board {board} has no run {run_id}. `pyranometer runs {board}` lists them.")
