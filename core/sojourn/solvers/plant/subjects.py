"""Checks what a plant's measure is of: the row in loss(row), the store in waiting(store), and so on."""

import math
from collections.abc import Collection
from functools import cached_property

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.equipment_checks import status_set
from sojourn.model.measures import Measure
from sojourn.model.plant_measures import CAUSES
from sojourn.solvers.plant.outputs import LEVEL_DIGITS, possible_outputs
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.rewards import cash_flow_rows

_LEVELS_SUGGESTED = 20  # the most that a message can be read with


class Subjects:
    def __init__(self, plant: Plant) -> None:
        self._plant, model = plant, plant.model
        rows, tasks = [row.name for row in model.subsystems], [task.name for task in model.tasks]
        blamed = dict.fromkeys([*rows, *(block.name for block in model.blocks), *tasks])
        blame = ("subsystem" if model.is_plain_list else "row, block or task", blamed)
        self._known: dict[str, tuple[str, Collection[str]]] = {
            "loss": blame,
            "downtime": blame,
            "F": ("row or task", dict.fromkeys([*rows, *tasks])),
            "waiting": ("store", dict.fromkeys(store.name for store in model.stores)),
            "busy": ("team", dict.fromkeys(plant.team_names)),
            "queue": ("team", dict.fromkeys(plant.team_names)),
        }

    @cached_property
    def outputs(self) -> list[float] | None:
        return possible_outputs(self._plant)

    def check(self, measure: Measure) -> None:
        name, subject = measure.base.name, measure.subject or ""
        if measure.is_money or name == "present_value":
            cash_flow_rows(self._plant.model.cash_flows, measure)
        elif name in self._known:
            noun, known = self._known[name]
            if subject not in known:
                raise InputError(f"There is no {noun} {quoted(subject)}.{suggestion(subject, known)}")
        elif name == "P":
            status_set(subject)
        elif name == "cause" and subject not in CAUSES:
            raise InputError(f"The causes are {', '.join(CAUSES)}, not {quoted(subject)}.")
        elif name in ("percentile", "year_percentile") and not 0 < _number(subject) < 100:
            raise InputError(f"A percentile is above 0 and below 100, as in {name}(10), not {quoted(subject)}.")
        elif name == "level" and self.outputs is not None:
            if round(_number(subject), LEVEL_DIGITS) not in self.outputs:
                shown = ", ".join(f"{level:.9g}" for level in self.outputs[:_LEVELS_SUGGESTED])
                raise InputError(f"The plant's output levels are {shown}, not {quoted(subject)}.")
        elif name in ("level", "at_least") and not 0 <= _number(subject) <= 1:
            raise InputError(f"An output is a number from 0 to 1, as in {name}(0.6), not {quoted(subject)}.")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
