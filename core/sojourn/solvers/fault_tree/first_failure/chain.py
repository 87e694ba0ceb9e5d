"""The Markov chain of a branch, up to its first failure."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.solvers.fault_tree.first_failure.branches import Branch
from sojourn.solvers.states.graph import Graph

_MOST_CODES = 2**62  # a state is one whole number, with a digit for each event


@dataclass(frozen=True)
class Unit:
    """The states of one event."""

    down: tuple[bool, ...]
    arrows: tuple[tuple[int, int], ...]
    starts: tuple[int, ...]  # the states that it can start in


class TooLarge(Exception):
    """The chain has more states than were allowed."""


class Chain:
    """The states in which the branch has not occurred, and a last one for all others."""

    def __init__(self, branch: Branch, units: Sequence[Unit], most: int) -> None:
        sizes = [len(unit.down) for unit in units]
        if math.prod(sizes) > _MOST_CODES or math.prod(len(unit.starts) for unit in units) > most:
            raise TooLarge
        self._branch, self._units = branch, units
        self._sizes, self._places = np.array(sizes), np.cumprod([1, *sizes[:-1]])
        arrows = [(index, *arrow) for index, unit in enumerate(units) for arrow in unit.arrows]
        self._owner, self._from, self._to = np.array(arrows, dtype=np.intp).reshape(-1, 3).T
        self._starts = np.array(list(itertools.product(*(unit.starts for unit in units))))
        codes = self._reach(self._starts @ self._places, most)
        source, self._arrow, reached = self._moves(codes)
        self.sink = len(codes)
        self._start_states = _numbers(codes, self._starts @ self._places)
        # One more arrow from each state carries the failures of whatever stands in series with the branch.
        target = np.concatenate([_numbers(codes, reached), np.full(self.sink, self.sink)])
        self.graph = Graph(self.sink + 1, np.concatenate([source, np.arange(self.sink)]), target)

    def _digits(self, codes: Ints) -> Ints:
        return np.asarray(codes[:, None] // self._places % self._sizes)

    def _occurs(self, codes: Ints) -> Flags:
        states = zip(self._units, self._digits(codes).T, strict=True)
        return self._branch.occurs([np.array(unit.down)[own] for unit, own in states])

    def _moves(self, codes: Ints) -> tuple[Ints, Ints, Ints]:
        """For each move out of these states: the state's index, the unit's arrow, and the code that it leads to."""
        source, arrow = np.nonzero(self._digits(codes)[:, self._owner] == self._from)
        return source, arrow, codes[source] + ((self._to - self._from) * self._places[self._owner])[arrow]

    def _reach(self, starts: Ints, most: int) -> Ints:
        """The codes of the states that can be reached with no failure, ascending."""
        codes, fresh = starts[:0], np.unique(starts)
        while len(fresh := fresh[~self._occurs(fresh)]):
            if len(codes := np.union1d(codes, fresh)) > most:
                raise TooLarge
            fresh = np.setdiff1d(self._moves(fresh)[2], codes)
        return codes

    def numbers(self, rates: Sequence[Floats], starts: Sequence[Floats], beside: Floats) -> tuple[Floats, Floats]:
        """The rates and the start of `graph`, from each unit's [batch, arrow] and [batch, state].

        `beside` [batch] is the rate at which the rest of the tree fails.
        """
        chances = np.prod([own[:, states] for own, states in zip(starts, self._starts.T, strict=True)], axis=0)
        initial = np.zeros((len(chances), self.sink + 1))
        np.add.at(initial.T, self._start_states, chances.T)
        return np.hstack([np.hstack(rates)[:, self._arrow], np.repeat(beside[:, None], self.sink, axis=1)]), initial


def _numbers(codes: Ints, wanted: Ints) -> Ints:
    """Their places among the codes, or the place after the last."""
    return np.where(np.isin(wanted, codes), np.searchsorted(codes, wanted), len(codes))
