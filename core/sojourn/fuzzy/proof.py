"""Bounds that need no search: where each parameter is sure to move a result one way, they lie at two corners."""

import numpy as np

from sojourn.arrays import Floats
from sojourn.fuzzy.landscape import Landscape
from sojourn.fuzzy.problem import BoundsProblem, Extremes
from sojourn.watch import Watch

PROVEN = "proven: each parameter can only move it one way"


def corners(problem: BoundsProblem, directions: Floats) -> Floats:
    """[level, side, query, parameter]: the corners that directions [query, parameter] point to."""
    upper = (directions >= 0) == np.array([False, True])[:, None, None]
    return np.where(upper, problem.high[:, None, None], problem.low[:, None, None])


def proven(problem: BoundsProblem, directions: Floats, watch: Watch) -> Extremes:
    points = corners(problem, directions)
    queries = np.broadcast_to(np.arange(len(problem.queries)), points.shape[:3]).ravel()
    values = Landscape(problem).paired_values(points.reshape(len(queries), 1, -1), queries, watch)
    found = Extremes(values.reshape(points.shape[:3]), points, [PROVEN] * len(problem.queries))
    found.nest()  # against rounding
    return found
