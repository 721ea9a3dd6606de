import io
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook

from pyranometer import read_series, read_weather
from pyranometer.archive import imports, stations
from pyranometer.contents import Site
from pyranometer.files.weather import merge_weather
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


@pytest.mark.parametrize("ending", ["csv", pytest.param("xlsx", marks=pytest.mark.slow), "parquet"])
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


def test_a_file_imported_again_prevails_again_and_can_be_undone(cli, sky, tmp_path):
    def noon():
        return float(rows(cli("export", "--station", "here"))[700]["ghi_w_m2"])

    halved = write_series(tmp_path / "halved.csv", SKY / 2)
    cli("import", sky, halved)
    assert cli("import", sky, halved).out.count("already") == 2 and noon() == pytest.approx(SKY.iloc[700] / 2)
    assert "import 3" in cli("import", sky).out and noon() == pytest.approx(SKY.iloc[700])
    assert "already" in cli("import", sky).out
    cli("import", "--undo", 3)
    assert noon() == pytest.approx(SKY.iloc[700] / 2)


def test_the_last_sunshine_imported_prevails_in_either_form(cli, sky, tmp_path):
    def estimated():
        return cli("estimate", "--station", "here", "--model", "fao56", "--json").json["months"][0]

    hours, fraction = tmp_path / "hours.csv", tmp_path / "fraction.csv"
    hours.write_text("month,sunshine_h\n2024-03,3\n2024-04,3\n")
    fraction.write_text("month,sunshine_fraction\n2024-03,0.8\n")
    # FAO-56 has K = 0.25 + 0.5 S/S0, and March's day lasts 11.95 h here.
    for path, share in ((hours, 3 / 11.95), (fraction, 0.8), (hours, 3 / 11.95)):
        cli("import", "--weather", path)
        month = estimated()
        assert month["estimated_mj_m2"] / month["h0_mj_m2"] == pytest.approx(0.25 + 0.5 * share, abs=0.002)


def test_a_step_that_changes_is_one_import_with_every_row(cli, sky, tmp_path):
    coarse = SKY.iloc[1440:].resample("10min", label="right", closed="right").mean()
    path = write_series(tmp_path / "both.csv", pd.concat([SKY.iloc[:1440], coarse]))
    assert "60 s, then 600 s" in cli("import", path).out and count(cli) == 1440 + 144
    days = cli("daily", "--json").json["days"]
    expected = [SKY.iloc[:1440].clip(lower=0).mean(), SKY.iloc[1440:].clip(lower=0).mean()]
    assert [day["ghi_w_m2"] for day in days if day["valid"]] == pytest.approx(expected, rel=0.005)
    assert "already" in cli("import", path).out
    cli("import", "--undo", 1)
    assert count(cli) == 0


def test_a_files_site_and_provider_are_kept(cli, sky, db):
    cases = Path(__file__).parents[1] / "files" / "cases"
    cli("import", cases / "nsrdb.csv", "--weather", cases / "power_monthly.csv")
    station = stations.get_station(db, "here")
    weather = merge_weather(imports.stored_weather(db, station))
    assert (weather.site, weather.modelled_by) == (Site(10.3, 9.8), "NASA POWER")
    assert [each.modelled_by for each in imports.imports_at(db, station, imports.SERIES)] == ["NSRDB"]


def test_a_modelled_series_gives_way_to_a_measured_one_and_says_so(cli, sky, tmp_path):
    modelled = Path(__file__).parents[1] / "files" / "cases" / "nsrdb.csv"
    measured = read_series(modelled).values * 0.9
    cli("import", write_series(tmp_path / "measured.csv", measured))
    before = cli("daily", "--json").json["days"]
    warnings = cli("import", modelled).err
    assert "used only where import 1" in warnings and "prevail" not in warnings
    assert [day["ghi_w_m2"] for day in cli("daily", "--json").json["days"]] == [d["ghi_w_m2"] for d in before]
