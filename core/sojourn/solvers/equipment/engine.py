"""What solves a plant exactly, and the basic measures that it is asked for.

They are the three below, `failed`, `failure_frequency`, `output`, `level`, `at_least`, `downtime`, `loss`, `F`, `busy`,
`queue`, and `cause` for failure, crew and capacity. None is ever asked for as its opposite, its total or its average.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.equipment import WHOLE_WITHIN
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.inputs import Inputs
from sojourn.solvers.plant.outputs import LEVEL_DIGITS
from sojourn.solvers.reward_evaluator import Solved
from sojourn.watch import Watch

UP, REDUCED = Measure("P", "up"), Measure("P", "reduced")
REDUCED_OUTPUT = Measure("output", "reduced")  # the output, counted only while the plant is reduced
BLAME = ("downtime", "loss", "cause")


def of_output(measure: Measure, outputs: Floats) -> Floats:
    """What a measure is worth at each output. For blame, it is the whole that is handed down."""
    if measure.name == "output":
        return outputs
    if measure.name in ("loss", "cause"):
        return 1 - outputs
    if measure.name == "level":
        chosen = outputs.round(LEVEL_DIGITS) == np.round(float(str(measure.subject)), LEVEL_DIGITS)
    elif measure.name == "at_least":
        chosen = outputs >= float(str(measure.subject)) - WHOLE_WITHIN
    else:
        chosen = outputs == 0
    return np.asarray(chosen, dtype=float)


class Engine(ABC):
    """If `linear`, the rows after the first are small steps from it, and first-order results will do."""

    def changes_singly(self, inputs: Inputs) -> bool:
        """Whether it takes these inputs, which have a `packing`, in the long run and over time."""
        return False

    @abstractmethod
    def speed(self, inputs: Inputs) -> float:
        """The fastest that any result can change."""

    @abstractmethod
    def steady(self, inputs: Inputs, measures: Sequence[Measure], linear: bool, watch: Watch) -> Solved:
        """[batch, measure]."""

    @abstractmethod
    def mttf(self, inputs: Inputs, linear: bool, watch: Watch) -> Solved:
        """[batch]."""

    @abstractmethod
    def over_time(
        self, inputs: Inputs, measures: Sequence[Measure], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Solved:
        """[value or total so far, batch, time, measure] at ascending times. Totals are worked out if `totals`."""

    @abstractmethod
    def survival(self, inputs: Inputs, times: Floats, linear: bool, watch: Watch) -> Solved:
        """[batch, time, alive or not]."""
