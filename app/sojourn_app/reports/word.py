"""The report as a Word file, with real headings, lists and tables, so that it can be edited like any other."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.section import Section
from docx.table import _Row
from docx.text.paragraph import Paragraph as WordParagraph
from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QImage

from sojourn_app import __version__
from sojourn_app.reports import blocks, images, word_styles
from sojourn_app.reports.blocks import (
    Block,
    Figure,
    Heading,
    ListOfContents,
    Paragraph,
    Plate,
    Report,
    Size,
    TextTable,
    printable,
)
from sojourn_app.reports.word_styles import length

_PICTURE_DPI = 220
_LETTER, _CELL_MARGINS = 6.0, 12  # generous widths in a table, as only Word can measure its text
_LONGEST_WORD = 20  # a longer one may be broken
_LONGEST_PROPERTY = 255


def word_bytes(report: Report) -> bytes:
    writer = _Writer(report)
    writer.title()
    writer.write(report.front)
    writer.write(report.body)
    writer.document.save(data := io.BytesIO())
    return data.getvalue()


def _element(tag: str, **attributes: str) -> BaseOxmlElement:
    """For what python-docx has no method for."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _mark(paragraph: WordParagraph, kind: str) -> None:
    paragraph.add_run().element.append(_element("fldChar", fldCharType=kind))


def _open_field(paragraph: WordParagraph, code: str) -> None:
    """Word works out a field's text, such as a page number. What follows stands in until it has."""
    _mark(paragraph, "begin")
    instruction = _element("instrText")
    instruction.text = code
    paragraph.add_run().element.append(instruction)
    _mark(paragraph, "separate")


def _field(paragraph: WordParagraph, code: str) -> None:
    _open_field(paragraph, code)
    _mark(paragraph, "end")


