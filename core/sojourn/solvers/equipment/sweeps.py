"""The long run of a large generated chain, and its derivatives, by Gauss-Seidel sweeps over the depths."""

import itertools
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from sojourn.arrays import EPSILON, Floats, chunks
from sojourn.solvers.equipment.structure import Structure
from sojourn.watch import Watch

_FLOOR = 1e-250
_KRYLOV = 30
_ROUNDS = 40


def _blocks(matrix: csr_array, edges: list[int]) -> list[tuple[slice, csr_array]]:
    """Bands of rows that share the matrix's memory."""
    blocks = []
    for start, end in itertools.pairwise(edges):
        first, last = matrix.indptr[start], matrix.indptr[end]
        parts = (matrix.data[first:last], matrix.indices[first:last], matrix.indptr[start : end + 1] - first)
        blocks.append((slice(start, end), csr_array(parts, shape=(end - start, matrix.shape[1]))))
    return blocks


class Sweeps:
    """One parameter set's chain."""

    def __init__(self, structure: Structure, kind_rates: Floats) -> None:
        self._structure = structure
        self.inflow = csr_array(
            (kind_rates[structure.kind], structure.sources, structure.starts), shape=(structure.size,) * 2
        )
        self.exits: Floats = np.asarray(self.inflow.T @ np.ones(structure.size), dtype=float)

    def stationary(self, slowness: float, watch: Watch) -> tuple[Floats, float] | None:
        """The distribution and its relative error in every state, or None if it does not converge.

        A sweep's change understates the error by the number of sweeps that the slowest subsystem takes to
        settle: `slowness`, or what is observed if that is more.
        """
        blocks = _blocks(self.inflow, self._structure.edges)

        def sweep(values: Floats) -> Floats:
            watch()
            values = values.copy()
            for rows, block in (*blocks[1:], blocks[0]):
                np.divide(block @ values, self.exits[rows], out=values[rows])
            return values

        now = np.zeros(self._structure.size)
        now[0], before = 1.0, math.inf
        for turn in range(60 + 4 * _ROUNDS):
            later = sweep(now)
            if not 0 < (total := later.sum()) < math.inf:
                return None
            later /= total
            change = float((np.abs(later - now) / (later + _FLOOR)).max())
            ratio, before, now = change / before, change or 1.0, later
            if turn < 60 and ratio < 1 and change > 1e-13:
                slowness = max(slowness, min(1 / (1 - ratio), 1e3)) if turn > 8 else slowness
            error = (change + 2 * EPSILON) * slowness
            if error < 3e-12 or (change < 30 * EPSILON and error < 1e-9):
                return now, max(error, 1e-14)
            if (turn >= 60 and turn % 4 == 0) or (10 <= turn < 60 and turn % 4 == 0 and ratio > 0.6):
                scale = now + _FLOOR
                step = _gmres(lambda v: v - sweep(v * scale) / scale, (sweep(now) - now) / scale)  # noqa: B023
                now = now * np.maximum(1 + step, 0.01)
                now /= now.sum()
        return None

    @cached_property
    def _outflow(self) -> list[tuple[slice, csr_array]]:
        return _blocks(self.inflow.T.tocsr(), self._structure.edges)

    def by_kind(self, before: Floats, after: Floats) -> Floats:
        """Σ before[source] · (after[target] - after[source]) over each kind's arrows. Both are [state, term]."""
        structure, own = self._structure, np.vecdot(before, after)
        targets = structure.targets
        total: Floats = np.zeros(len(structure.kinds))
        for part in chunks(len(targets), before.shape[1], 500_000):
            sources = structure.sources[part]
            gains = np.vecdot(before.take(sources, axis=0), after.take(targets[part], axis=0)) - own[sources]
            total += np.bincount(structure.kind[part], gains, len(total))
        return np.asarray(total)

    def steady_slopes(self, steady: Floats, reward: Floats, watch: Watch) -> Floats:
        """The derivative of steady · reward by each kind's rate, from the chain's bias (one adjoint solve)."""
        source = (reward - steady @ reward) / self.exits

        def sweep(bias: Floats, source: Floats) -> Floats:
            watch()
            bias = bias.copy()
            for rows, block in (*self._outflow[:0:-1], self._outflow[0]):
                bias[rows] = block @ bias / self.exits[rows] + source[rows]
            return np.asarray(bias - bias[0])

        bias, nothing = np.zeros(len(steady)), np.zeros(len(steady))
        for turn in range(4 * _ROUNDS):
            later = sweep(bias, source)
            change, bias = np.abs(later - bias), later
            if steady @ change <= 1e-10 * (steady @ np.abs(bias)):
                break
            if turn >= 16 and turn % 4 == 0:
                bias = bias + _gmres(lambda v: v - sweep(v, nothing), sweep(bias, source) - bias)
        return self.by_kind(steady[:, None], bias[:, None])

    def timed_slopes(self, time: float, rewards: list[Floats], watch: Watch) -> list[Floats] | None:
        """The same at a time, by running uniformisation backwards; None if its terms would not fit in memory."""
        speed = 1.02 * float(self.exits.max()) or 1.0
        mean = speed * time
        terms = int(mean + 6 * math.sqrt(mean) + 14)
        if mean > 600 or terms * len(self.exits) > 4e7:
            return None
        weights = np.cumprod(np.append(math.exp(-mean), mean / np.arange(1, terms + 1)))
        stay = 1 - self.exits / speed
        forward = np.zeros((terms, len(stay)))
        forward[0, 0] = 1.0
        for k in range(1, terms):
            watch()
            forward[k] = self.inflow @ forward[k - 1] / speed + stay * forward[k - 1]
        before, found = np.ascontiguousarray(forward.T), []
        for reward in rewards:
            backward = forward  # its memory is free again
            backward[-1] = weights[-1] * reward
            for k in range(terms - 2, -1, -1):
                watch()
                backward[k] = weights[k + 1] * reward + backward[k + 1] @ self.inflow / speed + stay * backward[k + 1]
            found.append(self.by_kind(before, np.ascontiguousarray(backward.T)) / speed)
        return found


def _gmres(operator: Callable[[Floats], Floats], residual: Floats) -> Floats:
    """One cycle, which removes the few slow modes that sweeps leave. It stops at a gain of 1e-6."""
    if not (norm := float(np.linalg.norm(residual))):
        return residual
    basis, upper = np.empty((_KRYLOV + 1, len(residual))), np.zeros((_KRYLOV + 1, _KRYLOV))
    basis[0] = residual / norm
    for k in range(_KRYLOV):
        vector = operator(basis[k])
        for _ in range(2):
            overlap = basis[: k + 1] @ vector
            upper[: k + 1, k] += overlap
            vector -= overlap @ basis[: k + 1]
        upper[k + 1, k] = np.linalg.norm(vector)
        small, first = upper[: k + 2, : k + 1], np.eye(k + 2)[0]
        mix = np.linalg.lstsq(small, first, rcond=1e-12)[0]
        if np.linalg.norm(small @ mix - first) < 1e-6 or upper[k + 1, k] < 1e-14:
            break
        basis[k + 1] = vector / upper[k + 1, k]
    return np.asarray(norm * mix @ basis[: k + 1])
