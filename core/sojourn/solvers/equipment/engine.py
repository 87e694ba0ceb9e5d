"""The few quantities that every measure of an equipment list is made of, and what works them out."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sojourn.arrays import Floats
from sojourn.solvers.equipment.plant import ListInputs
from sojourn.watch import Watch


class Feature(NamedTuple):
    """ "up", "reduced" and "failed" are probabilities; `which` is a subsystem, or a place among the levels."""

    name: Literal["up", "reduced", "failed", "frequency", "output", "downtime", "loss", "level", "faults"]
    which: int = 0


UP, REDUCED, FAILED, FREQUENCY = Feature("up"), Feature("reduced"), Feature("failed"), Feature("frequency")


@dataclass(frozen=True)
class Found:
    values: Floats
    errors: Floats  # absolute
    method: str


class Engine(ABC):
    """If `linear`, the rows after the first are small steps from it, and first-order results will do."""

    @abstractmethod
    def steady(self, inputs: ListInputs, features: Sequence[Feature], linear: bool, watch: Watch) -> Found:
        """[batch, feature]."""

    @abstractmethod
    def mttf(self, inputs: ListInputs, linear: bool, watch: Watch) -> Found:
        """[batch]."""

    @abstractmethod
    def over_time(
        self, inputs: ListInputs, features: Sequence[Feature], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Found:
        """[value or total so far, batch, time, feature] at ascending times."""

    @abstractmethod
    def survival(self, inputs: ListInputs, times: Floats, linear: bool, watch: Watch) -> Found:
        """[batch, time, alive or not]."""
