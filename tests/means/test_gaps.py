"""Gaps that follow the weather, and how filled months reach a comparison."""

import io

import numpy as np
import pandas as pd
import pytest

from pyranometer.solar.daylight import day_length_h, extraterrestrial_mj_m2
from support import gap_trials, outages
from support.campaign import Campaign
from support.gap_trials import in_the_field
from support.real_skies import judging_months, real_month
from support.skies import BAUCHI, cloudy_sky, steady_sky, write_series

SKY = cloudy_sky("2024-03-31 23:21", 30, seed=3)


@pytest.mark.parametrize("name", ["Lyngby 2016-03", "Brasília 2015-11"])
@pytest.mark.slow
def test_a_board_that_runs_only_above_100_w_m2(tmp_path, shared_data, name):
    laptop = in_the_field(tmp_path, name, lambda sky: sky > 100)
    assert abs(laptop.error_pct()) < 3 and "supply follows the light" in laptop.month()["notes"]


@pytest.mark.slow
def test_a_board_that_clips(tmp_path, shared_data):
    laptop = in_the_field(tmp_path, "Lyngby 2016-06", constant=220)  # at about 715 W/m²
    assert abs(laptop.error_pct()) < 3 and "saturating" in laptop.month()["notes"]


@pytest.mark.slow
def test_two_cuts_a_day_give_a_filled_month_that_is_compared_unless_strict(tmp_path, shared_data):
    laptop = in_the_field(
        tmp_path, "Brasília 2015-11", lambda sky: outages.mains_cuts(sky, np.random.default_rng(0))
    )
    month = laptop.month()
    assert (month["grade"], month["valid"]) == ("filled", False) and abs(laptop.error_pct()) < 4
    compared = laptop.json("compare", "--station", "roof")
    assert compared["statistics"]["n"] == 1 and "graded filled" in laptop.said
    assert compared["months"][0]["measured_w_m2"] == pytest.approx(month["ghi_w_m2"])
    assert laptop.json("compare", "--station", "roof", "--strict")["statistics"]["n"] == 0


@pytest.mark.parametrize("name", ["Brasília 2015-11", "Lyngby 2016-06", "Jena 2020-08"])
@pytest.mark.slow
def test_two_cuts_a_day_without_a_clock_give_a_filled_month(tmp_path, shared_data, name):
    grade, trial = gap_trials.without_a_clock(tmp_path, real_month(name), outages.two_cuts_a_day, 0, 650)
    assert grade == "filled" and trial.is_covered and abs(trial.error_pct) < 4


