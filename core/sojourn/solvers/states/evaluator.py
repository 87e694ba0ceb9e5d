"""The part of evaluating a state model that does not depend on how it is solved."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import LARGE_CHUNK, Floats, chunks
from sojourn.model.measures import Measure, Query
from sojourn.solvers.clocks import Clocks
from sojourn.solvers.reward_evaluator import RewardEvaluator
from sojourn.solvers.states.chain import DiagramInputs
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.solvers.states.rewards import DiagramRewards, Reward
from sojourn.watch import Watch

LONGEST_LIFE = 1e30  # a plant that may still be running by then has no mean time to failure worth finding
_FOLLOWING = 3  # fixed timers whose ends are looked for after those of every other
_MAX_SINGLE_STATES = 300  # each state's probability is a reward of its own here, so the work grows as the square


@dataclass(frozen=True)
class Asked:
    """A reward's rate at a time, or its total up to that time."""

    reward: Reward
    time: float
    accumulated: bool
    is_probability: bool


class StateEvaluator(RewardEvaluator[DiagramInputs]):
    def __init__(self, chain: DiagramChain) -> None:
        super().__init__(chain.space, chain.cash_flows)
        self._chain = chain
        self._rewards = DiagramRewards(chain)

    def inputs(self, points: Floats) -> DiagramInputs:
        return self._chain.inputs(points)

    def batches(self, count: int, queries: Sequence[Query]) -> list[slice]:
        graph = self._chain.graph
        return list(chunks(count, graph.size + len(graph.source), LARGE_CHUNK))

    def has_partial_output(self) -> bool:
        return self._chain.has_capacities

    def check(self, measure: Measure) -> None:
        self._rewards.check(measure)

    def breakdown(self) -> list[Measure]:
        return super().breakdown() + self._chain.groups()

    def time_scale(self) -> float | None:
        return self._chain.time_scale()

    def clocks(self) -> list[Clocks]:
        """A fixed timer may run again and again from the start, and another may follow it."""
        timers = (timer for timer in self._chain.model.timers if timer.name in self._chain.ageing)
        lengths = [timer.value for timer in timers if timer.value is not None]
        return Clocks.of(
            self._chain.space,
            (
                (each, each, after)
                for each in lengths
                for after in [o for o in lengths[:_FOLLOWING] if o != each] or [0.0]
            ),
        )

    def probabilities(self, time: float, watch: Watch) -> Floats:
        if self._chain.graph.size > _MAX_SINGLE_STATES:
            return np.empty(0)
        queries = [Query(Measure("state", str(row)), time) for row in range(self._chain.graph.size)]
        return self.evaluate(self.space.nominal[None, :], queries, watch).values.ravel()

    def _asked(self, inputs: DiagramInputs, queries: Sequence[Query]) -> list[Asked]:
        """The queries with their rewards. Those of one measure share the same reward object."""
        rewards = {measure: self._rewards.of(measure, inputs) for measure in {query.measure for query in queries}}
        return [
            Asked(rewards[query.measure], query.time, query.is_accumulated, query.measure.kind.unit == "probability")
            for query in queries
        ]
