"""The project: an immutable value that holds parameters and models."""

from collections.abc import Mapping

from msgspec.structs import replace

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.equipment import EquipmentModel
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.parameters import Parameter
from sojourn.model.record import Record
from sojourn.model.states import StateModel
from sojourn.model.study import Study
from sojourn.model.units import TimeUnit

Model = StateModel | EquipmentModel | FaultTreeModel


def kind_of(model: Model) -> str:
    """As the project file calls it."""
    return str(model.__struct_config__.tag)


class Project(Record, frozen=True):
    """Parameters and the models that share them. An edit makes a new project."""

    PARTS = ("parameters", "models", "studies")

    name: str = ""
    time_unit: TimeUnit = "hour"
    note: str = ""
    parameters: tuple[Parameter, ...] = ()
    models: tuple[Model, ...] = ()
    studies: tuple[Study, ...] = ()

    def model(self, name: str | None = None) -> Model:
        """The model of that name, or the first."""
        for model in self.models:
            if name in (None, model.name):
                return model
        if name is None or not self.models:
            raise InputError("The project has no model.")
        known = ", ".join(quoted(model.name) for model in self.models[:20])
        raise InputError(f"There is no model {quoted(name)}. The project has {known}.")

    def with_values(self, values: Mapping[str, float]) -> "Project":
        """A copy in which these parameters are crisp at these values."""
        known = [parameter.name for parameter in self.parameters]
        for name in values:
            if name not in known:
                raise InputError(f"There is no parameter {quoted(name)}.{suggestion(name, known)}")
        parameters = (
            Parameter(p.name, float(values[p.name]), dimension=p.dimension, note=p.note) if p.name in values else p
            for p in self.parameters
        )
        return replace(self, parameters=tuple(parameters))

    def with_spread(self, spread: float) -> "Project":
        """A copy with this spread in every parameter that has one. A wider core shrinks to fit."""
        if not 0 <= spread < float("inf"):
            raise InputError(f"A spread is a fraction from 0 up, such as 0.15, not {spread:g}.")
        parameters = (
            p if p.spread is None else replace(p, spread=spread, core=p.core and min(p.core, spread))
            for p in self.parameters
        )
        return replace(self, parameters=tuple(parameters))
