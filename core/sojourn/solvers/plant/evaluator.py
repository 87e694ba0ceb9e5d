"""A plant's evaluator: each measure goes to the best method that can give it."""

import copy
import dataclasses
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.errors import AccuracyError, InputError, quoted
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.clocks import Clocks
from sojourn.solvers.evaluator import NOISE, Evaluation, Evaluator, Likeness, Sampler, SingleYears, jobs_of
from sojourn.solvers.options import Options
from sojourn.solvers.plant.directions import directions
from sojourn.solvers.plant.exact import ExactMethods
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.plant.subjects import Subjects
from sojourn.solvers.rewards import headline_measures, money_breakdown, priced_terms
from sojourn.watch import Watch

_LEVELS_SHOWN = 40  # the most that a table can be read with
_PILOT_SHARE = 8  # a run that only finds how long histories must be needs this part of a run in step
_AVAILABILITY = Query(Measure("availability"))


class PlantEvaluator(Evaluator):
    """Exact where it can be, and simulated where it cannot or where that is asked for."""

    def __init__(self, plant: Plant, options: Options) -> None:
        super().__init__(plant.space)
        self.plant, self._options = plant, options
        self._subjects, self._exact = Subjects(plant), ExactMethods(plant, insists=options.method == "exact")
        self._simulator: Evaluator | None = None  # made when it is first needed, as it is slow to load
        self._is_in_step = False
        self._given_up: dict[str, str] = {}  # by job: why an exact method that was tried gave no answer
        self._reasons: dict[str, str] = {}  # a sentence for each choice of method that has been made
        self.no_long_run = plant.no_long_run()
        usual = self._choice(_AVAILABILITY)
        self.is_random = isinstance(usual, str)
        self.costly = isinstance(usual, str) or usual.costly
        self.has_adjoint = not isinstance(usual, str) and usual.has_adjoint
        self._explain(usual, _AVAILABILITY)

    def _choice(self, query: Query) -> Evaluator | str:
        """An exact solver, or the reason for simulating."""
        if self._options.simulates:
            return "it was asked for"
        return self._given_up.get(_job_of(query)) or self._exact.solver(query)

    def _explain(self, choice: Evaluator | str, query: Query) -> None:
        if not isinstance(choice, str):
            self._reasons[choice.why] = choice.why
        else:
            what = "The plant is" if self.is_random else f"{_PARTS[_job_of(query)]} is"
            self._reasons.setdefault(choice, f"{what} simulated, because {choice}.")
        self.why = " ".join(self._reasons.values())

    def _shares(self, queries: Sequence[Query]) -> dict[Evaluator, list[int]]:
        """Each solver, with the columns of the queries that it answers."""
        shares: dict[Evaluator, list[int]] = {}
        for column, query in enumerate(queries):
            choice = self._choice(query)
            if isinstance(choice, str) and self.plant.diagrams:
                message = f"{query.measure} would have to be simulated, because {choice}."
                raise InputError(f"{message} A row that is a state diagram cannot be.", code="diagram-row")
            if isinstance(choice, str) and self._options.method == "exact":
                model = quoted(self.plant.model.name)
                message = f"Model {model} has no exact {query.measure}, because {choice}. Use simulation."
                raise InputError(message, code="no-exact-solution")
            self._explain(choice, query)
            shares.setdefault(self.simulator() if isinstance(choice, str) else choice, []).append(column)
        return shares

    def simulator(self) -> Evaluator:
        if self._simulator is None:
            from sojourn.solvers.plant.simulation.evaluator import PlantSimulator

            self._simulator = PlantSimulator(self.plant, self._options, in_step=self._is_in_step)
        return self._simulator

    def check(self, measure: Measure) -> None:
        measure.check_suits("equipment")
        self._subjects.check(measure)

    def headline(self) -> list[Measure]:
        outputs = self._subjects.outputs
        has_partial_output = outputs is None or any(0 < output < 1 for output in outputs)
        measures = headline_measures(has_partial_output, self.plant.model.cash_flows)
        if self.plant.diagrams and self.is_sampled([Query(Measure("mttf"))]):  # which such a plant cannot be
            return [each for each in measures if each.name not in ("mttf", "reliability")]
        return measures

    def breakdown(self) -> list[Measure]:
        model = self.plant.model
        levels = [Measure("level", f"{level:.9g}") for level in (self._subjects.outputs or ())[:_LEVELS_SHOWN]]
        names = [*(row.name for row in model.subsystems), *(task.name for task in model.tasks)]
        blame = [Measure(measure, name) for measure in ("downtime", "loss") for name in names]
        return money_breakdown(model.cash_flows) + levels + blame

    def priced(self, measure: Measure) -> list[tuple[float | str, Measure]]:
        return [] if measure.kind.is_yearly else priced_terms(self.plant.model.cash_flows, measure)

    def is_sampled(self, queries: Sequence[Query]) -> bool:
        return any(isinstance(self._choice(query), str) for query in queries)

    def is_costly(self, queries: Sequence[Query]) -> bool:
        choices = [(self._choice(query), query) for query in queries]
        return any(isinstance(choice, str) or choice.is_costly([query]) for choice, query in choices)

    def directions(self, queries: Sequence[Query]) -> Floats:
        found = super().directions(queries)
        known: dict[tuple[Measure, bool], Floats] = {}  # the times of a curve are all alike
        for row, query in enumerate(queries):
            if not self.is_sampled([query]):
                if (key := (query.measure, query.time == STEADY)) not in known:
                    known[key] = directions(self.plant, self._exact, self.space, query)
                found[row] = known[key]
        return found

    def clocks(self) -> list[Clocks]:
        tasks = (task for task in self.plant.model.tasks if task.by == "calendar")
        times = ((task.every if task.first is None else task.first, task.every, task.duration) for task in tasks)
        schedules = ((first or 0.0, every or 0.0, duration or 0.0) for first, every, duration in times)
        return Clocks.of(self.plant.space, schedules)

    def likeness(self, queries: Sequence[Query]) -> Likeness | None:
        from sojourn.solvers.plant.likeness import likeness  # it loads the solver of independent rows

        return likeness(self.plant, self.space, queries)

    def undefined(self, measure: Measure) -> str:
        if self.is_sampled([Query(measure)]):
            return f"{measure} cannot be found: the plant never failed in the simulation."
        return super().undefined(measure)

    def noise(self, queries: Sequence[Query]) -> float:
        choices = [(self._choice(query), query) for query in queries]
        return max((choice.noise([query]) for choice, query in choices if not isinstance(choice, str)), default=NOISE)

    def time_scale(self) -> float | None:
        return self.plant.time_scale()

    def in_step(self) -> Evaluator:
        twin = copy.copy(self)
        twin._simulator, twin._is_in_step, twin.notes, twin.preview = None, True, {}, None
        return twin

    def sampler(self, queries: Sequence[Query], watch: Watch, near: Floats | None = None) -> Sampler | None:
        if not self.is_sampled(queries) or self.plant.diagrams:
            return None
        from sojourn.solvers.plant.simulation.evaluator import PlantSimulator

        options = dataclasses.replace(self._options, events=self._options.events // _PILOT_SHARE)
        return PlantSimulator(self.plant, options, in_step=True).sampler(queries, watch, near)

    def blame(self, query: Query, subject: str | None) -> Query | None:
        measure = query.measure
        name = _BLAME.get(measure.base.name)
        if name is None or measure.kind.is_yearly or (query.time != STEADY and not measure.accumulates):
            return None
        if subject is None:
            name = "output" if name == "loss" else "availability"
        elif subject not in self._blamed:
            return None
        return Query(Measure(f"mean_{name}" if measure.accumulates else name, subject), query.time)

    @cached_property
    def _blamed(self) -> set[str]:
        return {each.called for each in (*self.plant.model.subsystems, *self.plant.model.tasks)}

    def single_years(self, query: Query, is_met_by: Callable[[Floats], Flags], watch: Watch) -> SingleYears | None:
        """A plain list that is solved exactly is not made to wait for the simulator."""
        is_exact = self._options.method == "exact" or (self.plant.is_plain_list and not self.is_sampled([query]))
        if is_exact or self.plant.diagrams:
            return None
        from sojourn.solvers.plant.simulation.single_years import single_years

        return single_years(self.plant, self._options, query, is_met_by, watch)

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        values, errors = np.empty((2, len(points), len(queries)))
        methods = [""] * len(queries)
        shares = self._shares(queries)
        for index, (solver, columns) in enumerate(shares.items()):
            found = self._solve(solver, points, [queries[each] for each in columns], watch.step(index, len(shares)))
            values[:, columns], errors[:, columns] = found.values, found.errors
            for column, method in zip(columns, found.methods, strict=True):
                methods[column] = method
        return Evaluation(values, errors, tuple(methods))

    def _solve(self, solver: Evaluator, points: Floats, queries: list[Query], watch: Watch) -> Evaluation:
        """An exact method can prove too slow or too rough only once it is tried. The simulator then takes over."""
        try:
            solver.preview = self.preview
            return solver.evaluate(points, queries, watch)
        except AccuracyError:
            # Nearby points must not be simulated beside an exact nominal value: their noise would pass for slopes.
            is_nominal = len(points) == 1 and (points[0] == self.space.nominal).all()
            if solver.is_random or self._options.method == "exact" or not is_nominal:
                raise
            self._given_up |= dict.fromkeys(jobs_of(queries), "the exact method cannot reach its accuracy")
            return self.evaluate(points, queries, watch)
        finally:
            self.notes.update(solver.notes)

    def quick_changes(self, queries: Sequence[Query]) -> Flags:
        each = [solver.quick_changes([queries[c] for c in own]) for solver, own in self._shares(queries).items()]
        return np.asarray(np.all(each, axis=0))

    def changes(
        self, points: Floats, queries: Sequence[Query], targets: Floats, watch: Watch, *, is_small: bool = False
    ) -> tuple[Floats, Floats]:
        return self._by_solver(
            points,
            queries,
            watch,
            lambda solver, own, step: solver.changes(points, own, targets, step, is_small=is_small),
        )

    def slopes(self, points: Floats, queries: Sequence[Query], steps: Floats, watch: Watch) -> tuple[Floats, Floats]:
        return self._by_solver(
            points, queries, watch, lambda solver, own, step: solver.slopes(points, own, steps, step)
        )

    def _by_solver(
        self,
        points: Floats,
        queries: Sequence[Query],
        watch: Watch,
        work: Callable[[Evaluator, list[Query], Watch], tuple[Floats, Floats]],
    ) -> tuple[Floats, Floats]:
        """Values [point, query], and something for each parameter [point, query, parameter]."""
        values, found = np.empty((len(points), len(queries))), np.empty((len(points), len(queries), points.shape[1]))
        shares = self._shares(queries)
        for index, (solver, columns) in enumerate(shares.items()):
            own = [queries[each] for each in columns]
            values[:, columns], found[:, columns] = work(solver, own, watch.step(index, len(shares)))
        return values, found


_BLAME = {"output": "loss", "profit": "loss", "availability": "downtime", "unavailability": "downtime"}
_PARTS = {
    "steady": "Part of the long run",
    "timed": "Part of the course over time",
    "reliability": "The reliability",
    "mttf": "The mean time to failure",
}


def _job_of(query: Query) -> str:
    return next(iter(jobs_of([query])))
