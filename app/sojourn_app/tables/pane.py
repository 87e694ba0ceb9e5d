"""An editable table with its tools."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from sojourn_app.document import Document
from sojourn_app.editing.grids import Grid
from sojourn_app.presentation.sheets import Table
from sojourn_app.tables.view import GridView
from sojourn_app.widgets import action, column, toolbar


class GridPane(QWidget):
    export_wanted = Signal()

    def __init__(self, document: Document, grid: Grid) -> None:
        super().__init__()
        self.view = view = GridView(document, grid)
        self.setLayout(column(view))
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.filter.setAccessibleName(f"Filter the {grid.title.lower()}")
        self.filter.setMaximumWidth(130)
        self.filter.textChanged.connect(view.cells.set_filter)
        document.replaced.connect(self.filter.clear)
        add = action(self, f"Add {grid.noun}", view.add_row, icon="plus")
        delete = action(self, "Delete rows", view.delete_rows, icon="trash-can-outline")
        export = action(self, "Export…", self.export_wanted.emit, icon="export", tip="Save this table as CSV")
        self.tools = toolbar()
        self.tools.addWidget(self.filter)
        self.tools.addActions([add, delete, export])
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        view.addActions([action(self, "Copy", view.copy), action(self, "Paste", view.paste), add, delete, export])

    def sheet(self) -> Table:
        """The table as it is sorted and filtered."""
        return self.view.grid.sheet(self.view.document.lookup, self.view.cells.order)
