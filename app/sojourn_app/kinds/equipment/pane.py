"""The equipment table above its block diagram, with the size of the chain that it makes."""

from typing import cast

from PySide6.QtCore import QSettings, Qt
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
_PLANT_SHARES = (0.3, 0.6)  # a plant's diagram takes what it needs, within these
_FEWEST_LINES = 7  # that a plant's table keeps, before its diagram gets more than its least share
_SHORT_LINES = 20  # a pane with room for fewer is short
_FOLDED, _SHARE = "panes/diagram-hidden", "panes/diagram-share"  # settings


class EquipmentPane(GridPane):
    def __init__(self, document: Document) -> None:
        super().__init__(document, columns.SUBSYSTEMS)
        self._document = document
        self.diagram = DiagramPanel(document)
        self.blocks, self.states = self.diagram.editor, self.diagram.states
        self.splitter = QSplitter(Qt.Orientation.Vertical)
        self.splitter.addWidget(self.view)
        self.splitter.addWidget(self.diagram)
        self.splitter.setChildrenCollapsible(False)
        if layout := self.layout():
            layout.addWidget(self.splitter)
        self.diagram.fold.setChecked(bool(QSettings().value(_FOLDED, False, type=bool)))
        self.diagram.fold.toggled.connect(self._fold)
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
        QSettings().setValue(_SHARE, self.diagram.height() / self.height())

    def _fold(self, is_folded: bool) -> None:
        QSettings().setValue(_FOLDED, is_folded)
        if is_folded:
            self.diagram.enlarge.setChecked(False)
            self.view.setFocus()
        self._share_height()

    def _enlarge(self, is_enlarged: bool) -> None:
        self.view.setVisible(not is_enlarged)
        self.tools.setEnabled(not is_enlarged)
        if is_enlarged:
            self.diagram.fold.setChecked(False)
            self.blocks.setFocus()
        self._share_height()

    def _share_height(self) -> None:
        """As the user last dragged the divider, or else by what each part needs."""
        if not self.isVisible() or not self.height():
            return
        height, line, share = self.height(), self.view.verticalHeader().defaultSectionSize(), _LIST_SHARE
        self.diagram.set_short(height < _SHORT_LINES * line)
        if 0 < (dragged := cast(float, QSettings().value(_SHARE, 0.0, type=float))) < 1:
            share = dragged
        elif self.blocks.plant.blocks:
            least, most = _PLANT_SHARES
            table = (_FEWEST_LINES + 1) * line + self.view.horizontalScrollBar().sizeHint().height()
            share = max(min(self.diagram.wanted_height() / height, most, 1 - table / height), least)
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
