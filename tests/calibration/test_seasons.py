"""Terms near their own season, the season's uncertainty, and pooling, in the library."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pyranometer_calibration import Calibration, CalibrationError, Settings, calibrate, pool
from support.skies import BAUCHI, cloudy_sky, unix_s
from support.years import covered_pct, rms, year

FIRST_RELEASE = Path(__file__).parent / "data"


def week(start, constant=5000.0, per_kelvin=0.0):
    """Signal, reference and temperature, every ten minutes."""
    sky = cloudy_sky(start, 7).resample("10min", label="right", closed="right").mean()
    temp_c = pd.Series(25 + 8 * np.sin(np.arange(len(sky)) / 70), sky.index)
    return sky / constant * (1 + per_kelvin * (temp_c - 25)), sky, temp_c


def calibrated(*weeks, **settings):
    signal_v, sky, temp_c = (pd.concat(parts) for parts in zip(*weeks, strict=True))
    stated = Settings(reference_uncertainty_pct=2.4, **settings)
    return calibrate(signal_v, sky, *BAUCHI, temp_c=temp_c, settings=stated)


def w_m2_per_v(calibration, day, temp_c=25.0):
    ends = pd.date_range(f"{day} 12:00", periods=2, freq="min", tz="UTC")
    signal_v = pd.Series(calibration.dark_v + 0.1, ends)
    return calibration.convert(signal_v, *BAUCHI, pd.Series(temp_c, ends)).iloc[0] / 0.1


def saved(calibration):
    return json.loads(json.dumps(calibration.to_dict()))


DRY, RAINS = week("2024-01-10", 5200), week("2024-07-10", 4800)


@pytest.mark.parametrize(
    ("day", "share"),
    [
        ("2024-03-04", 1),
        ("2024-03-22", 1),
        ("2024-04-02", 0.475),
        ("2024-04-13", 0),
        ("2024-09-01", 0),
        ("2027-02-20", 1),
    ],
)
def test_a_visible_sensors_terms_fade_and_a_silicon_ones_do_not(day, share):
    hot = week("2024-03-01", per_kelvin=0.004)
    visible, silicon = (calibrated(hot, sensor_type=kind).calibration for kind in ("visible", "silicon"))
    true = 5000 / (1 + 0.004 * 7)
    assert w_m2_per_v(silicon, day, 32) == pytest.approx(true, rel=1e-3)
    assert w_m2_per_v(visible, day, 32) == pytest.approx(
        share * true + (1 - share) * visible.constant, rel=1e-3
    )


def test_a_file_has_the_lowest_version_that_holds_its_meaning():
    hot = week("2024-03-01", per_kelvin=0.004)
    versions = [
        (calibrated(hot), 2),
        (calibrated(DRY, RAINS), 2),
        (calibrated(hot, sensor_type="silicon"), 1),
        (calibrated(hot, with_terms=False), 1),
        (calibrated(DRY, RAINS, with_terms=False), 1),
    ]
    for result, version in versions:
        document = saved(result.calibration)
        assert document["version"] == version
        assert Calibration.from_dict(document) == result.calibration
        assert Calibration.from_dict(document).id == result.summary()["id"]
    assert len({result.calibration.id for result, _ in versions}) == len(versions)


def test_a_first_release_file_converts_as_it_did_and_knows_its_period():
    """Both files were written by the first release."""
    calibration = Calibration.from_dict(
        json.loads((FIRST_RELEASE / "roof_v1.json").read_text(encoding="utf-8"))
    )
    table = pd.read_csv(FIRST_RELEASE / "roof_v1_converted.csv", index_col=0, parse_dates=True)
    converted = calibration.convert(table["signal_v"], *BAUCHI, table["temp_c"])
    assert calibration.terms and converted.tolist() == pytest.approx(table["ghi_w_m2"].tolist(), rel=1e-9)
    assert (calibration.latitude_deg, calibration.periods[0].start.month) == (BAUCHI[0], 3)
    assert Calibration.from_dict(saved(calibration)).id == calibration.id
    pooled = pool([calibration, calibrated(week("2024-09-01")).calibration])
    assert pooled.season_uncertainty_pct < 0.6 * calibration.season_uncertainty_pct


@pytest.mark.parametrize(
    "change", [{"periods": []}, {"sensor_type": "blue"}, {"periods": [{}]}, {"rf_ohm": "x"}]
)
def test_a_damaged_file_is_refused(change):
    with pytest.raises(CalibrationError, match="not a whole"):
        Calibration.from_dict(saved(calibrated(DRY, RAINS).calibration) | change)


def test_two_seasons_pool_however_they_are_given():
    dry, rains = (calibrated(each).calibration for each in (DRY, RAINS))
    as_list = calibrate(pd.concat([DRY[0], RAINS[0]]), [RAINS[1], DRY[1]], *BAUCHI)
    for pooled in (pool([dry, rains]), calibrated(DRY, RAINS).calibration, as_list.calibration):
        assert pooled.constant == pytest.approx(5000, rel=1e-3)
        assert [
            w_m2_per_v(pooled, day) for day in ("2025-01-12", "2025-04-12", "2025-07-12")
        ] == pytest.approx([5200, 5000, 4800], rel=1e-3)
        assert pooled.season_uncertainty_pct < 0.7 * dry.season_uncertainty_pct
        assert pooled.uncertainty_pct == pytest.approx(dry.uncertainty_pct, rel=0.03)
    assert w_m2_per_v(replace(pooled, constant=2 * pooled.constant), "2025-01-12") == pytest.approx(
        10400, rel=1e-3
    )


def test_a_season_counts_once_and_a_period_given_twice_once():
    dry, rains, dry_again = (calibrated(each).calibration for each in (DRY, RAINS, week("2025-01-12", 5200)))
    assert pool([dry, rains, dry_again]).constant == pytest.approx(5000, rel=3e-3)
    assert pool([dry, pool([dry, rains]), rains]).id == pool([dry, rains]).id
    assert pool([dry, dry_again]).season_uncertainty_pct > 0.95 * dry.season_uncertainty_pct


def test_a_loggers_daily_files_are_one_period():
    signal_v, sky, _ = DRY
    days = [day for _, day in sky.groupby(sky.index.date) if len(day) > 1]
    assert len(calibrate(signal_v, days[::-1], *BAUCHI).calibration.periods) == 1


def test_a_period_that_fails_is_named_and_left_out():
    result = calibrated(DRY, (RAINS[0] * 0, *RAINS[1:]))
    assert result.calibration.constant == pytest.approx(5200, rel=1e-3)
    assert "2024-07-10" in result.warnings[0] and "dead" in result.warnings[0]


def test_what_cannot_be_pooled():
    dry, rains = (replace(calibrated(each).calibration, board="a", rf_ohm=1000.0) for each in (DRY, RAINS))
    refused = {
        "different boards": replace(rains, board="b"),
        "different Rf": replace(rains, rf_ohm=2000.0),
        "different sensor types": replace(rains, sensor_type="silicon"),
        "dates are needed": Calibration(5000, 0, 6),
        "seasons cannot explain": calibrated(week("2024-07-10", 4000)).calibration,
    }
    for words, other in refused.items():
        with pytest.raises(CalibrationError, match=words):
            pool([dry, other])


def test_a_period_with_other_names_in_its_budget_does_not_shrink_it():
    dry = calibrated(DRY).calibration
    rains = calibrated(RAINS, field_uncertainty_pct=6.4).calibration
    low, high = sorted([dry.uncertainty_pct, rains.uncertainty_pct])
    assert low <= pool([dry, rains]).uncertainty_pct <= high


def test_the_opposite_season_is_the_least_certain_and_asks_for_a_second_week():
    dry = calibrated(DRY).calibration
    january_s, april_s, july_s = (unix_s(f"2025-{month}-15") for month in ("01", "04", "07"))
    assert (
        dry.season_uncertainty_at(january_s)
        < dry.season_uncertainty_at(april_s)
        < dry.season_uncertainty_at(july_s)
    )
    assert dry.season_uncertainty_at(july_s, latitude_deg=50) < 0.6 * dry.season_uncertainty_at(july_s)
    assert [dry.second_period_helps(each) for each in (january_s, april_s, july_s)] == [False, False, True]
    assert not calibrated(DRY, RAINS).calibration.second_period_helps(april_s)
    assert not replace(dry, sensor_type="silicon").second_period_helps(july_s)


@pytest.mark.slow
def test_other_months_on_the_real_years(shared_data):
    """Every third week. `make bench ONLY=seasons` takes them all."""
    sites = []
    for record in map(year, ("Jena", "Metolius")):
        months = pd.concat(record.other_months(record.calibration(number)) for number in range(0, 52, 3))
        assert rms(months["ours"]) < 1.03 * rms(months["constant"]) and months["stated"].median() < 5
        sites.append(months)
    months = pd.concat(sites)
    assert rms(months["ours"]) < rms(months["constant"]) and 90 <= covered_pct(months) <= 96


def test_a_harmattan_week_in_the_rains(shared_data):
    record = year("Bauchi, simulated BPW21")
    harmattan, rains = record.calibration(2), record.calibration(31)
    august = record.other_months(harmattan).loc[8]
    assert august["ours"] == august["constant"] > 6 and august["stated_for_month"] > august["ours"]
    assert record.other_months(pool([harmattan, rains]))["ours"].abs().max() < 4


def test_brasilias_gain_within_its_month_stays(shared_data):
    record = year("Brasília")
    ours = record.calibration(0)
    true_w_m2 = record.daylight["ghi_w_m2"]["2015-11-08":]
    fading, in_full, constant = (
        rms((record.irradiance_w_m2(each) - true_w_m2).dropna())
        for each in (ours, replace(ours, follows_seasons=False), Calibration(ours.constant, ours.dark_v, 0))
    )
    assert constant - fading > 0.9 * (constant - in_full) > 0
