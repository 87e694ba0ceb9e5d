"""A table that behaves like a spreadsheet."""

import csv
import io

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QMouseEvent, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QApplication,
    QFrame,
    QTableView,
    QWidget,
)

from sojourn.files.tables.table import from_text
from sojourn_app.document import Document
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Grid, Line
from sojourn_app.presentation.sheets import delimited
from sojourn_app.tables.chooser import ColumnChooser
from sojourn_app.tables.delegate import CellDelegate, Hint, OutlineDelegate, mark_area
from sojourn_app.tables.model import GridModel

_EDITABLE = Qt.ItemFlag.ItemIsEditable
_TAB_MOVES = (QAbstractItemView.CursorAction.MoveNext, QAbstractItemView.CursorAction.MovePrevious)

_SIZING_MS = 300  # after an edit: measuring every cell takes longer than the edit, so the first results go ahead


class BaseTable(QTableView):
    """The look, and the copying of a block, that editable and result tables share."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setResizeContentsPrecision(50)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)

    def block(self) -> tuple[list[int], list[int]]:
        """The rows and columns on show that the selection touches."""
        ranges = list(self.selectionModel().selection())  # type: ignore[call-overload]
        rows = {row for each in ranges for row in range(each.top(), each.bottom() + 1)}
        columns = {column for each in ranges for column in range(each.left(), each.right() + 1)}
        return sorted(rows), sorted(columns.intersection(self.shown_columns()))

    def shown_columns(self) -> list[int]:
        return [column for column in range(self.model().columnCount()) if not self.isColumnHidden(column)]

    def filled_rows(self) -> int:
        return self.model().rowCount()

    def copy(self) -> None:
        rows, columns = self.block()
        model, role = self.model(), Qt.ItemDataRole.EditRole
        cells = [[model.index(r, c).data(role) for c in columns] for r in rows if r < self.filled_rows()]
        if cells:
            QApplication.clipboard().setText(delimited(cells, "\t").replace("\r\n", "\n"))

    def move_on(self, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """After an entry: down for Enter, and along for Tab."""
        action = QAbstractItemView.CursorAction
        moves = {
            Hint.SubmitModelCache: action.MoveDown,
            Hint.EditNextItem: action.MoveNext,
            Hint.EditPreviousItem: action.MovePrevious,
        }
        if hint in moves:
            self.setCurrentIndex(self.moveCursor(moves[hint], Qt.KeyboardModifier.NoModifier))

    def select_all(self) -> None:
        self.selectAll()


class GridView(BaseTable):
    def __init__(self, document: Document, grid: Grid) -> None:
        super().__init__(grid.title)
        self.document, self.grid = document, grid
        self.cells = GridModel(document, grid)
        self._syncing = False
        self._widths: dict[int, int] = {}
        self._tabbed: tuple[int, int] | None = None  # the columns from which and to which Tab has led along a row
        self.setModel(self.cells)
        self.setItemDelegate(CellDelegate(self))
        if grid.outline:
            self.setItemDelegateForColumn(0, OutlineDelegate(self))
        self.chooser = ColumnChooser(self, self.cells) if grid.first_columns else None
        if self.chooser:
            self.chooser.changed.connect(self._size_columns)
        self.setSortingEnabled(True)
        trigger = QAbstractItemView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)
        self.selectionModel().selectionChanged.connect(self._publish_selection)
        self.cells.modelReset.connect(self._follow_selection)
        document.selected.connect(self._follow_selection)
        self._sizing = QTimer(self, singleShot=True, interval=_SIZING_MS)
        self._sizing.timeout.connect(self._size_columns)
        document.changed.connect(self._sizing.start)
        document.replaced.connect(self._size_columns)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._size_columns()

    def _size_columns(self) -> None:
        """Columns grow with their text."""
        if not self.isVisible():
            return
        letter = self.fontMetrics().averageCharWidth()
        for index in self.shown_columns():
            column = self.grid.columns[index]
            wanted = max(self.sizeHintForColumn(index) + 2 * letter, self.horizontalHeader().sectionSizeHint(index))
            wanted = min(max(wanted, column.width * letter), max(42, column.width) * letter)
            if wanted > self._widths.get(index, 0):
                self._widths[index] = wanted
                self.setColumnWidth(index, wanted)

    def filled_rows(self) -> int:
        return len(self.cells.lines)

    def _chosen(self) -> dict[str, frozenset[int]]:
        return self.cells.selection_at(self.block()[0])

    def _publish_selection(self) -> None:
        if not (self._syncing or self.cells.is_rearranging):
            self.document.select(self._chosen())

    def _follow_selection(self) -> None:
        wanted = {table: self.document.selection.get(table, frozenset()) for table in self.cells.tables}
        if wanted == self._chosen() or self.state() == QAbstractItemView.State.EditingState:
            return
        shown = [position for position, line in enumerate(self.cells.lines) if line.row in wanted[line.table]]
        selection = QItemSelection()
        for row in shown:
            selection.select(self.cells.index(row, 0), self.cells.index(row, self.cells.columnCount() - 1))
        self._syncing = True
        if shown:
            self.setCurrentIndex(self.cells.index(shown[0], 0))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._syncing = False

    def add_row(self) -> None:
        add = self.grid.add
        if add and self.document.edit(f"Add {self.grid.noun}", add) is None:
            self.setFocus()
            self.setCurrentIndex(self.cells.index(self.filled_rows() - 1, 0))
            self.edit(self.currentIndex())

    def delete_rows(self) -> None:
        positions = self.block()[0]
        lines = [line for line in map(self.cells.line, positions) if line]

        def remove(draft: Draft) -> None:
            if self.grid.outline and self.cells.is_outline:
                self.grid.outline.remove(draft, lines)
            elif self.grid.remove:
                self.grid.remove(draft, sorted(line.row for line in lines))

        if lines and self.document.edit("Delete", remove) is None:
            self.setCurrentIndex(self.cells.index(min(positions[0], self.filled_rows()), 0))

    def delete(self) -> None:
        """Whole rows go; a smaller block is emptied."""
        if self.block()[1] == self.shown_columns():
            self.delete_rows()
        else:
            self.cells.write("Clear", [(i.row(), i.column(), "") for i in self.selectedIndexes()])

    def _toggle(self, line: Line) -> None:
        if outline := self.grid.outline:
            label = "Collapse" if line.is_open else "Expand"
            self.document.edit(label, lambda draft: outline.set_open(draft, line, not line.is_open))

    def _arrow_at(self, event: QMouseEvent) -> Line | None:
        index = self.indexAt(point := event.position().toPoint())
        line = self.cells.line(index.row()) if index.column() == 0 else None
        is_hit = line and line.is_open is not None and mark_area(self.visualRect(index), line).contains(point)
        return line if is_hit else None

    def moveCursor(self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        here, start = self.currentIndex(), self._first_tabbed_column()
        there = super().moveCursor(action, modifiers)
        is_along = action in _TAB_MOVES and there.row() == here.row()
        self._tabbed = (start, there.column()) if is_along else None
        return there

    def _first_tabbed_column(self) -> int:
        column = self.currentIndex().column()
        return self._tabbed[0] if self._tabbed and self._tabbed[1] == column else column

    def move_on(self, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """As in a spreadsheet, Enter ends a row that was typed with Tab, and goes back to where that began."""
        row, start = self.currentIndex().row(), self._first_tabbed_column()
        super().move_on(hint)
        if hint == Hint.SubmitModelCache and self.currentIndex().row() != row:
            self.setCurrentIndex(self.currentIndex().siblingAtColumn(start))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._tabbed = None
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and (line := self._arrow_at(event)):
            self._toggle(line)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if line := self._arrow_at(event):
            self._toggle(line)
        else:
            super().mouseDoubleClickEvent(event)

    def cut(self) -> None:
        self.copy()
        self.delete()

    def paste(self) -> None:
        """A block goes in from the selection's corner; a single value fills the whole selection."""
        try:
            lines = csv.reader(io.StringIO(QApplication.clipboard().text(), newline=""), delimiter="\t")
            block = [[from_text(cell) for cell in line] or [""] for line in lines]
        except csv.Error as error:
            self.document.said.emit(f"The clipboard cannot be read as a table: {error}.", True)
            return
        while block and not any(cell.strip() for cell in block[-1]):
            block.pop()
        rows, columns = self.block()
        top, left = min(rows, default=self.filled_rows()), min(columns, default=0)
        targets = [column for column in self.shown_columns() if column >= left]
        if len(block) > 1 and (headed := self._columns_headed(block[0])):
            targets, block = headed, block[1:]
        if any(cell.strip() for line in block for cell in line[len(targets) :]):
            self.document.said.emit(f"The copied block is wider than the {len(targets)} columns from here.", True)
        elif len(block) == 1 and len(block[0]) == 1 and len(rows) > 1:
            filled = [i for i in self.selectedIndexes() if i.row() < self.filled_rows() and i.flags() & _EDITABLE]
            self.cells.write("Paste", [(index.row(), index.column(), block[0][0]) for index in filled])
        else:
            cells = [(top + r, c, text) for r, line in enumerate(block) for c, text in zip(targets, line, strict=False)]
            self.cells.write("Paste", cells)

    def _columns_headed(self, headings: list[str]) -> list[int]:
        """If a line is the table's own headings, in any order: their columns, whether or not they are on show."""
        known = {column.title.casefold(): index for index, column in enumerate(self.grid.columns)}
        titles = [heading.partition(" [")[0].strip().casefold() for heading in headings]
        while titles and not titles[-1]:
            titles.pop()
        return [known[title] for title in titles] if known.keys() >= set(titles) else []

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """The cursor moves on from a refused entry too, so that the next value goes where it was meant to."""
        if hint == Hint.RevertModelCache:
            self.cells.dismiss_refusal(self.currentIndex())
        super().closeEditor(editor, Hint.NoHint)
        self.move_on(hint)
        QTimer.singleShot(0, self, self._publish_selection)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        editing = self.state() == QAbstractItemView.State.EditingState
        line = self.cells.line(self.currentIndex().row())
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not editing:
            self.edit(self.currentIndex(), QAbstractItemView.EditTrigger.AllEditTriggers, None)  # type: ignore[call-overload]
        elif event.key() == Qt.Key.Key_Escape and not editing and self.cells.refusal_at(self.currentIndex()):
            self.cells.dismiss_refusal(self.currentIndex())
        elif event.key() == Qt.Key.Key_Space and not editing and line and line.is_open is not None:
            self._toggle(line)
        else:
            super().keyPressEvent(event)
