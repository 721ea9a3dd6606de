"""Each kind of file that was once misread or refused, in other layouts than that of its sample."""

import json
import math
from datetime import datetime, time, timedelta

import numpy as np
import pandas as pd
import pvlib
import pytest
import xlwt
from openpyxl import Workbook

from pyranometer import PyranometerError, ReadOptions, Site, read_series, read_weather
from pyranometer.files.series import read_at, read_sensor
from pyranometer.files.weather import merge_weather
from pyranometer.solar.site import Station

HOURS = pd.date_range("2024-03-13 01:00", periods=48, freq="h")
# Whole watts, from 06:00 to 18:00.
SKY = [max(0, round(900 * math.sin(math.pi * ((end.hour - 0.5) % 24 - 6) / 12))) for end in HOURS]
DAY_MJ_M2 = sum(SKY[:24]) * 0.0036


def hourly(header, cells, stamp="{:%Y-%m-%dT%H:%M}Z"):
    return (
        header
        + "\n"
        + "".join(f"{stamp.format(end)},{cells(w)}\n" for end, w in zip(HOURS, SKY, strict=True))
    )


def daily(header, cells, count=3):
    return f"date,{header}\n" + "".join(f"2024-03-{13 + day},{cells}\n" for day in range(count))


@pytest.fixture
def book(tmp_path):
    def write(name="data.xlsx", **sheets):
        workbook = Workbook()
        workbook.remove(workbook.active)
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / name)
        return tmp_path / name

    return write


def as_excel_opens(day, form):
    """What a spreadsheet that expects the other order makes of a date."""
    return datetime(day.year, day.day, day.month) if day.day <= 12 else day.strftime(form)


@pytest.mark.parametrize("form", ["%m/%d/%Y", "%d/%m/%Y", "%d-%m-%y"])
@pytest.mark.parametrize("order", ["logged", "reversed", "sorted by the spreadsheet"])
@pytest.mark.parametrize(("first", "count"), [("2023-01-01", 365), ("2023-06-10", 5)])
def test_dates_that_a_spreadsheet_swapped(book, form, order, first, count):
    days = pd.date_range(first, periods=count)
    rows = [[as_excel_opens(day, form), day.day_of_year / 20] for day in days]
    if order == "reversed":
        rows.reverse()
    if order.startswith("sorted"):
        rows.sort(key=lambda row: (isinstance(row[0], str), row[0]))
    found = read_weather(book(days=[["Date", "sunshine_h"], *rows]))
    assert found.table["sunshine_h"].to_dict() == {day: day.day_of_year / 20 for day in days}
    assert "swapped" in found.warnings[0]


def test_swapped_dates_that_a_program_then_wrote_all_alike(weather):
    days = pd.date_range("2023-02-01", periods=59)
    rows = "".join(
        f"{day:%Y-%d-%m},{day.day}\n" if day.day <= 12 else f"{day:%F},{day.day}\n" for day in days
    )
    found = weather(f"date,tmax\n{rows}")
    assert (
        found.table["tmax_c"].to_dict() == {day: day.day for day in days} and "swapped" in found.warnings[0]
    )
    assert weather(f"date,tmax\n{rows}", date_order="ymd").table.index[0] == pd.Timestamp("2023-01-02")


@pytest.mark.parametrize(
    "dates",
    [
        [f"2023-03-{day:02d}" if day <= 12 else f"{day}/03/2023" for day in range(1, 29)],
        [f"{day:%F}" for day in pd.date_range("2023-01-01", periods=365)][::-1],
        [
            f"{day:%F}"
            for day in pd.date_range("2023-01-01", periods=90).to_series().sample(frac=1, random_state=0)
        ],
    ],
    ids=["two spellings", "newest first", "shuffled"],
)
def test_dates_that_are_not_swapped(weather, dates):
    found = weather("date,tmax\n" + "".join(f"{date},30\n" for date in dates))
    assert (found.table.index.diff()[1:].days == 1).all() and not found.warnings


def test_a_swap_that_nothing_proves_gets_a_warning_with_its_cure(book):
    months = pd.date_range("2021-01-01", periods=24, freq="MS")
    saved = book(months=[["Month", "sunshine_h"], *([as_excel_opens(month, ""), 7] for month in months)])
    assert "--date-order ydm" in read_weather(saved).warnings[0]
    mended = read_weather(saved, ReadOptions(date_order="ydm"))
    assert (mended.period, list(mended.table.index), mended.warnings) == ("month", list(months), [])


@pytest.mark.parametrize(
    "label",
    [
        *(
            "Solar power (W)",
            "Solar [kW]",
            "solar_power_w",
            "Pyranometer (°C)",
            "PyroT_C",
            "Pyranometer deg C",
        ),
        *(
            "Solar current (mA)",
            "Radiation (%)",
            "Solar (h)",
            "Solar energy (kWh)",
            "PV yield (Wh)",
            "Global (hPa)",
            "Solar (W/ft2)",
            "Irradiance (mW/m2)",
        ),
    ],
)
def test_a_unit_of_another_kind_rules_a_column_out(series, weather, label):
    assert series(hourly(f"time,{label},ghi", lambda w: f"7,{w}")).values.tolist() == SKY
    for options in ({}, {"column": ["2"]}):
        with pytest.raises(PyranometerError):
            series(hourly(f"time,{label}", lambda w: w), **options)
    assert series(hourly(f"time,{label}", lambda w: w), column=["2"], unit=["W/m2"]).values.tolist() == SKY
    assert list(weather(daily(f"{label},tmax", "20,30")).table) == ["tmax_c"]
    with pytest.raises(PyranometerError, match="--unit ghi="):
        weather(daily(f"{label},tmax", "20,30"), column=["ghi=2"])


