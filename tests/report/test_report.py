import base64
import re
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

import pyranometer
from support.skies import BAUCHI, cloudy_sky, write_series

BAUCHI_FILE = Path(pyranometer.__file__).parent / "data" / "bauchi.csv"


@pytest.mark.slow
def test_a_weather_file_alone_gives_a_page_figures_and_tables(cli, tmp_path):
    cli("report", "--lat", 10.3167, "--weather", BAUCHI_FILE, "--out", tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert all(
        words in page
        for words in ("13.25", "25.57", "K = 0.198 + 0.757 S/S0", "Ranking", "Diffuse", "Burari")
    )
    assert not re.search(r"(src|href)=\"(?!data:)", page)
    first_figure = base64.b64decode(re.search(r"svg\+xml;base64,([^\"]+)", page)[1]).decode()
    assert "Monthly mean irradiance (W/m²)" in first_figure
    with Image.open(tmp_path / "out" / "clearness.png") as picture:
        assert picture.info["dpi"][0] == pytest.approx(300, abs=0.1)
    assert (tmp_path / "out" / "clearness.pdf").read_bytes().startswith(b"%PDF") and (
        tmp_path / "out" / "clearness.svg"
    ).exists()
    for table in (
        pd.read_csv(tmp_path / "out" / "comparison.csv"),
        pd.read_excel(tmp_path / "out" / "tables.xlsx", "comparison"),
    ):
        assert table["measured_w_m2"].tolist() == pytest.approx(pd.read_csv(BAUCHI_FILE)["ghi_w_m2"].tolist())


def test_sunshine_alone_gives_estimates(cli, tmp_path):
    pd.read_csv(BAUCHI_FILE).drop(columns="ghi_w_m2").to_csv(tmp_path / "sun.csv", index=False)
    cli("report", "--lat", 10.3167, "--weather", tmp_path / "sun.csv", "--out", tmp_path / "r.html")
    assert all(
        words in (tmp_path / "r.html").read_text(encoding="utf-8")
        for words in ("No radiation was measured", "240.7")
    )


@pytest.mark.parametrize(
    ("days", "step", "words"),
    [
        (0.3, "min", "No month is complete"),
        pytest.param(62, "min", "not independent", marks=pytest.mark.slow),
        pytest.param(31, "h", "too coarse", marks=pytest.mark.slow),
    ],
)
def test_a_station_with_little_data(cli, tmp_path, days, step, words):
    name = "<script>alert(1)</script> $x^{$"
    cli("station", "add", name, "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    sky = cloudy_sky("2024-03-01", days).resample(step, label="right", closed="right").mean()
    cli("import", write_series(tmp_path / "sky.csv", sky), "--station", name)
    cli("report", "--station", name, "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (
        words in page
        and "Hatching marks gaps" in page
        and "<script>" not in page
        and "&lt;script&gt;" in page
    )


@pytest.mark.parametrize(
    "rows",
    [
        "date,sunshine_fraction\n" + "".join(f"2024-03-{day:02d},0.6\n" for day in range(1, 32)),
        "month,sunshine_fraction\n2024-02,0.1\n2024-03,0.6\n",
        "month,sunshine_fraction\nFeb,0.1\nMar,0.6\n",
    ],
    ids=["days", "months", "long-term"],
)
def test_a_station_with_stored_weather(cli, tmp_path, rows):
    sky = cloudy_sky("2024-03-01", 31)
    (tmp_path / "weather.csv").write_text(rows)
    cli("station", "add", "here", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli(
        "import",
        write_series(tmp_path / "sky.csv", sky),
        "--weather",
        tmp_path / "weather.csv",
        "--station",
        "here",
    )
    result = cli("compare", "--station", "here", "--a", 0.2, "--b", 0.5, "--json").json
    (month,) = result["months"]
    assert result["sunshine_source"] == "weather" and month["month"] == "2024-03"
    assert (month["measured_w_m2"], month["estimated_mj_m2"]) == pytest.approx(
        (sky.mean(), 0.5 * month["h0_mj_m2"]), rel=1e-3
    )
