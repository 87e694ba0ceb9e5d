"""Edits to timers, and the columns of their table."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from msgspec import structs

from sojourn import InputError
from sojourn.errors import quoted, suggestion
from sojourn.model.distributions import DISTRIBUTIONS, Law
from sojourn.model.fields import quantity_fields
from sojourn.model.formula import unused
from sojourn.model.record import Quantity
from sojourn.model.restarts import restarted_timers
from sojourn.model.scope import Scope
from sojourn.model.states import StateModel, Timer, Transition
from sojourn.model.timer_checks import twins
from sojourn.quantities.distributions import read_distribution, write_distribution
from sojourn.quantities.shown import as_dimension, kept_unit, remember
from sojourn.quantities.units import Unit
from sojourn_app.editing.draft import Draft, Instead
from sojourn_app.editing.durations import time_as_typed, typed_unit
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Column, Grid, Lookup
from sojourn_app.editing.plausible import WAIT

NEW = [f"new {name}" for name in DISTRIBUTIONS]
_LONGEST_NAME = 60  # of an automatic timer


def _fields(distribution: str, mean: Quantity | None) -> dict[str, Any]:
    """A distribution's fields at a typical shape and this mean."""
    fields: dict[str, Quantity | None] = {field.name: None for field in quantity_fields(Timer)}
    for field, factor in DISTRIBUTIONS[distribution].typical.items():
        if field == "shape":
            fields[field] = float(factor)
        elif isinstance(mean, str):
            fields[field] = mean if factor == 1 else f"{factor:g}*({mean})"
        elif mean is not None:
            fields[field] = float(f"{factor * mean:.12g}")
    return fields


def _unit(record: Timer | Transition) -> Unit | None:
    """The unit of time that its figures were typed in."""
    kept = next(filter(None, (kept_unit(record, field) for field in record.unit_names)), None)
    return kept and as_dimension(kept, "time")


def _refill(draft: Draft, row: int, mean: Quantity | None, unit: Unit | None) -> None:
    """Gives a timer the typical fields for this mean, shown in this unit."""
    draft.put("timers", row, **_fields(draft.rows("timers")[row].distribution, mean), shown_in="")
    for field in draft.rows("timers")[row].given:
        draft.rows("timers")[row] = remember(draft.rows("timers")[row], field, unit, draft.time_unit)


def _reciprocal(quantity: Quantity | None) -> Quantity | None:
    if not isinstance(quantity, str):
        return 1 / quantity if quantity else None
    if quantity.removeprefix("1/").isidentifier():
        return quantity[2:] if quantity.startswith("1/") else f"1/{quantity}"
    return f"1/({quantity})"


def law_of(lookup: Lookup, timer: Timer) -> Law | None:
    return lookup.law(timer.distribution, timer.given)


def _mean(draft: Draft, timer: Timer) -> Quantity | None:
    """As a formula where the timer has one, so that its uncertainty is kept."""
    given = timer.given.get("mean", timer.given.get("value", _reciprocal(timer.rate)))
    law = None if given is not None else law_of(Lookup(draft.finish(), draft.model_index), timer)
    return float(law.mean) if law else given


def add(draft: Draft) -> int:
    return draft.append("timers", Timer(unused("timer", draft.names("timers")), "weibull", **_fields("weibull", None)))


def _add_automatic(draft: Draft, source: str, distribution: str, mean: Quantity | None, unit: Unit | None) -> str:
    """A timer for a transition out of the state `source`. Returns its name."""
    name = unused(f"{source} ends"[-_LONGEST_NAME:], draft.names("timers"))
    _refill(draft, draft.append("timers", Timer(name, distribution, automatic=True)), mean, unit)
    return name


def _fill_in(draft: Draft, row: int, given: dict[str, str]) -> None:
    if mean := given.get("mean"):  # the other fields are typical for that mean
        _write(draft, row, "mean", mean)
        timer = draft.rows("timers")[row]
        _refill(draft, row, timer.mean, _unit(timer))
    for field in sorted(given.keys() - {"mean"}):
        _write(draft, row, field, given[field])


def _write(draft: Draft, row: int, field: str, text: str) -> None:
    write = next(column.write for column in TIMERS.columns if column.field == field)
    assert write
    write(draft, row, text)


def assign(draft: Draft, row: int, text: str) -> None:
    """Gives a transition a timer, a new timer of some distribution, or a rate again. The mean is kept."""
    transition, known, name = draft.rows("transitions")[row], draft.names("timers"), text.strip()
    old = draft.rows("timers")[known[transition.timer]] if transition.timer in known else None
    mean = _mean(draft, old) if old else _reciprocal(transition.rate)
    distribution, given = read_distribution(name.removeprefix("new ")) if name not in known else ("", {})
    if not name:
        if transition.timer is not None:
            draft.put("transitions", row, timer=None, rate=_reciprocal(mean))
            arrows = draft.rows("transitions")
            arrows[row] = remember(arrows[row], "rate", old and _unit(old), draft.time_unit)
        return
    if name not in known:
        if distribution not in DISTRIBUTIONS:
            hint = suggestion(name, [*known, *DISTRIBUTIONS]) or " Type a distribution, such as weibull, to add one."
            raise InputError(f"There is no timer {quoted(name)}.{hint}")
        name = _add_automatic(draft, transition.source, distribution, mean, _unit(old or transition))
        _fill_in(draft, known[name], given)
        draft.notes.append(f"Added the timer {quoted(name)}. Check its fields on the right.")
    draft.put("transitions", row, timer=name, rate=None, shown_in="")
    if old and old.automatic and all(each.timer != old.name for each in draft.rows("transitions")):
        kept = draft.selection
        draft.remove("timers", [draft.names("timers")[old.name]])
        draft.selection = kept
    if distribution:
        _offer_to_join(draft, name)


