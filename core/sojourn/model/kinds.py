"""The registry of the kinds of model. Shared code asks here, and never tests which kind it has."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from sojourn.model.base import Model
from sojourn.model.equipment import EquipmentModel
from sojourn.model.equipment_checks import equipment_problems
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.fields import part_fields
from sojourn.model.problems import Problem
from sojourn.model.scope import Scope
from sojourn.model.state_checks import state_problems
from sojourn.model.states import StateModel
from sojourn.model.tree_checks import tree_problems

# Each measure belongs to one topic, and a kind has the measures of its topics.
Topic = Literal["uptime", "output", "events", "diagram", "plant", "logic"]


@dataclass(frozen=True)
class ModelKind:
    record: type[Model]
    plural: str  # as messages call such models
    problems: Callable[[Any, Scope], Iterable[Problem]]
    topics: tuple[Topic, ...]
    main_table: str  # the one that lists what the plant is made of

    @property
    def tag(self) -> str:
        """As the project file calls it."""
        return str(self.record.__struct_config__.tag)


_KINDS = (
    ModelKind(StateModel, "state diagrams", state_problems, ("uptime", "output", "events", "diagram"), "states"),
    ModelKind(
        EquipmentModel, "equipment lists", equipment_problems, ("uptime", "output", "events", "plant"), "subsystems"
    ),
    ModelKind(FaultTreeModel, "fault trees", tree_problems, ("uptime", "logic"), "events"),
)
MODEL_KINDS = {kind.tag: kind for kind in _KINDS}


def kind_of(model: Model) -> str:
    """As the project file calls it."""
    return str(model.__struct_config__.tag)


def has_table(model: Model, table: str) -> bool:
    """Whether a model's kind has a table, by its name in the project file."""
    return any(field.name == table for field in part_fields(MODEL_KINDS[kind_of(model)].record))
