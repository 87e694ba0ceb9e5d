"""The catalogue of measures.

The total or the average of a measure needs only its entry here. Any other also needs a reward in
solvers/states/rewards.py, and is for state diagrams alone until its `topic` says more.
"""

import math
import re
from dataclasses import dataclass

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.kinds import MODEL_KINDS, Topic
from sojourn.model.measure_kind import Kind as Kind
from sojourn.model.plant_measures import PLANT_MEASURES

STEADY = math.inf

_ALL: Topic = "uptime"
_PLANTS: Topic = "output"
_TREES: Topic = "logic"


KINDS = {
    "availability": Kind(
        "Availability", "t or steady", "probability", "The probability that the plant is up or reduced.", _ALL
    ),
    "unavailability": Kind(
        "Unavailability",
        "t or steady",
        "probability",
        "The probability that the plant is down or failed.",
        _ALL,
        less_is_better=True,
    ),
    "mean_availability": Kind(
        "Average availability",
        "t",
        "probability",
        "Availability averaged from the start to this time.",
        _ALL,
        mean_of="availability",
    ),
    "mean_unavailability": Kind(
        "Average unavailability (PFDavg)",
        "t",
        "probability",
        "Unavailability averaged from the start to this time.",
        _ALL,
        less_is_better=True,
        mean_of="unavailability",
    ),
    "reliability": Kind(
        "Reliability", "t", "probability", "The probability of no failure from the start to this time.", _ALL
    ),
    "failure_frequency": Kind(
        "Failure frequency",
        "t or steady",
        "rate",
        "How often the plant fails, per unit of time.",
        _ALL,
        less_is_better=True,
    ),
    "failures": Kind(
        "Expected failures (ENOF)",
        "t",
        "count",
        "The mean number of failures from the start to this time.",
        _ALL,
        less_is_better=True,
        total_of="failure_frequency",
    ),
    "mttf": Kind(
        "Mean time to first failure (MTTF)", "none", "time", "The mean time from the start to a failure.", _ALL
    ),
    "mtbf": Kind(
        "Mean time between failures (MTBF)",
        "none",
        "time",
        "The mean time from one failure to the next in the long run, repair included.",
        _ALL,
    ),
    "mttr": Kind(
        "Mean time to repair (MTTR)",
        "none",
        "time",
        "The mean time spent failed per failure in the long run.",
        _ALL,
        less_is_better=True,
    ),
    "failure_rate": Kind(
        "Failure rate",
        "none",
        "rate",
        "The failure rate λ of a fault tree's top event.",
        _TREES,
        less_is_better=True,
        instead="This model has failure_frequency.",
    ),
    "output": Kind(
        "Expected output", "t or steady", "output", "The states' capacities, by their probability.", _PLANTS
    ),
    "mean_output": Kind(
        "Average output",
        "t",
        "output",
        "Expected output averaged from the start to this time.",
        _PLANTS,
        mean_of="output",
    ),
    "profit": Kind("Profit", "t or steady", "money rate", "Revenues less costs, per unit of time.", _PLANTS),
    "total_profit": Kind(
        "Total profit", "t", "money", "Revenues less costs from the start to this time.", _PLANTS, total_of="profit"
    ),
    "P": Kind(
        "Probability of",
        "t or steady",
        "probability",
        "The probability of being in these states.",
        _PLANTS,
        has_subject=True,
    ),
    "F": Kind(
        "Frequency of",
        "t or steady",
        "rate",
        "How often these transitions, a row's failures or a task happen, per unit of time.",
        "events",
        less_is_better=True,
        has_subject=True,
    ),
    "cash": Kind(
        "Cash flow",
        "t or steady",
        "money rate",
        "What one revenue or cost comes to, per unit of time.",
        _PLANTS,
        has_subject=True,
    ),
    **PLANT_MEASURES,
}

# Parts of other measures, which the solvers ask each other for.
_INTERNAL = {
    "state": Kind("One state", "t or steady", "probability", ""),
    "difference": Kind("Difference", "t or steady", "money", ""),
    "failed": Kind("Any failed state", "t or steady", "probability", ""),
    "exposure": Kind("What a cash flow is paid on", "t or steady", "rate", ""),
    "total_exposure": Kind("Its total", "t", "count", "", total_of="exposure"),
    "mean_exposure": Kind("Its average", "t", "rate", "", mean_of="exposure"),
}


@dataclass(frozen=True)
class Measure:
    name: str
    subject: str | None = None  # the set of P(set), the group of F(group)
    opposite: bool = False  # one minus a probability, summed directly so that it keeps its digits

    @classmethod
    def parse(cls, text: str) -> "Measure":
        match = re.fullmatch(r"(\w+)\((.+)\)", text.strip(), re.DOTALL)
        if match and match[1] in KINDS and KINDS[match[1]].has_subject:
            return cls(match[1], match[2])
        plain = [name for name, kind in KINDS.items() if not kind.has_subject]
        if (name := text.strip().lower()) in plain:
            return cls(name)
        hint = suggestion(text, plain) or f" The measures are {', '.join(plain)}, P(set) and F(group)."
        raise InputError(f"There is no measure {quoted(text)}.{hint}", code="unknown-measure")

    @property
    def kind(self) -> Kind:
        return KINDS.get(self.name) or _INTERNAL[self.name]

    @property
    def accumulates(self) -> bool:
        return bool(self.kind.total_of or self.kind.mean_of)

    @property
    def base(self) -> "Measure":
        """What it adds up or averages, or else itself."""
        return Measure(self.kind.total_of or self.kind.mean_of or self.name, self.subject, self.opposite)

    @property
    def is_money(self) -> bool:
        return self.base.name in ("profit", "cash")

    @property
    def title(self) -> str:
        return self.kind.title if self.subject is None else f"{self.kind.title} “{self.subject}”"

    @property
    def more_is_better(self) -> bool:
        return not self.kind.less_is_better and str(self.base) not in ("P(failed)", "P(down)")

    def check_suits(self, model: str) -> None:
        """Raises unless this kind of model, named as in the file, has the measure."""
        if model not in self.kind.models:
            owners, own = " and ".join(MODEL_KINDS[each].plural for each in self.kind.models), MODEL_KINDS[model]
            advice = self.kind.instead if _PLANTS in own.topics else ""
            message = f"{self} belongs to {owners}, not to {own.plural}. {advice}"
            raise InputError(message.strip(), code="measure-of-other-kind")

    def __str__(self) -> str:
        return self.name if self.subject is None else f"{self.name}({self.subject})"


@dataclass(frozen=True)
class Query:
    """A measure at a time. Measures with no time are asked at STEADY."""

    measure: Measure
    time: float = STEADY

    @property
    def is_accumulated(self) -> bool:
        """Whether it is read off an integral over time. An average at time 0 is the value then."""
        return self.measure.accumulates and (self.time > 0 or not self.measure.kind.mean_of)

    @property
    def divisor(self) -> float:
        """What makes an average of that integral."""
        return self.time if self.measure.kind.mean_of and self.time else 1.0
