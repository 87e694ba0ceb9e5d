"""Checks a fault tree."""

import graphlib
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from msgspec.structs import replace

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.fault_tree import EVENT_FIGURES, EVENT_FORMS, CommonCause, Event, FaultTreeModel, Gate
from sojourn.model.fields import meaning_of
from sojourn.model.limits import FRACTION, NOT_NEGATIVE, POSITIVE, Allowed
from sojourn.model.parameters import Parameter
from sojourn.model.problems import Problem
from sojourn.model.record import formulas, slots
from sojourn.model.scope import Scope
from sojourn.model.timer_checks import distribution_fault

MAX_COMBINATIONS = 5000  # of members that fail together, in one group: all those of twelve members
_INPUTS = {
    "not": (1, "A not gate takes one input"),
    "imply": (2, "An imply gate takes two inputs"),
    "iff": (2, "An iff gate takes two inputs"),
}
_WHOLE = Allowed(1 - 1e-4, 1 + 1e-4)  # published phi factors are rounded
_NEEDS = {
    "first_test": "test_interval",
    "detected": "test_interval",
    "test_coverage": "test_interval",
    "test": "test_interval",
    "overhaul_interval": "test_interval",
    "life_starts": "life",
}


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
    yield from _cause_problems(model, scope)
    gates, events = model.below_top()
    used = {each.name for each in gates} | {each.name for each in events}
    used |= {name for cause in model.common_causes if used.intersection(cause.members) for name in cause.members}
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
    if gate.type in _INPUTS and count != _INPUTS[gate.type][0]:
        return f"{_INPUTS[gate.type][1]}, and it has {count}."
    if gate.type != "atleast":
        return None if gate.k is None else "Only an atleast gate takes k."
    try:
        k = scope.count(gate.k or 0.0, "Its k", 10**9)
    except InputError as error:
        return str(error)
    return f"Its k of {k} is above its {count} inputs." if k > count else None


def _event_fault(event: Event, scope: Scope) -> str | None:
    given = {field for field in EVENT_FIGURES if getattr(event, field) is not None}
    if not any(given.issubset(form) for form in EVENT_FORMS):
        listed = " and ".join(sorted(field.replace("_", " ") for field in given - {"failure_rate"}))
        with_rate = " with a failure rate" if "failure_rate" in given else ""
        advice = "Give a failure rate with a repair time or a test interval, or a probability, a life or a model."
        return f"It cannot have {listed}{with_rate}. {advice}"
    for field, needed in _NEEDS.items():
        if field in given and needed not in given:
            return f"It cannot have {meaning_of(Event, field).noun} without a {meaning_of(Event, needed).noun}."
    if event.probability is not None and scope.uses_time(event.probability):
        objection = scope.objection(event.probability, FRACTION, with_time=True)
        return objection and f"Its probability {objection}"
    allowed = POSITIVE if event.test_interval is None else NOT_NEGATIVE
    if event.repair_time is not None and (objection := scope.objection(event.repair_time, allowed)):
        return f"Its repair time {objection}"
    if fault := scope.fault_in(event):
        return fault
    if event.life is not None and (found := distribution_fault(event.life, event.life.distribution, scope)):
        return f"In its life: {found[1]}"
    if event.test and scope.breach([event.test_interval or 0.0, f"-({event.test.duration})"], NOT_NEGATIVE):
        return "Its test lasts longer than its test interval. Check the units."
    return None


def _cause_problems(model: FaultTreeModel, scope: Scope) -> Iterator[Problem]:
    events, groups = {event.name: event for event in model.events}, dict[str, CommonCause]()
    for row, cause in enumerate(model.common_causes):
        problem = partial(Problem, model=model.name, table="common_causes", row=row)
        if fault := _members_fault(cause, events, groups) or scope.fault_in(cause):
            yield problem("error", "bad-common-cause", f"{cause.title}: {fault}")
        elif len(cause.members) < 2:
            yield problem("unfinished", "bad-common-cause", f"{cause.title}: It needs at least two members.")
        elif fault := _factors_fault(cause, scope):
            yield problem("unfinished", "bad-common-cause", f"{cause.title}: {fault}")
        elif len({_figures(events[name], scope) for name in cause.members}) > 1:
            message = (
                f"{cause.title}: Its members' figures differ. What strikes them together is worked out from the "
                "geometric mean of their rates, and lasts as long as in the member that is tested least often."
            )
            yield problem("warning", "unlike-members", message)


def _members_fault(cause: CommonCause, events: Mapping[str, Event], groups: dict[str, CommonCause]) -> str | None:
    """`groups` gathers the group of each member."""
    kinds = set()
    for name in cause.members:
        if name not in events:
            return f"Its member {quoted(name)} is no event.{suggestion(name, events)}"
        if name in groups:
            return f"Its member {quoted(name)} is already in {quoted(groups[name].name)}. An event has one group."
        if events[name].kind in ("house", "another model"):
            return f"Its member {quoted(name)} is a house event or another model, which no common cause can strike."
        groups[name] = cause
        kinds.add(events[name].kind)
    if len(kinds := kinds - {"blank"}) > 1:
        return f"Its members must be of one kind, but they are {' and '.join(sorted(kinds))}."
    return None


def _factors_fault(cause: CommonCause, scope: Scope) -> str | None:
    if cause.scheme == "beta":
        if cause.factors:
            return "It has factors, which belong to the MGL, alpha and phi schemes. Give a β instead."
        return "It has no β yet." if cause.beta is None else None
    if cause.beta is not None or cause.beta_detected is not None:
        return f"The {cause.scheme} scheme takes factors, and no β."
    lowest, count = 2 if cause.scheme == "MGL" else 1, len(cause.members)
    levels = sorted(factor.level for factor in cause.factors)
    if not levels or levels != list(range(lowest, lowest + len(levels))) or levels[-1] > count:
        return f"The {cause.scheme} scheme needs one factor for each level from {lowest} up, to at most {count}."
    if sum(math.comb(count, size) for size in cause.sizes) > MAX_COMBINATIONS:
        return f"Its members can fail together in more than {MAX_COMBINATIONS:,} ways. Give fewer levels, or use a β."
    values = [factor.value for factor in cause.factors]
    if cause.scheme == "phi" and (breach := scope.breach(values, _WHOLE)):
        return f"Its phi factors must add up to 1, but their sum is {breach}."
    if cause.scheme == "alpha" and scope.breach(values, POSITIVE):
        return "Its alpha factors cannot all be zero."
    return None


def _figures(event: Event, scope: Scope) -> tuple[object, ...]:
    """What tells it from another member. Two parameters of the same value are one figure."""
    known = {
        name: p.nominal() for name in formulas(event) if (p := scope.parameters.get(name)) and scope.is_plain(name)
    }
    return tuple((slot.path, known.get(str(slot.quantity), slot.quantity)) for slot in slots(event))


def with_votes_counted(model: FaultTreeModel, parameters: Sequence[Parameter]) -> FaultTreeModel:
    """A checked tree with every k that is a formula worked out."""
    if not any(isinstance(gate.k, str) for gate in model.gates):
        return model
    scope = Scope(parameters)
    scope.sound()
    return replace(model, gates=tuple(replace(g, k=g.k and float(scope.count(g.k, "", 10**9))) for g in model.gates))
