"""The content of a calibration file.

In version 1 the terms hold all year. In version 2 each period's own result holds near its season. Version 3
is not in volts, or not against a pyranometer. A file gets the lowest version that has its meaning, so that an
older release reads all that it can and refuses the rest.
"""

import math
import re
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from pyranometer_calibration.errors import CalibrationError
from pyranometer_calibration.period import Period
from pyranometer_calibration.settings import METHODS, SENSOR_TYPES, VOLTS
from pyranometer_calibration.terms import VARIABLES, Term
from pyranometer_calibration.uncertainty import COVERAGE, BudgetLine

_FORMAT = "pyranometer-calibration"
_ALL_YEAR, _BY_SEASON, _ANY_METHOD = 1, 2, 3
_MALFORMED = (AttributeError, KeyError, OverflowError, TypeError, ValueError)


def from_fields(fields: dict[str, Any]) -> dict[str, Any]:
    """`fields` is `dataclasses.asdict` of a calibration."""
    rest = dict(fields)
    if (rest["method"], rest["signal_unit"]) == ("reference", VOLTS):
        version = _BY_SEASON if rest.pop("follows_seasons") else _ALL_YEAR
    else:
        version = _ANY_METHOD
    rest["periods"] = [
        each | {"start": each["start"].isoformat(), "end": each["end"].isoformat()}
        for each in rest["periods"]
    ]
    rest["details"] = rest.pop("details")  # last, as it is long
    return {"format": _FORMAT, "version": version} | rest


def to_fields(document: Any) -> dict[str, Any]:
    """The arguments of the calibration that a document holds."""
    try:
        if document["format"] != _FORMAT:
            raise ValueError("another format")
        if document["version"] <= _ANY_METHOD:
            return _fields(document)
    except _MALFORMED as error:
        raise CalibrationError(
            "It is not a whole calibration file. Make one with `pyranometer calibrate --save FILE`."
        ) from error
    raise CalibrationError(
        f"It has version {document['version']}, from a newer pyranometer. Install that release to use it."
    )


def _fields(document: Any) -> dict[str, Any]:
    fields = {
        "constant": _positive(document["constant"]),
        "dark_v": _finite(document["dark_v"]),
        "uncertainty_pct": _finite(document["uncertainty_pct"]),
        "gain": _finite(document["gain"]),
        "terms": _terms(document["terms"]),
        "details": dict(document.get("details", {})),
    }
    follows_seasons = document["version"] == _BY_SEASON
    if document["version"] == _ANY_METHOD:
        follows_seasons = bool(document["follows_seasons"])
        fields |= _method_and_unit(document)
    elif "periods" not in document and not follows_seasons:
        return fields | _from_first_release(fields)
    periods = tuple(_period(each) for each in document["periods"])
    if document["sensor_type"] not in SENSOR_TYPES:
        raise ValueError("an unknown sensor type")
    if (periods or follows_seasons) and not math.isclose(sum(each.weight for each in periods), 1):
        raise ValueError("a period is missing")
    for key in ("latitude_deg", "rf_ohm", "vref_v"):
        fields[key] = _finite_or_none(document[key])
    return fields | {
        "sensor_type": document["sensor_type"],
        "board": None if document["board"] is None else str(document["board"]),
        "periods": periods,
        "follows_seasons": follows_seasons,
    }


def _method_and_unit(document: Any) -> dict[str, Any]:
    method, unit, provider = document["method"], document["signal_unit"], document["modelled_by"]
    if method not in METHODS or not isinstance(unit, str) or not unit:
        raise ValueError("an unknown method or unit")
    return {"method": method, "signal_unit": unit, "modelled_by": None if provider is None else str(provider)}


def _from_first_release(fields: dict[str, Any]) -> dict[str, Any]:
    """Such a file tells its period, board and site only in its details, and need not have any."""
    details, found = fields["details"], dict[str, Any]()
    instruments = details.get("instruments")
    if isinstance(instruments, dict):
        if board := re.fullmatch(r"board (\w+)", str(instruments.get("Sensor"))):
            found["board"] = board[1]
        if site := re.search(r"(-?\d+(?:\.\d+)?)°, \S+°$", str(instruments.get("Site"))):
            found["latitude_deg"] = float(site[1])
    whole = BudgetLine("All sources", "as stated, at 95 %", fields["uncertainty_pct"] / COVERAGE)
    own = {key: fields[key] for key in ("constant", "dark_v", "gain")}
    own |= {"terms": [asdict(term) for term in fields["terms"]], "weight": 1}
    try:
        return found | {"periods": (_period({"days": 0, "budget": [asdict(whole)]} | details | own),)}
    except _MALFORMED:
        return found


def _period(item: Any) -> Period:
    start, end = _instant(item["start"]), _instant(item["end"])
    if end < start:
        raise ValueError("a period ends before it starts")
    budget = tuple(
        BudgetLine(str(line["source"]), str(line["basis"]), _finite(line["standard_pct"]))
        for line in item["budget"]
    )
    return Period(
        start,
        end,
        days=int(item["days"]),
        constant=_positive(item["constant"]),
        dark_v=_finite(item["dark_v"]),
        budget=budget,
        gain=_finite(item["gain"]),
        terms=_terms(item["terms"]),
        weight=_finite(item["weight"]),
        ads1115_sensitivity_uv=_finite_or_none(item.get("ads1115_sensitivity_uv")),
    )


def _terms(items: Any) -> tuple[Term, ...]:
    terms = []
    for item in items:
        if item["variable"] not in VARIABLES:
            raise ValueError("an unknown variable")
        numbers = (_finite(item[key]) for key in ("low", "high", "centre", "linear", "quadratic"))
        terms.append(Term(item["variable"], *numbers))
    return tuple(terms)


def _instant(text: str) -> datetime:
    instant = datetime.fromisoformat(text)
    return instant.astimezone(UTC) if instant.tzinfo else instant.replace(tzinfo=UTC)


def _finite(value: Any) -> float:
    if not math.isfinite(number := float(value)):
        raise ValueError("not a number")
    return number


def _finite_or_none(value: Any) -> float | None:
    return None if value is None else _finite(value)


def _positive(value: Any) -> float:
    if (number := _finite(value)) <= 0:
        raise ValueError("not positive")
    return number
