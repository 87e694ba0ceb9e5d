"""What solves an equipment list, and the basic measures that it is asked for.

They are the two below, `failed`, `failure_frequency`, `output`, `downtime(subsystem)`, `loss(subsystem)` and
`level(output)`. None is ever asked for as its opposite, its total or its average.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from sojourn.arrays import Floats
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.plant import ListInputs
from sojourn.solvers.reward_evaluator import Solved
from sojourn.watch import Watch

UP, REDUCED = Measure("P", "up"), Measure("P", "reduced")


class Engine(ABC):
    """If `linear`, the rows after the first are small steps from it, and first-order results will do."""

    @abstractmethod
    def steady(self, inputs: ListInputs, measures: Sequence[Measure], linear: bool, watch: Watch) -> Solved:
        """[batch, measure]."""

    @abstractmethod
    def mttf(self, inputs: ListInputs, linear: bool, watch: Watch) -> Solved:
        """[batch]."""

    @abstractmethod
    def over_time(
        self, inputs: ListInputs, measures: Sequence[Measure], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Solved:
        """[value or total so far, batch, time, measure] at ascending times. Totals are worked out if `totals`."""

    @abstractmethod
    def survival(self, inputs: ListInputs, times: Floats, linear: bool, watch: Watch) -> Solved:
        """[batch, time, alive or not]."""
