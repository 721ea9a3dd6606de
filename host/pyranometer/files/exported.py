"""What a file of records that `export` wrote says of how far its months can be trusted."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from pyranometer.solar.completeness import DOUBTFUL

# Up to 1.1.0 an export named each record's calibration, but gave no uncertainty. These stand in for it.
_CALIBRATED_BOARD_PCT = 11.0  # the median that 1.1.0 stated for a calibrated board's month
_UNCALIBRATED_BOARD_PCT = 50.0
_MODELLED_PCT = 15.0

_COLUMNS = ["calibration", "month_grade", "month_notes", "uncertainty_pct"]
_NOMINAL = "nominal"
_MODELLED_NOTE = "modelled, not measured"
_MAX_UNCALIBRATED_SHARE = 0.2  # of a month's records: they may then bias it by a tenth
_NOTES_MARGIN_S = 3 * 3600


class MonthGrade(NamedTuple):
    month: str  # a solar month, as 2026-03
    is_doubtful: bool
    uncertainty_pct: float | None  # None if the file says nothing of it
    notes: str


def grades_in(exported: pd.DataFrame, solar_offset_s: int) -> list[MonthGrade]:
    """`exported` is a `Series`'s, and the offset that of the station which takes it in."""
    rows = exported.reindex(columns=_COLUMNS, fill_value="")
    noted = rows["month_notes"][rows["month_notes"] != ""]
    # A month's notes stand on its first row, which is just after midnight at the station that exported it.
    notes = dict(zip(_months(noted.index, solar_offset_s + _NOTES_MARGIN_S), noted, strict=True))
    months = rows.groupby(_months(rows.index, solar_offset_s - 1))
    return [_grade(f"{month}", own, notes.get(month, "")) for month, own in months]


def is_modelled(grades: Sequence[MonthGrade]) -> bool:
    """Whether it is all a provider's model, and none of it a measurement."""
    noted = [grade.notes.split("; ") for grade in grades if grade.uncertainty_pct is not None]
    return bool(noted) and all(_MODELLED_NOTE in notes for notes in noted)


def _months(times: pd.DatetimeIndex, offset_s: int) -> pd.PeriodIndex:
    return (times.tz_convert(None) + pd.Timedelta(seconds=offset_s)).to_period("M")


def _grade(month: str, rows: pd.DataFrame, notes: str) -> MonthGrade:
    is_uncalibrated = rows["calibration"] == _NOMINAL
    is_doubtful = (rows["month_grade"] == DOUBTFUL).mean() > 0.5
    if is_uncalibrated.mean() > _MAX_UNCALIBRATED_SHARE:
        is_doubtful, notes = True, notes or "uncalibrated"
    stated_pct = pd.to_numeric(rows["uncertainty_pct"], errors="coerce").where(
        lambda pct: pct.between(0, 1000)
    )
    uncertainty_pct: float | None
    if stated_pct.notna().any():
        uncertainty_pct = round(float(stated_pct.mean()), 2)
    elif (rows["calibration"] != "").any():
        share = is_uncalibrated.mean()
        uncertainty_pct = round(share * _UNCALIBRATED_BOARD_PCT + (1 - share) * _CALIBRATED_BOARD_PCT, 2)
        notes = "; ".join(filter(None, [notes, "uncertainty assumed"]))
    else:
        uncertainty_pct = _MODELLED_PCT if _MODELLED_NOTE in notes else None
    return MonthGrade(month, bool(is_doubtful), uncertainty_pct, notes)
