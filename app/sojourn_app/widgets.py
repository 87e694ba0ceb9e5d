"""Small widgets and helpers that several parts of the window share."""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from PySide6.QtCore import QEvent, QModelIndex, QObject, QPersistentModelIndex, QSignalBlocker, QSize, Qt
from PySide6.QtGui import (
    QAction,
    QActionEvent,
    QColor,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QCompleter,
    QDialog,
    QDialogButtonBox,
    QLayout,
    QLineEdit,
    QMenu,
    QToolBar,
    QToolButton,
    QWidget,
)

from sojourn.model.formula import MAX_LENGTH
from sojourn_app import theme

Keys = str | QKeySequence.StandardKey

_CLICK = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease)


def action(
    parent: QObject, text: str, run: Callable[[], object], keys: Keys = "", icon: str = "", tip: str = ""
) -> QAction:
    made = QAction(text, parent)
    made.triggered.connect(lambda: run())
    if isinstance(keys, str):
        made.setShortcuts([QKeySequence(each) for each in keys.split()])
    else:
        made.setShortcuts(keys)
    if icon:
        made.setProperty("icon_name", icon)
        made.setIcon(theme.icon(icon))
    shortcut = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    made.setToolTip((tip or made.iconText()) + (f" ({shortcut})" if shortcut else ""))
    return made


class _ToolBar(QToolBar):
    """Qt keeps a tool bar's buttons out of the Tab key's way."""

    def actionEvent(self, event: QActionEvent) -> None:
        super().actionEvent(event)
        for button in self.findChildren(QToolButton):
            if button.defaultAction():
                button.setFocusPolicy(Qt.FocusPolicy.TabFocus)


def toolbar(*actions: QAction) -> QToolBar:
    bar = _ToolBar()
    bar.setIconSize(QSize(16, 16))
    bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    bar.addActions(actions)
    return bar


def icon_button(does: QAction) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setDefaultAction(does)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


def recolour_icons(root: QObject) -> None:
    for each in root.findChildren(QAction):
        if name := each.property("icon_name"):
            each.setIcon(theme.icon(name))


def _box(
    direction: QBoxLayout.Direction, parts: tuple[QWidget | QLayout | None, ...], margin: int, gap: int
) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(gap)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def row(*parts: QWidget | QLayout | None, margin: int = 0, gap: int = 6) -> QBoxLayout:
    """Parts side by side. None is a stretch."""
    return _box(QBoxLayout.Direction.LeftToRight, parts, margin, gap)


def column(*parts: QWidget | QLayout | None, margin: int = 0, gap: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts, margin, gap)


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def ok_and_cancel(dialog: QDialog) -> QDialogButtonBox:
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


def commit_typing() -> None:
    """Text that is still being typed belongs in what is saved or exported next."""
    if (focused := QApplication.focusWidget()) is not None:
        focused.clearFocus()
        if focused.isVisible():
            focused.setFocus()


class Field(QLineEdit):
    """Commits on Enter or on leaving. Refused text stays to be corrected, and Escape restores the value."""

    def __init__(self, name: str, commit: Callable[[str], object]) -> None:
        super().__init__()
        self._commit, self._value = commit, ""
        self.setAccessibleName(name)
        self.setMaxLength(2 * MAX_LENGTH)
        self.editingFinished.connect(self._finish)

    def show_value(self, text: str) -> None:
        self._value = text
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def _finish(self) -> None:
        if self.text() == self._value:
            return
        if self._commit(self.text()) is None:
            self.show_value(self._value)
        elif self.hasFocus():
            self.selectAll()  # or the next value would be typed onto its end

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.show_value(self._value)
        else:
            super().keyPressEvent(event)


class _PassesClicksOn(QObject):
    """On Linux, a click beside a list of completions would only close it. The user never asked for that list."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in _CLICK:
            return False
        popup, mouse = cast(QWidget, watched), cast(QMouseEvent, event)
        if popup.geometry().contains(mouse.globalPosition().toPoint()):
            return False
        if event.type() == QEvent.Type.MouseButtonRelease:  # the list stays until then, or the release would be lost
            popup.hide()
            _click_again(mouse)
        return True


def _click_again(release: QMouseEvent) -> None:
    point, button = release.globalPosition(), release.button()
    if target := QApplication.widgetAt(point.toPoint()):
        if target.focusPolicy() & Qt.FocusPolicy.ClickFocus:  # Qt moves the focus only for the original press
            target.setFocus(Qt.FocusReason.MouseFocusReason)
        window = target.window().windowHandle()
        for kind, held in zip(_CLICK, (button, Qt.MouseButton.NoButton), strict=True):
            again = QMouseEvent(kind, window.mapFromGlobal(point), point, button, held, release.modifiers())
            QApplication.postEvent(window, again)


class NameCompleter(QCompleter):
    """Completes the last name of a list that semicolons separate."""

    def __init__(self, names: Sequence[str], field: QLineEdit) -> None:
        super().__init__(list(names), field)
        self._field = field
        self.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        if sys.platform == "linux" and (popup := self.popup()):
            popup.installEventFilter(_PassesClicksOn(popup))

    def splitPath(self, path: str) -> list[str]:
        return [path.rpartition(";")[2].lstrip()]

    def pathFromIndex(self, index: QModelIndex | QPersistentModelIndex) -> str:
        earlier, semicolon, _ = self._field.text().rpartition(";")
        return f"{earlier}; {index.data()}" if semicolon else str(index.data())


def menu_button(text: str, menu: QMenu, icon: str, tip: str) -> QToolButton:
    button = QToolButton()
    opener = action(button, text, lambda: None, icon=icon, tip=tip)
    opener.setMenu(menu)
    button.setDefaultAction(opener)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setAutoRaise(True)
    return button


class Choice(QComboBox):
    """A list that the wheel does not change while the user scrolls past it."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(20)

    def offer(self, options: Mapping[Any, str], chosen: object, tips: Mapping[Any, str] | None = None) -> None:
        """Fills the list, with no signals."""
        with QSignalBlocker(self):
            self.clear()
            for index, (value, text) in enumerate(options.items()):
                self.addItem(text, value)
                if tips and value in tips:
                    self.setItemData(index, theme.tip(tips[value]), Qt.ItemDataRole.ToolTipRole)
            self.setCurrentIndex(next((at for at, value in enumerate(options) if value == chosen), 0))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Veil(QWidget):
    """Fades its parent, which stays usable."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.resize(16_000, 16_000)  # the parent clips it

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = QColor(theme.current().window)
        colour.setAlphaF(0.7)
        QPainter(self).fillRect(event.rect(), colour)
