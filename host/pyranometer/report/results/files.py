"""A report as files: the page or the Word file, and its figures and tables on their own."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib import rc_context

from pyranometer.errors import PyranometerError
from pyranometer.files.writing import write_table, write_workbook
from pyranometer.report.document import Document
from pyranometer.report.pages import write_document
from pyranometer.report.word import word_bytes
from pyranometer.saving import replacing

_KIND = "report"
_PAGE_ENDINGS = (".html", ".htm")
_WORD_ENDING = ".docx"
_OTHER_DOCUMENTS = (".doc", ".odt", ".pdf", ".rtf")


@dataclass(frozen=True)
class ReportFiles:
    document: Path
    assets: Path | None  # the folder for figures and tables


def report_files(out: Path, assets: Path | None) -> ReportFiles:
    """Any `out` but a page or a Word file is a folder, for the page and the assets."""
    ending = out.suffix.lower()
    if ending in _OTHER_DOCUMENTS and not out.is_dir():
        raise PyranometerError(
            f"A report cannot be written as {ending}. "
            f"Write {out.with_suffix(_WORD_ENDING)}, and save it as {ending} from Word or LibreOffice."
        )
    if ending not in (*_PAGE_ENDINGS, _WORD_ENDING):
        out, assets = out / "report.html", assets or out
    if out.is_dir():
        raise PyranometerError(f"{out} is a folder. Give the report another name.")
    for folder in (out.parent, assets):
        if folder and folder.exists() and not folder.is_dir():
            raise PyranometerError(
                f"{folder} is a file. Give an .html or .docx file, or a folder of another name."
            )
    return ReportFiles(out, assets)


def write_report(report: Document, files: ReportFiles) -> None:
    if files.document.suffix.lower() == _WORD_ENDING:
        files.document.parent.mkdir(parents=True, exist_ok=True)
        with replacing(files.document, _KIND) as partial:
            partial.write_bytes(word_bytes(report))
    else:
        write_document(report, files.document, _KIND)
    if files.assets:
        _write_assets(report, files.assets)


def _write_assets(report: Document, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    frames: dict[str, pd.DataFrame] = {}
    for section in report.sections:
        frames |= {name: table.frame for name, (table, _) in section.tables.items()}
        for name, (figure, _) in section.figures.items():
            for ending in ("png", "svg", "pdf"):
                # Journals and thesis offices refuse the default, Type 3 fonts.
                with (
                    replacing(folder / f"{name}.{ending}", _KIND) as partial,
                    rc_context({"pdf.fonttype": 42}),
                ):
                    figure.savefig(partial, format=ending, dpi=300)
    for name, frame in frames.items():
        write_table([frame], folder / f"{name}.csv", _KIND)
    with replacing(folder / "tables.xlsx", _KIND) as partial, partial.open("wb") as file:
        write_workbook({name: [frame] for name, frame in frames.items()}, file)
