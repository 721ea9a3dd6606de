import calendar

import pandas as pd
import pytest

from pyranometer import PyranometerError, ReadOptions, read_weather

MONTHS = ",".join(calendar.month_abbr[1:])
TWELVE = [5.5 + month / 4 for month in range(12)]
ROW = ",".join(map(str, TWELVE))


@pytest.fixture
def read(tmp_path):
    def reader(*contents, names=("one.csv", "two.csv"), **options):
        for name, content in zip(names, contents, strict=False):
            (tmp_path / name).write_text(content, encoding="utf-8")
        return read_weather([tmp_path / name for name in names[: len(contents)]], ReadOptions(**options))

    return reader


@pytest.mark.parametrize(
    ("header", "cell", "column", "expected"),
    [
        ("Sunshine", "7:30", "sunshine_h", 7.5),
        ("Sunshine (hh.mm)", "7.30", "sunshine_h", 7.5),
        ("Sunshine (min)", "450", "sunshine_h", 7.5),
        ("sunshine (0.1 h)", "75", "sunshine_h", 7.5),
        ("S/S0", "0.62", "sunshine_fraction", 0.62),
        ("Sunshine", "62%", "sunshine_fraction", 0.62),
        # The factors are those of Burari et al.'s Table 1.
        ("Radiation (MJ m-2 day-1)", "20", "ghi_mj_m2", 20),
        ("H (kWh/m²/day)", "5", "ghi_mj_m2", 18),
        ("Global Wh/m2", "5000", "ghi_mj_m2", 18),
        ("Global J/cm2", "1800", "ghi_mj_m2", 18),
        ("Rs (cal/cm2)", "478", "ghi_mj_m2", 20.0129),
        ("Radiation (mm)", "8", "ghi_mj_m2", 19.6),
        ("GHI_W_M2", "250", "ghi_mj_m2", 21.6),
        ("Max Temp (°F)", "95", "tmax_c", 35),
        ("Tmin", "21", "tmin_c", 21),
        ("Relative humidity (%)", "55", "rh_pct", 55),
        ("Cloud (tenths)", "5", "cloud_oktas", 4),
        ("Cloud cover %", "25", "cloud_oktas", 2),
        ("cloud_oktas", "9", "cloud_oktas", 8),
    ],
)
def test_names_and_units(read, header, cell, column, expected):
    table = read(f"date,Rain (mm),{header}\n2024-03-13,3,{cell}\n2024-03-14,0,{cell}\n").table
    assert table.to_dict("list") == {column: pytest.approx([expected] * 2, abs=1e-4)}


@pytest.mark.parametrize(
    "months",
    [
        ("2008-11", "2008-12"),
        ("Nov-08", "Dec-08"),
        ('"Nov, 2008"', "December 2008"),
        ("11/2008", "12/2008"),
        ("200811", "200812"),
        ("2008-11-30", "2008-12-31"),
        ("39753", "39783"),
    ],
)
def test_ways_to_write_a_month(read, months):
    weather = read("month,sunshine_h\n" + "".join(f"{month},7\n" for month in months))
    assert weather.period == "month" and list(weather.table.index) == [
        pd.Timestamp("2008-11-01"),
        pd.Timestamp("2008-12-01"),
    ]


@pytest.mark.parametrize(
    "content",
    [
        f"Mean daily sunshine hours\nYear,{MONTHS},Annual\n2008,{ROW},9\n2009,{ROW},9\nMean,{ROW},9\n",
        f"Sunshine\n,{MONTHS.upper()}\n2008,{ROW}\n2009,{ROW}\n",
        f"Sunshine (h)\nYear,{','.join(map(str, range(1, 13)))}\n2008,{ROW}\n2009,{ROW}\n",
        "Sunshine\nMonth,2008,2009\n"
        + "".join(
            f"{name},{value},{value}\n" for name, value in zip(calendar.month_name[1:], TWELVE, strict=True)
        ),
        "year,month,sunshine\n"
        + "".join(
            f"{year if month == 0 else ''},{month + 1},{TWELVE[month]}\n"
            for year in (2008, 2009)
            for month in range(12)
        ),
        f"Station,Element,Year,{MONTHS}\nYola,Sunshine,2008,{ROW}\nYola,Sunshine,2009,{ROW}\n",
    ],
    ids=range(6),
)
def test_years_and_months(read, content):
    weather = read(content)
    assert weather.period == "month" and weather.table["sunshine_h"].to_dict() == dict(
        zip(pd.date_range("2008-01", periods=24, freq="MS"), TWELVE * 2, strict=True)
    )


def test_days_down_and_months_across_in_a_block_for_each_year(read):
    def block(year):
        days = "".join(
            f"{day},"
            + ",".join(
                f"{month}.{day:02d}" if day <= calendar.monthrange(year, month)[1] else "***"
                for month in range(1, 13)
            )
            + "\n"
            for day in range(1, 32)
        )
        return f"Daily sunshine hours {year}\nDay,{MONTHS}\n{days}Total,{ROW}\n\n"

    weather = read(block(2023) + block(2024))
    assert weather.table["sunshine_h"].to_dict() == {
        day: float(f"{day.month}.{day.day:02d}") for day in pd.date_range("2023-01-01", "2024-12-31")
    }
    assert weather.warnings == []


