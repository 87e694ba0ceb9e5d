"""Exact results at many points that each differ a little from the nominal one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import SojournError
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluator
from sojourn.watch import Watch

Move = Mapping[int, float]  # new values for some parameters, by their columns

_MOST_CELLS = 8_000_000  # of one batch of points: 64 MB


@dataclass(frozen=True)
class Moved:
    changes: Floats  # [move, query]: the result less the nominal one. NaN where the move cannot be solved
    failures: dict[int, str]  # why, by move


def point_of(nominal: Floats, move: Move) -> Floats:
    point = nominal.copy()
    point[list(move)] = list(move.values())
    return point


def solve_moves(evaluator: Evaluator, moves: Sequence[Move], queries: Sequence[Query], watch: Watch) -> Moved:
    """Each batch starts with the nominal point, as solvers can then reuse most of that one's work for the others."""
    nominal = evaluator.space.nominal
    found = Moved(np.full((len(moves), len(queries)), np.nan), {})

    def solve(rows: range, part: Watch) -> None:
        points = np.array([nominal, *(point_of(nominal, moves[row]) for row in rows)])
        try:
            values = evaluator.evaluate(points, queries, part).values
        except SojournError as error:  # halves are tried until the faulty moves are alone
            if len(rows) == 1:
                found.failures[rows[0]] = str(error)
            else:
                solve(rows[: len(rows) // 2], part.step(0, 2))
                solve(rows[len(rows) // 2 :], part.step(1, 2))
        else:
            with np.errstate(invalid="ignore"):
                found.changes[rows] = values[1:] - values[0]

    size = max(_MOST_CELLS // max(len(nominal), 1), 1)
    starts = range(0, len(moves), size)
    for index, start in enumerate(starts):
        solve(range(len(moves))[start : start + size], watch.step(index, len(starts)))
    return found
