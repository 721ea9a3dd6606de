"""Storing a board's chunks, byte for byte as it wrote them, and noting what is missing between them."""

import sqlite3
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter

from pyranometer_firmware.codec import RTC_CLOCK, Anchor, Record, decode_chunk

OVERWRITTEN = "overwritten"
DAMAGED = "damaged"

_LOG_COLUMNS = "id, board, name, first_boot, next_seq, segment, segment_offset"


@dataclass
class Log:
    """How far a board's log has been collected."""

    id: int
    board: str
    name: str
    first_boot: int
    next_seq: int
    segment: int
    offset: int


@dataclass
class StoredChunks:
    """What storing some chunks added to the archive."""

    records: int = 0
    warnings: list[str] = field(default_factory=list)


def open_log(db: sqlite3.Connection, board: str, name: str, board_next_seq: int) -> Log:
    """The board's log of this name, made if it is new. `board_next_seq` is its next record's number."""
    query = f"SELECT {_LOG_COLUMNS} FROM logs WHERE board = ? AND name = ? ORDER BY id DESC"
    if (row := db.execute(query, (board, name)).fetchone()) is None:
        db.execute("INSERT INTO logs (board, name) VALUES (?, ?)", (board, name))
        row = db.execute(query, (board, name)).fetchone()
    log = Log(*row)
    if board_next_seq < log.next_seq:  # its flash has gone back in time, so compare everything again
        log.segment = log.offset = 0
    return log


def board_logs(db: sqlite3.Connection, board: str) -> list[Log]:
    """In the order in which they happened. A log that went back in time has one for each version."""
    query = f"SELECT {_LOG_COLUMNS} FROM logs WHERE board = ? ORDER BY coalesce(position, id), id"
    return [Log(*row) for row in db.execute(query, (board,))]


def place_before(db: sqlite3.Connection, log: Log, later_name: str) -> None:
    """Puts a recovered log just before the one that the board began after losing it."""
    query = "SELECT min(coalesce(position, id)) FROM logs WHERE board = ? AND name = ?"
    later = db.execute(query, (log.board, later_name)).fetchone()[0]
    if later is not None:
        db.execute("UPDATE logs SET position = ? WHERE id = ?", (later - 0.5, log.id))


def has_lost_a_log(db: sqlite3.Connection, board: str, present_name: str) -> bool:
    """Whether the board had another log than its present one, for which its flash has not been searched."""
    query = "SELECT 1 FROM logs WHERE board = ? AND name != ? AND NOT was_searched"
    return db.execute(query, (board, present_name)).fetchone() is not None


def note_search(db: sqlite3.Connection, board: str, present_name: str | None) -> None:
    """The board's flash has been searched for every log but its present one, if it has one."""
    db.execute("UPDATE logs SET was_searched = 1 WHERE board = ? AND name IS NOT ?", (board, present_name))


def stored_chunks(db: sqlite3.Connection, log: Log, first_seqs: Container[int]) -> list[bytes]:
    """Those of a log's chunks that begin at one of these numbers, and its last."""
    rows = db.execute("SELECT first_seq, data FROM chunks WHERE log = ? ORDER BY first_seq", (log.id,))
    chunks = rows.fetchall()
    return [data for first_seq, data in chunks if first_seq in first_seqs or first_seq == chunks[-1][0]]


def stored_anchors(db: sqlite3.Connection, log: Log) -> list[Anchor]:
    """Each as boot, uptime in s, Unix time in s and whose clock."""
    query = "SELECT boot, uptime_s, unix_s, clock FROM anchors WHERE log = ?"
    return [tuple(row) for row in db.execute(query, (log.id,))]


def move_cursor(db: sqlite3.Connection, log: Log, segment: int, offset: int) -> None:
    """Saves how far the log is stored, and the segment and the byte in it at which to go on fetching."""
    log.segment, log.offset = segment, offset
    query = "UPDATE logs SET next_seq = ?, segment = ?, segment_offset = ? WHERE id = ?"
    db.execute(query, (log.next_seq, segment, offset, log.id))


def last_host_anchor(db: sqlite3.Connection, log_id: int, boot: int) -> Anchor | None:
    """The latest time that a computer, not a DS3231, gave this run."""
    row = db.execute(
        "SELECT boot, uptime_s, unix_s, clock FROM anchors WHERE log = ? AND boot = ? AND clock != ? "
        "ORDER BY uptime_s DESC",
        (log_id, boot, RTC_CLOCK),
    ).fetchone()
    return tuple(row) if row else None


