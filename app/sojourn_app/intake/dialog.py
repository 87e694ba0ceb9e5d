"""What the dialogs that read a table share: how the file is written, the question when that is unclear, the work."""

import functools
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QFormLayout, QLayout, QPlainTextEdit, QPushButton, QWidget

from sojourn import SojournError
from sojourn.errors import AmbiguityError
from sojourn.files.tables.delimited import CODE_PAGES, SEPARATORS
from sojourn.files.tables.reading import read_table
from sojourn.files.tables.table import Dialect, RawTable
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.notice import Notice
from sojourn_app.widgets import Choice, column, holder, row
from sojourn_app.worker import Worker

Work = Callable[[RawTable], object]

_SETTINGS: dict[str, tuple[str, Mapping[Any, str]]] = {
    "sheet": ("Sheet", {}),
    "header_row": ("Headings", {0: "none", **{number: f"row {number}" for number in range(1, 61)}}),
    "separator": ("Separator", {name: name for name in SEPARATORS.values()}),
    "decimal": ("Decimals", {"point": "1.5", "comma": "1,5"}),
    "date_order": ("Dates", {"dmy": "day first", "mdy": "month first"}),
    "encoding": ("Encoding", {"utf-8": "UTF-8", **CODE_PAGES}),
}


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    made = QFormLayout()
    made.setVerticalSpacing(4)
    for title, part in rows:
        made.addRow(theme.label(title), part)
    return made


class TableDialog(QDialog):
    """`refresh` reads the file and runs `work` in the worker, then calls `show_table` and `show_found`."""

    def __init__(self, parent: QWidget, document: Document, path: Path, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{title} – {path.name}")
        self.document = document
        self.table: RawTable | None = None
        self._read = functools.lru_cache(1)(functools.partial(read_table, path))
        self.worker = Worker(self)
        self.worker.produced.connect(self._take)
        self.worker.ended.connect(self._end)
        self.settings = {name: Choice(label) for name, (label, _) in _SETTINGS.items()}
        self._labels = {name: theme.label(label) for name, (label, _) in _SETTINGS.items()}
        self._bar = row()
        for name, choice in self.settings.items():
            choice.offer({None: "automatic", **_SETTINGS[name][1]}, None)
            choice.setMinimumContentsLength(9)
            choice.activated.connect(self.refresh)
            self._bar.addWidget(self._labels[name])
            self._bar.addWidget(choice)
        self._bar.addStretch()
        self.notice, self._answers = Notice(), row()
        self.answers: list[QPushButton] = []
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("What was assumed and left out")
        self.notes.setFixedHeight(5 * self.fontMetrics().lineSpacing() + 12)
        self._results: list[QWidget] = []
        self.resize(parent.size().boundedTo(parent.screen().availableSize()) * 0.93)

    def lay_out(self, body: QLayout, buttons: QLayout, results: list[QWidget]) -> None:
        """`results` are disabled whenever they do not match the settings."""
        self._results = results
        top = (self._bar, self.notice, self._answers)
        self.setLayout(column(*top, middle := holder(body), self.notes, buttons, margin=10, gap=6))
        self.layout().setStretchFactor(middle, 1)  # type: ignore[union-attr]
        self.refresh()

    def work(self) -> Work:
        """What to do with the table. It runs in the worker, so it must not touch a widget."""
        raise NotImplementedError

    def show_table(self, table: RawTable) -> None:
        """Called when the table is another one."""

    def show_found(self, found: Any) -> None:
        raise NotImplementedError

    def dialect(self) -> Dialect:
        """How the file is written, as far as the user has said."""
        return Dialect(**{name: self.settings[name].currentData() for name in _SETTINGS})

    def set_dialect(self, dialect: Dialect) -> None:
        if dialect.sheet:  # the others are listed once the file is read
            self.settings["sheet"].offer({dialect.sheet: dialect.sheet}, dialect.sheet)
        for name, choice in self.settings.items():
            choice.setCurrentIndex(max(choice.findData(getattr(dialect, name)), 0))

    def refresh(self) -> None:
        dialect, known, work, read = self.dialect(), self.table, self.work(), self._read

        def job(_: object) -> Iterator[object]:
            table = read(dialect)
            yield work(table) if table is known else table

        for each in self._results:
            each.setEnabled(False)
        for button in self.answers:
            button.hide()
            button.deleteLater()
        self.answers = []
        self.setCursor(Qt.CursorShape.BusyCursor)
        self.worker.start(job)

    def _take(self, found: object) -> None:
        self.notice.say("")
        if not isinstance(found, RawTable):
            for each in self._results:
                each.setEnabled(True)
            self.show_found(found)
            return
        self.table = found
        self.settings["sheet"].offer({name: name for name in found.sheets} or {None: ""}, found.dialect.sheet)
        for name in ("sheet", "separator", "encoding"):
            for part in (self._labels[name], self.settings[name]):
                part.setVisible(bool(found.sheets) == (name == "sheet"))
        self.show_table(found)
        self.refresh()

    def _end(self, error: BaseException | None) -> None:
        self.unsetCursor()
        if error is None:
            return
        if not isinstance(error, SojournError):
            raise error
        self.notice.say(str(error), "warning" if isinstance(error, AmbiguityError) else "error")
        self.notes.clear()
        for value, label in error.choices.items() if isinstance(error, AmbiguityError) else ():
            self.answers.append(button := QPushButton(label, autoDefault=False))
            button.clicked.connect(functools.partial(self._answer, getattr(error, "setting", ""), value))
            self._answers.addWidget(button)

    def _answer(self, setting: str, value: str, *_: object) -> None:
        self.settings[setting].setCurrentIndex(self.settings[setting].findData(value))
        self.refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter ends the typing in a field, and must not press a button as well."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        self.worker.close()
        super().done(result)
