"""Combines independent rows through all the blocks of a plant.

A repeated member makes its holders depend on one another, so they are worked out for each of its levels in turn. That
condition is dropped at the lowest block that holds all its places. The repeated members that a node is conditioned on
are its `scope`, and its arrays have an axis for each: [level, *scope, case].
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Floats
from sojourn.solvers.equipment.combining import MOST_CELLS, Parallel, Series, TooManyLevelsError
from sojourn.solvers.equipment.levels import BYPASS, CAPACITY, Link

Scope = tuple[int, ...]


class TooManyConditionsError(Exception):
    pass


class Conditions(NamedTuple):
    """By node."""

    repeated: set[int]
    scopes: dict[int, Scope]  # of its own distribution
    inner: dict[int, Scope]  # of a block's members together
    dropped: dict[int, list[int]]  # the conditions that end at a block, each before those that it depends on

    def seen(self, node: int) -> Scope:
        """The scope of a node as its holders see it."""
        return tuple(sorted((*self.scopes[node], node))) if node in self.repeated else self.scopes[node]


_MOST_CONDITIONS = 24  # at once: each at least doubles the work


def _conditions(rows: int, links: dict[int, Link]) -> Conditions:
    """The links must come after their members."""
    holders = defaultdict(list)
    for block, link in links.items():
        for member in link.members:
            holders[member].append(block)
    nodes = [*range(rows), *links]
    above, depth = {nodes[-1]: nodes[-1]}, {nodes[-1]: 0}  # the lowest block that every path from the top passes
    found = Conditions(set(), dict.fromkeys(range(rows), ()), {}, defaultdict(list))
    for node in reversed(nodes[:-1]):
        common, *rest = holders[node]
        for other in rest:
            while common != other:
                common, other = (above[common], other) if depth[common] > depth[other] else (common, above[other])
        above[node], depth[node] = common, depth[common] + 1
        if rest:
            found.repeated.add(node)
            found.dropped[common].append(node)
    for block, link in links.items():
        inner = {each for member in link.members for each in found.seen(member)}
        found.inner[block] = tuple(sorted(inner))
        found.scopes[block] = tuple(sorted(inner.difference(found.dropped[block])))
        if len(found.scopes[block]) > _MOST_CONDITIONS:
            raise TooManyConditionsError
    return found


def _regrouped(links: dict[int, Link], conditions: Conditions) -> dict[int, Link]:
    """Members of a series that share repeated members move into a series of their own, to keep conditions local."""
    found: dict[int, Link] = {}
    unused = max(links) + 1
    for block, link in links.items():
        dropped = set(conditions.dropped[block])
        if not link.is_series or not dropped:
            found[block] = link
            continue
        members, groups = [], list[tuple[set[int], list[int]]]()
        for member in link.members:
            if shared := dropped.intersection(conditions.seen(member)):
                joined = [group for group in groups if group[0] & shared]
                groups = [group for group in groups if not group[0] & shared]
                inside = [each for group in joined for each in group[1]]
                groups.append((shared.union(*(group[0] for group in joined)), [*inside, member]))
            else:
                members.append(member)
        for _, inside in groups:
            found[unused] = Link(tuple(inside))
            members.append(unused)
            unused += 1
        found[block] = Link(tuple(members))
    return found


class Network:
    """The plan for one set of sizes. Only a network that `blames` can hand blame down."""

    def __init__(self, row_levels: Sequence[Floats], links: Sequence[Link], sizes: Floats, blames: bool) -> None:
        self._links = dict(enumerate(links, len(row_levels)))
        self._conditions = _conditions(len(row_levels), self._links)
        if not blames and self._conditions.repeated:  # regrouping would change how ties are split
            self._links = _regrouped(self._links, self._conditions)
            self._conditions = _conditions(len(row_levels), self._links)
        self._top, self._row_count = sizes.shape[1] - 1, len(row_levels)
        capacity = defaultdict(lambda: 1.0, enumerate(sizes[CAPACITY].tolist()))
        bypass = defaultdict(float, enumerate(sizes[BYPASS].tolist()))
        self._levels = dict(enumerate(row_levels))
        self._joints: dict[int, Series | Parallel] = {}
        known: dict[object, Series | Parallel] = {}  # like blocks share their plans
        self.cells = 0  # the numbers that one case takes
        for block, link in self._links.items():
            levels, capacities = [self._levels[m] for m in link.members], [capacity[m] for m in link.members]
            key = (link.is_series, link.needed, bypass[block], *capacities, *map(id, levels))
            if key not in known and link.is_series:
                known[key] = Series([a * b for a, b in zip(levels, capacities, strict=True)], bypass[block])
            elif key not in known:
                known[key] = Parallel(levels, capacities, link.needed, bypass[block], blames)
            self._joints[block], self._levels[block] = known[key], known[key].levels
            cases = math.prod(self._shape(self._conditions.inner[block]))
            self.cells += known[key].cells * cases
            if self.cells > MOST_CELLS:
                raise TooManyConditionsError if cases > known[key].cells else TooManyLevelsError
        self.outputs = self._levels[self._top]

    def _shape(self, scope: Scope, within: Scope | None = None) -> list[int]:
        """The lengths of a scope's axes, with 1 for those that only a wider scope has."""
        return [len(self._levels[node]) if node in scope else 1 for node in (scope if within is None else within)]

    def _widened(self, array: Floats, scope: Scope, within: Scope) -> Floats:
        """[first, *scope, case] with an axis for each of `within`."""
        return array.reshape(len(array), *self._shape(scope, within), -1)

    def _members(self, block: int, arrays: dict[int, Floats], cases: int) -> list[Floats]:
        """What a block's members show it, as [first, condition × case]."""
        inner, members = self._conditions.inner[block], self._links[block].members
        if not inner:
            return [arrays[member] for member in members]
        found = []
        for member in members:
            own = self._widened(arrays[member], self._conditions.seen(member), inner)
            found.append(np.broadcast_to(own, (len(own), *self._shape(inner), cases)).reshape(len(own), -1))
        return found

    def _given(self, node: int, cases: int) -> Floats:
        """The distribution that a repeated member shows its holders: under each condition it is sure of its level."""
        seen = self._conditions.seen(node)
        sure = self._widened(np.eye(len(self._levels[node])), (node,), seen)
        return np.broadcast_to(sure, (len(sure), *self._shape(seen), cases))

    def _chance(self, node: int, chances: Floats, within: Scope) -> Floats:
        """A repeated member's own distribution, as the chance [1, *within, case] of each condition."""
        seen = self._conditions.seen(node)
        return self._widened(np.moveaxis(chances, 0, seen.index(node))[None], seen, within)

    def _without(self, block: int, array: Floats) -> Floats:
        """Takes the axes of the conditions that end at a block out of an array in which they have been summed."""
        return array.reshape(len(array), *self._shape(self._conditions.scopes[block]), -1)

    def chances(self, rows: Sequence[Floats]) -> "Chances":
        """From each row's distribution [level, case]."""
        cases, conditions = rows[0].shape[1], self._conditions
        own = dict(enumerate(rows))
        shown = {row: self._given(row, cases) if row in conditions.repeated else own[row] for row in own}
        conditioned = {}
        for block, joint in self._joints.items():
            found, inner = joint.chances(self._members(block, shown, cases)), conditions.inner[block]
            if inner:
                conditioned[block] = found = found.reshape(len(found), *self._shape(inner), cases)
                for node in conditions.dropped[block]:
                    found = (found * self._chance(node, own[node], inner)).sum(1 + inner.index(node), keepdims=True)
                found = self._without(block, found)
            own[block] = found
            shown[block] = self._given(block, cases) if block in conditions.repeated else found
        return Chances(own[self._top], own, shown, conditioned)

    def falling(self, chances: "Chances", rows: Floats) -> Floats:
        """[case]: how often the output falls to 0, from how often each row's level does."""
        cases, conditions = rows.shape[1], self._conditions
        own = {row: each[None] * (self._levels[row][0] == 0) for row, each in enumerate(rows)}  # none with a bypass
        shown: dict[int, Floats] = {}  # [at 0, above 0, falling]
        for node in (*range(len(rows)), *self._joints):
            if node in self._joints:
                own[node] = self._block_falling(node, chances, self._members(node, shown, cases), own)
            sides = self._sides(node, chances.shown[node])
            # A repeated member keeps its level under a condition. Its falls are counted where the condition ends.
            falls = np.zeros_like(sides[:1]) if node in conditions.repeated else own[node]
            shown[node] = np.concatenate([sides, falls])
        return np.asarray(own[self._top][0])

    def _sides(self, node: int, chances: Floats) -> Floats:
        """The chances of being at 0 and of being above it."""
        if self._levels[node][0] > 0:
            return np.stack([np.zeros_like(chances[0]), chances.sum(axis=0)])
        return chances if len(chances) == 2 else np.stack([chances[0], chances[1:].sum(axis=0)])

    def _block_falling(self, block: int, chances: "Chances", members: list[Floats], own: dict[int, Floats]) -> Floats:
        conditions, inner = self._conditions, self._conditions.inner[block]
        if self._levels[block][0] > 0:
            return np.zeros_like(chances.own[block][:1])
        falling = self._joints[block].falling(*np.stack(members, axis=1))[None]
        if not inner:
            return falling
        falling, sides = self._widened(falling, inner, inner), self._sides(block, chances.conditioned[block])
        for node in conditions.dropped[block]:
            axis, chance = 1 + inner.index(node), self._chance(node, chances.own[node], inner)
            # How much likelier 0 is without the member, as a difference of the two smaller probabilities.
            without, with_it = sides.take([0], axis), sides.take([-1], axis)
            gain = np.where(without[:1] < with_it[1:], without[:1] - with_it[:1], with_it[1:] - without[1:])
            its_falls = self._widened(own[node], conditions.scopes[node], inner) * np.maximum(gain, 0.0)
            falling = (falling * chance).sum(axis, keepdims=True) + its_falls
            sides = (sides * chance).sum(axis, keepdims=True)
        return self._without(block, falling)

    def derivatives(self, chances: "Chances", worth: Floats) -> list[Floats]:
        """Of the mean of what each output is worth, by each row's distribution [level, case]."""
        cases, conditions = chances.output.shape[1], self._conditions
        weights = {self._top: np.repeat(worth[:, None], cases, axis=1)}
        for block, joint in reversed(self._joints.items()):
            weight, inner = weights[block], conditions.inner[block]
            if inner:
                weight = self._widened(weight, conditions.scopes[block], inner)
                dropped = {node: self._chance(node, chances.own[node], inner) for node in conditions.dropped[block]}
                given = (weight * chances.conditioned[block]).sum(axis=0, keepdims=True)
                for node in dropped:  # a repeated member counts through the chances of its conditions
                    own = given * math.prod(chance for other, chance in dropped.items() if other != node)
                    own = self._summed_to(node, own, inner)[0]
                    weights[node] = np.moveaxis(own, conditions.seen(node).index(node), 0)
                weight = weight * math.prod(dropped.values())
                weight = np.broadcast_to(weight, chances.conditioned[block].shape).reshape(len(weight), -1)
            handed = joint.derivatives(self._members(block, chances.shown, cases), weight)
            for member, own in zip(self._links[block].members, handed, strict=True):
                if member not in conditions.repeated:
                    weights[member] = self._summed_to(member, own, inner) if inner else own
        return [weights[row] for row in range(self._row_count)]

    def _summed_to(self, node: int, weight: Floats, inner: Scope) -> Floats:
        """Over those of a holder's conditions that the node does not see."""
        seen = self._conditions.seen(node)
        foreign = tuple(1 + axis for axis, each in enumerate(inner) if each not in seen)
        return np.asarray(self._widened(weight, inner, inner).sum(axis=foreign))

    def blame(self, chances: "Chances", lost: Floats) -> dict[int, Floats]:
        """Each node's weight [level, *scope, case], from what is lost at each output."""
        cases, conditions = chances.output.shape[1], self._conditions
        weights = {self._top: np.repeat(lost[:, None], cases, axis=1)}
        for block, joint in reversed(self._joints.items()):
            weight, inner = weights[block], conditions.inner[block]
            if inner:
                weight = self._widened(weight, conditions.scopes[block], inner)
                for node in conditions.dropped[block]:
                    weight = weight * self._chance(node, chances.own[node], inner)
                weight = np.broadcast_to(weight, chances.conditioned[block].shape).reshape(len(weight), -1)
            handed = joint.weights(self._members(block, chances.shown, cases), weight)
            for member, own in zip(self._links[block].members, handed, strict=True):
                weights[member] = weights.get(member, 0.0) + (
                    self._narrowed(member, own, inner, chances) if inner else own
                )
        return weights

    def _narrowed(self, node: int, weight: Floats, inner: Scope, chances: "Chances") -> Floats:
        """From a weight under all its holder's conditions to one under the node's own."""
        seen, weight = self._conditions.seen(node), self._summed_to(node, weight, inner)
        if node not in self._conditions.repeated:
            return weight
        # The weight includes the chance of the condition, which is the node's own distribution.
        blame, own = (weight * chances.shown[node]).sum(axis=1 + seen.index(node)), chances.own[node]
        return np.asarray(blame / np.where(own > 0, own, 1.0))


class Chances(NamedTuple):
    """Distributions of levels, by node."""

    output: Floats
    own: dict[int, Floats]
    shown: dict[int, Floats]  # to its holders
    conditioned: dict[int, Floats]  # of a block, before it drops any condition
