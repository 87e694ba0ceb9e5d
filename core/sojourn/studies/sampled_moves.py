"""Simulated results at many points that each differ a little from the nominal one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.studies.batches import Move, point_of
from sojourn.studies.pairing import BUDGETS, Control, Pair, Series, extend, race, sampler_of
from sojourn.watch import Watch

_BLAME_SHARE = 0.15  # of the budget, for the long run of the plant as it is
_MOST_BLAME_NUMBERS = 2_000_000  # that this run may hold
_MOST_BLAME_HISTORIES = 20_000  # more would add little, where the plant is small
_FEWEST_BLAME_HISTORIES = 100  # fewer know the blame no better than the differences do themselves


class Blame(NamedTuple):
    """A guess that a change saves this share of what the subject is blamed for. A poor guess costs only precision."""

    subject: str
    share: float


class Trial(NamedTuple):
    before: Move
    after: Move
    blame: Blame | None = None
    group: str = ""  # as those of a Pair
    weight: float = 1.0


@dataclass(frozen=True)
class Sampled:
    """Errors and margins are half-widths of 95% intervals."""

    values: Floats  # [query], at the nominal point
    errors: Floats
    changes: Floats  # [trial, query]. NaN where the trial cannot be simulated
    margins: Floats
    failures: dict[int, str]  # why, by trial


def sample_moves(
    compiler: Callable[[Options], Evaluator],
    options: Options,
    trials: Sequence[Trial],
    queries: Sequence[Query],
    watch: Watch,
) -> Sampled:
    """The first query decides which trials get the most histories."""
    evaluator, budget = compiler(options), float(BUDGETS * options.events)
    nominal, sampler = evaluator.space.nominal, sampler_of(compiler, options, queries, watch.held_at(0.0))
    series: dict[tuple[tuple[int, float], ...], Series] = {(): Series(sampler, nominal)}

    def series_at(move: Move) -> Series:
        key = tuple(move.items())
        if key not in series:
            series[key] = Series(sampler, point_of(nominal, move))
        return series[key]

    blames = _Blames(evaluator, [trial.blame for trial in trials if trial.blame], queries)
    long = blames.run(_BLAME_SHARE * budget, watch.part(0.0, _BLAME_SHARE))
    pairs = [
        Pair(series_at(each.before), series_at(each.after), blames.control(each.blame), each.weight, each.group)
        for each in trials
    ]
    race(pairs, budget * (1 - _BLAME_SHARE * (long is not None)), watch.part(_BLAME_SHARE, 1.0))
    if failure := series[()].failure:
        raise AccuracyError(failure)
    values, errors = max(filter(None, (series[()], long)), key=len).estimate()
    unknown = np.full((2, len(queries)), np.nan)
    changes, margins = np.array([unknown if pair.failure else pair.estimate() for pair in pairs]).swapaxes(0, 1)
    failures = {row: pair.failure for row, pair in enumerate(pairs) if pair.failure}
    return Sampled(values[: len(queries)], errors[: len(queries)], changes, margins, failures)


class _Blames:
    """One long run of the plant as it is, which says how much each piece of equipment is to blame."""

    def __init__(self, evaluator: Evaluator, blames: Sequence[Blame], queries: Sequence[Query]) -> None:
        self._evaluator, self._queries = evaluator, queries
        self._columns = {query: column for column, query in enumerate(queries)}
        self._parts: dict[str | None, list[int]] = {}  # by subject: for each query, the column of its blame
        for subject in dict.fromkeys([None, *(blame.subject for blame in blames)]):
            parts = [part for query in queries if (part := evaluator.blame(query, subject))]
            if len(parts) == len(queries):
                self._parts[subject] = [self._columns.setdefault(part, len(self._columns)) for part in parts]
        self._series: Series | None = None
        self._worth = np.zeros(len(queries))  # what each query gains when one unit of blame is saved

    def run(self, budget: float, watch: Watch) -> Series | None:
        """Its first columns are the queries. None if the model blames nothing, or the budget is too small."""
        if len(self._parts) < 2 or not (sampler := self._evaluator.sampler(list(self._columns), watch.held_at(0.0))):
            return None
        count = min(int(budget / sampler.cost), _MOST_BLAME_NUMBERS // len(self._columns), _MOST_BLAME_HISTORIES)
        series = Series(sampler, self._evaluator.space.nominal)
        extend({series: max(count, _FEWEST_BLAME_HISTORIES)}, watch)
        if series.failure:
            return None
        values = series.samples[:, :, 0]
        for column, whole in enumerate(self._parts[None]):
            (spread, joint), _ = np.cov(values[:, whole], values[:, column])
            self._worth[column] = joint / spread if spread else 0.0
        self._series = series
        return series

    def control(self, blame: Blame | None) -> Control | None:
        if self._series is None or blame is None or blame.subject not in self._parts:
            return None
        return Control(self._series, self._parts[blame.subject], blame.share * self._worth)