def test_a_unit_in_the_row_below_rules_a_column_out(series):
    assert series(hourly("time,Solar,Pyranometer\n,W,W/m2", lambda w: f"7,{w}")).values.tolist() == SKY


@pytest.mark.parametrize(
    ("label", "cell", "expected"),
    [
        ("Insolación (horas)", 7, {"sunshine_h": 7}),
        ("Durée d'insolation (h)", 7, {"sunshine_h": 7}),
        ("Insolation (min)", 420, {"sunshine_h": 7}),
        ("Brillo solar", 7, {"sunshine_h": 7}),
        ("sunshine_duration", 25200, {"sunshine_h": 7}),
        ("Radiation (W/m)", 250, {"ghi_mj_m2": 21.6}),
        ("Insolation (MJ/m2)", 20, {"ghi_mj_m2": 20}),
        ("Sunshine (MJ/m2)", 20, {"ghi_mj_m2": 20}),
        ("Global radiation (H)", 20, {"ghi_mj_m2": 20}),
        ("Radiation (kWh)", 5, {"ghi_mj_m2": 18}),
        ("Radiation 24 hours", 20, {"ghi_mj_m2": 20}),
        ("Sunshine hours (S)", 7, {"sunshine_h": 7}),
        ("Temperature (min)", 20, {"tmin_c": 20}),
        ("Tmin (deg)", 20, {"tmin_c": 20}),
        ("Cloud (C)", 5, {"cloud_oktas": 5}),
        ("Cloud base (m)", 5, {}),
        ("Humidity (g/kg)", 12, {}),
    ],
)
def test_the_unit_says_what_a_name_means(weather, label, cell, expected):
    assert weather(daily(f"{label},tmax", f"{cell},30")).table.iloc[0].to_dict() == expected | {"tmax_c": 30}


@pytest.mark.parametrize(
    ("zone", "longitude_deg"),
    [
        ("Africa/Lagos", 7),
        ("Asia/Kolkata", 77),
        ("Europe/London", -1),
        ("Pacific/Auckland", 175),
        ("America/Lima", -77),
    ],
)
@pytest.mark.parametrize(
    ("stamp", "told"), [("{0:%F %T}+00:00", "zone"), ("{0:%FT%R}Z", "place"), ("{1}", "place")]
)
def test_days_stamped_with_local_midnight_in_utc(weather, zone, longitude_deg, stamp, told):
    days = pd.date_range("2023-03-24", periods=12)  # over a change to summer time
    instants = days.tz_localize(zone).tz_convert("UTC")
    rows = "".join(stamp.format(each, int(each.timestamp())) + ",30\n" for each in instants)
    said = {"timezone": zone} if told == "zone" else {"near": Site(0, longitude_deg)}
    assert list(weather(f"date,tmax\n{rows}", **said).table.index) == list(days)


@pytest.mark.parametrize(
    ("clock", "said"),
    [
        ("18:00Z", {"near": Site(9, 7)}),
        ("23:00Z", {"timezone": "UTC"}),
        ("23:59Z", {}),
        ("12:00Z", {}),
        ("23:00+01:00", {}),
        ("23:00", {}),
        ("00:00Z", {"timezone": "-05:00"}),
    ],
)
def test_days_stamped_with_another_time_keep_their_date(weather, clock, said):
    found = weather(f"date,tmax\n2023-03-13T{clock},30\n2023-03-14T{clock},31\n", **said)
    assert found.table.index[0] == pd.Timestamp("2023-03-13")


@pytest.mark.parametrize(
    ("clock", "said", "day", "warning"),
    [
        ("19:00+01:00", {"near": Site(23, 90)}, 14, "add --timezone +01:00"),
        ("18:00-05:00", {"near": Site(9, 7)}, 14, "add --timezone -05:00"),
        ("22:00+01:00", {"near": Site(0, 37)}, 13, "add --timezone +03:00"),
        ("22:00+01:00", {}, 13, "add --timezone +03:00"),
        ("22:00+01:00", {"timezone": "+03:00"}, 14, ""),
        ("19:00+01:00", {"near": Site(23, 90), "timezone": "+01:00"}, 13, ""),
        ("23:00+01:00", {"timezone": "Europe/Berlin"}, 13, ""),
        ("18:00+01:00", {"near": Site(9, 7)}, 13, ""),
        ("00:00-12:00", {"near": Site(0, 179)}, 13, ""),
    ],
)
def test_days_stamped_with_local_midnight_in_another_offset(weather, clock, said, day, warning):
    found = weather(f"date,tmax\n2023-03-13T{clock},30\n2023-03-14T{clock},31\n", **said)
    assert found.table.index[0] == pd.Timestamp(2023, 3, day)
    assert [warning in each for each in found.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    "months",
    ["jan feb mar apr maj jun jul aug sep okt nov dec", "Jan Peb Mar Apr Mei Jun Jul Agu Sep Okt Nop Des"],
)
def test_no_month_of_a_grid_is_lost_for_its_spelling(weather, months):
    content = f"Year,{months.replace(' ', ',')},Total\n2020,{','.join(map(str, range(21, 33)))},99\n"
    assert weather(content, variable=["tmax"]).table["tmax_c"].tolist() == list(range(21, 33))


