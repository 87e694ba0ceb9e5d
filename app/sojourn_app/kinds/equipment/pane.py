"""The equipment table above its block diagram, with the size of the chain that it makes."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSplitter

from sojourn.model.equipment import EquipmentModel
from sojourn.solvers.equipment.layout import MAX_STATES, count_in_words, layout_of
from sojourn.solvers.plant.plant import Plant
from sojourn_app.document import Document
from sojourn_app.editing.draft import Draft
from sojourn_app.kinds.equipment import columns, parts, structure
from sojourn_app.kinds.equipment.diagram.panel import DiagramPanel
from sojourn_app.tables.pane import GridPane
from sojourn_app.widgets import action

_LIST_SHARE = 0.5  # of the pane's height, for the diagram of a plain list
_PLANT_SHARES = (0.5, 0.65)  # a plant's diagram takes what it needs, within these


class EquipmentPane(GridPane):
    def __init__(self, document: Document) -> None:
        super().__init__(document, columns.SUBSYSTEMS)
        self._document = document
        self.diagram = DiagramPanel(document)
        self.blocks, self.states = self.diagram.editor, self.diagram.states
        self.splitter = QSplitter(Qt.Orientation.Vertical)
        self.splitter.addWidget(self.view)
        self.splitter.addWidget(self.diagram)
        self.splitter.setCollapsible(0, False)
        if layout := self.layout():
            layout.addWidget(self.splitter)
        self._is_shared_by_hand = False
        self.splitter.splitterMoved.connect(self._keep_shares)
        self.diagram.enlarge.toggled.connect(self._enlarge)
        document.changed.connect(self._share_height)
        document.replaced.connect(lambda: self.diagram.enlarge.setChecked(False))
        moves = [
            action(self, "Up", lambda: self._shift(-1), "Alt+Up", "arrow-up", "Give these rows a crew sooner"),
            action(self, "Down", lambda: self._shift(1), "Alt+Down", "arrow-down", "Give these rows a crew later"),
        ]
        for move in moves:
            move.setPriority(QAction.Priority.LowPriority)  # only its icon
        self.tools.insertActions(self.tools.actions()[-2], moves)
        self.view.addActions(moves)
        document.changed.connect(self._count)

    def _keep_shares(self) -> None:
        self._is_shared_by_hand = True

    def _enlarge(self, is_enlarged: bool) -> None:
        self.view.setVisible(not is_enlarged)
        self.tools.setEnabled(not is_enlarged)
        if is_enlarged:
            self.blocks.setFocus()
        self._share_height()

    def _share_height(self) -> None:
        """Until the user drags the divider."""
        if self._is_shared_by_hand or not self.isVisible():
            return
        height, share = self.height(), _LIST_SHARE
        if self.blocks.plant.blocks:
            least, most = _PLANT_SHARES
            share = min(max(self.diagram.wanted_height() / height, least), most)
        self.splitter.setSizes([round(height * (1 - share)), round(height * share)])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_height()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._share_height()

    def _shift(self, by: int) -> None:
        selection = self._document.selection

        def shift(draft: Draft) -> None:
            plant, tables = parts.arrangement(draft), (parts.ROWS, parts.BLOCKS)
            names = [draft.rows(table)[row].name for table in tables for row in selection.get(table, ())]
            structure.shift(draft, [plant.places(name)[0] for name in names], by)

        self._document.edit("Change priority", shift)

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
