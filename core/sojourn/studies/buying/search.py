"""Which sets of options to solve: all of them where that is affordable, and otherwise the promising ones.

A set is a number with a bit for each option. The search is a Pareto local search. It learns what each option has
added to the sets solved so far, and tries every change of one option that could then improve the front, the most
promising first.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Floats
from sojourn.studies.buying.overlaps import overlaps

Solve = Callable[[Sequence[int]], Mapping[int, float]]  # the gains of those that can be solved
Score = Callable[[Floats, Floats], Floats]  # of costs and gains; the search is closest where this is highest

_ROUNDS = 12  # that the allowance is spread over, as each round learns from the last
_IDEAS_A_SET = 8  # of the changes to one set, the most that one round considers
# An option may add more or less to an untried set than to any so far. What is left of the allowance goes to that.
_DOUBTS = (0.0, 0.5)
_ROUNDING = 1e-9  # of the largest gain


def members(chosen: int) -> tuple[int, ...]:
    return tuple(index for index in range(chosen.bit_length()) if chosen >> index & 1)


def every_set(options: Sequence[int], clashes: Sequence[int], most: int) -> list[int] | None:
    """All that hold no two alternatives, or None if there are more than `most`."""
    found = [0]
    for option in options:
        found += [chosen | 1 << option for chosen in found if not chosen & clashes[option]]
        if len(found) > most:
            return None
    return found


def front_of(costs: Mapping[int, float], gains: Mapping[int, float], slack: float = 0.0) -> list[int]:
    """The sets that gain more, by over `slack`, than any that costs no more. The cheapest comes first."""
    front: list[int] = []
    for chosen in sorted(gains, key=lambda each: (costs[each], each.bit_count(), each)):
        if not front or gains[chosen] > gains[front[-1]] + slack:
            if front and math.isclose(costs[front[-1]], costs[chosen], rel_tol=1e-12):
                front.pop()
            front.append(chosen)
    return front


class _Idea(NamedTuple):
    cost: float
    gain: float  # as expected


class _Hopes(NamedTuple):
    """By option, what it is taken to add to a set."""

    least: Floats
    most: Floats


class Search:
    def __init__(self, costs: Mapping[int, float], clashes: Sequence[int], solve: Solve, score: Score) -> None:
        """`costs` has the options that take part."""
        self._options, self._clashes, self._solve, self._score = list(costs), clashes, solve, score
        size = len(clashes)
        self._prices = np.array([costs.get(option, 0.0) for option in range(size)])
        self._tried: set[int] = set()
        self._gains: dict[int, float] = {}
        self._costs: dict[int, float] = {}
        # What each option has added to a set: the least and the most.
        self._least, self._most = np.full(size, np.inf), np.full(size, -np.inf)
        self._alone, self._overlaps = np.zeros(size), np.zeros((size, size))
        self._held: list[list[int]] = []  # for each solved set, 1 for each option that it has

    def run(self, allowance: int) -> bool:
        """Solves each option alone, and up to so many sets more. Says whether it ran out of ideas before that."""
        self._try([0, *(1 << option for option in self._options)])
        limit = len(self._tried) + allowance
        chain = self._greedy_chain()
        # What an option adds to all the others is often the least, or the most, that it ever adds.
        fullest = [chain[-1], *((chain[-1] & ~self._clashes[option]) ^ 1 << option for option in self._options)]
        self._try([*_spread(chain, allowance // 4), *fullest[: allowance // 4]])
        for doubt in _DOUBTS:
            while ideas := self._ideas(doubt):
                if (room := limit - len(self._tried)) <= 0:
                    return doubt > 0
                self._try(self._best(ideas, min(room, math.ceil(allowance / _ROUNDS))))
        return True

    def _try(self, sets: Sequence[int]) -> None:
        new = [chosen for chosen in dict.fromkeys(sets) if chosen not in self._tried]
        self._tried.update(new)
        for chosen, gain in self._solve(new).items():
            self._gains[chosen], self._costs[chosen] = gain, float(self._prices[list(members(chosen))].sum())
            for option in self._options:
                if (other := self._gains.get(chosen ^ 1 << option)) is not None:
                    added = gain - other if chosen >> option & 1 else other - gain
                    self._least[option] = min(self._least[option], added)
                    self._most[option] = max(self._most[option], added)
            self._held.append([chosen >> option & 1 for option in range(len(self._alone))])
        self._alone[self._options] = [self._gains[1 << option] for option in self._options]
        self._overlaps = overlaps(self._alone, np.array(self._held, dtype=float), np.array([*self._gains.values()]))

    def _greedy_chain(self) -> list[int]:
        """Ever larger sets, which take in the options by what each gains alone for its cost."""
        alone = {option: self._gains[1 << option] for option in self._options}
        chain = [0]
        for option in sorted(alone, key=lambda each: -math.atan2(alone[each], self._prices[each])):
            if all(alone[option] > alone[rival] for rival in members(chain[-1] & self._clashes[option])):
                chain.append(chain[-1] & ~self._clashes[option] | 1 << option)
        return chain

    def _level(self) -> Callable[[Floats], Floats]:
        """The gain that a set of each cost must beat to join the front."""
        front = front_of(self._costs, self._gains)
        costs, gains = np.array([(self._costs[each], self._gains[each]) for each in front]).T
        gains += _ROUNDING * np.abs(gains).max()
        return lambda cost: gains[np.maximum(np.searchsorted(costs, cost * (1 + 1e-12), side="right") - 1, 0)]

    def _ideas(self, doubt: float) -> dict[int, _Idea]:
        """The untried sets that add one option, drop one or swap one, and might at best improve the front."""
        margins = doubt * np.nan_to_num(np.maximum(np.abs(self._least), np.abs(self._most)), posinf=0.0)
        hopes, level = _Hopes(self._least - margins, self._most + margins), self._level()
        found: dict[int, _Idea] = {}
        for sources in (front_of(self._costs, self._gains), self._gains):
            for source in sources:
                for chosen, idea in itertools.islice(self._changes(source, hopes, level), _IDEAS_A_SET):
                    found[chosen] = min(idea, found.get(chosen, idea), key=lambda each: each.gain)
            if found:
                break
        return found

    def _changes(self, source: int, hopes: _Hopes, level: Callable[[Floats], Floats]) -> Iterator[tuple[int, _Idea]]:
        """The most promising first."""
        held = list(members(source))
        free = [option for option in self._options if not source >> option & 1]

        def moved(start: float, dropped: Floats, added: Floats) -> Floats:
            """[option dropped, option added], where the first row and column stand for none."""
            return np.asarray(start - np.append(0.0, dropped[held])[:, None] + np.append(0.0, added[free]))

        gain, usual = self._gains[source], self._alone + self._overlaps[held].sum(axis=0)
        costs, expected = moved(self._costs[source], self._prices, self._prices), moved(gain, usual, usual)
        expected[1:, 1:] -= self._overlaps[np.ix_(held, free)]
        needed = level(costs)
        places = np.argwhere(moved(gain, hopes.least, hopes.most) > needed)
        for row, column in places[np.argsort((needed - expected)[tuple(places.T)], kind="stable")].tolist():
            kept = source & ~(1 << held[row - 1]) if row else source
            if column and kept & self._clashes[free[column - 1]]:
                continue
            chosen = kept | 1 << free[column - 1] if column else kept
            if chosen not in self._tried and self._may_exceed(chosen, needed[row, column], hopes):
                yield chosen, _Idea(float(costs[row, column]), float(expected[row, column]))

    def _may_exceed(self, chosen: int, gain: float, hopes: _Hopes) -> bool:
        """Going by each solved set that differs from it by one option."""
        for option in self._options:
            if (other := self._gains.get(chosen ^ 1 << option)) is not None:
                step = hopes.most[option] if chosen >> option & 1 else -hopes.least[option]
                if other + step <= gain:
                    return False
        return True

    def _best(self, ideas: Mapping[int, _Idea], count: int) -> list[int]:
        """First those that may beat the best set so far, and then those that would raise the front most."""
        sets, (costs, gains) = list(ideas), np.array(list(ideas.values())).T
        known = np.array([(self._costs[each], gain) for each, gain in self._gains.items()]).T
        scores, rises = self._score(costs, gains), gains - self._level()(costs)
        to_beat = self._score(*known).max()
        leaders = [sets[at] for at in np.argsort(-scores, kind="stable")[: count // 2] if scores[at] > to_beat]
        # An idea that another would overshadow waits, so that a round spreads over the whole front.
        unshaded = set(front_of(dict(zip(sets, costs, strict=True)), dict(zip(sets, gains, strict=True))))
        order = sorted(range(len(sets)), key=lambda at: (rises[at] <= 0 or sets[at] not in unshaded, -rises[at]))
        return list(dict.fromkeys([*leaders, *(sets[at] for at in order)]))[:count]


def _spread(sets: Sequence[int], count: int) -> list[int]:
    """At most so many of them, evenly apart."""
    return list(sets[:: math.ceil(len(sets) / max(count, 1))])
