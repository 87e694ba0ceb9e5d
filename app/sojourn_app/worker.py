"""Runs long work off the window's thread. A new job supersedes the one before it."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

from PySide6.QtCore import QObject, Qt, Signal, Slot

from sojourn.watch import Watch

Job = Callable[[Watch], Iterable[object]]
# A job that can also hand over a product from deep inside its work, where it cannot yield.
EagerJob = Callable[[Watch, Callable[[object], None]], Iterable[object]]


class _CancelledError(Exception):
    pass


class Worker(QObject):
    """Its public signals arrive in the window's thread, and only for the current job."""

    progressed = Signal(float)
    produced = Signal(object)  # each thing that the job yields
    ended = Signal(object)  # None, or the exception that ended the job

    _sent = Signal(object, str, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "sojourn-worker")
        self._stop: threading.Event | None = None
        self._sent.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return self._stop is not None

    def start(self, job: Job) -> None:
        self.start_eager(lambda watch, _hand_over: job(watch))

    def start_eager(self, job: EagerJob) -> None:
        self.cancel()
        self._stop = threading.Event()
        self._pool.submit(self._run, job, self._stop)

    def cancel(self) -> None:
        if self._stop is not None:
            self._stop.set()
            self._stop = None

    def close(self) -> None:
        self.cancel()
        self._pool.shutdown(cancel_futures=True)

    def _run(self, job: EagerJob, stop: threading.Event) -> None:
        due = 0.0

        def report(fraction: float) -> None:
            nonlocal due
            if stop.is_set():
                raise _CancelledError
            if time.monotonic() > due:
                due = time.monotonic() + 0.05
                self._sent.emit(stop, "progressed", fraction)

        def hand_over(product: object) -> None:
            self._sent.emit(stop, "produced", product)

        outcome = None
        try:
            report(0.0)
            for product in job(Watch(report), hand_over):
                hand_over(product)
        except _CancelledError:
            return
        except Exception as error:
            outcome = error
        self._sent.emit(stop, "ended", outcome)

    @Slot(object, str, object)
    def _deliver(self, stop: threading.Event, signal: str, payload: object) -> None:
        if stop is self._stop:
            if signal == "ended":
                self._stop = None
            getattr(self, signal).emit(payload)
