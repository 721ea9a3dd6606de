"""Files of no known format, in which a guess could go wrong without a sign."""

import re

import numpy as np
import pandas as pd
import pytest

from pyranometer import PyranometerError, read_series
from pyranometer.contents import Site
from pyranometer.files.tables import opening


def dated(header, *dates):
    return f"{header},sunshine_h\n" + "".join(f"{date},7\n" for date in dates)


def dates_of(weather):
    return list(weather.table.index.strftime("%Y-%m-%d"))


def advice(message):
    """Each --time-columns that a message offers."""
    return re.findall(r"--time-columns ([a-z=,0-9]+)", str(message))


@pytest.mark.parametrize(
    ("content", "dates"),
    [
        (dated("DATE", 76001, 76002), ["1976-01-01", "1976-01-02"]),
        (dated("DATE", 15365, 16001), ["2015-12-31", "2016-01-01"]),
        (dated("date", 45292, 45293), ["2024-01-01", "2024-01-02"]),
        (dated("date", 2016060, 2016061), ["2016-02-29", "2016-03-01"]),
        (dated("Year-DOY", "2013-001", "2013-002"), ["2013-01-01", "2013-01-02"]),
        (dated("period", 2010.09, 2010.1, 2010.11), ["2010-09-01", "2010-10-01", "2010-11-01"]),
        (dated("period,year,month", "2010.1,2010,10", "2010.11,2010,11"), ["2010-10-01", "2010-11-01"]),
        (dated("Year,Month,Date", "2020,2,28", "2020,2,29"), ["2020-02-28", "2020-02-29"]),
        (dated("code,taken", "41923,2020-05-01", "41923,2020-05-02"), ["2020-05-01", "2020-05-02"]),
    ],
)
def test_numbers_as_dates(weather, content, dates):
    assert dates_of(weather(content)) == dates


@pytest.mark.parametrize(
    "content", [dated("STN", 41923, 41924), dated("", 41923, 41923), dated("id", 41923, 41924)]
)
def test_a_stations_number_is_no_date(weather, content):
    with pytest.raises(PyranometerError, match="dates were not recognised"):
        weather(content)


def test_a_number_with_two_readings_is_asked_about_and_both_answers_work(weather):
    content = dated("DATE", 16001, 16002)
    with pytest.raises(PyranometerError) as question:
        weather(content)
    firsts = [dates_of(weather(content, time_columns=answer))[0] for answer in advice(question.value)]
    assert firsts == ["2016-01-01", "1943-10-22"]


def test_the_future_is_not_accepted_in_silence(weather, series):
    assert "future" in weather(dated("date", "2150-01-01", "2150-01-02")).warnings[0]
    assert "future" in series("time,ghi\n2150-01-01 10:00,1\n2150-01-01 10:10,2\n").warnings[0]


@pytest.mark.parametrize(
    ("content", "period"),
    [
        (dated("date", "2024-01-15", "2024-02-15", "2024-03-15"), "month"),
        (dated("date", "2024-01-01", "2024-02-01", "2024-03-01"), "month"),
        (dated("date", "2024-01-03", "2024-03-20", "2024-07-09"), "day"),
        (dated("year,month,day", "2024,1,3", "2024,3,20"), "day"),
        (dated("year,month,day", "2024,1,15", "2024,2,15"), "month"),
    ],
)
def test_dates_far_apart_get_a_warning_whose_advice_gives_the_other_reading(weather, content, period):
    first = weather(content)
    second = weather(content, time_columns=advice(first.warnings[0])[0])
    assert (
        first.period == period and {first.period, second.period} == {"day", "month"} and not second.warnings
    )


@pytest.mark.parametrize(
    ("header", "options"),
    [("tmax (F),tmin", {}), ("tmax,tmin", {"unit": ["tmax=F"]}), ("tmax,tmin (°F)", {})],
)
def test_a_maximum_and_its_minimum_share_a_unit(weather, header, options):
    table = weather(f"date,{header}\n2024-01-01,68,41\n2024-01-02,50,32\n", **options).table
    assert table.to_dict("list") == {
        "tmax_c": pytest.approx([20, 10]),
        "tmin_c": pytest.approx([5, 0], abs=1e-9),
    }


def test_the_advice_for_two_maximum_humidities_still_gives_a_mean(weather):
    content = "date,rhmax a,rhmax b,rhmin\n2024-01-01,90,80,40\n"
    with pytest.raises(PyranometerError, match="--column rh_max=NAME"):
        weather(content)
    assert weather(content, column=["rh_max=rhmax a"]).table["rh_pct"].tolist() == [65]


def minutes(header, row, odd):
    lines = [f"2024-03-01 10:{minute:02d},{odd if minute == 5 else row}\n" for minute in range(10)]
    return f"time,{header}\n{''.join(lines)}"


