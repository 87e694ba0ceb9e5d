"""Reliability and MTTF exactly, from the parts of a tree that stand in series."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from sojourn.arrays import EPSILON, MEMORY_CHUNK, Floats, chunks
from sojourn.errors import AccuracyError
from sojourn.model.limits import LARGEST
from sojourn.model.measures import Measure, Query
from sojourn.solvers.fault_tree import schedule
from sojourn.solvers.fault_tree.events import Events
from sojourn.solvers.fault_tree.first_failure.branches import Branch, Series, alone
from sojourn.solvers.fault_tree.first_failure.chain import Chain, TooLarge, Unit
from sojourn.solvers.fault_tree.inner import InnerCurve
from sojourn.solvers.fault_tree.tree import Tree
from sojourn.solvers.markov.long_run import LongRun
from sojourn.solvers.markov.many_times import distributions
from sojourn.watch import Watch

_FIRST_HORIZON, _FURTHER = 32, 4  # mean lives that are integrated over, and the factor on that while any is alive
_TAIL = 1e-12  # of the mean life, which may lie beyond the horizon
_ROUGH_ORDER = 7  # Gauss nodes in a panel, where a simulation's error is far greater than theirs
LASTING = ("never repaired", "ageing", "fixed probability")


class Survival(NamedTuple):
    """As [batch, time]."""

    alive: Floats
    failed: Floats
    error: Floats  # absolute, of either


def _together(parts: Sequence[Survival]) -> Survival:
    """In series. Nothing is subtracted, so that each side keeps its digits."""
    alive, failed, error = parts[0]
    for part in parts[1:]:
        alive, failed, error = alive * part.alive, failed + alive * part.failed, error * part.alive + alive * part.error
    return Survival(alive, failed, error)


class _Part(Protocol):
    def survival(self, events: Events, times: Floats, watch: Watch) -> Survival: ...

    def mean_lives(self, events: Events, watch: Watch) -> Floats:
        """[batch, any number]: roughly, but infinite only where it may never fail."""


class _Lone:
    """Events that cause the top by themselves, so that their repairs play no part."""

    def __init__(self, rows: list[int]) -> None:
        self._rows = rows

    def constants(self, events: Events) -> tuple[Floats, Floats]:
        """Their total rate, and minus the logarithm of the chance that all are up at the start."""
        with np.errstate(divide="ignore"):
            return events.rates[self._rows].sum(axis=0), -np.log1p(-events.initial[self._rows]).sum(axis=0)

    def survival(self, events: Events, times: Floats, watch: Watch) -> Survival:
        rate, start = self.constants(events)
        worn = rate[:, None] * times + start[:, None]
        return Survival(np.exp(-worn), -np.expm1(-worn), np.zeros_like(worn))

    def mean_lives(self, events: Events, watch: Watch) -> Floats:
        rate, start = self.constants(events)
        with np.errstate(all="ignore"):
            return np.where(np.isinf(start), 0.0, 1 / rate)[:, None]


class _Inner:
    """An inner model that causes the top by itself."""

    def __init__(self, row: int) -> None:
        self._row = row

    def ask(self, events: Events, queries: list[Query], watch: Watch) -> tuple[Floats, Floats]:
        curve = events.curves[self._row]
        assert isinstance(curve, InnerCurve)
        found = curve.model.evaluate(curve.points, queries, watch)
        return found.values, found.errors

    def survival(self, events: Events, times: Floats, watch: Watch) -> Survival:
        sides = [Measure("reliability"), Measure("reliability", opposite=True)]
        values, errors = self.ask(events, [Query(side, time) for side in sides for time in times.tolist()], watch)
        count = len(times)
        return Survival(values[:, :count], values[:, count:], np.minimum(errors[:, :count], errors[:, count:]))

    def mean_lives(self, events: Events, watch: Watch) -> Floats:
        return self.ask(events, [Query(Measure("mttf"))], watch)[0]


class _Lasting:
    """Branches with no repair and no negation. They have failed if they are down, which the tree's diagram gives."""

    def __init__(self, tree: Tree, rows: list[int]) -> None:
        self._tree, self._rows = tree, rows

    def survival(self, events: Events, times: Floats, watch: Watch) -> Survival:
        own = dataclasses.replace(
            events, curves={row: events.curves[row] for row in self._rows if row in events.curves}
        )
        failed, alive, _ = self._tree.top_at(own, times, False, watch, only=self._rows)
        return Survival(alive, failed, np.zeros_like(alive))

    def mean_lives(self, events: Events, watch: Watch) -> Floats:
        endless = self.survival(events, np.array([np.inf]), watch).alive
        return np.where(endless > 0, np.inf, 1 / (events.pace(self._rows)[:, None] + 1 / LARGEST))


