"""The "fault_tree" model kind: gates over basic events."""

from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, Literal, Self, TypeVar, get_args

from sojourn.errors import quoted
from sojourn.model import headings
from sojourn.model.base import Model
from sojourn.model.fields import Meaning
from sojourn.model.limits import FRACTION, NOT_NEGATIVE, POSITIVE, Allowed
from sojourn.model.record import Quantity, Record

GateType = Literal["or", "and", "atleast", "not", "xor"]
GATE_TYPES: tuple[GateType, ...] = get_args(GateType)
EventKind = Literal["repairable", "never repaired", "proof-tested", "fixed probability", "house", "blank"]

T = TypeVar("T")

_TIMED = ("failure_rate", "repair_time", "test_interval", "first_test", "initial_probability")  # fields of an event


class Gate(Record, frozen=True):
    name: headings.Name
    type: Annotated[
        GateType, Meaning("Type", tip="or: any input. and: all. at least: k of them. not. xor: an odd number.")
    ]
    k: Annotated[
        Quantity | None, Meaning("k", "count", Allowed(1, 10**9), "demand", tip="How many inputs must occur.")
    ] = None
    inputs: Annotated[tuple[str, ...], Meaning("Inputs", tip="Gates and events, separated by semicolons.")] = ()
    label: headings.Label = ""
    collapsed: bool = False  # on the diagram

    @property
    def votes(self) -> int:
        """Its k as a number, or 0 if it has none or that is a formula."""
        return int(self.k) if isinstance(self.k, float | int) else 0

    @property
    def title(self) -> str:
        return f"Gate {quoted(self.name)}"


class Event(Record, frozen=True):
    name: headings.Name
    failure_rate: Annotated[
        Quantity | None,
        Meaning(
            "Failure rate λ",
            "rate",
            NOT_NEGATIVE,
            "failure",
            "failure rate",
            headings=headings.FAILURE_RATE,
            replaces=("probability", "house"),
        ),
    ] = None
    repair_time: Annotated[
        Quantity | None,
        Meaning(
            "Mean repair time τ",
            "time",
            POSITIVE,
            "repair",
            "repair time",
            tip="Empty: never repaired.",
            headings=headings.REPAIR_TIME,
            keywords=headings.REPAIR_TIME_KEYWORDS,
            replaces=("probability", "test_interval", "first_test", "house"),
        ),
    ] = None
    test_interval: Annotated[
        Quantity | None,
        Meaning(
            "Test interval",
            "time",
            POSITIVE,
            "upkeep",
            tip="For a fault that stays hidden until a proof test.",
            replaces=("probability", "repair_time", "initial_probability", "house"),
        ),
    ] = None
    first_test: Annotated[
        Quantity | None,
        Meaning("First test", "time", NOT_NEGATIVE, tip="Empty: after one interval.", replaces=("house",)),
    ] = None
    probability: Annotated[
        Quantity | None,
        Meaning(
            "Probability",
            "share",
            FRACTION,
            "failure",
            tip="A fixed probability, in place of a rate.",
            headings=headings.PROBABILITY,
            replaces=(*_TIMED, "house"),
        ),
    ] = None
    initial_probability: Annotated[
        Quantity | None,
        Meaning(
            "Failed at start",
            "share",
            FRACTION,
            words="initial probability",
            tip="The probability that it has failed at t = 0.",
            headings=("initial probability",),
            replaces=("house",),
        ),
    ] = None
    house: Annotated[
        bool | None,
        Meaning(
            "House",
            tip="A house event is a switch: yes, it has occurred, or no. Empty for an ordinary event.",
            replaces=(*_TIMED, "probability"),
        ),
    ] = None
    label: headings.Label = ""

    @property
    def title(self) -> str:
        return f"Event {quoted(self.name)}"

    @property
    def kind(self) -> EventKind:
        if self.house is not None:
            return "house"
        if self.failure_rate is None:
            return "blank" if self.probability is None else "fixed probability"
        if self.test_interval is not None:
            return "proof-tested"
        return "never repaired" if self.repair_time is None else "repairable"


class FaultTreeModel(Model, frozen=True, tag="fault_tree"):
    top: Annotated[str, Meaning("Top", tip="The gate whose occurrence is the failure of the plant.")] = ""
    gates: tuple[Gate, ...] = ()
    events: tuple[Event, ...] = ()

    @classmethod
    def blank(cls) -> Self:
        return cls("tree", top="plant fails", gates=(Gate("plant fails", "or"),))

    def named_sets(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        yield "gates and events", (*self.gates, *self.events)

    def below_top(self) -> tuple[list[Gate], list[Event]]:
        """The gates and events that the top depends on. A gate comes after its inputs, unless they form a cycle."""
        gates, events = {gate.name: gate for gate in self.gates}, {event.name: event for event in self.events}
        order = bottom_up(self.top, lambda name: gates[name].inputs if name in gates else ())
        return [gates[name] for name in order if name in gates], [events[name] for name in order if name in events]

    @property
    def has_negation(self) -> bool:
        return any(gate.type in ("not", "xor") for gate in self.below_top()[0])


def bottom_up(top: T, inputs: Callable[[T], Iterable[T]]) -> list[T]:
    """Depth first, each node once and after its inputs. It does not recurse, as trees can be very deep."""
    order, seen, path = [], {top}, [(top, iter(inputs(top)))]
    while path:
        for node in path[-1][1]:
            if node not in seen:
                seen.add(node)
                path.append((node, iter(inputs(node))))
                break
        else:
            order.append(path.pop()[0])
    return order
