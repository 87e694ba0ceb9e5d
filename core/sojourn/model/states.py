"""The "states" model kind: a diagram of states and transitions."""

from typing import TYPE_CHECKING, Annotated, Literal, get_args

from msgspec import Meta, field

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.distributions import DISTRIBUTIONS
from sojourn.model.money import CashFlow
from sojourn.model.record import Quantity, Record
from sojourn.model.view import View

Status = Literal["up", "reduced", "down", "failed"]
STATUSES: tuple[Status, ...] = get_args(Status)
WORKING: tuple[Status, ...] = ("up", "reduced")

TimerReading = Literal["age", "mean", "calendar"]
if TYPE_CHECKING:
    DistributionName = str
else:
    DistributionName = Literal[tuple(DISTRIBUTIONS)]

MAX_COORDINATE = 1e6
Coordinate = Annotated[float, Meta(ge=-MAX_COORDINATE, le=MAX_COORDINATE)]


class State(Record, frozen=True, gc=False):
    QUANTITIES = ("initial", "capacity")

    name: str
    status: Status
    label: str = ""
    initial: Quantity = 0.0
    capacity: Quantity | None = None
    groups: tuple[str, ...] = ()
    x: Coordinate | None = None
    y: Coordinate | None = None

    @property
    def output(self) -> Quantity:
        """The capacity, or its default."""
        return float(self.status in WORKING) if self.capacity is None else self.capacity

    @property
    def title(self) -> str:
        return f"State {quoted(self.name)}"


class Transition(Record, frozen=True, gc=False):
    QUANTITIES = ("rate", "probability")

    source: str = field(name="from")
    target: str = field(name="to")
    rate: Quantity | None = None
    timer: str | None = None
    probability: Quantity = 1.0
    restart: bool = False
    groups: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return f"Transition {quoted(self.source)} → {quoted(self.target)}"


class Timer(Record, frozen=True):
    QUANTITIES = ("rate", "mean", "shape", "scale", "sd", "low", "high", "value")

    name: str
    distribution: DistributionName
    rate: Quantity | None = None
    mean: Quantity | None = None
    shape: Quantity | None = None
    scale: Quantity | None = None
    sd: Quantity | None = None
    low: Quantity | None = None
    high: Quantity | None = None
    value: Quantity | None = None

    @property
    def given(self) -> dict[str, Quantity]:
        return {field: value for field in self.QUANTITIES if (value := getattr(self, field)) is not None}


class StateModel(Record, frozen=True, tag_field="kind", tag="states"):
    PARTS = ("states", "transitions", "timers", "cash_flows")

    name: str
    note: str = ""
    view: View = View()
    timer_reading: TimerReading = "age"
    states: tuple[State, ...] = ()
    timers: tuple[Timer, ...] = ()
    transitions: tuple[Transition, ...] = ()
    cash_flows: tuple[CashFlow, ...] = ()

    def state_set(self, name: str) -> list[int]:
        """The rows of the states that a state's name, a status or a group stands for."""
        meanings = {
            "a state": [i for i, state in enumerate(self.states) if state.name == name],
            "a status": [i for i, state in enumerate(self.states) if state.status == name],
            "a group": [i for i, state in enumerate(self.states) if name in state.groups],
        }
        found = {kind: rows for kind, rows in meanings.items() if rows}
        if len({tuple(rows) for rows in found.values()}) > 1:
            raise InputError(f"{quoted(name)} names {' and '.join(found)} that differ. Rename one of them.")
        if not found and name not in STATUSES:
            known = [*STATUSES, *self.state_groups(), *(state.name for state in self.states)]
            raise InputError(f"There is no state, status or group {quoted(name)}.{suggestion(name, known)}")
        return next(iter(found.values()), [])

    def transition_set(self, group: str) -> list[int]:
        rows = [i for i, transition in enumerate(self.transitions) if group in transition.groups]
        if not rows:
            hint = suggestion(group, self.transition_groups())
            raise InputError(f"There is no group of transitions {quoted(group)}.{hint}")
        return rows

    def state_groups(self) -> list[str]:
        return list(dict.fromkeys(group for state in self.states for group in state.groups))

    def transition_groups(self) -> list[str]:
        return list(dict.fromkeys(group for row in self.transitions for group in row.groups))
