"""Everything that the window and the report show of one model, computed quickest part first."""

import math
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from sojourn import AccuracyError, Estimate, InputError, Project, TargetOutcome
from sojourn.errors import WarningText
from sojourn.fuzzy.effort import solves_for, usual_levels
from sojourn.model.checks import problems
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.nesting import formulas_within
from sojourn.model.problems import raise_if_blocked
from sojourn.model.project import Model, kind_of
from sojourn.model.space import reach
from sojourn.model.view import SideBySide
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.solving import caveats, estimate
from sojourn.watch import Watch
from sojourn_app import registry
from sojourn_app.chances import REMARKS, ChanceStage

LONG_SECONDS = 10.0  # ranges that are expected to take longer wait to be asked for
LIVE_EVENTS = 3_000_000  # a simulation that follows every edit is shorter than one that is asked for
_MAX_SHARES = 2100  # parts of the breakdown that are solved
_MAX_RANGED_SHARES = 40  # each range is a search of its own, so a longer breakdown stays nominal
_MAX_CENTROIDS = 19  # more queries than this are a curve, which shows no centroids
_SHARE_BEFORE_CHANCES = 0.8  # of the work
_CURVE_POINTS = 101
_SWARM_CURVE_POINTS = 11  # the swarm searches afresh at each point


@dataclass(frozen=True)
class Variant:
    """The followed measure at another value of a parameter, or another spread."""

    label: str
    focus: Estimate | None
    curve: Sequence[Estimate]
    headline: Sequence[Estimate] = ()  # for a kind that `compares_headline`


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
    exact_curve: Sequence[Estimate] = ()  # where an approximate method's curve is noticeably off
    shares: Sequence[Estimate] = ()  # of groups, and of each cash flow
    variants: Sequence[Variant] = ()
    customary: Sequence[Variant] = ()  # the headline at the kind's usual spreads, where none are asked for
    checked: Sequence[tuple[Estimate, Estimate]] = ()  # each result beside its simulated or exact check
    targets: Sequence[TargetOutcome] = ()  # one for each of the view's targets that could be solved
    own: Any = None  # what only this kind of model has, in a record of the kind's own
    warnings: Sequence[WarningText] = ()
    remarks: Sequence[WarningText] = ()  # on the method: they need no warning, as the figures show them already
    remark_codes: Collection[str] = ()  # of the warnings that are only such remarks here
    waiting: bool = False  # some ranges would take long, and wait to be asked for
    is_rough: bool = False  # a simulation is still sharpening these figures
    delay: str = ""  # why the next figures will be unusually long in coming
    awaits_chances: bool = False  # only the likely ranges and the targets are still to come
    complete: bool = False


class Queries(NamedTuple):
    """What an analysis asks its evaluator for."""

    headline: Sequence[Query]
    focus: Sequence[Query]  # one query: the followed measure at the chosen time
    curve: Sequence[Query]


# A kind's own step: it returns the analysis so far, with what it has found added.
Stage = Callable[["Run", Analysis, Queries, Watch], Analysis]
# All the stages of a model. The flag asks for the check by a second method.
Stages = Callable[["Run", Watch, bool], Iterator[Analysis]]
Preview = Callable[[Analysis], None]


@dataclass(frozen=True, kw_only=True)
class KindAnalysis:
    """What a kind of model adds to the shared stages, in `kinds/<kind>/analysis.py`."""

    after_headline: Stage | None = None  # quick, since the followed measure waits for it
    after_curve: Stage | None = None  # slower, but still before the ranges
    check: Stage | None = None  # fills in `checked` by a second method, when the user asks for it
    compares_headline: bool = False  # whether values shown side by side each get all the headline figures
    usual_spreads: tuple[float, ...] = ()  # shown side by side, unless the user asks for others
    simulates_curve: Callable[[Any], bool] = lambda _model: False  # if the solver cannot give it
    own_stages: Callable[[Any], Stages | None] = lambda _model: None  # for a model that the shared ones do not suit
    # Adds the headline's likely ranges to the figures in `own`, with the function that adds one to an estimate.
    with_likely: Callable[[Analysis, Callable[[Estimate], Estimate]], Analysis] = lambda now, _add: now


