"""Logs as home-built loggers write them, and what is asked of files that say little about themselves."""

import pandas as pd
import pytest

from pyranometer import PyranometerError, ReadOptions
from pyranometer.files.questions import QuestionsError
from pyranometer.files.series import read_sensor

ENDS = pd.date_range("2024-03-13 09:50", periods=40, freq="min")
LIGHT = [500 + 7 * at for at in range(len(ENDS))]
STAMP = "{0.year}/{0.month}/{0.day} {0.hour}:{0.minute}:{0.second}"


def log(header, line, ends=ENDS):
    return header + "".join(line.format(end, value) + "\n" for end, value in zip(ends, LIGHT, strict=True))


@pytest.fixture
def sensor(path):
    return lambda content, **options: read_sensor(
        path(content), ReadOptions(**options), default_timezone="UTC"
    )


def asked(read, *arguments, **options):
    with pytest.raises(QuestionsError) as caught:
        read(*arguments, **options)
    return {question.option: question for question in caught.value.questions}


@pytest.mark.parametrize(
    ("line", "unit"),
    [
        (STAMP + ", Lux: {1}, Temp: 23.1", "lx"),
        (STAMP + " Light: {1} lx", "lx"),
        (STAMP + " -> Battery: 3.7 V ADC: {1}", "counts"),
        (STAMP + " Temp = 23.1 C Light = {1} mV", "V"),
    ],
)
def test_the_words_beside_each_number_are_its_header(sensor, line, unit):
    found = sensor(log("", line))
    assert found.unit == unit and list(found.values.index.tz_convert(None)) == list(ENDS)
    assert found.values.tolist() == pytest.approx([each / (1000 if unit == "V" else 1) for each in LIGHT])


def test_a_clock_before_the_date_needs_no_header(sensor):
    found = sensor(
        log("", '"{0.hour}:{0.minute}:{0.second}","{0.year}.{0.month}.{0.day}","{1}"'), unit=["lx"]
    )
    assert list(found.values.index.tz_convert(None)) == list(ENDS) and found.values.tolist() == LIGHT


@pytest.mark.parametrize("supply", ["Vbat (V)", "Vcc (V)", "VSYS (V)", "bat (mV)", "V_bus (V)"])
def test_the_supply_is_not_the_signal(sensor, supply):
    assert sensor(log(f"time,I (uA),{supply}\n", "{0},{1},3.7")).values.tolist() == LIGHT


TAKING_TURNS = log("", "{0},{1},LDR/1\n{0:%F %R}:02,9,LDR/2\n{0:%F %R}:04,8,LDR/3")
ONE_AFTER_THE_OTHER = log("last_changed,state,entity_id\n", "{0},{1},LDR/1") + log("", "{0:%F %R}:07,9,LDR/2")


@pytest.mark.parametrize("content", [TAKING_TURNS, ONE_AFTER_THE_OTHER], ids=["in turn", "grouped"])
def test_sensors_that_share_a_column_are_not_mixed(sensor, content):
    choices = asked(sensor, content, unit=["lx"])["select"].choices
    assert [choice.value for choice in choices[:2]] == ["LDR/1", "LDR/2"]
    found = sensor(content, unit=["lx"], select="LDR/1")
    assert (found.values.tolist(), found.step_s) == (LIGHT, 60)


def test_a_sensor_that_replaces_another_and_a_changing_remark_are_one_series(sensor):
    winds = "NNWENSEESNWWSWNESSNE" * 2
    rows = zip(ENDS, LIGHT, ["old"] * 20 + ["new"] * 20, winds, strict=True)
    content = "time,lux,device,wind\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    assert sensor(content).values.tolist() == LIGHT


@pytest.mark.parametrize(
    ("restart", "warns"), [("2000-01-01", True), ("1970-01-01", True), ("2021-05-01", False)]
)
def test_a_clock_that_lost_its_power(sensor, restart, warns):
    ends = ENDS[:30].append(pd.date_range(restart, periods=10, freq="min"))
    warnings = sensor(log("time,lux\n", STAMP + ",{1}", ends)).warnings
    assert ["10 rows" in each and "lost its power" in each for each in warnings] == [True] * warns


def test_a_log_with_no_dates_is_told_so(sensor):
    with pytest.raises(PyranometerError, match="since a logger started"):
        sensor("".join(f"{1405 + 1800000 * at},22.75,{400 + at}\n" for at in range(9)))


@pytest.mark.parametrize("header", ["Year", "Row Labels"])
def test_yearly_rows_are_told_so(weather, header):
    with pytest.raises(PyranometerError, match="a row for each year"):
        weather(f"{header},Sunshine (h)\n2010,1627.5\n2011,1287.1\n2012,1261.6\n")


def test_the_unit_and_the_zone_are_asked_with_the_column(path):
    file = path(log("", "{0},3,{1}"))
    assert list(asked(read_sensor, file, ReadOptions())) == ["column", "unit", "timezone"]
    file = path(log("time,Power (W),Battery (V)\n", "{0}Z,3,{1}"))
    assert list(asked(read_sensor, file, ReadOptions())) == ["column"]


def test_the_station_is_asked_with_the_variable(weather):
    content = "Station,Jan,Feb,Mar\nAbuja,7,8,7\nKano,8,9,8\n"
    assert list(asked(weather, content)) == ["variable", "select"]


def test_an_hourly_column_may_be_the_temperature(weather):
    content = "time,tas\n" + "".join(f"2024-03-13 {hour:02d}:30,{hour}\n" for hour in range(24))
    content += "2024-03-14 00:30,5\n"
    assert "temp" in [choice.value for choice in asked(weather, content)["variable"].choices]
    assert weather(content, variable=["temp"]).table["tmax_c"].tolist() == [23]


def test_calibrate_asks_about_both_files_at_once(cli, path):
    file = path(log("", "{0},3,{1}"))
    error = cli("calibrate", "--reference", file, "--sensor", file, "--lat", 9, "--lon", 7, fails=True).err
    for option in ("--column", "--unit", "--timezone", "--sensor-column", "--sensor-unit"):
        assert option in error
    assert error.count("Which time zone") == 1
