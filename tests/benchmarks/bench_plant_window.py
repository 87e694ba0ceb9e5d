"""How soon the window answers an edit of the coal unit, in a process of its own. Uses the display if there is one."""

import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.measuring import report

EDITS = 5


def run():
    with tempfile.TemporaryDirectory() as settings:
        environment = os.environ | {f"XDG_{kind}_HOME": settings for kind in ("CONFIG", "STATE", "DATA")}
        if sys.platform == "linux" and "DISPLAY" not in environment:
            environment["QT_QPA_PLATFORM"] = "offscreen"
        printed = subprocess.check_output([sys.executable, "-m", __spec__.name], env=environment, text=True)
    first, first_cpu, stall, stall_cpu = map(float, printed.split())
    report("from an edit of the coal unit to a first figure on screen", first, "s", at_most=0.3)
    report("the same in CPU time, of all threads", first_cpu, "s")
    report("longest stall of the event loop until all is solved", stall * 1000, "ms", at_most=100)
    report("the same in CPU time, of the window's thread", stall_cpu * 1000, "ms")


def measure():
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QApplication

    from sojourn_app.window.launch import configure, open_window
    from sojourn_resources import examples

    application = QApplication([])
    configure(application)
    window = open_window(None)
    live, ticks = window.live, []

    def wait_until(is_done):
        while not is_done():
            application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    timer = QTimer(interval=5)
    timer.timeout.connect(lambda: ticks.append((time.perf_counter(), time.thread_time())))
    timer.start()
    window.files.open(examples()["coal-unit"], as_copy=True)
    wait_until(lambda: live.phase != "solving")
    ticks.clear()

    firsts = []
    for delay in range(EDITS):
        start, start_cpu = time.perf_counter(), time.process_time()
        window.document.edit("Delay", lambda draft, delay=delay: draft.put("subsystems", 0, delay=delay + 1.0))
        wait_until(lambda: live.is_current and live.analysis.headline)
        window.results.cards.repaint()
        firsts.append((time.perf_counter() - start, time.process_time() - start_cpu))
        wait_until(lambda: live.phase != "solving")
    stalls = [(b[0] - a[0], b[1] - a[1]) for a, b in itertools.pairwise(ticks)]
    print(*map(statistics.median, zip(*firsts, strict=True)), *map(max, zip(*stalls, strict=True)))
    window.document.mark_saved(examples()["coal-unit"])  # or a copy would be left to recover
    live.worker.close()


if __name__ == "__main__":
    measure()
