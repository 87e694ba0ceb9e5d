"""Nominal values, α-cuts, and the least and greatest result within the cuts."""

import numpy as np
from scipy.optimize import minimize


def value_of(quantity, values):
    """`eval` is safe here, as the formulas come only from our own cases."""
    return eval(quantity, {}, values) if isinstance(quantity, str) else quantity


def _trapezoid(parameter):
    """Its four corners, and its left and right heights."""
    if "points" in parameter:
        points = parameter["points"]
        return (points[0], points[1], points[-2], points[-1]), parameter.get("heights", (1, 1))
    spread, core = parameter.get("spread", 0), parameter.get("core", 0)
    return [parameter["value"] * (1 + step) for step in (-spread, -core, core, spread)], (1, 1)


def cut(parameter, alpha):
    (a, b, c, d), (left, right) = _trapezoid(parameter)
    lower = a + (b - a) * alpha / left if alpha <= left else b + (c - b) * (alpha - left) / (right - left)
    upper = d + (c - d) * alpha / right if alpha <= right else c + (b - c) * (alpha - right) / (left - right)
    return lower, upper


def nominal(parameter):
    _, heights = _trapezoid(parameter)
    return sum(cut(parameter, max(heights))) / 2


def extreme(result, cuts, column):
    """Climbs from the centre of the box, and from the best corner that a walk from corner to corner finds."""
    sign = 1 if column == "lower" else -1
    free = [name for name, (lower, upper) in cuts.items() if lower < upper]

    def objective(position):
        shares = dict(zip(free, position, strict=True))
        return sign * result({name: low + (high - low) * shares.get(name, 0) for name, (low, high) in cuts.items()})

    corner = np.zeros(len(free))
    while True:
        neighbours = abs(corner - np.eye(len(free)))
        best = min([corner, *neighbours], key=objective)
        if best is corner:
            break
        corner = best
    options = {"ftol": 1e-14, "gtol": 1e-10}  # well below the cases' tolerances
    starts = (corner, np.full(len(free), 0.5))
    climbs = [minimize(objective, start, bounds=[(0, 1)] * len(free), options=options) for start in starts]
    return sign * min(climb.fun for climb in climbs)
