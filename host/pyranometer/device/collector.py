"""One contact with a board: set its clock, fetch what is new, and bring its settings in line."""

import sqlite3
import time
from binascii import a2b_base64
from collections.abc import Callable
from dataclasses import dataclass, field

from pyranometer.archive import boards, logs, twins
from pyranometer.archive.board_state import (
    LOST_LOG,
    SHARES_ID,
    BoardState,
    Hello,
    judges_its_clock,
    read_state,
    with_clock_verdict,
)
from pyranometer.device.link import Link, RefusedError
from pyranometer.device.settings_sync import deliver_settings, learn_settings
from pyranometer.errors import PyranometerError
from pyranometer.times import show_duration
from pyranometer_firmware.codec import (
    FORMAT_VERSION,
    REFERENCE_FORMAT,
    Anchor,
    chunk_format,
    decode_with_references,
    find_chunks,
)

_SYNC_EVERY_S = 6 * 3600
_SYNC_IF_OFF_S = 3

Progress = Callable[[int, int], None]  # records fetched, records to fetch


@dataclass
class Contact:
    """What one contact did. `warnings` tell of that contact, and `state` of what lasts beyond it."""

    board: str
    state: BoardState
    new_records: int = 0
    new_references: int = 0  # of those, the records that have a CMP3's reading too
    clock_ahead_s: int = 0  # how far a DS3231 that disagrees is ahead of this computer
    changes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def collect(
    db: sqlite3.Connection,
    link: Link,
    *,
    clock: Callable[[], float] = time.time,
    trust_clock: bool = False,
    progress: Progress = lambda done, total: None,
) -> Contact:
    """Brings the archive up to date with the board on `link`, and the board with the archive.

    `clock` gives Unix time in seconds, and `trust_clock` lets it overrule the board's. Each segment is
    stored in a transaction of its own, so an interrupted contact can be made again.
    """
    hello = _greet(db, link)
    if hello["format"] > FORMAT_VERSION:
        raise PyranometerError(
            f"Board {hello['board']} has a newer flash format ({hello['format']}) than this program reads. "
            "Install a newer pyranometer on this computer; the board keeps its records."
        )
    contact = Contact(hello["board"], read_state(hello))
    if _has_begun_another_log(db, hello):
        contact.warnings.append(LOST_LOG)
    with db:
        boards.note_board(db, contact.board)
        log = logs.open_log(db, contact.board, hello["log"], hello["next_seq"])
    # The clock first: should the cable come out during a long download, the run is already anchored.
    anchor = None
    if trust_clock or _needs_sync(logs.last_host_anchor(db, log.id, hello["boot"]), hello, clock()):
        anchor = _sync(link, clock, trust_clock, contact)
    was_restored = contact.state.settings_are_lost and _restore_settings(db, link, log, hello, contact)
    if not judges_its_clock(hello):
        hello = with_clock_verdict(hello, boards.last_contact(db, contact.board)[2])
    elif anchor or was_restored:
        hello = _greet(db, link)
    contact.state = read_state(hello)
    contact.changes += learn_settings(db, link, log, hello["revision"])
    _fetch(db, link, log, hello, contact, progress)
    with db:
        logs.store_anchors(db, log, [anchor] if anchor else [])
        boards.note_contact(db, contact.board, round(clock()), link.name, dict(hello))
    if not contact.state.shares_id:
        _deliver_settings(db, link, log, contact)
    return contact


def _greet(db: sqlite3.Connection, link: Link) -> Hello:
    """The reply to `hello`, with the id under which the archive keeps this board."""
    hello = link.ask("hello")
    board = hello["board"] = twins.archive_id(db, hello["board"], hello["log"])
    last = boards.last_contact(db, board)[2] if boards.is_known(db, board) else {}
    if last.get(SHARES_ID) or twins.is_earlier_log(db, board, hello["log"], than=last.get("log")):
        hello[SHARES_ID] = True
    return hello


