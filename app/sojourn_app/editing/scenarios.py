"""A scenario's changes as text: "crews = 2; MTBF of pumps × 1.5"."""

import re
from collections import Counter
from collections.abc import Iterable

from msgspec.structs import replace

from sojourn import InputError, Project
from sojourn.errors import quoted, suggestion
from sojourn.model.formula import unused
from sojourn.model.record import Quantity
from sojourn.model.study import Change
from sojourn_app.editing import automatic, studies, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.presentation.labels import Labels, factor_in

_TIMES = re.compile(r"(?P<name>.+?)(?: ?[×*]| x) ?(?P<factor>[\d.,]+(?:[eE][-+]?\d+)?)")
_PERCENT = re.compile(r" ([-+]) ?([\d.,]+) ?%$")


def _labels(project: Project, model: str | None) -> dict[str, str]:
    """By parameter, those that read back without doubt."""
    own, names = studies.offered(project, [project.model(model)]), {each.name for each in project.parameters}
    counts = Counter(label.casefold() for label in own.values())
    return {
        name: label
        for name, label in own.items()
        if counts[label.casefold()] == 1 and not {*";="} & {*label} and (label == name or label not in names)
    }


def read_changes(draft: Draft, model: str | None, text: str) -> tuple[Change, ...]:
    labels = _labels(draft.finish(), model)
    by_label, changes = {label.casefold(): name for name, label in labels.items()}, []
    for part in filter(None, map(str.strip, re.split(r";(?![^(]*\))", text))):
        if "=" not in part:
            part = _PERCENT.sub(lambda by: f" × {1 + typed.read_number(by[1] + by[2]) / 100:.12g}", part)
        said, _, value = (each.strip() for each in part.partition("="))
        if times := None if "=" in part else _TIMES.fullmatch(part):
            said = times["name"]
        name = said if said in draft.names("parameters") else by_label.get(" ".join(said.casefold().split()), said)
        automatic.name_plain(draft, model, name)
        if name not in draft.names("parameters") or not (value or times):
            hint = suggestion(said, labels.values()) or " Pick one under “change…”."
            cause = "" if name in draft.names("parameters") else f" There is nothing called {quoted(said)}.{hint}"
            raise InputError(f"Type changes as crews = 2; MTBF of pumps × 1.5.{cause}")
        factor = times and typed.write_quantity(typed.read_number(times["factor"]))
        changes.append(Change(name, f"{factor}*{name}" if times else read_value(draft, name, value)))
    return tuple(changes)


def read_value(draft: Draft, name: str, text: str) -> Quantity:
    """A value for a parameter. One with a range goes into a parameter of its own, independent of the old one."""
    known, dimension = draft.names("parameters"), draft.dimension(name)
    found = typed.read(text, draft.time_unit, known)
    flipped = found.dimension and dimension not in (None, found.dimension)
    new = typed.reciprocal(found.parameter) if flipped else found.parameter
    if found.is_plain:
        return new.formula if new.formula is not None else new.value or 0.0
    if studies.is_count(draft.finish(), name):
        raise InputError("A count cannot have a range.")
    new = replace(new, name=unused(f"new_{name}", known, "_"), dimension=dimension, automatic=True)
    draft.append("parameters", new)
    return new.name


def write_changes(project: Project, model: str | None, changes: Iterable[Change]) -> str:
    labels, parts = _labels(project, model), []
    own = {each.name: each for each in project.parameters if each.automatic}
    used, units = studies.used_by(project, project.models), Labels(project)
    for change in changes:
        label, value = labels.get(change.parameter, change.parameter), change.value
        if (factor := factor_in(change)) is not None:
            parts.append(f"{label} × {typed.write_quantity(factor)}")
        else:
            is_own = isinstance(value, str) and value in own and value not in used
            unit = "" if isinstance(value, str) and not is_own else units.unit(change.parameter)
            number = typed.write_value(own[str(value)]) if is_own else typed.write_quantity(value)
            parts.append(f"{label} = {number}{unit} {typed.write_spread(own[str(value)]) if is_own else ''}".strip())
    return "; ".join(parts)
