"""`calibrate --from-sky`, and holding other calibrations against the sky."""

import io
import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from pyranometer.calibrate.from_sky import calibrate_from_sky
from pyranometer.calibrate.signal import Signal
from pyranometer.calibrate.sky_check import disagreement
from pyranometer.errors import PyranometerError
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.site import Station
from pyranometer_calibration import Calibration, CalibrationError, pool
from support.field import DAY_S, deploy, new_board, run_for, visit
from support.skies import BAUCHI, LYNGBY, write_series

STATION = Station("", *BAUCHI, 616)
PLACE = ("--lat", BAUCHI[0], "--lon", BAUCHI[1])
SITE = (*PLACE, "--elevation", 616)


def from_sky(signal_v, station=STATION, **more):
    step_s = int(signal_v.index.diff().median().total_seconds())
    return calibrate_from_sky(Signal(name="", values=signal_v, step_s=step_s, **more), ClearSky.at(station))


def sources(result):
    return [line.source for line in result.calibration.periods[0].budget]


@pytest.mark.parametrize("step", ["min", "10min", "h"])
def test_the_constant_and_the_dark_offset_come_back(fair_sky, step):
    result = from_sky(fair_sky(14, step=step) / 650 + 0.05)
    calibration = result.calibration
    assert (calibration.constant, calibration.dark_v) == pytest.approx((650, 0.05), rel=0.001)
    assert (calibration.method, calibration.uncertainty_pct, result.warnings) == ("sky", 12, [])


def test_without_nights_the_dark_offset_is_the_boards_or_else_zero_with_a_warning(fair_sky):
    by_day_v = fair_sky(14).loc[lambda sky: sky > 20] / 650
    result = from_sky(by_day_v)
    assert result.calibration.constant == pytest.approx(650, rel=0.001) and "no night" in result.warnings[0]
    result = from_sky(by_day_v + 0.05, dark_v=0.05)
    assert result.calibration.constant == pytest.approx(650, rel=0.001) and result.warnings == []


def test_days_indoors_neither_count_nor_narrow_the_uncertainty(fair_sky):
    signal_v = fair_sky(150) / 650
    signal_v.iloc[24 * 14 :] *= 0.01
    calibration = from_sky(signal_v).calibration
    assert calibration.constant == pytest.approx(650, rel=0.001) and calibration.periods[0].days == 14


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda sky: sky(8), "too short"),
        (lambda sky: sky(30).loc[lambda each: each.index.hour < 8], "too short"),
        (lambda sky: sky(30, cloudy_every=1), "never cleared"),
        (lambda sky: sky(30).shift(2, freq="h"), "afternoons are too bright"),
        (lambda sky: sky(30).shift(-2, freq="h"), "mornings are too bright"),
        (lambda sky: sky(30).shift(12, freq="h"), "no higher"),
        (lambda sky: -sky(30), "no higher"),
        (lambda sky: 0 * sky(30), "no higher"),
        (lambda sky: sky(30).clip(upper=450), "ceiling"),
    ],
)
def test_refusals(fair_sky, make, words):
    with pytest.raises(PyranometerError, match=words):
        from_sky(make(fair_sky) / 650)


def test_a_northern_winter_is_refused_for_its_low_sun(fair_sky):
    lyngby = Station("", *LYNGBY, 50)
    with pytest.raises(PyranometerError, match="too low"):
        from_sky(fair_sky(60, "2023-11-15", station=lyngby) / 650, lyngby)


def test_clipping_at_noon_alone_leaves_the_constant_and_is_warned_of(fair_sky):
    result = from_sky(fair_sky(30).clip(upper=880) / 650)
    assert result.calibration.constant == pytest.approx(650, rel=0.001) and "ceiling" in result.warnings[0]


def test_a_clock_that_is_somewhat_out_keeps_to_noon_and_widens_the_uncertainty(fair_sky):
    result = from_sky(fair_sky(30).shift(25, freq="min") / 650)
    assert (
        result.clear.near_noon and "afternoons" in result.warnings[0] and "Clock or tilt" in sources(result)
    )
    assert result.calibration.constant == pytest.approx(650, rel=0.08)


def test_an_elevation_in_feet_is_used_and_warned_of(fair_sky):
    result = from_sky(fair_sky(14) / 650, Station("", *BAUCHI, 2020))
    assert result.calibration.constant > 1.05 * 650 and "in metres" in result.warnings[0]


def test_a_latitude_of_the_wrong_sign_is_warned_of(fair_sky):
    result = from_sky(fair_sky(14, "2024-06-01") / 650, Station("", -BAUCHI[0], BAUCHI[1], 616))
    assert any("south is negative" in text for text in result.warnings)


