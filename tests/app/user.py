"""Mouse and keyboard, as a person uses them."""

import contextlib

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox, QProgressDialog

import sojourn

LEFT = Qt.MouseButton.LeftButton
NONE = Qt.KeyboardModifier.NoModifier


class User:
    def __init__(self, qtbot, window, folder):
        self.qtbot, self.window, self.folder = qtbot, window, folder
        self.messages = []  # the text of every message box that was answered

    @property
    def project(self):
        return self.window.document.project

    @property
    def model(self):
        return self.window.document.model

    @property
    def canvas(self):
        return self.window.editors.current.editor

    @property
    def notice(self):
        return self.window.editors.notice.text

    def open(self, project):
        sojourn.save(project, self.folder / "given.json")
        self.window.files.open(self.folder / "given.json")
        QApplication.processEvents()

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(
                QApplication.focusWidget() or self.window, combination.key(), combination.keyboardModifiers()
            )
            QApplication.processEvents()

    def type(self, text, then="Return"):
        for character in text:
            key = ord(character.upper()) if character.isascii() else 0
            assert QApplication.focusWidget(), f"no focus in {QApplication.activeWindow()}"
            QApplication.sendEvent(QApplication.focusWidget(), QKeyEvent(QEvent.Type.KeyPress, key, NONE, character))
        if then:
            self.press(then)

    def click(self, widget, at=None, modifier=NONE):
        QTest.mouseClick(widget, LEFT, modifier, at or widget.rect().center())
        QApplication.processEvents()

    def fill(self, field, text):
        self.click(field)
        self.press("Ctrl+A", "Backspace")
        self.type(text)

    def pick(self, choice, text):
        self.choose(choice, text)
        self.activate()

    def choose(self, choice, text):
        choice.showPopup()
        index = choice.model().index(choice.findText(text), 0)
        assert index.isValid(), text
        choice.view().setCurrentIndex(index)
        QTest.keyClick(choice.view(), Qt.Key.Key_Return)
        QApplication.processEvents()

    def double_click(self, at):
        QTest.mouseDClick(self.canvas.viewport(), LEFT, NONE, at)

    def drag(self, start, end, button=LEFT, release=True):
        viewport = self.canvas.viewport()
        QTest.mousePress(viewport, button, NONE, start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(viewport, point)
        if release:
            QTest.mouseRelease(viewport, button, NONE, end)

    def state(self, name):
        """Where a state is on screen."""
        row = [state.name for state in self.model.states].index(name)
        return self.canvas.mapFromScene(self.canvas.picture.states[row].pos())

    def label(self, row):
        return self.canvas.mapFromScene(self.canvas.picture.labels[row].pos())

    def tab(self, bar, title):
        index = next(i for i in range(bar.count()) if bar.tabText(i) == title and bar.isTabVisible(i))
        self.click(bar, bar.tabRect(index).center())

    def table(self, title):
        self.tab(self.window.editors.tabs, title)
        return self.window.editors.current.view

    def cell(self, view, row, column, modifier=NONE):
        view.scrollTo(view.model().index(row, column))
        self.click(view.viewport(), view.visualRect(view.model().index(row, column)).center(), modifier)

    def result(self, title, view=None):
        self.solved()
        self.tab(self.window.results.tabs.tabBar(), title)
        if view:
            self.pick(self.window.results.switch, view)
        return self.window.results.tabs.currentWidget()

    def solved(self):
        self.qtbot.waitUntil(lambda: self.window.live.phase != "solving", timeout=120_000)

    def cards(self):
        self.solved()
        shown = (view for view in self.window.results.cards.views if view.isVisible())
        return {view.title.text(): (view.value.text(), view.range.text()) for view in shown}

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    @contextlib.contextmanager
    def answering(self, *answers):
        """Answers the dialogs that open: a button's text, a path, a function of the dialog, or None for Enter."""
        pending, answered = list(answers), []

        def answer():
            dialog = QApplication.activeModalWidget()
            if dialog is None or isinstance(dialog, QProgressDialog):
                return
            if not pending or dialog in answered:
                self.messages.append(f"unexpected {dialog}")
                pending.append("none was expected")
                dialog.reject()
                return
            answered.append(dialog)
            wanted = pending.pop(0)
            if callable(wanted):
                wanted(dialog)
            elif isinstance(dialog, QMessageBox):
                self.messages.append(dialog.text())
                QTest.mouseClick(next(b for b in dialog.buttons() if b.text() == wanted), LEFT)
            elif isinstance(dialog, QFileDialog):
                field = dialog.findChild(QLineEdit, "fileNameEdit")
                field.setText(str(wanted))
                QTest.keyClick(field, Qt.Key.Key_Return)
            else:
                QTest.keyClick(dialog, Qt.Key.Key_Return)

        timer = QTimer(interval=20)
        timer.timeout.connect(answer)
        timer.start()
        try:
            yield
            self.qtbot.waitUntil(lambda: not pending, timeout=20_000)
        finally:
            timer.stop()
        self.activate()


def at(x, y):
    return QPoint(x, y)