def test_dwds_months_by_their_old_names(weather):
    found = weather(
        "STATIONS_ID; MESS_DATUM_BEGINN; MESS_DATUM_ENDE; LUFTTEMPERATUR_MAXIMUM;LUFTTEMPERATUR_MINIMUM;"
        "BEDECKUNGSGRAD; SONNENSCHEINDAUER; max(LUFTTEMPERATUR_MAXIMUM);eor\n"
        "1;20011201;20011231;4.5;-1.5;7.25;15.5;11.0;eor\n"
    )
    assert found.table.iloc[0].to_dict() == {
        "sunshine_h": 0.5,
        "tmax_c": 4.5,
        "tmin_c": -1.5,
        "cloud_oktas": 7.25,
    }


@pytest.mark.parametrize(
    ("header", "warns"),
    [("valid_time,ssrd", True), ("date,ssrd", False), ("time,surface_solar_radiation_downwards_sum", False)],
)
def test_era5_at_one_hour_of_each_day(weather, header, warns):
    found = weather(f"{header}\n2024-03-13 12:00,2100000\n2024-03-14 12:00,2200000\n")
    assert ["all 24 hours" in each for each in found.warnings] == [True] * warns


def test_era5s_temperatures_are_in_kelvin(weather):
    alone = weather(hourly("valid_time,t2m", lambda _: 300.15))
    days = weather(daily("surface_solar_radiation_downwards_sum,temperature_2m_max", "20000000,300.15"))
    assert [each.table["tmax_c"].iloc[0] for each in (alone, days)] == pytest.approx([27, 27])


def test_months_stamped_with_local_midnight_in_utc(weather):
    found = weather("month,tmax\n2022-12-31T23:00Z,30\n2023-01-31T23:00Z,31\n")
    assert found.table["tmax_c"].to_dict() == {pd.Timestamp("2023-01"): 30, pd.Timestamp("2023-02"): 31}


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("time,ghi", "{0.year}/{0.month}/{0.day} {0.hour}:{0.minute}:{0.second}"),
        ("time,ghi", "{0.day}-{0.month}-{0.year} {0.hour}:{0.minute}"),
        ("time,ghi", "{0.year}-{0.month}-{0.day}T{0.hour}:{0.minute}:{0.second}"),
        ("time,ghi", "{0.year}/{0.month}/{0.day} ({0:%A}) {0.hour}:{0.minute}:{0.second}"),
        ("time,ghi", "{0.hour}:{0.minute}:{0.second} {0.day}/{0.month}/{0.year}"),
        ("time,ghi", "{0:%d.%m.%Y -- %H:%M:%S}"),
        ("time,date,ghi", "{0.hour}:{0.minute}:{0.second},{0.day}/{0.month}/{0.year}"),
    ],
)
@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_clocks_as_an_arduino_prints_them(series, header, stamp, delimiter):
    ends = pd.date_range("2024-03-13 09:55:05", periods=20, freq="min")
    text = header + "\n" + "".join(f"{stamp.format(end)},{at}\n" for at, end in enumerate(ends))
    found = series(text.replace(",", delimiter)).values
    assert list(found.index.tz_convert(None).floor("min")) == list(ends.floor("min"))
    assert found.tolist() == list(range(20))


def days_across(lead, name="{}"):
    return f"{lead}," + ",".join(name.format(day) for day in range(1, 32)) + "\n"


def days_of(month, offset=0):
    return ",".join(str(offset + day / 10) if day <= (31, 28)[month - 1] else "" for day in range(1, 32))


@pytest.mark.parametrize(
    "content",
    [
        days_across("Name,Elevation,Geogr1,Geogr2,Element,Year,Month,Time")
        + "".join(f"Hilltop,1850,38.7,9.0,SUNHRS,2023,{month},09:00,{days_of(month)}\n" for month in (1, 2)),
        days_across("Id,District,Town,Lat,Lon,Element,Unit,Year,Month", "Val{:02d}")
        + "".join(
            f"7,North,Ede,9,7,{element},2023,{month},{days_of(month, offset)}\n"
            for month in (1, 2)
            for element, offset in (("Rain,mm", 40), ("Sunshine,h", 0))
        ),
        days_across("Station,Lat,Lon,Variable,Month")
        + "".join(f"Ede,9,7,Sunshine,2023-0{month},{days_of(month)}\n" for month in (1, 2)),
        "Daily sunshine hours\n"
        + days_across("No,Region,Code,Station,YEAR,MONTH", "{:02d}")
        + "".join(
            f"{month},West,1999,Ede,2023,{name},{days_of(month)}\n"
            for month, name in ((1, "Jan"), (2, "Feb"))
        ),
        days_across("Station,Lat,Lon,Variable,Year,Month", "{:.1f}")
        + "".join(f"Ede,9,7,Sunshine,2023,{month},{days_of(month)}\n" for month in (1, 2)),
    ],
    ids=range(5),
)
def test_days_across_after_columns_about_the_station(weather, content):
    expected = {day: day.day / 10 for day in pd.date_range("2023-01-01", "2023-02-28")}
    assert weather(content).table.to_dict() == {"sunshine_h": expected}


