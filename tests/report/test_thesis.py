"""What a report must have to be pasted into a thesis, and how it shows each month's grade."""

import html
import re
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyranometer
from pyranometer.contents import Site
from pyranometer.models.catalogue import CATALOGUE
from pyranometer.models.fitting import clearness
from pyranometer.report import messages
from pyranometer.report.figures import months as month_figures
from pyranometer.report.results.references import citation, cited_in
from support.skies import BAUCHI, cloudy_sky, write_series

BAUCHI_FILE = Path(pyranometer.__file__).parent / "data" / "bauchi.csv"
CASES = Path(__file__).parents[1] / "files" / "cases"


def texts(page, tags):
    found = re.findall(rf"<({tags})(?: [^>]*)?>(.*?)</\1>", page, re.S)
    return [html.unescape(re.sub(r"<[^>]+>", "", text)).strip() for _, text in found]


def check_thesis(page):
    body, _, references = page.partition("<h2>References</h2>")
    prose = " ".join(texts(re.sub(r'<p class="caption">.*?</p>', "", body), "p"))
    for kind in ("Table", "Figure"):
        numbers = [int(number) for number in re.findall(rf"<b>{kind} (\d+)\.</b>", page)]
        assert numbers == list(range(1, page.count(f"<{kind.lower()}>") + 1))
        assert {int(number) for number in re.findall(rf"{kind} (\d+)", prose)} == set(numbers)
    sentences = [
        each for text in texts(body, "p|li|figcaption") for each in re.split(r"(?<=\.) (?=[A-Z])", text)
    ]
    assert [sentence for sentence, count in Counter(sentences).items() if count > 1] == []
    seen = " ".join(texts(body, "h2|p|li|figcaption|td"))
    assert not re.search(r"angstrom-|fao56|makurdi-|-campbell|\{(table|figure)|\bnan\b|p = 0\.000", seen)
    cited = set(re.findall(r"([A-ZÅ][\w']+)(?: et al\.| and [\w ]+)?, (?:\d{4}|n\.d\.)[;)]", prose))
    assert cited == {re.match(r"[\w']+", entry)[0] for entry in texts(references, "p")}


