"""The one name of each number in a model, by which it is ranked, set and varied.

A number that is typed straight into a table has no parameter. It goes by its key in the file and its row, as in
`failure_rate_feed_pump` or `degraded_rate_feed_pump`, and gets a parameter of that name when a study needs one.
"""

import dataclasses
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from msgspec.structs import replace

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.arithmetic import evaluate
from sojourn.model.base import Model
from sojourn.model.formula import PI, TIME, name_from, names_in, parse, unused
from sojourn.model.nesting import with_inner
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.record import Measured, Path, Quantity, Slot, slots, with_changes
from sojourn.model.space import ParameterSpace

if TYPE_CHECKING:
    from sojourn.model.project import Project


@dataclass(frozen=True)
class PlainNumber:
    """A number or formula that stands in a model's table, not in a parameter."""

    slot: Slot
    value: float | None  # None for a formula that needs parameters or the time
    is_inverse: bool = False  # whether this is the mean time of the rate in the slot
    varies_in_time: bool = False  # then its name stands for a factor on it
    model: str = ""  # whose table holds it
    is_inner: bool = False  # whether that model lies inside the one that was asked about

    @property
    def label(self) -> str:
        """In plain words, as in "MTBF of feed pump"."""
        label = label_of(self.slot, self.is_inverse) + (f" in {self.model}" if self.is_inner else "")
        return f"factor on {label}" if self.varies_in_time else label

    @property
    def dimension(self) -> Dimension | None:
        if self.is_inverse:
            return "time"
        dimension = self.slot.dimension
        return dimension if dimension in ("rate", "time") and not self.varies_in_time else None

    @property
    def _shown_in(self) -> str:
        """The unit of its cell, as a parameter names it."""
        record = self.slot.record
        unit = record.unit_names.get(self.slot.field.name) if isinstance(record, Measured) else None
        return f"value: {unit}" if unit and self.dimension else ""

    def parameter(self, name: str) -> Parameter:
        """The parameter that can stand in for it."""
        if self.varies_in_time:
            return Parameter(name, 1.0, automatic=True)
        if self.value is not None:
            return Parameter(name, self.value, dimension=self.dimension, automatic=True, shown_in=self._shown_in)
        formula = f"1/({self.slot.quantity})" if self.is_inverse else str(self.slot.quantity)
        return Parameter(name, formula=formula, dimension=self.dimension, automatic=True)

    def cell(self, stand_in: Quantity) -> Quantity:
        """What its slot holds when this value, or this parameter, takes its place."""
        if self.varies_in_time:
            return f"{stand_in}*({self.slot.quantity})"
        return f"1/{stand_in}" if self.is_inverse else stand_in


def label_of(slot: Slot, is_inverse: bool = False) -> str:
    inverse = slot.field.meaning.inverse
    noun = inverse.noun if is_inverse and inverse else slot.noun
    return f"{noun} of {slot.row.called}" if slot.row else noun


def plain_numbers(project: "Project", model: Model) -> dict[str, PlainNumber]:
    """By name, in the file's order. A rate that people also give as a mean time has that under a name of its own.

    The numbers of the models inside it follow. They keep their names, with their model's added where one is taken.
    """
    parameters = {parameter.name for parameter in project.parameters}
    found = _own_numbers(model, parameters)
    for inner in with_inner(project, [model])[1:]:
        for name, number in _own_numbers(inner, parameters).items():
            free = (
                unused(name_from(f"{name} in {inner.name}"), found.keys() | parameters, "_") if name in found else name
            )
            found[free] = dataclasses.replace(number, is_inner=True)
    return found


def _own_numbers(model: Model, parameters: set[str]) -> dict[str, PlainNumber]:
    found = [number for slot in slots(model) for number in _numbers_in(slot, model.name, parameters)]
    taken, names = set(parameters), [""] * len(found)
    # Numbers that can be ranked pick first, so that a clash with a formula or a zero never changes their names.
    for index in sorted(range(len(found)), key=lambda index: _is_latecomer(found[index])):
        names[index] = unused(name_from(_words(found[index])), taken, "_")
        taken.add(names[index])
    return dict(zip(names, found, strict=True))


