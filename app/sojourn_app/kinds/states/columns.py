"""The columns of the state and transition tables, and a diagram's own settings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from sojourn import InputError, Project
from sojourn.model.states import STATUSES, TimerReading, Transition
from sojourn.quantities.distributions import is_distribution
from sojourn_app.editing import parameters, typed
from sojourn_app.editing.columns import FORMS, method_column, settings_grid
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import (
    Column,
    Grid,
    Lookup,
    choice_column,
    list_column,
    name_column,
    quantity_column,
    text_column,
)
from sojourn_app.editing.money import money_grid
from sojourn_app.kinds.states import edits, timers

STATES = Grid(
    "states",
    "state",
    [
        name_column(edits.rename_state, width=24),
        choice_column(
            "states",
            "status",
            "Status",
            "up: running fully. reduced: running below full capacity. down: stopped, but not failed. failed.",
            STATUSES,
        ),
        quantity_column(
            "states",
            "initial",
            "Starts here",
            "The probability that the plant starts in this state: usually 1 for one state, 0 for the others.",
            lambda state: f"start {state.name}",
            default=0.0,
        ),
        quantity_column(
            "states",
            "capacity",
            "Capacity",
            "The output in this state. Left empty, it is 1 if up or reduced, and otherwise 0.",
            lambda state: f"capacity {state.name}",
        ),
        list_column("states", "groups", "Groups", "Sets to report this state in, separated by semicolons."),
        text_column("states", "label", "Description", "Shown under the name on the diagram.", 24),
    ],
    edits.add_state,
    edits.remove_states,
)


def _end(field: str, title: str) -> Column:
    def write(draft: Draft, row: int, text: str) -> None:
        draft.put("transitions", row, **{field: edits.existing_state(draft, text)})

    def names(lookup: Lookup) -> list[str]:
        return [state.name for state in lookup.rows("states")]

    tip = f"The state that this transition leads {title.lower()}."
    return Column(title, tip, lambda _, transition: getattr(transition, field), write, names, width=22)


_RATE = quantity_column(
    "transitions",
    "rate",
    "Rate",
    f"How often it happens while in the first state. {FORMS} To name it, type lam = 0.008 ± 15%.",
    lambda transition: f"{transition.source} to {transition.target}",
    unit="rate",
    width=18,
    replaces=["timer"],
)


RATE = replace(_RATE, applies=lambda transition: transition.timer is None)


def set_rate_or_timer(draft: Draft, row: int, text: str) -> None:
    """On the diagram, one field takes a rate, a timer's name, or a distribution for a new timer."""
    is_timer = text.strip() in draft.names("timers") or is_distribution(text)
    if is_timer and text.strip() not in draft.names("parameters"):
        timers.assign(draft, row, text)
    else:
        assert RATE.write
        RATE.write(draft, row, text)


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
    lambda lookup, transition: lookup.as_rate(transition.rate),
    _set_rate_value,
    unit="rate",
    width=16,
    short=lambda lookup, transition: lookup.as_rate(transition.rate, short=True),
    follows="Rate",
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
        _end("source", "From"),
        _end("target", "To"),
        RATE,
        RATE_VALUE,
        Column(
            "Timer",
            "In place of a rate: a time that is not exponential. Pick a distribution for a new timer, or share one.",
            lambda _, transition: transition.timer or "",
            timers.assign,
            lambda lookup: ["", *(timer.name for timer in lookup.rows("timers")), *timers.NEW],
            width=14,
        ),
        replace(
            quantity_column(
                "transitions",
                "probability",
                "Probability",
                "The share of the rate, or of the timer’s endings, that takes this branch.",
                lambda transition: f"share {transition.source} to {transition.target}",
                default=1.0,
            ),
            usual="1",
        ),
        list_column("transitions", "groups", "Groups", "Sets to count this in, separated by semicolons."),
        Column(
            "Restarts",
            "Whether timers that would run on through this transition start afresh.",
            lambda _, transition: "yes" if transition.restart else "no",
            lambda draft, row, text: draft.put("transitions", row, restart=typed.read_yes(text)),
            lambda _: ["no", "yes"],
            width=8,
            usual="no",
        ),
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

_TIMER_READING = choice_column(
    "model",
    "timer_reading",
    "Timers by",
    "age: a timer runs from its own start. mean: each becomes a constant rate of the same mean. "
    "calendar: its hazard is read at the time since the plant started.",
    get_args(TimerReading),
)
SETTINGS = settings_grid(
    replace(_TIMER_READING, applies=lambda model: bool(model.timers), usual="age"),
    method_column(["auto", "simulation"]),
)
