"""Where the board really was. Each history runs the real firmware and collector, against the true mean."""

import pytest

from support import first_release
from support.campaign import SPARE, Campaign
from support.field import rows
from support.micropython import ROOT
from support.real_skies import real_month
from support.rooftop import BOARD, CONSTANT
from support.skies import BAUCHI, LYNGBY, cloudy_sky, write_series

SKY = cloudy_sky("2024-03-31 23:21", 30, seed=3)  # the solar month of April
WEEK = SKY.iloc[: 7 * 1440]


def right(*days):
    return pytest.approx(dict.fromkeys(days, 1), abs=0.01)


def a_week(folder, **options):
    field = Campaign(folder, WEEK, BAUCHI, **options)
    field.a.set_up()
    return field


@pytest.mark.slow
def test_four_days_by_a_window_and_then_the_roof(tmp_path):
    field = Campaign(tmp_path, SKY, BAUCHI)
    field.a.set_up()
    field.post.light[field.minutes(0, 4)] = 0.04
    field.finish()
    month = field.a.month()
    assert abs(field.a.error_pct()) < month["uncertainty_pct"] < 10
    assert month["ghi_w_m2"] == pytest.approx(SKY.iloc[4 * 1440 :].mean(), rel=0.005)
    assert (month["grade"], month["days"], month["notes"]) == ("measured", 26, "indoors on 4 days")
    assert "2024-04-01 to 2024-04-04" in field.a.said and "indoors" in field.a.run("status")


@pytest.mark.parametrize("scale", [1, 0.3, 2])
@pytest.mark.slow
def test_moves_in_the_middle_of_days_whatever_the_scale(tmp_path, scale):
    field = Campaign(tmp_path, WEEK, BAUCHI, constant=CONSTANT / scale)
    field.a.set_up(calibrated=scale == 1)
    for first_day, last_day in ((0, 1.5), (3.4, 4.6), (6.55, 7)):
        field.post.light[field.minutes(first_day, last_day)] = 0.04
    field.finish()
    days = field.a.json("daily")["days"]
    # The share of the sun that is left of each day, which is a sine about noon.
    assert [day["coverage"] for day in days] == pytest.approx([0, 0.5, 1, 0.2, 0.2, 1, 0.65], abs=0.08)
    assert [day["reason"] for day in days if not day["valid"]] == ["indoors"] * 5


@pytest.mark.parametrize(("constant", "calibrated"), [(CONSTANT, True), (2 * CONSTANT, False), (5088, True)])
@pytest.mark.slow
def test_lyngbys_december_keeps_all_its_days(tmp_path, shared_data, constant, calibrated):
    field = Campaign(tmp_path, real_month("Lyngby 2016-12").ghi_w_m2, LYNGBY, constant=constant)
    field.a.set_up(calibrated=calibrated)
    field.finish()
    assert field.a.month()["days"] == 31 and "indoors" not in field.a.said


def test_the_user_overrules_either_way(tmp_path):
    field = a_week(tmp_path)
    field.post.light[field.minutes(2, 3)] = 0.04
    field.finish()
    assert field.a.daily_ratios() == right(1, 2, 4, 5, 6, 7)
    field.a.run("mark", "--outdoors", "--start", field.time(2), "--end", field.time(3))
    field.a.run("mark", "--start", field.time(4), "--end", field.time(5))
    ratios = field.a.daily_ratios()
    assert ratios.pop(3) == pytest.approx(0.04, abs=0.003) and ratios == right(1, 2, 4, 6, 7)
    field.a.run("unmark", 1)
    assert 3 not in field.a.daily_ratios()


@pytest.mark.parametrize(("light", "calibrated"), [(0.04, True), (0.04, False), (0.5, True)])
@pytest.mark.slow
def test_a_spare_never_displaces_the_roofs_board_nor_fills_its_gaps(tmp_path, light, calibrated):
    field = a_week(tmp_path)
    field.add_spare(light)
    field.a.set_up(SPARE, calibrated)
    field.post.is_on[field.minutes(3, 4)] = False
    field.finish()
    assert field.a.daily_ratios() == right(1, 2, 3, 5, 6, 7)
    assert f"board {SPARE} has" in field.a.said and "uncalibrated" not in field.a.said
    assert "overlap" in field.a.json("status")["stations"][0]["findings"]


@pytest.mark.slow
def test_a_spare_is_not_used_while_the_roofs_board_is_indoors_too(tmp_path):
    field = a_week(tmp_path)
    field.add_spare(0.25)
    field.a.set_up(SPARE)
    field.post.light[field.minutes(0, 3)] = 0.04
    field.finish()
    assert field.a.daily_ratios() == right(4, 5, 6, 7)


@pytest.mark.slow
def test_a_late_clock_does_not_make_the_roof_a_desk(tmp_path):
    field = a_week(tmp_path, clock_error_s=7200)
    field.post.light[field.minutes(0, 2)] = field.post.light[field.minutes(6, 7)] = 0.04
    field.finish()
    notes = field.a.month()["notes"]
    assert "indoors on 3 days" in notes and "min late" in notes


@pytest.mark.slow
def test_a_spare_that_takes_over_on_the_roof(tmp_path):
    field = a_week(tmp_path)
    field.add_spare(1).light[field.minutes(0, 3)] = 0.3
    field.a.set_up(SPARE)
    field.post.is_on[field.minutes(3, 7)] = False
    field.finish()
    assert field.a.daily_ratios() == right(1, 2, 3, 4, 5, 6, 7)


