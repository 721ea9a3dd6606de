"""A document as a Word file, with Word's own headings, captions and cross-references.

Numbers of figures and tables are fields, so that they follow on when the text is pasted into a thesis.
"""

import io
import re
from datetime import UTC, datetime
from importlib.metadata import version
from itertools import count

import docx
import numpy as np
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Inches, Pt
from docx.text.paragraph import Paragraph
from matplotlib.figure import Figure

from pyranometer.report import word_styles as styles
from pyranometer.report.document import Document, Section
from pyranometer.report.table import Table
from pyranometer.report.typography import prose_pieces, unbroken

WORD_MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"

_FIGURE_DPI = 200
_MAX_TITLE_CHARACTERS = 255  # in the file's properties
_MAX_ROWS_KEPT_TOGETHER = 14
_MIN_ROWS_ON_A_PAGE = 4
_MAX_COLUMN_PT = 280  # longer text takes several lines
_MAX_WORD_PT = 120  # a longer word, such as a file's name, is broken
_PLACEHOLDER = re.compile(r"(\{(?:figure|table):[\w-]+\})")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def word_bytes(document: Document) -> bytes:
    writer = _WordWriter(document.labels())
    writer.add_front(document)
    for section in document.sections:
        writer.add_section(section)
    writer.add_references(document.references)
    buffer = io.BytesIO()
    writer.file.save(buffer)
    return buffer.getvalue()


class _WordWriter:
    def __init__(self, labels: dict[str, str]) -> None:
        self.file = docx.Document()
        styles.set_up(self.file)
        self._labels = labels
        self._bookmark_ids = count(1)
        # Word hides a bookmark whose name begins so.
        self._bookmarks = {placeholder: f"_Ref{9000 + at}" for at, placeholder in enumerate(labels)}

    def add_front(self, document: Document) -> None:
        properties = self.file.core_properties
        properties.title = _legal(document.title)[:_MAX_TITLE_CHARACTERS]
        properties.author = properties.comments = properties.last_modified_by = ""
        properties.created = properties.modified = datetime.now(UTC)
        footer = self.file.sections[0].footer.paragraphs[0]
        footer.add_run(f"pyranometer {version('pyranometer')}, page ")
        _add_field(footer, "PAGE", "1")
        self.file.add_paragraph(_legal(document.title), "Title")
        for sentence in document.summary:
            self._add_prose(sentence)
        for warning in document.warnings:
            self._add_prose(warning, styles.WARNING)

    def add_section(self, section: Section) -> None:
        self.file.add_heading(_legal(section.title), level=1)
        for paragraph in section.paragraphs:
            self._add_prose(paragraph)
        for name, value in section.facts.items():
            fact = self.file.add_paragraph(style=styles.HANGING)
            fact.add_run(_legal(f"{name}: "), "Strong")
            fact.add_run(_legal(unbroken(value)))
        for name, (figure, caption) in section.figures.items():
            self._add_picture(figure, caption)
            self._add_caption(f"{{figure:{name}}}", caption)
        for name, (table, caption) in section.tables.items():
            above = self._add_caption(f"{{table:{name}}}", caption).paragraph_format
            above.keep_with_next, above.space_before = True, Pt(16)
            self._add_table(table)

    def add_references(self, references: list[str]) -> None:
        if references:
            self.file.add_heading("References", level=1)
        for reference in references:
            self.file.add_paragraph(reference, styles.HANGING)

    def _add_prose(self, text: str, style: str = "Body Text") -> None:
        self._write(self.file.add_paragraph(style=style), text)

    def _write(self, paragraph: Paragraph, text: str) -> None:
        for piece, is_command in prose_pieces(_legal(text)):
            for part in filter(None, _PLACEHOLDER.split(piece)):
                if part in self._labels:
                    _add_field(paragraph, f"REF {self._bookmarks[part]} \\h", self._labels[part])
                else:
                    paragraph.add_run(part, styles.COMMAND if is_command else None)

    def _add_caption(self, placeholder: str, text: str) -> Paragraph:
        kind, number = self._labels[placeholder].split()
        caption, bookmark_id = self.file.add_paragraph(style="Caption"), str(next(self._bookmark_ids))
        caption._p.append(_element("bookmarkStart", id=bookmark_id, name=self._bookmarks[placeholder]))
        caption.add_run(f"{kind} ")
        _add_field(caption, f"SEQ {kind} \\* ARABIC", number)
        caption._p.append(_element("bookmarkEnd", id=bookmark_id))
        self._write(caption, f". {text}")
        return caption

    def _add_picture(self, figure: Figure, description: str) -> None:
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=_FIGURE_DPI)
        width = min(Inches(figure.get_figwidth()), styles.TEXT_WIDTH)
        paragraph = self.file.add_paragraph()
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next = True
        picture = paragraph.add_run().add_picture(image, width)
        for side in ("distL", "distR"):  # or LibreOffice sets it in from the margin
            picture._inline.set(side, "0")
        picture._inline.docPr.set("descr", _legal(description))

    def _add_table(self, table: Table) -> None:
        headings, rows = table.text()
        lines = [[_legal(unbroken(cell)) for cell in line] for line in (headings, *rows)]
        is_number = [decimals is not None for _, _, decimals in table.columns()]
        # By their ids, as finding a style by name for each cell takes most of a long table's time.
        style_ids = [self.file.styles[styles.NUMBER if each else styles.CELL].style_id for each in is_number]
        grid = self.file.add_table(0, len(headings), styles.TABLE)
        grid.autofit = False
        for column, width_pt in zip(grid.columns, _column_widths_pt(lines, is_number), strict=True):
            column.width = Pt(width_pt)
        for at, line in enumerate(lines):
            row = grid.add_row()
            row._tr.get_or_add_trPr().append(_element("cantSplit"))
            if at == 0:
                row._tr.get_or_add_trPr().append(_element("tblHeader"))
            stays_with_next = at < len(rows) and (
                at < _MIN_ROWS_ON_A_PAGE or len(rows) <= _MAX_ROWS_KEPT_TOGETHER
            )
            for cell, text, style_id in zip(row.cells, line, style_ids, strict=True):
                (paragraph,) = cell.paragraphs
                paragraph._p.style = style_id
                paragraph.add_run(text)
                if stays_with_next:
                    paragraph.paragraph_format.keep_with_next = True


