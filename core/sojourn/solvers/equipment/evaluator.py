"""The measures of a plant, as sums of the basic measures that an exact engine works out."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from sojourn.arrays import Flags, Floats, chunks
from sojourn.errors import WarningText
from sojourn.model.measures import Measure, Query
from sojourn.solvers.equipment.engine import BLAME, REDUCED, REDUCED_OUTPUT, UP, Engine
from sojourn.solvers.equipment.inputs import (
    Inputs,
    alike,
    has_formula_for_size,
    inputs_of,
    nominal_sizes,
    packed_inputs,
)
from sojourn.solvers.equipment.layout import Layout, layout_of
from sojourn.solvers.equipment.panels import integrate
from sojourn.solvers.evaluator import NOISE, Evaluation
from sojourn.solvers.packing import in_batches
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.plant.subjects import Subjects
from sojourn.solvers.reward_evaluator import COSTLY_NOISE, RewardEvaluator, Solved
from sojourn.solvers.rewards import FAILED, ONE, Term, terms_of
from sojourn.watch import Watch

Notes = dict[WarningText, None]

_STATUSES = {"up": UP, "reduced": REDUCED, "failed": FAILED}
_OUTPUTS = {"up": UP, "reduced": REDUCED_OUTPUT}  # the output in each status that has any
_NEVER = (Measure("cause", "planned"), Measure("cause", "parts"))  # a plant with tasks or stores is not solved here
_BATCH_CHUNK = 200_000  # results of rows and queries that are held at once
_LAYOUTS_KEPT = 8
_NODES = 100  # about as many times as a total is worked out at
_NOT_LINEAR = (*BLAME, "busy", "queue", "mttf", "reliability")  # in the rows' distributions at one moment


class EquipmentEvaluator(RewardEvaluator[Inputs]):
    """Shares, capacities and bypasses can change what runs and what is failed, so each layout has its own engine."""

    has_independent_rows = False

    def __init__(self, plant: Plant, layout: Layout, engine_for: Callable[[Layout, Notes], Engine]) -> None:
        super().__init__(plant.space, plant.model.cash_flows)
        self._plant, self._layout, self._linear = plant, layout, False
        self._engine_for = lru_cache(maxsize=_LAYOUTS_KEPT)(lambda layout: engine_for(layout, self.notes))
        self._subjects = Subjects(plant)

    def noise(self, queries: Sequence[Query]) -> float:
        return COSTLY_NOISE if self.costly else NOISE

    def check(self, measure: Measure) -> None:
        measure.check_suits("equipment")
        self._subjects.check(measure)

    def has_partial_output(self) -> bool:
        outputs = self._subjects.outputs
        return outputs is None or any(0 < output < 1 for output in outputs)

    def inputs(self, points: Floats) -> Inputs:
        return inputs_of(self._plant, points)

    def _layout_at(self, sizes: Floats) -> Layout:
        is_nominal = self._plant.is_plain_list or (sizes == nominal_sizes(self._plant)).all()
        return self._layout if is_nominal else layout_of(self._plant, sizes)

    def _engine(self, inputs: Inputs) -> Engine:
        return self._engine_for(self._layout_at(inputs.sizes[0]))

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        if self._linear or len(points) == 1 or not has_formula_for_size(self._plant):
            return super().evaluate(points, queries, watch)
        sizes, by_layout = self.inputs(points).sizes, defaultdict[Layout, list[int]](list)
        for rows in alike(sizes):
            by_layout[self._layout_at(sizes[rows[0]])] += rows
        values, errors = np.empty((2, len(points), len(queries)))
        for done, rows in enumerate(by_layout.values()):
            found = super().evaluate(points[rows], queries, watch.step(done, len(by_layout)))
            values[rows], errors[rows] = found.values, found.errors
        return Evaluation(values, errors, found.methods)

    def batches(self, count: int, queries: Sequence[Query]) -> list[slice]:
        if self._linear:  # the steps must stay with the point that they start from
            return [slice(None)]
        times = len({query.time for query in queries})
        return list(chunks(count, len(self._layout.teams) * times + len(queries), _BATCH_CHUNK))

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

    def _is_linear_in_rows(self, queries: Sequence[Query]) -> bool:
        """Levels are named by their nominal outputs, so with rough sizes they need a plan of their own."""
        names = {query.measure.base.name for query in queries}
        left_out = {*_NOT_LINEAR, *(["level"] if has_formula_for_size(self._plant) else [])}
        return self.has_independent_rows and bool(self._plant.packing.sets) and not names & left_out

    def quick_changes(self, queries: Sequence[Query]) -> Flags:
        return self._plant.packing.is_alone if self._is_linear_in_rows(queries) else super().quick_changes(queries)

    def changes(
        self, points: Floats, queries: Sequence[Query], targets: Floats, watch: Watch, *, is_small: bool = False
    ) -> tuple[Floats, Floats]:
        plainly = super().changes
        if not self._is_linear_in_rows(queries):
            return plainly(points, queries, targets, watch)

        def work(rows: list[int], step: Watch) -> tuple[Floats, Floats]:
            def solve(packed: Floats) -> Floats | None:
                inputs = packed_inputs(self._plant, packed)
                return (
                    self.solved(inputs, queries, step).values if self._engine(inputs).changes_singly(inputs) else None
                )

            return self._plant.packing.changes(
                points[rows], targets[rows], solve, lambda a, b: plainly(a, queries, b, step), is_small=is_small
            )

        groups = alike(self.inputs(points).sizes) if has_formula_for_size(self._plant) else [list(range(len(points)))]
        times = len({query.time for query in queries}) * (_NODES if any(q.is_accumulated for q in queries) else 1)
        size = points.shape[1] * times
        return in_batches(
            [rows[part] for rows in groups for part in chunks(len(rows), size, _BATCH_CHUNK)], work, watch
        )

    def mttf(self, inputs: Inputs, watch: Watch) -> Solved:
        found = self._engine(inputs).mttf(inputs, self._linear, watch)
        return Solved(found.values[:, None], found.errors[:, None], found.method)

    def steady(self, inputs: Inputs, queries: list[Query], watch: Watch) -> Solved:
        rewards, columns = self._rewards([query.measure for query in queries], inputs)
        found = self._engine(inputs).steady(inputs, list(columns), self._linear, watch)
        sums = [_add_up(rewards[query.measure], columns, found.values, found.errors) for query in queries]
        values, errors = np.stack(sums, axis=-1)
        return Solved(values, errors, found.method)

    def over_time(self, inputs: Inputs, queries: list[Query], absorbing: bool, watch: Watch) -> Solved:
        if absorbing:
            times, places = np.unique([query.time for query in queries], return_inverse=True)
            found = self._engine(inputs).survival(inputs, times, self._linear, watch)
            sides = [int(query.measure.opposite) for query in queries]
            return Solved(found.values[:, places, sides], found.errors[:, places, sides], found.method)
        values, errors = np.empty((2, inputs.count, len(queries)))
        is_discounted = np.array([query.measure.name == "present_value" for query in queries])
        for solve, chosen in ((self._present_values, is_discounted), (self._rates_and_totals, ~is_discounted)):
            if chosen.any():
                found = solve(inputs, [query for query, own in zip(queries, chosen, strict=True) if own], watch)
                values[:, chosen], errors[:, chosen] = found.values, found.errors
        return Solved(values, errors, found.method)

    def _rates_and_totals(self, inputs: Inputs, queries: list[Query], watch: Watch) -> Solved:
        """A year's total is the difference of two totals from the start."""
        begins = {q: max(q.time - self._plant.year, 0.0) for q in queries if q.measure.kind.is_yearly and q.time}
        times = sorted({*(query.time for query in queries), *begins.values()})
        places = {time: place for place, time in enumerate(times)}
        rewards, columns = self._rewards([query.measure for query in queries], inputs)
        totals = any(query.measure.accumulates for query in queries)
        found = self._engine(inputs).over_time(inputs, list(columns), np.array(times), totals, self._linear, watch)
        sums = {measure: _add_up(terms, columns, found.values, found.errors) for measure, terms in rewards.items()}
        read = []
        for query in queries:
            own = sums[query.measure][:, int(query.is_accumulated), :, places[query.time]]
            if query in begins:
                before = sums[query.measure][:, 1, :, places[begins[query]]]
                own = np.array([own[0] - before[0], own[1] + before[1]])
                if query.measure.kind.mean_of:  # the caller divides by the divisor
                    own *= query.divisor / (query.time - begins[query])
            read.append(own)
        values, errors = np.stack(read, axis=-1)
        return Solved(values, errors, found.method)

    def _present_values(self, inputs: Inputs, queries: list[Query], watch: Watch) -> Solved:
        """Each basic measure is discounted and integrated alone, as none of them changes its sign."""
        times, places = np.unique([query.time for query in queries], return_inverse=True)
        rewards, columns = self._rewards([profit := Measure("profit")], inputs)

        def discounted(nodes: Floats) -> Solved:
            found = self._engine(inputs).over_time(inputs, list(columns), nodes, False, False, watch)
            factors = np.exp(-np.outer(inputs.discount, nodes))[:, :, None]
            return Solved(found.values[0] * factors, found.errors[0] * factors, found.method)

        if times[-1] == 0:
            nothing = np.zeros((inputs.count, len(queries)))
            return Solved(nothing, nothing, discounted(times).method)
        found = integrate(discounted, self._engine(inputs).speed(inputs) + inputs.discount.max(), times)
        values, errors = _add_up(rewards[profit], columns, found.values, found.errors)[:, :, places]
        return Solved(values, errors, found.method)

    def _rewards(self, measures: list[Measure], inputs: Inputs) -> tuple[dict[Measure, list[Term]], dict[Measure, int]]:
        """Each measure's terms, and a column for each basic measure in them. An engine is asked for at least one."""
        rewards = {each: self._terms(each, inputs.amounts) for each in dict.fromkeys(measures)}
        basic = list(dict.fromkeys(term.measure for terms in rewards.values() for term in terms)) or [UP]
        return rewards, {measure: column for column, measure in enumerate(basic)}

    def _terms(self, measure: Measure, amounts: Floats) -> list[Term]:
        return [
            Term(amount * sign, basic)
            for amount, each in terms_of(measure, self._cash_flows, amounts)
            for sign, basic in self._basic_terms(each)
        ]

    def _basic_terms(self, measure: Measure) -> list[Term]:
        """A measure that is not money, in the measures that an engine knows."""
        if measure.name == "exposure":
            return [Term(ONE, basic) for basic in self._paid_on(int(str(measure.subject)))]
        if measure.name in ("availability", "unavailability", "P"):
            chosen = {"availability": ["up", "reduced"], "unavailability": ["failed"]}.get(measure.name)
            chosen = chosen or [str(measure.subject)]
            return [Term(ONE, basic) for status, basic in _STATUSES.items() if (status in chosen) != measure.opposite]
        if measure.name == "waiting" or measure in _NEVER:
            return []
        if measure.opposite:  # the statuses add up to 1
            itself = Measure(measure.name, measure.subject)
            return [Term(-ONE, itself), *(Term(ONE, basic) for basic in _STATUSES.values())]
        return [Term(ONE, measure)]

    def _paid_on(self, row: int) -> list[Measure]:
        flow = self._cash_flows[row]
        if flow.each is not None:
            return [Measure("F", flow.each)]
        during = _STATUSES if flow.during is None else flow.during
        if flow.per_output and all(status in during for status in _OUTPUTS):
            return [Measure("output")]
        return [basic for status, basic in (_OUTPUTS if flow.per_output else _STATUSES).items() if status in during]


def _add_up(terms: list[Term], columns: dict[Measure, int], values: Floats, errors: Floats) -> Floats:
    """A reward's [value or error, ...] from an engine's results: [batch, measure] or [..., batch, time, measure]."""
    total = np.zeros((2, *values.shape[:-1]))
    for amount, measure in terms:
        factor = amount if values.ndim == 2 else amount[:, None]
        total[0] += factor * values[..., columns[measure]]
        total[1] += np.abs(factor * errors[..., columns[measure]])
    return total
