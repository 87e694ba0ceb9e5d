"""The block diagram with its toolbar above, and a strip beneath for a hint or the key."""

from PySide6.QtCore import QPointF, QSettings, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QToolButton, QWidget

from sojourn_app import theme
from sojourn_app.analysis import Analysis
from sojourn_app.document import Document
from sojourn_app.kinds.equipment.diagram.commands import Commands
from sojourn_app.kinds.equipment.diagram.editor import PlantEditor
from sojourn_app.kinds.equipment.diagram.scene import KEY_HEIGHT, PlantScene
from sojourn_app.kinds.equipment.diagram.shading import Shading, shading_of
from sojourn_app.widgets import action, column, holder, row, toolbar

_SHADED = "shade-by-loss"  # a setting, so that a report draws the diagram as the window does
_NO_LIMIT = 2**24 - 1  # Qt's own greatest height


def is_shaded() -> bool:
    return bool(QSettings().value(_SHADED, False, type=bool))


class _Key(QWidget):
    def __init__(self, scene: PlantScene) -> None:
        super().__init__()
        self._scene = scene
        self.setAccessibleName("Key to the shading")

    def paintEvent(self, event: QPaintEvent) -> None:
        self._scene.paint_key(QPainter(self), QPointF(4, (self.height() - KEY_HEIGHT) / 2))


class DiagramPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.editor = editor = PlantEditor(document)
        self.commands = commands = Commands(editor)
        self._shading: Shading | None = None
        self.shade = action(
            self, "Shade by &loss", self._toggle_shade, "", "format-color-fill", "Shade by share of loss"
        )
        self.shade.setIconText("Loss")
        self.enlarge = action(self, "&Enlarge the diagram", lambda: None, "F11", "arrow-expand-vertical")
        tip = "Hide the diagram, to give the table its room, or show it again"
        self.fold = action(self, "&Hide the diagram", lambda: None, "Shift+F11", "arrow-collapse-down", tip)
        for each in (self.shade, self.enlarge, self.fold):
            each.setCheckable(True)
        self.shade.setChecked(is_shaded())
        fit = action(self, "Fit", editor.fit, icon="fit-to-screen-outline", tip="Show the whole diagram")
        export = action(self, "Export diagram…", editor.export_wanted.emit, icon="export", tip="Save this picture")
        more = QAction("More", self)
        more.setMenu(commands.menu)

        self.tools = toolbar(
            commands.add_in_series,
            commands.add_in_parallel,
            commands.make_train,
            commands.duplicate,
            commands.use_again,
            more,
        )
        self.view_tools = toolbar(self.shade, fit, self.enlarge, self.fold, export)
        self.view_tools.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        for each in (fit, self.enlarge, self.fold, export):
            if isinstance(button := self.view_tools.widgetForAction(each), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        if isinstance(button := self.tools.widgetForAction(more), QToolButton):
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

        self.states, self.hint = theme.label(faint=True), theme.label(faint=True)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.states.setMinimumWidth(1)
        words = row(self.states, self.hint, margin=4, gap=16)
        words.setStretch(1, 1)
        self.key = _Key(editor.picture)
        self._strip = QStackedWidget()  # a notice covers this strip, and not the diagram
        self._strip.addWidget(holder(words))
        self._strip.addWidget(self.key)
        self._strip.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._folded_note = theme.label(" The block diagram is hidden.", faint=True)
        self._folded_note.hide()
        self._is_short = False
        self.setLayout(column(row(self.tools, self._folded_note, self.view_tools, gap=0), editor, self._strip))
        self.fold.toggled.connect(self._show_parts)
        editor.places_changed.connect(self._show_hint)
        editor.places_changed.connect(self.key.update)  # its scale follows what is collapsed

    def wanted_height(self) -> float:
        """With the whole picture at full size, or as large as the width allows."""
        bars = self.tools.sizeHint().height() + (self._strip.sizeHint().height() if self._has_strip() else 0)
        whole = self.editor.picture.extent()
        return bars + whole.height() * min(1.0, self.width() / whole.width())

    def set_short(self, is_short: bool) -> None:
        """Where height is scarce, a plant does without the strip of hints."""
        self._is_short = is_short
        self._show_parts()

    def _has_strip(self) -> bool:
        return not (self._is_short and self.editor.plant.blocks) or self.shade.isChecked()

    def _show_parts(self) -> None:
        is_folded = self.fold.isChecked()
        for part in (self.editor, self.tools):
            part.setVisible(not is_folded)
        self._folded_note.setVisible(is_folded)
        self._strip.setVisible(not is_folded and self._has_strip())
        self.setMaximumHeight(self.view_tools.sizeHint().height() if is_folded else _NO_LIMIT)

    def show_results(self, analysis: Analysis | None) -> None:
        self._shading = shading_of(analysis)
        self._shade()

    def _toggle_shade(self) -> None:
        QSettings().setValue(_SHADED, self.shade.isChecked())
        self._show_parts()
        self._shade()

    def _shade(self) -> None:
        shading = self._shading if self.shade.isChecked() else None
        if shading != self.editor.picture.shading:
            self.editor.picture.show_shading(shading)
            self._strip.setCurrentIndex(1 if shading else 0)
            self.key.update()
        self._show_hint()

    def _show_hint(self) -> None:
        self.hint.setText(self._hint())

    def _hint(self) -> str:
        plant, places = self.editor.plant, self.editor.places
        if self.shade.isChecked():
            return "The diagram is shaded once the lost output is known."
        if len(places) > 1:
            if all(place.name in plant.blocks for place in places):
                return "Press G to put these trains in parallel."
            return "“Make train” joins these, and “Duplicate in parallel” adds a copy. G puts them side by side."
        if len(plant.rows) > 1 and not plant.blocks:
            return "Shift+click one train’s equipment. Then “Make train”, or “Duplicate in parallel” for a second one."
        return "Drag to move, or Ctrl+drag to use again. A right click has every command." if plant.blocks else ""
