import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from pyranometer_calibration import Calibration, CalibrationError, Settings, calibrate
from pyranometer_calibration.uncertainty import scatter_pct
from support.skies import BAUCHI, cloudy_sky, steady_sky, sun

CONSTANT = 5088
RANDOM = np.random.default_rng(0)
SKY = cloudy_sky("2024-03-01", 10)
SIGNAL = SKY / CONSTANT * RANDOM.normal(1, 0.003, len(SKY)) + 0.012
STATED = Settings(reference_uncertainty_pct=2.4)

# Saved by the first release. Every later one must still read it.
VERSION_1 = """{"format": "pyranometer-calibration", "version": 1, "constant": 500.0, "dark_v": 0.01,
"uncertainty_pct": 5.9,
"gain": 1.02, "terms": [{"variable": "temp_c", "low": 10, "high": 30, "centre": 20, "linear": -0.001,
"quadratic": 0}], "details": {}}"""


def run(signal=SIGNAL, reference=SKY, settings=STATED, **options):
    return calibrate(signal, reference, *BAUCHI, settings=settings, **options)


def coarse(series, step):
    return series.resample(step, label="right", closed="right").mean()


def test_a_clean_pair():
    result = run()
    assert (result.calibration.constant, result.calibration.dark_v) == pytest.approx(
        (CONSTANT, 0.012), rel=5e-4
    )
    assert (result.lag_s, result.rejected_days, result.calibration.terms, result.warnings) == (0, [], (), [])
    assert result.regression == pytest.approx(
        {"slope": CONSTANT, "intercept_w_m2": -0.012 * CONSTANT, "r2": 1}, rel=3e-3
    )
    assert sum(result.counts.values()) == len(SKY) and result.counts["fast cloud"] > 0


@pytest.mark.parametrize("lag_min", [1, -7, 60, -330, 840, -840])
@pytest.mark.parametrize("wrong", ["sensor", "reference"])
def test_lags(lag_min, wrong):
    shift = pd.Timedelta(minutes=lag_min)
    result = run(SIGNAL.shift(freq=-shift), SKY) if wrong == "sensor" else run(SIGNAL, SKY.shift(freq=shift))
    assert result.lag_s == 60 * lag_min and result.calibration.constant == pytest.approx(CONSTANT, rel=1e-3)


@pytest.mark.parametrize(
    ("sensor_step", "reference_step"), [("min", "10min"), ("h", "min"), ("5min", "h"), ("10s", "min")]
)
def test_unequal_steps_gaps_and_duplicates(sensor_step, reference_step):
    signal = SIGNAL.resample("10s").bfill() if sensor_step == "10s" else coarse(SIGNAL, sensor_step)
    reference = coarse(SKY.shift(freq="2h"), reference_step)
    result = run(
        signal.drop(signal["2024-03-03 09:00":"2024-03-03 14:00"].index),
        pd.concat([reference, reference[50:90]]),
    )
    assert result.lag_s == 7200 and result.calibration.constant == pytest.approx(CONSTANT, rel=2e-3)


def test_summer_time_midway():
    result = run(reference=pd.concat([SKY[:"2024-03-04"], SKY["2024-03-05":].shift(freq="h")]))
    assert "Summer time" in result.warnings[0] and "2024-03-05" in result.warnings[0]
    assert result.rejected_days == [] and result.calibration.constant == pytest.approx(CONSTANT, rel=1e-3)


@pytest.mark.parametrize("lag_h", [0, 3])
def test_a_featureless_sky(lag_h):
    clear = steady_sky("2024-03-01", 4)
    noisy = [clear + RANDOM.normal(0, 1, len(clear)) for _ in range(2)]
    result = run(noisy[0] / CONSTANT, noisy[1].shift(freq=f"{lag_h}h"))
    assert "featureless" in result.warnings[0] and result.lag_s == 3600 * lag_h


def test_a_bad_day_a_bird_and_an_excluded_period():
    light = SIGNAL - 0.012
    light["2024-03-03"] *= 0.5
    light["2024-03-06 10:00":"2024-03-06 10:25"] *= 0.6
    light["2024-03-08"] *= 1.08
    excluded = [(pd.Timestamp("2024-03-08", tz="UTC"), pd.Timestamp("2024-03-09", tz="UTC"))]
    result = run(light, settings=Settings(excluded=excluded))
    assert result.rejected_days == [date(2024, 3, 3)] and result.counts["excluded by the user"] == 1440
    assert [period.start.date() for period in result.rejected_periods] == [date(2024, 3, 6)]
    assert result.calibration.constant == pytest.approx(CONSTANT, rel=1e-3)


def test_a_clipped_signal():
    result = run(SIGNAL.clip(upper=0.13))
    assert result.counts["saturated signal"] > 500 and result.calibration.constant == pytest.approx(
        CONSTANT, rel=1e-3
    )


