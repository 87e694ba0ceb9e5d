"""Approximate bounds for a simulated model, whose noise would mislead any search."""

from collections import Counter
from dataclasses import replace

import numpy as np

from sojourn.arrays import Floats
from sojourn.fuzzy.endpoints import endpoints
from sojourn.fuzzy.problem import NEAR_ONE, SENSE, BoundsProblem, Extremes, costs
from sojourn.watch import Watch

HOW = "approximate: corners by simulation with common random numbers"
_MOST_CORNERS = 8  # visited at each level, as each costs a simulation; every measure gets two in any case


def simulated_bounds(problem: BoundsProblem, nominal: Floats, method: str, watch: Watch) -> Extremes:
    """Short runs on the same random numbers give the change from nominal, which is applied to the long run."""
    short = replace(problem, evaluator=problem.evaluator.in_step())
    centre = short.evaluator.space.nominal[None, :]
    base = short.evaluator.evaluate(centre, short.queries, watch.part(0, 0.02)).values[0]
    found = (endpoints if method == "endpoints" else _corners)(short, watch.part(0.02, 1.0))
    units = [query.measure.kind.unit for query in problem.queries]
    near_one = np.array([unit == "probability" for unit in units]) & (nominal > NEAR_ONE)
    with np.errstate(all="ignore"):
        # Ratios keep a small probability positive.
        scaled = np.where(near_one, 1 - (1 - found.values) * (1 - nominal) / (1 - base), found.values * nominal / base)
        shifted = np.where(np.isfinite(base), found.values + nominal - base, found.values)
    by_ratio = np.isfinite(scaled) & np.array([not unit.startswith("money") for unit in units])
    found.values[:] = np.where(by_ratio, scaled, shifted)
    for column in np.flatnonzero([unit == "probability" for unit in units]):
        found.values[:, :, column] = np.clip(found.values[:, :, column], 0.0, 1.0)
    if method != "endpoints":
        found.nest()
    return replace(found, how=[HOW if method != "endpoints" else f"approximate: {how}" for how in found.how])


def _corners(problem: BoundsProblem, watch: Watch) -> Extremes:
    """Moves one parameter at a time across its cut, and goes to the corners that the changes point to."""
    evaluator, queries, low, high = problem.evaluator, problem.queries, problem.low, problem.high
    varies = high[0] > low[0]
    moved = np.eye(len(varies), dtype=bool)[varies]
    points = np.vstack([np.where(moved, end, evaluator.space.nominal) for end in (low[0], high[0])])
    below, above = np.split(evaluator.evaluate(points, queries, watch.part(0.0, 0.3)).values, 2)
    rising = np.zeros((len(queries), len(varies)), dtype=bool)
    rising[:, varies] = (above >= below).T
    # The times of one curve mostly agree; each measure is sure to get its own usual corners.
    votes: dict[object, Counter[bytes]] = {}
    for query, pattern in zip(queries, rising, strict=True):
        corner = pattern ^ varies if pattern[varies][0] else pattern  # a corner and its opposite count as one
        votes.setdefault(query.measure, Counter())[corner.tobytes()] += 1
    share = max(1, _MOST_CORNERS // (2 * len(votes)))
    chosen = dict.fromkeys(key for counter in votes.values() for key, _ in counter.most_common(share))
    patterns = np.array([np.frombuffer(key, dtype=bool) for key in chosen])
    patterns = np.vstack([patterns, ~patterns])
    corners = np.where(patterns, high[:, None], low[:, None])
    distinct, back = np.unique(corners.reshape(-1, len(varies)), axis=0, return_inverse=True)
    values = evaluator.evaluate(distinct, queries, watch.part(0.3, 1.0)).values[back.reshape(corners.shape[:2])]
    best = costs(values[:, None], SENSE[:, None, None]).argmin(axis=2)  # [level, side, query]
    level = np.arange(len(low))[:, None, None]
    return Extremes(values[level, best, np.arange(len(queries))], corners[level, best], [HOW] * len(queries))
