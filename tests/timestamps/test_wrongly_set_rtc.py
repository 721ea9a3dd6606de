"""A DS3231 keeps the error of the laptop that set it, through every cut, until a better clock shows it."""

import pytest

from support.field import DAY_S, cut_power, deploy, new_board, run_for, runs, visit
from support.skies import BAUCHI, cloudy_sky

SKY = cloudy_sky("2024-03-01", 12)
HOUR_S = 3600
SLOW_S = -20 * DAY_S


class Trip:
    """A board with a DS3231, and the true start of each of its runs that has records."""

    def __init__(self, db):
        self.db, self.board = db, new_board(SKY, has_rtc=True)
        self.starts_s = []
        self._start_s = self.board.hardware.unix_s

    def log(self, seconds=HOUR_S):
        run_for(self.board, seconds)
        if self._start_s not in self.starts_s:
            self.starts_s.append(self._start_s)
        return self

    def cut(self):
        cut_power(self.board, 2 * HOUR_S)
        self._start_s = self.board.hardware.unix_s
        return self

    def visit(self, error_s=0, trust=False):
        visit(self.db, self.board, error_s, trust_clock=trust)
        return self

    def errors_s(self):
        found = zip(runs(self.db), self.starts_s, strict=True)
        return [round(dated.unix_s(0) - start_s, -1) for dated, start_s in found]


@pytest.fixture
def trip(db):
    return Trip(db)


@pytest.mark.parametrize("error_s", [SLOW_S, 365 * DAY_S, HOUR_S, -600])
def test_trusting_a_clock_mends_every_run_since_the_chip_was_set(trip, error_s, cli):
    trip.visit(error_s).log().cut().log().visit(error_s).cut().log().cut().log().visit()
    assert trip.errors_s() == [error_s] * 4
    trip.visit(trust=True).log().cut().log().visit()
    assert trip.errors_s() == [0] * 5
    assert not any(dated.has_clock_conflict for dated in runs(trip.db))
    assert cli("runs").out.count("corrected for a DS3231") == 4


def test_the_records_of_the_setting_run_are_mended_though_it_was_cut_at_once(trip):
    trip.log().visit(SLOW_S).cut().log().cut().log().visit(trust=True)
    assert trip.errors_s() == [0] * 3


def test_runs_before_the_chip_lost_its_time_stay_where_they_were(trip):
    trip.visit().log().cut().log()
    trip.board.rtc.has_cell = False
    trip.cut().log()
    trip.board.rtc.has_cell = True
    trip.visit(20 * DAY_S).log().cut().log().cut().log().visit(trust=True)
    assert trip.errors_s() == [0] * 5
    assert [bool(dated.rtc_correction_s) for dated in runs(trip.db)] == [False, False, True, True, True]


@pytest.mark.parametrize("is_cut_between", [False, True])
@pytest.mark.parametrize("set_up_error_s", [0, SLOW_S])
def test_trusting_a_wrong_laptop_is_undone_by_trusting_a_right_one(trip, set_up_error_s, is_cut_between):
    trip.visit(set_up_error_s).log().cut().log().visit(3 * DAY_S, trust=True).log()
    if is_cut_between:
        trip.cut().log()
    trip.visit(trust=True).log().cut().log().visit()
    assert trip.errors_s() == [0] * (3 + is_cut_between)


def test_a_wrong_laptop_that_is_not_trusted_moves_nothing(trip):
    trip.visit().log().cut().log().visit(SLOW_S).log().cut().log().visit()
    assert trip.errors_s() == [0] * 3


def test_the_sun_keeps_earlier_runs_from_a_laptop_trusted_in_the_wrong_zone(trip):
    trip.visit().log(2 * DAY_S).cut().log().visit(HOUR_S, trust=True)
    deploy(trip.db, BAUCHI)
    assert trip.errors_s() == [0, HOUR_S] and runs(trip.db)[1].has_clock_conflict


def test_a_right_laptop_that_the_sun_agrees_with_needs_no_trust(trip):
    trip.visit(5 * HOUR_S).log().cut().log(2 * DAY_S).visit().cut().log().visit()
    deploy(trip.db, BAUCHI)
    assert trip.errors_s() == [0] * 3
