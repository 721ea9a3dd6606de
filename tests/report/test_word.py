"""The report for Word, and the workbook."""

import html
import io
import re
from pathlib import Path

import docx
import openpyxl
import pandas as pd
import pytest

import pyranometer
from pyranometer.archive import stations
from pyranometer.contents import Site
from pyranometer.report.document import Document, Section
from pyranometer.report.pages import html_text
from pyranometer.report.results import build_report
from pyranometer.report.study import study_of_station, study_of_weather
from pyranometer.report.table import Table
from pyranometer.report.word import word_bytes
from pyranometer.report.workbook import workbook_bytes
from support.skies import BAUCHI, cloudy_sky, write_series

BAUCHI_FILE = Path(pyranometer.__file__).parent / "data" / "bauchi.csv"


@pytest.fixture(scope="module")
def both():
    report = build_report(study_of_weather(Site(10.3167), pyranometer.read_weather(BAUCHI_FILE)))
    return docx.Document(io.BytesIO(word_bytes(report))), html_text(report)


def on_page(page, tags):
    found = re.findall(rf"<({tags})(?: [^>]*)?>(.*?)</\1>", page, re.S)
    return [html.unescape(re.sub(r"<[^>]+>", "", text)).strip() for _, text in found]


def in_style(word, name):
    return [paragraph for paragraph in word.paragraphs if paragraph.style.name == name]


def test_it_has_the_words_and_figures_of_the_page(both):
    word, page = both
    assert [each.text for each in in_style(word, "Heading 1")] == on_page(page, "h2")
    prose = [each.text for each in word.paragraphs if each.text and not each.text.startswith("bauchi.csv")]
    assert prose == on_page(page, "h1|h2|p|li|figcaption")
    cells = [cell.text.strip() for table in word.tables for row in table.rows for cell in row.cells]
    assert cells == on_page(page, "th|td") and "25.57" in cells
    assert len(word.inline_shapes) == page.count("<figure>") > 3


def test_captions_are_numbered_by_word_and_the_text_refers_to_them(both):
    word, _ = both
    captions = in_style(word, "Caption")
    assert len(captions) == len(word.tables) + len(word.inline_shapes)
    assert all(re.search(r"SEQ (Table|Figure) ", each._p.xml) for each in captions)
    body = word.element.xml
    assert set(re.findall(r" REF (\w+) ", body)) == set(re.findall(r'w:name="(_Ref\d+)"', body))
    assert all("tblHeader" in table.rows[0]._tr.xml for table in word.tables)


def test_no_number_can_part_from_its_unit(both):
    word, page = both
    for text in (" ".join(each.text for each in word.paragraphs), " ".join(on_page(page, "p|li|td|th"))):
        assert "25.6\u00a0W/m²" in text and not re.search(r"\d(?<!H0) (%|W/m²|MJ/m²|kWh/m²)", text)


def test_each_column_of_numbers_keeps_one_number_of_decimals(both):
    for table in both[0].tables:
        for column in table.columns:
            cells = [cell for cell in column.cells[1:] if cell.paragraphs[0].style.name == "Table Number"]
            numbers = re.findall(r"\d+\.?(\d*)", " ".join(cell.text for cell in cells))
            assert len(set(map(len, numbers))) == bool(cells), [cell.text for cell in cells]


def test_users_text_stays_text():
    name = '</w:t><b>&amp; "roof"\x07\udc80'
    section = Section(name, [name], {name: name})
    section.tables["notes"] = Table(pd.DataFrame({"note": [name[:-1]]}), [("note", "Note", None)]), name
    word = docx.Document(io.BytesIO(word_bytes(Document(name * 20, [name], [name], [section]))))
    assert word.paragraphs[1].text == word.tables[0].cell(1, 0).text == '</w:t><b>&amp; "roof"'


def test_an_edited_report_is_kept_and_an_unedited_one_is_replaced(cli, tmp_path):
    out = tmp_path / "new" / "Report.DOCX"
    (tmp_path / "sun.csv").write_text("month,sunshine_fraction\n2020-01,0.5\n")
    arguments = ("report", "--lat", 7, "--weather", tmp_path / "sun.csv", "--out", out)
    cli(*arguments)
    cli(*arguments, "--model", "fao56")
    assert [path.name for path in out.parent.iterdir()] == [out.name]
    edited = docx.Document(out)
    edited.add_paragraph("My discussion.")
    edited.save(out)
    cli(*arguments)
    assert docx.Document(out.with_name("Report.DOCX.bak")).paragraphs[-1].text == "My discussion."


def test_another_kind_of_document_is_not_taken_for_a_folder(cli, tmp_path):
    outcome = cli("report", "--lat", 7, "--weather", BAUCHI_FILE, "--out", tmp_path / "r.pdf", fails=True)
    assert "r.docx" in outcome.err and not (tmp_path / "r.pdf").exists()


@pytest.mark.parametrize(("step", "is_compared"), [("min", True), ("h", False)])
def test_the_workbook(cli, db, tmp_path, step, is_compared):
    name, sky = "=1+1", cloudy_sky("2024-03-01", 31)
    cli("station", "add", name, "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("import", write_series(tmp_path / "s.csv", sky.resample(step, label="right", closed="right").mean()))
    content = workbook_bytes(study_of_station(db, stations.get_station(db, name)))
    sheets = pd.read_excel(io.BytesIO(content), None)
    assert list(sheets) == [
        "about",
        "months",
        "uncertainty_pct",
        "days",
        *["comparison", "statistics"] * is_compared,
    ]
    assert sheets["months"]["ghi_w_m2"][0] == pytest.approx(sky.mean(), rel=1e-3)
    assert sheets["days"]["valid"].sum() == 31
    assert sheets["about"]["text"].str.contains("circular" if is_compared else "no comparison").any()
    place = openpyxl.load_workbook(io.BytesIO(content))["about"]["B2"]
    assert (place.value, place.data_type) == (name, "s")