def report(cli, tmp_path, *options):
    cli("report", *options, "--out", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    check_thesis(page)
    return page.replace("\u00a0", " ")


@pytest.mark.slow
def test_a_long_record_with_every_input(cli, tmp_path):
    months, random = pd.date_range("2001-01", periods=48, freq="MS"), np.random.default_rng(0)
    x = random.uniform(0.2, 0.8, 48)
    columns = {"sunshine_fraction": x, "ghi_mj_m2": 8 + 14 * x, "tmin_c": 20, "cloud_oktas": 8 - 8 * x}
    weather = pd.DataFrame(
        columns | {"tmax_c": 25 + 10 * x + random.normal(size=48)}, months.strftime("%Y-%m")
    )
    weather.rename_axis("month").to_csv(tmp_path / "weather.csv")
    page = report(cli, tmp_path, "--lat", 5, "--weather", tmp_path / "weather.csv", "--model", "fao56")
    assert all(words in page for words in ("Appendix: the long", "The mean year", "&lt;0.001", "Supit, I."))


@pytest.mark.slow
def test_a_providers_radiation_is_never_called_measured(cli, tmp_path):
    page = report(cli, tmp_path, "--weather", CASES / "power_monthly.csv")
    assert "NASA POWER is not a measurement" in page
    assert not re.search(
        r"[Mm]easured radiation|Meas\.|measured −", " ".join(texts(page, "h2|p|th|figcaption"))
    )


def test_temperatures_alone_give_estimates(cli, tmp_path):
    (tmp_path / "t.csv").write_text("month,tmax_c,tmin_c\n2020-01,33,24\n2020-02,34,23\n")
    assert "Hargreaves-Samani" in report(cli, tmp_path, "--lat", 7, "--weather", tmp_path / "t.csv")


@pytest.fixture
def graded_station(cli, tmp_path):
    """February lacks a quarter of each day, and May's clock is over two hours late."""
    sky = cloudy_sky("2024-01-01", 152)
    sky["2024-05"] = sky.shift(140)["2024-05"]
    is_cut = (sky.index.month == 2) & ((sky.index.hour - sky.index.day) % 8 < 2)
    cli("station", "add", "roof", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("import", write_series(tmp_path / "sky.csv", sky[~is_cut]))


def test_filled_months_are_used_and_marked_and_doubtful_ones_are_not_used(graded_station, cli, tmp_path):
    result = cli("compare", "--model", "linear", "--save", tmp_path / "fit.json", "--json").json
    months = result["months"][:5]
    assert [month["grade"] for month in months] == ["measured", "filled", "measured", "measured", "doubtful"]
    assert [month["used"] for month in months] == [True, True, True, True, False]
    assert [month["valid"] for month in months] == [True, False, True, True, False]
    assert all(month["reason"] for month in months if not month["valid"])
    assert months[1]["uncertainty_pct"] > 0 and "late" in months[4]["notes"]
    assert result["statistics"]["n"] == 4
    assert any("filled" in caveat for caveat in pyranometer.Fit.load(tmp_path / "fit.json").caveats)
    assert re.search(r"2024-02 .* filled\n(.*\n)*2024-05 .* doubtful .*late", cli("compare").out)
    assert cli("compare", "--strict", "--json").json["statistics"]["n"] == 3


@pytest.mark.slow
def test_the_ranking_and_the_report_heed_the_grades_too(graded_station, cli, tmp_path):
    ranked = [cli("rank", *options, "--json").json for options in ([], ["--strict"])]
    assert [(each["months"], each["filled_months"]) for each in ranked] == [(4, ["2024-02"]), (3, [])]

    page = report(cli, tmp_path, "--assets", tmp_path / "assets")
    assert "Over 4 months" in page and "1 of them filled" in page
    assert all(
        words in (tmp_path / "assets" / "monthly-course.svg").read_text("utf-8")
        for words in ("Filled", "Doubtful")
    )
    for name in ("monthly-means", "comparison"):
        assert pd.read_csv(tmp_path / "assets" / f"{name}.csv")["grade"][4] == "doubtful"
    assert (tmp_path / "assets" / "statistics.csv").read_bytes().isascii()
    strict = report(cli, tmp_path, "--strict")
    assert "Over 3 months" in strict and "Only measured months enter" in strict


@pytest.mark.parametrize("uncertainty_pct", [np.nan, 20])
def test_a_lone_month_and_its_bar_are_inside_the_plot(uncertainty_pct):
    columns = {
        "measured_w_m2": [230.0],
        "uncertainty_pct": uncertainty_pct,
        "grade": "measured",
        "used": True,
    }
    (axes,) = month_figures.means(pd.DataFrame(columns, pd.DatetimeIndex(["2024-03"])), None).axes
    assert axes.get_ylim()[1] > 1.05 * 230 * (1 + np.nan_to_num(uncertainty_pct) / 100)
    assert len(axes.containers) == np.isfinite(uncertainty_pct)


@pytest.mark.parametrize("model", ["linear", "quadratic", "cubic", "exponential", "power"])
def test_coefficients_as_printed_give_the_fitted_curve(model):
    result = pyranometer.compare(pyranometer.read_weather(BAUCHI_FILE), 10.3167, model)
    printed = {name: float(text) for name, text in messages.coefficient_values(result.fit).items()}
    curve = clearness(pyranometer.Fit(model, result.fit.inputs, printed), result.table, Site(10.3167))
    assert curve * result.table["h0_mj_m2"].to_numpy() == pytest.approx(
        result.table["estimated_mj_m2"], rel=0.006
    )


def test_every_model_from_a_paper_has_a_reference():
    assert [model.name for model in CATALOGUE if not cited_in(citation(model))] == ["seasonal"]


@pytest.mark.slow
def test_the_manual_shows_what_the_commands_print(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(BAUCHI_FILE, tmp_path)
    manual = (Path(__file__).parents[2] / "docs" / "models.md").read_text(encoding="utf-8")
    examples = re.findall(r"^\$ pyranometer (.*)\n((?:[^$`\n].*\n)+)", manual, re.M)
    assert len(examples) == 3
    for command, shown in examples:
        outcome = cli(*command.split())
        assert set(shown.splitlines()) - {"…"} <= set((outcome.out + outcome.err).splitlines())
