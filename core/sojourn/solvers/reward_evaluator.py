"""The part of evaluating rewards that depends neither on the kind of model nor on how it is solved."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.measures import Measure, Query
from sojourn.model.money import CashFlow
from sojourn.model.space import ParameterSpace
from sojourn.solvers.evaluator import Evaluation, Evaluator, jobs_of
from sojourn.solvers.rewards import FAILED, FREQUENCY, headline_measures, money_breakdown, priced_terms
from sojourn.solvers.states.graph import FLOOR, Quality
from sojourn.watch import Watch

Inputs = TypeVar("Inputs")  # a model's quantities, worked out for a batch of parameter sets

# The relative jitter of a large chain between nearby points, which bounds must not take for a slope.
COSTLY_NOISE = 1e-11  # its iterations stop a few times 1e-12 short

# The long-run measures that are ratios, with the rewards that they are made of.
_RATIOS = {"mtbf": [FREQUENCY], "mttr": [FREQUENCY, FAILED]}
# A result that decays as exp(-x) has x times the relative error of the rates. That is rounding, which is
# under this share of any solver's own estimate.
_RATE_SHARE = 0.1


@dataclass(frozen=True)
class Solved:
    """Values and their absolute errors, as [batch, query] unless said otherwise."""

    values: Floats
    errors: Floats
    method: str

    @classmethod
    def relative(cls, values: Floats, quality: Quality) -> "Solved":
        """From a relative error. A value that is close to underflow may be wrong altogether."""
        size = np.abs(np.where(np.isfinite(values), values, 0.0))
        errors = quality.error * size * (1 + _RATE_SHARE * np.abs(np.log(size + FLOOR)))
        return cls(values, np.where((size > 0) & (size < FLOOR), size, errors), quality.method)


class RewardEvaluator(Evaluator, Generic[Inputs]):
    """Sorts queries into jobs, which a solver fills in, and makes the ratios and averages from its answers."""

    side_by_side = False  # whether the jobs are long enough to be worth a thread each

    def __init__(self, space: ParameterSpace, cash_flows: Sequence[CashFlow]) -> None:
        super().__init__(space)
        self._cash_flows = cash_flows

    @abstractmethod
    def inputs(self, points: Floats) -> Inputs:
        """The model's quantities at each row of `points`."""

    @abstractmethod
    def batches(self, count: int, queries: Sequence[Query]) -> list[slice]:
        """Splits so many points into the batches that are solved at once."""

    @abstractmethod
    def has_partial_output(self) -> bool:
        """Whether the expected output says more than the availability does."""

    @abstractmethod
    def steady(self, inputs: Inputs, queries: list[Query], watch: Watch) -> Solved:
        """Each reward's rate in the long run."""

    @abstractmethod
    def mttf(self, inputs: Inputs, watch: Watch) -> Solved:
        """[batch, 1]."""

    @abstractmethod
    def over_time(self, inputs: Inputs, queries: list[Query], absorbing: bool, watch: Watch) -> Solved:
        """Each reward's rate at its time, or its total up to then if the query `is_accumulated`.

        If `absorbing`, failed states are never left, and the queries are for the reliability or its opposite.
        """

    def headline(self) -> list[Measure]:
        return headline_measures(self.has_partial_output(), self._cash_flows)

    def breakdown(self) -> list[Measure]:
        return money_breakdown(self._cash_flows)

    def priced(self, measure: Measure) -> list[tuple[float | str, Measure]]:
        return priced_terms(self._cash_flows, measure)

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        values, errors = np.empty((2, len(points), len(queries)))
        methods = ("",) * len(queries)
        batches = self.batches(len(points), queries)
        for done, rows in enumerate(batches):
            found = self.solved(self.inputs(points[rows]), queries, watch.step(done, len(batches)))
            values[rows], errors[rows], methods = found.values, found.errors, found.methods
        return Evaluation(values, errors, methods)

    def solved(self, inputs: Inputs, queries: Sequence[Query], watch: Watch) -> Evaluation:
        """One batch."""
        jobs = jobs_of(queries)
        tasks = [partial(self._run, job, inputs, [queries[c] for c in columns]) for job, columns in jobs.items()]
        answers = _run_all(tasks, self.side_by_side, watch)
        values, errors = np.empty((2, len(answers[0].values) if answers else 1, len(queries)))
        methods = [""] * len(queries)
        for columns, solved in zip(jobs.values(), answers, strict=True):
            values[:, columns], errors[:, columns] = solved.values, solved.errors
            for column in columns:
                methods[column] = solved.method
        units = [query.measure.kind.unit for query in queries]
        least = [-np.inf if unit.startswith("money") else 0.0 for unit in units]
        most = [1.0 if unit == "probability" else np.inf for unit in units]
        return Evaluation(np.clip(values, least, most), errors, tuple(methods))

    def _run(self, job: str, inputs: Inputs, queries: list[Query], watch: Watch) -> Solved:
        watch()
        if job == "mttf":
            return self.mttf(inputs, watch)
        if job == "steady":
            return self._steady_with_ratios(inputs, [query.measure for query in queries], watch)
        solved = self.over_time(inputs, queries, job == "reliability", watch)
        spans = np.array([query.divisor for query in queries])
        return Solved(solved.values / spans, solved.errors / spans, solved.method)

    def _steady_with_ratios(self, inputs: Inputs, measures: list[Measure], watch: Watch) -> Solved:
        plain = list(dict.fromkeys(each for measure in measures for each in _RATIOS.get(measure.name, [measure])))
        solved = self.steady(inputs, [Query(each) for each in plain], watch)
        found = {each: (solved.values[:, i], solved.errors[:, i]) for i, each in enumerate(plain)}
        for measure in measures:
            if measure.name in _RATIOS:
                below, below_error = found[FREQUENCY]
                above, above_error = found[FAILED] if measure.name == "mttr" else (1.0, 0.0)
                with np.errstate(all="ignore"):
                    error = (above_error + above * (below_error / below)) / below
                    found[measure] = above / below, np.where(np.isfinite(error), error, 0.0)
        values, errors = (np.column_stack([found[measure][part] for measure in measures]) for part in (0, 1))
        return Solved(values, errors, solved.method)


def _run_all(tasks: Sequence[Callable[[Watch], Solved]], side_by_side: bool, watch: Watch) -> list[Solved]:
    """Sparse products release the interpreter, so the long run and the transient of a large chain take a core each."""
    if not side_by_side or len(tasks) < 2:
        return [task(watch.step(index, len(tasks))) for index, task in enumerate(tasks)]
    shares = [0.0] * len(tasks)

    def report(index: int, share: float) -> None:
        shares[index] = share
        watch(sum(shares) / len(shares))

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda index: tasks[index](Watch(partial(report, index))), range(len(tasks))))
