"""What a board was built with, and records at its amplifier's ceiling."""

import numpy as np
import pytest

from pyranometer.archive.database import open_archive
from pyranometer.errors import PyranometerError
from pyranometer.quality.limits import Quality
from pyranometer.sensor import edit
from pyranometer.sensor.convert import read_dated
from pyranometer.sensor.edit_hardware import record_build
from pyranometer.sensor.history import read_history
from pyranometer.timestamps import timeline
from support.rooftop import BOARD, CONSTANT
from support.visits import constants, day_s, give, measured, periods


def built(laptop, **answers):
    with open_archive(laptop.home) as db:
        return record_build(db, BOARD, **answers)


def test_it_holds_from_the_first_record_on_both_laptops_and_can_be_answered_again(site):
    with open_archive(site.a.home) as db:
        assert not read_history(db, BOARD).is_build_recorded
    for day, rf_ohm in ((12, 22000), (14, 2200)):
        built(site.a, rf_ohm=rf_ohm, vref_v=3.0, sensor_type="silicon", dark_v=0.08)
        site.visit(day, site.a, site.b)
    assert constants(site.a) == constants(site.b) == [(0, 568)]
    assert site.held() | {"rf_ohm": 2200, "vref_uv": 3_000_000, "dark_uv": 80_000} == site.held()
    with open_archive(site.b.home) as db:
        assert read_history(db, BOARD).is_build_recorded
    site.settle()


def test_the_default_is_an_answer_too(site):
    built(site.a, rf_ohm=4700)
    with open_archive(site.a.home) as db:
        assert read_history(db, BOARD).is_build_recorded


@pytest.mark.parametrize("was_calibrated", [False, True])
def test_it_mends_a_configured_rf_unless_a_calibration_rests_on_the_one_before(site, was_calibrated):
    if was_calibrated:
        give(site.a, measured(600, 1, 3))
    site.a.run("configure", "--rf", 2200)
    site.visit(12)
    site.visit(14)
    outcome = built(site.a, rf_ohm=2200)
    assert periods(site.a, "rf_ohm") == ([(0, 4700), (12.5, 2200)] if was_calibrated else [(0, 2200)])
    assert any("--correct" in each for each in outcome.warnings) == was_calibrated


@pytest.mark.parametrize("answer", [{"rf_ohm": 0}, {"ceiling_v": float("nan")}, {"sensor_type": "blue"}])
def test_a_bad_answer_changes_nothing(site, answer):
    with pytest.raises(PyranometerError):
        built(site.a, **{"vref_v": 3.0, "dark_v": 0.08} | answer)
    assert site.a.pull() == []


@pytest.mark.parametrize(
    "ceiling_v, signal_v, is_saturated",
    [(None, 2.9, False), (None, 3.05, True), (2.6, 2.58, True), (2.6, 2.4, False), (3.2, 3.05, False)],
)
def test_a_record_at_the_ceiling_is_saturated(site, ceiling_v, signal_v, is_saturated):
    site.board.sky_w_m2 = lambda unix_s: signal_v * CONSTANT
    site.visit(12)
    outcome = built(site.a, ceiling_v=ceiling_v)
    with open_archive(site.a.home) as db:

        def saturated():
            records = read_dated(db, BOARD, timeline.dated_runs(db, BOARD), day_s(12), day_s(13), None)
            return np.unique(records["quality"] == Quality.SATURATED).tolist()

        assert saturated() == [is_saturated]
        edit.undo(db, BOARD, outcome.undo)
        assert saturated() == [signal_v > 3]
