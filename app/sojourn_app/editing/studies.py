"""Edits to the list of studies, and sensible first settings for each kind."""

from collections.abc import Callable, Iterable, Sequence

from sojourn import Project
from sojourn.model.fields import Role
from sojourn.model.formula import unused
from sojourn.model.kinds import MODEL_KINDS, kind_of
from sojourn.model.naming import with_parameters
from sojourn.model.nesting import formulas_within, with_inner
from sojourn.model.project import Model
from sojourn.model.record import Slot, formulas, slots
from sojourn.model.space import reach
from sojourn.model.study import Case, Change, Study, StudyKind, Vary
from sojourn.quantities.numbers import without_noise
from sojourn.quantities.shown import kept_unit
from sojourn_app.editing import automatic, purchases
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.studies import KINDS


def used_by(project: Project, models: Iterable[Model]) -> list[str]:
    used = reach(
        {p.name: p for p in project.parameters}, (text for model in models for text in formulas_within(project, model))
    )
    return [parameter.name for parameter in project.parameters if parameter.name in used]


def _sides(project: Project, model: Model) -> tuple[set[str], set[str]]:
    """The parameters that stand in failure rates only, and those in repairs only."""
    roles: list[tuple[Slot, Role | None]] = []
    for each in with_inner(project, [model]):
        used = list(slots(each, formulas_only=True))
        roles += zip(used, each.roles(used), strict=True)
    failing, mending = ([str(slot.quantity) for slot, role in roles if role == side] for side in ("failure", "repair"))
    known = {parameter.name: parameter for parameter in project.parameters}
    worse, better = ({n for n in reach(known, texts) if known[n].formula is None} for texts in (failing, mending))
    return worse - better, better - worse


def families(project: Project, model: Model) -> dict[str, tuple[str, ...]]:
    """Parameters, and plain numbers, to be scaled together. A family that does not cover every row is not "all"."""
    plain = automatic.offered_numbers(project, model)
    named = with_parameters(project, plain)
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
    labels, plain = Labels(project), automatic.offered_numbers(project, models[0])
    found = {name: labels.of(name) for name in used_by(project, models)} | {n: each.label for n, each in plain.items()}
    # The user's own parameters come first, and then the numbers row by row, whether or not they have a parameter yet.
    made_up = {parameter.name for parameter in project.parameters if parameter.automatic}
    at_path = {number.slot.path: name for name, number in plain.items() if not number.is_inner}
    places: dict[str, int] = {}
    for slot in slots(models[0]):
        name = at_path.get(slot.path, str(slot.quantity).removeprefix("1/"))
        if name in plain or name in made_up:
            places.setdefault(name, len(places))
    return dict(sorted(found.items(), key=lambda item: places.get(item[0], len(places) if item[0] in plain else -1)))


def _stands_in(project: Project, name: str, where: Callable[[Slot], bool]) -> bool:
    texts = [text for model in project.models for text in formulas(model, where)]
    return name in reach({parameter.name: parameter for parameter in project.parameters}, texts)


def is_count(project: Project, name: str) -> bool:
    return _stands_in(project, name, lambda slot: slot.dimension == "count")


def _around(project: Project, name: str, value: float) -> list[float]:
    """Half and one and a half times a parameter's value, round in the unit that it is shown in."""
    parameter = Lookup(project, 0).parameter(name)
    unit = kept_unit(parameter) if parameter else None
    size = unit.factor(project.time_unit) if unit else 1.0
    if parameter and unit and unit.dimension != parameter.dimension:  # it is shown as its reciprocal
        return sorted(1 / (float(f"{factor / value / size:.3g}") * size) for factor in (0.5, 1.5))
    return sorted(without_noise(float(f"{value / size * factor:.3g}") * size) for factor in (0.5, 1.5))


def range_of(draft: Draft, model: str | None, name: str, count: int = 21) -> Vary:
    """From half of the value to one and a half times it, and no more than 1 for what looks like a probability."""
    automatic.name_plain(draft, model, name)
    project = draft.finish()
    value = Lookup(project, 0).nominal(name) or 0.0
    if is_count(project, name):
        return Vary((name,), value, value + 3, 4)
    low, high = _around(project, name, value) if value else (0.0, 1.0)
    is_share = _stands_in(project, name, lambda slot: slot.dimension == "share")
    return Vary((name,), low, min(high, 1.0) if is_share else high, count)


def improvement(draft: Draft, model: str | None, name: str) -> Change:
    """A change to start from: one more, or twice as good."""
    automatic.name_plain(draft, model, name)
    project = draft.finish()
    if is_count(project, name):
        value = Lookup(project, 0).nominal(name) or 1.0
        is_demand = _stands_in(project, name, lambda slot: slot.role == "demand")
        return Change(name, value - 1 if value > 1 and is_demand else value + 1)
    failing, mending = _sides(project, project.model(model))
    is_good = name in (failing if draft.dimension(name) == "time" else mending)
    return Change(name, f"{2 if is_good else 0.5}*{name}")


def _parts(model: Model) -> set[str]:
    """Models with none of these names in common are different plants, not options."""
    return {row.name for row in getattr(model, MODEL_KINDS[kind_of(model)].main_table)}


def add(draft: Draft, kind: StudyKind) -> None:
    project, model = draft.finish(), draft.model
    choices = offered(project, [model])
    counts = {
        name for name, each in automatic.offered_numbers(project, model).items() if each.slot.dimension == "count"
    }
    names = (name for name in (*used_by(project, [model]), *choices) if name not in counts)
    first = next((name for name in names if not is_count(project, name)), None)
    cases, vary = [Case(model.name)], []
    if KINDS[kind].cases[0] > 1:
        alike = (each for each in project.models if each is not model and type(each) is type(model))
        cases.append(Case(next((each for each in alike if _parts(each) & _parts(model)), model).name))
    if first and KINDS[kind].steps:
        vary = [range_of(draft, model.name, first)]
    has_money = any(slot.role == "money" and slot.row for slot in slots(model))  # a discount rate alone is none
    measure, time = "profit" if has_money else "availability", None
    if choose := KINDS[kind].first_measure:
        measure, time = choose(project, model)
    name = unused(KINDS[kind].title, draft.names("studies"))
    study = Study(name, kind, tuple(cases), (measure,), time, vary=tuple(vary))
    draft.append("studies", purchases.new_study(project, model, study) if KINDS[kind].has_options else study)
