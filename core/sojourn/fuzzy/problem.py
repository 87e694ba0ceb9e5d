"""What a bounds method is given, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluator
from sojourn.watch import Watch

SENSE = np.array([1.0, -1.0])  # side 0 is the lower bound and side 1 the upper: minimise SENSE × value
CURVE = 20  # so many queries are a curve for a chart
NEAR_ONE = 0.5  # a probability above this is worked with as its opposite, which is the one with more digits


@dataclass(frozen=True)
class BoundsProblem:
    """Find the least and greatest value of each query over each box of parameter values."""

    evaluator: Evaluator
    queries: Sequence[Query]
    low: Floats  # [level, parameter]: nested boxes, the widest first
    high: Floats
    asked: Sequence[int] = ()  # the levels whose cuts are reported. The others serve only the centroid

    @property
    def varies(self) -> Flags:
        return np.asarray(self.high[0] > self.low[0])

    def of(self, columns: Ints) -> "BoundsProblem":
        """For some of the queries."""
        return replace(self, queries=[self.queries[column] for column in columns.tolist()])


@dataclass(frozen=True)
class Extremes:
    """Bounds [level, side, query] and the points [level, side, query, parameter] that attain them."""

    values: Floats
    points: Floats
    how: list[str]  # for each query

    @classmethod
    def joined(cls, parts: Sequence[tuple[Ints, "Extremes"]]) -> "Extremes":
        """From those of some queries each, with their columns."""
        order = np.argsort(np.concatenate([columns for columns, _ in parts]))
        values = np.concatenate([part.values for _, part in parts], axis=2)
        points = np.concatenate([part.points for _, part in parts], axis=2)
        how = [text for _, part in parts for text in part.how]
        return cls(values[:, :, order], points[:, :, order], [how[column] for column in order.tolist()])

    def nest(self) -> None:
        """A point of a narrow box lies in every wider one, so no wider cut may be worse than it."""
        for level in range(len(self.values) - 2, -1, -1):
            better = costs(self.values[level + 1], SENSE[:, None]) < costs(self.values[level], SENSE[:, None])
            self.values[level][better] = self.values[level + 1][better]
            self.points[level][better] = self.points[level + 1][better]


def costs(values: Floats, sense: Floats | float) -> Floats:
    """Values as costs to minimise. A point where the measure does not exist never wins."""
    return np.where(np.isnan(values), np.inf, sense * values)


def best_among(problem: BoundsProblem, points: Floats, how: str, watch: Watch) -> Extremes:
    """For each level, side and query, the best of that level's points [level, point, parameter]."""
    count, level = len(problem.queries), np.arange(len(points))[:, None, None]
    distinct, back = np.unique(points.reshape(-1, points.shape[2]), axis=0, return_inverse=True)
    values = problem.evaluator.evaluate(distinct, problem.queries, watch).values[back.reshape(points.shape[:2])]
    best = costs(values[:, None], SENSE[:, None, None]).argmin(axis=2)  # [level, side, query]
    return Extremes(values[level, best, np.arange(count)], points[level, best], [how] * count)
