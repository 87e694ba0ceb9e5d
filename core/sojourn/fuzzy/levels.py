"""The α levels of a model, and the centroid of a result from its cuts at those levels."""

import itertools
import math

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.space import ParameterSpace

# Three-point Gauss nodes and weights on [0, 1].
_GAUSS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))
_STEPS = 10  # between α = 0 and 1, as in the published tables
_ROUNDING = 1e-9  # in steps: a peak that is on a step but for rounding is not listed twice
_TOO_CLOSE = 1e-3  # a level this near a stretch's end is dropped, as a cubic through both would magnify their errors
_WIDE = 2  # a parameter whose ends are further apart than this factor may need more levels
_RATIO = 1.2  # by which a cut's end may change between levels, for a cubic to follow a result such as 1/λ
_MOST_LEVELS = 150  # no more are added to a stretch that has these, since each costs a search
_KNOTS = 4  # levels that a cubic goes through


def default_levels(space: ParameterSpace) -> list[float]:
    """From 0 to the lowest peak in steps of 0.1."""
    return [k / _STEPS for k in range(math.ceil(space.peak * _STEPS - _ROUNDING))] + [space.peak]


def smooth_stretches(space: ParameterSpace, *, graded: bool, sparing: bool = False) -> list[list[float]]:
    """The levels that a centroid needs, in runs that end where a parameter's outline has a kink.

    `graded` adds levels where a cut's end changes by a large factor, as a result such as 1/λ then does. A `sparing`
    stretch starts with just the four that a cubic needs, or with three if it is not graded.
    """
    peak = space.peak
    heights = {height for n in space.numbers for height in (n.left, n.right) if height < peak}
    stretches = []
    for start, end in itertools.pairwise(sorted({0.0, *heights, peak})):
        inside = [level for level in default_levels(space) if start + _TOO_CLOSE < level < end - _TOO_CLOSE]
        if sparing and len(inside) > _KNOTS:
            inside = [inside[len(inside) // 3 - 1], inside[-(len(inside) // 3)]] if graded else []
        stretch = [start, *(inside or [(start + end) / 2]), end]
        numbers = [n for n in space.numbers if graded and n.a > 0 and n.d > _WIDE * n.a]
        while numbers and len(stretch) < _MOST_LEVELS:
            ends = np.log([[end for number in numbers for end in number.cut(level)] for level in stretch])
            coarse = np.flatnonzero(np.abs(np.diff(ends, axis=0)).max(axis=1) > math.log(_RATIO))
            if not len(coarse):
                break
            stretch = sorted(stretch + [(stretch[index] + stretch[index + 1]) / 2 for index in coarse.tolist()])
        stretches.append(stretch)
    return stretches


def centroids(stretches: list[list[float]], levels: list[float], lower: Floats, upper: Floats) -> Floats:
    """∫½(U² − L²)dα / ∫(U − L)dα for each column of the bounds [level, query].

    The sides of a result are curved, so they are followed by cubics through the nearest four levels: on
    a log scale for a positive side that is closer to a power or an exponential than to a straight line.
    """
    near, weight = [], []
    for stretch in stretches:
        for index, (start, end) in enumerate(itertools.pairwise(stretch)):
            first = max(0, min(index - 1, len(stretch) - _KNOTS))
            knots = stretch[first : first + _KNOTS]
            for node, share in _GAUSS:
                at, row = start + (end - start) * node, [0.0] * len(levels)
                for knot in knots:
                    row[levels.index(knot)] = math.prod([(at - k) / (knot - k) for k in knots if k != knot])
                near.append(row)
                weight.append(share * (end - start))
    basis, gaps = np.array(near), np.diff(levels)[:, None]

    def bend(values: Floats) -> Floats:
        slopes = np.diff(values, axis=0) / gaps
        return np.asarray(np.abs(np.diff(slopes, axis=0)).sum(axis=0) / np.abs(slopes).max(axis=0))

    with np.errstate(all="ignore"):
        low, high = (np.where(bend(np.log(s)) <= bend(s), np.exp(basis @ np.log(s)), basis @ s) for s in (lower, upper))
        width = np.maximum(high - low, 0.0)
        width /= width.max(axis=0)
        found = (weight @ (width * (low / 2 + high / 2))) / (weight @ width)
    least, most = lower.min(axis=0), upper.max(axis=0)
    return np.asarray(np.where(np.isinf(most) | np.isnan(found), upper[0], np.clip(found, least, most)))
