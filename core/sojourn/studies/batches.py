"""Exact results at many points that each differ a little from one point."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import SojournError
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.studies.execution import Where, run_tasks
from sojourn.watch import Watch

Move = Mapping[int, float]  # new values for some parameters, by their columns

_MOST_CELLS = 8_000_000  # of one batch of points: 64 MB
_TASKS = 8  # into which slow work is cut, to share it among processes
_MOST_SHARED = 300  # moves. A model with more has a solver that does better on them all at once


class Compiled:
    """An evaluator that can be made again: with another seed, or in another process. `compiler` must pickle."""

    def __init__(self, compiler: Callable[[Options], Evaluator], options: Options) -> None:
        self.compiler, self.options = compiler, options

    @cached_property
    def evaluator(self) -> Evaluator:
        return self.compiler(self.options)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "evaluator"}


@dataclass(frozen=True)
class Moved:
    changes: Floats  # [move, query]: the result less that before any move. NaN where the move cannot be solved
    failures: dict[int, str]  # why, by move


def point_of(start: Floats, move: Move) -> Floats:
    point = start.copy()
    point[list(move)] = list(move.values())
    return point


def solve_moves(
    compiled: Compiled,
    moves: Sequence[Move],
    queries: Sequence[Query],
    executor: Where,
    watch: Watch,
    start: Floats | None = None,
) -> Moved:
    """From the nominal point, unless another start is given."""
    if not moves:
        return Moved(np.empty((0, len(queries))), {})
    start = compiled.evaluator.space.nominal if start is None else start
    size = max(_MOST_CELLS // len(start), 1)
    if executor and len(moves) <= _MOST_SHARED and compiled.evaluator.is_costly(queries):
        size = math.ceil(len(moves) / _TASKS)
    else:
        executor = None
    firsts = range(0, len(moves), size)
    tasks = [partial(_solve_batch, compiled, start, moves[first : first + size], queries) for first in firsts]
    parts = run_tasks(tasks, executor, watch)
    failures = {
        first + row: why for first, part in zip(firsts, parts, strict=True) for row, why in part.failures.items()
    }
    return Moved(np.vstack([part.changes for part in parts]), failures)


def _solve_batch(
    compiled: Compiled, start: Floats, moves: Sequence[Move], queries: Sequence[Query], watch: Watch
) -> Moved:
    """The start comes first, as solvers can then reuse most of its work for the other points."""
    points = np.array([start, *(point_of(start, move) for move in moves)])
    try:
        values = compiled.evaluator.evaluate(points, queries, watch).values
    except SojournError as error:
        if len(moves) == 1:
            return Moved(np.full((1, len(queries)), np.nan), {0: str(error)})
        middle = len(moves) // 2  # halves are tried until the faulty moves are alone
        first = _solve_batch(compiled, start, moves[:middle], queries, watch.step(0, 2))
        second = _solve_batch(compiled, start, moves[middle:], queries, watch.step(1, 2))
        later = {middle + row: why for row, why in second.failures.items()}
        return Moved(np.vstack([first.changes, second.changes]), first.failures | later)
    with np.errstate(invalid="ignore"):
        return Moved(values[1:] - values[0], {})
