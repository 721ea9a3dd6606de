"""Mistakes and their corrections, through the commands. The nominal constants are 532 and 266 W/m² per V."""

import pytest

from support.rooftop import CONSTANT, Roof, date
from support.visits import constants, give, measured, periods


def replaced(laptop, since, *options):
    laptop.run("calibration", "replaced", "--part", "photodiode", "--since", since, *options)


def test_a_withdrawn_replacement_takes_its_sensor_type_with_it(site):
    replaced(site.a, date(4), "--sensor-type", "silicon")
    assert constants(site.a) == [(0, 532), (4, 266)]
    site.a.run("calibration", "withdraw", 1)
    assert constants(site.a) == [(0, 532)]


def test_even_if_the_type_was_given_afterwards(site):
    replaced(site.a, date(4))
    site.a.run("configure", "--sensor-type", "silicon")
    site.a.run("calibration", "withdraw", 1)
    assert constants(site.a) == [(0, 532)]


@pytest.mark.parametrize("day", [3.8, 4.2])
@pytest.mark.parametrize("again", [(), ("--sensor-type", "silicon")])
def test_correcting_a_replacements_hour_moves_its_type_too(site, day, again):
    replaced(site.a, date(4), "--sensor-type", "silicon")
    replaced(site.a, date(day), *again)
    assert constants(site.a) == [(0, 532), (day, 266)]


def test_a_withdrawn_calibration_takes_its_sensor_type_with_it(site):
    site.a.run("calibration", "withdraw", give(site.a, measured(300, 1, 3, sensor_type="silicon")))
    assert constants(site.a) == [(0, 532)]


@pytest.mark.parametrize(
    "made, expected",
    [
        ("2024-03-05T10:00", [(0, 600), (4.5, 532)]),
        ("2024-03-05T10:01", [(0, 600), (4.5, 532)]),
        ("2024-03-05T13:30", [(0, 532), (4.5, 600)]),
        ("2024-03-05T12:30", [(0, 600), (4.5, 532)]),  # in Lagos, as is the repair
        ("2024-03-05", [(0, 532), (4.5, 600)]),
        ("2024-03-04", [(0, 600), (4.5, 532)]),
    ],
)
def test_a_typed_constant_is_for_the_sensor_of_its_time(site, made, expected):
    replaced(site.a, "2024-03-05T13:00")
    site.a.type_in(600, "--made", made)
    assert constants(site.a) == expected


def test_a_second_correction_of_rf_mends_the_first(site):
    for day, rf_ohm in ((12, 6800), (14, 4700)):
        site.a.run("configure", "--rf", rf_ohm, "--correct")
        site.visit(day)
    assert periods(site.a, "rf_ohm") == [(0, 4700)]


def test_correcting_twice_goes_no_further_back(site):
    site.a.run("configure", "--rf", 22000)
    site.visit(12)
    for day in (14, 16):
        site.a.run("configure", "--rf", 2200, "--correct")
        site.visit(day)
    assert periods(site.a, "rf_ohm") == [(0, 4700), (12.5, 2200)]


def test_a_wrong_date_for_an_rf_loses_no_earlier_change(site):
    site.a.run("configure", "--rf", 2200)
    site.visit(12)
    site.visit(20)
    for day in (1, 15):
        site.a.run("configure", "--rf", 1000, "--since", date(day))
        site.a.pull()
    assert periods(site.a, "rf_ohm") == [(0, 4700), (12.5, 2200), (15, 1000)]


@pytest.mark.parametrize(
    "arguments, cure",
    [
        (("configure", "--since", "2024-03-02"), "--rf or --vref"),
        (("configure", "--rf", 1000, "--since", "2024-03-02", "--correct"), "not both"),
        (("configure", "--rf", 1000, "--since", "2031-01-01"), "future"),
        (("calibration", "set", "--constant", 0), "above 0"),
        (("calibration", "set", "--constant", 1e300), "up to 1,000,000"),
        (("calibration", "set", "--constant", 500, "--dark-mv", 900), "500 mV"),
        (("calibration", "set", "--constant", 500, "--made", "1950-01-01"), "1970"),
        (("calibration", "withdraw", "nothing"), "calibration list"),
    ],
)
def test_refusals_change_nothing(site, arguments, cure):
    site.a.run(*arguments, fails=True)
    assert cure in site.a.said and site.a.pull() == [] and constants(site.a) == [(0, 532)]


@pytest.mark.slow
def test_a_guessed_constant_is_held_against_the_sky_at_once(tmp_path):
    roof = Roof(tmp_path, 20)
    roof.wait_until(20)
    roof.a.pull()
    roof.a.type_in(0.7 * CONSTANT, "--uncertainty", 5)
    assert "clear sky" in roof.a.said
    roof.a.type_in(CONSTANT, "--uncertainty", 5)
    assert "clear sky" not in roof.a.said
