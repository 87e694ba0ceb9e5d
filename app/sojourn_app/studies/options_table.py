"""The table of what could be bought: pick the equipment, pick what to buy, type the cost."""

import csv
import io
from collections.abc import Callable, Iterable
from typing import Any, cast

from PySide6.QtCore import QAbstractItemModel, QAbstractTableModel, QRect, Qt, QTimer
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QMouseEvent, QPainter
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QApplication,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from sojourn import InputError, Purchase
from sojourn.files.tables.table import from_text
from sojourn.studies.buying.catalogue import Catalogue
from sojourn_app import theme
from sojourn_app.editing import purchases
from sojourn_app.editing.purchases import AMOUNT, BUY, HEADINGS, ITEM, NAME, ONCE, YEARLY
from sojourn_app.tables.model import ROOT, Index, Role
from sojourn_app.tables.view import BaseTable
from sojourn_app.widgets import Choice

Hint = QAbstractItemDelegate.EndEditHint
Change = Callable[[list[Purchase]], object]  # it edits the list in place, and may raise an InputError

_ARROW = 14  # pixels
_LETTERS = {ITEM: 19, BUY: 19, AMOUNT: 11, ONCE: 12, YEARLY: 12, NAME: 8}  # the columns' least widths
_TIPS = (
    "What it is for: a row, a block, a store, a team, a task, an event or a parameter.",
    "What can be bought for it.",
    "How many more, a factor such as × 2, or the new figure, such as 12 h. For two sizes, add two rows.",
    "What it costs to buy and install, such as 25000 or 25k. Leave both costs empty to see what it is worth.",
    "What it then costs each year.",
    "Your own words for it, if you wish.",
)


