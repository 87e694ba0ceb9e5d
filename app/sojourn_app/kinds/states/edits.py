"""Edits to a state diagram."""

import itertools
from collections.abc import Iterable, Mapping

import msgspec
from msgspec.structs import replace

from sojourn import InputError
from sojourn.errors import quoted, suggestion
from sojourn.model.formula import unused
from sojourn.model.parameters import Parameter
from sojourn.model.record import Record, formulas
from sojourn.model.space import reach
from sojourn.model.states import MAX_COORDINATE, STATUSES, State, StateModel, Timer, Transition
from sojourn.model.units import TimeUnit
from sojourn_app.editing import references
from sojourn_app.editing.draft import Draft, Selection

Point = tuple[float, float]


def _position(point: Point) -> dict[str, float]:
    x, y = (float(max(-MAX_COORDINATE, min(MAX_COORDINATE, round(value)))) for value in point)
    return {"x": x, "y": y}


def add_state(draft: Draft, at: Point | None = None) -> int:
    """The first state is where the plant starts."""
    taken = draft.names("states")
    name = next(name for n in itertools.count(len(taken) + 1) if (name := f"state {n}") not in taken)
    row = draft.append("states", State(name, "up", initial=0.0 if taken else 1.0))
    if at is not None:
        move_states(draft, {row: at})
    draft.selection = {"states": frozenset([row])}
    return row


def add_transition(draft: Draft, source: int = 0, target: int = 0) -> int:
    """By default it leads nowhere and has no rate, which is listed as unfinished."""
    states = draft.rows("states")
    if len(states) < 2:
        raise InputError("A transition needs two states. Add them first.")
    row = draft.append("transitions", Transition(states[source].name, states[target].name))
    draft.selection = {"transitions": frozenset([row])}
    return row


def move_states(draft: Draft, places: Mapping[int, Point]) -> None:
    for row, point in places.items():
        draft.put("states", row, **_position(point))


def start_at(draft: Draft, start: int) -> None:
    for row in range(len(draft.rows("states"))):
        draft.put("states", row, initial=1.0 if row == start else 0.0)


def rename_state(draft: Draft, row: int, text: str) -> None:
    old, new = draft.rows("states")[row].name, draft.new_name("states", row, text)
    if new == old:
        return
    draft.put("states", row, name=new)
    for index, transition in enumerate(draft.rows("transitions")):
        if old in (transition.source, transition.target):
            source, target = (new if end == old else end for end in (transition.source, transition.target))
            draft.put("transitions", index, source=source, target=target)
    flows = [index for index, flow in enumerate(draft.rows("cash_flows")) if old in (flow.during or ())]
    # The old name may still stand for a status or a group, and then those uses stay.
    if not any(old in (state.status, *state.groups) for state in draft.rows("states")):
        for index in flows:
            during = draft.rows("cash_flows")[index].during
            draft.put("cash_flows", index, during=tuple(new if name == old else name for name in during))
        references.rename_measure(draft, f"P({old})", f"P({new})")


def existing_state(draft: Draft, text: str) -> str:
    names = draft.names("states")
    name = text if text in names else text.strip()
    if name not in names:
        hint = suggestion(name, names) or " Add it to the states first."
        raise InputError(f"There is no state {quoted(name)}.{hint}")
    return name


def remove_states(draft: Draft, rows: Iterable[int]) -> None:
    rows = list(rows)
    gone = {draft.rows("states")[row].name for row in rows}
    draft.remove("states", rows)
    arrows = enumerate(draft.rows("transitions"))
    draft.remove("transitions", [row for row, t in arrows if t.source in gone or t.target in gone])
    for index, flow in enumerate(draft.rows("cash_flows")):
        if gone.intersection(flow.during or ()):
            sets = {*STATUSES, *(group for state in draft.rows("states") for group in state.groups)}
            draft.put("cash_flows", index, during=tuple(n for n in flow.during if n not in gone or n in sets))


def remove_selected(draft: Draft, selection: Selection) -> None:
    draft.remove("transitions", selection.get("transitions", ()))
    remove_states(draft, selection.get("states", ()))


class Clipping(Record, frozen=True):
    """Copied states, the transitions among them, and what those use."""

    time_unit: TimeUnit
    states: tuple[State, ...]
    transitions: tuple[Transition, ...]
    timers: tuple[Timer, ...]
    parameters: tuple[Parameter, ...]


def copy(draft: Draft, rows: Iterable[int]) -> bytes:
    states = tuple(draft.rows("states")[row] for row in sorted(rows))
    names = {state.name for state in states}
    transitions = tuple(t for t in draft.rows("transitions") if t.source in names and t.target in names)
    timers = tuple(timer for timer in draft.rows("timers") if any(t.timer == timer.name for t in transitions))
    parameters = {parameter.name: parameter for parameter in draft.rows("parameters")}
    used = reach(parameters, formulas(StateModel("", states=states, transitions=transitions, timers=timers)))
    clipping = Clipping(draft.time_unit, states, transitions, timers, tuple(parameters[name] for name in used))
    return msgspec.json.encode(clipping)


def paste(draft: Draft, data: bytes, centre: Point) -> None:
    """Pasted states get new names where they clash. Parameters of the same name are shared."""
    try:
        clipping = msgspec.json.decode(data, type=Clipping)
    except msgspec.DecodeError:
        raise InputError("The clipboard holds no states that this version can paste.") from None
    if clipping.time_unit != draft.time_unit and clipping.transitions:
        raise InputError(
            f"The copied rates are per {clipping.time_unit}, and this project's are per {draft.time_unit}."
        )
    for table, records in (("parameters", clipping.parameters), ("timers", clipping.timers)):
        for record in records:
            if record.name not in draft.names(table):
                draft.append(table, record)
            elif draft.rows(table)[draft.names(table)[record.name]] != record:
                draft.notes.append(f"{record.name} keeps the value that it has in this project.")
    xs, ys = [s.x or 0.0 for s in clipping.states], [s.y or 0.0 for s in clipping.states]
    dx, dy = (
        round(mid - (min(v, default=0) + max(v, default=0)) / 2, -1) for mid, v in zip(centre, (xs, ys), strict=True)
    )
    first = not draft.rows("states")
    renamed, rows = {}, []
    for state, x, y in zip(clipping.states, xs, ys, strict=True):
        renamed[state.name] = name = unused(state.name, draft.names("states"))
        initial = state.initial if first else 0.0
        rows.append(draft.append("states", replace(state, name=name, initial=initial, **_position((x + dx, y + dy)))))
    for transition in clipping.transitions:
        source, target = (renamed.get(end, end) for end in (transition.source, transition.target))
        draft.append("transitions", replace(transition, source=source, target=target))
    draft.selection = {"states": frozenset(rows)}