@pytest.mark.slow
def test_a_bare_panel_without_a_clock_gives_a_month_though_no_run_is_dated(tmp_path, shared_data):
    laptop = in_the_field(tmp_path, "Jena 2020-07", lambda sky: sky > 100, has_rtc=False, constant=5088)
    month = laptop.month()
    assert month["grade"] in ("filled", "doubtful") and abs(laptop.error_pct()) < 3
    assert month["coverage"] == 0 and not laptop.daily_ratios()
    laptop.run("report", "--out", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "no sure time of day" in page and "Hourly means" not in page


@pytest.mark.slow
def test_faults_that_guessed_times_would_hide_make_a_bare_panels_month_doubtful(tmp_path, shared_data):
    month = real_month("Salem 2021-09")
    grade, trial = gap_trials.without_a_clock(tmp_path, month, outages.bare_panel_with_faults, 0, 650)
    assert grade == "doubtful" and trial.is_covered


@pytest.mark.slow
def test_guessed_times_do_not_displace_a_file_that_has_true_ones(tmp_path):
    field = Campaign(tmp_path, SKY, BAUCHI, has_rtc=False)
    field.post.is_on[:] = outages.two_cuts_a_day(SKY, np.random.default_rng(0))
    field.a.set_up()
    field.finish()
    field.a.run("import", write_series(tmp_path / "sky.csv", SKY))
    assert field.a.month()["grade"] == "measured" and "no sure time of day" in field.a.said
    assert list(field.a.daily_ratios().values()) == pytest.approx([1] * 30, abs=0.04)


@pytest.mark.slow
def test_dull_noons_that_the_sun_cannot_date_count_in_the_month_and_nowhere_else(tmp_path):
    """Each third day is overcast, and cuts at 9 and 15 h leave its middle with no dawn or dusk."""
    sky = SKY.copy()
    day, minute = np.divmod(np.arange(len(sky)), 1440)
    is_noon = (day % 3 == 1) & (minute > 600) & (minute < 840)
    sky[is_noon] *= 0.3
    field = Campaign(tmp_path, sky, BAUCHI, has_rtc=False)
    field.post.is_on[:] = (day % 3 != 1) | is_noon | (minute < 500) | (minute > 940)
    field.a.set_up()
    field.finish()
    month = field.a.month()
    assert "no sure time of day" in field.a.said and "times guessed" in month["notes"]
    # Left as gaps, the dull noons would be filled as bright as the rest.
    unaided_pct = 100 * (SKY.mean() / sky.mean() - 1)
    assert unaided_pct > 10 and abs(field.a.error_pct()) < unaided_pct / 2
    assert not any(number % 3 == 2 for number in field.a.daily_ratios())
    exported = pd.read_csv(io.StringIO(field.a.run("export")))
    assert exported["time"].isna().sum() == (exported["time_source"] == "unknown").sum() > 1000


@pytest.mark.parametrize("name", gap_trials.LOSSES)
@pytest.mark.slow
def test_the_gaps_uncertainty_holds_on_months_that_it_was_not_tuned_on(shared_data, name):
    found = gap_trials.trials(judging_months(), gap_trials.LOSSES[name], 3)
    assert np.mean([trial.is_covered for trial in found]) >= 0.85  # 95 %, less the chance in 50 trials
    assert np.median([trial.stated_pct for trial in found]) < 4 * gap_trials.rms_pct(found)


def test_a_week_away_is_not_taken_for_a_dark_one(shared_data):
    month = real_month("Brasília 2015-11")
    sky = month.ghi_w_m2.to_numpy()
    is_on = (sky > 100) & ~month.ghi_w_m2.index.day.isin(range(10, 17))
    assert np.mean(gap_trials.summary_of(month, sky, is_on).days["ghi_w_m2"]) == pytest.approx(
        sky.mean(), rel=0.04
    )


@pytest.fixture
def imported(cli, tmp_path):
    def load(values):
        cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
        cli("import", write_series(tmp_path / "sky.csv", values))
        return cli("monthly", "--json").json["months"][0]

    return load


def test_a_few_days_are_no_month(imported):
    month = imported(SKY.iloc[: 9 * 1440])
    assert (month["grade"], month["valid"], month["uncertainty_pct"]) == ("missing", False, None)
    assert month["ghi_w_m2"] == pytest.approx(SKY.iloc[: 9 * 1440].mean(), rel=0.002)


def test_a_filled_month_is_paired_with_the_weather_of_the_days_that_were_seen(imported, cli, tmp_path):
    """The sky obeys K = 0.25 + 0.5 x on every day, and the eight days lost are the dull ones."""
    dates = pd.date_range("2024-04-01", periods=30)
    is_lost = (dates.day >= 10) & (dates.day < 18)
    fraction = np.where(is_lost, 0.1, 0.8)
    sky = steady_sky("2024-03-31 23:21", 30, clearness=1) * np.repeat(0.25 + 0.5 * fraction, 1440)
    month = imported(sky[~np.repeat(is_lost, 1440)])
    hours = pd.Series(fraction * day_length_h(BAUCHI[0], dates.day_of_year), dates, name="sunshine_h")
    hours.rename_axis("date").to_csv(tmp_path / "days.csv")
    (row,) = cli(
        "compare", "--station", "here", "--weather", tmp_path / "days.csv", "--model", "fao56", "--json"
    ).json["months"]
    assert month["grade"] == "filled" and row["measured_w_m2"] == pytest.approx(month["ghi_w_m2"])
    assert row["sunshine_fraction"] == pytest.approx(0.8) and abs(row["error_pct"]) < 0.5
    assert row["h0_mj_m2"] == pytest.approx(extraterrestrial_mj_m2(BAUCHI[0], dates.day_of_year).mean())


def test_a_filled_month_whose_weather_is_short_says_so(imported, cli, tmp_path):
    imported(SKY.iloc[: 18 * 1440])
    days = pd.DataFrame({"date": pd.date_range("2024-04-01", periods=18), "sunshine_h": 7})
    days.to_csv(tmp_path / "days.csv", index=False)
    compared = cli("compare", "--station", "here", "--weather", tmp_path / "days.csv", "--json")
    assert compared.json["months"][0]["reason"] == "provisional: the weather has 12 days missing"
    assert "graded filled are used" not in compared.err


def test_a_month_without_one_whole_day_is_compared(imported, cli):
    assert imported(SKY[SKY.index.hour // 2 != 5])["days"] == 0
    assert cli("compare", "--station", "here", "--json").json["statistics"]["n"] == 1


def test_a_filled_month_with_monthly_weather(imported, cli, tmp_path):
    month = imported(SKY[~SKY.index.day.isin(range(10, 18))])
    (tmp_path / "months.csv").write_text(
        "month,sunshine_fraction\n2024-03,0.7\n2024-04,0.6\n", encoding="utf-8"
    )
    compared = cli("compare", "--station", "here", "--weather", tmp_path / "months.csv", "--json").json
    assert compared["statistics"]["n"] == 1
    assert compared["months"][0]["measured_w_m2"] == pytest.approx(month["ghi_w_m2"])
    assert compared["months"][0]["sunshine_fraction"] == pytest.approx(0.6)
