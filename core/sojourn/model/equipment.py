"""The "equipment" model kind: from a list of subsystems in series to a whole plant. docs/plants.md has the rules."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from sojourn.errors import quoted, suggestion
from sojourn.model import headings
from sojourn.model.base import Inner, Model
from sojourn.model.durations import Duration
from sojourn.model.fields import Meaning
from sojourn.model.limits import FRACTION, NOT_NEGATIVE, POSITIVE, Allowed
from sojourn.model.money import CashFlow
from sojourn.model.record import Measured, Quantity, Record
from sojourn.model.states import StateModel

MAX_ROW_STATES = 300  # of a diagram that is a row: each state's probability is a measure of its own
MAX_UNITS = 200
MAX_CREWS = 1_000_000
MAX_STOCK = 10_000
SHARED_CREWS = "crews"  # the name of the team of the rows that have none
WHOLE_WITHIN = 1e-9  # a level this close to 1 is 1, so that three thirds make a whole

_UNITS = Allowed(1, MAX_UNITS)
_REPAIR_TIME = Meaning("Repair time", "time", headings=headings.REPAIR_TIME, keywords=headings.REPAIR_TIME_KEYWORDS)
_CREWS = Allowed(1, MAX_CREWS)
_SIZES = Allowed(1e-9, 1e9)  # of a share or a capacity: a part that carries nothing does not belong in the plant

Capacity = Annotated[Quantity, Meaning("Capacity", "number", _SIZES, "output", since=2)]
Bypass = Annotated[Quantity, Meaning("Bypass", "share", FRACTION, "output", since=2)]
Restoration = Annotated[Quantity, Meaning("Restoration", "share", FRACTION, "upkeep", since=2)]


class Buffer(Measured, frozen=True):
    """A tank or stockpile that carries the duty while what stands before it cannot."""

    time: Annotated[Quantity | None, Meaning("Buffer time", "time", NOT_NEGATIVE, "upkeep")] = None  # at full duty
    refill: Annotated[Quantity, Meaning("Refill time", "time", NOT_NEGATIVE, "upkeep")] = 0.0  # from empty


class Degraded(Measured, frozen=True):
    rate: Annotated[
        Quantity | None,
        Meaning(
            "Wear rate",
            "rate",
            NOT_NEGATIVE,
            "failure",
            tip="If given, a good unit first wears, and only a worn one fails.",
            lever="wear",
        ),
    ] = None
    repair_rate: Annotated[
        Quantity,
        Meaning(
            "Mend rate",
            "rate",
            NOT_NEGATIVE,
            "repair",
            "rate of mending wear",
            tip="At which wear is mended on line, without a crew.",
            lever="mending",
        ),
    ] = 0.0
    capacity: Annotated[
        Quantity,
        Meaning(
            "Worn capacity",
            "share",
            FRACTION,
            "output",
            "capacity when worn",
            tip="A worn unit's output, as a share of a good one's.",
        ),
    ] = 1.0


class Subsystem(Measured, frozen=True):
    name: headings.Name
    failure_rate: Annotated[
        Quantity | None,
        Meaning(
            "Failure rate",
            "rate",
            NOT_NEGATIVE,
            "failure",
            tip="Of one unit.",
            headings=headings.FAILURE_RATE,
            inverse=headings.MTBF,
            replaces=("life",),
            reads_as="rate or mean time",
        ),
    ] = None
    repair_rate: Annotated[
        Quantity | None,
        Meaning(
            "Repair rate",
            "rate",
            NOT_NEGATIVE,
            "repair",
            tip="Of one unit with a crew at work.",
            headings=("μ", "mu"),
            inverse=_REPAIR_TIME,
            replaces=("repair",),
            reads_as="rate or mean time",
        ),
    ] = None
    units: Annotated[
        Quantity,
        Meaning(
            "Units",
            "count",
            _UNITS,
            "redundancy",
            tip="How many like units it has.",
            headings=headings.UNITS,
            keywords=headings.UNITS_KEYWORDS,
        ),
    ] = 1.0
    needed: Annotated[
        Quantity,
        Meaning(
            "Needed",
            "count",
            _UNITS,
            "demand",
            "units needed",
            tip="How many must work for the plant to run at all.",
            headings=headings.NEEDED,
            keywords=headings.NEEDED_KEYWORDS,
        ),
    ] = 1.0
    full: Annotated[
        Quantity | None,
        Meaning(
            "For 100%",
            "count",
            _UNITS,
            "demand",
            "units for full output",
            tip="How many must work for full output. Empty: as needed.",
            headings=("for full", "full", "for full output"),
        ),
    ] = None
    standby: Annotated[
        Literal["active", "cold"],
        Meaning("Standby", tip="active: every sound unit can fail. cold: spares wait, and cannot fail."),
    ] = "active"
    beta: Annotated[
        Quantity,
        Meaning(
            "Common cause β",
            "share",
            FRACTION,
            "failure",
            "beta factor",
            tip="The share of failures that take out all its units at once, such as 5%.",
            headings=("β", "beta", "common cause"),
            lever="common cause",
        ),
    ] = 0.0
    degraded: Degraded | None = None
    label: headings.Label = ""
    # One unit's part of the row's duty; by default 1 / full.
    share: Annotated[Quantity | None, Meaning("Share", "number", _SIZES, "output", since=2)] = None
    capacity: Capacity = 1.0
    bypass: Bypass = 0.0
    buffer: Annotated[Buffer | None, Meaning("Buffer", since=2)] = None
    life: Annotated[
        Duration | None, Meaning("Life", role="failure", words="life", replaces=("failure_rate",), since=2)
    ] = None
    repair: Annotated[
        Duration | None, Meaning("Repair", role="repair", words="repair", replaces=("repair_rate",), since=2)
    ] = None
    age: Annotated[Quantity, Meaning("Age", "time", NOT_NEGATIVE, since=2)] = 0.0  # of each unit, at the start
    restoration: Restoration = 1.0  # the share of its age that a repair removes
    start_failure: Annotated[Quantity, Meaning("Start failure", "share", FRACTION, "failure", since=2)] = 0.0
    team: Annotated[str | None, Meaning("Team", since=2)] = None
    spare: Annotated[str | None, Meaning("Spare", since=2)] = None  # a store's name
    delay: Annotated[Quantity, Meaning("Delay", "time", NOT_NEGATIVE, "repair", since=2, lever="delay")] = 0.0
    model: Annotated[str | None, Meaning("Diagram", since=2)] = None  # the state diagram that the row is

    @property
    def title(self) -> str:
        return f"Subsystem {quoted(self.name)}"


class Block(Record, frozen=True):
    """Rows and other blocks in series, like a train, or side by side."""

    name: str
    type: Literal["series", "parallel"]
    members: tuple[str, ...] = ()
    needed: Annotated[Quantity, Meaning("Needed", "count", _CREWS, "demand", "members needed")] = 1.0
    standby: Literal["active", "cold"] = "active"
    capacity: Capacity = 1.0
    bypass: Bypass = 0.0
    buffer: Buffer | None = None
    label: str = ""
    collapsed: bool = False  # on the diagram

    @property
    def title(self) -> str:
        return f"Block {quoted(self.name)}"


class Team(Record, frozen=True):
    name: str
    size: Annotated[Quantity, Meaning("Size", "count", _CREWS, "redundancy")] = 1.0

    @property
    def title(self) -> str:
        return f"Team {quoted(self.name)}"


class Store(Measured, frozen=True):
    """Spare parts of one sort. Each failure takes one and orders one."""

    name: str
    stock: Annotated[Quantity, Meaning("Stock", "count", Allowed(0, MAX_STOCK), "redundancy")] = 0.0
    lead_time: Annotated[
        Quantity | None,
        Meaning("Lead time", "time", NOT_NEGATIVE, "repair", lever="lead time", reads_as="calendar time"),
    ] = None

    @property
    def title(self) -> str:
        return f"Spare {quoted(self.name)}"


class Task(Measured, frozen=True):
    """Planned work: an overhaul by the calendar, or a service by running age."""

    name: str
    on: tuple[str, ...] = ()  # rows and blocks; none is the whole plant
    by: Literal["calendar", "age"] = "calendar"
    every: Annotated[
        Quantity | None, Meaning("Every", "time", POSITIVE, "upkeep", "interval", reads_as="calendar time")
    ] = None
    first: Annotated[
        Quantity | None, Meaning("First", "time", NOT_NEGATIVE, words="first time", reads_as="calendar time")
    ] = None
    duration: Annotated[
        Quantity | None, Meaning("Duration", "time", NOT_NEGATIVE, "upkeep", lever="duration", reads_as="calendar time")
    ] = None
    restoration: Restoration = 1.0

    @property
    def title(self) -> str:
        return f"Task {quoted(self.name)}"


class EquipmentModel(Model, frozen=True, tag="equipment"):
    crews: Annotated[
        Quantity | None,
        Meaning(
            "Crews",
            "count",
            _CREWS,
            "redundancy",
            tip="How many units can be repaired at once. Empty: no repair ever waits.",
        ),
    ] = None
    stops_when_failed: Annotated[
        bool | Literal["ageing"],
        Meaning(
            "Stops when failed",
            tip="yes: while the plant is failed, nothing happens but the repair that brings it back.",
        ),
    ] = True
    subsystems: tuple[Subsystem, ...] = ()
    cash_flows: tuple[CashFlow, ...] = ()
    blocks: Annotated[tuple[Block, ...], Meaning("Blocks", since=2)] = ()
    teams: Annotated[tuple[Team, ...], Meaning("Teams", since=2)] = ()
    stores: Annotated[tuple[Store, ...], Meaning("Stores", since=2)] = ()
    tasks: Annotated[tuple[Task, ...], Meaning("Tasks", since=2)] = ()
    repair_order: Annotated[Literal["priority", "first-come"], Meaning("Repair order", since=2)] = "priority"
    discount_rate: Annotated[Quantity, Meaning("Discount rate", "share", FRACTION, "money", since=2)] = 0.0  # a year

    def named_sets(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        yield "subsystems", self.subsystems
        yield "rows, blocks or tasks", (*self.subsystems, *self.blocks, *self.tasks)
        yield "teams", self.teams
        yield "stores", self.stores

    def format_version(self) -> int:
        counts_events = any(flow.each is not None for flow in self.cash_flows)
        return max(super().format_version(), 2 if self.stops_when_failed == "ageing" or counts_events else 1)

    def inner_models(self) -> Iterator[Inner]:
        for index, row in enumerate(self.subsystems):
            if row.model is not None:
                yield Inner(row.model, row.title, "subsystems", index)

    def objection_to(self, name: str, models: Mapping[str, Model]) -> str | None:
        diagrams = {each.name: each for each in models.values() if isinstance(each, StateModel)}
        if name not in diagrams:
            return f"There is no state diagram {quoted(name)}.{suggestion(name, diagrams)}"
        if (count := len(diagrams[name].states)) > MAX_ROW_STATES:
            return f"Its diagram has {count:,} states; the limit is {MAX_ROW_STATES}."
        return None

    @property
    def is_plain_list(self) -> bool:
        """Whether it is subsystems in series with constant rates, and nothing that only a whole plant has."""
        return (
            not (self.blocks or self.tasks) and self.format_version() == 1
        )  # the first test spares a walk of all rows
