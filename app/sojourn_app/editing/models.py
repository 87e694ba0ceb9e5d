"""Edits to the list of models."""

import re
from typing import Any

from msgspec.structs import replace

from sojourn import InputError, Project
from sojourn.errors import quoted, suggestion
from sojourn.model.formula import unused
from sojourn.model.project import Model
from sojourn.model.view import SideBySide
from sojourn.solving import checked_model
from sojourn_app.editing import references, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.kind import Conversion, editing_of_kind, every_kind
from sojourn_app.presentation.numbers import exact
from sojourn_app.registry import DEFAULT_KIND

UNNAMED = "New plant"


def blanks() -> dict[str, Model]:
    """An empty model of each kind, by the kind's title."""
    return {kind.title: kind.blank for kind in every_kind().values()}


def new_project(title: str | None = None) -> Project:
    """With an empty model of the kind that has this title, or of the default kind."""
    blank = editing_of_kind(DEFAULT_KIND).blank if title is None else blanks()[title]
    return Project(UNNAMED, models=(blank,))


def add(draft: Draft, model: Model) -> None:
    draft.model_index = draft.append("models", replace(model, name=unused(model.name, draft.names("models"))))
    draft.selection = {}


def duplicate(draft: Draft) -> None:
    add(draft, draft.rows("models")[draft.model_index])


def convert(draft: Draft, conversion: Conversion) -> None:
    """Adds the converted model beside the current one."""
    project = draft.finish()
    model, _ = checked_model(project, draft.model.name)
    converted = conversion.convert(project, model)
    add(draft, converted)
    draft.notes.append(converted.note)


def remove(draft: Draft) -> None:
    if len(draft.rows("models")) < 2:
        raise InputError("A project keeps at least one model.")
    name = draft.model.name
    for outer in draft.rows("models"):
        for inner in outer.inner_models():
            if inner.model == name and outer.name != name:
                raise InputError(
                    f"{quoted(name)} cannot be deleted. {inner.title} of {quoted(outer.name)} stands for it."
                )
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
