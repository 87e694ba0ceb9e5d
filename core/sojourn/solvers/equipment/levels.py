"""The rules that lead from the rows' levels to the blocks' levels, and back down to duty, stops and blame.

They are applied to many states at once. Nodes are numbered with the rows first and each block after its members.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.model.equipment import WHOLE_WITHIN

SHARE, WORN_CAPACITY, CAPACITY, BYPASS = range(4)  # the first axis of `sizes`, whose second is the node
SAME_WITHIN = 1e-12  # relative: levels this close differ only by rounding, and tie


class Link(NamedTuple):
    """How a block joins its members."""

    members: tuple[int, ...]
    is_series: bool = True
    needed: int = 1
    is_cold: bool = False


def whole(levels: Floats) -> Floats:
    return np.where(levels > 1 - WHOLE_WITHIN, 1.0, levels)


class Levels:
    """`of_row` gives a row's level in each state, before any bypass. The last link is the top.

    Only the blocks' arrays are kept, as a million states of twenty rows would fill the memory.
    """

    def __init__(self, links: Sequence[Link], sizes: Floats, of_row: Callable[[int], Floats]) -> None:
        self._sizes, self._of_row = sizes, of_row
        self._rows = sizes.shape[1] - len(links)
        self._links = dict(enumerate(links, self._rows))
        self._top = sizes.shape[1] - 1
        self._joined: dict[int, Floats] = {}  # the least or the sum of its members' flows
        self._levels: dict[int, Floats] = {}
        self._claims: dict[int, Floats] = {}  # the sum of its members' claims to blame
        self._shares: dict[int, Floats] = {}
        for block, link in self._links.items():
            self._joined[block] = reduce(np.minimum if link.is_series else np.add, map(self._flow, link.members))
            level = whole(self._joined[block])
            if link.needed > 1:
                level[sum(self.level(member) > 0 for member in link.members) < link.needed] = 0.0
            self._levels[block] = np.maximum(level, sizes[BYPASS, block])
        self.output = self._levels[self._top]

    def level(self, node: int) -> Floats:
        if node >= self._rows:
            return self._levels[node]
        bypass = self._sizes[BYPASS, node]
        return np.maximum(self._of_row(node), bypass) if bypass else self._of_row(node)

    def _flow(self, node: int) -> Floats:
        capacity = self._sizes[CAPACITY, node]
        return self.level(node) if capacity == 1 else capacity * self.level(node)

    def on_duty(self) -> Flags:
        """[row, state]: whether some place where the row stands is not idle."""
        found = np.zeros((self._top + 1, len(self.output)), dtype=bool)
        found[self._top] = True
        for block, link in reversed(self._links.items()):
            flow, count = np.zeros((2, len(self.output)))  # of the members taken so far
            for member in link.members:
                found[member] |= found[block] & ((whole(flow) < 1) | (count < link.needed))
                if link.is_cold:
                    flow += self._flow(member)
                    count += self.level(member) > 0
        return found[: self._rows]

    def causing_stop(self) -> Flags:
        """[row, state]: whether it is at level 0, and reached from the top through blocks at level 0."""
        found = np.zeros((self._top + 1, len(self.output)), dtype=bool)
        found[self._top] = self.output == 0
        for block, link in reversed(self._links.items()):
            for member in link.members:
                found[member] |= found[block] & (self.level(member) == 0)
        return found[: self._rows]

    def blame_share(self, node: int) -> Floats:
        """The part of the plant's loss that reaches a node."""
        if node in self._shares:
            return self._shares[node]
        share = np.full(len(self.output), float(node == self._top))
        for block in self._holders[node]:
            if block not in self._claims:
                self._claims[block] = reduce(np.add, (self._claim(block, m) for m in self._links[block].members))
            share += self.blame_share(block) * self._claim(block, node) / self._claims[block]
        if node >= self._rows:
            self._shares[node] = share
        return share

    def _claim(self, block: int, member: int) -> Floats:
        """A block hands its blame to its members in proportion to this."""
        link, joined, capacity = self._links[block], self._joined[block], self._sizes[CAPACITY]
        if link.is_series:
            return np.asarray(self._flow(member) <= joined * (1 + SAME_WITHIN), dtype=float)
        none_lacks = joined >= capacity[list(link.members)].sum() * (1 - SAME_WITHIN)
        return np.asarray(capacity[member] * np.where(none_lacks, 1.0, 1 - self.level(member)))

    @cached_property
    def _holders(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(self._top + 1)]
        for block, link in self._links.items():
            for member in link.members:
                found[member].append(block)
        return found
