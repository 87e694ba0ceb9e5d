"""The "fault_tree" model kind: gates over basic events."""

from typing import Literal

from sojourn.model.record import Quantity, Record
from sojourn.model.view import View


class Gate(Record, frozen=True):
    QUANTITIES = ("k",)

    name: str
    type: Literal["or", "and", "atleast", "not", "xor"]
    k: int | str | None = None
    inputs: tuple[str, ...] = ()


class Event(Record, frozen=True):
    QUANTITIES = ("failure_rate", "repair_time", "test_interval", "probability")

    name: str
    failure_rate: Quantity | None = None
    repair_time: Quantity | None = None
    test_interval: Quantity | None = None
    probability: Quantity | None = None


class FaultTreeModel(Record, frozen=True, tag_field="kind", tag="fault_tree"):
    PARTS = ("gates", "events")

    name: str
    note: str = ""
    view: View = View()
    top: str = ""
    gates: tuple[Gate, ...] = ()
    events: tuple[Event, ...] = ()
