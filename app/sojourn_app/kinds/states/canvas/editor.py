"""The state-diagram editor: turns mouse and keyboard into edits of the document."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QCursor, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication

from sojourn.model.states import StateModel, Status
from sojourn_app import theme
from sojourn_app.canvas.inline import InlineEditor
from sojourn_app.canvas.view import CanvasView, Gesture, Picture
from sojourn_app.document import Document
from sojourn_app.editing import typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.entering import enter
from sojourn_app.kinds.states import edits
from sojourn_app.kinds.states.canvas.gestures import Connect, Move, RubberBand
from sojourn_app.kinds.states.canvas.scene import DiagramScene, Labels, diagram_scene
from sojourn_app.kinds.states.columns import ON_THE_DIAGRAM, rate_text
from sojourn_app.kinds.states.layout import arrange
from sojourn_app.presentation.drawing import GRID

Tool = Literal["select", "state", "transition"]

MIME = "application/x-sojourn-states"
_RIM = 7.0  # pixels on either side of a state's outline from which a drag draws an arrow
_NUDGES = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_HINTS = {
    0: "Double-click to add the first state, such as “running”.",
    1: "Double-click to add another state, such as “broken”.",
    2: "Drag from one state to another to connect them. Right-click a state to mark it failed.",
}


class DiagramEditor(CanvasView):
    tool_changed = Signal(str)

    def __init__(self, document: Document) -> None:
        self.picture = DiagramScene()
        super().__init__(self.picture)
        self.document = document
        self.tool: Tool = "select"
        self.labels: Labels = "names"
        self.probabilities: Sequence[float] | None = None
        self.inline = InlineEditor(self)
        self.setAccessibleName("State diagram")
        document.changed.connect(self.refresh)
        document.replaced.connect(self.fit)
        document.selected.connect(self._show_selection)
        self.refresh()

    def refresh(self) -> None:
        self.cancel_gesture()
        self.inline.dismiss()
        self._draw()

    def _draw(self) -> None:
        document = self.document
        self.picture.show_model(document.lookup, theme.current(), self.labels, document.problems, self.probabilities)
        self._show_selection()

    def _show_selection(self) -> None:
        self.picture.show_selection(self.document.selection)

    def show_probabilities(self, probabilities: Sequence[float] | None) -> None:
        if probabilities != self.probabilities:
            self.probabilities = probabilities
            self._draw()

    def for_export(self) -> Picture:
        return diagram_scene(self.document.lookup, self.labels, self.probabilities)

    def set_tool(self, tool: Tool) -> None:
        self.tool = tool
        self.tool_changed.emit(tool)

    def reveal_selection(self) -> None:
        for table, items in (("states", self.picture.states), ("transitions", self.picture.labels)):
            for row in list(self.document.selection.get(table, ()))[:1]:
                if row < len(items):
                    self.ensureVisible(items[row].sceneBoundingRect(), 10, 10)

    # Commands

    def add_state(self, place: QPointF | None = None) -> None:
        at = self.snapped(self._free_place() if place is None else place)
        self.keeps_fit = False
        if self.document.edit("Add state", lambda draft: edits.add_state(draft, (at.x(), at.y()))) is None:
            self.edit_selected(is_new=True)

    def connect_states(self, source: int, target: int) -> None:
        if self.document.edit("Add transition", lambda draft: edits.add_transition(draft, source, target)) is None:
            self.edit_selected(is_new=True)

    def edit_selected(self, *, is_new: bool = False) -> None:
        """Opens the name of the selected state, or the rate of the selected transition."""
        document = self.document
        joins = document.project if is_new else None
        chosen = [(table, row) for table, rows in document.selection.items() for row in rows]
        if len(chosen) != 1 or not self.picture.states or chosen[0][0] not in ("states", "transitions"):
            return
        table, row = chosen[0]
        record = document.lookup.rows(table)[row]
        self.reveal_selection()
        if table == "states":
            self.inline.open(
                self.mapFromScene(self.picture.states[row].pos()),
                record.name,
                "Name of the state",
                lambda text: document.edit("Rename state", lambda d: edits.rename_state(d, row, text), joins=joins),
            )
            return
        lookup = document.lookup
        parameter = lookup.behind(record.rate)
        name = f"{parameter.name} = " if parameter and not parameter.automatic else ""
        old = name + rate_text(lookup, record) if parameter else record.timer or ON_THE_DIAGRAM.text(lookup, record)

        def change(text: str, draft: Draft) -> None:
            enter(draft, ON_THE_DIAGRAM, "transitions", row, text, old)

        self.inline.open(
            self.mapFromScene(self.picture.labels[row].pos()) + QPoint(0, 0 if parameter or record.rate else 44),
            old,
            f"Rate per {document.project.time_unit}, 2 /yr, 12 h ± 20% or weibull",
            lambda text: document.edit("Change rate", partial(change, text), joins=joins),
        )
        if parameter:
            number, _ = lookup.expressed(parameter)
            self.inline.setSelection(len(name), len(typed.write_value(number)))  # its unit and range stay

    def set_status(self, status: Status) -> None:
        def change(draft: Draft) -> None:
            for row in self.document.selection.get("states", ()):
                draft.put("states", row, status=status)

        self.document.edit("Change status", change)

    def start_here(self) -> None:
        for row in list(self.document.selection.get("states", ()))[:1]:
            self.document.edit("Change start", lambda draft, row=row: edits.start_at(draft, row))  # type: ignore[misc]

    def arrange(self) -> None:
        model = self.document.model
        if isinstance(model, StateModel) and self.picture.states:
            self.document.edit("Arrange", lambda draft: edits.move_states(draft, dict(enumerate(arrange(model)))))
            self.fit()

    def select_all(self) -> None:
        counts = {"states": len(self.picture.states), "transitions": len(self.picture.arrows)}
        self.document.select({table: frozenset(range(count)) for table, count in counts.items()})

    def delete(self) -> None:
        self.document.edit("Delete", lambda draft: edits.remove_selected(draft, self.document.selection))

    def copy(self) -> None:
        if rows := self.document.selection.get("states"):
            data = QMimeData()
            data.setData(MIME, edits.copy(self.document.draft(), rows))
            QApplication.clipboard().setMimeData(data)

    def cut(self) -> None:
        if self.document.selection.get("states"):
            self.copy()
            self.delete()

    def paste(self) -> None:
        data = QApplication.clipboard().mimeData()
        if data is not None and data.hasFormat(MIME):
            at, clipping = self._free_place(), bytes(data.data(MIME).data())
            self.document.edit("Paste", lambda draft: edits.paste(draft, clipping, (at.x(), at.y())))

    def _free_place(self) -> QPointF:
        """At the pointer if it is over the canvas, and not on a state."""
        pointer = self.viewport().mapFromGlobal(QCursor.pos())
        place = self.mapToScene(pointer) if self.viewport().rect().contains(pointer) else self.middle()
        while self.picture.state_at(place, 50) is not None:
            place += QPointF(6 * GRID, 2 * GRID)
        return place

    # Input

    def select_at(self, place: QPointF, *, toggle: bool = False) -> str | None:
        """Selects what is there, unless it already is, and returns its table."""
        table, row = "states", self.picture.state_at(place, _RIM / self.zoom)
        if row is None:
            table, row = "transitions", self.picture.transition_at(place)
        if row is None:
            return None
        selection = self.document.selection
        if toggle:
            self.document.select({**selection, table: selection.get(table, frozenset()) ^ {row}})
        elif row not in selection.get(table, ()) or table == "transitions":
            self.document.select({table: frozenset([row])})
        return table

    def _grip(self, place: QPointF) -> tuple[int | None, bool]:
        """The state under the pointer, and whether a drag from there draws an arrow."""
        row = self.picture.state_at(place, _RIM / self.zoom)
        return row, self.tool == "transition" or self.picture.state_at(place, -min(_RIM / self.zoom, 6)) is None

    def begin(self, place: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        adds = bool(modifiers & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier))
        if self.select_at(place, toggle=adds) is None:
            if self.tool != "state":
                return RubberBand(self.document, self.picture, place, self.document.selection if adds else {})
            self.add_state(place)
            return None
        row, connects = self._grip(place)
        if row is None or adds:
            return None
        link = Connect(self.picture, row, self.connect_states)
        self.keeps_fit = False
        return link if connects else Move(self.document, self.picture, row, place, self.snapped, link)

    def hover(self, place: QPointF) -> None:
        row, connects = self._grip(place)
        for index, item in enumerate(self.picture.states):
            if item.hovered != (hovered := index == row and connects):
                item.hovered = hovered
                item.update()
        shape = Qt.CursorShape
        if row is None:
            self.viewport().setCursor(shape.CrossCursor if self.tool == "state" else shape.ArrowCursor)
        else:
            self.viewport().setCursor(shape.CrossCursor if connects else shape.SizeAllCursor)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.cancel_gesture()
        if event.button() == Qt.MouseButton.LeftButton and not self.look_closer(event.position()):
            place = self.to_scene(event.position())
            self.document.select({})
            if self.select_at(place):
                self.edit_selected()
            else:
                self.add_state(place)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key == Qt.Key.Key_Escape:
            if not self.cancel_gesture():
                self.set_tool("select")
                self.document.select({})
        elif key in (Qt.Key.Key_F2, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.edit_selected()
        elif key == Qt.Key.Key_Backspace:
            self.delete()
        elif key == Qt.Key.Key_Insert:
            self.add_state()
        elif key == Qt.Key.Key_Menu:
            self.menu_wanted.emit(QPoint(-1, -1))
        elif key in _NUDGES:
            self._nudge(QPointF(*_NUDGES[key]) * GRID)
        else:
            super().keyPressEvent(event)

    def _nudge(self, by: QPointF) -> None:
        if rows := self.document.selection.get("states"):
            places = {row: (p.x(), p.y()) for row in rows for p in [self.picture.states[row].pos() + by]}
            self.document.edit("Move", lambda draft: edits.move_states(draft, places))
        else:
            self.shift(by * 4 / self.zoom)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "inline"):
            self.refresh()

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        super().drawForeground(painter, rect)
        if not self.picture.arrows:
            count = len(self.picture.states)
            painter.resetTransform()
            painter.setPen(QColor(theme.current().faint))
            painter.setFont(theme.font(1.1))
            where = Qt.AlignmentFlag.AlignBottom if count else Qt.AlignmentFlag.AlignVCenter
            flags = int(Qt.AlignmentFlag.AlignHCenter | where) | int(Qt.TextFlag.TextWordWrap)
            painter.drawText(self.viewport().rect().adjusted(20, 0, -20, -10), flags, _HINTS[min(count, 2)])
