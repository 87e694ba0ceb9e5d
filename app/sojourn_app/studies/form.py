"""The point-and-click set-up of a study. Its widgets are made once, and shown as the kind of study needs."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QAbstractItemView, QDialog, QFormLayout, QListWidget, QWidget

from sojourn import InputError
from sojourn.model.measures import Measure
from sojourn.model.study import Case, Limit, Study, Vary
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing import automatic, scenarios, studies, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.marked import Check
from sojourn_app.presentation.kind import measures_of
from sojourn_app.presentation.numbers import exact
from sojourn_app.presentation.studies import KINDS
from sojourn_app.widgets import Choice, Field, column, holder, ok_and_cancel, row

_NONE, _SEVERAL = "—", "several, times a factor…"
_ROWS = 6  # of cases, of measures and of ranges


def _with(items: Sequence[Any], index: int, item: Any) -> tuple[Any, ...]:
    """With one entry replaced, appended, or for None, removed."""
    return (*items[:index], *([] if item is None else [item]), *items[index + 1 :])


def _fill(choice: Choice, items: dict[Any, str], current: Any) -> None:
    """A value from a file is listed even if it is not on offer."""
    choice.offer(items if current in items else {current: str(current)} | items, current)


class StudyForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.index = document, 0
        self._form = form = QFormLayout(self)
        form.setVerticalSpacing(5)
        self.name = self._field("Name", lambda draft, text: {"name": draft.new_name("studies", self.index, text)})
        form.addRow("Name", self.name)
        self.models = [self._choice(f"Model {i + 1}", partial(self._set_model, i)) for i in range(_ROWS)]
        self.changes = [self._field(f"Changes {i + 1}", partial(self._set_changes, i)) for i in range(_ROWS)]
        self.adders = [self._choice(f"Parameter to change {i + 1}", partial(self._add_change, i)) for i in range(_ROWS)]
        self.titles = [
            self._field(f"Name of option {i + 1}", partial(self._set_title, i), "a name for it, such as Spare pump")
            for i in range(_ROWS)
        ]
        self._cases = [
            holder(column(row(model, adder), changes, title, gap=3))
            for model, adder, changes, title in zip(self.models, self.adders, self.changes, self.titles, strict=True)
        ]
        self.measures = [self._choice(f"Measure {i + 1}", partial(self._set_measure, i)) for i in range(_ROWS)]
        self.goal = self._choice("Goal", lambda _, goal: {"goal": goal})
        self.time = self._field("Time", self._set_time, "long run")
        self.varied = [self._choice(f"Parameter {i + 1}", partial(self._set_varied, i)) for i in range(_ROWS)]
        self.ends = [
            [self._field(f"{end} {i + 1}", partial(self._set_end, i, end)) for end in ("low", "high", "count")]
            for i in range(_ROWS)
        ]
        self.logs = [self._check("log", partial(self._set_log, i)) for i in range(_ROWS)]
        self._steps = [
            holder(row(theme.label("in"), ends[2], log, gap=3)) for ends, log in zip(self.ends, self.logs, strict=True)
        ]
        self._ranges = [
            holder(column(choice, row(ends[0], theme.label("to"), ends[1], steps, gap=3), gap=3))
            for choice, ends, steps in zip(self.varied, self.ends, self._steps, strict=True)
        ]
        self.limit = self._choice("Measure to limit", self._set_limit)
        self.side = self._choice("Side of the limit", lambda _, side: {"limit": replace(self._limit, side=side)})
        self.edge = self._field("Limit", lambda _, text: {"limit": replace(self._limit, value=_number(text))})
        self._edge = holder(row(self.side, self.edge))
        self.ranges = self._check("Find the fuzzy ranges too", lambda _, on: {"ranges": on})
        self.worst_case = self._check("For the worst case", lambda _, on: {"worst_case": on})
        for index, case in enumerate(self._cases):
            self.changes[index].setPlaceholderText("no changes yet")
            form.addRow("Model" if not index else "Option", case)
        form.addRow("Goal", self.goal)
        for index, measure in enumerate(self.measures):
            form.addRow("Measure" if not index else "and", measure)
        form.addRow("At", self.time)
        for index, each in enumerate(self._ranges):
            self.ends[index][2].setFixedWidth(38)
            form.addRow("Vary" if not index else "and", each)
        for title, widget in (("Keep", self.limit), ("", self._edge), ("", self.ranges), ("", self.worst_case)):
            form.addRow(title, widget)

    @property
    def study(self) -> Study:
        return self._document.project.studies[self.index]

    @property
    def _limit(self) -> Limit:
        return self.study.limit or Limit("availability", 0.9)

    def _edit(self, changes: Callable[[Draft, Any], dict[str, Any]], given: Any) -> str | None:
        refusal = self._document.edit(
            "Change study", lambda draft: draft.put("studies", self.index, **changes(draft, given))
        )
        if not refusal:
            self.refresh()
        return refusal

    def _field(self, name: str, changes: Callable[[Draft, str], dict[str, Any]], hint: str = "") -> Field:
        field = Field(name, partial(self._edit, changes))
        field.setPlaceholderText(hint)
        return field

    def _choice(self, name: str, changes: Callable[[Draft, Any], dict[str, Any]]) -> Choice:
        choice = Choice(name)
        choice.activated.connect(lambda: self._edit(changes, choice.currentData()))
        return choice

    def _check(self, text: str, changes: Callable[[Draft, bool], dict[str, Any]]) -> Check:
        box = Check(text)
        box.clicked.connect(lambda on: self._edit(changes, on))
        return box

    def _case(self, index: int) -> Case:
        return (*self.study.cases, Case(next((case.model for case in self.study.cases), None)))[index]

    def _set_model(self, index: int, _: Draft, name: str) -> dict[str, Any]:
        return {
            "cases": _with(self.study.cases, index, None if name == _NONE else replace(self._case(index), model=name))
        }

    def _set_changes(self, index: int, draft: Draft, text: str) -> dict[str, Any]:
        case = self._case(index)
        changes = scenarios.read_changes(draft, case.model, text)
        return {"cases": _with(self.study.cases, index, replace(case, changes=changes))}

    def _set_title(self, index: int, _: Draft, text: str) -> dict[str, Any]:
        return {"cases": _with(self.study.cases, index, replace(self._case(index), name=" ".join(text.split())))}

    def _add_change(self, index: int, draft: Draft, name: str) -> dict[str, Any]:
        if name == _NONE:
            return {}
        case = self._case(index)
        changes = (
            *(each for each in case.changes if each.parameter != name),
            studies.improvement(draft, case.model, name),
        )
        return {"cases": _with(self.study.cases, index, replace(case, changes=changes))}

    def _set_measure(self, index: int, _: Draft, name: str) -> dict[str, Any]:
        return {"measures": tuple(dict.fromkeys(_with(self.study.measures, index, None if name == _NONE else name)))}

    def _set_time(self, draft: Draft, text: str) -> dict[str, Any]:
        return {"time": typed.read_time(text, draft.time_unit) if text.strip() else None}

    def _set_varied(self, index: int, draft: Draft, name: str) -> dict[str, Any]:
        count, axis = KINDS[self.study.kind].steps[index] or 21, None
        together = self._ask_several() if name == _SEVERAL else self._families.get(name)
        if together == ():
            return {}
        if together:
            automatic.name_plain(draft, self._case(0).model, *together)
            axis = Vary(together, 0.5, 1.5, count, factor=True)
        elif name != _NONE:
            axis = studies.range_of(draft, self._case(0).model, name, count)
        return {"vary": _with(self.study.vary, index, axis)}

    def _set_end(self, index: int, end: str, draft: Draft, text: str) -> dict[str, Any]:
        axis = self.study.vary[index]
        if end == "count":
            return {"vary": _with(self.study.vary, index, replace(axis, count=typed.read_count(text, 1000)))}
        name = axis.parameters[0]
        value = _number(text) if axis.factor else scenarios.read_value(draft, name, text)
        if isinstance(value, str):
            raise InputError("The end of a range is a number.")
        axis = replace(axis, **{end: value})
        axis = axis if axis.factor else scenarios.with_typed_unit(draft, axis, end, name, text)
        if not axis.factor and studies.is_count(draft.finish(), name):
            axis = replace(axis, count=int(min(max(axis.high - axis.low + 1, 1), 1000)))
        return {"vary": _with(self.study.vary, index, axis)}

    def _set_log(self, index: int, _: Draft, on: bool) -> dict[str, Any]:
        return {"vary": _with(self.study.vary, index, replace(self.study.vary[index], log=on))}

    def _set_limit(self, _: Draft, name: str) -> dict[str, Any]:
        if name == _NONE:
            return {"limit": None}
        return {
            "limit": replace(
                self._limit, measure=name, side="at least" if Measure.parse(name).more_is_better else "at most"
            )
        }

    def _ask_several(self) -> tuple[str, ...]:
        dialog, names = QDialog(self), QListWidget()
        dialog.setWindowTitle("Parameters that move together")
        names.setSelectionMode(QAbstractItemView.SelectionMode.MultiSelection)
        names.addItems(list(self._parameters.values()))
        names.setAccessibleName("Parameters")
        buttons = ok_and_cancel(dialog)
        dialog.setLayout(
            column(theme.label("Click each parameter that the factor multiplies."), names, buttons, margin=8, gap=6)
        )
        chosen = (
            tuple(name for at, name in enumerate(self._parameters) if names.item(at).isSelected())
            if dialog.exec()
            else ()
        )
        dialog.deleteLater()
        return chosen

    def refresh(self) -> None:
        study, project, show = self.study, self._document.project, self._form.setRowVisible
        kind = KINDS[study.kind]
        known = {model.name: model for model in project.models}
        models = [known.get(case.model or "", project.models[0]) for case in study.cases] or [project.models[0]]
        self._parameters, self._families = studies.offered(project, models), studies.families(project, models[0])
        offered = {str(m): m.title for m in measures_of(models[0])}
        self.name.show_value(study.name)
        for index in range(_ROWS):
            none = {_NONE: _NONE} if index else {}
            case = study.cases[index] if index < len(study.cases) else None
            show(self._cases[index], index < min(kind.cases[1], len(study.cases) + 1))
            _fill(
                self.models[index],
                none | {m.name: m.name for m in project.models},
                (case.model or project.models[0].name) if case else _NONE,
            )
            if index <= len(study.cases):
                _fill(
                    self.adders[index],
                    {_NONE: "change…"} | studies.offered(project, [(*models, models[0])[index]]),
                    _NONE,
                )
            changes = case.changes if case else ()
            self.changes[index].show_value(
                scenarios.write_changes(project, models[index].name, changes) if changes else ""
            )
            self.titles[index].show_value(case.name if case else "")
            self.titles[index].setVisible(bool(case and (changes or index or case.name)))
            self.adders[index].setVisible(bool(index) or len(study.cases) > 1)
            self.changes[index].setVisible(bool(changes or (case and index)))
            show(self.measures[index], index < min(kind.measures, len(study.measures) + 1))
            _fill(self.measures[index], none | offered, (*study.measures, *[_NONE] * _ROWS)[index])
            show(self._ranges[index], index < min(len(kind.steps), len(study.vary) + 1))
            self._show_range(index)
        is_search = kind.has_goal
        self.time.show_value("" if study.time is None else typed.write_time(study.time, project.time_unit))
        _fill(self.goal, {"maximise": "Highest", "minimise": "Lowest"}, study.goal)
        _fill(self.limit, {_NONE: "no limit"} | offered, study.limit.measure if study.limit else _NONE)
        _fill(self.side, {"at least": "at least", "at most": "at most"}, self._limit.side)
        self.edge.show_value(exact(self._limit.value))
        self.ranges.setChecked(study.ranges)
        self.worst_case.setChecked(study.worst_case)
        for widget, shown in (
            (self.goal, is_search),
            (self.limit, is_search),
            (self._edge, is_search and bool(study.limit)),
            (self.worst_case, is_search),
            (self.ranges, not is_search),
        ):
            show(widget, shown)

    def _end_text(self, axis: Vary, end: str) -> str:
        has_unit = end != "count" and not axis.factor and axis.parameters
        as_typed = scenarios.write_value(self._document.lookup, axis, end, axis.parameters[0]) if has_unit else ""
        return as_typed or exact(getattr(axis, end))

    def _show_range(self, index: int) -> None:
        study = self.study
        axis = study.vary[index] if index < len(study.vary) else None
        family = next((title for title, members in self._families.items() if axis and members == axis.parameters), None)
        options = (
            {_NONE: _NONE}
            | self._parameters
            | {title: f"{title}, times" for title in self._families}
            | {_SEVERAL: _SEVERAL}
        )
        _fill(self.varied[index], options, family or (axis.title if axis else _NONE))
        for field, end in zip(self.ends[index], ("low", "high", "count"), strict=True):
            field.show_value(self._end_text(axis, end) if axis else "")
            field.setEnabled(axis is not None)
        self.logs[index].setChecked(bool(axis and axis.log))
        self._steps[index].setVisible(axis is not None and any(KINDS[study.kind].steps[index : index + 1]))


def _number(text: str) -> float:
    return typed.read_number(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1)
