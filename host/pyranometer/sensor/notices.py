"""A calibration or hardware change as a line of named values, which a board carries between computers."""

from dataclasses import MISSING, fields, replace
from typing import Any

from pyranometer.archive.calibrations import (
    CEILING,
    DARK,
    ELSEWHERE,
    NOTICE,
    RF,
    SENSOR,
    SETTINGS,
    VREF,
    CalibrationRecord,
    HardwareChange,
    MeasuredPeriod,
    Record,
)
from pyranometer.sensor.model import METHODS, NOMINAL_A_PER_W_M2

NO_NEWS = "none"  # says only that the next revision is from a computer that writes notices

_MAX_NUMBER = 1 << 33  # as for the plain settings

# Each name's field and type. The names are short, as a notice has 290 characters.
_NAMES: dict[str, tuple[str, type]] = {
    "id": ("id", str),
    "method": ("method", str),
    "k": ("constant_w_m2_per_v", float),
    "v0": ("dark_v", float),
    "u": ("uncertainty_pct", float),
    "rf": ("rf_ohm", int),
    "vref": ("vref_uv", int),
    "made": ("made_s", int),
    "sensor": ("sensor_s", int),
    "circuit": ("circuit_s", int),
    "kind": ("kind", str),
    "how": ("how", str),
    "value": ("value", int),
    "log": ("log_name", str),
    "revision": ("revision", int),
    "seen_log": ("seen_log_name", str),
    "seen": ("seen_revision", int),
    "part": ("part", str),
    "type": ("sensor_type", str),
    "since": ("since_s", int),
    "applied": ("applied_s", int),
    "edited": ("edited_s", int),
}


def encode(record: Record) -> str:
    """Values that are as their field's default are left out."""
    defaults = {field.name: field.default for field in fields(record)}
    words = {}
    for name, (field, kind) in _NAMES.items():
        if field in defaults and (value := getattr(record, field)) != defaults.get(field, MISSING):
            words[name] = f"{value:.9g}" if kind is float else str(value).replace(" ", "+")
    if isinstance(record, CalibrationRecord) and record.periods:
        first_and_last = dict.fromkeys([record.periods[0], record.periods[-1]])
        words["periods"] = ",".join(f"{each.start_s}:{each.end_s}" for each in first_and_last)
        words.pop("made", None)  # the end of the last period
    if record.withdrawn:
        words["withdrawn"] = "1"
    if record.source == SETTINGS:
        words["plain"] = "1"
    return " ".join(f"{name}={value}" for name, value in words.items())


def decode(notice: str) -> Record | None:
    """None if it holds no record that this release understands. Names that it does not know are ignored."""
    try:
        words = dict(word.split("=", 1) for word in notice.split())
        values: dict[str, Any] = {
            field: kind(words[name].replace("+", " ") if kind is str else words[name])
            for name, (field, kind) in _NAMES.items()
            if name in words
        }
        if "periods" in words:
            pairs = [each.split(":") for each in words["periods"].split(",")]
            values["periods"] = tuple(MeasuredPeriod(int(start), int(end)) for start, end in pairs)
            values["made_s"] = values["periods"][-1].end_s
        record: Record = HardwareChange(**values) if "kind" in values else CalibrationRecord(**values)
    except (TypeError, ValueError):
        return None
    numbers = [each for each in values.values() if isinstance(each, int | float)]
    numbers += [time_s for each in values.get("periods", ()) for time_s in each[:2]]
    if not all(abs(each) < _MAX_NUMBER for each in numbers):
        return None
    source = SETTINGS if "plain" in words else NOTICE
    record = replace(record, source=source, withdrawn=ELSEWHERE if "withdrawn" in words else "")
    return record if _is_usable(record) else None


def _is_usable(record: Record) -> bool:
    if record.sensor_type not in (None, *NOMINAL_A_PER_W_M2):
        return False
    if isinstance(record, HardwareChange):
        return record.value > 0 if record.kind in (RF, VREF) else record.kind in (DARK, CEILING, SENSOR)
    numbers = (record.constant_w_m2_per_v, record.rf_ohm, record.vref_uv)
    return record.method in METHODS and min(numbers) > 0
