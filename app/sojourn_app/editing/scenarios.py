"""A scenario's changes as text: "crews = 2; MTBF of pumps × 1.5"."""

import re
from collections import Counter
from collections.abc import Iterable

from msgspec.structs import replace

from sojourn import InputError, Project
from sojourn.errors import quoted, suggestion
from sojourn.model.formula import unused
from sojourn.model.parameters import Parameter
from sojourn.model.record import Measured, Quantity
from sojourn.model.study import Change
from sojourn.quantities.shown import M, kept_unit, remember_in_parameter, with_unit
from sojourn.quantities.units import Unit
from sojourn_app.editing import automatic, studies, typed, units
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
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
        change = Change(name, f"{factor}*{name}" if times else read_value(draft, name, value))
        changes.append(change if times else with_typed_unit(draft, change, "value", name, value))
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
    draft.append("parameters", remember_in_parameter(new, found.unit, draft.time_unit))
    return new.name


def with_typed_unit(draft: Draft, record: M, field: str, name: str, text: str) -> M:
    """A part of a study, which remembers the unit of the value that was typed for the parameter of this name.

    A bare number is in the project's unit. A note says so if the parameter is shown in another.
    """
    found, dimension = typed.read(text, draft.time_unit, draft.names("parameters")), draft.dimension(name)
    if dimension is None or isinstance(getattr(record, field), str):
        return with_unit(record, field, None)
    own = Unit(dimension, draft.time_unit)
    row = draft.names("parameters").get(name)
    usual = (None if row is None else kept_unit(draft.rows("parameters")[row])) or own
    if not found.dimension and (before := kept_unit(record, field) or usual) != own:
        said, other = (f"{text.strip()} {typed.write_unit(unit)}" for unit in (own, before))
        draft.notes.append(f"With no unit, this is {said}. For {other}, type that.")
    unit = found.unit if found.dimension else own
    return with_unit(record, field, None if unit == usual else unit)


def write_value(lookup: Lookup, record: Measured, field: str, name: str) -> str:
    """A study's number for a parameter, in the unit that it was typed in or else in the parameter's.

    Empty if that is the project's own.
    """
    value, dimension, own = getattr(record, field), lookup.dimensions.get(name), lookup.project.time_unit
    if isinstance(value, str):
        stand_in = lookup.parameter(value)
        return lookup.written(stand_in) if stand_in and lookup.unit_of_parameter(stand_in) else ""
    unit = kept_unit(record, field) or (kept_unit(lookup.parameters[name]) if name in lookup.parameters else None)
    if dimension is None or unit is None or unit == Unit(dimension, own):
        return ""
    return units.write_in(Parameter("", value), dimension, unit, own)


def write_changes(project: Project, model: str | None, changes: Iterable[Change]) -> str:
    labels, parts = _labels(project, model), []
    own = {each.name: each for each in project.parameters if each.automatic}
    used, words, lookup = studies.used_by(project, project.models), Labels(project), Lookup(project, 0)
    for change in changes:
        label, value = labels.get(change.parameter, change.parameter), change.value
        is_own = isinstance(value, str) and value in own and value not in used
        if (factor := factor_in(change)) is not None:
            parts.append(f"{label} × {typed.write_quantity(factor)}")
        elif (is_own or not isinstance(value, str)) and (
            text := write_value(lookup, change, "value", change.parameter)
        ):
            parts.append(f"{label} = {text}")
        else:
            unit = "" if isinstance(value, str) and not is_own else words.unit(change.parameter)
            text = (
                typed.write_with_unit(own[str(value)], unit.strip()) if is_own else typed.write_quantity(value) + unit
            )
            parts.append(f"{label} = {text}")
    return "; ".join(parts)
