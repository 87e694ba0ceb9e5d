"""A table that behaves like a spreadsheet."""

import csv
import io
from typing import cast

from PySide6.QtCore import QAbstractItemModel, QEvent, QItemSelection, QItemSelectionModel, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QApplication,
    QCompleter,
    QFrame,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from sojourn.files.tables.table import from_text
from sojourn.model.formula import MAX_LENGTH
from sojourn_app.document import Document
from sojourn_app.editing.grids import Grid
from sojourn_app.presentation.sheets import delimited
from sojourn_app.tables.model import GridModel, Index

Hint = QAbstractItemDelegate.EndEditHint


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
        """The rows and columns that the selection touches."""
        ranges = list(self.selectionModel().selection())  # type: ignore[call-overload]
        rows = {row for each in ranges for row in range(each.top(), each.bottom() + 1)}
        return sorted(rows), sorted({c for each in ranges for c in range(each.left(), each.right() + 1)})

    def filled_rows(self) -> int:
        return self.model().rowCount()

    def copy(self) -> None:
        rows, columns = self.block()
        model, role = self.model(), Qt.ItemDataRole.EditRole
        cells = [[model.index(r, c).data(role) for c in columns] for r in rows if r < self.filled_rows()]
        if cells:
            QApplication.clipboard().setText(delimited(cells, "\t").replace("\r\n", "\n"))

    def select_all(self) -> None:
        self.selectAll()


class _EnterCommits(QObject):
    """The list of completions would swallow Enter, and the user would have to press it twice."""

    def __init__(self, delegate: QStyledItemDelegate, editor: QLineEdit) -> None:
        super().__init__(editor)
        self._delegate, self._editor = delegate, editor

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or cast(QKeyEvent, event).key() not in (
            Qt.Key.Key_Return,
            Qt.Key.Key_Enter,
        ):
            return False
        cast(QWidget, watched).hide()
        self._delegate.commitData.emit(self._editor)
        self._delegate.closeEditor.emit(self._editor, Hint.SubmitModelCache)
        return True


class _TextDelegate(QStyledItemDelegate):
    """Every cell is typed as text: spin boxes misread 1e-6 and 1,5."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent)
        editor.setMaxLength(2 * MAX_LENGTH)
        if choices := cast(GridModel, index.model()).choices(index.column()):
            completer = QCompleter(list(choices), editor)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            editor.setCompleter(completer)
            if popup := completer.popup():
                popup.installEventFilter(_EnterCommits(self, editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if not cast(QLineEdit, editor).isModified():
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, cast(QLineEdit, editor).text())


class GridView(BaseTable):
    def __init__(self, document: Document, grid: Grid) -> None:
        super().__init__(grid.title)
        self.document, self.grid = document, grid
        self.cells = GridModel(document, grid)
        self._syncing = False
        self._widths: dict[int, int] = {}
        self.setModel(self.cells)
        self.setItemDelegate(_TextDelegate(self))
        self.setSortingEnabled(True)
        trigger = QAbstractItemView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)
        self.selectionModel().selectionChanged.connect(self._publish_selection)
        self.cells.modelReset.connect(self._follow_selection)
        document.selected.connect(self._follow_selection)
        document.changed.connect(self._size_columns)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._size_columns()

    def _size_columns(self) -> None:
        """Columns grow with their text."""
        if not self.isVisible():
            return
        letter = self.fontMetrics().averageCharWidth()
        for index, column in enumerate(self.grid.columns):
            wanted = max(self.sizeHintForColumn(index) + 2 * letter, self.horizontalHeader().sectionSizeHint(index))
            wanted = min(max(wanted, column.width * letter), max(42, column.width) * letter)
            if wanted > self._widths.get(index, 0):
                self._widths[index] = wanted
                self.setColumnWidth(index, wanted)

    def filled_rows(self) -> int:
        return len(self.cells.order)

    def _chosen(self) -> frozenset[int]:
        return self.cells.rows_at(self.block()[0])

    def _publish_selection(self) -> None:
        if not self._syncing:
            self.document.select({self.grid.table: self._chosen()})

    def _follow_selection(self) -> None:
        wanted = self.document.selection.get(self.grid.table, frozenset())
        if wanted == self._chosen() or self.state() == QAbstractItemView.State.EditingState:
            return
        shown = [position for position, row in enumerate(self.cells.order) if row in wanted]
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
        rows, remove, at = self._chosen(), self.grid.remove, min(self.block()[0], default=0)
        if rows and remove and self.document.edit("Delete", lambda draft: remove(draft, sorted(rows))) is None:
            self.setCurrentIndex(self.cells.index(min(at, self.filled_rows()), 0))

    def delete(self) -> None:
        """Whole rows go; a smaller block is emptied."""
        if len(self.block()[1]) == self.cells.columnCount():
            self.delete_rows()
        else:
            self.cells.write("Clear", [(i.row(), i.column(), "") for i in self.selectedIndexes()])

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
        titles = [column.title.casefold() for column in self.grid.columns[left:]]
        if len(block) > 1 and all(
            c.partition(" [")[0].strip().casefold() == t for c, t in zip(block[0], titles, strict=False)
        ):
            block = block[1:]  # the headings came along
        if any(cell.strip() for line in block for cell in line[len(titles) :]):
            self.document.said.emit(f"The copied block is wider than the {len(titles)} columns from here.", True)
        elif len(block) == 1 and len(block[0]) == 1 and len(rows) > 1:
            filled = [i for i in self.selectedIndexes() if i.row() < self.filled_rows()]
            self.cells.write("Paste", [(index.row(), index.column(), block[0][0]) for index in filled])
        else:
            cells = (
                (top + r, left + c, text) for r, line in enumerate(block) for c, text in enumerate(line[: len(titles)])
            )
            self.cells.write("Paste", cells)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        refused, self.cells.refused = self.cells.refused, False
        if refused and hint in (Hint.SubmitModelCache, Hint.EditNextItem, Hint.EditPreviousItem):
            cast(QLineEdit, editor).selectAll()
            return  # the text stays, to be corrected or typed over
        super().closeEditor(editor, Hint.NoHint)
        action = QAbstractItemView.CursorAction
        moves = {
            Hint.SubmitModelCache: action.MoveDown,
            Hint.EditNextItem: action.MoveNext,
            Hint.EditPreviousItem: action.MovePrevious,
        }
        if hint in moves:
            self.setCurrentIndex(self.moveCursor(moves[hint], Qt.KeyboardModifier.NoModifier))
        QTimer.singleShot(0, self, self._publish_selection)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        editing = self.state() == QAbstractItemView.State.EditingState
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not editing:
            self.edit(self.currentIndex(), QAbstractItemView.EditTrigger.AllEditTriggers, None)  # type: ignore[call-overload]
        else:
            super().keyPressEvent(event)
