"""The fields of whatever is selected, or of the project and model when nothing is."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QFormLayout, QFrame, QLabel, QPlainTextEdit, QScrollArea, QWidget

from sojourn.model.fields import quantity_fields
from sojourn.model.parameters import Parameter
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.columns import PARAMETERS, PROJECT
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Column, Grid
from sojourn_app.editing.kind import every_kind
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
            self._layout.setRowVisible(field, applies and (len(rows) == 1 or not spec.is_name))
            if not applies:
                continue
            texts = {spec.text(lookup, records[row], short=True) for row in rows[:2000]}
            if (label := self._layout.labelForField(field)) and isinstance(label, QLabel):
                label.setText(spec.header(lookup, short=True))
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
        kinds = every_kind().values()
        above = {kind.settings: Form(document, kind.settings) for kind in kinds}
        tables = dict.fromkeys([PARAMETERS, *(grid for kind in kinds for grid in kind.tables), PROJECT])
        below = {grid: Form(document, grid) for grid in tables}
        self._forms = above | below
        self.sketch = Sketch()
        self.setWidget(holder(column(*above.values(), self.sketch, *below.values(), None, margin=8, gap=8)))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(220)
        document.selected.connect(self._refresh)
        self._refresh()

    @property
    def forms(self) -> dict[str, Form]:
        """Those of the current model, by table."""
        return {table: self._forms[grid] for table, grid in self._document.grids.items()}

    def _refresh(self) -> None:
        document = self._document
        selected = next((grid for table, grid in document.grids.items() if table in document.selection), None)
        shown = self._rows_to_show(selected)
        for grid, form in self._forms.items():
            form.show_rows(shown.get(grid, ()))
        self._draw_sketch(selected, shown)

    def _rows_to_show(self, selected: Grid | None) -> dict[Grid, list[int]]:
        document = self._document
        if selected is None:
            return {PROJECT: [0], document.grids["model"]: [0]}
        rows, records = sorted(document.selection[selected.table]), document.records(selected)
        beside = selected.beside(document.lookup, [records[row] for row in rows]) if selected.beside else {}
        return {selected: rows} | {document.grids[table]: [row] for table, row in beside.items()}

    def _draw_sketch(self, selected: Grid | None, shown: Mapping[Grid, Sequence[int]]) -> None:
        """The distribution of a record on show, or else the first parameter of the selected one."""
        lookup = self._document.lookup
        single = {grid: lookup.rows(grid.table)[rows[0]] for grid, rows in shown.items() if len(rows) == 1}
        for grid, record in single.items():
            if grid.law:
                self.sketch.show_law(grid.law(lookup, record), lookup.symbol)
                return
        parameter = None
        if selected in single:
            record = single[selected]
            named = (lookup.behind(getattr(record, field.name)) for field in quantity_fields(record.__class__))
            parameter = record if isinstance(record, Parameter) else next(filter(None, named), None)
        if parameter and parameter.formula is None and lookup.nominal(parameter.name) is not None:
            self.sketch.show_number(Labels(lookup.project).of(parameter.name), parameter.fuzzy())
        else:
            self.sketch.show_number("", None)
