"""Where a simulated model's bounds probably lie, from an exact likeness of it and a few runs to correct that."""

from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Floats, Ints
from sojourn.errors import SojournError
from sojourn.fuzzy.climbing import climb
from sojourn.fuzzy.landscape import Landscape
from sojourn.fuzzy.problem import BoundsProblem
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluator, Likeness
from sojourn.watch import Watch

_MOST_GROUPS = 32  # that are each given a run; any smaller ones keep the likeness's word
_CLEAR = 0.015  # of all the groups' effects together: a smaller one may be the simulation's noise
# A part's own blame follows its own figures, and the first failure would need runs of its own.
_UNCHECKED = ("loss", "downtime", "F", "mttf", "reliability")


def guided(problem: BoundsProblem, likeness: Likeness, watch: Watch) -> Floats:
    """[side, query, parameter]: 0 for the low end of a cut, and 1 for the high end."""
    gains, queries = np.nan_to_num(likeness.gains), problem.queries
    is_good = np.array([query.measure.more_is_better != query.measure.opposite for query in queries])
    directions = np.where(likeness.is_price, 1.0, np.where(is_good, 1.0, -1.0)[:, None] * gains)
    shares = np.array([directions < 0, directions >= 0], dtype=float)
    _follow_likeness(problem, likeness, shares, watch)
    if len(columns := _checked(queries)):
        shares[:, columns] = _corrected(problem.of(columns), likeness, shares[:, columns], watch)
    return shares


def _follow_likeness(problem: BoundsProblem, likeness: Likeness, shares: Floats, watch: Watch) -> None:
    distinct = list(dict.fromkeys(query for query in likeness.queries if query is not None))
    if likeness.evaluator is None or not distinct:
        return
    names = {name: place for place, name in enumerate(problem.evaluator.space.names)}
    columns = np.array([names[name] for name in likeness.evaluator.space.names], dtype=np.intp)
    low, high = problem.low[:1, columns], problem.high[:1, columns]
    is_known = ~np.isnan(likeness.gains[columns])  # the others are simulated one by one, and stay in the middle here
    low, high = (np.where(is_known, end, (low + high) / 2) for end in (low, high))
    try:
        found = _bounds_of(likeness.evaluator, distinct, low, high, watch)
    except SojournError:
        return
    for column, query in enumerate(likeness.queries):
        if query is not None:
            own = found[:, distinct.index(query)]
            shares[:, column, columns] = np.where(np.isnan(own), shares[:, column, columns], own)


def _checked(queries: Sequence[Query]) -> Ints:
    return np.flatnonzero([query.measure.base.name not in _UNCHECKED for query in queries])


def most_runs(likeness: Likeness, queries: Sequence[Query]) -> int:
    return min(len(likeness.gains), _MOST_GROUPS) if len(_checked(queries)) else 0


def _corrected(problem: BoundsProblem, likeness: Likeness, shares: Floats, watch: Watch) -> Floats:
    """A tank, a wait for parts or a service by age can turn an effect round. Like parameters share a run to check."""
    moved = np.flatnonzero(problem.varies & (np.abs(likeness.gains) == 1) & ~likeness.is_price)
    is_gain = shares[1][:, moved] == (likeness.gains[moved] > 0)  # [query, parameter]: whether a gain raises it
    keys = np.vstack([moved if len(moved) <= _MOST_GROUPS else likeness.sorts[moved], is_gain])
    _, group, sizes = np.unique(keys, axis=1, return_inverse=True, return_counts=True)
    members = [moved[group.ravel() == each] for each in np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]]
    best = np.where(likeness.gains > 0, problem.high[0], problem.low[0])
    points = np.tile(problem.evaluator.space.nominal, (1 + len(members), 1))
    for point, own in zip(points[1:], members, strict=True):
        point[own] = best[own]
    values = problem.evaluator.evaluate(points, problem.queries, watch).values
    with np.errstate(invalid="ignore"):
        changes = np.nan_to_num(values[1:] - values[0], posinf=0.0, neginf=0.0)
    is_clear, shares = np.abs(changes) > _CLEAR * np.abs(changes).sum(axis=0), shares.copy()
    for own, change, counts in zip(members, changes, is_clear, strict=True):
        is_wrong = counts & ((change > 0) != is_gain[:, np.searchsorted(moved, own[0])])
        turned = np.ix_(np.flatnonzero(is_wrong), own)
        shares[1][turned] = 1 - shares[1][turned]
        shares[0][turned] = 1 - shares[1][turned]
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