MONTHS_ACROSS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


@pytest.mark.parametrize(
    ("header", "leads", "foot", "width", "count"),
    [
        (days_across("Station,Year,Month").strip(), ["Ede,2023,1", "Ede,2023,3"], "Mean,,", 31, 62),
        (days_across("Station,Year,Month").strip(), ["Ede,2023,1", "Ede,2023,3"], "Mean,2023,", 31, 62),
        (f"Station,Year,{MONTHS_ACROSS}", ["Ede,2022", "Ede,2023"], "Mean,", 12, 24),
        (f"Station,Year,{MONTHS_ACROSS}", ["Ede,2022", "Ede,2023"], ",", 12, 24),
        (f"Station,Year,Day,{MONTHS_ACROSS}", [f"Ede,2023,{day}" for day in range(1, 32)], "Sum,,", 12, 365),
    ],
    ids=range(5),
)
def test_a_total_under_a_grid_is_left_out_with_a_warning(weather, header, leads, foot, width, count):
    rows = [lead + ",6.5" * width for lead in leads]
    found = weather("\n".join([header, *rows, foot + ",7" * width, ""]), variable=["sunshine"])
    assert found.table["sunshine_h"].tolist() == [6.5] * count
    assert ["1 without a time" in each for each in found.warnings] == [True]


def test_a_row_within_a_grid_that_has_no_date_is_refused(weather):
    rows = [lead + ",6.5" * 12 for lead in ("Ede,2021", "Ede,", "Ede,2023")]
    with pytest.raises(PyranometerError, match="line 3"):
        weather("\n".join([f"Station,Year,{MONTHS_ACROSS}", *rows, ""]), variable=["sunshine"])


@pytest.mark.parametrize(
    ("head", "count", "period"),
    [
        (",".join(f"1958M{month:02d}" for month in range(1, 13)), 12, "month"),
        (",".join(f"{month:%b-%Y}" for month in pd.date_range("1958", periods=24, freq="MS")), 24, "month"),
        (",".join(f"{day:%F}" for day in pd.date_range("1958", periods=40)), 40, "day"),
    ],
    ids=range(3),
)
def test_whole_dates_across(weather, head, count, period):
    rows = "".join(
        f"Sunshine,{number},{name}{f',{number}' * count}\n" for number, name in ((5, "Birr"), (6, "Cork"))
    )
    found = weather(f"Statistic,Station id,Name,{head}\n{rows}", select="Cork")
    assert (found.period, found.table.index[0]) == (period, pd.Timestamp("1958"))
    assert found.table.to_dict("list") == {"sunshine_h": [6] * count}


def sheet_of(value):
    return [
        ["Ede"],
        [None, "Daily readings"],
        ["Date", "Reading"],
        *([f"2024-03-{day}", value] for day in (13, 14)),
    ]


def test_a_sheet_for_each_variable(book):
    saved = book(Rainfall=sheet_of(3), **{"Max Temp": sheet_of(30), "Sunshine": sheet_of(7)})
    found = read_weather(saved)
    assert found.table.iloc[0].to_dict() == {"tmax_c": 30, "sunshine_h": 7}
    assert any("not read: Rainfall" in line for line in found.understood)
    assert list(read_weather(saved, ReadOptions(sheet=["3"])).table) == ["sunshine_h"]


def test_sheets_are_paired_with_as_many_workbooks(book, path):
    files = [book("a.xlsx", A=sheet_of(30), B=sheet_of(1)), path(daily("rh", 50))]
    files.append(book("b.xlsx", A=sheet_of(2), B=sheet_of(20)))
    found = read_weather(files, ReadOptions(sheet=["A", "B"], variable=["tmax", "tmin"]))
    assert found.table.iloc[0].to_dict() == {"tmax_c": 30, "tmin_c": 20, "rh_pct": 50} and not found.warnings


def test_a_series_on_several_sheets(book):
    rows = [[end.to_pydatetime(), w] for end, w in zip(HOURS, SKY, strict=True)]
    saved = book(first=[["time", "ghi"], *rows[:24]], second=[["time", "ghi"], *rows[24:]])
    for sheet in (["first", "second"], "all"):
        assert read_series(saved, ReadOptions(sheet=sheet, timezone="UTC")).values.tolist() == SKY


def test_one_column_cannot_be_two_variables(weather):
    with pytest.raises(PyranometerError, match="to tmax and tmin"):
        weather(daily("value", 30), column=["tmax=value", "tmin=value"])


