"""Puts what was estimated from records into the project."""

from collections.abc import Sequence

from msgspec.structs import replace

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.importing import totals
from sojourn.importing.proposal import with_left_out
from sojourn.importing.tables import tables
from sojourn.model.formula import is_name, name_from, unused
from sojourn.model.kinds import has_table
from sojourn.model.record import Measured, formulas
from sojourn.model.space import reach
from sojourn.model.units import convert_time
from sojourn.quantities.shown import kept_unit, remember_in_parameter
from sojourn.quantities.units import Unit
from sojourn.records.lifetimes import Fit
from sojourn.records.rates import Estimated
from sojourn_app.editing import typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup

_MOST_ROWS = 500  # offered in the list


def put_parameter(draft: Draft, name: str, estimate: Estimated, source: str, unit: Unit | None = None) -> str:
    """Adds it, or replaces the one of that name: a rate that is kept as a mean time stays one.

    It is shown as the old one was, or else in `unit`.
    """
    name = name if is_name(name) else name_from(name)
    new = estimate.parameter(name, source, convert_time(1, draft.time_unit, "hour"))
    if (row := draft.names("parameters").get(name)) is None:
        draft.append("parameters", remember_in_parameter(new, unit, draft.time_unit))
        return name
    if (held := draft.dimension(name)) and new.dimension and held != new.dimension:
        new = replace(typed.reciprocal(new), name=name, dimension=held, note=new.note)
    shown = kept_unit(draft.rows("parameters")[row]) or unit
    draft.rows("parameters")[row] = remember_in_parameter(new, shown, draft.time_unit)
    return name


def shown_unit(draft: Draft, row: Measured | None, field: str) -> Unit | None:
    """The unit that a row's figure is shown in, which the estimate that replaces it keeps."""
    if row is None:
        return None
    own = draft.names("parameters").get(str(getattr(row, field)).removeprefix("1/"))
    return kept_unit(row, field) if own is None else kept_unit(draft.rows("parameters")[own])


def targets(lookup: Lookup, *, repairs: bool) -> dict[str, str]:
    """Where an estimate may go, with labels: rows as "table/index", and parameters of no other known use."""
    found = {
        f"{key}/{at}": f"the row {row.name}"
        for key, table in tables().items()
        if table.means
        for at, row in enumerate(lookup.rows(key)[:_MOST_ROWS])
    }
    role = "failure" if repairs else "repair"
    texts = (text for model in lookup.project.models for text in formulas(model, lambda slot: slot.role == role))
    other = set(reach(lookup.parameters, texts))
    return found | {p.name: p.name for p in lookup.project.parameters if p.formula is None and p.name not in other}


def use(draft: Draft, target: str, new: str, estimate: Estimated, source: str) -> str:
    """Sets one of `targets`, and returns the parameter's name. A row gets the parameter `new`."""
    table, is_row, row = target.partition("/")
    if not is_row:
        return put_parameter(draft, target, estimate, source)
    failure, repair = (tables()[table].means[total.key].path[0] for total in (totals.RUNNING, totals.DOWNTIME))
    field = failure if estimate.dimension == "rate" else repair
    name = put_parameter(draft, new, estimate, source, shown_unit(draft, draft.rows(table)[int(row)], field.name))
    cell = name if field.meaning.dimension == estimate.dimension else f"1/{name}"
    draft.put(table, int(row), **{field.name: cell}, **dict.fromkeys(failure.meaning.replaces))
    return name


def add_timer(draft: Draft, name: str, fit: Fit, source: str) -> str:
    """Each of its fields is a fuzzy parameter, whose note holds the source."""
    if not has_table(draft.model, "timers"):
        raise InputError(f"Timers belong to a state diagram, and {quoted(draft.model.name)} is not one.")
    name = unused(name[:60], draft.names("timers"))
    fields = {
        field: put_parameter(draft, unused(name_from(f"{field} {name}"), draft.names("parameters"), "_"), each, source)
        for field, each in fit.fields.items()
    }
    draft.append("timers", tables()["timers"].record(name, fit.distribution, **fields))
    return name


def note_left_out(draft: Draft, source: str, lines: Sequence[str]) -> None:
    """Keeps what was left out of a file in the project's notes, which every report prints."""
    if lines:
        draft.restart(with_left_out(draft.finish(), source, lines))
