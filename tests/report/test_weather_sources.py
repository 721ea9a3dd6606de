"""What the models make of a weather file: our own export's grades, and columns that they do not use."""

import numpy as np
import pandas as pd
import pytest

import pyranometer

MONTHS = pd.date_range("2024-01", periods=5, freq="MS")
GRADES = ["measured", "filled", "doubtful", "measured", "measured"]


@pytest.fixture
def exported(tmp_path):
    """Five months of days as `export --period day` writes them. The doubtful one reads half."""
    dates = pd.date_range("2024-01-01", "2024-05-31")
    grade, sunshine_h = np.array(GRADES)[dates.month - 1], 4.0 + dates.month
    ghi_mj_m2 = (8 + 1.5 * sunshine_h) * np.where(grade == "doubtful", 0.5, 1)
    days = {
        "date": dates.strftime("%Y-%m-%d"),
        "ghi_w_m2": ghi_mj_m2 / 0.0864,
        "ghi_mj_m2": ghi_mj_m2,
        "sunshine_h": sunshine_h,
        "coverage": 1.0,
        "valid": True,
        "reason": "",
        "month_grade": grade,
        "month_notes": np.where(grade == "doubtful", "uncalibrated", ""),
        "uncertainty_pct": 9.0,
    }
    pd.DataFrame(days).to_csv(tmp_path / "days.csv", index=False)
    return tmp_path / "days.csv"


def test_exported_days_keep_their_grades(cli, exported):
    def compared(*options):
        return cli("compare", "--lat", 10, "--weather", exported, "--json", *options).json

    months = compared()["months"]
    assert [month["grade"] for month in months] == GRADES
    assert [month["used"] for month in months] == [True, True, False, True, True]
    assert (months[0]["uncertainty_pct"], months[2]["notes"]) == (9, "uncalibrated")
    assert compared("--strict")["statistics"]["n"] == 3
    assert compared("--period", "day")["statistics"]["n"] == 152 - 31
    assert compared("--period", "long-term")["statistics"]["n"] == 4
    assert "Grade" in cli("compare", "--lat", 10, "--weather", exported).out


def test_the_library_heeds_them_too(exported):
    weather = pyranometer.read_weather(exported)
    for result in (pyranometer.compare(weather, 10), pyranometer.rank(weather, 10)):
        assert any("uncalibrated" in warning for warning in result.warnings)
    assert (result.months, result.filled_months) == (4, ("2024-02",))
    assert pyranometer.estimate(weather, 10).table["valid"].all()


@pytest.mark.parametrize(
    ("command", "is_asked"),
    [
        ("compare", False),
        ("estimate", False),
        ("compare --model temperature", True),
        ("estimate --model hargreaves-inland", True),
    ],
)
def test_only_the_models_own_variables_are_asked_about(cli, tmp_path, command, is_asked):
    rows = [f"2024-{month:02d},{4 + month},{14 + month},3{month},2{month},1{month}" for month in range(1, 6)]
    header = "month,sunshine_h,ghi_mj_m2,max temp (°C),maximum temperature (°C),tmin_c"
    (tmp_path / "w.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    outcome = cli(*command.split(), "--lat", 10, "--weather", tmp_path / "w.csv", fails=is_asked)
    assert not is_asked or "--column" in outcome.err
