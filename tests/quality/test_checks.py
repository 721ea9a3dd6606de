"""Each check on a synthetic sky: it finds its fault, and each month is then right or says why not."""

import importlib

import numpy as np
import pytest

from pyranometer.means.sources import Kind
from pyranometer.quality import checks
from pyranometer.solar.site import Station
from support.sensor_months import days_of, graded
from support.skies import BAUCHI, sunny_sky, write_series

STATION = Station("here", *BAUCHI, 600)
START = "2024-03-31 23:21"  # the solar month of April
SKY = sunny_sky(START, 91)
DAY, HOUR = np.divmod(np.arange(len(SKY)), 24)
MINUTES = sunny_sky(START, 30, step_min=1)
MINUTE = np.arange(len(MINUTES)) % 1440


def judged(read_w_m2, true_w_m2=SKY, kind=Kind.FILE):
    """The months with their `error_pct`, and the kinds of flag."""
    step_s = (true_w_m2.index[1] - true_w_m2.index[0]).seconds
    months, flags = graded(days_of(STATION, read_w_m2, step_s, kind))
    solar = true_w_m2.shift(freq="38min").tz_localize(None)
    months["error_pct"] = 100 * (months["ghi_w_m2"] / solar.resample("MS").mean() - 1)
    return months[months["coverage"] > 0.1], {flag.kind for flag in flags}


def is_honest(months):
    return ((months["grade"] == "doubtful") | (months["error_pct"].abs() <= months["uncertainty_pct"])).all()


