"""Two boards with one id. An id is the flash chip's, and some chips share theirs.

Such boards differ only in the names of their logs, so the second looks like the first after a reformat. It
is certain that there are two only when the earlier log comes back.
"""

import sqlite3
from itertools import takewhile

from pyranometer.archive import boards, logs
from pyranometer.archive.calibrations import OWN
from pyranometer.errors import PyranometerError

_CHIP_DIGITS = 4  # with a log's twelve, an id of the usual length


def archive_id(db: sqlite3.Connection, chip_id: str, log_name: str | None) -> str:
    """The id under which the archive keeps this log: the chip's, unless it was given one of its own."""
    own_id = _own_id(chip_id, log_name or "")
    return own_id if log_name and logs.board_logs(db, own_id) else chip_id


def is_earlier_log(db: sqlite3.Connection, board: str, log_name: str, than: str | None) -> bool:
    names = [log.name for log in logs.board_logs(db, board)]
    return log_name in names and than in names and names.index(log_name) < names.index(than)


def separate(db: sqlite3.Connection, chip_id: str, log_name: str) -> str:
    """Gives the board with this log an id of its own, with the records collected from it. Returns the id."""
    own_id = _own_id(chip_id, log_name)
    if all(log.name == log_name for log in logs.board_logs(db, chip_id)):
        raise PyranometerError(
            f"No other board with the id {chip_id} is known here, so this one needs no id of its own. "
            "Leave out --own-id."
        )
    _move_log(db, log_name, chip_id, own_id)
    logs.open_log(db, own_id, log_name, 0)
    return own_id


def take_own_revisions(db: sqlite3.Connection, board: str) -> dict[int, boards.Settings]:
    """Takes out the settings that a separated board held before it got its twin's, to be learnt anew."""
    own = list(takewhile(lambda each: not each.written_here, boards.all_revisions(db, board)))
    query = "DELETE FROM revisions WHERE board = ? AND revision = ?"
    db.executemany(query, [(board, each.number) for each in own])
    return {each.number: each.values for each in own}


def part_calibrations(db: sqlite3.Connection, chip_id: str, own_id: str) -> None:
    """Of those that both boards have, the first keeps what was made here, and the second what it brought."""
    query = (
        "SELECT id, source FROM calibrations "
        "WHERE board = ? AND id IN (SELECT id FROM calibrations WHERE board = ?)"
    )
    for name, source in db.execute(query, (chip_id, own_id)).fetchall():
        loser = own_id if source == OWN else chip_id
        db.execute("DELETE FROM calibrations WHERE board = ? AND id = ?", (loser, name))


def rejoin(db: sqlite3.Connection, chip_id: str, log_name: str) -> None:
    """Takes back `separate`, and any finding that two boards share this id."""
    own_id = archive_id(db, chip_id, log_name)
    _move_log(db, log_name, own_id, chip_id)
    if own_id != chip_id:
        try:
            db.execute("DELETE FROM boards WHERE id = ?", (own_id,))
        except sqlite3.IntegrityError:
            return  # it has been deployed or calibrated under that id, which is not ours to delete


def _own_id(chip_id: str, log_name: str) -> str:
    return chip_id[:_CHIP_DIGITS] + log_name


def _move_log(db: sqlite3.Connection, log_name: str, old_id: str, new_id: str) -> None:
    db.execute("INSERT OR IGNORE INTO boards (id) VALUES (?)", (new_id,))
    db.execute("UPDATE logs SET board = ? WHERE board = ? AND name = ?", (new_id, old_id, log_name))
    for table in ("revisions", "hardware_changes"):
        query = f"UPDATE OR REPLACE {table} SET board = ? WHERE board = ? AND log_name = ?"
        db.execute(query, (new_id, old_id, log_name))
    db.execute("UPDATE boards SET hello = json_remove(hello, '$.shares_id') WHERE id = ?", (old_id,))
    if old_id != new_id:  # the last contact was with the board that has moved
        db.execute(
            "UPDATE boards SET contact_s = NULL, port = NULL, hello = '{}' "
            "WHERE id = ? AND json_extract(hello, '$.log') = ?",
            (old_id, log_name),
        )
