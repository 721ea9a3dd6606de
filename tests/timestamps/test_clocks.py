import os

import numpy as np
import pytest

from pyranometer.archive.database import open_archive
from support.field import DAY_S, all_records, cut_power, deploy, new_board, run_for, runs, visit
from support.skies import BAUCHI, cloudy_sky, unix_s

START_S = unix_s("2024-03-01")
SKY = cloudy_sky("2024-03-01", 4)
HOUR_S = 3600
SLOW_DAYS, SLOW_PPM = 150, -150


@pytest.mark.parametrize("drift_ppm", [-80, 30, 300])
def test_drift_between_syncs_is_corrected(db, drift_ppm):
    board = new_board(SKY)
    board.hardware.drift_ppm = drift_ppm
    board.set_clock()
    run_for(board, 2 * DAY_S)
    visit(db, board)
    ends_s = all_records(db, deploy(db, BAUCHI))["end_s"].to_numpy()
    true_s = START_S + 60 * np.arange(1, len(ends_s) + 1) / (1 + drift_ppm / 1e6)
    assert np.abs(ends_s - true_s).max() <= 3


@pytest.mark.parametrize("error_s", [-10 * 365 * DAY_S, -DAY_S, HOUR_S, 400 * DAY_S])
def test_a_wrong_laptop_does_not_spoil_a_dated_run(db, error_s, cli):
    board = new_board(SKY)
    board.set_clock()
    run_for(board, 2 * DAY_S)
    visit(db, board, error_s)
    deploy(db, BAUCHI)
    assert runs(db)[0].span_s == pytest.approx((START_S, START_S + 2 * DAY_S), abs=2)
    assert runs(db)[0].has_clock_conflict and "disagrees" in cli("runs").out


def test_the_sun_overrules_a_first_laptop_that_was_wrong(db):
    board = new_board(SKY)
    visit(db, board, 5 * HOUR_S)
    run_for(board, 2 * DAY_S)
    visit(db, board)
    deploy(db, BAUCHI)
    assert runs(db)[0].unix_s(0) == pytest.approx(START_S, abs=2)


def test_a_trusted_clock_overrules_what_the_sun_cannot(db):
    board = new_board(SKY, has_rtc=True)
    visit(db, board, 365 * DAY_S)
    run_for(board, DAY_S)
    assert "--trust-clock" in visit(db, board).warnings[0]
    visit(db, board, trust_clock=True)
    assert runs(db)[0].unix_s(0) == pytest.approx(START_S, abs=2)


def test_a_laptop_in_the_past_cannot_put_a_run_before_an_earlier_one(db):
    board = new_board(SKY)
    board.set_clock()
    run_for(board, HOUR_S)
    cut_power(board, HOUR_S)
    run_for(board, HOUR_S)
    visit(db, board, -3000 * DAY_S)
    assert [dated.source for dated in runs(db)] == ["host", "unknown"]


def test_two_laptops_a_little_apart_never_turn_time_back(db):
    board = new_board(SKY)
    for error_s in (0, 100, -100, 0, 100):
        visit(db, board, error_s)
        run_for(board, 90)
    visit(db, board)
    assert set(np.diff(all_records(db, deploy(db, BAUCHI))["uptime_s"])) <= set(range(31, 91))
    assert runs(db)[0].unix_s(400) == pytest.approx(START_S + 400, abs=2)


def test_a_laptop_must_leave_room_for_the_runs_between(db):
    board = new_board(SKY)
    board.set_clock()
    for _ in range(3):
        run_for(board, 2 * HOUR_S)
        cut_power(board, 60)
    visit(db, board, -HOUR_S)
    assert [dated.source for dated in runs(db)] == ["host", "unknown", "unknown"]


@pytest.fixture(scope="module")
def slow_archive(tmp_path_factory):
    """A board in low power, set when it went up and again five months later."""
    board = new_board(cloudy_sky("2024-03-01", SLOW_DAYS + 1))
    board.hardware.drift_ppm = SLOW_PPM
    board.set_clock()
    run_for(board, SLOW_DAYS * DAY_S)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYRANOMETER_HOME", os.fspath(tmp_path_factory.mktemp("slow")))
        with open_archive() as db:
            visit(db, board)
            yield db


@pytest.fixture
def slow(slow_archive, db):
    slow_archive.backup(db)
    return db


def end_error_s(dated):
    return dated.span_s[1] - START_S - dated.run.length_s / (1 + SLOW_PPM / 1e6)


@pytest.mark.parametrize("has_station", [True, False])
@pytest.mark.slow
def test_a_slow_board_takes_a_right_laptops_time(slow, has_station):
    if has_station:
        deploy(slow, BAUCHI)
    (dated,) = runs(slow)
    assert not dated.has_clock_conflict and abs(end_error_s(dated)) < 3


@pytest.mark.parametrize("error_s", [-2 * HOUR_S, -HOUR_S, 1800, HOUR_S])
@pytest.mark.slow
def test_the_sun_tells_a_slow_board_from_a_wrong_zone(slow, error_s):
    with slow:
        slow.execute("UPDATE anchors SET unix_s = unix_s + ? WHERE uptime_s > 100", (error_s,))
    deploy(slow, BAUCHI)
    (dated,) = runs(slow)
    assert dated.has_clock_conflict
    assert abs(end_error_s(dated)) < dated.time_uncertainty_s < 900


@pytest.mark.slow
def test_without_the_sun_a_whole_hour_is_never_taken_for_drift(slow):
    with slow:
        slow.execute("UPDATE anchors SET unix_s = ? + uptime_s + 3500 WHERE uptime_s > 100", (START_S,))
    assert runs(slow)[0].has_clock_conflict


@pytest.mark.slow
def test_the_sun_corrects_a_slow_board_that_lost_power_before_the_visit(slow):
    with slow:
        slow.execute("DELETE FROM anchors WHERE uptime_s > 100")
    deploy(slow, BAUCHI)
    assert abs(end_error_s(runs(slow)[0])) < 300
