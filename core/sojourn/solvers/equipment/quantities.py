"""Arithmetic on a plant's quantities that keeps numbers as numbers, and parameters in formulas."""

import math

from sojourn.errors import InputError
from sojourn.model.durations import Duration
from sojourn.model.equipment import Subsystem
from sojourn.model.formula import is_name
from sojourn.model.record import Quantity
from sojourn.solvers.equipment.row import COMMON, FAIL, FIRST_CALL, MEND, REPAIR, WEAR


def term(quantity: Quantity | None) -> str:
    """A quantity as a factor in a formula."""
    if not isinstance(quantity, str):
        return repr(quantity or 0.0)
    return quantity if is_name(quantity) else f"({quantity})"


def _split(quantities: tuple[Quantity | None, ...]) -> tuple[list[float], list[str]]:
    return [q or 0.0 for q in quantities if not isinstance(q, str)], [q for q in quantities if isinstance(q, str)]


def times(*factors: Quantity | None) -> Quantity:
    numbers, names = _split(factors)
    number = math.prod(numbers)
    if not names or not number:
        return float(f"{number:.15g}")
    if number == 1:
        return names[0] if len(names) == 1 else "*".join(map(term, names))
    return "*".join([f"{number:.15g}", *map(term, names)])


def plus(*terms: Quantity | None) -> Quantity:
    numbers, names = _split(terms)
    number = float(sum(numbers))
    return " + ".join([f"{number:.15g}", *names] if number else names) if names else number


def least(*quantities: Quantity) -> Quantity:
    numbers, names = _split(quantities)
    if not names or 0 in numbers:
        return min(numbers)
    return f"min({', '.join([*map(repr, sorted(numbers)[:1]), *dict.fromkeys(names)])})"


def greater(first: Quantity, second: Quantity) -> Quantity:
    """Of two that are not negative."""
    if not first or not second:
        return first or second
    return f"max({first}, {second})" if isinstance(first, str) or isinstance(second, str) else max(first, second)


def inverse(quantity: Quantity) -> Quantity:
    return f"1/{term(quantity)}" if isinstance(quantity, str) else 1 / quantity


def _complement(share: Quantity) -> Quantity:
    return f"1 - {term(share)}" if isinstance(share, str) else 1 - share


def _rate(duration: Duration, row: Subsystem) -> Quantity:
    """One over its mean."""
    if duration.rate is not None:
        return duration.rate
    if duration.distribution in ("weibull", "rayleigh") and duration.scale is not None:
        shape = duration.shape or 2.0  # Rayleigh's
        if isinstance(shape, str):
            raise InputError(
                f"{row.title}: No formula gives the mean of its Weibull time. Give the mean, not the scale."
            )
        mean = times(duration.scale, math.gamma(1 + 1 / shape))
    elif duration.scale is not None:
        mean = times(duration.scale, duration.shape)
    else:
        mean = duration.mean or duration.value or times(0.5, plus(duration.low, duration.high))
    if not mean:
        raise InputError(f"{row.title}: Its life or repair takes no time, so it has no rate.")
    return inverse(mean)


def move_rate(row: Subsystem, move: int) -> Quantity:
    """Of one unit. A distribution counts by its mean."""
    failure = _rate(row.life, row) if row.life else row.failure_rate
    alone, worn = times(_complement(row.beta), failure), row.degraded
    if move >= FIRST_CALL:
        failed, is_last = divmod(move - FIRST_CALL, 2)
        last = row.start_failure if is_last else _complement(row.start_failure)
        return times(alone, *[row.start_failure] * failed, last)
    rates = {
        FAIL: alone,
        COMMON: times(row.beta, failure),
        REPAIR: _rate(row.repair, row) if row.repair else row.repair_rate,
        WEAR: worn.rate if worn else 0.0,
        MEND: worn.repair_rate if worn else 0.0,
    }
    return rates[move] or 0.0
