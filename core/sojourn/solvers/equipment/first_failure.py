"""The time to a plant's first failure, where its sections do not compete for crews until then.

Nothing stops before that failure, so the sections are independent, and their reliabilities multiply.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from sojourn.arrays import EPSILON, Floats
from sojourn.solvers.equipment.inputs import Inputs
from sojourn.solvers.equipment.layout import Layout
from sojourn.solvers.equipment.panels import integrate
from sojourn.solvers.equipment.structure import Structure
from sojourn.solvers.markov.long_run import LongRun
from sojourn.solvers.markov.many_times import distributions
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.states.graph import Graph, Quality
from sojourn.watch import Watch

METHOD = "subsystems solved apart"
ROUNDING = 4 * EPSILON  # relative: what one more part adds in the sums, quotients and products
_LIVES = 45  # mean lives, after which a plant that fails at random has failed for certain: exp(-45) is 3e-20
_TAIL = EPSILON  # of the mean life, which may lie beyond the horizon


def any_of(chances: Floats) -> Floats:
    """The probability that at least one of independent events [event, ...] occurs, however small."""
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(np.log1p(-np.minimum(chances, 1.0)).sum(axis=0)))


def starts(count: int, size: int) -> Floats:
    """[count, state], with every unit good."""
    found = np.zeros((count, size))
    found[:, 0] = 1.0
    return found


class Survivors(Protocol):
    """Some sections that are solved together."""

    count: int

    def survival(self, inputs: Inputs, times: Floats, watch: Watch) -> tuple[Floats, Quality]:
        """[section, batch, time, alive or not]."""

    def mean_lives(self, inputs: Inputs, watch: Watch) -> Floats:
        """[batch, section]."""


class _LikeSections:
    """All sections of one shape, solved as one batch. The last state of their chain is the failure."""

    def __init__(self, alone: Layout, rows: list[tuple[int, ...]], watch: Watch) -> None:
        self.count, self._rows = len(rows), np.array(rows)
        self._structure = structure = Structure(alone, alone.units, True, watch)
        self.graph = Graph(structure.size, structure.sources.astype(np.intp), structure.targets)

    def chain(self, rates: Floats) -> tuple[Floats, Floats]:
        """Its rates and starts, as [batch × section, ...]."""
        own = rates[:, self._rows].reshape(-1, self._rows.shape[1], rates.shape[2])
        return self._structure.kind_rates(own, restart=0.0)[:, self._structure.kind], starts(len(own), self.graph.size)

    def survival(self, inputs: Inputs, times: Floats, watch: Watch) -> tuple[Floats, Quality]:
        states, quality = distributions(self.graph, *self.chain(inputs.rates), times, watch)
        found = np.stack([states[..., :-1].sum(axis=-1), states[..., -1]], axis=-1)
        return found.reshape(len(inputs.rates), self.count, len(times), 2).swapaxes(0, 1), quality

    def mean_lives(self, inputs: Inputs, watch: Watch) -> Floats:
        lives, _ = LongRun(self.graph).time_to(self.graph.size - 1, *self.chain(inputs.rates), watch)
        return lives.reshape(len(inputs.rates), -1)


class SectionsApart:
    """A row that is a diagram must be a section by itself, or in one that cannot fail."""

    def __init__(self, layout: Layout, diagrams: Mapping[int, Survivors], watch: Watch) -> None:
        self._groups: list[Survivors] = []
        alike = defaultdict(list)
        for index, (section, rows) in enumerate(zip(layout.sections, layout.members, strict=True)):
            if section.can_fail and rows[0] in diagrams:
                self._groups.append(diagrams[rows[0]])
            elif section.can_fail:
                alike[layout.alone(index)].append(rows)
        self._groups += [_LikeSections(alone, rows, watch) for alone, rows in alike.items()]

    def survival(self, inputs: Inputs, times: Floats, watch: Watch) -> Solved:
        """[batch, time, alive or not]."""
        parts, error = [np.tile([1.0, 0.0], (1, len(inputs.rates), len(times), 1))], 0.0
        for done, group in enumerate(self._groups):
            found, quality = group.survival(inputs, times, watch.step(done, len(self._groups)))
            parts.append(found)
            error += group.count * (quality.error + ROUNDING)
        sides = np.concatenate(parts)
        values = np.stack([sides[..., 0].prod(axis=0), any_of(sides[..., 1])], axis=-1)
        return Solved.relative(values, Quality(METHOD, error))

    def mttf(self, inputs: Inputs, speed: float, watch: Watch) -> Solved:
        """The area under the reliability."""
        values, errors = np.full(len(inputs.rates), np.inf), np.zeros(len(inputs.rates))
        lives = np.column_stack([values, *(each.mean_lives(inputs, watch) for each in self._groups)])
        with np.errstate(divide="ignore"):
            guess = 1 / (1 / lives).sum(axis=1)  # as if each section failed at a constant rate
        values[guess == 0] = 0.0
        if (ends := np.isfinite(guess) & (guess > 0)).any():
            horizon, left = _LIVES * guess[ends].max(), np.ones(ends.sum())

            def alive(nodes: Floats) -> Solved:
                found = self.survival(inputs, nodes, watch)
                left[:] = found.values[ends, -1, 0]
                return Solved(found.values[ends, :, :1], found.errors[ends, :, :1], found.method)

            area = integrate(alive, speed, np.array([horizon]))
            # Spare units make it last longer than that, and a drawn diagram can have a long tail.
            while (left * horizon > _TAIL * area.values.ravel()).any():
                horizon *= _LIVES
                area = integrate(alive, speed, np.array([horizon]))
            values[ends], errors[ends] = area.values.ravel(), area.errors.ravel()
        return Solved(values, errors, METHOD)
