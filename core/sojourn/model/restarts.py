"""Finds timers that hardly ever reach their end, because a stoppage keeps setting them back to zero.

A timer starts afresh after any state in which it does not run. So a two-year overhaul that is drawn only from
"running" never comes due in a plant that trips four times a year.

Many timers are meant to be cut short, and these are left alone: one that a repair overtakes, such as a tank running
empty; a life that a replacement or another life overtakes; one that shares its target with the stoppage; and one whose
stoppage is marked to restart it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from sojourn.arrays import Floats
from sojourn.errors import quoted
from sojourn.model import distributions
from sojourn.model.arithmetic import evaluate
from sojourn.model.distributions import Law
from sojourn.model.problems import Problem
from sojourn.model.record import Quantity, formulas
from sojourn.model.scope import Scope
from sojourn.model.space import ParameterSpace
from sojourn.model.states import STATUSES, WORKING, StateModel, Transition
from sojourn.model.timing import Timing

HARDLY_EVER = 0.05  # of its starts: a two-year timer with a stoppage every eight months
_HARDLY_EVER_BESIDE_A_LIFE = 0.005  # a replacement age is set against the life, and may well lie in its tail
_MOST_STATES = 40  # that a timer runs in, and
_MOST_TIMERS = 50  # that are looked at: this follows every edit
_LENGTHS = 64  # of a random timer, at equal steps of probability
_SQUARINGS = 20  # exp(Q) as (1 + Q / 2^n)^(2^n), with n so much above the size of Q: good to six digits


class Restarted(NamedTuple):
    timer: str
    chance: float  # that it is not set back before its end
    stoppages: list[int]  # the rows of the transitions that set it back, the most frequent first
    stopped: list[str]  # the states that the plant then passes through, before the timer starts again


def restart_problems(model: StateModel, scope: Scope) -> Iterator[Problem]:
    """For a model that has passed its other checks."""
    for timer, chance, stoppages, stopped in restarted_timers(model, scope):
        cut = model.transitions[stoppages[0]]
        often = f"only about {chance:.0%} of its starts" if chance >= 0.01 else "under 1% of its starts"
        message = (
            f"The timer {quoted(timer)} hardly ever reaches its end: in {often}. It does not run in "
            f"{quoted(cut.target)}, so each stoppage there sets it back to zero. To let it run on, give "
            f"{_listed(stopped)} a transition on this timer too. If a stoppage is meant to renew it, set Restarts on "
            f"the transition from {quoted(cut.source)} to {quoted(cut.target)}."
        )
        row = next(row for row, each in enumerate(model.transitions) if each.timer == timer)
        yield Problem("warning", "timer-never-ends", message, model.name, "transitions", row)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return ", ".join(map(quoted, names[:3])) + more


def restarted_timers(model: StateModel, scope: Scope) -> Iterator[Restarted]:
    """At the nominal parameters. Other timers count as constant rates, so the chances are rough."""
    running, model = Timing(model).running, replace(model, cash_flows=())  # its money may be unfinished
    if not running or any(
        math.isnan(scope.ends(text)[0]) for text in set(formulas(model)) if not scope.uses_time(text)
    ):
        return
    diagram = _Diagram(model, scope)
    for timer in model.timers[:_MOST_TIMERS]:
        states = [state for state, timers in running.items() if timer.name in timers]
        if 0 < len(states) <= _MOST_STATES and (found := diagram.restarted(timer.name, states)):
            yield found


class _Diagram:
    def __init__(self, model: StateModel, scope: Scope) -> None:
        self._model, self._scope = model, scope
        self._status = {state.name: state.status for state in model.states}
        self._timers = {timer.name: timer for timer in model.timers}
        self._leaving: defaultdict[str, list[int]] = defaultdict(list)
        for row, transition in enumerate(model.transitions):
            self._leaving[transition.source].append(row)
        space = ParameterSpace(scope.parameters, formulas(model))
        self._values = space.values(space.nominal[None, :])

    def _number(self, quantity: Quantity) -> float:
        return float(np.ravel(evaluate(quantity, self._values))[0])

    def _law(self, name: str) -> Law:
        timer = self._timers[name]
        given = {field: np.float64(self._number(quantity)) for field, quantity in timer.given.items()}
        return distributions.build(timer.distribution, given)

    def _is_life(self, name: str | None) -> bool:
        """Whether a timer ages and has no longest time."""
        timer = self._timers.get(name or "")
        return timer is not None and timer.longest is None and timer.distribution != "exponential"

    def _is_stoppage(self, arrow: Transition, timer: str, states: list[str], ends: set[str]) -> bool:
        before, after = (STATUSES.index(self._status[state]) for state in (arrow.source, arrow.target))
        is_worse = self._status[arrow.source] in WORKING and after > before
        is_random = arrow.timer is None or self._timers[arrow.timer].distribution == "exponential"
        is_meant = arrow.restart or arrow.target in ends or (self._is_life(timer) and not is_random)
        return is_worse and arrow.target not in states and bool(self._leaving[arrow.target]) and not is_meant

    def _rate(self, arrow: Transition, span: float, is_alone: bool) -> float:
        """Where a timer runs in one state `is_alone`, another starts with it, and its hazard over the span counts."""
        if arrow.timer is None:
            rate = 0.0 if self._scope.uses_time(arrow.rate) else self._number(arrow.rate or 0.0)
        elif is_alone and arrow.target != arrow.source:
            rate = min(float(self._law(arrow.timer).cumulative_hazard(np.array(span))), 1e3) / span
        else:
            rate = 1 / max(float(self._law(arrow.timer).mean), span / 1e9)
        return rate * self._number(arrow.probability)

    def restarted(self, timer: str, states: list[str]) -> Restarted | None:
        arrows = {row: self._model.transitions[row] for state in states for row in self._leaving[state]}
        ends = {arrow.target for arrow in arrows.values() if arrow.timer == timer}
        others = {row: arrow for row, arrow in arrows.items() if arrow.timer != timer}
        stoppages = [row for row, arrow in others.items() if self._is_stoppage(arrow, timer, states, ends)]
        if not stoppages:
            return None
        with np.errstate(all="ignore"):
            law = self._law(timer)
            if not 0 < (span := float(law.mean)) < math.inf:
                return None
            rates = {row: self._rate(arrow, span, len(states) == 1) for row, arrow in others.items()}
            # The two last states are for having been set back, and for having left in a way that is meant.
            index, lost = {state: at for at, state in enumerate(states)}, len(states)
            generator = np.zeros((lost + 2, lost + 2))
            for row, arrow in others.items():
                target = lost if row in stoppages else lost + 1 if arrow.restart else index.get(arrow.target, lost + 1)
                generator[index[arrow.source], target] += rates[row]
            working = [index[state] for state in states if self._status[state] in WORKING]
            lengths = law.outlasted((np.arange(_LENGTHS) + 0.5) / _LENGTHS)
            chance = 1 - float(_after(generator, lengths)[:, working, lost].mean(axis=0).min())
        stoppages.sort(key=lambda row: -rates[row])
        is_beside_a_life = self._is_life(others[stoppages[0]].timer)
        if not chance < (_HARDLY_EVER_BESIDE_A_LIFE if is_beside_a_life else HARDLY_EVER):
            return None
        return Restarted(
            timer, chance, stoppages, self._passed([others[row].target for row in stoppages], {*states, *ends})
        )

    def _passed(self, first: list[str], until: set[str]) -> list[str]:
        """The states that can be reached from these, without entering one of `until`."""
        found = list(dict.fromkeys(first))
        seen = {*found, *until}
        for state in found:
            targets = dict.fromkeys(self._model.transitions[row].target for row in self._leaving[state])
            found += [target for target in targets if target not in seen]
            seen.update(targets)
        return found


def _after(rates: Floats, times: Floats) -> Floats:
    """[time, from, to]: where a small chain is after each time. scipy is too slow to import for a check."""
    steps = (rates - np.diag(rates.sum(axis=1))) * times[:, None, None]
    squarings = _SQUARINGS + max(0, math.frexp(float(np.abs(steps).max()))[1])
    change = steps / 2.0**squarings
    for _ in range(squarings):
        change = 2 * change + change @ change  # without the identity, so that small changes keep their digits
    return np.asarray(change + np.eye(len(rates)))
