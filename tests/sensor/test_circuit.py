"""Changes of Rf, VREF and sensor, told well and told carelessly."""

import pytest

from support.calibration_histories import calibrated, change_rf, finish
from support.rooftop import CONSTANT, Roof, date

pytestmark = pytest.mark.slow


@pytest.fixture
def roof(tmp_path):
    roof = Roof(tmp_path)
    roof.wait_until(3)
    roof.a.pull()
    roof.a.type_in(CONSTANT, "--uncertainty", 5)
    roof.a.pull()
    return roof


def worst(laptop):
    return max(map(abs, laptop.errors().values()))


def test_a_new_rf_is_said_to_be_scaled_and_is_no_drift(roof):
    change_rf(roof, 4700, 3650)
    finish(roof, 7)
    assert "scaled from Rf 4700 Ω to 3650 Ω" in roof.a.run("status")
    periods = roof.a.json("calibration", "list")["periods"]
    assert [period["uncertainty_pct"] for period in periods] == pytest.approx([5, (25 + 4) ** 0.5])
    name = roof.a.calibrate(5, 7)
    listed = roof.a.json("calibration", "list")
    assert listed["calibrations"][-1]["drift_pct"] == pytest.approx(0, abs=0.3)
    # It was made with the new resistor, so it holds from when that was fitted.
    assert [period["calibration"] for period in listed["periods"]][1:] == [name]
    assert worst(roof.a) < 0.005


def test_a_new_vref(roof):
    roof.a.run("configure", "--vref", 3.0)
    roof.board.hardware.adc.vref_v = 3.0
    roof.a.pull()
    finish(roof)
    assert worst(roof.a) < 0.005 and abs(roof.reading_error()) < 0.005
    assert "scaled from VREF 3.27 V to 3 V" in roof.a.run("status")


def test_a_vref_that_was_there_all_along(tmp_path):
    roof = Roof(tmp_path)
    roof.board.hardware.adc.vref_v = 3.0
    calibrated(roof)
    roof.a.run("configure", "--vref", 3.0)
    roof.a.pull()
    finish(roof)
    assert worst(roof.a) > 0.05
    roof.a.run("configure", "--vref", 3.0, "--correct")
    roof.a.pull()
    assert worst(roof.a) < 0.005 and abs(roof.reading_error()) < 0.005
    assert "scaled" not in roof.a.run("status")


def test_a_resistor_told_late_with_its_date(roof):
    roof.wait_until(3.5)
    roof.solder(4700, 3650)
    finish(roof)
    roof.a.run("configure", "--rf", 3650, "--since", date(2))
    roof.a.pull()
    assert worst(roof.a) > 0.2
    roof.a.run("configure", "--rf", 3650, "--since", "2024-03-04T13:00")  # in Lagos
    finish(roof, 8)
    assert worst(roof.a) < 0.005 and abs(roof.reading_error()) < 0.005


@pytest.mark.parametrize("option", [(), ("--correct",)])
@pytest.mark.parametrize("true_ohm", [4700, 3650])
def test_a_wrong_rf_and_its_correction(roof, true_ohm, option):
    roof.a.run("configure", "--rf", 10 * true_ohm)
    roof.solder(4700, true_ohm)
    roof.a.pull()
    finish(roof, 5)
    roof.a.run("configure", "--rf", true_ohm, *option)
    roof.a.pull()
    finish(roof, 8)
    assert worst(roof.a) < 0.005 and abs(roof.reading_error()) < 0.005


@pytest.mark.parametrize(
    "first, second, true_ohm",
    [
        ((36500,), (3650, "--correct"), 3650),
        ((36500, "--since", date(3)), (3650,), 3650),
        ((3650, "--correct"), (4700,), 4700),
    ],
)
def test_a_slip_that_has_not_reached_the_board(roof, first, second, true_ohm):
    roof.a.run("configure", "--rf", *first)
    roof.a.run("configure", "--rf", *second)
    roof.solder(4700, true_ohm)
    roof.a.pull()
    finish(roof, 5)
    assert worst(roof.a) < 0.005 and roof.held()["rf_ohm"] == true_ohm and roof.a.pull() == []


def test_no_calibration_crosses_a_new_diffuser(roof):
    roof.b.pull()
    roof.wait_until(4)
    roof.board.constant_w_m2_per_v *= 1.3
    finish(roof, 8)
    assert "uncalibrated" in roof.a.run("calibration", "replaced", "--part", "diffuser", "--since", date(4))
    roof.a.pull()
    roof.b.pull()
    for laptop in (roof.a, roof.b):
        assert "From 2024-03-05 00:00 UTC on, board" in laptop.run("status")
        assert abs(laptop.errors()[2]) < 0.005
    roof.a.calibrate(3, 8)
    assert "a part was changed at 2024-03-05 00:00 UTC" in roof.a.said
    roof.a.pull()
    roof.b.pull()
    assert worst(roof.a) < 0.005 and worst(roof.b) < 0.005
    assert [each["drift_pct"] for each in roof.a.calibrations()] == [None, None]
    assert roof.a.pull() == roof.b.pull() == []


def test_a_replacement_noted_by_mistake(roof):
    roof.b.pull()
    roof.a.run("calibration", "replaced", "--part", "photodiode", "--since", date(2))
    roof.a.pull()
    roof.b.pull()
    roof.a.run("calibration", "withdraw", 1)
    roof.a.pull()
    roof.b.pull()
    assert worst(roof.a) < 0.005 and worst(roof.b) < 0.005


def test_an_uncalibrated_silicon_board(tmp_path):
    roof = Roof(tmp_path, constant=1 / (0.8e-6 * 2200))
    roof.board.hardware.adc.offset_steps = 0.080 / 3.27 * 4128
    roof.a.pull()
    roof.a.run("configure", "--sensor-type", "silicon", "--rf", 2200, "--dark-mv", 80)
    roof.a.pull()
    finish(roof, 3)
    roof.b.pull()
    assert worst(roof.a) < 0.005 and worst(roof.b) < 0.005 and abs(roof.reading_error()) < 0.005
    assert "uncalibrated" in roof.b.run("status") and roof.b.calibrations() == []
    name = roof.a.type_in(500)
    roof.a.pull()
    roof.a.run("calibration", "withdraw", name)
    roof.a.pull()
    assert abs(roof.reading_error()) < 0.005
