"""The text field that opens on the canvas to edit a name or a rate."""

from collections.abc import Callable

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from sojourn.model.formula import MAX_LENGTH


class InlineEditor(QLineEdit):
    """Refused text stays in the field to be corrected."""

    def __init__(self, canvas: QWidget) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._commit: Callable[[str], str | None] | None = None
        self._original = ""
        self.setMaxLength(2 * MAX_LENGTH)
        self.hide()

    def open(self, centre: QPoint, text: str, hint: str, commit: Callable[[str], str | None]) -> None:
        """`commit` returns why the text is refused, or None."""
        self._commit, self._original = commit, text
        self.setText(text)
        self.setPlaceholderText(hint)
        # A centred field hides its hint while it has the focus.
        self.setAlignment(Qt.AlignmentFlag.AlignCenter if text else Qt.AlignmentFlag.AlignLeft)
        self.setAccessibleName(hint)
        room = self._canvas.size()
        width = min(max(170, self.fontMetrics().horizontalAdvance(text or hint) + 50), room.width())
        height = self.sizeHint().height() + 4
        left = min(max(centre.x() - width // 2, 0), room.width() - width)
        self.setGeometry(left, min(max(centre.y() - height // 2, 0), room.height() - height), width, height)
        self.show()
        self.setFocus()
        self.selectAll()

    def dismiss(self) -> None:
        self._commit = None
        if self.hasFocus():
            self._canvas.setFocus()
        self.hide()

    def _accept(self) -> bool:
        commit, self._commit = self._commit, None
        if commit is not None and self.text() != self._original and commit(self.text()) is not None:
            self._commit = commit
            self.selectAll()
            return False
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if self._accept():
                self.dismiss()
        elif event.key() == Qt.Key.Key_Escape:
            self.dismiss()
        else:
            super().keyPressEvent(event)
        event.accept()  # the canvas must not act on keys that were typed here

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self._accept()
            self.dismiss()
