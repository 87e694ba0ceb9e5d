"""Edits to the list of models."""

import re
from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from sojourn import InputError, Project
from sojourn.errors import quoted, suggestion
from sojourn.model.equipment import EquipmentModel
from sojourn.model.fault_tree import FaultTreeModel, Gate
from sojourn.model.formula import unused
from sojourn.model.project import Model
from sojourn.model.states import StateModel
from sojourn.model.view import SideBySide
from sojourn.solving import checked_model
from sojourn_app.editing import references, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.presentation.numbers import exact

BLANK: dict[str, Model] = {
    "equipment list": EquipmentModel("equipment"),
    "state diagram": StateModel("diagram"),
    "fault tree": FaultTreeModel("tree", top="plant fails", gates=(Gate("plant fails", "or"),)),
}
UNNAMED = "New plant"


def new_project(kind: str = "state diagram") -> Project:
    return Project(UNNAMED, models=(BLANK[kind],))


def add(draft: Draft, model: Model) -> None:
    draft.model_index = draft.append("models", replace(model, name=unused(model.name, draft.names("models"))))
    draft.selection = {}


def duplicate(draft: Draft) -> None:
    add(draft, draft.rows("models")[draft.model_index])


def convert(draft: Draft, to: Callable[[Project, EquipmentModel], Model]) -> None:
    """Adds the converted model beside the list."""
    model, _ = checked_model(project := draft.finish(), draft.model.name)
    if not isinstance(model, EquipmentModel):
        raise InputError("Only an equipment list can be converted.")
    add(draft, converted := to(project, model))
    draft.notes.append(converted.note)


def remove(draft: Draft) -> None:
    if len(draft.rows("models")) < 2:
        raise InputError("A project keeps at least one model.")
    draft.remove("models", [draft.model_index])
    draft.model_index = max(0, draft.model_index - 1)


def rename(draft: Draft, _row: int, text: str) -> None:
    references.rename_model(draft, draft.model.name, name := draft.new_name("models", draft.model_index, text))
    draft.put("model", 0, name=name)


def set_view(draft: Draft, **changes: Any) -> None:
    draft.put("model", 0, view=replace(draft.view, **changes))


def set_side_by_side(draft: Draft, text: str) -> None:
    """From "shape = 0.5; 1; 2" or "15%; 25%"."""
    name, _, listed = (part.strip() for part in text.rpartition("="))
    parts = [part for part in re.split(r";|, |,$", listed) if part.strip()]
    if name and name not in draft.names("parameters"):
        raise InputError(f"There is no parameter {quoted(name)}.{suggestion(name, draft.names('parameters'))}")
    if len(parts) > 6:
        raise InputError("Up to six values can be shown side by side.")
    values = tuple(typed.read_number(part) if name else typed.read_spread(part)[0] or 0.0 for part in parts)
    set_view(draft, side_by_side=SideBySide(values, name or None) if values else None)


def write_side_by_side(shown: SideBySide | None) -> str:
    if shown is None or shown.parameter is None:
        return "; ".join(f"{100 * value:g}%" for value in (shown.values if shown else ()))
    return f"{shown.parameter} = {'; '.join(map(exact, shown.values))}"
