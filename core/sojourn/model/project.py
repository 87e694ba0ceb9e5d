"""The project: an immutable value that holds parameters and models."""

import operator
from collections.abc import Mapping
from functools import reduce
from typing import TYPE_CHECKING, Annotated

from msgspec import Meta
from msgspec.structs import replace

from sojourn.errors import InputError, quoted
from sojourn.model import naming
from sojourn.model.base import Model as Model
from sojourn.model.fields import Meaning
from sojourn.model.kinds import MODEL_KINDS
from sojourn.model.kinds import kind_of as kind_of
from sojourn.model.limits import LARGEST
from sojourn.model.parameters import Parameter
from sojourn.model.record import Record
from sojourn.model.report_settings import ReportSettings
from sojourn.model.study import Study
from sojourn.model.units import TimeUnit

# The file's reader needs the union of the kinds. Code sees only what they have in common.
if TYPE_CHECKING:
    AnyModel = Model
else:
    AnyModel = reduce(operator.or_, (kind.record for kind in MODEL_KINDS.values()))

_AboveZero = Annotated[float, Meta(gt=0, le=LARGEST)]


class Project(Record, frozen=True):
    """Parameters and the models that share them. An edit makes a new project."""

    name: Annotated[str, Meaning("Name", tip="The name of the plant.")] = ""
    time_unit: Annotated[
        TimeUnit, Meaning("Time unit", tip="Every rate is per this unit, and every time is in it.")
    ] = "hour"
    note: Annotated[str, Meaning("Notes", tip="Sources and assumptions.")] = ""
    parameters: tuple[Parameter, ...] = ()
    models: tuple[AnyModel, ...] = ()
    studies: tuple[Study, ...] = ()
    rated_output: Annotated[
        _AboveZero | None,
        Meaning("Rated output", tip="What the plant makes at full output, such as 600 MW or 40 t/h.", since=2),
    ] = None  # in `output_unit`, whatever the unit of time
    output_unit: Annotated[str, Meaning("Output unit", tip="Of the rated output, such as MW or t/h.", since=2)] = ""
    currency: Annotated[
        str, Meaning("Currency", tip="Shown beside money, such as EUR or $. Nothing is converted.", since=2)
    ] = ""
    study_period: Annotated[
        _AboveZero | None,
        Meaning("Study period", tip="How far ahead a plant is followed, year by year, such as 20 yr.", since=2),
    ] = None  # in `time_unit`
    report: Annotated[ReportSettings | None, Meaning("Report", since=2)] = None

    def model(self, name: str | None = None) -> Model:
        """The model of that name, or the first."""
        for model in self.models:
            if name in (None, model.name):
                return model
        if name is None or not self.models:
            raise InputError("The project has no model.")
        known = ", ".join(quoted(model.name) for model in self.models[:20])
        raise InputError(f"There is no model {quoted(name)}. The project has {known}.", code="unknown-model")

    def with_values(self, values: Mapping[str, float]) -> "Project":
        """A copy in which these parameters are crisp at these values.

        A name may also be that of a plain number, as a ranking prints it. It is then set in every model that has it.
        """
        known, models = dict.fromkeys(parameter.name for parameter in self.parameters), self.models
        if plain := {name: float(value) for name, value in values.items() if name not in known}:
            numbers = [naming.plain_numbers(self, model) for model in models]
            for name in plain:
                if not any(name in own for own in numbers):
                    raise naming.unknown_name(name, known, numbers)
            for own in numbers:
                models = naming.with_cells(replace(self, models=models), own, plain).models
        parameters = (
            Parameter(p.name, float(values[p.name]), dimension=p.dimension, note=p.note) if p.name in values else p
            for p in self.parameters
        )
        return replace(self, parameters=tuple(parameters), models=models)

    def with_spread(self, spread: float) -> "Project":
        """A copy with this spread in every parameter that has one. A wider core shrinks to fit."""
        if not 0 <= spread < float("inf"):
            raise InputError(f"A spread is a fraction from 0 up, such as 0.15, not {spread:g}.")
        parameters = (
            p if p.spread is None else replace(p, spread=spread, core=p.core and min(p.core, spread))
            for p in self.parameters
        )
        return replace(self, parameters=tuple(parameters))
