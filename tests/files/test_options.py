"""Questions come all at once and can be answered as data, and no option is dropped without a word."""

from dataclasses import fields
from functools import cache
from pathlib import Path

import pvlib
import pytest

from pyranometer import PyranometerError, ReadOptions, Site, read_series, read_weather
from pyranometer.files.formats import FORMATS
from pyranometer.files.formats.opened_file import OpenedFile
from pyranometer.files.notes import Notes
from pyranometer.files.options import ReadRequest, flag_of
from pyranometer.files.questions import QuestionsError

HERE = Path(__file__).parent


def asked(read, *arguments, **keywords):
    with pytest.raises(QuestionsError) as error:
        read(*arguments, **keywords)
    return error.value.questions


def answered(questions, *labels):
    pairs = zip(questions, labels, strict=True)
    return ReadOptions().with_answers(
        (question.option, next(each.value for each in question.choices if label in each.label))
        for question, label in pairs
    )


def test_all_questions_on_a_series_come_at_once(path):
    rows = "".join(
        f"{name};03/04/2024 10:{at}0;987;1,02{at}\n" for name in ("Jos", "Yola") for at in range(3)
    )
    saved = path("station;time;signal a;signal b\n" + rows.replace("987;1,020", "1,020;987"))
    questions = asked(read_series, saved)
    assert [each.option for each in questions] == [
        "column",
        "unit",
        "date_order",
        "select",
        "timezone",
        "decimal",
    ]
    assert all("--" not in each.text and flag_of(each.option) in each.advice for each in questions)
    found = read_series(saved, answered(questions, "signal b", "mV", "Month", "Yola", "+01:00", "point"))
    assert found.values.tolist() == pytest.approx([0.987, 1.021, 1.022])
    assert str(found.values.index[0]) == "2024-03-04 09:00:00+00:00"


UNCLEAR = "date,Sun A,Sun B,radiation,tmax,tmin,rh 1,rh 2\n" + "".join(
    f"2024-03-{day},7,8,5,95,68,50,60\n" for day in (13, 14)
)


def test_all_questions_on_several_weather_files_come_at_once(path):
    files = [path(UNCLEAR), path("date,x\n2024-03-13,4\n2024-03-14,4\n", "more.csv")]
    questions = asked(read_weather, files)
    assert [Path(each.file_name).name for each in questions] == ["data.csv"] * 4 + ["more.csv"]
    found = read_weather(files, answered(questions, "Sun B", "rh 1", "kWh", "°F", "cloud"))
    expected = {"sunshine_h": 8, "rh_pct": 50, "ghi_mj_m2": 18, "tmax_c": 35, "tmin_c": 20, "cloud_oktas": 4}
    assert found.table.iloc[0].to_dict() == pytest.approx(expected)


def test_only_what_is_needed_is_asked(path):
    (question,) = asked(read_weather, path(UNCLEAR), needs=["tmax_c", "tmin_c"])
    found = read_weather(path(UNCLEAR), answered([question], "°F"), needs=["tmax_c", "tmin_c"])
    assert list(found.table) == ["tmax_c", "tmin_c"] and "'radiation'" in found.unrecognised()


def test_a_command_asks_only_what_its_model_needs(cli, path):
    refusal = cli("estimate", "--lat", 10, "--weather", path(UNCLEAR), fails=True).err
    assert "--column sunshine=" in refusal and "--unit" not in refusal and "rh" not in refusal
    refusal = cli("compare", "--lat", 10, "--weather", path(UNCLEAR), fails=True).err
    assert [line.count("  - ") for line in refusal.splitlines()] == [0, 1, 1]


def test_tenths_are_one_of_the_answers(path):
    saved = path("date,sunshine\n2024-03-13,75\n2024-03-14,80\n")
    found = read_weather(saved, answered(asked(read_weather, saved), "tenths"))
    assert found.table["sunshine_h"].tolist() == [7.5, 8]


def test_a_new_answer_replaces_the_old_and_a_bad_one_is_refused():
    options = ReadOptions(unit=["ghi=mm", "tmax=F"]).with_answers([("unit", "ghi=MJ/m2")])
    assert options.unit == ("tmax=F", "ghi=MJ/m2")
    for answer in (("label", "noon"), ("given", "x")):
        with pytest.raises(PyranometerError, match="no answer"):
            options.with_answers([answer])