def spells_of(share, length, count, seed=0):
    return np.repeat(np.random.default_rng(seed).random(count // length + 1) < share, length)[:count]


def test_a_sound_sensor_draws_no_flag():
    for sky in (SKY, MINUTES):
        months, kinds = judged(sky, sky)
        assert (
            kinds == set() and set(months["grade"]) == {"measured"} and set(months["uncertainty_pct"]) == {3}
        )


FAULTS = {
    "25 % high": (SKY * 1.25, "scale", "ddd"),
    "25 % low": (SKY * 0.75, "scale", "ddd"),
    "14 % low": (SKY * 0.86, "scale", "mmm"),
    "a dropping that stays": (SKY * np.where(DAY >= 30, 0.75, 1), "decline", "mdd"),
    "dust": (SKY * (1 - 0.004 * DAY), "decline", "mmd"),
    "a week under a leaf": (SKY * np.where((DAY > 40) & (DAY < 47), 0.4, 1), "sunless", "mmm"),
    "zero at noon": (SKY.mask(HOUR == 12, 0), "dead", "fff"),
    "half for hours on end": (SKY * np.where(spells_of(0.4, 5, len(SKY)), 0.5, 1), "bad-contact", "ddd"),
    "a tank at noon": (SKY * np.where((HOUR == 11) | (HOUR == 12), 0.2, 1), "shadow", "ddd"),
    "a tank from mid-May": (SKY * np.where((HOUR == 11) & (DAY > 43), 0.2, 1), "shadow", "mmd"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_is_found_and_allowed_for(name):
    read_w_m2, kind, grades = FAULTS[name]
    months, kinds = judged(read_w_m2)
    assert kinds == {kind} and is_honest(months)
    assert "".join(grade[0] for grade in months["grade"]) == grades


def test_a_clock_that_is_a_little_late_for_a_month_hides_no_dropping():
    sky = sunny_sky(START, 91, step_min=10)
    day = np.arange(len(sky)) // 144
    late = sky.shift(3).where((day >= 61) & (day < 88), sky)
    assert judged(late, sky)[1] == {"clock"}
    months, kinds = judged(late * np.where(day >= 30, 0.75, 1), sky)
    assert kinds == {"clock", "decline"} and list(months["grade"]) == ["measured", "doubtful", "doubtful"]


@pytest.mark.parametrize("name", [name for name in FAULTS if name != "zero at noon"])
def test_a_model_has_no_sensor_to_be_warned_of(name):
    assert judged(FAULTS[name][0].iloc[: 61 * 24], kind=Kind.MODELLED_FILE)[1] == set()


@pytest.mark.parametrize(("brightest", "max_uncertainty_pct"), [(0.91, 3), (0.85, 23)])
def test_a_harmattan_leaves_its_months_measured(brightest, max_uncertainty_pct):
    sky = SKY * np.where((DAY > 20) & (DAY < 80), brightest * np.where(DAY % 9 < 4, 1, 0.88), 1)
    months, _ = judged(sky, sky)
    assert set(months["grade"]) == {"measured"} and months["uncertainty_pct"].max() <= max_uncertainty_pct


def test_a_monsoons_cloudy_mornings_are_no_shadow():
    sky = SKY * np.interp(HOUR, [9, 14], [0.45, 1]) ** np.random.default_rng(0).uniform(0.9, 1.1, len(SKY))
    assert judged(sky, sky)[1] == set()


@pytest.mark.parametrize("kind", [Kind.BOARD, Kind.FILE])
def test_a_morning_of_heavy_rain_is_not_indoors(kind):
    sky = MINUTES * np.where((MINUTES.index.day == 10) & (MINUTE < 690), 0.02, 1) + 3 * (MINUTES > 0)
    months, kinds = judged(sky, sky, kind)
    assert "indoors" not in kinds and abs(months["error_pct"].iloc[0]) < 0.1


def test_a_whole_dark_day_is_rain_in_a_file_and_a_room_for_a_board():
    sky = SKY.iloc[: 30 * 24] * np.where(DAY[: 30 * 24] == 10, 0.04, 1)
    assert [judged(sky, sky, kind)[1] for kind in (Kind.FILE, Kind.BOARD)] == [{"very-dark"}, {"indoors"}]


def test_minutes_of_darkness_are_gaps():
    months, kinds = judged(MINUTES.mask(spells_of(0.15, 7, len(MINUTES)), 0), MINUTES)
    assert kinds == {"dead"} and abs(months["error_pct"].iloc[0]) < 1


@pytest.mark.parametrize(("share", "length_min"), [(0.3, 23), (0.5, 10)])
def test_a_contact_that_halves_the_signal_for_minutes(share, length_min):
    months, kinds = judged(MINUTES * np.where(spells_of(share, length_min, len(MINUTES)), 0.5, 1), MINUTES)
    assert "bad-contact" in kinds and list(months["grade"]) == ["doubtful"]


@pytest.mark.parametrize("filling", ["bfill", "interpolate"])
def test_hours_spread_over_their_minutes_are_no_bad_contact(filling):
    hours = SKY.iloc[: 30 * 24] * np.where(spells_of(0.4, 5, 30 * 24), 0.5, 1)
    sky = getattr(hours.resample("min").mean(), filling)()
    assert "bad-contact" not in judged(sky, sky)[1]


def test_a_masts_shadow_is_no_bad_contact():
    months, kinds = judged(MINUTES * np.where(abs(MINUTE - 540) < 24, 0.25, 1), MINUTES)
    assert kinds == {"shadow"} and is_honest(months)


def test_a_spike_before_dawn_is_impossible_and_no_wrong_clock():
    sky = sunny_sky(START, 4, step_min=30)
    assert judged(sky.mask(np.isin(np.arange(len(sky)) % 48, [10, 11]), 480), sky)[1] == {"impossible"}


def test_a_file_of_daylight_alone_has_no_weak_supply():
    assert judged(SKY[SKY.groupby(HOUR).transform("max") > 300])[1] == set()


def test_saying_outdoors_does_not_hide_dust(cli, tmp_path):
    cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("import", write_series(tmp_path / "sky.csv", SKY * (1 - 0.004 * DAY)))
    cli("mark", "--outdoors", "--start", "2024-04-01", "--end", "2024-06-30")
    assert cli("monthly", "--json").json["months"][2]["grade"] == "doubtful"
    assert cli("status", "--json").json["stations"][0]["findings"] == ["decline"]


_NEW_CHECK = """
from pyranometer.quality.check import flag_days

MAX_W_M2 = 1200

def measure(minutes):
    return {"bright_min": (minutes.ghi_w_m2 > MAX_W_M2).sum(axis=1)}

def flags(days):
    where = days["bright_min"] > 0
    yield from flag_days(days, where, kind="glare", label="glare", message="Glare {when}.", bias_pct=30)
"""


def test_a_new_check_needs_one_module(cli, tmp_path, monkeypatch):
    (tmp_path / "glare.py").write_text(_NEW_CHECK)
    importlib.invalidate_caches()
    monkeypatch.setattr(checks, "__path__", [*checks.__path__, str(tmp_path)])
    monkeypatch.setattr(checks, "all_checks", checks.all_checks.__wrapped__)
    cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    april = SKY.iloc[: 30 * 24].mask((DAY == 3)[: 30 * 24] & (HOUR == 12)[: 30 * 24], 1210)
    cli("import", write_series(tmp_path / "sky.csv", april))
    (month,) = cli("monthly", "--json").json["months"]
    assert (month["notes"], month["uncertainty_parts"]["sensor"]) == (
        "glare on 1 day",
        pytest.approx(30 / 30),
    )
    (station,) = cli("status", "--json").json["stations"]
    assert (station["findings"], station["warnings"]) == (["glare"], ["Glare on 2024-04-04."])
