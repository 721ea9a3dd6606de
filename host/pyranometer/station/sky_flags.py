"""The sky's level and a board's history together: its setups, and a new Rf or VREF that the sky denies."""

from dataclasses import dataclass, replace
from math import log

import numpy as np
import pandas as pd

from pyranometer.archive.calibrations import RF, VREF
from pyranometer.means.days import Days
from pyranometer.quality.checks import level
from pyranometer.quality.flag import MAX_BIAS_PCT, Flag
from pyranometer.sensor.model import NOMINAL_PCT, HardwareStep, History, Interval
from pyranometer.solar.sky_level import CLOUD_EDGE_FACTOR, PERCENTILE, level_of
from pyranometer.station.station_data import StationData, board_name
from pyranometer.times import show_instant

# Guessed.
NEAR_DAYS = 3  # of a change, for a departure of the level to begin or end at it
MAX_MISMATCH = 0.25  # between the logarithms of the level and of the factor that a change would explain
_DAWN_S, _DUSK_S = 6 * 3600, 18 * 3600


def with_setups(data: StationData, days: Days) -> Days:
    """The days with a `setup` for each calibration and sensor of a board, as each has its own level."""
    setups, best_ratio = (
        days.table["setup"].to_numpy(dtype=object),
        days.table["best_ratio"].to_numpy(copy=True),
    )
    for board, history in data.histories.items():
        rows = np.flatnonzero(days.table["sensor"] == board_name(board))
        changes_s = [interval.since_s for interval in history.intervals]
        at_dawn, at_dusk = (
            np.searchsorted(changes_s, days.starts_s[rows] + each) for each in (_DAWN_S, _DUSK_S)
        )
        setups[rows] = [_setup(history, history.intervals[count - 1]) for count in at_dusk]
        best_ratio[rows[at_dawn != at_dusk]] = np.nan  # it may be from either side of the change
    return replace(days, table=days.table.assign(setup=setups, best_ratio=best_ratio))


def against_the_last_calibration(history: History, days: Days, flags: list[Flag]) -> list[str]:
    """The level's flags on the days that it converts; or, before they are sure enough, an early warning."""
    last = history.calibrations[-1].id if history.calibrations else None
    setups = [_setup(history, each) for each in history.intervals if each.name == last]
    own = days.table[days.table["setup"].isin(setups)]
    kinds = (*level.KINDS, "circuit")
    warnings = [flag.text for flag in flags if flag.kind in kinds and flag.by_day.index[0] in own.index]
    found = level_of(level.watched(own))
    if warnings or found is None or 100 * abs(found.level - 1) <= found.bound_pct:
        return warnings
    return [
        f"With this calibration, the brightest hours of {found.days} days read {found.level - 1:+.0%} "
        "against a clear sky's. Unless that was the weather, the constant is wrong: check it, or take it "
        "back with `pyranometer calibration withdraw`."
    ]


def given_the_history(flags: list[Flag], data: StationData, days: Days) -> list[Flag]:
    """The checks' flags with a wrong Rf or VREF named, less those that only say a board is uncalibrated."""
    nominal = {
        _setup(history, interval)
        for history in data.histories.values()
        for interval in history.intervals
        if interval.calibration is None
    }

    def is_expected(flag: Flag) -> bool:
        is_nominal = days.table.at[flag.by_day.index[0], "setup"] in nominal
        return flag.kind in level.KINDS and is_nominal and flag.by_day.median() < NOMINAL_PCT

    named = [_naming_the_circuit(flag, data, days) for flag in flags]
    return [flag for flag in named if not is_expected(flag)]


def _naming_the_circuit(flag: Flag, data: StationData, days: Days) -> Flag:
    """A flag of the level, reworded if it has the dates and the size of a wrong Rf or VREF."""
    if flag.kind not in level.KINDS:
        return flag
    flagged = days.table.loc[flag.by_day.index]
    ratios = flagged["best_ratio"].dropna() / CLOUD_EDGE_FACTOR
    for board, history in data.histories.items():
        for step in history.steps if board_name(board) == flagged["sensor"].iloc[0] else []:
            change = _Change.of(step)
            date = pd.Timestamp(step.at_s + data.station.solar_offset_s, unit="s").round("D")
            if change and (finding := _finding(change, date, ratios)):
                message = (
                    f"Board {board} was told that {change.name} went from {change.old} to {change.new} "
                    f"{change.unit} on {show_instant(step.at_s)}, but {finding}"
                )
                label = f"{change.name} not as set"
                return replace(flag, kind="circuit", label=label, message=message, max_bias_pct=MAX_BIAS_PCT)
    return flag


def _setup(history: History, interval: Interval) -> str:
    return f"{history.board} {interval.name} {interval.hardware.sensor_since_s}"


@dataclass(frozen=True)
class _Change:
    name: str
    option: str
    unit: str
    old: str
    new: str
    factor: float  # by which readings are wrong if the board is told the new value and has the old

    @classmethod
    def of(cls, step: HardwareStep) -> "_Change | None":
        before, after = step.before, step.after
        if step.kind == RF:
            return cls("Rf", "--rf", "Ω", f"{before.rf_ohm}", f"{after.rf_ohm}", before.rf_ohm / after.rf_ohm)
        if step.kind == VREF:
            old, new = f"{before.vref_uv / 1e6:g}", f"{after.vref_uv / 1e6:g}"
            return cls("VREF", "--vref", "V", old, new, after.vref_uv / before.vref_uv)
        return None


def _finding(change: _Change, date: pd.Timestamp, ratios: pd.Series) -> str:
    """What the flagged days show and the commands that may mend it, or "" if the change is no cause."""
    before, after = _level_beside(ratios[ratios.index < date], date), _level_beside(ratios[date:], date)
    command = f"pyranometer configure {change.option}"
    all_along = f"If it had the new value all along, run `{command} {change.new} --correct`."
    if _explains(change.factor, after, before):
        return (
            f"after that it reads {after:.2f} times a clear sky. "
            f"If it was never changed, run `{command} {change.old} --correct`. "
            f"If it was changed later, run `{command} {change.new} --since TIME`. {all_along}"
        )
    if _explains(1 / change.factor, before, after):
        since = (abs(ratios - before) < abs(ratios - 1)).idxmax()
        return (
            f"before that it reads {before:.2f} times a clear sky. If it was changed earlier, run "
            f"`{command} {change.new} --since {since:%Y-%m-%d}`, with the hour if you know it. {all_along}"
        )
    return ""


def _level_beside(ratios: pd.Series, date: pd.Timestamp) -> float:
    """The level of flagged days on one side of a change; 1 unless they reach up to it."""
    if not (abs(ratios.index - date) <= pd.Timedelta(days=NEAR_DAYS)).any():
        return 1.0
    return max(float(np.percentile(ratios, PERCENTILE)), level.MIN_RATIO)


def _explains(factor: float, this_side: float, other_side: float) -> bool:
    """Whether one side of a change is out by its factor, and the other is not out alike."""
    is_out_by_it = abs(log(this_side / factor)) < min(MAX_MISMATCH, abs(log(this_side)) / 2)
    return is_out_by_it and abs(log(this_side / other_side)) > abs(log(factor)) / 2
