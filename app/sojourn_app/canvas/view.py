"""A view that pans, zooms and runs gestures. It knows nothing of what is drawn."""

import math
from collections.abc import Iterable

from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, Qt, Signal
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
from sojourn_app.canvas.overview import PIXELS, Landmark, Sign, paint_signs, place_signs
from sojourn_app.canvas.painting import canvas_font
from sojourn_app.presentation.drawing import GRID

ZOOM_RANGE = (0.002, 4.0)
READABLE = 0.5  # below this zoom a picture's own text is too small, and an overview's names take its place
_CLOSE = 0.8  # the zoom to which a double click in an overview leads
_OVERVIEW_HINT = "Double-click or turn the wheel to zoom in"
_WORLD = 1.1e6
_DOTS = 4 * GRID


class Picture(QGraphicsScene):
    """A scene that can be exported."""

    def __init__(self) -> None:
        super().__init__()
        self.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.is_overview = False  # it then leaves out its text, and the view names its landmarks

    def landmarks(self, area: QRectF) -> Iterable[Landmark]:
        """What an overview of this area names, the chief ones first."""
        return ()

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

    def __init__(self, scene: Picture) -> None:
        super().__init__(scene)
        self._picture = scene
        self.stretches = False  # whether an overview fills the height, for a picture that may be a long thin strip
        self.snaps = True
        self.modifiers = Qt.KeyboardModifier.NoModifier  # as the pointer was last dragged or released
        self.keeps_fit = True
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
        pixels = self.transform().map(by)
        for bar, distance in ((self.horizontalScrollBar(), pixels.x()), (self.verticalScrollBar(), pixels.y())):
            bar.setValue(bar.value() + round(distance))

    def _set_zoom(self, zoom: float) -> None:
        zoom = upright = min(max(zoom, ZOOM_RANGE[0]), ZOOM_RANGE[1])
        if self.stretches and zoom < READABLE:
            upright = max(zoom, min(self.viewport().height() / self._whole().height(), READABLE))
        self._picture.is_overview = zoom < READABLE
        self.setTransform(QTransform.fromScale(zoom, upright))

    def _whole(self) -> QRectF:
        return self._picture.itemsBoundingRect().adjusted(-4, -4, 4, 4)

    def zoom_by(self, factor: float, around: QPointF | None = None) -> None:
        """The scene's point under `around`, a position in the view, stays where it is."""
        around = QRectF(self.viewport().rect()).center() if around is None else around
        held = self.to_scene(around)
        self._set_zoom(self.zoom * factor)
        self.shift(held - self.to_scene(around))

    def look_closer(self, position: QPointF) -> bool:
        """In an overview, brings what is at this position to the middle at a readable size, and says that it did."""
        if not self._picture.is_overview:
            return False
        place = self.to_scene(position)
        self._set_zoom(_CLOSE)
        self.centerOn(place)
        self.keeps_fit = False
        return True

    def fit(self) -> None:
        """Shows the whole picture."""
        area, size = self._whole(), self.viewport().size()
        self._set_zoom(min(size.width() / area.width(), size.height() / area.height(), 1.0))
        self.centerOn(area.center())
        self.keeps_fit = True

    def signs(self) -> list[Sign]:
        """The names that an overview shows."""
        if not self._picture.is_overview:
            return []
        room, to_view = QRectF(self.viewport().rect()), self.viewportTransform()
        return list(place_signs(self._picture.landmarks(to_view.inverted()[0].mapRect(room)), to_view, room))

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
            self.fit()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.keeps_fit:
            self.fit()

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
        if self._picture.is_overview and not self._picture.is_empty:
            painter.save()
            painter.resetTransform()
            paint_signs(painter, self.signs(), theme.current())
            self._paint_hint(painter)
            painter.restore()

    def _paint_hint(self, painter: QPainter) -> None:
        """Only where the picture leaves the corner free."""
        painter.setFont(canvas_font(PIXELS))
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        area = painter.boundingRect(QRectF(self.viewport().rect()).adjusted(0, 0, -6, -2), corner, _OVERVIEW_HINT)
        if not self.viewportTransform().mapRect(self._whole()).intersects(area):
            painter.setPen(QColor(theme.current().faint))
            painter.drawText(area, corner, _OVERVIEW_HINT)