def _column_widths_pt(lines: list[list[str]], is_number: list[bool]) -> list[float]:
    """Each column gets room for its longest word. What is left unwraps the cells, and then the headings."""
    for_words, for_cells, for_headings = [], [], []
    for (heading, *cells), never_wraps in zip(zip(*lines, strict=True), is_number, strict=True):
        cell_lines = [line for cell in cells for line in cell.split("\n")]
        words = [word for line in cell_lines for word in ([line] if never_wraps else line.split(" "))]
        for_words.append(min(max(map(styles.cell_width_pt, [*heading.split(" "), *words])), _MAX_WORD_PT))
        for_cells.append(min(max(map(styles.cell_width_pt, ["", *cell_lines])), _MAX_COLUMN_PT))
        for_headings.append(styles.cell_width_pt(heading))
    widths_pt = np.zeros(len(is_number))
    for wanted_pt in (for_words, for_cells, for_headings):
        lacking_pt = np.maximum(wanted_pt - widths_pt, 0)
        spare_pt = styles.TEXT_WIDTH.pt - widths_pt.sum()
        widths_pt += lacking_pt * min(spare_pt / max(lacking_pt.sum(), 1), 1)
    return widths_pt.tolist()


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """`shown` stands until Word next works the field out."""
    code = _element("instrText")
    code.text = f" {instruction} "
    code.set(qn("xml:space"), "preserve")
    for part in (_element("fldChar", fldCharType="begin"), code, _element("fldChar", fldCharType="separate")):
        paragraph.add_run()._r.append(part)
    paragraph.add_run(shown)
    paragraph.add_run()._r.append(_element("fldChar", fldCharType="end"))


def _element(tag: str, **attributes: str) -> BaseOxmlElement:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _legal(text: str) -> str:
    """Without the control characters that a name or a file may hold, and that XML cannot."""
    return _NOT_IN_XML.sub("", text)
