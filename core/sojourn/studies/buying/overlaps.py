"""Guesses a set's gain before it is solved: its options' gains alone, and a term for each pair that overlaps.

Few pairs matter, such as a second unit and a quicker repair of the same pump. So the terms are fitted by a ridge
regression that is repeated with more freedom for those that came out large.
The guesses only steer the search, and never reach a result.
"""

import numpy as np

from sojourn.arrays import Floats

_REFITS = 4
_MOST_SETS = 250  # the latest ones, which lie nearest the front
_LEAST_SIZE = 0.01  # of the largest gain: an option that gains nothing alone may still gain beside another
_LEAST_FREEDOM = 0.03  # of a pair's size, so that a term that was small can grow again
_MISFIT = 0.002  # of the largest gain: what noise and groups of three leave unexplained


def overlaps(alone: Floats, held: Floats, gains: Floats) -> Floats:
    """What each pair gains beyond the sum of the two. `held` is [set, option], with 1 where the set has the option."""
    found, largest = np.zeros((len(alone), len(alone))), np.abs(gains).max()
    several = np.flatnonzero(held.sum(axis=1) > 1)[-_MOST_SETS:]
    if not len(several) or not largest:
        return found
    held, alone, gains = held[several], alone / largest, gains[several] / largest
    first, second = np.nonzero(np.triu(held.T @ held, 1))
    pairs, unexplained = held[:, first] * held[:, second], gains - held @ alone
    sizes = np.maximum(np.minimum(np.abs(alone[first]), np.abs(alone[second])), _LEAST_SIZE)
    variances = sizes**2
    for _ in range(_REFITS):
        weighted = pairs * variances
        terms = weighted.T @ np.linalg.solve(weighted @ pairs.T + _MISFIT**2 * np.eye(len(held)), unexplained)
        variances = terms**2 + (_LEAST_FREEDOM * sizes) ** 2
    found[first, second] = found[second, first] = terms * largest
    return found
