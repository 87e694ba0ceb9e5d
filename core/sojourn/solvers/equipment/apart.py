"""Solves subsystems that do not compete for crews one by one, and multiplies.

If the plant stops when it fails, they are still independent in running time (Barlow and Proschan's
suspended animation), which settles the long run and the first failure, but not availability over time.
"""

import math
from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.engine import REDUCED, UP, Engine
from sojourn.solvers.equipment.plant import LEVEL_DIGITS, Block, EquipmentList, ListInputs
from sojourn.solvers.markov.evaluator import FirstFailure
from sojourn.solvers.markov.long_run import LongRun
from sojourn.solvers.markov.transient import transient
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.rewards import FAILED, FREQUENCY
from sojourn.solvers.states.graph import Graph
from sojourn.watch import Watch

_METHOD = "subsystems solved apart"
_ERROR = 1e-11


class _Kind:
    """All subsystems of one shape, solved as one batch."""

    def __init__(self, block: Block, rows: list[int]) -> None:
        self.block, self.rows = block, rows
        counts, targets = block.table
        self._moves, sources = np.nonzero(counts)
        self._counts = counts[self._moves, sources]
        self.graph = Graph(len(block.states), sources, targets[self._moves, sources])
        self.first = FirstFailure(self.graph, block.is_down)
        self._failing = (
            np.eye(self.graph.size)[sources] * (block.is_down[self.graph.target] & ~block.is_down[sources])[:, None]
        )

    def chain(self, rates: Floats) -> tuple[Floats, Floats]:
        """Its rates and starts, as [batch × subsystem, ...]."""
        own = (rates[:, self.rows][:, :, self._moves] * self._counts).reshape(-1, len(self._moves))
        return own, np.tile(np.eye(self.graph.size)[0], (len(own), 1))

    def hazards(self, rates: Floats) -> Floats:
        """[batch, subsystem, local state]: the rate of going down."""
        return np.asarray((self.chain(rates)[0] @ self._failing).reshape(len(rates), len(self.rows), -1))


def _any(chances: Floats) -> Floats:
    """The probability that at least one of independent events [..., event] occurs, however small."""
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(np.log1p(-np.minimum(chances, 1.0)).sum(axis=-1)))


def _others(factors: Floats) -> Floats:
    """For each entry of the last axis, the product of all the others."""
    ones = np.ones_like(factors[..., :1])
    before = np.cumprod(np.concatenate([ones, factors[..., :-1]], axis=-1), axis=-1)
    return np.asarray(before * np.cumprod(np.concatenate([ones, factors[..., :0:-1]], axis=-1), axis=-1)[..., ::-1])


