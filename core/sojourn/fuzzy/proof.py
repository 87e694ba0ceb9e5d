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
    """A cut that is the nominal point alone is left as NaN, since its value is known."""
    points = corners(problem, directions)
    queries = np.broadcast_to(np.arange(len(problem.queries)), points.shape[:3]).ravel()
    values, flat = np.full(len(queries), np.nan), points.reshape(len(queries), -1)
    nominal = problem.evaluator.space.nominal
    is_known = ((problem.low == nominal) & (problem.high == nominal)).all(axis=1)
    if len(rows := np.flatnonzero(~np.repeat(is_known, 2 * len(directions)))):
        values[rows] = Landscape(problem).paired_values(flat[rows, None], queries[rows], watch)[:, 0]
    found = Extremes(values.reshape(points.shape[:3]), points, [PROVEN] * len(problem.queries))
    found.nest()  # against rounding
    return found
