"""A grid of the document as a Qt table model, with an empty last row to type new rows into."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Column, Grid, Line
from sojourn_app.presentation.sheets import Cell
from sojourn_app.tables.refusals import Place, Refusal, Refusals
from sojourn_app.tables.writing import Entry, write_entries

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()

_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_ANSWERED = frozenset((Role.DisplayRole, Role.EditRole, Role.ToolTipRole, Role.FontRole, Role.ForegroundRole))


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
    """As in a spreadsheet, sorting and filtering act when asked: a row does not jump away as it is edited.

    A grid with an outline shows that, unless it is sorted or filtered.
    """

    def __init__(self, document: Document, grid: Grid) -> None:
        super().__init__()
        self.document, self.grid = document, grid
        self.lines: list[Line] = []
        self.refusals = Refusals()
        self.is_rearranging = False  # a view's selection then changes, but not by the user's hand
        self._count = 0  # of the table's rows
        self._line_count = 1  # as the views know it, with the empty last row
        self._filter = ""
        self._sort: tuple[int, bool] | None = None
        self._faults: dict[tuple[str | None, int | None], str] = {}
        self._columns: dict[str, Sequence[Column | None]] = {grid.table: grid.columns}
        if grid.outline:
            branches = grid.outline.branches
            placed = {column.under or column.title: column for column in branches.columns}
            self._columns[branches.table] = [placed.get(column.title) for column in grid.columns]
        document.changed.connect(self._refresh)
        document.replaced.connect(self.refusals.clear)
        document.replaced.connect(self._reorder)
        self._refresh()

    @property
    def tables(self) -> list[str]:
        return list(self._columns)

    @property
    def is_outline(self) -> bool:
        return self.grid.outline is not None and not self._sort and not self._filter.strip()

    @property
    def order(self) -> list[int]:
        """The table's rows as they are sorted and filtered."""
        return list(range(self._count)) if self.is_outline else [line.row for line in self.lines]

    def _refresh(self) -> None:
        document, count = self.document, len(self.document.records(self.grid))
        ours = (p for p in document.problems if p.table in self._columns and p.model in (None, document.model.name))
        self._faults = {(problem.table, problem.row): problem.message for problem in ours if problem.blocks}
        if count < self._count:
            self.refusals.clear()  # their rows have other numbers now
        self.refusals.drop_outdated(lambda place: self.text(Line(place.table, place.row), place.column))
        if self.is_outline:
            self._rearrange(self._outline_lines())
        elif count > self._count:
            self._rearrange([*self.lines, *(Line(self.grid.table, row) for row in range(self._count, count))])
        elif count < self._count:
            self._reorder()
        self._count = count
        self._repaint()
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(self.lines))

    def _outline_lines(self) -> list[Line]:
        outline, is_shown = self.grid.outline, self.grid in self.document.grids.values()
        return outline.open_lines(self.document.lookup) if outline and is_shown else []

    def _rearrange(self, lines: list[Line]) -> None:
        """With no reset, so that the cursor and an open editor stay with their record."""
        old, self.lines, count = self.lines, lines, len(lines) + 1
        self.is_rearranging = True
        if count > self._line_count:
            self.beginInsertRows(ROOT, self._line_count, count - 1)
            self._line_count = count
            self.endInsertRows()
        if moves := _moves(old, lines):
            self.layoutAboutToBeChanged.emit()
            held = self.persistentIndexList()
            self.changePersistentIndexList(held, [self.index(moves.get(i.row(), i.row()), i.column()) for i in held])
            self.layoutChanged.emit()
        if count < self._line_count:
            self.beginRemoveRows(ROOT, count, self._line_count - 1)
            self._line_count = count
            self.endRemoveRows()
        self.is_rearranging = False

    def _reorder(self) -> None:
        lookup, columns = self.document.lookup.plain, self.grid.columns
        records = self.document.records(self.grid)
        self.beginResetModel()
        lines = self._outline_lines() if self.is_outline else [Line(self.grid.table, r) for r in range(len(records))]
        if words := self._filter.casefold().split():
            texts = ("\t".join(self.text(line, c) for c in range(len(columns))).casefold() for line in lines)
            lines = [line for line, text in zip(lines, texts, strict=True) if all(word in text for word in words)]
        if self._sort:
            column, descending = self._sort
            lines.sort(key=lambda line: sort_key(columns[column].read(lookup, records[line.row])), reverse=descending)
        self.lines, self._count, self._line_count = lines, len(records), len(lines) + 1
        self.endResetModel()

    def set_filter(self, text: str) -> None:
        self._filter = text
        self._reorder()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sort = (column, order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        self._reorder()

    def line(self, position: int) -> Line | None:
        """None for the empty last row."""
        return self.lines[position] if 0 <= position < len(self.lines) else None

    def column_at(self, position: int, column: int) -> Column | None:
        """What a cell holds. None where a branch has no such field."""
        line = self.line(position)
        return self._columns[line.table if line else self.grid.table][column]

    def is_used(self, column: int) -> bool:
        lookup = self.document.lookup
        own = ((table, columns[column]) for table, columns in self._columns.items())
        return any(spec and spec.is_used_in(lookup, lookup.rows(table)) for table, spec in own)

    def _record(self, line: Line) -> Any:
        """None in the moment between an edit and this model's hearing of it."""
        records = self.document.lookup.rows(line.table) if self.grid in self.document.grids.values() else ()
        return records[line.row] if line.row < len(records) else None

    def text(self, line: Line, column: int, *, short: bool = False) -> str:
        spec, record = self._columns[line.table][column], self._record(line)
        return spec.text(self.document.lookup, record, short=short) if spec and record else ""

    def write(self, label: str, cells: Sequence[tuple[int, int, str]]) -> bool:
        """Types into cells, given by their rows on screen, as one undo step. Rows past the end are added."""
        entries = []
        for position, column, text in cells:
            line = self.line(position)
            spec, old = self.column_at(position, column), self.text(line, column) if line else ""
            entries.append(Entry(position, spec, self.grid.columns[column].title, text, old))
        lines, places = list(self.lines), {self._place(position, column) for position, column, _ in cells}

        def change(draft: Draft) -> None:
            write_entries(draft, self.grid, lines, entries)
            if reminder := self.refusals.reminder(but=places):
                draft.notes.insert(0, reminder)

        reason = self.document.edit(label, change)
        for place in places if reason is None else ():
            self.refusals.pop(place, None)
        if reason is not None and len(entries) == 1:
            self.refusals[places.pop()] = Refusal(entries[0].text, reason, entries[0].title, entries[0].old)
        self._repaint()
        return reason is None

    def _place(self, position: int, column: int) -> Place:
        line = self.line(position)
        return Place(line.table, line.row, column) if line else Place(self.grid.table, self._count, column)

    def refusal_at(self, index: Index) -> Refusal | None:
        return self.refusals.get(self._place(index.row(), index.column())) if self.refusals else None

    def dismiss_refusal(self, index: Index) -> None:
        """The cell shows what it holds again."""
        if self.refusals.pop(self._place(index.row(), index.column()), None):
            self._repaint()

    def _repaint(self) -> None:
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.lines), self.columnCount() - 1))

    def selection_at(self, positions: Iterable[int]) -> dict[str, frozenset[int]]:
        lines = [line for line in map(self.line, positions) if line]
        return {table: frozenset(line.row for line in lines if line.table == table) for table in self._columns}

    def choices(self, index: Index) -> Sequence[str]:
        spec = self.column_at(index.row(), index.column())
        offered = spec and (spec.choices or spec.suggests)
        return offered(self.document.lookup) if offered else ()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._line_count

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.grid.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        spec = self.column_at(index.row(), index.column())
        return _EDITABLE if spec and spec.write else _READ_ONLY

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in _ANSWERED:
            return None
        line, column = self.line(index.row()), index.column()
        if (refusal := self.refusal_at(index)) and role != Role.EditRole:
            return _refused_look(refusal).get(role)
        if line is None:
            if role == Role.ForegroundRole:
                return QColor(theme.current().faint)
            return "Type here to add one" if role == Role.DisplayRole and column == 0 else None
        spec, fault = self._columns[line.table][column], self._faults.get((line.table, line.row))
        if role == Role.DisplayRole:
            return self._displayed(line, column)
        if role == Role.EditRole:
            return self.text(line, column)
        if role == Role.ToolTipRole:
            is_branch = spec is not None and column > 0 and line.table != self.grid.table
            remark = spec.tip if spec and is_branch else line.repeats if column == 0 else ""
            return theme.tip(fault or f"{self.text(line, column)[:500]}\n{remark}".strip())
        if role == Role.FontRole:
            return self._font(line) if column == 0 else None
        if fault:
            return QColor(theme.current().error)
        return QColor(theme.current().faint) if spec and self._is_faint(line, spec) else None

    def _displayed(self, line: Line, column: int) -> str:
        """A rate that was typed among mean times has its mean time beside it, and the reverse."""
        spec, record, lookup = self._columns[line.table][column], self._record(line), self.document.lookup
        if spec is None or record is None:
            return ""
        text = spec.text(lookup, record, short=True) or spec.if_empty
        own = spec.in_own_form(lookup, record) if spec.in_own_form else ""
        return f"{text} ({own})" if own else text

    def _font(self, line: Line) -> QFont | None:
        if line.table == self.grid.table and not line.repeats:
            return None
        font = theme.font(bold=line.table != self.grid.table)
        font.setItalic(bool(line.repeats))
        return font

    def _is_faint(self, line: Line, spec: Column) -> bool:
        """What cannot be typed is faint. So are a wide table's defaults, which lets the exceptions stand out."""
        if spec.write is None:
            return True
        if not (self.grid.first_columns or spec.if_empty) or spec.is_used is None or not (record := self._record(line)):
            return False
        return not spec.is_used(self.document.lookup, record)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        spec = self.column_at(index.row(), index.column()) or self.grid.columns[index.column()]
        return self.write(f"Change {spec.title.lower()}", [(index.row(), index.column(), str(value))])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role != Role.DisplayRole:
                return None
            if (line := self.line(section)) is None:
                return "+"
            number = str(line.row + 1) if line.table == self.grid.table else ""
            return f"! {number}" if (line.table, line.row) in self._faults else number
        spec = self.grid.columns[section]
        if role == Role.DisplayRole:
            return spec.header(self.document.lookup)
        return theme.tip(spec.tip) if role == Role.ToolTipRole else None


def _refused_look(refusal: Refusal) -> dict[int, Any]:
    kept = f"It still holds {refusal.held[:500]}." if refusal.held else "It is still empty."
    return {
        Role.DisplayRole: f"⚠ {refusal.text}",
        Role.ToolTipRole: theme.tip(f"{refusal.reason}\n{kept} Press Enter to correct the text, or Esc to drop it."),
        Role.ForegroundRole: QColor(theme.current().error),
    }


def _moves(old: Sequence[Line], new: Sequence[Line]) -> dict[int, int]:
    """The new position of each line of an outline that has one, found by its name and if possible its holder."""
    by_place = {(line.name, line.holder): position for position, line in enumerate(new)}
    by_name = {line.name: position for position, line in enumerate(new)}
    found = (
        (position, by_place.get((line.name, line.holder), by_name.get(line.name, position)))
        for position, line in enumerate(old)
        if line.name and new[position : position + 1] != [line]
    )
    return {position: now for position, now in found if now != position}
