"""The fault-tree editor: turns mouse and keyboard into edits. The tree lays itself out."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QApplication

from sojourn.model.fault_tree import FaultTreeModel, Gate
from sojourn_app import theme
from sojourn_app.canvas.drawing_view import DrawingView
from sojourn_app.canvas.inline import InlineEditor
from sojourn_app.canvas.symbols import rect_of
from sojourn_app.canvas.view import Gesture, Pan
from sojourn_app.document import Document
from sojourn_app.kinds.fault_tree import columns, edits
from sojourn_app.kinds.fault_tree.pictures import TREE
from sojourn_app.presentation.drawing import Shape


class _Carry(Gesture):
    """Drops a gate or event on another gate. With Ctrl held, it also stays where it was."""

    def __init__(self, editor: "TreeEditor", shape: Shape) -> None:
        self._editor, self._shape, self._place = editor, shape, QPointF()
        self._target: Shape | None = None

    def move(self, place: QPointF) -> None:
        over = self._editor.picture.shape_at(place)
        is_gate = (
            over
            and over.name not in (self._shape.name, self._shape.parent)
            and self._editor.locate(over.name)[0] == "gates"
        )
        self._place, self._target = place, over if is_gate else None

    def finish(self, place: QPointF, dragged: bool) -> None:
        self.move(place)
        if dragged and self._target:
            reuses = bool(self._editor.modifiers & Qt.KeyboardModifier.ControlModifier)
            child, parent, leaving = self._shape.name, self._target.name, None if reuses else self._shape.parent
            self._editor.document.edit(
                "Reuse" if reuses else "Move", lambda draft: edits.attach(draft, child, parent, leaving)
            )

    def paint(self, painter: QPainter) -> None:
        painter.setPen(QPen(QColor(theme.current().accent), 2, Qt.PenStyle.DashLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawLine(QPointF(self._shape.x, self._shape.y), self._place)
        if self._target:
            painter.drawRect(rect_of(self._target).adjusted(-5, -5, 5, 5))


class TreeEditor(DrawingView):
    def __init__(self, document: Document) -> None:
        super().__init__(document, TREE, "Press G to add the top gate.")
        self.stretches = True
        self.inline = InlineEditor(self)
        self._clicked: Shape | None = None  # which appearance of a repeated event is meant
        document.changed.connect(self.inline.dismiss)

    @property
    def current(self) -> Shape | None:
        boxes = [s for s in self.picture.drawing.shapes if s.kind == "box" and s.name in self.picture.chosen]
        same = (s for s in boxes if self._clicked and (s.name, s.parent) == (self._clicked.name, self._clicked.parent))
        return next(same, next(iter(boxes), None))

    @property
    def gate(self) -> Gate | None:
        """Where new inputs go: the selected gate, the gate above the selected event, or the top."""
        model, shape = self.document.model, self.current
        assert isinstance(model, FaultTreeModel)
        gates = {gate.name: gate for gate in model.gates}
        if shape is None:
            return gates.get(model.top)
        return gates.get(shape.name if shape.name in gates else shape.parent)

    @property
    def inner_model(self) -> str | None:
        """The model that the selected event stands for."""
        shape = self.current
        return next(
            (event.model for event in self.document.lookup.rows("events") if shape and event.name == shape.name), None
        )

    def select_at(self, place: QPointF) -> Shape | None:
        self._clicked = super().select_at(place)
        return self._clicked

    def add(self, table: str) -> None:
        parent = self.gate.name if self.gate else None
        if self.document.edit(f"Add {table[:-1]}", lambda draft: edits.add(draft, table, parent)) is None:
            self.rename(is_new=True)

    def reuse(self, name: str) -> None:
        if gate := self.gate:
            self.document.edit("Reuse", lambda draft: edits.attach(draft, name, gate.name))

    def rename(self, *, is_new: bool = False) -> None:
        if shape := self.current:
            document, (table, row) = self.document, self.locate(shape.name)
            joins = document.project if is_new else None
            self.ensureVisible(rect_of(shape), 40, 60)
            self.inline.open(
                self.mapFromScene(QPointF(shape.x, shape.y)),
                shape.name,
                "Name",
                lambda text: document.edit("Rename", lambda draft: edits.rename(draft, table, row, text), joins=joins),
            )

    def set_type(self, kind: str) -> None:
        if gate := self.gate:
            self.document.edit("Change type", lambda draft: columns.set_type(draft, self.locate(gate.name)[1], kind))

    def swap_inputs(self) -> None:
        if gate := self.gate:
            self.document.edit("Swap inputs", lambda draft: edits.reverse_inputs(draft, self.locate(gate.name)[1]))

    def toggle(self) -> None:
        if gate := self.gate:
            row, label = self.locate(gate.name)[1], "Expand" if gate.collapsed else "Collapse"
            self.document.edit(label, lambda draft: draft.put("gates", row, collapsed=not gate.collapsed))

    def delete(self) -> None:
        if shape := self.current:
            if shape.parent:
                self.document.edit("Delete", lambda draft: edits.detach(draft, shape.name, shape.parent))
            else:
                self.document.said.emit("The top gate cannot be deleted.", True)

    def copy(self) -> None:
        if shape := self.current:
            QApplication.clipboard().setText(shape.name)

    def paste(self) -> None:
        self.reuse(QApplication.clipboard().text().strip())

    def begin(self, place: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        shape = self.select_at(place)
        return _Carry(self, shape) if shape and shape.parent else Pan(self, place)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.cancel_gesture()
        if self.look_closer(event.position()):
            return
        if shape := self.select_at(self.to_scene(event.position())):
            if shape.kind != "box" and self.locate(shape.name)[0] == "gates":
                self.toggle()
            elif not self.document.show_inner(self.inner_model):
                self.rename()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in (Qt.Key.Key_F2, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.rename()
        elif key == Qt.Key.Key_Escape:
            self.cancel_gesture()
        elif key == Qt.Key.Key_Menu:
            self.menu_wanted.emit(QPoint(-1, -1))
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Right):
            self._step(key)
        else:
            super().keyPressEvent(event)

    def _step(self, key: Qt.Key) -> None:
        """Up to the gate above, down to its first input, and sideways among the inputs."""
        here, boxes = self.current, [shape for shape in self.picture.drawing.shapes if shape.kind == "box"]
        if here is None or key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            going_up = here is not None and key == Qt.Key.Key_Up
            found = [
                s
                for s in boxes
                if (s.name == here.parent if here and going_up else s.parent == (here.name if here else ""))
            ]
        else:
            row = [shape for shape in boxes if shape.parent == here.parent]
            found = [row[(row.index(here) + (1 if key == Qt.Key.Key_Right else -1)) % len(row)]]
        if found:
            self.select_at(QPointF(found[0].x, found[0].y))
            self.ensureVisible(rect_of(found[0]), 40, 50)
