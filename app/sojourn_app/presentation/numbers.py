"""Numbers as people read them."""

import math
from collections.abc import Callable

from sojourn.model.measures import Measure
from sojourn.model.units import SYMBOLS, TimeUnit

MOST_DIGITS = 16


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0").replace("e-0", "e-")


def _digits(value: float, digits: int) -> int:
    """Just under 1 the digits that matter come after the nines."""
    if 0.99 < value < 1:
        return min(MOST_DIGITS, digits - 2 - math.floor(math.log10(1 - value)))
    return digits


def rounded(value: float, digits: int = 4, *, padded: bool = False) -> str:
    """To significant digits, but never a 1 for a value that is below 1. `padded` keeps final zeros."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if math.isnan(value):
        return "undefined"
    if 10 ** (digits - 1) <= abs(value) < 1e9 or (1e4 <= abs(value) < 1e9 and float(value).is_integer()):
        return f"{value:,.0f}".replace(",", "\u202f" if abs(value) >= 1e4 else "")
    text = f"{value:{'#' * (padded and value != 0)}.{_digits(value, max(digits, 3))}g}".removesuffix(".")
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def figure(value: float, digits: int) -> str:
    return rounded(value, digits, padded=True)


def percent(value: float, digits: int = 4) -> str:
    if value > 0.99:
        return f"{100 * value:{'#' * (value < 1)}.{_digits(value, digits)}g}%"
    return f"{figure(100 * value, digits)}%"


def share_in_words(share: float) -> str:
    """Of a ranking, in which decimals would claim too much."""
    return "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 1 - 1e-9 else f"{100 * share:.0f}%"


def span(lower: float, upper: float, show: Callable[[float, int], str] = rounded, digits: int = 4) -> str:
    """A range, with as many digits as it takes to tell its ends apart."""
    digits = next((d for d in range(digits, 11) if show(lower, d) != show(upper, d)), digits)
    return f"{show(lower, digits)} to {show(upper, digits)}"


def unit_of(measure: Measure, time_unit: TimeUnit, currency: str = "") -> str:
    symbol = SYMBOLS[time_unit]
    units = {"time": symbol, "rate": f"/{symbol}", "money rate": f"{currency}/{symbol}", "money": currency}
    return units.get(measure.kind.unit, "")


def with_unit(title: str, unit: str) -> str:
    return f"{title} [{in_words(unit)}]" if unit else title


def in_words(unit: str) -> str:
    """As in "per h" or "EUR per h"."""
    return unit.replace("/", " per ").strip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
