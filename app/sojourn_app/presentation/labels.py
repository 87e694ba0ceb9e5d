"""Plain words for the numbers of a model, in place of the names that the program made up for them."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from msgspec.structs import replace

from sojourn import Case, Project, Vary
from sojourn.model.dimensions import dimensions
from sojourn.model.formula import Product, names_in, parse
from sojourn.model.naming import label_of, plain_numbers
from sojourn.model.parameters import Dimension
from sojourn.model.record import slots
from sojourn.model.study import Change
from sojourn.model.units import SYMBOLS
from sojourn.quantities.deviates import write_deviate
from sojourn_app.presentation.numbers import rounded, span


class Labels:
    def __init__(self, project: Project) -> None:
        self._project, self._known = project, dict[str, str]()
        automatic = {parameter.name for parameter in project.parameters if parameter.automatic}
        for model in project.models if automatic else ():
            for slot in slots(model, formulas_only=True):
                text = str(slot.quantity)
                name = text.removeprefix("1/") if slot.field.meaning.inverse else text
                if name in automatic:
                    is_inverse = name != text
                    self._known.setdefault(name, label_of(slot, is_inverse))
        if _studies_name_plain_numbers(project):
            for model in project.models:
                for name, number in plain_numbers(project, model).items():
                    self._known.setdefault(name, number.label)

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
            titles.append(case.name or ", ".join([model, *changes] if len(set(models)) > 1 or not changes else changes))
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
        if own.distribution is not None:
            return f"= {write_deviate(own, rounded, self.unit(own.name))}"
        if own.value is not None and own.spread is not None:
            return f"= {rounded(own.value, 6)}{self.unit(own.name)} ± {100 * own.spread:g}%"
        return f"= {span(own.fuzzy().a, own.fuzzy().d)}{self.unit(own.name)}"


def _studies_name_plain_numbers(project: Project) -> bool:
    known = {parameter.name for parameter in project.parameters}
    return any(study.varied - known for study in project.studies)


def factor_in(change: Change) -> float | None:
    """Of a change such as lam = 0.5*lam."""
    is_own = isinstance(change.value, str) and names_in(change.value) == (change.parameter,)
    match parse(str(change.value)).tree if is_own else None:
        case Product(((1, float(factor)), (1, str()))) | Product(((1, str()), (1, float(factor)))):
            return factor
    return None
