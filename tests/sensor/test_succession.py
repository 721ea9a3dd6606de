"""Which calibration follows or replaces which, on one laptop and on two."""

import pytest

from support.calibration_histories import finish
from support.rooftop import CONSTANT, Roof, date
from support.visits import give, measured


@pytest.fixture
def roof(tmp_path):
    roof = Roof(tmp_path, 13)
    finish(roof, 9)
    return roof


def apply(laptop, first_day, last_day, error=1.0):
    return give(laptop, measured(error * CONSTANT, first_day, last_day))


def governing(laptop):
    return [period["calibration"] for period in laptop.json("calibration", "list")["periods"]]


@pytest.mark.slow
def test_each_change_prints_what_governs(roof):
    first = roof.a.calibrate(0, 2)
    second = roof.a.calibrate(6, 8, error=1.04)
    assert f"From the first record to 2024-03-07 00:00 UTC: calibration {first}" in roof.a.said
    assert f"From 2024-03-07 00:00 UTC on: calibration {second}" in roof.a.said
    assert roof.a.errors() == pytest.approx({day: 0.04 * (day >= 6) for day in range(9)}, abs=0.005)
    third = roof.a.calibrate(7, 9)
    assert f"Calibration {second} is replaced by {third}." in roof.a.said
    assert f"Calibration {second} holds again." in roof.a.run("calibration", "withdraw", third)


def test_a_typed_constant_takes_over_only_if_it_is_given_last(site):
    first = apply(site.a, 0, 2)
    typed = site.a.type_in(1.3 * CONSTANT, "--since", date(5))
    assert "more than a sensor drifts" in site.a.said and governing(site.a) == [first, typed]
    apply(site.a, 0, 2)
    assert f"{typed} is replaced by {first}" in site.a.said and governing(site.a) == [first]


def test_a_pool_governs_over_its_members_which_stand_again_without_it(site):
    first, second = apply(site.a, 0, 2), apply(site.a, 6, 8, 1.02)
    site.a.run("calibrate", "--pool", "--apply")
    (pool,) = governing(site.a)
    assert [each["state"] for each in site.a.calibrations()].count(f"pooled into {pool}") == 2
    site.a.run("calibration", "withdraw", pool)
    assert governing(site.a) == [first, second]
    site.a.run("calibrate", "--pool", "--apply")
    mended = apply(site.a, 6, 8)
    assert governing(site.a) == [first, mended]


def test_a_pool_does_not_cross_a_replacement_that_is_noted_later(site):
    first, second = apply(site.a, 0, 2), apply(site.a, 6, 8)
    site.a.run("calibrate", "--pool", "--apply")
    site.a.run("calibration", "replaced", "--part", "diffuser", "--since", date(4))
    assert governing(site.a) == [first, second]


def test_a_replacement_noted_later_does_not_bring_a_mistake_back(site):
    site.a.type_in(10 * CONSTANT)
    first = apply(site.a, 0, 2)
    site.a.run("calibration", "replaced", "--part", "diffuser", "--since", date(4))
    assert governing(site.a) == [first, None]


def test_an_uncertainty_can_be_added_days_later(site):
    site.a.type_in(CONSTANT)
    site.visit(13)
    site.a.run("calibration", "list")
    assert "--uncertainty and --made 2024-03-11" in site.a.said
    site.a.type_in(CONSTANT, "--uncertainty", 4, "--made", "2024-03-11")
    assert [period["uncertainty_pct"] for period in site.a.json("calibration", "list")["periods"]] == [4]


def test_another_boards_file_is_refused(site):
    with pytest.raises(AssertionError, match="made for board e66000000000ef01"):
        give(site.a, measured(CONSTANT, 0, 2, board="e66000000000ef01"))
    assert site.a.calibrations() == []


def test_times_are_in_the_stations_zone(site, tmp_path):
    apply(site.a, 0, 2)
    assert "From 2024-03-02 23:00 UTC on" in site.a.run(
        "calibration", "set", "--file", tmp_path / "calibration.json", "--since", "2024-03-03"
    )


def test_a_file_has_one_id_and_its_withdrawal_reaches_the_other_laptop(site, tmp_path):
    first = apply(site.a, 0, 2)
    site.a.pull()
    second = apply(site.a, 6, 8, 1.1)
    site.b.pull()
    site.b.run("calibration", "set", "--file", tmp_path / "calibration.json")
    assert governing(site.b) == [first, second]
    site.a.pull()
    assert site.b.pull() == []
    site.a.run("calibration", "withdraw", second)
    site.a.pull()
    assert f"Calibration {second} was withdrawn or replaced on another computer." in site.b.pull()
    assert governing(site.b) == [first] and site.held()["calibration"] == first
    # The last word holds, on whichever laptop it is given.
    site.b.run("calibration", "set", "--file", tmp_path / "calibration.json")
    site.b.pull()
    site.a.pull()
    assert governing(site.a) == governing(site.b) == [first, second]
    assert site.a.pull() == site.b.pull() == []


@pytest.mark.parametrize("is_reformatted", [False, True])
def test_an_earlier_calibration_is_withdrawn_on_both_and_no_other(site, is_reformatted):
    wrong = site.a.type_in(1.29 * CONSTANT, "--made", "2024-01-01")
    site.a.pull()
    right = site.a.type_in(CONSTANT, "--made", "2024-03-05")
    site.a.pull()
    site.b.pull()
    if is_reformatted:
        hardware = site.board.hardware
        hardware.flash, hardware.log_name = type(hardware.flash)(), "fresh"
        site.cut_power(1)
    site.b.run("calibration", "withdraw", wrong)
    for laptop in (site.b, site.a, site.b):
        laptop.pull()
    assert governing(site.a) == governing(site.b) == [right]
    assert site.a.pull() == site.b.pull() == []


def test_what_was_only_learnt_holds_again(site):
    site.board.hold_constant(CONSTANT)
    site.a.pull()
    wrong = site.a.type_in(1.29 * CONSTANT)
    site.a.pull()
    site.a.run("calibration", "withdraw", wrong)
    site.a.pull()
    assert site.held()["calibration"] == "simulated"
    assert site.b.pull() == []
    assert governing(site.a) == governing(site.b) == ["simulated"]


def test_status_asks_for_a_second_week_in_the_opposite_season(site):
    apply(site.a, 0, 2)
    assert "second week" not in site.a.run("status")
    site.cut_power(180 * 1440)
    assert "second week" in site.a.run("status")
    site.a.run("configure", "--sensor-type", "silicon")
    assert "second week" not in site.a.run("status")


def test_the_list_keeps_the_first_releases_keys(site):
    site.a.type_in(CONSTANT, "--made", "2024-01-01T00:00Z", "--dark-mv", 12.5, "--uncertainty", 6)
    (listed,) = site.a.calibrations()
    expected = {"since_s": 0, "made_s": 1704067200, "constant_w_m2_per_v": CONSTANT, "dark_v": 0.0125}
    assert listed == listed | expected | {"uncertainty_pct": 6, "withdrawn": 0, "drift_pct": None}
