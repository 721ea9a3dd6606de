from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pyranometer import Fit, PyranometerError, Weather, catalogue, compare, estimate, rank
from pyranometer.solar.daylight import day_length_h, extraterrestrial_mj_m2


def days(latitude, years=1, clearness=lambda table: 0.2 + 0.5 * table["x"], noise=0.0):
    """Weather whose months differ, with radiation made from a known formula."""
    dates, random = pd.date_range("2020-01-01", f"{2019 + years}-12-31"), np.random.default_rng(1)
    month = (dates.year - 2020) * 12 + dates.month - 1

    def by_month(low, high):
        return random.uniform(low, high, 12 * years)[month]

    table = pd.DataFrame(
        {
            "x": by_month(0.15, 0.85),
            "tmax_c": by_month(25, 38),
            "tmin_c": by_month(15, 22),
            "rh_pct": by_month(20, 90),
            "cloud_oktas": by_month(1, 7),
        },
        dates,
    )
    table["sunshine_h"] = table["x"] * day_length_h(latitude, dates.day_of_year)
    table["ghi_mj_m2"] = (clearness(table) + noise * by_month(-1, 1)) * extraterrestrial_mj_m2(
        latitude, dates.day_of_year
    )
    return Weather(table.drop(columns="x"), "day")


@pytest.mark.parametrize(
    ("model", "clearness", "coefficients"),
    [
        ("linear", lambda t: 0.2 + 0.5 * t["x"], [0.2, 0.5]),
        ("quadratic", lambda t: 0.2 + 0.7 * t["x"] - 0.2 * t["x"] ** 2, [0.2, 0.7, -0.2]),
        (
            "cubic",
            lambda t: 0.2 + 0.7 * t["x"] - 0.4 * t["x"] ** 2 + 0.2 * t["x"] ** 3,
            [0.2, 0.7, -0.4, 0.2],
        ),
        ("exponential", lambda t: 0.22 * np.exp(1.4 * t["x"]), [0.22, 1.4]),
        ("power", lambda t: 0.74 * t["x"] ** 0.66, [0.74, 0.66]),
        ("logarithmic", lambda t: 0.7 + 0.25 * np.log(t["x"]), [0.7, 0.25]),
        ("temperature", lambda t: -0.1 + 0.02 * t["tmax_c"], [-0.1, 0.02]),
        ("humidity", lambda t: 0.8 - 0.004 * t["rh_pct"], [0.8, -0.4]),
        ("cloudiness", lambda t: 0.75 - 0.05 * t["cloud_oktas"], [0.75, -0.4]),
        ("hargreaves", lambda t: 0.15 * np.sqrt(t["tmax_c"] - t["tmin_c"]), [0.15]),
    ],
)
@pytest.mark.parametrize("period", ["month", "day"])
def test_each_form_finds_its_own_coefficients(model, clearness, coefficients, period):
    assert list(
        compare(days(-12, clearness=clearness), -12, model, period=period).coefficients.values()
    ) == pytest.approx(coefficients, abs=1e-6)


def test_the_network_is_seeded_saved_and_refused_for_too_few(tmp_path):
    weather = days(10, 4, lambda t: 0.3 + 0.4 * t["x"] ** 2 + 0.02 * (t["cloud_oktas"] - 4))
    inputs = ["sunshine_fraction", "cloud_oktas", "tmax_c"]
    first, second = (compare(weather, 10, "ann", inputs=inputs) for _ in range(2))
    assert first.coefficients == second.coefficients and len(first.coefficients) == 11
    assert first.statistics.rmse_pct < 1.5 < compare(weather, 10, "ann").statistics.rmse_pct
    first.fit.save(tmp_path / "fit.json")
    assert (
        estimate(weather, 10, Fit.load(tmp_path / "fit.json")).table["estimated_w_m2"].tolist()
        == first.table["estimated_w_m2"].tolist()
    )
    with pytest.raises(PyranometerError, match="11 weights"):
        compare(days(10), 10, "ann")


