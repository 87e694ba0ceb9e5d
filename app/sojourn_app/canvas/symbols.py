"""Paints a drawing of shapes and lines. One item paints only what is in view, so large trees stay smooth."""

import itertools
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QStyleOptionGraphicsItem, QWidget

from sojourn.arrays import Floats
from sojourn_app import theme as themes
from sojourn_app.canvas.overview import Landmark
from sojourn_app.canvas.painting import arrow_head, canvas_font, fitted
from sojourn_app.canvas.view import Picture
from sojourn_app.presentation.drawing import Drawing, Point, Shape

_CORNERS: dict[str, list[tuple[float, float]]] = {
    "triangle": [(0, -1), (1, 1), (-1, 1)],
    "not": [(0, -0.7), (1, 1), (-1, 1)],
    "diamond": [(0, -1), (1, 0), (0, 1), (-1, 0)],
    "house": [(0, -1), (1, -0.2), (1, 1), (-1, 1), (-1, -0.2)],
}
_NEGATED = {"nand": "and", "nor": "or", "iff": "xor"}  # each is that gate with a ring at its output
_TEXTS = ("text", "left")
DETAILED = 0.3  # below this zoom every symbol is a plain box


@lru_cache(maxsize=256)
def _outline(kind: str, width: float, height: float) -> QPainterPath:
    """The symbols of IEC 61025, centred on the origin."""
    path, x, y = QPainterPath(), width / 2, height / 2
    if kind in _NEGATED:
        path.addPath(_outline(_NEGATED[kind], width, height))
        path.addEllipse(QPointF(0, -y - 3), 3, 3)
    elif kind == "model":  # a frame in a frame
        path.addRect(QRectF(-x, -y, width, height))
        path.addRect(QRectF(3 - x, 3 - y, width - 6, height - 6))
        path.setFillRule(Qt.FillRule.WindingFill)
    elif kind in _CORNERS:
        path.addPolygon(QPolygonF([QPointF(x * a, y * b) for a, b in _CORNERS[kind]]))
        path.closeSubpath()
        if kind == "not":
            path.addEllipse(QPointF(0, -0.7 * y - 4), 4, 4)
    elif kind in ("circle", "dot"):
        path.addEllipse(QPointF(), x, y)
    elif kind == "and":
        path.moveTo(-x, y)
        path.arcTo(QRectF(-x, -y, width, height), 180, -180)
        path.lineTo(x, y)
        path.closeSubpath()
    elif kind in ("or", "atleast", "xor", "imply"):
        path.moveTo(-x, y)
        path.cubicTo(-x, 0, -0.8 * x, -0.55 * y, 0, -y)
        path.cubicTo(0.8 * x, -0.55 * y, x, 0, x, y)
        path.quadTo(0, 0.4 * y, -x, y)
        if kind == "xor":
            path.moveTo(-x, y + 5)
            path.quadTo(0, 0.4 * y + 5, x, y + 5)
            path.quadTo(0, 0.4 * y + 5, -x, y + 5)
    elif kind not in _TEXTS:
        radius = 3 if kind == "box" else 0
        path.addRoundedRect(QRectF(-x, -y, width, height), radius, radius)
    return path


def rect_of(shape: Shape) -> QRectF:
    return QRectF(shape.x - shape.width / 2, shape.y - shape.height / 2, shape.width, shape.height)


def _pixels(shape: Shape) -> int:
    return 13 if shape.kind in ("box", "left") or (shape.height == 34 and shape.kind == "text") else 11