class _Writer:
    def __init__(self, report: Report) -> None:
        self._report, self.document = report, docx.Document()
        word_styles.define_styles(self.document)
        self._style_ids = {style.name: style.style_id for style in self.document.styles}
        self._bookmarks = {id(heading): number for number, heading in enumerate(report.listed, 1)}
        self._is_landscape = False
        self._set_up(self.document.sections[0])
        about = self.document.core_properties
        about.title, about.author = (printable(text)[:_LONGEST_PROPERTY] for text in (report.title, report.author))
        about.comments, about.last_modified_by = f"Written by Sojourn {__version__}", ""
        about.created = about.modified = datetime.now(UTC)
        settings = self.document.settings.element
        compatibility = settings.find(qn("w:compat"))
        for setting in compatibility.findall(qn("w:compatSetting")):
            if setting.get(qn("w:name")) == "compatibilityMode":
                setting.set(qn("w:val"), "15")  # or Word opens it as a file of Word 2010
        if report.listed:  # only Word knows on which pages the headings fall
            settings.find(qn("w:characterSpacingControl")).addnext(_element("updateFields", val="true"))

    def _set_up(self, section: Section) -> None:
        width, height = blocks.PAPER[::-1] if self._is_landscape else blocks.PAPER
        section.orientation = WD_ORIENT.LANDSCAPE if self._is_landscape else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = length(width), length(height)
        section.left_margin = section.right_margin = section.top_margin = length(blocks.MARGIN)
        section.bottom_margin, section.footer_distance = length(blocks.BOTTOM_MARGIN), length(blocks.MARGIN / 2)
        section.footer.is_linked_to_previous = False
        footer = section.footer.paragraphs[0]
        footer.paragraph_format.tab_stops.add_tab_stop(length(width - 2 * blocks.MARGIN), WD_TAB_ALIGNMENT.RIGHT)
        footer.add_run(f"{printable(self._report.footer)}\tPage ")
        _field(footer, "PAGE")
        footer.add_run(" of ")
        _field(footer, "NUMPAGES")

    def _paragraph(self, text: str, style: str) -> WordParagraph:
        return self._fill(self.document.add_paragraph(), text, style)

    def _fill(self, paragraph: WordParagraph, text: str, style: str) -> WordParagraph:
        paragraph._p.style = self._style_ids[style]  # the public way searches every style, for each of many cells
        if text:
            paragraph.add_run(printable(text))
        return paragraph

    def title(self) -> None:
        report = self._report
        if report.logo:
            size = QSizeF(QImage.fromData(report.logo).size())
            size.scale(QSizeF(*blocks.LOGO_ROOM), Qt.AspectRatioMode.KeepAspectRatio)
            paragraph = self._paragraph("", "Table Number")
            self._picture(paragraph, report.logo, Size(size.width(), size.height()), "Logo")
        self._paragraph(report.title, "Title")
        self._paragraph(report.byline, "Subtitle")

    def write(self, content: Sequence[Block]) -> None:
        for index, block in enumerate(content):
            # A heading goes on the page of what it heads.
            headed = next((each for each in content[index:] if not isinstance(each, Heading)), None)
            has_turned = self._turn(isinstance(headed, Plate) and headed.is_landscape)
            match block:
                case Heading():
                    self._heading(block, starts_page=block.starts_page and not has_turned)
                case Paragraph():
                    paragraph = self._paragraph("", word_styles.PARAGRAPHS[block.style])
                    if block.lead:
                        paragraph.add_run(f"{printable(block.lead)} ", "Strong")
                    paragraph.add_run(printable(block.text))
                    paragraph.paragraph_format.keep_with_next = block.keeps_next or None
                case TextTable():
                    self._table(block)
                case Figure():
                    size = Size(blocks.PORTRAIT.width, block.height)
                    image = images.chart_on_paper(block.chart, _PICTURE_DPI, QSizeF(*size))
                    self._picture(self._paragraph("", "Picture"), images.png_bytes(image), size, block.chart.title)
                case Plate():
                    self._plate(block)
                case ListOfContents():
                    self._contents()

    def _turn(self, is_landscape: bool) -> bool:
        """Starts a page that lies the other way, if need be, and says whether it did."""
        if is_landscape == self._is_landscape:
            return False
        self._is_landscape = is_landscape
        self._set_up(self.document.add_section())
        return True

    def _heading(self, heading: Heading, *, starts_page: bool) -> None:
        paragraph = self._paragraph(heading.text, f"Heading {heading.level}")
        if starts_page:
            paragraph.paragraph_format.page_break_before = True
        if number := self._bookmarks.get(id(heading)):
            paragraph.runs[0].element.addprevious(_element("bookmarkStart", id=str(number), name=f"_Toc{number}"))
            paragraph.runs[-1].element.addnext(_element("bookmarkEnd", id=str(number)))

    def _contents(self) -> None:
        listed = self._report.listed
        for number, heading in enumerate(listed, 1):
            paragraph = self._paragraph("", f"toc {heading.level}")
            if number == 1:
                _open_field(paragraph, f'TOC \\o "1-{blocks.DEEPEST_LISTED}" \\h')
            paragraph.add_run(f"{printable(heading.text)}\t")
            _field(paragraph, f"PAGEREF _Toc{number} \\h")
            if number == len(listed):
                _mark(paragraph, "end")

    def _picture(self, paragraph: WordParagraph, png: bytes, size: Size, description: str) -> None:
        shape = paragraph.add_run().add_picture(io.BytesIO(png), length(size.width), length(size.height))
        for side in "TBLR":  # LibreOffice would leave a gap there, and push a wide picture into the margin
            shape._inline.set(f"dist{side}", "0")
        shape._inline.docPr.set("descr", printable(description))  # for those who listen to the report

    def _plate(self, plate: Plate) -> None:
        self._paragraph(plate.title, "Caption")
        if plate.note:
            self._paragraph(plate.note, "Note").paragraph_format.keep_with_next = True
        image = images.diagram_image(plate.picture, _PICTURE_DPI * plate.scale, QRectF(*plate.area))
        self._picture(self._paragraph("", "Picture"), images.png_bytes(image), plate.size, plate.title)

    def _table(self, table: TextTable) -> None:
        if table.title:
            self._paragraph(table.title, "Caption")
        made = self.document.add_table(0, len(table.headers), word_styles.TABLE)
        made.autofit = False
        for column, width in zip(made.columns, _widths(table), strict=True):
            column.width = length(width)
        look = made._tbl.tblPr.find(qn("w:tblLook"))
        look.attrib.clear()
        look.attrib.update({qn("w:val"): "0060" if table.has_total else "0020"})  # the style's first and last row
        count = len(table.rows)
        for index, cells in enumerate((table.headers, *table.rows)):
            keeps_next = index < count and (count <= blocks.SHORT_TABLE or index < 2 or index == count - 1)
            self._row(made.add_row(), table, index, cells, keeps_next=keeps_next)

    def _row(self, row: _Row, table: TextTable, index: int, cells: Sequence[str], *, keeps_next: bool) -> None:
        """The headings have the index 0."""
        properties = row._tr.get_or_add_trPr()
        properties.append(_element("cantSplit"))
        if index == 0:
            properties.append(_element("tblHeader"))  # it is repeated on every page
        numbers = "Key Figure" if table.is_headline and index == 1 else "Table Number"
        for cell, text, is_numeric in zip(row.cells, cells, table.is_numeric, strict=True):
            paragraph = self._fill(cell.paragraphs[0], text, numbers if is_numeric else "Table Text")
            if keeps_next:
                paragraph.paragraph_format.keep_with_next = True


def _widths(table: TextTable) -> list[float]:
    least, natural = [], []
    for header, *cells in zip(table.headers, *table.rows, strict=True):
        lines = [line for cell in cells for line in cell.split("\n")]
        words = (word for text in (*header.split("\n"), *lines) for word in text.split(" "))
        longest = min(max(map(len, words)), _LONGEST_WORD)
        least.append(_LETTER * longest + _CELL_MARGINS)
        natural.append(_LETTER * max(longest, len(header) / 2, *map(len, lines)) + _CELL_MARGINS)
    return blocks.column_widths(least, natural, blocks.PORTRAIT.width)