@pytest.mark.parametrize("latitude", [-90, -70, 0, 80])
@pytest.mark.parametrize("model", [model.name for model in catalogue() if model.name != "ann"])
def test_every_row_has_a_value_or_a_reason(latitude, model):
    table = compare(days(latitude), latitude, model).table
    assert len(table) == 12 and (table["valid"] == (table["reason"] == "")).all()
    assert table.loc[table["valid"], ["estimated_w_m2", "measured_w_m2"]].notna().all(axis=None)
    assert ("polar night" in set(table["reason"])) == (latitude != 0)


def test_polar_night_adds_nothing_to_the_year_and_february_has_29_days():
    weather = days(80)
    result = estimate(weather, 80, "linear", coefficients={"a": 0.2, "b": 0.5})
    assert result.table["days"].iloc[1] == 29 and result.table["total_mj_m2"].iloc[0] == 0
    assert result.years["total_mj_m2"].iloc[0] == pytest.approx(weather.table["ghi_mj_m2"].sum())


@pytest.mark.slow
def test_a_sunless_month():
    weather = days(10)
    weather.table.loc["2020-07", "sunshine_h"] = 0
    for model in ("logarithmic", "power"):
        assert "no sunshine" in compare(weather, 10, model).table["reason"].iloc[6]
        assert "no sunshine" in rank(weather, 10).skipped[model]


def test_impossible_days_are_left_out_and_h0_follows_the_days_used():
    weather = days(50)
    weather.table.loc["2020-03-01":"2020-03-04", "sunshine_h"] = 20
    weather.table.loc["2020-04-01":"2020-04-05", "ghi_mj_m2"] = 60
    result = compare(weather, 50, "linear")
    assert result.table["h0_mj_m2"].iloc[2] == pytest.approx(extraterrestrial_mj_m2(50, range(65, 92)).mean())
    assert result.table["reason"].iloc[3] == "provisional: 5 days missing in a row, 5 of them impossible"
    assert result.statistics.n == 11 and result.coefficients == pytest.approx({"a": 0.2, "b": 0.5})
    assert len(result.warnings) == 2


def test_two_months():
    weather = Weather(days(10).table[:60], "day")
    assert compare(weather, 10).statistics.t_critical == pytest.approx(12.706, abs=0.001)
    with pytest.raises(PyranometerError, match="need 3 valid months"):
        compare(weather, 10, "linear")
    with pytest.raises(PyranometerError, match="needs 3 valid months"):
        rank(weather, 10)


def test_long_term_means():
    weather = days(10, 3)
    table = compare(weather, 10, period="long-term").table
    assert len(table) == 12 and table["measured_mj_m2"].iloc[0] == pytest.approx(
        weather.table["ghi_mj_m2"][weather.table.index.month == 1].mean()
    )


@pytest.mark.parametrize("latitude", [-35, 20, 52])
def test_a_latitude_with_the_wrong_sign(latitude):
    weather = days(latitude, noise=0.03)
    assert compare(weather, latitude).warnings == []
    assert "Check its sign" in compare(weather, -latitude).warnings[0]


@pytest.mark.parametrize("factor", [1 / 3.6, 11.57])
def test_radiation_in_the_wrong_unit(factor):
    weather = days(10)
    weather.table["ghi_mj_m2"] *= factor
    assert "unit is probably wrong" in compare(weather, 10).warnings[0]


