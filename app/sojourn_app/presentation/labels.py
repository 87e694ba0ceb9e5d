"""Plain words for the numbers of a model, in place of the names that the program made up for them."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from sojourn import Case, Project, Vary
from sojourn.model.dimensions import dimensions
from sojourn.model.formula import Product, names_in, parse
from sojourn.model.parameters import Dimension
from sojourn.model.record import Record
from sojourn.model.study import Change
from sojourn.model.units import SYMBOLS
from sojourn_app.presentation.numbers import rounded, span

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

    def unit(self, parameter: str) -> str:
        """To follow a value of it."""
        symbol = SYMBOLS[self._project.time_unit]
        return {"time": f" {symbol}", "rate": f" per {symbol}", None: ""}[self._dimensions.get(parameter)]

    @cached_property
    def _dimensions(self) -> dict[str, Dimension]:
        return dimensions(self._project)

    def ranges(self, vary: Iterable[Vary]) -> tuple[Vary, ...]:
        """To be shown, not solved: their parameters are labels."""
        return tuple(replace(axis, parameters=tuple(map(self.of, axis.parameters))) for axis in vary)

    def cases(self, cases: Sequence[Case]) -> list[str]:
        """As in "crews = 2, MTBF of pumps × 1.5", after the model's name where the models differ."""
        models, titles = [self._project.model(case.model).name for case in cases], []
        for case, model in zip(cases, models, strict=True):
            changes = [f"{self.of(each.parameter)} {self._change(each)}" for each in case.changes]
            titles.append(case.name or ", ".join([model] * (len(set(models)) > 1 or not changes) + changes))
        return titles

    def meanings(self, cases: Sequence[Case]) -> str:
        """What each case that the user named stands for."""
        plain = self.cases([replace(case, name="") for case in cases])
        return " ".join(f"“{case.name}” is {text}." for case, text in zip(cases, plain, strict=True) if case.name)

    def _change(self, change: Change) -> str:
        if (factor := factor_in(change)) is not None:
            return f"× {factor:g}"
        if not isinstance(change.value, str):
            return f"= {rounded(change.value, 6)}{self.unit(change.parameter)}"
        own = next((p for p in self._project.parameters if p.automatic and p.name == change.value), None)
        if own is None or own.formula is not None or own.is_blank or own.name in self._known:
            return f"= {self.of(change.value)}"
        if own.value is not None and own.spread is not None:
            return f"= {rounded(own.value, 6)}{self.unit(own.name)} ± {100 * own.spread:g}%"
        return f"= {span(own.fuzzy().a, own.fuzzy().d)}{self.unit(own.name)}"


def factor_in(change: Change) -> float | None:
    """Of a change such as lam = 0.5*lam."""
    is_own = isinstance(change.value, str) and names_in(change.value) == (change.parameter,)
    match parse(str(change.value)).tree if is_own else None:
        case Product(((1, float(factor)), (1, str()))) | Product(((1, str()), (1, float(factor)))):
            return factor
    return None
