"""A large diagram's measures after a small step of each parameter, to first order."""

from functools import cached_property

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.measures import Query
from sojourn.solvers.markov.adjoint import NoAdjointError, steady_slopes, timed_slopes
from sojourn.solvers.markov.evaluator import MarkovEvaluator
from sojourn.solvers.markov.long_run import LongRun
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.states.chain import DiagramInputs
from sojourn.solvers.states.graph import Graph
from sojourn.solvers.states.rewards import stacked
from sojourn.watch import Watch


def _first_of(inputs: DiagramInputs) -> DiagramInputs:
    return DiagramInputs(*(table[:1] for table in vars(inputs).values()))


class Nudged(MarkovEvaluator):
    """Its inputs are those of one packed point. Its results are for the point by itself, and then after each step."""

    def after_each(self, packed: Floats, queries: list[Query], watch: Watch) -> Floats | None:
        inputs = self.inputs(packed)
        if ((inputs.rates[0] == 0) & (inputs.rates[1:] > 0)).any():  # a new arrow can change the chain's classes
            return None
        try:
            return self.solved(inputs, queries, watch).values
        except NoAdjointError:
            return None

    def _after(self, inputs: DiagramInputs, values: Floats, slopes: Floats) -> Solved:
        """From values [query] and their slopes [arrow, query]."""
        changes = self._chain.packing.unpacked((inputs.rates[1:] - inputs.rates[0]).T[:, :, None] * slopes[:, None])
        found = np.vstack([values, values + changes])
        return Solved(found, np.zeros_like(found), "")

    def _tables(self, point: DiagramInputs, queries: list[Query]) -> tuple[Floats, Floats]:
        """What is earned in each state [state, query], arrows included, and by each use of an arrow [arrow, query]."""
        rewards = [each.reward for each in self._asked(point, queries)]
        per_state = np.vstack([self._per_state(reward, point) for reward in rewards]).T
        return per_state, stacked(rewards, 0, self._chain.graph)[1]

    def steady(self, inputs: DiagramInputs, queries: list[Query], watch: Watch) -> Solved:
        point, graph = _first_of(inputs), self._chain.graph
        (steady,), _ = self._long_run.distribution(point.rates, point.initial, watch)
        per_state, per_use = self._tables(point, queries)
        slopes = steady_slopes(graph, point.rates[0], steady, per_state) + steady[graph.source, None] * per_use
        return self._after(inputs, steady @ per_state, slopes)

    @cached_property
    def _renewed(self) -> tuple[Graph, LongRun]:
        """The chain up to its first failure, which then starts again."""
        graph, sink = self._first.graph, self._first.sink
        renewed = Graph(graph.size, np.append(graph.source, np.full(sink, sink)), np.append(graph.target, range(sink)))
        return renewed, LongRun(renewed)

    def mttf(self, inputs: DiagramInputs, watch: Watch) -> Solved:
        """If each new start takes one unit of time, the MTTF is the odds against being at one."""
        (graph, long_run), point = self._renewed, _first_of(inputs)
        rates, initial = self._first.merged(point.rates, point.initial)
        rates = np.hstack([rates, initial[:, :-1]])
        (steady,), _ = long_run.distribution(rates, initial, watch)
        if not 0 < steady[-1] < 1:
            raise NoAdjointError
        at_start = np.arange(graph.size)[:, None] == self._first.sink
        slopes = np.zeros((inputs.rates.shape[1], 1))
        slopes[self._first.arrows] = steady_slopes(graph, rates[0], steady, 1.0 * at_start)[: -self._first.sink]
        return self._after(inputs, steady[:-1].sum() / steady[-1:], -slopes / steady[-1] / steady[-1])

    def over_time(self, inputs: DiagramInputs, queries: list[Query], absorbing: bool, watch: Watch) -> Solved:
        point, graph = _first_of(inputs), self._chain.graph
        values = super().over_time(point, queries, absorbing, watch).values[0]
        per_state, per_use = self._tables(point, queries)
        runs = self._first.arrows if absorbing else np.ones(len(graph.source), dtype=bool)
        slopes = np.empty_like(per_use)
        for time, is_total in {(query.time, query.is_accumulated) for query in queries}:
            own = [at for at, query in enumerate(queries) if (query.time, query.is_accumulated) == (time, is_total)]
            rates, rewards = point.rates[0] * runs, per_state[:, own]
            by_chain, spent = timed_slopes(graph, rates, point.initial[0], rewards, time, is_total, watch.held_at(1.0))
            slopes[:, own] = runs[:, None] * (by_chain + spent[graph.source, None] * per_use[:, own])
        return self._after(inputs, values, slopes)
