"""Which of a model's plain numbers a ranking takes in, beside its parameters."""

import math

from msgspec.structs import replace

from sojourn.errors import WarningText
from sojourn.model.arithmetic import evaluate
from sojourn.model.fields import ACTIONABLE
from sojourn.model.formula import Sum, is_constant, parse
from sojourn.model.naming import PlainNumber, plain_numbers, with_cells, with_parameters
from sojourn.model.parameters import Parameter
from sojourn.model.project import Project
from sojourn.model.space import ParameterSpace

MOST = 5000  # each costs a few points of a batch
MOST_OF_ANY_SORT = 300  # in a slow model, beyond which only rates and times are ranked


def with_candidates(
    project: Project, name: str | None, *, only_actionable: bool, is_slow: bool = False
) -> tuple[Project, list[WarningText]]:
    """The project with a parameter for each plain number worth ranking, and a warning if there are too many.

    The model must have passed its checks.
    """
    model = project.model(name)
    numbers = {each: number for each, number in plain_numbers(project, model).items() if _can_be_ranked(number)}
    actionable = {each: number for each, number in numbers.items() if number.slot.role in ACTIONABLE}
    if len(actionable) > MOST:
        text = f"Plain numbers are not ranked, as there are more than {MOST:,}. Only parameters are."
        return project, [WarningText("too-many-to-rank", text)]
    warnings, most = [], MOST_OF_ANY_SORT if is_slow else MOST
    if len(numbers) > most and not only_actionable:
        text = f"Of the plain numbers only rates and times are ranked, as there are more than {most:,} in all."
        warnings.append(WarningText("too-many-to-rank", text))
    return _with_free_parameters(project, actionable if only_actionable or warnings else numbers), warnings


def _can_be_ranked(number: PlainNumber) -> bool:
    """Counts have no derivative, and a probability that adds up to 1 with others cannot move alone."""
    slot = number.slot
    if number.is_inverse or slot.dimension == "count" or slot.role in ("start", "branch"):
        return False
    if slot.quantity == slot.field.default or number.value == 0:
        return False
    return number.value is not None or number.varies_in_time or _has_a_term_of_its_own(number)


def _has_a_term_of_its_own(number: PlainNumber) -> bool:
    """`lam + 1/12000` has. A formula such as `2*lam` is ranked through its parameters."""
    tree = parse(str(number.slot.quantity)).tree
    return bool(number.dimension) and isinstance(tree, Sum) and any(is_constant(term) for _, term in tree.terms)


def _with_free_parameters(project: Project, numbers: dict[str, PlainNumber]) -> Project:
    """A ranking moves only parameters that have no formula, so a formula's parameter scales it instead."""
    known = {parameter.name: parameter for parameter in project.parameters}
    stand_ins, scales = {}, []
    for each, number in numbers.items():
        if number.value is None and not number.varies_in_time:
            space = ParameterSpace(known, [text := str(number.slot.quantity)])
            value = float(evaluate(text, space.values(space.nominal[None, :])).item())
            if value and math.isfinite(value):
                stand_ins[each] = f"{each}*({text})/{value!r}"
                scales.append(Parameter(each, value, dimension=number.dimension, automatic=True))
    project = replace(with_cells(project, numbers, stand_ins), parameters=(*project.parameters, *scales))
    simple = {each: number for each, number in numbers.items() if number.value is not None or number.varies_in_time}
    return with_parameters(project, simple)
