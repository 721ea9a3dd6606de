"""Dirt that a wipe measures, drift between calibrations, and a new Rf that the sky denies."""

import io
import re
import shlex
import shutil
from math import hypot

import numpy as np
import pandas as pd
import pytest

from pyranometer.archive.cleanings import cleanings_at, merge_cleanings
from pyranometer.archive.database import open_archive
from pyranometer.archive.stations import get_station
from pyranometer.means.ramps import Ramp, spread_dirt, spread_drift
from pyranometer.means.sources import FILES
from pyranometer.report.figures.sky_level import sky_level
from pyranometer.solar.site import Station
from pyranometer.station.cleaning import wipe_reminder
from pyranometer.station.measurements import measurements
from pyranometer.station.station_data import StationData
from support.campaign import Campaign
from support.rooftop import BOARD, CONSTANT
from support.sensor_months import days_of
from support.skies import BAUCHI, sunny_sky, unix_s, write_series

START = "2024-03-31 23:21"
APRIL = sunny_sky(START, 30, step_min=1)
WIPED, CLOUDY = "2024-04-28T11:00Z", "2024-04-02T11:00Z"


def dusty(sky, since, until, loss):
    elapsed = (sky.index - pd.Timestamp(since)) / (pd.Timestamp(until) - pd.Timestamp(since))
    return sky * (1 - loss * np.where((elapsed > 0) & (elapsed <= 1), elapsed, 0))


@pytest.fixture
def month(cli, tmp_path):
    """Of a sensor that lost 10 % from the 2nd to the 28th."""
    cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("import", write_series(tmp_path / "sky.csv", dusty(APRIL, CLOUDY, WIPED, 0.1)))
    return lambda: cli("monthly", "--json").json["months"][0]


def test_a_wipe_is_measured_spread_back_exported_and_taken_back(cli, month):
    before = month()
    (unsteady,) = cli("cleaned", "--at", CLOUDY, "--json").json["cleanings"]
    assert unsteady["step_pct"] is None and "not steady" in unsteady["message"] and month() == before
    for _ in range(2):  # three minutes late, and given twice
        (wipe,) = cli("cleaned", "--at", "2024-04-28T11:03Z", "--json").json["cleanings"]
    assert (wipe["number"], wipe["step_pct"]) == (2, pytest.approx(100 / 0.9 - 100, abs=0.2))
    after = month()
    assert before["ghi_w_m2"] < 0.96 * APRIL.mean() and after["ghi_w_m2"] == pytest.approx(
        APRIL.mean(), rel=0.002
    )
    assert hypot(*after["uncertainty_parts"].values()) == pytest.approx(after["uncertainty_pct"], abs=0.02)
    assert after["uncertainty_parts"]["calibration"] == 3 and 1 < after["uncertainty_parts"]["sensor"] < 3
    assert pd.read_csv(io.StringIO(cli("export").out))["ghi_w_m2"].mean() == pytest.approx(
        APRIL.mean(), rel=0.002
    )
    assert len(cli("cleaned", "--list").out.splitlines()) == 2
    cli("cleaned", "--undo", 2)
    assert month() == before


def test_wipes_are_merged_once_and_plotted(cli, month, home, tmp_path):
    shutil.copytree(home, tmp_path / "other")
    cli("cleaned", "--at", WIPED)
    with open_archive(tmp_path / "other") as ours, open_archive() as theirs:
        assert [len(merge_cleanings(ours, theirs, bool)) for _ in range(2)] == [1, 0]
        station = get_station(ours, "here")
        assert [each.at_s for each in cleanings_at(ours, station)] == [unix_s(WIPED[:-1])]
        measured = measurements(StationData(theirs, station))
    assert list(measured.sky_levels["level"]) == [pytest.approx(1, abs=0.06)]
    assert sky_level(measured).axes[0].get_legend_handles_labels()[1] == ["Cleaning", "Level"]


def test_careless_wipes(cli):
    assert "station" in cli("cleaned", fails=True).err
    cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    assert "no records" in cli("cleaned").out
    assert "future" in cli("cleaned", "--at", "2199-01-01", fails=True).err
    assert "no cleaning 7" in cli("cleaned", "--undo", 7, fails=True).err
    assert "only one" in cli("cleaned", "--list", "--at", WIPED, fails=True).err
    cli("station", "remove", "here")
    cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    assert "Cleaning 1" in cli("cleaned", "--list").out


