"""The report as a PDF: a summary, an overview of each model and study, and an appendix with the rest."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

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
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.kind import presentation_of
from sojourn_app.presentation.sheets import Cell, Chart, Sheet, Table
from sojourn_app.reports import images, markup
from sojourn_app.reports.contents import Contents
from sojourn_app.reports.parts import Part

MOST_INPUT_ROWS = 1000
_FEW_POINTS = 11  # a table of more numbers than this is left to its chart
_DPI, _MARGIN, _PICTURE_DPI = 96, 60, 190
_STYLE = """
h1 {font-size: 26px} h2 {font-size: 18px; color: #1f5fbf; margin-top: 18px}
h3 {font-size: 13px} th.title {font-size: 12px}
td, th {font-size: 10px; padding-left: 5px; padding-right: 5px}
th {font-weight: bold} p {margin-top: 4px; margin-bottom: 4px} .faint {color: #5b6577}
"""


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

    def heading(self, title: str, level: int = 2, *, new_page: bool = False) -> None:
        policy = "always" if new_page else "auto"
        self.html.append(f'<h{level} style="page-break-before:{policy}">{markup.text(title)}</h{level}>')

    def summary(self, contents: Contents, parts: Sequence[Part]) -> None:
        project = contents.project
        self.heading(project.name or "Reliability report", 1)
        self.heading("Summary")
        for table in _headlines(contents.analyses):
            self.html += markup.table(table, MOST_INPUT_ROWS)
        meaning = "A range covers everything that the inputs allow. It is not a confidence interval."
        if any(each.is_sampled for analysis in contents.analyses for each in analysis.headline):
            meaning += " A figure after ± is the simulation’s 95% interval."
        self.html.append(
            markup.paragraph(f"{meaning} Unless a unit is shown, times are in {project.time_unit}s.", faint=True)
        )
        if findings := [part for part in parts if part.verdict]:
            self.heading("Findings", 3)
            self.html += (f"<p><b>{markup.text(part.title)}.</b> {markup.text(part.verdict)}</p>" for part in findings)
        for title, lines in (
            ("Warnings", contents.warnings or ["None."]),
            ("Notes", [project.note] if project.note else []),
        ):
            if lines:
                self.heading(title, 3)
                self.html += map(markup.paragraph, lines)

    def overview(self, part: Part, *, new_page: bool) -> None:
        self.heading(part.title, new_page=new_page)
        self.html += (markup.paragraph(line) for line in (part.figures, part.verdict) if line)
        for scene in list(part.pictures.values())[:1]:
            shrink = min(1.0, self.size.width() / scene.extent().width())
            dpi, tallest = max(_DPI, 1.6 * _PICTURE_DPI * shrink), 0.8 * self.size.height()
            for page in scene.pages(tallest / shrink):
                self.picture(images.diagram_image(scene, dpi, page), tallest)
        self.sheets([part.main] if part.main else [])
        self.sheets(part.overview)
        for table in (each for each in part.results if isinstance(each, Table) and each.overview_rows):
            self.html += markup.table(table, table.overview_rows)
        for table in (table for table in part.shown if table.rows):
            self.html += markup.table(table, MOST_INPUT_ROWS)
        if part.method:
            self.html.append(markup.paragraph(f"Method: {part.method}", faint=True))

    def sheets(self, sheets: Iterable[Sheet]) -> None:
        for sheet in sheets:
            if isinstance(sheet, Chart):
                height = max(300, 90 + 18 * len(sheet.bars)) if sheet.bars else 340
                self.picture(images.chart_image(sheet, _PICTURE_DPI, QSizeF(720, height)), 0.85 * height)
            else:
                self.html += markup.prose(sheet) if sheet.is_prose else markup.table(sheet)


def _headlines(analyses: Sequence[Analysis]) -> Iterator[Table]:
    """A row for each model. Models that have the same figures share a table."""
    groups: dict[tuple[str, ...], list[list[Cell]]] = {}
    for analysis in analyses:
        shown = presentation_of(analysis.model).cards(analysis)
        row: list[Cell] = [analysis.model.name, *(f"{card.figure}\n{card.range}".strip() for card in shown)]
        groups.setdefault(tuple(card.title for card in shown), []).append(row)
    return (Table("", "", ["Model", *titles], rows) for titles, rows in groups.items())


def _details(part: Part) -> list[Sheet]:
    """What its overview leaves out, with the method last. A table of many points is left to its chart."""
    has_chart = any(isinstance(sheet, Chart) for sheet in part.results)

    def is_wanted(sheet: Sheet) -> bool:
        if isinstance(sheet, Chart) or sheet.overview_rows:
            return True
        return bool(sheet.rows) and not (
            has_chart and len(sheet.rows) > _FEW_POINTS and not isinstance(sheet.rows[0][0], str)
        )

    rest = (
        sheet
        for sheet in part.results
        if not any(sheet is each for each in (part.main, *part.overview)) and is_wanted(sheet)
    )
    return sorted(rest, key=lambda sheet: isinstance(sheet, Table) and sheet.is_prose)


def pdf_bytes(contents: Contents, parts: Sequence[Part], *, appendix: bool = True) -> bytes:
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
    shared, *rest = parts
    for index, part in enumerate([*rest, shared] if shared.shown[0].rows else rest):
        writer.overview(part, new_page=not index)
    for index, part in enumerate(part for part in rest if appendix and _details(part)):
        writer.heading(f"Appendix: {part.title[0].lower()}{part.title[1:]}", new_page=not index)
        writer.sheets(_details(part))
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
    """Qt has no such rule. What starts in a page's last lines moves to the next, as does a short table that splits."""
    height, layout, top = document.pageSize().height(), document.documentLayout(), document.rootFrame()
    before = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
    walk = top.begin()
    while not walk.atEnd():
        if frame := walk.currentFrame():
            box = layout.frameBoundingRect(frame)
            room = height - box.top() % height
            if room < 110 or room < box.height() < 0.3 * height:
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
