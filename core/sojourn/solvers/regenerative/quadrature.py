"""Quadrature over the life of a race of timers that start together. A single timer is a race of one."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.distributions import Law

_ORDER = 12  # Gauss nodes, which integrate a decay to rounding on a panel that doubles the time
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_ORDER)
# By level, the share of a timer's lengths that is left out. A rare result can lie wholly in a far tail.
_TAILS = (1e-30, 1e-80, 1e-200, 1e-300)
# Panels also end where these shares of the lengths are left, so that a narrow distribution is resolved.
_SHARES = np.array([1 - 1e-15, 1 - 1e-10, 1 - 1e-6, 0.999, 0.97, 0.7, 0.3, 0.03, 1e-3, 1e-6, 1e-10, 1e-15, 1e-22])
LEVELS = len(_TAILS)
_FIRST_PANEL = 1e-18  # of the shortest mean: whatever a panel so short gets wrong is below rounding
_EARLIEST, _LATEST = 1e-290, 1e250  # times that keep the weights clear of underflow and overflow


@dataclass(frozen=True)
class Rule:
    """Row 0 of the weights integrates over the time that the race runs, and row k over timer k winning it.

    The last node is the end of the race, and holds the probability that a fixed time wins.
    """

    nodes: Floats
    weights: Floats


def race_rule(laws: tuple[Law, ...], level: int, cuts: Floats | None = None) -> Rule:
    """Gauss-Legendre panels that double in length, and also end at quantiles, kinks and `cuts`.

    Doubling suits every decay rate at once, a density that is infinite at 0, and a heavy tail. Each
    level halves the panels and reaches further into the tails. Nothing beyond the last cut is covered.
    """
    with np.errstate(all="ignore"):
        end = min(float(law.outlasted(np.array(_TAILS[level]))) for law in laws)
        top = min(end, _LATEST if cuts is None else float(cuts[-1]))
        nodes, weights = np.empty(0), np.empty((len(laws) + 1, 0))
        if top > 0:
            marks = np.concatenate([np.append(law.outlasted(_SHARES), law.kinks) for law in laws])
            bottom = max(_EARLIEST, min(_FIRST_PANEL * min(top, *(law.mean for law in laws)), *marks[marks > 0]))
            doubling = np.ldexp(1.0, np.arange(math.floor(math.log2(bottom)), math.ceil(math.log2(top))))
            edges = np.unique(np.concatenate([[0.0, top], doubling, marks, () if cuts is None else cuts]))
            edges = edges[edges <= top]
            for _ in range(level):
                edges = np.union1d(edges, (edges[1:] + edges[:-1]) / 2)
            half = np.diff(edges)[:, None] / 2
            nodes, widths = (edges[:-1, None] + half * (_NODES + 1)).ravel(), (half * _WEIGHTS).ravel()
            alive = np.array([law.survival(nodes) for law in laws])
            wins = [law.density(nodes) * np.delete(alive, k, axis=0).prod(axis=0) for k, law in enumerate(laws)]
            weights = np.nan_to_num(np.array([alive.prod(axis=0), *wins]) * widths)
        last = np.zeros(len(laws) + 1)
        fixed = [k for k, law in enumerate(laws) if law.kinks == (top, top)]
        if fixed:  # of equal fixed times, the first in the table wins
            last[fixed[0] + 1] = math.prod(
                float(law.survival(np.array(top))) for k, law in enumerate(laws) if k not in fixed
            )
    return Rule(np.append(nodes, top), np.column_stack([weights, last]))


cached_rule = lru_cache(maxsize=256)(race_rule)
