"""Whatever is cached must follow every change behind it."""

import pytest

from pyranometer.station import summaries
from support.field import BOARD, DAY_S, cut_power, deploy, new_board, rows, run_for, runs, visit
from support.skies import BAUCHI, cloudy_sky, write_series

SKY = cloudy_sky("2024-02-27", 8)


@pytest.fixture
def board(db):
    board = new_board(SKY)
    board.set_clock()
    run_for(board, 5 * DAY_S)
    visit(db, board)
    deploy(db, BAUCHI)
    return board


def means(cli, station="roof"):
    return {
        day["date"]: day["ghi_w_m2"]
        for day in cli("daily", "--station", station, "--json").json["days"]
        if day["valid"]
    }


def truth(*dates, factor=1):
    return pytest.approx({date: factor * SKY[date].mean() for date in dates}, rel=0.003)


FIVE_DAYS = ("2024-02-27", "2024-02-28", "2024-02-29", "2024-03-01", "2024-03-02")


def test_only_the_month_with_new_records_is_derived_again(cli, db, board, mocker):
    run_for(board, 2 * DAY_S)  # a month also depends on the two days after it
    visit(db, board)
    assert means(cli) == truth(*FIVE_DAYS, "2024-03-03", "2024-03-04")
    derive = mocker.spy(summaries, "summarise_month")
    means(cli)
    assert derive.call_count == 0
    run_for(board, DAY_S)
    visit(db, board)
    assert means(cli) == truth(*FIVE_DAYS, "2024-03-03", "2024-03-04", "2024-03-05")
    assert derive.call_count == 1


def test_calibrations_and_their_withdrawal(cli, db, board):
    constant = board.constant_w_m2_per_v
    means(cli)
    cli("calibration", "set", BOARD, "--constant", 1.1 * constant, "--made", "2024-01-01")
    assert means(cli) == truth(*FIVE_DAYS, factor=1.1)
    assert "over a year old" in cli("status").out
    cli("calibration", "set", BOARD, "--constant", 0.99 * constant, "--made", "2024-03-01")
    assert means(cli)["2024-02-29"] / SKY["2024-02-29"].mean() == pytest.approx(1.1, rel=0.003)
    assert means(cli)["2024-03-01"] / SKY["2024-03-01"].mean() == pytest.approx(0.99, rel=0.003)
    history = cli("calibration", "list", BOARD, "--json").json["calibrations"]
    assert [entry["drift_pct"] for entry in history] == [
        None,
        pytest.approx(10, abs=0.01),
        pytest.approx(-10),
    ]
    visit(db, board)
    for entry in history:
        cli("calibration", "withdraw", BOARD, entry["id"])
    visit(db, board)
    assert board.link().ask("reading")["calibration"] == ""
    assert means(cli) == truth(*FIVE_DAYS, factor=1 / (0.4e-6 * 4700) / constant)
    for command in ("daily", "monthly", "export", "compare"):
        assert "nominal" in cli(command, "--station", "roof").err


def test_marks(cli, board):
    means(cli)
    cli("mark", "--station", "roof", "--start", "2024-02-29", "--end", "2024-03-01", "--note", "a bird")
    assert means(cli) == truth("2024-02-27", "2024-02-28", "2024-03-02")
    assert sum(row["quality"] == "marked" for row in rows(cli("export", "--station", "roof"))) == 2880
    assert "a bird" in cli("status").out
    cli("unmark", 1)
    assert means(cli) == truth(*FIVE_DAYS)


def test_moving_a_board(cli, board):
    means(cli)
    cli("station", "add", "field", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("deploy", BOARD, "--station", "field", "--since", "2024-02-29")
    cli("undeploy", BOARD, "--since", "2024-03-02")
    assert means(cli) == truth(*FIVE_DAYS[:2])
    assert means(cli, "field") == truth(*FIVE_DAYS[2:4])


def test_dating(cli, db, board):
    means(cli)
    cut_power(board, 0)
    run_for(board, 2 * DAY_S)
    cut_power(board, 30 * DAY_S)
    visit(db, board)
    assert len(means(cli)) == 5
    cli("date", BOARD, "--run", runs(db)[1].run.id, "--start", "2024-03-03T00:00Z")
    assert means(cli) == truth(*FIVE_DAYS, "2024-03-03", "2024-03-04")


def test_coordinates(cli, board):
    means(cli)
    cli("station", "edit", "roof", "--lon", -100)
    assert means(cli) == {}


def test_a_board_prevails_over_an_import_which_fills_its_gaps(cli, board, tmp_path):
    cli("import", write_series(tmp_path / "other.csv", SKY / 2), "--station", "roof")
    found = means(cli)
    assert (found["2024-03-02"], found["2024-03-04"]) == pytest.approx(
        (SKY["2024-03-02"].mean(), SKY["2024-03-04"].mean() / 2), rel=0.003
    )


def test_a_ruined_cache_is_made_anew(cli, board, home):
    means(cli)
    (home / "cache.sqlite").write_bytes(b"ruined" * 1000)
    assert means(cli) == truth(*FIVE_DAYS)