def analysis_of(model: Model) -> KindAnalysis:
    return registry.load(kind_of(model), "analysis", KindAnalysis)


def analyse(
    project: Project, model: Model, watch: Watch, *, patient: bool, check: bool = False, preview: Preview | None = None
) -> Iterator[Analysis]:
    """Yields the analysis after each stage, so that the window can show the quick results first.

    Unless `patient`, it leaves out ranges that are known to take long. `preview` is given the rough figures of a
    simulation while a stage is still at work.
    """
    found = problems(project, [model])
    raise_if_blocked(found)
    view = model.view
    options = Options(view.bounds, view.method, runs=view.runs)
    options = options if patient else replace(options, events=LIVE_EVENTS)
    run = Run(project, model, compile_model(project, model, options), options, patient, preview=preview)
    run.warnings += [problem.warning for problem in found]
    stages = analysis_of(model).own_stages(model) or Run.stages
    has_chances = run.evaluator.space.is_fuzzy or bool(view.targets)
    share = _SHARE_BEFORE_CHANCES if has_chances else 1.0
    for now in stages(run, watch.part(0.0, share), check):
        if now.complete and has_chances:
            yield run.with_warnings(replace(now, complete=False, awaits_chances=True))
            yield run.with_warnings(run.with_chances(now, watch.part(share, 1.0)))
        else:
            yield run.with_warnings(now)


def customary_spreads(project: Project, model: Model) -> SideBySide:
    """The usual spreads of the model's kind, if a parameter has a spread and the user has asked for no others."""
    usual = analysis_of(model).usual_spreads
    if not usual or model.view.side_by_side is not None:
        return SideBySide(())
    known = {parameter.name: parameter for parameter in project.parameters}
    has_spread = any(known[name].spread for name in reach(known, formulas_within(project, model)))
    return SideBySide(usual if has_spread else ())


