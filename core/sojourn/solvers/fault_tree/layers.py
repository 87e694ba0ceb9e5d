"""Decision diagrams as arrays, evaluated for a batch one variable at a time, from the bottom up."""

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Flags, Floats, Ints, chunks
from sojourn.solvers.fault_tree import narrow
from sojourn.watch import Watch

FALSE, TRUE = 0, 1
_FLOATS_A_STEP = 30  # nodes that take as long in plain floats as one variable takes in numpy
_BATCH_CHUNK = 4_000_000  # values held at once (32 MB): a large diagram still gets several sets to a pass


class Weights(NamedTuple):
    """By each event's probability, as [event, batch]: the derivatives of the top's probability and of its frequency."""

    decides: Floats  # which is also that of the top's frequency by the event's
    follows: Floats


class Layers:
    """`table` has the level, high and low of nodes 2, 3, ..., lowest first.

    A level's source is -1 - event, or the root node of the module that its variable stands for. Values
    are held as [event or node, batch]; node n is row `events + n`.
    """

    def __init__(self, table: Ints, sources: list[int], root: int, events: int) -> None:
        self.table, self.sources, self.root, self.events = table, sources, root, events
        self.rows = events + 2 + len(table)
        edges = np.flatnonzero(np.diff(table[:, 0], prepend=-1, append=-1)).tolist()
        high, low = (np.ascontiguousarray(table[:, column]) + events for column in (1, 2))
        self.steps: list[tuple[slice, int, Ints, Ints]] = []  # the rows to fill, the variable's row, high, low
        for start, end in itertools.pairwise(edges):
            source = sources[table[start, 0]]
            rows = slice(events + 2 + start, events + 2 + end)
            self.steps.append((rows, -1 - source if source < 0 else events + source, high[start:end], low[start:end]))

    def is_narrow(self, batch: int) -> bool:
        """Whether so many sets of values are quicker in plain floats."""
        return len(self.table) * batch < _FLOATS_A_STEP * len(self.steps)

    @cached_property
    def nodes(self) -> list[narrow.Node]:
        return [
            (variable, *children)
            for _, variable, high, low in self.steps
            for children in zip(high.tolist(), low.tolist(), strict=True)
        ]

    def start(self, events: Floats, false: float, true: float) -> Floats:
        """A table of values with the events and the two terminal nodes filled in."""
        values = np.empty((self.rows, events.shape[1]))
        values[: self.events], values[self.events + FALSE], values[self.events + TRUE] = events, false, true
        return values

    def parts(self, count: int, watch: Watch) -> Iterator[slice]:
        for part in chunks(count, self.rows, _BATCH_CHUNK):
            watch(part.start / count)
            yield part

    def _probabilities(self, down: Floats, up: Floats) -> tuple[Floats, Floats]:
        """Both a probability and its complement are sums of products, so each keeps its digits."""
        down, up = self.start(down, 0.0, 1.0), self.start(up, 1.0, 0.0)
        for rows, variable, high, low in self.steps:
            for values in (down, up):
                values[rows] = down[variable] * values.take(high, axis=0) + up[variable] * values.take(low, axis=0)
        return down, up

    @staticmethod
    def _gap(down: Floats, up: Floats, high: Ints, low: Ints) -> Floats:
        """How much likelier `high` is to be down than `low`, from the smaller probabilities to keep the digits."""
        return np.where(down[high] < 0.5, down[high] - down[low], up[low] - up[high])

    def probability(self, down: Floats, up: Floats, rates: Floats | None, watch: Watch) -> Floats:
        """[3, batch]: the top's probability, its complement, and its rate of change if the events' are given."""
        found, top = np.zeros((3, down.shape[1])), self.events + self.root
        if self.is_narrow(down.shape[1]):
            return narrow.tops(self.nodes, top, np.array([down, up, 0 * down if rates is None else rates]))
        for part in self.parts(down.shape[1], watch):
            all_down, all_up = self._probabilities(down[:, part], up[:, part])
            found[0, part], found[1, part] = all_down[top], all_up[top]
            if rates is not None:
                found[2, part] = self._changes(all_down, all_up, rates[:, part])[top]
        return found

    def _changes(self, down: Floats, up: Floats, rates: Floats) -> Floats:
        change = self.start(rates, 0.0, 0.0)
        for rows, variable, high, low in self.steps:
            inherited = down[variable] * change[high] + up[variable] * change[low]
            change[rows] = inherited + change[variable] * self._gap(down, up, high, low)
        return change

    def weights(self, down: Floats, up: Floats, rates: Floats) -> tuple[Floats, Weights]:
        """What `probability` gives, and the events' weights in it, from one more pass downwards."""
        if self.is_narrow(down.shape[1]):
            found, weights = narrow.weights(self.nodes, self.events + self.root, np.array([down, up, rates]))
            return found, Weights(*weights)
        down, up = self._probabilities(down, up)
        change, top = self._changes(down, up, rates), self.events + self.root
        reach = np.zeros((self.rows, 2, down.shape[1]))  # the weight of each node, and how fast that changes
        reach[top, 0] = 1.0
        for rows, variable, high, low in reversed(self.steps):
            own = reach[rows]
            reach[variable] += (own * self._gap(down, up, high, low)[:, None]).sum(axis=0)
            reach[variable, 1] += (own[:, 0] * (change[high] - change[low])).sum(axis=0)
            to_high, to_low, shifted = own * down[variable], own * up[variable], own[:, 0] * change[variable]
            to_high[:, 1] += shifted
            to_low[:, 1] -= shifted
            np.add.at(reach, high, to_high)
            np.add.at(reach, low, to_low)
        return np.array([down[top], up[top], change[top]]), Weights(*reach[: self.events].swapaxes(0, 1))

    def derivatives(self, down: Floats, up: Floats) -> Floats:
        """Of the top's probability by each event's, for one set of values."""
        return self.weights(down[:, None], up[:, None], np.zeros((len(down), 1)))[1].decides[:, 0]

    def drawn_failures(self, down: Floats, up: Floats, count: int, random: np.random.Generator) -> Flags:
        """[event, draw]: random states of the events, given that the top has occurred.

        Each draw walks down from the root, and through the modules on its way. Events that it passes by are free.
        """
        states = random.random((self.events, count)) < down[:, None]
        chance = np.array(self._probabilities(down[:, None], up[:, None]))[::-1, :, 0]  # [is down, row]
        sources = np.array(self.sources)
        node, draw, wanted = np.full(count, self.root), np.arange(count), np.ones(count, dtype=np.intp)
        while (is_open := node > TRUE).any():
            node, draw, wanted = node[is_open], draw[is_open], wanted[is_open]
            level, high, low = self.table[node - 2].T
            source = sources[level]
            is_module, variable = source >= 0, np.where(source < 0, -1 - source, self.events + source)
            through_high = chance[1, variable] * chance[wanted, self.events + high]
            is_down = random.random(len(node)) * chance[wanted, self.events + node] < through_high
            states[variable[~is_module], draw[~is_module]] = is_down[~is_module]
            node = np.concatenate([np.where(is_down, high, low), source[is_module]])
            draw, wanted = np.concatenate([draw, draw[is_module]]), np.concatenate([wanted, is_down[is_module]])
        return states
