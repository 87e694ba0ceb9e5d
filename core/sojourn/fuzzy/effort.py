"""What bounds will cost, roughly. This decides how many levels the window shows, and whether it waits to be asked."""

from collections.abc import Sequence

import numpy as np

from sojourn.fuzzy.choosing import has_many
from sojourn.fuzzy.curves import is_dear_curve
from sojourn.fuzzy.guiding import most_runs
from sojourn.fuzzy.levels import default_levels
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluator

_SOLVES_A_LEVEL = 10  # of a search among many parameters whose changes are quick


def usual_levels(evaluator: Evaluator, queries: Sequence[Query]) -> list[float]:
    """All of them, except for a curve of which every solve takes seconds."""
    if has_many(evaluator, queries) and is_dear_curve(evaluator, queries):
        return [0.0, evaluator.space.peak]
    return default_levels(evaluator.space)


def solves_for(evaluator: Evaluator, queries: Sequence[Query], levels: int) -> float:
    """In nominal solves."""
    is_fuzzy = np.array([number.is_fuzzy for number in evaluator.space.numbers])
    if not evaluator.is_sampled(queries):
        is_open = np.isnan(evaluator.directions(queries)).any(axis=0) & is_fuzzy
        if not is_open.any():
            return 2 * levels
        if has_many(evaluator, queries) and (is_quick := evaluator.quick_changes(queries)).any():
            return _SOLVES_A_LEVEL * levels * (1 + int((is_open & ~is_quick).sum()))
        if has_many(evaluator, queries) and is_dear_curve(evaluator, queries):
            return 2 * levels + _SOLVES_A_LEVEL
    return evaluator.solves_for_bounds(int(is_fuzzy.sum()))


def short_runs_for(evaluator: Evaluator, queries: Sequence[Query]) -> float:
    """For simulated results at one level: two for each parameter of unknown effect, and two for each measure."""
    is_fuzzy = np.array([number.is_fuzzy for number in evaluator.space.numbers])
    likeness = evaluator.likeness(queries) if has_many(evaluator, queries) else None
    unknown = is_fuzzy if likeness is None else is_fuzzy & np.isnan(likeness.gains)
    corners = min(2 ** int(is_fuzzy.sum()), 2 * len({query.measure for query in queries}))
    return float(2 * unknown.sum() + corners + (most_runs(likeness, queries) if likeness else 0))
