"""Shows a result sheet, or says why there is none."""

import html
import itertools
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QStackedWidget, QTextBrowser, QWidget

from sojourn_app import theme
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.sheets import Chart, Sheet, Table
from sojourn_app.tables.model import ROOT, Index, Role, sort_key
from sojourn_app.tables.view import BaseTable
from sojourn_app.widgets import Veil, column, holder, row

if TYPE_CHECKING:
    from sojourn_app.results.chart import ChartView

_TIP_DIGITS = 10


class TableModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self._source = self.table = Table("", "", (), ())
        self._sort = (-1, Qt.SortOrder.AscendingOrder)

    def show_table(self, table: Table) -> None:
        self._source = table
        self.sort(*self._sort)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sort, table = (column, order), self._source
        places = list(range(len(table.rows)))
        if 0 <= column < len(table.headers):
            places.sort(key=lambda at: sort_key(table.rows[at][column]), reverse=order == Qt.SortOrder.DescendingOrder)
        self.beginResetModel()
        picks = [table.picks[at] for at in places] if table.picks else ()
        self.table = replace(table, rows=[table.rows[at] for at in places], picks=picks)
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.headers)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.EditRole, Role.ToolTipRole):
            return None
        cell = self.table.rows[index.row()][index.column()]
        if role == Role.ToolTipRole:
            return f"Unrounded: {rounded(cell, _TIP_DIGITS)}" if isinstance(cell, float) else None
        if cell is None or isinstance(cell, str):
            return cell
        if role == Role.EditRole:
            return float(cell) if isinstance(cell, float) else cell  # Qt knows no subclass of float
        return self.table.shown(index.column(), cell, 7)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role == Role.ToolTipRole and orientation == Qt.Orientation.Horizontal and self.table.tips:
            return theme.tip(self.table.tips[section])
        shown = role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.table.heading(section) if shown else None


class SheetView(QWidget):
    clicked = Signal(float)  # on a chart, at this x
    opened = Signal(str)  # the view that a click on a chart leads to
    picked = Signal(object)  # the names in the selected row
    wanted = Signal()  # the button under the note was pressed

    def __init__(self, name: str) -> None:
        super().__init__()
        self._sheet: Sheet | None = None
        self._chart: ChartView | None = None
        self.note = theme.label(faint=True, wrap=True)
        self.note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.note.setMargin(16)
        self.button = QPushButton()
        self.button.hide()
        self.button.clicked.connect(self.wanted)
        self._empty = holder(column(None, self.note, row(None, self.button, None), None))
        self.cells = TableModel()
        self.table = BaseTable(name)
        self.table.setModel(self.cells)
        self.table.setSortingEnabled(True)
        self.table.verticalHeader().hide()
        self.table.selectionModel().currentRowChanged.connect(self._pick)
        self._title = theme.label(bold=True)
        self._title.setMargin(4)
        self._title.setMinimumWidth(1)
        self._titled = holder(column(self._title, self.table))
        self.prose = QTextBrowser()
        self.prose.setAccessibleName(name)
        self.prose.setFrameShape(QFrame.Shape.NoFrame)
        self._pages = QStackedWidget()
        for page in (self._empty, self._titled, self.prose):
            self._pages.addWidget(page)
        self._veil = Veil(self._pages)
        self._veil.hide()
        self.caption = theme.label(scale=0.9, wrap=True)
        self.caption.setContentsMargins(8, 2, 8, 3)
        self.caption.hide()
        self._layout = column(self._pages, self.caption)
        self._layout.setStretchFactor(self._pages, 1)
        self.setLayout(self._layout)

    def show_caption(self, text: str) -> None:
        self.caption.setText(text)
        self.caption.setVisible(bool(text))

    def fade(self, is_faded: bool) -> None:
        self._veil.setVisible(is_faded)
        self._veil.raise_()

    def put_above(self, bar: QWidget) -> None:
        if bar.parent() is not self:
            self._layout.insertWidget(0, bar)
            bar.show()

    @property
    def sheet(self) -> Sheet | None:
        """As it is shown: a table in its sorted order."""
        return self.cells.table if self._pages.currentWidget() is self._titled else self._sheet

    def show_sheet(self, sheet: Sheet | None, otherwise: str = "", button: str = "") -> None:
        self._sheet = sheet
        if sheet is None:
            self.note.setText(otherwise)
            self.button.setText(button)
            self.button.setVisible(bool(button))
            self._pages.setCurrentWidget(self._empty)
        elif isinstance(sheet, Chart):
            self._show_chart(sheet)
        elif sheet.is_prose:
            position = self.prose.verticalScrollBar().value()
            self.prose.setHtml(_prose(sheet))
            self.prose.verticalScrollBar().setValue(position)
            self._pages.setCurrentWidget(self.prose)
        else:
            self._title.setText(sheet.title)
            self.cells.show_table(sheet)
            self.table.horizontalHeader().setStretchLastSection(False)
            for index in range(len(sheet.headers)):
                self.table.setColumnHidden(index, sheet.is_hidden(index))
            shown, metrics = self.table.shown_columns(), self.table.fontMetrics()
            for index in shown:
                wanted = max(self.table.sizeHintForColumn(index), metrics.horizontalAdvance(sheet.heading(index)) + 10)
                self.table.setColumnWidth(index, min(wanted + 14, 900 if index == shown[-1] else 340))
            self.table.horizontalHeader().setStretchLastSection(True)
            self._pages.setCurrentWidget(self._titled)

    def _pick(self, index: Index) -> None:
        if index.isValid() and self.cells.table.picks:
            self.picked.emit(self.cells.table.picks[index.row()])

    def _show_chart(self, chart: Chart) -> None:
        if self._chart is None:
            from sojourn_app.results.chart import ChartView  # pyqtgraph would slow the start

            self._chart = ChartView()
            self._chart.clicked.connect(self.clicked)
            self._chart.opened.connect(self.opened)
            self._pages.addWidget(self._chart)
        self._chart.show_chart(chart, theme.current())
        self._pages.setCurrentWidget(self._chart)


def _prose(table: Table) -> str:
    parts = []
    for section, rows in itertools.groupby(table.rows, key=lambda cells: cells[0]):
        parts.append(f'<p style="margin:8px 0 2px 0"><b>{html.escape(str(section))}</b></p>')
        parts += (
            f'<p style="margin:1px 0 1px 28px; text-indent:-16px">{html.escape(str(line[1]))}</p>' for line in rows
        )
    return "".join(parts)
