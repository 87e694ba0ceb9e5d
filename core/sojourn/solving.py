"""From a project to a result: check, compile, evaluate, bound."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import Literal, get_args

import numpy as np

from sojourn.errors import AccuracyError, InputError, WarningText, quoted
from sojourn.fuzzy.bounds import CRISP, Bounds, find_bounds
from sojourn.fuzzy.levels import default_levels
from sojourn.fuzzy.proof import PROVEN
from sojourn.model.base import TimerReading
from sojourn.model.checks import check_structure, problems
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.problems import raise_if_blocked
from sojourn.model.project import Model, Project
from sojourn.model.space import ParameterSpace
from sojourn.model.targets import MAX_TARGETS, Target
from sojourn.model.view import MAX_TIME, BoundsMethod, Method
from sojourn.result import Cut, Estimate, Result, TargetOutcome, Time
from sojourn.sampling.likely import USUAL_PROBABILITY, Effort, Sampling, check_probability
from sojourn.sampling.verdicts import check_target, query_of, with_single_years
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.evaluator import Evaluation, Evaluator
from sojourn.solvers.options import Options
from sojourn.watch import Watch

_SHARE_BEFORE_SAMPLING = 0.3  # of the work, where likely ranges or targets are asked for
_CAVEATS = {
    "endpoints": "The endpoints method moves all parameters together, so its ranges are no true bounds "
    "and can be hundreds of times too narrow. Use it to reproduce published tables.",
    "interval": "Interval arithmetic lets a parameter take two values at once, so its ranges are too wide. "
    "Use it to reproduce published tables.",
    "pso": "A particle swarm can stop short of the true bounds. The tight method is faster and surer.",
}


def solve(
    project: Project,
    measures: str | Iterable[str] | None = None,
    *,
    model: str | None = None,
    times: Time | Iterable[Time] = "steady",
    alphas: float | Iterable[float] | Literal["all"] = (),
    bounds: BoundsMethod = "tight",
    method: Method = "auto",
    timers: TimerReading | None = None,
    seed: int = 0,
    runs: int = 1,
    progress: Callable[[float], None] | None = None,
    histories: int | None = None,
    preview: Callable[[Result], None] | None = None,
    likely: float | None = None,
    samples: int | None = None,
    targets: Iterable[Target] = (),
) -> Result:
    """Every measure at every time that suits it, with bounds at each α if any is given.

    With no measures it gives the model's headline ones. `timers` overrides the model's reading of its timers.
    `seed` steers the swarm and the simulator, and `runs` the swarm. `progress` is called often with the finished
    fraction, and may raise to cancel. `histories` simulates exactly so many. While a plant is simulated, `preview` is
    given the rough figures so far.

    `likely`, such as 0.9, adds each result's median and its central interval of that probability. Each of the
    `targets` gets its chance and its verdict. Both sample the parameters until they are precise, or `samples` times.

    Raises InputError for a faulty model or request, and AccuracyError instead of an unreliable number.
    """
    chosen, warnings = checked_model(project, model, timers)
    options = Options(bounds, method, seed, runs, histories=histories)
    evaluator = compile_model(project, chosen, options)
    if preview is not None:
        evaluator.preview = lambda queries, rough: preview(Result(chosen.name, tuple(estimates_of(queries, rough))))

    queries, levels, notes = plan(evaluator, measures, times, alphas)
    goals, effort, watch = tuple(targets), Effort(samples=samples), Watch(progress)
    _check_sampling(evaluator, likely, goals, samples)
    share = 1.0 if likely is None and not goals else _SHARE_BEFORE_SAMPLING
    estimates = estimate(evaluator, queries, levels, options, watch.part(0.0, share))
    outcomes: list[TargetOutcome] = []
    if share < 1:
        evaluator.preview, rest = None, watch.part(share, 1.0)
        known = dict(zip(queries, estimates, strict=True))
        aimed_at = with_widest_cuts(evaluator, list(map(query_of, goals)), known, options, rest.part(0.0, 0.2))
        asked = aimed_at if likely is None else known | aimed_at
        sampling = Sampling(project, chosen, evaluator, options, effort)
        found = sampling.run(asked, likely or USUAL_PROBABILITY, goals, rest.part(0.2, 1.0))
        if likely is not None:
            estimates = [dataclasses.replace(known[each], likely=found.estimates[each].likely) for each in queries]
        for goal, outcome in zip(goals, found.targets, strict=True):
            outcomes.append(with_single_years(outcome, goal, evaluator, watch.held_at(1.0)))
        notes += found.warnings
    if evaluator.is_sampled(queries) and not options.simulates:
        warnings.append(WarningText("simulated", evaluator.why))
    warnings += notes
    for query, each in zip(queries, estimates, strict=True):
        if math.isnan(each.value):
            if measures:
                raise InputError(evaluator.undefined(query.measure), code="undefined")
            warnings.append(WarningText("undefined", evaluator.undefined(query.measure)))
    warnings += evaluator.notes
    if levels:
        warnings += caveats(evaluator, options, queries)
    if goals:
        warnings += caveats(evaluator, Options(), [query_of(goal) for goal in goals])
    existing = tuple(each for each in estimates if not math.isnan(each.value))
    return Result(chosen.name, existing, tuple(dict.fromkeys(warnings)), tuple(outcomes))


def _check_sampling(evaluator: Evaluator, likely: float | None, targets: Sequence[Target], samples: int | None) -> None:
    if likely is not None:
        check_probability(likely)
    elif samples is not None and not targets:
        raise InputError("Samples are drawn only for a likely range or a target. Ask for one of them.")
    if len(targets) > MAX_TARGETS:
        raise InputError(f"There are {len(targets):,} targets; the limit is {MAX_TARGETS}.")
    for target in targets:
        check_target(target, evaluator)


def with_widest_cuts(
    evaluator: Evaluator, queries: Sequence[Query], known: dict[Query, Estimate], options: Options, watch: Watch
) -> dict[Query, Estimate]:
    """These results with true bounds at α = 0, which the verdict on a target needs."""
    found = {query: known[query] for query in queries if query in known}
    if missing := [query for query in dict.fromkeys(queries) if query not in known]:
        found.update(zip(missing, estimate(evaluator, missing, (), options, watch.part(0.0, 0.3)), strict=True))
    for query, each in found.items():
        if math.isnan(each.value):
            raise InputError(evaluator.undefined(query.measure), code="undefined")
    is_tight, tight = options.bounds == "tight", dataclasses.replace(options, bounds="tight")
    lacking = [query for query, each in found.items() if not (is_tight and any(not cut.alpha for cut in each.cuts))]
    own = [found[query] for query in lacking]
    ranged = with_ranges(evaluator, lacking, own, [0.0], tight, watch.part(0.3, 1.0), with_centroids=False)
    return found | dict(zip(lacking, ranged, strict=True))


def plan(
    evaluator: Evaluator,
    measures: str | Iterable[str] | None,
    times: Time | Iterable[Time],
    alphas: float | Iterable[float] | str,
) -> tuple[list[Query], list[float], list[WarningText]]:
    """A request as queries and α levels, and notes on what it leaves out."""
    names = [measures] if isinstance(measures, str) else list(measures if measures is not None else ())
    moments = map(read_time, times if isinstance(times, Iterable) and not isinstance(times, str) else [times])
    notes: list[WarningText] = []
    queries = _queries(evaluator, list(dict.fromkeys(map(Measure.parse, names))), list(dict.fromkeys(moments)), notes)
    return queries, _levels(alphas, evaluator.space), notes


def time_of(query: Query) -> Time | None:
    return None if query.measure.kind.timing == "none" else "steady" if query.time == STEADY else query.time


def checked_model(
    project: Project, name: str | None, timers: TimerReading | None = None
) -> tuple[Model, list[WarningText]]:
    """A model that is fit to be solved, and the warnings about it."""
    check_structure(project)
    model = project.model(name)
    if timers is not None:
        if timers not in get_args(TimerReading):
            raise InputError(f"Timers are read by age, mean or calendar, not {quoted(timers)}.")
        model = model.with_timer_reading(timers)
    found = problems(project, [model])
    raise_if_blocked(found)
    return model, [problem.warning for problem in found]


def caveats(evaluator: Evaluator, options: Options, queries: Sequence[Query] = ()) -> list[WarningText]:
    """What to bear in mind about the ranges of these queries, or of the usual ones."""
    found = [WarningText(f"{options.bounds}-bounds", _CAVEATS[options.bounds])] if options.bounds in _CAVEATS else []
    if evaluator.is_sampled(queries) if queries else evaluator.is_random:
        text = "The ranges come from simulation at corners of the parameters' ranges, and are approximate."
        found.append(WarningText("simulated-ranges", text))
    return found if evaluator.space.is_fuzzy else []


def _queries(
    evaluator: Evaluator, asked: list[Measure], moments: list[float], warnings: list[WarningText]
) -> list[Query]:
    """Each measure at the times that suit it. One that was asked for and suits none is an error."""
    queries = []
    for measure in asked or evaluator.headline():
        evaluator.check(measure)
        timing, reason = measure.kind.timing, None
        if timing == "t":
            reason = f"{measure} needs a time, such as 100. It has no steady value."
        elif evaluator.no_long_run and measure.name != "mttf":
            reason = evaluator.no_long_run
        wanted = [STEADY] if timing == "none" else moments
        suitable = [time for time in wanted if time != STEADY or reason is None]
        if reason and len(suitable) < len(wanted):
            if (asked and not suitable) or (evaluator.no_long_run and moments == [STEADY]):
                raise InputError(reason, code="no-steady-value")
            if asked:
                warnings.append(WarningText("no-steady-value", reason))
        queries += [Query(measure, time) for time in suitable]
    return queries


def estimate(
    evaluator: Evaluator,
    queries: Sequence[Query],
    alphas: Sequence[float],
    options: Options,
    watch: Watch,
    *,
    with_centroids: bool = True,
) -> list[Estimate]:
    """An estimate for each query; its value is NaN where the measure does not exist."""
    space = evaluator.space
    is_sampled = evaluator.is_sampled(queries)
    share = (0.2 if is_sampled else 0.02) if alphas and space.is_fuzzy else 1.0  # of the work, for the nominal values
    nominal = evaluator.evaluate(space.nominal[None, :], queries, watch.part(0.0, share))
    if queries:
        nominal = evaluator.review(queries, nominal, watch.held_at(share))
    estimates, rest = estimates_of(queries, nominal), watch.part(share, 1.0)
    try:
        return with_ranges(evaluator, queries, estimates, alphas, options, rest, with_centroids=with_centroids)
    except AccuracyError:  # the exact method managed the nominal values, but not all of their ranges
        if not evaluator.simulate_instead(queries):
            raise
    return estimate(evaluator, queries, alphas, options, rest, with_centroids=with_centroids)


def with_ranges(
    evaluator: Evaluator,
    queries: Sequence[Query],
    known: Sequence[Estimate],
    alphas: Sequence[float],
    options: Options,
    watch: Watch,
    *,
    with_centroids: bool = True,
) -> list[Estimate]:
    """Adds their cuts to estimates that are known already, so that a simulated value stays as it is."""
    space, estimates = evaluator.space, list(known)
    values, errors = np.array([[each.value for each in known]]), np.array([[each.error for each in known]])
    nominal = Evaluation(values, errors, tuple(each.method for each in known))
    # Exact and simulated results are bounded in different ways, and one plant can have both.
    groups: dict[bool, list[int]] = {}
    for column, query in enumerate(queries if alphas else ()):
        groups.setdefault(evaluator.is_sampled([query]), []).append(column)
    for index, columns in enumerate(groups.values()):
        own, step = [queries[column] for column in columns], watch.step(index, len(groups))
        found = find_bounds(evaluator, own, nominal.of(columns), alphas, options, step, with_centroids=with_centroids)
        for place, column in enumerate(columns):
            estimates[column] = dataclasses.replace(
                estimates[column],
                cuts=_cuts(found, space, alphas, place),
                centroid=None if found.centroids is None else float(found.centroids[place]),
                found_by=found.extremes.how[place],
                is_proven=found.extremes.how[place] in (PROVEN, CRISP),
            )
    watch(1.0)
    return estimates


def estimates_of(queries: Sequence[Query], nominal: Evaluation) -> list[Estimate]:
    """With no ranges yet."""
    columns = zip(queries, nominal.values[0].tolist(), nominal.errors[0].tolist(), nominal.methods, strict=True)
    return [Estimate(str(query.measure), time_of(query), value, error, how) for query, value, error, how in columns]


def _cuts(found: Bounds, space: ParameterSpace, alphas: Sequence[float], column: int) -> tuple[Cut, ...]:
    fuzzy = [(index, name) for index, name in enumerate(space.names) if space.numbers[index].is_fuzzy]
    values, points = (
        found.extremes.values[:, :, column].tolist(),
        found.extremes.points[:, :, column].tolist(),
    )
    cuts = []
    for alpha in alphas:
        level = found.levels.index(alpha)
        lower_at, upper_at = (
            {name: point[index] for index, name in fuzzy if not math.isnan(point[index])} for point in points[level]
        )
        cuts.append(Cut(alpha, values[level][0], values[level][1], lower_at, upper_at))
    return tuple(cuts)


def read_time(time: object) -> float:
    if time == "steady":
        return STEADY
    if isinstance(time, Real) and 0 <= float(time) <= MAX_TIME:
        return float(time)
    raise InputError(f'A time is "steady" or a number from 0 to {MAX_TIME:g}, not {quoted(time)}.')


def _levels(alphas: float | Iterable[float] | str, space: ParameterSpace) -> list[float]:
    if isinstance(alphas, str):
        if alphas != "all":
            raise InputError(f'The α levels are numbers or "all", not {quoted(alphas)}.')
        return default_levels(space)
    levels = list(dict.fromkeys(map(float, alphas if isinstance(alphas, Iterable) else [alphas])))
    for level in levels:
        space.cut(level)  # refuses a level that has no cut before any work is done
    return levels
