"""The choices that steer a solve."""

from dataclasses import dataclass
from typing import get_args

from sojourn.errors import InputError, quoted
from sojourn.model.view import MAX_RUNS, BoundsMethod, Method

MAX_HISTORIES = 1_000_000_000


@dataclass(frozen=True)
class Options:
    bounds: BoundsMethod = "tight"
    method: Method = "auto"
    seed: int = 0
    runs: int = 1  # of the swarm, for each bound
    events: int = 30_000_000  # a simulation's budget; less widens its interval
    histories: int | None = None  # simulate exactly so many, whatever the interval

    def __post_init__(self) -> None:
        for noun, value, kind in (("bounds", self.bounds, BoundsMethod), ("method", self.method, Method)):
            if value not in get_args(kind):
                raise InputError(f"The {noun} must be one of {', '.join(get_args(kind))}, not {quoted(value)}.")
        if self.seed < 0:
            raise InputError("The seed cannot be negative.")
        if self.histories is not None and not 1 <= self.histories <= MAX_HISTORIES:
            raise InputError(f"The number of histories must be from 1 to {MAX_HISTORIES:,}.")
        if self.histories is not None and self.method in ("exact", "lambda-tau"):
            raise InputError(f"Histories are simulated, so their number does not go with the {self.method} method.")
        if not 1 <= self.runs <= MAX_RUNS:
            raise InputError(f"The number of runs must be from 1 to {MAX_RUNS}.")

    @property
    def simulates(self) -> bool:
        """Whether simulation is asked for, whatever the model."""
        return self.method == "simulation" or self.histories is not None
