"""A simulated board with the real collector, in simulated time."""

import csv
import io

from pyranometer.archive import stations
from pyranometer.contents import Series
from pyranometer.device.collector import collect
from pyranometer.simulator.board import SimulatedBoard
from pyranometer.simulator.sky import Sky
from pyranometer.solar.site import Station
from pyranometer.station.station_data import StationData
from pyranometer.timestamps import timeline

BOARD = "e66000000000abcd"
DAY_S = 86400


def new_board(values, board_id=BOARD, **options):
    """Powered at the start of the sky, calibrated, with its clock not yet set."""
    sky = Sky(Series(values.dropna(), "W/m²", 60))
    board = SimulatedBoard(board_id, sky, **options)
    board.hardware.sample_period_s = 60
    board.power_on(sky.start_s)
    board.hold_constant(board.constant_w_m2_per_v)
    return board


def run_for(board, seconds):
    board.run_until(board.hardware.unix_s + seconds)


def cut_power(board, seconds):
    board.power_on(board.hardware.unix_s + seconds)


def visit(db, board, clock_error_s=0, link=None, **options):
    return collect(db, link or board.link(), clock=lambda: board.hardware.unix_s + clock_error_s, **options)


def deploy(db, site, board_id=BOARD, name="roof"):
    station = Station(name, *site)
    with db:
        stations.save_station(db, station)
        stations.deploy(db, board_id, station, 0)
    return station


def runs(db, board_id=BOARD):
    return [dated for dated in timeline.dated_runs(db, board_id) if dated.run.records]


def all_records(db, station):
    return StationData(db, station).records(0, 1 << 33)


def rows(outcome):
    return list(csv.DictReader(io.StringIO(outcome.out)))
