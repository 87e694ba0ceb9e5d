"""By how much a result's range would shrink if one parameter were known exactly."""

import copy
from collections.abc import Sequence
from functools import partial

import numpy as np

from sojourn.model.measures import Query
from sojourn.result import Cut
from sojourn.solving import estimate
from sojourn.studies.batches import Compiled, point_of, solve_moves
from sojourn.studies.execution import Where, run_tasks
from sojourn.watch import Watch

_MOST_SEARCHES, _MOST_COSTLY_SEARCHES = 12, 6  # parameters that each get a search for bounds of their own


def widest_cut(compiled: Compiled, query: Query, exact: dict[str, float], watch: Watch) -> Cut:
    """At α = 0, with some parameters exact."""
    pinned = copy.copy(compiled.evaluator)
    pinned.space = pinned.space.pinned(exact)
    return estimate(pinned, [query], [0.0], compiled.options, watch, with_centroids=False)[0].cuts[0]


def narrowings(
    compiled: Compiled, query: Query, whole: Cut, names: Sequence[str], executor: Where, watch: Watch
) -> list[float]:
    """For an exact solver.

    With many parameters, each is put back to its nominal value at the two points that give the range's ends. That is
    the same wherever the result moves only one way with each of the others.
    """
    space = compiled.evaluator.space
    columns = {name: column for column, name in enumerate(space.names)}
    nominal = {name: float(space.nominal[columns[name]]) for name in names}
    most = _MOST_COSTLY_SEARCHES if compiled.evaluator.is_costly([query]) else _MOST_SEARCHES
    if len(names) <= most:
        cuts = run_tasks([partial(widest_cut, compiled, query, {n: nominal[n]}) for n in names], None, watch)
        return [max(whole.upper - whole.lower - (cut.upper - cut.lower), 0.0) for cut in cuts]
    moves, inwards = [{columns[name]: nominal[name]} for name in names], np.zeros(len(names))
    for side, (sign, values) in enumerate(((1, whole.lower_at), (-1, whole.upper_at))):
        corner = point_of(space.nominal, {columns[name]: value for name, value in values.items()})
        inwards += sign * solve_moves(compiled, moves, [query], executor, watch.step(side, 2), corner).changes[:, 0]
    return [float(each) for each in np.maximum(inwards, 0.0)]
