import numpy as np
import pandas as pd
import pvlib
import pytest

from pyranometer.solar.completeness import why_provisional
from pyranometer.solar.daylight import day_length_h, equation_of_time_s, extraterrestrial_mj_m2
from pyranometer.solar.position import sun_at


def test_fao56_examples_8_and_9():
    """3 September at 20° S."""
    assert extraterrestrial_mj_m2(-20, 246) == pytest.approx(32.2, abs=0.1)
    assert day_length_h(-20, 246) == pytest.approx(11.7, abs=0.05)


def test_the_papers_h0_is_that_of_each_months_last_day():
    assert extraterrestrial_mj_m2(10.3167, [334, 365, 31, 59, 90]) == pytest.approx(
        [31.31, 30.97, 32.96, 35.59, 37.61], abs=0.06
    )


def test_the_equation_of_time_agrees_with_pvlib():
    days = pd.date_range("2024-01-01 12:00", "2025-12-31", freq="5D", tz="UTC")
    expected_s = 60 * pvlib.solarposition.get_solarposition(days, 0, 0)["equation_of_time"]
    assert np.abs(equation_of_time_s(days.day_of_year) - expected_s).max() < 90


def test_poles_and_equator():
    assert day_length_h(80, [172, 355]).tolist() == pytest.approx([24, 0])
    assert day_length_h(-90, [172, 355]).tolist() == pytest.approx([0, 24])
    assert day_length_h(0, [1, 172]).tolist() == pytest.approx([12, 12])
    assert extraterrestrial_mj_m2(80, 355) == 0


@pytest.mark.parametrize("site", [(55.8, 12.5), (-34.6, -58.5), (0, 179.9), (89, 0)])
def test_position_agrees_with_pvlibs_full_algorithm(site):
    times = pd.date_range("1965-01-01", "2060-01-01", periods=500, tz="UTC").round("s")
    expected_deg = pvlib.solarposition.get_solarposition(times, *site)["elevation"].to_numpy()
    assert np.abs(sun_at(times.as_unit("s").asi8, *site).elevation_deg - expected_deg).max() < 0.01


@pytest.mark.parametrize(
    ("missing", "reason"),
    [
        (range(1, 20, 2), ""),
        (range(1, 22, 2), "11 days missing"),
        (range(9, 13), ""),
        (range(9, 14), "5 days missing in a row"),
        (range(27, 32), "5 days missing in a row"),
    ],
)
def test_wmo_rule(missing, reason):
    assert why_provisional(set(range(1, 32)) - set(missing), 31) == reason
