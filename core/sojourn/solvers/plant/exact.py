"""The exact methods for a plant, and what stands in their way."""

from sojourn.model.measures import Query
from sojourn.solvers.equipment.evaluator import EquipmentEvaluator
from sojourn.solvers.equipment.plant import EquipmentList
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.plant.plant import Plant

_OF_LISTS = ("availability", "unavailability", "reliability", "failure_frequency", "mttf", "mtbf", "mttr", "output")
_OF_LISTS_TOO = ("profit", "cash", "exposure", "P", "downtime", "loss", "level")


class ExactMethods:
    def __init__(self, plant: Plant) -> None:
        self._list = (
            EquipmentEvaluator(EquipmentList(plant.project, plant.model)) if plant.model.is_plain_list else None
        )

    def solver(self, query: Query) -> Evaluator | str:
        """The evaluator that gives this exactly, or else why none can, as words to follow "because".

        It decides from the plant's form and from counts, without solving.
        """
        if self._list is None:
            return "it is more than a plain list"
        if query.measure.base.name not in (*_OF_LISTS, *_OF_LISTS_TOO) or query.measure.kind.is_yearly:
            return f"{query.measure} has no exact method"
        return self._list
