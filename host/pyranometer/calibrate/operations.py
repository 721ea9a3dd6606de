"""Making a calibration, and giving it to a board. The commands and the app both call these."""

import sqlite3
from dataclasses import replace

from pyranometer.archive import boards
from pyranometer.calibrate import pair, wired
from pyranometer.calibrate.against_reference import against_reference
from pyranometer.calibrate.board_signal import BoardRecords
from pyranometer.calibrate.file_signal import read_sensor_files
from pyranometer.calibrate.from_sky import calibrate_from_sky
from pyranometer.calibrate.outcome import NewCalibration
from pyranometer.calibrate.pooling import pool_recent
from pyranometer.calibrate.request import (
    SENSOR_FILE_FIELDS,
    SETTINGS_FIELDS,
    CalibrationRequest,
    Progress,
    no_progress,
)
from pyranometer.calibrate.signal import Signal
from pyranometer.errors import PyranometerError
from pyranometer.sensor import edit
from pyranometer.sensor.listing import poolable
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S, show_instant

# Unless --start says otherwise. More days do not narrow the uncertainty, and a sensor ages.
_MAX_SKY_RECORD_S = 365 * DAY_S


def make_calibration(
    db: sqlite3.Connection, request: CalibrationRequest, progress: Progress = no_progress
) -> NewCalibration:
    """From the sky, a wired CMP3, a reference's files or what is stored. The archive is not changed."""
    request.check()
    if request.sensor_files:
        made = _of_files(request.site(db), request, progress)
        return made.recorded(sensor_scale=request.parsed_sensor_scale())
    made = _of_board(BoardRecords(db, _find_board(db, request.board)), request, progress)
    not_used = request.not_used(SENSOR_FILE_FIELDS, "the sensor is a board and no file")
    if not request.reference_files:
        has_times = request.start or request.end or request.exclude or request.since
        not_used += (
            replace(request.reading, timezone=None) if has_times else request.reading
        ).unused_without_file()
    return replace(made, warnings=made.warnings + not_used).recorded()


def apply_calibration(db: sqlite3.Connection, made: NewCalibration) -> edit.Outcome:
    """Stores it for its board. docs/recalibrating.md says which calibration then holds when."""
    if made.board is None:
        raise not_for_a_board()
    return edit.apply(db, made.board, made.calibration, made.since_s)


def not_for_a_board() -> PyranometerError:
    return PyranometerError(
        "--apply is for a board. With --sensor FILE, keep the result with --save, "
        "and use it with `pyranometer convert`."
    )


def _of_files(site: Station | None, request: CalibrationRequest, progress: Progress) -> NewCalibration:
    if not request.from_sky:
        return against_reference(pair.files_alone(site, request, progress), None, request, progress)
    if site is None:
        raise PyranometerError(
            "--from-sky needs to know where the sensor stood. "
            "Give --lat, --lon and --elevation, or --station NAME."
        )
    signal = read_sensor_files(request, site, progress)
    (span,) = pair.within(
        [(signal.ends_s[0] - 1, signal.ends_s[-1])], request.bounds_s(site), "The sensor's records"
    )
    return _from_sky(signal.between(span), site, request)


def _of_board(records: BoardRecords, request: CalibrationRequest, progress: Progress) -> NewCalibration:
    if request.from_sky:
        return _board_from_sky(records, request, progress)
    if request.reference_files:
        return against_reference(pair.board_and_files(records, request, progress), records, request, progress)
    if request.pool and request.parsed_sensitivity() is None:
        return _of_stored(records, request)
    return against_reference(wired.wired_pair(records, request, progress), records, request, progress)


def _board_from_sky(records: BoardRecords, request: CalibrationRequest, progress: Progress) -> NewCalibration:
    """By default, from the last year of its present sensor at its latest station."""
    dated_span = records.dated_span
    if dated_span is None:
        raise records.none_dated(
            "to calibrate on", "Let it log outdoors for two weeks, then `pyranometer pull`."
        )
    site = request.site(records.db, records.last_station(dated_span))
    ((after_s, until_s),) = pair.within([dated_span], request.bounds_s(site), "The board's records")
    named = (each.station for each in records.deployments if each.station.name == request.station)
    station = next(named, None) or records.last_station((after_s, until_s))
    site = request.site(records.db, station)
    if site is None:
        raise PyranometerError(
            f"--from-sky needs to know where board {records.board} stood. Give it a station with "
            "`pyranometer station add` and `pyranometer deploy`, or give --lat, --lon and --elevation."
        )
    if not request.start:
        after_s = max(
            after_s, until_s - _MAX_SKY_RECORD_S, records.history.at(until_s - 1).hardware.sensor_since_s
        )
    with progress("Reading the board's records"):
        span = after_s, until_s
        found = records.read_at(span, station) if station else records.read(span, None)
    if found is None:
        which = f"from {show_instant(after_s)} to {show_instant(until_s)}"
        raise records.none_dated(which, "Check --start, --end and --station, and `pyranometer pull` again.")
    return _from_sky(records.signal(found, station), site, request)


def _from_sky(signal: Signal, site: Station, request: CalibrationRequest) -> NewCalibration:
    signal = replace(signal, sensor_type=request.sensor_type or signal.sensor_type)
    excluded = request.excluded(site)
    try:
        result = calibrate_from_sky(signal, ClearSky.at(site), excluded)
    except PyranometerError as error:
        if signal.board is None:
            raise
        raise PyranometerError(
            f"{error} The records looked at were those from {show_instant(signal.ends_s[0])} to "
            f"{show_instant(signal.ends_s[-1])}, of one sensor and circuit at one station."
        ) from error
    return NewCalibration(
        calibration=result.calibration,
        evidence=result,
        board=signal.board,
        site=site,
        instruments={"Sensor": signal.name, "Reference": "none: a model of the clear sky stood in for one"},
        since_s=request.since_s(site),
        understood=list(signal.understood),
        warnings=[*signal.warnings, *result.warnings],
    )


def _of_stored(records: BoardRecords, request: CalibrationRequest) -> NewCalibration:
    site = request.board_site(records.db, records.board, request.bounds_s(request.site(records.db)))
    sensor_type = request.sensor_type or records.history.latest.hardware.sensor_type
    return NewCalibration(
        calibration=pool_recent(poolable(records.history), sensor_type, request.with_terms),
        evidence=None,
        board=records.board,
        site=site,
        instruments={
            "Sensor": f"board {records.board}",
            "Reference": request.reference_name or "as on each period's own certificate",
        },
        since_s=request.since_s(site),
        warnings=request.not_used(
            ["start", "end", "exclude", "elevation_m", *SETTINGS_FIELDS], "only stored results were pooled"
        ),
    )


def _find_board(db: sqlite3.Connection, text: str | None) -> str:
    if text is None and not boards.all_boards(db):
        raise PyranometerError(
            "No board is known yet. "
            "Plug it in and run `pyranometer pull`, or give a logger's file with --sensor."
        )
    return boards.find_board(db, text)
