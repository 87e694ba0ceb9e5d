"""The fault-tree editor with its tools and menus."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QInputDialog, QMenu

from sojourn.model.fault_tree import GATE_TYPES
from sojourn_app.canvas.pane import DrawingPane
from sojourn_app.document import Document
from sojourn_app.kinds.fault_tree.editor import TreeEditor
from sojourn_app.kinds.fault_tree.voting_dialog import VotedGroupDialog
from sojourn_app.widgets import action

_TYPES = {
    "or": "OR: any input",
    "and": "AND: all inputs",
    "atleast": "Vote: at least k",
    "not": "NOT",
    "xor": "XOR",
    "nand": "NAND: not all",
    "nor": "NOR: none",
    "imply": "IMPLY: the second, or not the first",
    "iff": "IFF: both or neither",
}


class TreePane(DrawingPane):
    editor: TreeEditor

    def __init__(self, document: Document) -> None:
        super().__init__("Tree", editor := TreeEditor(document))
        self.voted_group = action(
            self, "Add a voted group…", self._add_voted_group, tip="Add like channels that vote, such as 2oo3"
        )
        self._adding = [
            action(self, "Gate", partial(editor.add, "gates"), "G", "gate-or", "Add a gate under the selected gate"),
            action(self, "Event", partial(editor.add, "events"), "E", "plus-circle-outline", "Add an event under it"),
            action(self, "Voted group…", self._add_voted_group, "V", "vote-outline", "Add like channels that vote"),
            action(self, "Reuse…", self._reuse, "R", "link-variant", "Use an existing event or gate under it too"),
        ]
        self._types = [
            action(self, _TYPES[kind], partial(editor.set_type, kind), str(key))
            for key, kind in enumerate(GATE_TYPES, 1)
        ]
        self._collapse = action(self, "Collapse or expand", editor.toggle, "C")
        for each in (*self._adding, *self._types, self._collapse):
            each.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            editor.addAction(each)
        for each in (*self.tools.actions(), self._adding[-1]):  # shown as icons, to leave a laptop room for the tabs
            each.setPriority(QAction.Priority.LowPriority)
        self.tools.insertActions(self.tools.actions()[0], self._adding)
        editor.menu_wanted.connect(self._menu)

    def _add_voted_group(self) -> None:
        gate = self.editor.gate
        dialog = VotedGroupDialog(self, self.editor.document, gate.name if gate else None)
        dialog.exec()
        dialog.deleteLater()

    def _reuse(self) -> None:
        lookup, gate = self.editor.document.lookup, self.editor.gate
        taken = (*gate.inputs, gate.name) if gate else ()
        names = [each.name for table in ("events", "gates") for each in lookup.rows(table) if each.name not in taken]
        name, chosen = QInputDialog.getItem(self, "Reuse", "Event or gate to use here too:", names, editable=False)
        if chosen and name:
            self.editor.reuse(name)

    def _menu(self, position: QPoint) -> None:
        editor = self.editor
        if position.x() < 0:  # from the keyboard
            position = editor.viewport().rect().center()
        else:
            editor.select_at(editor.mapToScene(position))
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addSection("Add")
        menu.addActions(self._adding)
        if "gates" in editor.document.selection:
            menu.addSection("Type")
            menu.addActions(self._types)
            menu.addSeparator()
            menu.addAction(self._collapse)
            if editor.gate and editor.gate.type == "imply":
                menu.addAction(action(menu, "Swap “if” and “then”", editor.swap_inputs))
        if editor.inner_model:
            menu.addAction(action(menu, "Open its model", lambda: editor.document.show_inner(editor.inner_model)))
        if editor.current:
            menu.addActions([action(menu, "Rename", editor.rename), action(menu, "Delete", editor.delete)])
        menu.popup(editor.viewport().mapToGlobal(position))
