"""Differences between simulated results, with 95% intervals.

Both sides of a difference meet the same random numbers, history by history, so most of their luck cancels. Where there
are many differences, each first gets a few histories, and the rest of the budget goes to those that matter.
"""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import SojournError
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Draw, Evaluator, Sampler
from sojourn.studies.batches import Compiled
from sojourn.watch import Watch

PRECISION = 0.02  # of a difference that matters, beyond which no more histories are spent on it
BUDGETS = 2  # a study may take so many times the events of one solve

_FEWEST, _FIRST = 8, 64  # histories for each point in the first round: the least, and the most
_FIRST_SHARE = 0.3  # of the budget, for that round
_ROUNDS = (0.25, 0.4, 1.0)  # each later one takes this share of what is left
_MOST_HISTORIES = 200_000  # at one point, which limits the memory
_SETTING_UP = 12_000  # events that could have been simulated while a point is set up
_LEADERS = 5  # a difference that cannot be among so many of the largest need be no more precise than they are
_FOREMOST = 2.0  # one that is larger than theirs has at most this much more weight
_LEAST_STEP = 1.3  # a smaller rise in a point's histories is not worth setting it up again
_NONE_SEEN = 3.0  # with no event seen, its expected number is below this at 95% confidence
_ROUNDING = 1e-12  # relative: histories that differ by less have only added up their times differently
_RERUN_EVENTS, _RERUN_COST = 3_000_000, 500_000  # a rerun's budget before it is shortened, and what it costs


class Reruns(Sampler):
    """For a solver that gives no single histories: short runs in step, each with a seed of its own, stand for them."""

    cost = _RERUN_COST

    def __init__(self, compiled: Compiled, queries: Sequence[Query]) -> None:
        self._compiler, self._options, self._queries = compiled.compiler, compiled.options, queries
        self._runs: dict[int, Evaluator] = {}

    def _run(self, number: int, watch: Watch) -> Evaluator:
        if number not in self._runs:
            seed = self._options.seed * _MOST_HISTORIES + number
            run = self._compiler(dataclasses.replace(self._options, seed=seed, events=_RERUN_EVENTS)).in_step()
            run.evaluate(run.space.nominal[None, :], self._queries, watch)  # which fixes the size of its later runs
            self._runs[number] = run
        return self._runs[number]

    def draw(self, draws: Sequence[Draw], watch: Watch) -> list[Floats]:
        found = [np.ones((each.size, len(self._queries), 2)) for each in draws]
        for index, (each, own) in enumerate(zip(draws, found, strict=True)):
            for row in range(each.size):
                step = watch.step(index, len(draws)).held_at(row / each.size)
                run = self._run(each.first + row, step)
                own[row, :, 0] = run.evaluate(each.point[None, :], self._queries, step).values[0]
        return found


def sampler_of(compiled: Compiled, queries: Sequence[Query], watch: Watch) -> Sampler:
    return compiled.evaluator.sampler(queries, watch) or Reruns(compiled, queries)


@dataclass(eq=False)
class Series:
    """The histories at one point."""

    sampler: Sampler
    point: Floats
    samples: Floats = field(default_factory=lambda: np.empty(0))  # [history, query, 2]
    failure: str = ""  # why the point cannot be simulated

    def __len__(self) -> int:
        return len(self.samples)

    def values(self, count: int | None = None) -> Floats:
        """[history, query], whose mean is the result. A ratio is made a mean by the delta method."""
        above, below = self.samples[:count, :, 0], self.samples[:count, :, 1]
        with np.errstate(invalid="ignore", divide="ignore"):
            ratio = above.sum(axis=0) / below.sum(axis=0)
            return np.where((below == 1).all(axis=0), above, ratio + (above - ratio * below) / below.mean(axis=0))

    def estimate(self) -> tuple[Floats, Floats]:
        """The results, and the half-widths of their intervals."""
        values = self.values()
        with np.errstate(invalid="ignore"):
            return values.mean(axis=0), _quantile(len(values)) * values.std(axis=0, ddof=1) / math.sqrt(len(values))


@dataclass(eq=False)
class Pair:
    """The second less the first."""

    first: Series
    second: Series
    # [history, query], from very many histories: something that moves with the difference, such as a pump's blame.
    # If the difference's few histories gave the pump more than its usual blame, they also overstate the difference.
    control: Floats | None = None
    weight: float = 1.0  # how much its precision matters, beside that of others of its size
    group: str = ""  # it competes for a place among the largest of its group

    @property
    def failure(self) -> str:
        return self.first.failure or self.second.failure

    def __len__(self) -> int:
        return min(len(self.first), len(self.second))

    def estimate(self) -> tuple[Floats, Floats]:
        """For each query, the difference and the half-width of its interval."""
        count = len(self)
        before = self.first.values(count)
        with np.errstate(invalid="ignore"):
            gaps = self.second.values(count) - before
            gaps[np.abs(gaps) <= _ROUNDING * np.abs(before)] = 0.0
            mean, variance, searched = gaps.mean(axis=0), gaps.var(axis=0, ddof=1) / count, count
            if self.control is not None and len(self.control) > count:
                mean, variance = _controlled(gaps, self.control)
                searched = len(self.control)
            # Where few histories differ, the next could differ by as much as histories do among themselves.
            different = np.count_nonzero(gaps, axis=0)
            unseen = _NONE_SEEN * before.std(axis=0) / searched * (1 - different / count) / (1 + different)
            return mean, _quantile(count) * np.sqrt(variance) + unseen


