"""Each history, through the firmware and the collector: played now, and as the first release left it."""

import os
from pathlib import Path

import pytest

from support import calibration_histories as histories
from support import first_release
from support.rooftop import BOARD, Roof

pytestmark = pytest.mark.slow

NAMES = [history.__name__ for history in histories.ALL]


@pytest.fixture(scope="module")
def left_by_the_first_release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    environment = first_release.unpack(folder / "source")
    environment["PYTHONPATH"] += os.pathsep + str(Path(histories.__file__).parents[1])
    made = first_release.python(environment, "-m", histories.__name__, folder)
    assert made.returncode == 0, made.stderr

    def carry_on(name):
        roof = Roof(folder / name, histories.DAYS)
        roof.load_board()
        return roof

    return carry_on


def assert_right(laptop):
    errors = laptop.errors()
    assert len(errors) >= 5
    assert errors == pytest.approx(dict.fromkeys(errors, 0), abs=0.005)


def assert_settled(roof, name):
    """Every laptop has the true means under the same id, and none has anything more to write."""
    laptops = [laptop for laptop in (roof.a, roof.b) if laptop.home.exists()]
    for laptop in laptops:
        if name == "the_true_rf_told_after_calibrating":
            laptop.run("configure", "--rf", 22000, "--correct")
        assert_right(laptop)
    for laptop in laptops:
        laptop.pull()
    assert [laptop.pull() for laptop in 2 * laptops] == [[]] * 2 * len(laptops)
    for laptop in laptops:
        assert_right(laptop)
        periods = laptop.json("calibration", "list")["periods"]
        assert {period["calibration"] for period in periods} == {roof.held()["calibration"]}
    assert roof.reading_error() == pytest.approx(0, abs=0.005)


@pytest.mark.parametrize("name", NAMES)
def test_played_now(name, tmp_path):
    roof = Roof(tmp_path, histories.DAYS)
    getattr(histories, name)(roof)
    assert_settled(roof, name)


@pytest.mark.parametrize("name", [*NAMES, "another_boards_file"])
def test_left_by_the_first_release(name, left_by_the_first_release):
    assert_settled(left_by_the_first_release(name), name)


def test_a_marked_period_is_kept_out(tmp_path):
    roof = Roof(tmp_path, histories.DAYS)
    histories.a_marked_period(roof)
    assert roof.a.errors() == pytest.approx(dict.fromkeys([0, 3, 4, 5], 0), abs=0.005)
    assert "marked as bad" not in roof.a.run("status")


def test_a_marked_period_that_the_first_release_used_is_owned_up_to(left_by_the_first_release):
    laptop = left_by_the_first_release("a_marked_period").a
    assert "50 % marked as bad" in laptop.run("status")
    (period,) = laptop.json("calibration", "list", BOARD)["periods"]
    (stated,) = laptop.calibrations()
    assert max(laptop.errors().values()) > 0.02
    assert (
        period["uncertainty_pct"] ** 2 - stated["uncertainty_pct"] ** 2
        > (100 * max(laptop.errors().values())) ** 2
    )
    laptop.calibrate(0, 4)
    assert laptop.errors() == pytest.approx(dict.fromkeys([0, 3, 4, 5], 0), abs=0.005)
