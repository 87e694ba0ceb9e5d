"""Checks a state model."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from sojourn.errors import InputError, quoted
from sojourn.model.dimensions import misplaced
from sojourn.model.limits import ANY, FRACTION, LARGEST, NOT_NEGATIVE, Allowed
from sojourn.model.money import CashFlow
from sojourn.model.problems import Problem
from sojourn.model.restarts import restart_problems
from sojourn.model.scope import Scope
from sojourn.model.states import StateModel
from sojourn.model.timer_checks import timer_problems

ROUNDING = 1e-14  # initial probabilities this close to 1 add up to 1


def state_problems(model: StateModel, scope: Scope) -> Iterator[Problem]:
    if not model.states:
        yield Problem("unfinished", "empty-model", "There are no states yet.", model.name)
        return
    is_sound = True
    for problem in itertools.chain(_states(model, scope), _transitions(model, scope), timer_problems(model, scope)):
        is_sound &= not problem.blocks
        yield problem
    if is_sound:
        yield from restart_problems(model, scope)
    yield from cash_problems(model.name, model.cash_flows, scope, model.state_set, model.transition_set)
    for row, flow in enumerate(model.cash_flows):
        if flow.per_output:
            message = f"{flow.title}: Only a plant is paid per output. Give each state's amount instead."
            yield Problem("error", "per-output", message, model.name, "cash_flows", row)
    yield from _shape(model)


def _states(model: StateModel, scope: Scope) -> Iterator[Problem]:
    problem = partial(Problem, model=model.name, table="states")
    readable = True
    for row, state in enumerate(model.states):
        if objection := scope.objection(state.initial, FRACTION):
            readable = False
            yield problem("error", "bad-number", f"{state.title}: Its initial probability {objection}", row=row)
        if objection := scope.objection(state.output, NOT_NEGATIVE):
            yield problem("error", "bad-number", f"{state.title}: Its capacity {objection}", row=row)
    if not readable:
        return
    starts = [row for row, state in enumerate(model.states) if state.initial != 0]
    terms = [model.states[row].initial for row in starts]
    rest = "never starts, and counts as failed from time 0."
    if not starts:
        yield problem("warning", "never-starts", f"No state has an initial probability, so the plant {rest}", row=0)
    elif breach := scope.breach(terms, Allowed(-LARGEST, 1 + ROUNDING)):
        yield problem(
            "unfinished", "starts-above-one", f"The sum of the initial probabilities is {breach}.", row=starts[-1]
        )
    elif scope.breach(terms, Allowed(1 - ROUNDING, LARGEST)):
        message = f"The initial probabilities add up to less than 1. The rest {rest}"
        yield problem("warning", "never-starts", message, row=starts[0])


def _transitions(model: StateModel, scope: Scope) -> Iterator[Problem]:
    problem = partial(Problem, model=model.name, table="transitions")
    sound = set()
    for row, transition in enumerate(model.transitions):
        rate = transition.rate
        if transition.source == transition.target and not (transition.groups or transition.restart or transition.timer):
            yield problem(
                "warning",
                "idle-transition",
                f"{transition.title}: It leads back to its own state, so it has no effect.",
                row=row,
            )
        if (key := (rate, transition.timer, transition.probability)) in sound:
            continue
        found = []
        if rate is None and transition.timer is None:
            found.append(problem("unfinished", "missing-number", f"{transition.title}: It has no rate yet.", row=row))
        elif rate is not None and transition.timer is not None:
            found.append(
                problem("error", "rate-and-timer", f"{transition.title}: It has both a rate and a timer.", row=row)
            )
        elif rate is not None and (objection := scope.objection(rate, NOT_NEGATIVE, with_time=True)):
            shown = f" {quoted(rate)}" if isinstance(rate, str) and objection.startswith("is") else ""
            found.append(problem("error", "bad-number", f"{transition.title}: Its rate{shown} {objection}", row=row))
        elif isinstance(rate, str) and (culprit := misplaced(rate, scope.parameters)):
            message = (
                f"{transition.title}: Its rate {quoted(rate)} comes out as a time, because "
                f"{quoted(culprit.name)} is a {culprit.dimension}. A rate is 1 / mean time."
            )
            found.append(problem("warning", "time-as-rate", message, row=row))
        if objection := scope.objection(transition.probability, FRACTION):
            found.append(problem("error", "bad-number", f"{transition.title}: Its probability {objection}", row=row))
        yield from found
        if not found:
            sound.add(key)


def cash_problems(
    model: str,
    flows: Sequence[CashFlow],
    scope: Scope,
    states: Callable[[str], object],
    arrows: Callable[[str], object],
) -> Iterator[Problem]:
    """`states` and `arrows` raise for a name that is no set of the model."""
    for row, flow in enumerate(flows):
        problem = partial(Problem, model=model, table="cash_flows", row=row)
        if flow.amount is None:
            yield problem("unfinished", "missing-number", f"{flow.title}: It has no amount yet.")
        elif objection := scope.objection(flow.amount, ANY):
            yield problem("error", "bad-number", f"{flow.title}: Its amount {objection}")
        if flow.during is not None and flow.each is not None:
            yield problem("error", "while-and-each", f'{flow.title}: It is paid "while" or "each", not both.')
        if flow.per_output and flow.each is not None:
            yield problem("error", "output-and-each", f'{flow.title}: It is paid per output or "each", not both.')
        try:
            for name in flow.during or ():
                states(name)
            if flow.each is not None:
                arrows(flow.each)
        except InputError as error:
            yield problem("unfinished", "unknown-set", f"{flow.title}: {error}")


def _shape(model: StateModel) -> Iterator[Problem]:
    """Legal diagrams that are seldom meant."""
    problem = partial(Problem, "warning", model=model.name, table="states")
    if not any(state.status == "failed" for state in model.states):
        yield problem("never-fails", 'No state has the status "failed", so the plant never fails.')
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
        others = f" That holds for {len(unreached):,} states in all." if len(unreached) > 1 else ""
        first = unreached[0]
        yield problem(
            "unreachable", f"{model.states[first].title} cannot be reached from the start.{others}", row=first
        )
