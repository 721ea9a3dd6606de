"""Merging boards and their logs: chunks, anchors, losses, and the starts that users gave to runs."""

import sqlite3
from collections.abc import Callable
from graphlib import CycleError
from itertools import pairwise

from pyranometer.archive import boards, logs
from pyranometer.station.merging.order import in_order
from pyranometer.times import show_instant

_OF_THE_LOG = "JOIN logs ON logs.id = log WHERE board = ? AND name = ?"

LogKey = tuple[str, str]  # the board, and the log's name


def merge_records(
    ours: sqlite3.Connection, theirs: sqlite3.Connection, takes_theirs: Callable[[str], bool]
) -> list[str]:
    added = []
    for board in boards.all_boards(theirs):
        _take_later_contact(ours, theirs, board)
        orders = [_log_names(db, board) for db in (ours, theirs)]
        before = _record_count(ours, board)
        for name in orders[1]:
            _merge_log(ours, theirs, (board, name), takes_theirs)
        _put_logs_in_order(ours, board, orders)
        if count := _record_count(ours, board) - before:
            added.append(f"Board {board}: {count:,} records.")
    return added


def _take_later_contact(ours: sqlite3.Connection, theirs: sqlite3.Connection, board: str) -> None:
    boards.note_board(ours, board)
    contact_s, hello = theirs.execute("SELECT contact_s, hello FROM boards WHERE id = ?", (board,)).fetchone()
    ours.execute(
        "UPDATE boards SET contact_s = ?1, hello = ?2 WHERE id = ?3 AND coalesce(contact_s, 0) < ?1",
        (contact_s, hello, board),
    )


def _merge_log(
    ours: sqlite3.Connection, theirs: sqlite3.Connection, key: LogKey, takes_theirs: Callable[[str], bool]
) -> None:
    anchors = _anchors(ours, key) | _anchors(theirs, key)
    starts = _joined_starts(_given_starts(ours, key), _given_starts(theirs, key), key[0], takes_theirs)
    our_chunks, their_chunks = _chunks(ours, key), _chunks(theirs, key)
    logs.open_log(ours, *key, board_next_seq=0)
    if not their_chunks <= our_chunks:
        damaged = _damaged(ours, key) + _damaged(theirs, key)
        _store_afresh(ours, key, [data for *_, data in sorted(our_chunks | their_chunks)], damaged)
    versions = _versions(ours, key)
    for anchor in sorted(anchors):
        logs.store_anchors(ours, _version_of(anchor[0], versions), [anchor])
    for boot, start in starts.items():
        ours.execute(
            "UPDATE runs SET given_earliest_s = ?, given_latest_s = ? WHERE log = ? AND boot = ?",
            (*start, _version_of(boot, versions).id, boot),
        )


def _store_afresh(
    db: sqlite3.Connection, key: LogKey, chunks: list[bytes], damaged: list[tuple[int, int]]
) -> None:
    """Stores a log's chunks as a collector would that had seen them all, so each side fills the other's gaps.

    The runs keep their numbers, which users know them by.
    """
    log, *later_versions = _versions(db, key)
    for version in (log, *later_versions):
        for table in ("chunks", "losses", "anchors"):
            db.execute(f"DELETE FROM {table} WHERE log = ?", (version.id,))
    for version in later_versions:
        db.execute("DELETE FROM runs WHERE log = ?", (version.id,))
        db.execute("DELETE FROM logs WHERE id = ?", (version.id,))
    db.execute("UPDATE runs SET records = 0, first_end_s = NULL, last_end_s = NULL WHERE log = ?", (log.id,))
    log.next_seq = 0
    logs.store_chunks(db, log, chunks, oldest_seq=1 << 62)
    logs.move_cursor(db, log, 0, 0)
    for first_seq, next_seq in damaged:
        db.execute(
            "UPDATE losses SET cause = ? WHERE first_seq < ? AND next_seq > ? "
            "AND log IN (SELECT id FROM logs WHERE board = ? AND name = ?)",
            (logs.DAMAGED, next_seq, first_seq, *key),
        )


def _joined_starts(
    ours: dict[int, tuple[int, int]],
    theirs: dict[int, tuple[int, int]],
    board: str,
    takes_theirs: Callable[[str], bool],
) -> dict[int, tuple[int, int]]:
    joined = theirs | ours
    for boot, start in theirs.items():
        if joined[boot] != start and takes_theirs(
            f"A run of board {board} was given the start {show_instant(ours[boot][0])} here, "
            f"and {show_instant(start[0])} there."
        ):
            joined[boot] = start
    return joined


def _put_logs_in_order(db: sqlite3.Connection, board: str, orders: list[list[str]]) -> None:
    """As each archive had them, and otherwise by the first time that a clock gave them."""
    names = {name for order in orders for name in order}
    firsts = {
        name: (min((unix_s for _, _, unix_s, _ in _anchors(db, (board, name))), default=0), name)
        for name in names
    }
    try:
        ordered = in_order(names, [pair for order in orders for pair in pairwise(order)], firsts.__getitem__)
    except CycleError:
        ordered = sorted(names, key=firsts.__getitem__)
    versions = [version.id for name in ordered for version in _versions(db, (board, name))]
    # The positions are their own ids in another order, so a log that is begun later still comes last.
    db.executemany("UPDATE logs SET position = ? WHERE id = ?", zip(sorted(versions), versions, strict=True))


def _log_names(db: sqlite3.Connection, board: str) -> list[str]:
    return list(dict.fromkeys(log.name for log in logs.board_logs(db, board)))


def _versions(db: sqlite3.Connection, key: LogKey) -> list[logs.Log]:
    """A log has more than one if its flash went back in time."""
    return sorted((log for log in logs.board_logs(db, key[0]) if log.name == key[1]), key=lambda log: log.id)


def _version_of(boot: int, versions: list[logs.Log]) -> logs.Log:
    return [log for log in versions if log.first_boot <= boot][-1]


def _chunks(db: sqlite3.Connection, key: LogKey) -> set[tuple[int, int, int, bytes]]:
    """They sort into the order in which they were written."""
    query = f"SELECT last_boot, last_end_s, first_seq, data FROM chunks {_OF_THE_LOG}"
    return {tuple(row) for row in db.execute(query, key)}


def _anchors(db: sqlite3.Connection, key: LogKey) -> set[tuple[int, int, int, int]]:
    query = f"SELECT boot, uptime_s, unix_s, clock FROM anchors {_OF_THE_LOG}"
    return {tuple(row) for row in db.execute(query, key)}


def _damaged(db: sqlite3.Connection, key: LogKey) -> list[tuple[int, int]]:
    query = f"SELECT first_seq, losses.next_seq FROM losses {_OF_THE_LOG} AND cause = ?"
    return [tuple(row) for row in db.execute(query, (*key, logs.DAMAGED))]


def _given_starts(db: sqlite3.Connection, key: LogKey) -> dict[int, tuple[int, int]]:
    query = f"SELECT boot, given_earliest_s, given_latest_s FROM runs {_OF_THE_LOG}"
    return {
        boot: (early_s, late_s) for boot, early_s, late_s in db.execute(query, key) if early_s is not None
    }


def _record_count(db: sqlite3.Connection, board: str) -> int:
    query = "SELECT coalesce(sum(records), 0) FROM runs JOIN logs ON logs.id = log WHERE board = ?"
    return db.execute(query, (board,)).fetchone()[0]
