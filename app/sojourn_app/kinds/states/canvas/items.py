"""How states and transitions are drawn. Items hold no data of their own and handle no input."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QPainter,
    QPainterPath,
    QPainterPathStroker,
    QPen,
    QPolygonF,
)
from PySide6.QtWidgets import QGraphicsItem, QStyleOptionGraphicsItem, QWidget

from sojourn_app.canvas.painting import arrow_head, canvas_font, fitted, point
from sojourn_app.canvas.view import Picture
from sojourn_app.kinds.states.canvas.routing import Box, Curve
from sojourn_app.presentation.numbers import percent
from sojourn_app.theme import Theme, blend

_WRAPPED = int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextWordWrap)
_TEXT_WIDTH = 128


def outline(status: str, rect: QRectF) -> QPainterPath:
    """Up is round, reduced has cut corners, down is dashed, and failed is square."""
    path = QPainterPath()
    if status == "reduced":
        cut = min(12.0, rect.height() / 3)
        left, top, right, bottom = rect.left(), rect.top(), rect.right(), rect.bottom()
        upper = [(left, top + cut), (left + cut, top), (right - cut, top), (right, top + cut)]
        lower = [(right, bottom - cut), (right - cut, bottom), (left + cut, bottom), (left, bottom - cut)]
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in upper + lower]))
        path.closeSubpath()
    else:
        radius = min(_RADII[status], rect.height() / 2)
        path.addRoundedRect(rect, radius, radius)
    return path


_RADII = {"up": 22.0, "reduced": 18.0, "down": 8.0, "failed": 1.0}


def _is_in_overview(item: QGraphicsItem) -> bool:
    return isinstance(scene := item.scene(), Picture) and scene.is_overview


def status_pen(status: str, theme: Theme) -> QPen:
    style = Qt.PenStyle.DashLine if status == "down" else Qt.PenStyle.SolidLine
    return QPen(QColor(theme.statuses[status][1]), 1.8, style)


@dataclass(frozen=True)
class StateLook:
    name: str
    status: str
    description: str
    starts: bool
    is_entered_running: bool  # non-regenerative
    probability: float | None  # NaN keeps its line free while it is being solved
    faulty: bool


class StateItem(QGraphicsItem):
    def __init__(self, look: StateLook, theme: Theme) -> None:
        super().__init__()
        self.look, self._theme = look, theme
        self.chosen = self.hovered = False
        self._name, self._name_size = fitted(look.name, canvas_font(14), _TEXT_WIDTH, 4)
        self._description, below = fitted(look.description, canvas_font(12), _TEXT_WIDTH, 4)
        facts = ["▶ start"] if look.starts else []  # inside the outline, where they cannot hide an arrowhead
        if look.probability is not None:
            facts.append("…" if math.isnan(look.probability) else percent(look.probability, 3))
        if facts:
            line, size = fitted(" · ".join(facts), canvas_font(12), 2 * _TEXT_WIDTH, 1)
            self._description = f"{self._description}\n{line}".strip()
            below = QSizeF(max(below.width(), size.width()), below.height() + size.height())
        width = max(84.0, max(self._name_size.width(), below.width()) + 24)
        height = max(42.0, self._name_size.height() + below.height() + 14)
        self.rect = QRectF(-width / 2, -height / 2, width, height)
        self._top = -(self._name_size.height() + below.height()) / 2
        self._path = outline(look.status, self.rect)
        self.setZValue(2)

    @property
    def box(self) -> Box:
        half = complex(self.rect.right(), self.rect.bottom())
        return Box(complex(self.x(), self.y()), half, min(_RADII[self.look.status], half.imag))

    def boundingRect(self) -> QRectF:
        return self.rect.adjusted(-10, -10, 10, 10)

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None) -> None:
        theme, look = self._theme, self.look
        if self.chosen or self.hovered:
            halo = QColor(theme.accent)
            halo.setAlphaF(0.55 if self.chosen else 0.22)
            painter.strokePath(self._path, QPen(halo, 9 if self.chosen else 14))
        fill = QColor(theme.statuses[look.status][0])
        if look.probability is not None and not math.isnan(look.probability):
            # Probabilities span decades, so the shade follows their logarithm down to 1e-4.
            fill = blend(theme.paper, theme.accent, 0.6 * max(0.0, 1 + math.log10(look.probability + 1e-9) / 4))
        painter.setPen(status_pen(look.status, theme))
        painter.setBrush(fill)
        painter.drawPath(self._path)
        if look.is_entered_running:
            painter.setPen(QPen(painter.pen().color(), 1))
            painter.drawPath(outline(look.status, self.rect.adjusted(4, 4, -4, -4)))
        if _is_in_overview(self):
            return
        painter.setPen(QColor(theme.ink))
        painter.setFont(canvas_font(14))
        area = QRectF(-200, self._top, 400, self._name_size.height())
        painter.drawText(area, _WRAPPED, self._name)
        if self._description:
            painter.setFont(canvas_font(12))
            painter.drawText(QRectF(-200, area.bottom(), 400, -self._top - area.bottom()), _WRAPPED, self._description)
        if look.faulty:
            self._badge(painter, "!", self.rect.topRight(), theme.warning)

    def _badge(self, painter: QPainter, text: str, centre: QPointF, colour: str) -> None:
        font = canvas_font(11, bold=True)
        area = QRectF(0, 0, max(15.0, QFontMetricsF(font).horizontalAdvance(text) + 10), 15)
        area.moveCenter(centre)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(area, 7, 7)
        painter.setPen(QColor(self._theme.paper))
        painter.setFont(font)
        painter.drawText(area, _WRAPPED, text)


@dataclass(frozen=True)
class ArrowLook:
    text: str
    faulty: bool
    is_timer: bool = False
    is_branch: bool = False


class LabelItem(QGraphicsItem):
    """Apart from its arrow, so that no other arrow is drawn over it."""

    def __init__(self, look: ArrowLook, theme: Theme) -> None:
        super().__init__()
        self._theme, self._faulty = theme, look.faulty
        self.chosen = False
        rows = [fitted(row, canvas_font(13), 170, 1) for row in look.text.split("\n")]
        self._text = "\n".join(text for text, _ in rows)
        width, height = max(size.width() for _, size in rows) + 8, sum(size.height() for _, size in rows) + 2
        self.rect = QRectF(-width / 2, -height / 2, width, height)
        self.setZValue(1)

    def boundingRect(self) -> QRectF:
        return self.rect

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None) -> None:
        if _is_in_overview(self):
            return
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self._theme.selection if self.chosen else self._theme.paper))
        painter.drawRoundedRect(self.rect, 4, 4)
        painter.setPen(QColor(self._theme.error if self._faulty else self._theme.ink))
        painter.setFont(canvas_font(13))
        painter.drawText(self.rect, _WRAPPED, self._text)


class ArrowItem(QGraphicsItem):
    def __init__(self, look: ArrowLook, theme: Theme) -> None:
        super().__init__()
        self.look, self._theme = look, theme
        self.chosen = False
        self.curve: Curve | None = None
        self._path, self._head = QPainterPath(), QPolygonF()

    def follow(self, curve: Curve) -> None:
        if curve != self.curve:
            self.prepareGeometryChange()
            self.curve = curve
            self._path = QPainterPath(point(curve.start))
            self._path.cubicTo(point(curve.first), point(curve.second), point(curve.end))
            self._head = arrow_head(curve.end, curve.second)

    def boundingRect(self) -> QRectF:
        return self._path.boundingRect().adjusted(-9, -9, 9, 9)

    def shape(self) -> QPainterPath:
        stroker = QPainterPathStroker()
        stroker.setWidth(12)
        return stroker.createStroke(self._path)

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None) -> None:
        theme = self._theme
        colour = QColor(theme.accent if self.chosen else theme.error if self.look.faulty else theme.faint)
        pen = QPen(colour, 2.6 if self.chosen else 1.4)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if self.look.is_timer:
            pen.setDashPattern([5, 2.5])
        painter.strokePath(self._path, pen)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon(self._head)
        if self.look.is_branch and self.curve is not None:
            painter.drawEllipse(self._path.pointAtPercent(self._path.percentAtLength(5)), 4, 4)
