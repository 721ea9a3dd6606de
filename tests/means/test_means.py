"""Quality, gaps and means, through `import` as a user meets them."""

import numpy as np
import pandas as pd
import pytest

from pyranometer.solar.minutes import to_minutes
from support.field import rows
from support.skies import BAUCHI, LYNGBY, cloudy_sky, real_sky, steady_sky, write_series


@pytest.fixture
def station(cli, tmp_path):
    def load(values, site=BAUCHI, *options):
        cli("station", "add", "here", "--lat", site[0], "--lon", site[1], *options)
        cli("import", write_series(tmp_path / "sky.csv", values), "--station", "here")
        return cli("daily", "--station", "here", "--json").json["days"], cli(
            "monthly", "--station", "here", "--json"
        ).json["months"]

    return load


def test_any_step_goes_to_minutes_with_its_energy():
    means, covered = to_minutes(np.array([90, 180, 360]), 90, np.array([10.0, 40.0, 70.0]), 0, 6)
    assert means == pytest.approx([10, 25, 40, np.nan, 70, 70], nan_ok=True)
    assert covered == pytest.approx([1, 1, 1, 0, 0.5, 1])


def test_lost_nights_and_night_offsets_change_nothing(station):
    sky = steady_sky("2024-04-01", 30)
    spoilt = sky.where(sky > 0, -7)[(sky > 0) | (sky.index.day > 10)]
    _, (month,) = station(spoilt)
    assert (month["days"], month["valid"], month["coverage"]) == (30, True, pytest.approx(1, abs=1e-4))
    assert month["ghi_w_m2"] == pytest.approx(sky.mean(), rel=1e-4)
    assert month["ghi_mj_m2"] == pytest.approx(0.0864 * sky.mean(), rel=1e-4)


def test_gaps_count_by_their_share_of_the_sun_and_are_filled_at_the_neighbouring_clearness(station):
    sky = steady_sky("2024-04-01", 3)
    dawn, noon = sky["2024-04-01 05:00":"2024-04-01 07:00"], sky["2024-04-02 10:30":"2024-04-02 12:00"]
    days, _ = station(sky.drop([*dawn.index, *noon.index]))
    assert [day["coverage"] for day in days] == pytest.approx(
        [1 - dawn.sum() / sky["2024-04-01"].sum(), 1 - noon.sum() / sky["2024-04-02"].sum(), 1], abs=1e-3
    )
    assert [day["valid"] for day in days] == [True, False, True]
    assert [day["ghi_w_m2"] for day in days[:2]] == [pytest.approx(sky["2024-04-01"].mean(), rel=1e-3), None]


def test_five_days_lost_in_a_row_make_a_month_provisional(station, cli):
    sky = cloudy_sky("2024-04-01", 30)
    days, (month,) = station(sky[~sky.index.day.isin(range(8, 13))])
    assert len(days) == 30 and (month["valid"], month["days"], month["reason"]) == (
        False,
        25,
        "provisional: 5 days missing in a row",
    )
    assert month["grade"] == "filled"
    assert cli("compare", "--station", "here", "--json").json["statistics"]["n"] == 1


def test_bsrn_limits(station, cli):
    sky = steady_sky("2024-04-01", 1)
    # With the sun nearly overhead, the limits are about 1690 and 2150 W/m².
    sky.iloc[680:684] = [-5, -3, 1800, 2300]
    station(sky)
    qualities = [row["quality"] for row in rows(cli("export", "--station", "here"))]
    assert (
        qualities[679:684] == ["good", "impossible", "rare", "rare", "impossible"] and qualities[0] == "night"
    )


@pytest.mark.parametrize("step", ["1s", "20s", "5min", "1h"])
def test_the_step_does_not_change_the_mean(station, step):
    sky = cloudy_sky("2024-06-01", 1, LYNGBY)
    grid = pd.date_range(sky.index[0] - pd.Timedelta("59s"), sky.index[-1], freq="s")
    days, _ = station(sky.reindex(grid).bfill().resample(step, label="right", closed="right").mean(), LYNGBY)
    assert days[0]["ghi_w_m2"] == pytest.approx(sky.mean(), rel=1e-3)
    assert (days[0]["sunshine_h"] is None) == (step == "1h")


@pytest.mark.parametrize(
    ("site", "zone", "start"),
    [
        ((-13.8, -171.8), "Pacific/Apia", "2024-03-31 11:00"),
        ((21.3, -157.9), "Pacific/Honolulu", "2024-04-01 10:00"),
    ],
)
def test_days_are_local_on_both_sides_of_the_date_line(station, site, zone, start):
    days, _ = station(steady_sky(start, 2, site), site, "--timezone", zone)
    assert [(day["date"], day["valid"]) for day in days] == [("2024-04-01", True), ("2024-04-02", True)]


@pytest.mark.parametrize("start", ["2024-06-20", "2024-12-20"])
def test_polar_day_and_night(station, start):
    sky = steady_sky(start, 2, (79, 0))
    days, _ = station(sky, (79, 0))
    assert [day["ghi_w_m2"] for day in days] == pytest.approx(
        [sky[:1440].mean(), sky[1440:].mean()], rel=1e-4
    )


@pytest.mark.parametrize("month", ["03", "06", "12"])
@pytest.mark.slow
def test_derived_sunshine_against_the_measured_beam(station, cli, shared_data, month):
    sky = real_sky(shared_data, month)
    days, _ = station(sky["GHI"], LYNGBY)
    true_h = (sky["DNI"] > 120).groupby(sky.index.date).sum().to_numpy() / 60
    assert np.sqrt(np.mean((np.array([day["sunshine_h"] for day in days]) - true_h) ** 2)) <= 0.5
    compared = cli("compare", "--station", "here", "--json")
    assert compared.json["sunshine_source"] == "derived" and "not independent" in compared.err
