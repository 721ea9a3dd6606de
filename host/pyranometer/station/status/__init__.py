"""The state of every board and station, and the next thing to do."""

import sqlite3
from collections.abc import Collection
from dataclasses import dataclass

from pyranometer.archive.boards import all_boards
from pyranometer.archive.stations import Deployment, all_stations, deployments
from pyranometer.sensor.history import read_history
from pyranometer.sensor.model import NOMINAL, History
from pyranometer.solar.sky_level import has_days_enough
from pyranometer.station.status.boards import BoardStatus, board_status
from pyranometer.station.status.next_step import BoardNeeds, NextStep, next_step
from pyranometer.station.status.stations import StationStatus, station_status
from pyranometer.times import DAY_S
from pyranometer.timestamps.dated_run import DatedRun
from pyranometer.timestamps.timeline import dated_runs

_WORTH_REPEATING = 3  # a record this many times as long narrows the sky's uncertainty by 2 points
_YEAR_S = 366 * DAY_S  # a longer one narrows it no further


@dataclass(frozen=True)
class Status:
    boards: list[BoardStatus]
    stations: list[StationStatus]
    next_step: NextStep


def read_status(db: sqlite3.Connection, now_s: float, connected: Collection[str] = ()) -> Status:
    """`connected` are the boards that are being collected from now, so that none need be plugged in."""
    boards = [board_status(db, board, now_s) for board in all_boards(db)]
    stations = [station_status(db, station, now_s) for station in all_stations(db)]
    return Status(boards, stations, next_step(boards, stations, _needs(db, connected)))


def _needs(db: sqlite3.Connection, connected: Collection[str]) -> BoardNeeds:
    build, sky, contact = [], [], []
    for board in all_boards(db):
        runs = dated_runs(db, board)
        history = read_history(db, board, runs)
        if not (history.is_build_recorded or history.latest.calibration):
            build.append(board)
        if _would_gain_from_sky(history, runs, deployments(db, board)):
            sky.append(board)
        if board not in connected:
            contact.append(board)
    return BoardNeeds(build, sky, contact)


def _would_gain_from_sky(history: History, runs: list[DatedRun], stays: list[Deployment]) -> bool:
    """Whether a board's present sensor has days enough that no calibration has used."""
    if history.latest.method not in (NOMINAL, "sky") or not stays:
        return False
    periods = history.latest.calibration.record.periods if history.latest.calibration else ()
    since_s = max(stays[-1].since_s, history.setup_since_s, *(period.end_s for period in periods))
    spans_s = [
        (max(dated.span_s[0], since_s), min(dated.span_s[1], stays[-1].until_s))
        for dated in runs
        if dated.is_dated
    ]
    spans_s = [(start_s, end_s) for start_s, end_s in spans_s if start_s < end_s]
    if not has_days_enough(stays[-1].station, spans_s):
        return False
    if history.latest.calibration is None:
        return True
    used_s = sum(period.end_s - period.start_s for period in periods)
    longer_s = used_s + spans_s[-1][1] - spans_s[0][0]
    return 0 < _WORTH_REPEATING * used_s < min(longer_s, _YEAR_S)
