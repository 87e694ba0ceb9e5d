"""Decision diagrams as arrays, evaluated for a batch one variable at a time, from the bottom up."""

import itertools
from collections.abc import Iterator

import numpy as np

from sojourn.arrays import Flags, Floats, Ints, chunks
from sojourn.watch import Watch

FALSE, TRUE = 0, 1
_BATCH_CHUNK = 4_000_000  # values held at once (32 MB): a large diagram still gets several sets to a pass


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
        for part in self.parts(down.shape[1], watch):
            all_down, all_up = self._probabilities(down[:, part], up[:, part])
            found[0, part], found[1, part] = all_down[top], all_up[top]
            if rates is not None:
                change = self.start(rates[:, part], 0.0, 0.0)
                for rows, variable, high, low in self.steps:
                    inherited = all_down[variable] * change[high] + all_up[variable] * change[low]
                    change[rows] = inherited + change[variable] * self._gap(all_down, all_up, high, low)
                found[2, part] = change[top]
        return found

    def derivatives(self, down: Floats, up: Floats) -> Floats:
        """Of the top's probability by each event's, for one set of values, in one pass downwards."""
        down, up = (values[:, 0] for values in self._probabilities(down[:, None], up[:, None]))
        reach = np.zeros(self.rows)
        reach[self.events + self.root] = 1.0
        for rows, variable, high, low in reversed(self.steps):
            reach[variable] += reach[rows] @ self._gap(down, up, high, low)
            np.add.at(reach, high, reach[rows] * down[variable])
            np.add.at(reach, low, reach[rows] * up[variable])
        return reach[: self.events]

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
