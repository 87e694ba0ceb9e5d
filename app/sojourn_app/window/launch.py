"""Starts the application."""

import gc
import sys
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication

from sojourn_app import theme
from sojourn_app.window import dialogs
from sojourn_app.window.main_window import MainWindow


def configure(application: QApplication) -> None:
    application.setOrganizationName("Sojourn")
    application.setApplicationName("Sojourn")
    application.setStyle("Fusion")  # the one style that follows a palette on every system
    theme.apply(str(QSettings().value("theme", "system")))
    # Painting calls into Python many times, and each call waits this long for the worker to let go.
    sys.setswitchinterval(0.0002)
    # Left to itself, the collector may finalise a Qt object in the worker's thread.
    gc.disable()
    timer = QTimer(application, interval=500)
    timer.timeout.connect(_collect)
    timer.start()


def _collect() -> None:
    counts, limits = gc.get_count(), gc.get_threshold()
    if counts[0] > limits[0]:
        gc.collect(0 if counts[1] < 10 else 1 if counts[2] < 10 else 2)


class CrashGuard:
    """An unexpected error is shown, one dialog at a time, and the project stays open."""

    def __init__(self, window: MainWindow) -> None:
        self._window, self._showing = window, False

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        print(details, file=sys.stderr)
        if not self._showing:
            self._showing = True
            QTimer.singleShot(0, self._window, lambda: self._show(details))  # not in the middle of a paint

    def _show(self, details: str) -> None:
        text = "Something went wrong inside Sojourn. Your project is still open, and you can save it."
        dialogs.ask(self._window, text, details=details)
        self._showing = False


def open_window(file: str | None) -> MainWindow:
    window = MainWindow()
    room = window.screen().availableGeometry()
    if room.width() <= window.width() or room.height() <= window.height():
        window.setGeometry(room)
        window.showMaximized()
    else:
        window.resize(window.size().expandedTo(room.size() * 0.85))
        window.show()
    if file is not None:
        QTimer.singleShot(0, window, lambda: window.files.open(Path(file)))
    return window


def launch(file: str | None) -> int:
    application = QApplication(sys.argv[:1])
    configure(application)
    window = open_window(file)
    sys.excepthook = CrashGuard(window)
    gc.freeze()  # what start-up made lives on, and need not lengthen every collection
    return application.exec()
