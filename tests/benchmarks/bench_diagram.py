"""The block diagram of a plant of 500 rows in a 1920 × 1080 window, by the CPU time of the window's thread."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.measuring import report

LIMITS_MS = {
    "laying out and showing 500 rows afresh": 100,
    "a frame while panning, at the zoom at which it opens": 33,
    "a frame with the whole plant in view": 50,
    "a frame while a part is dragged onto a new target": 50,
    "selecting a part, with the table and the inspector": 50,
    "moving a part, with the checks, the table and a frame": 250,
}


def run():
    with tempfile.TemporaryDirectory() as settings:
        environment = os.environ | {f"XDG_{kind}_HOME": settings for kind in ("CONFIG", "STATE", "DATA")}
        environment["QT_QPA_PLATFORM"] = "offscreen"
        printed = subprocess.check_output([sys.executable, "-m", __spec__.name], env=environment, text=True)
    for (what, limit), figure in zip(LIMITS_MS.items(), printed.split(), strict=True):
        report(what, float(figure), "ms", at_most=limit)


def measure():
    from PySide6.QtCore import QPointF
    from PySide6.QtWidgets import QApplication

    from sojourn_app.kinds.equipment.arrangement import Place
    from sojourn_app.kinds.equipment.diagram.gestures import Carry
    from sojourn_app.window.launch import configure, open_window
    from tests.app.large_plant import large_plant

    application = QApplication([])
    configure(application)
    window = open_window(None)
    window.resize(1920, 1080)
    window.document.open(large_plant(), None)
    window.files.opened.emit()
    view = window.editors.canvas
    places = [Place(f"{name} 1", "area 1") for name in ("filter", "dryer")]

    def timed(work):
        times = []
        for turn in range(11):
            window.live.cancel()
            application.processEvents()
            start = time.thread_time()
            work(turn % 2)
            view.viewport().repaint()
            times.append(time.thread_time() - start)
        return 1000 * statistics.median(times)

    def drag(turn):
        area = view.picture.targets.areas[places[turn]]
        carry.move(QPointF(area.x, area.y))

    figures = [timed(lambda _: view.refresh()), timed(lambda _: view.shift(QPointF(0, 20)))]
    view.fit()
    figures.append(timed(lambda _: None))
    view.fit()
    carry = Carry(view, [Place("separator 1", "area 1")], lambda: None)
    figures.append(timed(drag))
    carry.cancel()
    figures += [timed(lambda turn: view.pick([places[turn]])), timed(lambda turn: view.reorder(2 * turn - 1))]
    print(*figures)
    window.live.worker.close()
    window.files.recovery.close()


if __name__ == "__main__":
    measure()
