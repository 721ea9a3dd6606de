"""Bringing the records of a lost log from a board's raw flash into the archive."""

import sqlite3
import zlib
from dataclasses import dataclass, field

from pyranometer.archive import boards, logs
from pyranometer.device.recovery.carving import CarvedBlocks, LogFolder, Revisions, first_seq_of
from pyranometer.device.recovery.flash import FlashCopy
from pyranometer.device.recovery.grouping import group_into_logs, was_written_over
from pyranometer.device.recovery.pieces import Chunk, Piece, contradict
from pyranometer.device.settings_sync import learn_revisions
from pyranometer_firmware.settings import DEFAULTS

_HARDWARE_SETTINGS = ("pin", "vref_uv", "rf_ohm", "low_power")


@dataclass
class Recovery:
    """What a search found."""

    records: int = 0  # new to the archive
    missing: int = 0  # between those, and no longer on the flash
    left_out: int = 0  # of an earlier log, or of none that could be told
    found_any: bool = False
    warnings: list[str] = field(default_factory=list)


def recover(
    db: sqlite3.Connection, board: str, flash: FlashCopy, present_name: str | None = None
) -> Recovery:
    """Stores what is new in a copy of the flash. Doing it again adds nothing.

    Logs that the archive knows are continued. Of the rest only the latest is taken, as earlier ones may be
    from another site. `present_name` is the log that the board has begun since, which `pull` collects.
    """
    carved = CarvedBlocks(flash)
    folders = carved.log_folders()
    pieces = group_into_logs(carved, folders, _archived_pieces(db, board, carved))
    lost = [piece for piece in pieces if piece.chunks and (not piece.name or piece.name != present_name)]
    chosen = [piece for piece in lost if piece.is_archived]
    last_lost = [piece for piece in lost if not was_written_over(piece, lost, folders)]
    chosen += _latest_unknown(pieces, last_lost, present_name)
    recovery = Recovery(found_any=bool(carved.chunks))
    recovery.left_out = sum(_count_apart(piece, pieces) for piece in lost if piece not in chosen)
    for piece in chosen:
        log = _open_log(db, board, piece, present_name)
        if new := [chunk for chunk in piece.in_order() if chunk.next_seq > log.next_seq]:
            named = {revision for chunk in new for *_, revision, _ in chunk.records}
            recovery.warnings += _recover_settings(db, log, named, carved, folders)
            _store(db, log, piece, new, recovery)
            if present_name and not piece.is_archived:
                _carry_settings_on(db, log, present_name)
    with db:
        logs.note_search(db, board, present_name)
    return recovery


def _open_log(db: sqlite3.Connection, board: str, piece: Piece, present_name: str | None) -> logs.Log:
    chunks = piece.in_order()
    name = piece.name or f"recovered-{zlib.crc32(chunks[0].data):08x}"
    with db:
        boards.note_board(db, board)
        log = logs.open_log(db, board, name, chunks[-1].next_seq)
        logs.store_anchors(db, log, piece.anchors)  # by which it is known again, if this search is cut short
        if present_name and not piece.is_archived:
            logs.place_before(db, log, present_name)
    return log


def _store(db: sqlite3.Connection, log: logs.Log, piece: Piece, new: list[Chunk], recovery: Recovery) -> None:
    began_seq = log.next_seq
    with db:
        stored = logs.store_chunks(db, log, [chunk.data for chunk in new], oldest_seq=min(piece.chunks))
        logs.move_cursor(db, log, 0, 0)
    recovery.records += stored.records
    recovery.missing += log.next_seq - began_seq - stored.records


def _carry_settings_on(db: sqlite3.Connection, log: logs.Log, present_name: str) -> None:
    """The log that was begun since has the default pin and circuit, unless someone has set them."""
    lost = boards.revisions(db, log.board, log.name)
    present = boards.revisions(db, log.board, present_name)
    if present and not max(present):
        with db:
            boards.request_settings(db, log.board, {key: lost[max(lost)][key] for key in _HARDWARE_SETTINGS})


def _archived_pieces(db: sqlite3.Connection, board: str, carved: CarvedBlocks) -> list[Piece]:
    """Of each known log, as much as can be compared with the flash."""
    first_seqs = {first_seq_of(chunk) for found in carved.chunks.values() for chunk in found}
    pieces: dict[str, Piece] = {}
    # Where a log went back in time, its latest version is the one on the flash.
    for log in {log.name: log for log in logs.board_logs(db, board)}.values():
        piece = pieces[log.name] = Piece(name=log.name, is_archived=True)
        for data in logs.stored_chunks(db, log, first_seqs):
            piece.add_data(data)
        piece.add_anchors(logs.stored_anchors(db, log))
    return list(pieces.values())


def _latest_unknown(pieces: list[Piece], lost: list[Piece], present_name: str | None) -> list[Piece]:
    """The log that was lost last, if the archive has never seen it."""
    known = [piece for piece in pieces if piece.is_archived]
    named = [piece for piece in pieces if piece.name]
    candidates = [
        piece
        for piece in lost
        if not any(piece.fingerprints & other.fingerprints for other in known)
        and not piece.is_archived
        and (piece.name or all(contradict(piece, other) for other in named if other.chunks))
    ]
    latest = max(candidates, key=lambda piece: (piece.latest_s, piece.record_count), default=None)
    if latest is None or any(
        latest.latest_s <= other.latest_s for other in known if other.name != present_name
    ):
        return []
    return [latest]


def _count_apart(piece: Piece, pieces: list[Piece]) -> int:
    """Its records, unless it is only a stale copy of a part of a larger piece."""
    is_copy = any(
        piece.fingerprints & other.fingerprints and other.record_count > piece.record_count
        for other in pieces
    )
    return 0 if is_copy else piece.record_count


def _recover_settings(
    db: sqlite3.Connection, log: logs.Log, named: set[int], carved: CarvedBlocks, folders: list[LogFolder]
) -> list[str]:
    """`named` are the revisions under which the new records were made. Returns what to warn of."""
    found: Revisions = {0: DEFAULTS}
    for folder in folders:
        if folder.name == log.name:
            found |= folder.revisions
    known = boards.revisions(db, log.board, log.name)
    if any(revision not in found | known for revision in named):
        found = _unclaimed_revisions(carved, folders, log.name, max(named)) | found
    warnings = learn_revisions(db, log, found)
    if any(revision not in found | known for revision in named):
        held = (found | known)[max(found | known)]
        warnings.append(
            "The settings under which some recovered records were made are gone, and the nearest that are "
            f"known stand in: {boards.describe_settings(held)}. If Rf or VREF was another, those records "
            "read wrong: `pyranometer configure` and `pyranometer calibration set` correct them."
        )
    return warnings


def _unclaimed_revisions(carved: CarvedBlocks, folders: list[LogFolder], name: str, newest: int) -> Revisions:
    """With the /data folder gone, a revision is taken if no other log has it and it has no rival."""
    claimed = [pair for folder in folders if folder.name != name for pair in folder.revisions.items()]
    loose = [pair for pair in carved.all_revisions() if pair not in claimed and pair[0] <= newest]
    return {
        revision: values
        for revision, values in loose
        if all(other == values for number, other in loose if number == revision)
    }
