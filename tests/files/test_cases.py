"""Small files in the layouts of real ones. The right values were worked out apart from the reader."""

from pathlib import Path

import pandas as pd
import pytest

from pyranometer import ReadOptions, read_series, read_weather
from pyranometer.contents import Site
from pyranometer.files.series import read_at
from pyranometer.solar.site import Station
from support.field import rows

CASES = Path(__file__).parent / "cases"
BAUCHI = "--lat 10.3 --lon 9.8"
EPW_BY_HAND = "--time-columns year=1,month=2,day=3,hour=4 --column 14 --unit Wh/m2 --timezone +01:00"


def near(value):
    return pytest.approx(value, rel=0.005)


@pytest.fixture
def imported(cli):
    def run(name, station, options=""):
        cli("station", "add", "s", *station.split())
        return cli("import", CASES / name, "--station", "s", *options.split())

    return run


def days(cli):
    return {day["date"]: day for day in cli("daily", "--station", "s", "--json").json["days"]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "station", "options", "ghi_w_m2", "first_end", "provider"),
    [
        ("power_hourly_utc.csv", f"{BAUCHI} --timezone +01:00", "", 269.66, "01:00", "NASA POWER"),
        ("power_hourly_mj.csv", "--lat 10.3 --lon 15", "--timezone +01:00", 269.56, "00:00", "NASA POWER"),
        ("power_hourly_mj.csv", "--lat 10.3 --lon 15", "", 269.56, "00:00", "NASA POWER"),
        ("pvgis.csv", BAUCHI, "", 270.02, "00:40", "PVGIS"),
        ("cams_hourly.csv", BAUCHI, "", 269.66, "01:00", "CAMS"),
        ("typical.epw", BAUCHI, "", 269.67, "00:00", "EPW"),
        ("epw_9999.epw", BAUCHI, EPW_BY_HAND, 269.67, "00:00", "EPW"),
        ("tmy3.csv", BAUCHI, "", 269.67, "00:00", "TMY3"),
        ("nsrdb.csv", BAUCHI, "", 269.08, "00:00", "NSRDB"),
    ],
)
def test_series(cli, imported, name, station, options, ghi_w_m2, first_end, provider):
    assert "Warning" not in imported(name, station, options).err
    assert days(cli)["2023-03-10"]["ghi_w_m2"] == near(ghi_w_m2)
    assert rows(cli("export", "--station", "s"))[0]["time"] == f"2023-03-10T{first_end}:00+00:00"
    assert provider in cli("imports").out
    assert "modelled, not measured" in cli("monthly", "--json").json["months"][0]["notes"]


@pytest.mark.parametrize("options", ["", EPW_BY_HAND])
def test_the_missing_mark_of_an_epw(cli, imported, options):
    imported("epw_9999.epw", BAUCHI, options)
    values = [float(row["ghi_w_m2"]) for row in rows(cli("export", "--station", "s"))]
    assert len(values) == 47 and max(values) < 1000


@pytest.mark.parametrize("options", ["", "--column 11 --unit W/m2 --timezone UTC"])
def test_uscrn(cli, imported, options):
    imported("uscrn.txt", "--lat 33 --lon -110", options)
    found = rows(cli("export", "--station", "s"))
    assert len(found) == 6 and (found[0]["time"], float(found[0]["ghi_w_m2"])) == (
        "2023-03-10T17:00:00+00:00",
        600,
    )