@pytest.mark.parametrize(("light", "grade"), [(0.98, "measured"), (0.82, "doubtful")])
@pytest.mark.slow
def test_two_boards_under_the_sky(tmp_path, light, grade):
    field = Campaign(tmp_path, SKY, BAUCHI)
    field.a.set_up()
    field.add_spare(light)
    field.a.set_up(SPARE)
    field.finish()
    assert field.a.month()["grade"] == grade
    assert ("Sources disagree" in field.a.said) == (grade == "doubtful")


@pytest.mark.slow
def test_a_file_from_the_roof_prevails_over_a_board_on_a_desk(tmp_path):
    field = a_week(tmp_path)
    field.post.light[:] = 0.25
    field.finish()
    field.a.run("import", write_series(tmp_path / "roof.csv", WEEK))
    assert field.a.daily_ratios() == right(1, 2, 3, 4, 5, 6, 7)


@pytest.mark.slow
def test_a_dim_file_casts_no_doubt_on_the_board(tmp_path):
    field = a_week(tmp_path)
    field.finish()
    field.a.run("import", write_series(tmp_path / "shade.csv", WEEK / 2))
    assert "import 1 reads -50%" in field.a.said
    assert field.a.json("compare", "--station", "roof", "--period", "day")["statistics"]["n"] == 7


@pytest.fixture
def week(tmp_path):
    field = a_week(tmp_path)
    field.finish()
    field.a.add_station("farm")
    return field


@pytest.mark.slow
def test_deploy_again_corrects_the_start_either_way(week):
    for day in (4, 2, 3):
        week.a.run("deploy", "--station", "roof", "--since", week.time(day))
        assert week.a.daily_ratios() == right(*range(day + 1, 8))
    week.a.run("deploy", "--station", "roof")
    assert week.a.daily_ratios() == right(4, 5, 6, 7)
    for day in (5, 6):
        week.a.run("undeploy", "--since", week.time(day))
    assert week.a.daily_ratios() == right(4, 5, 6)
    assert len(week.a.json("deployments")["deployments"]) == 2


@pytest.mark.slow
def test_the_wrong_station_and_then_the_right_one(week):
    week.a.run("deploy", "--station", "farm")
    assert "`--since first`" in week.a.said
    week.a.run("deploy", "--station", "farm", "--since", "first")
    assert week.a.daily_ratios("farm") == right(*range(1, 8))
    week.a.run("daily", "--station", "roof", fails=True)


@pytest.mark.slow
def test_removing_a_deployment_takes_the_move_back(week):
    week.a.run("deploy", "--station", "farm", "--since", week.time(3))
    first, second = week.a.json("deployments")["deployments"]
    assert (first["station"], first["since"], second["station"], second["until"]) == (
        "roof",
        None,
        "farm",
        None,
    )
    week.a.run("deployments", "--remove", second["number"])
    assert week.a.daily_ratios() == right(*range(1, 8))
    week.a.run("deployments", "--remove", second["number"], fails=True)


@pytest.mark.slow
def test_removing_a_station_loses_no_record(week, tmp_path):
    week.a.run("import", write_series(tmp_path / "farm.csv", WEEK), "--station", "farm")
    for name in ("roof", "farm"):
        week.a.run("station", "remove", name)
    assert week.a.json("station", "list") == {"stations": [], "removed": ["farm"]}
    for name in ("farm", "yard"):
        week.a.add_station(name)
    week.a.run("deploy", "--station", "yard")
    assert week.a.daily_ratios("farm") == right(*range(1, 8)) == week.a.daily_ratios("yard")


def test_export_names_the_minutes_indoors(tmp_path, cli, monkeypatch):
    field = a_week(tmp_path)
    field.post.light[field.minutes(0, 2)] = 0.04
    field.finish()
    monkeypatch.setenv("PYRANOMETER_HOME", str(field.a.home))
    noons = rows(cli("export"))[720::1440]
    assert [row["quality"] for row in noons[:4]] == ["indoors", "indoors", "good", "good"]


_FIRST_RELEASE_SCRIPT = f"""
import sys
sys.path.append({str(ROOT / "tests")!r})
from support.campaign import SPARE, Campaign
from support.skies import BAUCHI, cloudy_sky

field = Campaign(sys.argv[1], cloudy_sky("2024-03-31 23:21", 30, seed=3).iloc[: 7 * 1440], BAUCHI)
field.a.set_up()
field.b.set_up()
field.add_spare(0.04)
field.a.set_up(SPARE)
field.post.light[field.minutes(0, 2)] = 0.04
field.finish()
field.b.pull()
field.a.run("deploy", {BOARD!r}, "--station", "roof")
field.b.run("deploy", {BOARD!r}, "--station", "roof", "--since", "2024-04-05")
"""


@pytest.mark.slow
def test_archives_of_the_first_release_come_right_unaided(tmp_path):
    done = first_release.python(
        first_release.unpack(tmp_path / "code"), "-c", _FIRST_RELEASE_SCRIPT, tmp_path
    )
    assert done.returncode == 0, done.stderr
    field = Campaign(tmp_path, WEEK, BAUCHI)
    assert field.a.daily_ratios() == right(3, 4, 5, 6, 7)
    assert field.b.daily_ratios() == right(5, 6, 7)
