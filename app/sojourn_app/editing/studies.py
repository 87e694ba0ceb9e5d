"""Edits to the list of studies, and sensible first settings for each kind."""

from collections.abc import Iterable, Sequence

from sojourn import Project
from sojourn.model.formula import unused
from sojourn.model.project import Model
from sojourn.model.record import formulas
from sojourn.model.space import reach
from sojourn.model.states import STATUSES, StateModel
from sojourn.model.study import Case, Change, Study, StudyKind, Vary
from sojourn.studies.ranking import COUNTS
from sojourn_app.editing import automatic
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.studies import KINDS


def used_by(project: Project, models: Iterable[Model]) -> list[str]:
    used = reach({p.name: p for p in project.parameters}, (text for model in models for text in formulas(model)))
    return [parameter.name for parameter in project.parameters if parameter.name in used]


def _sides(project: Project, model: Model) -> tuple[set[str], set[str]]:
    """The parameters that stand in failure rates only, and those in repairs only."""
    failing, mending = list(formulas(model, ("failure_rate",))), list(formulas(model, ("repair_rate", "repair_time")))
    if isinstance(model, StateModel):
        depth = {state.name: STATUSES.index(state.status) for state in model.states}
        for arrow in model.transitions:
            if isinstance(arrow.rate, str) and depth[arrow.source] != depth[arrow.target]:
                (failing if depth[arrow.source] < depth[arrow.target] else mending).append(arrow.rate)
    known = {parameter.name: parameter for parameter in project.parameters}
    worse, better = ({n for n in reach(known, texts) if known[n].formula is None} for texts in (failing, mending))
    return worse - better, better - worse


def families(project: Project, model: Model) -> dict[str, tuple[str, ...]]:
    """Parameters, and plain numbers, to be scaled together. A family that does not cover every row is not "all"."""
    plain = automatic.plain_numbers(project, model)
    named = automatic.with_named(project, model, plain)
    kinds, found = Lookup(named, 0).dimensions, {}
    titles = (("failure rates", "times between failures"), ("repair rates", "repair times"))
    for side, pair in zip(_sides(named, named.model(model.name)), titles, strict=True):
        for kind, title in zip(("rate", "time"), pair, strict=True):
            members = tuple(sorted(name for name in side if kinds.get(name) == kind))
            is_all = len(plain) < automatic.MOST_OFFERED and all(kinds.get(name) in (kind, None) for name in side)
            if len(members) > 1:
                found[f"all {title}" if is_all else f"{len(members)} of the {title}"] = members
    return found


def offered(project: Project, models: Sequence[Model]) -> dict[str, str]:
    """What a study of these models can change, with labels: their parameters, and the first's plain numbers."""
    labels, plain = Labels(project), automatic.plain_numbers(project, models[0])
    found = {name: labels.of(name) for name in used_by(project, models)} | {n: each.label for n, each in plain.items()}
    if isinstance(models[0], StateModel):
        return found
    owners = ["crews", *(row.name for table in models[0].PARTS for row in getattr(models[0], table))]
    places = {owner: place for place, owner in enumerate(owners)}
    return dict(sorted(found.items(), key=lambda item: places.get(item[1].split(" of ", 1)[-1], -1)))


def _stands_in(project: Project, name: str, fields: Sequence[str]) -> bool:
    texts = [text for model in project.models for text in formulas(model, fields)]
    return name in reach({parameter.name: parameter for parameter in project.parameters}, texts)


def is_count(project: Project, name: str) -> bool:
    return _stands_in(project, name, COUNTS)


def range_of(draft: Draft, model: str | None, name: str, count: int = 21) -> Vary:
    """From half of the value to one and a half times it, and no more than 1 for what looks like a probability."""
    automatic.name_plain(draft, model, name)
    project = draft.finish()
    value = Lookup(project, 0).nominal(name) or 0.0
    if is_count(project, name):
        return Vary((name,), value, value + 3, 4)
    low, high = sorted(float(f"{value * factor:.3g}") for factor in (0.5, 1.5)) if value else (0.0, 1.0)
    is_share = _stands_in(project, name, ("probability", "initial", "beta"))
    return Vary((name,), low, min(high, 1.0) if is_share else high, count)


def improvement(draft: Draft, model: str | None, name: str) -> Change:
    """A change to start from: one more, or twice as good."""
    automatic.name_plain(draft, model, name)
    project = draft.finish()
    if is_count(project, name):
        value = Lookup(project, 0).nominal(name) or 1.0
        return Change(name, value - 1 if value > 1 and _stands_in(project, name, ("needed",)) else value + 1)
    failing, mending = _sides(project, project.model(model))
    is_good = name in (failing if draft.dimension(name) == "time" else mending)
    return Change(name, f"{2 if is_good else 0.5}*{name}")


def _parts(model: Model) -> set[str]:
    """Models with none of these names in common are different plants, not options."""
    return {row.name for table in ("subsystems", "states", "events") for row in getattr(model, table, ())}


def add(draft: Draft, kind: StudyKind) -> None:
    project, model = draft.finish(), draft.model
    choices = offered(project, [model])
    names = (
        name for name in (*used_by(project, [model]), *choices) if not choices[name].startswith(("crews", "units"))
    )
    first = next((name for name in names if not is_count(project, name)), None)
    cases, vary = [Case(model.name)], []
    if KINDS[kind].cases[0] > 1:
        alike = (each for each in project.models if each is not model and type(each) is type(model))
        cases.append(Case(next((each for each in alike if _parts(each) & _parts(model)), model).name))
    if first and KINDS[kind].steps:
        vary = [range_of(draft, model.name, first)]
    measure = "profit" if getattr(model, "cash_flows", ()) else "availability"
    name = unused(KINDS[kind].title, draft.names("studies"))
    draft.append("studies", Study(name, kind, tuple(cases), (measure,), vary=tuple(vary)))
