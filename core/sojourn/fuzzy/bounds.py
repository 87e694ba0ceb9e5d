"""Runs the chosen bounds method over the α levels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError
from sojourn.fuzzy.climbing import climb
from sojourn.fuzzy.endpoints import endpoints
from sojourn.fuzzy.intervals import intervals
from sojourn.fuzzy.levels import centroids, default_levels, smooth_stretches
from sojourn.fuzzy.problem import NEAR_ONE, BoundsProblem, Extremes
from sojourn.fuzzy.proof import proven
from sojourn.fuzzy.screening import simulated_bounds
from sojourn.fuzzy.swarm import swarm
from sojourn.fuzzy.tight import tight
from sojourn.model.measures import Measure, Query
from sojourn.solvers.evaluator import Evaluation, Evaluator
from sojourn.solvers.options import Options
from sojourn.watch import Watch

CRISP = "no fuzzy parameter"
_MTBF, _FREQUENCY = Query(Measure("mtbf")), Query(Measure("failure_frequency"))
_FEW, _FEW_IF_COSTLY = 24, 12  # parameters, up to which a search from many starts is affordable
_SMALL_PROBABILITY = 1e-2  # below this, one minus the opposite has lost two digits, so it is searched as itself


@dataclass(frozen=True)
class Bounds:
    levels: list[float]
    extremes: Extremes
    centroids: Floats | None


def find_bounds(
    evaluator: Evaluator,
    queries: Sequence[Query],
    nominal: Evaluation,
    alphas: Sequence[float],
    options: Options,
    watch: Watch,
    *,
    with_centroids: bool = True,
) -> Bounds:
    """Bounds at these levels and at those that the centroid needs."""
    space, method = evaluator.space, options.bounds
    is_sampled = evaluator.is_sampled(queries)
    # A large model gets more levels than its centroid can do with only if they are asked for.
    sparing = not set(default_levels(space)) <= set(alphas) and method == "tight" and _has_many(evaluator, queries)
    stretches = smooth_stretches(space, graded=not is_sampled, sparing=sparing) if with_centroids else []
    levels = sorted({*alphas, *(level for stretch in stretches for level in stretch)})
    low, high = (np.array(corners) for corners in zip(*map(space.cut, levels), strict=True))
    problem = BoundsProblem(evaluator, queries, low, high, [levels.index(alpha) for alpha in alphas])
    if not space.is_fuzzy:
        shape = (len(levels), 2, len(queries))
        points = np.tile(space.nominal, (*shape, 1))
        found = Extremes(np.tile(nominal.values, (*shape[:2], 1)), points, [CRISP] * shape[2])
    elif is_sampled:
        if method == "pso":
            raise InputError("A swarm would need many thousands of simulations. Use tight or endpoints bounds.")
        found = simulated_bounds(problem, nominal.values[0], method, watch)
    elif method == "endpoints":
        found = endpoints(problem, watch)
    elif method == "interval":
        found = intervals(problem, watch)
    elif method == "pso":
        found = swarm(problem, options.seed, options.runs, watch)
    else:
        found = _with_mtbf_from_frequency(problem, nominal, watch)
    # Batches round differently; a cut that is the nominal point, or holds it, must agree to the last digit.
    value = nominal.values[0]
    for level in range(len(levels)):
        if (low[level] == space.nominal).all() and (high[level] == space.nominal).all():
            found.values[level] = value
        elif method in ("tight", "pso") and ((low[level] <= space.nominal) & (space.nominal <= high[level])).all():
            beyond = np.stack([value < found.values[level, 0], value > found.values[level, 1]])
            found.values[level] = np.where(beyond, value, found.values[level])
            found.points[level][beyond] = space.nominal
    return Bounds(levels, found, centroids(stretches, levels, *found.values.transpose(1, 0, 2)) if stretches else None)


def _with_mtbf_from_frequency(problem: BoundsProblem, nominal: Evaluation, watch: Watch) -> Extremes:
    """The one is one over the other, so one search serves both."""
    queries = list(problem.queries)
    if _MTBF not in queries or _FREQUENCY not in queries:
        return _tight(problem, nominal, watch)
    columns = np.delete(np.arange(len(queries)), queries.index(_MTBF))
    found = _tight(problem.of(columns), nominal.of(columns.tolist()), watch)
    at = [columns.tolist().index(queries.index(_FREQUENCY))]
    with np.errstate(divide="ignore", over="ignore"):
        inverse = Extremes(1 / found.values[:, ::-1, at], found.points[:, ::-1, at], [found.how[at[0]]])
    return Extremes.joined([(columns, found), (np.array([queries.index(_MTBF)]), inverse)])


def _tight(problem: BoundsProblem, nominal: Evaluation, watch: Watch) -> Extremes:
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
    share = 0.2 * is_proven.mean() if not is_proven.all() else 1.0  # of the work
    parts = []
    if len(columns := np.flatnonzero(is_proven)):
        parts.append((columns, proven(problem.of(columns), directions[columns], watch.part(0.0, share))))
    if len(columns := np.flatnonzero(~is_proven)):
        parts.append((columns, _searched(problem.of(columns), directions[columns], watch.part(share, 1.0))))
    return Extremes.joined(parts)


def _has_many(evaluator: Evaluator, queries: Sequence[Query]) -> bool:
    fuzzy = sum(number.is_fuzzy for number in evaluator.space.numbers)
    return fuzzy > (_FEW_IF_COSTLY if evaluator.is_costly(queries) else _FEW)


def _searched(problem: BoundsProblem, directions: Floats, watch: Watch) -> Extremes:
    if _has_many(problem.evaluator, problem.queries):
        return climb(problem, directions, watch)
    return tight(problem, watch)