def _controlled(gaps: Floats, many: Floats) -> tuple[Floats, Floats]:
    """The mean of the gaps and its variance, by a control variate with fixed factors, which brings no bias."""
    count, total = len(gaps), len(many)
    rest, usual = gaps - many[:count], many.var(axis=0, ddof=1)
    # The few histories may have missed a rare, long outage. The many show by how much their spread falls short.
    missed = np.maximum(usual - many[:count].var(axis=0, ddof=1), 0.0)
    own = (rest.var(axis=0, ddof=1) + missed) * (1 / count - 1 / total)
    return rest.mean(axis=0) + many.mean(axis=0), own + (gaps.var(axis=0, ddof=1) + missed) / total


def _quantile(count: int) -> float:
    """Student's, for a 95% interval."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(count - 1, 0.975))


def extend(sizes: dict[Series, int], watch: Watch) -> None:
    """Brings each series to its number of histories."""
    wanting: defaultdict[Sampler, list[Series]] = defaultdict(list)
    for series, size in sizes.items():
        if size > len(series) and not series.failure:
            wanting[series.sampler].append(series)
    for index, members in enumerate(wanting.values()):
        _extend_together(members, sizes, watch.step(index, len(wanting)))


def _extend_together(members: list[Series], sizes: dict[Series, int], watch: Watch) -> None:
    """If they cannot all be simulated, halves are tried until the faulty points are alone."""
    try:
        draws = [Draw(series.point, len(series), sizes[series] - len(series)) for series in members]
        for series, more in zip(members, members[0].sampler.draw(draws, watch), strict=True):
            series.samples = np.concatenate([series.samples, more]) if len(series) else more
    except SojournError as error:
        if len(members) == 1:
            members[0].failure = str(error)
            return
        middle = len(members) // 2
        for index, half in enumerate((members[:middle], members[middle:])):
            _extend_together(half, sizes, watch.step(index, 2))


def race(pairs: Sequence[Pair], budget: float, watch: Watch, columns: Sequence[int] = (0,)) -> float:
    """Simulates until the differences in these columns are precise, or about so many events are spent.

    Returns the share of the budget that it took, which is above 1 if the fewest histories cost more.
    """
    everyone = {series: None for pair in pairs for series in (pair.first, pair.second)}
    affordable = _FIRST_SHARE * budget / sum(series.sampler.cost for series in everyone)
    sizes = dict.fromkeys(everyone, int(np.clip(affordable, _FEWEST, _FIRST)))
    left = budget
    for share in (*_ROUNDS, 0.0):
        costs = (_SETTING_UP + (size - len(s)) * s.sampler.cost for s, size in sizes.items() if size > len(s))
        before, left = left, left - sum(costs)
        extend(sizes, watch.part(min(1 - before / budget, 1.0), min(1 - left / budget, 1.0)))
        running = [pair for pair in pairs if not pair.failure]
        if left <= 0 or not share or not running:
            break
        sizes = _next_sizes(running, share * left, list(columns))
    return 1 - left / budget


def _wishes(pairs: Sequence[Pair], columns: list[int]) -> tuple[Floats, Floats]:
    """For each pair: the histories that would make it precise, and its claim on a budget that is too small for that.

    The claim is in proportion to the difference's spread, as in Neyman's allocation, and to how near it can come to
    the leaders of its group.
    """
    found = np.nan_to_num(np.array([pair.estimate() for pair in pairs])[:, :, columns], posinf=0.0, neginf=0.0)
    sizes, errors = np.abs(found[:, 0]), found[:, 1]
    leaders, groups = np.empty_like(sizes), np.array([pair.group for pair in pairs])
    for group in set(groups):
        own = groups == group
        leaders[own] = np.median(np.sort(sizes[own], axis=0)[-_LEADERS:], axis=0)
    counts = np.array([len(pair) for pair in pairs])

    def ratio(above: Floats, below: Floats) -> Floats:
        return np.asarray(np.divide(above, below, out=np.zeros_like(above), where=below > 0))

    enough = counts * ratio(errors, PRECISION * np.maximum(sizes, leaders)).max(axis=1) ** 2
    leaders = np.where(leaders > 0, leaders, sizes)
    claims = (ratio(errors, leaders) * np.sqrt(np.minimum(ratio(sizes + errors, leaders), _FOREMOST))).max(axis=1)
    return np.minimum(enough, _MOST_HISTORIES), claims * np.sqrt(counts * [pair.weight for pair in pairs])


def _next_sizes(pairs: Sequence[Pair], budget: float, columns: list[int]) -> dict[Series, int]:
    enough, shares = _wishes(pairs, columns)
    shares /= shares.max() or 1.0

    def sizes_at(level: float) -> dict[Series, int]:
        sizes: dict[Series, int] = {}
        for pair, wanted in zip(pairs, np.minimum(level * shares, enough).astype(int).tolist(), strict=True):
            if wanted >= _LEAST_STEP * len(pair):
                for series in (pair.first, pair.second):
                    sizes[series] = max(sizes.get(series, 0), wanted)
        return {series: size for series, size in sizes.items() if size > len(series)}

    low, high = 0.0, float(_MOST_HISTORIES)
    for _ in range(24):
        middle = (low + high) / 2
        cost = sum(_SETTING_UP + (size - len(s)) * s.sampler.cost for s, size in sizes_at(middle).items())
        low, high = (middle, high) if cost <= budget else (low, middle)
    return sizes_at(low)
