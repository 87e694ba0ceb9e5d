"""The columns of the parameter, state and transition tables, and the fields of a project and a model."""

from dataclasses import replace
from typing import get_args

from sojourn import InputError, Project
from sojourn.model.equipment import EquipmentModel
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.parameters import Parameter
from sojourn.model.rescaling import in_unit
from sojourn.model.states import STATUSES, TimerReading
from sojourn.model.units import SECONDS
from sojourn_app.editing import diagram, equipment, models, money, parameters, timers, tree, typed
from sojourn_app.editing.draft import Draft, Instead
from sojourn_app.editing.grids import (
    Column,
    Grid,
    Lookup,
    choice_column,
    list_column,
    quantity_column,
    text_column,
)
from sojourn_app.presentation.numbers import span

FORMS = "Type 1e-4, 2 /yr, 12 h, 0.008 ± 15%, (a, b, c, d) or a formula."


def _value(_: Lookup, parameter: Parameter) -> str | float | None:
    return parameter.value if parameter.points is None and not parameter.formula else typed.write_value(parameter)


def _unit(lookup: Lookup, parameter: Parameter) -> str:
    dimension = lookup.dimensions.get(parameter.name)
    return "" if dimension is None else ("per " if dimension == "rate" else "") + lookup.project.time_unit


def _set_unit(draft: Draft, row: int, text: str) -> None:
    units = {f"per {draft.time_unit}": "rate", draft.time_unit: "time", "": None}
    if text.strip() not in units:
        raise InputError(
            f"The unit is {draft.time_unit}, per {draft.time_unit} or empty. To use another, type it with the "
            "value, as in 2 /yr."
        )
    draft.put("parameters", row, dimension=units[text.strip()])


def _range(lookup: Lookup, parameter: Parameter) -> str:
    if (nominal := lookup.nominal(parameter.name)) is None:
        return ""
    if parameter.formula is not None:
        return f"nominal {typed.write_quantity(nominal, short=True)}"
    number = parameter.fuzzy()
    return span(number.a, number.d) if number.is_fuzzy else "exact"


PARAMETERS = Grid(
    "parameters",
    "parameter",
    [
        Column("Name", "Renaming updates every use.", lambda _, p: p.name, parameters.rename, width=20),
        Column(
            "Value",
            FORMS,
            _value,
            parameters.set_value,
            width=14,
            short=lambda _, p: typed.write_value(p, short=True),
        ),
        Column(
            "Uncertainty",
            "How far the value may be off: 15%. For a flat top: 15% core 10%.",
            lambda _, p: typed.write_spread(p),
            parameters.set_spread,
        ),
        Column(
            "Unit",
            "Whether the value is a rate or a time. Changing this does not change the number.",
            _unit,
            _set_unit,
            lambda lookup: ["", f"per {lookup.project.time_unit}", lookup.project.time_unit],
            width=9,
        ),
        Column("Range", "The least and greatest value that is possible (α = 0).", _range, width=18),
        text_column("parameters", "note", "Note", "What it is, and where the figure came from.", 24),
    ],
    parameters.add,
    parameters.remove,
)

STATES = Grid(
    "states",
    "state",
    [
        Column("Name", "Renaming updates every use.", lambda _, s: s.name, diagram.rename_state, width=24),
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
    diagram.add_state,
    diagram.remove_states,
)


def _end(field: str, title: str) -> Column:
    def write(draft: Draft, row: int, text: str) -> None:
        draft.put("transitions", row, **{field: diagram.existing_state(draft, text)})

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
    is_timer = text.strip() in draft.names("timers") or timers.is_distribution(text)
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
        quantity_column(
            "transitions",
            "probability",
            "Probability",
            "The share of the rate, or of the timer’s endings, that takes this branch.",
            lambda transition: f"share {transition.source} to {transition.target}",
            default=1.0,
        ),
        list_column("transitions", "groups", "Groups", "Sets to count this in, separated by semicolons."),
        Column(
            "Restarts",
            "Whether timers that would run on through this transition start afresh.",
            lambda _, transition: "yes" if transition.restart else "no",
            lambda draft, row, text: draft.put("transitions", row, restart=typed.read_yes(text)),
            lambda _: ["no", "yes"],
            width=8,
        ),
    ],
    diagram.add_transition,
    lambda draft, rows: draft.remove("transitions", rows),
)

