import numpy as np
import pandas as pd
import pvlib
import pytest

from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.site import Station
from pyranometer.solar.sky_level import best_of_days, bound_pct, has_days_enough, hourly_ratios, level_of

SKY = ClearSky.at(Station("Bauchi", 10.3167, 9.8333, 616))
START_S = 1_709_251_200  # 1 March 2024


def clear_minutes(days):
    ends_s = START_S + 60 * np.arange(1, 1440 * days + 1)
    return ends_s, SKY.w_m2(ends_s - 30)


@pytest.mark.parametrize(("step_min", "first_min"), [(1, 0), (10, 0), (60, 0), (60, 30), (60, 40)])
def test_a_clear_sky_has_the_same_ratio_in_every_hour_at_any_step(step_min, first_min):
    ends_s, clear_w_m2 = (each[first_min : first_min + 2880] for each in clear_minutes(3))
    signal = 0.002 * clear_w_m2.reshape(-1, step_min).mean(axis=1)
    hours = hourly_ratios(SKY, ends_s[step_min - 1 :: step_min], 60 * step_min, signal)
    assert 14 <= len(hours) <= 16  # the sun is above 30° for 7.7 hours
    assert hours["ratio"].to_numpy() == pytest.approx(0.002, rel=2e-4)


def test_the_level_is_the_90th_percentile_of_the_days_best_hours_over_the_cloud_edge_factor():
    ends_s, clear_w_m2 = clear_minutes(11)
    best = np.repeat(np.linspace(0.5, 1.0, 11), 1440)
    is_eleven_utc = (ends_s - 30) % 86400 // 3600 == 11
    hours = hourly_ratios(SKY, ends_s, 60, clear_w_m2 * np.where(is_eleven_utc, best, 0.3))
    assert level_of(best_of_days(hours)).level == pytest.approx(0.95 / 1.053, rel=1e-3)
    assert level_of(best_of_days(hours, True), True).level == pytest.approx(0.95 / 1.037, rel=1e-3)


def test_an_hour_with_a_gap_is_left_out():
    ends_s, clear_w_m2 = clear_minutes(1)
    whole = len(hourly_ratios(SKY, ends_s, 60, clear_w_m2))
    clear_w_m2[660:680] = np.nan
    assert len(hourly_ratios(SKY, ends_s, 60, clear_w_m2)) == whole - 1


def test_near_noon_is_where_the_sun_is_little_to_the_east_or_west():
    ends_s, clear_w_m2 = clear_minutes(2)
    hours = hourly_ratios(SKY, ends_s, 60, clear_w_m2)
    sun = pvlib.solarposition.get_solarposition(pd.to_datetime(hours["middle_s"], unit="s"), 10.3167, 9.8333)
    east = np.sin(np.radians(sun["zenith"])) * np.sin(np.radians(sun["azimuth"]))
    assert list(hours["is_near_noon"]) == list(east.abs() < 0.5)
    assert list(best_of_days(hours, near_noon=True)["hours"]) == [4, 4]


@pytest.mark.parametrize("days", [0, 4])
def test_under_forty_hours_give_no_level(days):
    ends_s, clear_w_m2 = clear_minutes(days)
    assert level_of(best_of_days(hourly_ratios(SKY, ends_s, 60, clear_w_m2))) is None


def test_the_bound_narrows_with_the_days():
    assert [bound_pct(days) for days in (14, 30, 91, 365, 3650)] == pytest.approx([12, 10, 8, 6, 6])
    assert bound_pct(7) > 15


@pytest.mark.parametrize(
    ("latitude_deg", "spans_days", "is_enough"),
    [
        (10, [], False),
        (10, [(0, 13)], False),
        (10, [(0, 14)], True),
        (10, [(0, 7), (20, 27)], True),
        (62, [(0, 20)], False),
    ],
)
def test_days_enough_are_fourteen_with_a_high_sun(latitude_deg, spans_days, is_enough):
    spans_s = [(START_S + 86400 * first, START_S + 86400 * last) for first, last in spans_days]
    assert has_days_enough(Station("", latitude_deg, 9.8), spans_s) is is_enough
