"""What to fix first: what a plant gains by each thing that it can do to one piece of equipment."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError, InputError, WarningText
from sojourn.model.base import Model
from sojourn.model.fields import LeverKind
from sojourn.model.measures import Query
from sojourn.model.project import Project
from sojourn.model.scope import Scope
from sojourn.model.study import Case
from sojourn.model.view import Method
from sojourn.result import Time
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.solving import checked_model, plan, time_of
from sojourn.studies import yardsticks
from sojourn.studies.batches import Compiled, Move, solve_moves
from sojourn.studies.blame import BLAMED, Blame
from sojourn.studies.cases import options_for, scenario
from sojourn.studies.execution import Where
from sojourn.studies.levers import Handle, with_handles
from sojourn.studies.sampled_moves import Sampled, Trial, sample_moves
from sojourn.watch import Watch

NEVER_FAILS = "never fails"
DOUBLE_LIFE = "double life"  # in place of halving the failures, for what ages
# For each kind of lever: what the change is called, and how it is told of a piece of equipment and of a state.
CHANGES: dict[LeverKind, tuple[str, str, str]] = {
    "failures": ("halve failures", "Halve the failures of {}", "Halve the failures that lead to {}"),
    "repair": ("halve repair time", "Halve the repair time of {}", "Halve the repair time in {}"),
    "wear": ("halve wear", "Halve the wear rate of {}", ""),
    "mending": ("halve mending time", "Mend the wear of {} in half the time", ""),
    "common cause": ("halve common cause", "Halve the common-cause failures of {}", ""),
    "delay": ("halve delay", "Halve the delay before repairs of {}", ""),
    "lead time": ("halve lead time", "Halve the lead time of {}", ""),
    "duration": ("halve duration", "Halve the duration of {}", "Halve the time spent in {}"),
    "test interval": ("halve test interval", "Test {} twice as often", ""),
}

_FAILING: tuple[LeverKind, ...] = ("failures", "wear")  # all that a perfect piece of equipment is rid of
_CEILING_WEIGHT = 0.25  # what a perfect piece would gain is no action, so its precision matters less
_ROUNDING = 1e-13  # relative: a smaller gain is the solver's rounding


@dataclass(frozen=True)
class Action:
    equipment: str  # or the task, the store or the state
    change: str  # such as "halve failures", "halve repair time" or "never fails"
    sentence: str  # such as "Halve the failures of “boiler”"
    gain: float  # by how much the measure gets better; NaN where `note` says why that is not known
    error: float = 0.0  # the half-width of a simulated gain's 95% interval
    money: float | None = None  # the gain in profit per unit of time, if the model has cash flows
    money_error: float = 0.0
    note: str = ""


@dataclass(frozen=True)
class Advice:
    measure: str
    time: Time | None
    value: float  # of the measure today
    error: float  # the half-width of its 95% interval, if it is simulated
    is_sampled: bool
    is_repaired: bool  # whether an unavailability is a share of the time, and not the chance of an accident
    actions: tuple[Action, ...]  # largest gain first
    ceilings: tuple[Action, ...]  # what each piece of equipment would gain if it never failed, largest first
    warnings: tuple[WarningText, ...]


@dataclass(frozen=True)
class _Candidate:
    action: Action  # with no gain yet
    factors: dict[str, float]
    blame: Blame | None


def _names(handle: Handle) -> tuple[str, str]:
    """The equipment's, alone and inside a sentence."""
    lever, holders = handle.lever, handle.inside[::-1]
    alone, within = " in ".join([lever.subject, *holders]), " in ".join(f"“{n}”" for n in [lever.subject, *holders])
    return (f"members of {alone}", f"all members of {within}") if lever.relation == "members" else (alone, within)


class Means(NamedTuple):
    """How an action is brought about, and how it is told."""

    handle: Handle
    change: str
    sentence: str  # with {} for the subject
    subject: str


def _means(handle: Handle, scope: Scope) -> Means:
    lever = handle.lever
    change, of_equipment, of_state = CHANGES[lever.kind]
    sentence = of_state if lever.relation == "state" else of_equipment
    if lever.relation == "arrow":
        sentence = "Halve the failures {}" if lever.kind == "failures" else "Halve the time that {} takes"
    if lever.kind == "failures" and lever.ages(scope):
        change = change if lever.relation == "arrow" else DOUBLE_LIFE
        is_drawn = lever.relation in ("state", "arrow")
        sentence = "Make the equipment last twice as long before {}" if is_drawn else "Double the life of {}"
    return Means(handle, change, sentence, _names(handle)[1])


def means_of(project: Project, model: Model) -> dict[tuple[str, str], Means]:
    """By the `equipment` and the `change` of each action that `advise` tries."""
    scope = Scope(project.parameters)
    scope.sound()
    found = (_means(handle, scope) for handle in with_handles(project, model)[1])
    return {(_names(each.handle)[0], each.change): each for each in found}


def _candidates(handles: Sequence[Handle], scope: Scope) -> list[_Candidate]:
    found, failing = [], defaultdict(list)
    for handle in handles:
        lever, name = handle.lever, _names(handle)[0]
        _, change, sentence, within = _means(handle, scope)
        blame = Blame(lever.subject, 0.5) if lever.kind in BLAMED and not handle.inside else None
        found.append(
            _Candidate(Action(name, change, sentence.format(within), math.nan), {handle.parameter: 0.5}, blame)
        )
        if lever.kind in _FAILING:
            failing[name].append(handle)
    for name, own in failing.items():
        first = own[0]
        ending = "never happened" if first.lever.relation in ("state", "arrow") else "never failed"
        action = Action(name, NEVER_FAILS, f"If {_names(first)[1]} {ending}", math.nan)
        blame = None if first.inside else Blame(first.lever.subject, 1.0)
        found.append(_Candidate(action, {handle.parameter: 0.0 for handle in own}, blame))
    return found


