"""Checks a state model."""

from collections.abc import Iterator
from functools import partial

from sojourn.errors import InputError, quoted
from sojourn.model.dimensions import misplaced
from sojourn.model.limits import ANY, FRACTION, LARGEST, NOT_NEGATIVE, Allowed
from sojourn.model.problems import Problem
from sojourn.model.scope import Scope
from sojourn.model.states import StateModel

ROUNDING = 1e-14  # initial probabilities this close to 1 add up to 1


def state_problems(model: StateModel, scope: Scope) -> Iterator[Problem]:
    if not model.states:
        yield Problem("unfinished", "There are no states yet.", model.name)
        return
    yield from _states(model, scope)
    yield from _transitions(model, scope)
    yield from _cash_flows(model, scope)
    yield from _shape(model)


def _states(model: StateModel, scope: Scope) -> Iterator[Problem]:
    problem = partial(Problem, model=model.name, table="states")
    readable = True
    for row, state in enumerate(model.states):
        if objection := scope.objection(state.initial, FRACTION):
            readable = False
            yield problem("error", f"{state.title}: Its initial probability {objection}", row=row)
        if objection := scope.objection(state.output, NOT_NEGATIVE):
            yield problem("error", f"{state.title}: Its capacity {objection}", row=row)
    if not readable:
        return
    starts = [row for row, state in enumerate(model.states) if state.initial != 0]
    terms = [model.states[row].initial for row in starts]
    rest = "never starts, and counts as failed from time 0."
    if not starts:
        yield problem("warning", f"No state has an initial probability, so the plant {rest}", row=0)
    elif breach := scope.breach(terms, Allowed(-LARGEST, 1 + ROUNDING)):
        yield problem("unfinished", f"The sum of the initial probabilities is {breach}.", row=starts[-1])
    elif scope.breach(terms, Allowed(1 - ROUNDING, LARGEST)):
        message = f"The initial probabilities add up to less than 1. The rest {rest}"
        yield problem("warning", message, row=starts[0])


def _transitions(model: StateModel, scope: Scope) -> Iterator[Problem]:
    problem = partial(Problem, model=model.name, table="transitions")
    sound = set()
    for row, transition in enumerate(model.transitions):
        rate = transition.rate
        if (key := (rate, transition.timer, transition.probability)) in sound:
            continue
        found = []
        if rate is None and transition.timer is None:
            found.append(problem("unfinished", f"{transition.title}: It has no rate yet.", row=row))
        elif rate is not None and transition.timer is not None:
            found.append(problem("error", f"{transition.title}: It has both a rate and a timer.", row=row))
        elif rate is not None and (objection := scope.objection(rate, NOT_NEGATIVE, with_time=True)):
            shown = f" {quoted(rate)}" if isinstance(rate, str) and objection.startswith("is") else ""
            found.append(problem("error", f"{transition.title}: Its rate{shown} {objection}", row=row))
        elif isinstance(rate, str) and (culprit := misplaced(rate, scope.parameters)):
            message = (
                f"{transition.title}: Its rate {quoted(rate)} comes out as a time, because "
                f"{quoted(culprit.name)} is a {culprit.dimension}. A rate is 1 / mean time."
            )
            found.append(problem("warning", message, row=row))
        if objection := scope.objection(transition.probability, FRACTION):
            found.append(problem("error", f"{transition.title}: Its probability {objection}", row=row))
        yield from found
        if not found:
            sound.add(key)


def _cash_flows(model: StateModel, scope: Scope) -> Iterator[Problem]:
    for row, flow in enumerate(model.cash_flows):
        try:
            if objection := scope.objection(flow.amount, ANY):
                raise InputError(f"Its amount {objection}")
            for name in flow.during or ():
                model.state_set(name)
            if flow.each is not None:
                model.transition_set(flow.each)
        except InputError as error:
            # No measure depends on a cash flow, so a faulty one need not stop a solve.
            yield Problem("warning", f"Cash flow {quoted(flow.name)}: {error}", model.name, "cash_flows", row)


def _shape(model: StateModel) -> Iterator[Problem]:
    """Legal diagrams that are seldom meant."""
    problem = partial(Problem, "warning", model=model.name, table="states")
    if not any(state.status == "failed" for state in model.states):
        yield problem('No state has the status "failed", so the plant never fails.')
    following: dict[str, list[str]] = {state.name: [] for state in model.states}
    for transition in model.transitions:
        following[transition.source].append(transition.target)
    pending = [state.name for state in model.states if state.initial != 0]
    reached = set(pending)
    for name in pending:
        new = set(following[name]) - reached
        reached |= new
        pending += new
    unreached = [row for row, state in enumerate(model.states) if state.name not in reached]
    if reached and unreached:
        others = f" Nor can {len(unreached) - 1:,} more." if len(unreached) > 1 else ""
        first = unreached[0]
        yield problem(f"{model.states[first].title} cannot be reached from the start.{others}", row=first)
