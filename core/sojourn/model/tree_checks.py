"""Checks a fault tree."""

import graphlib
from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.fault_tree import Event, FaultTreeModel, Gate
from sojourn.model.fields import quantity_fields
from sojourn.model.parameters import Parameter
from sojourn.model.problems import Problem
from sojourn.model.scope import Scope

_FORMS = (
    {"failure_rate", "repair_time", "initial_probability"},
    {"failure_rate", "test_interval", "first_test"},
    {"probability"},
    {"house"},
)


def tree_problems(model: FaultTreeModel, scope: Scope) -> Iterator[Problem]:
    problem = partial(Problem, model=model.name)
    rows = {gate.name: row for row, gate in enumerate(model.gates)}
    names = dict.fromkeys([*rows, *(event.name for event in model.events)])
    if model.top not in rows:
        named = f"The top {quoted(model.top)} is not a gate.{suggestion(model.top, rows)}"
        yield problem(
            "error" if model.top else "unfinished", "no-top", named if model.top else "There is no top gate yet."
        )
    for row, gate in enumerate(model.gates):
        for name in gate.inputs:
            if name not in names:
                message = f"{gate.title}: Its input {quoted(name)} is no gate or event.{suggestion(name, names)}"
                yield problem("error", "unknown-input", message, table="gates", row=row)
        if fault := _gate_fault(gate, scope):
            yield problem("unfinished", "bad-gate", f"{gate.title}: {fault}", table="gates", row=row)
    try:
        graphlib.TopologicalSorter({gate.name: gate.inputs for gate in model.gates}).prepare()
    except graphlib.CycleError as error:
        path = [quoted(name) for name in reversed(error.args[1])]
        shown = " → ".join(path if len(path) < 30 else [*path[:28], "…", path[-1]])
        yield problem("error", "cycle", f"The gates form a cycle: {shown}.", table="gates", row=rows[error.args[1][0]])
    for row, event in enumerate(model.events):
        if fault := _event_fault(event, scope):
            yield problem("error", "bad-event", f"{event.title}: {fault}", table="events", row=row)
        elif event.kind == "blank":
            message = f"{event.title}: It has no failure rate or probability yet."
            yield problem("unfinished", "missing-number", message, table="events", row=row)
    gates, events = model.below_top()
    used = {each.name for each in gates} | {each.name for each in events}
    if model.top in rows and (unused := [name for name in names if name not in used]):
        others = f" That holds for {len(unused):,} gates and events in all." if len(unused) > 1 else ""
        table, row = (
            ("gates", rows[unused[0]]) if unused[0] in rows else ("events", list(names).index(unused[0]) - len(rows))
        )
        yield problem(
            "warning", "unused", f"{quoted(unused[0])} does not lead to the top.{others}", table=table, row=row
        )


def _gate_fault(gate: Gate, scope: Scope) -> str | None:
    count = len(gate.inputs)
    if not count:
        return "It is empty. Add an event or a gate under it."
    if gate.type in ("atleast", "xor") and len(set(gate.inputs)) < count:
        return "It lists the same input twice."
    if gate.type == "not" and count > 1:
        return f"A not gate takes one input, and it has {count}."
    if gate.type != "atleast":
        return None if gate.k is None else "Only an atleast gate takes k."
    try:
        k = scope.count(gate.k or 0.0, "Its k", 10**9)
    except InputError as error:
        return str(error)
    return f"Its k of {k} is above its {count} inputs." if k > count else None


def _event_fault(event: Event, scope: Scope) -> str | None:
    fields = ["house", *(field.name for field in quantity_fields(Event))]
    given = {field for field in fields if getattr(event, field) is not None}
    if not any(given <= form for form in _FORMS) or ("first_test" in given and "test_interval" not in given):
        listed = " and ".join(sorted(field.replace("_", " ") for field in given - {"failure_rate"} or given))
        with_rate = " with a failure rate" if "failure_rate" in given else ""
        advice = "Give a failure rate with a repair time or a test interval, or a probability."
        return f"It cannot have {listed}{with_rate}. {advice}"
    return scope.fault_in(event)


def with_votes_counted(model: FaultTreeModel, parameters: Sequence[Parameter]) -> FaultTreeModel:
    """A checked tree with every k that is a formula worked out."""
    if not any(isinstance(gate.k, str) for gate in model.gates):
        return model
    scope = Scope(parameters)
    scope.sound()
    return replace(model, gates=tuple(replace(g, k=g.k and float(scope.count(g.k, "", 10**9))) for g in model.gates))
