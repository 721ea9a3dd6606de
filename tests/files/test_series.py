import gzip
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from pyranometer import PyranometerError, ReadOptions, read_series
from pyranometer.files.tables import opening
from support.skies import BAUCHI, cloudy_sky, write_series

ENDS = pd.date_range("2024-03-13 23:50", periods=3, freq="10min", tz="UTC")
VALUES = [0.5, 812.25, 1023.0]


@pytest.fixture
def read(tmp_path):
    def reader(content, name="data.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_series(tmp_path / name, ReadOptions(**options))

    return reader


def table(header, *times, separator=","):
    return (
        header
        + "\n"
        + "".join(f"{time}{separator}{value}\n" for time, value in zip(times, VALUES, strict=True))
    )


ISO = ("2024-03-13 23:50", "2024-03-14 00:00", "2024-03-14 00:10")
PLAIN = table("time,ghi", *ISO)

SAME = {
    "offsets": table(
        "time,ghi", "2024-03-14T00:50+01:00", "2024-03-13T19:00:00-0500", "2024-03-14T00:10:00.000Z"
    ),
    "named zones": table(
        "time,GHI 10-min mean", "2024-03-14 00:50 CET", "2024-03-13 19:00 EST", "2024-03-14 00:10 UTC"
    ),
    "24:00": table("Date,Time,GHI", "13/03/2024,23:50", "13/03/2024,24:00", "14/03/2024,0:10"),
    "am and pm": table("Timestamp,GHI", "3/13/24 11:50 PM", "3/14/24 12:00 AM", "3/14/24 12:10 am"),
    "month names": table(
        "time;ghi", "13 March 2024 23:50", "Mar 14, 2024 00:00", "Thu 14-Mar-24 00:10", separator=";"
    ),
    "parts": table("Year,Month,Day,Hour,Minute,GHI", "2024,3,13,23,50", "2024,3,14,0,0", "2024,3,14,0,10"),
    "day of year": table("year,doy,hhmm,ghi", "2024,73,2350", "2024,73,2400", "2024,74,10"),
    "compact": table("time,ghi", "202403132350", "202403140000", "202403140010"),
    "excel serials": table("time,ghi", "45364.99306", "45365", "45365.00694"),
    "unix": table("timestamp,ghi", "1710373800", "1710374400", "1710375000"),
    "a date written once": table("date,time,ghi", "2024-03-13,23:50", "2024-03-14,00:00", ",00:10"),
    "start and end": table(
        "TIMESTAMP_START,TIMESTAMP_END,SW_IN",
        "202403132340,202403132350",
        "202403132350,202403140000",
        "202403140000,202403140010",
    ),
    "spaces": table("time   GHI (W/m2)", *ISO, separator="   "),
    "spaces, two names": table("# date time ghi", *ISO, separator=" "),
    "titles and notes": "Solar radiation, roof 2\nLatitude,10.3\n\n"
    + table("time,GHI\n,W/m²\n", *ISO)
    + "\nMean,611.9\nSource: our logger\n",
    "decimal commas": (
        "sep=;\nZeit;Globalstrahlung\n13.03.2024 23:50;0,5\n14.03.2024 00:00;812,25\n14.03.2024 "
        "00:10;1.023,0\n"
    ),
    "thousands": 'time,ghi\n2024-03-13 23:50,0.5\n2024-03-14 00:00,812.25\n2024-03-14 00:10,"1,023"\n',
    "a line break in a header": table('time,"Global\n(W/m2)"', *ISO),
    "toa5, saved again by a spreadsheet": (
        "TOA5,Roof,CR1000,1,x,y,2,Ten,\nTIMESTAMP,RECORD,SlrMJ_Tot,SlrW_Max,SlrW_Avg,,,,\nTS,RN,MJ/m^2,W/m^2,W/m^2,,,,\n,,Tot,Max,Avg,,,,\n"
    )
    + table("", "3/13/2024 23:50,1,9,9", "3/14/2024 0:00,2,9,9", "3/14/2024 0:10,3,9,9")
    .replace("\n", ",,,,\n")
    .removeprefix(",,,,\n"),
    "missing values": PLAIN
    + "".join(
        f"2024-03-14 0{hour}:{minute}0,{code}\n"
        for (hour, minute), code in zip(
            [divmod(n, 6) for n in range(2, 10)],
            ("", "NA", "NAN", "***", "-", "-999", "-7999.0", "-9999"),
            strict=True,
        )
    ),
    "out of order and repeated": (
        "time,ghi\n2024-03-14 00:10,1023\n2024-03-13 23:50,.5\n2024-03-14 00:00,812.25\n2024-03-14 "
        "00:10,1023.0\n"
    ),
    "cut in its time": PLAIN + "2024-03-14 00:2",
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "zeros after a power cut": PLAIN + "\0" * 300,
    "gzip": gzip.compress(PLAIN.encode(), mtime=0),
    **{
        code: table("time,GHI (W/m²)", *ISO).encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
}


@pytest.mark.parametrize("form", SAME)
def test_an_ordinary_file_reads_as_a_clean_one(read, form):
    series = read(SAME[form], timezone="UTC")
    assert series.values.to_dict() == dict(zip(ENDS, VALUES, strict=True))
    assert (series.unit, series.step_s) == ("W/m²", 600)


@pytest.mark.parametrize(
    ("header", "options", "factor", "unit"),
    [
        ("Irradiance [kW/m2]", {}, 1000, "W/m²"),
        ("Global (J/cm²)", {}, 1e4 / 600, "W/m²"),
        ("radiation Wh/m2", {}, 6, "W/m²"),
        ("Solar (cal/cm2)", {}, 41868 / 600, "W/m²"),
        ("Vo (µV)", {}, 1e-6, "V"),
        ("signal_mv", {}, 1e-3, "V"),
        ("ch1", {"unit": ["mV"], "scale": ["-0.1"]}, -1e-4, "V"),
    ],
)
def test_units(read, header, options, factor, unit):
    series = read(table(f"time,{header}", *ISO), timezone="UTC", **options)
    assert series.unit == unit and series.values.tolist() == pytest.approx(
        [factor * value for value in VALUES]
    )


REFUSED = {
    "no zone": (PLAIN, {"timezone": None}, "--timezone"),
    "day or month": (
        table("time,ghi", "03/04/2024 10:00", "03/04/2024 10:10", "03/04/2024 10:20"),
        {},
        "--date-order",
    ),
    "both orders": (
        table("time,ghi", "13/04/2024 10:00", "04/14/2024 10:10", "15/04/2024 10:20"),
        {},
        "mixes",
    ),
    "the wrong order": (SAME["am and pm"], {"date_order": "dmy"}, "line 2"),
    "two columns": (table("time,GHI north,GHI south", *(f"{time},1" for time in ISO)), {}, "--column"),
    "no such column": (PLAIN, {"column": ["dni"]}, "2 'ghi'"),
    "no unit": (table("time,signal", *ISO), {}, "--unit"),
    "lux": (table("time,Intensity (Lux)", *ISO), {}, "cannot be converted"),
    "only the beam": (table("time,DNI (W/m2)", *ISO), {}, "--column"),
    "thousands or decimals": ("time;ghi\n2024-03-13 10:00;987\n2024-03-13 10:10;1,023\n", {}, "--decimal"),
    "decimal commas among commas": (
        "time,ghi\n2024-03-13 10:00,98,7\n2024-03-13 10:10,1,2\n",
        {},
        "semicolons",
    ),
    "words for numbers": (
        "time,ghi\n2024-03-13 10:00,5\n2024-03-13 10:10,high\n2024-03-13 10:20,low\n",
        {},
        "line 3",
    ),
    "days": (table("date,ghi", "2024-03-13", "2024-03-14", "2024-03-15"), {}, "--weather"),
    "skipped by summer time": (
        table("time,ghi", "2024-03-31 01:50", "2024-03-31 02:00", "2024-03-31 02:10"),
        {"timezone": "Europe/Berlin"},
        "standard time",
    ),
    "rounded by a spreadsheet": (
        table("time,ghi", "2.02403E+11", "2.02403E+11", "2.02403E+11"),
        {},
        "rounded",
    ),
    "empty": (b"", {}, "empty"),
    "header only": ("time,ghi\n", {}, "no rows"),
    "prose": ("Dear colleague,\nhere are the data.\n", {}, "no rows"),
    "binary": (bytes(range(256)) * 20, {}, "binary"),
    "json": ('{"properties": {"parameter": {"T2M": {"20240313": 21.5}}}}', {}, "JSON"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(600), {}, ".xlsx"),
    "half a gzip": (gzip.compress(PLAIN.encode() * 50, mtime=0)[:-20], {}, "cut short"),
    "one endless line": ("1," * 100_000, {}, "no table"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_an_ambiguous_or_wrong_file_gets_one_line(read, form):
    content, options, words = REFUSED[form]
    with pytest.raises(PyranometerError) as refusal:
        read(content, **{"timezone": "UTC"} | options)
    assert words in str(refusal.value) and "data.csv" in str(refusal.value) and "\n" not in str(refusal.value)


def test_days_that_run_on_settle_the_order(read):
    series = read(
        table("time,ghi", "03/04/2024 23:50", "04/04/2024 00:00", "04/04/2024 00:10"), timezone="UTC"
    )
    assert series.values.index[0] == pd.Timestamp("2024-04-03 23:50Z")


def test_the_zone_comes_from_the_file_first_and_never_from_the_laptop(read, monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    series = read(table('"Date Time, GMT-05:00",ghi', *ISO), timezone="+01:00", label="start")
    assert series.values.index[0] == pd.Timestamp("2024-03-14 05:00Z") and "not used" in series.warnings[0]


@pytest.mark.parametrize("start", ["2024-03-30 22:00", "2024-10-26 22:00"])
@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_summer_time_loses_and_doubles_nothing(read, start, order):
    ends = pd.date_range(start, periods=40, freq="10min", tz="UTC").delete(14)
    lines = [
        f"{end.tz_convert('Europe/Berlin'):%d.%m.%Y %H:%M};{number}\n" for number, end in enumerate(ends)
    ]
    series = read("time;ghi\n" + "".join(lines[order]), timezone="Europe/Berlin")
    assert series.values.to_dict() == {end: number for number, end in enumerate(ends)} and not series.warnings


def test_conflicting_repeats_are_reported_and_left_out(read):
    series = read(PLAIN + "2024-03-14 00:00,7\n", timezone="UTC")
    assert series.values.tolist() == [0.5, 1023] and "different values" in series.warnings[0]


@pytest.mark.parametrize(("last", "count"), [("81", 9), ("812.", 9), ("812.2", 9), ("812.25", 10)])
def test_a_last_value_cut_short(read, last, count):
    lines = "".join(f"2024-03-13 10:0{minute},812.25\n" for minute in range(9))
    assert (
        read(f"time,ghi\n{lines}2024-03-13 10:09,{last}", timezone="UTC").values.tolist() == [812.25] * count
    )


def test_campbell_arrays_of_several_tables(read):
    rows = [f"101,2024,73,{hour}{minute:02d},{minute}.5\n" for hour in (10, 11) for minute in range(60)]
    rows.insert(60, "124,2024,73,2400,1,2,3,4\n")
    assert len(read("".join(rows), timezone="UTC", column=["5"], unit=["W/m2"]).values) == 120


def test_workbooks(tmp_path):
    book = Workbook()
    book.active.append(["Notes on the data"])
    for title, factor in (("north", 1), ("south", 2)):
        sheet = book.create_sheet(title)
        sheet.append(["Date", "Time", "GHI"])
        for end, value in zip(ENDS, VALUES, strict=True):
            sheet.append([datetime(end.year, end.month, end.day), end.time(), factor * value])
    book.save(tmp_path / "data.xlsx")
    with pytest.raises(PyranometerError, match="--sheet: north, south"):
        read_series(tmp_path / "data.xlsx")
    series = read_series(tmp_path / "data.xlsx", ReadOptions(sheet="South", timezone="UTC"))
    assert series.values.to_dict() == {end: 2 * value for end, value in zip(ENDS, VALUES, strict=True)}


def test_the_size_limit_counts_what_is_unpacked(read, tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "LARGEST_BYTES", 100_000)
    with zipfile.ZipFile(tmp_path / "packed", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", "0" * 200_000)
    for content in (PLAIN * 2000, gzip.compress(PLAIN.encode() * 2000), (tmp_path / "packed").read_bytes()):
        with pytest.raises(PyranometerError, match="over the limit"):
            read(content)


@pytest.mark.parametrize(
    ("shift", "warns"), [("0min", False), ("15min", False), ("60min", True), ("-9h", True)]
)
def test_a_sun_that_disagrees_with_the_site(cli, tmp_path, shift, warns):
    cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    path = write_series(tmp_path / "sky.csv", cloudy_sky("2024-03-01", 5).shift(freq=shift))
    assert ("The sun in the data" in cli("import", path, "--station", "here").err) == warns


# The file, its options, and what pandas finds in it: the column, the rows to skip and the separator.
LOGGERS = [
    ("loggers/toa5_saeon_5min.dat", {"timezone": "+02:00"}, "2021-09-13 13:50Z", 7, 4, ","),
    ("loggers/hobo_german_locale.csv", {"date_order": "mdy"}, "2018-12-05 18:08:36Z", 5, 1, ","),
    ("loggers/davis_weatherlink_header_night.txt", {"timezone": "-03:00"}, "2006-01-27 21:10Z", 19, 2, "\t"),
    (
        "loggers/kippzonen_smartexplorer_LOG251002-0910.csv",
        {"timezone": "UTC"},
        "2025-10-02 07:10:29Z",
        4,
        22,
        ";",
    ),
    ("loggers/midc_20181014.txt", {}, "2018-10-14 07:00Z", 2, 1, ","),
    (
        "loggers/midc_raw_20181018.txt",
        {"column": ["Global Horiz (platform)"]},
        "2018-10-18 07:00Z",
        7,
        1,
        ",",
    ),
    ("loggers/surfrad-slv16001.dat", {}, "2016-01-01 00:00Z", 8, 2, r"\s+"),
    (
        "side-by-side/sao_2021-09.prn",
        {"timezone": "UTC-8", "column": ["9"], "unit": ["V"]},
        "2021-09-01 08:01Z",
        8,
        0,
        ",",
    ),
    ("sky/dtu_2016_03.csv", {}, "2016-03-01 00:00Z", 1, 1, ","),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "first", "column", "skipped", "separator"), LOGGERS, ids=[case[0] for case in LOGGERS]
)
def test_real_loggers_files(shared_data, name, options, first, column, skipped, separator):
    series = read_series(shared_data / name, ReadOptions(**options))
    expected = pd.read_csv(
        shared_data / name, sep=separator, skiprows=skipped, header=None, usecols=[column], na_values="NAN"
    )[column].dropna()
    assert series.values.index[0] == pd.Timestamp(first)
    np.testing.assert_allclose(series.values, expected)
