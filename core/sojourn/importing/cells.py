"""One cell of a sheet, and how its text is read."""

from dataclasses import dataclass

from msgspec.structs import replace

from sojourn.errors import InputError, quoted
from sojourn.importing.targets import Target
from sojourn.importing.workspace import PARAMETERS, Workspace
from sojourn.model.arithmetic import evaluate
from sojourn.model.formula import names_in
from sojourn.model.parameters import Dimension
from sojourn.quantities.phrases import ROUGH, is_hedged
from sojourn.quantities.reading import Typed, read_quantity, read_spread
from sojourn.quantities.units import PERCENT, PLAIN, Unit

_AS_MEANS = "A figure with an error factor is taken as a mean, unless its cell or its heading says “median”."


@dataclass(frozen=True)
class Cell:
    """A cell's text, with what its column and the rest of its row say about it."""

    text: str = ""  # a plain number has a decimal point
    unit: Unit = PLAIN  # unless the text has its own
    spread: str = ""  # unless the text has a range
    may_name: bool = False  # whether a word in it is a parameter whose value is yet to come, and not a slip

    def __bool__(self) -> bool:
        return bool(self.text)


def read_number_or_formula(work: Workspace, cell: Cell, dimension: Dimension | None) -> Typed:
    """In the project's unit. A number with no unit at all has the column's `dimension`."""
    text = cell.text.strip().removeprefix("=")
    is_positive = dimension is not None or cell.unit != PLAIN
    found = read_quantity(text, work.time_unit, work.names(PARAMETERS), positive=is_positive, unit=cell.unit)
    if (formula := found.parameter.formula) is not None:
        is_converted = cell.unit.factor(work.time_unit) != 1 or cell.unit.dimension not in (None, dimension)
        if names_in(formula) or not is_converted:
            return found
        text = repr(float(evaluate(formula, {})))  # 1/20 or 5*10^-2 is a number in the column's unit like any other
        found = read_quantity(text, work.time_unit, unit=cell.unit)
    if found.dimension is None and cell.unit.dimension:
        found = _percent_in(cell.unit, text, work)
    number = found.parameter
    if cell.spread and found.is_plain:
        spread, core = read_spread(cell.spread)
        number = replace(number, spread=spread, core=core)
    elif found.is_plain and is_hedged(text):
        work.notes.append(ROUGH)
    elif number.error_factor is not None and number.mean is not None:
        work.notes.append(_AS_MEANS)
    return Typed(
        number, found.dimension or dimension, found.unit if found.dimension else Unit(dimension, work.time_unit)
    )


def _percent_in(unit: Unit, text: str, work: Workspace) -> Typed:
    """2% means 2% a year, whether its column is headed "per year" or "%/yr"."""
    if unit.dimension != "rate" or unit.count not in (1, 1 / PERCENT.count):
        raise InputError(f"A percentage does not go with the column's unit, {unit}.")
    return read_quantity(f"{text} per {unit.time}", work.time_unit, positive=True)


def read_choice(target: Target, text: str) -> str:
    """A choice may be cut short, and written with spaces: "at least" is `atleast`."""
    said = text.casefold().replace(" ", "")
    spelt = {choice.casefold().replace(" ", ""): choice for choice in target.choices}
    matches = [spelt[said]] if said in spelt else [choice for each, choice in spelt.items() if each.startswith(said)]
    if len(matches) != 1:
        raise InputError(f"{target.title} is one of {', '.join(target.choices)}, not {quoted(text)}.")
    return matches[0]
