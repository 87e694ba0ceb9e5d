"""Solves a whole plant, quickest part first. All that is simulated for one span of time comes from one run."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sojourn import AccuracyError, Estimate, InputError
from sojourn.errors import WarningText
from sojourn.fuzzy.effort import short_runs_for, solves_for
from sojourn.fuzzy.levels import default_levels
from sojourn.model.measures import STEADY, Query
from sojourn.solvers.evaluator import Evaluation
from sojourn.solvers.plant.evaluator import PlantEvaluator
from sojourn.solvers.plant.simulation import loading
from sojourn.solvers.plant.simulation.timeline import sample_history
from sojourn.solving import caveats, estimate, estimates_of, with_ranges
from sojourn.watch import Watch
from sojourn_app.analysis import LONG_SECONDS, Analysis, Queries, Run, check_by_simulation, horizon_for
from sojourn_app.kinds.equipment.results import questions
from sojourn_app.kinds.equipment.results.figures import Figures

DEFAULT_YEARS = 10  # that are followed one by one where the project has no study period
COMPILING = (
    "Sojourn is setting up its simulator. This happens once on each computer, and takes about half a minute. "
    "You can go on working: the results follow by themselves."
)
_PREVIEW_SECONDS = 0.3  # between rough figures, as each is drawn afresh
_SIMULATED_CURVE_POINTS = 401  # more cost a simulation little, and fewer would miss overhauls
_CURVE_SHARE = 10  # a simulated curve gets about this part of the budget,
_FEWEST_HISTORIES, _CURVE_HISTORIES = 32, 10_000  # within these limits
_RANGE_BUDGET = 3  # times the live one: with less, like trains get visibly unlike ranges
_SAMPLED_RUNS = 10  # the nominal run takes about as long as so many of the short ones that find ranges
# Every simulated figure shows its own interval, and ranges say that they are approximate.
_REMARKS = frozenset({"budget-spent", "simulated-ranges", "too-rare", "period-instead"})
_TOO_RARE = "The plant never failed in the simulation, so its availability and failures are only 95% limits."


def plant_stages(run: Run, watch: Watch, check: bool) -> Iterator[Analysis]:
    return _PlantRun(run).stages(watch, check)


class _PlantRun:
    def __init__(self, run: Run) -> None:
        assert isinstance(run.evaluator, PlantEvaluator)
        self._run, self._evaluator = run, run.evaluator
        plant, period = run.evaluator.plant, run.project.study_period
        is_long_run = period is None and not run.evaluator.no_long_run
        self._figures = Figures(plant, period or DEFAULT_YEARS * plant.year, is_long_run, questions.levels_of(plant))
        self._seconds: dict[Query, float] = {}  # of the solve that gave each
        self._rest = Analysis(
            run.project, run.model, run.followed_measure(), 0.0, plant.space.is_fuzzy, "", 0.0, remark_codes=_REMARKS
        )

    def stages(self, watch: Watch, check: bool) -> Iterator[Analysis]:
        run = self._run
        run.warnings += caveats(self._evaluator, run.options)
        yield from self._nominal(watch.part(0.0, 0.3))
        self._tell_history(watch.held_at(0.3))
        yield self._now()
        if check:
            headline = Queries(questions.headline(self._figures), [], [])
            checked = check_by_simulation(run, self._now(), headline, watch.part(0.3, 0.4)).checked
            self._rest = replace(self._rest, checked=checked)
            yield self._now()
        if self._evaluator.space.is_fuzzy:
            yield from self._ranges(watch.part(0.4, 0.85))
        self._follow_measure(watch.part(0.85, 1.0))
        yield replace(self._now(), complete=True)

    def _now(self, figures: Figures | None = None) -> Analysis:
        figures = figures or self._figures
        return replace(
            self._rest,
            why=self._evaluator.why,
            moment=STEADY if figures.is_long_run else figures.period,
            headline=[figures.found[query] for query in questions.headline(figures) if query in figures.found],
            shares=[figures.found[query] for query in questions.losses(figures) if query in figures.found],
            own=figures,
        )

    def _keep(self, queries: Sequence[Query], estimates: Sequence[Estimate]) -> None:
        self._figures = _with(self._figures, queries, estimates)

    def _nominal(self, watch: Watch) -> Iterator[Analysis]:
        if self._figures.is_long_run:
            try:
                yield from self._solve(questions.averages(self._figures), watch.part(0.0, 0.5))
            except AccuracyError as error:
                text = f"The figures are those of the first {DEFAULT_YEARS} years. {error}"
                self._run.warnings.append(WarningText("period-instead", text))
                self._figures = replace(self._figures, is_long_run=False, found={})
        queries = questions.years(self._figures)
        if not self._figures.is_long_run:
            queries = list(dict.fromkeys([*questions.averages(self._figures), *queries]))
        try:
            yield from self._solve(queries, watch.part(0.5, 1.0))
        except (AccuracyError, InputError) as error:
            if self._figures.average("output") is None:
                raise
            self._run.warnings.append(WarningText.of(error))
        if (availability := self._figures.average("availability")) and availability.may_be_a_limit:
            self._run.warnings.append(WarningText("never-failed", _TOO_RARE))

    def _solve(self, queries: Sequence[Query], watch: Watch) -> Iterator[Analysis]:
        """What is exact does not wait for the simulator."""
        is_sampled = {query: self._evaluator.is_sampled([query]) for query in queries}
        if exact := [query for query in queries if not is_sampled[query]]:
            self._estimate(exact, watch.part(0.0, 0.3))
            yield self._now()
        if sampled := [query for query in queries if is_sampled[query]]:
            if not loading.is_compiled() and not loading.is_loaded():
                yield replace(self._now(), delay=COMPILING)
            self._estimate(sampled, watch.part(0.3 if exact else 0.0, 1.0))
            yield self._now()

    def _estimate(self, queries: list[Query], watch: Watch) -> None:
        run, due = self._run, 0.0

        def preview(asked: Sequence[Query], rough: Evaluation) -> None:
            nonlocal due
            if run.preview and time.monotonic() > due:
                due = time.monotonic() + _PREVIEW_SECONDS
                now = self._now(_with(self._figures, asked, estimates_of(asked, rough)))
                run.preview(run.with_warnings(replace(now, is_rough=True)))

        if self._evaluator.is_sampled(queries):
            loading.loaded_kernel(watch)  # its wait must not count as the time of a solve
        gives_headline = self._figures.average_query("output") in queries
        self._evaluator.preview = preview if gives_headline else None
        started, started_cpu = time.perf_counter(), time.process_time()
        try:
            self._keep(queries, estimate(self._evaluator, queries, (), run.options, watch))
        finally:
            self._evaluator.preview = None
        # By the clock alone, a computer that is busy for a moment would make quick ranges wait to be asked for.
        seconds = min(time.perf_counter() - started, time.process_time() - started_cpu)
        self._seconds |= dict.fromkeys(queries, seconds)

    def _tell_history(self, watch: Watch) -> None:
        figures = self._figures
        try:
            history = sample_history(figures.plant, figures.period, self._run.options.seed, watch)
        except (AccuracyError, InputError) as error:
            self._run.warnings.append(WarningText.of(error))
        else:
            self._figures = replace(figures, history=history)

    def _ranges(self, watch: Watch) -> Iterator[Analysis]:
        """Exact figures are searched headline first. Simulated ones share their runs, so they go together."""
        space = self._evaluator.space
        headline = [query for query in questions.headline(self._figures) if self._figures.get(query)]
        details, years = questions.ranged_details(self._figures), questions.ranged_years(self._figures)
        sampled = [query for query in (*headline, *details, *years) if self._evaluator.is_sampled([query])]
        steps = [
            ([query for query in headline if query not in sampled], default_levels(space)),
            ([query for query in sampled if query.time == STEADY], [0.0, space.peak]),
            ([query for query in sampled if query.time != STEADY], [0.0, space.peak]),
            ([query for query in details if query not in sampled], [0.0]),
            ([query for query in years if query not in sampled], [0.0]),
        ]
        steps = [(queries, levels) for queries, levels in steps if queries]
        for index, (queries, levels) in enumerate(steps):
            self._bound(queries, levels, watch.step(index, len(steps)))
            yield self._now()

    def _bound(self, queries: list[Query], levels: list[float], watch: Watch) -> None:
        run, evaluator = self._run, self._evaluator
        is_sampled = evaluator.is_sampled(queries)
        if is_sampled:
            solves = short_runs_for(evaluator, queries) / _SAMPLED_RUNS
        else:
            solves = solves_for(evaluator, queries, len(levels)) if evaluator.is_costly(queries) else 1.0
        is_slow = solves * max(self._seconds[query] for query in queries) > LONG_SECONDS
        if not run.patient and (is_slow or run.options.bounds == "pso"):
            run.waiting = True
            return
        known, with_centroids = [self._figures.found[query] for query in queries], not is_sampled and len(levels) > 1
        if is_sampled and not run.patient:
            options = replace(run.options, method="simulation", events=_RANGE_BUDGET * run.options.events)
            evaluator = PlantEvaluator(evaluator.plant, options)
        try:
            found = with_ranges(evaluator, queries, known, levels, run.options, watch, with_centroids=with_centroids)
        except (AccuracyError, InputError) as error:
            run.warnings.append(WarningText.of(error))
        else:
            self._keep(queries, found)

    def _follow_measure(self, watch: Watch) -> None:
        """The measure that the user follows over time. Where a card shows it too, the card's own figure serves."""
        run, figures, measure, view = self._run, self._figures, self._rest.measure, self._run.model.view
        is_random = self._evaluator.is_sampled([Query(measure, figures.period)])
        if is_random:
            horizon = view.horizon or min(self._evaluator.time_scale() or math.inf, figures.period)
            curve = run.curve(measure, horizon, _SIMULATED_CURVE_POINTS)
        else:
            horizon = view.horizon or horizon_for(self._evaluator, measure, self._downtime_per_failure())
            curve = run.curve(measure, horizon)
        focus = self._focus_query()
        chosen = figures.get(focus)
        if chosen is None or not chosen.cuts:
            solved = run.solve([focus], watch.part(0.0, 0.1)) if chosen is None or self._rest.is_fuzzy else [chosen]
            solved = run.bound([focus], watch.part(0.1, 0.3)) or solved
            chosen = next((each for each in solved if not math.isnan(each.value)), None)
        line = self._curve_run(curve).solve(curve, watch.part(0.3, 0.5))
        variants = []
        if view.side_by_side and view.side_by_side.values:
            variants = run.variants(view.side_by_side, Queries([], [focus], curve), watch.part(0.5, 1.0))
        elif not is_random:
            line = run.bound(curve, watch.part(0.5, 1.0)) or line
        self._rest = replace(self._rest, horizon=horizon, focus=chosen, curve=line, variants=variants)

    def _downtime_per_failure(self) -> list[Estimate]:
        """The MTTR, by which a curve's horizon is chosen where the plant is too costly to try several."""
        down, stops = self._figures.average("unavailability"), self._figures.average("failure_frequency")
        return [Estimate("mttr", None, down.value / stops.value, 0.0, "")] if down and stops and stops.value else []

    def _curve_run(self, curve: Sequence[Query]) -> Run:
        """A simulated curve would spend the whole budget on its rarest point, so it gets a set number of histories."""
        run, history = self._run, self._figures.history
        if not (curve and history and self._evaluator.is_sampled(curve)):
            return run
        events = (len(history.stretches) + 1) * curve[-1].time / history.end
        histories = int(min(max(run.options.events / events / _CURVE_SHARE, _FEWEST_HISTORIES), _CURVE_HISTORIES))
        return run.sibling(run.project, replace(run.options, histories=histories))

    def _focus_query(self) -> Query:
        figures, measure, chosen = self._figures, self._rest.measure, self._run.model.view.time
        if measure.kind.timing == "none":
            return Query(measure)
        if chosen is not None or measure.kind.timing == "t":
            return Query(measure, figures.period if chosen is None else chosen)
        average = figures.average_query(measure.name, measure.subject)
        return average if figures.is_long_run or average in figures.found else Query(measure, figures.period)


def _with(figures: Figures, queries: Sequence[Query], estimates: Sequence[Estimate]) -> Figures:
    return replace(figures, found={**figures.found, **dict(zip(queries, estimates, strict=True))})
