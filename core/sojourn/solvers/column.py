"""Evaluates one column of a model's table for a batch of parameter sets."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sojourn.arrays import Floats, Ints
from sojourn.errors import InputError
from sojourn.model.arithmetic import Number, evaluate
from sojourn.model.limits import Allowed, place
from sojourn.model.record import Quantity
from sojourn.model.space import ParameterSpace

_Sorted = tuple[Ints, Ints, list[tuple[int, str]]]  # the bare names' columns and parameters, and the other formulas


class Column:
    """One quantity of every row of a table. Each distinct formula is evaluated once."""

    def __init__(self, quantities: Sequence[Quantity], blame: Callable[[int], str], allowed: Allowed) -> None:
        self._blame, self._allowed = blame, allowed
        distinct: dict[Quantity, int] = {}
        self._index = np.array([distinct.setdefault(each, len(distinct)) for each in quantities], dtype=np.intp)
        self._constants = np.array([0.0 if isinstance(q, str) else q for q in distinct], dtype=float)
        self._formulas = [(i, q) for q, i in distinct.items() if isinstance(q, str)]
        self._is_formula = np.array([isinstance(q, str) for q in distinct], dtype=bool)
        self._known: tuple[tuple[str, ...], _Sorted] | None = None

    def _sorted(self, names: tuple[str, ...]) -> _Sorted:
        """Most formulas are a parameter's bare name, and thousands of those are copied in one step."""
        if self._known is None or self._known[0] is not names:
            places = {name: place for place, name in enumerate(names)} if self._formulas else {}
            bare = np.array([(i, places[q]) for i, q in self._formulas if q in places], dtype=np.intp).reshape(-1, 2)
            self._known = names, (bare[:, 0], bare[:, 1], [(i, q) for i, q in self._formulas if q not in places])
        return self._known[1]

    def at(self, space: ParameterSpace, points: Floats, values: Mapping[str, Number]) -> Floats:
        table = np.tile(self._constants, (len(points), 1))
        columns, parameters, others = self._sorted(space.names)
        table[:, columns] = points[:, parameters]
        for column, text in others:
            table[:, column] = evaluate(text, values)
        if self._formulas and (wrong := self._allowed.excludes(table) & self._is_formula).any():
            point, column = np.argwhere(wrong)[0]
            objection = self._allowed.objection(table[point, column]) + place(space, points[point])
            raise InputError(f"{self._blame(int(np.argmax(self._index == column)))} is {objection}.")
        return table[:, self._index]
