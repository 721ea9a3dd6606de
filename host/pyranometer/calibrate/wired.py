"""A CMP3 that is wired to the board: its records beside the sensor's, and whether there are enough yet."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyranometer.archive import stations
from pyranometer.archive.reference_chunks import reference_chunk_ends
from pyranometer.calibrate.board_signal import BoardRecords
from pyranometer.calibrate.pair import Pair, board_signals, spans_of, within
from pyranometer.calibrate.pooling import POOLED_WITHIN_S, with_periods
from pyranometer.calibrate.request import (
    SENSITIVITY_EXAMPLE,
    CalibrationRequest,
    Progress,
    Sensitivity,
    Span,
    parse_sensitivity,
)
from pyranometer.errors import PyranometerError
from pyranometer.sensor.listing import poolable
from pyranometer.times import DAY_S, utc_datetime
from pyranometer.timestamps.dated_run import dated_by_log_and_boot
from pyranometer_calibration import Calibration, CalibrationError
from pyranometer_calibration.method.fitting import MIN_DAYS_FOR_TERMS
from pyranometer_calibration.method.thermopile import irradiance_from
from pyranometer_calibration.period import Period
from pyranometer_firmware.codec import RECORD_S

# All are guessed.
_MAX_MISSING_SHARE = 0.05
_TYPICAL_SENSITIVITY_UV = 15.0  # tells sun from cloud until the CMP3's own is given
_SUNNY_W_M2 = 300
_MIN_SUNNY_S = 2 * 3600  # in a day


@dataclass(frozen=True)
class WiredProgress:
    minutes: pd.DataFrame  # `sensor_w_m2`, `reference_mv` and `reference_w_m2`, on UTC ends
    sunny_days: int
    days_needed: int = MIN_DAYS_FOR_TERMS

    @property
    def is_enough(self) -> bool:
        return self.sunny_days >= self.days_needed

    @property
    def message(self) -> str:
        if self.is_enough:
            return f"There are {self.sunny_days} days with sun beside the CMP3, which is enough to calibrate."
        return (
            f"Days with sun beside the CMP3 so far: {self.sunny_days} of {self.days_needed}. "
            "Leave both in place, and wipe them each morning."
        )


def wired_progress(
    db: sqlite3.Connection, board: str, sensitivity: str | None = None
) -> WiredProgress | None:
    """Of the latest period beside a wired CMP3; None if there is no dated one.

    `reference_w_m2` is NaN until the sensitivity is given.
    """
    stated, records = parse_sensitivity(sensitivity), BoardRecords(db, board)
    spans = _reference_spans(records)
    station = stations.likeliest_station(records.deployments, *spans[-1]) if spans else None
    found = records.read(spans[-1], station) if spans else None
    if found is None or found["reference_v"].isna().all():
        return None
    found = found[found["reference_v"].first_valid_index() : found["reference_v"].last_valid_index()]
    reference_uv = 1e6 * found["reference_v"]
    is_sunny = reference_uv.abs() > _SUNNY_W_M2 * (stated.uv if stated else _TYPICAL_SENSITIVITY_UV)
    days = (found["end_s"] + (station.solar_offset_s if station else 0)) // DAY_S
    sunny_s = RECORD_S * (is_sunny & ~records.is_marked(found)).groupby(days).sum()
    minutes = {
        "sensor_w_m2": found["ghi_w_m2"],
        "reference_mv": reference_uv / 1000,
        "reference_w_m2": reference_uv / (stated.uv if stated else np.nan),
    }
    return WiredProgress(pd.DataFrame(minutes), int((sunny_s >= _MIN_SUNNY_S).sum()))


def wired_pair(records: BoardRecords, request: CalibrationRequest, progress: Progress) -> Pair:
    sensitivity, spans = request.parsed_sensitivity(), _reference_spans(records)
    if not spans:
        raise _no_reference(records)
    if sensitivity is None:
        raise PyranometerError(
            f"Give the sensitivity of the CMP3 that was wired to the board, {SENSITIVITY_EXAMPLE}. "
            "It is on the instrument's label and certificate."
        )
    site = request.board_site(records.db, records.board, spans[-1])
    spans = within(spans, request.bounds_s(site), "The CMP3's records")
    recent = [span for span in spans if request.start or span[1] > spans[-1][1] - POOLED_WITHIN_S]
    stored = poolable(records.history)
    earlier = _by_another_reference(stored, recent, sensitivity)
    settled = [period for each in earlier for period in each.periods]
    with progress("Reading the board's records"):
        signal, references_v = board_signals(records, [span for span in recent if not _during(settled, span)])
    references_w_m2, of_references = _references_w_m2(references_v, sensitivity)

    warnings = [
        f"The period from {period.start:%Y-%m-%d} keeps its stored result, which is for a CMP3 of "
        f"{period.ads1115_sensitivity_uv:g} µV per W/m². "
        "If that was a mistake, withdraw it and calibrate again."
        for period in settled
    ]
    if len(recent) < len(spans):
        warnings.append(
            "The CMP3's records from over two years earlier were left out. --start brings them in."
        )
    first_periods = _during([period for each in stored for period in each.periods], recent[0])
    is_known = any(each.ads1115_sensitivity_uv == sensitivity.uv for each in first_periods)
    if len(references_w_m2) > 1 and not is_known:
        warnings.append(
            f"These periods were taken to be with one CMP3, of {sensitivity}. "
            "If an earlier one had another, calibrate that first, with its --sensitivity, --end and --apply."
        )
    return Pair(
        site=site,
        signal=signal,
        references_w_m2=references_w_m2,
        wired_sensitivity_uv=sensitivity.uv,
        earlier=earlier,
        warnings=warnings + of_references,
    )


def _reference_spans(records: BoardRecords) -> list[Span]:
    dated = dated_by_log_and_boot(records.runs)
    chunk_ends = reference_chunk_ends(records.db, records.board)
    ends_s = [dated[log, boot].unix_s(end_s) for log, boot, end_s in chunk_ends if (log, boot) in dated]
    return spans_of(np.array(ends_s), DAY_S) if ends_s else []


def _no_reference(records: BoardRecords) -> PyranometerError:
    if reference_chunk_ends(records.db, records.board):
        return PyranometerError(
            f"Board {records.board} has logged a reference, but in runs that have no date. "
            "`pyranometer runs` lists them, and `pyranometer date` dates one."
        )
    return PyranometerError(
        f"Board {records.board} has no records of a reference. If you have no CMP3, add --from-sky. "
        "If a CMP3 has its own logger, give --reference FILE. "
        "If it is wired to the board, collect with `pyranometer pull`, which shows its reading. "
        "If that shows none, a lead is open or the ADS1115 is not wired. "
        "A board from an older release needs `pyranometer flash` first."
    )


def _during(periods: Sequence[Period], span: Span) -> list[Period]:
    start, end = map(utc_datetime, span)
    return [period for period in periods if period.start < end and start < period.end]


def _by_another_reference(
    stored: Sequence[Calibration], spans: Sequence[Span], sensitivity: Sensitivity
) -> list[Calibration]:
    """What is stored for earlier spans in which another CMP3 was on loan.

    A sensitivity that is also stored for the last span is the same instrument's, and is now being corrected.
    """
    periods = [period for each in stored for period in each.periods]
    same = {None, sensitivity.uv} | {each.ads1115_sensitivity_uv for each in _during(periods, spans[-1])}
    earlier = [period for span in spans[:-1] for period in _during(periods, span)]
    return with_periods(stored, [each for each in earlier if each.ads1115_sensitivity_uv not in same])


def _references_w_m2(
    references_v: Sequence[pd.Series], sensitivity: Sensitivity
) -> tuple[list[pd.Series], list[str]]:
    """Those that can be used, and what the user should know of them all."""
    references_w_m2, warnings = [], []
    for reference_v in references_v:
        try:
            reference_w_m2, remarks = _irradiance(reference_v, sensitivity)
        except CalibrationError as error:
            warnings.append(f"The records up to {reference_v.index[-1]:%Y-%m-%d} cannot be used. {error}")
        else:
            references_w_m2.append(reference_w_m2)
            warnings += remarks
    if not references_w_m2:
        raise PyranometerError(" ".join(warnings))
    return references_w_m2, warnings


def _irradiance(reference_v: pd.Series, sensitivity: Sensitivity) -> tuple[pd.Series, list[str]]:
    read = reference_v.dropna().index
    if len(read) < 2:
        raise CalibrationError("The CMP3 gave no reading: it was unplugged, or a lead was open.")
    reference_w_m2, warnings = irradiance_from(reference_v, sensitivity.uv)
    missing = reference_v[read[0] : read[-1]].isna()
    if missing.mean() > _MAX_MISSING_SHARE:
        warnings.append(
            f"The CMP3 gave no reading for {missing.sum() / 60:.0f} h between {read[0]:%Y-%m-%d} and "
            f"{read[-1]:%Y-%m-%d}: it was unplugged, or a lead was open. The rest was used."
        )
    return reference_w_m2, warnings
