"""What the window and the report show of a model. `solve` does not read it."""

from typing import Annotated, Literal

from msgspec import Meta

from sojourn.model.fields import Meaning
from sojourn.model.record import Record
from sojourn.model.targets import MAX_TARGETS, Target
from sojourn.model.targets import MAX_TIME as MAX_TIME

BoundsMethod = Literal["tight", "pso", "endpoints", "interval"]

Method = Literal["auto", "lambda-tau", "exact", "simulation"]

MAX_RUNS = 1000


class SideBySide(Record, frozen=True):
    """A few values of one parameter, or a few spreads, whose results are shown together."""

    values: Annotated[tuple[float, ...], Meta(max_length=6)]
    parameter: str | None = None  # None: the values are spreads


class View(Record, frozen=True):
    measure: str = "availability"
    time: Annotated[float, Meta(ge=0, le=MAX_TIME)] | None = None  # None: the long run
    horizon: Annotated[float, Meta(gt=0, le=MAX_TIME)] | None = None  # None: chosen from the rates
    bounds: BoundsMethod = "tight"
    method: Method = "auto"
    side_by_side: SideBySide | None = None
    cut_sets: Annotated[int, Meta(ge=1, le=100_000)] = 100  # how many a fault tree lists
    cut_set_order: Annotated[int, Meta(ge=1)] | None = None
    tab: str = ""  # the result tab that opens first
    runs: Annotated[int, Meta(ge=1, le=MAX_RUNS)] = 1
    targets: Annotated[
        tuple[Target, ...], Meta(max_length=MAX_TARGETS), Meaning("Targets", since=2, is_cosmetic=True)
    ] = ()
