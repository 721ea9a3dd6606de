"""What is stored of a board's calibrations and hardware changes. `sensor.resolve` says which holds when.

A record is known by its id, which is the same on every computer, and is never deleted, only withdrawn.
`applied_s` orders the records as they were given. Of two copies of one record, the later `edited_s` holds.
"""

import json
import sqlite3
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from typing import Any, Literal, NamedTuple

SensorType = Literal["visible", "silicon"]

# Where a record came from: this computer, another's notice on the board, or the board's plain settings.
OWN, NOTICE, SETTINGS = "own", "notice", "settings"
# Where it was withdrawn.
HERE, ELSEWHERE = "here", "elsewhere"
# The kinds of hardware change. All but the last are named as the board's settings are.
RF, VREF, DARK, CEILING, SENSOR = "rf_ohm", "vref_uv", "dark_uv", "ceiling_uv", "sensor"
# What a hardware change says: made when the board was told, made at a time given, or there all along.
CONFIGURED, DATED, CORRECTED = "configured", "dated", "corrected"


class MeasuredPeriod(NamedTuple):
    """A period over which a calibration was measured, and the constant that it gave by itself."""

    start_s: int
    end_s: int
    constant_w_m2_per_v: float | None = None

    @property
    def middle_s(self) -> int:
        return (self.start_s + self.end_s) // 2

    def overlap_s(self, start_s: float, end_s: float) -> float:
        return max(min(self.end_s, end_s) - max(self.start_s, start_s), 0)


@dataclass(frozen=True)
class CalibrationRecord:
    id: str
    method: str  # a key of `sensor.model.METHODS`
    constant_w_m2_per_v: float
    dark_v: float
    rf_ohm: int  # this and the next are what the constant was taken to be for
    vref_uv: int
    made_s: int = 0  # 0 where it is not known
    uncertainty_pct: float | None = None
    periods: tuple[MeasuredPeriod, ...] = ()  # none if it was typed
    since_s: int | None = None  # where it starts, if the user said
    sensor_s: int = 0  # a time at which the board had the sensor that it is for
    # If its Rf and VREF were those of the board at some time, that time. It then follows their correction.
    circuit_s: int | None = None
    sensor_type: SensorType | None = None  # if it states one
    document: str | None = None  # the calibration file, where there is one
    marks_left_out: tuple[tuple[int, int], ...] = ()  # the periods that were marked when it was made
    other_board: str | None = None  # the first release accepted a file that was made for another board
    successor: str | None = None  # what a board showed in its place, if it was withdrawn elsewhere
    source: str = OWN
    withdrawn: str = ""
    applied_s: int = 0
    edited_s: int = 0

    @property
    def start_s(self) -> int:
        return self.periods[0].start_s if self.periods else self.made_s


@dataclass(frozen=True)
class HardwareChange:
    id: str
    kind: str
    how: str
    value: int = 0  # in the unit that `kind` names
    since_s: int = 0  # 0 is from the first record
    # If these are given, it holds from the first record under that revision of the settings instead.
    log_name: str | None = None
    revision: int = 0
    part: str = ""  # this and the next two are for a sensor
    sensor_type: SensorType | None = None  # None is the same as before
    number: int | None = None  # by which the user withdraws it, on this computer only
    # The latest revision that was known when it was given. It overrules no change that came after that.
    seen_log_name: str | None = None
    seen_revision: int = 0
    source: str = OWN
    withdrawn: str = ""
    applied_s: int = 0
    edited_s: int = 0


Record = CalibrationRecord | HardwareChange

_TABLES = {CalibrationRecord: "calibrations", HardwareChange: "hardware_changes"}
_AS_JSON = ("periods", "marks_left_out")


def sensor_id(since_s: int) -> str:
    """The id of the hardware change that fitted a sensor. The original one has 0."""
    return f"{SENSOR}@{since_s}"


def configured_id(kind: str, log_name: str, revision: int) -> str:
    return f"{kind}@{log_name}:{revision}"


def load(db: sqlite3.Connection, board: str) -> dict[str, Record]:
    """All of a board's records by id, in the order in which they were given."""
    records = []
    for record_type, table in _TABLES.items():
        names = [field.name for field in fields(record_type)]
        for row in db.execute(f"SELECT {', '.join(names)} FROM {table} WHERE board = ?", (board,)):
            values = dict(zip(names, row, strict=True))
            records.append(
                from_dict(values | {key: json.loads(row[key]) for key in _AS_JSON if key in names})
            )
    return {each.id: each for each in sorted(records, key=given_order)}


def store(db: sqlite3.Connection, board: str, records: Iterable[Record]) -> None:
    """Each takes the place of any with its id."""
    for record in records:
        values = {key: json.dumps(each) if key in _AS_JSON else each for key, each in asdict(record).items()}
        db.execute(
            f"INSERT OR REPLACE INTO {_TABLES[type(record)]} (board, {', '.join(values)}) "
            f"VALUES (?{', ?' * len(values)})",
            (board, *values.values()),
        )


def from_dict(values: dict[str, Any]) -> Record:
    """The inverse of `dataclasses.asdict`, through JSON."""
    if "kind" in values:
        return HardwareChange(**values)
    lists: dict[str, Any] = {
        "periods": tuple(MeasuredPeriod(*each) for each in values.get("periods", ())),
        "marks_left_out": tuple(tuple(each) for each in values.get("marks_left_out", ())),
    }
    return CalibrationRecord(**values | lists)


def given_order(record: Record) -> tuple[int, str]:
    return record.applied_s, record.id


def next_stamp_s(records: Iterable[Record], now_s: float = 0) -> int:
    """The time, but later than that of any record, so that a wrong clock cannot change their order."""
    return max([round(now_s), 1, *(max(each.applied_s, each.edited_s) + 1 for each in records)])


def calibrations_in(records: Iterable[Record]) -> list[CalibrationRecord]:
    return [each for each in records if isinstance(each, CalibrationRecord)]


def changes_in(records: Iterable[Record]) -> list[HardwareChange]:
    return [each for each in records if isinstance(each, HardwareChange)]
