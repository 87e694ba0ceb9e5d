"""What the window and the report show of a model. `solve` does not read it."""

from typing import Annotated, Literal

from msgspec import Meta

from sojourn.model.record import Record

BoundsMethod = Literal["tight", "pso", "endpoints", "interval"]

MAX_TIME = 1e50
MAX_RUNS = 1000


class View(Record, frozen=True):
    measure: str = "availability"
    time: Annotated[float, Meta(ge=0, le=MAX_TIME)] | None = None  # None: the long run
    horizon: Annotated[float, Meta(gt=0, le=MAX_TIME)] | None = None  # None: chosen from the rates
    bounds: BoundsMethod = "tight"
    runs: Annotated[int, Meta(ge=1, le=MAX_RUNS)] = 1
