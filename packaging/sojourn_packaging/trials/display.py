"""A private X display, and the windows on it."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from run import WINDOW_PACKAGES
from sojourn_packaging.workshop import Failure, call, need

_GRAB = """
import sys
from PySide6.QtGui import QGuiApplication
application = QGuiApplication()
application.primaryScreen().grabWindow(0).save(sys.argv[1])
"""


@contextmanager
def started() -> Iterator[str]:
    """Yields the value for DISPLAY."""
    need("xvfb", *WINDOW_PACKAGES)
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            if not (number := server.stdout.readline().strip() if server.stdout else ""):
                raise Failure("Xvfb did not start.")
            yield f":{number}"
        finally:
            server.terminate()


def shows(display: str, title: str) -> bool:
    try:
        call("xdotool", "search", "--onlyvisible", "--name", title, env={**os.environ, "DISPLAY": display})
    except Failure:
        return False
    return True


def photograph(display: str, file: Path) -> None:
    call(sys.executable, "-c", _GRAB, file, env={**os.environ, "DISPLAY": display, "QT_QPA_PLATFORM": "xcb"})
