"""Runs the chosen bounds method over the α levels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError
from sojourn.fuzzy.choosing import has_many, tight_bounds
from sojourn.fuzzy.endpoints import endpoints
from sojourn.fuzzy.intervals import intervals
from sojourn.fuzzy.levels import centroids, default_levels, smooth_stretches
from sojourn.fuzzy.problem import BoundsProblem, Extremes
from sojourn.fuzzy.screening import simulated_bounds
from sojourn.fuzzy.swarm import swarm
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluation, Evaluator
from sojourn.solvers.options import Options
from sojourn.watch import Watch

CRISP = "no fuzzy parameter"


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
    # A large or simulated model gets more levels than its centroid can do with only if they are asked for.
    is_dear = method == "tight" and (is_sampled or has_many(evaluator, queries))
    sparing = is_dear and not set(default_levels(space)) <= set(alphas)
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
        found = tight_bounds(problem, nominal, watch)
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