def test_held_out_errors_are_those_of_an_independent_leave_one_out():
    weather = days(10, noise=0.04)
    table = compare(weather, 10).table
    x, clearness, h0 = (table[key].to_numpy() for key in ("sunshine_fraction", "clearness_index", "h0_mj_m2"))
    errors = [
        (np.polyval(np.polyfit(np.delete(x, at), np.delete(clearness, at), 1), x[at]) - clearness[at])
        * h0[at]
        for at in range(12)
    ]
    ranking = rank(weather, 10)
    score = ranking.table.set_index("model").loc["linear"]
    assert score["held_out_rmse_pct"] == pytest.approx(
        100 * np.sqrt(np.mean(np.square(errors))) / table["measured_mj_m2"].mean()
    )
    assert score["in_sample_rmse_pct"] < score["held_out_rmse_pct"] and "33 months" in ranking.skipped["ann"]


def test_the_simplest_good_model_is_recommended():
    assert rank(days(10, 3, lambda t: 0.25 + 0.5 * t["x"], noise=0.03), 10).recommended == "fao56"
    assert rank(days(10, 3, lambda t: 0.38 + 0.3 * t["x"], noise=0.01), 10).recommended == "linear"


def test_a_sparse_input_does_not_shrink_the_months_for_all():
    weather = days(10, 2)
    weather.table.loc["2020-05":, "rh_pct"] = np.nan
    ranking = rank(weather, 10)
    assert ranking.months == 24 and ranking.skipped["humidity"] == "humidity covers only 4 of 24 months"


@pytest.mark.parametrize(
    "text",
    ["", "[]", '{"format": "pyranometer-fit", "version": 1}', '{"format": "pyranometer-fit", "version": 2}'],
)
def test_a_file_that_is_no_fit(tmp_path, text):
    (tmp_path / "fit.json").write_text(text)
    with pytest.raises(PyranometerError, match="newer" if "2" in text else "not a saved fit"):
        Fit.load(tmp_path / "fit.json")


def test_a_fit_of_version_1_still_opens(tmp_path):
    """Saved by the first release, and since reordered, as JSON tools may do."""
    (tmp_path / "fit.json").write_text(
        '{"format": "pyranometer-fit", "version": 1, "model": "linear", "inputs": ["sunshine_fraction"], '
        '"coefficients": {"b": 0.5, "a": 0.2}, "n": 12, "period": "month", "latitude_deg": 10.3, '
        '"residual_deviation": 0.04, "covariance": [[0.001, -0.002], [-0.002, 0.004]], '
        '"ranges": {"sunshine_fraction": [0.1, 0.9]}, "caveats": []}'
    )
    weather = days(10)
    result = estimate(weather, 10, Fit.load(tmp_path / "fit.json"))
    assert result.years["total_mj_m2"].iloc[0] == pytest.approx(weather.table["ghi_mj_m2"].sum())


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: "[" * 100_000,
        lambda text: text.replace('"caveats": []', '"caveats": ' + "[" * 100_000 + "]" * 100_000),
        lambda text: text.replace('"caveats": []', '"caveats": 5'),
        lambda text: text.replace('"caveats": []', '"caveats": [[1]]'),
        lambda text: text.replace('"n": 12', '"n": 1' + "0" * 400),
        lambda text: text.replace('"latitude_deg": 10', '"latitude_deg": 1' + "0" * 400),
        lambda text: text.replace('"period": "month"', '"period": "week"'),
        lambda text: text.replace('"covariance": [', '"covariance": [[-1, 0], [0, NaN]], "was": ['),
    ],
)
def test_a_damaged_fit_is_refused_in_words(tmp_path, damage):
    path = tmp_path / "fit.json"
    compare(days(10, noise=0.01), 10, "linear").fit.save(path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(PyranometerError, match="not a saved fit"):
        Fit.load(path)


def test_a_network_that_1_1_0_saved_gives_what_it_gave():
    """Fitted by that release to `days(10, 4)`. The expected values are those of its own `estimate`."""
    result = estimate(days(10), 10, Fit.load(Path(__file__).with_name("network_1.1.0.json")))
    assert result.table["estimated_w_m2"].tolist()[:3] == pytest.approx(
        [168.303951, 242.291288, 138.683102], abs=1e-6
    )
