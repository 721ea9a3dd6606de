"""The dark offset, at the paper's constant, where each code is 4 W/m²."""

import numpy as np
import pytest

from pyranometer.archive import stations
from pyranometer.archive.database import open_archive
from pyranometer.sensor import dark
from pyranometer.sensor.convert import read_dated
from pyranometer.solar.site import Station
from pyranometer.timestamps import timeline
from support.rooftop import BOARD, DAY_S, START, Roof
from support.skies import BAUCHI, minutes, sun

PAPERS_CONSTANT = 5088
DAYS = 12


def typed_in(tmp_path, constant=PAPERS_CONSTANT):
    roof = Roof(tmp_path, DAYS + 1, constant=constant)
    roof.a.pull()
    roof.a.type_in(constant, "--dark-mv", 11.88)
    return roof


def mean_error(roof, first_day=0):
    roof.wait_until(DAYS)
    roof.a.pull()
    errors = [error for day, error in roof.a.errors().items() if day >= first_day]
    assert len(errors) >= 5
    return np.mean(errors)


def records(roof, first_day, last_day):
    with open_archive(roof.a.home) as db:
        after_s, until_s = (START.timestamp() + day * DAY_S for day in (first_day, last_day))
        return read_dated(
            db, BOARD, timeline.dated_runs(db, BOARD), after_s, until_s, stations.get_station(db, None)
        )


def lamp(roof, kind):
    elevation_deg, hour = sun(roof.sky.index, BAUCHI)[0], roof.sky.index.hour
    return {
        "evenings": (hour >= 18) & (hour < 22),
        "sunset to sunrise": elevation_deg < 0,
        "photocell": elevation_deg < -3,
        "timer": (hour >= 17) | (hour < 5),
    }[kind]


@pytest.mark.parametrize("lamp_steps", [0, 4, 20])
def test_the_level_follows_dark_nights_and_passes_over_lit_ones(lamp_steps):
    """The offset has drifted from 15 steps to 17, and a lamp on a photocell is put up on the third day."""
    ends = minutes("2024-03-01", 6)
    elevation_deg, horizontal_w_m2 = sun(ends, BAUCHI)
    is_lit = (elevation_deg < -3) & (ends > "2024-03-03 12:00Z")
    signal_steps = 17 + 0.15 * horizontal_w_m2 + lamp_steps * is_lit
    assumed_steps, max_rise_steps = np.full(len(ends), 15.0), np.full(len(ends), dark.MAX_RISE_STEPS)
    found = dark.follow(
        ends.as_unit("s").asi8, signal_steps, assumed_steps, max_rise_steps, Station("", *BAUCHI)
    )
    assert found.steps[elevation_deg > 0] == pytest.approx(17, abs=0.01)


def test_the_level_is_found_without_a_site_if_there_are_nights():
    light_v = sun(minutes("2024-03-01", 2), BAUCHI)[1] / 1000
    assert dark.level_without_site_v(0.08 + light_v) == pytest.approx(0.08)
    assert dark.level_without_site_v(0.08 + light_v[light_v > 0.01]) is None


@pytest.mark.parametrize("codes", [-2, 2])
@pytest.mark.slow
def test_drift_is_followed(tmp_path, codes):
    roof = typed_in(tmp_path)
    for quarter in range(4 * DAYS):
        roof.board.hardware.adc.offset_steps = 15 + codes * min(quarter / 16, 1)
        roof.wait_until((quarter + 1) / 4)
    assert mean_error(roof) == pytest.approx(0, abs=0.002)


@pytest.mark.parametrize("constant, lamp_w_m2", [(PAPERS_CONSTANT, 10), (650, 8)])
@pytest.mark.parametrize("kind", ["evenings", "sunset to sunrise", "photocell", "timer"])
@pytest.mark.slow
def test_a_lamp_is_no_drift(tmp_path, kind, constant, lamp_w_m2):
    """It is put up on the third day, and the offset is then a code higher than its calibration says."""
    roof = typed_in(tmp_path, constant)
    roof.board.hardware.adc.offset_steps = 16
    roof.stray_w_m2[:] = lamp_w_m2 * lamp(roof, kind)
    roof.stray_w_m2[: 3 * 1440 - 720] = 0
    # A faint one is noticed within five nights.
    assert mean_error(roof, 7 if lamp_w_m2 == 10 else 3) == pytest.approx(0, abs=0.005)
    assert records(roof, DAYS - 0.2, DAYS - 0.15)["ghi_w_m2"].mean() == pytest.approx(lamp_w_m2, abs=1.5)


@pytest.mark.slow
def test_a_lamp_from_the_first_night_spoils_neither_a_typed_nor_a_measured_calibration(tmp_path):
    roof = Roof(tmp_path, DAYS + 1, constant=PAPERS_CONSTANT)
    roof.stray_w_m2[:] = 25 * lamp(roof, "photocell")
    roof.wait_until(DAYS)
    roof.a.pull()
    roof.a.type_in(PAPERS_CONSTANT)
    assert mean_error(roof) == pytest.approx(0, abs=0.003)
    roof.a.calibrate(0, 4)
    assert mean_error(roof) == pytest.approx(0, abs=0.003)


@pytest.mark.slow
def test_a_day_is_the_same_however_much_is_read(tmp_path):
    roof = typed_in(tmp_path)
    roof.board.hardware.adc.offset_steps = 17
    roof.stray_w_m2[5 * 1440 :] = 12 * lamp(roof, "photocell")[5 * 1440 :]
    mean_error(roof)
    whole, noon = records(roof, 0, DAYS).set_index("end_s"), records(roof, 10.5, 10.51).set_index("end_s")
    assert noon["ghi_w_m2"].tolist() == pytest.approx(whole["ghi_w_m2"][noon.index].tolist(), abs=1e-6)


def test_a_board_that_never_sees_a_night_states_what_that_may_cost(tmp_path):
    roof = typed_in(tmp_path)
    roof.board.hardware.adc.offset_steps = 17
    for day in range(3):
        roof.cut_power((START.timestamp() + (day + 0.3) * DAY_S - roof.now_s) // 60)
        roof.wait_until(day + 0.65)
    roof.a.pull()
    found = records(roof, 0.1, 3)
    true_w_m2 = roof.sky.to_numpy()[(found["end_s"].to_numpy() - round(START.timestamp())) // 60 - 1]
    error_w_m2 = (found["ghi_w_m2"] - true_w_m2).mean()
    assert error_w_m2 == pytest.approx(2 * 4.03, abs=0.5)
    assert error_w_m2 < found["dark_uncertainty_w_m2"].min() < 2 * error_w_m2


@pytest.mark.parametrize("is_typed", [False, True])
@pytest.mark.slow
def test_an_amplifier_biased_off_ground(tmp_path, is_typed):
    roof = Roof(tmp_path, DAYS + 1, constant=1 / (0.4e-6 * 4700))
    roof.board.hardware.adc.offset_steps = 101
    roof.a.pull()
    if is_typed:
        roof.a.type_in(roof.board.constant_w_m2_per_v)
    assert mean_error(roof) == pytest.approx(0, abs=0.002)
