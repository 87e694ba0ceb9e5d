"""The basic measures of one generated chain. A small one is solved in batches, and a large one by sparse methods.

A `table` holds the rates [batch, kind] of the chain's kinds of arrow.
"""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from sojourn.arrays import Floats, chunks
from sojourn.errors import AccuracyError
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.inputs import Inputs
from sojourn.solvers.equipment.layout import Layout
from sojourn.solvers.equipment.rewards import FAULTS, ChainRewards
from sojourn.solvers.equipment.row import FAIL, MEND, REPAIR, WEAR
from sojourn.solvers.equipment.structure import Structure
from sojourn.solvers.markov import gauss_seidel, uniformisation
from sojourn.solvers.markov.gauss_seidel import Sweeps
from sojourn.solvers.markov.transient import BatchReader, transient
from sojourn.solvers.markov.uniformisation import MAX_PRODUCTS, Jumps, by_uniformisation
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.states.graph import DENSE_LIMIT, Graph, Quality
from sojourn.watch import Watch

if TYPE_CHECKING:
    from sojourn.solvers.markov.long_run import LongRun

SMALL = 150  # states up to which a batch of dense matrices is quicker than sweeping each parameter set
_STEADY_CHUNK, _TIMED_CHUNK = 200_000, 2_000_000  # probabilities of a small chain that are held at once
_SUM_ERROR = 1e-15  # relative: the rounding of adding up a reward over the states
_LEAST_SLOWNESS = 2.0  # sweeps: one to carry a change, and one to show it
# An adjoint costs a few solves for each time, so it pays only for few times and more steps than that.
_MOST_ADJOINT_TIMES, _LEAST_ADJOINT_ROWS = 3, 5
_MOST_ARROW_VISITS = 2e11  # in one transient solution: a few minutes
_LEAST_PRODUCTS = 30_000  # allowed however large the chain, which most plants need no more than to settle


def slowest_settling(layout: Layout, rates: Floats) -> np.float64:
    """The rate at which the slowest row forgets its start, from rates [row, move]."""
    wearing = np.where([row.wears for row in layout.rows], rates[:, [FAIL, WEAR, MEND]].sum(axis=1), np.inf)
    return np.float64(np.minimum(rates[:, REPAIR] + rates[:, FAIL], wearing).min())


def most_products(arrows: float) -> float:
    """The sparse products after which a time counts as too far."""
    return min(MAX_PRODUCTS, max(_LEAST_PRODUCTS, _MOST_ARROW_VISITS / arrows))


