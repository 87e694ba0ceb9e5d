"""Everything that the window and the report show of one model, computed quickest part first."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sojourn import AccuracyError, Estimate, InputError, Project
from sojourn.fuzzy.levels import default_levels
from sojourn.model.checks import problems
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.problems import raise_if_blocked
from sojourn.model.project import Model
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.evaluator import Evaluator
from sojourn.solving import CAVEATS, Options, estimate
from sojourn.watch import Watch

LONG_SECONDS = 10.0


@dataclass(frozen=True)
class Analysis:
    project: Project
    model: Model
    measure: Measure  # the one that the user follows
    horizon: float
    is_fuzzy: bool
    headline: Sequence[Estimate] = ()
    focus: Estimate | None = None  # the measure at the chosen time
    curve: Sequence[Estimate] = ()  # the measure over time
    probabilities: Sequence[float] = ()  # of the states, at the chosen time
    warnings: Sequence[str] = ()
    waiting: bool = False  # the ranges would take long, and wait to be asked for
    complete: bool = False


def analyse(project: Project, model: Model, watch: Watch, *, patient: bool) -> Iterator[Analysis]:
    """Ever fuller analyses. Unless `patient`, it stops before ranges that are known to take long."""
    found = problems(project, [model])
    raise_if_blocked(found)
    evaluator = compile_model(project, model)
    view, space = model.view, evaluator.space
    options = Options(view.bounds, runs=view.runs)
    warnings = [problem.message for problem in found]
    if space.is_fuzzy and view.bounds in CAVEATS:
        warnings.append(CAVEATS[view.bounds])
    try:
        evaluator.check(measure := Measure.parse(view.measure))
    except InputError as error:
        measure = Measure("availability")
        warnings.append(f"{error} Availability is shown instead.")

    def attempt(queries: Sequence[Query], alphas: Sequence[float], part: Watch) -> list[Estimate]:
        """A part that cannot be solved is left out with its reason, and the rest still shows."""
        try:
            return estimate(evaluator, queries, alphas, options, part)
        except AccuracyError as error:
            warnings.append(str(error))
            return []

    started = time.perf_counter()
    headline = [Query(each) for each in evaluator.headline() if each.kind.timing != "t"]
    first = estimate(evaluator, headline, (), options, watch.part(0.0, 0.03))
    horizon = view.horizon or _horizon(evaluator, measure, first)
    moment = STEADY if view.time is None else view.time
    timed = {"none": STEADY, "t": horizon if moment == STEADY else moment}.get(measure.kind.timing, moment)
    focus = [Query(measure, timed)]
    count = 0 if measure.kind.timing == "none" else 11 if view.bounds == "pso" and space.is_fuzzy else 101
    curve = [Query(measure, float(t)) for t in np.linspace(0, horizon, count)]
    now = Analysis(project, model, measure, horizon, space.is_fuzzy, first, warnings=tuple(warnings))
    yield now

    try:
        now = replace(now, probabilities=evaluator.probabilities(moment, watch.part(0.03, 0.04)).tolist())
    except AccuracyError as error:
        warnings.append(str(error))
    now = replace(now, focus=next(iter(attempt(focus, (), watch.part(0.04, 0.05))), None))
    now = replace(now, curve=attempt(curve, (), watch.part(0.05, 0.1)))
    if now.focus and math.isnan(now.focus.value):
        warnings.append(evaluator.undefined(measure))
        now = replace(now, focus=None)
    # Tight bounds take some thirty solves for each fuzzy parameter.
    solves = 30 * (1 + sum(number.is_fuzzy for number in space.numbers))
    slow = evaluator.costly and (time.perf_counter() - started) * solves > LONG_SECONDS
    waiting = space.is_fuzzy and not patient and (slow or view.bounds == "pso")
    if space.is_fuzzy and not waiting:
        yield replace(now, warnings=tuple(warnings))
        levels = default_levels(space)
        extra = focus if now.focus and focus[0] not in headline else []
        if ranged := attempt(headline + extra, levels, watch.part(0.1, 0.45)):
            chosen = now.focus and ranged[(headline + extra).index(focus[0])]
            now = replace(now, headline=ranged[: len(headline)], focus=chosen)
            yield replace(now, warnings=tuple(warnings))
        now = replace(now, curve=now.curve and (attempt(curve, levels, watch.part(0.45, 1.0)) or now.curve))
    yield replace(now, warnings=tuple(dict.fromkeys(warnings)), waiting=waiting, complete=True)


def _horizon(evaluator: Evaluator, measure: Measure, headline: Sequence[Estimate]) -> float:
    """A round time by which the curve has shown its shape."""
    usable = {each.measure: each.value for each in headline if 0 < each.value < 1e40}
    life = 3 * usable.get("mttf", math.inf)
    wanted = life if measure.name in ("reliability", "failures") else math.inf
    if wanted == math.inf and not evaluator.costly and measure.kind.timing != "none":
        times = 10.0 ** np.arange(-3, 9.1, 0.25)
        queries = [Query(measure, float(t)) for t in times]
        values = evaluator.evaluate(evaluator.space.nominal[None, :], queries, Watch()).values[0]
        unsettled = np.flatnonzero(np.abs(values - values[-1]) > 0.02 * np.ptp(values) + 1e-13 * values.max())
        wanted = 2 * times[unsettled[-1]] if len(unsettled) else 100.0
    if wanted == math.inf:
        wanted = min(10 * usable.get("mttr", math.inf), life)
    if wanted == math.inf:
        return 100.0
    decade = math.floor(math.log10(wanted))
    return next(t for m in (1, 2, 5, 10, 20) if (t := float(f"{m}e{decade}")) >= wanted)
