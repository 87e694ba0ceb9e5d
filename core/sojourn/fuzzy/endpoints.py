"""Bounds as much of the literature computes them. They are no true bounds."""

import numpy as np

from sojourn.fuzzy.problem import BoundsProblem, Extremes
from sojourn.model.arithmetic import enclose
from sojourn.model.measures import Query
from sojourn.watch import Watch

_HOW = "all parameters low, and all high"


def endpoints(problem: BoundsProblem, watch: Watch) -> Extremes:
    """One solve with every parameter at its lower end and one at its upper end, sorted.

    Money is then put together by interval arithmetic, so no single point attains its bounds.
    """
    evaluator, count = problem.evaluator, len(problem.queries)
    priced = [[(amount, Query(m, q.time)) for amount, m in evaluator.priced(q.measure)] for q in problem.queries]
    queries = [*problem.queries, *(query for terms in priced for _, query in terms)]
    corners = np.stack([problem.low, problem.high], axis=1)
    levels, _, width = corners.shape
    values = evaluator.evaluate(corners.reshape(2 * levels, width), queries, watch).values.reshape(levels, 2, -1)
    order = np.argsort(values[:, :, :count], axis=1, kind="stable")
    how = [f"{_HOW}; money by interval arithmetic" if terms else _HOW for terms in priced]
    found = Extremes(np.take_along_axis(values, order, axis=1), corners[np.arange(levels)[:, None, None], order], how)
    ranges, exposure = evaluator.space.ranges(problem.low, problem.high), count
    for column, terms in enumerate(priced):
        if terms:
            found.values[:, :, column], found.points[:, :, column] = 0.0, np.nan
        for amount, _ in terms:
            products = np.array([end * values[:, side, exposure] for end in enclose(amount, ranges) for side in (0, 1)])
            found.values[:, :, column] += np.column_stack([products.min(axis=0), products.max(axis=0)])
            exposure += 1
    return found
