"""A board's calibration as it stands, for `status` and `pull`."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass

from pyranometer.archive import boards
from pyranometer.archive.calibrations import SensorType
from pyranometer.sensor.board_sync import settings_to_write, withdrawals_to_tell
from pyranometer.sensor.flags import calibration_flags
from pyranometer.sensor.history import read_history
from pyranometer.sensor.listing import calibration_file
from pyranometer.sensor.messages import describe
from pyranometer.sensor.model import History
from pyranometer.times import DAY_S
from pyranometer.timestamps.dated_run import DatedRun

MAX_AGE_DAYS = 365


@dataclass(frozen=True)
class CalibrationState:
    description: str | None  # of the latest calibration, or None under the nominal constant
    method: str
    age_days: int | None
    sensor_type: SensorType
    settings_pending: bool
    warnings: list[str]
    advice: list[str]


def calibration_state(
    db: sqlite3.Connection, board: str, runs: Sequence[DatedRun], now_s: float
) -> CalibrationState:
    history = read_history(db, board, runs)
    latest = history.latest
    record = latest.calibration.record if latest.calibration else None
    age_days = round((now_s - record.made_s) / DAY_S) if record and record.made_s else None
    flags = calibration_flags(history, min(history.first_record_s, now_s))
    warnings = list(dict.fromkeys(flag.message for flag in flags if flag.kind != "unstated"))
    if (age_days or 0) > MAX_AGE_DAYS:
        warnings.append(f"Its calibration is over a year old ({age_days} days). Calibrate it again.")
    is_pending = settings_to_write(db, board, boards.held_settings(db, board)) or withdrawals_to_tell(
        db, board
    )
    return CalibrationState(
        description=describe(record) if record else None,
        method=latest.method,
        age_days=age_days,
        sensor_type=latest.hardware.sensor_type,
        settings_pending=bool(is_pending),
        warnings=warnings,
        advice=_second_week(history, now_s),
    )


def _second_week(history: History, now_s: float) -> list[str]:
    latest = history.latest
    if latest.calibration is None or latest.method != "reference" or latest.hardware.sensor_type != "visible":
        return []
    calibration = calibration_file(latest.calibration.record)
    if calibration is None or not calibration.second_period_helps(now_s // DAY_S * DAY_S):
        return []
    # A pool takes periods of one circuit only.
    option = "--apply" if latest.scaling_pct else "--pool --apply"
    return [
        f"The season is now the opposite of that in which board {history.board} was calibrated. "
        "A second week beside the reference would narrow every month's uncertainty: "
        f"run `pyranometer calibrate {option}` on it."
    ]
