"""The text of a cell: writes a quantity so that the engine's parser, which is offered here too, reads it back."""

from functools import partial

from sojourn.model.parameters import Parameter
from sojourn.model.units import SYMBOLS, TimeUnit
from sojourn.quantities.answers import read_count, read_names, read_yes
from sojourn.quantities.arrangements import read_arrangement
from sojourn.quantities.deviates import write_deviate
from sojourn.quantities.numbers import read_number, without_noise
from sojourn.quantities.reading import Typed, read_spread, read_time, reciprocal
from sojourn.quantities.reading import read_quantity as read
from sojourn.quantities.shown import calendar_unit
from sojourn.quantities.units import Unit, read_unit
from sojourn_app.presentation.numbers import exact, rounded

__all__ = [
    "Typed",
    "read",
    "read_arrangement",
    "read_count",
    "read_names",
    "read_number",
    "read_spread",
    "read_time",
    "read_yes",
    "reciprocal",
    "write",
    "write_percentage",
    "write_quantity",
    "write_spread",
    "write_time",
    "write_unit",
    "write_value",
    "write_with_unit",
]


def write_quantity(quantity: float | str | None, *, short: bool = False) -> str:
    if quantity is None or isinstance(quantity, str):
        return quantity or ""
    return rounded(quantity, 6) if short else exact(quantity)


def write_percentage(share: float) -> str:
    return f"{100 * share:.6g}%"


def write_time(time: float, unit: TimeUnit) -> str:
    """With its unit: in years, months, weeks or days if it is a whole number of those, as planners speak of it."""
    shown = calendar_unit(time, unit)
    count = time if shown.time == unit else without_noise(time / shown.factor(unit))
    return f"{exact(count)} {write_unit(shown, is_one=count == 1)}"


def write_unit(unit: Unit, *, is_one: bool = False) -> str:
    """To follow a number. A rate is written out, since "4 /d" could be a division by a parameter."""
    if unit.dimension == "rate" or unit.time is None:
        return "FIT" if unit == read_unit("FIT") else str(unit)
    if unit.time == "month":  # few would know its symbol
        return "month" if is_one else "months"
    return SYMBOLS[unit.time]


def write_value(parameter: Parameter, *, short: bool = False) -> str:
    """A parameter without its spread. Unless `short`, `read` gives the same parameter back."""
    if parameter.distribution is not None:
        return write_deviate(parameter, partial(write_quantity, short=short))
    if parameter.points is None:
        return parameter.formula or write_quantity(parameter.value, short=short)
    if short and parameter.value is not None and len(parameter.points) > 2 and not parameter.heights:
        return f"{rounded(parameter.value)} ({rounded(parameter.points[0], 3)} to {rounded(parameter.points[-1], 3)})"
    if len(parameter.points) == 2 and parameter.value is None:
        return " to ".join(write_quantity(point, short=short) for point in parameter.points)
    text = f"({', '.join(write_quantity(point, short=short) for point in parameter.points)})"
    if parameter.heights:
        text += f" heights ({', '.join(map(exact, parameter.heights))})"
    if parameter.confidence:
        text += " confidence"
    return text if parameter.value is None else f"{text} nominal {write_quantity(parameter.value, short=short)}"


def write_spread(parameter: Parameter) -> str:
    if parameter.spread is None:
        return ""
    core = "" if parameter.core is None else f" core {100 * parameter.core:.13g}%"
    return f"± {100 * parameter.spread:.13g}%{core}"


def write(parameter: Parameter, *, short: bool = False) -> str:
    return f"{write_value(parameter, short=short)} {write_spread(parameter)}".strip()


def write_with_unit(parameter: Parameter, unit: str, *, short: bool = False) -> str:
    """The unit follows the figure, and comes before a spread or an error factor."""
    if parameter.distribution is not None:
        return write_deviate(parameter, partial(write_quantity, short=short), unit)
    return " ".join(filter(None, (write_value(parameter, short=short), unit, write_spread(parameter))))
