"""One cycle of GMRES (Saad and Schultz, 1986), which removes the few slow modes that sweeps leave.

SciPy has one, but loading scipy.sparse.linalg would slow the start of every large equipment list.
"""

from collections.abc import Callable

import numpy as np

from sojourn.arrays import Floats

_MOST_VECTORS = 30  # each is as long as the chain, so a million states take 250 MB
_ENOUGH = 1e-6  # the share of the residual that a cycle may leave; the next cycle starts from a fresh one
_ROUNDING = 1e-14  # a new direction this short is rounding error, so the basis is complete
_DEPENDENT = 1e-12  # a chain's equations are singular, and directions this weak are left out of the fit


def gmres_cycle(operator: Callable[[Floats], Floats], residual: Floats) -> Floats:
    """An approximate x with operator(x) = residual."""
    if not (norm := float(np.linalg.norm(residual))):
        return residual
    basis, upper = np.empty((_MOST_VECTORS + 1, len(residual))), np.zeros((_MOST_VECTORS + 1, _MOST_VECTORS))
    basis[0] = residual / norm
    for k in range(_MOST_VECTORS):
        vector = operator(basis[k])
        for _ in range(2):  # one pass of Gram-Schmidt loses orthogonality, and a second restores it
            overlap = basis[: k + 1] @ vector
            upper[: k + 1, k] += overlap
            vector -= overlap @ basis[: k + 1]
        upper[k + 1, k] = np.linalg.norm(vector)
        small, first = upper[: k + 2, : k + 1], np.eye(k + 2)[0]
        mix = np.linalg.lstsq(small, first, rcond=_DEPENDENT)[0]
        if np.linalg.norm(small @ mix - first) < _ENOUGH or upper[k + 1, k] < _ROUNDING:
            break
        basis[k + 1] = vector / upper[k + 1, k]
    return np.asarray(norm * mix @ basis[: k + 1])
