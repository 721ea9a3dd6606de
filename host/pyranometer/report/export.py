"""A station's records, days or months, as they are exported."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyranometer.quality.limits import Quality
from pyranometer.report import means_tables
from pyranometer.station.corrections import corrected
from pyranometer.station.measurements import NoDaylightError, measurements
from pyranometer.station.station_data import StationData
from pyranometer.times import DAY_S

_NUMBERS = ["ghi_w_m2", "ghi_min_w_m2", "ghi_max_w_m2", "signal_v", "temp_c"]
_TEXTS = ["time_source", "calibration", "board"]
_QUALITY_NAMES = np.array([level.name.lower() for level in Quality], dtype=object)
_FAR_S = 1 << 35


class _Verdict(NamedTuple):
    """What each record carries of its month, so that an import of the file is no surer than we were."""

    grade: str = ""
    notes: str = ""
    uncertainty_pct: float = np.nan  # without the part for gaps, which is no error of any record


def export_pieces(
    data: StationData, period: str, after_s: int | None = None, until_s: int | None = None
) -> Iterator[pd.DataFrame]:
    """Pieces of one table, so that years of minutes need not be in memory at once. There is always one.

    `period` is "minute", "day" or "month". The times are Unix seconds; without any, undated records follow.
    """
    is_whole = after_s is None and until_s is None
    after_s, until_s = -_FAR_S if after_s is None else after_s, _FAR_S if until_s is None else until_s
    if period != "minute":
        yield _means(data, period, after_s, until_s)
        return
    verdicts = _verdicts(data)
    yield _rows(pd.DataFrame({"end_s": np.array([]), "quality": np.array([], dtype=int)}), _Verdict())
    for month in data.months(after_s, until_s):
        records = data.records(max(month.start_s, after_s), min(month.end_s, until_s))
        if records is not None:
            yield _rows(corrected(data, records), verdicts.get(month.name, _Verdict()))
    if is_whole:
        yield from (_rows(records, _Verdict()) for records in data.undated_records())


def _means(data: StationData, period: str, after_s: int, until_s: int) -> pd.DataFrame:
    measured = measurements(data)
    if period == "day":
        frame, dates = means_tables.days(measured).frame, measured.days.index
        frame.insert(frame.columns.get_loc("month_grade"), "sunshine_source", "derived")
    else:
        frame, dates = means_tables.months(measured).frame, measured.months.index
    noons_s = dates.as_unit("s").asi8 + DAY_S // 2 - data.station.solar_offset_s
    return frame[(noons_s > after_s) & (noons_s <= until_s)]


def _verdicts(data: StationData) -> dict[str, _Verdict]:
    """By the month's name."""
    try:
        measured = measurements(data)
    except NoDaylightError:
        return {}
    records_pct = (measured.uncertainty_parts.drop(columns="gaps") ** 2).sum(axis=1, skipna=False) ** 0.5
    return {
        f"{first:%Y-%m}": _Verdict(month["grade"], month["notes"], records_pct[first])
        for first, month in measured.months.iterrows()
    }


def _rows(records: pd.DataFrame, verdict: _Verdict) -> pd.DataFrame:
    numbers = records.rename(columns={"die_c": "temp_c"}).reindex(columns=_NUMBERS).astype(float)
    from_board = numbers["signal_v"].notna()
    # A board resolves no more than this. Imported values go out as they came in.
    numbers.loc[from_board] = numbers[from_board].round(dict.fromkeys(_NUMBERS, 3) | {"signal_v": 7})
    numbers.insert(0, "time", pd.to_datetime(records["end_s"], unit="s", utc=True).dt.as_unit("s"))
    texts = records.reindex(columns=_TEXTS).astype(object).fillna("")
    rows = numbers.assign(quality=_QUALITY_NAMES[records["quality"].to_numpy()]).join(texts)
    reference_v = records.reindex(columns=["reference_v"])["reference_v"].astype(float).round(9)
    rows = rows.assign(reference_v=reference_v, month_grade=verdict.grade, month_notes="")
    rows.iloc[:1, -1] = verdict.notes  # on every row, they would triple the file
    own_pct = records.reindex(columns=["calibration_uncertainty_pct"])["calibration_uncertainty_pct"]
    uncertainty_pct = own_pct if np.isnan(verdict.uncertainty_pct) else verdict.uncertainty_pct
    return rows.assign(uncertainty_pct=np.round(uncertainty_pct, 2))
