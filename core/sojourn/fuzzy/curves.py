"""The bounds of a curve over time, where searching at each of its hundred times would take minutes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sojourn.arrays import Floats
from sojourn.fuzzy.climbing import climb
from sojourn.fuzzy.landscape import Landscape
from sojourn.fuzzy.problem import CURVE, BoundsProblem, Extremes, best_among
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluator
from sojourn.watch import Watch

ALONG_CURVE = "searched at two of the curve's times"
_SEARCHED_AT = (0.1, 0.5)  # shares of the way along it: while it is still moving, and once it has nearly settled


def is_dear_curve(evaluator: Evaluator, queries: Sequence[Query]) -> bool:
    is_curve = len(queries) >= CURVE and len({query.measure.base.name for query in queries}) == 1
    is_curve = is_curve and len({query.time for query in queries}) == len(queries)
    return is_curve and evaluator.is_costly(queries) and not evaluator.quick_changes(queries).any()


def along_curve(problem: BoundsProblem, directions: Floats, watch: Watch) -> Extremes:
    """Every time takes the best of the points that were found for those two, in every cut."""
    order, landscape = np.argsort([query.time for query in problem.queries]), Landscape(problem)
    columns = order[[int(share * len(order)) for share in _SEARCHED_AT]]
    widest = replace(problem.of(columns), low=problem.low[:1], high=problem.high[:1])
    ends = np.unique(
        climb(widest, directions[columns], watch.part(0.0, 0.4)).points.reshape(-1, len(problem.varies)), axis=0
    )
    shares = np.where(ends == problem.high[0], 1.0, landscape.distance(problem.low[0], ends))
    points = landscape.between(problem.low[:, None], problem.high[:, None], shares)  # [level, point, parameter]
    found = best_among(problem, points, ALONG_CURVE, watch.part(0.4, 1.0))
    found.nest()
    return found
