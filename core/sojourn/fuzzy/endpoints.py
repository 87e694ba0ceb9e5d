"""Bounds as much of the literature computes them. They are no true bounds."""

import numpy as np

from sojourn.fuzzy.problem import Extremes, Problem
from sojourn.watch import Watch


def endpoints(problem: Problem, watch: Watch) -> Extremes:
    """One solve with every parameter at its lower end and one at its upper end, sorted."""
    corners = np.stack([problem.low, problem.high], axis=1)
    levels, _, width = corners.shape
    values = problem.evaluator.evaluate(corners.reshape(2 * levels, width), problem.queries, watch).values
    values = values.reshape(levels, 2, -1)
    order = np.argsort(values, axis=1, kind="stable")
    points = corners[np.arange(levels)[:, None, None], order]
    how = ["all parameters low, and all high"] * len(problem.queries)
    return Extremes(np.take_along_axis(values, order, axis=1), points, how)
