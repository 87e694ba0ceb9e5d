"""The report as a PDF: fills pages with the strips of `typesetting.py`, and paints them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QPageLayout, QPageSize, QPainter, QPdfWriter

from sojourn_app import __version__, theme
from sojourn_app.reports.blocks import LANDSCAPE, MARGIN, PIXELS_PER_INCH, PORTRAIT, Report, Size, printable
from sojourn_app.reports.typesetting import Strip, Text, Typesetter

_SHRINK = 0.97  # page 1 is set this much smaller, again and again, until it fits
_FOOTER_GAP, _FOOTER_TEXT, _NUMBER_WIDTH = 18, 10, 110


@dataclass
class _Page:
    is_landscape: bool = False
    scale: float = 1.0
    strips: list[tuple[float, Strip]] = field(default_factory=list)  # each with its top
    filled: float = 0.0

    @property
    def room(self) -> Size:
        return LANDSCAPE if self.is_landscape else PORTRAIT

    def add(self, strip: Strip) -> None:
        top = self.filled + strip.gap if self.strips else 0.0
        self.strips.append((top, strip))
        self.filled = top + strip.height

    def has_room_for(self, strips: Sequence[Strip]) -> bool:
        return (self.filled + sum(strip.gap + strip.height for strip in strips)) * self.scale <= self.room.height


def _front_page(report: Report) -> _Page:
    """Fonts differ from one computer to the next, so only trying tells what fits."""
    scale = 1.0
    while True:
        page, setter = _Page(scale=scale), Typesetter(report, PORTRAIT.width / scale, {})
        for strip in (setter.title(), *setter.strips(report.front)):
            page.add(strip)
        if page.has_room_for([]):
            return page
        scale *= _SHRINK


def _kept_together(strips: Sequence[Strip]) -> Iterator[list[Strip]]:
    group = []
    for strip in strips:
        group.append(strip)
        if not strip.keeps_next:
            yield group
            group = []
    if group:
        yield group


def _pages(strips: Sequence[Strip]) -> list[_Page]:
    pages: list[_Page] = []

    def turn(first: Strip, is_landscape: bool) -> None:
        pages.append(_Page(is_landscape))
        for strip in first.repeats:
            pages[-1].add(strip)

    for group in _kept_together(strips):
        is_landscape = any(strip.is_landscape for strip in group)
        can_go_on = pages and pages[-1].is_landscape == is_landscape and pages[-1].has_room_for(group)
        if group[0].starts_page or not can_go_on:
            turn(group[0], is_landscape)
        for strip in group:
            if pages[-1].strips and not pages[-1].has_room_for([strip]):  # the group is taller than a page
                turn(strip, is_landscape)
            pages[-1].add(strip)
    return pages


def _laid_out(report: Report) -> list[_Page]:
    numbers: dict[int, int] = {}
    setter = Typesetter(report, PORTRAIT.width, numbers)
    body = setter.strips(report.body)
    pages = [_front_page(report), *_pages(body)] if report.front else _pages([setter.title(), *body])
    for number, page in enumerate(pages, 1):
        numbers |= {id(strip.heading): number for _, strip in page.strips if strip.heading}
    return pages


def _paint(painter: QPainter, page: _Page, footer: str, number: str) -> None:
    for top, strip in page.strips:
        painter.save()
        painter.translate(MARGIN, MARGIN)
        painter.scale(page.scale, page.scale)
        painter.translate(0, top)
        strip.paint(painter)
        painter.restore()
    (width, height), faint = page.room, theme.LIGHT.faint
    y = MARGIN + height + _FOOTER_GAP
    Text(footer, width - _NUMBER_WIDTH, _FOOTER_TEXT, colour=faint).paint(painter, MARGIN, y)
    Text(number, width, _FOOTER_TEXT, colour=faint, is_right=True).paint(painter, MARGIN, y)


def pdf_bytes(report: Report) -> bytes:
    pages, buffer = _laid_out(report), QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    pdf = QPdfWriter(buffer)
    pdf.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    pdf.setPageMargins(QMarginsF())
    pdf.setResolution(PIXELS_PER_INCH)
    pdf.setTitle(printable(report.title))
    pdf.setAuthor(printable(report.author))
    pdf.setCreator(f"Sojourn {__version__}")
    painter = QPainter(pdf)
    try:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for number, page in enumerate(pages, 1):
            if number > 1:  # page 1 is always upright, as it has the title
                sides = QPageLayout.Orientation
                pdf.setPageOrientation(sides.Landscape if page.is_landscape else sides.Portrait)
                pdf.newPage()
            _paint(painter, page, report.footer, f"Page {number} of {len(pages)}")
    finally:
        painter.end()
    return bytes(buffer.data().data())
