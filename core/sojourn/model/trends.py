"""Which way a formula goes as each of its parameters rises, where that can be told from its form.

A direction is 1 (it never falls), -1 (it never rises), 0 (no effect) or NaN (it may turn).
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from sojourn.model.arithmetic import Interval, enclose_part
from sojourn.model.formula import Call, Node, Product, Sum, parse

Trend = dict[str, float]  # a direction for each parameter that is used

MAY_TURN = math.nan
_RISING = ("exp", "log", "sqrt", "min", "max")


def together(first: float, second: float) -> float:
    """The direction of something that a parameter moves in two ways."""
    if first == 0 or second == 0:
        return first + second
    return first if first == second else MAY_TURN


def trend_of(formula: str, ranges: Mapping[str, Interval], named: Mapping[str, Trend]) -> Trend:
    """Within one box of `ranges`. `named` has the trend of each name that follows a parameter."""
    if formula in named:
        return named[formula]
    with np.errstate(all="ignore"):
        return _trend(parse(formula).tree, ranges, named)


def _sign(node: Node, ranges: Mapping[str, Interval]) -> float:
    low, high = enclose_part(node, ranges)
    return 1.0 if low >= 0 else -1.0 if high <= 0 else MAY_TURN


def _combined(parts: Iterable[tuple[float, Trend]]) -> Trend:
    found: Trend = {}
    for sign, trend in parts:
        for name, direction in trend.items():
            found[name] = together(found.get(name, 0.0), sign * direction)
    return found


def _trend(node: Node, ranges: Mapping[str, Interval], named: Mapping[str, Trend]) -> Trend:
    match node:
        case str():
            return named.get(node, {})
        case Sum():
            return _combined((sign, _trend(term, ranges, named)) for sign, term in node.terms)
        case Product():
            # A factor moves the product as the sign of the others says. A divisor must also keep its own sign.
            signs = [_sign(factor, ranges) for _, factor in node.factors]
            parts = []
            for place, (power, factor) in enumerate(node.factors):
                others = math.prod(signs[:place]) * math.prod(signs[place + 1 :])
                parts.append((others if power > 0 else -others * abs(signs[place]), _trend(factor, ranges, named)))
            return _combined(parts)
        case Call("^", (base, exponent)):
            is_positive = 1.0 if _sign(base, ranges) == 1 else MAY_TURN
            by_base, by_exponent = _sign(exponent, ranges), _sign(Call("log", (base,)), ranges)
            return _combined(
                (sign * is_positive, _trend(part, ranges, named))
                for sign, part in ((by_base, base), (by_exponent, exponent))
            )
        case Call():
            sign = 1.0 if node.function in _RISING else MAY_TURN
            return _combined((sign, _trend(argument, ranges, named)) for argument in node.arguments)
    return {}
