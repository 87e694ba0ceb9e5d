"""The long run of a large irreducible chain whose elimination would fill in, by Gauss-Seidel sweeps.

A sweep sets each state's probability to its inflow over its exit rate. The states are sorted into layers
that do not feed themselves, so that a whole layer takes one sparse product.

A small change per sweep proves nothing in a chain with nearly separate parts, so there are two ways to
stop. `Sweeps.settle` is for a chain whose slowest part is known, as an equipment list's is. `Sweeps.agree`
is for any other, and takes longer: docs/methods.md has the measurement.
"""

import itertools
import math
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from sojourn.arrays import EPSILON, Floats, Ints
from sojourn.solvers.markov.gmres import gmres_cycle
from sojourn.solvers.states.graph import FLOOR, Sparse
from sojourn.watch import Watch

METHOD = "Gauss-Seidel iteration"
_MOST_LAYERS = 8  # of a drawn chain, whose layers are dealt round this many: more cost calls and save no sweeps

# Sweeping from two starts.
_AGREEMENT = 1e-13  # relative, in every state
AGREED_ERROR = 100 * _AGREEMENT  # both starts can lie on the same side of the answer
_KEPT = 0.02  # keeping this share of the old values stops the sweeps from cycling
_SCATTER = 20  # the second start's probabilities differ by up to exp(20), so that no part begins in balance

# Sweeping from one start.
_WANTED_ERROR = 3e-12  # relative; bounds take differences of results, and need more than the nine digits shown
_ACCEPTED_ERROR = 1e-9  # the promised accuracy, which will do once the sweeps change nothing but rounding
_LEAST_ERROR = 1e-14  # rounding alone leaves this much
_ROUNDING = 30 * EPSILON  # a change this small is the rounding of a state's inflows
_NEGLIGIBLE = 1e-250  # changes are taken relative to at least this, since less is too close to underflow
_WARM_UP = 8  # sweeps before the ratio of successive changes means anything
_CLEAR_CHANGE = 1e-13  # below this, rounding blurs that ratio
_MOST_OBSERVED = 1e3  # the slowness read from that ratio, which can come close to 1 by chance
_SLOW_RATIO = 0.6  # where a sweep leaves more of the change than this, GMRES is quicker
_FIRST_CYCLE = 10  # sweeps before GMRES is considered: most plants are nearly done by then
_PLAIN_SWEEPS = 60  # after these, GMRES is used whatever the ratio
_CYCLE_EVERY = 4  # sweeps, which smooth what a cycle of GMRES leaves
_MOST_CYCLES = 40  # a chain that needs more goes to the elimination
_LEAST_FACTOR = 0.01  # a cycle may shrink a probability to this share, and so never makes it negative

# The bias.
_BIAS_CHANGE = 1e-10  # relative; it gives slopes, which need fewer digits than values
_FIRST_BIAS_CYCLE = 16  # sweeps, which are enough without GMRES for most plants


def gauss_seidel(rates: Sparse, most_sweeps: int, watch: Watch) -> Floats | None:
    """The distribution from off-diagonal rates [from, to] in any order of states, or None if it does not settle."""
    inflow = rates.T.tocsr()
    layers = _layers(inflow)
    order = np.argsort(layers, kind="stable")
    edges = [0, *np.cumsum(np.bincount(layers)).tolist()]
    found = Sweeps(inflow[order][:, order], edges).agree(most_sweeps, watch)
    return None if found is None else found[np.argsort(order)]


def _layers(inflow: Sparse) -> Ints:
    """Each state's layer: the one after the last layer of the earlier states that feed it."""
    targets, sources = inflow.tocoo().coords
    forward = sources < targets
    layers = [0] * inflow.shape[0]
    for source, target in zip(sources[forward].tolist(), targets[forward].tolist(), strict=True):
        if layers[target] <= layers[source]:
            layers[target] = layers[source] + 1
    return np.array(layers, dtype=np.intp) % _MOST_LAYERS


def _bands(matrix: Sparse, edges: list[int]) -> list[tuple[slice, Sparse]]:
    """The rows of each layer, as matrices that share the memory of the whole."""
    bands = []
    for start, end in itertools.pairwise(edges):
        first, last = matrix.indptr[start], matrix.indptr[end]
        parts = (matrix.data[first:last], matrix.indices[first:last], matrix.indptr[start : end + 1] - first)
        bands.append((slice(start, end), csr_array(parts, shape=(end - start, matrix.shape[1]))))
    return bands


