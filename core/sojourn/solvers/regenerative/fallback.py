"""The regenerative-point solver, with the simulator standing by for the times that it cannot follow."""

import copy
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError
from sojourn.model.measures import STEADY, Query
from sojourn.solvers.evaluator import Evaluation
from sojourn.solvers.options import Options
from sojourn.solvers.regenerative.evaluator import RegenerativeEvaluator
from sojourn.solvers.simulation.evaluator import SimulationEvaluator
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.watch import Watch

_MOST_APART = 8  # times that are decided one by one. More are a curve, which is best drawn by one method
_WHY = (
    "Results at some times are simulated, because fixed or very regular timers make them change too often or too "
    "sharply for the exact solver. The long run stays exact."
)


class _Moment(NamedTuple):
    """What one choice of method holds for."""

    nominal: bytes  # a study shares the choices among copies that are pinned to other values
    absorbing: bool
    time: float


class ExactOrSimulatedEvaluator(RegenerativeEvaluator):
    """A method is chosen at the nominal parameters and then kept, as a search would take a change of it for a slope."""

    def __init__(self, chain: DiagramChain, options: Options) -> None:
        super().__init__(chain)
        self._simulator = SimulationEvaluator(chain, options, "the exact solver cannot follow it")
        self._is_simulated: dict[_Moment, bool] = {}

    def _moment(self, query: Query) -> _Moment:
        return _Moment(self.space.nominal.tobytes(), query.measure.name == "reliability", query.time)

    def _groups(self, queries: Sequence[Query]) -> list[list[int]]:
        """The columns of the timed queries, in the sets that share a method. Earlier times come first."""
        groups: dict[tuple[float, bool], list[int]] = {}
        is_curve = len({query.time for query in queries}) > _MOST_APART
        for column, query in enumerate(queries):
            if query.time != STEADY:
                groups.setdefault((0.0 if is_curve else query.time, self._moment(query).absorbing), []).append(column)
        return [groups[key] for key in sorted(groups)]

    def _simulated(self, queries: Sequence[Query]) -> list[int]:
        """The columns that are known to need the simulator. Times that are new are looked at first."""
        for columns in self._groups(queries):
            if new := [each for c in columns if (each := self._moment(queries[c])) not in self._is_simulated]:
                latest = max(new)
                self._is_simulated |= dict.fromkeys(new, not self.can_reach(latest.time, absorbing=latest.absorbing))
        return [column for column, query in enumerate(queries) if self._is_simulated.get(self._moment(query))]

    def is_sampled(self, queries: Sequence[Query]) -> bool:
        return bool(self._simulated(queries))

    def simulate_instead(self, queries: Sequence[Query]) -> bool:
        moments = [self._moment(query) for query in queries if query.time != STEADY]
        is_news = not all(self._is_simulated.get(moment) for moment in moments)
        self._is_simulated |= dict.fromkeys(moments, True)
        return is_news

    def in_step(self) -> Self:
        twin = copy.copy(self)
        twin._simulator, twin.notes = self._simulator.in_step(), {}
        return twin

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        simulated = self._simulated(queries)
        exact = sorted(set(range(len(queries))).difference(simulated))
        own = [queries[column] for column in exact]
        try:
            found = super().evaluate(points, own, watch.part(0.0, 0.1) if simulated else watch)
        except AccuracyError:
            is_nominal = len(points) == 1 and (points[0] == self.space.nominal).all()
            if not is_nominal or not self._give_up_culprits(points, own, watch.held_at(0.0)):
                raise
            return self.evaluate(points, queries, watch)
        if not simulated:
            return found
        sampled = self._simulate(points, [queries[column] for column in simulated], watch.part(0.1, 1.0))
        both = Evaluation(
            np.hstack([found.values, sampled.values]),
            np.hstack([found.errors, sampled.errors]),
            found.methods + sampled.methods,
        )
        return both.of(np.argsort([*exact, *simulated]).tolist())

    def _give_up_culprits(self, points: Floats, queries: list[Query], watch: Watch) -> bool:
        """After a failure: hands the times that fail to the simulator, and says whether there were any."""
        groups = [[queries[column] for column in columns] for columns in self._groups(queries)]
        if len(groups) == 1:
            return self.simulate_instead(groups[0])
        is_found = False
        for group in groups:
            try:
                super().evaluate(points, group, watch)
            except AccuracyError:
                is_found |= self.simulate_instead(group)
        return is_found

    def _simulate(self, points: Floats, queries: list[Query], watch: Watch) -> Evaluation:
        self.why = _WHY
        self.warn("simulated", _WHY)
        self._simulator.space, self._simulator.notes = self.space, self.notes
        return self._simulator.evaluate(points, queries, watch)