@dataclass
class Run:
    """One model being solved: its evaluator, and the warnings and timings so far."""

    project: Project
    model: Model
    evaluator: Evaluator
    options: Options
    patient: bool
    warnings: list[WarningText] = field(default_factory=list)
    waiting: bool = False
    seconds: dict[tuple[Query, ...], float] = field(default_factory=dict)  # of each nominal solve
    preview: Preview | None = None

    def with_warnings(self, now: Analysis) -> Analysis:
        """Those that the analysis keeps as remarks on its method are left out."""
        found = dict.fromkeys([*self.warnings, *self.evaluator.notes])
        warnings = tuple(each for each in found if each.code not in now.remark_codes)
        remarks = tuple(each for each in found if each.code in now.remark_codes)
        return replace(now, warnings=warnings, remarks=remarks, waiting=self.waiting)

    def with_chances(self, now: Analysis, watch: Watch) -> Analysis:
        """Adds the likely ranges and the answers to the targets."""
        stage = ChanceStage(self.project, self.model, self.evaluator, self.options, self.patient)
        shown = [*now.headline, *([now.focus] if now.focus else [])]
        is_waiting = self.waiting and not any(each.cuts for each in now.headline)
        found = stage.run(shown, watch, is_waiting=is_waiting)
        self.warnings += found.warnings
        self.waiting |= found.is_waiting
        return replace(
            analysis_of(self.model).with_likely(now, found.added_to),
            headline=[found.added_to(each) for each in now.headline],
            focus=now.focus and found.added_to(now.focus),
            targets=found.targets,
            remark_codes={*now.remark_codes, *REMARKS},
        )

    def stages(self, watch: Watch, check: bool) -> Iterator[Analysis]:
        evaluator, view, kind = self.evaluator, self.model.view, analysis_of(self.model)
        self.warnings += caveats(evaluator, self.options)
        measure = self.followed_measure()
        horizon = view.horizon
        if evaluator.no_long_run:
            horizon = horizon or view.time or self._lifetime(watch.part(0.0, 0.0))
        end = horizon if evaluator.no_long_run and horizon else STEADY
        moment = end if view.time is None else view.time

        headline = self._headline(moment)
        started = time.perf_counter()
        first = estimate(evaluator, headline, (), self.options, watch.part(0.0, 0.03))
        self.seconds[tuple(headline)] = time.perf_counter() - started
        life = self._mttf(watch.part(0.03, 0.03)) if evaluator.no_long_run else []
        horizon = horizon or horizon_for(evaluator, measure, first)
        timed = {"none": STEADY, "t": horizon if moment == STEADY else moment}.get(measure.kind.timing, moment)
        focus, curve = [Query(measure, timed)], self.curve(measure, horizon)
        queries = Queries(headline, focus, curve)
        shares = [Query(each, moment) for each in evaluator.breakdown()[:_MAX_SHARES]]
        now = Analysis(self.project, self.model, measure, horizon, evaluator.space.is_fuzzy, evaluator.why, moment)
        yield (now := replace(now, headline=first + life))

        if kind.after_headline:
            now = kind.after_headline(self, now, queries, watch.part(0.03, 0.04))
        known = dict(zip(headline, first, strict=True))
        chosen = [known[focus[0]]] if focus[0] in known else self.solve(focus, watch.part(0.04, 0.05))
        if chosen and math.isnan(chosen[0].value):
            self.warnings.append(WarningText("undefined", evaluator.undefined(measure)))
            chosen = []
        yield (now := replace(now, focus=next(iter(chosen), None), shares=self.solve(shares, watch.part(0.05, 0.06))))
        yield (now := replace(now, curve=self.solve_curve(curve, watch.part(0.06, 0.1))))
        if kind.after_curve:
            yield (now := kind.after_curve(self, now, queries, watch.part(0.1, 0.2)))
        if kind.check and check:
            yield (now := kind.check(self, now, queries, watch.part(0.2, 0.3)))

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
            compared = queries if kind.compares_headline else queries._replace(headline=[])
            now = replace(now, variants=self.variants(wanted, compared, watch.part(0.55, 1.0)))
        else:
            usual = customary_spreads(self.project, self.model)
            split = 0.7 if usual.values else 1.0
            now = replace(now, curve=self.bound(curve, watch.part(0.55, split)) or now.curve)
            now = replace(now, customary=self.variants(usual, Queries(headline, [], []), watch.part(split, 1.0)))
        yield replace(now, complete=True)

    def followed_measure(self) -> Measure:
        """The one that the user chose, or availability if the model has no such measure."""
        try:
            measure = Measure.parse(self.model.view.measure)
            self.evaluator.check(measure)
            if self.evaluator.no_long_run and measure.kind.timing == "none" and measure.name != "mttf":
                raise InputError(self.evaluator.no_long_run)
        except InputError as error:
            self.warnings.append(WarningText(error.code, f"{error} Availability is shown instead."))
            return Measure("availability")
        return measure

    def _lifetime(self, watch: Watch) -> float:
        """How far to follow a model that has no long run."""
        return horizon_for(self.evaluator, Measure("reliability"), self._mttf(watch))

    def _mttf(self, watch: Watch) -> list[Estimate]:
        """Nothing, if the model has no such measure."""
        try:
            self.evaluator.check(Measure("mttf"))
        except InputError:
            return []
        return self.solve([Query(Measure("mttf"))], watch)

    def _headline(self, moment: float) -> list[Query]:
        evaluator = self.evaluator
        at = moment if evaluator.no_long_run or evaluator.is_read_at_a_time else STEADY
        headline = [Query(each, STEADY if each.kind.timing == "none" else at) for each in evaluator.headline()]
        shows_totals = evaluator.is_read_at_a_time and at != STEADY
        headline = [query for query in headline if query.measure.kind.timing != "t" or shows_totals]
        if evaluator.no_long_run:  # its MTTF may be out of reach, and must not take the others with it
            headline = [query for query in headline if query.time != STEADY]
        return headline

    def curve(self, measure: Measure, horizon: float, points: int = _CURVE_POINTS) -> list[Query]:
        if measure.kind.timing == "none":
            return []
        by_swarm = self.options.bounds == "pso" and self.evaluator.space.is_fuzzy
        times = np.linspace(0, horizon, _SWARM_CURVE_POINTS if by_swarm else points)
        return [Query(measure, float(t)) for t in times]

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
                with_centroids=len(queries) <= _MAX_CENTROIDS and len(alphas) > 1,
            )
        except (AccuracyError, InputError) as error:
            self.warnings.append(WarningText.of(error))
            return []
        self.seconds.setdefault(tuple(queries), time.perf_counter() - started)
        return found

    def solve_curve(self, curve: Sequence[Query], watch: Watch) -> list[Estimate]:
        found = self.solve(curve, watch)
        if (
            curve
            and not found
            and self.options.method == "auto"
            and analysis_of(self.model).simulates_curve(self.model)
        ):
            self.warnings.append(WarningText("simulated-curve", "The curve over time is simulated instead."))
            return self.sibling(self.project, replace(self.options, method="simulation")).solve(curve, watch)
        return found

    def bound(self, queries: Sequence[Query], watch: Watch, alphas: Sequence[float] = ()) -> list[Estimate]:
        """The same with ranges, or nothing if there are none, or if they must wait."""
        space, took = self.evaluator.space, self.seconds.get(tuple(queries))
        if not space.is_fuzzy or took is None:
            return []
        alphas = alphas or usual_levels(self.evaluator, queries)
        solves = solves_for(self.evaluator, queries, len(alphas))
        slow = self.evaluator.is_costly(queries) and took * solves > LONG_SECONDS
        if not self.patient and (slow or self.options.bounds == "pso"):
            self.waiting = True
            return []
        return self.solve(queries, watch, alphas)

    def sibling(self, project: Project, options: Options) -> "Run":
        raise_if_blocked(problems(project, [self.model]))
        evaluator = compile_model(project, self.model, options)
        evaluator.notes = self.evaluator.notes
        return Run(project, self.model, evaluator, options, self.patient, self.warnings)

    def variants(self, wanted: SideBySide, queries: Queries, watch: Watch) -> list[Variant]:
        headline, focus, curve = queries
        found = []
        for index, value in enumerate(wanted.values):
            name, step = wanted.parameter, watch.step(index, len(wanted.values))
            label = f"±{100 * value:g}%" if name is None else f"{name} = {value:g}"
            try:
                project = self.project.with_spread(value) if name is None else self.project.with_values({name: value})
                run = self.sibling(project, self.options)
            except InputError as error:
                self.warnings.append(WarningText(error.code, f"{label} is left out: {error}"))
                continue
            chosen, line = run.solve(focus, step.part(0.0, 0.0)), run.solve_curve(curve, step.part(0.0, 0.1))
            chosen = run.bound(focus, step.part(0.1, 0.3)) or chosen
            figures = run.solve(headline, step.part(0.3, 0.3))
            figures = run.bound(headline, step.part(0.3, 0.5)) or figures
            line = run.bound(curve, step.part(0.5, 1.0), [0.0]) or line
            found.append(Variant(label, next(iter(chosen), None), line, figures))
            self.waiting |= run.waiting
        return found


def check_by_simulation(run: Run, now: Analysis, queries: Queries, watch: Watch) -> Analysis:
    """A `check` for the kinds that can be simulated."""
    ours = dict(zip(queries.headline, now.headline, strict=False))
    if now.focus:
        ours[queries.focus[0]] = now.focus
    try:
        simulation = run.sibling(run.project, Options(method="simulation", seed=1))
    except InputError as error:
        run.warnings.append(WarningText.of(error))
        return now
    return replace(now, checked=list(zip(ours.values(), simulation.solve(list(ours), watch), strict=False)))


def horizon_for(evaluator: Evaluator, measure: Measure, headline: Sequence[Estimate]) -> float:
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