def _shared(own: Floats, above: Floats) -> Floats:
    """Each subsystem's share of the probability that the least is at a level, with ties split evenly."""
    nodes, weights = np.polynomial.legendre.leggauss(min(own.shape[-1] // 2 + 1, 40))
    return np.asarray(
        own * sum(w / 2 * _others(above + own * (z + 1) / 2) for z, w in zip(nodes, weights, strict=True))
    )


class Apart(Engine):
    def __init__(self, equipment: EquipmentList, otherwise: Engine) -> None:
        self._list, self._otherwise, self._blocks = equipment, otherwise, equipment.layout.blocks
        self._kinds = [
            _Kind(block, [i for i, b in enumerate(self._blocks) if b == block]) for block in dict.fromkeys(self._blocks)
        ]
        self._width = max(len(block.states) for block in self._blocks)

    def _padded(self, rows: Sequence[Floats | Flags]) -> Floats:
        return np.array([np.pad(np.asarray(row, dtype=float), (0, self._width - len(row))) for row in rows])

    def _earned(self, states: Floats, inputs: ListInputs, measures: Sequence[Measure]) -> Floats:
        """[batch, time, measure] from the subsystems' distributions [batch, time, subsystem, local state]."""
        is_down = self._padded([block.is_down for block in self._blocks]) > 0
        down, running = (states * is_down).sum(axis=-1), (states * ~is_down).sum(axis=-1)
        given = states * ~is_down / np.where(running > 0, running, 1.0)[..., None]  # that it runs
        if self._list.layout.stops:
            odds = down / running
            available = 1 / (1 + odds.sum(axis=-1))
            failed, blame = odds.sum(axis=-1) * available, odds * available[..., None]
        else:
            available, failed = running.prod(axis=-1), _any(down)
            blame = _shared(down, running) if any(f.name in ("downtime", "loss") for f in measures) else down
        is_reduced = self._padded([block.is_reduced for block in self._blocks]) > 0
        hazards = np.zeros((len(states), *is_down.shape))
        for kind in self._kinds:
            hazards[:, kind.rows, : kind.graph.size] = kind.hazards(inputs.rates)
        known = {
            UP: available * (given * ~is_reduced).sum(axis=-1).prod(axis=-1),
            REDUCED: available * _any((given * is_reduced).sum(axis=-1)),
            FAILED: failed,
            FREQUENCY: available * (given * hazards[:, None]).sum(axis=(-1, -2)),
        }
        found = np.empty((*states.shape[:2], len(measures)))
        for column, measure in enumerate(measures):
            if measure.name in ("downtime", "loss"):
                found[..., column] = blame[..., self._list.rows[str(measure.subject)]]
            else:
                found[..., column] = failed if measure == Measure("level", "0") else known.get(measure, 0.0)
        if any(measure.name in ("output", "loss", "level") for measure in measures):
            self._add_outputs(found, given, available, inputs, measures)
        return found

    def _add_outputs(
        self, found: Floats, given: Floats, available: Floats, inputs: ListInputs, measures: Sequence[Measure]
    ) -> None:
        nominal = self._list.nominal.capacities
        for by_level, capacities in ((True, nominal.repeat(len(given), axis=0)), (False, inputs.capacities)):
            distinct, which = np.unique(capacities, axis=0, return_inverse=True)
            for group, own in enumerate(distinct):
                rows = np.flatnonzero(which.ravel() == group)
                outputs = self._padded([block.output(c) for block, c in zip(self._blocks, own, strict=True)])
                for level in np.unique(outputs[outputs >= 0]).tolist():
                    at, above = ((given[rows] * mask).sum(axis=-1) for mask in (outputs == level, outputs > level))
                    shares = _shared(at, above) * available[rows, :, None]
                    for column, measure in enumerate(measures):
                        name, subject = measure.name, str(measure.subject)
                        if by_level and name == "level" and round(level, LEVEL_DIGITS) == self._list.levels[subject]:
                            found[rows, :, column] += shares.sum(axis=-1)
                        elif not by_level and name == "output":
                            found[rows, :, column] += level * shares.sum(axis=-1)
                        elif not by_level and name == "loss":
                            found[rows, :, column] += (1 - level) * shares[..., self._list.rows[subject]]

    def steady(self, inputs: ListInputs, measures: Sequence[Measure], linear: bool, watch: Watch) -> Solved:
        if self._list.layout.stops and not inputs.rates[:, :, 1].all():  # the first that is never repaired freezes all
            return self._otherwise.steady(inputs, measures, linear, watch)
        states = np.zeros((len(inputs.rates), 1, len(self._blocks), self._width))
        for kind in self._kinds:
            steady = LongRun(kind.graph).distribution(*kind.chain(inputs.rates), watch)[0]
            states[:, 0, kind.rows, : kind.graph.size] = steady.reshape(len(states), len(kind.rows), -1)
        values = self._earned(states, inputs, measures)[:, 0]
        return Solved(values, values * _ERROR, _METHOD)

    def _states(self, inputs: ListInputs, times: Floats, until_failure: bool, watch: Watch) -> Floats:
        """[batch, time, subsystem, local state]. Until failure, the local states are alive and not."""
        states = np.zeros((len(inputs.rates), len(times), len(self._blocks), 2 if until_failure else self._width))
        for done, kind in enumerate(self._kinds):
            graph, chain = kind.graph, kind.chain(inputs.rates)
            graph, chain = (kind.first.graph, kind.first.merged(*chain)) if until_failure else (graph, chain)
            held = np.empty((len(chain[0]), len(times), graph.size))

            def read(rows: slice, index: int, now: Floats, _: Floats, held: Floats = held) -> None:
                held[rows, index] = now

            transient(graph, *chain, times, False, read, watch.step(done, len(self._kinds)))
            own = np.stack([held[..., :-1].sum(axis=-1), held[..., -1]], axis=-1) if until_failure else held
            states[:, :, kind.rows, : own.shape[-1]] = own.reshape(
                len(states), len(kind.rows), len(times), -1
            ).swapaxes(1, 2)
        return states

    def _quadrature(self, inputs: ListInputs, marks: Floats) -> tuple[Floats, Floats]:
        """Gauss nodes and weights up to the last mark, on panels that grow by half from the fastest time scale."""
        speed = float((inputs.rates.sum(axis=2) @ [block.units for block in self._blocks]).max()) or 1.0
        growing = 1.5 ** np.arange(math.log(max(speed * marks[-1], 1.0), 1.5)) / speed
        edges = np.unique(np.concatenate([[0.0], growing, marks]))
        nodes, weights = np.polynomial.legendre.leggauss(10)
        half = np.diff(edges)[:, None] / 2
        return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()

    def over_time(
        self, inputs: ListInputs, measures: Sequence[Measure], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Solved:
        if self._list.layout.stops:
            return self._otherwise.over_time(inputs, measures, times, totals, linear, watch)
        values = np.zeros((2, len(inputs.rates), len(times), len(measures)))
        values[0] = self._earned(self._states(inputs, times, False, watch), inputs, measures)
        if totals and times[-1] > 0:
            nodes, weights = self._quadrature(inputs, times)
            rates = self._earned(self._states(inputs, nodes, False, watch), inputs, measures)
            values[1] = ((nodes < times[:, None]) * weights) @ rates
        return Solved(values, values * _ERROR * 10, _METHOD)

    def survival(self, inputs: ListInputs, times: Floats, linear: bool, watch: Watch) -> Solved:
        states = self._states(inputs, times, True, watch)
        values = np.stack([states[..., 0].prod(axis=-1), _any(states[..., 1])], axis=-1)
        return Solved(values, values * _ERROR, _METHOD)

    def mttf(self, inputs: ListInputs, linear: bool, watch: Watch) -> Solved:
        """The area under the product of the reliabilities. The plant does not outlive its weakest subsystem."""
        lives = [
            kind.first.mean_time(*kind.chain(inputs.rates), watch)[0].reshape(len(inputs.rates), -1)
            for kind in self._kinds
        ]
        weakest = np.hstack(lives).min(axis=1)
        values = np.full(len(weakest), np.inf)
        if (ends := np.isfinite(weakest)).any():
            nodes, weights = self._quadrature(inputs, np.array([60 * weakest[ends].max()]))
            values[ends] = (self.survival(inputs, nodes, linear, watch).values[..., 0] @ weights)[ends]
        return Solved(values, np.nan_to_num(values, posinf=0.0) * _ERROR * 10, _METHOD)
