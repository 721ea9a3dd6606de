"""The operations on a board's calibrations, for the commands and the app alike.

Each is one transaction, and raises `PyranometerError` with nothing changed. A time is given as the user typed
it; without an offset, it is in the zone of the board's station. `edit_hardware` has those on its parts.
"""

import json
import sqlite3
import time
from dataclasses import replace

from pyranometer.archive import boards, calibrations, stations
from pyranometer.archive.calibrations import (
    CONFIGURED,
    DARK,
    HERE,
    RF,
    CalibrationRecord,
    HardwareChange,
    MeasuredPeriod,
)
from pyranometer.errors import PyranometerError
from pyranometer.sensor.board_sync import coming_hardware
from pyranometer.sensor.convert import dark_level_v
from pyranometer.sensor.model import Hardware
from pyranometer.sensor.resolve import SAME_TIME_S
from pyranometer.sensor.transaction import Edit, Outcome, check_range, digest, editing, instant_s
from pyranometer.times import DAY_S, is_bare_date, parse_instant_s
from pyranometer_calibration import Calibration


def apply(
    db: sqlite3.Connection, board: str, calibration: Calibration, since_s: int | None = None
) -> Outcome:
    """Gives a board a measured calibration. With `since_s`, it holds from that Unix time."""
    if calibration.board not in (None, board):
        raise PyranometerError(
            f"That calibration was made for board {calibration.board}, not {board}. Sensors differ by half. "
            "If its photodiode, diffuser and amplifier have moved to this board, type the constant instead: "
            f"`pyranometer calibration set {board} --constant {calibration.constant:.6g}`."
        )
    if calibration.signal_unit != "V":
        raise PyranometerError(
            f"That calibration is per {calibration.signal_unit}, so it is for a sensor on another logger. "
            "Use it with `pyranometer convert`."
        )
    periods = tuple(
        MeasuredPeriod(round(each.start.timestamp()), round(each.end.timestamp()), each.constant)
        for each in calibration.periods
    )
    made_s = periods[-1].end_s if periods else round(time.time())
    measured_s = periods[-1].middle_s if periods else made_s
    with editing(db, board) as edit:
        hardware, circuit_s = _circuit_at(edit, measured_s)
        circuit = hardware.circuit
        if calibration.rf_ohm and calibration.vref_v:
            circuit = round(calibration.rf_ohm), round(calibration.vref_v * 1e6)
        if periods and measured_s >= edit.before.first_record_s:
            circuit_s = measured_s  # it was made with whatever the board then had
        elif circuit != hardware.circuit:
            circuit_s = None
        # Release 1.0.0's files tell no circuit or type of sensor, and were made without regard to marks.
        is_from_first_release = calibration.board is not None and not calibration.rf_ohm
        states_type = calibration.rf_ohm or calibration.sensor_type == "silicon"
        marks = [mark for station in stations.all_stations(db) for mark in stations.marks(db, station)]
        record = CalibrationRecord(
            calibration.id,
            "reanalysis" if calibration.is_from_reanalysis else calibration.method,
            calibration.constant,
            calibration.dark_v,
            *circuit,
            made_s,
            calibration.uncertainty_pct,
            periods,
            since_s,
            sensor_s=measured_s if periods or since_s is None else since_s,
            circuit_s=circuit_s,
            sensor_type=calibration.sensor_type if states_type else None,
            document=json.dumps(calibration.to_dict()),
            marks_left_out=()
            if is_from_first_release
            else tuple((each.start_s, each.end_s) for each in marks),
        )
        _give(edit, record)
    return edit.outcome


