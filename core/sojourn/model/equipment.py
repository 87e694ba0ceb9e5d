"""The "equipment" model kind: subsystems in series."""

from typing import Literal

from sojourn.model.money import CashFlow
from sojourn.model.record import Quantity, Record
from sojourn.model.view import View


class Degraded(Record, frozen=True):
    QUANTITIES = ("rate", "repair_rate", "capacity")

    rate: Quantity
    repair_rate: Quantity = 0.0
    capacity: Quantity = 1.0


class Subsystem(Record, frozen=True):
    QUANTITIES = ("failure_rate", "repair_rate", "units", "needed", "full")
    PARTS = ("degraded",)

    name: str
    failure_rate: Quantity
    repair_rate: Quantity
    units: int | str = 1
    needed: int | str = 1
    full: int | str | None = None
    standby: Literal["active", "cold"] = "active"
    degraded: Degraded | None = None


class EquipmentModel(Record, frozen=True, tag_field="kind", tag="equipment"):
    QUANTITIES = ("crews",)
    PARTS = ("subsystems", "cash_flows")

    name: str
    note: str = ""
    view: View = View()
    crews: int | str | None = None
    stops_when_failed: bool = True
    subsystems: tuple[Subsystem, ...] = ()
    cash_flows: tuple[CashFlow, ...] = ()