@pytest.mark.parametrize(
    ("header", "row", "odd", "is_kept"),
    [
        ("ghi,remark", "500,clean", "500", True),
        ("ghi,pressure", "500,", "500", True),
        ("ghi,battery", "500,12.5", "500", True),
        ("temp,ghi,pressure", "20,500,940", "500,940", False),
        ("temp,ghi,pressure,", "20,500,940,", "500,940,", False),
        ("temp,ghi,pressure,end", "20,500,940,eor", "500,940,eor", False),
        ("ghi,diffuse", "500,500", "500", False),
    ],
)
def test_a_short_row_is_padded_only_if_it_must_lack_its_last_cells(series, header, row, odd, is_kept):
    found = series(minutes(header, row, odd))
    assert found.values.tolist() == [500] * (9 + is_kept)
    assert ["line 7" in warning for warning in found.warnings] == [True] * (not is_kept)


def test_blocks_read_by_pandas_and_by_hand_agree_and_keep_line_numbers(series, monkeypatch):
    monkeypatch.setattr(opening, "_BLOCK_CHARACTERS", 2000)
    ends = pd.date_range("2024-03-01", periods=2000, freq="min", tz="UTC")
    values = pd.Series(np.random.default_rng(0).uniform(0, 1000, 2000), ends)
    lines = [f'"{end:%Y-%m-%d %H:%M}",20,{value!r},940\n' for end, value in values.items()]
    lines[900], lines[1500] = lines[900].replace(",20,", ","), "\n"
    found = series("time,temp,ghi,pressure\n" + "".join(lines))
    assert (
        found.values.to_dict() == values.drop(ends[[900, 1500]]).to_dict() and "line 902" in found.warnings[0]
    )


@pytest.mark.parametrize(
    ("title", "header", "cell", "column", "expected"),
    [
        ("Daily global radiation in kWh/m2", "Rad", 5, "ghi_mj_m2", 18),
        ("Units: J/cm2", "Radiation", 1800, "ghi_mj_m2", 18),
        ("Radiation (MJ/m2) and sunshine (minutes)", "Sunshine", 450, "sunshine_h", 7.5),
        ("Sunshine in tenths of an hour", "Sunshine", 15, "sunshine_h", 1.5),
        ("Temperatures are in degrees F", "Tmin", 41, "tmin_c", 5),
        ("Max and min temperature and sunshine at 2 m", "Sunshine", 7, "sunshine_h", 7),
        ("Sunshine is the time above 120 W/m2", "Radiation", 20, "ghi_mj_m2", 20),
        ("Rain in mm", "Radiation", 20, "ghi_mj_m2", 20),
    ],
)
def test_units_in_a_title(weather, title, header, cell, column, expected):
    table = weather(f"{title}\ndate,wind,{header}\n2024-03-13,3,{cell}\n2024-03-14,4,{cell}\n").table
    assert table[column].tolist() == pytest.approx([expected] * 2)


@pytest.mark.parametrize(
    ("title", "first_end", "value"),
    [
        ("Roof: irradiance in kW/m2 (UTC+2)", "08:00", 500),
        ("All times are local standard time (EST)", "15:00", 0.5),
        ("Exported 2024-04-01 09:00 CEST", "10:00", 0.5),
    ],
)
def test_a_series_zone_and_unit_in_a_title(series, title, first_end, value):
    found = series(f"{title}\ntime,ghi\n2024-03-13 10:00,0.5\n2024-03-13 10:10,0.6\n").values
    assert (found.index[0], found.iloc[0]) == (pd.Timestamp(f"2024-03-13 {first_end}Z"), value)


@pytest.mark.parametrize(
    ("title", "site"),
    [
        ("Latitude: 33.9 S; Longitude: 18.4 E; Elevation: 42 m", Site(-33.9, 18.4, 42)),
        ("lat = 51.97; lon = -5.67", Site(51.97, -5.67)),
        ("Latitude 51 58 N", None),
    ],
)
def test_a_site_in_a_title(weather, title, site):
    assert weather(f"{title}\n" + dated("date", "2024-03-13", "2024-03-14")).site == site


def test_prose_is_no_header_and_flags_are_read(weather):
    found = weather(
        "Sunshine data for the month is the sum of the days\n"
        "year  mm  tmin  sunshine\n          degF  hours\n"
        "2020   1  41.0*  62.0#\n2020   2  50.0   87.0#  Provisional\n"
    )
    assert found.table.to_dict("list") == {"tmin_c": pytest.approx([5, 10]), "sunshine_h": [2, 3]}


def test_a_column_that_changes_from_row_to_row_is_not_the_station(weather):
    rows = "".join(f"2024-03-{day:02d},{'ABC'[day % 3]},7\n" for day in range(1, 21))
    assert len(weather(f"date,name,sunshine_h\n{rows}").table) == 20


