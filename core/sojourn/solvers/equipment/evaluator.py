"""The measures of an equipment list, as sums of the basic measures that its engine works out."""

from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Floats, chunks
from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.equipment_checks import status_set
from sojourn.model.measures import Measure, Query
from sojourn.solvers.equipment.chain import SMALL
from sojourn.solvers.equipment.engine import REDUCED, UP, Engine
from sojourn.solvers.equipment.joint import Joint
from sojourn.solvers.equipment.plant import EquipmentList, ListInputs, count_in_words
from sojourn.solvers.reward_evaluator import COSTLY_NOISE, NOISE, RewardEvaluator, Solved
from sojourn.solvers.rewards import FAILED, ONE, Term, terms_of
from sojourn.watch import Watch

_STATUSES = {"up": UP, "reduced": REDUCED, "failed": FAILED}
_LARGE = 20_000  # states from which a sparse product outlasts the handing over between threads
_BATCH_CHUNK = 200_000  # subsystems × queries × points that are solved at once
_LEVELS_SHOWN, _LEVELS_SUGGESTED = 40, 20  # the most that a table, and a message, can be read with


class EquipmentEvaluator(RewardEvaluator[ListInputs]):
    def __init__(self, equipment: EquipmentList) -> None:
        super().__init__(equipment.space, equipment.model.cash_flows)
        self._list, self._linear = equipment, False
        states = sum(equipment.layout.sizes())
        self._engine: Engine = Joint(equipment, states, self.notes)
        self.side_by_side = states > _LARGE
        self.costly = self.has_adjoint = states > SMALL
        self.why = f"The list makes a Markov chain of {count_in_words(states)} states."
        if states > SMALL and equipment.layout.has_enough_crews and len(equipment.layout.blocks) > 1:
            from sojourn.solvers.equipment.apart import Apart  # its imports would slow a large plant's start

            self._engine, self.has_adjoint = Apart(equipment, self._engine), False
            self.why += " No repair ever waits for a crew, so the subsystems are solved apart where that is exact."

    def noise(self, queries: Sequence[Query]) -> float:
        return COSTLY_NOISE if self.costly else NOISE

    def check(self, measure: Measure) -> None:
        measure.check_suits("equipment")
        if measure.name not in ("mttf", "mtbf", "mttr", "reliability"):
            self._terms(measure, np.zeros((1, len(self._cash_flows))))

    def has_partial_output(self) -> bool:
        return len(self._list.levels) > 2  # all and nothing

    def breakdown(self) -> list[Measure]:
        levels = [Measure("level", level) for level in self._list.levels]
        blame = [Measure(name, subsystem) for name in ("downtime", "loss") for subsystem in self._list.rows]
        return super().breakdown() + levels[:_LEVELS_SHOWN] + blame

    def inputs(self, points: Floats) -> ListInputs:
        return self._list.inputs(points)

    def batches(self, count: int, queries: Sequence[Query]) -> list[slice]:
        if self._linear:  # the steps must stay with the point that they start from
            return [slice(None)]
        return list(chunks(count, len(self._list.layout.blocks) * len(queries), _BATCH_CHUNK))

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

    def mttf(self, inputs: ListInputs, watch: Watch) -> Solved:
        found = self._engine.mttf(inputs, self._linear, watch)
        return Solved(found.values[:, None], found.errors[:, None], found.method)

    def steady(self, inputs: ListInputs, queries: list[Query], watch: Watch) -> Solved:
        rewards, columns = self._rewards(queries, inputs)
        found = self._engine.steady(inputs, list(columns), self._linear, watch)
        sums = [_add_up(rewards[query.measure], columns, found.values, found.errors) for query in queries]
        values, errors = np.stack(sums, axis=-1)
        return Solved(values, errors, found.method)

    def over_time(self, inputs: ListInputs, queries: list[Query], absorbing: bool, watch: Watch) -> Solved:
        times, places = np.unique([query.time for query in queries], return_inverse=True)
        if absorbing:
            found = self._engine.survival(inputs, times, self._linear, watch)
            sides = [int(query.measure.opposite) for query in queries]
            return Solved(found.values[:, places, sides], found.errors[:, places, sides], found.method)
        rewards, columns = self._rewards(queries, inputs)
        totals = any(query.measure.accumulates for query in queries)
        found = self._engine.over_time(inputs, list(columns), times, totals, self._linear, watch)
        sums = {measure: _add_up(terms, columns, found.values, found.errors) for measure, terms in rewards.items()}
        read = [sums[q.measure][:, int(q.is_accumulated), :, place] for q, place in zip(queries, places, strict=True)]
        values, errors = np.stack(read, axis=-1)
        return Solved(values, errors, found.method)

    def _rewards(
        self, queries: list[Query], inputs: ListInputs
    ) -> tuple[dict[Measure, list[Term]], dict[Measure, int]]:
        """Each measure's terms, and a column for each basic measure in them. An engine is asked for at least one."""
        rewards = {each: self._terms(each, inputs.amounts) for each in dict.fromkeys(q.measure for q in queries)}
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
        if measure.name in ("availability", "unavailability", "P", "exposure"):
            chosen = self._statuses(measure)
            return [Term(ONE, basic) for status, basic in _STATUSES.items() if (status in chosen) != measure.opposite]
        subject, rows, levels = measure.subject or "", self._list.rows, list(self._list.levels)
        if measure.name in ("downtime", "loss") and subject not in rows:
            raise InputError(f"There is no subsystem {quoted(subject)}.{suggestion(subject, rows)}")
        if measure.name == "level" and subject not in levels:
            shown = ", ".join(levels[:_LEVELS_SUGGESTED])
            raise InputError(f"The plant's output levels are {shown}, not {quoted(subject)}.")
        if measure.opposite:  # the statuses add up to 1
            itself = Measure(measure.name, measure.subject)
            return [Term(-ONE, itself), *(Term(ONE, basic) for basic in _STATUSES.values())]
        return [Term(ONE, measure)]

    def _statuses(self, measure: Measure) -> Sequence[str]:
        subject = measure.subject or ""
        if measure.name == "P":
            status_set(subject)
            return [subject]
        if measure.name == "exposure":
            during = self._cash_flows[int(subject)].during
            return list(_STATUSES) if during is None else during
        return ["up", "reduced"] if measure.name == "availability" else ["failed"]


def _add_up(terms: list[Term], columns: dict[Measure, int], values: Floats, errors: Floats) -> Floats:
    """A reward's [value or error, ...] from an engine's results: [batch, measure] or [2, batch, time, measure]."""
    total = np.zeros((2, *values.shape[:-1]))
    for amount, measure in terms:
        factor = amount if values.ndim == 2 else amount[:, None]
        total[0] += factor * values[..., columns[measure]]
        total[1] += np.abs(factor * errors[..., columns[measure]])
    return total
