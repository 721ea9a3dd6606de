import pytest

from support.field import BOARD, DAY_S, cut_power, deploy, new_board, rows, run_for, runs, visit
from support.skies import BAUCHI, LYNGBY, cloudy_sky, real_sky, unix_s

START_S = unix_s("2024-03-01")
SKY = cloudy_sky("2024-03-01", 30)
HOUR_S = 3600


def field_trip(db, sky, site, off_before_s, days, off_after_s, **options):
    """Set at a desk, powered in the field, and plugged in at the desk again. Returns the true start."""
    board = new_board(sky, **options)
    board.hardware.drift_ppm = 25
    board.set_clock()
    cut_power(board, off_before_s)
    start_s = board.hardware.unix_s
    run_for(board, days * DAY_S)
    cut_power(board, off_after_s)
    visit(db, board)
    deploy(db, site)
    return start_s


def test_a_ds3231_dates_a_run_between_two_cuts(db):
    start_s = field_trip(db, SKY, BAUCHI, 9 * DAY_S + 1234, 0.1, 9 * DAY_S, has_rtc=True)
    (dated,) = runs(db)
    assert dated.source == "rtc" and dated.unix_s(0) == pytest.approx(start_s, abs=2)


@pytest.mark.parametrize(
    ("site", "constant"), [(BAUCHI, 536), (LYNGBY, 536), ((-34.6, -58.5), 5088), ((-17.8, 178.0), 536)]
)
def test_the_ordinary_trip_is_dated_from_the_sun(db, site, constant):
    start_s = field_trip(
        db,
        cloudy_sky("2024-03-01", 5, site),
        site,
        5.3 * HOUR_S,
        4,
        9 * HOUR_S,
        constant_w_m2_per_v=constant,
    )
    (dated,) = runs(db)
    assert (dated.source, dated.date_uncertainty_days) == ("sun", 0)
    assert dated.unix_s(0) == pytest.approx(start_s, abs=300)


@pytest.mark.parametrize("month", ["03", "06", "12"])
@pytest.mark.slow
def test_real_skies_are_dated_within_a_quarter_of_an_hour(db, shared_data, month):
    start_s = field_trip(db, real_sky(shared_data, month)["GHI"], LYNGBY, 7.7 * HOUR_S, 4, 6 * HOUR_S)
    assert runs(db)[0].unix_s(0) == pytest.approx(start_s, abs=900)


@pytest.mark.slow
def test_a_date_uncertain_by_two_days_says_so(db, cli):
    start_s = field_trip(db, SKY, BAUCHI, 2.2 * DAY_S, 4, 2.2 * DAY_S)
    (dated,) = runs(db)
    assert dated.source == "sun" and dated.date_uncertainty_days == 2
    assert abs(dated.unix_s(0) - start_s) < 2 * DAY_S + 600
    assert "±2 days" in cli("daily", "--station", "roof").err


@pytest.mark.slow
def test_beyond_that_nothing_is_guessed_until_the_user_says(db, cli):
    start_s = field_trip(db, SKY, BAUCHI, 9.25 * DAY_S, 4, 14 * DAY_S)
    (dated,) = runs(db)
    exported = rows(cli("export", "--station", "roof"))
    assert len(exported) == 4 * 1440 and {(row["time"], row["time_source"]) for row in exported} == {
        ("", "unknown")
    }
    assert (
        f"pyranometer date {BOARD} --run {dated.run.id}"
        in cli("monthly", "--station", "roof", fails=True).err
    )

    assert (
        "overlap" in cli("date", BOARD, "--run", dated.run.id, "--start", "2023-03-10T06:00Z", fails=True).err
    )
    cli("date", BOARD, "--run", dated.run.id, "--start", "2024-03-10")
    assert runs(db)[0].source == "sun" and runs(db)[0].unix_s(0) == pytest.approx(start_s, abs=300)
    cli("date", BOARD, "--run", dated.run.id, "--start", "2024-03-10T07:00+01:00")
    assert runs(db)[0].unix_s(0) == round(start_s)
    cli("date", BOARD, "--run", dated.run.id, "--clear")
    assert "unknown" in cli("runs", BOARD).out


@pytest.mark.slow
def test_the_order_of_several_undated_runs_settles_their_dates(db):
    board, starts_s = new_board(SKY), []
    board.set_clock()
    for _ in range(6):
        cut_power(board, 3.1 * HOUR_S)
        starts_s.append(board.hardware.unix_s)
        run_for(board, 3.2 * DAY_S)
    cut_power(board, 10 * HOUR_S)
    visit(db, board)
    deploy(db, BAUCHI)
    assert [dated.unix_s(0) for dated in runs(db)] == pytest.approx(starts_s, abs=900)


def test_a_lamp_is_not_taken_for_the_sun(db):
    office = SKY.where(SKY.index.hour.isin(range(8, 13)), 0).clip(upper=60)
    field_trip(db, office, BAUCHI, 5 * HOUR_S, 3, 9 * HOUR_S)
    assert runs(db)[0].source == "unknown"


def test_a_short_run_between_two_brief_cuts_needs_no_dawn(db):
    start_s = field_trip(db, SKY, BAUCHI, 120, 0.05, 240)
    assert runs(db)[0].unix_s(0) == pytest.approx(start_s, abs=runs(db)[0].time_uncertainty_s)