def type_in(
    db: sqlite3.Connection,
    board: str,
    constant_w_m2_per_v: float,
    *,
    dark_v: float | None = None,
    uncertainty_pct: float | None = None,
    made: str | None = None,
    since: str | None = None,
    rf_ohm: int | None = None,
) -> Outcome:
    """Gives a board a constant from a certificate. Typed on another computer, it gets the same id.

    It is for the sensor that the board had at `since`, or else at `made`, or else has now. A bare date stands
    for the end of its day, so that a constant dated on the day of a repair is for the new part.
    """
    if uncertainty_pct is not None and not 0 <= uncertainty_pct <= 100:
        raise PyranometerError("Give an uncertainty from 0 to 100 %.")
    made_s = sensor_s = round(time.time())
    if made:
        made_s = parse_instant_s(made) if is_bare_date(made) else instant_s(db, board, made)
        sensor_s = made_s + (DAY_S - 1) * is_bare_date(made)
    circuit_at_s, since_s = sensor_s, None
    if since:
        since_s = instant_s(db, board, since)
        sensor_s = since_s + (DAY_S - 1) * is_bare_date(since)
        circuit_at_s = circuit_at_s if made else sensor_s
    dark_v = dark_level_v(db, board) if dark_v is None else dark_v
    with editing(db, board) as edit:
        hardware, circuit_s = _circuit_at(edit, circuit_at_s)
        if rf_ohm not in (None, hardware.rf_ohm):
            circuit_s = None
        rf_ohm = hardware.rf_ohm if rf_ohm is None else rf_ohm
        sensor_since_s = edit.before.at(made_s).hardware.sensor_since_s
        content = [
            constant_w_m2_per_v,
            made_s // DAY_S,
            since_s,
            rf_ohm,
            hardware.vref_uv,
            str(sensor_since_s),
        ]
        record = CalibrationRecord(
            digest(content),
            "typed",
            constant_w_m2_per_v,
            dark_v,
            rf_ohm,
            hardware.vref_uv,
            made_s,
            uncertainty_pct,
            since_s=since_s,
            sensor_s=sensor_s,
            circuit_s=circuit_s,
        )
        _give(edit, record)
    return edit.outcome


def withdraw(db: sqlite3.Connection, board: str, name: str) -> Outcome:
    """Takes back a calibration by its id, or a replaced part by its note's number."""
    with editing(db, board) as edit:
        record = edit.find(name)
        edit.amend(replace(record, withdrawn=HERE))
        if isinstance(record, HardwareChange):
            edit.outcome.lines.append(f"Note {name} is withdrawn.")
    return edit.outcome


def reinstate(db: sqlite3.Connection, board: str, name: str) -> Outcome:
    """Lets what was withdrawn stand again, in the place that it had."""
    with editing(db, board) as edit:
        edit.amend(replace(edit.find(name), withdrawn=""))
    return edit.outcome


def undo(db: sqlite3.Connection, board: str, token: str) -> Outcome:
    """Takes back the operation that gave this `Outcome.undo`, even if the board has been told since."""
    with editing(db, board) as edit:
        was = json.loads(token)
        if was["board"] != board:
            raise PyranometerError(f"That change was made to board {was['board']}, not {board}.")
        for name, values in was["records"].items():
            edit.amend(calibrations.from_dict(values) if values else replace(edit.find(name), withdrawn=HERE))
        for key, (old, new) in was["requested"].items():
            delivered = [
                each
                for each in calibrations.changes_in(edit.records.values())
                if (each.kind, each.how, each.value) == (key, CONFIGURED, new)
                and each.applied_s >= was["stamp_s"]
            ]
            for change in delivered:
                edit.amend(replace(change, withdrawn=HERE))
            edit.request(key, old)
    return edit.outcome


def _circuit_at(edit: Edit, time_s: int) -> tuple[Hardware, int | None]:
    """The hardware that a calibration of this time is taken to be for, and a time at which the board had it.

    Outside the board's records it is the latest, with any change that is yet to be delivered.
    """
    history = edit.before
    contact_s = boards.last_contact(edit.db, history.board)[0] or 0
    if history.first_record_s <= time_s < contact_s:
        hardware = history.at(time_s).hardware
    else:
        hardware = coming_hardware(edit.db, history)
        time_s = min(time_s, round(time.time())) if time_s >= contact_s else round(time.time())
    # A little to one side, as a change made just now is dated only by the next record.
    sides_s = (time_s - SAME_TIME_S, time_s + SAME_TIME_S)
    return hardware, next(
        (each for each in sides_s if history.at(each).hardware.circuit == hardware.circuit), None
    )


def _give(edit: Edit, record: CalibrationRecord) -> None:
    check_range("constant_milli", record.constant_w_m2_per_v * 1000)
    check_range(DARK, record.dark_v * 1e6)
    check_range(RF, record.rf_ohm)
    for date_s in (record.made_s, record.since_s or 0):
        check_range("date", date_s)
    edit.give(record)
    edit.outcome.id = record.id
    edit.outcome.lines.append(
        f"Board {edit.board} has calibration {record.id}, with V0 {1000 * record.dark_v:.2f} mV."
    )
