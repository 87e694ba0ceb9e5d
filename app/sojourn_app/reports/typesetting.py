"""Sets a report's blocks as strips, which a page break never cuts: a line of text, a table's row, or a picture.

Text is never read as markup here, so whatever users typed is shown as they typed it.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPen, QTextLayout, QTextOption

from sojourn_app import theme
from sojourn_app.canvas.painting import canvas_font
from sojourn_app.reports import images
from sojourn_app.reports.blocks import (
    LOGO_ROOM,
    SHORT_TABLE,
    Block,
    Figure,
    Heading,
    ListOfContents,
    Paragraph,
    Plate,
    Report,
    TextTable,
    column_widths,
    printable,
)

_COLOURS = theme.LIGHT
_HEADER_FILL = "#e4ebf5"
_TITLE, _BODY, _TABLE, _NOTE, _HEADLINE = 22, 12, 11, 11, 18  # sizes of text
_HEADINGS = {1: (18, 22), 2: (14, 16), 3: (13, 11)}  # by level: the size, and the gap above
_PARAGRAPHS = {"body": _BODY, "answer": 14, "note": _NOTE, "bullet": _BODY, "numbered": _BODY}
_LEADING = 1.32  # from one line to the next, in sizes of the text
_INDENT = 18
_PAD_X, _PAD_Y = 5, 3  # inside a cell
_LONGEST_WORD = 130  # a wider one may be broken to fit a table


@dataclass(frozen=True)
class Strip:
    height: float
    paint: Callable[[QPainter], None]  # from its top left corner
    gap: float = 0.0  # above it, except at the top of a page
    keeps_next: bool = False  # on its page
    starts_page: bool = False
    is_landscape: bool = False
    repeats: Sequence["Strip"] = ()  # what goes above it when it opens a page: its table's headings
    heading: Heading | None = None  # the one that it shows


class Text:
    """Plain text, broken into lines of a width."""

    def __init__(
        self,
        text: str,
        width: float,
        size: int,
        *,
        bold: bool = False,
        lead: str = "",
        colour: str = _COLOURS.ink,
        is_right: bool = False,
    ) -> None:
        self._colour, self.step = QColor(colour), round(size * _LEADING)
        whole = printable(f"{lead} {text}" if lead else text).replace("\n", "\u2028")
        self._layout = layout = QTextLayout(whole, canvas_font(size, bold=bold))
        option = QTextOption(Qt.AlignmentFlag.AlignRight if is_right else Qt.AlignmentFlag.AlignLeft)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setUseDesignMetrics(True)
        layout.setTextOption(option)
        if lead:
            strong = QTextLayout.FormatRange()
            strong.start, strong.length = 0, len(printable(lead).encode("utf-16-le")) // 2
            strong.format.setFontWeight(QFont.Weight.Bold)
            layout.setFormats([strong])
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            line.setPosition(QPointF(0, size - line.ascent()))  # one baseline, whichever fonts the line needs
        layout.endLayout()
        self.lines = layout.lineCount()

    @property
    def height(self) -> float:
        return self.lines * self.step

    def paint_line(self, painter: QPainter, line: int, x: float = 0.0, y: float = 0.0) -> None:
        painter.setPen(self._colour)
        self._layout.lineAt(line).draw(painter, QPointF(x, y))

    def paint(self, painter: QPainter, x: float = 0.0, y: float = 0.0) -> None:
        for line in range(self.lines):
            self.paint_line(painter, line, x, y + line * self.step)


def _rule(painter: QPainter, y: float, width: float, colour: str = _COLOURS.line, thickness: float = 0.7) -> None:
    painter.setPen(QPen(QColor(colour), thickness))
    painter.drawLine(QLineF(0, y, width, y))


def _left_padding(table: TextTable, column: int) -> float:
    """Text that follows a column of numbers would otherwise seem to belong to them."""
    follows_numbers = column and table.is_numeric[column - 1] and not table.is_numeric[column]
    return 3 * _PAD_X if follows_numbers else _PAD_X


class Typesetter:
    def __init__(self, report: Report, width: float, pages: Mapping[int, int]) -> None:
        """`pages` holds the page of each listed heading, by its `id`. It is read only when the contents are painted."""
        self._report, self._width, self._pages = report, width, pages

    def title(self) -> Strip:
        logo = QImage.fromData(self._report.logo) if self._report.logo else None
        size = QSizeF(0, 0)
        if logo is not None:
            size = QSizeF(logo.size()).scaled(QSizeF(*LOGO_ROOM), Qt.AspectRatioMode.KeepAspectRatio)
        room = self._width - size.width() - _INDENT
        title = Text(self._report.title, room, _TITLE, bold=True)
        byline = Text(self._report.byline, room, _TABLE, colour=_COLOURS.faint)
        height = max(title.height + byline.height + 2, size.height()) + 8

        def paint(painter: QPainter) -> None:
            title.paint(painter)
            byline.paint(painter, 0, title.height + 2)
            if logo is not None:
                painter.drawImage(QRectF(QPointF(self._width - size.width(), 0), size), logo)
            _rule(painter, height - 1, self._width, _COLOURS.accent, 1.5)

        return Strip(height, paint)

    def strips(self, blocks: Iterable[Block]) -> list[Strip]:
        found: list[Strip] = []
        number = 0  # in a numbered list
        for block in blocks:
            number = number + 1 if isinstance(block, Paragraph) and block.style == "numbered" else 0
            match block:
                case Heading():
                    found.append(self._heading(block))
                case Paragraph():
                    found += self._paragraph(block, number)
                case TextTable():
                    found += self._table(block)
                case Figure():
                    found.append(self._figure(block))
                case Plate():
                    found += self._plate(block)
                case ListOfContents():
                    found += map(self._entry, self._report.listed)
        return found

    def _heading(self, heading: Heading) -> Strip:
        size, gap = _HEADINGS[heading.level]
        text = Text(heading.text, self._width, size, bold=True, colour=_COLOURS.accent)
        return Strip(text.height, text.paint, gap, keeps_next=True, starts_page=heading.starts_page, heading=heading)

    def _paragraph(self, paragraph: Paragraph, number: int) -> Iterator[Strip]:
        """A page neither ends with its first line nor starts with its last."""
        size, sign = _PARAGRAPHS[paragraph.style], {"bullet": "•", "numbered": f"{number}."}.get(paragraph.style, "")
        indent, colour = _INDENT if sign else 0, _COLOURS.faint if paragraph.style == "note" else _COLOURS.ink
        text = Text(paragraph.text, self._width - indent, size, lead=paragraph.lead, colour=colour)

        def paint(painter: QPainter, line: int) -> None:
            if sign and not line:
                Text(sign, _INDENT, size, bold=bool(number)).paint(painter)
            text.paint_line(painter, line, indent)

        gap = {"answer": 9, "body": 5}.get(paragraph.style, 3)
        for line in range(text.lines):
            keeps_next = paragraph.keeps_next or (text.lines > 1 and line in (0, text.lines - 2))
            yield Strip(text.step, partial(paint, line=line), 0 if line else gap, keeps_next)

    def _caption(self, title: str) -> Strip:
        text = Text(title, self._width, _BODY, bold=True)
        return Strip(text.height + 3, text.paint, 12, keeps_next=True)

    def _widths(self, table: TextTable) -> list[float]:
        usual, bold = QFontMetricsF(canvas_font(_TABLE)), QFontMetricsF(canvas_font(_TABLE, bold=True))
        large = QFontMetricsF(canvas_font(_HEADLINE, bold=True))
        least, natural = [], []
        for column, header in enumerate(table.headers):
            cells = [(usual, printable(row[column])) for row in table.rows]
            if table.is_headline:
                cells[0] = (large if column else bold, cells[0][1])
            if table.has_total:
                cells[-1] = (bold, cells[-1][1])
            words = [(bold, word) for word in printable(header).replace("\n", " ").split(" ")]
            words += [(font, word) for font, text in cells for word in text.replace("\n", " ").split(" ")]
            narrowest = min(max(font.horizontalAdvance(word) for font, word in words), _LONGEST_WORD)
            lines = [font.horizontalAdvance(line) for font, text in cells for line in text.split("\n")]
            padding = _left_padding(table, column) + _PAD_X + 1
            least.append(narrowest + padding)
            lines += [bold.horizontalAdvance(line) / (1 if "\n" in header else 1.7) for line in header.split("\n")]
            natural.append(max(narrowest, *lines) + padding)
        return column_widths(least, natural, self._width)

    def _row(self, table: TextTable, widths: Sequence[float], row: int | None) -> Strip:
        """The headings, if `row` is None."""
        is_large = table.is_headline and row == 0
        is_bold = row is None or is_large or (table.has_total and row == len(table.rows) - 1)
        cells = table.headers if row is None else table.rows[row]
        texts = [
            Text(
                cell,
                width - _left_padding(table, at) - _PAD_X,
                _HEADLINE if is_large and at else _TABLE,
                bold=is_bold,
                is_right=is_right,
            )
            for at, (cell, width, is_right) in enumerate(zip(cells, widths, table.is_numeric, strict=True))
        ]
        height = max(text.height for text in texts) + 2 * _PAD_Y

        def paint(painter: QPainter) -> None:
            if row is None:
                painter.fillRect(QRectF(0, 0, self._width, height), QColor(_HEADER_FILL))
            x = 0.0
            for at, (text, width) in enumerate(zip(texts, widths, strict=True)):
                sinks = row is None or is_large
                text.paint(painter, x + _left_padding(table, at), height - _PAD_Y - text.height if sinks else _PAD_Y)
                x += width
            _rule(painter, height, self._width)

        return Strip(height, paint)

    def _table(self, table: TextTable) -> Iterator[Strip]:
        widths, count = self._widths(table), len(table.rows)
        header = replace(self._row(table, widths, None), keeps_next=True, gap=0 if table.title else 8)
        repeats = [self._caption(f"{table.title} (continued)"), header] if table.title else [header]
        if table.title:
            yield self._caption(table.title)
        yield header
        for row in range(count):
            strip, is_last = self._row(table, widths, row), row == count - 1
            keeps_next = not is_last and (count <= SHORT_TABLE or row < 2 or row >= count - 3)
            yield replace(strip, height=strip.height + 3 * is_last, keeps_next=keeps_next, repeats=repeats)

    def _figure(self, figure: Figure) -> Strip:
        size = QSizeF(self._width, figure.height)
        return Strip(figure.height, lambda painter: images.paint_chart(figure.chart, painter, size), 6)

    def _plate(self, plate: Plate) -> Iterator[Strip]:
        def paint(painter: QPainter) -> None:
            left = 0 if plate.is_landscape else (self._width - plate.size.width) / 2
            plate.picture.render(painter, QRectF(left, 0, *plate.size), QRectF(*plate.area))

        yield self._caption(plate.title)
        if plate.note:
            yield from self._paragraph(Paragraph(plate.note, "note", keeps_next=True), 0)
        yield Strip(plate.size.height, paint, 3, is_landscape=plate.is_landscape)

    def _entry(self, heading: Heading) -> Strip:
        indent, is_main = _INDENT * (heading.level - 1), heading.level == 1
        text = Text(heading.text, self._width - indent - 2 * _INDENT, _BODY, bold=is_main)

        def paint(painter: QPainter) -> None:
            text.paint(painter, indent, 1)
            Text(str(self._pages[id(heading)]), self._width, _BODY, bold=is_main, is_right=True).paint(painter, 0, 1)
            _rule(painter, text.height + 3, self._width, thickness=0.4)

        return Strip(text.height + 3, paint, 4 if is_main else 0)
