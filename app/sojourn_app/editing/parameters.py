"""Edits to parameters, and to the quantities that use them."""

import re
from collections.abc import Iterable

from msgspec.structs import replace

from sojourn import InputError
from sojourn.errors import quoted, suggestion
from sojourn.model.formula import PI, TIME, is_name, name_from, names_in, parse, unused
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.record import Quantity, formulas, map_formulas
from sojourn.model.units import SYMBOLS
from sojourn_app.editing import references, typed
from sojourn_app.editing.draft import Draft

_NUMBERS = ("value", "spread", "core", "points", "heights", "formula")


def add(draft: Draft) -> int:
    return draft.append("parameters", Parameter(unused("parameter", draft.names("parameters"), "_")))


def remove(draft: Draft, rows: Iterable[int]) -> None:
    names = [draft.rows("parameters")[row].name for row in rows]
    draft.remove("parameters", [draft.names("parameters")[name] for name in names])
    project = draft.finish()
    for user in (*project.parameters, *project.models):
        used = {name for text in set(formulas(user)) for name in names_in(text)}
        if needed := [name for name in names if name in used]:
            kind = "parameter" if isinstance(user, Parameter) else "model"
            raise InputError(f"{quoted(needed[0])} cannot be deleted: the {kind} {quoted(user.name)} uses it.")


def rename(draft: Draft, row: int, text: str) -> None:
    old, new = draft.rows("parameters")[row].name, draft.new_name("parameters", row, text)
    if new == old:
        return
    _check_name(draft, new)
    draft.put("parameters", row, name=new)

    def change(formula: str) -> str:
        return parse(formula).renamed(old, new) if old in names_in(formula) else formula

    draft.restart(map_formulas(draft.finish(), change))
    references.rename_parameter(draft, old, new)
    for index, model in enumerate(draft.rows("models")):
        if (shown := model.view.side_by_side) and shown.parameter == old:
            draft.put("models", index, view=replace(model.view, side_by_side=replace(shown, parameter=new)))
    draft.restart(draft.finish())


def _check_name(draft: Draft, name: str) -> None:
    if not is_name(name):
        raise InputError(
            f"{quoted(name)} cannot name a parameter. Start with a letter and use letters, digits and _, "
            f"as in {name_from(name)}."
        )
    if name in (PI, TIME) and any(name in names_in(text) for text in formulas(draft.finish())):
        raise InputError(f"Formulas already use {name} in its built-in meaning. Choose another name.")


def set_value(draft: Draft, row: int, text: str, *, keep_spread: bool = True) -> None:
    """A plain number keeps the parameter's spread, so that correcting a rate does not make it look certain."""
    old: Parameter = draft.rows("parameters")[row]
    if not text.strip():
        draft.put("parameters", row, **dict.fromkeys(_NUMBERS))
        return
    found = _read(draft, text, check_names=False)  # a pasted formula may name a later row
    new, dimension = found.parameter, old.dimension
    if found.dimension:
        dimension = draft.dimension(old.name) or found.dimension
        new = _converted(draft, text, found, dimension)
    if keep_spread and found.is_plain and new.value is not None:
        new = replace(new, spread=old.spread, core=old.core)
    draft.put("parameters", row, dimension=dimension, **{field: getattr(new, field) for field in _NUMBERS})


def set_spread(draft: Draft, row: int, text: str) -> None:
    old: Parameter = draft.rows("parameters")[row]
    spread, core = typed.read_spread(text)
    if spread is not None and (old.value is None or old.points is not None):
        raise InputError(f"{quoted(old.name)} needs a single number as its value before it can have a ± range.")
    draft.put("parameters", row, spread=spread, core=core)


def quantity(
    draft: Draft, text: str, stem: str, wanted: Dimension | None, old: Quantity | None, *, named: bool = False
) -> Quantity:
    """What a model's cell holds once this is typed into it.

    "name = value" sets or creates that parameter. A cell cannot hold a fuzzy number, so one is put in a
    parameter: the cell's own if it has one, or a new one named after `stem`. Unless the stem is
    `named` already, the name begins with what it is.
    """
    name, assigns, text = (part.strip() for part in text.rpartition("="))
    found = _read(draft, text)
    if found.dimension and not wanted:
        raise InputError(f"{quoted(text)} has a unit of time, but this number takes none.")
    if not name and found.is_plain:
        plain = _converted(draft, text, found, wanted)
        return plain.formula if plain.formula is not None else plain.value or 0.0
    known = draft.names("parameters")
    if not name:
        own = str(old).removeprefix("1/")
        is_reciprocal = found.dimension not in (None, wanted)
        fits = own in known and _uses(draft, own) == 1 and is_reciprocal == (own != old)
        prefix: str = "mean_time" if wanted == "rate" and found.dimension == "time" else "" if named else wanted or ""
        if named and is_reciprocal:  # "lam pump" typed as a time is "mtbf pump"
            kind, _, rest = stem.partition(" ")
            prefix, stem = {"lam": "mtbf", "mu": "repair_time"}.get(kind, f"{prefix} {kind}"), rest
        name = own if fits else unused(name_from(f"{prefix} {stem}"), known, "_")
    if name not in known:
        _check_name(draft, name)
        draft.append("parameters", replace(found.parameter, name=name, dimension=found.dimension))
        unit = {"rate": "/" + SYMBOLS[draft.time_unit], "time": SYMBOLS[draft.time_unit], None: ""}[
            found.dimension or wanted
        ]
        shown = " ".join([typed.write_value(found.parameter, short=True), unit, typed.write_spread(found.parameter)])
        draft.notes.append(f"Added the parameter {name} = {' '.join(shown.split())}.")
    else:
        set_value(draft, known[name], text, keep_spread=not assigns)
    held = draft.rows("parameters")[known[name]].dimension
    return f"1/{name}" if wanted and held and held != wanted else name


def _uses(draft: Draft, name: str) -> int:
    return sum(name in names_in(text) for text in formulas(draft.finish()))


def _read(draft: Draft, text: str, *, check_names: bool = True) -> typed.Typed:
    known = draft.names("parameters")
    found = typed.read(text.strip().removeprefix("="), draft.time_unit, known)
    for name in names_in(found.parameter.formula) if check_names else ():
        if name not in known and name not in (PI, TIME):
            hint = suggestion(name, known) or f" Add it to the parameters, or type {name} = 0.01 as a rate."
            raise InputError(f"There is no parameter {quoted(name)}.{hint}")
    return found


def _converted(draft: Draft, text: str, found: typed.Typed, wanted: Dimension | None) -> Parameter:
    """The typed number as a rate or as a time, with a note of what its unit did."""
    if not found.dimension or not wanted:
        return found.parameter
    flipped = found.dimension != wanted
    new = typed.reciprocal(found.parameter) if flipped else found.parameter
    unit = ("/" if wanted == "rate" else "") + SYMBOLS[draft.time_unit]
    reading = f" is a {'mean time' if wanted == 'rate' else 'rate'}, so the {wanted}" * flipped
    draft.notes.append(f"{text.strip()}{reading} is {typed.write(new, short=True)} {unit}.")
    return new


def is_generated(rate: str) -> bool:
    """Whether a rate is a name that `quantity` made up, which says less than its value does."""
    return re.fullmatch(r"(rate|1/mean_time)_\w*_to_\w*", rate) is not None
