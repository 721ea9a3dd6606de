"""Many runs between two sync points. `make bench ONLY=sun_dating` plays hundreds of such histories."""

from itertools import pairwise
from math import inf

import pytest

from pyranometer.times import utc_datetime
from pyranometer.timestamps import solar_check
from pyranometer.timestamps.messages import dating_warnings
from pyranometer.timestamps.timeline import dated_runs
from support.field import BOARD, DAY_S
from support.power_cuts import DESIGN, PAPER, Score, collect_through_firmware, findings, history
from support.skies import BAUCHI

SYNTHETIC = "Bauchi, synthetic"


def scored(db, played, **options):
    runs = collect_through_firmware(db, played, **options)
    score = Score()
    score.add(played, findings(runs))
    spans_s = [dated.span_s for dated in runs if dated.is_dated]
    assert all(earlier[1] <= later[0] + 1 for earlier, later in pairwise(spans_s))
    return runs, score


@pytest.mark.parametrize(
    ("sky", "constant", "is_calibrated", "trouble"),
    [
        ("Brasília", DESIGN, True, ()),
        ("Brasília", PAPER, False, ()),
        ("Salem", DESIGN, False, ("indoors", "lamp")),
        ("Lyngby, December", DESIGN, True, ()),
    ],
)
@pytest.mark.slow
def test_most_daylight_is_dated_through_two_cuts_a_day(
    db, shared_data, sky, constant, is_calibrated, trouble
):
    _, score = scored(db, history(sky, 1, constant=constant, trouble=trouble), is_calibrated=is_calibrated)
    # The simulator samples once a minute, not each second, which leaves a small Rf's dawns very noisy.
    least = 0.7 if constant == DESIGN else 0.6
    assert score.share_right >= least and max(score.errors_s) <= 1800, str(score)


@pytest.mark.slow
def test_one_date_from_the_user_settles_the_runs_after_an_outage(db, cli):
    played = history(SYNTHETIC, 3, days=40)
    # Off for twelve whole days more than usual, so that this cut looks like any other.
    played.spells_s[12:] = [(on_s + 12 * DAY_S, off_s + 12 * DAY_S) for on_s, off_s in played.spells_s[12:42]]
    runs, before = scored(db, played)
    assert before.dates_held == len(before.errors_s) and before.share_right < 0.4
    assert "One date can settle many" in dating_warnings(BOARD, runs)[-1]

    day = f"{utc_datetime(played.spells_s[13][0]):%Y-%m-%d}"
    assert "That also dates runs" in cli("date", "--run", runs[13].run.id, "--start", day).out
    after = Score()
    after.add(played, findings(dated_runs(db, BOARD)))
    assert after.dates_held == len(after.errors_s) and after.share_right > 0.5, str(after)


@pytest.mark.slow
def test_runs_before_the_only_sync_point_are_dated_as_far_back_as_is_safe(db):
    runs, score = scored(db, history(SYNTHETIC, 4, days=24), is_set_at_first=False)
    assert not runs[1].is_dated and runs[1].between_s[0] == -inf
    assert score.dates_held == len(score.errors_s) > 0


def test_warnings_stay_short_and_the_fit_is_cached_while_a_run_grows(db, cli, mocker):
    runs = collect_through_firmware(db, history(SYNTHETIC, 5, days=8))
    assert len(runs) > 12 and len(" ".join(dating_warnings(BOARD, runs))) < 450
    fit = mocker.spy(solar_check, "date_chain")
    with db:
        db.execute(
            "UPDATE runs SET records = records + 1, last_end_s = last_end_s + 60 WHERE id = ?",
            (runs[-1].run.id,),
        )
    assert findings(dated_runs(db, BOARD)) == findings(runs) and not fit.called
    cli("station", "edit", "roof", "--lon", BAUCHI[1] + 5)
    assert findings(dated_runs(db, BOARD)) != findings(runs)
