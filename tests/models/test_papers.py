"""Against the papers' figures, their corrections, and real stations."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyranometer
from pyranometer import Weather, estimate, read_weather, statistics
from pyranometer.solar.daylight import day_length_h, extraterrestrial_mj_m2

BAUCHI_FILE = Path(pyranometer.__file__).parent / "data" / "bauchi.csv"
BAUCHI = ("--lat", 10.3167, "--weather", BAUCHI_FILE)
PRINTED_ESTIMATES = [
    234.32,
    230.26,
    246.73,
    258.80,
    263.55,
    229.56,
    178.51,
    173.57,
    163.77,
    166.30,
    172.74,
    157.48,
]
MEASURED = pd.read_csv(BAUCHI_FILE)["ghi_w_m2"].to_numpy()


def test_the_statistics_of_the_papers_own_columns():
    result = statistics(MEASURED, PRINTED_ESTIMATES)
    assert (result.mbe, result.rmse, result.mpe, result.t, result.t_critical) == pytest.approx(
        (12.59, 23.51, 5.12, 2.10, 2.201), abs=0.006
    )
    assert result.p == pytest.approx(stats.ttest_rel(MEASURED, PRINTED_ESTIMATES).pvalue)
    assert result.r == pytest.approx(stats.pearsonr(MEASURED, PRINTED_ESTIMATES).statistic)


def test_the_other_statistics_by_hand():
    burari, agbo = (statistics([10, 20, 30], [8, 20, 26], convention) for convention in ("burari", "agbo"))
    assert (burari.mbe, burari.nse, burari.crm, burari.e_pct) == pytest.approx((2, 1 - 20 / 200, 0.1, 10))
    assert (agbo.mbe, agbo.mpe, agbo.crm) == pytest.approx((-2, -(20 + 40 / 3) / 3, 0.1))
    assert agbo.convention.startswith("estimated − measured")
    assert statistics([1, 2], [0, 1]).t is None and statistics([1], [2]).t_critical is None


def test_bauchi_corrected(cli):
    result = cli("compare", *BAUCHI, "--json").json
    assert [month["h0_mj_m2"] for month in result["months"]] == pytest.approx(
        [32.21, 30.91, 31.84, 34.33, 36.77, 37.88, 37.59, 37.07, 37.17, 37.52, 36.95, 34.89], abs=0.006
    )
    assert [month["estimated_w_m2"] for month in result["months"]] == pytest.approx(
        [240.7, 230.1, 237.9, 250.0, 258.8, 228.4, 182.3, 172.6, 161.7, 167.1, 175.6, 162.4], abs=0.06
    )
    assert [result["statistics"][key] for key in ("n", "mbe", "rmse", "t")] == pytest.approx(
        [12, 13.25, 25.57, 2.01], abs=0.006
    )
    assert result["coefficients"] == pytest.approx({"a": 0.27, "b": 0.59}, abs=0.005)
    assert result["local_fit"]["coefficients"] == pytest.approx({"a": 0.198, "b": 0.757}, abs=0.0005)
    assert "No significant bias" in cli("compare", *BAUCHI).out


def test_intervals_agree_with_scipy(cli, tmp_path):
    result = cli("compare", *BAUCHI, "--model", "linear", "--save", tmp_path / "fit.json", "--json").json
    x, clearness = (
        np.array([month[key] for month in result["months"]])
        for key in ("sunshine_fraction", "clearness_index")
    )
    line, student = stats.linregress(x, clearness), stats.t.ppf(0.975, 10)
    assert result["confidence_intervals"]["b"] == pytest.approx(
        [line.slope - student * line.stderr, line.slope + student * line.stderr]
    )

    (tmp_path / "other.csv").write_text("month,sunshine_fraction\n2020-01,0.5\n2020-02,0.95\n")
    estimated = cli(
        "estimate", "--lat", 13, "--weather", tmp_path / "other.csv", "--fit", tmp_path / "fit.json", "--json"
    )
    first, second = estimated.json["months"]
    deviation = np.sqrt(np.sum((clearness - line.intercept - line.slope * x) ** 2) / 10)
    margin = student * deviation * np.sqrt(1 + 1 / 12 + (0.5 - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2))
    assert first["upper_mj_m2"] / first["h0_mj_m2"] == pytest.approx(
        line.intercept + 0.5 * line.slope + margin
    )
    assert first["total_kwh_m2"] == pytest.approx(31 * first["estimated_mj_m2"] / 3.6)
    assert (first["extrapolated"], second["extrapolated"]) == (
        False,
        True,
    ) and "outside the fitted range" in estimated.err


# Worked by hand for x = 0.5, Tmax = 33 °C and Tmin = 24 °C.
@pytest.mark.parametrize(
    ("model", "clearness"),
    [
        ("fao56", 0.5),
        ("nsukka", 0.398),
        ("akpabio-etuk", 0.425),
        ("makurdi-linear", 0.464),
        ("makurdi-quadratic", 0.456),
        ("makurdi-cubic", 0.4565),
        ("makurdi-exponential", 0.45866),
        ("makurdi-power", 0.46643),
        ("hargreaves", 0.48),
        ("hargreaves-inland", 0.48),
        ("hargreaves-coastal", 0.57),
        ("awachie-okeke", None),
    ],
)
def test_published_coefficients(model, clearness):
    weather = Weather(
        pd.DataFrame(
            {"sunshine_fraction": [0.5], "tmax_c": 33.0, "tmin_c": 24.0}, pd.DatetimeIndex(["2020-03-01"])
        ),
        "month",
    )
    row = estimate(weather, 7, model).table.iloc[0]
    assert row["estimated_mj_m2"] == pytest.approx(
        clearness * row["h0_mj_m2"] if clearness else 17.7, rel=1e-4
    )


def test_mlbm(cli):
    place = ("--lat", 8.967, "--turbidity", 3, "--json")
    days = cli("clear-sky", *place, "--by", "day").json["days"]
    assert [days[number - 1]["ghi_mj_m2"] for number in (15, 105, 196, 288)] == pytest.approx(
        [20.61, 25.24, 24.33, 23.22], abs=0.01
    )
    hours = cli("clear-sky", *place, "--by", "hour", "--date", "2001-01-15").json["hours"]
    assert sum(hour["ghi_mj_m2"] for hour in hours) == pytest.approx(20.61, abs=0.01)
    months = cli("clear-sky", *place)
    assert months.json["months"][0]["ghi_mj_m2"] == pytest.approx(
        np.mean([day["ghi_mj_m2"] for day in days[:31]])
    )
    compared = cli("compare", "--lat", 8.967, "--weather", BAUCHI_FILE, "--model", "mlbm", "--json")
    assert compared.json["months"][2]["estimated_mj_m2"] == pytest.approx(
        months.json["months"][0]["ghi_mj_m2"]
    )
    assert "cloud" in months.err and "cloud" in compared.err


@pytest.mark.parametrize(
    ("name", "latitude", "period", "a", "b", "within"),
    [
        ("etmgeg_260.txt", 52.10, "month", 0.149, 0.669, 0.0015),
        ("etmgeg_260.txt", 52.10, "day", 0.181, 0.576, 0.0006),
        ("RadBsAs.csv", -34.58, "month", 0.23, 0.51, 0.005),
    ],
)
def test_real_stations(shared_data, name, latitude, period, a, b, within):
    result = pyranometer.compare(
        read_weather(shared_data / "daily" / name), latitude, "linear", period=period
    )
    assert result.coefficients == pytest.approx({"a": a, "b": b}, abs=within)


@pytest.mark.slow
def test_forty_years_rank_every_model(cli, shared_data):
    result = cli("rank", "--lat", 52.1, "--weather", shared_data / "daily" / "etmgeg_260.txt", "--json").json
    scores = [model["held_out_rmse_pct"] for model in result["models"]]
    assert scores == sorted(scores) and len(scores) == len(pyranometer.catalogue())
    assert (result["months"], result["validation"]) == (480, "each of 40 years left out in turn")


def test_estimates_for_niger(cli, shared_data):
    result = cli(
        "estimate",
        "--lat",
        13.8,
        "--weather",
        shared_data / "daily" / "daily_niger_raw.csv",
        "--select",
        "Zinder",
        "--model",
        "fao56",
        "--json",
    ).json
    days = pd.read_csv(shared_data / "daily" / "daily_niger_raw.csv").query(
        "Name == 'Zinder' and year == 1970"
    )
    daily_mj_m2 = (0.25 + 0.5 * days["sunh"] / day_length_h(13.8, days["doy"])) * extraterrestrial_mj_m2(
        13.8, days["doy"]
    )
    year = next(year for year in result["years"] if year["year"] == 1970)
    assert year["total_kwh_m2"] == pytest.approx(365 * daily_mj_m2.mean() / 3.6, rel=0.002)
    assert any(year["total_kwh_m2"] is None and year["reason"] for year in result["years"])
