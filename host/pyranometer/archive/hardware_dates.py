"""When a hardware change took effect that is known only by a revision of the board's settings."""

import sqlite3
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from math import inf
from typing import NamedTuple

from pyranometer.archive import boards, logs
from pyranometer.archive.calibrations import HardwareChange
from pyranometer_firmware.codec import RECORD_S, RTC_CLOCK, decode_chunk


class RecordPlace(NamedTuple):
    """Where a record lies in a board's logs."""

    log: int
    boot: int
    uptime_s: int


def date_changes(
    db: sqlite3.Connection,
    board: str,
    changes: Iterable[HardwareChange],
    exact_time_s: Callable[[RecordPlace], int | None] = lambda place: None,
) -> tuple[list[HardwareChange], float]:
    """The changes with `since_s` filled in, and the start of the board's first record (infinite if none).

    Where `exact_time_s` does not know a record's time, the nearest sync point gives it roughly.
    """

    def time_s(place: RecordPlace) -> int:
        return exact_time_s(place) or _rough_time_s(db, place)

    def start_s(log_name: str, revision: int) -> int:
        if place := _first_record_under(db, board, log_name, revision):
            return time_s(place) - RECORD_S // 2
        # It has no record yet, so it starts after all that there are.
        last = _last_record(db, board, log_name)
        return max(time_s(last) + RECORD_S // 2 if last else 0, boards.last_contact(db, board)[0] or 0)

    firsts = (_first_record_under(db, board, log.name, 0) for log in logs.board_logs(db, board))
    first = next(filter(None, firsts), None)
    first_record_s = time_s(first) - RECORD_S if first else inf
    dated = []
    for change in changes:
        if change.log_name is not None:
            since_s = start_s(change.log_name, change.revision)
            change = replace(change, since_s=since_s if since_s > first_record_s + RECORD_S else 0)
        dated.append(change)
    return dated, first_record_s


def _first_record_under(
    db: sqlite3.Connection, board: str, log_name: str, revision: int
) -> RecordPlace | None:
    """The first record made under this revision of the settings or a later one."""
    query = (
        "SELECT id, (SELECT max(first_seq) FROM chunks WHERE log = id) FROM logs "
        "WHERE board = ? AND name = ? ORDER BY id"
    )
    for log, last_seq in db.execute(query, (board, log_name)).fetchall():
        if last_seq is not None and (place := _search_log(db, log, last_seq, revision)):
            return place
    return None


def _search_log(db: sqlite3.Connection, log: int, last_seq: int, revision: int) -> RecordPlace | None:
    def starts_from(seq: int) -> list[tuple[int, int, int]]:
        query = "SELECT data FROM chunks WHERE log = ? AND first_seq >= ? ORDER BY first_seq LIMIT 1"
        starts = _revision_starts(db.execute(query, (log, seq)).fetchone()[0])
        return [start for start in starts if start[0] >= revision]

    # Revisions only rise within a log, so a few chunks are enough to find the place.
    seq = bisect_left(range(last_seq + 1), True, key=lambda seq: bool(starts_from(seq))) if revision else 0
    if seq > last_seq:
        return None
    _, boot, uptime_s = starts_from(seq)[0]
    return RecordPlace(log, boot, uptime_s)


@lru_cache(maxsize=256)
def _revision_starts(chunk: bytes) -> list[tuple[int, int, int]]:
    """Each revision in a chunk, with the boot and uptime of its first record there."""
    starts: dict[int, tuple[int, int, int]] = {}
    for boot, end_s, _, _, _, _, revision, _ in decode_chunk(chunk)[1]:
        starts.setdefault(revision, (revision, boot, end_s))
    return list(starts.values())


def _last_record(db: sqlite3.Connection, board: str, log_name: str) -> RecordPlace | None:
    row = db.execute(
        "SELECT log, boot, last_end_s FROM runs JOIN logs ON logs.id = log "
        "WHERE board = ? AND name = ? AND records ORDER BY log DESC, boot DESC",
        (board, log_name),
    ).fetchone()
    return RecordPlace(*row) if row else None


def _rough_time_s(db: sqlite3.Connection, place: RecordPlace) -> int:
    """By the nearest sync point of its run, or else the last one before it. No clock is checked."""
    own = db.execute(
        "SELECT unix_s + ?3 - uptime_s FROM anchors WHERE log = ?1 AND boot = ?2 "
        "ORDER BY clock != ?4, abs(uptime_s - ?3)",
        (*place, RTC_CLOCK),
    ).fetchone()
    query = "SELECT unix_s FROM anchors WHERE log = ? AND boot < ? ORDER BY boot DESC, uptime_s DESC"
    row = own or db.execute(query, (place.log, place.boot)).fetchone()
    return row[0] if row else 0
