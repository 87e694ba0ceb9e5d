"""What dragging does on the block diagram."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from sojourn import InputError
from sojourn_app import theme
from sojourn_app.canvas.painting import canvas_font
from sojourn_app.canvas.symbols import rect_of
from sojourn_app.canvas.view import Gesture, Pan
from sojourn_app.editing.draft import Draft
from sojourn_app.kinds.equipment import structure
from sojourn_app.kinds.equipment.arrangement import Place
from sojourn_app.kinds.equipment.diagram.targets import Drop
from sojourn_app.kinds.equipment.diagram.view import PlantView

_EDGE = 14  # in pixels: a part that is held this near the view's edge scrolls it
_SCROLL_MS, _SCROLL_STEP = 30, 12.0


class PanOrClick(Pan):
    def __init__(self, view: PlantView, place: QPointF, click: Callable[[], None]) -> None:
        super().__init__(view, place)
        self._click = click

    def finish(self, place: QPointF, dragged: bool) -> None:
        if not dragged:
            self._click()


class Band(Gesture):
    """Selects what a rectangle is drawn around."""

    def __init__(self, view: PlantView, start: QPointF, click: Callable[[], None]) -> None:
        self._view, self._start, self._click = view, start, click
        self._area = QRectF(start, start)

    def move(self, place: QPointF) -> None:
        self._area = QRectF(self._start, place).normalized()

    def finish(self, place: QPointF, dragged: bool) -> None:
        if not dragged:
            self._click()
            return
        self.move(place)
        area = self._area
        caught = self._view.picture.targets.within(area.left(), area.top(), area.right(), area.bottom())
        self._view.pick(structure.outermost(self._view.plant, caught))

    def paint(self, painter: QPainter) -> None:
        painter.setPen(QPen(QColor(theme.current().accent), 0, Qt.PenStyle.DashLine))
        painter.setBrush(_tint(theme.current().accent))
        painter.drawRect(self._area)


class Carry(Gesture):
    """Moves parts. With Ctrl held they are used again there, and also stay where they are."""

    def __init__(self, view: PlantView, places: Sequence[Place], click: Callable[[], None]) -> None:
        self._view, self._places, self._click = view, structure.outermost(view.plant, places), click
        self._carried = set(view.plant.only_under([place.name for place in self._places]))
        self._pointer = QPointF()  # in the view, as the scene may scroll under it
        self._tried: tuple[Drop | None, bool] = (None, False)
        self._refusal = ""
        self._scrolling = QTimer(interval=_SCROLL_MS)
        self._scrolling.timeout.connect(self._scroll)

    @property
    def _reuses(self) -> bool:
        return bool(self._view.modifiers & Qt.KeyboardModifier.ControlModifier)

    @property
    def words(self) -> str:
        """What letting go would do."""
        drop, reuses = self._tried
        if drop is None:
            return "Drop left or right of a part for series, above or below for parallel"
        return self._refusal or (f"Use again: {drop.words}" if reuses else drop.words)

    def move(self, place: QPointF) -> None:
        self._pointer = self._view.viewportTransform().map(place)
        self._view.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
        drop = self._view.picture.targets.drop_at(place.x(), place.y(), self._carried)
        if (drop, self._reuses) != self._tried:
            self._tried, self._refusal = (drop, self._reuses), ""
            try:
                self._change(self._view.document.draft())
            except InputError as error:
                self._refusal = str(error)
        if not self._scrolling.isActive():
            self._scrolling.start()

    def _change(self, draft: Draft) -> None:
        drop, reuses = self._tried
        if drop and reuses:
            structure.use_again(draft, [place.name for place in self._places], *drop)
        elif drop:
            structure.move(draft, self._places, *drop)

    def _scroll(self) -> None:
        """Towards the edge that the pointer is at, as long as there is more to see there."""
        view, x, y = self._view, self._pointer.x(), self._pointer.y()
        whole, room = view.mapFromScene(view.picture.itemsBoundingRect()).boundingRect(), view.viewport().rect()
        across = _towards(x, room.width(), whole.left(), whole.right())
        down = _towards(y, room.height(), whole.top(), whole.bottom())
        if across or down:
            view.shift(QPointF(across, down) * _SCROLL_STEP / view.zoom)
            self.move(view.to_scene(self._pointer))

    def finish(self, place: QPointF, dragged: bool) -> None:
        if dragged:
            self.move(place)
        self.cancel()
        drop, reuses = self._tried
        if not dragged:
            self._click()
        elif drop:
            self._view.edit("Use again" if reuses else "Move", self._change)

    def cancel(self) -> None:
        self._scrolling.stop()

    def paint(self, painter: QPainter) -> None:
        colours, areas, drop = theme.current(), self._view.picture.targets.areas, self._tried[0]
        colour = colours.faint if drop is None else colours.error if self._refusal else colours.accent
        for place in self._places:
            if place in areas and not self._reuses:
                painter.fillRect(rect_of(areas[place]).adjusted(-2, -2, 2, 2), _tint(colours.paper, 0.65))
        if drop:
            area = rect_of(areas[drop.target])
            painter.setPen(QPen(QColor(colour), 2.5) if drop.side == "inside" else Qt.PenStyle.NoPen)
            painter.setBrush(_tint(colour))
            painter.drawRoundedRect(area, 6, 6)
            if edge := _edge(area.adjusted(-4, -3, 4, 3), drop.side):
                painter.setPen(QPen(QColor(colour), 5 / self._view.zoom, c=Qt.PenCapStyle.RoundCap))
                painter.drawLine(edge)
        self._paint_words(painter, colour)

    def _paint_words(self, painter: QPainter, colour: str) -> None:
        font, room = canvas_font(12, bold=True), self._view.viewport().rect()
        metrics = QFontMetricsF(font)
        text = metrics.elidedText(self.words, Qt.TextElideMode.ElideRight, room.width() - 20)
        label = QRectF(0, 0, metrics.horizontalAdvance(text) + 14, 22)
        top = self._pointer.y() + 24
        top = top if top + label.height() < room.height() else self._pointer.y() - 24 - label.height()
        label.moveTo(max(0.0, min(self._pointer.x() + 14, room.width() - label.width())), max(0.0, top))
        painter.save()
        painter.resetTransform()
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(label, 4, 4)
        painter.setPen(QColor(theme.current().paper))
        painter.setFont(font)
        painter.drawText(label, Qt.AlignmentFlag.AlignCenter, text)
        painter.restore()


def _towards(pointer: float, room: float, start: float, end: float) -> int:
    if pointer < _EDGE and start < 0:
        return -1
    return 1 if pointer > room - _EDGE and end > room else 0


def _edge(area: QRectF, side: structure.Side) -> QLineF | None:
    return {
        "before": QLineF(area.topLeft(), area.bottomLeft()),
        "after": QLineF(area.topRight(), area.bottomRight()),
        "above": QLineF(area.topLeft(), area.topRight()),
        "below": QLineF(area.bottomLeft(), area.bottomRight()),
    }.get(side)


def _tint(colour: str, opacity: float = 0.16) -> QColor:
    tint = QColor(colour)
    tint.setAlphaF(opacity)
    return tint
