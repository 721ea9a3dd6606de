"""`date --run`, and starts that the first release stored without checking them."""

from itertools import pairwise

import pytest

from pyranometer.archive.database import open_archive
from pyranometer.archive.runs import store_override
from pyranometer.times import utc_datetime
from pyranometer.timestamps.messages import dating_warnings
from support.field import BOARD, DAY_S, cut_power, deploy, new_board, run_for, runs, visit
from support.skies import BAUCHI, cloudy_sky

SKY = cloudy_sky("2024-03-01", 11)
HOUR_S = 3600


@pytest.fixture(scope="module")
def five_runs(tmp_path_factory):
    """Of two days each, with cuts of an hour. The first and the last have a clock."""
    board, starts_s = new_board(SKY), []
    board.set_clock()
    for index in range(5):
        if index:
            cut_power(board, HOUR_S)
        starts_s.append(round(board.hardware.unix_s))
        run_for(board, 2 * DAY_S)
    with open_archive(tmp_path_factory.mktemp("five")) as db:
        visit(db, board)
        deploy(db, BAUCHI)
        yield db, starts_s


@pytest.fixture
def starts_s(five_runs, db):
    five_runs[0].backup(db)
    return five_runs[1]


def date(cli, run, unix_s, **options):
    return cli("date", "--run", run, "--start", utc_datetime(unix_s).isoformat(), **options)


def assert_true(db, starts_s, within_s=600):
    assert [dated.unix_s(0) for dated in runs(db)] == pytest.approx(starts_s, abs=within_s)
    assert all(earlier.span_s[1] <= later.span_s[0] + 1 for earlier, later in pairwise(runs(db)))


@pytest.mark.parametrize(
    ("run", "error_s", "other"),
    [
        (2, -HOUR_S - 600, "follow run 1"),  # by ten minutes
        (3, -DAY_S, "follow run 1"),  # it leaves no room for run 2
        (4, DAY_S, "before run 5"),
        (1, 5 * DAY_S, "before run 5"),  # this one had a clock
    ],
)
def test_a_start_that_would_overlap_is_refused(db, cli, starts_s, run, error_s, other):
    message = date(cli, run, starts_s[run - 1] + error_s, fails=True).err
    assert "overlap" in message and other in message
    assert all(dated.run.override_s is None for dated in runs(db))
    assert_true(db, starts_s)


def test_two_overrides_cannot_overlap_each_other(cli, starts_s):
    date(cli, 3, starts_s[2])
    assert "before run 3" in date(cli, 2, starts_s[1] + 1.5 * HOUR_S, fails=True).err


def test_a_date_alone_that_would_overlap_is_refused(cli, starts_s):
    assert "overlap" in cli("date", "--run", 3, "--start", "2024-03-08", fails=True).err


def test_a_start_off_the_sun_is_taken_with_a_warning(db, cli, starts_s):
    assert "dawns and dusks do not fall" in date(cli, 3, starts_s[2] + HOUR_S).err
    assert runs(db)[2].unix_s(0) == starts_s[2] + HOUR_S
    assert runs(db)[1].unix_s(0) == pytest.approx(starts_s[1], abs=600)
    assert "Warning" not in date(cli, 3, starts_s[2]).err


@pytest.mark.parametrize("run", [1, 3, 5])
def test_a_stored_overlap_is_ignored_and_reported(db, cli, starts_s, run):
    wrong_s = starts_s[run - 1] + (DAY_S if run < 5 else -DAY_S)
    with db:
        store_override(db, BOARD, run, (wrong_s, wrong_s))
    assert_true(db, starts_s)
    assert f"given for run {run} of board {BOARD} would overlap" in " ".join(dating_warnings(BOARD, runs(db)))
    cli("date", "--run", run, "--clear")
    assert not any(dated.is_override_ignored for dated in runs(db))


def test_a_small_stored_overlap_is_moved_clear(db, cli, starts_s):
    early_s = starts_s[1] - HOUR_S - 600
    with db:
        store_override(db, BOARD, 2, (early_s, early_s))
    first, second = runs(db)[:2]
    assert second.span_s[0] == pytest.approx(first.span_s[1]) and second.time_uncertainty_s >= 540
    assert "to clear another run" in cli("runs").out
