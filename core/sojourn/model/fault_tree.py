"""The "fault_tree" model kind: gates over basic events."""

from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, Literal, Self, TypeVar, get_args

from sojourn.errors import quoted
from sojourn.model import headings
from sojourn.model.base import Inner, Model
from sojourn.model.durations import Duration
from sojourn.model.fields import Meaning
from sojourn.model.levers import Lever
from sojourn.model.limits import FRACTION, NOT_NEGATIVE, POSITIVE, Allowed
from sojourn.model.record import Measured, Quantity, Record
from sojourn.model.tree_levers import tree_levers

GateType = Literal["or", "and", "atleast", "not", "xor", "nand", "nor", "imply", "iff"]
GATE_TYPES: tuple[GateType, ...] = get_args(GateType)
NEGATING: tuple[GateType, ...] = ("not", "xor", "nand", "nor", "imply", "iff")
_GATES_SINCE_2 = ("nand", "nor", "imply", "iff")
EventKind = Literal[
    "repairable", "never repaired", "proof-tested", "ageing", "another model", "fixed probability", "house", "blank"
]
Part = Annotated[
    Literal["sensor", "logic", "final element"] | None,
    Meaning("Part", tip="Of a safety function. A gate's part is that of everything under it.", since=2),
]

T = TypeVar("T")

# The ways to describe an event, by their fields. A figure of one way replaces those of the others.
_TESTED = ("test_interval", "first_test", "detected", "test_coverage", "overhaul_interval", "test")
EVENT_FORMS = (
    ("failure_rate", "repair_time", "initial_probability"),
    ("failure_rate", "repair_time", *_TESTED),
    ("probability",),
    ("house",),
    ("life", "life_starts"),
    ("model",),
)
EVENT_FIGURES = tuple(dict.fromkeys(field for form in EVENT_FORMS for field in form))


def _rivals(field: str) -> tuple[str, ...]:
    """The fields of an event that no form has together with this one."""
    return tuple(other for other in EVENT_FIGURES if not any({field, other} <= set(form) for form in EVENT_FORMS))


class Gate(Record, frozen=True):
    name: headings.Name
    type: Annotated[
        GateType,
        Meaning(
            "Type",
            tip="or: any input. and: all. at least: k of them. not. xor: an odd number. nand: not all. nor: none. "
            "imply: the second, or not the first. iff: both or neither.",
        ),
    ]
    k: Annotated[
        Quantity | None, Meaning("k", "count", Allowed(1, 10**9), "demand", tip="How many inputs must occur.")
    ] = None
    inputs: Annotated[tuple[str, ...], Meaning("Inputs", tip="Gates and events, separated by semicolons.")] = ()
    label: headings.Label = ""
    collapsed: bool = False  # on the diagram
    part: Part = None

    @property
    def votes(self) -> int:
        """Its k as a number, or 0 if it has none or that is a formula."""
        return int(self.k) if isinstance(self.k, float | int) else 0

    @property
    def title(self) -> str:
        return f"Gate {quoted(self.name)}"


class TestDetails(Measured, frozen=True):
    """What else happens at a proof test, as in Open-PSA's longest periodic test."""

    duration: Annotated[Quantity, Meaning("Test duration", "time", NOT_NEGATIVE, "upkeep")] = 0.0
    is_available: Annotated[bool, Meaning("Works in test", tip="Whether it still works while it is tested.")] = True
    failure_rate: Annotated[Quantity | None, Meaning("Failure rate in test", "rate", NOT_NEGATIVE, "failure")] = None
    # The chances that a test breaks it, that it finds a fault that is there, and that it comes back failed.
    breaks: Annotated[Quantity, Meaning("Broken by test", "share", FRACTION, "failure")] = 0.0
    finds: Annotated[Quantity, Meaning("Found by test", "share", FRACTION, "upkeep")] = 1.0
    bad_restart: Annotated[Quantity, Meaning("Bad restart", "share", FRACTION, "failure")] = 0.0


