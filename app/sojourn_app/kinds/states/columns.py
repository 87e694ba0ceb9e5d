"""The columns of the state and transition tables, and a diagram's own settings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from sojourn import InputError, Project
from sojourn.model.states import WORKING, State, StateModel, Transition
from sojourn.quantities.distributions import is_distribution
from sojourn_app.editing import parameters, typed
from sojourn_app.editing.columns import FORMS, method_column, settings_grid
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Column, Grid, Lookup
from sojourn_app.editing.money import money_grid
from sojourn_app.editing.plausible import LIFE, WAIT, Plausible
from sojourn_app.kinds.states import edits, timers

_STATE = FieldColumns("states", State)
_TRANSITION = FieldColumns("transitions", Transition)
_MODEL = FieldColumns("model", StateModel)

STATES = Grid(
    "states",
    "state",
    [
        name_column(edits.rename_state, width=24),
        _STATE.choice("status"),
        _STATE.quantity("initial", stem=lambda state: f"start {state.name}"),
        _STATE.quantity("capacity"),
        _STATE.names("groups"),
        _STATE.text("label", "Shown under the name on the diagram.", width=24),
    ],
    edits.add_state,
    edits.remove_states,
)


def _end(field: str) -> Column:
    def write(draft: Draft, row: int, text: str) -> None:
        draft.put("transitions", row, **{field: edits.existing_state(draft, text)})

    def names(lookup: Lookup) -> list[str]:
        return [state.name for state in lookup.rows("states")]

    return _TRANSITION.plain(field, write=write, choices=names, width=22)


def _plausible(lookup: Lookup, transition: Transition) -> Plausible:
    statuses = lookup.once(_statuses)
    is_failure = statuses[transition.target] == "failed" and statuses[transition.source] in WORKING
    return LIFE if is_failure else WAIT


def _statuses(lookup: Lookup) -> dict[str, str]:
    return {state.name: state.status for state in lookup.rows("states")}


RATE = _TRANSITION.quantity(
    "rate",
    f"{FORMS} To name it, type lam = 0.008 ± 15%.",
    stem=lambda transition: transition.called,
    width=18,
    plausible=_plausible,
    applies=lambda transition: transition.timer is None,
)


def set_rate_or_timer(draft: Draft, row: int, text: str) -> None:
    """On the diagram, one field takes a rate, a timer's name, or a distribution for a new timer."""
    is_timer = text.strip() in draft.names("timers") or is_distribution(text)
    if is_timer and text.strip() not in draft.names("parameters"):
        timers.assign(draft, row, text)
    else:
        assert RATE.write
        RATE.write(draft, row, text)


ON_THE_DIAGRAM = replace(RATE, write=set_rate_or_timer)


def rate_text(lookup: Lookup, transition: Transition, *, short: bool = False) -> str:
    """What the rate comes to, in the unit that it was typed in."""
    return lookup.as_typed(transition, "rate", short=short) or lookup.as_rate(transition.rate, short=short)


def _set_rate_value(draft: Draft, row: int, text: str) -> None:
    rate, lookup = draft.rows("transitions")[row].rate, None
    if isinstance(rate, str):
        lookup = Lookup(Project(time_unit=draft.time_unit, parameters=tuple(draft.rows("parameters"))), 0)
    if not text.strip():
        draft.put("transitions", row, rate=None)  # the parameter may have other uses, so it stays
    elif lookup is None or lookup.is_automatic(rate):
        assert RATE.write
        RATE.write(draft, row, text)
    elif text.strip() != lookup.as_rate(rate):
        parameter = lookup.behind(rate)
        if parameter is None:
            raise InputError("This value comes from a formula. Change the formula or its parameters.")
        if lookup.mean_time(rate) and not typed.read(text, draft.time_unit).dimension:
            raise InputError(f"This rate is given as a mean time. Add a unit: {lookup.symbol} or /{lookup.symbol}.")
        parameters.set_from_cell(draft, parameter.name, text)


RATE_VALUE = Column(
    "Value",
    "What the rate comes to. Where the rate names a parameter, typing here changes it in all its uses.",
    rate_text,
    _set_rate_value,
    unit="rate",
    width=16,
    short=partial(rate_text, short=True),
    plausible=_plausible,
    follows=RATE.title,
    applies=RATE.applies,
)


def _its_timer(lookup: Lookup, selected: Sequence[Transition]) -> dict[str, int]:
    names = [timer.name for timer in lookup.rows("timers")]
    if len(selected) == 1 and selected[0].timer in names:
        return {"timers": names.index(selected[0].timer)}
    return {}


TRANSITIONS = Grid(
    "transitions",
    "transition",
    [
        _end("source"),
        _end("target"),
        RATE,
        RATE_VALUE,
        _TRANSITION.plain(
            "timer",
            "Pick a distribution for a new timer, or share one.",
            read=lambda _, transition: transition.timer or "",
            write=timers.assign,
            choices=lambda lookup: ["", *(timer.name for timer in lookup.rows("timers")), *timers.NEW],
            width=14,
        ),
        _TRANSITION.quantity(
            "probability", stem=lambda transition: f"share {transition.called}", usual=_TRANSITION.usual("probability")
        ),
        _TRANSITION.names("groups"),
        _TRANSITION.yes_or_no("restart", width=8, usual=_TRANSITION.usual("restart")),
    ],
    edits.add_transition,
    lambda draft, rows: draft.remove("transitions", rows),
    beside=_its_timer,
)


def _groups(lookup: Lookup, table: str) -> list[str]:
    return list(dict.fromkeys(group for record in lookup.rows(table) for group in record.groups))


MONEY = money_grid(
    sets=lambda lookup: [*_groups(lookup, "states"), *(state.name for state in lookup.rows("states"))],
    occasions=lambda lookup: _groups(lookup, "transitions"),
)

SETTINGS = settings_grid(
    _MODEL.choice("timer_reading", applies=lambda model: bool(model.timers), usual=_MODEL.usual("timer_reading")),
    method_column(["auto", "simulation"]),
)