@pytest.mark.parametrize("select", ["Jos", "65134", "0065134"])
def test_stations_that_take_turns_are_chosen_by_name_or_number(weather, select):
    rows = "".join(f"2024-03-0{day},65167,Yola,1\n2024-03-0{day},65134,Jos,2\n" for day in range(1, 10))
    content = f"date,WMO id,station,sunshine_h\n{rows}"
    with pytest.raises(PyranometerError, match=re.escape("Yola (65167), Jos (65134)")):
        weather(content)
    assert weather(content, select=select).table["sunshine_h"].tolist() == [2] * 9


def test_columns_that_were_not_recognised_are_listed(weather):
    found = weather("date,tmax,Zonuren\n2024-03-13,20,7\n")
    assert "3 'Zonuren'" in found.unrecognised() and "--column" in found.unrecognised()


def two_steps(first, second, label):
    """Two days of a steady 100 W/m², as the joules of each interval."""
    rows = []
    for day, step_s in ((13, first), (14, second)):
        starts = pd.date_range(f"2024-03-{day}", periods=86400 // step_s, freq=f"{step_s}s")
        times = starts + pd.Timedelta(seconds=step_s * (label == "end"))
        rows += [f"{time},{100 * step_s}\n" for time in times.delete([5, 7])]
    return "time,Global (J/m2)\n" + "".join(rows)


@pytest.mark.parametrize("label", ["start", "end"])
@pytest.mark.parametrize(("first", "second"), [(60, 600), (3600, 300), (600, 900), (120, 60)])
def test_a_step_that_changes(series, first, second, label):
    found = series(two_steps(first, second, label), label=label)
    assert {part.step_s: len(part.values) for part in found.parts} == {
        step: 86400 // step - 2 for step in (first, second)
    }
    for each in (found, *found.parts):
        assert each.values.to_numpy() == pytest.approx(100)
    assert len(found.values) * found.step_s == pytest.approx(2 * 86400, abs=3 * max(first, second))
    assert found.values.index[-1] == pd.Timestamp("2024-03-15", tz="UTC")


def test_lost_rows_are_no_change_of_step(series):
    ends = pd.date_range("2024-03-13", periods=300, freq="min").delete([*range(20, 30, 2), *range(99, 200)])
    found = series("time,ghi\n" + "".join(f"{end},1\n" for end in ends))
    assert (found.step_s, len(found.values), found.parts) == (60, len(ends), ())


def test_an_exports_doubtful_rows(path):
    qualities = enumerate(["good", "marked", "indoors", "saturated", "night"])
    rows = "".join(f"2024-03-13T10:0{minute}Z,{minute},{minute},{quality}\n" for minute, quality in qualities)
    export = path(f"time,ghi_w_m2,signal_v,quality\n{rows}")
    assert read_series(export).values.tolist() == [0, 3, 4]
    assert read_series(export, prefer="signal").values.tolist() == [0, 4]


@pytest.mark.parametrize(
    ("head", "row", "expected"),
    [
        (
            "SS : sunshine in 0.1 hours\nQ_SS : its quality\nDATE,SS,Q_SS",
            "2020010{},15,0",
            {"sunshine_h": 1.5},
        ),
        ("date,T.Max,T.Min", "2020-01-0{},30,15", {"tmax_c": 30, "tmin_c": 15}),
        ("sunrise,date,sunset,tmax", "2020-01-0{0}T06:30,2020-01-0{0},2020-01-0{0}T18:00,30", {"tmax_c": 30}),
        ("POSTE,AAAAMMJJ,TX", "75114001,2020010{},8", {"tmax_c": 8}),
        ("date,G (W/m2),SW_IN (W/m2),H (W/m2)", "2020-01-0{},5,250,60", {"ghi_mj_m2": 21.6}),
    ],
)
def test_other_services_habits(weather, head, row, expected):
    found = weather("\n".join([head, row.format(1), row.format(2), ""]))
    assert dates_of(found) == ["2020-01-01", "2020-01-02"]
    assert found.table.iloc[0].to_dict() == pytest.approx(expected)


def test_a_title_that_says_what_a_time_marks(series):
    found = series(
        "Each time stamp is the centre of the hour\ntime,ghi\n2024-03-13 10:30,1\n2024-03-13 11:30,2\n"
    )
    assert found.values.index[0] == pd.Timestamp("2024-03-13 11:00Z")


def test_remarks_beside_the_first_rows_only(series):
    rows = "".join(f"2024-03-13 10:0{minute};500;G{';;checked' * (minute == 0)}\n" for minute in range(9))
    found = series(f"time;ghi;grade;;remarks\n{rows}")
    assert len(found.values) == 9 and not found.warnings


def test_times_of_day_under_a_name_in_another_language(series):
    rows = "".join(f"2024-03-13;1{hour}:00:00;500\n" for hour in range(8))
    assert series(f"Datum;Tid;Global\n{rows}").step_s == 3600


def test_radiation_too_large_for_a_day_is_a_months_with_a_warning(weather):
    found = weather("month,Global (kWh/m2)\n2024-01,155\n2024-02,145\n")
    assert found.table["ghi_mj_m2"].tolist() == pytest.approx([18, 18]) and "totals" in found.warnings[0]
