"""The gestures of the state editor."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from sojourn_app.canvas.painting import arrow_head, point
from sojourn_app.canvas.view import Gesture
from sojourn_app.document import Document
from sojourn_app.editing.draft import Selection
from sojourn_app.kinds.states import edits
from sojourn_app.kinds.states.canvas.scene import DiagramScene


class RubberBand(Gesture):
    def __init__(self, document: Document, scene: DiagramScene, start: QPointF, kept: Selection) -> None:
        self._document, self._scene, self._start, self._kept = document, scene, start, kept
        self._area = QRectF()

    def _selection(self) -> Selection:
        inside = self._scene.within(self._area)
        return {table: rows | self._kept.get(table, frozenset()) for table, rows in inside.items()}

    def move(self, place: QPointF) -> None:
        self._area = QRectF(self._start, place).normalized()
        self._scene.show_selection(self._selection())

    def finish(self, place: QPointF, dragged: bool) -> None:
        self._document.select(self._selection())

    def cancel(self) -> None:
        self._scene.show_selection(self._document.selection)

    def paint(self, painter: QPainter) -> None:
        colour = QColor(self._scene.theme.accent)
        painter.setPen(QPen(colour, 0))
        colour.setAlphaF(0.1)
        painter.setBrush(colour)
        painter.drawRect(self._area)


class Connect(Gesture):
    def __init__(self, scene: DiagramScene, source: int, connect: Callable[[int, int], None]) -> None:
        self._scene, self._source, self._connect = scene, source, connect
        self._place = QPointF()
        self.target: int | None = None

    def move(self, place: QPointF) -> None:
        self._place, self.target = place, self._scene.state_at(place, 4, but=self._source)
        for row, item in enumerate(self._scene.states):
            item.hovered = row == self.target

    def finish(self, place: QPointF, dragged: bool) -> None:
        self.move(place)
        self.cancel()
        if dragged and self.target is not None:
            self._connect(self._source, self.target)

    def cancel(self) -> None:
        for item in self._scene.states:
            item.hovered = False

    def paint(self, painter: QPainter) -> None:
        source = self._scene.states[self._source].box
        end = complex(self._place.x(), self._place.y())
        if self.target is not None:
            end = self._scene.states[self.target].box.rim(source.centre, 2)
        colour = QColor(self._scene.theme.accent)
        painter.setPen(QPen(colour, 2, Qt.PenStyle.DashLine if self.target is None else Qt.PenStyle.SolidLine))
        painter.drawLine(point(source.rim(end)), point(end))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon(arrow_head(end, source.centre))


class Move(Gesture):
    """Moves the selected states. Nobody wants one state on top of another, so that drop connects them."""

    def __init__(
        self,
        document: Document,
        scene: DiagramScene,
        held: int,
        start: QPointF,
        snap: Callable[[QPointF], QPointF],
        link: Connect,
    ) -> None:
        self._document, self._scene, self._held, self._start = document, scene, held, start
        self._snap, self._link = snap, link
        self._homes = {row: scene.states[row].pos() for row in document.selection["states"]}

    def _places(self, place: QPointF) -> dict[int, QPointF]:
        home = self._homes[self._held]
        offset = self._snap(home + place - self._start) - home
        return {row: position + offset for row, position in self._homes.items()}

    def move(self, place: QPointF) -> None:
        if len(self._homes) == 1:
            self._link.move(place)
        self._scene.drag(self._places(place) if self._link.target is None else self._homes)

    def finish(self, place: QPointF, dragged: bool) -> None:
        if not dragged:
            self._document.select({"states": frozenset([self._held])})
            return
        self.move(place)
        if self._link.target is not None:
            self._link.finish(place, dragged)
        else:
            places = {row: (p.x(), p.y()) for row, p in self._places(place).items()}
            self._document.edit("Move", lambda draft: edits.move_states(draft, places))

    def cancel(self) -> None:
        self._link.cancel()
        self._scene.drag(self._homes)

    def paint(self, painter: QPainter) -> None:
        if self._link.target is not None:
            self._link.paint(painter)
