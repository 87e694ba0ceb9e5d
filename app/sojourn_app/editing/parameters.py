"""Edits to parameters, and to the quantities that use them."""

from collections.abc import Iterable, Mapping
from functools import partial

from msgspec.structs import replace

from sojourn import InputError, Study
from sojourn.errors import WarningText, quoted, suggestion
from sojourn.model.fields import meaning_of
from sojourn.model.formula import PI, TIME, is_name, name_from, names_in, unused
from sojourn.model.parameters import NUMBERS, Dimension, Parameter
from sojourn.model.project import Model
from sojourn.model.record import Measured, Quantity, R, formulas
from sojourn.model.space import reach
from sojourn.model.units import SYMBOLS
from sojourn.quantities.deviates import how_it_is_read, name_and_value
from sojourn.quantities.holding import keeps_parameter, new_parameter, with_figure
from sojourn.quantities.phrases import ROUGH, is_hedged
from sojourn.quantities.shown import remember
from sojourn.quantities.units import PLAIN, Unit
from sojourn_app.editing import automatic, references, typed
from sojourn_app.editing.draft import Draft, Instead

ADDED = "added-parameter"  # the code of a note that typing has made a parameter
CONVERTED = "converted"  # the code of a note on what a typed unit did


def add(draft: Draft) -> int:
    return draft.append("parameters", Parameter(unused("parameter", draft.names("parameters"), "_")))


def remove(draft: Draft, rows: Iterable[int]) -> None:
    names = [draft.rows("parameters")[row].name for row in rows]
    draft.remove("parameters", [draft.names("parameters")[name] for name in names])
    project = draft.finish()
    users: list[Parameter | Model | Study] = [*project.parameters, *project.models, *project.studies]
    for user in users:
        used = {name for text in set(formulas(user)) for name in names_in(text)}
        if needed := [name for name in names if name in used]:
            kind = "parameter" if isinstance(user, Parameter) else "study" if isinstance(user, Study) else "model"
            raise InputError(f"{quoted(needed[0])} cannot be deleted: the {kind} {quoted(user.name)} uses it.")


def rename(draft: Draft, row: int, text: str) -> None:
    old, new = draft.rows("parameters")[row].name, draft.new_name("parameters", row, text)
    if new == old:
        return
    _check_name(draft, new)
    draft.put("parameters", row, name=new, automatic=False)
    draft.restart(references.with_name(draft.finish(), old, new))
    references.rename_parameter(draft, old, new)


def _check_name(draft: Draft, name: str) -> None:
    if not is_name(name):
        raise InputError(
            f"{quoted(name)} cannot name a parameter. Start with a letter and use letters, digits and _, "
            f"as in {name_from(name)}."
        )
    if name in (PI, TIME) and any(name in names_in(text) for text in formulas(draft.finish())):
        raise InputError(f"Formulas already use {name} in its built-in meaning. Choose another name.")


def set_value(draft: Draft, row: int, text: str, *, keep_spread: bool = True, unit: Unit = PLAIN) -> None:
    """A plain number keeps the parameter's spread, so that correcting a rate does not make it look certain.

    One with no unit of its own is in `unit`.
    """
    old: Parameter = draft.rows("parameters")[row]
    if not text.strip():
        draft.put("parameters", row, **dict.fromkeys(NUMBERS))
        return
    held = draft.dimension(old.name)
    found = _read(draft, text, held, unit, check_names=False)  # a pasted formula may name a later row
    if unit == PLAIN:
        _converted(draft, text, found, held or found.dimension)  # for its note
    draft.rows("parameters")[row] = with_figure(old, found, held, draft.time_unit, keep_spread=keep_spread)


def set_spread(draft: Draft, row: int, text: str) -> None:
    old: Parameter = draft.rows("parameters")[row]
    spread, core = typed.read_spread(text)
    if spread is not None and (old.value is None or old.points is not None):
        raise InputError(f"{quoted(old.name)} needs a single number as its value before it can have a ± range.")
    draft.put("parameters", row, spread=spread, core=core)


def set_from_cell(draft: Draft, name: str, text: str, *, keep_spread: bool = True) -> None:
    """Sets a parameter from one model, and says so if that changes others too."""
    row = draft.names("parameters")[name]
    old = draft.rows("parameters")[row]
    set_value(draft, row, text, keep_spread=keep_spread)

    if (others := draft.other_users(name)) and draft.rows("parameters")[row] != old:
        draft.shared_before.setdefault(name, old)
        draft.notes.insert(0, f"{name} is shared, so it also changes in {', '.join(map(quoted, others[:4]))}.")
        draft.instead = Instead("Only in this model", partial(_only_here, draft.shared_before))


def _only_here(before: Mapping[str, Parameter], draft: Draft) -> None:
    """The current model gets copies of the changed parameters and of those derived from them. The rest go back."""
    known = {parameter.name: parameter for parameter in draft.rows("parameters")}
    moved = [name for name in reach(known, formulas(draft.model)) if before.keys() & reach(known, [name]).keys()]
    copies = {name: automatic.own_copy(draft, name) for name in moved}
    parameters, rows, models = draft.rows("parameters"), draft.names("parameters"), draft.rows("models")
    for name, copy in copies.items():
        models[draft.model_index] = references.with_name(models[draft.model_index], name, copy)
        for each in copies.values():
            parameters[rows[each]] = references.with_name(parameters[rows[each]], name, copy)
    for name, old in before.items():
        parameters[rows[name]] = old
    draft.notes.insert(0, f"This model now has its own {', '.join(copies.values())}.")


