"""The measures of an equipment list, as sums of features."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np

from sojourn.arrays import Floats, chunks
from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.equipment_checks import status_set
from sojourn.model.measures import Measure, Query
from sojourn.solvers.equipment.chain import SMALL
from sojourn.solvers.equipment.engine import FAILED, FREQUENCY, REDUCED, UP, Engine, Feature
from sojourn.solvers.equipment.joint import Joint
from sojourn.solvers.equipment.plant import EquipmentList, ListInputs, count_in_words
from sojourn.solvers.evaluator import Evaluation, Evaluator, jobs_of
from sojourn.solvers.states.rewards import cash_flow_rows, priced
from sojourn.watch import Watch

_STATUSES = {"up": UP, "reduced": REDUCED, "failed": FAILED}
Terms = list[tuple[Floats | float, Feature]]


T = TypeVar("T")


def _all(tasks: Sequence[Callable[[Watch], T]], side_by_side: bool, watch: Watch) -> list[T]:
    """Sparse products release the interpreter, so the long run and the transient of a large chain take a core each."""
    watch()
    if not side_by_side or len(tasks) < 2:
        return [task(watch.step(index, len(tasks))) for index, task in enumerate(tasks)]
    shares = [0.0] * len(tasks)

    def report(index: int, share: float) -> None:
        shares[index] = share
        watch(sum(shares) / len(shares))

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda index: tasks[index](Watch(partial(report, index))), range(len(tasks))))


class EquipmentEvaluator(Evaluator):
    def __init__(self, equipment: EquipmentList) -> None:
        super().__init__(equipment.space)
        self._list, self._linear = equipment, False
        states = sum(equipment.layout.sizes())
        self._engine: Engine = Joint(equipment, states, self.notes)
        self._is_large = states > 20_000
        self.costly = self.has_adjoint = states > SMALL
        self.why = f"The list makes a Markov chain of {count_in_words(states)} states."
        if states > SMALL and equipment.layout.has_enough_crews and len(equipment.layout.blocks) > 1:
            from sojourn.solvers.equipment.apart import Apart  # its imports would slow a large plant's start

            self._engine, self.has_adjoint = Apart(equipment, self._engine), False
            self.why += " No repair ever waits for a crew, so the subsystems are solved apart where that is exact."

    def noise(self, queries: Sequence[Query]) -> float:
        return 1e-11 if self.costly else 1e-13

    def check(self, measure: Measure) -> None:
        measure.check_suits("equipment")
        if measure.name not in ("mttf", "mtbf", "mttr", "reliability"):
            self._terms(measure, np.zeros((1, len(self._list.model.cash_flows))))

    def headline(self) -> list[Measure]:
        names = ["availability", "unavailability", "reliability", "failure_frequency", "mttf", "mtbf", "mttr"]
        names += ["output"] * (len(self._list.levels) > 2) + ["profit"] * bool(self._list.model.cash_flows)
        return [Measure(name) for name in names]

    def breakdown(self) -> list[Measure]:
        model = self._list.model
        money = [Measure("profit")] * bool(model.cash_flows) + [Measure("cash", flow.name) for flow in model.cash_flows]
        blame = [Measure(name, each.name) for name in ("downtime", "loss") for each in model.subsystems]
        return list(
            dict.fromkeys(money + [Measure("level", f"{level:.9g}") for level in self._list.levels[:40]] + blame)
        )

    def priced(self, measure: Measure) -> list[tuple[float | str, Measure]]:
        return priced(self._list.model.cash_flows, measure)

    def _terms(self, measure: Measure, amounts: Floats) -> Terms:
        name, subject, model = measure.base.name, measure.subject or "", self._list.model
        if measure.is_money:
            flows = cash_flow_rows(model.cash_flows, measure)
            return [
                (amounts[:, row], f) for row in flows for _, f in self._terms(Measure("exposure", str(row)), amounts)
            ]
        if name in ("failure_frequency", "output"):
            return [(1.0, Feature("output") if name == "output" else FREQUENCY)]
        if name in ("downtime", "loss"):
            names = [each.name for each in model.subsystems]
            if subject not in names:
                raise InputError(f"There is no subsystem {quoted(subject)}.{suggestion(subject, names)}")
            terms: Terms = [(1.0, Feature("loss" if name == "loss" else "downtime", names.index(subject)))]
        elif name == "level":
            levels = [f"{level:.9g}" for level in self._list.levels]
            if subject not in levels:
                raise InputError(f"The plant's output levels are {', '.join(levels[:20])}, not {quoted(subject)}.")
            terms = [(1.0, Feature("level", levels.index(subject)))]
        else:
            chosen = self._statuses(measure.base)
            return [(1.0, feature) for status, feature in _STATUSES.items() if (status in chosen) != measure.opposite]
        return [(-1.0, terms[0][1]), *((1.0, f) for f in _STATUSES.values())] if measure.opposite else terms

    def _statuses(self, measure: Measure) -> Sequence[str]:
        subject = measure.subject or ""
        if measure.name == "P":
            status_set(subject)
            return [subject]
        if measure.name == "exposure":
            during = self._list.model.cash_flows[int(subject)].during
            return list(_STATUSES) if during is None else during
        return {"availability": ["up", "reduced"], "unavailability": ["failed"]}[measure.name]

    def slopes(self, points: Floats, queries: Sequence[Query], steps: Floats, watch: Watch) -> tuple[Floats, Floats]:
        """A large chain is solved once at each point; its adjoint gives the steps from there."""
        if not self.has_adjoint:
            return super().slopes(points, queries, steps, watch)
        found = []
        for row in range(len(points)):
            self._linear = bool(steps[row].any())
            try:
                found.append(super().slopes(points[[row]], queries, steps[[row]], watch.step(row, len(points))))
            finally:
                self._linear = False
        return np.vstack([values for values, _ in found]), np.vstack([slopes for _, slopes in found])

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        jobs = jobs_of(queries)
        values, errors = np.empty((2, len(points), len(queries)))
        methods = [""] * len(queries)
        parts = (
            [slice(None)]
            if self._linear
            else list(chunks(len(points), len(self._list.layout.blocks) * len(queries), 200_000))
        )
        for done, rows in enumerate(parts):
            inputs = self._list.inputs(points[rows])
            step = watch.step(done, len(parts))
            tasks = [partial(self._run, job, inputs, [queries[c] for c in columns]) for job, columns in jobs.items()]
            for columns, (pairs, method) in zip(jobs.values(), _all(tasks, self._is_large, step), strict=True):
                for column, (value, error) in zip(columns, pairs, strict=True):
                    is_share = queries[column].measure.kind.unit == "probability"
                    values[rows, column], errors[rows, column] = np.minimum(value, 1.0) if is_share else value, error
                    methods[column] = method
        return Evaluation(values, errors, tuple(methods))

    def _run(
        self, job: str, inputs: ListInputs, queries: list[Query], watch: Watch
    ) -> tuple[list[tuple[Floats, Floats]], str]:
        engine, linear, times = self._engine, self._linear, sorted({query.time for query in queries})
        if job == "mttf":
            found = engine.mttf(inputs, linear, watch)
            return [(found.values, found.errors)] * len(queries), found.method
        if job == "reliability":
            found = engine.survival(inputs, np.array(times), linear, watch)
            spots = [(slice(None), times.index(query.time), int(query.measure.opposite)) for query in queries]
            return [(found.values[spot], found.errors[spot]) for spot in spots], found.method
        ratios: dict[str, Terms] = {"mtbf": [(1.0, FREQUENCY)], "mttr": [(1.0, FREQUENCY), (1.0, FAILED)]}
        terms = {m: ratios.get(m.name) or self._terms(m, inputs.amounts) for m in {query.measure for query in queries}}
        features = sorted({feature for each in terms.values() for _, feature in each}) or [UP]
        if job == "steady":
            found = engine.steady(inputs, features, linear, watch)
        else:
            totals = any(query.measure.accumulates for query in queries)
            found = engine.over_time(inputs, features, np.array(times), totals, linear, watch)
        pairs, zero = [], np.zeros(len(inputs.rates))
        for query in queries:
            name, values, errors = query.measure.name, found.values, found.errors
            if job == "timed":
                spot = (int(query.is_accumulated), slice(None), times.index(query.time))
                values, errors = values[spot] / query.divisor, errors[spot] / query.divisor
            parts = [
                (factor * values[:, features.index(f)], np.abs(factor * errors[:, features.index(f)]))
                for factor, f in terms[query.measure]
            ]
            if name in ratios:
                (below, below_error), (above, above_error) = parts[0], parts[1] if name == "mttr" else (zero + 1, zero)
                with np.errstate(all="ignore"):
                    pairs.append(
                        (above / below, np.nan_to_num((above_error + above * below_error / below) / below, posinf=0.0))
                    )
            else:
                pairs.append((sum((value for value, _ in parts), zero), sum((error for _, error in parts), zero)))
        return pairs, found.method
