"""Checks timers, and the transitions that they drive."""

import graphlib
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial

from msgspec.structs import replace

from sojourn.errors import quoted, suggestion
from sojourn.model.distributions import DISTRIBUTIONS
from sojourn.model.durations import RandomTime
from sojourn.model.fields import meaning_of
from sojourn.model.limits import FRACTION, NOT_NEGATIVE, POSITIVE, Allowed
from sojourn.model.parameters import Parameter
from sojourn.model.problems import Problem
from sojourn.model.record import Quantity
from sojourn.model.scope import Scope
from sojourn.model.states import StateModel
from sojourn.model.timing import Timing

WHOLE = Allowed(1 - 1e-9, 1 + 1e-9)


def timer_problems(model: StateModel, scope: Scope) -> Iterator[Problem]:
    instant = set()
    for row, timer in enumerate(model.timers):
        problem = partial(Problem, model=model.name, table="timers", row=row)
        if found := distribution_fault(timer, timer.distribution, scope):
            yield problem("unfinished" if found[0] else "error", "bad-timer", f"Timer {quoted(timer.name)}: {found[1]}")
        elif timer.longest is not None and scope.breach([timer.longest], POSITIVE):
            instant.add(timer.name)
    if model.timers or any(transition.timer is not None for transition in model.transitions):
        yield from _branches(model, scope)
        yield from _instant_loop(model, instant)
        yield from _bounded_by_calendar(model)
        for row, dropped, started in itertools.islice(twins(model, scope.parameters), 3):
            cut = model.transitions[row]
            message = (
                f"The timer {quoted(started)} starts from zero when its twin {quoted(dropped)} is cut short. If it is "
                f"one job that carries on, give this transition the timer {quoted(dropped)}. If not, set Restarts on "
                f"the one from {quoted(cut.source)} to {quoted(cut.target)}."
            )
            own = next(at for at, t in enumerate(model.transitions) if (t.source, t.timer) == (cut.target, started))
            yield Problem("warning", "twin-timers", message, model.name, "transitions", own)


def _bounded_by_calendar(model: StateModel) -> Iterator[Problem]:
    used = {transition.timer for transition in model.transitions}
    for row, timer in enumerate(model.timers if model.timer_reading == "calendar" else ()):
        if timer.longest is not None and timer.name in used:
            message = (
                f"The {timer.distribution} timer {quoted(timer.name)} cannot be read by the calendar beyond its "
                "longest time: that reading never starts it again. Read the timers by their age."
            )
            yield Problem("warning", "calendar-reading", message, model.name, "timers", row)


def twins(model: StateModel, parameters: Mapping[str, Parameter]) -> Iterator[tuple[int, str, str]]:
    """Transitions that cut a timer short and start another just like it: the row, and the two timers."""

    def plain(quantity: Quantity) -> object:
        known = parameters.get(str(quantity))
        return repr(replace(known, name="", shown_in="")) if known and known.automatic else quantity

    laws = {t.name: (t.distribution, {field: plain(q) for field, q in t.given.items()}) for t in model.timers}
    running = Timing(model).running
    for row, transition in enumerate(model.transitions if running else ()):
        before, after = running[transition.source], running[transition.target]
        pairs = itertools.product(sorted(before - after - {transition.timer}), sorted(after - before))
        if not transition.restart and (pair := next((p for p in pairs if laws[p[0]] == laws[p[1]]), None)):
            yield row, *pair


def distribution_fault(timer: RandomTime, name: str, scope: Scope) -> tuple[bool, str] | None:
    """Whether the timer is merely unfinished, and what is wrong."""
    distribution, given = DISTRIBUTIONS[name], timer.given
    for field, quantity in given.items():
        if field not in distribution.fields:
            return False, f"A {name} timer takes {', '.join(distribution.fields)}, and no {field}."
        if objection := scope.objection(quantity, meaning_of(type(timer), field).allowed):
            return False, f"Its {field} {objection}"
    for group in distribution.needs:
        count = sum(field in given for field in group)
        if count != 1:
            ending = ", not both." if count > 1 else "."
            return count == 0, f"It needs its {' or its '.join(group)}{ending}"
    if "low" in given:
        low = given["low"]
        if breach := scope.breach([given["high"], f"-({low})" if isinstance(low, str) else -low], NOT_NEGATIVE):
            return True, f"Its high end lies below its low end: the difference is {breach}."
    return None


def _branches(model: StateModel, scope: Scope) -> Iterator[Problem]:
    problem = partial(Problem, model=model.name, table="transitions")
    names = dict.fromkeys(timer.name for timer in model.timers)
    endings = defaultdict(list)
    for row, transition in enumerate(model.transitions):
        if transition.timer in names:
            endings[transition.source, transition.timer].append(row)
        elif transition.timer is not None:
            hint = suggestion(transition.timer, names)
            yield problem(
                "error",
                "unknown-timer",
                f"{transition.title}: There is no timer {quoted(transition.timer)}.{hint}",
                row=row,
            )
    verdicts: dict[tuple[Quantity, ...], str | None] = {}
    for (state, timer), rows in endings.items():
        shares = tuple(model.transitions[row].probability for row in rows)
        if shares not in verdicts:
            readable = not any(scope.objection(share, FRACTION) for share in shares)
            verdicts[shares] = scope.breach(list(shares), WHOLE) if readable else None
        if breach := verdicts[shares]:
            message = (
                f"State {quoted(state)}: The probabilities of the branches of the timer {quoted(timer)} "
                f"must add up to 1, but their sum is {breach}."
            )
            yield problem("unfinished", "branches-not-whole", message, row=rows[-1])


def _instant_loop(model: StateModel, instant: set[str]) -> Iterator[Problem]:
    before = defaultdict(list)
    for transition in model.transitions:
        if transition.timer in instant and transition.probability != 0:
            before[transition.target].append(transition.source)
    try:
        graphlib.TopologicalSorter(before).prepare()
    except graphlib.CycleError as error:
        loop = error.args[1]
        rows = [r for r, t in enumerate(model.transitions) if t.timer in instant and {t.source, t.target} <= {*loop}]
        timers = ", ".join(map(quoted, list(dict.fromkeys(model.transitions[row].timer for row in rows))[:6]))
        path = " → ".join(map(quoted, loop[:12]))
        message = f"Timers of zero length ({timers}) form a loop in which time cannot pass: {path}."
        yield Problem("error", "instant-loop", message, model.name, "transitions", rows[0])