def _compiled(project: Project, options: Options) -> Evaluator:
    return compile_model(project, project.model(), options)


def _solved(compiled: Compiled, moves: list[Move], queries: list[Query], executor: Where, watch: Watch) -> Sampled:
    """Exact results, in the form of sampled ones."""
    evaluator = compiled.evaluator
    nominal = evaluator.evaluate(evaluator.space.nominal[None, :], queries, watch.part(0.0, 0.05)).values[0]
    moved = solve_moves(compiled, moves, queries, executor, watch.part(0.05, 1.0))
    changes = np.where(np.abs(moved.changes) <= _ROUNDING * np.abs(nominal), 0.0, moved.changes)
    return Sampled(nominal, np.zeros_like(nominal), changes, np.zeros_like(changes), moved.failures)


def _advice(
    compiled: Compiled, candidates: Sequence[_Candidate], query: Query, executor: Where, watch: Watch
) -> Advice:
    evaluator = compiled.evaluator
    columns = {name: column for column, name in enumerate(evaluator.space.names)}
    moves: list[Move] = [{columns[name]: value for name, value in each.factors.items()} for each in candidates]
    # A probability near 1 changes in the digits of its small opposite.
    flips = query.measure.base.name in ("availability", "reliability")
    queries = [Query(dataclasses.replace(query.measure, opposite=flips), query.time)]
    factors = [1.0 if query.measure.more_is_better != flips else -1.0]  # from a change in each query to a gain
    if money := yardsticks.money_query(evaluator, query):
        queries.append(money)
        factors.append(1 / money.time if money.measure.accumulates else 1.0)

    if is_sampled := evaluator.is_sampled(queries):
        found = sample_moves(compiled, list(map(_trial, moves, candidates)), queries, watch)
    else:
        found = _solved(compiled, moves, queries, executor, watch)
    value = float(1 - found.values[0] if flips else found.values[0])
    if math.isnan(value):
        raise InputError(evaluator.undefined(query.measure))
    if math.isinf(value):
        raise InputError(f"{query.measure} is infinite, so nothing changes it.")

    gains, margins = found.changes * factors, found.margins * np.abs(factors)
    actions = [
        _with_gains(each.action, gains[row], margins[row], found.failures.get(row, ""))
        for row, each in enumerate(candidates)
    ]
    # Gains that differ only by rounding keep the order of the model's table.
    actions.sort(key=lambda action: (math.isnan(action.gain), -float(f"{action.gain:.9g}")))
    return Advice(
        str(query.measure),
        time_of(query),
        value,
        float(found.errors[0]),
        is_sampled,
        yardsticks.is_repaired(evaluator),
        tuple(action for action in actions if action.change != NEVER_FAILS),
        tuple(action for action in actions if action.change == NEVER_FAILS),
        tuple(WarningText("not-solved", f"{each.sentence}: {each.note}") for each in actions if each.note),
    )


def advise(
    project: Project,
    measure: str | None = None,
    *,
    case: Case = Case(),  # noqa: B008 (it is immutable)
    time: Time = "steady",
    method: Method = "auto",
    seed: int = 0,
    executor: Where = None,
    progress: Callable[[float], None] | None = None,
) -> Advice:
    """What is gained by halving each piece of equipment's failures, its repair time and the like, one at a time.

    With no measure, it takes the output where the plant can run at part load, and else the unavailability. It then
    also chooses the time: the long run, or for a simulated plant the project's study period.
    """
    options, watch = options_for(case, Options(method=method, seed=seed)), Watch(progress)
    own = scenario(project, case)
    model, warnings = checked_model(own, case.model)
    levered, handles = with_handles(own, model)
    compiled = Compiled(partial(_compiled, levered), options)
    evaluator, scope = compiled.evaluator, Scope(own.parameters)
    scope.sound()
    used = set(evaluator.space.names)
    candidates = _candidates([handle for handle in handles if handle.parameter in used], scope)
    if not candidates:
        raise InputError("The model has no failure or repair that a plant could act on.", code="nothing-to-advise")

    is_open = measure is None and time == "steady"
    if is_open:
        query = yardsticks.telling_query(own, model, evaluator, watch.held_at(0.0))
    else:
        (query,), _, _ = plan(
            evaluator, measure or str(yardsticks.fitting_query(own, model, evaluator).measure), time, ()
        )
    try:
        advice = _advice(compiled, candidates, query, executor, watch)
    except AccuracyError as error:
        if error.code != "no-long-run-reached" or not is_open:
            raise
        advice = _advice(compiled, candidates, yardsticks.over_period(own, query), executor, watch)
    return dataclasses.replace(advice, warnings=(*warnings, *advice.warnings))


def _trial(move: Move, candidate: _Candidate) -> Trial:
    if candidate.action.change == NEVER_FAILS:
        return Trial({}, move, candidate.blame, NEVER_FAILS, _CEILING_WEIGHT)
    return Trial({}, move, candidate.blame)


def _with_gains(action: Action, gains: Floats, margins: Floats, failure: str) -> Action:
    """The first of each is the measure's, and the second the money's."""
    gain, error = float(gains[0]) + 0.0, float(margins[0])
    note = failure or ("The measure does not exist after this change." if math.isnan(gain) else "")
    action = dataclasses.replace(action, gain=gain, error=error, note=note)
    if len(gains) == 1:
        return action
    return dataclasses.replace(action, money=float(gains[1]) + 0.0, money_error=float(margins[1]))
