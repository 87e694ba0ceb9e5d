"""What the catalogue says of each measure."""

from dataclasses import dataclass
from typing import Literal

from sojourn.model.kinds import MODEL_KINDS, Topic


@dataclass(frozen=True)
class Kind:
    title: str
    timing: Literal["t or steady", "t", "none"]
    unit: Literal["probability", "rate", "time", "count", "output", "money", "money rate"]
    definition: str
    topic: Topic = "diagram"  # which decides the kinds of model that have it
    less_is_better: bool = False
    has_subject: bool = False  # as in P(set)
    total_of: str = ""  # the measure that this adds up from the start
    mean_of: str = ""  # or that it averages
    is_yearly: bool = False  # whether that covers only the year that ends at the time
    instead: str = ""  # advice for the models that lack it

    @property
    def models(self) -> tuple[str, ...]:
        """The kinds of model that have this measure."""
        return tuple(tag for tag, kind in MODEL_KINDS.items() if self.topic in kind.topics)
