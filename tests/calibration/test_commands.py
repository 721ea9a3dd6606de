"""`calibrate` and `convert`, on boards that run the real firmware."""

import io
import json

import pandas as pd
import pytest

from pyranometer.calibrate.wired import wired_progress
from support.field import BOARD, DAY_S, cut_power, deploy, new_board, run_for, visit
from support.skies import BAUCHI, cloudy_sky, write_series

SITE = ("--lat", BAUCHI[0], "--lon", BAUCHI[1])
DAYS = 4
JANUARY, JULY = cloudy_sky("2024-01-10", DAYS), cloudy_sky("2024-07-10", DAYS, seed=1)
CMP3 = ("--sensitivity", "14.71+-0.36")


def on_the_roof(db, sensitivity_uv=14.71, constant=520.0):
    board = new_board(
        pd.concat([JANUARY, JULY]), constant_w_m2_per_v=constant, reference_uv_per_w_m2=sensitivity_uv
    )
    visit(db, board)
    deploy(db, BAUCHI)
    return board


def log(db, board, days=DAYS):
    run_for(board, days * DAY_S - 120)
    visit(db, board)


def again_in_july(db, board, constant=480.0):
    """The rains change the sensor's ratio to the reference."""
    cut_power(board, JULY.index[0].timestamp() - board.hardware.unix_s)
    board.constant_w_m2_per_v = constant
    visit(db, board)
    log(db, board)


def constants(result):
    return [period["constant"] for period in result["periods"]]


@pytest.mark.parametrize(
    ("sensitivity_uv", "constant"),
    [
        (14.71, 520),
        pytest.param(5.0, 610, marks=pytest.mark.slow),
        pytest.param(20.0, 5088, marks=pytest.mark.slow),
    ],
)
def test_a_cmp3_on_the_board_gives_the_constant_back(cli, db, tmp_path, sensitivity_uv, constant):
    log(db, on_the_roof(db, sensitivity_uv, constant))
    outcome = cli(
        "calibrate", "--sensitivity", f"{sensitivity_uv}+-0.1", "--save", tmp_path / "k.json", "--json"
    )
    result = outcome.json
    assert result["constant"] == pytest.approx(constant, rel=0.002)
    assert (result["lag_s"], result["warnings"], result["sensor_type"]) == (0, [], "visible")
    assert {"ADS1115: gain", "ADS1115: offset"} <= {line["source"] for line in result["budget"]}
    saved = json.loads((tmp_path / "k.json").read_text(encoding="utf-8"))
    assert (saved["board"], saved["vref_v"]) == (BOARD, 3.27) and "--apply" in outcome.err


@pytest.mark.slow
def test_what_is_printed_and_certified(cli, db, tmp_path):
    log(db, on_the_roof(db, constant=5088))
    certificate = tmp_path / "certificate.html"
    outcome = cli(
        "calibrate",
        "--board",
        BOARD,
        *CMP3,
        "--certificate",
        certificate,
        "--reference-name",
        "<b>",
        "--apply",
    )
    page = certificate.read_text(encoding="utf-8").replace("\u00a0", " ")
    for text in (outcome.out, page):
        assert "5090 W/m² per V ± 7." in text and "k = 2" not in text and "In another season" in text
    assert "around July" in page and "&lt;b&gt;" in page
    assert cli("calibration", "list", "--json").json["calibrations"][-1]["id"] in page


@pytest.mark.slow
def test_leads_that_were_reversed_for_a_while(cli, db):
    board = on_the_roof(db)
    board.reference.leads = "reversed"
    run_for(board, 1.5 * DAY_S)
    board.reference.leads = "good"
    log(db, board, 2)
    result = cli("calibrate", *CMP3, "--json").json
    assert result["constant"] == pytest.approx(520, rel=0.002) and result["rejected_days"] == []
    assert "reversed from 2024-01-10 to 2024-01-11" in result["warnings"][0]


def test_an_open_lead_and_its_repair(cli, db):
    board = on_the_roof(db)
    board.reference.leads = "open"
    log(db, board, 1)
    assert "open" in cli("calibrate", *CMP3, fails=True).err
    for leads in ("good", "open", "good"):
        board.reference.leads = leads
        log(db, board, 1)
    result = cli("calibrate", *CMP3, "--json").json
    assert (
        result["constant"] == pytest.approx(520, rel=0.002) and "no reading for 24 h" in result["warnings"][0]
    )


def test_steps_out_of_order(cli, db):
    assert "pull" in cli("calibrate", *CMP3, fails=True).err
    board = on_the_roof(db, sensitivity_uv=None)
    log(db, board, 1)
    assert "no records of a reference" in cli("calibrate", *CMP3, fails=True).err
    board.plug(board.reference)
    log(db, board, 1)
    assert "cap is off" in cli("calibrate", *CMP3, fails=True).err
    assert "Give the sensitivity" in cli("calibrate", fails=True).err
    assert "do not overlap --start" in cli("calibrate", *CMP3, "--start", "2025-01-01", fails=True).err
    assert "not two stored periods" in cli("calibrate", "--pool", fails=True).err


@pytest.mark.slow
def test_two_periods_of_one_cmp3_pool_and_a_mistake_is_corrected_in_both(cli, db):
    board = on_the_roof(db)
    log(db, board)
    alone = cli("calibrate", *CMP3, "--json").json
    again_in_july(db, board)
    cli("calibrate", "--sensitivity", 17.41, "--apply")
    both = cli("calibrate", *CMP3, "--apply", "--json").json
    assert constants(both) == pytest.approx([520, 480], rel=0.002) and "one CMP3" in both["warnings"][0]
    assert both["constant"] == pytest.approx(500, rel=0.002)
    assert both["season_uncertainty_pct"] < 0.7 * alone["season_uncertainty_pct"]
    days = {day["date"]: day["ghi_w_m2"] for day in cli("daily", "--json").json["days"]}
    for sky, day in ((JANUARY, "2024-01-11"), (JULY, "2024-07-11")):
        assert days[day] == pytest.approx(sky[day].mean(), rel=0.005)