class _Chains:
    """Branches of one shape, which are solved as one batch."""

    def __init__(self, chain: Chain, units: Sequence[Unit]) -> None:
        self.chain, self._units = chain, units
        self.members: list[tuple[int, ...]] = []  # each branch's events

    def numbers(self, events: Events, beside: Floats | None = None) -> tuple[Floats, Floats]:
        """The chain's rates and start, as [branch × batch, ...]."""
        rates, starts = [], []
        for unit, rows in zip(self._units, zip(*self.members, strict=True), strict=True):
            own = [_unit_numbers(events, row, unit) for row in rows]
            rates.append(np.vstack([each[0] for each in own]))
            starts.append(np.vstack([each[1] for each in own]))
        return self.chain.numbers(rates, starts, np.zeros(len(rates[0])) if beside is None else beside)

    def survival(self, events: Events, times: Floats, watch: Watch) -> Survival:
        rates, initial = self.numbers(events)
        parts = []
        for part in chunks(len(rates), len(times) * self.chain.graph.size, MEMORY_CHUNK):
            states, quality = distributions(self.chain.graph, rates[part], initial[part], times, watch)
            alive, failed = states[..., :-1].sum(axis=-1), states[..., -1]
            parts.append([alive, failed, quality.error * np.minimum(alive, failed)])
        found = np.concatenate(parts, axis=1).reshape(3, len(self.members), events.batch, len(times))
        return _together([Survival(*each) for each in found.swapaxes(0, 1)])

    def mean_lives(self, events: Events, watch: Watch) -> Floats:
        lives, _ = LongRun(self.chain.graph).time_to(self.chain.sink, *self.numbers(events), watch)
        return lives.reshape(len(self.members), -1).T


def _unit(tree: Tree, row: int) -> Unit | None:
    """None unless the event is a Markov chain."""
    event = tree.events[row]
    if event.model is not None:
        inner = tree.inner[event.model]
        if inner.chain is None:
            return None
        graph, corners = inner.chain.graph, np.vstack([inner.chain.space.nominal, *inner.chain.space.cut(0.0)])
        arrows = tuple(zip(graph.source.tolist(), graph.target.tolist(), strict=True))
        starts = np.flatnonzero(inner.chain.inputs(corners).initial.any(axis=0))
        return Unit(tuple(inner.chain.failed.tolist()), arrows, tuple(starts.tolist()))
    arrows_by_kind = {"repairable": ((0, 1), (1, 0)), "never repaired": ((0, 1),), "fixed probability": ()}
    if event.kind not in arrows_by_kind:
        return None
    return Unit(
        (False, True), arrows_by_kind[event.kind], (0, 1) if event.probability or event.initial_probability else (0,)
    )


def _unit_numbers(events: Events, row: int, unit: Unit) -> tuple[Floats, Floats]:
    """Its rates [batch, arrow] and its start [batch, state]."""
    if isinstance(curve := events.curves.get(row), InnerCurve):
        return curve.model.chain_numbers(curve.points)
    rates = np.column_stack([events.modes.rate[row], events.modes.repair[row]])
    return rates[:, : len(unit.arrows)], np.column_stack([1 - events.initial[row], events.initial[row]])


