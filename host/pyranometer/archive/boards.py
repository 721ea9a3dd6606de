"""What is known of each board: its last contact, its settings, and the settings asked of it."""

import json
import sqlite3
from dataclasses import dataclass
from typing import Any

from pyranometer.archive.logs import board_logs
from pyranometer.errors import PyranometerError
from pyranometer_firmware.settings import DEFAULTS, constant_w_m2_per_v

Settings = dict[str, Any]  # as the firmware has them

# The firmware knows a BPW21's nominal constant only. Under this name it holds a silicon sensor's.
NOMINAL_SILICON = "nominal-silicon"


@dataclass(frozen=True)
class Revision:
    """One state of a board's settings."""

    log_name: str
    number: int
    values: Settings
    written_here: bool  # never true of those that the first release stored


def all_boards(db: sqlite3.Connection) -> list[str]:
    return [board for (board,) in db.execute("SELECT id FROM boards ORDER BY id")]


def is_known(db: sqlite3.Connection, board: str) -> bool:
    return board in all_boards(db)


def find_board(db: sqlite3.Connection, text: str | None) -> str:
    """A board by its id or by enough of the start or end of it, or without one, the only board."""
    boards = all_boards(db)
    if text is None:
        return _only_board(boards)
    text = text.strip().lower()
    matches = [board for board in boards if text and (board.startswith(text) or board.endswith(text))]
    if len(matches) == 1:
        return matches[0]
    problem = "More than one board matches" if matches else "No board matches"
    cure = (
        f"Choose from {', '.join(matches or boards)}."
        if boards
        else "Plug it in and run `pyranometer pull` first."
    )
    raise PyranometerError(f"{problem} {text!r}. {cure}")


def _only_board(boards: list[str]) -> str:
    if not boards:
        raise PyranometerError("No board is known yet. Plug it in and run `pyranometer pull` first.")
    if len(boards) > 1:
        raise PyranometerError(f"Say which board. Choose from {', '.join(boards)}.")
    return boards[0]


def note_board(db: sqlite3.Connection, board: str) -> None:
    db.execute("INSERT OR IGNORE INTO boards (id) VALUES (?)", (board,))


def note_contact(db: sqlite3.Connection, board: str, now_s: int, port: str, hello: dict[str, Any]) -> None:
    db.execute(
        "UPDATE boards SET contact_s = ?, port = ?, hello = ? WHERE id = ?",
        (now_s, port, json.dumps(hello), board),
    )


def last_contact(db: sqlite3.Connection, board: str) -> tuple[int | None, str | None, dict[str, Any]]:
    """When and where the board was last collected in full, and what it said of itself."""
    contact_s, port, hello = db.execute(
        "SELECT contact_s, port, hello FROM boards WHERE id = ?", (board,)
    ).fetchone()
    return contact_s, port, json.loads(hello)


def store_revision(
    db: sqlite3.Connection,
    board: str,
    log_name: str,
    revision: int,
    values: Settings,
    written_here: bool = False,
) -> None:
    db.execute(
        "INSERT OR REPLACE INTO revisions VALUES (?, ?, ?, ?, ?)",
        (board, log_name, revision, json.dumps(values), written_here),
    )


def all_revisions(db: sqlite3.Connection, board: str) -> list[Revision]:
    """In the order in which the board held them."""
    query = "SELECT log_name, revision, settings, written_here FROM revisions WHERE board = ?"
    found = [
        Revision(log_name, number, json.loads(text), bool(written_here))
        for log_name, number, text, written_here in db.execute(query, (board,))
    ]
    ranks = {log.name: rank for rank, log in enumerate(board_logs(db, board))}
    return sorted(found, key=lambda each: (ranks.get(each.log_name, -1), each.log_name, each.number))


def revisions(db: sqlite3.Connection, board: str, log_name: str) -> dict[int, Settings]:
    query = "SELECT revision, settings FROM revisions WHERE board = ? AND log_name = ? ORDER BY revision"
    return {revision: json.loads(text) for revision, text in db.execute(query, (board, log_name))}


def held_settings(db: sqlite3.Connection, board: str) -> Settings:
    """The settings that the board was last seen to hold."""
    known = revisions(db, board, last_contact(db, board)[2].get("log", ""))
    return known[max(known)] if known else DEFAULTS


def requested_settings(db: sqlite3.Connection, board: str) -> Settings:
    return json.loads(
        db.execute("SELECT requested_settings FROM boards WHERE id = ?", (board,)).fetchone()[0]
    )


def request_settings(db: sqlite3.Connection, board: str, changes: Settings) -> None:
    """The collector writes them to the board at the next contact. None takes a request back."""
    wanted = {
        key: value for key, value in (requested_settings(db, board) | changes).items() if value is not None
    }
    db.execute("UPDATE boards SET requested_settings = ? WHERE id = ?", (json.dumps(wanted), board))


def clear_request(db: sqlite3.Connection, board: str, delivered: Settings) -> None:
    query = "UPDATE boards SET requested_settings = '{}' WHERE id = ? AND requested_settings = ?"
    db.execute(query, (board, json.dumps(delivered)))


def describe_settings(values: Settings) -> str:
    is_nominal = values["calibration"] in ("", NOMINAL_SILICON)
    basis = "nominal, uncalibrated" if is_nominal else f"calibration {values['calibration']}"
    return (
        f"k {constant_w_m2_per_v(values):.6g} W/m² per V ({basis}), V0 {values['dark_uv'] / 1000:.2f} mV, "
        f"pin {values['pin']}, VREF {values['vref_uv'] / 1e6:g} V, Rf {values['rf_ohm']} Ω"
        + (", low power" if values["low_power"] else "")
    )
