"""Judging days and months: which are complete, how uncertain each month is, and its grade."""

from collections import defaultdict
from collections.abc import Sequence
from math import hypot
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.quality.checks.records import MIN_LEFT_OUT_MIN
from pyranometer.quality.flag import Flag, Part
from pyranometer.solar.completeness import DOUBTFUL, FILLED, MEASURED, MISSING, why_provisional
from pyranometer.solar.daylight import MJ_M2_PER_W_M2

PARTS = list(get_args(Part))

# All guessed.
MIN_COVERAGE = 1 / 3  # of a month's daylight, for any estimate of it
MIN_INFORMED = 0.5  # of its days, likewise
MAX_UNCERTAINTY_PCT = 25
_POLAR_NIGHT_W_M2 = 1  # under which a per cent means nothing

_Columns = dict[str, NDArray]


def judge_days(days: pd.DataFrame, min_coverage: float) -> pd.DataFrame:
    """The public figures of each day, which has them only if enough of its daylight was measured."""
    valid = (days["coverage"] >= min_coverage - 1e-9) & (days["coverage"] > 0)
    ghi_w_m2 = days["ghi_w_m2"].where(valid)
    reasons = np.select(
        [valid, days["indoors_min"] >= MIN_LEFT_OUT_MIN],
        ["", "indoors"],
        f"under {min_coverage:.0%} of daylight measured",
    )
    return pd.DataFrame(
        {
            "ghi_w_m2": ghi_w_m2,
            "ghi_mj_m2": ghi_w_m2 * MJ_M2_PER_W_M2,
            "coverage": days["coverage"],
            "sunshine_h": days["sunshine_h"].where(valid),
            "valid": valid,
            "reason": reasons,
        }
    )


def grade_months(days: pd.DataFrame, is_valid: pd.Series, flags: Sequence[Flag]) -> pd.DataFrame:
    """The rows of `Measurements.months`, the `PARTS` of their uncertainty, and `is_trusted`.

    That can be false for a missing month too. `days` is `Days.table`, and `flags` have been laid on it.
    """
    columns = {name: days[name].to_numpy() for name in days} | {"valid": is_valid.to_numpy()}
    places = np.flatnonzero(days.index.day == 1)
    flagged: dict[int, list[tuple[Flag, NDArray]]] = defaultdict(list)
    for flag in flags:
        biases_pct = flag.by_day.reindex(days.index).to_numpy(dtype=float)
        for at in places[np.logical_or.reduceat(~np.isnan(biases_pct), places)]:
            flagged[at].append((flag, biases_pct))
    rows = []
    for at, stop in zip(places, [*places[1:], len(days)], strict=True):
        month = {name: values[at:stop] for name, values in columns.items()}
        rows.append(_graded(month, [(flag, biases_pct[at:stop]) for flag, biases_pct in flagged[int(at)]]))
    return pd.DataFrame(rows, index=days.index[places])


def _graded(month: _Columns, flagged: list[tuple[Flag, NDArray]]) -> dict[str, object]:
    """Beside each flag is its bias on each day of the month, which is NaN on those that it does not touch."""
    valid, coverage = month["valid"], month["coverage"].mean()
    incomplete = why_provisional(np.flatnonzero(valid) + 1, len(valid))
    ghi_w_m2 = month["ghi_w_m2"].mean()
    # What was wrong on the days that were seen has gone into the filled ones too.
    days_seen = max(month["is_informed"].sum(), 1)
    biases_pct = [(flag, np.nansum(by_day_pct) / days_seen) for flag, by_day_pct in flagged]
    widening = [(flag, bias_pct) for flag, bias_pct in biases_pct if not flag.is_doubtful]
    parts_pct = _parts_pct(month, widening)
    uncertainty_pct = hypot(*parts_pct.values())

    causes = [flag.label for flag, bias_pct in biases_pct if bias_pct > flag.max_bias_pct]
    is_too_uncertain = uncertainty_pct > MAX_UNCERTAINTY_PCT and ghi_w_m2 > _POLAR_NIGHT_W_M2
    is_seen = (
        coverage + month["guessed"].mean() >= MIN_COVERAGE and month["is_informed"].mean() >= MIN_INFORMED
    )

    if incomplete and not is_seen:
        grade, reason = MISSING, f"provisional: {incomplete}"
        ghi_w_m2 = month["ghi_w_m2"][valid].mean() if valid.any() else np.nan
        uncertainty_pct, parts_pct = np.nan, dict.fromkeys(PARTS, np.nan)
    elif causes or is_too_uncertain:
        # Where no flag is enough alone, those that make up much of the uncertainty are named.
        labels = causes or [flag.label for flag, bias_pct in widening if bias_pct > uncertainty_pct / 3]
        grade, reason = DOUBTFUL, f"doubtful: {', '.join(dict.fromkeys(labels)) or 'too uncertain'}"
    elif incomplete:
        grade, reason = FILLED, f"provisional: {incomplete}"
    else:
        grade, reason = MEASURED, ""
    return {
        "ghi_w_m2": ghi_w_m2,
        "ghi_mj_m2": ghi_w_m2 * MJ_M2_PER_W_M2,
        "days": int(valid.sum()),
        "coverage": coverage,
        "valid": grade == MEASURED,
        "reason": reason,
        "grade": grade,
        "uncertainty_pct": round(uncertainty_pct, 2),
        "notes": _notes(flagged, month["has_records"].sum()),
        "is_trusted": grade != DOUBTFUL and not causes,
        **{part: round(part_pct, 2) for part, part_pct in parts_pct.items()},
    }


def _parts_pct(month: _Columns, biases_pct: list[tuple[Flag, float]]) -> dict[str, float]:
    parts_pct = {
        "calibration": month["calibration_pct"][0],
        "season": month["season_pct"][0],
        "sensor": month["dark_pct"][0],
        "gaps": month["gaps_pct"][0],
        "dating": 0.0,
    }
    # Flags with one label are one fault on different days, so their biases add up.
    by_fault: dict[tuple[str, str], float] = defaultdict(float)
    for flag, bias_pct in biases_pct:
        by_fault[flag.part, flag.label] += bias_pct
    for (part, _), bias_pct in by_fault.items():
        parts_pct[part] = hypot(parts_pct[part], bias_pct)
    return parts_pct


def _notes(flagged: list[tuple[Flag, NDArray]], days_recorded: int) -> str:
    return "; ".join(
        label if count >= days_recorded else f"{label} on {count} day{'s' * (count > 1)}"
        for label, count in _days_by_label(flagged).items()
    )


def _days_by_label(flagged: list[tuple[Flag, NDArray]]) -> dict[str, int]:
    touched: dict[str, NDArray] = {}
    for flag, by_day_pct in flagged:
        touched[flag.label] = touched.get(flag.label, False) | ~np.isnan(by_day_pct)
    return {label: int(is_touched.sum()) for label, is_touched in touched.items()}
