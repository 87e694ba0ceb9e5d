"""Solves the model at the draws: exactly, or by pairs of short simulations."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.measures import Query
from sojourn.result import Estimate
from sojourn.sampling.clouds import Cloud
from sojourn.sampling.draws import SCRAMBLINGS, SobolDraws
from sojourn.sampling.response import Scale
from sojourn.sampling.tails import Tails
from sojourn.solvers.evaluator import SIMULATION_WITH_LIMIT, Evaluator
from sojourn.watch import Watch

_BATCH_NUMBERS = 2**21  # of parameter values that are drawn at once
_BATCH_DRAWS = 512  # in each scrambling, so that progress shows and memory stays small


def _is_share(query: Query) -> bool:
    return query.measure.kind.unit == "probability"


class ExactSolves:
    first = 8  # draws in each scrambling, before anything is judged

    def __init__(self, evaluator: Evaluator, queries: Sequence[Query], draws: SobolDraws, tails: Tails) -> None:
        self._evaluator, self.queries, self._draws, self._tails = evaluator, queries, draws, tails
        self._values = np.empty((SCRAMBLINGS, 0, len(queries)))

    @property
    def count(self) -> int:
        """The draws of each scrambling that are solved."""
        return int(self._values.shape[1])

    def extend(self, count: int, watch: Watch) -> None:
        """Solves the draws of each scrambling up to this number, a power of 2."""
        room = max(_BATCH_NUMBERS // (SCRAMBLINGS * len(self._evaluator.space.names)), 1)
        size = min(1 << (room.bit_length() - 1), _BATCH_DRAWS)
        starts, found = range(self.count, count, size), [self._values]
        for index, start in enumerate(starts):
            block = self._draws.block(start, min(start + size, count))
            points = self._tails.held(self._draws.points(block.reshape(-1, block.shape[2])))
            found.append(self._solve(points, watch.step(index, len(starts))))
        self._values = np.concatenate(found, axis=1)

    def retire(self, finished: Collection[Query]) -> None:
        """Stops solving these results."""
        columns = [column for column, query in enumerate(self.queries) if query not in finished]
        self.queries, self._values = [self.queries[column] for column in columns], self._values[:, :, columns]

    def _solve(self, points: Floats, watch: Watch) -> Floats:
        values = self._tails.evaluate(self._evaluator, points, self.queries, watch).values
        return values.reshape(SCRAMBLINGS, -1, len(self.queries))

    def cloud(self, column: int) -> Cloud | None:
        """None if the result does not exist at some draw."""
        values = self._values[:, :, column]
        if np.isnan(values).any():
            return None
        scale = Scale.of(values, is_share=_is_share(self.queries[column])) if np.isfinite(values).all() else Scale()
        return Cloud(scale.onto(values), scale)


class SimulatedSolves(ExactSolves):
    """Short runs on common random numbers give each draw's change from nominal, which is added to the long run.

    Every draw is run twice, on different random numbers. What the two disagree by is noise, and is later taken out
    of the spread. Each scrambling has its own two seeds, so the sampling error takes in the noise that is left.
    """

    first = 4

    def __init__(
        self,
        seeded: Callable[[int], Evaluator],
        known: dict[Query, Estimate],
        draws: SobolDraws,
        tails: Tails,
    ) -> None:
        self._runners = [seeded(index).in_step() for index in range(2 * SCRAMBLINGS)]
        super().__init__(self._runners[0], list(known), draws, tails)
        self._known = list(known.values())
        self._values = np.empty((2 * SCRAMBLINGS, 0, len(known)))
        self._bases: list[Floats] = []  # each runner's results at the nominal point
        self._is_unseen = np.array([each.may_be_a_limit for each in self._known])

    def retire(self, finished: Collection[Query]) -> None:
        """They come from the same runs as the others, so they go on gaining precision for free."""

    def _solve(self, points: Floats, watch: Watch) -> Floats:
        found, blocks = [], np.split(points, SCRAMBLINGS)
        for index, runner in enumerate(self._runners):
            step = watch.step(index, len(self._runners))
            if len(self._bases) == index:  # this also fixes the size of all its runs
                self._bases.append(self._run(runner, runner.space.nominal[None, :], step.held_at(0.0))[0])
            found.append(self._run(runner, blocks[index // 2], step))
        return np.array(found)

    def _run(self, runner: Evaluator, points: Floats, watch: Watch) -> Floats:
        found = self._tails.evaluate(runner, points, self.queries, watch)
        self._is_unseen |= np.array(found.methods) == SIMULATION_WITH_LIMIT
        return found.values

    def cloud(self, column: int) -> Cloud | None:
        """None also if what it measures is too rare for a short run."""
        values, bases, known = self._values[:, :, column], np.array(self._bases)[:, [column]], self._known[column]
        seen = np.concatenate([values.ravel(), bases.ravel(), [known.value]])
        if self._is_unseen[column] or not np.isfinite(seen).all():
            return None
        query = self.queries[column]
        is_money = query.measure.kind.unit.startswith("money")  # its noise is a sum's, not a share of its size
        is_share = query.measure.kind.unit in ("probability", "output")
        scale = Scale() if is_money else Scale.of(seen, is_share=is_share)
        nominal = float(scale.onto(np.array(known.value)))
        first, second = (scale.onto(values) - scale.onto(bases)).reshape(SCRAMBLINGS, 2, -1).swapaxes(0, 1)
        doubt = known.error * scale.slope(known.value)
        return Cloud(nominal + (first + second) / 2, scale, noise=(first - second) / 2, doubt=doubt)
