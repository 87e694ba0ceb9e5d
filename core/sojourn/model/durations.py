"""The fields that describe a random time, for every record that holds one."""

from typing import TYPE_CHECKING, Annotated, Literal

from sojourn.model.distributions import DISTRIBUTIONS
from sojourn.model.fields import Meaning, quantity_fields
from sojourn.model.limits import NOT_NEGATIVE, POSITIVE, Allowed
from sojourn.model.record import Measured, Quantity

if TYPE_CHECKING:
    DistributionName = str
else:
    DistributionName = Literal[tuple(DISTRIBUTIONS)]

RATE = Meaning(
    "Rate",
    "rate",
    NOT_NEGATIVE,
    "pace",
    tip="One over the mean. Give this or the mean.",
    inverse=Meaning("Mean time", "time"),
)
Rate = Annotated[Quantity | None, RATE]
Mean = Annotated[
    Quantity | None, Meaning("Mean", "time", POSITIVE, "pace", tip="The average time. Give this or the scale.")
]
Shape = Annotated[
    Quantity | None,
    Meaning(
        "Shape",
        "number",
        Allowed(0.05, 1e5),
        "shape",
        tip="1 is a constant rate. Above 1 the end gets likelier with age; below 1, less so.",
    ),
]
Scale = Annotated[
    Quantity | None, Meaning("Scale", "time", POSITIVE, "pace", tip="The characteristic time. Give this or the mean.")
]
Deviation = Annotated[
    Quantity | None,
    Meaning("Deviation", "time", POSITIVE, tip="The standard deviation of the time itself, not of its logarithm."),
]
Low = Annotated[Quantity | None, Meaning("Low", "time", NOT_NEGATIVE, "pace", tip="The shortest time.")]
High = Annotated[Quantity | None, Meaning("High", "time", NOT_NEGATIVE, "pace", tip="The longest time.")]
Length = Annotated[Quantity | None, Meaning("Length", "time", NOT_NEGATIVE, "pace", tip="The fixed time.")]


class RandomTime(Measured, frozen=True):
    """A record whose quantities are those of a distribution."""

    @property
    def given(self) -> dict[str, Quantity]:
        values = ((field.name, getattr(self, field.name)) for field in quantity_fields(type(self)))
        return {name: value for name, value in values if value is not None}

    @property
    def longest(self) -> Quantity | None:
        """The longest possible time, if there is one."""
        return self.given.get("value", self.given.get("high"))


class Duration(RandomTime, frozen=True):
    """A distribution with no name, such as a unit's life."""

    distribution: DistributionName
    rate: Rate = None
    mean: Mean = None
    shape: Shape = None
    scale: Scale = None
    sd: Deviation = None
    low: Low = None
    high: High = None
    value: Length = None