def test_a_sensor_that_is_not_level():
    hours_from_noon = (SKY.index.hour + SKY.index.minute / 60 - 11.55).to_numpy()
    assert "not level" in run((SIGNAL - 0.012) * (1 - 0.008 * hours_from_noon)).warnings[0]


def test_a_term_is_kept_only_where_it_wins_and_is_never_extrapolated():
    temp_c = pd.Series(25 + 8 * np.sin(np.arange(len(SKY)) / 700), SKY.index)
    assert run(temp_c=temp_c).calibration.terms == ()
    result = run((SIGNAL - 0.012) * (1 + 0.003 * (temp_c - 25)), temp_c=temp_c)
    assert [term.variable for term in result.calibration.terms] == ["temp_c"]
    assert result.held_out_rmse_pct < 0.4 < result.constant_rmse_pct
    hot, hotter = (result.calibration.convert(SIGNAL, *BAUCHI, temp_c * 0 + level) for level in (34, 80))
    assert hot.equals(hotter)


def test_a_cosine_error_is_corrected():
    elevation_deg = sun(SKY.index, BAUCHI)[0]
    result = run((SIGNAL - 0.012) * (1 - 0.1 * np.exp(-np.maximum(elevation_deg, 0) / 20)))
    assert (
        "log_air_mass" in [term.variable for term in result.calibration.terms]
        and result.held_out_rmse_pct < 0.4
    )


def test_the_budget():
    result = run(
        settings=Settings(reference_uncertainty_pct=3, field_uncertainty_pct=4, adc_uncertainty_pct=0)
    )
    assert result.calibration.uncertainty_pct == pytest.approx(5, abs=0.001)
    assert (
        run(
            settings=Settings(reference_uncertainty_pct=3, field_uncertainty_pct=0, adc_uncertainty_pct=0)
        ).calibration.uncertainty_pct
        >= 3
    )


@pytest.mark.slow
@pytest.mark.parametrize("days", [3, 5, 10, 30])
def test_the_statistical_part_covers_the_truth_about_95_times_in_100(days):
    """Days differ by 1.5 %, as skies of different colour make them, and in how much sun they have."""
    random, hits = np.random.default_rng(days), 0
    for _ in range(600):
        energy = random.uniform(0.3, 1, days)
        used = pd.DataFrame(
            {"day": range(days), "reference_w_m2": energy, "light_v": energy * random.normal(1, 0.015, days)}
        )
        hits += 100 * abs(energy.sum() / used["light_v"].sum() - 1) <= 2 * scatter_pct(used)
    print(days, hits / 600)
    assert 0.925 <= hits / 600 <= 0.98


def test_one_good_day_gives_a_result_with_a_warning():
    result = run(SIGNAL[:1440], SKY[:1440])
    assert "one good day" in result.warnings[0] and result.held_out_rmse_pct is None
    assert result.calibration.uncertainty_pct > run().calibration.uncertainty_pct


REFUSED = {
    "do not overlap": (SIGNAL[:2000], SKY[9000:]),
    "only at night": (SIGNAL[:240], SKY[:240]),
    "too little sun": (SIGNAL[:420], SKY[:420]),
    "dead": (SIGNAL * 0 + RANDOM.normal(0.012, 1e-4, len(SKY)), SKY),
    "reversed": (1 - SIGNAL, SKY),
    "unrelated": (cloudy_sky("2024-03-01", 10, seed=5) / CONSTANT, SKY),
    "probably mV": (SIGNAL * 1000, SKY),
    "kW/m²": (SIGNAL, SKY / 1000),
    "sunlight cannot": (SIGNAL, SKY * 10),
    "swapped": (SKY, SIGNAL),
    "the same data": (SKY, SKY),
    "sun is down": (SIGNAL.shift(freq="8h"), SKY.shift(freq="8h")),
    "with a zone": (SIGNAL.tz_localize(None), SKY),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals(words):
    with pytest.raises(CalibrationError, match=words):
        run(*REFUSED[words])


def test_the_file_of_version_1():
    calibration = Calibration.from_dict(json.loads(VERSION_1))
    signal, temp_c = pd.Series(1.01, SKY.index[700:702]), pd.Series([25, 50], SKY.index[700:702])
    assert calibration.convert(signal, *BAUCHI, temp_c).tolist() == pytest.approx([500 * 1.015, 500 * 1.01])
    assert Calibration.from_dict(calibration.to_dict()) == calibration
    for change, words in (
        ({"version": 4}, "newer"),
        ({"constant": "many"}, "not a whole"),
        ({"constant": -1}, "not a whole"),
    ):
        with pytest.raises(CalibrationError, match=words):
            Calibration.from_dict(json.loads(VERSION_1) | change)
