"""Learning the settings that a board holds, and giving it those that the archive asks for."""

import sqlite3

from pyranometer.archive import boards, logs
from pyranometer.archive.plain_settings import tombstone_s
from pyranometer.device.link import Link, RefusedError
from pyranometer.errors import PyranometerError
from pyranometer.sensor import board_sync
from pyranometer.sensor.notices import NO_NEWS
from pyranometer_firmware.settings import KEPT_REVISIONS


def learn_settings(db: sqlite3.Connection, link: Link, log: logs.Log, newest: int) -> list[str]:
    """Returns sentences on what other computers have given, or taken back."""
    known = boards.revisions(db, log.board, log.name)
    unknown = [each for each in range(max(newest - KEPT_REVISIONS, 0), newest + 1) if each not in known]
    answers = {revision: link.ask("settings", revision=revision)["values"] for revision in unknown}
    return learn_revisions(db, log, {revision: values for revision, values in answers.items() if values})


def learn_revisions(db: sqlite3.Connection, log: logs.Log, found: dict[int, boards.Settings]) -> list[str]:
    return board_sync.learn_revisions(db, log.board, log.name, found)


def deliver_settings(db: sqlite3.Connection, link: Link, log: logs.Log) -> list[str]:
    """Returns a sentence for each kind of thing that was written."""
    board, lines = log.board, []
    requested, reply = boards.requested_settings(db, board), link.ask("settings")
    held = reply["values"]
    if requested:
        with db:
            now_s = boards.last_contact(db, board)[0] or 0
            board_sync.record_requested_circuit(db, board, log.name, reply["revision"] + 1, now_s)
    writes = board_sync.settings_to_write(db, board, held)
    notices = board_sync.notices_to_write(db, board, log.name) or [NO_NEWS] * bool(writes)
    takes_notices = all(_write_notice(db, link, log, notice) for notice in notices)
    # The last revision never has a notice, or older firmware, if put back, would refuse every change.
    for changes in writes or [{}] * ("notice" in held or bool(notices and takes_notices)):
        held = _write(db, link, log, changes)
    if writes:
        lines.append(f"Wrote to the board and read back: {boards.describe_settings(held)}.")
    if writes and not takes_notices:
        lines.append(
            "To let it tell other computers of corrections too, upgrade it with `pyranometer flash`."
        )
    if requested:
        with db:
            boards.clear_request(db, board, requested)
    if gone := board_sync.withdrawals_to_tell(db, board, with_replaced=not takes_notices):
        for since_s in [*map(tombstone_s, gone), held["since_s"]]:
            _write(db, link, log, {"since_s": since_s})
        lines.append(
            f"Left word on the board, for other computers, that {' and '.join(gone)} no longer holds."
        )
    return lines


def _write_notice(db: sqlite3.Connection, link: Link, log: logs.Log, notice: str) -> bool:
    """False if the firmware is too old to take one."""
    try:
        _write(db, link, log, {"notice": notice})
    except RefusedError as error:
        if "there is no setting notice" not in str(error):
            raise
        return False
    return True


def _write(db: sqlite3.Connection, link: Link, log: logs.Log, changes: boards.Settings) -> boards.Settings:
    """Gives all the settings, as read back."""
    link.ask("configure", values=changes)
    reply = link.ask("settings")
    held = reply["values"]
    if held | changes != held:
        raise PyranometerError(
            f"Board {log.board} did not keep its new settings. Run `pyranometer flash` on it."
        )
    with db:
        boards.store_revision(db, log.board, log.name, reply["revision"], held, written_here=True)
    return held
