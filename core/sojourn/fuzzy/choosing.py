"""The tight bounds of exact results: each is proven where it can be, and otherwise goes to the search that suits it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sojourn.arrays import Floats
from sojourn.fuzzy import jumps
from sojourn.fuzzy.climbing import climb, climb_on
from sojourn.fuzzy.curves import along_curve, is_dear_curve
from sojourn.fuzzy.problem import NEAR_ONE, BoundsProblem, Extremes
from sojourn.fuzzy.proof import corners, proven
from sojourn.fuzzy.tight import tight
from sojourn.fuzzy.timetable import Timetable
from sojourn.model.measures import Measure, Query
from sojourn.solvers.evaluator import Evaluation, Evaluator
from sojourn.watch import Watch

_MTBF, _FREQUENCY = Query(Measure("mtbf")), Query(Measure("failure_frequency"))
_FEW, _FEW_IF_COSTLY = 24, 12  # parameters, up to which a search from many starts is affordable
_SMALL_PROBABILITY = 1e-2  # below this, one minus the opposite has lost two digits, so it is searched as itself


def has_many(evaluator: Evaluator, queries: Sequence[Query]) -> bool:
    """Whether it has too many fuzzy parameters to try each by itself."""
    fuzzy = sum(number.is_fuzzy for number in evaluator.space.numbers)
    return fuzzy > (_FEW_IF_COSTLY if evaluator.is_costly(queries) else _FEW)


def tight_bounds(problem: BoundsProblem, nominal: Evaluation, watch: Watch) -> Extremes:
    """The MTBF is one over the failure frequency, so one search serves both."""
    queries = list(problem.queries)
    if _MTBF not in queries or _FREQUENCY not in queries:
        return _with_small_opposites(problem, nominal, watch)
    columns = np.delete(np.arange(len(queries)), queries.index(_MTBF))
    found = _with_small_opposites(problem.of(columns), nominal.of(columns.tolist()), watch)
    at = [columns.tolist().index(queries.index(_FREQUENCY))]
    with np.errstate(divide="ignore", over="ignore"):
        inverse = Extremes(1 / found.values[:, ::-1, at], found.points[:, ::-1, at], [found.how[at[0]]])
    return Extremes.joined([(columns, found), (np.array([queries.index(_MTBF)]), inverse)])


def _with_small_opposites(problem: BoundsProblem, nominal: Evaluation, watch: Watch) -> Extremes:
    """The slopes of a probability near 1 drown in rounding, so it is searched as its small opposite."""
    values = nominal.values[0]
    flipped = np.array([q.measure.kind.unit == "probability" for q in problem.queries]) & (values > NEAR_ONE)
    queries = [
        Query(replace(query.measure, opposite=True), query.time) if flip else query
        for query, flip in zip(problem.queries, flipped, strict=True)
    ]
    found = _proven_or_searched(replace(problem, queries=queries), watch)
    if flipped.any():
        found.values[:, :, flipped] = 1 - found.values[:, ::-1, flipped]
        found.points[:, :, flipped] = found.points[:, ::-1, flipped]
        # The subtraction costs digits if the probability is small somewhere in the box.
        if len(again := np.flatnonzero(flipped & (found.values[0, 0] < _SMALL_PROBABILITY))):
            direct = replace(problem, queries=[problem.queries[index] for index in again.tolist()])
            lower = _proven_or_searched(direct, watch.held_at(1.0))
            found.values[:, 0, again], found.points[:, 0, again] = lower.values[:, 0], lower.points[:, 0]
            found.values[:, 1] = np.maximum(found.values[:, 0], found.values[:, 1])
    return found


def _proven_or_searched(problem: BoundsProblem, watch: Watch) -> Extremes:
    directions = np.where(problem.varies, problem.evaluator.directions(problem.queries), 0.0)
    is_proven = ~np.isnan(directions).any(axis=1)
    has_jumps = np.zeros_like(is_proven) if is_proven.all() else jumps.has_jumps(problem, Timetable(problem))
    ways = ((is_proven, proven), (~is_proven & ~has_jumps, _searched), (~is_proven & has_jumps, _with_jumps))
    used = [(np.flatnonzero(chosen), way) for chosen, way in ways if chosen.any()]
    return Extremes.joined(
        [
            (columns, way(problem.of(columns), directions[columns], watch.step(done, len(used))))
            for done, (columns, way) in enumerate(used)
        ]
    )


def _searched(problem: BoundsProblem, directions: Floats, watch: Watch) -> Extremes:
    evaluator, queries = problem.evaluator, problem.queries
    if not has_many(evaluator, queries):
        return tight(problem, watch)
    return (along_curve if is_dear_curve(evaluator, queries) else climb)(problem, directions, watch)


def _with_jumps(problem: BoundsProblem, directions: Floats, watch: Watch) -> Extremes:
    """The other parameters go first, with the fixed times held still. They are checked again once those have moved."""
    timetable = Timetable(problem)
    held, middle = timetable.moves_clocks, (problem.low[-1] + problem.high[-1]) / 2
    still = replace(problem, low=np.where(held, middle, problem.low), high=np.where(held, middle, problem.high))
    directions = np.where(held, 0.0, directions)
    if np.isnan(directions).any():
        found = _searched(still, directions, watch.part(0.0, 0.3))
    else:
        points = corners(still, directions)
        found = Extremes(np.full(points.shape[:3], np.nan), points, [])
    jumps.try_jumps(problem, timetable, found, watch.part(0.3, 0.9), is_rough=False)
    if np.isnan(directions).any():
        climb_on(problem, found, np.isnan(directions), watch.part(0.9, 1.0))
    return replace(found, how=[jumps.AT_JUMPS] * len(problem.queries))
