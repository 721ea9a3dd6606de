"""The operations on what a board is built with. They work as those of `edit` do."""

import sqlite3
import time
from dataclasses import replace

from pyranometer.archive import boards
from pyranometer.archive.calibrations import (
    CEILING,
    CONFIGURED,
    CORRECTED,
    DARK,
    DATED,
    HERE,
    RF,
    SENSOR,
    VREF,
    HardwareChange,
    SensorType,
    sensor_id,
)
from pyranometer.errors import PyranometerError
from pyranometer.sensor.board_sync import settings_to_write
from pyranometer.sensor.history import read_history
from pyranometer.sensor.model import NOMINAL_A_PER_W_M2, Hardware, State
from pyranometer.sensor.transaction import Edit, Outcome, check_range, digest, editing, instant_s
from pyranometer.times import DAY_S, show_instant

PARTS = ("photodiode", "diffuser")


def configure(
    db: sqlite3.Connection,
    board: str,
    *,
    pin: int | None = None,
    low_power: bool | None = None,
    rf_ohm: int | None = None,
    vref_v: float | None = None,
    since: str | None = None,
    is_correction: bool = False,
    sensor_type: SensorType | None = None,
    dark_v: float | None = None,
) -> Outcome:
    """Changes settings at the next contact. With no arguments, the outcome only shows them.

    A new Rf or VREF counts from that contact, or from `since`. With `is_correction`, nothing was changed, and
    the value given before was wrong.
    """
    circuit = _circuit(rf_ohm, vref_v)
    if (since and is_correction) or ((since or is_correction) and not circuit):
        raise PyranometerError("Give --since or --correct, not both, and with it --rf or --vref.")
    since_s = _past_instant_s(db, board, since) if since else None
    with editing(db, board) as edit:
        for key, value in _whole_numbers({"pin": pin, "low_power": low_power}).items():
            edit.request(key, value)
        for kind, value in circuit.items():
            _configure_value(edit, kind, value, since_s, is_correction)
        _describe_sensor(edit, sensor_type, dark_v)
    if dark_v is not None and edit.before.latest.calibration:
        edit.outcome.warnings.append(
            "The board is calibrated, so its calibration's V0 and its nights are used in place of --dark-mv."
        )
    edit.outcome.lines[:0] = _settings_lines(db, board)
    return edit.outcome


def record_build(
    db: sqlite3.Connection,
    board: str,
    *,
    rf_ohm: int | None = None,
    vref_v: float | None = None,
    sensor_type: SensorType | None = None,
    dark_v: float | None = None,
    ceiling_v: float | None = None,
) -> Outcome:
    """Says what the board in hand was built with. Each value holds from the first record.

    It replaces any earlier answer. If that part has been changed since, the answer is about the present one.
    """
    with editing(db, board) as edit:
        for kind, value in _circuit(rf_ohm, vref_v).items():
            _record_built_value(edit, kind, value)
        _describe_sensor(edit, sensor_type, dark_v)
        if ceiling_v is not None:
            edit.give(HardwareChange(CEILING, CEILING, CORRECTED, check_range(CEILING, ceiling_v * 1e6)))
    return edit.outcome


def replace_part(
    db: sqlite3.Connection,
    board: str,
    part: str,
    since: str | None = None,
    sensor_type: SensorType | None = None,
) -> Outcome:
    """Notes a new photodiode or diffuser. Noted again within a day, it is the same repair."""
    if part not in PARTS:
        raise PyranometerError(f"The part must be {' or '.join(PARTS)}.")
    _check_type(sensor_type)
    since_s = _past_instant_s(db, board, since) if since else round(time.time())
    number = db.execute("SELECT coalesce(max(number), 0) + 1 FROM hardware_changes").fetchone()[0]
    with editing(db, board) as edit:
        for old in edit.before.changes:
            if old.kind == SENSOR and old.since_s and abs(old.since_s - since_s) < DAY_S:
                edit.amend(replace(old, withdrawn=HERE, number=None))
                part = part if old.part in (part, "") else " and ".join(PARTS)
                sensor_type, number = sensor_type or old.sensor_type, old.number or number
        change = HardwareChange(sensor_id(since_s), SENSOR, DATED, 0, since_s, part=part, number=number)
        edit.give(replace(change, sensor_type=sensor_type))
        edit.outcome.id = change.id
        _check_typed_constants(edit, since_s, part)
    return edit.outcome


def _check_typed_constants(edit: Edit, since_s: int, part: str) -> None:
    """Those that are dated after a new part now count for it, which may not be what the user means."""
    for now in edit.history().calibrations:
        was = edit.before.find(now.id)
        is_for_new_part = now.state == State.GOVERNS and now.sensor_since_s == since_s
        if was is None or now.record.periods or not is_for_new_part:
            continue
        if was.state == State.REPLACED:  # a mistake must not come back through its date
            edit.amend(replace(now.record, withdrawn=HERE))
        elif was.sensor_since_s != since_s:
            edit.outcome.warnings.append(
                f"By its date, calibration {now.id} is taken to be for the new {part}. "
                "If it is for the old one, withdraw it and type it again with an earlier --made."
            )


def _record_built_value(edit: Edit, kind: str, value: int) -> None:
    edit.request(kind, None)
    *earlier, latest = _values_in_turn(edit, kind)
    if latest.value != value or not earlier:
        _correct(edit, kind, value)
    elif latest.how == CONFIGURED:
        # It was configured as a change. A default on which no calibration rests was never fitted.
        was_calibrated = any(each.calibration for each in edit.before.between(0, latest.since_s - 1))
        if not earlier[-1].id and not was_calibrated:
            _correct(edit, kind, value)
        else:
            option = "--rf OHMS" if kind == RF else "--vref VOLTS"
            edit.outcome.warnings.append(
                f"Records before {show_instant(latest.since_s)} keep the value that was set then. "
                f"If that was never fitted, run `pyranometer configure {option} --correct`."
            )


