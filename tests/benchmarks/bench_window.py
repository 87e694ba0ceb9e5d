"""Start-up and responsiveness of the real application, in a process of its own. Uses the display if there is one."""

import itertools
import os
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.measuring import report


def run():
    with tempfile.TemporaryDirectory() as settings:
        environment = os.environ | {f"XDG_{kind}_HOME": settings for kind in ("CONFIG", "STATE", "DATA")}
        if sys.platform == "linux" and "DISPLAY" not in environment:
            environment["QT_QPA_PLATFORM"] = "offscreen"
        start = time.time()
        printed = subprocess.check_output([sys.executable, "-m", __spec__.name], env=environment, text=True)
    shown, stall, cancel = map(float, printed.split())
    report("from the command to the first paint", shown - start, "s", at_most=2)
    report("longest stall of the event loop in 8 s of a swarm", stall * 1000, "ms", at_most=100)
    report("from Cancel until the worker is free", cancel * 1000, "ms", at_most=500)


def measure():
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QApplication

    from sojourn_app.editing import models
    from sojourn_app.window.launch import configure, open_window
    from sojourn_resources import examples

    def wait(duration):
        loop = QEventLoop()
        QTimer.singleShot(int(duration * 1000), loop.quit)
        loop.exec()

    application = QApplication([])
    configure(application)
    window = open_window(None)
    application.processEvents()
    window.repaint()
    shown = time.time()
    window.files.open(examples()["butter-oil"], as_copy=True)
    window.document.edit("Swarm", lambda draft: models.set_view(draft, bounds="pso"))
    wait(2)

    ticks = []
    timer = QTimer(interval=5)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.timeout.connect(window.editors.canvas.viewport().update)  # as if the user kept panning
    timer.start()
    window.live.solve(patient=True)
    wait(8)
    assert window.live.phase == "solving"
    start = time.perf_counter()
    window.live.worker.close()
    print(shown, max(b - a for a, b in itertools.pairwise(ticks)), time.perf_counter() - start)
    window.document.mark_saved(examples()["butter-oil"])  # or a copy would be left to recover


if __name__ == "__main__":
    measure()
