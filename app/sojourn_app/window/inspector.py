"""The fields of whatever is selected, or of the project and model when nothing is."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QFormLayout, QFrame, QLabel, QPlainTextEdit, QScrollArea, QWidget

from sojourn.model.fields import quantity_fields
from sojourn.model.parameters import Parameter
from sojourn.model.states import Timer
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.columns import GRIDS
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Column, Grid
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.numbers import counted
from sojourn_app.widgets import Choice, Field, column, holder
from sojourn_app.window.sketch import Sketch


class _Notes(QPlainTextEdit):
    def __init__(self, name: str, commit: Callable[[str], object]) -> None:
        super().__init__()
        self._commit = commit
        self.setAccessibleName(name)
        self.setTabChangesFocus(True)
        self.setMinimumHeight(60)

    def show_value(self, text: str) -> None:
        if text != self.toPlainText():
            self.setPlainText(text)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if self.document().isModified():
            self.document().setModified(False)
            self._commit(self.toPlainText())


class Form(QWidget):
    """A grid's columns as fields. With several rows selected, a change goes to all of them."""

    def __init__(self, document: Document, grid: Grid) -> None:
        super().__init__()
        self._document, self._grid = document, grid
        self._rows: Sequence[int] = ()
        self._title = theme.label(bold=True)
        self.fields: dict[str, Field | Choice | _Notes] = {}
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setVerticalSpacing(3)
        self._layout.addRow(self._title)
        for spec in grid.columns:
            commit = partial(self._commit, spec)
            field: Field | Choice | _Notes
            if spec.choices:
                field = Choice(spec.title)
                field.textActivated.connect(commit)
            else:
                field = _Notes(spec.title, commit) if spec.long_text else Field(spec.title, commit)
                field.setReadOnly(spec.write is None)
                field.setPlaceholderText(spec.if_empty or field.placeholderText())
            field.setToolTip(theme.tip(spec.tip))
            self.fields[spec.title] = field
            if isinstance(field, _Notes):
                field.setPlaceholderText(spec.tip)
                self._layout.addRow(field)
            else:
                self._layout.addRow(theme.label(spec.title), field)

    def show_rows(self, rows: Sequence[int]) -> None:
        self._rows = rows
        self.setVisible(bool(rows))
        if not rows:
            return
        lookup, noun = self._document.lookup, self._grid.noun
        records = lookup.rows(self._grid.table)
        self._title.setText(noun.capitalize() if len(rows) == 1 else counted(len(rows), noun))
        for spec in self._grid.columns:
            field = self.fields[spec.title]
            applies = spec.applies is None or all(spec.applies(records[row]) for row in rows[:2000])
            self._layout.setRowVisible(field, applies and (len(rows) == 1 or spec.title != "Name"))
            if not applies:
                continue
            texts = {spec.text(lookup, records[row], short=True) for row in rows[:2000]}
            if (label := self._layout.labelForField(field)) and isinstance(label, QLabel):
                label.setText(spec.header(lookup).replace("per ", "/").replace("Mean repair", "Repair"))
            text = texts.pop() if len(texts) == 1 else ""
            if isinstance(field, Choice):
                field.clear()
                choices = spec.choices(lookup) if spec.choices else ()
                field.addItems(list(dict.fromkeys([*choices[:500], text])))
                field.setCurrentIndex(field.findText(text))
            else:
                field.show_value(text)

    def _commit(self, spec: Column, text: str) -> str | None:
        def change(draft: Draft) -> None:
            for row in self._rows:
                if spec.write:
                    spec.write(draft, row, text)

        refusal = self._document.edit(f"Change {spec.title.lower()}", change)
        if refusal and spec.choices:
            self.show_rows(self._rows)
        return refusal


class Inspector(QScrollArea):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.forms = {table: Form(document, grid) for table, grid in GRIDS.items()}
        self.sketch = Sketch()
        rest = (form for table, form in self.forms.items() if table != "model")
        self.setWidget(holder(column(self.forms["model"], self.sketch, *rest, None, margin=8, gap=8)))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(220)
        document.selected.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        selection, lookup = self._document.selection, self._document.lookup
        shown = next((table for table in self.forms if table in selection), None)
        record = lookup.rows(shown)[min(selection[shown])] if shown and len(selection[shown]) == 1 else None
        timer = record if isinstance(record, Timer) else lookup.timer(getattr(record, "timer", None))
        for table, form in self.forms.items():
            general = [0] if shown is None and table in ("project", "model") else []
            if table == "model" and shown == "subsystems":  # crews stay at hand while the list is typed
                general = [0]
            if table == "timers" and timer:
                general = [lookup.rows("timers").index(timer)]
            form.show_rows(sorted(selection[table]) if table == shown else general)
        parameter = None
        if record is not None:
            quantities = (getattr(record, field.name) for field in quantity_fields(record.__class__))
            named = map(lookup.behind, quantities)
            parameter = record if isinstance(record, Parameter) else next(filter(None, named), None)
        if timer:
            self.sketch.show_law(lookup.law(timer), lookup.symbol)
        elif parameter and parameter.formula is None and lookup.nominal(parameter.name) is not None:
            self.sketch.show_number(Labels(lookup.project).of(parameter.name), parameter.fuzzy())
        else:
            self.sketch.show_number("", None)
