"""The catalogue of measures."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from sojourn.errors import InputError, quoted, suggestion

STEADY = math.inf


@dataclass(frozen=True)
class Kind:
    title: str
    timing: Literal["t or steady", "t", "none"]
    unit: Literal["probability", "rate", "time", "count", "output", "money", "money rate"]
    definition: str


KINDS = {
    "availability": Kind(
        "Availability", "t or steady", "probability", "The probability that the plant is up or reduced."
    ),
    "unavailability": Kind(
        "Unavailability", "t or steady", "probability", "The probability that the plant is down or failed."
    ),
    "mean_availability": Kind(
        "Average availability", "t", "probability", "Availability averaged from the start to this time."
    ),
    "mean_unavailability": Kind(
        "Average unavailability (PFDavg)", "t", "probability", "Unavailability averaged from the start to this time."
    ),
    "reliability": Kind(
        "Reliability", "t", "probability", "The probability of no failure from the start to this time."
    ),
    "failure_frequency": Kind(
        "Failure frequency", "t or steady", "rate", "How often the plant fails, per unit of time."
    ),
    "failures": Kind(
        "Expected failures (ENOF)", "t", "count", "The mean number of failures from the start to this time."
    ),
    "mttf": Kind("Mean time to first failure (MTTF)", "none", "time", "The mean time from the start to a failure."),
    "mtbf": Kind(
        "Mean time between failures (MTBF)",
        "none",
        "time",
        "The mean time from one failure to the next in the long run, repair included.",
    ),
    "mttr": Kind(
        "Mean time to repair (MTTR)",
        "none",
        "time",
        "The mean time spent failed per failure in the long run.",
    ),
    "failure_rate": Kind("Failure rate", "none", "rate", "The failure rate λ of a fault tree's top event."),
    "output": Kind("Expected output", "t or steady", "output", "The states' capacities, by their probability."),
    "profit": Kind("Profit", "t or steady", "money rate", "Revenues less costs, per unit of time."),
    "total_profit": Kind("Total profit", "t", "money", "Revenues less costs from the start to this time."),
    "P": Kind("Probability of", "t or steady", "probability", "The probability of being in these states."),
    "F": Kind("Frequency of", "t or steady", "rate", "How often these transitions happen, per unit of time."),
    "cash": Kind("Cash flow", "t or steady", "money rate", "What one revenue or cost comes to, per unit of time."),
    "downtime": Kind("Downtime due to", "t or steady", "probability", "The unavailability that a subsystem causes."),
    "loss": Kind("Output lost to", "t or steady", "output", "The output lost while a subsystem is the bottleneck."),
    "level": Kind("Time at output", "t or steady", "probability", "The probability of giving exactly this output."),
}
WITH_SUBJECT = ("P", "F", "cash", "downtime", "loss", "level")

# Parts of other measures, which the solvers ask each other for.
_INTERNAL = {
    "state": Kind("One state", "t or steady", "probability", ""),
    "difference": Kind("Difference", "t or steady", "money", ""),
    "failed": Kind("Any failed state", "t or steady", "probability", ""),
    "exposure": Kind("What a cash flow is paid on", "t or steady", "rate", ""),
    "total_exposure": Kind("Its total", "t", "count", ""),
}


@dataclass(frozen=True)
class Measure:
    name: str
    subject: str | None = None  # the set of P(set), the group of F(group)
    opposite: bool = False  # one minus a probability, summed directly so that it keeps its digits

    @classmethod
    def parse(cls, text: str) -> "Measure":
        if match := re.fullmatch(rf"({'|'.join(WITH_SUBJECT)})\((.+)\)", text.strip(), re.DOTALL):
            return cls(match[1], match[2])
        plain = [name for name in KINDS if name not in WITH_SUBJECT]
        if (name := text.strip().lower()) in plain:
            return cls(name)
        hint = suggestion(text, plain) or f" The measures are {', '.join(plain)}, P(set) and F(group)."
        raise InputError(f"There is no measure {quoted(text)}.{hint}")

    @property
    def kind(self) -> Kind:
        return KINDS.get(self.name) or _INTERNAL[self.name]

    @property
    def title(self) -> str:
        return self.kind.title if self.subject is None else f"{self.kind.title} “{self.subject}”"

    @property
    def more_is_better(self) -> bool:
        worse = ("unavailability", "mean_unavailability", "failure_frequency", "failures", "failure_rate", "mttr", "F")
        return self.name not in (*worse, "downtime", "loss") and (self.name, self.subject) not in (
            ("P", "failed"),
            ("P", "down"),
        )

    def __str__(self) -> str:
        return self.name if self.subject is None else f"{self.name}({self.subject})"


@dataclass(frozen=True)
class Query:
    """A measure at a time. Measures with no time are asked at STEADY."""

    measure: Measure
    time: float = STEADY