SERIES = [
    *(
        "cases/typical.epw",
        "cases/tmy3.csv",
        "cases/power_hourly_utc.csv",
        "cases/pvgis.csv",
        "cases/nsrdb.csv",
    ),
    *("cases/cams_hourly.csv", "cases/open_meteo_india.csv", "cases/running_total.csv", "cases/uscrn.txt"),
    *("cases/srml_hourly.txt", "cases/local_time_marked_z.csv", "cases/excel_swapped_series.xlsx"),
    *("layouts/dwd_ten_minutes.txt", "layouts/knmi_hourly.txt", "layouts/solrad.dat", "layouts/bsrn.dat"),
    *("layouts/midc.csv", "layouts/smart_explorer.csv", "layouts/hobo.csv", "layouts/davis.txt"),
    *("layouts/toa5.dat", "layouts/solcast.csv", "layouts/power.json", "12839.tm2"),
]
WEATHER = [
    *("cases/dssat_16.WTH", "cases/daymet.csv", "cases/met_office.txt", "cases/power_monthly.csv"),
    *(
        "cases/old_workbook.xls",
        "cases/month_with_m.csv",
        "cases/hourly_as_weather.csv",
        "layouts/dwd_kl.txt",
    ),
]
# Each is at odds with every sample, so following it must change the result, or fail.
AT_ODDS = {
    "timezone": "+11:00",
    "force_timezone": "+11:00",
    "column": ["nothing"],
    "unit": ["cal/cm2"],
    "scale": ["ghi=0.5"],
    "date_order": "mdy",
    "label": "start",
    "time_columns": "yyddd=2",
    "decimal": "comma",
    "sheet": "nothing",
    "select": "nowhere",
    "variable": ["cloud"],
    "encoding": "utf-16",
}


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """The path of a sample. TMY2's is the first day of the one that comes with pvlib."""
    tmy2 = tmp_path_factory.mktemp("samples") / "12839.tm2"
    tmy2.write_text(
        "".join((Path(pvlib.__file__).parent / "data" / tmy2.name).read_text().splitlines(True)[:25])
    )
    return lambda name: tmy2 if name == tmy2.name else HERE / name


def outcome(path, is_series, **options):
    if is_series:
        found = read_series(path, ReadOptions(**options), default_timezone="+01:00")
        return found.values, found
    found = read_weather(path, ReadOptions(**options), near=Site(10.3, 9.8))
    return found.table, found


plain_outcome = cache(outcome)


def test_the_samples_have_every_option_and_every_format(sample):
    assert set(AT_ODDS) == {field.name for field in fields(ReadOptions)}
    unmet = set(FORMATS)
    for name in SERIES + WEATHER:
        if not name.endswith((".xls", ".xlsx", ".json")):
            request = ReadRequest(sample(name), ReadOptions(), "series" if name in SERIES else "weather")
            opened = OpenedFile(request, Notes(), None)
            unmet.discard(next((read for read in FORMATS if read(opened)), None))
    assert not unmet


@pytest.mark.slow
@pytest.mark.parametrize("name", SERIES + WEATHER)
def test_no_option_is_dropped_on_any_format(sample, name):
    plain, told = plain_outcome(sample(name), name in SERIES)
    for option, value in AT_ODDS.items():
        if option == "label" and "as the start" in " ".join(told.understood):
            value = "end"
        try:
            changed, found = outcome(sample(name), name in SERIES, **{option: value})
        except PyranometerError:
            continue
        is_said = any(flag_of(option) in line and "was not used" in line for line in found.warnings)
        # These agree with a file whose dates are month first, and with one whose numbers are whole.
        may_agree = option in ("date_order", "decimal") and any(
            flag_of(option) in line for line in found.understood
        )
        # Days are cut on the file's own clock, whatever its zone.
        may_agree |= (
            option == "force_timezone"
            and "from --force-timezone" in " ".join(found.understood)
            and name in WEATHER
        )
        assert is_said == changed.equals(plain) or may_agree, option


@pytest.mark.parametrize("name", ["layouts/solrad.dat", "cases/srml_hourly.txt", "layouts/dwd_kl.txt"])
def test_no_option_is_dropped(sample, name):
    test_no_option_is_dropped_on_any_format(sample, name)


@pytest.mark.parametrize(("name", "label"), [("12839.tm2", "end"), ("layouts/bsrn.dat", "start")])
def test_the_true_label_of_a_format_read_by_pvlib_changes_nothing(sample, name, label):
    assert outcome(sample(name), True, label=label)[0].equals(plain_outcome(sample(name), True)[0])


def test_an_option_for_one_of_several_files_is_not_called_unused(path):
    files = [path("date,tmax\n2024-03-13,30\n"), path("date,sunshine\n2024-03-13,75\n", "sun.csv")]
    assert not read_weather(files, ReadOptions(scale=["sunshine=0.1"])).warnings
    found = read_weather(files, ReadOptions(scale=["sunshine=0.1", "rh=100"]))
    assert ["--scale rh=100 was not used" in line for line in found.warnings] == [True]


def test_commands_say_what_they_do_not_use(cli):
    weather = ("--lat", 10, "--weather", HERE / "cases/year_month_and_period.csv")
    assert (
        "only the last was used: 90001" in cli("estimate", *weather, "--select", "x", "--select", 90001).err
    )
    cli("station", "add", "s", "--lat", 9.5, "--lon", 6.5)
    cli("import", "--weather", HERE / "cases/old_workbook.xls")
    assert "not used: --unit, --sheet" in cli("estimate", "--sheet", "a", "--unit", "h").err
