"""`status` leads a new user from nothing to a report."""

import re
import shlex
import time

import numpy as np
import pandas as pd
import pytest

from pyranometer.web.routes import create_app
from support.field import BOARD, DAY_S, cut_power, deploy, new_board, run_for, visit
from support.skies import BAUCHI, cloudy_sky, sun, write_series

SKY = cloudy_sky("2024-03-01", 9)


def next_step(cli):
    last_line = cli("status").out.splitlines()[-1]
    assert last_line == f"Next: {cli('status', '--json').json['next_step']}"
    return last_line


def test_each_next_step_leads_to_the_one_after(cli, db, mocker):
    assert "pyranometer flash" in next_step(cli)
    board = new_board(SKY, has_rtc=True)
    mocker.patch.object(time, "time", lambda: board.hardware.unix_s)
    visit(db, board)
    assert "station add" in next_step(cli)
    cli("station", "add", "Physics roof", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli(*shlex.split(re.search("`pyranometer (deploy .*)`", next_step(cli))[1]))
    assert "DS3231" in next_step(cli)
    run_for(board, 600)
    cut_power(board, 120)
    run_for(board, 3 * DAY_S)
    visit(db, board)
    assert "pyranometer report`" in next_step(cli)
    cli("calibration", "withdraw", BOARD, "simulated")
    assert "new settings" in next_step(cli)
    visit(db, board)
    assert "pyranometer calibrate" in next_step(cli)
    board.hardware.unix_s += 400 * DAY_S
    assert "before records are lost" in next_step(cli)


def test_the_sky_is_offered_once_there_are_days_enough(cli, db, mocker):
    board = new_board(cloudy_sky("2024-03-01", 17))
    mocker.patch.object(time, "time", lambda: board.hardware.unix_s)
    visit(db, board)
    deploy(db, BAUCHI)
    cli("calibration", "withdraw", BOARD, "simulated")
    run_for(board, 5 * DAY_S)
    visit(db, board)
    assert "--from-sky" not in next_step(cli)
    run_for(board, 12 * DAY_S)
    visit(db, board)
    cli(*shlex.split(re.search("`pyranometer (calibrate --from-sky.*)`", next_step(cli))[1]))
    visit(db, board)
    assert "calibrate" not in next_step(cli)


def test_a_name_that_a_shell_would_act_on_is_kept_out_of_the_advice(cli):
    cli("station", "add", "$(reboot)", "--lat", 1, "--lon", 2)
    assert "--station NAME`" in next_step(cli)


def test_the_latest_reading_is_the_pages_and_has_the_calibrations_terms(cli, db, home, tmp_path):
    # This sensor reads a tenth low at a low sun, where the record ends.
    elevation_deg = sun(SKY.index, BAUCHI)[0]
    board = new_board(SKY * (0.85 + 0.15 * np.sin(np.radians(elevation_deg)).clip(0)))
    visit(db, board)
    run_for(board, 8 * DAY_S + 7 * 3600)
    visit(db, board)
    deploy(db, BAUCHI)
    reference = write_series(tmp_path / "cmp3.csv", SKY[: 8 * 1440])
    cli("calibrate", "--board", BOARD, "--reference", reference, "--apply")
    latest = cli("status", "--json").json["boards"][0]["latest"]
    assert latest["ghi_w_m2"] == pytest.approx(SKY[pd.Timestamp(latest["time"]).round("min")], rel=0.03)
    page = create_app(home, "127.0.0.1").test_client().get("/").text
    assert re.search(r'class="reading">(\d+) W/m²', page)[1] == f"{latest['ghi_w_m2']:.0f}"
