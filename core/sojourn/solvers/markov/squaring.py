"""p′ = pQ for small chains: uniformisation of a short step, then repeated squaring.

Nothing is subtracted and the rows are renormalised on the way, so every entry keeps its digits, and the
cost grows only with the logarithm of rate × time.
"""

import math
from collections.abc import Callable

import numpy as np

from sojourn.arrays import EPSILON, Floats
from sojourn.watch import Watch

# Takes a time's index, the distributions [batch, state] then, and their integrals up to then if wanted.
Reader = Callable[[int, Floats, Floats], None]

_TERMS = 8  # of the series for the short step
_JUMPS = 1 / 16  # mean jumps in the short step: the first term left out is 6e-15 of the first jump
_ROUNDING = 4 * EPSILON  # relative, in one time or one entry of a matrix product
_RENORMALISE_EVERY = 3  # squarings; a row sum's error doubles with each
_ROUNDINGS_PER_SQUARING = 4  # on average, as those errors double between renormalisings


def squarings(fastest: float, step: float, size: int) -> int:
    """How often a short step is doubled to reach `step`.

    The state count enters because even the shortest time must leave room for the longest path.
    """
    return max(0, math.ceil(math.log2((fastest * step + size) / _JUMPS)))


def steps_between(times: Floats) -> list[float]:
    """The gaps between ascending times, made equal where only rounding sets them apart."""
    steps, now, last = [], 0.0, 0.0
    count = 0  # steps of the last length taken since `now`
    for time in times.tolist():
        if count and abs(now + (count + 1) * last - time) <= _ROUNDING * time:
            count += 1
        else:
            now += count * last
            last, count = max(time - now, 0.0), 1
        steps.append(last)
    return steps


def jump_matrices(rates: Floats, speed: float) -> Floats:
    """Where one jump leads [batch, from, to], if a chain with these off-diagonal rates jumps at a steady speed."""
    jump = rates / speed
    _diagonal(jump)[:] = 1 - rates.sum(axis=2) / speed
    return jump


def by_squaring(rates: Floats, initial: Floats, times: Floats, integrals: bool, read: Reader, watch: Watch) -> float:
    """Reads out each time from off-diagonal rates [batch, from, to]; returns the relative error."""
    size: int = rates.shape[1]
    fastest = float(rates.sum(axis=2).max()) or 1.0
    jump = jump_matrices(rates, fastest)
    now, integral = initial[:, None, :], np.zeros_like(initial)
    held = 0.0
    for index, step in enumerate(steps_between(times)):
        if step > 0:
            if step != held:
                whole, mean = _exponential(jump, fastest, step, integrals, watch.step(index, len(times)))
                held = step
            if mean is not None:
                integral = integral + step * (now @ mean)[:, 0]
            now = now @ whole
        read(index, now[:, 0], integral)
    return _ROUNDING * (size + _ROUNDINGS_PER_SQUARING * squarings(fastest, float(times[-1]), size) + len(times))


def _exponential(
    jump: Floats, fastest: float, step: float, integrals: bool, watch: Watch
) -> tuple[Floats, Floats | None]:
    """exp(Q·step) and, if wanted, the mean of exp(Qs) over the step."""
    count = squarings(fastest, step, jump.shape[1])
    x = math.ldexp(fastest * step, -count)
    terms = [x**k / math.factorial(k) for k in range(_TERMS + 1)]
    whole = _series(jump, terms, watch)
    mean = None
    if integrals:
        weights = [sum(terms[j] / (j + 1) for j in range(k, _TERMS + 1)) for k in range(_TERMS + 1)]
        mean = _series(jump, weights, watch)
    for done in range(1, count + 1):
        watch(done / count)
        if mean is not None:
            mean = _stochastic(mean + whole @ mean)
        whole = whole @ whole
        if done % _RENORMALISE_EVERY == 0 or done == count:
            _stochastic(whole)
    return whole, mean


def _series(jump: Floats, weights: list[float], watch: Watch) -> Floats:
    """Σ weights[k] × jump^k by Horner's rule, scaled so that its rows add up to 1."""
    total = weights[-1] * jump
    for weight in weights[-2:0:-1]:
        watch()
        _diagonal(total)[:] += weight
        total = total @ jump
    _diagonal(total)[:] += weights[0]
    return _stochastic(total)


def _diagonal(matrices: Floats) -> Floats:
    return matrices.reshape(len(matrices), -1)[:, :: matrices.shape[1] + 1]


def _stochastic(matrices: Floats) -> Floats:
    rows = matrices.reshape(-1, matrices.shape[1])
    rows /= (rows @ np.ones(rows.shape[1]))[:, None]
    return matrices
