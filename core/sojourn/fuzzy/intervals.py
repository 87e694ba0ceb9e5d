"""Bounds by interval arithmetic, as published for lambda-tau. They hold, but are too wide."""

import numpy as np

from sojourn.fuzzy.problem import BoundsProblem, Extremes
from sojourn.watch import Watch


def intervals(problem: BoundsProblem, watch: Watch) -> Extremes:
    values = problem.evaluator.by_intervals(problem.low, problem.high, problem.queries, watch)
    unattained = np.full((*values.shape, problem.low.shape[1]), np.nan)
    return Extremes(values, unattained, ["interval arithmetic"] * len(problem.queries))
