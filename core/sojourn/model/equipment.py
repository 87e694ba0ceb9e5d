"""The "equipment" model kind: subsystems in series."""

from typing import Annotated, Literal

from sojourn.errors import quoted
from sojourn.model import headings
from sojourn.model.base import Model
from sojourn.model.fields import Meaning
from sojourn.model.limits import FRACTION, NOT_NEGATIVE, Allowed
from sojourn.model.money import CashFlow
from sojourn.model.record import Quantity, Record

MAX_UNITS = 200
_UNITS = Allowed(1, MAX_UNITS)
_CREWS = Allowed(1, 1_000_000)
_REPAIR_TIME = Meaning("Repair time", "time", headings=headings.REPAIR_TIME, keywords=headings.REPAIR_TIME_KEYWORDS)


class Degraded(Record, frozen=True):
    rate: Annotated[Quantity | None, Meaning("Wear rate", "rate", NOT_NEGATIVE, "failure")] = None
    repair_rate: Annotated[Quantity, Meaning("Mend rate", "rate", NOT_NEGATIVE, "repair", "rate of mending wear")] = 0.0
    capacity: Annotated[Quantity, Meaning("Worn capacity", "share", FRACTION, "output", "capacity when worn")] = 1.0


class Subsystem(Record, frozen=True):
    name: headings.Name
    failure_rate: Annotated[
        Quantity | None,
        Meaning("Failure rate", "rate", NOT_NEGATIVE, "failure", headings=headings.FAILURE_RATE, inverse=headings.MTBF),
    ] = None
    repair_rate: Annotated[
        Quantity | None,
        Meaning("Repair rate", "rate", NOT_NEGATIVE, "repair", headings=("μ", "mu"), inverse=_REPAIR_TIME),
    ] = None
    units: Annotated[
        Quantity,
        Meaning("Units", "count", _UNITS, "redundancy", headings=headings.UNITS, keywords=headings.UNITS_KEYWORDS),
    ] = 1.0
    needed: Annotated[
        Quantity,
        Meaning(
            "Needed",
            "count",
            _UNITS,
            "demand",
            "units needed",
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
            headings=("for full", "full", "for full output"),
        ),
    ] = None
    standby: Literal["active", "cold"] = "active"
    # The share of failures that take out all its units at once.
    beta: Annotated[
        Quantity,
        Meaning("Common cause β", "share", FRACTION, "failure", "beta factor", headings=("β", "beta", "common cause")),
    ] = 0.0
    degraded: Degraded | None = None
    label: headings.Label = ""

    @property
    def title(self) -> str:
        return f"Subsystem {quoted(self.name)}"


class EquipmentModel(Model, frozen=True, tag="equipment"):
    crews: Annotated[Quantity | None, Meaning("Crews", "count", _CREWS, "redundancy")] = None
    stops_when_failed: bool = True
    subsystems: tuple[Subsystem, ...] = ()
    cash_flows: tuple[CashFlow, ...] = ()
