"""The registry of the kinds of model. Shared code asks here, and never tests which kind it has."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from sojourn.model.base import Model
from sojourn.model.equipment import EquipmentModel
from sojourn.model.equipment_checks import equipment_problems
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.fields import part_fields
from sojourn.model.offers import Offer, lever_offers, other_offers
from sojourn.model.plant_offers import plant_offers
from sojourn.model.problems import Problem
from sojourn.model.scope import Scope
from sojourn.model.state_checks import state_problems
from sojourn.model.states import StateModel
from sojourn.model.tree_checks import tree_problems
from sojourn.model.tree_offers import tree_offers

# Each measure belongs to one topic, and a kind has the measures of its topics.
Topic = Literal["uptime", "output", "events", "diagram", "plant", "logic"]


@dataclass(frozen=True)
class ModelKind:
    record: type[Model]
    plural: str  # as messages call such models
    problems: Callable[[Any, Scope], Iterable[Problem]]
    topics: tuple[Topic, ...]
    main_table: str  # the one that lists what the plant is made of
    offers: Callable[[Any], Iterable[Offer]] = lambda _: ()  # what can be bought for it, besides its levers

    @property
    def tag(self) -> str:
        """As the project file calls it."""
        return str(self.record.__struct_config__.tag)


_KINDS = (
    ModelKind(StateModel, "state diagrams", state_problems, ("uptime", "output", "events", "diagram"), "states"),
    ModelKind(
        EquipmentModel,
        "equipment lists",
        equipment_problems,
        ("uptime", "output", "events", "plant"),
        "subsystems",
        plant_offers,
    ),
    ModelKind(FaultTreeModel, "fault trees", tree_problems, ("uptime", "logic"), "events", tree_offers),
)
MODEL_KINDS = {kind.tag: kind for kind in _KINDS}


def kind_of(model: Model) -> str:
    """As the project file calls it."""
    return str(model.__struct_config__.tag)


def has_table(model: Model, table: str) -> bool:
    """Whether a model's kind has a table, by its name in the project file."""
    return any(field.name == table for field in part_fields(MODEL_KINDS[kind_of(model)].record))


def offers_of(model: Model) -> list[Offer]:
    """All that can be bought for a model. For each item, what needs no amount to be typed comes first."""
    found = [*MODEL_KINDS[kind_of(model)].offers(model), *lever_offers(model)]
    found += other_offers(model, {path for offer in found for path in offer.paths})
    items = {item: place for place, item in enumerate(dict.fromkeys(offer.item for offer in found))}
    return sorted(found, key=lambda offer: (items[offer.item], offer.usual is None))
