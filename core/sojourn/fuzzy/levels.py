"""The α levels of a model, and the centroid of a result from its cuts at those levels."""

import itertools
import math

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.space import ParameterSpace

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def default_levels(space: ParameterSpace) -> list[float]:
    """From 0 to the lowest peak in steps of 0.1."""
    return [k / 10 for k in range(math.ceil(space.peak * 10 - 1e-9))] + [space.peak]


def smooth_stretches(space: ParameterSpace) -> list[list[float]]:
    """The levels that a centroid needs, in runs that end where a parameter's outline has a kink."""
    heights = {height for n in space.numbers for height in (n.left, n.right) if height < space.peak}
    stretches = []
    for start, end in itertools.pairwise(sorted({0.0, *heights, space.peak})):
        inside = [level for level in default_levels(space) if start + 1e-3 < level < end - 1e-3]
        stretches.append([start, *(inside or [(start + end) / 2]), end])
    return stretches


def centroids(stretches: list[list[float]], levels: list[float], lower: Floats, upper: Floats) -> Floats:
    """∫½(U² − L²)dα / ∫(U − L)dα for each column of the bounds [level, query].

    The sides of a result are curved, so they are followed by cubics through the nearest four levels.
    """
    rows, weights = [], []
    for stretch in stretches:
        for index, (start, end) in enumerate(itertools.pairwise(stretch)):
            first = max(0, min(index - 1, len(stretch) - 4))
            near = stretch[first : first + 4]
            at = start + (end - start) * (_NODES + 1) / 2
            block = np.zeros((len(at), len(levels)))
            for knot in near:
                block[:, levels.index(knot)] = math.prod((at - k) / (knot - k) for k in near if k != knot)
            rows.append(block)
            weights.append(_WEIGHTS * (end - start))
    basis, weight = np.vstack(rows), np.concatenate(weights)
    with np.errstate(all="ignore"):
        width = np.maximum(basis @ (upper - lower), 0.0)
        width /= width.max(axis=0)
        found = (weight @ (width * (basis @ (lower / 2 + upper / 2)))) / (weight @ width)
    least, most = lower.min(axis=0), upper.max(axis=0)
    return np.where(np.isinf(most) | (lower == upper).all(axis=0), upper[0], np.clip(found, least, most))