def with_quantity(draft: Draft, record: R, field: str, text: str, stem: str, *, named: bool = False) -> R:
    """A record with this text typed into one of its fields, which remembers the text's unit. See `quantity`."""
    dimension = meaning_of(type(record), field).dimension
    wanted: Dimension | None = dimension if dimension in ("rate", "time") else None
    value = quantity(draft, text, stem, wanted, getattr(record, field), named=named)
    record = replace(record, **{field: value})
    if not (wanted and isinstance(record, Measured)):
        return record
    return remember(record, field, None if isinstance(value, str) else _read(draft, text, wanted).unit, draft.time_unit)


def quantity(
    draft: Draft, text: str, stem: str, wanted: Dimension | None, old: Quantity | None, *, named: bool = False
) -> Quantity:
    """What a model's cell holds once this is typed into it.

    "name = value" sets or creates that parameter. A cell cannot hold a fuzzy number, so one is put in a
    parameter: the cell's own if it has one, or an automatic one named after `stem`. Unless the stem is
    `named` already, the name begins with what it is.
    """
    name, text = name_and_value(text)
    found, known = _read(draft, text, wanted), draft.names("parameters")
    if found.dimension and not wanted:
        raise InputError(f"{quoted(text)} has a unit of time, but this number takes none.")
    own = str(old).removeprefix("1/")
    if name in known:
        set_from_cell(draft, name, text, keep_spread=False)
    elif name:
        _check_name(draft, name)
        draft.append("parameters", new_parameter(name, found, draft.time_unit))
        shown = _in_words(draft, found, found.dimension or wanted)
        draft.notes.append(WarningText(ADDED, f"Added the parameter {name} = {shown}."))
    elif own in known and _keeps(draft, str(old), found, wanted):
        name = automatic.own_copy(draft, own) if automatic.uses(draft, own) > 1 else own
        unit = {"rate": f" per {draft.time_unit}", "time": f" {draft.time_unit}", None: ""}[wanted]
        set_value(draft, draft.names("parameters")[name], text if found.dimension else text + unit, keep_spread=False)
    elif found.is_plain:
        plain = _converted(draft, text, found, wanted)
        return plain.formula if plain.formula is not None else plain.value or 0.0
    else:
        name = unused(_made_up(stem, wanted, found.dimension, named), known, "_")
        draft.append("parameters", new_parameter(name, found, draft.time_unit, automatic=True))
    held = draft.rows("parameters")[draft.names("parameters")[name]].dimension
    return f"1/{name}" if wanted and held and held != wanted else name


def _keeps(draft: Draft, cell: str, found: typed.Typed, wanted: Dimension | None) -> bool:
    own = draft.rows("parameters")[draft.names("parameters")[cell.removeprefix("1/")]]
    # Each of these walks the whole project, so it is worked out only where it matters.
    is_pinned = own.automatic and automatic.must_stay(draft, own.name)
    is_shared = not found.is_plain and automatic.uses(draft, own.name) != 1
    return keeps_parameter(cell, own, found, wanted, is_pinned=is_pinned, is_shared=is_shared)


def _made_up(stem: str, wanted: Dimension | None, given: Dimension | None, named: bool) -> str:
    prefix: str = "mean_time" if (wanted, given) == ("rate", "time") else "" if named else wanted or ""
    if named and given not in (None, wanted):  # "lam pump" typed as a time is "mtbf pump"
        kind, _, stem = stem.partition(" ")
        prefix = {"lam": "mtbf", "mu": "repair_time"}.get(kind, f"{prefix} {kind}")
    return name_from(f"{prefix} {stem}")


def _in_words(draft: Draft, found: typed.Typed, dimension: Dimension | None) -> str:
    unit = {"rate": "/" + SYMBOLS[draft.time_unit], "time": SYMBOLS[draft.time_unit], None: ""}[dimension]
    return typed.write_with_unit(found.parameter, unit, short=True)


def _read(
    draft: Draft, text: str, wanted: Dimension | None, unit: Unit = PLAIN, *, check_names: bool = True
) -> typed.Typed:
    known = draft.names("parameters")
    found = typed.read(text.strip().removeprefix("="), draft.time_unit, known, positive=wanted is not None, unit=unit)
    for name in names_in(found.parameter.formula) if check_names else ():
        if name not in known and name not in (PI, TIME):
            hint = suggestion(name, known) or f" Type a number, or give it a value, as in {name} = 2."
            raise InputError(f"There is no parameter {quoted(name)}.{hint}")
    if found.is_plain and is_hedged(text):
        draft.notes.append(ROUGH)
    if (reading := how_it_is_read(found.parameter)) and reading not in draft.notes:
        draft.notes.append(reading)
    return found


def _converted(draft: Draft, text: str, found: typed.Typed, wanted: Dimension | None) -> Parameter:
    """The typed number as a rate or as a time, with a note of what its unit did."""
    if not found.dimension or not wanted:
        return found.parameter
    flipped = found.dimension != wanted
    new = typed.reciprocal(found.parameter) if flipped else found.parameter
    shown = _in_words(draft, typed.Typed(new), wanted)
    if flipped:
        given = "mean time" if wanted == "rate" else "rate"
        draft.notes.append(WarningText(CONVERTED, f"{text.strip()} is a {given}, so the {wanted} is {shown}."))
    elif not text.strip().endswith((f" {draft.time_unit}", f" {draft.time_unit}s", f" {SYMBOLS[draft.time_unit]}")):
        draft.notes.append(WarningText(CONVERTED, f"{text.strip()} is {shown}."))
    return new