@pytest.mark.slow
def test_a_second_loan_of_another_cmp3_leaves_the_first_its_own_sensitivity(cli, db):
    board = on_the_roof(db)
    log(db, board)
    cli("calibrate", *CMP3, "--apply")
    board.reference_uv_per_w_m2 = 13.5
    again_in_july(db, board)
    for _ in range(2):
        result = cli("calibrate", "--sensitivity", 13.5, "--apply", "--json").json
        assert constants(result) == pytest.approx([520, 480], rel=0.002)
        assert "keeps its stored result" in result["warnings"][0]


@pytest.mark.slow
def test_reference_files_and_stored_calibrations_pool_alike(cli, db, tmp_path):
    board = on_the_roof(db, sensitivity_uv=None)
    log(db, board)
    again_in_july(db, board)
    january, july = (
        ("--reference", write_series(tmp_path / f"{n}.csv", sky)) for n, sky in enumerate((JANUARY, JULY))
    )
    from_files = cli("calibrate", *july, *january, "--json").json
    assert constants(from_files) == pytest.approx([520, 480], rel=0.002)
    assert "Nothing stored" in cli("calibrate", *january, "--pool", "--apply").err
    assert cli("calibrate", *july, "--pool", "--json").json["id"] == from_files["id"]
    cli("calibrate", *july, "--apply")
    stored = cli("calibrate", "--pool", "--apply", "--json", "--save", tmp_path / "year.json").json
    assert stored["id"] == from_files["id"] == cli("calibrate", "--pool", "--json").json["id"]
    assert "2 periods" in (tmp_path / "year-certificate.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_sensor_on_another_logger(cli, tmp_path):
    files = []
    for name, sky, constant in (("january", JANUARY, 5200), ("july", JULY, 4800)):
        files += ["--reference", write_series(tmp_path / f"{name}-cmp3.csv", sky)]
        files += ["--sensor", write_series(tmp_path / f"{name}.csv", sky / constant, "signal_v")]
    saved = tmp_path / "year.json"
    result = cli("calibrate", *files, *SITE, "--sensor-type", "silicon", "--save", saved, "--json").json
    assert result["sensor_type"] == "silicon" and result["constant"] == pytest.approx(5000, rel=0.002)
    assert "for a board" in cli("calibrate", *files, "--apply", fails=True).err

    convert = ("convert", tmp_path / "july.csv", "--calibration", saved, "--out", tmp_path / "out.csv")
    assert "--lat" in cli(*convert, fails=True).err
    cli("station", "add", "roof", *SITE)
    assert result["id"] in cli(*convert).err
    assert pd.read_csv(tmp_path / "out.csv")["ghi_w_m2"].mean() == pytest.approx(JULY.mean(), rel=0.001)


@pytest.mark.slow
def test_no_period_is_pooled_across_a_new_photodiode(cli, db):
    board = on_the_roof(db)
    log(db, board)
    cli("calibrate", *CMP3, "--apply")
    again_in_july(db, board, constant=560)
    cli("calibration", "replaced", "--part", "photodiode", "--since", "2024-05-01")
    result = cli("calibrate", *CMP3, "--pool", "--json").json
    assert constants(result) == pytest.approx([560], rel=0.002) and "has changed" in result["warnings"][0]


@pytest.mark.slow
def test_a_board_that_is_off_at_night(cli, db):
    board = on_the_roof(db)
    for _ in range(DAYS):
        cut_power(board, 8 * 3600)
        log(db, board, 8 / 24)
        cut_power(board, 8 * 3600 + 120)
    result = cli("calibrate", *CMP3, "--json").json
    assert result["constant"] == pytest.approx(520, rel=0.005) and "too little night" in result["warnings"][0]


def test_the_days_beside_a_cmp3_are_counted_until_there_are_enough(db):
    board = new_board(cloudy_sky("2024-01-10", 7), constant_w_m2_per_v=520, reference_uv_per_w_m2=14.71)
    visit(db, board)
    assert wired_progress(db, BOARD) is None
    log(db, board, 2)
    progress = wired_progress(db, BOARD)
    assert (progress.sunny_days, progress.is_enough) == (2, False)
    assert progress.minutes["reference_w_m2"].isna().all()
    log(db, board, 4)
    progress = wired_progress(db, BOARD, "14.71")
    means_w_m2 = progress.minutes.mean()
    assert progress.is_enough and means_w_m2["sensor_w_m2"] == pytest.approx(
        means_w_m2["reference_w_m2"], rel=0.02
    )


def test_options_for_files_are_said_to_be_unused_where_there_is_none(cli, db):
    log(db, on_the_roof(db), days=1)
    said = cli("calibrate", *CMP3, "--sensor-unit", "lx", "--column", 2).err
    assert "no file: --sensor-unit." in said and "not used: --column." in said


@pytest.mark.slow
def test_the_export_has_both_instruments(cli, db):
    log(db, on_the_roof(db), days=1)
    exported = pd.read_csv(io.StringIO(cli("export").out), index_col="time", parse_dates=True)
    bright = JANUARY[exported.index[0] : exported.index[-1]].loc[lambda sky: sky > 300].index
    ratio_uv = 1e6 * exported.loc[bright, "reference_v"].sum() / exported.loc[bright, "ghi_w_m2"].sum()
    assert len(bright) > 100 and ratio_uv == pytest.approx(14.71, rel=0.01)
