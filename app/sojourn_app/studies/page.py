"""A study's set-up beside its outcome, which follows every change."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QPushButton, QScrollArea, QSplitter, QStackedWidget

from sojourn import Project, SojournError
from sojourn.model.study import Study
from sojourn.studies.saved import Outcome, run_in_stages
from sojourn_app import theme
from sojourn_app.document import Document, essence
from sojourn_app.notice import Notice
from sojourn_app.presentation import studies
from sojourn_app.presentation.sheets import Sheet
from sojourn_app.results.sheet_view import SheetView
from sojourn_app.studies.buying_form import BuyingForm
from sojourn_app.studies.form import StudyForm
from sojourn_app.widgets import Choice, Veil, column, holder, row
from sojourn_app.worker import Worker

_FORM, _WIDEST_OPTIONS, _NARROWEST_SWITCH = 350, 720, 160  # pixels


class StudyPage(QSplitter):
    export_wanted = Signal(object)  # a sheet

    def __init__(self, document: Document) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._document = document
        self._asked: object = None  # what the running or finished job was asked
        self._sheets: list[Sheet] = []
        self._chosen = ""
        self.worker = Worker(self)
        self.form, self.buying = StudyForm(document), BuyingForm(document)
        self.notice = Notice()
        self.verdict = theme.label(scale=1.1, wrap=True)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.switch, self.view = Choice("What is shown"), SheetView("Outcome of the study")
        self.switch.setMinimumContentsLength(48)
        self.switch.setMinimumWidth(_NARROWEST_SWITCH)  # with a wide font, 48 letters would not fit a laptop
        self.switch.activated.connect(self._choose)
        self.progress, self.button, self.export = (
            QProgressBar(maximum=100, textVisible=False),
            QPushButton(),
            QPushButton("Export…"),
        )
        self.progress.setAccessibleName("Progress of the study")
        self.progress.setFixedSize(120, 10)
        self.button.clicked.connect(self._press)
        self.export.clicked.connect(lambda: self.export_wanted.emit(self.view.sheet))
        body = holder(column(self.verdict, self.view, gap=6))
        if layout := body.layout():
            layout.setStretch(1, 1)  # type: ignore[attr-defined]
        self._veil = Veil(body)
        right = column(
            row(self.switch, None, self.progress, self.button, self.export), self.notice, body, margin=6, gap=6
        )
        right.setStretch(2, 1)
        left = QScrollArea(widgetResizable=True)
        left.setWidget(self.form)
        left.setFrameShape(QFrame.Shape.NoFrame)
        left.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._forms = QStackedWidget()
        self._forms.addWidget(left)
        self._forms.addWidget(self.buying)
        self.addWidget(self._forms)
        self.addWidget(holder(right))
        self.setStretchFactor(1, 1)
        self.setSizes([_FORM, 840])
        self.worker.progressed.connect(lambda fraction: self.progress.setValue(round(100 * fraction)))
        self.worker.produced.connect(self._receive)
        self.worker.ended.connect(self._end)
        document.changed.connect(self._follow)
        document.said.connect(self._say)

    @property
    def is_current(self) -> bool:
        return self._veil.isHidden() and bool(self._sheets)

    def open_study(self, index: int) -> None:
        self.form.index, self._asked, self._sheets, self._chosen = index, None, [], ""
        self.verdict.clear()
        self._draw()
        self._follow()

    def _say(self, text: str, is_refusal: bool) -> None:
        if text and self.isVisible():
            self.notice.say(text, "error" if is_refusal else "note")

    def _follow(self) -> None:
        project = self._document.project
        if not self.isVisible() or self.form.index >= len(project.studies):
            return
        study = self.form.study
        self._show_form(studies.KINDS[study.kind].has_options)
        if (asked := (study, [essence(project, model) for model in project.models])) != self._asked:
            self._asked = asked
            self._run(project, study)

    def _show_form(self, has_options: bool) -> None:
        """A table of options needs half of the page."""
        self.buying.index = self.form.index
        if has_options != (self._forms.currentWidget() is self.buying):
            self._forms.setCurrentIndex(int(has_options))
            left = min(self.width() // 2, _WIDEST_OPTIONS) if has_options else _FORM
            self.setSizes([left, self.width() - left])
        (self.buying if has_options else self.form).refresh()

    def _run(self, project: Project, study: Study) -> None:
        self.notice.say("")
        if len(study.cases) > 1 and len({(case.model, case.changes, case.method) for case in study.cases}) == 1:
            self.worker.cancel()
            self._sheets = []
            self._draw()
            self._show_state("", is_current=True)
            self.export.setEnabled(False)
            self.verdict.setText("For each option, pick what differs under “change…”, or pick another model.")
            return
        self._show_state("Cancel")
        stages = partial(run_in_stages, project, study, executor="auto")
        self.worker.start(lambda watch: ((project, study, outcome) for outcome in stages(progress=watch)))

    def _show_state(self, button: str, *, is_current: bool = False) -> None:
        self.button.setText(button)
        self.button.setVisible(bool(button))
        self.progress.setVisible(button == "Cancel")
        self._veil.setVisible(not is_current)
        self.export.setEnabled(is_current)

    def _press(self) -> None:
        if self.worker.is_busy:
            self.worker.cancel()
            self._show_state("Run", is_current=self.is_current)
        else:
            self._run(self._document.project, self.form.study)

    def _receive(self, done: tuple[Project, Study, Outcome]) -> None:
        self._sheets = studies.sheets(*done)
        self.verdict.setText(studies.verdict(*done))
        self.notice.say("\n".join(done[2].warnings[:4]), "warning")
        self._show_state("Cancel", is_current=True)  # a fuller outcome may follow
        self._draw()

    def _end(self, error: BaseException | None) -> None:
        self._show_state("", is_current=self.is_current)
        if error is not None:
            self.notice.say(str(error) if isinstance(error, SojournError) else f"The study failed: {error!r}", "error")
            if not isinstance(error, SojournError):
                raise error  # to be shown and logged like any other fault

    def _choose(self, index: int) -> None:
        self._chosen = self._sheets[index].name
        self._draw()

    def _draw(self) -> None:
        index = next((index for index, sheet in enumerate(self._sheets) if sheet.name == self._chosen), 0)
        self.switch.offer({at: sheet.title for at, sheet in enumerate(self._sheets)}, index)
        self.view.show_sheet(self._sheets[index] if self._sheets else None, "The outcome appears here.")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if self.worker.is_busy and not event.spontaneous():  # left for another page, not minimised
            self.worker.cancel()
            self._asked = None