def store_anchors(db: sqlite3.Connection, log: Log, anchors: Iterable[Anchor]) -> None:
    """Stores those that are new, and notes their runs."""
    for anchor in anchors:
        if anchor[0] >= log.first_boot:
            db.execute("INSERT OR IGNORE INTO anchors VALUES (?, ?, ?, ?, ?)", (log.id, *anchor))
            _note_run(db, log, anchor[0])


def store_chunks(db: sqlite3.Connection, log: Log, chunks: Iterable[bytes], oldest_seq: int) -> StoredChunks:
    """Stores what is new in these chunks. `oldest_seq` is the oldest record that the board still holds."""
    stored = StoredChunks()
    for data in chunks:
        first_seq, records, anchors = decode_chunk(data)
        if (seq := _first_rewritten_seq(db, log, first_seq, records)) is not None:
            _branch(db, log, seq, records[seq - first_seq][0])
            stored.warnings.append(
                f"The board's flash went back to record {seq} and carried on from there. "
                "Both versions are kept."
            )
        for cause, until_seq in ((OVERWRITTEN, min(oldest_seq, first_seq)), (DAMAGED, first_seq)):
            if log.next_seq < until_seq:
                db.execute("INSERT INTO losses VALUES (?, ?, ?, ?)", (log.id, log.next_seq, until_seq, cause))
                stored.warnings.append(describe_loss(log.next_seq, until_seq, cause))
                log.next_seq = until_seq
        if new := records[log.next_seq - first_seq :]:
            _store_chunk(db, log, first_seq, data, new)
            stored.records += len(new)
        store_anchors(db, log, anchors)
    return stored


def describe_loss(first_seq: int, next_seq: int, cause: str) -> str:
    """A sentence on the records from `first_seq` up to `next_seq`, which were OVERWRITTEN or DAMAGED."""
    count, numbers = next_seq - first_seq, f"Records {first_seq} to {next_seq - 1}"
    if cause == OVERWRITTEN:
        return f"{numbers} ({count} minutes) were overwritten before this archive collected them."
    return f"{numbers} (at most {count} minutes) are lost to damage in the board's flash."


def _first_rewritten_seq(
    db: sqlite3.Connection, log: Log, first_seq: int, records: list[Record]
) -> int | None:
    if first_seq >= log.next_seq:
        return None
    query = (
        "SELECT from_seq, data FROM chunks WHERE log = ?1 AND first_seq < ?3 AND first_seq >= "
        "(SELECT coalesce(max(first_seq), 0) FROM chunks WHERE log = ?1 AND first_seq <= ?2) "
        "ORDER BY first_seq"
    )
    for from_seq, data in db.execute(query, (log.id, first_seq, first_seq + len(records))).fetchall():
        held_seq, held, _ = decode_chunk(data)
        for seq in range(max(first_seq, from_seq), min(first_seq + len(records), held_seq + len(held))):
            if records[seq - first_seq] != held[seq - held_seq]:
                return seq
    return None


def _branch(db: sqlite3.Connection, log: Log, seq: int, boot: int) -> None:
    """littlefs answers a damaged commit by going back to an earlier one, and numbers are then used twice."""
    move_cursor(db, log, log.segment, log.offset)
    query = "INSERT INTO logs (board, name, first_boot) VALUES (?, ?, ?)"
    log.id = db.execute(query, (log.board, log.name, boot)).lastrowid or 0
    log.first_boot, log.next_seq = boot, seq


def _store_chunk(db: sqlite3.Connection, log: Log, first_seq: int, data: bytes, new: list[Record]) -> None:
    # The open chunk comes again as it grows, and replaces its shorter self.
    db.execute(
        "INSERT INTO chunks VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT (log, first_seq) "
        "DO UPDATE SET next_seq = ?4, last_boot = ?5, last_end_s = ?6, data = ?7",
        (log.id, first_seq, log.next_seq, log.next_seq + len(new), *new[-1][:2], data),
    )
    log.next_seq += len(new)
    for boot, group in groupby(new, key=itemgetter(0)):
        run = list(group)
        _note_run(db, log, boot)
        db.execute(
            "UPDATE runs SET records = records + ?, first_end_s = coalesce(first_end_s, ?), last_end_s = ? "
            "WHERE log = ? AND boot = ?",
            (len(run), run[0][1], run[-1][1], log.id, boot),
        )


def _note_run(db: sqlite3.Connection, log: Log, boot: int) -> None:
    db.execute("INSERT OR IGNORE INTO runs (log, boot) VALUES (?, ?)", (log.id, boot))