class Event(Measured, frozen=True):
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
            replaces=_rivals("failure_rate"),
            reads_as="rate or mean time",
        ),
    ] = None
    repair_time: Annotated[
        Quantity | None,
        Meaning(
            "Mean repair time τ",
            "time",
            NOT_NEGATIVE,  # and above 0 unless the event is proof-tested
            "repair",
            "repair time",
            tip="Empty: never repaired, or with a proof test, repaired at once.",
            headings=headings.REPAIR_TIME,
            keywords=headings.REPAIR_TIME_KEYWORDS,
            replaces=_rivals("repair_time"),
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
            replaces=_rivals("test_interval"),
            lever="test interval",
        ),
    ] = None
    first_test: Annotated[
        Quantity | None,
        Meaning("First test", "time", NOT_NEGATIVE, tip="Empty: after one interval.", replaces=_rivals("first_test")),
    ] = None
    probability: Annotated[
        Quantity | None,
        Meaning(
            "Probability",
            "share",
            FRACTION,
            "failure",
            tip="A fixed probability, or a formula in the time t, in place of a rate.",
            headings=headings.PROBABILITY,
            replaces=_rivals("probability"),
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
            replaces=_rivals("initial_probability"),
        ),
    ] = None
    house: Annotated[
        bool | None,
        Meaning(
            "House",
            tip="A house event is a switch: yes, it has occurred, or no. Empty for an ordinary event.",
            replaces=_rivals("house"),
        ),
    ] = None
    label: headings.Label = ""
    life: Annotated[
        Duration | None,
        Meaning(
            "Life",
            role="failure",
            words="life",
            tip="The time to a failure that is never repaired.",
            replaces=_rivals("life"),
            since=2,
        ),
    ] = None
    life_starts: Annotated[
        Quantity | None,
        Meaning(
            "Life starts",
            "time",
            NOT_NEGATIVE,
            words="start of life",
            tip="It cannot fail before.",
            replaces=_rivals("life_starts"),
            since=2,
        ),
    ] = None
    model: Annotated[
        str | None,
        Meaning("Model", tip="It occurs while this other model is unavailable.", replaces=_rivals("model"), since=2),
    ] = None
    detected: Annotated[
        Quantity | None,
        Meaning(
            "Detected",
            "share",
            FRACTION,
            "upkeep",
            "detected share",
            tip="The share of its failures that diagnostics find at once.",
            replaces=_rivals("detected"),
            since=2,
        ),
    ] = None
    test_coverage: Annotated[
        Quantity | None,
        Meaning(
            "Test coverage",
            "share",
            FRACTION,
            "upkeep",
            tip="The share of the hidden failures that a proof test can find. Empty: all.",
            replaces=_rivals("test_coverage"),
            since=2,
        ),
    ] = None
    overhaul_interval: Annotated[
        Quantity | None,
        Meaning(
            "Overhaul interval",
            "time",
            POSITIVE,
            "upkeep",
            tip="How often the failures that no proof test finds are found. Empty: never.",
            replaces=_rivals("overhaul_interval"),
            reads_as="calendar time",
            since=2,
        ),
    ] = None
    test: Annotated[TestDetails | None, Meaning("Test", replaces=_rivals("test"), since=2)] = None
    part: Part = None

    @property
    def title(self) -> str:
        return f"Event {quoted(self.name)}"

    @property
    def kind(self) -> EventKind:
        if self.house is not None:
            return "house"
        if self.model is not None:
            return "another model"
        if self.life is not None:
            return "ageing"
        if self.failure_rate is None:
            return "blank" if self.probability is None else "fixed probability"
        if self.test_interval is not None:
            return "proof-tested"
        return "never repaired" if self.repair_time is None else "repairable"


class Factor(Record, frozen=True):
    """Of a common cause's scheme, for so many members failing together."""

    level: int
    value: Annotated[Quantity, Meaning("Factor", "share", FRACTION, "failure")]

    @property
    def called(self) -> str:
        return f"level {self.level}"


class CommonCause(Record, frozen=True):
    """Like events that one cause can strike together."""

    name: headings.Name
    members: Annotated[tuple[str, ...], Meaning("Members", tip="Events, separated by semicolons.")] = ()
    beta: Annotated[
        Quantity | None,
        Meaning("β", "share", FRACTION, "failure", "beta factor", tip="The share of failures that strike them all."),
    ] = None
    beta_detected: Annotated[
        Quantity | None,
        Meaning(
            "β detected",
            "share",
            FRACTION,
            "failure",
            "beta factor of detected failures",
            tip="The same for the failures that diagnostics find. Empty: as β.",
        ),
    ] = None
    # In place of beta, the other schemes have a factor for each number of members that fail together.
    scheme: Literal["beta", "MGL", "alpha", "phi"] = "beta"
    factors: tuple[Factor, ...] = ()
    # Open-PSA shares out a member's probability at each time, not its rate.
    shares_out: Literal["rate", "probability"] = "rate"

    @property
    def title(self) -> str:
        return f"Common cause {quoted(self.name)}"

    @property
    def sizes(self) -> list[int]:
        """How many members can fail together, from 1 up."""
        if self.scheme == "beta":
            return [1, len(self.members)]
        return list(range(1, max(factor.level for factor in self.factors) + 1))


class FaultTreeModel(Model, frozen=True, tag="fault_tree"):
    top: Annotated[str, Meaning("Top", tip="The gate whose occurrence is the failure of the plant.")] = ""
    gates: tuple[Gate, ...] = ()
    events: tuple[Event, ...] = ()
    common_causes: Annotated[tuple[CommonCause, ...], Meaning("Common causes", since=2)] = ()
    # Whether `auto` is the exact method even where lambda-tau applies. New and imported trees have it.
    exact_first: Annotated[bool, Meaning("Exact first", since=2)] = False

    @classmethod
    def blank(cls) -> Self:
        return cls("tree", top="plant fails", gates=(Gate("plant fails", "or"),), exact_first=True)

    def named_sets(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        yield "gates and events", (*self.gates, *self.events)
        yield "common causes", self.common_causes

    def format_version(self) -> int:
        has_new_gate = any(gate.type in _GATES_SINCE_2 for gate in self.gates)
        has_new_form = any(None not in (event.test_interval, event.repair_time) for event in self.events)
        return max(super().format_version(), 2 if has_new_gate or has_new_form else 1)

    def inner_models(self) -> Iterator[Inner]:
        for row, event in enumerate(self.events):
            if event.model is not None:
                yield Inner(event.model, event.title, "events", row)

    def levers(self) -> Iterator[Lever]:
        return tree_levers(self)

    def below_top(self) -> tuple[list[Gate], list[Event]]:
        """The gates and events that the top depends on. A gate comes after its inputs, unless they form a cycle."""
        gates, events = {gate.name: gate for gate in self.gates}, {event.name: event for event in self.events}
        order = bottom_up(self.top, lambda name: gates[name].inputs if name in gates else ())
        return [gates[name] for name in order if name in gates], [events[name] for name in order if name in events]

    @property
    def has_negation(self) -> bool:
        return any(gate.type in NEGATING for gate in self.below_top()[0])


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
