"""An editable table with its tools."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QWidget

from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.grids import Grid
from sojourn_app.presentation.sheets import Table
from sojourn_app.tables.view import GridView
from sojourn_app.widgets import action, column, menu_button, toolbar


class GridPane(QWidget):
    export_wanted = Signal()
    import_wanted = Signal(str)

    def __init__(self, document: Document, grid: Grid) -> None:
        super().__init__()
        self.title = grid.title
        self.view = view = GridView(document, grid)
        self.setLayout(layout := column(view))
        if grid.invitation:
            caption = theme.label(grid.invitation, faint=True, wrap=True)
            caption.setMargin(5)
            layout.insertWidget(0, caption)
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.filter.setAccessibleName(f"Filter the {grid.title.lower()}")
        self.filter.setMaximumWidth(100)
        self.filter.textChanged.connect(view.cells.set_filter)
        document.replaced.connect(self.filter.clear)
        add = action(self, "Add", view.add_row, icon="plus", tip=f"Add a new {grid.noun}")
        delete = action(self, "Delete", view.delete_rows, icon="trash-can-outline", tip="Delete the selected rows")
        export = action(self, "Export…", self.export_wanted.emit, icon="export", tip="Save or copy this table")
        take = action(
            self, "Import…", lambda: self.import_wanted.emit(grid.table), icon="import", tip="From CSV or Excel"
        )
        self.tools = toolbar()
        self.tools.addWidget(self.filter)
        if view.chooser:
            tip = "Show more columns, such as a tank or a spare part, or switch between mean times and rates"
            self.tools.addWidget(menu_button("Columns", view.chooser.menu, "table-column-plus-after", tip))
            for each in (add, delete, export):
                each.setPriority(QAction.Priority.LowPriority)  # only its icon, so that a laptop has room for the tabs
        self.tools.addActions([add, delete, take, export])
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        view.addActions([action(self, "Copy", view.copy), action(self, "Paste", view.paste), add, delete, take, export])

    def sheet(self) -> Table:
        """The table as it is sorted and filtered, or as an outline."""
        grid, lookup = self.view.grid, self.view.document.lookup
        if grid.outline and self.view.cells.is_outline and lookup.rows(grid.outline.branches.table):
            return grid.outline_sheet(lookup, grid.outline)
        return grid.sheet(lookup, self.view.cells.order)
