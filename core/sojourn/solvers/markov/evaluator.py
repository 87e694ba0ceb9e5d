"""The measures of a Markov chain. Each is a reward per state, weighted by one of a few distributions."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.errors import InputError
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.evaluator import Evaluation, Evaluator
from sojourn.solvers.markov.chain import Chain, Numbers
from sojourn.solvers.markov.graph import FLOOR, Graph, Quality, chunks
from sojourn.solvers.markov.long_run import LongRun
from sojourn.solvers.markov.transient import transient
from sojourn.watch import Watch

_ACCUMULATED = ("mean_availability", "failures")
_REFUSED = {
    "failure_rate": "failure_rate belongs to fault trees. A state model has failure_frequency.",
    "profit": "This version of Sojourn does not compute profit.",
    "total_profit": "This version of Sojourn does not compute total_profit.",
}


class _FirstFailure:
    """The chain with its failed states merged into a last one that it never leaves."""

    def __init__(self, chain: Chain) -> None:
        self._failed = chain.failed
        self.sink = int((~chain.failed).sum())
        number = np.where(chain.failed, self.sink, np.cumsum(~chain.failed) - 1)
        self._arrows = ~chain.failed[chain.graph.source]
        source, target = chain.graph.source[self._arrows], chain.graph.target[self._arrows]
        self.graph = Graph(self.sink + 1, number[source], number[target])
        self.long_run = LongRun(self.graph)

    def numbers(self, numbers: Numbers) -> tuple[Floats, Floats]:
        lost = numbers.initial[:, self._failed].sum(axis=1, keepdims=True)
        return numbers.rates[:, self._arrows], np.hstack([numbers.initial[:, ~self._failed], lost])


class MarkovEvaluator(Evaluator):
    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self.space = chain.space
        self.costly = chain.graph.size > 150
        self._long_run = LongRun(chain.graph)
        self._failing = ~chain.failed[chain.graph.source] & chain.failed[chain.graph.target]
        self._sets: dict[Measure, Flags] = {}

    @cached_property
    def _first(self) -> _FirstFailure:
        return _FirstFailure(self._chain)

    def check(self, measure: Measure) -> None:
        if measure.name in _REFUSED:
            raise InputError(_REFUSED[measure.name])
        if measure.subject is not None:
            self._members(measure)

    def headline(self) -> list[Measure]:
        names = ["availability", "unavailability", "reliability", "failure_frequency", "mttf", "mtbf", "mttr"]
        return [Measure(name) for name in names + ["output"] * self._chain.has_capacities]

    def undefined(self, measure: Measure) -> str:
        return f"{measure} does not exist: in the long run the plant neither fails nor is failed."

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        jobs = defaultdict(list)
        for column, query in enumerate(queries):
            if query.measure.name == "mttf":
                jobs[self._mttf].append(column)
            elif query.time == STEADY:
                jobs[self._steady].append(column)
            else:
                jobs[self._reliability if query.measure.name == "reliability" else self._timed].append(column)
        values, errors = np.empty((2, len(points), len(queries)))
        methods = [""] * len(queries)
        parts = list(chunks(len(points), self._chain.graph.size + len(self._failing), 500_000))
        for done, rows in enumerate(parts):
            numbers = self._chain.numbers(points[rows])
            for index, (job, columns) in enumerate(jobs.items()):
                step = watch.step(done * len(jobs) + index, len(parts) * len(jobs))
                step()
                values[rows, columns], quality = job(numbers, [queries[c] for c in columns], step)
                errors[rows, columns] = quality.error
                for column in columns:
                    methods[column] = quality.method
        probabilities = [query.measure.kind.unit == "probability" for query in queries]
        values[:, probabilities] = np.minimum(values[:, probabilities], 1.0)
        size = np.where(np.isfinite(values), values, 0.0)
        # A result that decays as exp(-x) has x times the relative error of the rates.
        errors *= size * (1 + 0.1 * np.abs(np.log(size + FLOOR)))
        return Evaluation(values, np.where((size > 0) & (size < FLOOR), size, errors), tuple(methods))

    def probabilities(self, time: float, watch: Watch) -> Floats:
        numbers = self._chain.numbers(self.space.nominal[None, :])
        if time == STEADY:
            found, _ = self._long_run.distribution(numbers.rates, numbers.initial, watch)
        else:
            found = np.empty_like(numbers.initial)

            def read(rows: slice, _index: int, now: Floats, _integral: Floats) -> None:
                found[rows] = now

            transient(self._chain.graph, numbers.rates, numbers.initial, np.array([time]), False, read, watch)
        return np.minimum(found.ravel(), 1.0)

    def _members(self, measure: Measure) -> Flags:
        """The states of P(set) or the transitions of F(group)."""
        if measure not in self._sets:
            find = self._chain.state_set if measure.name == "P" else self._chain.transition_set
            self._sets[measure] = find(measure.subject or "")
        return self._sets[measure]

    def _reward(self, measure: Measure, numbers: Numbers) -> Floats:
        """What each state [batch, state] contributes to a measure."""
        if measure.name == "output":
            return numbers.capacity
        if measure.kind.unit != "probability":
            arrows = self._members(measure) if measure.name == "F" else self._failing
            reward = np.zeros_like(numbers.initial)
            np.add.at(reward.T, self._chain.graph.source[arrows], numbers.rates[:, arrows].T)
            return reward
        if measure.name == "reliability":
            members = np.arange(self._first.graph.size) != self._first.sink
        elif measure.name == "P":
            members = self._members(measure)
        else:
            members = self._chain.working ^ (measure.name == "unavailability")
        return np.broadcast_to((members ^ measure.opposite).astype(float), (len(numbers.rates), len(members)))

    def _steady(self, numbers: Numbers, queries: list[Query], watch: Watch) -> tuple[Floats, Quality]:
        steady, quality = self._long_run.distribution(numbers.rates, numbers.initial, watch)
        columns = []
        for query in queries:
            value = np.vecdot(steady, self._reward(query.measure, numbers))
            with np.errstate(all="ignore"):
                if query.measure.name == "mtbf":
                    value = 1 / value
                elif query.measure.name == "mttr":
                    value = steady[:, self._chain.failed].sum(axis=1) / value
            columns.append(value)
        return np.column_stack(columns), quality

    def _mttf(self, numbers: Numbers, queries: list[Query], watch: Watch) -> tuple[Floats, Quality]:
        time, quality = self._first.long_run.time_to(self._first.sink, *self._first.numbers(numbers), watch)
        return np.column_stack([time] * len(queries)), quality

    def _timed(self, numbers: Numbers, queries: list[Query], watch: Watch) -> tuple[Floats, Quality]:
        return self._over_time(self._chain.graph, numbers.rates, numbers.initial, numbers, queries, watch)

    def _reliability(self, numbers: Numbers, queries: list[Query], watch: Watch) -> tuple[Floats, Quality]:
        return self._over_time(self._first.graph, *self._first.numbers(numbers), numbers, queries, watch)

    def _over_time(
        self,
        graph: Graph,
        rates: Floats,
        initial: Floats,
        numbers: Numbers,
        queries: list[Query],
        watch: Watch,
    ) -> tuple[Floats, Quality]:
        rewards = {measure: self._reward(measure, numbers) for measure in {q.measure for q in queries}}
        asked = defaultdict(list)
        for column, query in enumerate(queries):
            asked[query.time].append((column, query.measure.name, rewards[query.measure]))
        times = sorted(asked)
        values = np.empty((len(rates), len(queries)))

        def read(rows: slice, index: int, now: Floats, integral: Floats) -> None:
            time = times[index]
            for column, name, reward in asked[time]:
                if name == "mean_availability" and time > 0:
                    values[rows, column] = np.vecdot(integral, reward[rows]) / time
                else:
                    values[rows, column] = np.vecdot(integral if name == "failures" else now, reward[rows])

        integrals = any(measure.name in _ACCUMULATED for measure in rewards)
        return values, transient(graph, rates, initial, np.array(times), integrals, read, watch)
