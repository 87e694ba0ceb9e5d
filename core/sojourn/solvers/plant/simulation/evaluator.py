"""A plant's measures by simulation: histories are added until every interval is within 1% or the budget ends."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError, InputError
from sojourn.model.measures import Measure, Query
from sojourn.solvers.evaluator import SIMULATION, SIMULATION_WITH_LIMIT, Evaluation, Evaluator, Sampler, jobs_of
from sojourn.solvers.options import Options
from sojourn.solvers.plant.plant import Plant, PlantNumbers
from sojourn.solvers.plant.simulation.building import Blueprint, Filling
from sojourn.solvers.plant.simulation.figures import Figure, Figures, Standing
from sojourn.solvers.plant.simulation.questions import WINDOW, Questions
from sojourn.solvers.plant.simulation.runner import Runner
from sojourn.solvers.plant.simulation.sampler import PlantSampler
from sojourn.solvers.plant.simulation.scales import whole_cycles
from sojourn.solvers.simulation.estimates import PRECISION
from sojourn.watch import Watch

_FEWEST = 32  # histories, below which an interval cannot be trusted
_GROWTH = 4  # a batch is at most so many times the histories so far, as the spread is only roughly known at first
_LEAST_STEP = 1.1  # so that a run that is nearly there does not creep on in tiny batches
_BATCH_NUMBERS = 1_000_000  # that a batch may hold, so that memory does not grow with the histories
_LEAST_CEILING = 200_000_000  # events, some ten seconds: allowed for the fewest histories, whatever the budget
_IN_STEP_SHARE = 30  # runs that are compared on the same random numbers need only this part of the budget
_MEASURED = 3  # the long run is measured over so many times its warm-up
_LEAST_EVENTS = 4000  # and over at least so many events, so that starting a history costs little
_DRIFT = 1.8  # half-widths, or 3.5 standard errors: a drift that chance gives once in 2,000 runs
_LONGER = 4  # the factor on the warm-up after a drift
_SETTLED = 20  # a plant that has outlived so many warm-ups fails at random
_ENDLESS = 1e50


@dataclass(frozen=True)
class _Plan:
    """The size of a run. Runs in step all follow the first one's."""

    histories: int | None = None  # None: as many as it takes
    warm_up: float = 0.0
    length: float = 0.0  # measured after that, or the horizon of a first failure


@dataclass(frozen=True)
class _Job:
    """The queries that one run answers at one parameter set."""

    name: str
    numbers: PlantNumbers
    queries: Sequence[Query]
    questions: Questions


