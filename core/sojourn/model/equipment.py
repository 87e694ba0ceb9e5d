"""The "equipment" model kind: subsystems in series."""

from typing import Literal

from sojourn.errors import quoted
from sojourn.model.money import CashFlow
from sojourn.model.record import Quantity, Record
from sojourn.model.view import View


class Degraded(Record, frozen=True):
    QUANTITIES = ("rate", "repair_rate", "capacity")

    rate: Quantity | None = None
    repair_rate: Quantity = 0.0
    capacity: Quantity = 1.0


class Subsystem(Record, frozen=True):
    QUANTITIES = ("failure_rate", "repair_rate", "beta", "units", "needed", "full")
    PARTS = ("degraded",)

    name: str
    failure_rate: Quantity | None = None
    repair_rate: Quantity | None = None
    units: Quantity = 1.0
    needed: Quantity = 1.0
    full: Quantity | None = None
    standby: Literal["active", "cold"] = "active"
    beta: Quantity = 0.0  # the share of failures that take out all its units at once
    degraded: Degraded | None = None
    label: str = ""

    @property
    def title(self) -> str:
        return f"Subsystem {quoted(self.name)}"


class EquipmentModel(Record, frozen=True, tag_field="kind", tag="equipment"):
    QUANTITIES = ("crews",)
    PARTS = ("subsystems", "cash_flows")

    name: str
    note: str = ""
    view: View = View()
    crews: Quantity | None = None
    stops_when_failed: bool = True
    subsystems: tuple[Subsystem, ...] = ()
    cash_flows: tuple[CashFlow, ...] = ()
