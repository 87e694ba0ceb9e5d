"""Starts the application."""

import contextlib
import gc
import logging
import platform
import signal
import sys
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QByteArray, QMargins, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from sojourn_app import __version__, theme
from sojourn_app.window import dialogs
from sojourn_app.window.main_window import MainWindow
from sojourn_app.window.recovery import data_folder

_FRAME = QMargins(8, 32, 8, 8)
_MANY_MODULES = 30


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
    timer.timeout.connect(_Collector())
    timer.start()


class _Collector:
    """Collects garbage in the window's thread, and keeps each collection short."""

    def __init__(self) -> None:
        self._modules = 0

    def __call__(self) -> None:
        counts, limits = gc.get_count(), gc.get_threshold()
        if len(sys.modules) > self._modules + _MANY_MODULES:
            # What a large library makes as it loads lives on, and would lengthen every full collection.
            self._modules = len(sys.modules)
            gc.freeze()
        elif counts[0] > limits[0]:
            gc.collect(0 if counts[1] < 10 else 1 if counts[2] < 10 else 2)


class CrashGuard:
    """An unexpected error is shown, one dialog at a time, and the project stays open."""

    def __init__(self, window: MainWindow) -> None:
        self._window, self._showing = window, False
        self.log_file = data_folder() / "errors.log"
        self._log = logging.Logger("sojourn")
        handlers: list[logging.Handler] = [logging.StreamHandler()] if sys.stderr else []
        with contextlib.suppress(OSError):
            self.log_file.parent.mkdir(parents=True, exist_ok=True)
            handlers.append(RotatingFileHandler(self.log_file, "a", 2**20, 1, "utf-8", delay=True))
        for handler in handlers:
            handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
            self._log.addHandler(handler)

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        self._log.error("Sojourn %s on %s\n%s", __version__, platform.platform(), details)
        self._window.files.recovery.keep()
        if not self._showing:
            self._showing = True
            QTimer.singleShot(0, self._window, lambda: self._show(details))  # not in the middle of a paint

    def _show(self, details: str) -> None:
        text = "Something went wrong inside Sojourn. Your project is still open, and you can save it."
        text += f"\n\nThe details are also in {self.log_file}."
        if dialogs.ask(self._window, text, ("Copy the details", "OK"), details) != "OK":
            QApplication.clipboard().setText(details)
        self._showing = False


def open_window(file: str | None) -> MainWindow:
    window = MainWindow()
    room = window.screen().availableGeometry()
    if isinstance(geometry := QSettings().value("panes/window"), QByteArray) and window.restoreGeometry(geometry):
        window.show()  # Qt brings it back onto a screen, if the one that it was on has gone
    elif room.width() <= window.width() or room.height() <= window.height():
        window.resize(room.size().shrunkBy(_FRAME))  # what it returns to, with its frame on the screen
        window.showMaximized()
    else:
        window.resize(window.size().expandedTo(room.size() * 0.85))
        window.show()

    def begin() -> None:
        if not window.files.offer_recovery() and file is not None:
            window.files.open(Path(file))

    QTimer.singleShot(0, window, begin)
    return window


def launch(file: str | None) -> int:
    application = QApplication(sys.argv[:1])
    configure(application)
    window = open_window(file)
    sys.excepthook = CrashGuard(window)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C in the terminal ends the program, and is no fault in it
    return application.exec()