def test_rows_that_lack_cells_are_dropped_and_named(cli, imported):
    assert "lines 12, 13" in imported("short_rows.csv", BAUCHI).err
    values = read_series(CASES / "short_rows.csv").values
    assert len(values) == 46 and pd.Timestamp("2023-03-10 11:00Z") not in values
    day = days(cli)["2023-03-10"]
    assert not day["valid"] or day["ghi_w_m2"] == pytest.approx(269.66, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "month", "expected"),
    [
        (
            "dssat_16.WTH",
            "--lat 11 --model hargreaves-inland",
            "2016-01",
            {"days": 31, "measured_w_m2": 221.03},
        ),
        (
            "dssat_7digit.WTH",
            "--lat 11 --model hargreaves-inland",
            "2016-01",
            {"days": 31, "measured_w_m2": 221.03},
        ),
        (
            "open_meteo_daily.csv",
            "--lat 10.3",
            "2023-03",
            {"days": 31, "measured_w_m2": 243.35, "sunshine_h": 8.83},
        ),
        ("power_monthly.csv", "--lat 10.3 --model mlbm", "2021-01", {"measured_w_m2": 239.04}),
        ("power_climatology.csv", "--lat 10.3 --model mlbm", "01", {"measured_w_m2": 196.54}),
        ("power_regional.csv", "--lat 10.5 --lon 9.5 --model mlbm", "2021-01", {"measured_w_m2": 264.5}),
        (
            "daymet.csv",
            "--lat 35 --model hargreaves-inland",
            "2015-07",
            {"days": 31, "measured_w_m2": 233.95},
        ),
        (
            "names_over_units.csv",
            "--lat 10.3 --model hargreaves-inland",
            "2021-01",
            {"measured_w_m2": 227.88, "tmax_c": 31.37},
        ),
    ],
)
def test_comparisons(cli, name, options, month, expected):
    first = cli("compare", "--weather", CASES / name, *options.split(), "--json").json["months"][0]
    first |= read_weather(CASES / name, near=Site(10.5, 9.5)).table.mean().to_dict()
    assert first["month"] == month and {key: first[key] for key in expected} == near(expected)


@pytest.mark.parametrize(
    ("name", "options", "count", "sunshine_h"),
    [
        ("year_month_and_period.csv", "--lat 23.8 --select 90001", 24, {"2001-01": 6.3, "2001-10": 8.5}),
        ("year_month_and_period.csv", "--lat 23.8 --select Northtown", 24, {"2001-01": 6.3, "2001-10": 8.5}),
        ("met_office.txt", "--lat 51.7", 36, {"2018-06": 7.16, "2020-12": 1.26}),
        ("met_office_no_prose.txt", "--lat 51.7", 36, {"2018-06": 7.16, "2020-12": 1.26}),
    ],
)
def test_estimates(cli, name, options, count, sunshine_h):
    outcome = cli("estimate", "--weather", CASES / name, *options.split(), "--json")
    assert len(outcome.json["months"]) == count and "dropped" not in outcome.err
    select = options.partition("--select ")[2] or None
    read_h = read_weather(CASES / name, ReadOptions(select=select)).table["sunshine_h"]
    assert {month: read_h[f"{month}-01"] for month in sunshine_h} == near(sunshine_h)


def test_a_maximum_humidity_over_one_is_still_a_fraction(cli):
    cli("station", "add", "s", "--lat", 11, "--lon", 8)
    told = cli("import", "--weather", CASES / "humidity_fraction.csv", "--unit", "ghi=W/m2", "--dry-run").out
    assert "'rhmax', in fraction" in told and "'rhmin', in fraction" in told
    weather = read_weather(CASES / "humidity_fraction.csv", ReadOptions(unit=["ghi=W/m2"]))
    assert weather.table["rh_pct"].mean() == near(66.0)


NIGER = "--lat 9.5 --lon 6.5"


def months(cli, command, name, options=""):
    outcome = cli(command, "--lat", 9.5, "--weather", CASES / name, *options.split(), "--json")
    return {month["month"]: month for month in outcome.json["months"]}, outcome.err


