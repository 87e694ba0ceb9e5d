"""The fields of whatever is selected, or of the project and model when nothing is."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, cast

from PySide6.QtCore import QSize, QStringListModel, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QFormLayout, QFrame, QLabel, QPlainTextEdit, QScrollArea, QToolButton, QWidget

from sojourn.model.durations import RandomTime
from sojourn.model.fields import part_fields, quantity_fields
from sojourn.model.parameters import Parameter
from sojourn.model.units import convert_time
from sojourn.quantities.units import Unit
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.columns import PARAMETERS, PROJECT
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.durations import typed_unit
from sojourn_app.editing.entering import enter
from sojourn_app.editing.grids import Column, Grid
from sojourn_app.editing.kind import every_kind
from sojourn_app.editing.typed import write_unit
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.numbers import counted
from sojourn_app.widgets import Choice, Field, NameCompleter, column, holder
from sojourn_app.window.sketch import Sketch

_MOST_COMPARED = 2000  # of the selected rows, to see whether they agree
_LAYOUT_MS = 30  # for Qt to give newly shown fields their places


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


class _Heading(QToolButton):
    """Opens and closes a section of a form."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.setText(text)
        self.setAutoRaise(True)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setIconSize(QSize(10, 10))
        self.is_open = False
        self.asked: bool | None = None  # None: it is open where the selected rows use it

    def show_open(self, is_used: bool) -> None:
        self.is_open = is_used if self.asked is None else self.asked
        self.setArrowType(Qt.ArrowType.DownArrow if self.is_open else Qt.ArrowType.RightArrow)


class Form(QWidget):
    """A grid's columns as fields. With several rows selected, a change goes to all of them."""

    opened = Signal(QWidget, QWidget)  # the heading of a section that the user has opened, and its last field

    def __init__(self, document: Document, grid: Grid) -> None:
        super().__init__()
        self._document, self._grid = document, grid
        self._rows: Sequence[int] = ()
        self._title = theme.label(bold=True)
        self.fields: dict[str, Field | Choice | _Notes] = {}
        self.headings: dict[str, _Heading] = {}
        self.hints: dict[str, QLabel] = {}
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setVerticalSpacing(3)
        self._layout.addRow(self._title)
        self._sections: dict[str, list[Column]] = {"": []}
        for spec in grid.columns:
            if not spec.chooses_method:
                self._sections.setdefault(spec.section, []).append(spec)
        for section, specs in self._sections.items():
            if section:
                self.headings[section] = heading = _Heading(section)
                heading.clicked.connect(partial(self._toggle, section))
                self._layout.addRow(heading)
            if hint := (grid.section_hints or {}).get(section):
                self.hints[section] = theme.label(hint, faint=True, wrap=True)
                self._layout.addRow(self.hints[section])
            for spec in specs:
                self._add_field(spec)

    def _add_field(self, spec: Column) -> None:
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
            label = theme.label(spec.title)
            label.setToolTip(field.toolTip())
            self._layout.addRow(label, field)
        if spec.suggests and isinstance(field, Field):
            field.setCompleter(NameCompleter((), field))

    def _toggle(self, section: str) -> None:
        heading = self.headings[section]
        heading.asked = not heading.is_open
        self.show_rows(self._rows)
        fields = [self.fields[spec.title] for spec in self._sections[section]]
        if shown := [field for field in fields if not field.isHidden()]:
            self.opened.emit(heading, shown[-1])

    def show_rows(self, rows: Sequence[int]) -> None:
        is_same, self._rows = rows == self._rows, rows
        self.setVisible(bool(rows))
        if not rows:
            return
        lookup, noun = self._document.lookup, self._grid.noun
        table = lookup.rows(self._grid.table)
        records = [table[row] for row in rows[:_MOST_COMPARED]]
        self._title.setText(noun.capitalize() if len(rows) == 1 else counted(len(rows), noun))
        for section, specs in self._sections.items():
            if heading := self.headings.get(section):
                is_used = any(spec.is_used_in(lookup, records) for spec in specs)
                heading.show_open(is_used or (is_same and heading.is_open))  # emptying a field does not close it
                if hint := self.hints.get(section):
                    self._layout.setRowVisible(hint, heading.is_open)
            for spec in specs:
                is_shown = heading is None or heading.is_open
                is_shown &= (spec.applies is None or all(map(spec.applies, records))) and not (
                    spec.is_name and rows[1:]
                )
                self._layout.setRowVisible(self.fields[spec.title], is_shown)
                if is_shown:
                    self._show_field(spec, records)

    def _show_field(self, spec: Column, records: Sequence[Any]) -> None:
        lookup, field = self._document.lookup, self.fields[spec.title]
        texts = (self._text(spec, record) for record in records)
        first = next(texts)
        text = first if all(other == first for other in texts) else ""
        if (label := self._layout.labelForField(field)) and isinstance(label, QLabel):
            label.setText(spec.header(lookup, short=True))
        if isinstance(field, Choice):
            field.clear()
            choices = spec.choices(lookup) if spec.choices else ()
            field.addItems(list(dict.fromkeys([*choices[:500], text])))
            field.setCurrentIndex(field.findText(text))
            return
        field.show_value(text)
        if spec.suggests and isinstance(field, Field):
            cast(QStringListModel, field.completer().model()).setStringList(list(spec.suggests(lookup)))

    def _text(self, spec: Column, record: Any) -> str:
        """A rate and its mean time each keep their own form, unless the other is out of sight."""
        lookup = self._document.lookup
        rate = next((each for each in self._grid.columns if each.title == spec.follows), spec)
        is_paired = not rate.section or self.headings[rate.section].is_open or rate is spec
        own = spec.in_own_form(lookup, record) if spec.in_own_form and is_paired else ""
        return own or spec.text(lookup, record, short=True)

    def _commit(self, spec: Column, text: str) -> str | None:
        table, rows, records = self._grid.table, self._rows, self._document.records(self._grid)

        def change(draft: Draft) -> None:
            for row in rows:
                now = draft.names(table).get(records[row].name) if spec.moves_rows else row
                if spec.write and now is not None:
                    enter(draft, spec, table, now, text, self._text(spec, records[row]))

        refusal = self._document.edit(f"Change {spec.title.lower()}", change)
        if refusal and spec.choices:
            self.show_rows(self._rows)
        return refusal


