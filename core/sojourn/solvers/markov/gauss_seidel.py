"""The long-run distribution of a large irreducible chain whose elimination would fill in."""

import numpy as np
from scipy.sparse import diags_array, tril, triu
from scipy.sparse.linalg import splu

from sojourn.arrays import Floats
from sojourn.solvers.states.graph import FLOOR, Sparse
from sojourn.watch import Watch

TOLERANCE = 1e-13


def gauss_seidel(rates: Sparse, sweeps: int, watch: Watch) -> Floats | None:
    """The distribution, or None if that many sweeps do not settle every state's leading digits.

    A small change per sweep proves nothing in a chain with nearly separate parts. So two very different
    starts are swept side by side, and must agree state by state.
    """
    size = rates.shape[0]
    inflow = rates.T.tocsr()
    later = triu(inflow, k=1, format="csr")
    earlier = (diags_array(rates.sum(axis=1)) - tril(inflow, k=-1)).tocsc()
    solver = splu(earlier, permc_spec="NATURAL", diag_pivot_thresh=0.0)  # triangular: no fill
    both = np.column_stack([np.ones(size), np.exp(-20 * np.random.default_rng(0).random(size))])
    both /= both.sum(axis=0)
    for _ in range(sweeps):
        watch()
        before = both
        # Keeping a little of the old values stops the sweeps from cycling.
        both = 0.98 * solver.solve(later @ both) + 0.02 * both
        if not np.isfinite(both).all():
            return None
        both /= both.sum(axis=0)
        gap = np.maximum(np.abs(both[:, 0] - both[:, 1]), np.abs(both[:, 0] - before[:, 0]))
        if (gap <= TOLERANCE * both[:, 0] + FLOOR).all():
            return np.array(both[:, 0])
    return None
