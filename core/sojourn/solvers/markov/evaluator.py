"""The measures of a Markov chain with constant rates."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.model.measures import STEADY, Query
from sojourn.solvers.evaluator import ADJOINT_SOLVES, NOISE
from sojourn.solvers.markov.long_run import LongRun
from sojourn.solvers.markov.transient import transient
from sojourn.solvers.packing import in_batches
from sojourn.solvers.reward_evaluator import COSTLY_NOISE, Solved
from sojourn.solvers.states.chain import DiagramInputs
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.solvers.states.evaluator import StateEvaluator
from sojourn.solvers.states.graph import COSTLY, Graph, Quality
from sojourn.solvers.states.rewards import Reward
from sojourn.watch import Watch

if TYPE_CHECKING:
    from sojourn.solvers.markov.nudged import Nudged

_FEW_STEPS = 3  # parameters, whose differences cost no more than an adjoint


class FirstFailure:
    """A chain with its failed states merged into a last one that it never leaves."""

    def __init__(self, graph: Graph, failed: Flags) -> None:
        self._failed = failed
        self.sink = int((~failed).sum())
        number = np.where(failed, self.sink, np.cumsum(~failed) - 1)
        self.arrows = ~failed[graph.source]
        self.graph = Graph(self.sink + 1, number[graph.source[self.arrows]], number[graph.target[self.arrows]])
        self._long_run = LongRun(self.graph)

    def merged(self, rates: Floats, initial: Floats) -> tuple[Floats, Floats]:
        """The rates and the initial distribution of the merged chain."""
        lost = initial[:, self._failed].sum(axis=1, keepdims=True)
        return rates[:, self.arrows], np.hstack([initial[:, ~self._failed], lost])

    def weights(self, weights: Floats) -> Floats:
        """State weights that are the same in every failed state."""
        return np.hstack([weights[:, ~self._failed], weights[:, self._failed].sum(axis=1, keepdims=True) > 0])

    def mean_time(self, rates: Floats, initial: Floats, watch: Watch) -> tuple[Floats, Quality]:
        time, quality = self._long_run.time_to(self.sink, *self.merged(rates, initial), watch)
        return time[:, None], quality


class MarkovEvaluator(StateEvaluator):
    why = "Every rate is constant, so the model is a Markov chain."

    def __init__(self, chain: DiagramChain) -> None:
        super().__init__(chain)
        self.costly = chain.graph.size > COSTLY
        self._long_run = LongRun(chain.graph)

    @cached_property
    def _first(self) -> FirstFailure:
        return FirstFailure(self._chain.graph, self._chain.failed)

    def noise(self, queries: Sequence[Query]) -> float:
        return COSTLY_NOISE if self.costly else NOISE

    @cached_property
    def _nudged(self) -> "Nudged":
        from sojourn.solvers.markov.nudged import Nudged  # it is built on this class

        return Nudged(self._chain)

    def solves_for_bounds(self, fuzzy: int) -> float:
        return min(super().solves_for_bounds(fuzzy), ADJOINT_SOLVES if self.costly else math.inf)

    def changes(
        self, points: Floats, queries: Sequence[Query], targets: Floats, watch: Watch, *, is_small: bool = False
    ) -> tuple[Floats, Floats]:
        plainly = super().changes
        if not (is_small and self.costly and (targets != points).any(axis=0).sum() > _FEW_STEPS):
            return plainly(points, queries, targets, watch)

        def work(rows: list[int], step: Watch) -> tuple[Floats, Floats]:
            solve = partial(self._nudged.after_each, queries=list(queries), watch=step)
            return self._chain.packing.changes(
                points[rows], targets[rows], solve, lambda a, b: plainly(a, queries, b, step), is_small=True
            )

        return in_batches([[row] for row in range(len(points))], work, watch)

    def probabilities(self, time: float, watch: Watch) -> Floats:
        inputs = self._chain.inputs(self.space.nominal[None, :])
        if time == STEADY:
            found, _ = self._long_run.distribution(inputs.rates, inputs.initial, watch)
        else:
            found = np.empty_like(inputs.initial)

            def read(rows: slice, _index: int, now: Floats, _integral: Floats) -> None:
                found[rows] = now

            transient(self._chain.graph, inputs.rates, inputs.initial, np.array([time]), False, read, watch)
        return np.minimum(found.ravel(), 1.0)

    def _per_state(self, reward: Reward, inputs: DiagramInputs) -> Floats:
        """An arrow's reward is earned in its source, at its rate."""
        if reward.arrows is None and reward.states is not None:
            return reward.states
        weights = np.zeros_like(inputs.initial) + (0.0 if reward.states is None else reward.states)
        if reward.arrows is not None:
            used = np.flatnonzero(reward.arrows.any(axis=0))
            np.add.at(weights.T, self._chain.graph.source[used], (inputs.rates[:, used] * reward.arrows[:, used]).T)
        return weights

    def steady(self, inputs: DiagramInputs, queries: list[Query], watch: Watch) -> Solved:
        asked = self._asked(inputs, queries)
        steady, quality = self._long_run.distribution(inputs.rates, inputs.initial, watch)
        columns = [np.vecdot(steady, self._per_state(each.reward, inputs)) for each in asked]
        return Solved.relative(np.column_stack(columns), quality)

    def mttf(self, inputs: DiagramInputs, watch: Watch) -> Solved:
        return Solved.relative(*self._first.mean_time(inputs.rates, inputs.initial, watch))

    def over_time(self, inputs: DiagramInputs, queries: list[Query], absorbing: bool, watch: Watch) -> Solved:
        asked = self._asked(inputs, queries)
        graph, rates, initial = self._chain.graph, inputs.rates, inputs.initial
        if absorbing:
            graph, (rates, initial) = self._first.graph, self._first.merged(rates, initial)
        weights: dict[int, Floats] = {}
        by_time = defaultdict(list)
        for column, each in enumerate(asked):
            if id(each.reward) not in weights:
                found = self._per_state(each.reward, inputs)
                weights[id(each.reward)] = np.broadcast_to(
                    self._first.weights(found) if absorbing else found, initial.shape
                )
            by_time[each.time].append((column, each.accumulated, weights[id(each.reward)]))
        times = sorted(by_time)
        values = np.empty((len(rates), len(asked)))

        def read(rows: slice, index: int, now: Floats, integral: Floats) -> None:
            for column, accumulated, weight in by_time[times[index]]:
                values[rows, column] = np.vecdot(integral if accumulated else now, weight[rows])

        integrals = any(each.accumulated for each in asked)
        return Solved.relative(values, transient(graph, rates, initial, np.array(times), integrals, read, watch))
