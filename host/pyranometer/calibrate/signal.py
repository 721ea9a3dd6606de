"""A sensor's raw signal, from a board or from files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.calibrate.request import Span
from pyranometer.timestamps.dated_run import DatedRun
from pyranometer_calibration.settings import VOLTS, SensorType


@dataclass(frozen=True, kw_only=True)
class Signal:
    """From one sensor and one circuit. Each series is on sorted UTC ends."""

    name: str  # for the certificate
    values: pd.Series
    step_s: int
    unit: str = VOLTS
    temp_c: pd.Series | None = None
    understood: Sequence[str] = ()  # how its files were read
    warnings: Sequence[str] = ()

    # The rest is known only of a board.
    board: str | None = None
    sensor_type: SensorType = "visible"
    rf_ohm: int | None = None
    vref_v: float | None = None
    saturation_v: float | None = None
    dark_v: float | None = None  # for where the records hold no night
    sun_dated_runs: Sequence[DatedRun] = ()

    @property
    def ends_s(self) -> NDArray[np.int64]:
        return self.values.index.as_unit("s").asi8

    def between(self, span: Span) -> "Signal":
        return replace(self, values=self.values[(self.ends_s > span[0]) & (self.ends_s <= span[1])])


def joined(signals: Sequence[Signal]) -> Signal:
    """Signals of one step and unit, as one. Where two have the same time, the first counts."""
    temperatures_c = [each.temp_c for each in signals if each.temp_c is not None]
    return replace(
        signals[-1],
        name=", ".join(dict.fromkeys(each.name for each in signals)),
        values=_each_time_once([each.values for each in signals]),
        temp_c=_each_time_once(temperatures_c) if temperatures_c else None,
        understood=[line for each in signals for line in each.understood],
        warnings=[text for each in signals for text in each.warnings],
    )


def _each_time_once(parts: Sequence[pd.Series]) -> pd.Series:
    whole = pd.concat(parts)
    return whole[~whole.index.duplicated()].sort_index()


def one_of(unit: str) -> str:
    """As it stands after "per"."""
    return "count" if unit == "counts" else unit