def _has_begun_another_log(db: sqlite3.Connection, hello: Hello) -> bool:
    board, name = hello["board"], hello["log"]
    is_known = any(log.name == name for log in logs.board_logs(db, board))
    # A board that cannot write gives a name that it has not been able to keep.
    return not is_known and not hello.get("failure") and logs.has_lost_a_log(db, board, name)


def _needs_sync(last: Anchor | None, hello: Hello, now_s: float) -> bool:
    if last is None or hello.get("rtc_needs_setting"):
        return True
    elapsed_s = hello["uptime_s"] - last[1]
    return not 0 <= elapsed_s < _SYNC_EVERY_S or abs(last[2] + elapsed_s - now_s) > _SYNC_IF_OFF_S


def _sync(link: Link, clock: Callable[[], float], trusted: bool, contact: Contact) -> Anchor | None:
    try:
        reply = link.sync(clock, trusted)
    except RefusedError as error:
        # A board that can no longer write can still be read.
        contact.warnings.append(str(error))
        return None
    if ahead_s := reply["rtc_ahead_s"]:
        contact.clock_ahead_s = ahead_s
        difference = f"{show_duration(abs(ahead_s))} {'ahead of' if ahead_s > 0 else 'behind'}"
        contact.warnings.append(
            f"The board's DS3231 is {difference} this computer, and was left as it is. "
            "Check this computer's clock; if it is right, run `pyranometer pull --trust-clock`."
        )
    return tuple(reply["anchor"])


def _restore_settings(
    db: sqlite3.Connection, link: Link, log: logs.Log, hello: Hello, contact: Contact
) -> bool:
    """Gives a board back the revision that it can no longer read, if this archive holds it."""
    values = boards.revisions(db, log.board, log.name).get(hello["revision"])
    if values is None:
        return False
    try:
        link.ask("configure", values={key: value for key, value in values.items() if key != "notice"})
    except RefusedError:
        return False
    contact.changes.append("The board's settings were damaged, and have been put back from this archive.")
    return True


def _deliver_settings(db: sqlite3.Connection, link: Link, log: logs.Log, contact: Contact) -> None:
    is_confirmed = bool(boards.requested_settings(db, log.board))
    try:
        contact.changes += deliver_settings(db, link, log)
        if is_confirmed and contact.state.settings_are_lost:
            link.ask("configure", values={})  # the user's values may be those that it fell back on
    except RefusedError as error:
        contact.warnings.append(str(error))


def _fetch(
    db: sqlite3.Connection,
    link: Link,
    log: logs.Log,
    hello: Hello,
    contact: Contact,
    progress: Progress,
) -> None:
    backlog = hello["next_seq"] - max(log.next_seq, hello["first_seq"])
    segment, offset, sealed = log.segment, log.offset, b""
    while True:
        reply = link.ask("fetch", seq=segment, offset=offset)
        if (reply["segment"], reply["offset"]) != (segment, offset):
            sealed = b""  # the board has dropped that segment, and starts on its oldest
        page = a2b_base64(reply["data"])
        sealed += page
        segment, offset = reply["segment"] or 0, reply["offset"] + len(page)
        if "next" in reply:
            segment, offset = reply["next"], 0
        elif "open" not in reply:
            continue
        chunks = find_chunks(sealed) + find_chunks(a2b_base64(reply.get("open", "")))
        sealed = b""
        contact.new_references += _count_references(chunks, log.next_seq)
        with db:
            stored = logs.store_chunks(db, log, chunks, oldest_seq=reply["oldest_seq"])
            logs.move_cursor(db, log, segment, offset)
        contact.new_records += stored.records
        contact.warnings += stored.warnings
        progress(contact.new_records, max(backlog, contact.new_records))
        if "open" in reply:
            return


def _count_references(chunks: list[bytes], from_seq: int) -> int:
    count = 0
    for chunk in chunks:
        if chunk_format(chunk) == REFERENCE_FORMAT:
            first_seq, _, _, references_uv = decode_with_references(chunk)
            new_uv = references_uv[max(from_seq - first_seq, 0) :]
            count += len(new_uv) - new_uv.count(None)
    return count
