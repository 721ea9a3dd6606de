"""Each board's calibrations. At any time the one in force is the latest to have begun, unless withdrawn."""

import json
import os
import sqlite3
import time
from dataclasses import astuple, dataclass, fields
from typing import Any

from pyranometer.archive.boards import Settings
from pyranometer.archive.stations import FROM_FIRST_RECORD_S
from pyranometer.errors import PyranometerError
from pyranometer.times import parse_instant_s, utc_datetime
from pyranometer_firmware.settings import DEFAULTS, LIMITS

NOMINAL_CAVEAT = (
    "is uncalibrated: a nominal constant was used, which may be wrong by half. Run `pyranometer calibrate`."
)


@dataclass(frozen=True)
class Entry:
    id: str
    since_s: int
    made_s: int  # 0 where it is not known
    constant_w_m2_per_v: float
    dark_v: float
    uncertainty_pct: float | None = None
    document: str | None = None  # the calibration file, where there is one
    withdrawn: bool = False

    def describe(self) -> str:
        uncertainty = (
            f" ± {self.uncertainty_pct:.1f} % (k = 2)" if self.uncertainty_pct else ", uncertainty not stated"
        )
        made = f", made {utc_datetime(self.made_s):%Y-%m-%d}" if self.made_s else ""
        return f"calibration {self.id}: {self.constant_w_m2_per_v:.6g} W/m² per V{uncertainty}{made}"


_FIELDS = ", ".join(field.name for field in fields(Entry))


def new_id() -> str:
    return os.urandom(4).hex()


def history(db: sqlite3.Connection, board: str) -> list[Entry]:
    """In the order in which they take over, withdrawn ones included."""
    query = f"SELECT {_FIELDS} FROM calibrations WHERE board = ? ORDER BY since_s, entry"
    return [Entry(*row) for row in db.execute(query, (board,))]


def standing(db: sqlite3.Connection, board: str) -> list[Entry]:
    return [entry for entry in history(db, board) if not entry.withdrawn]


def default_since_s(db: sqlite3.Connection, board: str, start_s: int) -> int:
    """A board's first calibration holds from its first record; a later one from its own start."""
    earlier = [entry for entry in standing(db, board) if entry.made_s]
    return start_s if earlier else FROM_FIRST_RECORD_S


def add(db: sqlite3.Connection, board: str, entry: Entry) -> None:
    settings = _as_settings(entry)
    for key, quantity in (
        ("constant_milli", "constant"),
        ("dark_uv", "dark offset"),
        ("since_s", "date"),
        ("made_s", "date"),
    ):
        low, high = LIMITS[key]
        if not low <= settings[key] <= high or not settings["constant_milli"]:
            raise PyranometerError(
                f"A board cannot hold that {quantity}. Give a constant up to 1,000,000 W/m² per volt, "
                "a dark offset within ±500 mV and dates after 1970."
            )
    db.execute(
        f"INSERT OR IGNORE INTO calibrations (board, {_FIELDS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (board, *astuple(entry)),
    )


def add_document(db: sqlite3.Connection, board: str, document: dict[str, Any], since_s: int | None) -> Entry:
    """Adds the content of a calibration file. It counts as made at the end of its period."""
    now = utc_datetime(time.time()).isoformat()
    start_s, end_s = (parse_instant_s(str(document["details"].get(key, now))) for key in ("start", "end"))
    since_s = default_since_s(db, board, start_s) if since_s is None else since_s
    constant, dark_v, uncertainty_pct = (document[key] for key in ("constant", "dark_v", "uncertainty_pct"))
    entry = Entry(new_id(), since_s, end_s, constant, dark_v, uncertainty_pct, json.dumps(document))
    add(db, board, entry)
    return entry


def adopt(db: sqlite3.Connection, board: str, values: Settings) -> None:
    """Takes over a calibration that the board holds, which another laptop may have made."""
    if values["calibration"]:
        constant, dark_v = values["constant_milli"] / 1000, values["dark_uv"] / 1e6
        add(db, board, Entry(values["calibration"], values["since_s"], values["made_s"], constant, dark_v))


def withdraw(db: sqlite3.Connection, board: str, calibration_id: str) -> None:
    query = "UPDATE calibrations SET withdrawn = 1 WHERE board = ? AND id = ?"
    if not db.execute(query, (board, calibration_id)).rowcount:
        raise PyranometerError(
            f"Board {board} has no calibration {calibration_id!r}. "
            f"`pyranometer calibration list {board}` shows them."
        )


def board_settings(db: sqlite3.Connection, board: str) -> Settings:
    """The settings that make the board's own reading follow its latest calibration."""
    if entries := standing(db, board):
        return _as_settings(entries[-1])
    if history(db, board):
        return {
            key: DEFAULTS[key] for key in ("calibration", "constant_milli", "dark_uv", "since_s", "made_s")
        }
    return {}


def _as_settings(entry: Entry) -> Settings:
    return {
        "calibration": entry.id,
        "constant_milli": round(entry.constant_w_m2_per_v * 1000),
        "dark_uv": round(entry.dark_v * 1e6),
        "since_s": entry.since_s,
        "made_s": entry.made_s,
    }