class Chain:
    def __init__(self, plant: Plant, structure: Structure) -> None:
        self._structure, self._rewards = structure, ChainRewards(plant, structure)
        self._last_settled: tuple[bytes, tuple[Floats, float] | None] = (b"", None)

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self._structure.size, self._structure.sources.astype(np.intp), self._structure.targets)

    @cached_property
    def _long_run(self) -> "LongRun":
        from sojourn.solvers.markov.long_run import LongRun  # its imports would slow a large plant's start

        return LongRun(self._graph)

    def _start(self, count: int) -> Floats:
        initial = np.zeros((count, self._structure.size))
        initial[:, 0] = 1.0
        return initial

    def _batches(self, count: int, distributions: int, chunk: int) -> list[slice]:
        """The parameter sets that are solved at once: as many as fit if the chain is small, or else one."""
        size = self._structure.size
        if size > SMALL:
            return [slice(row, row + 1) for row in range(count)]
        return list(chunks(count, size * distributions, chunk))

    def _slowness(self, rates: Floats) -> float:
        """About how many faults come and go while the slowest row settles, from rates [row, move]."""
        layout = self._structure.layout
        faults = sum(row.units * own[WEAR if row.wears else FAIL] for row, own in zip(layout.rows, rates, strict=True))
        return max(_LEAST_SLOWNESS, float(faults / slowest_settling(layout, rates)))

    def _settled(self, sweeps: Sweeps, kind_rates: Floats, rates: Floats, watch: Watch) -> tuple[Floats, float] | None:
        """The distribution and its error, if sweeps find it. The last is kept, as several calls often ask for it."""
        if self._last_settled[0] != kind_rates.tobytes():
            irreducible = sweeps.exits.all() and rates[:, REPAIR].all()
            found = sweeps.settle(self._slowness(rates), watch) if irreducible else None
            self._last_settled = kind_rates.tobytes(), found
        return self._last_settled[1]

    def steady(self, inputs: Inputs, measures: Sequence[Measure], linear: bool, watch: Watch) -> Solved:
        """As `Engine.steady`."""
        structure, table = self._structure, self._structure.kind_rates(inputs.rates, restart=1.0)
        values, errors = np.empty((2, len(table), len(measures)))
        batches = self._batches(len(table), 1, _STEADY_CHUNK)
        for done, rows in enumerate(batches):
            step, settled = watch.step(done, len(batches)), None
            if structure.size > SMALL:
                sweeps = Sweeps(structure.inflow(table[rows.start]), structure.edges)
                settled = self._settled(sweeps, table[rows.start], inputs.rates[rows.start], step)
            if settled is None:
                rates = table[rows][:, structure.kind]
                steady, quality = self._long_run.distribution(rates, self._start(len(rates)), step)
            else:
                steady, quality = settled[0][None, :], Quality(gauss_seidel.METHOD, settled[1])
                if linear and rows.start == 0:
                    values = self._steady_steps(sweeps, steady, measures, table, inputs.sizes, watch)
                    return Solved(values, values * quality.error, quality.method)
            values[rows] = self._rewards.earned(steady, measures, table[rows], inputs.sizes[rows])
            errors[rows] = values[rows] * (quality.error + _SUM_ERROR)
        return Solved(values, errors, quality.method)

    def _steady_steps(
        self,
        sweeps: Sweeps,
        steady: Floats,
        measures: Sequence[Measure],
        table: Floats,
        sizes: Floats,
        watch: Watch,
    ) -> Floats:
        """[batch, measure] to first order, from the first row's distribution [1, state] and each reward's bias."""
        values = self._rewards.earned(steady, measures, table, sizes)
        for column, measure in enumerate(measures):
            if measure.name != FAULTS:  # they only bound an error, so they need no slopes
                bias = sweeps.bias(steady[0], self._rewards.of(measure, table[0], sizes[0]), watch)
                values[:, column] += (table - table[0]) @ self._structure.slopes_by_kind(steady.T, bias[:, None])
        return values

    def over_time(
        self, inputs: Inputs, measures: Sequence[Measure], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Solved:
        """As `Engine.over_time`."""
        table, sizes = self._structure.kind_rates(inputs.rates, restart=0.0), inputs.sizes
        adjoint_pays = len(times) <= _MOST_ADJOINT_TIMES and len(table) >= _LEAST_ADJOINT_ROWS
        if linear and adjoint_pays and not totals and self._structure.size > SMALL:
            slopes = self._timed_slopes(measures, table[0], sizes[0], times, watch)
            if slopes is not None:
                found = self._timed(table[:1], table, sizes, measures, times, totals, watch)
                found.values[0] += np.einsum("bk,tmk->btm", table - table[0], slopes)
                return found
        batches, parts = self._batches(len(table), len(times), _TIMED_CHUNK), []
        for done, rows in enumerate(batches):
            step = watch.step(done, len(batches))
            parts.append(self._timed(table[rows], table[rows], sizes[rows], measures, times, totals, step))
        return Solved(np.hstack([p.values for p in parts]), np.hstack([p.errors for p in parts]), parts[-1].method)

    def _timed_slopes(
        self, measures: Sequence[Measure], kind_rates: Floats, sizes: Floats, times: Floats, watch: Watch
    ) -> Floats | None:
        """[time, measure, kind]: the derivatives by each kind's rate. None if the last time is too far."""
        structure, start = self._structure, self._start(1)[0]
        jumps = Jumps(structure.inflow(kind_rates).T)
        if not jumps.can_run_backward(float(times[-1])):
            return None
        rewards = [self._rewards.of(measure, kind_rates, sizes) for measure in measures]
        return np.array(
            [
                [structure.slopes_by_kind(*pair) for pair in jumps.adjoints(start, time, rewards, watch)]
                for time in times.tolist()
            ]
        )

    def _timed(
        self,
        solved: Floats,
        table: Floats,
        sizes: Floats,
        measures: Sequence[Measure],
        times: Floats,
        totals: bool,
        watch: Watch,
    ) -> Solved:
        """Solves the rates `solved` [batch or 1, kind], and reads the rewards of `table` off the result."""
        if len(table) == 1:  # the chain may be too large to keep a distribution for each time
            values = np.zeros((2, 1, len(times), len(measures)))
            rewards = [self._rewards.of(measure, table[0], sizes[0]) for measure in measures]

            def earn(_rows: slice, index: int, now: Floats, integral: Floats) -> None:
                values[0, 0, index] = [now[0] @ reward for reward in rewards]
                if totals:
                    values[1, 0, index] = [integral[0] @ reward for reward in rewards]

            quality = self._transient(solved, times, totals, earn, watch)
        else:
            held = np.empty((len(solved), 2, len(times), self._structure.size))

            def hold(rows: slice, index: int, now: Floats, integral: Floats) -> None:
                held[rows, 0, index], held[rows, 1, index] = now, integral

            quality = self._transient(solved, times, totals, hold, watch)
            values = self._rewards.earned(held, measures, table, sizes).swapaxes(0, 1)
        return Solved(values, values * quality.error, quality.method)

    def _transient(self, table: Floats, times: Floats, totals: bool, read: BatchReader, watch: Watch) -> Quality:
        """A chain too large for squaring is handed over as it is stored, since a `Graph` would sort its arrows."""
        structure, start = self._structure, self._start(len(table))
        if structure.size <= DENSE_LIMIT:
            return transient(self._graph, table[:, structure.kind], start, times, totals, read, watch)
        budget = most_products(len(structure.kind))
        rates = structure.inflow(table[0]).T
        error = by_uniformisation(rates, start[0], times, totals, partial(read, slice(1)), budget, watch)
        if error is None:
            raise AccuracyError(
                f"Time {times[-1]:g} is too far for {structure.size:,} states. Ask for an earlier time or the long run."
            )
        return Quality(uniformisation.METHOD, error)
