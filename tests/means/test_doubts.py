"""Whatever can bias a month stands beside it in every output, and what ruins it keeps it out of fits."""

import csv
import io

import numpy as np
import pytest

from support import outages, random_histories
from support.campaign import Campaign
from support.real_skies import judging_months, real_month
from support.skies import BAUCHI, cloudy_sky, steady_sky, write_series

SKY = cloudy_sky("2024-03-31 23:21", 30, seed=3)


@pytest.mark.slow
def test_a_clock_two_hours_late(tmp_path):
    field = Campaign(tmp_path, SKY, BAUCHI, clock_error_s=7200)
    laptop = field.a
    laptop.set_up()
    field.finish()
    month = laptop.month()
    assert (month["grade"], month["valid"]) == ("doubtful", False)
    assert "min late" in month["reason"] and "min late" in month["notes"]
    for period, prefix in (("minute", "month_"), ("day", "month_"), ("month", "")):
        row = next(csv.DictReader(io.StringIO(laptop.run("export", "--period", period))))
        assert (row[f"{prefix}grade"], row[f"{prefix}notes"]) == ("doubtful", month["notes"])
        assert "The clock or the station's longitude is wrong" in laptop.said
    for period in ("month", "day"):
        assert laptop.json("compare", "--station", "roof", "--period", period)["statistics"]["n"] == 0
    laptop.run("report", "--station", "roof", "--out", tmp_path / "report.html")
    assert "min late" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("outage", [outages.mains_cuts, outages.bare_panel])
@pytest.mark.slow
def test_a_late_clock_shows_without_whole_days(tmp_path, outage):
    field = Campaign(tmp_path, SKY, BAUCHI, clock_error_s=7200)
    field.a.set_up()
    field.post.is_on[:] = outage(SKY.to_numpy(), np.random.default_rng(0))
    field.finish()
    assert field.a.month()["grade"] == "doubtful" and "clock" in field.a.month()["reason"]


@pytest.mark.slow
def test_an_uncalibrated_month_is_doubtful_until_it_is_calibrated(tmp_path):
    field = Campaign(tmp_path, SKY, BAUCHI)
    field.a.set_up(calibrated=False)
    field.finish()
    assert field.a.month()["reason"] == "doubtful: uncalibrated"
    field.a.set_up()
    assert field.a.month()["grade"] == "measured" and abs(field.a.error_pct()) < 0.3


def solar_hours(sky):
    return np.arange(len(sky)) % 1440 / 60


FAULTS = {
    "an hour early": (lambda sky: sky.shift(freq="-1h"), "doubtful", "min early"),
    "half as bright again": (lambda sky: 1.6 * sky, "doubtful", "scale implausible"),
    "a third as bright": (lambda sky: sky / 3, "doubtful", "scale implausible"),
    "a wall": (lambda sky: sky.mask(solar_hours(sky) > 14, sky / 4), "doubtful", "shadow"),
    "a mast": (lambda sky: sky.mask(abs(solar_hours(sky) - 9) < 0.4, sky / 4), "measured", "shadow"),
    "fouled from the 16th": (lambda sky: sky.mask(sky.index.day > 15, sky / 3), "doubtful", "output falling"),
    "haze": (lambda sky: sky * np.linspace(1, 0.7, len(sky)), "measured", "output falling"),
    "an evening lamp": (
        lambda sky: sky + 10 * (abs(solar_hours(sky) - 20.3) < 2),
        "measured",
        "light at night",
    ),
    "jammed at noon": (
        lambda sky: sky.mask((sky.index.day == 9) & (solar_hours(sky) > 12), 1100),
        "measured",
        "stuck",
    ),
}


