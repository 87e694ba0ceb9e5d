"""What happens at fixed times, such as proof tests. Results jump or peak where those meet a time or each other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.arithmetic import evaluate
from sojourn.model.formula import names_in
from sojourn.model.record import Quantity
from sojourn.model.space import ParameterSpace

Schedule = tuple[Quantity, Quantity, Quantity]  # when it first happens, how often (0 for once), and for how long


@dataclass(frozen=True)
class Clocks:
    """Those of one model, in the parameters of its own space."""

    space: ParameterSpace
    schedules: tuple[Schedule, ...]

    @classmethod
    def of(cls, space: ParameterSpace, schedules: Iterable[Schedule]) -> list["Clocks"]:
        distinct = tuple(dict.fromkeys(schedules))
        return [cls(space, distinct)] if distinct else []

    @property
    def names(self) -> set[str]:
        """Of the parameters that they depend on."""
        used = {name for schedule in self.schedules for quantity in schedule for name in names_in(quantity)}
        for name, text in reversed(self.space.derived):
            if name in used:
                used.update(names_in(text))
        return used

    def at(self, names: Sequence[str], points: Floats) -> Floats:
        """[first or period or length, point, clock], for points in any space that holds these parameters."""
        places = {name: place for place, name in enumerate(names)}
        values = self.space.values(points[:, [places[name] for name in self.space.names]])
        found = np.empty((3, len(points), len(self.schedules)))
        for clock, schedule in enumerate(self.schedules):
            for part, quantity in enumerate(schedule):
                found[part, :, clock] = evaluate(quantity, values)
        return found