class OptionsModel(QAbstractTableModel):
    """Its last row is empty, for the next option."""

    def __init__(self, edit: Callable[[str, Change], bool]) -> None:
        super().__init__()
        self.edit, self.refused = edit, False
        self.options: tuple[Purchase, ...] = ()
        self.catalogue: Catalogue | None = None

    def show_options(self, options: tuple[Purchase, ...], catalogue: Catalogue) -> None:
        """With no reset, so that the cursor stays."""
        old, new = len(self.options), len(options)
        if new > old:
            self.beginInsertRows(ROOT, old + 1, new)
        elif new < old:
            self.beginRemoveRows(ROOT, new + 1, old)
        self.options, self.catalogue = options, catalogue
        if new > old:
            self.endInsertRows()
        elif new < old:
            self.endRemoveRows()
        self.dataChanged.emit(self.index(0, 0), self.index(new, len(HEADINGS) - 1))
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, new)

    def option(self, row: int) -> Purchase | None:
        return self.options[row] if 0 <= row < len(self.options) else None

    def choices(self, index: Index) -> list[str]:
        if self.catalogue is None or index.column() not in (ITEM, BUY):
            return []
        offers, option = self.catalogue.offers, self.option(index.row())
        if index.column() == ITEM:
            return list(offers)
        return [offer.title for offer in offers.get(option.item, {}).values()] if option else []

    def write(self, label: str, cells: Iterable[tuple[int, int, str]]) -> bool:
        """As one undo step. Rows past the end are added."""
        catalogue, entries = self.catalogue, list(cells)

        def change(options: list[Purchase]) -> None:
            assert catalogue is not None
            for row, column, text in entries:
                old = options[row] if row < len(options) else None
                try:
                    if text != (purchases.cell_text(catalogue, old, column) if old else ""):
                        options[row : row + 1] = [purchases.with_cell(catalogue, old, column, text)]
                except InputError as error:
                    raise error.at(f"Row {row + 1}") if len(entries) > 1 else error from None

        self.refused = not self.edit(label, change)
        return not self.refused

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.options) + 1

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(HEADINGS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        shown = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return shown | Qt.ItemFlag.ItemIsEditable if index.column() == ITEM or self.option(index.row()) else shown

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        option, column, catalogue = self.option(index.row()), index.column(), self.catalogue
        if role == Role.TextAlignmentRole and column in (ONCE, YEARLY):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if catalogue is None or role not in (Role.DisplayRole, Role.EditRole, Role.ToolTipRole, Role.ForegroundRole):
            return None
        text = purchases.cell_text(catalogue, option, column) if option else ""
        if role == Role.EditRole:
            return text
        if role == Role.DisplayRole:
            return text or _prompt(option, column)
        fault = purchases.fault_in(catalogue, option) if option else ""
        if role == Role.ForegroundRole:
            colours = theme.current()
            return QColor(colours.error) if fault and column <= AMOUNT else None if text else QColor(colours.faint)
        offer = catalogue.offers.get(option.item, {}).get(option.buy) if option else None
        if offer and column == AMOUNT:
            return theme.tip(purchases.amount_tip(catalogue, offer))
        return theme.tip(fault or text or _TIPS[column])

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        return self.write("Change option", [(index.row(), index.column(), str(value))])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return (str(section + 1) if self.option(section) else "+") if role == Role.DisplayRole else None
        if role == Role.ToolTipRole:
            return theme.tip(_TIPS[section])
        return HEADINGS[section] if role == Role.DisplayRole else None


def _prompt(option: Purchase | None, column: int) -> str:
    """What an empty cell shows faintly."""
    if option is None:
        return "Pick equipment" if column == ITEM else ""
    return "type it" if column == AMOUNT or (column == ONCE and not option.has_cost) else ""


class _Delegate(QStyledItemDelegate):
    """A list that opens at once for the first two columns, and plain text for the others."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if index.column() not in (ITEM, BUY):
            return QLineEdit(parent, maxLength=500)
        choice = Choice(HEADINGS[index.column()])
        choice.setParent(parent)
        names = cast(OptionsModel, index.model()).choices(index)
        choice.offer(dict(zip(names, names, strict=True)), index.data(Role.EditRole))
        choice.activated.connect(lambda: self._picked(choice))
        QTimer.singleShot(0, choice, choice.showPopup)
        return choice

    def _picked(self, choice: Choice) -> None:
        choice.setProperty("picked", True)
        self.commitData.emit(choice)
        self.closeEditor.emit(choice, Hint.EditNextItem)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(index.data(Role.EditRole))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QLineEdit):
            model.setData(index, editor.text())
        elif editor.property("picked"):  # leaving a list picks nothing
            model.setData(index, cast(Choice, editor).currentData())

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if index.column() in (ITEM, BUY) and index.flags() & Qt.ItemFlag.ItemIsEditable:
            cell = option.rect
            area = QRect(cell.right() - _ARROW, cell.center().y() - _ARROW // 2 + 1, _ARROW, _ARROW)
            theme.icon("menu-down", theme.current().faint).paint(painter, area)


class OptionsTable(BaseTable):
    def __init__(self, edit: Callable[[str, Change], bool]) -> None:
        super().__init__("Options")
        self.cells = OptionsModel(edit)
        self.setModel(self.cells)
        self.setItemDelegate(_Delegate(self))
        trigger = QAbstractItemView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.fit_columns()

    def fit_columns(self) -> None:
        letter = self.fontMetrics().averageCharWidth()
        for column, least in _LETTERS.items():
            wanted = self.sizeHintForColumn(column) + (_ARROW if column in (ITEM, BUY) else 0)
            heading = self.horizontalHeader().sectionSizeHint(column) + letter
            self.setColumnWidth(column, min(max(wanted, heading, least * letter), 2 * least * letter))

    def filled_rows(self) -> int:
        return len(self.cells.options)

    def add_row(self) -> None:
        self.setFocus()
        self.setCurrentIndex(self.cells.index(self.filled_rows(), ITEM))
        self.edit(self.currentIndex())

    def delete_rows(self) -> None:
        def change(options: list[Purchase]) -> None:
            options[:] = [each for row, each in enumerate(options) if row not in gone]

        gone = set(self.block()[0])
        if gone and self.cells.edit("Delete option", change):
            self.setCurrentIndex(self.cells.index(min(*gone, self.filled_rows()), ITEM))

    def delete(self) -> None:
        """An option goes with its equipment. Other cells are emptied."""
        if {ITEM, BUY} & set(self.block()[1]):
            self.delete_rows()
        else:
            self.cells.write("Clear", [(index.row(), index.column(), "") for index in self.selectedIndexes()])

    def cut(self) -> None:
        self.copy()
        self.delete()

    def paste(self) -> None:
        """A block from a spreadsheet goes in from the selection's corner."""
        text = QApplication.clipboard().text()
        rows, columns = self.block()

        def block() -> list[list[str]]:
            try:
                lines = [line for line in csv.reader(io.StringIO(text, newline=""), delimiter="\t") if any(line)]
            except csv.Error:
                return [[text]]  # which is then refused like any other text that makes no sense
            return lines[1:] if lines and lines[0][0].casefold() == HEADINGS[ITEM].casefold() else lines

        top, left = min(rows, default=self.filled_rows()), min(columns, default=ITEM)
        cells = [
            (row, column, from_text(cell))
            for row, line in enumerate(block(), top)
            for column, cell in zip(range(left, len(HEADINGS)), line, strict=False)
        ]
        self.cells.write("Paste", cells)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """One click opens a list."""
        super().mouseReleaseEvent(event)
        index = self.indexAt(event.position().toPoint())
        is_plain = event.button() == Qt.MouseButton.LeftButton and len(self.selectedIndexes()) == 1
        if is_plain and self.cells.choices(index) and self.state() != QAbstractItemView.State.EditingState:
            self.edit(index)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        refused, self.cells.refused = self.cells.refused, False
        if refused and hint != Hint.NoHint and isinstance(editor, QLineEdit):
            editor.selectAll()
            return  # the text stays, to be corrected or typed over
        super().closeEditor(editor, Hint.NoHint)
        self.move_on(hint)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, is_editing = self.currentIndex(), self.state() == QAbstractItemView.State.EditingState
        if is_editing or not index.isValid():
            super().keyPressEvent(event)
        elif event.matches(QKeySequence.StandardKey.Delete):
            self.delete()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.edit(index, QAbstractItemView.EditTrigger.AllEditTriggers, None)  # type: ignore[call-overload]
        elif self.cells.choices(index) and event.text().isprintable() and event.text():
            self.edit(index)
            if isinstance(choice := self.indexWidget(index), Choice):
                choice.showPopup()
                choice.view().keyboardSearch(event.text().strip())  # further letters go to the open list
        else:
            super().keyPressEvent(event)
