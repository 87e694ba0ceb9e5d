"""Charts and diagrams as images, drawn afresh at the chosen resolution and always on white."""

import math
import os
import re
import sys
from pathlib import Path

from PySide6.QtCore import QBuffer, QEvent, QIODevice, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QFont, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from sojourn_app import theme
from sojourn_app.canvas.view import Picture
from sojourn_app.presentation.sheets import Chart

CHART_SIZE = QSizeF(720, 420)
SCREEN_DPI = 96
MAX_PIXELS = 120e6
MAX_SIDE = 30_000
_ON_PAPER = 0.88  # the scale at which a chart's text is as large as a report's tables


def start_offscreen() -> None:
    """Starts Qt where there may be no display."""
    if QApplication.instance() is None:
        if sys.platform == "win32":  # the offscreen platform does not find Windows' fonts by itself
            os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")))
        QApplication(["sojourn", "-platform", "offscreen"])
        if sys.platform == "win32":
            QApplication.setFont(QFont(["Segoe UI", "Arial"], 9))


def scale_for(size: QSizeF, dpi: float) -> float:
    """Pixels to a unit of the drawing, held down where the image would not fit in memory."""
    width, height = size.width(), size.height()
    return min(dpi / SCREEN_DPI, math.sqrt(MAX_PIXELS / (width * height)), MAX_SIDE / max(width, height))


def _blank(size: QSizeF, dpi: float) -> tuple[QImage, QPainter]:
    scale = scale_for(size, dpi)
    image = QImage((size * scale).toSize(), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    image.fill(Qt.GlobalColor.white)
    painter = QPainter(image)
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
    return image, painter


def chart_image(chart: Chart, dpi: float, size: QSizeF = CHART_SIZE) -> QImage:
    image, painter = _blank(size, dpi)
    _paint_chart(chart, painter, scale_for(size, dpi), size)
    painter.end()
    return image


def chart_on_paper(chart: Chart, dpi: float, size: QSizeF) -> QImage:
    """As a report shows it in an area of this size."""
    return chart_image(chart, dpi * _ON_PAPER, size / _ON_PAPER)


def paint_chart(chart: Chart, painter: QPainter, size: QSizeF) -> None:
    """As `chart_on_paper`, but as lines and text, from the painter's origin."""
    painter.scale(_ON_PAPER, _ON_PAPER)
    _paint_chart(chart, painter, 1.0, size / _ON_PAPER)


def svg_bytes(item: Chart | Picture) -> bytes:
    area = QRectF(QPointF(), CHART_SIZE if isinstance(item, Chart) else item.extent().size())
    svg, buffer = QSvgGenerator(), QBuffer()
    svg.setOutputDevice(buffer)
    svg.setResolution(SCREEN_DPI)
    svg.setSize(area.size().toSize())
    svg.setViewBox(area)
    svg.setTitle("Sojourn")
    svg.setDescription("")
    painter = QPainter(svg)
    painter.fillRect(area, Qt.GlobalColor.white)
    if isinstance(item, Chart):
        _paint_chart(item, painter, 1.0)
    else:
        item.render(painter, area, item.extent())
    painter.end()
    return re.sub(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]", b"", bytes(buffer.data().data()))  # XML forbids them


def _paint_chart(chart: Chart, painter: QPainter, pen_scale: float, size: QSizeF = CHART_SIZE) -> None:
    from sojourn_app.results.chart import ChartView  # pyqtgraph would slow the start

    view = ChartView(pen_scale)
    view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    view.setFixedSize(size.toSize())
    view.show_chart(chart, theme.LIGHT)
    view.show()
    for _ in range(2):  # axes learn their size by being painted
        view.grab()
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    area = QRectF(view.rect())
    view.widget.scene().prepareForPaint()
    view.widget.scene().render(painter, area, area)
    view.close()
    view.deleteLater()


def diagram_image(scene: Picture, dpi: float, part: QRectF | None = None) -> QImage:
    area = scene.extent() if part is None else part
    image, painter = _blank(area.size(), dpi)
    scene.render(painter, QRectF(0, 0, area.width(), area.height()), area)
    painter.end()
    return image


def image_of(item: Chart | Picture, dpi: float) -> QImage:
    return chart_image(item, dpi) if isinstance(item, Chart) else diagram_image(item, dpi)


def png_bytes(image: QImage) -> bytes:
    """With its resolution recorded, so that a word processor places it at its natural size."""
    per_metre = round(image.devicePixelRatio() * SCREEN_DPI / 0.0254)
    image.setDotsPerMeterX(per_metre)
    image.setDotsPerMeterY(per_metre)
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())
