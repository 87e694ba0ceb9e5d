"""Evaluates formulas on batches of numbers, and on batches of intervals."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from sojourn.arrays import EPSILON, Floats
from sojourn.model.formula import Call, Node, Product, Sum, parse

Number = Floats | np.float64
Interval = tuple[Number, Number]  # NaN at an end means "may be undefined"

_GAMMA_LOWEST_AT = 1.4616321449683623


def _gamma(x: Number) -> Any:
    from scipy.special import gamma  # slow to import and seldom needed

    return gamma(x)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "^": np.power,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "gamma": _gamma,
    "sin": np.sin,
    "cos": np.cos,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}


def evaluate(quantity: float | str, values: Mapping[str, Number]) -> Number:
    """The value of a number or formula; infinite or NaN where it is undefined."""
    if isinstance(quantity, str) and quantity in values:
        return values[quantity]
    with np.errstate(all="ignore"):
        return _value(parse(quantity).tree if isinstance(quantity, str) else quantity, values)


def enclose(quantity: float | str, ranges: Mapping[str, Interval]) -> Interval:
    """An interval that holds every value of a quantity. It is too wide where a name is used twice."""
    if isinstance(quantity, str) and quantity in ranges:
        return ranges[quantity]
    with np.errstate(all="ignore"):
        return _interval(parse(quantity).tree if isinstance(quantity, str) else quantity, ranges)


def enclose_part(node: Node, ranges: Mapping[str, Interval]) -> Interval:
    """The same for a part of a parsed formula."""
    with np.errstate(all="ignore"):
        return _interval(node, ranges)


def _add(terms: list[Number]) -> Number:
    """Rounding must not make 1 - 0.9 - 0.1 negative, so a total below the terms' last digit is zero."""
    total = reduce(np.add, terms)
    noise = 2 * EPSILON * reduce(np.maximum, map(np.abs, terms))
    return np.where(np.abs(total) < noise, 0.0, total)


def _value(node: Node, values: Mapping[str, Number]) -> Number:
    match node:
        case str():
            return values[node]
        case Sum(terms=((1, 1.0), (-1, Call("exp", (power,))))):
            return -np.expm1(_value(power, values))  # the common 1 - exp(-x), which would lose a small x's digits
        case Sum():
            return _add([sign * _value(term, values) for sign, term in node.terms])
        case Product():
            total: Number = np.float64(1)
            for power, factor in node.factors:
                total = total * _value(factor, values) if power > 0 else total / _value(factor, values)
            return total
        case Call():
            result: Number = _FUNCTIONS[node.function](*(_value(a, values) for a in node.arguments))
            return result
    return np.float64(node)


def _hull(*values: Number) -> Interval:
    return reduce(np.minimum, values), reduce(np.maximum, values)


def _undefined(where: Any, interval: Interval) -> Interval:
    return np.where(where, np.nan, interval[0]), np.where(where, np.nan, interval[1])


def _interval(node: Node, ranges: Mapping[str, Interval]) -> Interval:
    match node:
        case str():
            return ranges[node]
        case Sum():
            terms = [_hull(*(sign * end for end in _interval(term, ranges))) for sign, term in node.terms]
            return _add([term[0] for term in terms]), _add([term[1] for term in terms])
        case Product():
            total: Interval = (np.float64(1), np.float64(1))
            for power, factor in node.factors:
                low, high = _interval(factor, ranges)
                if power < 0:
                    low, high = _undefined((low <= 0) & (high >= 0), (1 / high, 1 / low))
                total = _hull(*(a * b for a in total for b in (low, high)))
            return total
        case Call():
            return _call(node.function, [_interval(argument, ranges) for argument in node.arguments])
    return np.float64(node), np.float64(node)


def _call(name: str, arguments: list[Interval]) -> Interval:
    function = _FUNCTIONS[name]
    low, high = arguments[0]
    if name == "^":
        least, most = arguments[1]
        nearest_zero = np.clip(0.0, low, high)
        powers = _hull(*(np.power(base, e) for base in (low, nearest_zero, high) for e in (least, most)))
        return _undefined((low < 0) & (least != most), powers)
    if name in ("sin", "cos"):
        # The two turning points at or after the lower end are a peak and a trough.
        shift = math.pi / 2 if name == "sin" else 0.0
        turn = np.ceil((low - shift) / math.pi) * math.pi + shift
        least, most = _hull(*(function(np.minimum(x, high)) for x in (low, turn, turn + math.pi, high)))
        spans_a_turn = high - low >= 2 * math.pi  # said outright, as rounding loses the turning points of huge numbers
        return np.where(spans_a_turn, -1.0, least), np.where(spans_a_turn, 1.0, most)
    if name == "gamma":
        values = _hull(*map(function, (low, np.clip(_GAMMA_LOWEST_AT, low, high), high)))
        return _undefined((low <= 0) & (low != high), values)
    return function(*(a[0] for a in arguments)), function(*(a[1] for a in arguments))
