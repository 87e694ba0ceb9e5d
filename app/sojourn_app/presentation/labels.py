"""Plain words for the numbers of a model, in place of the names that the program made up for them."""

from collections.abc import Iterable, Sequence
from typing import Any

from msgspec.structs import replace

from sojourn import Case, Project, Vary
from sojourn.model.formula import Product, names_in, parse
from sojourn.model.record import Record
from sojourn_app.presentation.numbers import rounded

_WORDS = {"needed": "units needed", "full": "units for full output", "value": "length", "sd": "deviation"}
_RECIPROCALS = {"failure_rate": "MTBF", "repair_rate": "repair time", "rate": "mean time"}


def owner_of(record: Any) -> str:
    return str(getattr(record, "name", None) or f"{record.source} to {record.target}")


def label_of(record: Record, field: str, is_reciprocal: bool) -> str:
    words = _RECIPROCALS[field] if is_reciprocal else _WORDS.get(field, field.replace("_", " "))
    return f"{words} of {owner_of(record)}"


class Labels:
    def __init__(self, project: Project) -> None:
        self._project, self._known = project, dict[str, str]()
        automatic = {parameter.name for parameter in project.parameters if parameter.automatic}
        for model in project.models if automatic else ():
            if (crews := getattr(model, "crews", None)) in automatic:
                self._known[str(crews)] = "crews"
            for record in (row for table in model.PARTS for row in getattr(model, table)):
                for field in record.QUANTITIES:
                    text = str(getattr(record, field))
                    name = text.removeprefix("1/") if field in _RECIPROCALS else text
                    if name in automatic:
                        self._known.setdefault(name, label_of(record, field, name != text))

    def of(self, parameter: str) -> str:
        return self._known.get(parameter, parameter)

    def ranges(self, vary: Iterable[Vary]) -> tuple[Vary, ...]:
        """To be shown, not solved: their parameters are labels."""
        return tuple(replace(axis, parameters=tuple(map(self.of, axis.parameters))) for axis in vary)

    def cases(self, cases: Sequence[Case]) -> list[str]:
        """As in "crews = 2, MTBF of pumps × 1.5", after the model's name where the models differ."""
        models, titles = [self._project.model(case.model).name for case in cases], []
        for case, model in zip(cases, models, strict=True):
            changes = [f"{self.of(each.parameter)} {_change(each.parameter, each.value)}" for each in case.changes]
            titles.append(case.name or ", ".join([model] * (len(set(models)) > 1 or not changes) + changes))
        return titles


def _change(name: str, value: float | str) -> str:
    if not isinstance(value, str):
        return f"= {rounded(value, 6)}"
    match parse(value).tree if names_in(value) == (name,) else None:
        case Product(((1, float(factor)), (1, str()))) | Product(((1, str()), (1, float(factor)))):
            return f"× {factor:g}"
    return f"= {value}"
