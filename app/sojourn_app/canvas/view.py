"""A view that pans, zooms and runs gestures. It knows nothing of what is drawn."""

import math

from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPen,
    QResizeEvent,
    QShowEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QFrame, QGraphicsScene, QGraphicsView

from sojourn_app import theme
from sojourn_app.presentation.drawing import GRID

ZOOM_RANGE = (0.03, 4.0)
_READABLE = 0.62
_WORLD = 1.1e6
_DOTS = 4 * GRID


class Picture(QGraphicsScene):
    """A scene that can be exported."""

    def __init__(self) -> None:
        super().__init__()
        self.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)

    @property
    def is_empty(self) -> bool:
        return not self.items()

    def extent(self) -> QRectF:
        return self.itemsBoundingRect().adjusted(-6, -6, 6, 6)

    def uncut(self) -> list[QRectF]:
        """What should not be cut through when it is printed on several pages."""
        return [item.sceneBoundingRect() for item in self.items()]


class Gesture:
    """What one press of the mouse does until it is released or cancelled."""

    def move(self, place: QPointF) -> None:
        """The pointer has been dragged to this place in the scene."""

    def finish(self, place: QPointF, dragged: bool) -> None:
        """The button was released."""

    def cancel(self) -> None:
        """Leave no trace."""

    def paint(self, painter: QPainter) -> None:
        """Draw over the scene."""


class Pan(Gesture):
    def __init__(self, view: "CanvasView", place: QPointF) -> None:
        self._view, self._held = view, place
        view.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)

    def move(self, place: QPointF) -> None:
        self._view.shift(self._held - place)


class CanvasView(QGraphicsView):
    """It keeps the whole picture in view until the user pans, zooms or edits."""

    menu_wanted = Signal(QPoint)
    export_wanted = Signal()

    def __init__(self, scene: QGraphicsScene) -> None:
        super().__init__(scene)
        self.snaps = True
        self.modifiers = Qt.KeyboardModifier.NoModifier  # as the pointer was last dragged or released
        self.keeps_fit, self._least = True, _READABLE
        self._gesture: Gesture | None = None
        self._pressed = QPointF()
        self._dragged = self._space = False
        self.setSceneRect(-_WORLD, -_WORLD, 2 * _WORLD, 2 * _WORLD)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setResizeAnchor(QGraphicsView.ViewportAnchor.AnchorViewCenter)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setMouseTracking(True)

    def begin(self, place: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        """The gesture that a left press starts."""
        return None

    def for_export(self) -> Picture:
        """What is shown, afresh and on white."""
        raise NotImplementedError

    def reveal_selection(self) -> None:
        """Scrolls to what is selected."""

    def hover(self, place: QPointF) -> None:
        """The pointer moves with no button down."""

    @property
    def zoom(self) -> float:
        return self.transform().m11()

    def to_scene(self, position: QPointF) -> QPointF:
        return self.viewportTransform().inverted()[0].map(position)

    def middle(self) -> QPointF:
        return self.to_scene(QRectF(self.viewport().rect()).center())

    def snapped(self, place: QPointF) -> QPointF:
        return QPointF(round(place.x() / GRID) * GRID, round(place.y() / GRID) * GRID) if self.snaps else place

    def shift(self, by: QPointF) -> None:
        self.keeps_fit = False
        for bar, distance in ((self.horizontalScrollBar(), by.x()), (self.verticalScrollBar(), by.y())):
            bar.setValue(bar.value() + round(distance * self.zoom))

    def zoom_by(self, factor: float, around: QPointF | None = None) -> None:
        """The scene's point under `around`, a position in the view, stays where it is."""
        around = QRectF(self.viewport().rect()).center() if around is None else around
        held = self.to_scene(around)
        zoom = min(max(self.zoom * factor, ZOOM_RANGE[0]), ZOOM_RANGE[1])
        self.setTransform(QTransform.fromScale(zoom, zoom))
        self.shift(held - self.to_scene(around))

    def anchor(self) -> QPointF:
        """What must be in view when a picture opens."""
        return QPointF()

    def fit(self, least: float = ZOOM_RANGE[0]) -> None:
        area, size = self.scene().itemsBoundingRect().adjusted(-4, -4, 4, 4), self.viewport().size()
        zoom = min(size.width() / area.width(), size.height() / area.height(), 1.0)
        zoom = zoom if zoom > 0.75 * least else least  # the whole picture is worth slightly smaller text
        self.setTransform(QTransform.fromScale(zoom, zoom))
        centre, wanted = area.center(), self.anchor()
        slack = (area.size() - QSizeF(size) / zoom).expandedTo(QSizeF(0, 0)) / 2
        x = min(max(wanted.x(), centre.x() - slack.width()), centre.x() + slack.width())
        self.centerOn(x, min(max(wanted.y(), centre.y() - slack.height()), centre.y() + slack.height()))
        self.keeps_fit, self._least = True, least

    def open_picture(self) -> None:
        """Shows as much of a picture as leaves its text readable."""
        self.fit(_READABLE)

    def cancel_gesture(self) -> bool:
        gesture, self._gesture = self._gesture, None
        if gesture:
            gesture.cancel()
            self.viewport().unsetCursor()
            self.viewport().update()
        return gesture is not None

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.keeps_fit:
            self.fit(self._least)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.keeps_fit:
            self.fit(self._least)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.setFocus()
        self.zoom_by(1.2 ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.cancel_gesture():
            return
        self.setFocus()
        self._pressed, self._dragged = event.position(), False
        place = self.to_scene(event.position())
        if event.button() != Qt.MouseButton.LeftButton or self._space:
            self._gesture = Pan(self, place)
        else:
            self._gesture = self.begin(place, event.modifiers())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place = self.to_scene(event.position())
        if self._gesture is None:
            self.hover(place)
            return
        self._dragged |= (event.position() - self._pressed).manhattanLength() >= QApplication.startDragDistance() / 2
        if self._dragged:
            self.modifiers = event.modifiers()
            self._gesture.move(place)
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self._gesture = self._gesture, None
        if gesture is not None:
            self.viewport().unsetCursor()
            self.modifiers = event.modifiers()
            gesture.finish(self.to_scene(event.position()), self._dragged)
            self.viewport().update()
            if event.button() == Qt.MouseButton.RightButton and not self._dragged:
                self.menu_wanted.emit(event.position().toPoint())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._space = True
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space = False

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._space = False
        self.cancel_gesture()
        super().focusOutEvent(event)

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        painter.fillRect(rect, QColor(theme.current().paper))
        if self.snaps and self.zoom > 0.5:
            xs = range(math.ceil(rect.left() / _DOTS), math.ceil(rect.right() / _DOTS))
            ys = range(math.ceil(rect.top() / _DOTS), math.ceil(rect.bottom() / _DOTS))
            painter.setPen(QPen(QColor(theme.current().line), 1.5 / self.zoom))
            painter.drawPoints([QPointF(x * _DOTS, y * _DOTS) for x in xs for y in ys])

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        if self._gesture is not None and self._dragged:
            self._gesture.paint(painter)