class PlantSimulator(Evaluator):
    is_random = costly = True

    def __init__(self, plant: Plant, options: Options, *, in_step: bool = False) -> None:
        super().__init__(plant.space)
        self._plant, self._blueprint, self._options = plant, Blueprint(plant), options
        self._budget = options.events // (_IN_STEP_SHARE if in_step else 1)
        self._ceiling = max(3 * options.events, _LEAST_CEILING)
        self._plans: dict[str, _Plan] | None = {} if in_step else None
        self.no_long_run = plant.no_long_run()

    def check(self, measure: Measure) -> None:
        """It has every measure of a plant."""

    def headline(self) -> list[Measure]:
        return []

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        jobs = jobs_of(queries)
        if "timed" in jobs and "reliability" in jobs:  # one run gives both
            jobs["timed"] += jobs.pop("reliability")
        values, errors = np.empty((2, len(points), len(queries)))
        methods = [""] * len(queries)
        for row in range(len(points)):
            numbers = self._plant.numbers(points[[row]])
            for index, (name, columns) in enumerate(jobs.items()):
                own = [queries[column] for column in columns]
                job = _Job(name, numbers, own, Questions(self._blueprint, numbers, own))
                run = {"steady": self._long_run, "mttf": self._first_failure}.get(name, self._over_time)
                found = self._evaluation(job, run(job, watch.step(row, len(points)).step(index, len(jobs))))
                values[row, columns], errors[row, columns] = found.values[0], found.errors[0]
                for column, method in zip(columns, found.methods, strict=True):
                    methods[column] = max(methods[column], method, key=len)
        return Evaluation(values, errors, tuple(methods))

    def sampler(self, queries: Sequence[Query], watch: Watch, near: Floats | None = None) -> Sampler | None:
        """For runs in step. The first finds how long the histories must be."""
        names = {"timed" if name == "reliability" else name for name in jobs_of(queries)}
        if self._plans is None or len(names) > 1 or any("percentile" in query.measure.name for query in queries):
            return None
        usual = (self.space.nominal if near is None else near)[None, :]
        self.evaluate(usual, queries, watch)
        (name, plan), *_ = self._plans.items()
        return PlantSampler(
            self._blueprint, self._plant.numbers(usual), queries, name, (plan.warm_up, plan.length), self._options.seed
        )

    def _evaluation(self, job: _Job, standing: Standing) -> Evaluation:
        count = len(job.queries)
        methods = [SIMULATION_WITH_LIMIT if is_unseen else SIMULATION for is_unseen in standing.is_unseen[:count]]
        units = [query.measure.kind.unit for query in job.queries]
        least = [-np.inf if unit.startswith("money") else 0.0 for unit in units]
        most = [1.0 if unit in ("probability", "output") else np.inf for unit in units]
        values = np.clip(standing.values[:count], least, most)
        return Evaluation(values[None, :], standing.errors[None, :count], tuple(methods))

    def _plan(self, job: _Job, first: Callable[[], _Plan]) -> _Plan:
        if self._plans is not None and job.name in self._plans:
            return self._plans[job.name]
        return replace(first(), histories=self._options.histories)

    def _conclude(self, job: _Job, plan: _Plan, histories: int, standing: Standing) -> Standing:
        if self._plans is not None:
            self._plans.setdefault(job.name, replace(plan, histories=histories))
        elif standing.is_unseen.any():
            text = "Something that can happen never did in the simulation, so only a 95% limit can be given for it."
            self.warn("too-rare", text)
        elif standing.shortfall > 1 and plan.histories is None:
            text = f"The simulation's budget of {self._budget:,} events ended before every interval was within 1%."
            self.warn("budget-spent", text)
        return standing

    def _over_time(self, job: _Job, watch: Watch) -> Standing:
        time, plan = max(query.time for query in job.queries), self._plan(job, _Plan)
        if job.name == "timed" and job.questions.scales.event_rate * time * (plan.histories or _FEWEST) > self._most(
            plan
        ):
            message = f"Time {time:g} holds too many events to simulate. Ask for the long run instead."
            raise AccuracyError(message, code="too-many-events")
        if any(map(job.questions.is_windowed, job.queries)):
            text = f"What is counted, such as failures, is averaged over {WINDOW:.0%} either side of a simulated time."
            self.warn("counted-in-window", text)
        is_discounted = any(query.measure.name == "present_value" for query in job.queries)
        filling = self._blueprint.filling(job.numbers, job.questions.books.edges)
        filling |= {"discount": job.numbers.discount[0] if is_discounted else 0.0}
        filling["until_failure"] = job.name == "reliability"
        histories, standing = self._sample(job, job.questions.over_time(), filling, plan, watch)
        return self._conclude(job, plan, histories, standing)

    def _most(self, plan: _Plan) -> float:
        """The events beyond which a run is refused. Whoever names the number of histories gets them all."""
        return self._ceiling * (plan.histories or 1)

    def _long_run(self, job: _Job, watch: Watch) -> Standing:
        """Each history drops its warm-up, and is then measured over whole cycles of the planned work."""
        if self.no_long_run:
            raise InputError(self.no_long_run, code="no-steady-value")
        scales, count = job.questions.scales, len(job.queries)
        least = _LEAST_EVENTS / scales.event_rate if scales.event_rate else 0.0
        plan = self._plan(job, lambda: _Plan(None, scales.warm_up, max(_MEASURED * scales.warm_up, least)))
        may_lengthen = self._plans is None or job.name not in self._plans
        filling = self._blueprint.filling(job.numbers, job.questions.books.edges, scales.midlife)
        while True:
            shift, half = (whole_cycles(time, scales.cycle) for time in (plan.warm_up, plan.length / 2))
            start, end = plan.warm_up, plan.warm_up + 2 * half
            if scales.event_rate * (end + shift / 2) * _FEWEST > self._most(plan) or end > _ENDLESS:
                raise AccuracyError(
                    "The simulation cannot reach the long run within its budget: the plant has very slow and very "
                    "fast events side by side, or never settles. Ask for a time instead.",
                    code="no-long-run-reached",
                )
            figures = job.questions.in_the_long_run(start, end) + job.questions.drifts(start, end)
            histories, standing = self._sample(job, figures, filling | {"longest_shift": shift}, plan, watch)
            averages, drifts = standing.values[count::2], np.abs(standing.values[count + 1 :: 2])
            is_drifting = (drifts > _DRIFT * standing.errors[count + 1 :: 2]) & (drifts > PRECISION / 3 * averages)
            if not (may_lengthen and histories >= _FEWEST and is_drifting.any()):
                return self._conclude(job, plan, histories, standing)
            warm_up = max(_LONGER * plan.warm_up, half)
            plan = replace(plan, warm_up=warm_up, length=max(plan.length, _MEASURED * warm_up))

    def _first_failure(self, job: _Job, watch: Watch) -> Standing:
        scales, count = job.questions.scales, len(job.queries)
        if not scales.can_fail:
            return Standing(np.full(count, np.inf), np.zeros(count), np.zeros(count, dtype=bool), 0.0)
        horizon = max(self._budget / _FEWEST / (scales.event_rate or 1 / _ENDLESS), _SETTLED * scales.warm_up)
        plan = self._plan(job, lambda: _Plan(length=min(horizon, _ENDLESS)))
        life, failed = job.questions.until_failure(plan.length)
        filling = self._blueprint.filling(job.numbers, ()) | {"until_failure": True}
        histories, standing = self._sample(job, [life] * count + [failed], filling, plan, watch)
        if 0 < standing.values[-1] < 1 and self._plans is None:
            text = "Not every simulated history failed within the budget, so the MTTF is time run per failure seen."
            self.warn("censored", text)
        return self._conclude(job, plan, histories, standing)

    def _sample(
        self, job: _Job, figures: list[Figure], filling: Filling, plan: _Plan, watch: Watch
    ) -> tuple[int, Standing]:
        """The number of histories, and what they give. Figures beyond the job's queries do not hold up the end."""
        gathered = Figures(figures, len(job.queries))
        runner = Runner(filling, self._options.seed, gathered.formulary.reads)
        largest = max(_BATCH_NUMBERS // gathered.formulary.width, 1)
        wanted, done = float(plan.histories or _FEWEST), 0.0
        while True:
            size = min(math.ceil(wanted) - runner.histories, max(_GROWTH * runner.histories, _FEWEST), largest)
            each = runner.events / (runner.histories or 1)
            allowed = max(self._ceiling, int(_GROWTH * each * size))
            gathered.add(runner.run(size, allowed, watch.part(done, done)))
            standing = gathered.standing()
            if plan.histories is None and runner.histories >= _FEWEST:
                wanted = self._wanted(runner, standing.shortfall)
            if runner.histories >= wanted:
                return runner.histories, standing
            done = max(done, runner.histories / wanted)
            if self.preview is not None:
                self.preview(job.queries, self._evaluation(job, standing))

    def _wanted(self, runner: Runner, shortfall: float) -> float:
        """How many histories it will probably take in all. An interval shrinks as their square root."""
        if shortfall <= 1 or runner.events >= self._budget:
            return runner.histories
        affordable = runner.histories * self._budget / runner.events
        return min(runner.histories * max(shortfall**2, _LEAST_STEP), affordable)
