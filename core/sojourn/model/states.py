"""The "states" model kind: a diagram of states and transitions."""

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Annotated, Literal, Self, get_args

from msgspec import Meta, field
from msgspec.structs import replace

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model import durations, headings
from sojourn.model.base import Model
from sojourn.model.base import TimerReading as TimerReading
from sojourn.model.fields import Meaning, Role
from sojourn.model.levers import Lever
from sojourn.model.limits import FRACTION, NOT_NEGATIVE
from sojourn.model.money import CashFlow
from sojourn.model.record import Measured, Quantity, Record, Slot
from sojourn.model.state_levers import diagram_levers

Status = Literal["up", "reduced", "down", "failed"]
STATUSES: tuple[Status, ...] = get_args(Status)
WORKING: tuple[Status, ...] = ("up", "reduced")


MAX_COORDINATE = 1e6
Coordinate = Annotated[float, Meta(ge=-MAX_COORDINATE, le=MAX_COORDINATE)]

_TRANSITION_RATE = dataclasses.replace(
    durations.RATE,
    tip="How often it happens while in the first state.",
    headings=("transition rate", "λ", "lambda", "value"),
    replaces=("timer",),
)


class State(Record, frozen=True, gc=False):
    name: headings.Name
    status: Annotated[
        Status,
        Meaning(
            "Status",
            tip="up: running fully. reduced: running below full capacity. down: stopped, but not failed. failed.",
        ),
    ]
    label: headings.Label = ""
    initial: Annotated[
        Quantity,
        Meaning(
            "Starts here",
            "share",
            FRACTION,
            "start",
            "initial probability",
            tip="The probability that the plant starts in this state: usually 1 for one state, 0 for the others.",
            headings=("initial", "start"),
        ),
    ] = 0.0
    capacity: Annotated[
        Quantity | None,
        Meaning(
            "Capacity",
            "number",
            NOT_NEGATIVE,
            "output",
            tip="The output in this state. Left empty, it is 1 if up or reduced, and otherwise 0.",
        ),
    ] = None
    groups: Annotated[
        tuple[str, ...], Meaning("Groups", tip="Sets to report this state in, separated by semicolons.")
    ] = ()
    x: Coordinate | None = None
    y: Coordinate | None = None

    @property
    def output(self) -> Quantity:
        """The capacity, or its default."""
        return float(self.status in WORKING) if self.capacity is None else self.capacity

    @property
    def title(self) -> str:
        return f"State {quoted(self.name)}"


class Transition(Measured, frozen=True, gc=False):
    source: Annotated[
        str,
        Meaning("From", tip="The state that this transition leads from.", headings=("source", "from state", "origin")),
    ] = field(name="from")
    target: Annotated[
        str,
        Meaning("To", tip="The state that this transition leads to.", headings=("target", "to state", "destination")),
    ] = field(name="to")
    rate: Annotated[Quantity | None, _TRANSITION_RATE] = None
    timer: Annotated[
        str | None, Meaning("Timer", tip="In place of a rate: a time that is not exponential.", replaces=("rate",))
    ] = None
    probability: Annotated[
        Quantity,
        Meaning(
            "Probability",
            "share",
            FRACTION,
            "branch",
            tip="The share of the rate, or of the timer’s endings, that takes this branch.",
            headings=headings.PROBABILITY,
        ),
    ] = 1.0
    restart: Annotated[
        bool,
        Meaning(
            "Restarts",
            tip="Whether timers that would run on through this transition start afresh.",
            headings=("restart",),
        ),
    ] = False
    groups: Annotated[tuple[str, ...], Meaning("Groups", tip="Sets to count this in, separated by semicolons.")] = ()

    @property
    def called(self) -> str:
        return f"{self.source} to {self.target}"

    @property
    def title(self) -> str:
        return f"Transition {quoted(self.source)} → {quoted(self.target)}"


class Timer(durations.RandomTime, frozen=True):
    name: headings.Name
    distribution: durations.DistributionName
    rate: durations.Rate = None
    mean: durations.Mean = None
    shape: durations.Shape = None
    scale: durations.Scale = None
    sd: durations.Deviation = None
    low: durations.Low = None
    high: durations.High = None
    value: durations.Length = None
    # Made and named for one transition, so its distribution is shown in place of its name.
    automatic: Annotated[bool, Meaning("Automatic", since=2)] = False


class StateModel(Model, frozen=True, tag="states"):
    timer_reading: Annotated[
        TimerReading,
        Meaning(
            "Timers by",
            tip="age: a timer runs from its own start. mean: each becomes a constant rate of the same mean. "
            "calendar: its hazard is read at the time since the plant started.",
        ),
    ] = "age"
    states: tuple[State, ...] = ()
    timers: tuple[Timer, ...] = ()
    transitions: tuple[Transition, ...] = ()
    cash_flows: tuple[CashFlow, ...] = ()

    @classmethod
    def blank(cls) -> Self:
        return cls("diagram")

    def check_links(self) -> None:
        states = dict.fromkeys(state.name for state in self.states)
        for row in self.transitions:
            for name in (row.source, row.target):
                if name not in states:
                    raise InputError(f"{row.title}: There is no state {quoted(name)}.{suggestion(name, states)}")

    def roles(self, slots: Iterable[Slot]) -> Iterator[Role | None]:
        """A rate into a worse status is one of failure, and into a better one of repair."""
        depth = {state.name: STATUSES.index(state.status) for state in self.states}
        for slot in slots:
            arrow = slot.record
            if isinstance(arrow, Transition) and slot.role == "pace" and depth[arrow.source] != depth[arrow.target]:
                yield "failure" if depth[arrow.source] < depth[arrow.target] else "repair"
            else:
                yield slot.role

    def levers(self) -> Iterator[Lever]:
        return diagram_levers(self)

    def with_timer_reading(self, reading: TimerReading) -> Self:
        return replace(self, timer_reading=reading)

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