HALF_A_YEAR = sunny_sky(START, 183)
ELAPSED = np.linspace(0, 1, len(HALF_A_YEAR))
LOSSES = {"even": 0.13 * ELAPSED, "none": 0 * ELAPSED, "at the end": 0.13 * (ELAPSED > 0.99)}


@pytest.mark.parametrize("loss", LOSSES)
def test_a_loss_is_spread_only_where_the_sky_allows(loss):
    days = days_of(Station("here", *BAUCHI), HALF_A_YEAR * (1 - LOSSES[loss]), 3600)
    ramp = Ramp(FILES, unix_s(START), unix_s(START) + 183 * 86400, 15)
    drift, dirt = spread_drift(days, ramp, "a to b"), spread_dirt(days, ramp)
    assert drift.is_spread == dirt.is_spread == (loss == "even")
    assert set(drift.flag.by_day) == {5 if loss == "even" else 15}
    if loss == "even":
        assert drift.days.table["ghi_w_m2"].mean() == pytest.approx(HALF_A_YEAR.mean(), rel=0.002)


def a_board(folder, days):
    field = Campaign(folder, APRIL.iloc[: days * 1440], BAUCHI)
    field.a.set_up()
    return field


def findings(laptop):
    return laptop.json("status")["stations"][0]["findings"]


@pytest.mark.parametrize(
    ("option", "value", "name", "soldered_day"),
    [
        ("--rf", 2200, "Rf", None),
        pytest.param("--vref", 2.5, "VREF", None, marks=pytest.mark.slow),
        ("--rf", 6800, "Rf", 4),
    ],
)
def test_a_change_that_the_sky_denies_gets_the_command_that_mends_it(
    tmp_path, option, value, name, soldered_day
):
    days = 19 if name == "VREF" else 7
    field = a_board(tmp_path, days)
    if soldered_day:
        field.wait_until(soldered_day)
        field.post.board.constant_w_m2_per_v *= 4700 / value
    field.wait_until(6 if soldered_day else 4)
    field.a.run("configure", BOARD, option, value)
    field.a.pull()
    field.finish()
    assert f"{name} not as set" in field.a.month()["notes"] and "circuit" in findings(field.a)
    (warning,) = [each for each in field.a.json("monthly")["warnings"] if "was told that" in each]
    field.a.run(*shlex.split(re.search("`pyranometer (.*?)`", warning)[1]))
    assert findings(field.a) == []
    assert list(field.a.daily_ratios().values()) == pytest.approx([1] * days, abs=0.01)


def test_a_guessed_constant_is_doubted_at_once_and_a_wipe_is_asked_for(tmp_path):
    field = Campaign(tmp_path, APRIL.iloc[: 7 * 1440], BAUCHI)
    field.a.set_up(calibrated=False)
    field.finish()
    field.a.run("calibration", "set", BOARD, "--constant", 0.75 * CONSTANT, "--uncertainty", 2)
    assert "clear sky" in field.a.said
    field.a.run("cleaned", "--at", field.time(6))
    with open_archive(field.a.home) as db:
        asked = [wipe_reminder(db, get_station(db, "roof"), field.now_s + day * 86400) for day in (5, 7)]
    assert asked[0] == "" and "8 days ago" in asked[1]


def test_an_uncalibrated_board_is_not_told_that_its_calibration_is_wrong(tmp_path):
    field = Campaign(tmp_path, APRIL.iloc[:1440], BAUCHI, constant=390)  # the nominal one is 532
    field.a.set_up(calibrated=False)
    field.finish()
    assert "scale" not in findings(field.a)
    field.a.run("calibration", "set", BOARD, "--constant", 532)
    assert "scale" in findings(field.a)


@pytest.mark.slow
def test_drift_between_a_boards_calibrations(tmp_path):
    sky = sunny_sky("2024-05-31 23:21", 61, step_min=1)
    field = Campaign(tmp_path, sky, BAUCHI)
    field.post.light[:] = np.linspace(1, 1 / 1.15, len(sky))
    field.a.set_up(calibrated=False)
    field.finish()
    for factor, made in ((1, "2024-06-01"), (1.15, "2024-07-31")):
        field.a.run("calibration", "set", "--constant", factor * CONSTANT, "--uncertainty", 2, "--made", made)
    july = field.a.json("monthly")["months"][1]
    assert july["ghi_w_m2"] == pytest.approx(sky.iloc[30 * 1440 :].mean(), rel=0.005)
    assert july["grade"] == "measured" and "corrected for drift" in july["notes"]
