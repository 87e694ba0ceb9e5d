"""How a cell is typed into, and how the names of an outline are drawn."""

from typing import cast

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QRect, QSize, Qt
from PySide6.QtGui import QIcon, QKeyEvent, QPainter
from PySide6.QtWidgets import QAbstractItemDelegate, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from sojourn.model.formula import MAX_LENGTH
from sojourn_app import theme
from sojourn_app.editing.grids import Line
from sojourn_app.tables.model import GridModel, Index
from sojourn_app.widgets import NameCompleter

Hint = QAbstractItemDelegate.EndEditHint

_STEP = 16  # pixels for each level of an outline, and for its mark
_DEEPEST = 10  # levels that are indented, so that a name stays in its column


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


class CellDelegate(QStyledItemDelegate):
    """Every cell is typed as text: spin boxes misread 1e-6 and 1,5."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent)
        editor.setMaxLength(2 * MAX_LENGTH)
        if choices := cast(GridModel, index.model()).choices(index):
            completer = NameCompleter(choices, editor)
            editor.setCompleter(completer)
            if popup := completer.popup():
                popup.installEventFilter(_EnterCommits(self, editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if cast(QLineEdit, editor).isModified():
            return
        if refusal := cast(GridModel, index.model()).refusal_at(index):
            cast(QLineEdit, editor).setText(refusal.text)  # to be corrected
        else:
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, cast(QLineEdit, editor).text())


def mark_area(cell: QRect, line: Line) -> QRect:
    """Where a line's arrow or link is drawn."""
    return QRect(cell.left() + 2 + _STEP * min(line.depth, _DEEPEST), cell.top(), _STEP, cell.height())


class OutlineDelegate(CellDelegate):
    """Indents a name by its depth, after an arrow if it holds others or a link if it stands elsewhere too."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        line = cast(GridModel, index.model()).line(index.row())
        option.features |= QStyleOptionViewItem.ViewItemFeature.HasDecoration  # an empty one, which makes the room
        option.icon = QIcon()
        option.decorationSize = QSize(_STEP * (1 + min(line.depth if line else 0, _DEEPEST)) - 4, _STEP)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        line = cast(GridModel, index.model()).line(index.row())
        if line and (line.is_open is not None or line.repeats):
            name = {True: "chevron-down", False: "chevron-right", None: "link-variant"}[line.is_open]
            area = mark_area(option.rect, line)
            theme.icon(name).paint(painter, QRect(area.left(), area.center().y() - _STEP // 2 + 1, _STEP, _STEP))