def test_a_wall_that_shades_the_mornings_is_no_wrong_clock(fair_sky):
    sky = fair_sky(30)
    result = from_sky(sky.mask(sky.index.hour <= 9, 0.2 * sky) / 650)
    assert result.calibration.constant == pytest.approx(650, rel=0.001) and result.warnings == []


def test_a_run_dated_by_the_sun_keeps_to_noon_and_pays_for_its_uncertain_date(fair_sky):
    lyngby = Station("", *LYNGBY, 50)
    signal_v = fair_sky(14, "2024-03-25", station=lyngby) / 650
    span_s = signal_v.index[0].timestamp(), signal_v.index[-1].timestamp()

    def dated(days, span_s=span_s):
        run = SimpleNamespace(span_s=span_s, date_uncertainty_days=days, time_uncertainty_s=0)
        return from_sky(signal_v, lyngby, sun_dated_runs=[run])

    assert dated(0).clear.near_noon and dated(0).calibration.uncertainty_pct == pytest.approx(12)
    # The noon sun climbs from 38° by 0.39° a day, so the clear sky brightens by about 1 % a day.
    assert dated(7).calibration.uncertainty_pct == pytest.approx(np.hypot(12, 7), abs=1)
    assert not dated(7, span_s=(0, 1)).clear.near_noon


def test_a_file_from_the_sky_to_its_certificate_and_back_to_irradiance(cli, fair_sky, tmp_path):
    sky, saved = fair_sky(30), tmp_path / "sky.json"
    sensor = write_series(tmp_path / "adc.csv", 3 * sky + 40, "adc_counts")
    result = cli("calibrate", "--from-sky", "--sensor", sensor, *SITE, "--save", saved, "--json").json
    assert (result["constant"], result["dark_v"]) == pytest.approx((1 / 3, 40), rel=0.001)
    assert (result["method"], result["signal_unit"], result["elevation_source"]) == ("sky", "counts", "given")
    assert result["lag_s"] is None and result["uncertainty_pct"] == pytest.approx(10)
    page = (tmp_path / "sky-certificate.html").read_text(encoding="utf-8").replace("\u00a0", " ")
    assert all(text in page for text in ("per count", "from the clear sky", "616 m, as given", result["id"]))
    converted = cli("convert", sensor, "--calibration", saved, *PLACE)
    assert pd.read_csv(io.StringIO(converted.out))["ghi_w_m2"].mean() == pytest.approx(sky.mean(), rel=0.001)

    document = json.loads(saved.read_text(encoding="utf-8"))
    assert document["version"] == 3 and Calibration.from_dict(document).id == result["id"]
    with pytest.raises(CalibrationError, match="pyranometer"):
        pool([Calibration.from_dict(document)] * 2)


def test_the_options_are_used_or_refused(cli, fair_sky, tmp_path):
    signal_v = fair_sky(45) / 650
    signal_v.iloc[24 * 30 :] *= 2
    command = ("calibrate", "--from-sky", "--sensor", write_series(tmp_path / "v.csv", signal_v, "signal_v"))
    for options, constant in (
        (("--end", "2024-03-30"), 650),
        (("--start", "2024-03-31"), 325),
        (("--exclude", "2024-03-31/2024-05-01"), 650),
        (("--scale", 0.5), 650),
    ):
        assert cli(*command, *SITE, *options, "--json").json["constant"] == pytest.approx(constant, rel=0.001)
    assert "pvlib's map" in cli(*command, *PLACE).out
    assert "too short" in cli(*command, *SITE, "--exclude", "2024-01-01/2025-01-01", fails=True).err
    assert "--lat" in cli(*command, fails=True).err
    assert "for a board" in cli(*command, *SITE, "--apply", fails=True).err
    for option in ("--lag", "--min-elevation", "--sensitivity", "--reference", "--adc-uncertainty"):
        assert f"take {option}." in cli(*command, *SITE, option, 0, fails=True).err


@pytest.mark.parametrize(
    ("days", "cloudy_every", "factor", "excess_pct"),
    [(7, 3, 1, None), (3, 3, 1.26, 26), (7, 3, 0.75, -25), (7, 1, 1, None), (1, 3, 1.26, None)],
)
def test_a_dull_week_is_no_disagreement_but_a_wrong_scale_is(
    fair_sky, days, cloudy_every, factor, excess_pct
):
    found = disagreement(factor * fair_sky(days, cloudy_every=cloudy_every), 3600, STATION)
    assert (found and round(found.excess_pct)) == excess_pct


