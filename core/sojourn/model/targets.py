"""A target: a figure that a measure should reach, or stay under."""

from typing import Annotated, Literal

from msgspec import Meta

from sojourn.arrays import Flags, Floats
from sojourn.model.record import Record

Side = Literal["at least", "at most"]

MAX_TIME = 1e50
MAX_TARGETS = 20  # for one model
_ROUNDING = 1e-15


class Target(Record, frozen=True):
    measure: str
    value: float
    side: Side = "at least"
    time: Annotated[float, Meta(ge=0, le=MAX_TIME)] | None = None  # None: the long run

    def is_met_by(self, values: Floats) -> Flags:
        """A result that equals the target but for rounding meets it."""
        slack = _ROUNDING * abs(self.value)
        return values >= self.value - slack if self.side == "at least" else values <= self.value + slack
