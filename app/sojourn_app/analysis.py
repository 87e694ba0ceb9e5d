"""Everything that the window and the report show of one model, computed quickest part first."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sojourn import AccuracyError, CutSets, Estimate, Importance, InputError, Project, cut_sets, importance
from sojourn.fuzzy.levels import default_levels
from sojourn.model.checks import problems
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.problems import raise_if_blocked
from sojourn.model.project import Model
from sojourn.model.record import formulas
from sojourn.model.space import reach
from sojourn.model.view import SideBySide
from sojourn.result import Time
from sojourn.solvers.compiler import compile_model, kernel
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.solving import caveats, estimate
from sojourn.watch import Watch

LONG_SECONDS = 10.0
AGREEMENT = 0.01  # of a curve's height
LIVE_EVENTS = 3_000_000  # a simulation that follows every edit is shorter than one that is asked for
_MAX_SHARES, _MAX_RANGED_SHARES = 2100, 40


@dataclass(frozen=True)
class Variant:
    """The followed measure at another value of a parameter, or another spread."""

    label: str
    focus: Estimate | None
    curve: Sequence[Estimate]
    headline: Sequence[Estimate] = ()  # for a fault tree


@dataclass(frozen=True)
class Analysis:
    project: Project
    model: Model
    measure: Measure  # the one that the user follows
    horizon: float
    is_fuzzy: bool
    why: str  # the choice of solver
    moment: float  # the time of the probabilities and shares
    headline: Sequence[Estimate] = ()
    focus: Estimate | None = None  # the measure at the chosen time
    curve: Sequence[Estimate] = ()  # the measure over time
    exact_curve: Sequence[Estimate] = ()  # where lambda-tau's is noticeably off
    probabilities: Sequence[float] = ()  # of the states
    shares: Sequence[Estimate] = ()  # of groups, and of each cash flow
    variants: Sequence[Variant] = ()
    customary: Sequence[Variant] = ()  # a fault tree's indicators at the usual spreads, where none are asked for
    kernel: Sequence[tuple[int, int | None, float, float]] = ()
    checked: Sequence[tuple[Estimate, Estimate]] = ()  # each result beside its simulated or exact check
    cut_sets: CutSets | None = None
    importance: Sequence[Importance] = ()
    warnings: Sequence[str] = ()
    waiting: bool = False  # some ranges would take long, and wait to be asked for
    complete: bool = False


def analyse(project: Project, model: Model, watch: Watch, *, patient: bool, check: bool = False) -> Iterator[Analysis]:
    """Ever fuller analyses. Unless `patient`, it leaves out ranges that are known to take long."""
    found = problems(project, [model])
    raise_if_blocked(found)
    view = model.view
    options = Options(view.bounds, view.method, runs=view.runs)
    options = options if patient else replace(options, events=LIVE_EVENTS)
    run = _Run(project, model, compile_model(project, model, options), options, patient)
    run.warnings += [problem.message for problem in found]
    for now in run.stages(watch, check):
        yield replace(now, warnings=tuple(dict.fromkeys([*run.warnings, *run.evaluator.notes])), waiting=run.waiting)


def customary_spreads(project: Project, model: Model) -> SideBySide:
    """A fault tree whose parameters have spreads shows its indicators at three more, unless told otherwise."""
    known = {parameter.name: parameter for parameter in project.parameters}
    usual = isinstance(model, FaultTreeModel) and any(known[name].spread for name in reach(known, formulas(model)))
    return SideBySide((0.15, 0.25, 0.4) if usual and model.view.side_by_side is None else ())


@dataclass
class _Run:
    project: Project
    model: Model
    evaluator: Evaluator
    options: Options
    patient: bool
    warnings: list[str] = field(default_factory=list)
    waiting: bool = False
    seconds: dict[tuple[Query, ...], float] = field(default_factory=dict)  # of each nominal solve

    def stages(self, watch: Watch, check: bool) -> Iterator[Analysis]:
        evaluator, view = self.evaluator, self.model.view
        self.warnings += caveats(evaluator, self.options)
        try:
            evaluator.check(measure := Measure.parse(view.measure))
            if evaluator.no_long_run and measure.kind.timing == "none" and measure.name != "mttf":
                raise InputError(evaluator.no_long_run)
        except InputError as error:
            measure = Measure("availability")
            self.warnings.append(f"{error} Availability is shown instead.")

        horizon = view.horizon or view.time or 0.0 if evaluator.no_long_run else view.horizon
        if evaluator.no_long_run and not horizon:
            life = self.solve([Query(Measure("mttf"))], watch.part(0.0, 0.0))
            horizon = _horizon(evaluator, Measure("reliability"), life)
        end = horizon if evaluator.no_long_run and horizon else STEADY
        moment = end if view.time is None else view.time
        at = moment if evaluator.no_long_run or evaluator.is_read_at_a_time else STEADY
        headline = [Query(each, STEADY if each.kind.timing == "none" else at) for each in evaluator.headline()]
        shows_totals = evaluator.is_read_at_a_time and at != STEADY
        headline = [query for query in headline if query.measure.kind.timing != "t" or shows_totals]
        if evaluator.no_long_run:  # its MTTF may be out of reach, and must not take the others with it
            headline = [query for query in headline if query.time != STEADY]
        started = time.perf_counter()
        first = estimate(evaluator, headline, (), self.options, watch.part(0.0, 0.03))
        self.seconds[tuple(headline)] = time.perf_counter() - started
        life = self.solve([Query(Measure("mttf"))], watch.part(0.03, 0.03)) if evaluator.no_long_run else []
        horizon = horizon or _horizon(evaluator, measure, first)
        timed = {"none": STEADY, "t": horizon if moment == STEADY else moment}.get(measure.kind.timing, moment)
        focus = [Query(measure, timed)]
        count = 0 if measure.kind.timing == "none" else 11 if view.bounds == "pso" and evaluator.space.is_fuzzy else 101
        curve = [Query(measure, float(t)) for t in np.linspace(0, horizon, count)]
        shares = [Query(each, moment) for each in evaluator.breakdown()[:_MAX_SHARES]]
        now = Analysis(self.project, self.model, measure, horizon, evaluator.space.is_fuzzy, evaluator.why, moment)
        yield (now := replace(now, headline=first + life))

        try:
            now = replace(now, probabilities=evaluator.probabilities(moment, watch.part(0.03, 0.04)).tolist())
            now = replace(now, kernel=kernel(self.project, self.model, watch.part(0.04, 0.04)))
        except AccuracyError as error:
            self.warnings.append(str(error))
        known = dict(zip(headline, first, strict=True))
        chosen = [known[focus[0]]] if focus[0] in known else self.solve(focus, watch.part(0.04, 0.05))
        if chosen and math.isnan(chosen[0].value):
            self.warnings.append(evaluator.undefined(measure))
            chosen = []
        yield (now := replace(now, focus=next(iter(chosen), None), shares=self.solve(shares, watch.part(0.05, 0.06))))
        yield (now := replace(now, curve=self.solve_curve(curve, watch.part(0.06, 0.1))))
        if isinstance(self.model, FaultTreeModel):
            yield (now := self.causes(now, curve, watch.part(0.1, 0.3)))
        elif check:
            yield (now := replace(now, checked=self.cross_check(now, headline, focus, watch.part(0.1, 0.3))))

        if ranged := self.bound(headline, watch.part(0.3, 0.4)):
            known = dict(zip(headline, ranged, strict=True))
            now = replace(now, headline=ranged + life)
        if now.focus:
            chosen = [known[focus[0]]] if focus[0] in known else self.bound(focus, watch.part(0.4, 0.5))
            now = replace(now, focus=next(iter(chosen), now.focus))
        if len(shares) <= _MAX_RANGED_SHARES:
            now = replace(now, shares=self.bound(shares, watch.part(0.5, 0.55), [0.0]) or now.shares)
        yield now
        if (wanted := view.side_by_side) and wanted.values:
            indicators = headline if isinstance(self.model, FaultTreeModel) else []
            now = replace(now, variants=self.variants(wanted, focus, curve, indicators, watch.part(0.55, 1.0)))
        else:
            usual = customary_spreads(self.project, self.model)
            split = 0.7 if usual.values else 1.0
            now = replace(now, curve=self.bound(curve, watch.part(0.55, split)) or now.curve)
            now = replace(now, customary=self.variants(usual, [], [], headline, watch.part(split, 1.0)))
        yield replace(now, complete=True)

    def solve(self, queries: Sequence[Query], watch: Watch, alphas: Sequence[float] = ()) -> list[Estimate]:
        """A part that cannot be solved is left out with its reason, and the rest still shows."""
        if not queries:
            return []
        started = time.perf_counter()
        try:
            found = estimate(
                self.evaluator,
                queries,
                alphas,
                self.options,
                watch,
                with_centroids=len(queries) < 20 and len(alphas) > 1,
            )
        except (AccuracyError, InputError) as error:
            self.warnings.append(str(error))
            return []
        self.seconds.setdefault(tuple(queries), time.perf_counter() - started)
        return found

    def solve_curve(self, curve: Sequence[Query], watch: Watch) -> list[Estimate]:
        found = self.solve(curve, watch)
        if curve and not found and self.options.method == "auto" and getattr(self.model, "timers", ()):
            self.warnings.append("The curve over time is simulated instead.")
            return self.sibling(self.project, replace(self.options, method="simulation")).solve(curve, watch)
        return found

    def bound(self, queries: Sequence[Query], watch: Watch, alphas: Sequence[float] = ()) -> list[Estimate]:
        """The same with ranges, or nothing if there are none, or if they must wait."""
        space, took = self.evaluator.space, self.seconds.get(tuple(queries))
        if not space.is_fuzzy or took is None:
            return []
        solves = self.evaluator.solves_for_bounds(sum(number.is_fuzzy for number in space.numbers))
        slow = self.evaluator.is_costly(queries) and took * solves > LONG_SECONDS
        if not self.patient and (slow or self.options.bounds == "pso"):
            self.waiting = True
            return []
        return self.solve(queries, watch, alphas or default_levels(space))

    def sibling(self, project: Project, options: Options) -> "_Run":
        raise_if_blocked(problems(project, [self.model]))
        evaluator = compile_model(project, self.model, options)
        evaluator.notes = self.evaluator.notes
        return _Run(project, self.model, evaluator, options, self.patient, self.warnings)

    def variants(
        self,
        wanted: SideBySide,
        focus: Sequence[Query],
        curve: Sequence[Query],
        headline: Sequence[Query],
        watch: Watch,
    ) -> list[Variant]:
        found = []
        for index, value in enumerate(wanted.values):
            name, step = wanted.parameter, watch.step(index, len(wanted.values))
            label = f"±{100 * value:g}%" if name is None else f"{name} = {value:g}"
            try:
                project = self.project.with_spread(value) if name is None else self.project.with_values({name: value})
                run = self.sibling(project, self.options)
            except InputError as error:
                self.warnings.append(f"{label} is left out: {error}")
                continue
            chosen, line = run.solve(focus, step.part(0.0, 0.0)), run.solve_curve(curve, step.part(0.0, 0.1))
            chosen = run.bound(focus, step.part(0.1, 0.3)) or chosen
            figures = run.solve(headline, step.part(0.3, 0.3))
            figures = run.bound(headline, step.part(0.3, 0.5)) or figures
            line = run.bound(curve, step.part(0.5, 1.0), [0.0]) or line
            found.append(Variant(label, next(iter(chosen), None), line, figures))
            self.waiting |= run.waiting
        return found

    def causes(self, now: Analysis, curve: Sequence[Query], watch: Watch) -> Analysis:
        """A fault tree's cut sets and importance, and the exact figures beside those of lambda-tau."""
        name, view = self.model.name, self.model.view
        time: Time = "steady" if now.moment == STEADY else now.moment
        try:
            now = replace(
                now, importance=importance(self.project, model=name, time=time, progress=watch.part(0.0, 0.5))
            )
            if isinstance(self.model, FaultTreeModel) and not self.model.has_negation:
                limits = {"count": view.cut_sets, "order": view.cut_set_order or 10**9}
                now = replace(
                    now, cut_sets=cut_sets(self.project, model=name, time=time, progress=watch.part(0.5, 0.7), **limits)
                )
        except AccuracyError as error:
            self.warnings.append(str(error))
        if now.headline[0].method != "lambda-tau":
            return now
        queries = [Query(Measure(each), now.moment) for each in ("unavailability", "failure_frequency")]
        queries += [
            Query(Measure(each), now.moment) for each in ("mean_unavailability", "failures") if time != "steady"
        ]
        queries += [Query(Measure(each)) for each in ("mtbf", "mttr")]
        run = self.sibling(self.project, Options(method="exact"))
        exact = run.solve(queries, watch.part(0.7, 0.7))
        exact = run.bound(queries, watch.part(0.7, 1.0), [0.0]) or exact
        self.waiting |= run.waiting
        if now.curve and now.measure.name != "reliability":  # which the exact method cannot give
            line = run.solve(curve, watch.part(1.0, 1.0))
            ours, theirs = (np.array([each.value for each in found]) for found in (now.curve, line))
            if line and np.abs(ours - theirs).max() > AGREEMENT * np.ptp(theirs):
                now = replace(now, exact_curve=line)
        return replace(now, checked=list(zip(self.solve(queries, watch.part(1.0, 1.0)), exact, strict=False)))

    def cross_check(
        self, now: Analysis, headline: Sequence[Query], focus: Sequence[Query], watch: Watch
    ) -> list[tuple[Estimate, Estimate]]:
        ours = dict(zip(headline, now.headline, strict=False)) | ({focus[0]: now.focus} if now.focus else {})
        try:
            run = self.sibling(self.project, Options(method="simulation", seed=1))
            ours = {query: each for query, each in ours.items() if "states" in query.measure.kind.models}
        except InputError as error:
            self.warnings.append(str(error))
            return []
        return list(zip(ours.values(), run.solve(list(ours), watch), strict=False))


