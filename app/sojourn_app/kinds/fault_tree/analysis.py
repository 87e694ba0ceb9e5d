"""What is solved for a fault tree, beyond the shared stages: its causes, and the exact figures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sojourn import AccuracyError, CutSets, Importance, cut_sets, importance
from sojourn.errors import WarningText
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.result import Time
from sojourn.solvers.options import Options
from sojourn.watch import Watch
from sojourn_app.analysis import Analysis, KindAnalysis, Queries, Run

_VISIBLE_GAP = 0.01  # of a curve's height: the exact curve is drawn too if lambda-tau's is further from it


@dataclass(frozen=True)
class Causes:
    cut_sets: CutSets | None = None
    importance: Sequence[Importance] = ()


def causes_of(analysis: Analysis) -> Causes:
    """Empty until their stage has run."""
    return analysis.own or Causes()


def is_lambda_tau(analysis: Analysis) -> bool:
    return analysis.headline[0].method == "lambda-tau"


def _causes(run: Run, moment: float, watch: Watch) -> Causes:
    model, found = run.model, Causes()
    assert isinstance(model, FaultTreeModel)
    time: Time = "steady" if moment == STEADY else moment
    try:
        found = Causes(importance=importance(run.project, model=model.name, time=time, progress=watch.part(0.0, 0.7)))
        if not model.has_negation:
            count, order, progress = model.view.cut_sets, model.view.cut_set_order, watch.part(0.7, 1.0)
            listed = cut_sets(run.project, model=model.name, time=time, count=count, order=order, progress=progress)
            found = replace(found, cut_sets=listed)
    except AccuracyError as error:
        run.warnings.append(WarningText.of(error))
    return found


def _beside_exact(run: Run, now: Analysis, curve: Sequence[Query], watch: Watch) -> Analysis:
    """Adds the exact figures beside those of lambda-tau."""
    timed = ["unavailability", "failure_frequency"]
    if now.moment != STEADY:
        timed += ["mean_unavailability", "failures"]
    queries = [*(Query(Measure(name), now.moment) for name in timed), Query(Measure("mtbf")), Query(Measure("mttr"))]
    exact_run, done = run.sibling(run.project, Options(method="exact")), watch.part(1.0, 1.0)
    exact = exact_run.solve(queries, watch.part(0.0, 0.0))
    exact = exact_run.bound(queries, watch, [0.0]) or exact
    run.waiting |= exact_run.waiting
    if now.curve and now.measure.name != "reliability":  # which the exact method cannot give
        line = exact_run.solve(curve, done)
        ours, theirs = (np.array([each.value for each in found]) for found in (now.curve, line))
        if line and np.abs(ours - theirs).max() > _VISIBLE_GAP * np.ptp(theirs):
            now = replace(now, exact_curve=line)
    return replace(now, checked=list(zip(run.solve(queries, done), exact, strict=False)))


def _solve_causes(run: Run, now: Analysis, queries: Queries, watch: Watch) -> Analysis:
    now = replace(now, own=_causes(run, now.moment, watch.part(0.0, 0.7)))
    return _beside_exact(run, now, queries.curve, watch.part(0.7, 1.0)) if is_lambda_tau(now) else now


KIND = KindAnalysis(
    after_curve=_solve_causes,
    compares_headline=True,
    usual_spreads=(0.15, 0.25, 0.4),  # those that the lambda-tau papers tabulate
)
