"""A month is no surer for having been exported and imported."""

import pandas as pd
import pytest

from support.field import BOARD, DAY_S, deploy, new_board, run_for, visit
from support.skies import BAUCHI, cloudy_sky

SKY = cloudy_sky("2023-02-01", 28)
# What 1.1.0 wrote, in its order. 1.0.0 wrote the first nine.
OLD_COLUMNS = [
    *("time", "ghi_w_m2", "ghi_min_w_m2", "ghi_max_w_m2", "signal_v", "temp_c", "quality"),
    *("time_source", "calibration", "board", "reference_v", "month_grade", "month_notes"),
]


def february(cli, station):
    return cli("monthly", "--station", station, "--json").json["months"][0]


def imported(cli, path, station="copy"):
    cli("station", "add", station, "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("import", path, "--station", station)
    return february(cli, station)


def old_export(path, calibration, grade, notes="", columns=OLD_COLUMNS):
    hours = SKY.resample("h", label="right", closed="right").mean()
    table = pd.DataFrame({"time": hours.index.map(pd.Timestamp.isoformat), "ghi_w_m2": hours.to_numpy()})
    table = table.assign(quality="good", time_source="host", calibration=calibration, month_grade=grade)
    table.loc[0, "month_notes"] = notes
    table.reindex(columns=columns).to_csv(path, index=False)
    return path


@pytest.mark.slow
def test_grade_and_uncertainty_survive_any_number_of_journeys(cli, db, tmp_path):
    board = new_board(SKY)
    visit(db, board)
    run_for(board, 28 * DAY_S)
    visit(db, board)
    deploy(db, BAUCHI)
    cli("calibration", "set", BOARD, "--constant", board.constant_w_m2_per_v, "--uncertainty", 7)
    original = february(cli, "roof")
    assert original["grade"] == "measured" and original["uncertainty_pct"] > 7
    for source, target in (("roof", "copy"), ("copy", "again")):
        cli("export", "--station", source, "--out", tmp_path / f"{source}.csv")
        month = imported(cli, tmp_path / f"{source}.csv", target)
        assert month["grade"] == "measured"
        assert month["uncertainty_pct"] == pytest.approx(original["uncertainty_pct"], abs=0.3)

    for each in cli("calibration", "list", "--json").json["calibrations"]:
        cli("calibration", "withdraw", BOARD, each["id"])
    assert february(cli, "roof")["grade"] == "doubtful"
    cli("export", "--station", "roof", "--out", tmp_path / "nominal.csv")
    month = imported(cli, tmp_path / "nominal.csv", "doubted")
    assert month["grade"] == "doubtful" and "uncalibrated" in month["notes"]


@pytest.mark.parametrize(
    ("calibration", "grade", "columns", "expected", "least_pct"),
    [
        ("nominal", "doubtful", OLD_COLUMNS, "doubtful", 25),
        ("nominal", "", OLD_COLUMNS[:10], "doubtful", 25),
        ("1a2b3c4d", "doubtful", OLD_COLUMNS, "doubtful", 9),
        ("1a2b3c4d", "measured", OLD_COLUMNS, "measured", 9),
    ],
)
def test_exports_of_earlier_releases(cli, tmp_path, calibration, grade, columns, expected, least_pct):
    month = imported(cli, old_export(tmp_path / "old.csv", calibration, grade, columns=columns))
    assert month["grade"] == expected and month["uncertainty_pct"] >= least_pct


def test_an_export_of_an_import_gains_no_doubt(cli, tmp_path):
    month = imported(cli, old_export(tmp_path / "old.csv", "", "measured"))
    assert month["grade"] == "measured" and month["uncertainty_pct"] < 5


def test_a_model_stays_a_model(cli, tmp_path):
    month = imported(cli, old_export(tmp_path / "old.csv", "", "measured", "modelled, not measured"))
    assert month["uncertainty_pct"] >= 15 and "not a measurement" in cli("imports").out


def test_several_doubtful_months_draw_one_warning(cli, tmp_path):
    path = old_export(tmp_path / "a.csv", "nominal", "doubtful")
    table = pd.read_csv(path)
    later = table.assign(
        time=(pd.to_datetime(table["time"]) + pd.Timedelta(days=35)).map(pd.Timestamp.isoformat)
    )
    pd.concat([table, later]).to_csv(path, index=False)
    cli("station", "add", "copy", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    assert cli("import", path).err.count("exported with doubtful months") == 1


def test_the_same_values_with_a_better_grade_replace_the_doubtful_ones_until_undone(cli, tmp_path):
    assert imported(cli, old_export(tmp_path / "a.csv", "1a2b3c4d", "doubtful"))["grade"] == "doubtful"
    cli("import", old_export(tmp_path / "b.csv", "1a2b3c4d", "measured"))
    assert february(cli, "copy")["grade"] == "measured"
    cli("import", "--undo", 2)
    assert february(cli, "copy")["grade"] == "doubtful"


def test_exported_days_keep_their_grades_when_stored_as_weather(cli, tmp_path):
    imported(cli, old_export(tmp_path / "a.csv", "nominal", "doubtful", "uncalibrated"))
    cli("export", "--period", "day", "--out", tmp_path / "days.csv")
    cli("station", "add", "desk", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("import", "--weather", tmp_path / "days.csv", "--station", "desk")
    assert "doubtful" in cli("compare", "--station", "desk", "--period", "day", fails=True).err
