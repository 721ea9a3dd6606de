"""A station's days with dirt and drift made good. The records and the cache keep what was read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from pyranometer.means.days import Days
from pyranometer.means.ramps import MIN_DRIFT_PCT, Ramp, Spreading, spread_dirt, spread_drift
from pyranometer.means.sources import FILES
from pyranometer.quality.flag import Flag
from pyranometer.station.sky_flags import with_setups
from pyranometer.station.station_data import StationData, board_name
from pyranometer.station.summaries import Summaries, summaries_of
from pyranometer.times import DAY_S

MIN_DIRT_PCT = 0.5  # guessed: a smaller step is the measurement's own noise

_LIGHT_COLUMNS = ("ghi_w_m2", "ghi_min_w_m2", "ghi_max_w_m2")


@dataclass
class Corrections:
    days: Days
    ramps: list[Ramp] = field(default_factory=list)  # those that were applied
    flags: list[Flag] = field(default_factory=list)
    dirt: dict[int, Ramp] = field(default_factory=dict)  # by the cleaning's number, whether applied or not

    def add(self, ramp: Ramp, spreading: Spreading) -> None:
        self.days = spreading.days
        self.ramps += [ramp] * spreading.is_spread
        self.flags += [spreading.flag] * (len(spreading.flag.by_day) > 0)


# An export asks once for each month.
_FOUND: WeakKeyDictionary[StationData, Corrections | None] = WeakKeyDictionary()


def corrections_of(data: StationData, summaries: Summaries) -> Corrections:
    """Dirt comes first, as it was measured. The sky then judges drift on what is left."""
    found = Corrections(with_setups(data, summaries.days), dirt=_dirt(data, summaries))
    for ramp in found.dirt.values():
        found.add(ramp, spread_dirt(found.days, ramp))
    for ramp, names in _drifts(data):
        found.add(ramp, spread_drift(found.days, ramp, names))
    return found


def corrected(data: StationData, records: pd.DataFrame) -> pd.DataFrame:
    """Rows of `StationData.records`, raised as their days are."""
    if data not in _FOUND:
        summaries = summaries_of(data) if data.cleanings or _drifts(data) else None
        _FOUND[data] = corrections_of(data, summaries) if summaries else None
    if (found := _FOUND[data]) is None:
        return records
    ends_s = records["end_s"].to_numpy()
    sensors = np.full(len(records), FILES, dtype=object)
    for board in data.runs if "board" in records else []:
        sensors[records["board"] == board] = board_name(board)
    day = np.maximum(np.searchsorted(found.days.starts_s, ends_s) - 1, 0)
    is_main = sensors == found.days.table["sensor"].to_numpy()[day]
    factors = np.ones(len(records))
    for ramp in found.ramps:
        rows = np.flatnonzero(is_main & (ends_s > ramp.start_s) & (ends_s <= ramp.end_s))
        rows = rows[sensors[rows] == ramp.sensor]
        factors[rows] *= ramp.factors(ends_s[rows])
    return records.assign(**{name: records[name] * factors for name in _LIGHT_COLUMNS if name in records})


def _dirt(data: StationData, summaries: Summaries) -> dict[int, Ramp]:
    """Each wipe's step, back to when the sensor was last known to read right."""
    days, dirt = summaries.days, {}
    for previous, cleaning in pairwise([None, *data.cleanings]):
        step = summaries.wipes.get(cleaning.number) if cleaning else None
        if cleaning is None or step is None or step.step_pct is None or step.step_pct < MIN_DIRT_PCT:
            continue
        own_days_s = days.starts_s[(days.table["sensor"] == step.sensor) & days.table["has_records"]]
        clean_s = [own_days_s.min(initial=step.at_s - DAY_S), *_fresh_starts_s(data, step.sensor)]
        if previous:
            earlier = summaries.wipes.get(previous.number)
            clean_s.append(earlier.at_s if earlier else previous.at_s)
        start_s = max(each for each in clean_s if each < step.at_s)
        dirt[cleaning.number] = Ramp(step.sensor, float(start_s), step.at_s, step.step_pct)
    return dirt


def _fresh_starts_s(data: StationData, sensor: str) -> Iterator[float]:
    """A new diffuser is clean, and a constant found beside a reference takes in the dirt of its day."""
    for board, history in data.histories.items():
        for interval in history.intervals if board_name(board) == sensor else []:
            yield interval.hardware.sensor_since_s
            if interval.calibration and interval.method == "reference":
                yield interval.calibration.measured_s


def _drifts(data: StationData) -> list[tuple[Ramp, str]]:
    return [
        (
            Ramp(board_name(board), drift.start_s, drift.end_s, drift.pct),
            f"board {board}'s calibration {drift.earlier} to {drift.later}",
        )
        for board, history in data.histories.items()
        for drift in history.drifts
        if abs(drift.pct) >= MIN_DRIFT_PCT
    ]
