"""A board's own signal, for calibrating it."""

import sqlite3
from collections.abc import Sequence
from math import inf

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.archive import stations
from pyranometer.calibrate.request import Span
from pyranometer.calibrate.signal import Signal
from pyranometer.errors import PyranometerError
from pyranometer.quality.limits import Quality
from pyranometer.sensor.convert import read_dated
from pyranometer.sensor.dark import MAX_DARK_V, NIGHT_DEG, NOISE_V
from pyranometer.sensor.history import marked_periods_s, read_history
from pyranometer.sensor.model import History
from pyranometer.solar.position import sun_at
from pyranometer.solar.site import Station
from pyranometer.station.station_data import StationData
from pyranometer.times import show_instant
from pyranometer.timestamps import timeline
from pyranometer.timestamps.dated_run import SUN
from pyranometer.timestamps.messages import dating_warnings
from pyranometer_firmware.codec import RECORD_S

_MIN_DAYLIGHT_RECORDS = 300  # guessed


class BoardRecords:
    """A board's dated records, with its runs and its history read once."""

    def __init__(self, db: sqlite3.Connection, board: str) -> None:
        self.db, self.board = db, board
        self.runs = timeline.dated_runs(db, board)
        self.history: History = read_history(db, board, self.runs)
        self.deployments = stations.deployments(db, board)

    @property
    def dated_span(self) -> Span | None:
        spans = [each.span_s for each in self.runs if each.is_dated and each.run.records]
        return (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None

    def last_station(self, span: Span) -> Station | None:
        during = [each for each in self.deployments if each.since_s < span[1] and span[0] < each.until_s]
        return during[-1].station if during else None

    def unchanged_span(self, time_s: float) -> Span:
        """From the last change of a part or of the circuit before this time, to the next."""
        changes_s = [step.at_s for step in self.history.steps]
        return (
            max((at_s for at_s in changes_s if at_s < time_s), default=-inf),
            min((at_s for at_s in changes_s if at_s >= time_s), default=inf),
        )

    def read(self, span: Span, station: Station | None) -> pd.DataFrame | None:
        """`read_dated`'s columns, on UTC ends."""
        records = read_dated(self.db, self.board, self.runs, *span, station, self.history)
        if records is None:
            return None
        records = records.drop_duplicates("end_s")
        return records.set_axis(pd.to_datetime(records["end_s"].to_numpy(), unit="s", utc=True))

    def read_at(self, span: Span, station: Station) -> pd.DataFrame | None:
        """As `read`, of the minutes in which the board was deployed at this station."""
        records = self.read(span, station)
        if records is None:
            return None
        there = [(each.since_s, each.until_s) for each in self.deployments if each.station == station]
        records = records[_during(records, there)]
        return records if len(records) else None

    def is_marked(self, records: pd.DataFrame) -> NDArray[np.bool_]:
        return _during(records, marked_periods_s(self.db, self.board))

    def none_dated(self, which: str, cure: str) -> PyranometerError:
        undated = " ".join(dating_warnings(self.board, self.runs))
        return PyranometerError(f"Board {self.board} has no dated records {which}. {undated or cure}")

    def beside_reference(self, span: Span) -> tuple[Signal, pd.Series]:
        """The signal without minutes indoors, and the volts of any reference that was wired to the board."""
        station = stations.likeliest_station(self.deployments, *span)
        records = self.read(span, station)
        if records is None:
            raise self.none_dated(
                f"that overlap the reference ({show_instant(span[0])} to {show_instant(span[1])})",
                "Check the reference's dates, and collect with `pyranometer pull`.",
            )
        is_indoors = self._is_indoors(records, station) if station else np.zeros(len(records), dtype=bool)
        warnings = [f"{is_indoors.sum()} minutes when the board was indoors were left out."]
        signal = self.signal(records[~is_indoors], station, warnings if is_indoors.any() else [])
        return signal, records["reference_v"].reindex(signal.values.index)

    def signal(self, records: pd.DataFrame, station: Station | None, warnings: Sequence[str] = ()) -> Signal:
        """Of these records, those of one sensor and circuit that are not marked as bad."""
        records, of_marks = self._unmarked(records)
        records, of_changes = self._longest_unchanged(records)
        hardware = self.history.at(records["end_s"].iloc[-1]).hardware
        vref_v, dark_v = hardware.vref_uv / 1e6, float(records["dark_v"].median())
        # A minute that touched the ceiling is set to VREF, so that it is counted as saturated.
        signal_v = records["signal_v"].mask(records["quality"] == Quality.SATURATED, vref_v)
        if station:
            # The night's median is taken for the offset, and a lamp would raise it.
            sun = sun_at(records["end_s"] - RECORD_S / 2, station.latitude_deg, station.longitude_deg)
            is_night = sun.elevation_deg < NIGHT_DEG
            if is_night.any() and NOISE_V / 4 < signal_v[is_night].median() - dark_v < MAX_DARK_V:
                signal_v = signal_v.mask(is_night, records["dark_v"])
        return Signal(
            name=f"board {self.board}",
            values=signal_v,
            step_s=RECORD_S,
            temp_c=records["die_c"].astype(float),
            warnings=[*of_marks, *warnings, *of_changes],
            board=self.board,
            sensor_type=hardware.sensor_type,
            rf_ohm=hardware.rf_ohm,
            vref_v=vref_v,
            saturation_v=hardware.clipping_v,
            dark_v=dark_v,
            sun_dated_runs=[each for each in self.runs if each.source == SUN],
        )

    def _unmarked(self, records: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
        is_marked = self.is_marked(records)
        if is_marked.all():
            raise PyranometerError(
                f"All of board {self.board}'s records in that period are marked as bad. "
                "Use another period, or take the mark back with `pyranometer unmark`."
            )
        warning = f"{is_marked.sum()} minutes that are marked as bad were left out."
        return records[~is_marked], [warning] if is_marked.any() else []

    def _is_indoors(self, records: pd.DataFrame, station: Station) -> NDArray[np.bool_]:
        ends_s = records["end_s"].to_numpy()
        checked = StationData(self.db, station).records(ends_s[0] - 1, ends_s[-1])
        if checked is None or "board" not in checked:
            return np.zeros(len(records), dtype=bool)
        checked = checked[checked["board"] == self.board]
        daylight_left = (~checked["quality"].isin([Quality.INDOORS, Quality.NIGHT])).sum()
        is_indoors = np.isin(ends_s, checked["end_s"][checked["quality"] == Quality.INDOORS])
        # A constant that is far too small makes every day look indoors, and must not bar its own correction.
        return is_indoors & (daylight_left >= _MIN_DAYLIGHT_RECORDS)

    def _longest_unchanged(self, records: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
        """A calibration holds for one sensor and is made with one circuit."""
        ends_s = records["end_s"].to_numpy()
        changed = {
            step.at_s: "a part" if step.kind == "sensor" else "the circuit"
            for step in sorted(self.history.steps, key=lambda step: step.at_s)
            if ends_s[0] < step.at_s <= ends_s[-1]
        }
        if not changed:
            return records, []
        parts = np.searchsorted(list(changed), ends_s, side="right")
        counts = np.bincount(parts)
        kept = records[parts == np.flatnonzero(counts == counts.max())[-1]]  # of equals, the later
        changes = " and ".join(
            f"{what} was changed at {show_instant(at_s)}" for at_s, what in changed.items()
        )
        return kept, [
            f"On board {self.board}, {changes}. Only its records from {show_instant(kept['end_s'].iloc[0])} "
            f"to {show_instant(kept['end_s'].iloc[-1])} were used. For the others, give --start and --end."
        ]


def _during(records: pd.DataFrame, periods_s: Sequence[Span]) -> NDArray[np.bool_]:
    ends_s = records["end_s"].to_numpy()
    is_during = np.zeros(len(records), dtype=bool)
    for start_s, end_s in periods_s:
        is_during |= (ends_s > start_s) & (ends_s - RECORD_S < end_s)
    return is_during