def test_a_file_that_names_its_variable_leaves_the_answer_to_one_that_does_not(path):
    files = [path(daily("value", 30), "tmax.csv"), path(daily("value", 7), "other.csv")]
    found = read_weather(files, ReadOptions(variable=["sunshine"]))
    assert found.table.iloc[0].to_dict() == {"tmax_c": 30, "sunshine_h": 7}
    misnamed = [path(daily("value", 7), "solar.csv"), path(daily("tmax", 30))]
    assert read_weather(misnamed, ReadOptions(variable=["sunshine"])).table.to_dict() == found.table.to_dict()


@pytest.mark.parametrize("month", ["1958M{:02d}", "1958 M{:02d}", "1958m{}", "1958-{:02d}"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "STATISTIC,Statistic Label,Month,Meteorological Weather Station,UNIT,VALUE",
            "C0{at},{name},{month},Birr,{unit},{value}",
        ),
        ("month,what,amount", "{month},{name} ({unit}),{value}"),
        ("Variable,Date,Units,Obs,Source", "{name},{month},{unit},{value},manual"),
    ],
)
def test_long_tables(weather, month, header, row):
    variables = [
        ("Rainfall", "mm", 80),
        ("Total Sunshine", "Hours", 93),
        ("Mean maximum temperature", "Degrees F", 50),
    ]
    rows = [
        row.format(at=at, name=name, unit=unit, value=value, month=month.format(number))
        for at, (name, unit, value) in enumerate(variables)
        for number in (1, 3)
    ]
    found = weather("\n".join([header, *rows, ""]))
    assert found.table.loc["1958-03-01"].to_dict() == pytest.approx({"sunshine_h": 3, "tmax_c": 10})
    assert (found.period, len(found.table), found.warnings) == ("month", 2, [])


def test_a_long_table_whose_first_rows_are_all_of_no_use(weather):
    days = pd.date_range("2020-01-01", periods=700)
    rows = "".join(
        f"{day:%F},{name},{value}\n" for name, value in (("PRCP", 3), ("TMAX", 30)) for day in days
    )
    assert weather(f"date,element,value\n{rows}").table.to_dict("list") == {"tmax_c": [30] * 700}


def test_a_long_tables_repeats_are_compared(weather):
    rows = "2024-03-13,tmax,30\n2024-03-13,tmin,20\n2024-03-13,tmax,31\n2024-03-14,TMax ,32\n"
    found = weather(f"date,element,value\n{rows}")
    assert found.table["tmax_c"].dropna().tolist() == [32] and "different values" in found.warnings[0]


def test_a_long_series(series, weather):
    pairs = zip(HOURS, SKY, strict=True)
    rows = "".join(
        f"{end:%FT%R}Z,air temperature,21,°C\n{end:%FT%R}Z,irradiance,{w},W/m2\n" for end, w in pairs
    )
    assert series(f"time,sensor,value,unit\n{rows}").values.tolist() == SKY
    assert weather(f"time,sensor,value,unit\n{rows}").table["ghi_mj_m2"].tolist() == pytest.approx(
        [DAY_MJ_M2] * 2
    )


def test_remarks_do_not_name_the_variable(path):
    rows = "2024-03-13,7,cloudy\n2024-03-14,9,fine\n"
    assert list(read_weather(path(f"date,value,sky\n{rows}", "sunshine.csv")).table) == ["sunshine_h"]


def test_an_old_workbook_with_dates_clocks_and_percentages(tmp_path):
    workbook = xlwt.Workbook()
    workbook.add_sheet("notes").write(0, 0, "Roof of the physics block")
    sheet = workbook.add_sheet("log")
    styles = [xlwt.easyxf(num_format_str=form) for form in ("dd/mm/yyyy", "[h]:mm", "General", "0%")]
    for at, name in enumerate(["Date", "Time", "GHI", "Humidity"]):
        sheet.write(0, at, name)
    for row, (end, w) in enumerate(zip(HOURS, SKY, strict=True), start=1):
        day = datetime.combine(end - timedelta(hours=1), time())
        for at, value in enumerate([day, (end - day) / timedelta(days=1), w, 0.55]):
            sheet.write(row, at, value, styles[at])
    workbook.save(tmp_path / "old.xls")
    found = read_series(tmp_path / "old.xls", default_timezone="UTC").values
    assert (list(found.index.tz_convert(None)), found.tolist()) == (list(HOURS), SKY)
    assert read_weather(tmp_path / "old.xls").table["rh_pct"].tolist() == pytest.approx([55, 55])
    (tmp_path / "cut.xls").write_bytes((tmp_path / "old.xls").read_bytes()[:3000])
    with pytest.raises(PyranometerError, match="damaged"):
        read_series(tmp_path / "cut.xls")


