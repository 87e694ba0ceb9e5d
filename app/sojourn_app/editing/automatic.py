"""Automatic parameters. A cell cannot hold a range, nor can a study vary a cell, so a parameter stands in for it.

To the user it is still that cell's number: a copy of the cell shares it only until one of them is changed, and it
goes with its last use.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from sojourn import Project
from sojourn.errors import quoted
from sojourn.model.formula import name_from, names_in, unused
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.project import Model
from sojourn.model.record import formulas
from sojourn_app.editing import references
from sojourn_app.editing.draft import Draft, Selection
from sojourn_app.presentation.labels import label_of, owner_of

MOST_OFFERED = 400

# What a study can vary: by table, each field with the dimension in which people think of it.
_OFFERED: dict[str, dict[str, Dimension | None]] = {
    "subsystems": {"units": None, "needed": None, "failure_rate": "time", "repair_rate": "time"},
    "transitions": {"rate": "rate"},
    "timers": {"mean": "time", "scale": "time", "value": "time", "rate": "rate", "shape": None},
    "events": {"failure_rate": "rate", "repair_time": "time", "test_interval": "time", "probability": None},
    "cash_flows": {"amount": None},
}


@dataclass(frozen=True)
class Plain:
    """A number in a cell, or with no `table` in the model itself."""

    label: str
    table: str
    row: int
    field: str
    value: float  # as its parameter would hold it
    dimension: Dimension | None = None

    @property
    def is_reciprocal(self) -> bool:
        return self.dimension == "time" and self.field.endswith("rate")


def plain_numbers(project: Project, model: Model) -> dict[str, Plain]:
    """By the name that each would get."""
    found: dict[str, Plain] = {}
    taken = {parameter.name for parameter in project.parameters}
    for stem, plain in _plain(model):
        taken.add(name := unused(name_from(stem), taken, "_"))
        found[name] = plain
        if len(found) == MOST_OFFERED:
            break
    return found


def _plain(model: Model) -> Iterator[tuple[str, Plain]]:
    if isinstance(crews := getattr(model, "crews", None), int | float):
        yield "crews", Plain("crews", "", 0, "crews", crews)
    for table, fields in _OFFERED.items():
        for row, record in enumerate(getattr(model, table, ())):
            for field, dimension in fields.items():
                if isinstance(value := getattr(record, field), int | float) and value:
                    flips = dimension == "time" and field.endswith("rate")
                    stem = {"failure_rate": "mtbf", "repair_rate": "repair_time"}[field] if flips else field
                    held = float(f"{1 / value:.15g}") if flips else value
                    plain = Plain(label_of(record, field, flips), table, row, field, held, dimension)
                    yield f"{stem} {owner_of(record)}", plain


def with_named(project: Project, model: Model, numbers: Mapping[str, Plain]) -> Project:
    """With a parameter for each of these `plain_numbers`."""
    changes: dict[str, Any] = {
        plain.table: list(getattr(model, plain.table)) for plain in numbers.values() if plain.table
    }
    for name, plain in numbers.items():
        cell = {plain.field: f"1/{name}" if plain.is_reciprocal else name}
        if plain.table:
            changes[plain.table][plain.row] = replace(changes[plain.table][plain.row], **cell)
        else:
            changes |= cell
    named = replace(
        model, **{key: tuple(value) if isinstance(value, list) else value for key, value in changes.items()}
    )
    added = (Parameter(name, plain.value, dimension=plain.dimension, automatic=True) for name, plain in numbers.items())
    models = tuple(named if each is model else each for each in project.models)
    return replace(project, models=models, parameters=(*project.parameters, *added))


def name_plain(draft: Draft, model_name: str | None, *names: str) -> None:
    """Gives their parameters to those of the names that are a model's `plain_numbers`."""
    project = draft.finish()
    model = project.model(model_name)
    if numbers := {name: plain for name, plain in plain_numbers(project, model).items() if name in names}:
        draft.restart(with_named(project, model, numbers))


def must_stay(draft: Draft, name: str) -> bool:
    """Whether a cell keeps its parameter even for a plain number: something refers to it, or it has a note."""
    if sum(name in names_in(text) for text in formulas(draft.finish().models[draft.model_index])) > 1:
        return False  # that stays with the model's other use
    shown, parameter = draft.view.side_by_side, draft.rows("parameters")[draft.names("parameters")[name]]
    return bool(parameter.note or (shown and shown.parameter == name) or references.studying(draft, name))


def uses(draft: Draft, name: str) -> int:
    """In models and in other parameters."""
    return sum(name in names_in(text) for text in formulas(replace(draft.finish(), studies=())))


def own_copy(draft: Draft, name: str) -> str:
    """A copy of a parameter for the current model, whose studies turn to it."""
    known = draft.names("parameters")
    copy = replace(draft.rows("parameters")[known[name]], name=unused(name, known, "_"))
    draft.append("parameters", copy)
    references.rename_parameter(draft, name, copy.name, in_this_model=True)
    for study in references.studying(draft, name):
        draft.notes.append(f"The study {quoted(study)} no longer varies this number in this model.")
    return str(copy.name)


def drop_unused(draft: Draft, selection: Selection) -> None:
    if not any(parameter.automatic for parameter in draft.rows("parameters")):
        return
    project = draft.finish()
    used = {name for text in set(formulas(project)) for name in names_in(text)}
    used |= {name for study in project.studies for name in references.varied_by(study)}
    used |= {shown.parameter or "" for model in project.models if (shown := model.view.side_by_side)}
    if gone := [
        row for row, each in enumerate(project.parameters) if each.automatic and not each.note and each.name not in used
    ]:
        kept = draft.selection
        draft.remove("parameters", gone)
        draft.selection = {} if "parameters" in (selection if kept is None else kept) else kept
