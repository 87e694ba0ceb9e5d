"""The styles of the Word file. All its looks come from these, so that a change to one changes the whole report."""

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Length, Pt, RGBColor

from sojourn_app.reports.blocks import PIXELS_PER_INCH, PORTRAIT

TABLE = "Report Table"
PARAGRAPHS = {
    "body": "Normal",
    "answer": "Answer",
    "note": "Note",
    "bullet": "List Bullet",
    "numbered": "List Number",
}

_INK, _FAINT, _ACCENT, _LINE, _HEADER_FILL = "1C2430", "5D6877", "1F66C1", "D3D8DF", "E4EBF5"
# By name: the size, the space before and after in points, and the colour.
_LOOKS = {
    "Normal": (9.5, 3, 3, _INK),
    "Title": (18, 0, 0, _INK),
    "Subtitle": (9, 0, 4, _FAINT),
    "Heading 1": (15, 16, 2, _ACCENT),
    "Heading 2": (12, 12, 2, _ACCENT),
    "Heading 3": (11, 9, 1, _ACCENT),
    "TOC Heading": (15, 0, 4, _ACCENT),
    "toc 1": (9.5, 3, 0, _INK),
    "toc 2": (9.5, 0, 0, _INK),
    "Caption": (9.5, 9, 2, _INK),
    "Answer": (11, 6, 6, _INK),
    "Note": (8, 2, 0, _FAINT),
    "List Bullet": (9.5, 2, 0, _INK),
    "List Number": (9.5, 2, 0, _INK),
    "Picture": (9.5, 3, 0, _INK),
    "Table Text": (8.5, 1, 1, _INK),
    "Table Number": (8.5, 1, 1, _INK),
    "Key Figure": (13, 1, 1, _INK),
    "Footer": (8, 0, 0, _FAINT),
}
_TABLE_STYLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ReportTable">
  <w:name w:val="{TABLE}"/>
  <w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders>
      <w:bottom w:val="single" w:sz="4" w:space="0" w:color="{_LINE}"/>
      <w:insideH w:val="single" w:sz="4" w:space="0" w:color="{_LINE}"/>
    </w:tblBorders>
    <w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:rPr><w:b/></w:rPr>
    <w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="{_HEADER_FILL}"/><w:vAlign w:val="bottom"/></w:tcPr>
  </w:tblStylePr>
  <w:tblStylePr w:type="lastRow"><w:rPr><w:b/></w:rPr></w:tblStylePr>
</w:style>
"""


def length(pixels: float) -> Length:
    return Inches(pixels / PIXELS_PER_INCH)


def define_styles(document: Document) -> None:
    styles = document.styles
    styles["Normal"].font.name = "Calibri"
    for name, (size, before, after, colour) in _LOOKS.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith("toc")).base_style = styles[
                "Normal"
            ]
        font, spacing = styles[name].font, styles[name].paragraph_format
        font.size, font.color.rgb, font.italic = Pt(size), RGBColor.from_string(colour), None
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.08
    for name in ("Title", "toc 1", "Key Figure"):
        styles[name].font.bold = True
    for name in ("Table Number", "Key Figure"):
        styles[name].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["Picture"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    styles["Caption"].paragraph_format.keep_with_next = True
    styles["toc 2"].paragraph_format.left_indent = Pt(14)
    for name in ("toc 1", "toc 2"):
        stops = styles[name].paragraph_format.tab_stops
        stops.add_tab_stop(length(PORTRAIT.width), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    styles["Footer"].paragraph_format.tab_stops.clear_all()
    for name in ("List Bullet", "List Number"):  # the template's lists have no space between their items
        properties = styles[name].element.pPr
        properties.remove(properties.find(qn("w:contextualSpacing")))
    title = styles["Title"].element.pPr
    title.remove(title.find(qn("w:pBdr")))  # the template's rule would part the title from its byline
    styles.element.append(parse_xml(_TABLE_STYLE))