SUNNY_H = sum(w > 400 for w in SKY[:24])


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        (
            "Global (kJ/m2),Sunshine (min)",
            lambda w: f"{w * 3.6:.1f},{60 * (w > 400)}",
            {"sunshine_h": SUNNY_H},
        ),
        (
            "Global (kJ/m2),sunshine",
            lambda w: f"{w * 3.6 if w else ''},{3600 * (w > 400)}",
            {"sunshine_h": SUNNY_H},
        ),
        ("ghi,Sunshine (%)", lambda w: f"{w},{50 * (w > 400)}", {"sunshine_h": SUNNY_H / 2}),
        ("solar,Air temp,Dew point temp", lambda w: f"{w},{20 + (w > 0)},5", {"tmax_c": 21, "tmin_c": 20}),
        (
            "ghi,Temp,Tmax,Tmin",
            lambda w: f"{w},20,{25 + (w > 0)},{15 + (w > 0)}",
            {"tmax_c": 26, "tmin_c": 15},
        ),
        ("ghi,Cloud (oktas)", lambda w: f"{w},{9 * (w > 0)}", {"cloud_oktas": 4}),
        ("BHI,DHI", lambda w: f"{w * 0.75},{w * 0.25}", {}),
        (
            "Diffuse (Wh/m2),Direct horizontal (Wh/m2),Wind direction",
            lambda w: f"{w * 0.25},{w * 0.75},90",
            {},
        ),
    ],
)
@pytest.mark.parametrize("stamp", ["{:%F %R}", "{:%FT%R}+09:00"])
def test_any_hourly_file_as_weather(weather, header, cells, expected, stamp):
    found = weather(hourly(f"time,{header}", cells, stamp), near=Site(0))
    assert list(found.table.index) == list(pd.date_range("2024-03-13", periods=2))
    assert found.table.iloc[0].to_dict() == pytest.approx(expected | {"ghi_mj_m2": DAY_MJ_M2})


@pytest.mark.parametrize("lost", [slice(11, 12), slice(0, 10), slice(14, 24)])
def test_a_day_that_lacks_some_daylight_is_not_whole(weather, lost):
    header, *lines = hourly("time,ghi", lambda w: w or "").splitlines()
    del lines[lost]
    assert list(weather("\n".join([header, *lines, ""]), near=Site(0)).table.index.day) == [14]


@pytest.mark.parametrize("said", [{"near": Site(-33, 150)}, {"timezone": "+10:00"}])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "PeriodEnd,PeriodStart,Period,AirTemp,CloudOpacity,Dhi,Ebh,Ghi,GtiFixedTilt",
            "{0},{1},PT60M,21,40,1,2,{2},3",
        ),
        ("air_temp,cloud_opacity,clearsky_ghi,ghi,period_end,period", "21,40,3,{2},{0},PT60M"),
    ],
)
def test_solcast_as_weather_on_the_sites_own_days(weather, header, row, said):
    ends = HOURS - pd.Timedelta(hours=10)
    rows = [
        row.format(f"{end:%FT%T}Z", f"{end - ends.freq:%FT%T}Z", w) for end, w in zip(ends, SKY, strict=True)
    ]
    found = weather("\n".join([header, *rows, ""]), **said)
    expected = {"ghi_mj_m2": pytest.approx([DAY_MJ_M2] * 2), "tmax_c": [21, 21], "tmin_c": [21, 21]}
    assert (found.table.to_dict("list"), found.modelled_by, found.warnings) == (expected, "Solcast", [])


@pytest.mark.parametrize(("direct", "options"), [("DNI", {}), ("Direct", {"column": ["dni=2"]})])
def test_a_beam_that_faces_the_sun_is_laid_level(path, direct, options):
    minutes = pd.date_range("2024-03-13 00:00:30", periods=48 * 60, freq="min", tz="UTC")
    zenith_deg = pvlib.solarposition.get_solarposition(minutes, 40, 0)["zenith"].to_numpy()
    level = 800 * np.cos(np.radians(zenith_deg)).clip(0).reshape(48, 60).mean(axis=1) + 50
    saved = path(hourly(f"time,{direct},Diffuse", lambda w: "800,50"))
    found = read_at(saved, ReadOptions(**options), Station("s", 40, 0), "W/m²")
    assert found.values.tolist() == pytest.approx(level, abs=3)
    with pytest.raises(PyranometerError, match="faces the sun"):
        read_series(saved, ReadOptions(**options))


def test_a_direct_column_that_may_face_the_sun_gets_a_warning(series):
    found = series(hourly("time,Direct,Diffuse", lambda w: f"{w},0"))
    assert found.values.tolist() == SKY and "--column dni=2" in found.warnings[0]


@pytest.mark.parametrize("reset_hour", [1, 9, 19, None])
@pytest.mark.parametrize(
    ("label", "factor"), [("ssrd", 3600), ("ssrd (W/m2)", 1), ("Solar radiation (MJ/m2)", 0.0036)]
)
def test_running_totals(series, reset_hour, label, factor):
    rows, total = [], 5000 * factor
    for end, w in zip(HOURS, SKY, strict=True):
        total = w * factor + (0 if end.hour == reset_hour else total)
        rows.append(f"{end:%F %R},{total}\n")
    del rows[36]
    found = series(f"time,{label}\n{''.join(rows)}").values.tz_convert(None)
    unknown = [36, 37] if reset_hour == 1 else [0, 36, 37]
    expected = dict(zip(HOURS.delete(unknown), np.delete(SKY, unknown), strict=True))
    assert found.to_dict() == pytest.approx(expected)


