"""Edits to the list of models."""

from typing import Any

from msgspec.structs import replace

from sojourn import InputError, Project
from sojourn.model.states import StateModel
from sojourn_app.editing.draft import Draft, unused


def new_project() -> Project:
    return Project("New plant", models=(StateModel("diagram"),))


def add(draft: Draft) -> None:
    draft.model_index = draft.append("models", StateModel(unused("diagram", draft.names("models"))))
    draft.selection = {}


def duplicate(draft: Draft) -> None:
    model = draft.rows("models")[draft.model_index]
    draft.model_index = draft.append("models", replace(model, name=unused(model.name, draft.names("models"))))


def remove(draft: Draft) -> None:
    if len(draft.rows("models")) < 2:
        raise InputError("A project keeps at least one model.")
    draft.remove("models", [draft.model_index])
    draft.model_index = max(0, draft.model_index - 1)


def rename(draft: Draft, _row: int, text: str) -> None:
    draft.put("model", 0, name=draft.new_name("models", draft.model_index, text))


def set_view(draft: Draft, **changes: Any) -> None:
    draft.put("model", 0, view=replace(draft.view, **changes))