@pytest.fixture
def imported(cli, tmp_path):
    def load(values, station):
        cli("station", "add", "here", "--lat", station.latitude_deg, "--lon", station.longitude_deg)
        said = cli("import", write_series(tmp_path / "sky.csv", values)).err
        return max(cli("monthly", "--json").json["months"], key=lambda month: month["coverage"]), said

    return load


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.slow
def test_each_fault_stands_beside_its_month_and_a_file_gets_the_blame(imported, shared_data, fault):
    spoil, grade, words = FAULTS[fault]
    real = real_month("Salem 2021-09")
    month, said = imported(spoil(real.ghi_w_m2), real.station)
    assert month["grade"] == grade and words in month["notes"]
    assert "file" in said and not any(word in said for word in ("amplifier", "Rf", "calibrate", "board"))
    if grade == "measured":
        assert abs(100 * (month["ghi_w_m2"] / real.ghi_w_m2.mean() - 1)) < month["uncertainty_pct"]


@pytest.mark.parametrize("site", [BAUCHI, (69.6, 19), (-89.9, 0)])
@pytest.mark.slow
def test_a_sound_year_of_hours_has_no_note(cli, tmp_path, site):
    hours = cloudy_sky("2023-01-01", 365, site).resample("1h", closed="right", label="right").mean()
    cli("station", "add", "here", "--lat", site[0], "--lon", site[1])
    cli("import", write_series(tmp_path / "year.csv", hours))
    months = cli("monthly", "--json").json["months"]
    assert [(month["grade"], month["notes"]) for month in months if month["days"] > 1] == [
        ("measured", None)
    ] * 12


@pytest.mark.slow
def test_no_sound_real_month_is_doubted(cli, tmp_path, shared_data):
    for number, month in enumerate(judging_months()):
        cli(
            "station",
            "add",
            number,
            "--lat",
            month.station.latitude_deg,
            "--lon",
            month.station.longitude_deg,
        )
        values = month.ghi_w_m2.resample(f"{max(month.step_min, 5)}min", closed="right", label="right").mean()
        cli("import", write_series(tmp_path / "sky.csv", values), "--station", number)
        months = cli("monthly", "--station", number, "--json").json["months"]
        (found,) = [each for each in months if each["month"] == month.name[-7:]]
        assert found["grade"] == "measured", (month.name, found)


@pytest.mark.slow
def test_a_slow_fall_shows_against_the_year_before(cli, tmp_path):
    sky = steady_sky("2022-01-01", 425, clearness=0.72)
    dimming = (sky * np.linspace(1, 0.85, len(sky))).resample("5min", closed="right", label="right").mean()
    cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("import", write_series(tmp_path / "sky.csv", dimming))
    months = {month["month"]: month for month in cli("monthly", "--json").json["months"]}
    assert months["2022-01"]["notes"] is None and months["2023-01"]["grade"] == "measured"
    assert months["2023-01"]["uncertainty_pct"] > 100 * 0.15 * 380 / 425


def test_a_fault_in_one_month_leaves_the_next_alone(cli, tmp_path):
    sky = steady_sky("2024-03-31 23:21", 61, clearness=0.72)
    cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    late = sky.shift(120).fillna(0).where(sky.index < "2024-04-28", sky)
    cli("import", write_series(tmp_path / "sky.csv", late))
    april, may = cli("monthly", "--json").json["months"]
    assert (april["grade"], may["grade"], may["notes"]) == ("doubtful", "measured", None)


@pytest.mark.slow
def test_random_histories_are_right_or_say_why_not(tmp_path):
    """The benchmark `histories` plays many more, under real skies."""
    outcomes = []
    for seed in range(8):
        sky = cloudy_sky("2024-03-31 23:21", 30, seed=seed)
        outcomes += random_histories.play(tmp_path / str(seed), sky, BAUCHI, seed)
    trusted = [outcome for outcome in outcomes if outcome.is_trusted]
    assert len(trusted) > 0.7 * len(outcomes)
    assert [outcome.story for outcome in trusted if outcome.is_spoilt] == []
    assert len([outcome.story for outcome in trusted if not outcome.is_covered]) <= 1
    assert np.nanmax([abs(outcome.day_error_pct) for outcome in trusted]) < 1.5  # a new Rf is 1 % off
