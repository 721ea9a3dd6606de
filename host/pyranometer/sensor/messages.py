"""A calibration history in words. Loads neither numpy nor pandas."""

from collections.abc import Collection
from math import isfinite

from pyranometer.archive.calibrations import OWN, SENSOR, SETTINGS, CalibrationRecord
from pyranometer.rounding import plus_minus_pct
from pyranometer.sensor.model import METHODS, Hardware, History, Interval, ResolvedCalibration, State
from pyranometer.times import show_instant, utc_datetime


def show_period(since_s: float, until_s: float) -> str:
    start = show_instant(since_s) if since_s > 0 else "the first record"
    return f"from {start} " + (f"to {show_instant(until_s)}" if isfinite(until_s) else "on")


def show_state(calibration: ResolvedCalibration) -> str:
    return f"{calibration.state} {calibration.other}".strip()


def show_circuit(hardware: Hardware) -> str:
    return f"Rf {hardware.rf_ohm} Ω, VREF {hardware.vref_uv / 1e6:g} V"


def show_scaling(interval: Interval) -> str:
    """How an interval's circuit differs from its calibration's, or nothing."""
    old, new = interval.calibration or interval.hardware, interval.hardware
    parts = []
    if old.rf_ohm != new.rf_ohm:
        parts.append(
            f"from Rf {old.rf_ohm} Ω to {new.rf_ohm} Ω (k = {interval.constant_w_m2_per_v:.6g} W/m² per V)"
        )
    if old.vref_uv != new.vref_uv:
        parts.append(f"from VREF {old.vref_uv / 1e6:g} V to {new.vref_uv / 1e6:g} V")
    return f"scaled {' and '.join(parts)}" if parts else ""


def describe(record: CalibrationRecord) -> str:
    constant = f"{record.constant_w_m2_per_v:.6g} W/m² per V, uncertainty not stated"
    if record.uncertainty_pct:
        constant = (
            plus_minus_pct(record.constant_w_m2_per_v, record.uncertainty_pct, "W/m² per V") + " (95 %)"
        )
    made = f", made {utc_datetime(record.made_s):%Y-%m-%d}" if record.made_s else ""
    return f"calibration {record.id}: {constant}{made}"


def show_method(record: CalibrationRecord) -> str:
    """Words to follow "calibrated"."""
    return "by a constant that the board held" if record.source == SETTINGS else METHODS[record.method].words


def descriptions(history: History, ids: Collection[str]) -> list[str]:
    """How the sensor was calibrated, for each of these calibrations, in the order in which they take over."""
    used = {
        each.name: each.calibration.record
        for each in history.intervals
        if each.calibration and each.name in ids
    }
    return [
        f"Board {history.board}, {describe(record)}. The sensor was calibrated {show_method(record)}."
        for record in used.values()
    ]


def interval_lines(history: History) -> list[str]:
    """Which calibration governs which period."""
    replacements = {each.since_s: each for each in history.changes if each.kind == SENSOR and each.since_s}
    lines = [f"Board {history.board}'s records are now converted as follows."]
    for interval in history.intervals:
        if change := replacements.get(interval.since_s):  # type: ignore[call-overload]
            note = f"note {change.number}" if change.number else f"{change.id}, noted on another computer"
            lines.append(
                f"  At {show_instant(change.since_s)} the {change.part or 'sensor'} was replaced ({note})."
            )
        hardware = interval.hardware
        circuit = f"for {show_circuit(hardware)}"
        how = f"uncalibrated, the nominal constant of a {hardware.sensor_type} sensor {circuit}"
        if interval.calibration:
            record = interval.calibration.record
            origin = show_method(record) + ("" if record.source == OWN else ", learnt from the board")
            how = f"{describe(record)}, {origin}, {show_scaling(interval) or circuit}"
        lines.append(f"  F{show_period(interval.since_s, interval.until_s)[1:]}: {how}.")
    return lines


def state_changes(before: History, after: History) -> list[str]:
    """What has become of the calibrations that were there before."""
    lines = []
    for old in before.calibrations:
        new = after.find(old.id)
        if new is None or new.state == old.state:
            continue
        if new.state == State.GOVERNS:
            lines.append(f"Calibration {new.id} holds again.")
        elif new.state in (State.UNUSED, State.TWO_SENSORS):
            lines.append(f"Calibration {new.id} {new.state}.")
        else:
            verb = "was" if new.state == State.WITHDRAWN_ELSEWHERE else "is"
            lines.append(f"Calibration {new.id} {verb} {show_state(new)}.")
    return lines
