"""A study's parameters and results in a plant manager's words, with their units."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from sojourn import Case, Project, Study, Vary
from sojourn.model.durations import RandomTime
from sojourn.model.formula import names_in
from sojourn.model.kinds import MODEL_KINDS, kind_of
from sojourn.model.levers import Lever
from sojourn.model.measures import Measure
from sojourn.model.naming import label_of, with_names
from sojourn.model.nesting import with_inner
from sojourn.model.record import Slot, slots
from sojourn.model.scope import Scope
from sojourn.model.units import SYMBOLS
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.numbers import in_words, unit_of
from sojourn_app.presentation.readings import PERCENT, PLAIN, Figure, reading
from sojourn_app.presentation.studies.gains import Yardstick, basis, with_error, yardstick_of
from sojourn_app.presentation.units import Unit, money

_DIGITS = 4
_MOST_LISTED = 3
_SMALL_CHANCE = 0.01  # an unavailability below this, such as a safety function's, is read as a chance and not as hours
_LONGEST_NOTE = 50  # letters, of one that can stand for its parameter's name
_WHOLE = 1 + 1e-9  # an output above this is no share of full output
# What a parameter is, by the kind of its lever and its dimension: of one piece of equipment, and of several.
_NOUNS = {
    ("failures", "rate"): ("failure rate", "failure rates"),
    ("wear", "rate"): ("wear rate", "failure rates"),
    ("failures", "time"): ("time to failure", "times to failure"),
    ("repair", "rate"): ("repair rate", "repair rates"),
    ("mending", "rate"): ("rate of mending wear", "repair rates"),
    ("repair", "time"): ("repair time", "repair times"),
}


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


class Names(Labels):
    """Calls a parameter by what it is in the study's models, such as "failure rate of pump" for lam_1."""

    def __init__(self, project: Project, study: Study) -> None:
        names = [case.model for case in study.cases]
        project = with_names(project, (name for axis in study.vary for name in axis.parameters), names)
        super().__init__(project)
        self._notes = {parameter.name: parameter.note for parameter in project.parameters}
        self._models = with_inner(project, {(m := project.model(name)).name: m for name in names}.values())

    @cached_property
    def _cells(self) -> dict[str, list[Slot]]:
        """By parameter: where it stands."""
        found = defaultdict(list)
        for slot in (slot for model in self._models for slot in slots(model, formulas_only=True)):
            for name in names_in(slot.quantity):
                found[name].append(slot)
        return dict(found)

    @cached_property
    def _levers(self) -> dict[str, list[Lever]]:
        found = defaultdict(list)
        for lever in (lever for model in self._models for lever in model.levers() if lever.relation != "members"):
            for name in dict.fromkeys(name for slot, _ in lever.cells.values() for name in names_in(slot.quantity)):
                found[name].append(lever)
        return dict(found)

    def _alone_in(self, parameter: str) -> list[Slot]:
        """Its cells, if it is all that they hold. A number of crews is still that where a cost depends on it."""
        cells = self._cells.get(parameter, [])
        cells = [slot for slot in cells if slot.role != "money"] or cells
        forms = (parameter, f"-{parameter}", f"1/{parameter}")
        return cells if all(slot.quantity in forms for slot in cells) else []

    def _nouns(self, parameter: str) -> tuple[str, str] | None:
        kinds = {lever.kind for lever in self._levers.get(parameter, ())}
        return _NOUNS.get((kinds.pop(), self._dimensions.get(parameter) or "")) if len(kinds) == 1 else None

    def of(self, parameter: str) -> str:
        if (known := super().of(parameter)) != parameter:
            return known
        levers, nouns = self._levers.get(parameter, []), self._nouns(parameter)
        if nouns and len({lever.subject for lever in levers}) == 1 and levers[0].relation != "own":
            note = self._notes.get(parameter, "").rstrip(".")
            if note.lower().startswith(f"{nouns[0]} of ") and len(note) <= _LONGEST_NOTE:  # a state's name says less
                return note[0].lower() + note[1:]
            joint = "of" if levers[0].relation == "arrow" else "into" if levers[0].kind == "failures" else "in"
            return f"{nouns[0]} {joint} “{levers[0].subject}”"
        cells, labels = self._alone_in(parameter), {}
        for slot in cells:
            is_inverse = str(slot.quantity).startswith("1/")
            is_nameless = slot.row is not None and not hasattr(slot.row, "name")
            # A timer or an arrow says little, and so does "one over" a number that has no word for that.
            if isinstance(slot.row, RandomTime) or is_nameless or (is_inverse and not slot.field.meaning.inverse):
                return parameter
            if slot.role == "money" and slot.row:
                labels[f"{'cost' if str(slot.quantity).startswith('-') else 'amount'} of “{slot.row.called}”"] = ""
            else:
                labels[label_of(slot, is_inverse)] = slot.noun
        if len(set(labels.values())) != 1 or (len(labels) > 1 and any(each.relation != "own" for each in levers)):
            return parameter
        first, *others = labels
        return f"{first} and {len(others)} other{'s' * (len(others) > 1)}" if others else first

    def cases(self, cases: Sequence[Case]) -> list[str]:
        titles = super().cases(cases)
        if len({self._project.model(case.model).name for case in cases}) > 1 or len(cases) < 2:
            return titles
        return [title if case.name or case.changes else "No change" for case, title in zip(cases, titles, strict=True)]

    def is_lever(self, parameter: str) -> bool:
        """Whether it is a rate or a time of something that a plant can act on."""
        return parameter in self._levers

    def typical(self, measure: str, difference: float) -> float:
        """For the `Results` of a difference, which does not show whether outputs are shares or in MW."""
        model = self._models[0]
        if Measure.parse(measure).kind.unit != "output" or "plant" in MODEL_KINDS[kind_of(model)].topics:
            return difference
        scope = Scope(self._project.parameters)
        scope.sound()
        return max((scope.ends(slot.quantity)[0] for slot in slots(model) if slot.role == "output"), default=1.0)

    def the(self, parameter: str) -> str:
        """Inside a sentence."""
        label = self.of(parameter)
        if label != parameter:
            return f"the {label}"
        # A note may give a source rather than a meaning, so it stands beside the name and not in its place.
        note = self._notes.get(parameter, "").rstrip(".")
        gloss = note[0].lower() + note[1:] if note[1:2].islower() else note
        return f"{parameter} ({gloss})" if 0 < len(note) <= _LONGEST_NOTE else parameter

    def unit(self, parameter: str) -> str:
        dimensions = {slot.dimension for slot in self._alone_in(parameter)}
        if dimensions == {"money"}:
            return f" {self._project.currency}".rstrip()
        if dimensions == {"money rate"}:
            return f" {self._project.currency}".rstrip() + f" per {SYMBOLS[self._project.time_unit]}"
        return super().unit(parameter)

    def _family(self, axis: Vary) -> str | None:
        """Such as "all failure rates"."""
        plurals = {nouns and nouns[1] for nouns in map(self._nouns, axis.parameters)}
        if len(axis.parameters) < 2 or len(plurals) > 1 or not (plural := plurals.pop()):
            return None
        kinds = {lever.kind for name in axis.parameters for lever in self._levers[name]}
        moved = {id(lever.cells) for name in axis.parameters for lever in self._levers[name]}
        every = (each for model in self._models for each in model.levers() if each.relation != "members")
        is_all = sum(each.kind in kinds for each in every) == len(moved)
        if is_all:
            return f"all {plural}"
        return f"{len(axis.parameters)} of the {plural}" if len(axis.parameters) > _MOST_LISTED else None

    def varied(self, axis: Vary) -> str:
        """What a range varies, inside a sentence."""
        if family := self._family(axis):
            return family
        names = [self.the(name) for name in axis.parameters]
        return listed(names if len(names) <= _MOST_LISTED else [*names[:2], f"{len(names) - 2} more"])

    def heading(self, axis: Vary) -> str:
        """Of its axis or its column."""
        if axis.factor:
            return f"Factor on {self.varied(axis)}"
        name = axis.parameters[0]
        return Unit(1, self.unit(name).strip()).header(name if self.of(name) == name else capital(self.of(name)))

    def amount(self, axis: Vary, value: float, error: float = 0.0, digits: int = _DIGITS) -> str:
        """A value in a range, as in "2081 h" or "1.5 times today’s"."""
        number = with_error(value, error, digits)
        return f"{number} times today’s" if axis.factor else f"{number}{self.unit(axis.parameters[0])}"

    def stretch(self, axis: Vary, low: float, high: float, digits: int = _DIGITS) -> str:
        """As in "500 to 8000 h"."""
        digits = next((d for d in range(digits, 12) if f"{low:.{d}g}" != f"{high:.{d}g}"), digits)
        return f"{with_error(low, 0.0, digits)} to {self.amount(axis, high, digits=digits)}"

    def setting(self, axes: Iterable[Vary], point: Iterable[float]) -> str:
        """As in "the interval at 2081 h and the crews at 2"."""
        return listed([f"{self.varied(a)} at {self.amount(a, x)}" for a, x in zip(axes, point, strict=True)])


