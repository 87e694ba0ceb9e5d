"""A fault tree as an Open-PSA file, for the File menu and the `convert` command."""

from msgspec.structs import replace

from sojourn import InputError, Project, solve
from sojourn.errors import quoted
from sojourn.files.open_psa import writing
from sojourn.model.fault_tree import Event, FaultTreeModel
from sojourn.model.nesting import formulas_within
from sojourn.model.space import ParameterSpace
from sojourn.solving import checked_model


def open_psa(project: Project, name: str | None) -> tuple[bytes, str]:
    """A fault tree as XML, and a note of what that loses."""
    from sojourn.solvers.fault_tree.inner import with_trees_written_in  # the solvers would slow every start

    model, _ = checked_model(project, name)
    if not isinstance(model, FaultTreeModel):
        raise InputError(f"Model {quoted(model.name)} is not a fault tree, so it has no Open-PSA form.")
    notes = []
    space = ParameterSpace({p.name: p for p in project.parameters}, formulas_within(project, model))
    distributed = {each.name for each in project.parameters if each.distribution}
    if any(
        number.is_fuzzy and each not in distributed for each, number in zip(space.names, space.numbers, strict=True)
    ):
        notes.append("Open-PSA has no fuzzy numbers, so the file holds their nominal values.")
    model = with_trees_written_in(project, model)
    long_run = {}
    for inner in dict.fromkeys(event.model for event in model.events if event.model):
        long_run[inner] = solve(project, "unavailability", model=inner).estimates[0].value
        notes.append(f"The file holds only the long-run unavailability of {quoted(inner)}, as a fixed probability.")
    events = (
        Event(event.name, probability=long_run[event.model], label=event.label) if event.model else event
        for event in model.events
    )
    return writing.dumps(project, replace(model, events=tuple(events))), " ".join(notes)
