"""Where a simulated model's bounds probably lie, from an exact likeness of it. No simulation is spent on that."""

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import SojournError
from sojourn.fuzzy.climbing import climb
from sojourn.fuzzy.landscape import Landscape
from sojourn.fuzzy.problem import BoundsProblem
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluator, Likeness
from sojourn.watch import Watch


def guided(problem: BoundsProblem, likeness: Likeness, watch: Watch) -> Floats:
    """[side, query, parameter]: 0 for the low end of a cut, and 1 for the high end."""
    gains, queries = np.nan_to_num(likeness.gains), problem.queries
    is_good = np.array([query.measure.more_is_better != query.measure.opposite for query in queries])
    directions = np.where(likeness.is_price, 1.0, np.where(is_good, 1.0, -1.0)[:, None] * gains)
    shares = np.array([directions < 0, directions >= 0], dtype=float)
    distinct = list(dict.fromkeys(query for query in likeness.queries if query is not None))
    if likeness.evaluator is None or not distinct:
        return shares
    names = {name: place for place, name in enumerate(problem.evaluator.space.names)}
    columns = np.array([names[name] for name in likeness.evaluator.space.names], dtype=np.intp)
    low, high = problem.low[:1, columns], problem.high[:1, columns]
    is_known = gains[columns] != 0  # the others are simulated one by one, and stay in the middle here
    low, high = (np.where(is_known, end, (low + high) / 2) for end in (low, high))
    try:
        found = _bounds_of(likeness.evaluator, distinct, low, high, watch)
    except SojournError:
        return shares
    for column, query in enumerate(likeness.queries):
        if query is not None:
            own = found[:, distinct.index(query)]
            shares[:, column, columns] = np.where(np.isnan(own), shares[:, column, columns], own)
    return shares


def _bounds_of(evaluator: Evaluator, queries: list[Query], low: Floats, high: Floats, watch: Watch) -> Floats:
    """As `guided`, with NaN for a parameter that has no effect. Only results whose changes are quick are searched."""
    problem = BoundsProblem(evaluator, queries, low, high)
    slopes = Landscape(problem).slopes((low + high) / 2, np.arange(len(queries)), problem.varies, watch)[1][0]
    shares = np.array([slopes < 0, slopes > 0], dtype=float)
    if len(columns := np.flatnonzero([evaluator.quick_changes([query]).any() for query in queries])):
        points = climb(problem.of(columns), np.where(slopes[columns] != 0, np.nan, 0.0), watch).points[0]
        shares[:, columns] = points > (low + high) / 2
    return np.where(slopes != 0, shares, np.nan)