class Results:
    """How one measure is told. `typical` is one of its values."""

    def __init__(self, project: Project, measure: str, time: float | str | None, typical: float) -> None:
        self._project, self._typical = project, typical
        self.measure = parsed = Measure.parse(measure)
        self.title = parsed.title[0].lower() + parsed.title[1:]  # inside a sentence
        self.basis = basis(project, measure, time)
        self.unit = Unit(1, in_words(unit_of(parsed, project.time_unit, project.currency)))
        if parsed.kind.unit == "probability":
            self.unit = PLAIN if parsed.base.name == "unavailability" else PERCENT  # read as 2e-5, not as 0.002%
        elif parsed.kind.unit == "output":
            self.unit = PERCENT if typical <= _WHOLE else Unit(1, project.output_unit)
        elif parsed.kind.unit == "money" and math.isfinite(typical):
            self.unit = money(project, typical)
        # A difference of two percentages is in points.
        self.unit_of_change = Unit(100, "points") if self.unit == PERCENT else self.unit

    @property
    def named(self) -> str:
        """As in "availability in the long run"."""
        return f"{self.title} {self.basis}".strip()

    @property
    def heading(self) -> str:
        return self.unit.header(capital(self.named))

    @property
    def heading_of_change(self) -> str:
        return self.unit_of_change.header(f"Difference in {self.title}")

    def value(self, value: float, error: float = 0.0, unit: Unit | None = None) -> str:
        """As in "92.47% ± 0.05" or "8303 EUR per h"."""
        unit = unit or self.unit
        if unit == PERCENT:
            return reading(float(value), None, float(error), unit).text
        return unit.after(with_error(value * unit.factor, error * unit.factor, _DIGITS))

    def cell(self, value: float, error: float = 0.0, *, is_change: bool = False) -> float:
        """For a table: the measure's own number, shown in the unit and with its error."""
        if math.isnan(value):
            return value
        unit = self.unit_of_change if is_change else self.unit
        shown = reading(float(value), None, float(error), unit, _DIGITS + (not error))
        return Figure.of(value, unit.after(f"{shown.number} {shown.interval}".strip()))

    def yardstick(self, largest: float) -> Yardstick:
        """For changes up to this size."""
        is_chance = self.unit == PLAIN and abs(self._typical) < _SMALL_CHANCE
        name = str(self.measure)
        return yardstick_of(self._project, name, self._typical, largest, is_repaired=not is_chance)

    def gain(self, change: float) -> float:
        """Positive if the change is for the better."""
        return change if self.measure.more_is_better else -change
