"""The diagram editor with its tools and menus."""

from collections.abc import Sequence
from functools import partial
from typing import get_args

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QStackedLayout, QToolButton

from sojourn.model.states import STATUSES, StateModel
from sojourn_app import theme
from sojourn_app.canvas.pane import CanvasPane
from sojourn_app.document import Document
from sojourn_app.kinds.states.canvas.editor import DiagramEditor, Tool
from sojourn_app.kinds.states.canvas.scene import Labels
from sojourn_app.kinds.states.layout import MAX_STATES, MAX_TRANSITIONS, is_drawable
from sojourn_app.widgets import action

_TOOLS: dict[Tool, tuple[str, str, str, str]] = {
    "select": ("Select", "V", "cursor-default-outline", "Select and move"),
    "state": ("State", "S", "shape-rectangle-plus", "Click to add states"),
    "transition": ("Transition", "T", "arrow-top-right", "Drag from state to state to connect them"),
}

_MEANINGS = {"reduced": " (runs at part output)", "down": " (stopped, but not failed)"}


class DiagramPane(CanvasPane):
    editor: DiagramEditor

    def __init__(self, document: Document) -> None:
        editor = DiagramEditor(document)
        super().__init__("Diagram", editor, ("states", "transitions"))
        self._document = document
        self._probabilities: Sequence[float] = ()
        self._too_large = theme.label(
            f"Diagrams are drawn up to {MAX_STATES} states and {MAX_TRANSITIONS} transitions. "
            "This model is larger: edit it in the States and Transitions tables.",
            faint=True,
            wrap=True,
        )
        self._too_large.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(editor)
        self._pages.addWidget(self._too_large)

        self._tools = QActionGroup(self)
        for tool, (text, key, icon, tip) in _TOOLS.items():
            self._checkable(self._tools.addAction(action(self, text, partial(editor.set_tool, tool), key, icon, tip)))
        self.arrange = action(self, "&Arrange", editor.arrange, "Ctrl+L", "auto-fix", "Lay the diagram out")
        self.fit = action(self, "&Fit", editor.fit, "", "fit-to-screen-outline", "Show the whole diagram")
        self.shade = self._checkable(
            action(self, "&Probabilities", self._shade, "", "format-color-fill", "Colour states by probability")
        )
        self.snap = self._checkable(action(self, "&Snap to grid", self._set_snap), checked=True)
        self.label_choices = QActionGroup(self)
        for labels, text in zip(get_args(Labels), ("&Names", "&Values", "&Both"), strict=True):
            choice = action(self, text, partial(self._set_labels, labels))
            self._checkable(self.label_choices.addAction(choice), checked=labels == editor.labels)
        self.labels_menu = QMenu("Arrow &labels", self)
        self.labels_menu.addActions(self.label_choices.actions())
        self._statuses = [
            action(self, f"Mark as {status}{_MEANINGS.get(status, '')}", partial(editor.set_status, status), str(key))
            for key, status in enumerate(STATUSES, 1)
        ]
        for each in (*self._tools.actions(), *self._statuses):  # plain keys must not fire in text fields
            each.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            editor.addAction(each)

        self.tools.addActions(self._tools.actions())
        for each in self._tools.actions():
            if isinstance(button := self.tools.widgetForAction(each), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        self.tools.addSeparator()
        self.tools.addActions([self.arrange, self.fit, self.shade])
        editor.tool_changed.connect(self._show_tool)
        editor.menu_wanted.connect(self._menu)
        document.changed.connect(self._refresh)
        self._show_tool(editor.tool)

    @property
    def can_draw(self) -> bool:
        return isinstance(self._document.model, StateModel) and is_drawable(self._document.model)

    def show_probabilities(self, probabilities: Sequence[float]) -> None:
        """They are empty while they are being solved, and are drawn only if the user has asked for them."""
        self._probabilities = probabilities
        self._shade()

    def _shade(self) -> None:
        self.editor.show_probabilities(self._probabilities if self.shade.isChecked() else None)

    @staticmethod
    def _checkable(made: QAction, *, checked: bool = False) -> QAction:
        made.setCheckable(True)
        made.setChecked(checked)
        return made

    def _refresh(self) -> None:
        self._pages.setCurrentWidget(self.editor if self.can_draw else self._too_large)
        self.tools.setEnabled(self.can_draw)

    def _show_tool(self, tool: Tool) -> None:
        self._tools.actions()[list(_TOOLS).index(tool)].setChecked(True)
        self.editor.setFocus()

    def _set_snap(self) -> None:
        self.editor.snaps = self.snap.isChecked()
        self.editor.viewport().update()

    def _set_labels(self, labels: Labels) -> None:
        self.editor.labels = labels
        self.editor.refresh()

    def _menu(self, position: QPoint) -> None:
        editor = self.editor
        if position.x() < 0:  # from the keyboard
            position = editor.viewport().rect().center()
        elif editor.select_at(editor.mapToScene(position)) is None:
            self._document.select({})
        selection, place = self._document.selection, editor.mapToScene(position)
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if "states" in selection:
            menu.addActions(self._statuses)
            menu.addSeparator()
            if len(selection["states"]) == 1:
                menu.addAction(action(menu, "Start here", editor.start_here))
                menu.addAction(action(menu, "Rename", editor.edit_selected))
            menu.addAction(action(menu, "Copy", editor.copy))
        elif "transitions" in selection:
            menu.addAction(action(menu, "Change rate", editor.edit_selected))
        if "states" in selection or "transitions" in selection:
            menu.addAction(action(menu, "Delete", editor.delete))
        else:
            menu.addAction(action(menu, "Add state", lambda: editor.add_state(place)))
            menu.addAction(action(menu, "Paste", editor.paste))
            menu.addActions([self.arrange, self.fit])
            menu.addMenu("Arrow labels").addActions(self.label_choices.actions())
            menu.addAction(action(menu, "Export diagram…", self.export_wanted.emit))
        menu.popup(editor.viewport().mapToGlobal(position))
