"""The panel in which an import asks what is unclear, with sample cells."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QPushButton, QWidget

from sojourn.importing.answers import Answers, Question
from sojourn_app import theme
from sojourn_app.notice import Notice
from sojourn_app.widgets import column, row

_IN_A_ROW = 7  # buttons, if their labels are short
_SHORT_LABELS = 120  # characters in all
_EXAMPLES = {"unit": "or type one, such as 30 min", "trains": "or type one, such as 60%"}


class QuestionPanel(QWidget):
    answered = Signal(object)  # with the Answers

    def __init__(self) -> None:
        super().__init__()
        self.notice, self.samples = Notice(), theme.label(faint=True, wrap=True)
        self.typed = QLineEdit()
        self.typed.setAccessibleName("Another answer")
        self.typed.setFixedWidth(34 * self.fontMetrics().averageCharWidth())
        self.typed.returnPressed.connect(self._take_typed)
        self.buttons: dict[str, QPushButton] = {}
        self._grid = QGridLayout()
        self._question: Question | None = None
        self.setLayout(column(self.notice, self.samples, row(self._grid, self.typed, None), gap=4))
        self.hide()

    def ask(self, question: Question | None, lead: str = "", samples: Sequence[str] = ()) -> None:
        """None hides the panel."""
        self._question = question
        for button in self.buttons.values():
            button.hide()
            button.deleteLater()
        self.buttons = {}
        self.setVisible(question is not None)
        if question is None:
            return
        self.notice.say(lead + question.text, "warning")
        self.samples.setText("\n".join(samples))
        self.samples.setVisible(bool(samples))
        across = _IN_A_ROW if sum(len(label) for label, _ in question.choices) <= _SHORT_LABELS else _IN_A_ROW // 2
        for at, (label, answers) in enumerate(question.choices):
            button = self.buttons[label] = QPushButton(theme.caption(label[:60]), autoDefault=False)
            button.clicked.connect(partial(self._take, answers))
            self._grid.addWidget(button, *divmod(at, across))
        self.typed.clear()
        self.typed.setPlaceholderText(_EXAMPLES.get(question.takes or "", ""))
        self.typed.setVisible(question.takes is not None)

    def _take(self, answers: Answers, *_: object) -> None:
        self.answered.emit(answers)

    def _take_typed(self) -> None:
        if self._question and self.typed.text().strip():
            self._take(self._question.typed(self.typed.text().strip()))
