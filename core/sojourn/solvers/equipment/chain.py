"""The features of one generated chain. Small chains go to the general solvers in batches, large ones to sweeps."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from sojourn.arrays import Floats, chunks
from sojourn.errors import AccuracyError
from sojourn.solvers.equipment.engine import Feature, Found
from sojourn.solvers.equipment.plant import FAIL, MEND, REPAIR, WEAR, EquipmentList, ListInputs
from sojourn.solvers.equipment.structure import Structure
from sojourn.solvers.markov import gauss_seidel, uniformisation
from sojourn.solvers.markov.gauss_seidel import Sweeps
from sojourn.solvers.markov.transient import transient
from sojourn.solvers.markov.uniformisation import MAX_PRODUCTS, Jumps, by_uniformisation
from sojourn.solvers.states.graph import DENSE_LIMIT, Graph
from sojourn.watch import Watch

if TYPE_CHECKING:
    from sojourn.solvers.markov.long_run import LongRun

SMALL = 150  # states


class Chain:
    def __init__(self, equipment: EquipmentList, structure: Structure) -> None:
        self._list, self._structure = equipment, structure
        self._outputs = lru_cache(maxsize=2)(self._find_outputs)
        self._solved: tuple[bytes, tuple[Floats, float] | None] = (b"", None)

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self._structure.size, self._structure.sources.astype(np.intp), self._structure.targets)

    @cached_property
    def _long_run(self) -> "LongRun":
        from sojourn.solvers.markov.long_run import LongRun  # its imports would slow a large plant's start

        return LongRun(self._graph)

    def _find_outputs(self, capacities: tuple[float, ...]) -> tuple[Floats, Floats]:
        """Each state's least subsystem output, and how many subsystems share that blame."""
        blocks, least, count = self._list.layout.blocks, np.ones(self._structure.size), np.zeros(self._structure.size)
        for block, capacity, local in zip(blocks, capacities, self._structure.local, strict=True):
            own = block.output(capacity)[local]
            count = np.where(own < least, 1.0, count + (own == least))
            np.minimum(least, own, out=least)
        return least, count

    @cached_property
    def _is_reduced(self) -> Floats:
        reduced = np.zeros(self._structure.size, dtype=bool)
        for block, local in zip(self._list.layout.blocks, self._structure.local, strict=True):
            if (block.is_reduced & ~block.is_down).any():
                reduced |= block.is_reduced[local]
        return (reduced & ~self._structure.is_down).astype(float)

    def _reward(self, feature: Feature, kind_rates: Floats, capacities: Floats) -> Floats:
        structure, (name, index) = self._structure, feature
        if name == "faults":
            running = (structure.faults >= index) & ~(structure.is_down & structure.layout.stops)
            return np.pad(running.astype(np.float64), (0, int(structure.until_failure)))
        if structure.until_failure:
            return np.where(np.arange(structure.size) == structure.size - 1, name == "failed", name != "failed").astype(
                np.float64
            )
        if name in ("up", "reduced", "failed"):
            return {"failed": structure.is_down.astype(float), "reduced": self._is_reduced}.get(
                name, ~structure.is_down - self._is_reduced
            )
        if name == "frequency":
            return np.bincount(structure.failing_sources, kind_rates[structure.failing_kinds], structure.size).astype(
                float
            )
        if name == "level":
            capacities = self._list.inputs(self._list.space.nominal[None, :]).capacities[0]
        least, count = self._outputs(tuple(capacities.tolist()))
        output = np.maximum(least, 0.0)
        if name in ("output", "level"):
            return output if name == "output" else (output.round(9) == self._list.levels[index]).astype(float)
        blamed = self._list.layout.blocks[index].output(capacities[index])[structure.local[index]] == least
        return np.asarray(blamed / np.maximum(count, 1) * (structure.is_down if name == "downtime" else 1 - output))

    def _rewards(self, feature: Feature, table: Floats, inputs: ListInputs) -> Iterator[tuple[list[int], Floats]]:
        """Rows of the batch that share a reward, and that reward."""
        keys = {"frequency": table[:, self._failing], "output": inputs.capacities, "loss": inputs.capacities}.get(
            feature.name, table[:, :0]
        )
        groups: dict[bytes, list[int]] = {}
        for row, key in enumerate(keys):
            groups.setdefault(key.tobytes(), []).append(row)
        for rows in groups.values():
            yield rows, self._reward(feature, table[rows[0]], inputs.capacities[rows[0]])

    @cached_property
    def _failing(self) -> list[int]:
        return np.flatnonzero(np.bincount(self._structure.failing_kinds)).tolist()

    def _earned(self, states: Floats, features: Sequence[Feature], table: Floats, inputs: ListInputs) -> Floats:
        """[batch, ..., feature] from distributions [batch or 1, ..., state]."""
        found = np.empty((len(table), *states.shape[1:-1], len(features)))
        for column, feature in enumerate(features):
            for rows, reward in self._rewards(feature, table, inputs):
                found[rows, ..., column] = (states[rows] if len(states) > 1 else states) @ reward
        return found

    def _slowness(self, rates: Floats) -> float:
        """About how many faults come and go while the slowest subsystem settles."""
        blocks = self._list.layout.blocks
        wears = np.array([block.wears for block in blocks])
        units = np.array([block.units for block in blocks])
        settling = np.minimum(
            rates[:, REPAIR] + rates[:, FAIL], np.where(wears, rates[:, [FAIL, WEAR, MEND]].sum(axis=1), np.inf)
        )
        return max(2.0, float(units @ np.where(wears, rates[:, WEAR], rates[:, FAIL]) / settling.min()))

    def _swept(self, sweeps: Sweeps, table: Floats, rates: Floats, watch: Watch) -> tuple[Floats, float] | None:
        """The last one is kept, as several calls often ask about the same parameters."""
        if self._solved[0] != table.tobytes():
            irreducible = sweeps.exits.all() and rates[:, REPAIR].all()
            self._solved = table.tobytes(), sweeps.settle(self._slowness(rates), watch) if irreducible else None
        return self._solved[1]

    def _start(self, count: int) -> Floats:
        initial = np.zeros((count, self._structure.size))
        initial[:, 0] = 1.0
        return initial

    def steady(self, inputs: ListInputs, features: Sequence[Feature], linear: bool, watch: Watch) -> Found:
        structure, table = self._structure, self._structure.kind_rates(inputs.rates, 1.0)
        values, errors = np.empty((2, len(table), len(features)))
        parts = list(chunks(len(table), structure.size * (1 if structure.size <= SMALL else 10**6), 200_000))
        for done, rows in enumerate(parts):
            step, swept, own = watch.step(done, len(parts)), None, inputs.take(rows)
            if structure.size > SMALL:
                sweeps = Sweeps(structure.inflow(table[rows.start]), structure.edges)
                swept = self._swept(sweeps, table[rows.start], own.rates[0], step)
            if swept is None:
                steady, quality = self._long_run.distribution(
                    table[rows][:, structure.kind], self._start(len(own.rates)), step
                )
                method, error = quality.method, quality.error
            else:
                steady, error, method = swept[0][None, :], swept[1], gauss_seidel.METHOD
            if swept is not None and linear and not done:
                values = self._earned(steady, features, table, inputs)
                for column, feature in enumerate(features):
                    if feature.name != "faults":
                        reward = self._reward(feature, table[0], inputs.capacities[0])
                        bias = sweeps.bias(steady[0], reward, watch)
                        values[:, column] += (table - table[0]) @ structure.slopes_by_kind(steady.T, bias[:, None])
                return Found(values, values * error, method)
            values[rows] = self._earned(steady, features, table[rows], own)
            errors[rows] = values[rows] * (error + 1e-15)
        return Found(values, errors, method)

    def over_time(
        self, inputs: ListInputs, features: Sequence[Feature], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Found:
        structure, table = self._structure, self._structure.kind_rates(inputs.rates, 0.0)
        if linear and structure.size > SMALL and not totals and len(times) <= 3 and len(table) > 4:
            rewards = [self._reward(feature, table[0], inputs.capacities[0]) for feature in features]
            jumps = Jumps(structure.inflow(table[0]).T)
            if jumps.can_run_backward(times[-1]):
                slopes = [
                    [
                        structure.slopes_by_kind(*pair)
                        for pair in jumps.adjoints(self._start(1)[0], time, rewards, watch)
                    ]
                    for time in times.tolist()
                ]
                found = self._timed(table[:1], table, inputs, features, times, totals, watch)
                found.values[0] += np.einsum("bk,tfk->btf", table - table[0], np.array(slopes))
                return found
        parts = list(chunks(len(table), structure.size * (len(times) if structure.size <= SMALL else 10**6), 2_000_000))
        each = [
            self._timed(
                table[rows], table[rows], inputs.take(rows), features, times, totals, watch.step(done, len(parts))
            )
            for done, rows in enumerate(parts)
        ]
        return Found(np.hstack([f.values for f in each]), np.hstack([f.errors for f in each]), each[-1].method)

    def _timed(
        self,
        solved: Floats,
        table: Floats,
        inputs: ListInputs,
        features: Sequence[Feature],
        times: Floats,
        totals: bool,
        watch: Watch,
    ) -> Found:
        """Solves the rates `solved` [batch or 1, kind], and reads the rewards of `table` off the result."""
        structure = self._structure
        values = np.zeros((2, len(table), len(times), len(features)))
        rewards = [list(self._rewards(feature, table, inputs)) for feature in features] if len(table) == 1 else None
        held = np.empty((len(solved), 2, len(times), structure.size)) if rewards is None else None

        def read(rows: slice, index: int, now: Floats, integral: Floats) -> None:
            if held is not None:
                held[rows, 0, index], held[rows, 1, index] = now, integral
            for column, ((_, reward),) in enumerate(rewards or ()):
                values[:, 0, index, column] = now[0] @ reward, integral[0] @ reward if totals else 0.0

        if structure.size <= DENSE_LIMIT:
            quality = transient(
                self._graph, solved[:, structure.kind], self._start(len(solved)), times, totals, read, watch
            )
            method, error = quality.method, quality.error
        else:
            rates, budget = (
                structure.inflow(solved[0]).T,
                min(MAX_PRODUCTS, max(30_000, 2e11 / len(structure.kind))),
            )
            found = by_uniformisation(
                rates, self._start(1)[0], times, totals, lambda *read_out: read(slice(1), *read_out), budget, watch
            )
            if found is None:
                raise AccuracyError(
                    f"Time {times[-1]:g} is too far for {structure.size:,} states. "
                    "Ask for an earlier time or the long run."
                )
            method, error = uniformisation.METHOD, found
        if held is not None:
            values = self._earned(held, features, table, inputs).swapaxes(0, 1)
        return Found(values, values * error, method)
