"""A saved study, and the parts that describe one."""

from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from msgspec import Meta

from sojourn.arrays import Floats
from sojourn.model.fields import Meaning
from sojourn.model.purchases import Buying
from sojourn.model.record import Measured, Quantity, Record
from sojourn.model.view import MAX_TIME, Method

# Each kind's module. The one in sojourn.studies works it out, and the one in sojourn_app.presentation.studies shows it.
STUDIES = {
    "ranking": "ranking",
    "sweep": "sweeps",
    "comparison": "comparison",
    "break-even": "crossings",
    "optimisation": "optimisation",
    "buying": "buying",
}
if TYPE_CHECKING:
    StudyKind = str
else:
    StudyKind = Literal[tuple(STUDIES)]


class Vary(Measured, frozen=True):
    """A parameter's range. With `factor`, it is the range of a factor on several parameters at once."""

    parameters: tuple[str, ...]
    low: float
    high: float
    count: int = 21
    factor: bool = False
    log: bool = False  # steps of equal ratio

    @property
    def title(self) -> str:
        names = ", ".join(self.parameters[:2])
        if len(self.parameters) > 2:
            names += f" and {len(self.parameters) - 2} more"
        return f"factor on {names}" if self.factor else names

    def values(self) -> Floats:
        steps = (np.geomspace if self.log else np.linspace)(self.low, self.high, self.count)
        return np.array([float(f"{step:.14g}") for step in steps])


class Change(Measured, frozen=True):
    """In a scenario, a parameter takes this value. A formula sees the unchanged parameters, as in 0.6*lam."""

    parameter: str
    value: Annotated[Quantity, Meaning("Value", "number")]


class Case(Record, frozen=True):
    """A model, or a scenario of one."""

    model: str | None = None
    changes: tuple[Change, ...] = ()
    name: str = ""
    method: Method = "auto"

    @property
    def title(self) -> str:
        changes = ", ".join(
            f"{c.parameter} = {c.value if isinstance(c.value, str) else f'{c.value:g}'}" for c in self.changes
        )
        return self.name or changes or self.model or "as entered"


class Limit(Record, frozen=True):
    measure: str
    value: float
    side: Literal["at least", "at most"] = "at least"


class Study(Record, frozen=True):
    name: str
    kind: StudyKind
    cases: tuple[Case, ...] = (Case(),)
    measures: tuple[str, ...] = ("availability",)
    time: Annotated[float, Meta(ge=0, le=MAX_TIME)] | None = None  # None: the long run
    vary: tuple[Vary, ...] = ()
    ranges: bool = True  # whether to find the fuzzy ranges too
    goal: Literal["maximise", "minimise"] = "maximise"
    limit: Limit | None = None
    worst_case: bool = False
    buying: Annotated[Buying | None, Meaning("What to buy", since=2)] = None

    @property
    def varied(self) -> set[str]:
        """The names that its ranges vary and its scenarios change."""
        changed = (change.parameter for case in self.cases for change in case.changes)
        return {*changed, *(name for axis in self.vary for name in axis.parameters)}

    @property
    def moment(self) -> float | Literal["steady"]:
        return "steady" if self.time is None else self.time
