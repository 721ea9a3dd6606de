"""The fit on arrays, with the ADC's noise but no firmware or archive."""

import numpy as np
import pytest

from pyranometer.solar.site import Station
from pyranometer.timestamps.solar_fit.almanac import Almanac, clear_w_m2
from pyranometer.timestamps.solar_fit.daylight_fit import DaylightFit, Starts
from pyranometer.timestamps.solar_fit.light import Accuracy, Light, RunSignal, read_light
from pyranometer.timestamps.solar_fit.twilight_fit import check_clock
from support.power_cuts import DAY_S, DESIGN, HOUR_S, PAPER, History, Score, date_on_arrays, history
from support.skies import BAUCHI, LYNGBY, cloudy_sky, unix_s

SYNTHETIC = "Bauchi, synthetic"
PLACES = [(0, Station("roof", *BAUCHI))]
MARCH_S = unix_s("2024-03-01")


def scored(*histories):
    score = Score()
    for played in histories:
        score.add(played, date_on_arrays(played))
    return score


@pytest.mark.parametrize(
    ("supply", "trouble", "least"),
    [
        ("twice a day", (), 0.7),
        ("twice a day", ("lamp",), 0.7),
        ("brief cuts", (), 0.9),  # by learning that its cuts are brief
        ("battery dies each night", (), 0.7),
        ("panel alone", (), 0.7),  # by the amount of light, as it sees no dawn
    ],
)
def test_most_daylight_is_dated(supply, trouble, least):
    score = scored(history(SYNTHETIC, 2, supply, trouble=trouble, days=14))
    assert score.share_right >= least and max(score.errors_s) <= 1800, str(score)


def test_day_length_finds_the_date_of_a_long_run():
    first_s, light = unix_s("2024-02-01"), cloudy_sky("2024-02-01", 222, LYNGBY)
    start_s, last_s = first_s + 11.4 * DAY_S, first_s + 221.4 * DAY_S
    spells_s = [(first_s, first_s + 600), (start_s, start_s + 180 * DAY_S), (last_s, last_s + 600)]
    ((found_s, _, limit_days),) = date_on_arrays(History(light, LYNGBY, spells_s, DESIGN, 25))
    assert abs(found_s - start_s) < limit_days * DAY_S + 600


def test_dawns_and_dusks_show_a_clocks_error_and_its_rate():
    light, rate = cloudy_sky("2024-03-01", 61), 1 + 300e-6
    ends_s = np.arange(60.0, 60 * DAY_S, 60)
    volts = 0.012 + np.interp(rate * ends_s, 60 * np.arange(1, len(light) + 1), light) / DESIGN
    check = check_clock(RunSignal(ends_s, volts), MARCH_S + HOUR_S, PLACES, 0.012)
    assert check.ahead_s == pytest.approx(HOUR_S, abs=400)
    assert abs(check.rate - rate) < 3 * check.rate_error < 150e-6


def test_the_hours_under_a_steady_lamp_count_as_night():
    sky = cloudy_sky("2024-03-01", 3)
    volts = 0.012 + (sky + 20 * (sky.index.hour >= 19)).to_numpy() / DESIGN
    signal = RunSignal(60.0 * np.arange(1, len(sky) + 1), volts)
    (light,), _ = read_light([signal], [MARCH_S], 0.012, Almanac(PLACES, MARCH_S, MARCH_S + 3 * DAY_S))
    hours = light.middles_s % DAY_S / HOUR_S
    assert light.is_night[(hours > 19.2) & (hours < 23.8)].all()
    assert not light.is_night[(hours > 6) & (hours < 17)].any()


def test_light_added_by_the_edges_of_clouds_does_not_rule_out_the_true_time():
    almanac, start_s = Almanac(PLACES, MARCH_S, MARCH_S + DAY_S), MARCH_S + 7 * HOUR_S
    middles_s = np.arange(150.0, 8 * HOUR_S, 300)
    # A morning of bright and dark spells, and a dull afternoon.
    clearness = np.resize([1.35, 0.5], len(middles_s)) * np.where(middles_s < 4 * HOUR_S, 1, 0.6)
    w_m2 = clearness * clear_w_m2(almanac.elevation_deg(start_s + middles_s))
    light = Light(middles_s, w_m2, np.zeros(len(w_m2), dtype=bool), brightness=1)
    fit = DaylightFit(Accuracy(noise_w_m2=0.2, dark_error_w_m2=0.2, scale_error=0.02), almanac)
    true, hours_late = fit.likelihoods(light, Starts(start_s, 120, 91), twilight_count=0)[[0, -1]]
    assert true > 0.01 > 100 * hours_late


@pytest.mark.slow
def test_stated_limits_hold(shared_data):
    supplies, constants = ("every three days", "twice a day"), (DESIGN, PAPER)
    skies = enumerate(["Brasília", "Lyngby, June", "Jena"] * 2)
    score = scored(*(history(sky, n, supplies[n % 2], constants[n // 3], days=21) for n, sky in skies))
    count = len(score.errors_s)
    assert count >= 40 and max(score.errors_s) <= 1800, str(score)
    assert score.times_held >= 0.9 * count and score.dates_held >= 0.9 * count, str(score)


def test_a_panels_sunny_days_are_not_dated_alone(shared_data):
    assert scored(history("Lyngby, March", 6, "panel alone", days=30)).daylight_dated == 0
