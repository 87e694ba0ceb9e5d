"""Automatic parameters. A cell cannot hold a range, nor can a study vary a cell, so a parameter stands in for it.

To the user it is still that cell's number: a copy of the cell shares it only until one of them is changed, and it
goes with its last use.
"""

import itertools

from msgspec.structs import replace

from sojourn import Project
from sojourn.errors import quoted
from sojourn.model.formula import names_in, unused
from sojourn.model.naming import PlainNumber, plain_numbers, with_parameters
from sojourn.model.project import Model
from sojourn.model.record import formulas
from sojourn_app.editing import references
from sojourn_app.editing.draft import Draft, Selection

MOST_OFFERED = 400


def offered_numbers(project: Project, model: Model) -> dict[str, PlainNumber]:
    """The plain numbers that a study's form lists. Any other can still be typed by its name."""
    listed = (item for item in plain_numbers(project, model).items() if _is_offered(item[1]))
    return dict(itertools.islice(listed, MOST_OFFERED))


def _is_offered(number: PlainNumber) -> bool:
    slot, meaning = number.slot, number.slot.field.meaning
    if not number.value or slot.role in ("start", "branch"):
        return False
    if slot.quantity == slot.field.default and slot.dimension != "count":
        return False
    # Engineers think of their equipment's failures and repairs as mean times, and of a diagram's arrows as rates.
    return number.is_inverse == bool(meaning.inverse and meaning.role != "pace")


def name_plain(draft: Draft, model_name: str | None, *names: str) -> None:
    """Gives their parameters to those of the names that are a model's plain numbers."""
    project = draft.finish()
    model = project.model(model_name)
    if numbers := {name: number for name, number in plain_numbers(project, model).items() if name in names}:
        draft.restart(with_parameters(project, numbers))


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
    used |= {name for study in project.studies for name in study.varied}
    used |= {shown.parameter or "" for model in project.models if (shown := model.view.side_by_side)}
    if gone := [
        row for row, each in enumerate(project.parameters) if each.automatic and not each.note and each.name not in used
    ]:
        kept = draft.selection
        draft.remove("parameters", gone)
        draft.selection = {} if "parameters" in (selection if kept is None else kept) else kept
