"""The equipment table beside a live block diagram, with the size of the chain that it makes."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from sojourn.model.equipment import EquipmentModel
from sojourn.solvers.equipment.layout import MAX_STATES, count_in_words, layout_of
from sojourn.solvers.plant.plant import Plant
from sojourn_app import theme
from sojourn_app.canvas.drawer import Drawer
from sojourn_app.canvas.drawing_view import DrawingView
from sojourn_app.document import Document
from sojourn_app.kinds.equipment import columns, drawings, edits
from sojourn_app.tables.pane import GridPane
from sojourn_app.widgets import action, column, holder

PLANT = Drawer("plant", "equipment", [edits.TABLE], lambda model, lookup: drawings.plant(model, lookup.nominal))


class EquipmentPane(GridPane):
    def __init__(self, document: Document) -> None:
        super().__init__(document, columns.SUBSYSTEMS)
        self._document = document
        self.blocks = DrawingView(document, PLANT, "Type a subsystem’s name in the table to begin.")
        self.states = theme.label(faint=True)
        self.states.setMargin(4)
        self.states.setMinimumWidth(1)
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.view)
        splitter.addWidget(holder(column(self.blocks, self.states)))  # a notice covers the count, not the blocks
        splitter.setSizes([215, 175])
        if layout := self.layout():
            layout.addWidget(splitter)
        moves = [
            action(self, "Up", lambda: self._shift(-1), "Alt+Up", "arrow-up", "Give these rows a crew sooner"),
            action(self, "Down", lambda: self._shift(1), "Alt+Down", "arrow-down", "Give these rows a crew later"),
        ]
        self.tools.insertActions(self.tools.actions()[-2], moves)
        self.view.addActions(moves)
        document.changed.connect(self._count)

    def _shift(self, by: int) -> None:
        rows = self._document.selection.get(edits.TABLE, ())
        self._document.edit("Change priority", lambda draft: edits.shift(draft, rows, by))

    def _count(self) -> None:
        document, text = self._document, ""
        if (
            isinstance(model := document.model, EquipmentModel)
            and model.is_plain_list
            and not any(p.blocks and p.model in (None, model.name) for p in document.problems)
        ):
            count = layout_of(Plant(document.project, model)).state_count()
            text = f"{count_in_words(count)} states"
            if count > MAX_STATES:
                text += ": too many to solve as one full chain"
        self.states.setText(text)
