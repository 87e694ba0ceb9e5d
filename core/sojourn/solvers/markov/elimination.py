"""The long-run distribution of an irreducible chain, by removing its states one after another.

The elimination never subtracts, so a probability of 1e-30 keeps all its digits (Grassmann, Taksar and
Heyman, 1985). Beside the distribution runs a bound on what underflow can have lost.
"""

import numpy as np
from scipy.sparse import diags_array

from sojourn.arrays import Flags, Floats
from sojourn.errors import AccuracyError
from sojourn.solvers.states.graph import DENSE_LIMIT, Sparse
from sojourn.watch import Watch

_PANEL = 96  # states removed between updates of the whole matrix: enough for a product to run at full speed
_TINY = 1e-305  # the most that one underflow can lose, and the least exit rate
_MOST_LOST = 1e-60  # to underflow, in any probability, before the result is refused

# States leave in sparse rounds until one of these says that the dense elimination is quicker.
_DENSE_STATES = 150  # or fewer are left
_DENSE_SHARE = 0.1  # of all pairs of states are joined
_MAX_ENTRIES = 30_000_000  # rates, which take about the memory of the largest dense matrix
_LEAST_ROUND = 0.02  # share of the states that a round must remove
_LEAST_ROUND_IF_LARGE = 0.002  # the same while they are too many for a dense matrix

_CHEAPEST = 0.6  # share of the states, by their fill, that may leave in a round; the rest would fill in too much


def eliminate_dense(rates: Floats, watch: Watch) -> Floats:
    """Distributions [batch, state] from off-diagonal rates [batch, from, to], which it overwrites."""
    return _checked(_dense(rates, watch))


def eliminate_sparse(rates: Sparse, watch: Watch) -> Floats | None:
    """The same for one sparse chain, or None if it fills in to more than a dense matrix can hold.

    States that are not neighbours leave together in one sparse product, least fill first.
    """
    random = np.random.default_rng(0)
    rounds = []
    while (size := rates.shape[0]) > _DENSE_STATES and rates.nnz < min(_DENSE_SHARE * size * size, _MAX_ENTRIES):
        watch()
        leaving = _independent(rates, random)
        if leaving.sum() < size * (_LEAST_ROUND if size <= DENSE_LIMIT else _LEAST_ROUND_IF_LARGE):
            break
        out, kept = rates[leaving][:, ~leaving], rates[~leaving]
        exits = np.maximum(out.sum(axis=1), _TINY)
        into = kept[:, leaving]
        rates = (kept[:, ~leaving] + into @ (diags_array(1 / exits) @ out)).tocsr()
        rates = (rates - diags_array(rates.diagonal())).tocsr()  # exact: it only drops the diagonal
        rounds.append((leaving, into, exits))
    if size > DENSE_LIMIT:
        return None
    found = _dense(rates.toarray()[None], watch)[0]
    with np.errstate(all="ignore"):
        for leaving, into, exits in reversed(rounds):
            grown = np.empty((2, len(leaving)))
            grown[:, ~leaving] = found
            grown[:, leaving] = (found @ into + [[0.0], [_TINY]]) / exits
            found = grown / grown[0].sum()
    result: Floats = _checked(found[None])[0]
    return result


def _independent(rates: Sparse, random: np.random.Generator) -> Flags:
    """States that cause less fill than any of their neighbours."""
    size = rates.shape[0]
    source, target = rates.tocoo().coords
    fill = np.bincount(source, minlength=size) * np.bincount(target, minlength=size) + random.random(size)
    chosen: Flags = fill <= np.quantile(fill, _CHEAPEST)
    chosen[np.where(fill[source] > fill[target], source, target)] = False
    return chosen


def _dense(a: Floats, watch: Watch) -> Floats:
    """Returns [batch, 2, state]: the distribution and its loss. Panels put the work in matrix products."""
    batch, size, _ = a.shape
    exits = np.ones((batch, size))
    for high in range(size, 1, -_PANEL):
        low = max(high - _PANEL, 1)
        for k in range(high - 1, low - 1, -1):
            done = slice(k + 1, high)
            if k + 1 < high:
                a[:, k : k + 1, :k] += a[:, k : k + 1, done] @ a[:, done, :k]
                a[:, :k, k : k + 1] += a[:, :k, done] @ a[:, done, k : k + 1]
            exits[:, k] = np.maximum(a[:, k, :k].sum(axis=1), _TINY)
            a[:, k, :k] /= exits[:, k, None]
        watch(1 - (low / size) ** 3)
        if low > 1:
            a[:, :low, :low] += a[:, :low, low:high] @ a[:, low:high, :low]
    found = np.zeros((batch, 2, size))
    found[:, 0, 0] = 1.0
    with np.errstate(over="ignore", invalid="ignore"):
        for k in range(1, size):
            inflow = (found[:, :, :k] @ a[:, :k, k : k + 1])[:, :, 0]
            inflow[:, 1] += _TINY
            total = inflow[:, :1] + exits[:, k, None]  # rescaling at every state prevents overflow
            found[:, :, :k] *= (exits[:, k, None] / total)[:, :, None]
            found[:, :, k] = inflow / total
    return found


def _checked(found: Floats) -> Floats:
    if not (found[:, 1] < _MOST_LOST).all():
        raise AccuracyError(
            "Parts of the model are joined only through states with probabilities below 1e-250, "
            "which is beyond the arithmetic."
        )
    result: Floats = found[:, 0] / found[:, 0].sum(axis=1, keepdims=True)
    return result
