"""Keeps an analysis in step with the document."""

import time
from dataclasses import replace
from typing import Literal

from PySide6.QtCore import QObject, QTimer, Signal

from sojourn import SojournError
from sojourn.model.checks import concerning
from sojourn_app.analysis import Analysis, analyse
from sojourn_app.document import Document, essence
from sojourn_app.presentation.kind import presentation_of
from sojourn_app.worker import Worker

Phase = Literal["solving", "done", "waiting", "cancelled", "blocked"]

_PATIENCE_MS = 300  # a solve that is done within this shows at once, with no half-finished results between


class LiveResults(QObject):
    """`analysis` is the last one of this model. It describes the present project only while `is_current`."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.worker = Worker(self)
        self.analysis: Analysis | None = None
        self.earlier: Analysis | None = None  # the complete one before it
        self.is_current = False
        self.phase: Phase = "blocked"
        self.reason = ""  # why it is blocked
        self.seconds = 0.0
        self._essence: object = None
        self._partial: Analysis | None = None
        self._started = 0.0
        self._slow = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._slow.timeout.connect(self._show_partial)
        self.worker.produced.connect(self._receive)
        self.worker.ended.connect(self._end)
        document.changed.connect(self._follow)
        document.replaced.connect(self._forget)

    @property
    def is_slow(self) -> bool:
        return self.phase == "solving" and not self._slow.isActive()

    def solve(self, *, patient: bool = False, check: bool = False) -> None:
        project, model = self._document.project, self._document.model
        self.worker.cancel()
        self._partial = None
        blocking = [p.message for p in concerning(project, [model], self._document.problems) if p.blocks]
        if reason := next(iter(blocking), None):
            self._stop("blocked", reason)
            return
        self.phase, self._started = "solving", time.perf_counter()
        self._slow.start()
        self.worker.start_eager(
            lambda watch, show: analyse(project, model, watch, patient=patient, check=check, preview=show)
        )
        self.changed.emit()

    def cancel(self) -> None:
        if self.phase == "solving":
            self.worker.cancel()
            self._stop("cancelled")

    def _follow(self) -> None:
        now = essence(self._document.project, self._document.model)
        if now != self._essence:
            self._essence, self.is_current = now, False
            if self.analysis and presentation_of(self.analysis.model) is not presentation_of(self._document.model):
                self.analysis = self.earlier = None  # one kind's tabs cannot show another's results
            self.solve()

    def _forget(self) -> None:
        self.earlier = None
        if not self.is_current:
            self.analysis = None
        self.changed.emit()

    def _receive(self, analysis: Analysis) -> None:
        if analysis.is_rough and self.is_current and self.analysis and not self.analysis.is_rough:
            return  # asked again: the figures on show are sharper
        if self.is_current and self.analysis and not analysis.checked:  # asked again: the check still holds
            analysis = replace(analysis, checked=self.analysis.checked)
        self._partial = analysis
        is_first_figure = analysis.is_rough and not self.is_current
        if is_first_figure or analysis.awaits_chances or (not analysis.complete and not self._slow.isActive()):
            self._show_partial()

    def _adopt(self) -> None:
        if self._partial is not None:
            if not self.is_current and self.analysis and self.analysis.complete:
                self.earlier = self.analysis
            self.analysis, self.is_current, self._partial = self._partial, True, None

    def _show_partial(self) -> None:
        self._adopt()
        self.changed.emit()

    def _end(self, error: BaseException | None) -> None:
        self.seconds = time.perf_counter() - self._started
        if error is None:
            self._stop("waiting" if self._partial and self._partial.waiting else "done")
            return
        self._partial, self.is_current = None, False
        self._stop("blocked", str(error) if isinstance(error, SojournError) else f"The solver failed: {error!r}")
        if not isinstance(error, SojournError):
            raise error  # to be shown and logged like any other fault

    def _stop(self, phase: Phase, reason: str = "") -> None:
        self._slow.stop()
        self._adopt()
        self.phase, self.reason = phase, reason
        self.changed.emit()
