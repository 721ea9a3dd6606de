"""What the operations of `edit` and `edit_hardware` share: one transaction, its report, and its undoing."""

import json
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256

from pyranometer.archive import boards, calibrations, stations
from pyranometer.archive.calibrations import CEILING, DARK, HERE, OWN, RF, VREF, HardwareChange, Record
from pyranometer.errors import PyranometerError
from pyranometer.sensor.flags import calibration_flags
from pyranometer.sensor.history import read_history
from pyranometer.sensor.messages import interval_lines, show_state, state_changes
from pyranometer.sensor.model import History, State
from pyranometer.times import parse_instant_s
from pyranometer.timestamps import timeline
from pyranometer_firmware.settings import LIMITS

# What a board can hold, in the units of its settings, and that in words.
_RANGES = {
    "constant_milli": ((1, LIMITS["constant_milli"][1]), "a constant above 0, up to 1,000,000 W/m² per volt"),
    DARK: (LIMITS[DARK], "a dark offset within ±500 mV"),
    RF: (LIMITS[RF], "an Rf from 10 Ω to 10 MΩ"),
    VREF: (LIMITS[VREF], "a VREF from 1 to 3.6 V"),
    CEILING: ((500_000, 3_600_000), "a ceiling from 0.5 to 3.6 V"),
    "pin": (LIMITS["pin"], "pin 26, 27 or 28"),
    "low_power": (LIMITS["low_power"], "low power as on or off"),
    "date": ((0, (1 << 32) - 1), "dates after 1970 and before 2106"),
}
_ORDINARY_FLAGS = ("nominal", "scaled", "unstated", "set-aside")  # the lines on each interval say as much


@dataclass
class Outcome:
    """What an operation did."""

    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    id: str | None = None  # of the calibration or replaced part that it stored
    undo: str = ""  # for `edit.undo`


class Edit:
    """An operation under way."""

    def __init__(self, db: sqlite3.Connection, board: str) -> None:
        self.db, self.board = db, board
        self._runs = timeline.dated_runs(db, board)
        self.before = self.history()
        self.records = calibrations.load(db, board)  # as they were before
        self.outcome = Outcome()
        self._stamp_s = calibrations.next_stamp_s(self.records.values(), time.time())
        self._was: dict[str, dict[str, object] | None] = {}
        self._requested: dict[str, tuple[int | None, int | None]] = {}

    def history(self) -> History:
        return read_history(self.db, self.board, self._runs)

    def find(self, name: str) -> Record:
        """By its id, or by the number of its note."""
        for each in self.records.values():
            if name == each.id or (
                isinstance(each, HardwareChange) and each.number and name == str(each.number)
            ):
                return each
        raise PyranometerError(
            f"Board {self.board} has no calibration {name!r}. "
            f"`pyranometer calibration list {self.board}` shows them."
        )

    def give(self, record: Record) -> None:
        """Stores a record as the user's latest word."""
        self.amend(replace(record, source=OWN, applied_s=self._stamp_s))

    def amend(self, record: Record) -> None:
        """Stores a record, and leaves its place in the order."""
        old = self.records.get(record.id)
        self._was[record.id] = asdict(old) if old else None
        withdrawn = record.withdrawn and HERE
        calibrations.store(
            self.db, self.board, [replace(record, withdrawn=withdrawn, edited_s=self._stamp_s)]
        )

    def request(self, key: str, value: int | None) -> None:
        """Asks for a setting at the next contact, or with None, no longer does."""
        held = {} if key in (RF, VREF) else boards.held_settings(self.db, self.board)
        old = (held | boards.requested_settings(self.db, self.board)).get(key)
        self._requested[key] = self._requested.get(key, (old,))[0], value
        boards.request_settings(self.db, self.board, {key: value})

    def report(self) -> None:
        outcome = self.outcome
        was = {
            "board": self.board,
            "stamp_s": self._stamp_s,
            "records": self._was,
            "requested": self._requested,
        }
        outcome.undo = json.dumps(was)
        if not self._was:
            return
        after = self.history()
        if (new := after.find(outcome.id or "")) and new.state != State.GOVERNS:
            outcome.warnings.append(f"Calibration {new.id} is not in use ({show_state(new)}).")
        outcome.lines += state_changes(self.before, after) + interval_lines(after)
        outcome.lines.append(
            "Past means are recomputed, and the board's own reading follows at the next contact."
        )
        outcome.warnings += [
            each.message for each in calibration_flags(after) if each.kind not in _ORDINARY_FLAGS
        ]


@contextmanager
def editing(db: sqlite3.Connection, board: str) -> Iterator[Edit]:
    if not boards.is_known(db, board):
        raise PyranometerError(
            f"Board {board} is not known yet. Plug it in and run `pyranometer pull` first."
        )
    edit = Edit(db, board)
    with db:
        yield edit
    edit.report()
    edit.outcome.warnings = list(dict.fromkeys(edit.outcome.warnings))


def check_range(key: str, value: float) -> int:
    """The value as a board holds it."""
    (low, high), words = _RANGES[key]
    if not low - 0.5 < value < high + 0.5:
        raise PyranometerError(f"A board cannot hold that value. Give {words}.")
    return round(value)


def instant_s(db: sqlite3.Connection, board: str, text: str) -> int:
    """A time as typed. Without an offset, it is in the zone of the board's station."""
    return parse_instant_s(text, stations.latest_zone(stations.deployments(db, board)))


def digest(content: Sequence[object]) -> str:
    """An id that is the same on every computer."""
    return sha256(json.dumps(content).encode()).hexdigest()[:8]