@pytest.mark.parametrize(
    ("name", "station", "options", "date", "ghi_w_m2", "words"),
    [
        ("excel_swapped_series.xlsx", NIGER, "--timezone +01:00", "2023-03-11", 262.6, "swapped"),
        (
            "other_unit_temperature.csv",
            NIGER,
            "--unit W/m2 --scale 0.083333",
            "2023-03-10",
            261.9,
            "'Pyro [uV]'",
        ),
        (
            "local_time_marked_z.csv",
            "--lat -6 --lon -45",
            "--force-timezone -03:00",
            "2023-03-11",
            273,
            "-03:00",
        ),
        ("running_total.csv", NIGER, "", "2023-03-10", 261.94, "running total"),
        ("running_total.csv", NIGER, "--unit J/m2", "2023-03-10", 261.94, "running total"),
        ("unpadded_clock.csv", NIGER, "--timezone +01:00", "2023-03-13", 263.8, "day first"),
        ("hourly_as_weather.csv", NIGER, "", "2023-03-13", 263.8, "'direct_radiation' + 'diffuse_radiation'"),
    ],
)
def test_series_that_were_misread_or_refused(cli, imported, name, station, options, date, ghi_w_m2, words):
    outcome = imported(name, station, options)
    assert words in outcome.out + outcome.err and "The sun in the data" not in outcome.err
    found = days(cli)
    assert found[date]["ghi_w_m2"] == near(ghi_w_m2) and {day[:7] for day in found} == {"2023-03"}


@pytest.mark.parametrize(
    ("name", "words"),
    [("other_unit_watts.csv", "is in W, which"), ("other_unit_temperature.csv", "are in V")],
)
def test_another_kind_of_unit_is_not_stored_as_irradiance(cli, name, words):
    cli("station", "add", "s", *NIGER.split())
    assert words in cli("import", CASES / name, fails=True).err


def test_local_times_marked_z_are_told_the_option_that_mends_them(imported):
    warnings = imported("local_time_marked_z.csv", "--lat -6 --lon -45", "--timezone -03:00").err.splitlines()
    assert any(
        "--timezone -03:00 was not used" in line and "--force-timezone -03:00" in line for line in warnings
    )
    assert "Check --force-timezone" in next(line for line in warnings if "The sun in the data" in line)


HARGREAVES = "--model hargreaves-inland"
LOCAL_DAYS = {"2023-01": 206.73, "2023-02": 211.64}


@pytest.mark.parametrize(
    ("command", "name", "options", "key", "expected"),
    [
        (
            "compare",
            "excel_swapped_weather.xlsx",
            "",
            "measured_w_m2",
            {"2023-02": 204.86, "2023-03": 211.95},
        ),
        ("compare", "local_midnight_in_utc.csv", "--timezone +01:00", "measured_w_m2", LOCAL_DAYS),
        ("compare", "local_midnight_in_utc.csv", "", "measured_w_m2", LOCAL_DAYS),
        ("compare", "unused_variable.csv", HARGREAVES, "measured_w_m2", LOCAL_DAYS),
        ("estimate", "sheet_per_variable.xlsx", HARGREAVES, "estimated_w_m2", {"2023-01": 215.4}),
    ],
)
def test_months_that_were_misread_or_refused(cli, command, name, options, key, expected):
    found = months(cli, command, name, options)[0]
    assert {month: row[key] for month, row in found.items()} == pytest.approx(expected, abs=0.06)


def test_each_sheet_that_is_given_counts(cli):
    book = CASES / "sheet_per_variable.xlsx"
    options = f"{HARGREAVES} --sheet tmin --sheet tmax --column tmax=value --column tmin=value --json"
    outcome = cli("estimate", "--lat", 9.5, "--weather", book, "--weather", book, *options.split())
    assert outcome.json["months"][0]["estimated_w_m2"] == pytest.approx(215.4, abs=0.06)
    assert "not used" not in outcome.err


