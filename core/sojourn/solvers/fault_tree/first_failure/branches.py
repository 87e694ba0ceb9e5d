"""Splits a tree into parts in series that share no event, so that their reliabilities multiply."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Flags
from sojourn.model.fault_tree import bottom_up
from sojourn.solvers.fault_tree.logic import Logic, Node


@dataclass(frozen=True)
class Vote:
    """A gate, which depends only on how many of its inputs have occurred."""

    least: int  # or else one of the next two
    inputs: tuple[int, ...]

    ODD, NONE = -1, -2

    def occurs(self, count: np.ndarray) -> Flags:
        if self.least == self.ODD:
            return np.asarray(count % 2 == 1)
        return np.asarray(count == 0 if self.least == self.NONE else count >= self.least)


@dataclass(frozen=True)
class Branch:
    """Its gates number their inputs from 0: first its events, then the gates themselves. The last gate is its top."""

    events: tuple[int, ...]
    gates: tuple[Vote, ...]

    def occurs(self, down: Iterable[Flags]) -> Flags:
        """For the states of its events, as [event, case]."""
        known = list(down)
        for gate in self.gates:
            known.append(gate.occurs(np.sum([known[each] for each in gate.inputs], axis=0)))
        return known[-1]


def joined(branches: Sequence[Branch]) -> Branch:
    """One that occurs when any of these does."""
    events = [event for branch in branches for event in branch.events]
    gates, tops, done = list[Vote](), list[int](), 0
    for branch in branches:
        first_gate = len(events) + len(gates)
        number = [*range(done, done + len(branch.events)), *range(first_gate, first_gate + len(branch.gates))]
        gates += [Vote(gate.least, tuple(number[each] for each in gate.inputs)) for gate in branch.gates]
        tops.append(number[-1])
        done += len(branch.events)
    return Branch(tuple(events), (*gates, Vote(1, tuple(tops))))


def alone(event: int) -> Branch:
    return Branch((event,), (Vote(1, (0,)),))


@dataclass(frozen=True)
class Series:
    lone: list[int]  # events that cause the top by themselves
    branches: list[Branch]

    @property
    def whole(self) -> Branch:
        return joined([*map(alone, self.lone), *self.branches])


def in_series(logic: Logic) -> Series:
    """Of a tree whose top is no constant."""
    gates = {node: _vote(logic.nodes[node]) for node in logic.order() if node >= logic.events}
    lone = [] if logic.has_negation else _single_points(gates, logic.top)
    # Until the first failure none of those has occurred, so they tie no branches together.
    ruled_out = set(lone)
    for node, gate in list(gates.items()) if lone else ():
        gates[node] = gate = Vote(gate.least, tuple(each for each in gate.inputs if each not in ruled_out))
        if len(gate.inputs) < gate.least:
            ruled_out.add(node)

    def is_or(node: int) -> bool:
        return node in gates and gates[node].least == 1

    below_ors = bottom_up(logic.top, lambda node: gates[node].inputs if is_or(node) else ())
    terms = [node for node in below_ors if not is_or(node) and node not in ruled_out]
    branches = []
    for group in _connected(terms, gates):
        if len(group) == 1 and group[0] not in gates:
            lone += group
        else:
            branches.append(_branch(group, gates))
    return Series(lone, branches)


def _vote(node: Node) -> Vote:
    least = {"or": 1, "and": len(node.inputs), "atleast": node.k, "xor": Vote.ODD, "not": Vote.NONE}[node.type]
    return Vote(least, tuple(node.inputs))


def _single_points(gates: Mapping[int, Vote], top: int) -> list[int]:
    """Of gates with no negation, each after its inputs."""
    enough: dict[int, int] = {}  # for each gate, a bit for each event that is enough to cause it
    for node, gate in gates.items():
        causing = [-1] + [0] * gate.least  # the events that cause at least so many of its inputs
        for done, bits in enumerate(filter(None, (enough.get(each, 1 << each) for each in gate.inputs)), 1):
            for count in range(min(done, gate.least), max(0, gate.least - len(gate.inputs) + done - 1), -1):
                causing[count] |= causing[count - 1] & bits
        enough[node] = causing[-1]
    bits = enough.get(top, 1 << top)
    return [event for event in range(bits.bit_length()) if bits >> event & 1]


def _connected(terms: list[int], gates: Mapping[int, Vote]) -> list[list[int]]:
    """The terms, in groups that share no event."""
    links: dict[int, list[int]] = {}
    for node in _below(terms, gates):
        for each in gates[node].inputs if node in gates else ():
            links.setdefault(node, []).append(each)
            links.setdefault(each, []).append(node)
    groups, left = [], set(terms)
    for term in terms:
        if term in left:
            groups.append([node for node in sorted(bottom_up(term, lambda n: links.get(n, ()))) if node in left])
            left.difference_update(groups[-1])
    return groups


def _below(terms: list[int], gates: Mapping[int, Vote]) -> list[int]:
    """The terms and all under them, each after its inputs."""
    above = -1
    return bottom_up(above, lambda n: terms if n == above else gates[n].inputs if n in gates else ())[:-1]


def _branch(terms: list[int], gates: Mapping[int, Vote]) -> Branch:
    nodes = sorted(_below(terms, gates), key=gates.__contains__)
    number = {node: index for index, node in enumerate(nodes)}
    votes = [*(gates[node] for node in nodes if node in gates), Vote(1, tuple(terms))]
    return Branch(
        tuple(node for node in nodes if node not in gates),
        tuple(Vote(vote.least, tuple(number[each] for each in vote.inputs)) for vote in votes),
    )
