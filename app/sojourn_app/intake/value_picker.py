"""A list in which to tick the answers to a question that has several."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListView, QListWidget, QListWidgetItem, QPushButton, QWidget

from sojourn_app.widgets import column, row

_LINES = 3  # in sight at once


class ValuePicker(QWidget):
    picked = Signal(object)  # the ticked values

    def __init__(self) -> None:
        super().__init__()
        self.values = QListWidget()
        self.values.setAccessibleName("Answers")
        self.values.setFlow(QListView.Flow.LeftToRight)
        self.values.setWrapping(True)
        self.values.setResizeMode(QListView.ResizeMode.Adjust)
        self.values.setSpacing(3)
        self.values.setFixedHeight(_LINES * (self.fontMetrics().lineSpacing() + 8))
        self.confirm = QPushButton("Use the ticked &ones", autoDefault=False)
        self.setLayout(row(self.values, column(self.confirm, None)))
        self.values.itemChanged.connect(self._update)
        self.confirm.clicked.connect(lambda: self.picked.emit(self.ticked()))
        self._may_be_empty = False
        self.hide()

    def offer(self, choices: Mapping[str, str], ticked: Collection[str], *, may_be_empty: bool) -> None:
        self._may_be_empty = may_be_empty
        self.values.clear()
        for value, label in choices.items():
            item = QListWidgetItem(label)
            item.setData(Qt.ItemDataRole.UserRole, value)
            item.setCheckState(Qt.CheckState.Checked if value in ticked else Qt.CheckState.Unchecked)
            self.values.addItem(item)
        self._update()
        self.show()

    def ticked(self) -> list[str]:
        items = (self.values.item(at) for at in range(self.values.count()))
        return [each.data(Qt.ItemDataRole.UserRole) for each in items if each.checkState() == Qt.CheckState.Checked]

    def _update(self) -> None:
        self.confirm.setEnabled(self._may_be_empty or bool(self.ticked()))
