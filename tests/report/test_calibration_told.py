"""`compare`, `rank` and `report` each say how the sensor was calibrated."""

from dataclasses import replace

import pytest

import pyranometer
from pyranometer.archive import stations
from pyranometer.models.observations import observe
from pyranometer.report.document import Document
from pyranometer.report.modelling import compare_study
from pyranometer.report.results.calibration import add_calibration
from pyranometer.report.study import study_of_station
from pyranometer.sensor import edit
from pyranometer.sensor.listing import current_history
from pyranometer_calibration import Calibration
from support.field import BOARD, DAY_S, deploy, new_board, run_for, visit
from support.skies import BAUCHI, cloudy_sky, write_series

RESTS_ON_THE_SKY = "rest partly on a clear-sky model"


@pytest.fixture
def sky_station(db):
    board = new_board(cloudy_sky("2024-01-01", 91))
    board.set_clock()
    run_for(board, 91 * DAY_S)
    visit(db, board)
    station = deploy(db, BAUCHI)
    (old,) = current_history(db, BOARD).calibrations
    edit.withdraw(db, BOARD, old.id)
    edit.apply(db, BOARD, Calibration(board.constant_w_m2_per_v, 0.012, 8, method="sky"))
    return station


@pytest.mark.slow
def test_a_calibration_from_the_sky_is_told_by_every_command(sky_station, cli, tmp_path):
    for command in ("compare", "rank"):
        assert cli(command, "--json").json["calibration_methods"] == ["sky"]
        assert "calibrated against a clear-sky model" in cli(command).out
    cli("compare", "--model", "linear", "--save", tmp_path / "fit.json")
    assert RESTS_ON_THE_SKY in " ".join(pyranometer.Fit.load(tmp_path / "fit.json").caveats)
    cli("report", "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert all(words in page for words in (RESTS_ON_THE_SKY, "makes the level 1", "Ineichen, P.", "Season %"))


def test_each_method_has_its_own_words(cli, db, tmp_path):
    cli("station", "add", "roof", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("import", write_series(tmp_path / "sky.csv", cloudy_sky("2024-01-01", 31)))
    imported = study_of_station(db, stations.get_station(db, "roof"))
    for methods, words in [
        (["reference"], "a reference pyranometer"),
        (["sky"], "a clear-sky model"),
        (["modelled"], "modelled or satellite"),
        (["nominal", "sky"], "different parts of the record"),
    ]:
        measured = replace(imported.measured, calibration_methods=methods)
        observations = observe(imported.observations.place, None, measured)
        study = replace(imported, measured=measured, observations=observations)
        compared = compare_study(study, "linear", "day")
        assert words in compared.calibration
        assert (RESTS_ON_THE_SKY in " ".join(compared.warnings)) == ("sky" in methods)
        report = Document("", [], [], [])
        add_calibration(report, measured)
        assert report.summary == [compared.calibration]
        assert (RESTS_ON_THE_SKY in " ".join(report.sections[0].paragraphs)) == ("sky" in methods)
