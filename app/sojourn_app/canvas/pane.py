"""An editor's tab that shows a picture."""

from collections.abc import Collection

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from sojourn_app.canvas.drawing_view import DrawingView
from sojourn_app.canvas.view import CanvasView
from sojourn_app.widgets import action, column, toolbar


class CanvasPane(QWidget):
    export_wanted = Signal()

    def __init__(self, title: str, editor: CanvasView, tables: Collection[str]) -> None:
        """`tables` are those whose rows the picture shows."""
        super().__init__()
        self.title, self.editor, self.tables = title, editor, tables
        self.tools = toolbar()

    @property
    def can_draw(self) -> bool:
        """False if the current model is too large for this picture."""
        return True


class DrawingPane(CanvasPane):
    """A drawing that lays itself out."""

    def __init__(self, title: str, view: DrawingView) -> None:
        super().__init__(title, view, view.drawer.tables)
        self.setLayout(column(view))
        self.tools.addAction(action(self, "Fit", view.fit, icon="fit-to-screen-outline"))
        self.tools.addAction(action(self, "Export…", self.export_wanted.emit, icon="export", tip="Save this picture"))