def test_a_grid_of_days_set_out_with_spaces(read):
    days = "".join(
        f"{day} "
        + " ".join(f"{month}.5" for month in range(1, 13) if day <= calendar.monthrange(2023, month)[1])
        + "\n"
        for day in range(1, 32)
    )
    weather = read(f"Sunshine 2023\nDay {MONTHS.replace(',', ' ')}\n{days}")
    assert weather.table["sunshine_h"].to_dict() == {
        day: day.month + 0.5 for day in pd.date_range("2023-01-01", "2023-12-31")
    }


def test_twelve_months_with_no_year(read):
    down = read(
        "Month,Sunshine\n"
        + "".join(f"{name},{value}\n" for name, value in zip(calendar.month_abbr[1:], TWELVE, strict=True))
    )
    across = read(f"Element,{MONTHS}\nSunshine hours,{ROW}\nTmax,{ROW}\n")
    assert down.period == across.period == "long-term"
    assert (
        down.table["sunshine_h"].tolist()
        == across.table["sunshine_h"].tolist()
        == across.table["tmax_c"].tolist()
        == TWELVE
    )


def test_one_variable_in_each_file(read):
    grid = f"Year,{MONTHS}\n2008,{ROW}\n"
    with pytest.raises(PyranometerError, match="--variable"):
        read(grid)
    for weather in (
        read(grid, grid, names=("sunshine.csv", "tmax.csv")),
        read(grid, grid, variable=["sunshine", "tmax"]),
    ):
        assert weather.table.to_dict("list") == {"sunshine_h": TWELVE, "tmax_c": TWELVE}


def test_monthly_totals(read):
    weather = read("month,sunshine,radiation (kWh/m2/month)\n2024-01,248,155\n2024-02,232,145\n")
    assert weather.table.to_dict("list") == {"sunshine_h": [8, 8], "ghi_mj_m2": pytest.approx([18, 18])}


def test_several_stations(read):
    content = (
        "station,date,sunshine_h\nYola,2024-03-13,1\nYola,2024-03-14,2\nJos,2024-03-13,3\nJos,2024-03-14,4\n"
    )
    with pytest.raises(PyranometerError, match="--select: Yola, Jos"):
        read(content)
    assert read(content, select="jos").table["sunshine_h"].tolist() == [3, 4]


def test_options_name_what_the_header_does_not(read):
    weather = read(
        "date,A,B\n2024-03-13,75,5\n2024-03-14,80,6\n",
        column=["sunshine=A", "ghi=3"],
        scale=["sunshine=0.1"],
        unit=["kWh/m2"],
    )
    assert weather.table.to_dict("list") == {"sunshine_h": [7.5, 8], "ghi_mj_m2": pytest.approx([18, 21.6])}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("date,radiation\n2024-03-13,5.1\n2024-03-14,6.2\n", "--unit ghi=UNIT"),
        ("date,tmax\n2024-03-13,95\n2024-03-14,96\n", "--unit tmax=UNIT"),
        ("date,sunshine\n2024-03-13,75\n2024-03-14,80\n", "--scale sunshine=0.1"),
        ("date,Sunshine A,Sunshine B\n2024-03-13,7,8\n", "--column sunshine=NAME"),
        ("date,sunshine\n" + "".join(f"01/{month:02d}/2024,7\n" for month in range(1, 13)), "--date-order"),
        ("time,ghi_w_m2\n2024-03-13T10:00Z,1\n2024-03-13T11:00Z,2\n", "pyranometer import"),
    ],
    ids=range(6),
)
def test_what_is_not_guessed(read, content, words):
    with pytest.raises(PyranometerError, match=words):
        read(content)


def test_files_that_disagree(read):
    weather = read("date,sunshine_h\n2024-03-13,7\n", "date,sunshine_h\n2024-03-13,8\n2024-03-14,9\n")
    assert weather.table["sunshine_h"].tolist() == [7, 9] and "disagree" in weather.warnings[0]


@pytest.mark.slow
def test_real_files(shared_data):
    knmi = read_weather(shared_data / "daily" / "etmgeg_260.txt").table
    assert knmi.loc["1980-01-01"].to_dict() == pytest.approx(
        {"tmin_c": -0.8, "tmax_c": 2.3, "sunshine_h": 2.3, "ghi_mj_m2": 2.53, "cloud_oktas": 5, "rh_pct": 93}
    )
    assert len(knmi) == 14610 and knmi.loc["1980-01-06", "sunshine_h"] == 0
    argentina = read_weather(shared_data / "daily" / "RadBsAs.csv").table
    assert argentina.loc["2013-12-27"].to_dict() == pytest.approx(
        {"tmax_c": 34, "tmin_c": 24, "sunshine_h": 4.4, "cloud_oktas": 4, "ghi_mj_m2": 17.91228786}
    )
    niger = read_weather(shared_data / "daily" / "daily_niger_raw.csv", ReadOptions(select="Zinder")).table
    assert niger.loc["1980-12-31"].to_dict() == pytest.approx(
        {"tmax_c": 31.8, "tmin_c": 14, "sunshine_h": 9.8, "rh_pct": 21.5}
    )
