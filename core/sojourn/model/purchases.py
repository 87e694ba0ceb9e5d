"""The options of the study "What to buy", and the terms on which they are weighed."""

from typing import Annotated

from msgspec import Meta

from sojourn.model.fields import Meaning
from sojourn.model.limits import LARGEST
from sojourn.model.record import Record

PARAMETER = "parameter"  # what is bought for an item that is a parameter: another value of it
MAX_OPTIONS = 200
MAX_YEARS = 1000
FEWEST_HISTORIES, MOST_HISTORIES = 64, 1_000_000

_Money = Annotated[float, Meta(ge=0, le=LARGEST)]


class Purchase(Record, frozen=True):
    """One thing that could be bought. One of `more`, `times` and `to` says how much; with none, the usual amount."""

    item: Annotated[str, Meaning("Equipment", tip="A row, block, store, team, task, event or parameter.")]
    buy: Annotated[str, Meaning("What to buy", tip="What the model offers for it, such as another unit.")]
    cost: Annotated[_Money | None, Meaning("Cost once", tip="What it costs to buy and install.")] = None
    yearly_cost: Annotated[_Money | None, Meaning("Cost a year", tip="What it then costs each year.")] = None
    more: float | None = None  # so many more
    times: float | None = None  # a factor on today's figure
    to: float | None = None  # the new figure, in the project's unit of time
    name: Annotated[str, Meaning("Name", tip="Your own words for it, if you wish.")] = ""

    @property
    def has_cost(self) -> bool:
        return self.cost is not None or self.yearly_cost is not None


class Buying(Record, frozen=True):
    options: tuple[Purchase, ...] = ()
    price: _Money | None = None  # of an hour down or at no output, or of a failure; whatever the unit of time
    budget: _Money | None = None
    years: Annotated[float, Meta(gt=0, le=MAX_YEARS)] | None = None  # over which costs and gains are counted
    histories: Annotated[int, Meta(ge=FEWEST_HISTORIES, le=MOST_HISTORIES)] | None = None  # for each simulated set
