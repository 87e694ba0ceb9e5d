"""A grid of the document as a Qt table model, with an empty last row to type new rows into."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from sojourn import InputError
from sojourn.errors import quoted
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Grid
from sojourn_app.presentation.sheets import Cell

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()


def sort_key(cell: Cell) -> tuple[Any, ...]:
    """Numbers by size, then text with "pump 2" before "pump 10", then empty cells."""
    if isinstance(cell, str) and (number := re.match(r"\(?(-?\d+\.?\d*(?:e[-+]?\d+)?)(?:$|,| ±)", cell)):
        cell = float(number[1])
    if cell is None or cell == "":
        return (2,)
    if isinstance(cell, str):
        return 1, re.sub(r"\d+", lambda digits: digits[0].zfill(12), cell.casefold())
    return 0, cell


class GridModel(QAbstractTableModel):
    """As in a spreadsheet, sorting and filtering act when asked: a row does not jump away as it is edited."""

    def __init__(self, document: Document, grid: Grid) -> None:
        super().__init__()
        self.document, self.grid = document, grid
        self.order: list[int] = []  # the table's row for each row on screen
        self.refused = False
        self._count = 0
        self._filter = ""
        self._sort: tuple[int, bool] | None = None
        self._faults: dict[int | None, str] = {}
        document.changed.connect(self._refresh)
        document.replaced.connect(self._reorder)
        self._refresh()

    def _refresh(self) -> None:
        document, count = self.document, len(self.document.records(self.grid))
        ours = (p for p in document.problems if p.table == self.grid.table and p.model in (None, document.model.name))
        self._faults = {problem.row: problem.message for problem in ours if problem.blocks}
        if count > self._count:
            self.beginInsertRows(ROOT, len(self.order) + 1, len(self.order) + count - self._count)
            self.order += range(self._count, count)
            self._count = count
            self.endInsertRows()
        elif count < self._count:
            self._reorder()
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.order), self.columnCount() - 1))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)

    def _reorder(self) -> None:
        lookup, columns = self.document.lookup, self.grid.columns
        records = self.document.records(self.grid)
        self.beginResetModel()
        self._count, self.order = len(records), list(range(len(records)))
        if words := self._filter.casefold().split():
            texts = ("\t".join(self.text(row, c) for c in range(len(columns))).casefold() for row in self.order)
            self.order = [row for row, text in enumerate(texts) if all(word in text for word in words)]
        if self._sort:
            column, descending = self._sort
            self.order.sort(key=lambda row: sort_key(columns[column].read(lookup, records[row])), reverse=descending)
        self.endResetModel()

    def set_filter(self, text: str) -> None:
        self._filter = text
        self._reorder()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sort = (column, order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        self._reorder()

    def text(self, row: int, column: int, *, short: bool = False) -> str:
        """A cell's text, by its row in the table and not on screen."""
        lookup, spec = self.document.lookup, self.grid.columns[column]
        records = self.document.records(self.grid)
        return spec.text(lookup, records[row], short=short) if row < len(records) else ""

    def write(self, label: str, cells: Iterable[tuple[int, int, str]]) -> bool:
        """Types into cells, given by their rows on screen, as one undo step. Rows past the end are added."""
        cells = list(cells)

        def change(draft: Draft) -> None:
            order = list(self.order)
            written = {(row, self.grid.columns[column].title) for row, column, _ in cells}
            named = {row for row, column, text in cells if column == 0 and text.strip()}
            for row, column, text in cells:
                spec = self.grid.columns[column]
                unchanged = text == (self.text(order[row], column) if row < len(self.order) else "")
                if spec.write is None or unchanged or (row, spec.follows) in written:
                    continue
                try:
                    if row >= len(order) and len(cells) > 1 and (row not in named or row > len(order)):
                        raise InputError(
                            f"The block runs past the last row, and a new row needs its {self.grid.columns[0].title}."
                        )
                    if row >= len(order) and self.grid.add:
                        order.append(self.grid.add(draft))
                    spec.write(draft, order[row], text)
                except InputError as error:
                    place = f"Row {row + 1}, column {quoted(spec.title)}: " if len(cells) > 1 else ""
                    raise InputError(f"{place}{error}") from None
            draft.selection = None

        self.refused = self.document.edit(label, change) is not None
        return not self.refused

    def rows_at(self, shown: Iterable[int]) -> frozenset[int]:
        return frozenset(self.order[row] for row in shown if row < len(self.order))

    def choices(self, column: int) -> Sequence[str]:
        choices = self.grid.columns[column].choices
        return choices(self.document.lookup) if choices else ()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.order) + 1

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.grid.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsEditable if self.grid.columns[index.column()].write else flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        column = index.column()
        if index.row() >= len(self.order):
            if role == Role.ForegroundRole:
                return QColor(theme.current().faint)
            return "Type here to add one" if role == Role.DisplayRole and column == 0 else None
        row = self.order[index.row()]
        if role in (Role.DisplayRole, Role.EditRole):
            return self.text(row, column, short=role == Role.DisplayRole)
        if role == Role.ToolTipRole:
            return theme.tip(self._faults.get(row) or self.text(row, column)[:500])
        if role == Role.ForegroundRole and (row in self._faults or not self.grid.columns[column].write):
            return QColor(theme.current().error if row in self._faults else theme.current().faint)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        label = f"Change {self.grid.columns[index.column()].title.lower()}"
        return self.write(label, [(index.row(), index.column(), str(value))])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role != Role.DisplayRole:
                return None
            if section >= len(self.order):
                return "+"
            row = self.order[section]
            return f"! {row + 1}" if row in self._faults else str(row + 1)
        spec = self.grid.columns[section]
        if role == Role.DisplayRole:
            return spec.header(self.document.lookup)
        return theme.tip(spec.tip) if role == Role.ToolTipRole else None
