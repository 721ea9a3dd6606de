import io

import pandas as pd
import pytest
from openpyxl import load_workbook

from pyranometer import read_series, read_weather
from pyranometer.files.writing import write_table
from support.field import DAY_S, deploy, new_board, rows, run_for, visit
from support.skies import BAUCHI, cloudy_sky, write_series

SKY = cloudy_sky("2024-03-01", 2)


@pytest.fixture
def sky(cli, tmp_path):
    cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1], "--timezone", "Africa/Lagos")
    return write_series(tmp_path / "sky.csv", SKY)


def count(cli):
    return len(rows(cli("export", "--station", "here")))


def test_dry_run_repeat_overlap_and_undo(cli, sky, tmp_path):
    told = cli("import", sky, "--station", "here", "--dry-run").out
    assert (
        all(
            words in told
            for words in ("'ghi_w_m2', in W/m²", "Step: 60 s", "2880 values", "nothing was changed")
        )
        and count(cli) == 0
    )
    cli("import", sky, "--station", "here")
    assert "already" in cli("import", sky, "--station", "here").out
    later = write_series(tmp_path / "later.csv", cloudy_sky("2024-03-02", 2, seed=1))
    assert "differ" in cli("import", later, "--station", "here").err and count(cli) == 3 * 1440
    assert len(cli("imports", "--station", "here").out.splitlines()) == 3
    number = cli("imports", "--station", "here").out.splitlines()[-1].split()[0]
    cli("import", "--undo", number, "--station", "here")
    assert [float(row["ghi_w_m2"]) for row in rows(cli("export", "--station", "here"))] == pytest.approx(
        SKY.tolist(), rel=1e-6
    )


def test_all_or_nothing(cli, sky, tmp_path):
    signal = write_series(tmp_path / "signal.csv", SKY, "signal_mv")
    assert "convert" in cli("import", sky, signal, "--station", "here", fails=True).err
    assert count(cli) == 0


def test_the_stations_zone_serves_where_the_file_has_none(cli, sky, tmp_path):
    cli(
        "import",
        write_series(tmp_path / "local.csv", SKY.tz_convert("Africa/Lagos").tz_localize(None)),
        "--station",
        "here",
    )
    assert (
        rows(cli("export", "--station", "here", "--since", "2024-03-02", "--until", "2024-03-02"))[0]["time"]
        == "2024-03-01T23:01:00+00:00"
    )


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
def test_exports_read_back(cli, db, tmp_path, ending):
    board = new_board(SKY)
    run_for(board, 2 * DAY_S)
    visit(db, board)
    deploy(db, BAUCHI)
    printed = pd.read_csv(
        io.StringIO(cli("export", "--station", "roof").out), index_col="time", parse_dates=True
    )
    assert printed.index.equals(SKY.index) and printed["ghi_w_m2"].to_numpy() == pytest.approx(
        SKY.to_numpy(), abs=3
    )
    cli("export", "--station", "roof", "--out", tmp_path / f"minutes.{ending}")
    assert read_series(tmp_path / f"minutes.{ending}").values.to_dict() == printed["ghi_w_m2"].to_dict()
    assert (
        read_series(tmp_path / f"minutes.{ending}", prefer="signal").values.to_dict()
        == printed["signal_v"].to_dict()
    )
    cli("export", "--station", "roof", "--period", "day", "--out", tmp_path / f"days.{ending}")
    weather = read_weather(tmp_path / f"days.{ending}")
    days = cli("daily", "--station", "roof", "--json").json["days"]
    assert weather.table["ghi_mj_m2"].tolist() == pytest.approx([day["ghi_mj_m2"] for day in days], rel=1e-12)
    assert (
        "not independent"
        in cli("compare", "--lat", BAUCHI[0], "--weather", tmp_path / f"days.{ending}", "--period", "day").err
    )


def test_text_never_becomes_a_formula(tmp_path):
    table = pd.DataFrame({"note": ["=1+1", "@SUM(A1)", "-2", "plain"], "value": [-1.5, 2, 3, 4]})
    write_table([table], tmp_path / "out.csv")
    write_table([table], tmp_path / "out.xlsx")
    assert (tmp_path / "out.csv").read_text().splitlines()[1:] == [
        "'=1+1,-1.5",
        "'@SUM(A1),2.0",
        "'-2,3.0",
        "plain,4.0",
    ]
    cell = load_workbook(tmp_path / "out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
