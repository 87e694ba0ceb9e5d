"""Draws ever more sets of parameter values, until the likely ranges and the chances are precise enough."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError, WarningText
from sojourn.model.measures import Query
from sojourn.model.project import Model, Project
from sojourn.model.targets import Target
from sojourn.result import Estimate, Likely, TargetOutcome
from sojourn.sampling.clouds import Cloud, Summary
from sojourn.sampling.draws import SCRAMBLINGS, SobolDraws
from sojourn.sampling.response import Response
from sojourn.sampling.solves import ExactSolves, SimulatedSolves
from sojourn.sampling.tails import Tails
from sojourn.sampling.verdicts import outcome_of, query_of
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.watch import Watch

USUAL_PROBABILITY = 0.9
MAX_PROBABILITY = 0.999  # beyond it, too few samples lie outside the range to place its ends
MAX_SAMPLES = 2**20
_USUAL_MOST = 2**17  # samples, unless more are asked for
# The precision, as a share of the range's width, that is enough where each solve is slow or noisy.
_COSTLY_PRECISION, _SIMULATED_PRECISION = 0.03, 0.05
_DRAWS_FOR_PRECISION = 2.5  # (this / precision)² draws of a response place its ends well within that precision
_SHORTER = 3  # than the short runs that bounds use: with the noise taken out, more draws help more than longer runs
_STEP = 1e-4  # for slopes, as a share of a parameter's range
_ROUNDING = 1e-11  # an error below this share of a result is that of the solver


@dataclass(frozen=True)
class Effort:
    """When to stop: at this precision, or else once the time is spent."""

    precision: float = 0.01  # of each end, as a share of the range's width and of the end's own size; of each chance
    seconds: float = 30.0
    samples: int | None = None  # solve so many instead, rounded up to a power of 2

    def __post_init__(self) -> None:
        if self.samples is not None and not 1 <= self.samples <= MAX_SAMPLES:
            raise InputError(f"The number of samples must be from 1 to {MAX_SAMPLES:,}.")


def check_probability(probability: float) -> None:
    if not 0 < probability <= MAX_PROBABILITY:
        raise InputError(
            f"The probability of a likely range lies above 0 and at most at {MAX_PROBABILITY}, such as 0.9, "
            f"not {probability:g}."
        )


@dataclass(frozen=True)
class Sampled:
    estimates: dict[Query, Estimate]  # with their likely ranges
    targets: list[TargetOutcome]
    warnings: list[WarningText]


@dataclass(frozen=True)
class _Found:
    summary: Summary
    samples: int
    how: str


class Sampling:
    def __init__(self, project: Project, model: Model, evaluator: Evaluator, options: Options, effort: Effort) -> None:
        self._project, self._model, self._evaluator = project, model, evaluator
        self._options, self._effort = options, effort
        self._tails = Tails(project, model, evaluator.space)
        self._warnings: list[WarningText] = []

    def run(
        self, known: Mapping[Query, Estimate], probability: float, targets: Sequence[Target], watch: Watch
    ) -> Sampled:
        """Adds likely ranges to nominal results. Those include the targets' own, with their cuts at α = 0."""
        evaluator, estimates = self._evaluator, dict(known)
        wanted = {query: [each for each in targets if query_of(each) == query] for query in known}
        existing = {query: each for query, each in known.items() if not math.isnan(each.value)}
        found: dict[Query, _Found] = {}
        if evaluator.space.is_fuzzy and existing:
            found = self._sample_all(existing, probability, wanted, watch)
        elif not evaluator.space.is_fuzzy:
            for query, each in existing.items():
                likely = Likely(probability, each.value, each.value, each.value, 0.0, 0, "no uncertain parameter")
                estimates[query] = replace(
                    each, likely=replace(likely, error=each.error) if each.is_sampled else likely
                )
        chances: dict[Target, tuple[float, float]] = {}
        for query, own in found.items():
            summary = own.summary
            (lower, median, upper), error = summary.ends.tolist(), float(summary.errors.max())
            spread = tuple(summary.percentiles.tolist())
            likely = Likely(probability, lower, median, upper, error, own.samples, own.how, spread)
            if known[query].is_sampled and lower == upper and summary.shortfall_errors[:3].any():
                text = f"No likely range for {query.measure}: it is too narrow to tell from the simulation's noise."
                self._warnings.append(WarningText("no-likely-range", text))
            else:
                estimates[query] = replace(known[query], likely=likely)
            pairs = zip(summary.chances.tolist(), summary.chance_errors.tolist(), strict=True)
            chances.update(zip(wanted[query], pairs, strict=True))
        outcomes = [outcome_of(each, estimates[query_of(each)], evaluator.space, chances.get(each)) for each in targets]
        watch(1.0)
        return Sampled(estimates, outcomes, [*self._warnings, *self._tails.warnings()])

    def _sample_all(
        self, known: dict[Query, Estimate], probability: float, targets: Mapping[Query, list[Target]], watch: Watch
    ) -> dict[Query, _Found]:
        """Quick, slow and simulated results go apart, so that none holds up or blurs the others."""
        evaluator = self._evaluator
        found: dict[Query, _Found] = {}
        draws = SobolDraws(evaluator.space, self._options.seed)
        groups: dict[float, list[Query]] = {}
        for query in known:
            slowest = _COSTLY_PRECISION if evaluator.is_costly([query]) else 0.0
            groups.setdefault(_SIMULATED_PRECISION if evaluator.is_sampled([query]) else slowest, []).append(query)
        for index, (enough, queries) in enumerate(groups.items()):
            if evaluator.is_sampled(queries):
                solves: ExactSolves = SimulatedSolves(self._seeded, {q: known[q] for q in queries}, draws, self._tails)
            else:
                solves = ExactSolves(evaluator, queries, draws, self._tails)
            effort = replace(self._effort, seconds=self._effort.seconds / len(groups))
            job = _Job(evaluator, solves, draws, probability, targets, effort, max(enough, effort.precision))
            found |= job.run(watch.step(index, len(groups)))
            self._warnings += job.warnings
        return found

    def _seeded(self, index: int) -> Evaluator:
        """The same model on other random numbers."""
        options = self._options
        seed = int(np.random.SeedSequence([options.seed, index]).generate_state(1)[0])
        method = "simulation" if options.simulates else options.method
        options = replace(options, seed=seed, method=method, histories=None, events=options.events // _SHORTER)
        return compile_model(self._project, self._model, options)


class _Job:
    """The results that are sampled together."""

    def __init__(
        self,
        evaluator: Evaluator,
        solves: ExactSolves,
        draws: SobolDraws,
        probability: float,
        targets: Mapping[Query, list[Target]],
        effort: Effort,
        precision: float,
    ) -> None:
        self._evaluator, self._solves, self._draws, self._probability = evaluator, solves, draws, probability
        self._targets, self._effort, self._precision = targets, effort, precision
        self._is_simulated = isinstance(solves, SimulatedSolves)
        wanted = (_DRAWS_FOR_PRECISION / effort.precision) ** 2 / SCRAMBLINGS
        self._response = Response(draws, 1 << math.ceil(math.log2(wanted)))
        self._slopes: dict[Query, Floats] = {}
        self.warnings: list[WarningText] = []

    def run(self, watch: Watch) -> dict[Query, _Found]:
        effort, count, done = self._effort, self._solves.first, 0.0
        while SCRAMBLINGS * count < (effort.samples or 0):
            count *= 2
        clock, cpu, queries = time.perf_counter(), time.process_time(), list(self._solves.queries)
        found: dict[Query, _Found] = {}
        while True:
            goal = 1.0 if effort.samples else (1 + done) / 2  # the number of rounds is not known beforehand
            self._solves.extend(count, watch.part(done, goal))
            found = {query: own for query, own in found.items() if query not in self._solves.queries}
            found, done = found | self._summaries(watch.held_at(goal)), goal
            rough = {query for query, own in found.items() if not self._is_precise(query, own.summary)}
            # By the clock alone, a computer that is busy with other work would stop early.
            spent = min(time.perf_counter() - clock, time.process_time() - cpu)
            if not rough or effort.samples or 2 * spent > effort.seconds or SCRAMBLINGS * count >= _USUAL_MOST:
                break
            self._solves.retire(set(queries) - rough)
            count *= 2
        if rough and not effort.samples:
            text = (
                f"Sampling ended after {SCRAMBLINGS * count:,} sets of values, before every likely range was within "
                f"{self._precision:.0%}. Each is given with its own sampling error."
            )
            self.warnings.append(WarningText("sampling-ended", text))
        if missing := dict.fromkeys(str(query.measure) for query in queries if query not in found):
            why = "it is too rare for short simulations" if self._is_simulated else "for some values it does not exist"
            self.warnings.append(WarningText("no-likely-range", f"No likely range for {', '.join(missing)}: {why}."))
        return found

    def _summaries(self, watch: Watch) -> dict[Query, _Found]:
        solves, found = self._solves, {}
        clouds = {column: cloud for column in range(len(solves.queries)) if (cloud := solves.cloud(column))}
        for column, cloud in self._with_responses(clouds, watch).items():
            watch()
            query = solves.queries[column]
            summary = cloud.summary(self._probability, self._targets[query])
            if query.measure.kind.unit == "probability":
                summary = replace(summary, ends=summary.ends.clip(0, 1), percentiles=summary.percentiles.clip(0, 1))
            how = "scrambled Sobol sampling" + (" with a fitted response" if cloud.response is not None else "")
            how += ", by short simulations whose noise is taken out" if self._is_simulated else ""
            found[query] = _Found(summary, SCRAMBLINGS * solves.count, how)
        return found

    def _with_responses(self, clouds: dict[int, Cloud], watch: Watch) -> dict[int, Cloud]:
        response, count = self._response, self._solves.count
        columns = [column for column, cloud in clouds.items() if np.isfinite(cloud.solved).all()]
        if not columns or not response.suits(count):
            return clouds
        results = np.stack([clouds[column].solved for column in columns], axis=-1)
        if response.can_fit(count):
            fitted = response.fitted(results)
        elif self._evaluator.has_adjoint and not self._is_simulated:
            centre = np.array([(number.b + number.c) / 2 for number in self._draws.numbers])
            fitted = response.along(self._slopes_at(centre, watch)[columns], centre, results)
        else:
            return clouds
        return clouds | {column: clouds[column].with_response(fitted[:, :, at]) for at, column in enumerate(columns)}

    def _slopes_at(self, centre: Floats, watch: Watch) -> Floats:
        """[query, uncertain parameter]."""
        queries = self._solves.queries
        if not self._slopes:
            point, (low, high) = self._draws.points(centre[None, :]), self._evaluator.space.cut(0.0)
            steps = _STEP * (high - low) * np.where(high - point >= point - low, 1.0, -1.0)
            slopes = self._evaluator.slopes(point, queries, steps, watch)[1]
            self._slopes = dict(zip(queries, slopes[0][:, self._draws.columns], strict=True))
        return np.array([self._slopes[query] for query in queries])

    def _is_precise(self, query: Query, summary: Summary) -> bool:
        ends, unit = summary.ends, query.measure.kind.unit
        finite = ends[np.isfinite(ends)]
        allowed = np.full(3, self._precision * np.ptp(finite) if len(finite) else 0.0)
        if not unit.startswith("money") and not self._is_simulated:  # a wide range has a small end that counts too
            sizes = np.minimum(ends, 1 - ends) if unit == "probability" else np.abs(ends)
            allowed = np.where(sizes > 0, np.minimum(allowed, self._effort.precision * sizes), allowed)
        errors = summary.shortfall_errors
        with np.errstate(invalid="ignore"):  # more draws are of no use below half of what a simulation itself is off by
            allowed = np.fmax(allowed, np.sqrt(summary.errors**2 - errors[:3] ** 2) / 2)
        is_near = errors[:3] <= np.maximum(allowed, _ROUNDING * np.abs(ends))
        return bool(is_near.all() and (errors[3:] <= self._precision).all())
