"""What a board was built with: what to offer as the answer, and saving the answer."""

import sqlite3
from dataclasses import dataclass, replace
from pathlib import Path

from pyranometer.archive import boards
from pyranometer.archive.calibrations import RF, VREF, SensorType
from pyranometer.archive.runs import board_runs
from pyranometer.device.visit import visit_board
from pyranometer.sensor.board_sync import coming_hardware
from pyranometer.sensor.edit_hardware import configure, record_build, replace_part
from pyranometer.sensor.history import read_history
from pyranometer.sensor.transaction import Outcome


@dataclass(frozen=True)
class Build:
    rf_ohm: int
    vref_v: float
    sensor_type: SensorType
    dark_v: float
    ceiling_v: float | None = None


BIASED_DARK_V = 0.08
UNBIASED_DARK_V = 0.012
RAIL_VREF_V = 3.27
LM4040_VREF_V = 3.0
KIT = Build(rf_ohm=2200, vref_v=RAIL_VREF_V, sensor_type="silicon", dark_v=BIASED_DARK_V)

_MAX_NEW_RECORDS = 1440
_SCALED = "Its calibration is scaled to the new circuit, which adds uncertainty. Calibrate it again soon."
_PHOTODIODES = {"silicon": "a BPW34 (silicon)", "visible": "a BPW21 (visible)"}


def current_build(db: sqlite3.Connection, board: str) -> Build:
    parts = coming_hardware(db, read_history(db, board))
    return Build(parts.rf_ohm, parts.vref_uv / 1e6, parts.sensor_type, parts.dark_v, parts.ceiling_v)


def needs_build(db: sqlite3.Connection, board: str) -> bool:
    """Whether nobody has yet said what it was built with."""
    is_waiting = {RF, VREF} & boards.requested_settings(db, board).keys()
    return not (read_history(db, board).is_build_recorded or is_waiting)


def suggested_build(db: sqlite3.Connection, board: str) -> Build:
    """The kit for a new board. For one in use it is what it has, so that a hasty yes changes no result."""
    records = sum(run.records for run in board_runs(db, board))
    is_new = (
        needs_build(db, board) and records <= _MAX_NEW_RECORDS and not read_history(db, board).calibrations
    )
    return KIT if is_new else current_build(db, board)


def is_kit(build: Build) -> bool:
    """Whatever levels have been measured on it."""
    return describe_build(build) == describe_build(KIT)


def has_bias(build: Build) -> bool:
    return build.dark_v > (BIASED_DARK_V + UNBIASED_DARK_V) / 2


def describe_build(build: Build) -> str:
    bias = "the bias resistors" if has_bias(build) else "no bias"
    return f"{_PHOTODIODES[build.sensor_type]}, Rf {build.rf_ohm} Ω, {bias}, VREF {build.vref_v:g} V"


def save_build(
    db: sqlite3.Connection, home: Path, port: str, board: str, build: Build, *, is_new_change: bool = False
) -> Outcome:
    """It holds from the first record, unless it has only just been soldered. The board is told at once."""
    outcome = _save_change(db, board, build) if is_new_change else _save_from_first_record(db, board, build)
    visit_board(db, home, port)
    return outcome


def _save_from_first_record(db: sqlite3.Connection, board: str, build: Build) -> Outcome:
    outcome = record_build(
        db,
        board,
        rf_ohm=build.rf_ohm,
        vref_v=build.vref_v,
        sensor_type=build.sensor_type,
        dark_v=_new_dark_v(db, board, build),
    )
    return replace(outcome, lines=[f"Saved, for earlier records too: it has {describe_build(build)}."])


def _save_change(db: sqlite3.Connection, board: str, build: Build) -> Outcome:
    lines = [f"From now on it has {describe_build(build)}. Earlier records keep what it had then."]
    if build.sensor_type != current_build(db, board).sensor_type:
        replace_part(db, board, "photodiode", sensor_type=build.sensor_type)
        lines.append("The new photodiode is noted among its calibrations, and can be withdrawn there.")
    dark_v = _new_dark_v(db, board, build)
    outcome = configure(db, board, rf_ohm=build.rf_ohm, vref_v=build.vref_v, dark_v=dark_v)
    is_scaled = read_history(db, board).latest.calibration is not None
    return replace(outcome, lines=lines, warnings=[_SCALED] if is_scaled else [])


def _new_dark_v(db: sqlite3.Connection, board: str, build: Build) -> float | None:
    return None if build.dark_v == current_build(db, board).dark_v else build.dark_v