@pytest.mark.parametrize(
    ("sensitivity", "late_h", "words"), [(14.71, 0, None), (14.71, 3, None), (11.71, 0, "26 %")]
)
def test_a_mistyped_sensitivity_is_said_at_once(cli, fair_sky, tmp_path, sensitivity, late_h, words):
    sky = fair_sky(7, step="10min")
    sensor = write_series(tmp_path / "v.csv", sky.shift(late_h, freq="h") / 650, "signal_v")
    reference = write_series(tmp_path / "cmp3.csv", 14.71 * sky, "signal_uv")
    command = ("calibrate", "--sensor", sensor, "--reference", reference, *SITE, "--sensitivity", sensitivity)
    said = [text for text in cli(*command, "--json").json["warnings"] if "disagrees with the sky" in text]
    assert [words in text and "sensitivity" in text for text in said] == ([True] if words else [])


@pytest.mark.parametrize(("dusty_days", "when"), [(slice(0, 7), "After"), (slice(7, 14), "Before")])
def test_a_calibration_through_dust_is_said_at_once(cli, fair_sky, tmp_path, dusty_days, when):
    sky, dusty = fair_sky(14), slice(24 * dusty_days.start, 24 * dusty_days.stop)
    signal_v = sky / 650
    signal_v.iloc[dusty] *= 0.8
    sensor = write_series(tmp_path / "v.csv", signal_v, "signal_v")
    reference = write_series(tmp_path / "cmp3.csv", sky.iloc[dusty])
    said = cli("calibrate", "--sensor", sensor, "--reference", reference, *SITE).err
    assert f"{when} its own period" in said and "25 % above" in said


@pytest.fixture
def board(db, fair_sky):
    station = Station("", *BAUCHI)
    board = new_board(fair_sky(26, step="min", station=station), constant_w_m2_per_v=650)
    visit(db, board)
    return board


def log(db, board, days):
    run_for(board, days * DAY_S)
    visit(db, board)


def test_a_board_from_its_first_days_to_a_new_diffuser(cli, db, board, fair_sky, tmp_path):
    log(db, board, 3)
    assert "deploy" in cli("calibrate", "--from-sky", fails=True).err
    deploy(db, BAUCHI)
    assert "too short" in cli("calibrate", "--from-sky", fails=True).err
    log(db, board, 9)
    cli("calibration", "set", "--constant", 490)

    made = cli("calibrate", "--from-sky", "--apply", "--json").json
    assert made["constant"] == pytest.approx(650, rel=0.005) and made["elevation_source"] == "map"
    assert made["warnings"] == []
    assert cli("calibration", "list", "--json").json["periods"][-1]["calibration"] == made["id"]

    reference = write_series(tmp_path / "cmp3.csv", 1.05 * fair_sky(3, step="min"))
    cli("calibration", "replaced", "--part", "diffuser", "--since", "2024-03-10")
    assert "from 2024-03-10" in cli("calibrate", "--from-sky", fails=True).err
    assert cli("calibrate", "--from-sky", "--end", "2024-03-09", fails=True).err.count("too short") == 1
    assert "disagrees" not in cli("calibrate", "--reference", reference).err


@pytest.mark.slow
def test_a_boards_dusty_week_is_seen_in_its_other_records(cli, db, board, fair_sky, tmp_path):
    deploy(db, BAUCHI)
    log(db, board, 6)
    board.constant_w_m2_per_v *= 1.25
    log(db, board, 4)
    week = fair_sky(10, step="min", station=Station("", *BAUCHI)).iloc[6 * 1440 :]
    assert (
        "Before its own period" in cli("calibrate", "--reference", write_series(tmp_path / "r.csv", week)).err
    )


@pytest.mark.parametrize(
    ("name", "site"),
    [("navrongo_hourly", (10.87554, -1.06293, 180)), ("la_quiaca_hourly", (-22.103936, -65.599923, 3500))],
)
def test_real_quarters_lie_within_their_uncertainty(shared_data, name, site):
    ghi_w_m2 = pd.read_csv(shared_data / "stations" / f"{name}.csv.gz", index_col=0, parse_dates=True)[
        "ghi_w_m2"
    ]
    quarters = [each for _, each in ghi_w_m2.groupby(pd.Grouper(freq="91D")) if len(each) > 500][:4]
    errors_pct = [
        100 * (from_sky(each / 500, Station("", *site)).calibration.constant / 500 - 1) for each in quarters
    ]
    assert len(errors_pct) == 4 and max(map(abs, errors_pct)) < 8
