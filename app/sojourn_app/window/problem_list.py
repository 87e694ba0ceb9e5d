"""The list of problems, in whole sentences however narrow it is."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QIcon, QPainter
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from sojourn.model.problems import Problem
from sojourn_app import theme
from sojourn_app.notice import ICONS, Tone, tone_colour

Index = QModelIndex | QPersistentModelIndex

MOST_LISTED = 200  # each is measured whenever the list changes

_TONES: dict[str, Tone] = {"error": "error", "unfinished": "note", "warning": "warning"}
_HEADINGS = {"error": "Error", "unfinished": "To do", "warning": "Warning"}
_HEADING = Qt.ItemDataRole.UserRole
_MARGIN, _ICON = 4, 16


class ProblemDelegate(QStyledItemDelegate):
    """A heading with its icon, and under it the sentence across the whole width."""

    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view

    def _layout(self, text: str) -> tuple[int, int]:
        """The flags that wrap it, and its height. A word wider than the list is broken rather than cut off."""
        metrics, width = self._view.fontMetrics(), self._view.viewport().width() - 2 * _MARGIN
        flags = int(Qt.TextFlag.TextWordWrap)
        if metrics.boundingRect(QRect(0, 0, width, 0), flags, text).width() > width:
            flags = int(Qt.TextFlag.TextWrapAnywhere)
        return flags, metrics.boundingRect(QRect(0, 0, width, 0), flags, text).height()

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        heading = max(_ICON, self._view.fontMetrics().height())
        return QSize(self._view.viewport().width(), heading + self._layout(index.data())[1] + 3 * _MARGIN)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        area = option.rect.adjusted(_MARGIN, _MARGIN, -_MARGIN, 0)
        metrics = self._view.fontMetrics()
        line, indent = max(_ICON, metrics.height()), _ICON + _MARGIN
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, option.palette.highlight())
        if isinstance(icon := index.data(Qt.ItemDataRole.DecorationRole), QIcon):
            icon.paint(painter, QRect(area.left(), area.top(), _ICON, line))
        painter.setPen(option.palette.placeholderText().color())
        heading = metrics.elidedText(index.data(_HEADING), Qt.TextElideMode.ElideRight, area.width() - indent)
        painter.drawText(
            QRect(area.left() + indent, area.top(), area.width(), line), Qt.AlignmentFlag.AlignVCenter, heading
        )
        painter.setPen(option.palette.text().color())
        painter.drawText(area.adjusted(0, line, 0, 0), self._layout(index.data())[0], index.data())
        painter.restore()


def show_problems(view: QListWidget, problems: Sequence[Problem], *, with_models: bool) -> None:
    """Fills a list that has a `ProblemDelegate`."""
    view.clear()
    icons = {severity: theme.icon(ICONS[tone], tone_colour(tone)) for severity, tone in _TONES.items() if problems}
    for problem in problems[:MOST_LISTED]:
        item = QListWidgetItem(icons[problem.severity], problem.message)
        where = f": {problem.model}" if with_models and problem.model else ""
        item.setData(_HEADING, _HEADINGS[problem.severity] + where)
        item.setToolTip(theme.tip(str(problem) if with_models else problem.message))
        view.addItem(item)
