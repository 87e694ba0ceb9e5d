"""Edits to the list of studies, and sensible first settings for each kind."""

from collections.abc import Iterable

from sojourn import InputError, Project
from sojourn.errors import quoted, suggestion
from sojourn.model.formula import unused
from sojourn.model.project import Model
from sojourn.model.record import formulas
from sojourn.model.space import reach
from sojourn.model.states import STATUSES, StateModel
from sojourn.model.study import Case, Change, Study, StudyKind, Vary
from sojourn_app.editing import typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.presentation.studies import KINDS


def used_by(project: Project, models: Iterable[Model]) -> list[str]:
    used = reach({p.name: p for p in project.parameters}, (text for model in models for text in formulas(model)))
    return [parameter.name for parameter in project.parameters if parameter.name in used]


def families(project: Project, model: Model) -> dict[str, tuple[str, ...]]:
    """The parameters that stand in failure rates only, and in repairs only, to be scaled together."""
    failing, mending = (
        list(formulas(model, ("failure_rate",))),
        list(formulas(model, ("repair_rate", "repair_time"))),
    )
    if isinstance(model, StateModel):
        depth = {state.name: STATUSES.index(state.status) for state in model.states}
        for arrow in model.transitions:
            if isinstance(arrow.rate, str) and depth[arrow.source] != depth[arrow.target]:
                (failing if depth[arrow.source] < depth[arrow.target] else mending).append(arrow.rate)
    known, kinds = {p.name: p for p in project.parameters}, Lookup(project, 0).dimensions
    worse, better = (
        {name for name in reach(known, texts) if known[name].formula is None} for texts in (failing, mending)
    )
    found = {
        "all failure rates": [name for name in worse - better if kinds.get(name) == "rate"],
        "all times between failures": [name for name in worse - better if kinds.get(name) == "time"],
        "all repair rates": [name for name in better - worse if kinds.get(name) == "rate"],
        "all repair times": [name for name in better - worse if kinds.get(name) == "time"],
    }
    return {title: tuple(sorted(names)) for title, names in found.items() if len(names) > 1}


def range_of(project: Project, name: str, count: int = 21) -> Vary:
    """From half of the value to one and a half times it, and no more than 1 for what looks like a probability."""
    value = Lookup(project, 0).nominal(name) or 0.0
    low, high = sorted(float(f"{value * factor:.3g}") for factor in (0.5, 1.5)) if value else (0.0, 1.0)
    shares = [text for model in project.models for text in formulas(model, ("probability", "initial", "beta"))]
    return Vary(
        (name,), low, min(high, 1.0) if name in reach({p.name: p for p in project.parameters}, shares) else high, count
    )


def add(draft: Draft, kind: StudyKind) -> None:
    project, model = draft.finish(), draft.model
    names, cases = used_by(project, [model]), [Case(model.name)]
    if KINDS[kind].cases[0] > 1:
        other = next((each.name for each in project.models if each is not model and type(each) is type(model)), None)
        changes = (Change(names[0], f"0.5*{names[0]}"),) if names and other is None else ()
        cases.append(Case(other or model.name, changes))
    measure = "profit" if getattr(model, "cash_flows", ()) else "availability"
    vary = (range_of(project, names[0]),) if names and KINDS[kind].steps else ()
    draft.append(
        "studies", Study(unused(KINDS[kind].title, draft.names("studies")), kind, tuple(cases), (measure,), vary=vary)
    )


def read_changes(draft: Draft, text: str) -> tuple[Change, ...]:
    """From "lam = 2 /yr; mu = 2*mu"."""
    changes, known = [], draft.names("parameters")
    for part in filter(str.strip, text.split(";")):
        name, equals, value = (each.strip() for each in part.partition("="))
        if not equals or name not in known:
            raise InputError(
                f"Type changes as lam = 0.01; mu = 2*mu. {quoted(name)} is no parameter.{suggestion(name, known)}"
            )
        found = typed.read(value, draft.time_unit, known)
        if not found.is_plain:
            raise InputError(
                f"A scenario takes a number or a formula. To keep the range of {name}, type {name} = 0.5*{name}."
            )
        flipped = found.dimension and draft.dimension(name) not in (None, found.dimension)
        plain = typed.reciprocal(found.parameter) if flipped else found.parameter
        changes.append(Change(name, plain.formula if plain.formula is not None else plain.value or 0.0))
    return tuple(changes)


def write_changes(changes: Iterable[Change]) -> str:
    return "; ".join(f"{change.parameter} = {typed.write_quantity(change.value)}" for change in changes)