def _is_latecomer(number: PlainNumber) -> bool:
    return number.is_inverse or isinstance(number.slot.quantity, str) or not number.value


def _numbers_in(slot: Slot, model: str, parameters: Container[str]) -> Iterator[PlainNumber]:
    value: float | None
    if isinstance(slot.quantity, str):
        if slot.quantity.removeprefix("1/") in parameters:
            return  # that parameter is its name
        if TIME in names_in(slot.quantity) and TIME not in parameters:
            yield PlainNumber(slot, None, varies_in_time=True, model=model)
            return
        value = _constant(slot.quantity, parameters)
    else:
        value = float(slot.quantity)
    yield PlainNumber(slot, value, model=model)
    if slot.field.meaning.inverse and value != 0:
        yield PlainNumber(slot, value and float(f"{1 / value:.15g}"), is_inverse=True, model=model)


def _constant(text: str, parameters: Container[str]) -> float | None:
    """The value of a formula such as 1/30000 + 1/12000, which needs no parameter."""
    try:
        names = parse(text).names
    except InputError:
        return None
    if any(name != PI or name in parameters for name in names):
        return None
    space = ParameterSpace({}, ())
    return float(evaluate(text, space.values(space.nominal[None, :])))


def _words(number: PlainNumber) -> str:
    slot, inverse = number.slot, number.slot.field.meaning.inverse
    words = ["factor"] if number.varies_in_time else []
    words += [part.key for part in slot.within]
    words.append(inverse.noun.lower() if number.is_inverse and inverse else slot.field.key)
    if slot.row:
        words.append(slot.row.called)
    return " ".join(words)


def with_parameters(project: "Project", numbers: Mapping[str, PlainNumber]) -> "Project":
    """The project with a parameter in place of each of these `plain_numbers` of a model."""
    named = with_cells(project, numbers, {name: name for name in numbers})
    known = {parameter.name for parameter in project.parameters}
    added = (number.parameter(name) for name, number in numbers.items() if name not in known)
    return replace(named, parameters=(*project.parameters, *added))


def with_cells(project: "Project", numbers: Mapping[str, PlainNumber], stand_ins: Mapping[str, Quantity]) -> "Project":
    """The project with other quantities in place of those of a model's `numbers` that `stand_ins` names."""
    by_model: dict[str, dict[Path, Quantity]] = {model.name: {} for model in project.models}
    for name in filter(numbers.__contains__, stand_ins):
        number = numbers[name]
        if number.slot.path in (cells := by_model[number.model]):
            raise InputError(f"{name} is the {label_of(number.slot)} in other words, and that is already changed.")
        cells[number.slot.path] = number.cell(stand_ins[name])
    return replace(project, models=tuple(with_changes(model, by_model[model.name]) for model in project.models))


def with_names(project: "Project", names: Iterable[str], models: Iterable[str | None]) -> "Project":
    """The project in which all these names are parameters. Those that are not yet are numbers of these models.

    A name that two of the models have becomes one parameter, as long as both hold the same number.
    """
    known = {parameter.name for parameter in project.parameters}
    if not (wanted := [name for name in dict.fromkeys(names) if name not in known]):
        return project
    chosen = {model.name: model for model in map(project.model, models)}
    numbers = {name: plain_numbers(project, model) for name, model in chosen.items()}
    for name in wanted:
        holders = {model: own[name].slot.quantity for model, own in numbers.items() if name in own}
        if not holders:
            raise unknown_name(name, known, numbers.values())
        if len(set(holders.values())) > 1:
            raise InputError(
                f"{name} is a different number in {' and '.join(map(quoted, holders))}. "
                "Put the one that you mean in a parameter, and use that."
            )
    for own in numbers.values():
        project = with_parameters(project, {name: own[name] for name in wanted if name in own})
    return project


def unknown_name(name: str, parameters: Iterable[str], numbers: Iterable[Iterable[str]]) -> InputError:
    hint = suggestion(name, parameters) or suggestion(name, (each for own in numbers for each in own))
    return InputError(f"There is no parameter {quoted(name)}.{hint}", code="unknown-parameter")
