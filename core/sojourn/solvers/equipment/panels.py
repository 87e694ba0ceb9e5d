"""Integrals over time of a chain's smooth results, on Gauss-Legendre panels, with an estimate of their error.

A smooth curve's Legendre coefficients fall geometrically, and a panel's rule is exact up to degree 19. So if
those of degree 8 and 9 are a share s of the curve's mean, s² is a cautious estimate of the rule's relative error.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from sojourn.arrays import Floats
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.states.graph import FLOOR

_GROWTH = 1.5  # of a panel over the last: a term exp(-rate × t) has died away before the panels outgrow it
_ORDER = 10  # Gauss nodes in a panel, which at that growth integrate such a term to rounding
_TOLERANCE = 1e-10  # relative: a tenth of the promised accuracy
_MOST_HALVINGS = 3  # each gains five digits; they are needed where a curve starts as a high power of t
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
# [degree, node]: from values at the nodes to the two highest Legendre coefficients of the curve through them.
_HIGHEST = (legendre.legvander(_NODES, _ORDER - 1) * _WEIGHTS[:, None] * (np.arange(_ORDER) + 0.5)).T[-2:]


def integrate(curves: Callable[[Floats], Solved], speed: float, times: Floats) -> Solved:
    """The integrals [batch, time, curve] from 0 to ascending times.

    `curves` gives values [batch, node, curve] that are not negative, and that change no faster than exp(-speed × t).
    """
    growing = _GROWTH ** np.arange(math.log(max(speed * times[-1], 1.0), _GROWTH)) / speed
    edges = np.unique(np.concatenate([[0.0], growing, times]))
    for _ in range(1 + _MOST_HALVINGS):
        widths = np.diff(edges)
        found = curves((edges[:-1, None] + widths[:, None] / 2 * (_NODES + 1)).ravel())
        values, errors = (each.reshape(len(each), len(widths), _ORDER, -1) for each in (found.values, found.errors))
        means = _WEIGHTS / 2 @ values
        shares = np.abs(_HIGHEST @ values).sum(axis=2) / np.where(means > 0, means, 1.0)
        spans = np.where(edges[1:] <= times[:, None], widths, 0.0)  # [time, panel]
        integrals, rule_errors = spans @ means, spans @ (means * shares**2)
        if (rule_errors <= _TOLERANCE * integrals + FLOOR).all():
            break
        edges = np.union1d(edges, edges[:-1] + widths / 2)
    return Solved(integrals, rule_errors + spans @ (_WEIGHTS / 2 @ errors), found.method)