@pytest.mark.parametrize("name", ["other_unit_hours.csv", "grid_sunshine_wide_left.csv", "old_workbook.xls"])
def test_januarys_sunshine(cli, name):
    assert read_weather(CASES / name).table["sunshine_h"]["2023-01"].mean() == pytest.approx(6.852, abs=1e-3)
    assert months(cli, "estimate", name)[0]["2023-01"]["sunshine_fraction"] == pytest.approx(0.595, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "options", "dates", "expected"),
    [
        ("sheet_per_variable.xlsx", {"sheet": "tmax"}, "2023-01", {"tmax_c": 33.02}),
        ("sheet_per_variable.xlsx", {}, "2023-01", {"tmax_c": 33.02, "tmin_c": 19.99}),
        ("hourly_as_weather.csv", {}, "2023-03-13", {"sunshine_h": 9, "ghi_mj_m2": 263.8 * 0.0864}),
        ("month_with_m.csv", {}, "2022-01", {"sunshine_h": 6.852}),
        ("knmi_hourly_cloud.txt", {}, "2024-06", {"cloud_oktas": 4}),
        ("dwd_hourly_old_names.txt", {}, "2015-06", {"sunshine_h": 12 * 40 / 60}),
    ],
)
def test_weather_that_was_misread_or_refused(name, options, dates, expected):
    found = read_weather(CASES / name, ReadOptions(**options), near=Site(52 if "dwd" in name else 9.5))
    assert found.table[dates:dates].mean()[list(expected)].to_dict() == pytest.approx(expected, abs=0.006)
    assert not found.warnings


@pytest.mark.parametrize(
    ("name", "site", "options", "end", "ghi_w_m2", "warning"),
    [
        ("open_meteo_india.csv", (20, 75), {}, "2024-04-15 07:00", 793.2, ""),
        ("open_meteo_india.csv", (20, 75), {"timezone": "+05:00"}, "2024-04-15 07:00", 793.2, ""),
        ("open_meteo_india.csv", (20, 75), {"timezone": "+05:30"}, "2024-04-15 07:00", 793.2, ""),
        ("power_lst_7p8w.csv", (12, -7.8), {}, "2020-04-15 13:00", 800, ""),
        ("open_meteo_instant_models.csv", (9, 7.5), {"column": ["2"]}, "2024-04-15 11:30", 793.2, ""),
        ("srml_hourly.txt", (44, -123), {"label": "end"}, "2020-04-15 21:00", 798, ""),
        (
            "srml_hourly.txt",
            (44, -123),
            {"timezone": "-07:00"},
            "2020-04-15 20:00",
            798,
            "were read in -07:00",
        ),
        ("solrad_column.dat", (35, -106), {"column": ["9"]}, "2020-04-15 18:00", 800, ""),
        # These three gave the right result in 1.1.0.
        (
            "solrad_column.dat",
            (35, -106),
            {"column": ["2"]},
            "2020-04-15 18:00",
            800,
            "--column 2 was not used",
        ),
        ("solrad_column.dat", (35, -106), {"column": ["ghi_w_m2"]}, "2020-04-15 18:00", 800, ""),
        ("solrad_column.dat", (35, -106), {"timezone": "-07:00"}, "2020-04-15 18:00", 800, "was not used"),
        ("dwd_hourly_old_names.txt", (52.4, 13), {}, "2015-06-15 12:08", 793.3, ""),
        ("dwd_hourly_old_names.txt", (52.4, 13), {"column": ["GLOBAL_KW_J"]}, "2015-06-15 12:08", 793.3, ""),
    ],
)
def test_providers_times_and_options(name, site, options, end, ghi_w_m2, warning):
    found = read_at(CASES / name, ReadOptions(**options), Station("s", *site), "W/m²")
    assert found.values[pd.Timestamp(end, tz="UTC")] == pytest.approx(ghi_w_m2, abs=0.05)
    assert warning in found.warnings[0] if warning else not found.warnings


@pytest.mark.parametrize("name", ["zero_at_noon.csv", "spike_at_dawn.csv"])
def test_a_fault_of_the_sensor_is_left_out_and_not_blamed_on_the_clock(cli, imported, name):
    told = imported(name, NIGER).err
    day = days(cli)["2023-03-10"]
    assert "Warning" in told and "clock" not in told
    assert day["ghi_w_m2"] == pytest.approx(261.9, rel=0.01) or (name.startswith("zero") and not day["valid"])


def test_a_model_draws_no_warning_about_a_sensor(imported):
    assert "sensor" not in imported("shadow_on_a_model.csv", "--lat 1 --lon 2").err
