"""The page and the styles of a Word file. Its looks are all in styles, so that a user can change them."""

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor
from docx.styles.style import ParagraphStyle

WARNING, HANGING, COMMAND = "Warning", "Hanging", "Command"
TABLE, CELL, NUMBER = "Results Table", "Table Text", "Table Number"
TEXT_WIDTH = Mm(170)

_FONT = "Arial"  # it or a twin of the same widths is on every computer, so the columns fit
_CELL_PT = 8
_CELL_MARGIN_PT = 3
_TABLE_STYLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ResultsTable">
  <w:name w:val="{TABLE}"/>
  <w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders>
      <w:top w:val="single" w:sz="8" w:color="000000"/>
      <w:bottom w:val="single" w:sz="8" w:color="000000"/>
      <w:insideH w:val="single" w:sz="2" w:color="D0D0D0"/>
    </w:tblBorders>
    <w:tblCellMar>
      <w:left w:w="{20 * _CELL_MARGIN_PT}" w:type="dxa"/>
      <w:right w:w="{20 * _CELL_MARGIN_PT}" w:type="dxa"/>
    </w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:rPr><w:b/></w:rPr>
    <w:tcPr>
      <w:tcBorders><w:bottom w:val="single" w:sz="6" w:color="000000"/></w:tcBorders>
      <w:vAlign w:val="bottom"/>
    </w:tcPr>
  </w:tblStylePr>
</w:style>"""
_WARNING_SHADE = f'<w:shd {nsdecls("w")} w:val="clear" w:color="auto" w:fill="FDF4EA"/>'


def set_up(file: Document) -> None:
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    page.footer_distance = Mm(10)
    for language in file.styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "en-GB")

    _paragraph_style(file, "Normal", 10, before_pt=0, after_pt=0)
    _paragraph_style(file, "Body Text", 10, before_pt=0, after_pt=6)
    _paragraph_style(file, "Title", 20, before_pt=0, after_pt=12)
    _paragraph_style(file, "Heading 1", 13, before_pt=18, after_pt=6)
    _paragraph_style(file, "Caption", 9, before_pt=4, after_pt=6).font.bold = False
    _paragraph_style(file, "Footer", 8, before_pt=0, after_pt=0)
    hanging = _paragraph_style(file, HANGING, 9, before_pt=0, after_pt=4).paragraph_format
    hanging.left_indent, hanging.first_line_indent = Mm(8), Mm(-8)
    warning = _paragraph_style(file, WARNING, 10, before_pt=0, after_pt=4)
    warning.base_style = file.styles["List Bullet"]
    warning.element.get_or_add_pPr().insert(0, parse_xml(_WARNING_SHADE))
    file.styles.add_style(COMMAND, WD_STYLE_TYPE.CHARACTER).font.name = "Courier New"

    file.styles.element.append(parse_xml(_TABLE_STYLE))
    for name, alignment in ((CELL, WD_ALIGN_PARAGRAPH.LEFT), (NUMBER, WD_ALIGN_PARAGRAPH.RIGHT)):
        cell = _paragraph_style(file, name, _CELL_PT, before_pt=1.5, after_pt=1.5).paragraph_format
        cell.alignment, cell.line_spacing = alignment, 1.0


def cell_width_pt(text: str) -> float:
    """Enough for one line of it, in bold too."""
    return _CELL_PT * sum(map(_width_em, text)) + 2 * _CELL_MARGIN_PT + 1


def _width_em(character: str) -> float:
    if character in "MWm%":
        return 0.95
    if character in " .,:-()/²ijlt":
        return 0.34
    return 0.74 if character.isupper() else 0.58


def _paragraph_style(
    file: Document, name: str, size_pt: float, before_pt: float, after_pt: float
) -> ParagraphStyle:
    if name not in file.styles:
        file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
    style = file.styles[name]
    style.element.get_or_add_rPr()._remove_rFonts()  # the theme's font would prevail over a named one
    style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size_pt), RGBColor(0, 0, 0)
    style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(before_pt), Pt(after_pt)
    return style
