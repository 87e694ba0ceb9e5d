"""The "toy" model kind: parts in series that fail and are repaired independently."""

from typing import Annotated

from sojourn.model.base import Model
from sojourn.model.fields import Meaning
from sojourn.model.limits import POSITIVE
from sojourn.model.problems import Problem
from sojourn.model.record import Quantity, Record


class Part(Record, frozen=True):
    name: str
    failure_rate: Annotated[Quantity, Meaning("Failure rate", "rate", POSITIVE, "failure", tip="While it runs.")] = 1.0
    repair_time: Annotated[Quantity, Meaning("Repair time", "time", POSITIVE, "repair", tip="The mean.")] = 1.0


class ToyModel(Model, frozen=True, tag="toy"):
    parts: tuple[Part, ...] = ()


def toy_problems(model, scope):
    if not model.parts:
        yield Problem("unfinished", "empty-model", "There are no parts yet.", model.name)
    for row, part in enumerate(model.parts):
        if fault := scope.fault_in(part):
            yield Problem("error", "bad-number", f"{part.name}: {fault}", model.name, "parts", row)