_TIME_UNIT = choice_column(
    "project",
    "time_unit",
    "Time unit",
    "Every rate is per this unit, and every time is in it. Changing it converts them.",
    list(SECONDS),
)


def _set_time_unit(draft: Draft, row: int, text: str) -> None:
    before = draft.finish()
    assert _TIME_UNIT.write
    _TIME_UNIT.write(draft, row, text)
    relabelled = draft.finish()
    draft.restart(in_unit(before, relabelled.time_unit))
    if draft.finish() != relabelled:
        draft.notes.append(f"Every rate and time is converted to {draft.time_unit}s, so the plant is the same.")
        draft.instead = Instead("Keep the numbers as they were", lambda later: later.restart(relabelled))


PROJECT = Grid(
    "project",
    "project",
    [
        text_column("project", "name", "Name", "The name of the plant."),
        replace(_TIME_UNIT, write=_set_time_unit),
        text_column("project", "note", "Notes", "Sources and assumptions.", long_text=True),
    ],
)


def _is_tree(model: object) -> bool:
    return isinstance(model, FaultTreeModel)


MODEL = Grid(
    "model",
    "model",
    [
        Column("Name", "The name of this model.", lambda _, m: m.name, models.rename),
        replace(
            choice_column(
                "model",
                "timer_reading",
                "Timers by",
                "age: a timer runs from its own start. mean: each becomes a constant rate of the same mean. "
                "calendar: its hazard is read at the time since the plant started.",
                get_args(TimerReading),
            ),
            applies=lambda model: bool(getattr(model, "timers", ())),
        ),
        Column(
            "Crews",
            "How many units can be repaired at once. Empty: no repair ever waits.",
            lambda _, model: model.crews,
            equipment.set_crews,
            if_empty="unlimited",
            field="crews",
            applies=lambda model: isinstance(model, EquipmentModel),
        ),
        Column(
            "Stops when failed",
            "yes: while the plant is failed, nothing happens but the repair that brings it back.",
            lambda _, model: "yes" if model.stops_when_failed else "no",
            lambda draft, _, text: draft.put("model", 0, stops_when_failed=typed.read_yes(text)),
            lambda _: ["yes", "no"],
            applies=lambda model: isinstance(model, EquipmentModel),
        ),
        Column(
            "Top",
            "The gate whose occurrence is the failure of the plant.",
            lambda _, model: model.top,
            lambda draft, _, text: draft.put("model", 0, top=text),
            lambda lookup: [gate.name for gate in lookup.rows("gates")],
            applies=_is_tree,
        ),
        Column(
            "Method",
            "auto picks the solver, and the Method tab says why.",
            lambda _, model: model.view.method,
            lambda draft, _, text: models.set_view(draft, method=text),
            lambda lookup: (
                ["auto", "lambda-tau", "exact"] if _is_tree(lookup.rows("model")[0]) else ["auto", "simulation"]
            ),
            applies=lambda model: not isinstance(model, EquipmentModel),
        ),
        Column(
            "Cut sets",
            "How many minimal cut sets to list.",
            lambda _, model: model.view.cut_sets,
            lambda draft, _, text: models.set_view(draft, cut_sets=typed.read_count(text, 100_000)),
            applies=_is_tree,
        ),
        Column(
            "Up to order",
            "List only cut sets of at most this many events. Empty: any number.",
            lambda _, model: model.view.cut_set_order,
            lambda draft, _, text: models.set_view(
                draft, cut_set_order=typed.read_count(text) if text.strip() else None
            ),
            applies=_is_tree,
        ),
    ],
)

GRIDS = {
    grid.table: grid
    for grid in (
        PARAMETERS,
        STATES,
        TRANSITIONS,
        timers.TIMERS,
        money.MONEY,
        equipment.SUBSYSTEMS,
        tree.GATES,
        tree.EVENTS,
        PROJECT,
        MODEL,
    )
}
