"""Approximate bounds for a simulated model, whose noise would mislead any search."""

from collections import Counter
from dataclasses import replace

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.fuzzy import jumps
from sojourn.fuzzy.choosing import has_many
from sojourn.fuzzy.endpoints import endpoints
from sojourn.fuzzy.guiding import guided
from sojourn.fuzzy.problem import NEAR_ONE, BoundsProblem, Extremes, best_among
from sojourn.fuzzy.timetable import Timetable
from sojourn.model.measures import STEADY
from sojourn.solvers.evaluator import jobs_of
from sojourn.watch import Watch

HOW = "approximate: corners by simulation with common random numbers"
_MOST_CORNERS = 8  # visited at each level, as each costs a simulation; every measure gets two in any case
_MOST_INSTANTS = 3  # times at which the jumps are tried; more are a curve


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
    """Goes to the corners that the parameters' effects point to, and then tries the ends of planned stops and tests."""
    evaluator, queries = problem.evaluator, problem.queries
    likeness = evaluator.likeness(queries) if has_many(evaluator, queries) else None
    unknown = problem.varies & (True if likeness is None else np.isnan(likeness.gains))
    rising = _one_at_a_time(problem, unknown, watch.part(0.0, 0.3))
    shares = np.array([~rising, rising], dtype=float)  # [side, query, parameter]: of the way across each cut
    if likeness is not None:
        shares = np.where(unknown, shares, guided(problem, likeness, watch.held_at(0.3)))
    jobs = [np.array(columns) for columns in jobs_of(queries).values()]
    parts = [
        (columns, _visit(problem.of(columns), shares[:, columns], watch.part(0.3, 0.9).step(done, len(jobs))))
        for done, columns in enumerate(jobs)
    ]
    found = Extremes.joined(parts)
    instants = np.flatnonzero([query.time != STEADY and not query.is_accumulated for query in queries])
    if 0 < len({queries[column].time for column in instants.tolist()}) <= _MOST_INSTANTS:
        own = problem.of(instants)
        if jumps.has_jumps(own, timetable := Timetable(own)).any():
            tried = Extremes(found.values[:, :, instants], found.points[:, :, instants], [])
            jumps.try_jumps(own, timetable, tried, watch.part(0.9, 1.0), is_rough=True)
            found.values[:, :, instants], found.points[:, :, instants] = tried.values, tried.points
    return found


def _one_at_a_time(problem: BoundsProblem, which: Flags, watch: Watch) -> Flags:
    """[query, parameter]: whether a result rises as each of these parameters alone crosses its cut."""
    rising, evaluator = np.zeros((len(problem.queries), len(which)), dtype=bool), problem.evaluator
    if which.any():
        moved = np.arange(len(which)) == np.flatnonzero(which)[:, None]
        points = np.vstack([np.where(moved, end, evaluator.space.nominal) for end in (problem.low[0], problem.high[0])])
        below, above = np.split(evaluator.evaluate(points, problem.queries, watch).values, 2)
        rising[:, which] = (above >= below).T
    return rising


def _visit(problem: BoundsProblem, shares: Floats, watch: Watch) -> Extremes:
    """Simulates these places [side, query, parameter] in every cut. One run answers all the queries."""
    queries, low, high = problem.queries, problem.low, problem.high
    # The times of one curve mostly agree; each measure is sure to get its own usual corners.
    votes: dict[object, Counter[bytes]] = {}
    for query, pair in zip(queries, shares.swapaxes(0, 1), strict=True):
        votes.setdefault(query.measure, Counter()).update(side.tobytes() for side in pair * problem.varies)
    most = max(2, _MOST_CORNERS // len(votes))
    chosen = dict.fromkeys(key for counter in votes.values() for key, _ in counter.most_common(most))
    places = np.array([np.frombuffer(key) for key in chosen])
    corners = np.where(places >= 1, high[:, None], low[:, None] + places * (high - low)[:, None])
    return best_among(problem, corners, HOW, watch)