def _horizon(evaluator: Evaluator, measure: Measure, headline: Sequence[Estimate]) -> float:
    """A round time by which the curve has shown its shape."""
    usable = {each.measure: each.value for each in headline if 0 < each.value < 1e40}
    life = 3 * usable.get("mttf", math.inf)
    wanted = life if measure.name in ("reliability", "failures") else math.inf
    times = 10.0 ** np.arange(-3, 9.1, 0.25)
    queries = [Query(measure, float(t)) for t in times]
    if wanted == math.inf and not evaluator.is_costly(queries) and measure.kind.timing != "none":
        values = evaluator.evaluate(evaluator.space.nominal[None, :], queries, Watch()).values[0]
        unsettled = np.flatnonzero(np.abs(values - values[-1]) > 0.02 * np.ptp(values) + 1e-13 * np.abs(values).max())
        wanted = 2 * times[unsettled[-1]] if len(unsettled) else 100.0
        wanted = min(max(wanted, 3 * evaluator.longest_repair()), 20 * wanted)
    if wanted == math.inf:
        wanted = min(evaluator.time_scale() or 10 * usable.get("mttr", math.inf), life)
    if wanted == math.inf:
        return 100.0
    decade = math.floor(math.log10(wanted))
    return next(t for m in (1, 2, 5, 10, 20) if (t := float(f"{m}e{decade}")) >= wanted)
