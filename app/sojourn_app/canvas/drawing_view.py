"""A self-arranging drawing of the current model. A click selects what a shape stands for."""

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QShowEvent

from sojourn_app import theme
from sojourn_app.canvas.drawer import Drawer
from sojourn_app.canvas.symbols import SymbolScene, rect_of
from sojourn_app.canvas.view import CanvasView, Gesture, Pan, Picture
from sojourn_app.document import Document
from sojourn_app.presentation.drawing import Shape


class DrawingView(CanvasView):
    def __init__(
        self, document: Document, drawer: Drawer, otherwise: str = "", picture: SymbolScene | None = None
    ) -> None:
        """`otherwise` is shown when there is nothing to draw."""
        self.picture = picture or SymbolScene()
        super().__init__(self.picture)
        self.document, self.drawer, self._otherwise = document, drawer, otherwise
        self.snaps, self._is_stale = False, True
        self.setAccessibleName(drawer.name.replace("-", " ").capitalize())
        document.changed.connect(self.refresh)
        document.replaced.connect(self.fit)
        document.selected.connect(self._show_selection)

    def refresh(self) -> None:
        """A view that is out of sight waits until it is shown."""
        self.cancel_gesture()
        self._is_stale = not self.isVisible() or not self.drawer.can_draw(self.document.lookup)
        if self._is_stale:
            return
        document = self.document
        self.picture.show_drawing(self.drawer.draw(document.model, document.lookup), theme.current())
        ours = (
            p
            for p in document.problems
            if p.blocks and p.model == document.model.name and p.table in self.drawer.tables
        )
        self.picture.faulty = {document.lookup.rows(p.table or "")[p.row or 0].name for p in ours}
        self._show_selection()
        if self.keeps_fit:
            self.fit()

    def _show_selection(self) -> None:
        selection, lookup = self.document.selection, self.document.lookup
        tables = self.drawer.tables if self.drawer.can_draw(lookup) else ()
        self.picture.chosen = {lookup.rows(table)[row].name for table in tables for row in selection.get(table, ())}
        self.picture.update()

    def for_export(self) -> Picture:
        return self.drawer.scene(self.document.lookup)

    def chosen_shape(self) -> Shape | None:
        return next((shape for shape in self.picture.drawing.shapes if shape.name in self.picture.chosen), None)

    def reveal_selection(self) -> None:
        if shape := self.chosen_shape():
            self.ensureVisible(rect_of(shape), 40, 50)

    def locate(self, name: str) -> tuple[str, int]:
        rows = (
            (table, row, each)
            for table in self.drawer.tables
            for row, each in enumerate(self.document.lookup.rows(table))
        )
        return next((table, row) for table, row, each in rows if each.name == name)

    def select_at(self, place: QPointF) -> Shape | None:
        shape = self.picture.shape_at(place)
        table, row = self.locate(shape.name) if shape else ("", 0)
        self.document.select({table: frozenset([row])} if shape else {})
        return shape

    def begin(self, place: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        self.select_at(place)
        return Pan(self, place)

    def hover(self, place: QPointF) -> None:
        text = ""
        if shape := self.picture.shape_at(place):
            table, row = self.locate(shape.name)
            text = f"{shape.name}\n{getattr(self.document.lookup.rows(table)[row], 'label', '')}".strip()
        self.setToolTip(theme.tip(text))

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_stale:
            self.refresh()
        super().showEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "document"):
            self.refresh()

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        super().drawForeground(painter, rect)
        if self.picture.is_empty:
            painter.resetTransform()
            painter.setPen(QColor(theme.current().faint))
            painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, self._otherwise)