class Apart:
    """The parts that have an exact solution within these numbers of states. The other branches are `left`."""

    def __init__(self, tree: Tree, series: Series, *, most_each: int, most_in_all: int) -> None:
        self._tree, self.states = tree, 0
        inner = [row for row in series.lone if tree.events[row].model is not None]
        lasting = [row for row in series.lone if tree.events[row].life is not None]
        self._lone = _Lone([row for row in series.lone if tree.events[row].kind not in ("another model", "ageing")])
        self.left: list[Branch] = []
        if tree.has_negation:  # its diagram does not tell whether the top has ever occurred
            self.left, lasting = [alone(row) for row in lasting], []
        shapes: dict[object, _Chains | None] = {}
        for branch in sorted(series.branches, key=lambda each: len(each.events)):
            if not tree.has_negation and all(tree.events[row].kind in LASTING for row in branch.events):
                lasting += branch.events
            elif chains := self._chains_for(branch, shapes, min(most_each, most_in_all - self.states)):
                chains.members.append(branch.events)
                self.states += chains.chain.sink
            else:
                self.left.append(branch)
        self._chains = [chains for chains in shapes.values() if chains]
        self._others: list[_Part] = [*map(_Inner, inner), *([_Lasting(tree, lasting)] if lasting else [])]
        self._parts: list[_Part] = [self._lone, *self._chains, *self._others]
        self.inner = [tree.inner[str(tree.events[row].model)].evaluator for row in inner]
        self._is_one_model = len(inner) == len(series.lone) == 1 and not series.branches

    def _chains_for(self, branch: Branch, shapes: dict[object, _Chains | None], most: int) -> _Chains | None:
        units = [unit for row in branch.events if (unit := _unit(self._tree, row))]
        if len(units) < len(branch.events):
            return None
        if (shape := (branch.gates, *units)) not in shapes:
            try:
                shapes[shape] = _Chains(Chain(branch, units, most), units)
            except TooLarge:
                shapes[shape] = None
        return shapes[shape]

    def survival(self, events: Events, times: Floats, watch: Watch) -> Survival:
        """At ascending times."""
        steps = enumerate(self._parts)
        return _together([part.survival(events, times, watch.step(at, len(self._parts))) for at, part in steps])

    def mttf(self, events: Events, watch: Watch) -> tuple[Floats, Floats]:
        """With its error, as [batch]."""
        if self._is_one_model and isinstance(only := self._others[0], _Inner):
            values, errors = only.ask(events, [Query(Measure("mttf"))], watch)
            return values[:, 0], errors[:, 0]
        if not self._others and sum(len(chains.members) for chains in self._chains) <= 1:
            return self._of_one_chain(events, watch)
        values, errors = self.rough_life(events, watch), np.zeros(events.batch)
        if (ends := np.isfinite(values) & (values > 0)).any():
            area, error = self._area(events, np.where(ends, values, np.nan), watch)
            values[ends], errors[ends] = area[ends], error[ends]
        return values, errors

    def _of_one_chain(self, events: Events, watch: Watch) -> tuple[Floats, Floats]:
        rate, start = self._lone.constants(events)
        if self._chains:
            chain = self._chains[0].chain
            life, quality = LongRun(chain.graph).time_to(chain.sink, *self._chains[0].numbers(events, rate), watch)
            error = quality.error
        else:
            life, error = self._lone.mean_lives(events, watch)[:, 0], EPSILON
        life = np.where(np.isinf(start), 0.0, life) * np.exp(-start)
        return life, np.nan_to_num(life, posinf=0.0) * error

    def rough_life(self, events: Events, watch: Watch) -> Floats:
        """The MTTF [batch] if every part failed at a constant rate."""
        lives = np.hstack([part.mean_lives(events, watch.held_at(0.0)) for part in self._parts])
        if np.isnan(lives).any():
            raise AccuracyError("An inner model never failed in its simulation, so the MTTF cannot be found.")
        with np.errstate(divide="ignore"):
            return np.asarray(1 / (1 / lives).sum(axis=1))

    def _span(self, events: Events, guess: Floats, watch: Watch) -> Floats:
        """From 0 to a time that next to nothing outlives, where the guess of the MTTF is not NaN."""
        horizon = np.array([_FIRST_HORIZON * np.nanmax(guess)])
        while (self.survival(events, horizon, watch.held_at(0.0)).alive[:, 0] * horizon > _TAIL * guess).any():
            horizon *= _FURTHER
        return np.append(0.0, horizon)

    def slices(self, events: Events, guess: Floats, watch: Watch) -> tuple[Floats, Floats, float]:
        """For one parameter set: times, the part of the MTTF that each stands for, and the error of their sum."""
        calendar = schedule.Calendar.of(events).untested()
        nodes, weights, _ = schedule.panels(calendar, self._span(events, guess, watch), _ROUGH_ORDER)
        found = self.survival(events, nodes, watch)
        return nodes, found.alive[0] * weights, float(found.error[0] @ weights)

    def _area(self, events: Events, guess: Floats, watch: Watch) -> tuple[Floats, Floats]:
        """Under the reliability, where the guess of it is not NaN."""
        span, ends = self._span(events, guess, watch), ~np.isnan(guess)
        calendar, inherited = schedule.Calendar.of(events).untested(), np.zeros(events.batch)

        def area(order: int) -> Floats:
            nodes, weights, _ = schedule.panels(calendar, span, order)
            found = self.survival(events, nodes, watch)
            inherited[:] = found.error @ weights
            return np.where(ends, found.alive @ weights, 0.0)

        is_sampled = any(each.is_sampled([Query(Measure("reliability"), 1.0)]) for each in self.inner)
        tolerance = schedule.INNER_TOLERANCE if self.inner else schedule.TOLERANCE
        found, gap = schedule.converged(area, tolerance, is_exact=is_sampled)
        return found, inherited + gap * found
