"""The report as a paginated PDF."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from datetime import date
from html import escape

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFont,
    QImage,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from sojourn_app import __version__, theme
from sojourn_app.presentation.cards import cards
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.sheets import Cell, Chart, Table
from sojourn_app.reports import images
from sojourn_app.reports.contents import Contents
from sojourn_app.reports.parts import Part

MOST_ROWS, MOST_INPUT_ROWS, MOST_COLUMNS = 25, 1000, 8
_DPI, _MARGIN, _PICTURE_DPI = 96, 60, 190
_STYLE = """
h1 {font-size: 26px} h2 {font-size: 18px; color: #1f5fbf} h3 {font-size: 13px} th.title {font-size: 12px}
td, th {font-size: 10px; padding-left: 4px; padding-right: 4px}
th {font-weight: bold} p {margin-top: 4px; margin-bottom: 4px} .faint {color: #5b6577}
"""


def _text(text: str) -> str:
    return escape(text).replace("\n", "<br>")


def _cell(cell: Cell, side: str) -> str:
    if isinstance(cell, str):
        cell = re.sub(r"(?<![\w.])\d+\.\d{10,}\b", lambda long: f"{float(long[0]):.6g}", cell)
        return f"<td>{_text(cell[:600] + '…' * (len(cell) > 600))}</td>"
    return f'<td align="{side}"><nobr>{"" if cell is None or math.isnan(cell) else rounded(cell, 6)}</nobr></td>'


def _table(table: Table, most: int) -> Iterable[str]:
    """A wide one goes in slices that each repeat its first column. Its title repeats on each page."""
    rows = table.rows[:most]
    used = [at for at in range(1, len(table.headers)) if any(row[at] not in (None, "") for row in rows)]
    size = math.ceil(len(used) / math.ceil(len(used) / (MOST_COLUMNS - 1))) if used else 1
    for start in range(0, min(max(len(used), 1), 3 * size), size):
        shown = [0, *used[start : start + size]]
        sides = ["left" if any(isinstance(row[at], str) and row[at] for row in rows) else "right" for at in shown]
        title = _text(table.title) + " (continued)" * bool(start)
        html = ['<table width="100%" cellspacing="0" cellpadding="2" style="margin-top:10px"><thead>']
        html.append(
            f'<tr><th colspan="{len(shown)}" align="left" class="title">{title}</th></tr><tr bgcolor="#dfe6f1">'
        )
        html += (f'<th align="{side}">{_text(table.headers[at])}</th>' for at, side in zip(shown, sides, strict=True))
        html.append("</tr></thead>")
        for number, row in enumerate(rows):
            html += [
                '<tr bgcolor="#f4f6fa">' if number % 2 else "<tr>",
                *(_cell(row[at], side) for at, side in zip(shown, sides, strict=True)),
                "</tr>",
            ]
        yield "".join(html) + "</table>"
    if len(table.rows) > most or len(used) > 3 * size:
        yield f'<p class="faint">{len(rows):,} of {len(table.rows):,} rows. The workbook has the whole table.</p>'


def _prose(table: Table) -> Iterable[str]:
    for section, rows in itertools.groupby(table.rows, key=lambda row: row[0]):
        lines = [str(row[1]) for row in rows]
        yield f"<h3>{_text(str(section))}</h3>"
        yield from (f"<p>{_text(line[:1500])}</p>" for line in lines[:MOST_ROWS])
        if len(lines) > MOST_ROWS:
            yield f'<p class="faint">{len(lines) - MOST_ROWS:,} more lines are in the workbook.</p>'


class _Writer:
    def __init__(self, size: QSizeF) -> None:
        self.size, self.document = size, QTextDocument()
        self.html: list[str] = []
        font = QFont(theme.font())
        font.setPixelSize(11)
        self.document.setDefaultFont(font)
        self.document.setDefaultStyleSheet(_STYLE)
        self.document.setDocumentMargin(0)

    def picture(self, image: QImage, tallest: float) -> None:
        natural = image.deviceIndependentSize()
        size = natural * min(1.0, self.size.width() / natural.width(), tallest / natural.height())
        self.document.addResource(
            QTextDocument.ResourceType.ImageResource, QUrl(name := f"picture{len(self.html)}"), image
        )
        self.html.append(
            f'<p align="center"><img src="{name}" width="{size.width():.0f}" height="{size.height():.0f}"></p>'
        )

    def summary(self, contents: Contents, parts: Sequence[Part]) -> None:
        project = contents.project
        self.html += [
            f"<h1>{_text(project.name or 'Reliability report')}</h1>",
            f"<p>{_text(project.note)}</p>",
            "<h2>Summary</h2>",
        ]
        for analysis in contents.analyses:
            rows = [[card.title, card.value, card.range] for card in cards(analysis)]
            self.html += _table(
                Table("", f"Model “{analysis.model.name}”", ["Figure", "Nominal", "Range"], rows), MOST_ROWS
            )
        self.html.append(
            '<p class="faint">A range covers everything that the inputs allow (α = 0). '
            f"It is not a confidence interval. Unless a unit is shown, times are in {project.time_unit}s.</p>"
        )
        self.html += (f"<p><b>{_text(part.title)}.</b> {_text(part.verdict)}</p>" for part in parts if part.verdict)
        self.html += ["<h3>Warnings</h3>", *(f"<p>{_text(each)}</p>" for each in contents.warnings or ["None."])]

    def part(self, part: Part) -> None:
        """Each model starts a page. A table of many points is left to its chart."""
        policy = "always" if part.inputs and part.stem else "auto"
        self.html.append(f'<h2 style="page-break-before:{policy}">{_text(part.title)}</h2>')
        self.html += [f"<p>{_text(part.verdict)}</p>"] if part.verdict else []
        for scene in list(part.pictures.values())[:1]:
            extent = scene.extent()
            shrink = min(1.0, self.size.width() / extent.width())
            self.picture(images.diagram_image(scene, max(_DPI, 1.6 * _PICTURE_DPI * shrink)), 0.8 * self.size.height())
        for table in part.inputs:
            self.html += _table(table, MOST_INPUT_ROWS)
        has_chart = any(isinstance(sheet, Chart) for sheet in part.results)
        for sheet in sorted(part.results, key=lambda each: isinstance(each, Table) and each.is_prose):
            if isinstance(sheet, Chart):
                self.picture(images.chart_image(sheet, _PICTURE_DPI), 0.29 * self.size.height())
            elif sheet.is_prose:
                self.html += _prose(sheet)
            elif sheet.rows and not (
                has_chart
                and len(sheet.rows) > 11
                and sheet.name != "cut-sets"
                and not isinstance(sheet.rows[0][0], str)
            ):
                self.html += _table(sheet, MOST_ROWS)


def pdf_bytes(contents: Contents, parts: Sequence[Part]) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    pdf = QPdfWriter(buffer)
    pdf.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    pdf.setPageMargins(QMarginsF())
    pdf.setResolution(_DPI)
    pdf.setTitle(contents.project.name)
    pdf.setCreator(f"Sojourn {__version__}")
    size = QSizeF(pdf.width() - 2 * _MARGIN, pdf.height() - 2 * _MARGIN - 10)
    writer = _Writer(size)
    writer.summary(contents, parts)
    for part in parts:
        writer.part(part)
    document = writer.document
    document.documentLayout().setPaintDevice(pdf)
    document.setHtml(f'<body style="color:#1c2330">{"".join(writer.html)}</body>')
    document.setPageSize(size)
    _keep_headings_with_their_text(document)
    painter = QPainter(pdf)
    painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
    for page in range(count := document.pageCount()):
        if page:
            pdf.newPage()
        painter.save()
        painter.translate(_MARGIN, _MARGIN - page * size.height())
        document.drawContents(painter, QRectF(0, page * size.height(), size.width(), size.height()))
        painter.restore()
        painter.setFont(document.defaultFont())
        painter.setPen(QColor(theme.LIGHT.faint))
        foot = QRectF(_MARGIN, pdf.height() - _MARGIN + 6, size.width(), 20)
        painter.drawText(foot, f"{contents.project.name[:50]} · Sojourn {__version__} · {date.today()}")
        painter.drawText(foot, Qt.AlignmentFlag.AlignRight, f"Page {page + 1} of {count}")
    painter.end()
    return bytes(buffer.data().data())


def _keep_headings_with_their_text(document: QTextDocument) -> None:
    """Qt has no such rule, so a heading or a table that starts in a page's last lines is moved to the next."""
    height, layout, top = document.pageSize().height(), document.documentLayout(), document.rootFrame()
    before = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
    walk = top.begin()
    while not walk.atEnd():
        if frame := walk.currentFrame():
            if layout.frameBoundingRect(frame).top() % height > height - 110:
                table = frame.frameFormat()
                table.setPageBreakPolicy(before)
                frame.setFrameFormat(table)
        else:
            style = (block := walk.currentBlock()).blockFormat()
            room = height - layout.blockBoundingRect(block).top() % height
            if room < {2: 0.42 * height, 3: 70}.get(style.headingLevel(), 0):
                style.setPageBreakPolicy(before)
                QTextCursor(block).setBlockFormat(style)
        walk += 1
