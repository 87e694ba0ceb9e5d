"""Text and arrowheads, as every picture paints them."""

from PySide6.QtCore import QPointF, QSizeF, Qt
from PySide6.QtGui import (
    QFont,
    QFontMetricsF,
    QPolygonF,
)
from PySide6.QtWidgets import QApplication


def point(z: complex) -> QPointF:
    return QPointF(z.real, z.imag)


def canvas_font(pixels: int, *, bold: bool = False) -> QFont:
    """Sized in pixels and unhinted, so that a diagram has the same shape at every zoom and resolution."""
    font = QFont(QApplication.font())
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def fitted(text: str, font: QFont, width: float, lines: int) -> tuple[str, QSizeF]:
    """Text broken into at most so many lines, with … for what does not fit, and its size."""
    metrics = QFontMetricsF(font)
    rows: list[str] = []
    for word in text[:400].split():
        if rows and (len(rows) == lines or metrics.horizontalAdvance(f"{rows[-1]} {word}") <= width):
            rows[-1] += f" {word}"
        else:
            rows.append(word)
    rows = [metrics.elidedText(row, Qt.TextElideMode.ElideRight, width * 1.08) for row in rows]
    size = QSizeF(max(map(metrics.horizontalAdvance, rows), default=0.0), metrics.height() * len(rows))
    return "\n".join(rows), size


def arrow_head(tip: complex, tail: complex, size: float = 1.0) -> QPolygonF:
    back = size * (tail - tip) / (abs(tail - tip) or 1)
    return QPolygonF([point(tip), point(tip + back * (11 + 4.5j)), point(tip + back * (11 - 4.5j))])
