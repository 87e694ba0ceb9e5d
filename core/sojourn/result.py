"""What `solve` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from sojourn.errors import WarningText
from sojourn.model.targets import Side
from sojourn.solvers.evaluator import SIMULATION_WITH_LIMIT, is_sampled

Time = float | Literal["steady"]
Verdict = Literal["certain", "possible", "impossible"]


@dataclass(frozen=True)
class Cut:
    """A result's range at one α, with the values of the fuzzy parameters that attain each end."""

    alpha: float
    lower: float
    upper: float
    lower_at: Mapping[str, float]
    upper_at: Mapping[str, float]


@dataclass(frozen=True)
class Likely:
    """A result's median and central interval, when all its parameters vary independently."""

    probability: float  # that the result lies between `lower` and `upper`
    lower: float
    median: float
    upper: float
    error: float  # of sampling: half the width of a 95% interval, for the least sure of the three
    samples: int = 0  # sets of parameter values
    found_by: str = ""
    # The values that 0.5%, 1.5%, ... 99.5% of the results lie below, for drawing their spread.
    percentiles: tuple[float, ...] = field(default=(), repr=False)

    def scaled(self, factor: float) -> "Likely":
        """In another unit. The factor is above 0."""
        lower, median, upper, error = (factor * each for each in (self.lower, self.median, self.upper, self.error))
        spread = tuple(factor * each for each in self.percentiles)
        return Likely(self.probability, lower, median, upper, error, self.samples, self.found_by, spread)


@dataclass(frozen=True)
class TargetOutcome:
    """Whether a target will be met."""

    measure: str
    time: Time | None
    side: Side
    value: float  # the target
    estimate: "Estimate"  # of the measure, with its ranges where they have been found
    chance: float | None = None  # of meeting it, when all parameters vary independently. None until it is found
    error: float = 0.0  # of sampling that chance: half the width of a 95% interval
    verdict: Verdict | None = None  # within the possible range (α = 0). None until that is found
    # For a whole plant, the chance that one year meets it at the nominal parameters. That is luck, not ignorance.
    in_one_year: float | None = None
    in_one_year_error: float = 0.0
    years: int = 0  # that chance is for any one of so many first years

    @property
    def is_settled(self) -> bool:
        """Whether no doubt is left: the target is met, or missed, whatever values the parameters take."""
        return self.chance in (0.0, 1.0) and not self.error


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
    likely: Likely | None = None
    is_proven: bool = False  # whether the bounds follow from the model's structure, and not from a search

    @property
    def is_sampled(self) -> bool:
        """Whether it is simulated. Its error is then half the width of a 95% interval."""
        return is_sampled(self.method)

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
    targets: tuple[TargetOutcome, ...] = ()

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.estimates)

    def get(self, measure: str, time: Time | None = None) -> Estimate:
        """The estimate of a measure at a time; with no time, the first of that measure."""
        for estimate in self.estimates:
            if estimate.measure == measure and time in (None, estimate.time):
                return estimate
        raise KeyError(f"{measure} at {time} is not in the result")
