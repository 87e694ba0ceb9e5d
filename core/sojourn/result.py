"""What `solve` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from sojourn.errors import WarningText
from sojourn.solvers.evaluator import SIMULATION, SIMULATION_WITH_LIMIT

Time = float | Literal["steady"]


@dataclass(frozen=True)
class Cut:
    """A result's range at one α, with the values of the fuzzy parameters that attain each end."""

    alpha: float
    lower: float
    upper: float
    lower_at: Mapping[str, float]
    upper_at: Mapping[str, float]


@dataclass(frozen=True)
class Estimate:
    """One measure at one time."""

    measure: str
    time: Time | None  # None for a measure that has no time
    value: float  # at the nominal parameters
    error: float  # the solver's estimated absolute error
    method: str
    cuts: tuple[Cut, ...] = ()
    centroid: float | None = None
    found_by: str = ""  # how the bounds were found

    @property
    def is_sampled(self) -> bool:
        """Whether it is simulated. Its error is then half the width of a 95% interval."""
        return self.method in (SIMULATION, SIMULATION_WITH_LIMIT)

    @property
    def may_be_a_limit(self) -> bool:
        """Whether something was too rare to be seen in the simulation, so that a limit stands in for its value."""
        return self.method == SIMULATION_WITH_LIMIT

    def cut(self, alpha: float) -> Cut:
        for cut in self.cuts:
            if abs(cut.alpha - alpha) < 1e-12:
                return cut
        raise KeyError(f"α = {alpha} was not asked for")


@dataclass(frozen=True)
class Result:
    model: str
    estimates: tuple[Estimate, ...]
    warnings: tuple[WarningText, ...] = ()

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.estimates)

    def get(self, measure: str, time: Time | None = None) -> Estimate:
        """The estimate of a measure at a time; with no time, the first of that measure."""
        for estimate in self.estimates:
            if estimate.measure == measure and time in (None, estimate.time):
                return estimate
        raise KeyError(f"{measure} at {time} is not in the result")
