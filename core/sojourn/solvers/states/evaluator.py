"""The part of evaluating a state model that does not depend on how it is solved."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Floats, chunks
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.evaluator import Evaluation, Evaluator, jobs_of
from sojourn.solvers.states.chain import DiagramInputs
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.solvers.states.graph import FLOOR, Quality
from sojourn.solvers.states.rewards import Reward, Rewards, priced
from sojourn.watch import Watch

_FREQUENCY, _FAILED = Measure("failure_frequency"), Measure("failed")
_MAX_SINGLE_STATES = 300


@dataclass(frozen=True)
class Asked:
    """A reward's rate at a time, or its total up to that time."""

    reward: Reward
    time: float
    accumulated: bool
    is_probability: bool


@dataclass(frozen=True)
class Solved:
    """Values and absolute errors as [batch, asked]."""

    values: Floats
    errors: Floats
    method: str

    @classmethod
    def relative(cls, values: Floats, quality: Quality) -> "Solved":
        size = np.abs(np.where(np.isfinite(values), values, 0.0))
        # A result that decays as exp(-x) has x times the relative error of the rates.
        errors = quality.error * size * (1 + 0.1 * np.abs(np.log(size + FLOOR)))
        return cls(values, np.where((size > 0) & (size < FLOOR), size, errors), quality.method)


class StateEvaluator(Evaluator):
    """Sorts queries into four jobs, which a solver fills in."""

    def __init__(self, chain: DiagramChain) -> None:
        super().__init__(chain.space)
        self._chain = chain
        self._rewards = Rewards(chain)

    @abstractmethod
    def steady(self, inputs: DiagramInputs, asked: list[Asked], watch: Watch) -> Solved: ...

    @abstractmethod
    def mttf(self, inputs: DiagramInputs, watch: Watch) -> Solved: ...

    @abstractmethod
    def over_time(self, inputs: DiagramInputs, asked: list[Asked], absorbing: bool, watch: Watch) -> Solved:
        """If `absorbing`, failed states are never left, and the rewards only tell failed from not failed."""

    def check(self, measure: Measure) -> None:
        self._rewards.check(measure)

    def headline(self) -> list[Measure]:
        names = ["availability", "unavailability", "reliability", "failure_frequency", "mttf", "mtbf", "mttr"]
        names += ["output"] * self._chain.has_capacities + ["profit"] * bool(self._chain.cash_flows)
        return [Measure(name) for name in names]

    def breakdown(self) -> list[Measure]:
        flows = [Measure("cash", flow.name) for flow in self._chain.cash_flows]
        return [Measure("profit")] * bool(flows) + list(dict.fromkeys(flows)) + self._chain.groups()

    def time_scale(self) -> float | None:
        return self._chain.time_scale()

    def priced(self, measure: Measure) -> list[tuple[float | str, Measure]]:
        return priced(self._chain.cash_flows, measure)

    def probabilities(self, time: float, watch: Watch) -> Floats:
        if self._chain.graph.size > _MAX_SINGLE_STATES:
            return np.empty(0)
        queries = [Query(Measure("state", str(row)), time) for row in range(self._chain.graph.size)]
        return self.evaluate(self.space.nominal[None, :], queries, watch).values.ravel()

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        jobs = jobs_of(queries)
        values, errors = np.empty((2, len(points), len(queries)))
        methods = [""] * len(queries)
        graph = self._chain.graph
        parts = list(chunks(len(points), graph.size + len(graph.source), 500_000))
        for done, rows in enumerate(parts):
            inputs = self._chain.inputs(points[rows])
            for index, (job, columns) in enumerate(jobs.items()):
                step = watch.step(done * len(jobs) + index, len(parts) * len(jobs))
                step()
                solved = self._run(job, inputs, [queries[column] for column in columns], step)
                values[rows, columns], errors[rows, columns] = solved.values, solved.errors
                for column in columns:
                    methods[column] = solved.method
        units = [query.measure.kind.unit for query in queries]
        least = [-np.inf if unit.startswith("money") else 0.0 for unit in units]
        most = [1.0 if unit == "probability" else np.inf for unit in units]
        return Evaluation(np.clip(values, least, most), errors, tuple(methods))

    def _run(self, job: str, inputs: DiagramInputs, queries: list[Query], watch: Watch) -> Solved:
        if job == "mttf":
            return self.mttf(inputs, watch)
        if job == "steady":
            return self._steady_measures(inputs, [query.measure for query in queries], watch)
        rewards = {measure: self._rewards.of(measure, inputs) for measure in {q.measure for q in queries}}
        asked = [Asked(rewards[q.measure], q.time, q.is_accumulated, _is_probability(q.measure)) for q in queries]
        solved = self.over_time(inputs, asked, job == "reliability", watch)
        spans = np.array([query.divisor for query in queries])
        return Solved(solved.values / spans, solved.errors / spans, solved.method)

    def _steady_measures(self, inputs: DiagramInputs, measures: list[Measure], watch: Watch) -> Solved:
        ratios = {"mtbf": [_FREQUENCY], "mttr": [_FREQUENCY, _FAILED]}
        plain = list(dict.fromkeys(each for measure in measures for each in ratios.get(measure.name, [measure])))
        asked = [Asked(self._rewards.of(each, inputs), STEADY, False, _is_probability(each)) for each in plain]
        solved = self.steady(inputs, asked, watch)
        found = {each: (solved.values[:, i], solved.errors[:, i]) for i, each in enumerate(plain)}
        for measure in measures:
            if measure.name in ratios:
                below, below_error = found[_FREQUENCY]
                above, above_error = found[_FAILED] if measure.name == "mttr" else (1.0, 0.0)
                with np.errstate(all="ignore"):
                    error = (above_error + above * (below_error / below)) / below
                    found[measure] = above / below, np.where(np.isfinite(error), error, 0.0)
        values, errors = (np.column_stack([found[measure][part] for measure in measures]) for part in (0, 1))
        return Solved(values, errors, solved.method)


def _is_probability(measure: Measure) -> bool:
    return measure.kind.unit == "probability"
