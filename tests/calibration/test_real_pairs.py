import io

import pandas as pd
import pytest

pytestmark = pytest.mark.slow

SALEM = ("--lat", 44.921365, "--lon", -123.018425)


@pytest.fixture
def pairs(shared_data):
    return shared_data / "side-by-side"


def test_salem(cli, pairs, tmp_path):
    files = ("--reference", pairs / "salem_reference.csv", "--sensor", pairs / "salem_sensor.csv")
    assert "14.71 ± 0.36" in cli("calibrate", *files, *SALEM, fails=True).err
    result = cli(
        "calibrate",
        *files,
        *SALEM,
        "--sensitivity",
        "9.2787+-0.13",
        "--save",
        tmp_path / "salem.json",
        "--json",
    ).json
    assert (
        result["constant"] == pytest.approx(10280, rel=0.01)
        and result["lag_s"] == 0
        and result["warnings"] == []
    )
    assert result["held_out_rmse_constant_pct"] < 2.08 and result["held_out_rmse_pct"] < 1.95
    assert result["budget"][0]["standard_pct"] == pytest.approx(100 * 0.13 / 9.2787 / 2)
    assert "salem_reference.csv" in (tmp_path / "salem-certificate.html").read_text(encoding="utf-8")
    converted = pd.read_csv(
        io.StringIO(
            cli("convert", pairs / "salem_sensor.csv", "--calibration", tmp_path / "salem.json", *SALEM).out
        )
    )
    assert converted["ghi_w_m2"].mean() == pytest.approx(
        pd.read_csv(pairs / "salem_reference.csv")["signal_uv"].clip(lower=0).mean() / 9.2787, rel=0.01
    )


def test_salem_from_the_loggers_own_file(cli, pairs):
    raw = pairs / "sao_2021-09.prn"
    columns = (
        "--column",
        7,
        "--unit",
        "mV",
        "--sensor-column",
        9,
        "--sensor-unit",
        "mV",
        "--timezone",
        "-08:00",
    )
    result = cli(
        "calibrate", "--reference", raw, "--sensor", raw, *columns, "--sensitivity", 9.2787, "--json"
    )
    assert result.json["constant"] == pytest.approx(10280, rel=0.01) and "No site" in result.err


@pytest.mark.parametrize(
    ("reference", "sensor", "options", "words"),
    [
        ("salem_sensor", "salem_reference", ("--sensitivity", 9.2787), "swapped"),
        ("golden_sensor", "golden_reference", (), "swapped"),
        ("salem_sensor", "salem_sensor", ("--sensitivity", 9.2787), "same data"),
        ("golden_reference", "salem_sensor", (), "do not overlap"),
    ],
)
def test_the_wrong_files(cli, pairs, reference, sensor, options, words):
    assert (
        words
        in cli(
            "calibrate",
            "--reference",
            pairs / f"{reference}.csv",
            "--sensor",
            pairs / f"{sensor}.csv",
            *SALEM,
            *options,
            fails=True,
        ).err
    )


def test_golden(cli, pairs):
    result = cli(
        "calibrate",
        "--reference",
        pairs / "golden_reference.csv",
        "--sensor",
        pairs / "golden_sensor.csv",
        "--lat",
        39.742,
        "--lon",
        -105.18,
        "--json",
    ).json
    snow = {f"2019-{day}" for day in ("10-10", "10-24", "10-28", "10-29", "10-30", "11-11", "11-21", "11-22")}
    assert snow <= set(result["rejected_days"]) and len(result["rejected_days"]) <= 16
    assert result["constant"] == pytest.approx(100_000, rel=0.015)
    assert result["held_out_rmse_pct"] < 0.7 * result["held_out_rmse_constant_pct"]
