"""A station's latest reading, and one of its days: the curve of each instrument, and the total."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from werkzeug.exceptions import BadRequest

from pyranometer.models.estimation import MJ_PER_KWH
from pyranometer.quality.limits import Quality
from pyranometer.report.figures import days as figures
from pyranometer.sensor.listing import current_history, poolable
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.completeness import DOUBTFUL
from pyranometer.solar.site import Measurements, Station
from pyranometer.station.station_data import StationData
from pyranometer.times import DAY_S, show_duration, show_instant, utc_datetime

NARROW_IN = 4.8  # a figure's lettering stays legible on a phone
WIDE_IN = 8.4  # and at its own size on a laptop

_MINUTES = 1440
_SAME_LOAN_S = 60 * DAY_S  # a CMP3 that is wired in longer than this after a calibration may be another


@dataclass(frozen=True)
class Latest:
    ghi_w_m2: float
    age: str
    time: str
    day: date
    end_s: float
    reference: str  # the wired CMP3's reading with its unit, or nothing


@dataclass(frozen=True)
class Day:
    shown: date
    is_empty: bool
    total: str
    curve: Figure
    reference_signal: Figure | None  # of a CMP3 that cannot be drawn in W/m² yet
    reference_note: str

    @property
    def before(self) -> date:
        return self.shown - timedelta(1)

    @property
    def after(self) -> date:
        return self.shown + timedelta(1)


def parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
        if 1900 <= day.year <= 2200:
            return day
    except ValueError:
        pass
    raise BadRequest("That is not a date. Write it as 2026-03-01.")


def solar_date(station: Station, unix_s: float) -> date:
    return utc_datetime(unix_s + station.solar_offset_s).date()


def latest_reading(data: StationData, now_s: float) -> Latest | None:
    """The last record, as `status` gives it. A spare board on a desk yields to one that sees the sky."""
    last_s = round(max((end_s for _, end_s in data.spans_s()), default=0))
    records = data.records(last_s - 3600, last_s + 60)
    if records is None or records.empty:
        return None
    is_last_minute = records["end_s"] > records["end_s"].iloc[-1] - 60
    outdoors = records[is_last_minute & (records["quality"] != Quality.INDOORS)]
    last = (outdoors if len(outdoors) else records).iloc[-1]
    reference = ""
    if math.isfinite(reference_v := last.get("reference_v", math.nan)):
        reference = f"{1000 * reference_v:z.2f} mV"
        if sensitivity_uv := _sensitivity_uv(data, last["board"], last["end_s"]):
            reference = f"{max(1e6 * reference_v / sensitivity_uv, 0):.0f} W/m² ({reference})"
    return Latest(
        round(max(last["ghi_w_m2"], 0), 1),
        show_duration(max(now_s - last["end_s"], 0)),
        show_instant(last["end_s"]),
        solar_date(data.station, last["end_s"] - 1),
        last["end_s"],
        reference,
    )


def day_view(
    data: StationData, measured: Measurements | None, day: date, is_today: bool, width_in: float
) -> Day:
    station = data.station
    start_s = (day - date(1970, 1, 1)).days * DAY_S - station.solar_offset_s
    sensor_w_m2 = data.minutes_w_m2(start_s, _MINUTES)
    clear_w_m2 = ClearSky.at(station).w_m2(start_s + 30 + 60 * np.arange(_MINUTES))
    reference_v, sensitivity_uv = _reference(data, start_s)
    reference_w_m2, signal, note = None, None, ""
    if reference_v is not None and sensitivity_uv:
        reference_w_m2 = 1e6 * reference_v / sensitivity_uv
        note = f"The CMP3 is drawn at {sensitivity_uv:g} µV per W/m², as given for the nearest calibration."
    elif reference_v is not None:
        signal = figures.reference_signal(reference_v, width_in)
        command = "`pyranometer calibrate --board BOARD --sensitivity S --apply`"
        note = f"The CMP3 is drawn in W/m² once {command} has given its sensitivity."
    return Day(
        day,
        bool(np.isnan(sensor_w_m2).all()),
        _total(measured, day, np.where(clear_w_m2 > 0, sensor_w_m2, 0), is_today),
        figures.one_day(sensor_w_m2, clear_w_m2, width_in, reference_w_m2),
        signal,
        note,
    )


def _total(measured: Measurements | None, day: date, daylight_w_m2: np.ndarray, is_today: bool) -> str:
    """A valid day's is that of `pyranometer daily`. Any other's is of its recorded minutes, and says so."""
    recorded = _energy(60 * np.nansum(daylight_w_m2.clip(min=0)) / 1e6)
    text = f"Total so far: {recorded}." if is_today else f"Total of the recorded minutes: {recorded}."
    if measured is None or pd.Timestamp(day) not in measured.days.index:
        return text
    row = measured.days.loc[pd.Timestamp(day)]
    if row["valid"]:
        text = f"Total: {_energy(row['ghi_mj_m2'])}."
    elif not is_today:
        text += f" The day is not valid: {row['reason']}."
    return f"{text} Its month is doubtful." if row["month_grade"] == DOUBTFUL else text


def _energy(mj_m2: float) -> str:
    decimals = 1 if mj_m2 >= 10 else 2
    return f"{mj_m2 / MJ_PER_KWH:.2f} kWh/m², or {mj_m2:.{decimals}f} MJ/m²"


def _reference(data: StationData, start_s: int) -> tuple[np.ndarray | None, float | None]:
    """A wired CMP3's volts in each minute of the day, and its sensitivity in µV per W/m² if that is known."""
    records = data.records(start_s, start_s + DAY_S)
    if records is None or "reference_v" not in records or records["reference_v"].isna().all():
        return None, None
    wired = records[records["reference_v"].notna()]
    board = wired["board"].iloc[-1]
    wired = wired[wired["board"] == board]
    reference_v = np.full(_MINUTES, np.nan)
    minutes = ((wired["end_s"].to_numpy() - 30 - start_s) // 60).astype(int)
    reference_v[minutes.clip(0, _MINUTES - 1)] = wired["reference_v"]
    return reference_v, _sensitivity_uv(data, board, start_s)


def _sensitivity_uv(data: StationData, board: str, unix_s: float) -> float | None:
    """As it was given for the calibration against a wired CMP3 that is nearest in time."""
    found = []
    for calibration in poolable(current_history(data.db, board)):
        for period in calibration.periods:
            gap_s = max(period.start.timestamp() - unix_s, unix_s - period.end.timestamp())
            if period.ads1115_sensitivity_uv and gap_s < _SAME_LOAN_S:
                found.append((gap_s, period.ads1115_sensitivity_uv))
    return min(found)[1] if found else None
