"""What is solved for a fault tree, beyond the shared stages: its causes, its other method, and its safety figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sojourn import AccuracyError, CutSets, Estimate, Importance, InputError, cut_sets, importance
from sojourn.errors import WarningText
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.nesting import with_inner
from sojourn.model.units import convert_time
from sojourn.result import Time
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.options import Options
from sojourn.trees import has_cut_sets
from sojourn.watch import Watch
from sojourn_app.analysis import Analysis, KindAnalysis, Queries, Run
from sojourn_app.kinds.fault_tree import safety
from sojourn_app.kinds.fault_tree.safety import Safety

NO_MISSION_TIME = "no-mission-time"  # the code of a warning

_VISIBLE_GAP = 0.01  # of a curve's height: the exact curve is drawn too if lambda-tau's is further from it


@dataclass(frozen=True)
class Findings:
    moment: float = STEADY  # of the cut sets and the importance
    cut_sets: CutSets | None = None
    importance: Sequence[Importance] = ()
    safety: Safety | None = None


def findings_of(analysis: Analysis) -> Findings:
    """Empty until their stages have run."""
    return analysis.own or Findings()


def is_lambda_tau(analysis: Analysis) -> bool:
    return analysis.headline[0].method == "lambda-tau"


def _tree_of(run: Run) -> FaultTreeModel:
    assert isinstance(run.model, FaultTreeModel)
    return run.model


def _mission_time(run: Run, moment: float) -> float:
    """In the long run, whatever is never repaired has occurred. That ranks nothing, so a year stands in."""
    trees = [each for each in with_inner(run.project, [run.model]) if isinstance(each, FaultTreeModel)]
    lasts = any(
        event.kind in ("never repaired", "ageing")
        or (event.test_coverage not in (None, 1) and event.overhaul_interval is None)
        for tree in trees
        for event in tree.below_top()[1]
    )
    if moment != STEADY or not lasts:
        return moment
    text = "Some faults are never repaired, so the tree needs a mission time. Cut sets, importance and PFDavg use 1 yr."
    run.warnings.append(WarningText(NO_MISSION_TIME, text))
    return convert_time(1, "year", run.project.time_unit)


def _exact_run(run: Run, now: Analysis) -> Run:
    return run.sibling(run.project, Options(method="exact")) if is_lambda_tau(now) else run


def _begin(run: Run, now: Analysis, _queries: Queries, watch: Watch) -> Analysis:
    """PFDavg comes early, as the cards show it."""
    found = Findings(_mission_time(run, now.moment))
    if safety.is_safety_function(_tree_of(run)):
        pfd = _exact_run(run, now).solve([safety.average_at(found.moment)], watch)
        found = replace(found, safety=Safety(pfd[0]) if pfd else None)
        if safety.has_parts(_tree_of(run)):  # its cards say PFDavg, so that needs no warning
            now = replace(now, remark_codes=(*now.remark_codes, "cycle-average"))
    return replace(now, own=found)


def _with_causes(run: Run, found: Findings, watch: Watch) -> Findings:
    model = _tree_of(run)
    time: Time = "steady" if found.moment == STEADY else found.moment
    try:
        worths = importance(run.project, model=model.name, time=time, progress=watch.part(0.0, 0.7))
        found = replace(found, importance=worths)
        if has_cut_sets(run.project, model=model.name):
            count, order, progress = model.view.cut_sets, model.view.cut_set_order, watch.part(0.7, 1.0)
            listed = cut_sets(run.project, model=model.name, time=time, count=count, order=order, progress=progress)
            found = replace(found, cut_sets=listed)
    except (AccuracyError, InputError) as error:
        run.warnings.append(WarningText.of(error))
    return found


def _with_safety(run: Run, now: Analysis, found: Findings, watch: Watch) -> Findings:
    if found.safety is None:
        return found
    model, exact, query = _tree_of(run), _exact_run(run, now), safety.average_at(found.moment)
    times = safety.sawtooth_queries(exact, model.below_top()[1], found.moment, now.horizon)
    sawtooth = exact.solve(times, watch.part(0.0, 0.2))
    parts = safety.solve_parts(exact, model, query, watch.part(0.2, 0.4))
    exact.solve([query], watch.part(0.4, 0.4))  # its time tells whether the range must wait
    if not exact.evaluator.costly and exact.options.bounds != "pso":  # a band with no range would mislead
        exact = replace(exact, patient=True)
    ranged = exact.bound([query], watch.part(0.4, 1.0))
    run.waiting |= exact.waiting
    return replace(found, safety=Safety(ranged[0] if ranged else found.safety.pfd, sawtooth, parts))


def _compared(now: Analysis) -> list[Query]:
    timed = ["unavailability", "failure_frequency"]
    if now.moment != STEADY:
        timed += ["mean_unavailability", "failures"]
    return [*(Query(Measure(name), now.moment) for name in timed), Query(Measure("mtbf")), Query(Measure("mttr"))]


def _beside_exact(run: Run, now: Analysis, curve: Sequence[Query], watch: Watch) -> Analysis:
    """Adds the exact figures beside those of lambda-tau."""
    queries, exact_run, done = _compared(now), _exact_run(run, now), watch.part(1.0, 1.0)
    exact = exact_run.solve(queries, watch.part(0.0, 0.0))
    exact = exact_run.bound(queries, watch, [0.0]) or exact
    run.waiting |= exact_run.waiting
    if now.curve and now.measure.name != "reliability":  # which is slow to find exactly
        line = exact_run.solve(curve, done)
        ours, theirs = (np.array([each.value for each in found]) for found in (now.curve, line))
        if line and np.abs(ours - theirs).max() > _VISIBLE_GAP * np.ptp(theirs):
            now = replace(now, exact_curve=line)
    return replace(now, checked=list(zip(run.solve(queries, done), exact, strict=False)))


def _beside_lambda_tau(run: Run, now: Analysis, watch: Watch) -> Analysis:
    """Adds lambda-tau's figures beside the exact ones, where it applies. Its warnings are not the user's concern."""
    options = Options(method="lambda-tau")
    try:
        rough = Run(run.project, run.model, compile_model(run.project, run.model, options), options, run.patient)
    except InputError:
        return now
    queries = _compared(now)
    exact = run.solve(queries, watch.part(0.0, 0.0))
    exact = run.bound(queries, watch.part(0.0, 0.5), [0.0]) or exact
    if not exact:
        return now
    for each in now.headline:
        if each.measure in ("mttf", "reliability"):
            queries.append(Query(Measure(each.measure), each.time if isinstance(each.time, float) else STEADY))
            exact.append(each)
    return replace(now, checked=list(zip(rough.solve(queries, watch.part(0.5, 1.0)), exact, strict=False)))


def _finish(run: Run, now: Analysis, queries: Queries, watch: Watch) -> Analysis:
    found = _with_causes(run, findings_of(now), watch.part(0.0, 0.5))
    now = replace(now, own=_with_safety(run, now, found, watch.part(0.5, 0.7)))
    rest = watch.part(0.7, 1.0)
    return _beside_exact(run, now, queries.curve, rest) if is_lambda_tau(now) else _beside_lambda_tau(run, now, rest)


def _with_likely(now: Analysis, add: Callable[[Estimate], Estimate]) -> Analysis:
    found = findings_of(now)
    if found.safety is None:
        return now
    return replace(now, own=replace(found, safety=replace(found.safety, pfd=add(found.safety.pfd))))


KIND = KindAnalysis(
    with_likely=_with_likely,
    after_headline=_begin,
    after_curve=_finish,
    compares_headline=True,
    usual_spreads=(0.15, 0.25, 0.4),  # those that the lambda-tau papers tabulate
)
