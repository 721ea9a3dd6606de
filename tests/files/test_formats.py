"""Each provider's own definitions: its zone, unit, label, missing mark and site."""

import csv
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from openpyxl import Workbook

from pyranometer import PyranometerError, ReadOptions, read_series, read_weather
from pyranometer.contents import Site
from pyranometer.files.series import read_at
from pyranometer.solar.site import Station

CASES, LAYOUTS = Path(__file__).parent / "cases", Path(__file__).parent / "layouts"
PVLIB_DATA = Path(pvlib.__file__).parent / "data"
BAUCHI = Site(10.3, 9.8)
NAN = float("nan")


def edited(tmp_path, path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    (tmp_path / path.name).write_text(text.replace(old, new), encoding="utf-8")
    return tmp_path / path.name


@pytest.mark.parametrize(
    ("name", "first_end", "step_s", "values", "site", "provider"),
    [
        # A satellite's instant stands for the hour around it.
        ("pvgis_level.csv", "2016-06-01 10:40", 3600, [600, 660, 660], Site(45, 8, 250), "PVGIS"),
        # On 3 November the sun is 16 min ahead of mean time, which at 10° E is 40 min ahead of UTC.
        ("cams_solar_time.csv", "2020-11-03 10:49", 900, [800, 840], Site(10, 10), "CAMS"),
        ("sam.csv", "2020-01-01 06:30", 3600, [500, 550], Site(28.6, 77.2, 216), None),
        ("dwd_ten_minutes.txt", "1999-06-09 11:00", 600, [700, 800], None, None),
        ("knmi_hourly.txt", "2020-06-01 11:00", 3600, [750, 800], None, None),
        ("uscrn_hourly.txt", "2023-03-10 17:00", 3600, [600, 700, 710], Site(33, -110), None),
        ("bsrn.dat", "2016-06-01 10:01", 60, [700, 701, 702], Site(46.815, 6.944, 491), None),
        ("solcast.csv", "2024-03-13 09:00", 1800, [600, 650], None, "Solcast"),
        ("solrad.dat", "2019-02-25 19:00", 60, [700, 701, 703], Site(35, -106.5, 1600), None),
    ],
)
def test_series(name, first_end, step_s, values, site, provider):
    series = read_series(LAYOUTS / name)
    assert (series.values.index[0], series.step_s) == (pd.Timestamp(first_end, tz="UTC"), step_s)
    assert series.values.tolist() == pytest.approx(values)
    assert (str(series.site), series.modelled_by, series.warnings) == (str(site), provider, [])
    assert site is None or series.site.elevation_m == site.elevation_m


WEATHER = {
    "power_daily.csv": ("day", "2020-02-28", Site(-1.25, 36.75, 1700.5), "NASA POWER", {
        "ghi_mj_m2": [12.5, 11.5, 10, NAN], "tmax_c": [27, 26, 25, 24], "tmin_c": [14, 13, 12, 11],
        "rh_pct": [60.5, 61.5, 62.5, 63.5], "cloud_oktas": [4, 2, 6, NAN]}),
    "power_regional_daily.csv": ("day", "2021-01-01", Site(10.5, 9.5), "NASA POWER", {
        "ghi_mj_m2": [18, 19.8]}),
    "power_icasa.txt": ("day", "2021-01-01", Site(10.3, 9.8, 610), "NASA POWER", {
        "ghi_mj_m2": [20.5, NAN], "tmax_c": [31, 32], "tmin_c": [14, 15], "rh_pct": [25, 26]}),
    "dssat_blanks.WTH": ("day", "1976-12-30", Site(61), None, {
        "ghi_mj_m2": [1.5, NAN, 2.5], "tmax_c": [-10.5, -11.5, -12.5], "tmin_c": [-20.5, -21.5, NAN],
        "sunshine_h": [2.5, 3.5, NAN]}),
    "pvgis_monthly.csv": ("month", "2020-01-01", Site(45, 8), "PVGIS", {"ghi_mj_m2": [5.4, 10.8]}),
    "cams_monthly.csv": ("month", "2020-01-01", Site(55.7906, 12.5251, 39), "CAMS", {
        "ghi_mj_m2": [1.8, 3.6]}),
    "open_meteo_blocks.csv": ("day", "2023-01-10", Site(10.3, 9.8, 610), "Open-Meteo", {
        "ghi_mj_m2": [21, 20], "sunshine_h": [10, 9], "tmax_c": [35, 30]}),
    "dwd_kl.txt": ("day", "2020-03-01", None, None, {
        "sunshine_h": [6.5, NAN], "tmax_c": [10.5, 8.5], "tmin_c": [1.5, 2.5], "rh_pct": [75, 85],
        "cloud_oktas": [4.5, 7.5]}),
    "dwd_solar.txt": ("day", "1990-06-01", None, None, {"ghi_mj_m2": [25, 10], "sunshine_h": [12.5, 0.5]}),
    "dwd_monthly.txt": ("month", "2021-12-01", None, None, {
        "sunshine_h": [0.5], "tmax_c": [4], "tmin_c": [0.5], "cloud_oktas": [7]}),
    "uscrn_daily.txt": ("day", "2023-03-10", Site(33, -110), None, {
        "ghi_mj_m2": [15.5, NAN], "tmax_c": [22, 22], "tmin_c": [8, 8], "rh_pct": [33, 33]}),
    "uscrn_monthly.txt": ("month", "2023-01-01", Site(33, -110), None, {
        "ghi_mj_m2": [12.5, 15.5], "tmax_c": [22, 22], "tmin_c": [8, 8]}),
    "met_office_moved.txt": ("month", "1999-11-01", Site(54.4, -0.6, 41), None, {
        "sunshine_h": [NAN, 0.5, NAN, 2], "tmax_c": [9.5, NAN, 7, 8], "tmin_c": [4, 1.5, 2, 3]}),
}  # fmt: skip


@pytest.mark.parametrize("name", WEATHER)
def test_weather(name):
    period, first, site, provider, columns = WEATHER[name]
    weather = read_weather(LAYOUTS / name, near=site)
    assert (weather.period, weather.table.index[0]) == (period, pd.Timestamp(first))
    assert (weather.site, weather.modelled_by, weather.warnings) == (site, provider, [])
    expected = {column: pytest.approx(values, nan_ok=True) for column, values in columns.items()}
    assert weather.table.to_dict("list") == expected


@pytest.mark.slow
@pytest.mark.parametrize("name", ["723170TYA.CSV", "703165TY.csv"])
def test_a_real_tmy3_reads_as_pvlib_reads_it(name):
    if not (PVLIB_DATA / name).exists():
        pytest.skip("cannot run here: this pvlib has no such sample")
    theirs, about = pvlib.iotools.read_tmy3(PVLIB_DATA / name, map_variables=True)
    series = read_series(PVLIB_DATA / name)
    # pvlib moves the midnight that ends a leap year's 28 February to 1 March.
    shared = theirs.index.intersection(series.values.index)
    assert len(series.values) == 8760 and len(shared) >= 8759
    np.testing.assert_array_equal(series.values[shared], theirs["ghi"][shared])
    assert series.site == Site(about["latitude"], about["longitude"], about["altitude"])
    days = read_weather(PVLIB_DATA / name).table
    assert len(days) == 365 and days["ghi_mj_m2"].sum() == pytest.approx(theirs["ghi"].sum() * 0.0036)


def test_an_epw_reads_as_pvlib_reads_it():
    theirs = pvlib.iotools.read_epw(CASES / "typical.epw")[0]["ghi"].shift(freq="1h")  # it labels the start
    assert read_series(CASES / "typical.epw").values.to_dict() == theirs.to_dict()


def test_an_epw_with_several_rows_an_hour(tmp_path):
    head, row = (CASES / "typical.epw").read_text().split("\n2023,3,10,1,60,")
    rest = row.partition("\n")[0]
    rows = "".join(f"2023,3,10,{hour},{minute},{rest}\n" for hour in (1, 2) for minute in (30, 60))
    (tmp_path / "fine.epw").write_text(head.replace("PERIODS,1,1", "PERIODS,1,2") + "\n" + rows)
    ends = read_series(tmp_path / "fine.epw").values.index
    assert list(ends) == list(pd.date_range("2023-03-10 00:30+01:00", periods=4, freq="30min"))


def test_open_meteo_keeps_one_offset_and_takes_the_nearest_place():
    series = read_at(LAYOUTS / "open_meteo_blocks.csv", ReadOptions(), Station("berlin", 52.5, 13.4), "W/m²")
    assert series.values.to_dict() == {
        pd.Timestamp("2023-01-10 10:00Z"): 100,
        pd.Timestamp("2023-01-10 11:00Z"): 110,
    }
    assert series.temp_c.tolist() == pytest.approx([5, 5])


def test_dwd_in_its_zip_has_a_site(tmp_path):
    with zipfile.ZipFile(tmp_path / "tageswerte.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "Metadaten_Geographie_15000.txt", "id;m;N;E;from\n1;60;50.1;6.1;1950\n1;231;50.8;6.0;2011\n"
        )
        archive.write(LAYOUTS / "dwd_kl.txt", "produkt_klima_tag_15000.txt")
    weather = read_weather(tmp_path / "tageswerte.zip")
    assert weather.site == Site(50.8, 6.0, 231) and weather.table["tmax_c"].tolist() == [10.5, 8.5]


def test_the_users_options_override_a_format_with_a_word():
    path = CASES / "power_hourly_utc.csv"
    series = read_series(path, ReadOptions(timezone="+03:00", label="end", unit=["kW/m2"], scale=["0.001"]))
    assert series.values[pd.Timestamp("2023-03-10 08:00Z")] == pytest.approx(890.07)
    assert "in UTC by its own account" in series.warnings[0]


def test_power_that_does_not_name_its_time_standard(tmp_path):
    series = read_series(edited(tmp_path, CASES / "power_hourly_utc.csv", " in UTC", ""))
    assert (
        series.values.index[0] == pd.Timestamp("2023-03-10 00:00Z") and "--timezone UTC" in series.warnings[0]
    )


@pytest.mark.parametrize(("annual", "are_means"), [("41", False), ("35.5", True)])
def test_powers_monthly_extremes_are_not_taken_for_means(tmp_path, annual, are_means):
    row = ",".join(["T2M_MAX", *map(str, range(30, 42)), annual])
    weather = read_weather(
        edited(tmp_path, CASES / "power_climatology.csv", "DEC,ANN\n", f"DEC,ANN\n{row}\n")
    )
    assert ("tmax_c" in weather.table) == are_means
    assert ["extremes" in warning for warning in weather.warnings] == [True] * (not are_means)


@pytest.mark.parametrize(
    ("path", "old", "new", "options", "words"),
    [
        (LAYOUTS / "pvgis_level.csv", "Slope: 0", "Slope: 30", {}, "tilted plane"),
        (LAYOUTS / "pvgis_level.csv", "Slope: 0", "Slope: -", {"column": ["2"]}, "tilted plane"),
        (CASES / "short_rows.csv", "irradiance", "POA irradiance", {}, "tilted plane"),
        (CASES / "short_rows.csv", "irradiance", "GTI", {"column": ["4"]}, "tilted plane"),
        (CASES / "cams_hourly.csv", ";GHI;", ";Clear sky BHI;", {}, "cloudless"),
        (CASES / "power_hourly_utc.csv", "_SW_DWN", "_SW_DNI", {}, "other kinds of radiation: 5"),
        (CASES / "daymet.csv", "dayl (s)", "swe", {}, "dayl"),
        (CASES / "power_monthly.csv", "2022", "2022", {}, "--weather"),
    ],
)
def test_what_is_refused(tmp_path, path, old, new, options, words):
    with pytest.raises(PyranometerError, match=words):
        read_series(edited(tmp_path, path, old, new), ReadOptions(**options))


def test_a_regional_file_needs_a_longitude():
    with pytest.raises(PyranometerError, match="--lat and --lon"):
        read_weather(CASES / "power_regional.csv", near=Site(10.5))
    assert read_weather(CASES / "power_regional.csv", near=Site(11.2, 10.1)).site == Site(11.5, 10.5)


@pytest.mark.parametrize(("longitude_deg", "warns"), [(9.8, False), (10.5, False), (-9.8, True)])
def test_a_site_far_from_the_station(cli, longitude_deg, warns):
    cli("station", "add", "s", "--lat", 10.3, "--lon", longitude_deg)
    assert ("2,144 km" in cli("import", CASES / "tmy3.csv").err) == warns
    assert ("km from" in cli("import", "--weather", CASES / "power_monthly.csv").err) == warns


def test_days_from_hours_leave_out_a_day_with_a_gap():
    days = read_weather(CASES / "epw_9999.epw").table
    assert days["ghi_mj_m2"].tolist() == pytest.approx([269.67 * 0.0864, NAN], rel=1e-4, nan_ok=True)


@pytest.mark.parametrize(
    ("name", "header", "read", "delimiter"),
    [
        ("power_hourly_utc.csv", "YEAR", lambda path: read_series(path).values, ","),
        ("pvgis.csv", "time", lambda path: read_series(path).values, ","),
        ("nsrdb.csv", "Year", lambda path: read_series(path).values, ","),
        ("cams_hourly.csv", "# Obs", lambda path: read_series(path).values, ";"),
        ("daymet.csv", "year", lambda path: read_weather(path).table, ","),
        ("open_meteo_daily.csv", "time", lambda path: read_weather(path).table, ","),
    ],
)
def test_a_format_is_known_with_its_columns_moved(tmp_path, name, header, read, delimiter):
    lines = (CASES / name).read_text(encoding="utf-8").splitlines()
    top = next(at for at, line in enumerate(lines) if line.startswith(header))
    moved = [delimiter.join(reversed(line.lstrip("# ").split(delimiter))) for line in lines[top:]]
    (tmp_path / name).write_text("\n".join(lines[:top] + moved) + "\n", encoding="utf-8")
    assert read(tmp_path / name).equals(read(CASES / name))


def test_sunshine_that_was_added_to_a_providers_file(tmp_path):
    weather = read_weather(edited(tmp_path, LAYOUTS / "power_daily.csv", ",CLOUD_AMT", ",Sunshine (%)"))
    assert weather.table["sunshine_fraction"].dropna().tolist() == [0.5, 0.25, 0.75]


def test_a_met_office_file_may_end_in_a_gap_with_no_line_end(tmp_path):
    text = (CASES / "met_office.txt").read_text().replace("39.0#  Provisional\n", "---    Provisional")
    (tmp_path / "station.txt").write_text(text)
    weather = read_weather(tmp_path / "station.txt")
    assert len(weather.table) == 36 and not weather.warnings


def test_open_meteo_as_a_workbook(tmp_path):
    book = Workbook()
    for row in csv.reader((CASES / "open_meteo_daily.csv").read_text(encoding="utf-8").splitlines()):
        is_data = row and row[0].startswith("2023")
        book.active.append([datetime.fromisoformat(row[0]), *row[1:]] if is_data else row)
    book.save(tmp_path / "days.xlsx")
    assert read_weather(tmp_path / "days.xlsx").table.equals(
        read_weather(CASES / "open_meteo_daily.csv").table
    )
