"""A board's calibrations as data, for `calibration list`, the app and pooling."""

import json
import sqlite3
from dataclasses import replace
from math import inf
from typing import Any

from pyranometer.archive.calibrations import OWN, SETTINGS, CalibrationRecord
from pyranometer.sensor.history import read_history
from pyranometer.sensor.messages import show_method, show_state
from pyranometer.sensor.model import METHODS, History, Interval, ResolvedCalibration, State
from pyranometer.timestamps import timeline
from pyranometer_calibration import Calibration


def current_history(db: sqlite3.Connection, board: str) -> History:
    return read_history(db, board, timeline.dated_runs(db, board))


def list_calibrations(history: History) -> dict[str, Any]:
    """What `calibration list --json` prints."""
    calibrations = [_calibration_data(history, each) for each in history.calibrations]
    return {
        "calibrations": sorted(calibrations, key=lambda each: each["since_s"]),
        "periods": [_interval_data(each) for each in history.intervals],
        "sensor_type": history.latest.hardware.sensor_type,
    }


def calibration_file(record: CalibrationRecord) -> Calibration | None:
    """None if it was typed, or learnt from a board."""
    return Calibration.from_dict(json.loads(record.document)) if record.document else None


def poolable(history: History) -> list[Calibration]:
    """Those made beside a reference that stand for the board's present hardware, the oldest first."""
    hardware, found = history.latest.hardware, []
    now = {"rf_ohm": hardware.rf_ohm, "vref_v": hardware.vref_uv / 1e6, "sensor_type": hardware.sensor_type}
    for each in history.calibrations:
        record, calibration = each.record, calibration_file(each.record)
        is_alike = (each.sensor_since_s, each.rf_ohm) == (hardware.sensor_since_s, hardware.rf_ohm)
        is_alike &= each.vref_uv == record.vref_uv == hardware.vref_uv
        is_standing = each.state in (State.GOVERNS, State.UNUSED)
        if calibration and record.periods and record.method == "reference" and is_alike and is_standing:
            found.append(replace(calibration, board=history.board, **now))  # type: ignore[arg-type]
    return found


def _calibration_data(history: History, calibration: ResolvedCalibration) -> dict[str, Any]:
    record = calibration.record
    meant_s = record.start_s if record.since_s is None and record.source != SETTINGS else record.since_s or 0
    since_s = next((each.since_s for each in history.intervals if each.name == record.id), meant_s)
    own_origin = "typed" if record.method == "typed" else "measured"
    return {
        "id": record.id,
        "since_s": round(max(since_s, 0)),
        "made_s": record.made_s,
        "constant_w_m2_per_v": record.constant_w_m2_per_v,
        "dark_v": record.dark_v,
        "uncertainty_pct": record.uncertainty_pct,
        "withdrawn": int(bool(record.withdrawn)),
        "drift_pct": calibration.drift_pct,
        "origin": own_origin if record.source == OWN else "learnt",
        "method": None if record.source == SETTINGS else METHODS[record.method].public,
        "how": show_method(record),
        "state": show_state(calibration),
        "in_use": calibration.state == State.GOVERNS,
        "rf_ohm": calibration.rf_ohm,
        "vref_v": calibration.vref_uv / 1e6,
    }


def _interval_data(interval: Interval) -> dict[str, Any]:
    return {
        "since_s": round(max(interval.since_s, 0)),
        "until_s": None if interval.until_s == inf else round(interval.until_s),
        "calibration": interval.calibration.id if interval.calibration else None,
        "constant_w_m2_per_v": interval.constant_w_m2_per_v,
        "uncertainty_pct": interval.uncertainty_pct,
        "rf_ohm": interval.hardware.rf_ohm,
        "vref_v": interval.hardware.vref_uv / 1e6,
    }
