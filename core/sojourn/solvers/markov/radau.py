"""p′ = pQ(t) by Radau IIA collocation, for a batch of parameter sets that share their steps.

The method is stiffly stable and of order 7. It runs in log t, where a hazard that is infinite at the
start, such as a Weibull's of shape below 1, is smooth.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, diags_array, eye_array
from scipy.sparse.linalg import splu

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError
from sojourn.solvers.states.graph import Graph
from sojourn.watch import Watch

RELATIVE = 1e-9  # the error allowed in a step: the promised accuracy
ABSOLUTE = 1e-14  # the same for small probabilities, which a step finds by subtracting
MAX_STEPS = 60_000  # about a minute's work, after which the time is refused

_START = 1e-280  # stands for t = 0, which has no logarithm
_STAGES = 4
_ORDER = 2 * _STAGES - 1
_DENSE = 100  # states up to which a step's equations are quicker to solve as a dense batch

# A stride is a step's length in log t.
_FIRST_STRIDE, _LONGEST_STRIDE = 20.0, 60.0  # long, since next to nothing happens between _START and real times
_SHORTEST_STRIDE = 1e-15  # less would not change the time
_STEPS_PER_SCALE = 50  # at least, so that a season is not stepped over
_SAFETY = 0.8  # the next stride aims below the tolerance, so that few are rejected
_MOST_SHRINKING, _MOST_GROWTH = 0.2, 4.0  # from stride to stride, as the error's trend holds only nearby
_LEAST_EXCESS = 1e-12  # keeps a step without error from dividing by zero
_GAIN_OF_HALVING = 10  # two half steps are at least so much better than the whole one, and 2^7 times if smooth
_STEP_ROUNDING = 1e-15  # absolute, in a probability

# The check of a step against the rates on a finer grid.
_PROBE_COUNT = 128  # with fifty steps, a peak of 1/4000 of the time asked for meets a probe
_PROBE_RELATIVE, _PROBE_ABSOLUTE = 1e-7, 1e-11  # looser than a step's own, as it only looks for missed peaks

_NODES = (np.sort(np.polynomial.legendre.legroots([0] * (_STAGES - 1) + [-1, 1]).real) + 1) / 2
_POWERS = np.arange(_STAGES)
_TABLEAU = (_NODES[:, None] ** (_POWERS + 1) / (_POWERS + 1)) @ np.linalg.inv(_NODES[:, None] ** _POWERS)

_PROBES, _PROBE_WEIGHTS = (each / 2 for each in np.polynomial.legendre.leggauss(_PROBE_COUNT))


@dataclass(frozen=True)
class _Reached:
    now: Floats
    stays: Floats  # time spent in each state so far
    counts: Floats  # uses of each arrow so far


class Integration:
    def __init__(self, graph: Graph, rates: Callable[[Floats], Floats], initial: Floats) -> None:
        """`rates` maps times to [batch, time, arrow]."""
        self._graph, self._rates = graph, rates
        self.time = _START
        self.reached = _Reached(initial, np.zeros_like(initial), np.zeros((len(initial), len(graph.source))))
        self.error = 0.0  # absolute, in any probability
        self._stride, self._steps = _FIRST_STRIDE, 0
        if (rates(np.array([_START])) * _START > ABSOLUTE).any():
            raise AccuracyError("A rate rises too steeply towards t = 0 to be integrated.")

    def advance(self, end: float, scale: float, watch: Watch) -> None:
        """Moves on to `end`, in steps that are short beside `scale`. Each is checked against two half steps."""
        while self.time < end:
            watch(self.time / end)
            left = math.log(end) - math.log(self.time)
            stride = min(
                self._stride,
                math.log(self.time + scale / _STEPS_PER_SCALE) - math.log(self.time),
                left,
                _LONGEST_STRIDE,
            )
            whole = self._step(self.reached, self.time, stride)
            half = self._step(self.reached, self.time, stride / 2)
            halves = self._step(half, self.time * math.exp(stride / 2), stride / 2)
            gap = np.abs(whole.now - halves.now)
            excess = max(
                float((gap / (RELATIVE * np.abs(halves.now) + ABSOLUTE)).max()),
                float((np.abs(whole.stays - halves.stays) / (RELATIVE * halves.stays + ABSOLUTE * end)).max()),
                float((np.abs(whole.counts - halves.counts) / (RELATIVE * halves.counts + ABSOLUTE)).max(initial=0)),
            )
            excess = max(excess, self._overlooked(stride, halves)) if excess <= 1 else excess
            factor = min(max(_SAFETY * (excess + _LEAST_EXCESS) ** (-1 / _ORDER), _MOST_SHRINKING), _MOST_GROWTH)
            if excess <= 1:
                self.reached, self.error = halves, self.error + float(gap.max()) / _GAIN_OF_HALVING + _STEP_ROUNDING
                self.time = end if stride == left else self.time * math.exp(stride)
            if stride < left or not excess <= 1:
                self._stride = stride * (factor if math.isfinite(excess) else _MOST_SHRINKING)
            self._steps += 1
            if self._steps > MAX_STEPS or self._stride < _SHORTEST_STRIDE:
                raise AccuracyError(f"The rates vary too much to be integrated beyond t = {self.time:.6g}.")

    def _overlooked(self, stride: float, end: _Reached) -> float:
        """A short peak can fall between all the stages, so the rates are also summed on a far finer grid."""
        places = np.concatenate([_PROBES + 0.5, _NODES / 2, (_NODES + 1) / 2])
        times = self.time * np.exp(stride * places)
        rates = self._rates(times) * (stride * times)[:, None]
        gap = np.abs(np.concatenate([_PROBE_WEIGHTS, -_TABLEAU[-1] / 2, -_TABLEAU[-1] / 2]) @ rates)
        hazard = _PROBE_WEIGHTS @ rates[:, : len(_PROBES)]
        present = np.maximum(self.reached.now, end.now)[:, self._graph.source]
        return float((gap * present / (_PROBE_RELATIVE * hazard * present + _PROBE_ABSOLUTE)).max(initial=0))

    def _step(self, start: _Reached, time: float, stride: float) -> _Reached:
        graph, (batch, size) = self._graph, start.now.shape
        times = time * np.exp(stride * _NODES)
        rates = self._rates(times) * (stride * times)[:, None]
        if size <= _DENSE:
            generator = graph.dense(rates.reshape(batch * _STAGES, -1)).reshape(batch, _STAGES, size, size)
            generator[..., np.arange(size), np.arange(size)] -= generator.sum(axis=3)
            blocks = -_TABLEAU[:, None, :, None] * generator.transpose(0, 3, 1, 2)[:, None]
            system = blocks.reshape(batch, _STAGES * size, -1) + np.eye(_STAGES * size)
            stages = np.linalg.solve(system, np.tile(start.now, _STAGES)[:, :, None]).astype(np.float64)
        else:
            stages = np.array([self._sparse(rates[row], start.now[row]) for row in range(batch)])
        stages = stages.reshape(batch, _STAGES, size)
        stages /= stages.sum(axis=2, keepdims=True)  # stiff steps would let the total drift
        stays = start.stays + (_TABLEAU[-1] * stride * times) @ stages
        return _Reached(stages[:, -1], stays, start.counts + _TABLEAU[-1] @ (rates * stages[:, :, graph.source]))

    def _sparse(self, rates: Floats, now: Floats) -> Floats:
        generators = [(m - diags_array(m.sum(axis=1))).T for m in map(self._graph.sparse, rates)]
        blocks = block_array([[weight * g for weight, g in zip(row, generators, strict=True)] for row in _TABLEAU])
        return np.asarray(splu((eye_array(blocks.shape[0]) - blocks).tocsc()).solve(np.tile(now, _STAGES)))