@lru_cache(maxsize=20_000)
def _wrapped(text: str, pixels: int, width: float, height: float) -> str:
    font, lines = canvas_font(pixels), text.split("\n")
    return "\n".join(
        fitted(line, font, (width - 6) / 1.08, max(1, int(height // 16) // len(lines)))[0] for line in lines
    )


class _Item(QGraphicsItem):
    def __init__(self, scene: "SymbolScene") -> None:
        super().__init__()
        self._scene = scene
        self.bounds = QRectF()
        self.setFlag(QGraphicsItem.GraphicsItemFlag.ItemUsesExtendedStyleOption)

    def boundingRect(self) -> QRectF:
        return self.bounds

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None) -> None:
        self._scene.paint(painter, option.exposedRect)


class SymbolScene(Picture):
    def __init__(self) -> None:
        super().__init__()
        self.drawing, self.theme = Drawing(), themes.LIGHT
        self.chosen: Collection[str] = ()
        self.faulty: Collection[str] = ()
        self._boxes = self._segments = self._dashes = np.empty((0, 4))
        self._item = _Item(self)
        self.addItem(self._item)

    @property
    def is_empty(self) -> bool:
        return not self.drawing.shapes

    def show_drawing(self, drawing: Drawing, theme: themes.Theme) -> None:
        self.drawing, self.theme = drawing, theme
        self.setBackgroundBrush(QColor(theme.paper))
        places = np.array([(each.x, each.y, each.width / 2, each.height / 2) for each in drawing.shapes]).reshape(-1, 4)
        self._boxes = np.hstack([places[:, :2] - places[:, 2:], places[:, :2] + places[:, 2:]])
        self._segments, self._dashes = _segments([*drawing.lines, *drawing.arrows]), _segments(drawing.dashed)
        self._item.prepareGeometryChange()
        self._item.bounds = QRectF()
        if drawing.shapes:
            corners = QPointF(*self._boxes[:, :2].min(axis=0)), QPointF(*self._boxes[:, 2:].max(axis=0))
            self._item.bounds = QRectF(*corners).adjusted(-14, -10, 14, 10)
        self.update()

    def shape_at(self, place: QPointF) -> Shape | None:
        near = _inside(self._boxes, QRectF(place, place).adjusted(-2, -2, 2, 2))
        return next((shape for row in near if (shape := self.drawing.shapes[row]).name), None)

    def uncut(self) -> list[QRectF]:
        return [rect_of(shape) for shape in self.drawing.shapes]

    def shapes_in(self, area: QRectF) -> list[Shape]:
        return [self.drawing.shapes[row] for row in _inside(self._boxes, area)]

    def landmarks(self, area: QRectF) -> Iterator[Landmark]:
        """The named boxes: the selected ones, the gates from the top down, and then the rest."""
        boxes = [shape for shape in self.shapes_in(area) if shape.name and shape.text == shape.name]
        boxes.sort(key=lambda shape: (shape.name not in self.chosen, shape.tone != "gate", shape.y))
        return (
            Landmark(rect_of(box), box.name, box.tone == "gate", is_chosen=box.name in self.chosen) for box in boxes
        )

    def paint_lines(self, painter: QPainter, exposed: QRectF) -> None:
        width = 1.3 if painter.worldTransform().m11() > DETAILED else 0
        for segments, style in ((self._segments, Qt.PenStyle.SolidLine), (self._dashes, Qt.PenStyle.DashLine)):
            ends = segments.reshape(-1, 2, 2)
            spans = np.hstack([ends.min(axis=1), ends.max(axis=1)])
            cap = Qt.PenCapStyle.SquareCap if style == Qt.PenStyle.SolidLine else Qt.PenCapStyle.FlatCap
            painter.setPen(QPen(QColor(self.theme.faint), width, style, cap))
            painter.drawLines([QLineF(*row) for row in segments[_inside(spans, exposed)].tolist()])
        painter.setPen(QPen(QColor(self.theme.faint), width))

    def paint(self, painter: QPainter, exposed: QRectF) -> None:
        theme, zoom = self.theme, painter.worldTransform().m11()
        exposed = exposed.adjusted(-12, -12, 12, 12)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, zoom > DETAILED)
        self.paint_lines(painter, exposed)
        painter.setBrush(QColor(theme.faint))
        for line in self.drawing.arrows if zoom > DETAILED else ():
            if exposed.contains(*line[-1]):
                painter.drawPolygon(arrow_head(complex(*line[-1]), complex(*line[-2]), 0.7))
        fills = {
            "plain": QColor(theme.paper),
            "gate": themes.blend(theme.paper, theme.accent, 0.13),
            "event": QColor(theme.statuses["up"][0]),
        }
        ink, pen = QColor(theme.ink), QPen(QColor(theme.faint), 1.4 if zoom > DETAILED else 0)
        chosen, faulty = (
            QPen(QColor(theme.series[1]), max(3, 1.5 / zoom)),
            QPen(QColor(theme.error), 1.8, Qt.PenStyle.DashLine),
        )
        if self.is_overview:  # it may be stretched, and its outlines must not be
            chosen.setWidthF(2)
            chosen.setCosmetic(True)
        lit = themes.blend(theme.paper, theme.series[1], 0.22)
        fonts = {pixels: canvas_font(pixels) for pixels in (11, 13)}
        for shape in self.shapes_in(exposed):
            is_chosen = shape.name in self.chosen
            if shape.kind not in _TEXTS:
                painter.setPen(chosen if is_chosen else faulty if shape.name in self.faulty else pen)
                painter.setBrush(ink if shape.kind in ("bar", "dot") else lit if is_chosen else fills[shape.tone])
                if zoom > DETAILED:
                    painter.drawPath(_outline(shape.kind, shape.width, shape.height).translated(shape.x, shape.y))
                else:
                    painter.drawRect(rect_of(shape))
            if shape.text and not self.is_overview:
                painter.setPen(ink)
                painter.setFont(fonts[_pixels(shape)])
                align = (
                    Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
                    if shape.kind == "left"
                    else Qt.AlignmentFlag.AlignCenter
                )
                text = (
                    _wrapped(shape.text, _pixels(shape), shape.width, shape.height) if shape.width > 50 else shape.text
                )
                area = rect_of(shape).translated(0, 7 if shape.kind in ("not", "triangle") else 0)
                painter.drawText(area, int(align) | int(Qt.TextFlag.TextDontClip), text)


def _segments(lines: Sequence[Sequence[Point]]) -> Floats:
    return np.array([(*a, *b) for line in lines for a, b in itertools.pairwise(line)]).reshape(-1, 4)


def _inside(boxes: Floats, area: QRectF) -> list[int]:
    left, top, right, bottom = boxes.T
    hit = (right >= area.left()) & (left <= area.right()) & (bottom >= area.top()) & (top <= area.bottom())
    return np.flatnonzero(hit).tolist()