def _configure_value(edit: Edit, kind: str, value: int, since_s: int | None, is_correction: bool) -> None:
    latest = _values_in_turn(edit, kind)[-1]
    waiting = boards.requested_settings(edit.db, edit.board).get(kind)
    held = boards.held_settings(edit.db, edit.board)[kind]
    is_undelivered = latest.how != CONFIGURED and latest.value != held
    edit.request(kind, None)
    if since_s is not None:
        if latest.how == DATED and latest.value == value:  # its date was wrong
            edit.amend(replace(edit.find(latest.id), withdrawn=HERE))
        _state(edit, HardwareChange(digest([kind, DATED, since_s]), kind, DATED, value, since_s))
    elif waiting not in (None, value):  # a slip that has not reached the board is simply replaced
        edit.request(kind, value)
    elif is_correction or (is_undelivered and latest.value != value):
        _correct(edit, kind, value)
    else:
        edit.request(kind, value)
        if value != latest.value:
            _explain_new_value(edit)


def _values_in_turn(edit: Edit, kind: str) -> list[HardwareChange]:
    """The change that brought in each value of Rf or VREF. The default, if it ever held, has no id."""
    changes = [each for each in edit.before.changes if each.kind == kind]
    default = HardwareChange("", kind, CONFIGURED, getattr(Hardware(), kind))
    in_turn = [default, *(each for each in changes if not each.since_s)][-1:]
    for change in (each for each in changes if each.since_s):
        if change.value != in_turn[-1].value or change.how == DATED:
            in_turn.append(change)
    return in_turn


def _correct(edit: Edit, kind: str, value: int) -> None:
    """Puts a value in the place of the latest, from whenever that began."""
    *earlier, wrong = _values_in_turn(edit, kind)
    # The board may have been told the right value already, without the word that it was a correction.
    if wrong.value == value and wrong.how != CORRECTED and earlier:
        wrong = earlier[-1]
    if wrong.how == DATED:
        edit.amend(replace(edit.find(wrong.id), withdrawn=HERE))
    start: tuple[int, str | None, int] = wrong.since_s, None, 0
    if wrong.log_name and wrong.since_s:  # it follows that revision, should its records be dated anew
        start = 0, wrong.log_name, wrong.revision
    _state(edit, HardwareChange(digest([kind, CORRECTED, *start]), kind, CORRECTED, value, *start))


def _state(edit: Edit, change: HardwareChange) -> None:
    """Gives the user's word on an Rf or VREF, with how much of the board's past was known."""
    for latest in boards.all_revisions(edit.db, edit.board)[-1:]:
        change = replace(change, seen_log_name=latest.log_name, seen_revision=latest.number)
    edit.give(change)


def _describe_sensor(edit: Edit, sensor_type: SensorType | None, dark_v: float | None) -> None:
    """The type is that of the present sensor, so it goes if the note of that sensor is withdrawn."""
    _check_type(sensor_type)
    if sensor_type:
        sensors = [each for each in edit.before.changes if each.kind == SENSOR]
        present = sensors[-1] if sensors else HardwareChange(sensor_id(0), SENSOR, DATED)
        edit.give(replace(present, sensor_type=sensor_type))
    if dark_v is not None:
        edit.give(HardwareChange(DARK, DARK, CORRECTED, check_range(DARK, dark_v * 1e6)))


def _explain_new_value(edit: Edit) -> None:
    edit.outcome.warnings.append(
        "That is taken as a change made now: earlier records keep the old value. "
        "If it was fitted earlier, repeat the command with --since TIME. "
        "If it was there all along, or you are mending a slip, repeat it with --correct."
    )
    if calibration := edit.before.latest.calibration:
        edit.outcome.warnings.append(
            f"From the next contact, calibration {calibration.id} is scaled to the new circuit, "
            "which adds uncertainty. Calibrate the board again when you can."
        )


def _settings_lines(db: sqlite3.Connection, board: str) -> list[str]:
    coming = held = boards.held_settings(db, board)
    for write in settings_to_write(db, board, held):
        coming = coming | write
    lines = [f"On the board: {boards.describe_settings(held)}"]
    if coming != held:
        lines.append(f"At the next contact: {boards.describe_settings(coming)}")
    return [*lines, f"Sensor type: {read_history(db, board).latest.hardware.sensor_type}"]


def _circuit(rf_ohm: int | None, vref_v: float | None) -> dict[str, int]:
    return _whole_numbers({RF: rf_ohm, VREF: None if vref_v is None else vref_v * 1e6})


def _whole_numbers(values: dict[str, float | None]) -> dict[str, int]:
    return {key: check_range(key, value) for key, value in values.items() if value is not None}


def _check_type(sensor_type: str | None) -> None:
    if sensor_type not in (None, *NOMINAL_A_PER_W_M2):
        raise PyranometerError(f"The sensor's type must be {' or '.join(NOMINAL_A_PER_W_M2)}.")


def _past_instant_s(db: sqlite3.Connection, board: str, text: str) -> int:
    time_s = instant_s(db, board, text)
    if not 0 < time_s < time.time() + DAY_S:
        raise PyranometerError(
            f"--since {text} is in the future, or before 1970. Give the time when it was done."
        )
    return time_s