def test_a_running_total_that_starts_again_in_daylight_after_a_dull_day(series):
    ends = pd.date_range("2024-03-13 10:00", periods=8 * 24, freq="h")
    light = pd.Series(np.resize(np.roll(SKY[:24], -9), len(ends)), ends)
    light.iloc[24:48] //= 20
    totals = light.groupby(np.arange(len(ends)) // 24).cumsum()
    found = series("time,Global (Wh/m2)\n" + totals.to_csv(header=False))
    assert found.values.tolist() == light.tolist()[1:]


def test_hourly_energy_is_no_running_total(series):
    assert series(hourly("valid_time,ssrd", lambda w: w * 3600)).values.tolist() == pytest.approx(SKY)


def test_era5_keeps_its_other_weather(weather):
    found = weather(daily("ssrd,tmax", "20000000,30"))
    assert (found.table.iloc[0].to_dict(), found.modelled_by) == ({"ghi_mj_m2": 20, "tmax_c": 30}, "ERA5")
    assert weather(hourly("valid_time,t2m,ssrd", lambda w: f"300.15,{w}")).table["tmax_c"].iloc[
        0
    ] == pytest.approx(27)


def power_json(values, unit, *points, standard="LST"):
    features = [
        {
            "geometry": {"coordinates": [*point, 300]},
            "properties": {"parameter": {"ALLSKY_SFC_SW_DWN": values}},
        }
        for point in points
    ]
    about = {
        "header": {"fill_value": -99.0, "time_standard": standard},
        "parameters": {"ALLSKY_SFC_SW_DWN": {"units": unit}},
    }
    return json.dumps((features[0] if len(features) == 1 else {"features": features}) | about, indent=1)


@pytest.mark.parametrize(("standard", "first_end"), [("LST", "00:00"), ("UTC", "02:00")])
def test_powers_hourly_json(series, standard, first_end):
    values = {f"{end:%Y%m%d%H}": w for end, w in zip(HOURS, SKY, strict=True)}
    found = series(power_json(values, "Wh/m^2", (30, 10), standard=standard))
    assert (found.values.index[0], found.values.tolist()) == (pd.Timestamp(f"2024-03-13 {first_end}Z"), SKY)
    assert (found.site, found.modelled_by) == (Site(10, 30, 300), "NASA POWER")


@pytest.mark.parametrize(
    ("keys", "period", "second"),
    [
        (["20240313", "20240314", "20240315"], "day", "2024-03-14"),
        (["202401", "202402", "202403"], "month", "2024-02-01"),
        (["JAN", "FEB", "MAR"], "long-term", "2001-02-01"),
    ],
)
@pytest.mark.parametrize("points", [[(9.5, 10.5)], [(8.5, 10.5), (9.5, 10.5)]])
def test_powers_json_as_weather(weather, keys, period, second, points):
    values = dict(zip(keys, (5, 6, -99.0), strict=True)) | (
        {} if period == "day" else {keys[0][:-3] + "ANN": 1}
    )
    values = {key.replace("202ANN", "202413"): value for key, value in values.items()}
    found = weather(power_json(values, "kW-hr/m^2/day", *points), near=Site(10.3, 9.8))
    assert found.table["ghi_mj_m2"].tolist() == pytest.approx([18, 21.6])
    assert (found.period, found.table.index[1], found.site.longitude_deg) == (
        period,
        pd.Timestamp(second),
        9.5,
    )


@pytest.mark.parametrize(
    "content",
    ['{"a": 1}', '[{"a": 1}]', '{"a": ' * 100_000, '{"geometry": {"coordinates": 5}}'],
    ids=range(4),
)
def test_other_json_is_refused(weather, content):
    with pytest.raises(PyranometerError, match="JSON"):
        weather(content)


@pytest.mark.parametrize(
    ("longitude_deg", "hours"), [(7.7, 0), (7.7, 1), (7.2, 1), (-7.8, 0), (-7.8, -1), (22.6, 1)]
)
def test_the_sun_settles_a_doubtful_hour_of_power(series, longitude_deg, hours):
    middles = (HOURS - pd.Timedelta(minutes=30)).tz_localize("UTC")
    elevation_deg = pvlib.solarposition.get_solarposition(middles, 10, longitude_deg)["elevation"]
    light = (900 * np.sin(np.radians(elevation_deg)).clip(0) * np.where(middles.hour > 12, 0.4, 1)).round()
    values = {f"{middle + pd.Timedelta(hours=hours):%Y%m%d%H}": w for middle, w in light.items()}
    assert series(power_json(values, "Wh/m^2", (longitude_deg, 10))).values.index[0] == HOURS[0].tz_localize(
        "UTC"
    )


@pytest.mark.parametrize(
    ("offset_s", "times", "first_end"),
    [
        (20700, ("2024-03-13T12:00", "2024-03-13T13:00"), "07:00"),
        (-12600, ("2024-03-13T12:00", "2024-03-13T13:00"), "15:00"),
        (19800, (1710311400, 1710315000), "07:00"),
        (19800, ("2024-03-13T12:00", "2024-03-13T12:15"), "06:30"),
        (19800, ("2024-03-13T12:30", "2024-03-13T13:30"), "07:00"),
    ],
)
def test_open_meteo_cuts_the_offset_of_hourly_rows_only(series, offset_s, times, first_end):
    head = f"latitude,longitude,elevation,utc_offset_seconds\n20,75,400,{offset_s}\n\n"
    head += "time,shortwave_radiation (W/m²)\n"
    found = series(head + "".join(f"{each},500\n" for each in times))
    assert found.values.index[0] == pd.Timestamp(f"2024-03-13 {first_end}Z")


@pytest.mark.parametrize(("label", "provider"), [("ghi_era5", "ERA5"), ("cams_w_m2", "CAMS"), ("ghi", None)])
def test_a_column_named_after_a_model(series, label, provider):
    assert series(hourly(f"time,{label}", lambda w: w)).modelled_by == provider
    assert series(hourly("time,ssrd,Solar radiation", lambda w: f"1,{w}")).values.tolist() == SKY


@pytest.mark.parametrize(
    ("header", "options", "unit", "factor"),
    [
        ("ghi,adc_counts", {}, "counts", 1),
        ("ghi,Light (klx)", {}, "lx", 1000),
        ("reference (mV),Photodiode (nA)", {}, "µA", 1e-3),
        ("Battery (V),PAR (umol/m2/s)", {}, "µmol/m²/s", 1),
        ("lux,signal (mV)", {}, "V", 1e-3),
        ("signal (mV),lux", {"unit": ["lx"]}, "lx", 1),
        ("ghi,GTI_Avg", {"column": ["3"]}, "W/m²", 1),
        ("ghi,ch2", {"column": ["ch2"], "unit": ["Hz"], "scale": ["0.5"]}, "Hz", 0.5),
    ],
)
def test_what_a_home_built_sensor_logs(path, header, options, unit, factor):
    found = read_sensor(path(hourly(f"time,{header}", lambda w: f"1,{w}")), ReadOptions(**options))
    assert (found.unit, found.warnings) == (unit, []) and found.values.tolist() == pytest.approx(
        np.multiply(SKY, factor)
    )


def test_messages_on_the_sensors_file_name_the_sensors_options(path):
    saved = path(hourly("time,signal a,signal b", lambda w: f"{w},{w}", "{:%F %R}"))
    with pytest.raises(PyranometerError) as questions:
        read_sensor(saved, ReadOptions(), own_options=True)
    assert all(f"--sensor-{name}" in str(questions.value) for name in ("column", "unit", "timezone"))
    with pytest.raises(PyranometerError, match="--sensor-scale x"):
        read_sensor(saved, ReadOptions(column=["2"], scale=["x"]), own_options=True)


def test_a_column_that_is_chosen_by_name_is_not_refused_for_it(series):
    found = series(hourly("time,GTI_Avg", lambda w: w), column=["GTI_Avg"])
    assert found.values.tolist() == SKY and "By its name" in found.warnings[0]


# As 1.1.0 exported them.
EXPORTED_DAYS = (
    "date,ghi_w_m2,ghi_mj_m2,coverage,sunshine_h,valid,reason,sunshine_source,month_grade,month_notes\n"
) + "".join(
    f"{day:%F},231.5,20,1,8,True,,derived,{'doubtful,uncalibrated' if day.month == 2 else 'measured,'}\n"
    for day in pd.date_range("2023-01-01", "2023-05-31")
)
EXPORTED_MONTHS = (
    "month,ghi_w_m2,ghi_mj_m2,days,coverage,valid,reason,grade,uncertainty_pct,notes\n"
    "2023-01,231.5,20,24,0.8,True,,filled,9.1,\n"
    "2023-02,150,13,28,1,False,doubtful,doubtful,50,uncalibrated\n"
)


def test_an_export_of_days_keeps_its_grades(cli, path):
    outcome = cli("compare", "--lat", 10, "--weather", path(EXPORTED_DAYS), "--json")
    assert outcome.json["statistics"]["n"] == 4 and outcome.json["months"][1]["grade"] == "doubtful"
    assert any("2023-02 as doubtful" in line and "uncalibrated" in line for line in outcome.json["warnings"])


def test_an_export_of_months_keeps_its_grades(weather):
    found = weather(EXPORTED_MONTHS)
    assert found.table["ghi_mj_m2"].tolist() == [20]
    assert found.grades.to_numpy().tolist() == [["filled", 9.1, ""], ["doubtful", 50, "uncalibrated"]]
    with pytest.raises(PyranometerError, match=r"graded doubtful\. uncalibrated"):
        weather(EXPORTED_MONTHS.replace("filled", "doubtful").replace("True", "False"))


def test_a_grade_goes_with_the_radiation_that_prevails(weather):
    exported = weather(EXPORTED_DAYS)
    sound = weather("date,ghi_mj_m2\n" + "".join(f"2023-02-{day:02d},21\n" for day in range(1, 29)))
    assert "doubtful" in merge_weather([exported, sound]).grades["grade"].tolist()
    assert "doubtful" not in merge_weather([sound, exported]).grades["grade"].tolist()


def test_an_export_of_records_as_weather(weather):
    def cells(w):
        return f"{w},45,good,doubtful,"

    lines = hourly("time,ghi_w_m2,temp_c,quality,month_grade,month_notes", cells).splitlines()
    lines[1] += "uncalibrated"
    lines[36] = lines[36].replace("good", "marked")
    found = weather("\n".join([*lines, ""]))
    assert found.table.to_dict("list") == {"ghi_mj_m2": pytest.approx([DAY_MJ_M2])}
    assert found.grades[["grade", "notes"]].to_numpy().tolist() == [["doubtful", "uncalibrated"]]
