"""Is the sensor all right? Findings in words, from the daily summaries of its last 366 days with data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

_NOON_OFFSET_MIN = 20
_FALL = 0.08
_MESSAGES = {
    "dead": "The signal is dead in daylight {when}. Check the wiring, the amplifier's supply and that "
    "nothing covers the sensor. Those hours are left out.",
    "stuck": "The signal is stuck at one value for hours {when}. Check the amplifier and the pin that the "
    "board reads. Those hours are left out.",
    "saturated": "The signal is saturating {when}. Fit a smaller Rf, and calibrate again. "
    "Those minutes are left out.",
    "impossible": "Readings are outside the physically possible limits {when}. Check the calibration, the "
    "dark offset and the station's coordinates. They are left out.",
    "night-light": "There is light at night {when}. Look for a lamp; otherwise the dark offset is too low, "
    "and days read high by as much.",
    "dark-offset": "Nights read below zero {when}, so days read low by as much. Calibrate again, or type "
    "the constant in again with `pyranometer calibration set`.",
    "clock": "The sun in the data is about {offset} {when}. The clock, the time zone or the station's "
    "longitude is wrong.",
}


@dataclass(frozen=True)
class Finding:
    kind: str
    message: str


def examine(days: pd.DataFrame, is_photodiode: bool) -> list[Finding]:
    """`days` holds the rows of `summarise_days`, indexed by date. A thermopile may read low at night."""
    if days.empty:
        return []
    days = days.tail(366)
    # One dark morning moves a day's middle by half an hour, so fewer days must show more.
    week = days["noon_offset_min"].dropna().rolling(9, center=True, min_periods=2)
    offsets_min = week.median().reindex(days.index)
    astray = offsets_min.abs() > (_NOON_OFFSET_MIN * np.sqrt(9 / week.count())).reindex(days.index)
    late_min = offsets_min[astray].median()
    affected = {
        "dead": days["dead_min"] > 0,
        "stuck": days["stuck_min"] > 0,
        "saturated": days["saturated_min"] >= 10,
        "impossible": days["impossible_min"] >= 60,
        "night-light": (days["night_light_min"] >= 60) & ~astray,
        "dark-offset": (days["night_w_m2"] < -3) & is_photodiode,
        "clock": astray,
    }
    offset = f"{abs(late_min):.0f} min {'late' if late_min > 0 else 'early'}"
    findings = [
        Finding(kind, _MESSAGES[kind].format(when=_when(days.index[mask]), offset=offset))
        for kind, mask in affected.items()
        if mask.any()
    ]
    return findings + _decline(days["clear_index"][~astray].dropna())


def _when(dates: pd.DatetimeIndex) -> str:
    if len(dates) == 1:
        return f"on {dates[0]:%Y-%m-%d}"
    return f"on {len(dates)} days from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"


def _decline(clear_index: pd.Series) -> list[Finding]:
    # Dirt and drift do not mend themselves: a day far below later ones was under thin cloud.
    later_best = clear_index[::-1].rolling(5, min_periods=1).max()[::-1]
    clear_index = clear_index[clear_index > 0.85 * later_best]
    for window_days in (90, 60, 31):
        recent = clear_index[clear_index.index > clear_index.index.max() - pd.Timedelta(days=window_days)]
        if (fall := _steady_fall(recent)) > max(_FALL, 0.25 / np.sqrt(len(recent) or 1)):
            message = (
                f"Clear-day output has fallen by about {fall:.0%} from {recent.index[0]:%Y-%m-%d} to "
                f"{recent.index[-1]:%Y-%m-%d}. Clean the diffuser and check that it is level. "
                "If neither that nor "
                "seasonal haze explains it, the sensor has drifted: calibrate again."
            )
            return [Finding("decline", message)]
    return []


def _steady_fall(index: pd.Series) -> float:
    """The relative fall along the Theil-Sen line, or 0 unless most pairs of days agree on it."""
    day = (index.index - index.index.min()).days.to_numpy()
    if len(index) < 3 or day[-1] < 12:
        return 0.0
    earlier, later = np.triu_indices(len(index), 1)
    far = day[later] - day[earlier] >= day[-1] / 3
    slopes = ((index.to_numpy()[later] - index.to_numpy()[earlier]) / (day[later] - day[earlier]))[far]
    slope = np.median(slopes)
    at_start = np.median(index.to_numpy() - slope * day)
    return float(-slope * day[-1] / at_start) if np.mean(slopes < 0) >= 0.8 else 0.0