def _offer_to_join(draft: Draft, name: str) -> None:
    project = draft.finish()
    model = project.models[draft.model_index]
    assert isinstance(model, StateModel)
    pairs = (pair for _, *pair in twins(model, {each.name: each for each in project.parameters}) if name in pair)
    if other := next((each for pair in pairs for each in pair if each != name), None):
        draft.notes[:] = [f"This starts from zero, and the time spent in {quoted(other)} is lost."]
        draft.instead = Instead("It is the same job, carrying on", partial(_join, name, other))


def _join(name: str, other: str, draft: Draft) -> None:
    _redirect(draft, name, other)
    draft.remove("timers", [draft.names("timers")[name]])
    draft.notes.append(f"Both now use the timer {quoted(other)}, which runs on from one state into the next.")


def run_through_stoppages(draft: Draft) -> None:
    """Lets each timer that stoppages keep setting back run on through them, and end there as it does elsewhere."""
    model = draft.model
    assert isinstance(model, StateModel)
    scope = Scope(draft.rows("parameters"))
    scope.sound()
    for timer, _, stoppages, stopped in restarted_timers(model, scope):
        source = model.transitions[stoppages[0]].source
        endings = [each for each in model.transitions if (each.source, each.timer) == (source, timer)]
        for state, ending in itertools.product(stopped, endings):
            target = state if ending.target == source else ending.target  # a test changes no state, here or there
            draft.append("transitions", structs.replace(ending, source=state, target=target))
        draft.notes.append(
            f"The timer {quoted(timer)} now runs on in {', '.join(map(quoted, stopped[:4]))}. If it ends there, "
            f"the plant goes straight to {quoted(endings[0].target)}."
        )


def _redirect(draft: Draft, old: str, new: str) -> None:
    for index, transition in enumerate(draft.rows("transitions")):
        if transition.timer == old:
            draft.put("transitions", index, timer=new)


def rename(draft: Draft, row: int, text: str) -> None:
    old, new = draft.rows("timers")[row].name, draft.new_name("timers", row, text)
    if new != old:
        draft.put("timers", row, name=new, automatic=False)
        _redirect(draft, old, new)


def remove(draft: Draft, rows: Iterable[int]) -> None:
    """Their transitions stay, and are listed as having no rate."""
    rows = list(rows)
    names = {draft.rows("timers")[row].name for row in rows}
    for index, transition in enumerate(draft.rows("transitions")):
        if transition.timer in names:
            draft.put("transitions", index, timer=None)
    draft.remove("timers", rows)


_TIMER = FieldColumns("timers", Timer)
_DISTRIBUTION = _TIMER.choice("distribution", "Changing it keeps the mean.")


def _set_distribution(draft: Draft, row: int, text: str) -> None:
    old = draft.rows("timers")[row]
    assert _DISTRIBUTION.write
    _DISTRIBUTION.write(draft, row, text)
    if draft.rows("timers")[row].distribution != old.distribution:
        _refill(draft, row, _mean(draft, old), _unit(old))


def _field(field: str) -> Column:
    """A value empties its alternatives, as a mean does the scale."""
    others = {other for each in DISTRIBUTIONS.values() for group in each.needs if field in group for other in group}
    return _TIMER.quantity(
        field,
        replaces=sorted(others - {field}),
        width=8,
        plausible=(lambda _lookup, _timer: WAIT) if field in ("mean", "scale", "value", "rate") else None,
        applies=lambda timer: field in DISTRIBUTIONS[timer.distribution].fields,
    )


def summary(lookup: Lookup, timer: Timer) -> str:
    law = law_of(lookup, timer)
    if law is None:
        return ""
    mean, sd = float(law.mean), float(law.variance) ** 0.5
    return f"mean {time_as_typed(lookup, timer, mean)}, sd {time_as_typed(lookup, timer, sd, 3)}"


def on_the_diagram(lookup: Lookup, timer: Timer) -> str:
    """Its figures if they were typed with a unit, as in "weibull beta 2.5 eta 10 months", and otherwise its mean."""
    if timer.mean is None and typed_unit(lookup, timer):
        columns = {column.field: column for column in TIMERS.columns}
        given = {
            field: lookup.as_typed(timer, field, short=True) or columns[field].text(lookup, timer, short=True)
            for field in timer.given
        }
        return write_distribution(timer.distribution, given)
    mean = summary(lookup, timer).partition(",")[0]
    return f"{timer.distribution} {mean if timer.value is None else mean.removeprefix('mean ')}".strip()


TIMERS = Grid(
    "timers",
    "timer",
    [
        name_column(rename, "A timer runs in every state that has a transition on it.", width=16),
        replace(_DISTRIBUTION, write=_set_distribution),
        *map(_field, ("mean", "shape", "scale", "sd", "low", "high", "value", "rate")),
        Column("Result", "At the nominal parameters.", summary, width=20),
    ],
    add,
    remove,
    law=law_of,
)
