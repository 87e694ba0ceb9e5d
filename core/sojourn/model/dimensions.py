"""Tells rates from times, so that a mean repair time is not taken for a repair rate."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from sojourn.model.formula import Product, names_in, parse
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.record import slots

if TYPE_CHECKING:
    from sojourn.model.project import Project


def powers_in(formula: str) -> list[tuple[int, str]]:
    """The names of a plain product such as 2*a/b with their powers; nothing for any other formula."""
    if not names_in(formula):
        return []
    tree = parse(formula).tree
    factors = tree.factors if isinstance(tree, Product) else ((1, tree),)
    if not all(isinstance(factor, str | float) for _, factor in factors):
        return []
    return [(power, factor) for power, factor in factors if isinstance(factor, str)]


def dimensions(project: "Project") -> dict[str, Dimension]:
    """The parameters known to be rates or times: as declared, or from a rate or time with no other name in it."""
    known: dict[str, Dimension] = {}
    for model in project.models:
        uses = ((str(slot.quantity), slot.dimension) for slot in slots(model, formulas_only=True))
        for text, dimension in dict.fromkeys(uses):
            if dimension in ("rate", "time") and len(powers := powers_in(text)) == 1:
                power, name = powers[0]
                known.setdefault(name, "rate" if (power > 0) == (dimension == "rate") else "time")
    return known | {p.name: p.dimension for p in project.parameters if p.dimension}


def misplaced(rate: str, parameters: Mapping[str, Parameter]) -> Parameter | None:
    """The parameter that makes a rate's formula come out as a time, if there is one."""
    powers = [(power, parameters[name]) for power, name in powers_in(rate) if name in parameters]
    time_powers = [(power * {"time": 1, "rate": -1, None: 0}[p.dimension], p) for power, p in powers]
    if sum(power for power, _ in time_powers) > 0:
        return next(parameter for power, parameter in time_powers if power > 0)
    return None
