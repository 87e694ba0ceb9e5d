"""Solves subsystems that do not compete for crews one by one, and multiplies.

If the plant stops when it fails, they are still independent in running time (Barlow and Proschan's
suspended animation), which settles the long run and the first failure, but not availability over time.

Every result is a sum of products that take one probability from each subsystem, or a ratio of two such
sums. Nothing is subtracted, so the subsystems' relative errors add up to a limit on the result's.
"""

import math
from collections.abc import Sequence

import numpy as np

from sojourn.arrays import EPSILON, Flags, Floats
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.engine import REDUCED, UP, Engine
from sojourn.solvers.equipment.panels import integrate
from sojourn.solvers.equipment.plant import LEVEL_DIGITS, REPAIR, Block, EquipmentList, ListInputs
from sojourn.solvers.markov.evaluator import FirstFailure
from sojourn.solvers.markov.long_run import LongRun
from sojourn.solvers.markov.transient import transient
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.rewards import FAILED, FREQUENCY
from sojourn.solvers.states.graph import Graph, Quality
from sojourn.watch import Watch

_METHOD = "subsystems solved apart"
_ROUNDING = 4 * EPSILON  # relative: what one more subsystem adds in the sums, quotients and products
_LIVES = 60  # mean lives of the weakest subsystem, after which the plant has failed for certain: exp(-60) is 1e-26
_TIE_EXPONENT = 40  # the rule that splits ties may be wrong by exp(-40), which is below rounding


class _Alike:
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
    """Each subsystem's share of the probability that the least is at a level, with ties split evenly.

    `own` and `above` [..., subsystem] are the chances of being at the level and above it. If each subsystem
    draws a lot from 0 to 1 to break ties, the share is own × ∫ Π (above + own × lot) over the others.
    """
    count = own.shape[-1]
    # With n subsystems, n/2 Gauss nodes are exact, and m nodes are within about exp(-4m²/n).
    enough = math.ceil(math.sqrt(_TIE_EXPONENT * count / 4))
    nodes, weights = np.polynomial.legendre.leggauss(min(count // 2 + 1, enough))
    return np.asarray(
        own * sum(w / 2 * _others(above + own * (z + 1) / 2) for z, w in zip(nodes, weights, strict=True))
    )


class Apart(Engine):
    """What independence does not settle is passed on to the engine `otherwise`."""

    def __init__(self, equipment: EquipmentList, otherwise: Engine) -> None:
        self._list, self._otherwise, self._blocks = equipment, otherwise, equipment.layout.blocks
        self._groups = [
            _Alike(block, [i for i, b in enumerate(self._blocks) if b == block])
            for block in dict.fromkeys(self._blocks)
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
        for group in self._groups:
            hazards[:, group.rows, : group.graph.size] = group.hazards(inputs.rates)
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
        """Adds to `found` the measures that depend on the bottleneck. Levels go by the nominal capacities."""
        nominal = self._list.nominal.capacities
        for by_level, capacities in ((True, nominal.repeat(len(given), axis=0)), (False, inputs.capacities)):
            distinct, which = np.unique(capacities, axis=0, return_inverse=True)
            for which_one, own in enumerate(distinct):
                rows = np.flatnonzero(which.ravel() == which_one)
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
        stops = self._list.layout.stops
        if stops and not inputs.rates[:, :, REPAIR].all():  # the first that is never repaired freezes all
            return self._otherwise.steady(inputs, measures, linear, watch)
        states, error = np.zeros((len(inputs.rates), 1, len(self._blocks), self._width)), 0.0
        for group in self._groups:
            steady, quality = LongRun(group.graph).distribution(*group.chain(inputs.rates), watch)
            states[:, 0, group.rows, : group.graph.size] = steady.reshape(len(states), len(group.rows), -1)
            error += len(group.rows) * (quality.error + _ROUNDING)
        values = self._earned(states, inputs, measures)[:, 0]
        return Solved.relative(values, Quality(_METHOD, 2 * error if stops else error))  # a ratio has both errors

    def _states(self, inputs: ListInputs, times: Floats, until_failure: bool, watch: Watch) -> tuple[Floats, Quality]:
        """[batch, time, subsystem, local state], and the quality of their products.

        Until failure, the local states are alive and not.
        """
        states = np.zeros((len(inputs.rates), len(times), len(self._blocks), 2 if until_failure else self._width))
        error = 0.0
        for done, group in enumerate(self._groups):
            graph, chain = group.graph, group.chain(inputs.rates)
            if until_failure:
                graph, chain = group.first.graph, group.first.merged(*chain)
            held = np.empty((len(chain[0]), len(times), graph.size))

            def read(rows: slice, index: int, now: Floats, _: Floats, held: Floats = held) -> None:
                held[rows, index] = now

            quality = transient(graph, *chain, times, False, read, watch.step(done, len(self._groups)))
            error += len(group.rows) * (quality.error + _ROUNDING)
            own = np.stack([held[..., :-1].sum(axis=-1), held[..., -1]], axis=-1) if until_failure else held
            by_subsystem = own.reshape(len(states), len(group.rows), len(times), -1)
            states[:, :, group.rows, : own.shape[-1]] = by_subsystem.swapaxes(1, 2)
        return states, Quality(_METHOD, error)

    def _speed(self, inputs: ListInputs) -> float:
        """The fastest that any result can change: all the plant's rates together."""
        return float((inputs.rates.sum(axis=2) @ [block.units for block in self._blocks]).max()) or 1.0

    def _at(self, inputs: ListInputs, measures: Sequence[Measure], times: Floats, watch: Watch) -> Solved:
        states, quality = self._states(inputs, times, False, watch)
        return Solved.relative(self._earned(states, inputs, measures), quality)

    def over_time(
        self, inputs: ListInputs, measures: Sequence[Measure], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Solved:
        if self._list.layout.stops:
            return self._otherwise.over_time(inputs, measures, times, totals, linear, watch)
        values, errors = np.zeros((2, 2, len(inputs.rates), len(times), len(measures)))
        now = self._at(inputs, measures, times, watch)
        values[0], errors[0] = now.values, now.errors
        if totals and times[-1] > 0:
            so_far = integrate(lambda nodes: self._at(inputs, measures, nodes, watch), self._speed(inputs), times)
            values[1], errors[1] = so_far.values, so_far.errors
        return Solved(values, errors, _METHOD)

    def survival(self, inputs: ListInputs, times: Floats, linear: bool, watch: Watch) -> Solved:
        states, quality = self._states(inputs, times, True, watch)
        return Solved.relative(np.stack([states[..., 0].prod(axis=-1), _any(states[..., 1])], axis=-1), quality)

    def mttf(self, inputs: ListInputs, linear: bool, watch: Watch) -> Solved:
        """The area under the product of the reliabilities. The plant does not outlive its weakest subsystem."""
        lives = [
            group.first.mean_time(*group.chain(inputs.rates), watch)[0].reshape(len(inputs.rates), -1)
            for group in self._groups
        ]
        weakest = np.hstack(lives).min(axis=1)
        values, errors = np.full(len(weakest), np.inf), np.zeros(len(weakest))
        if (ends := np.isfinite(weakest)).any():

            def alive(nodes: Floats) -> Solved:
                found = self.survival(inputs, nodes, linear, watch)
                return Solved(found.values[ends, :, :1], found.errors[ends, :, :1], found.method)

            area = integrate(alive, self._speed(inputs), np.array([_LIVES * weakest[ends].max()]))
            values[ends], errors[ends] = area.values.ravel(), area.errors.ravel()
        return Solved(values, errors, _METHOD)
