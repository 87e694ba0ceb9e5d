"""The parameters behind a set of formulas: the space in which an evaluator is asked for results."""

import copy
import graphlib
import math
from collections.abc import Iterable, Mapping

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError, quoted
from sojourn.model.arithmetic import Interval, Number, enclose, evaluate
from sojourn.model.formula import PI, names_in
from sojourn.model.parameters import FuzzyNumber, Parameter


def reach(parameters: Mapping[str, Parameter], formulas: Iterable[str]) -> dict[str, list[str]]:
    """Each parameter that the formulas use, directly or not, with the parameters that it uses."""
    uses: dict[str, list[str]] = {}
    pending = [name for text in dict.fromkeys(formulas) for name in names_in(text)]
    for name in pending:
        if name in parameters and name not in uses:
            uses[name] = [used for used in names_in(parameters[name].formula) if used in parameters]
            pending += uses[name]
    return uses


class ParameterSpace:
    """A point is one value for each of `names`; derived parameters follow from it.

    The parameters must have passed their checks.
    """

    def __init__(self, parameters: Mapping[str, Parameter], formulas: Iterable[str]) -> None:
        uses = reach(parameters, formulas)
        order = graphlib.TopologicalSorter(uses).static_order()
        self.derived = [(name, text) for name in order if (text := parameters[name].formula) is not None]
        self.names = tuple(sorted(name for name in uses if parameters[name].formula is None))
        self.numbers = tuple(parameters[name].fuzzy() for name in self.names)
        self.nominal: Floats = np.array([parameters[name].nominal() for name in self.names], dtype=float)

    @property
    def peak(self) -> float:
        """The highest α at which every parameter has a cut."""
        return min((number.peak for number in self.numbers), default=1.0)

    @property
    def is_fuzzy(self) -> bool:
        return any(number.is_fuzzy for number in self.numbers)

    def pinned(self, values: Mapping[str, float]) -> "ParameterSpace":
        """The same space with some parameters crisp at these values."""
        twin = copy.copy(self)
        twin.nominal = np.array([values.get(name, own) for name, own in zip(self.names, self.nominal, strict=True)])
        crisp = {name: FuzzyNumber(value, value, value, value) for name, value in values.items()}
        twin.numbers = tuple(crisp.get(name, own) for name, own in zip(self.names, self.numbers, strict=True))
        return twin

    def cut(self, alpha: float) -> tuple[Floats, Floats]:
        """The lower and upper corners of the box of the parameters' α-cuts."""
        if not 0 <= alpha <= 1:
            raise InputError(f"α must lie between 0 and 1, not {alpha:g}.")
        for name, number in zip(self.names, self.numbers, strict=True):
            if alpha > number.peak:
                raise InputError(
                    f"There is no cut at α = {alpha:g}: parameter {quoted(name)} peaks at {number.peak:g}."
                )
        ends = np.array([number.cut(alpha) for number in self.numbers], dtype=float).reshape(-1, 2)
        return ends[:, 0], ends[:, 1]

    def values(self, points: Floats) -> dict[str, Number]:
        """Every name's value at each row of `points`. A parameter called pi hides the constant."""
        values: dict[str, Number] = {PI: np.float64(math.pi)}
        values.update(zip(self.names, points.T, strict=True))
        for name, text in self.derived:
            values[name] = evaluate(text, values)
        return values

    def ranges(self, low: Floats, high: Floats) -> dict[str, Interval]:
        """Intervals that hold every name's values over each box, one box to a row."""
        ranges: dict[str, Interval] = {PI: (np.float64(math.pi), np.float64(math.pi))}
        ranges.update(zip(self.names, zip(low.T, high.T, strict=True), strict=True))
        for name, text in self.derived:
            ranges[name] = enclose(text, ranges)
        return ranges
