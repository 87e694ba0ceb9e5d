"""Puts what was estimated from records into the project."""

from msgspec.structs import replace

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.model.formula import is_name, name_from, unused
from sojourn.model.states import StateModel, Timer
from sojourn.model.units import convert_time
from sojourn.records.lifetimes import Fit
from sojourn.records.rates import Estimated
from sojourn_app.editing import typed
from sojourn_app.editing.draft import Draft


def put_parameter(draft: Draft, name: str, estimate: Estimated, source: str) -> str:
    """Adds it, or replaces the one of that name: a rate that is kept as a mean time stays one."""
    name = name if is_name(name) else name_from(name)
    new = estimate.parameter(name, source, convert_time(1, draft.time_unit, "hour"))
    if (row := draft.names("parameters").get(name)) is None:
        draft.append("parameters", new)
        return name
    if (held := draft.dimension(name)) and new.dimension and held != new.dimension:
        new = replace(typed.reciprocal(new), name=name, dimension=held, note=new.note)
    draft.rows("parameters")[row] = new
    return name


def add_timer(draft: Draft, name: str, fit: Fit, source: str) -> str:
    """Each of its fields is a fuzzy parameter, whose note holds the source."""
    if not isinstance(draft.model, StateModel):
        raise InputError(f"Timers belong to a state diagram, and {quoted(draft.model.name)} is not one.")
    name = unused(name[:60], draft.names("timers"))
    fields = {
        field: put_parameter(draft, unused(name_from(f"{field} {name}"), draft.names("parameters"), "_"), each, source)
        for field, each in fit.fields.items()
    }
    draft.append("timers", Timer(name, fit.distribution, **fields))
    return name
