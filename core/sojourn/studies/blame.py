"""One long run of a simulated plant as it is, which says how much each piece of equipment is to blame."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.fields import LeverKind
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluator
from sojourn.studies.pairing import Series, extend
from sojourn.watch import Watch

BLAMED: tuple[LeverKind, ...] = ("failures", "repair", "duration")  # a subject's blame goes about as these do

_MOST_NUMBERS = 2_000_000  # that the run may hold
# With fewer histories it knows the blame no better than each difference does. More add little.
_FEWEST, _MOST = 100, 20_000


class Blame(NamedTuple):
    """A guess that a change saves this share of what the subject is blamed for. A poor guess costs only precision."""

    subject: str
    share: float


class Blames:
    def __init__(self, evaluator: Evaluator, blames: Sequence[Blame], queries: Sequence[Query]) -> None:
        self._evaluator = evaluator
        self._columns = {query: column for column, query in enumerate(queries)}
        self._parts: dict[str | None, list[int]] = {}  # by subject: for each query, the column of its blame
        for subject in dict.fromkeys([None, *(blame.subject for blame in blames)]):
            parts = [part for query in queries if (part := evaluator.blame(query, subject))]
            if len(parts) == len(queries):
                self._parts[subject] = [self._columns.setdefault(part, len(self._columns)) for part in parts]
        self.series: Series | None = None  # its first columns are the queries
        self._worth = np.zeros(len(queries))  # by how much each query changes when one unit of blame is saved

    def run(self, budget: float, watch: Watch) -> None:
        """It does nothing if the model blames nobody for these queries."""
        if len(self._parts) < 2 or not (sampler := self._evaluator.sampler(list(self._columns), watch.held_at(0.0))):
            return
        count = min(int(budget / sampler.cost), _MOST_NUMBERS // len(self._columns), _MOST)
        series = Series(sampler, self._evaluator.space.nominal)
        extend({series: max(count, _FEWEST)}, watch)
        if series.failure:
            return
        values = series.samples[:, :, 0]
        for column, whole in enumerate(self._parts[None]):
            (spread, joint), _ = np.cov(values[:, whole], values[:, column])
            self._worth[column] = joint / spread if spread else 0.0
        self.series = series

    def control(self, blame: Blame | None) -> Floats | None:
        """[history, query]: the change that the guess expects."""
        if self.series is None or blame is None or blame.subject not in self._parts:
            return None
        return self.series.samples[:, self._parts[blame.subject], 0] * blame.share * self._worth

    def size(self, blame: Blame | None) -> float | None:
        """Of the expected change in the first query."""
        control = self.control(blame)
        return None if control is None else abs(float(control[:, 0].mean()))
