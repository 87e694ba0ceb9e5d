"""A fault tree as an Open-PSA file, for the File menu and the `convert` command."""

from sojourn import InputError, Project
from sojourn.errors import quoted
from sojourn.files.open_psa import writing
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.record import formulas
from sojourn.model.space import ParameterSpace
from sojourn.solving import checked_model


def open_psa(project: Project, name: str | None) -> tuple[bytes, str]:
    """A fault tree as XML, and a note of what that loses."""
    model, _ = checked_model(project, name)
    if not isinstance(model, FaultTreeModel):
        raise InputError(f"Model {quoted(model.name)} is not a fault tree, so it has no Open-PSA form.")
    is_fuzzy = ParameterSpace({p.name: p for p in project.parameters}, formulas(model)).is_fuzzy
    note = "Open-PSA has no fuzzy numbers, so the file holds nominal values." if is_fuzzy else ""
    return writing.dumps(project, model), note
