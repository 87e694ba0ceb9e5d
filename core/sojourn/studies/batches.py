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
_LEAST_GAIN = 5  # moves that one quick change of all parameters must stand for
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
    quick = _quick_moves(compiled.evaluator, start, moves, queries, watch.held_at(0.0))
    rest = [row for row in range(len(moves)) if row not in quick]
    changes, failures = np.empty((len(moves), len(queries))), {}
    for row, own in quick.items():
        changes[row] = own
    if rest:
        found = _in_batches(compiled, start, [moves[row] for row in rest], queries, executor, watch)
        changes[rest], failures = found.changes, {rest[row]: why for row, why in found.failures.items()}
    return Moved(changes, failures)


def _quick_moves(
    evaluator: Evaluator, start: Floats, moves: Sequence[Move], queries: Sequence[Query], watch: Watch
) -> dict[int, Floats]:
    """The changes, by move, where it moves one parameter that the solver can change for next to nothing."""
    is_quick, counts = evaluator.quick_changes(queries), np.zeros(len(start), dtype=np.intp)
    places = {}  # by move: how many earlier ones move the same parameter, and that parameter
    for row, move in enumerate(moves):
        if len(move) == 1 and is_quick[column := next(iter(move))]:
            places[row] = (int(counts[column]), column)
            counts[column] += 1
    if len(places) <= _LEAST_GAIN * counts.max(initial=0):
        return {}
    points = np.tile(start, (counts.max(), 1))
    targets = points.copy()
    for row, (layer, column) in places.items():
        targets[layer, column] = moves[row][column]
    try:
        found = evaluator.changes(points, queries, targets, watch)[1]
    except SojournError:  # plain batches find out which move is at fault
        return {}
    return {row: found[layer, :, column] for row, (layer, column) in places.items()}


def _in_batches(
    compiled: Compiled, start: Floats, moves: Sequence[Move], queries: Sequence[Query], executor: Where, watch: Watch
) -> Moved:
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
    """The start is solved with the others, so that they round alike."""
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