class Sweeps:
    """One chain, as off-diagonal rates [to, from]. Layer k is the states from `edges[k]` up to `edges[k + 1]`."""

    def __init__(self, inflow: Sparse, edges: list[int]) -> None:
        self._inflow, self._edges = inflow, edges
        self.exits: Floats = np.asarray(inflow.T @ np.ones(inflow.shape[0]), dtype=float)

    @cached_property
    def _forward(self) -> list[tuple[slice, Sparse]]:
        """The first layer comes last, so that a start in it is handed on before it is overwritten."""
        first, *others = _bands(self._inflow, self._edges)
        return [*others, first]

    @cached_property
    def _backward(self) -> list[tuple[slice, Sparse]]:
        return _bands(self._inflow.T.tocsr(), self._edges)[::-1]

    def _sweep(self, values: Floats, watch: Watch) -> Floats:
        watch()
        values = values.copy()
        for rows, band in self._forward:
            np.divide(band @ values, self.exits[rows], out=values[rows])
        return values

    def agree(self, most_sweeps: int, watch: Watch) -> Floats | None:
        """The distribution, once two very different starts agree state by state. None if they never do."""
        size = len(self.exits)
        both = np.array([np.ones(size), np.exp(-_SCATTER * np.random.default_rng(0).random(size))])
        both /= both.sum(axis=1, keepdims=True)
        for _ in range(most_sweeps):
            before = both
            with np.errstate(all="ignore"):
                both = (1 - _KEPT) * np.array([self._sweep(each, watch) for each in both]) + _KEPT * both
                both /= both.sum(axis=1, keepdims=True)
            if not np.isfinite(both).all():
                return None
            gap = np.maximum(np.abs(both[0] - both[1]), np.abs(both[0] - before[0]))
            if (gap <= _AGREEMENT * both[0] + FLOOR).all():
                return np.array(both[0])
        return None

    def settle(self, slowness: float, watch: Watch) -> tuple[Floats, float] | None:
        """The distribution and its relative error in every state, from state 0. None if it does not converge.

        A sweep's change understates the error by the number of sweeps that the slowest part takes to
        settle: `slowness`, or what is observed if that is more.
        """
        now = np.zeros(len(self.exits))
        now[0], last_change = 1.0, math.inf
        for turn in range(_PLAIN_SWEEPS + _CYCLE_EVERY * _MOST_CYCLES):
            later = self._sweep(now, watch)
            if not 0 < (total := later.sum()) < math.inf:
                return None
            later /= total
            change = float((np.abs(later - now) / (later + _NEGLIGIBLE)).max())
            ratio, last_change, now = change / last_change, change or 1.0, later
            if _WARM_UP < turn < _PLAIN_SWEEPS and ratio < 1 and change > _CLEAR_CHANGE:
                slowness = max(slowness, min(1 / (1 - ratio), _MOST_OBSERVED))
            error = (change + 2 * EPSILON) * slowness
            if error < _WANTED_ERROR or (change < _ROUNDING and error < _ACCEPTED_ERROR):
                return now, max(error, _LEAST_ERROR)
            is_slow = turn >= _PLAIN_SWEEPS or (turn >= _FIRST_CYCLE and ratio > _SLOW_RATIO)
            if is_slow and turn % _CYCLE_EVERY == 0:
                now = self._without_slow_modes(now, watch)
        return None

    def _without_slow_modes(self, now: Floats, watch: Watch) -> Floats:
        """A cycle of GMRES on the relative changes, so that improbable states count as much as any."""
        scale = now + _NEGLIGIBLE
        residual = (self._sweep(now, watch) - now) / scale
        step = gmres_cycle(lambda v: v - self._sweep(v * scale, watch) / scale, residual)
        better: Floats = now * np.maximum(1 + step, _LEAST_FACTOR)
        better /= better.sum()
        return better

    def bias(self, steady: Floats, reward: Floats, watch: Watch) -> Floats:
        """How much more is earned in all by starting in each state than in state 0.

        The long-run reward's slope by the rate of an arrow is steady[source] × (bias[target] − bias[source]).
        """
        surplus = (reward - steady @ reward) / self.exits  # earned above the average, in one stay

        def sweep(bias: Floats, earned: Floats) -> Floats:
            watch()
            bias = bias.copy()
            for rows, band in self._backward:
                bias[rows] = band @ bias / self.exits[rows] + earned[rows]
            return np.asarray(bias - bias[0])

        bias, nothing = np.zeros(len(steady)), np.zeros(len(steady))
        for turn in range(_CYCLE_EVERY * _MOST_CYCLES):
            later = sweep(bias, surplus)
            change, bias = np.abs(later - bias), later
            if steady @ change <= _BIAS_CHANGE * (steady @ np.abs(bias)):
                break
            if turn >= _FIRST_BIAS_CYCLE and turn % _CYCLE_EVERY == 0:
                bias = bias + gmres_cycle(lambda v: v - sweep(v, nothing), sweep(bias, surplus) - bias)
        return bias
