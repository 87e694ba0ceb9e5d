"""The project's models, and its problems."""

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QMenu, QToolButton, QWidget

from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.kind import editing_of
from sojourn_app.widgets import column, row
from sojourn_app.window.problem_list import MOST_LISTED, ProblemDelegate, show_problems

_MOST_LINES = 8  # of models, and of studies. More of them scroll


def _list(name: str) -> QListWidget:
    widget = QListWidget()
    widget.setAccessibleName(name)
    widget.setFrameShape(QFrame.Shape.NoFrame)
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    widget.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
    widget.setSpacing(2)
    widget.setIconSize(QSize(16, 16))
    widget.setResizeMode(QListWidget.ResizeMode.Adjust)
    return widget


def _fit_to_rows(widget: QListWidget) -> None:
    """It takes only the height that its rows need, and none if it is empty."""
    rows = min(widget.count(), _MOST_LINES)
    widget.setMaximumHeight(rows * (widget.sizeHintForRow(0) + 2 * widget.spacing()) + widget.spacing())
    widget.setMinimumHeight(min(widget.maximumHeight(), 3 * widget.fontMetrics().height()))
    widget.setVisible(rows > 0)
    for row_number in range(widget.count()):  # a long name is cut short
        widget.item(row_number).setToolTip(theme.tip(widget.item(row_number).text()))


def _adder(name: str) -> QToolButton:
    button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setText("Add  ")
    button.setAccessibleName(name)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setMenu(QMenu(button))
    return button


class Sidebar(QWidget):
    study_chosen = Signal(int)  # its row, or -1 for the model
    culprit_chosen = Signal(str)  # its table

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: object = None
        self.models, self.studies, self.problems = _list("Models"), _list("Studies"), _list("Problems")
        self.add_model, self.add_study = _adder("Add a model"), _adder("Add a study")
        self.studies.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.studies.currentRowChanged.connect(self.study_chosen)
        for signal in (self.models.itemClicked, self.models.itemActivated, document.replaced):
            signal.connect(self.leave_study)
        self.models.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.problems.setItemDelegate(ProblemDelegate(self.problems))
        self.problems.setSpacing(0)
        self.problems.setWordWrap(True)  # so that its rows are measured again as its width changes
        self._heading = theme.label("Problems", bold=True)
        layout = column(
            row(theme.label("Models", bold=True), None, self.add_model),
            self.models,
            row(theme.label("Studies", bold=True), None, self.add_study),
            self.studies,
            self._heading,
            self.problems,
            None,
            margin=6,
            gap=6,
        )
        for place in (1, 3, 5):
            layout.setStretch(place, 1)
        self.setLayout(layout)
        _fit_to_rows(self.studies)
        self.models.currentRowChanged.connect(document.show_model)
        self.problems.itemClicked.connect(self._choose)
        self.problems.itemActivated.connect(self._choose)
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        document = self._document
        listed = [(model.name, editing_of(model).icon) for model in document.project.models]
        self.models.blockSignals(True)
        if (shown := (listed, document.problems, theme.current())) != self._shown:
            self._shown = shown
            self.models.clear()
            for name, icon in listed:
                self.models.addItem(QListWidgetItem(theme.icon(icon), name))
            _fit_to_rows(self.models)
            count = len(document.problems)
            show_problems(self.problems, document.problems, with_models=len(listed) > 1)
            self.problems.setVisible(count > 0)
            listed_count = f"{MOST_LISTED} of {count:,}" if count > MOST_LISTED else count
            self._heading.setText(f"Problems ({listed_count})" if count else "No problems")
        self.models.setCurrentRow(document.model_index)
        self.models.blockSignals(False)
        names, chosen = [study.name for study in document.project.studies], self.studies.currentRow()
        if names != [self.studies.item(index).text() for index in range(self.studies.count())]:
            same_count = len(names) == self.studies.count()
            with QSignalBlocker(self.studies):
                self.studies.clear()
                self.studies.addItems(names)
                self.studies.setCurrentRow(chosen if same_count else -1)
            _fit_to_rows(self.studies)
            if not same_count:
                self.study_chosen.emit(-1)

    def leave_study(self) -> None:
        self.studies.setCurrentRow(-1)

    def _choose(self, item: QListWidgetItem) -> None:
        document = self._document
        problem = document.problems[self.problems.row(item)]
        self.leave_study()
        if problem.model is not None:
            document.show_model([model.name for model in document.project.models].index(problem.model))
        if problem.table is not None:
            document.select({} if problem.row is None else {problem.table: frozenset([problem.row])})
            self.culprit_chosen.emit(problem.table)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._shown is not None:
            self._refresh()