class Inspector(QScrollArea):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        kinds = every_kind().values()
        tables = [PARAMETERS, *(grid for kind in kinds for grid in kind.tables)]
        grids = dict.fromkeys([*tables, *(kind.settings for kind in kinds), PROJECT])
        self._forms = {grid: Form(document, grid) for grid in grids}
        self.sketch = Sketch()
        self.setWidget(holder(column(self.sketch, *self._forms.values(), None, margin=8, gap=8)))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(220)
        for form in self._forms.values():
            form.opened.connect(self._reveal)
        document.selected.connect(self._refresh)
        self._refresh()

    def _reveal(self, heading: QWidget, last: QWidget) -> None:
        """A section near the bottom would open out of sight."""

        def scroll() -> None:
            for widget in (last, heading):
                self.ensureWidgetVisible(widget, 0, widget.height())

        QTimer.singleShot(_LAYOUT_MS, self, scroll)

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
        chosen = {grid: sorted(document.selection.get(table, ())) for table, grid in document.grids.items()}
        return chosen | {document.grids[table]: [row] for table, row in beside.items()}

    def _draw_sketch(self, selected: Grid | None, shown: Mapping[Grid, Sequence[int]]) -> None:
        """The distribution of a record on show, or else the first parameter of the selected one."""
        lookup = self._document.lookup
        single = {grid: lookup.rows(grid.table)[rows[0]] for grid, rows in shown.items() if len(rows) == 1}
        for grid, record in single.items():
            if grid.law and (law := grid.law(lookup, record)):
                parts = (record, *(getattr(record, field.name) for field in part_fields(record.__class__)))
                timed = next((part for part in parts if isinstance(part, RandomTime)), None)
                own = lookup.project.time_unit
                unit = (timed and typed_unit(lookup, timed)) or own
                self.sketch.show_law(law.in_units_of(convert_time(1, unit, own)), write_unit(Unit("time", unit)))
                return
        parameter = None
        if selected in single:
            record = single[selected]
            named = (lookup.behind(getattr(record, field.name)) for field in quantity_fields(record.__class__))
            parameter = record if isinstance(record, Parameter) else next(filter(None, named), None)
        if parameter and parameter.formula is None and lookup.nominal(parameter.name) is not None:
            number, shown_in = lookup.expressed(parameter)
            title = Labels(lookup.project).of(parameter.name) + (f" [{write_unit(shown_in)}]" if shown_in else "")
            self.sketch.show_number(title, number.fuzzy())
        else:
            self.sketch.show_number("", None)
