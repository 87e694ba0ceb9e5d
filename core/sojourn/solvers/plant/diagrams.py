"""The rows of a plant that are state diagrams."""

from collections.abc import Iterator

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.checks import problems
from sojourn.model.equipment import EquipmentModel
from sojourn.model.limits import NOT_NEGATIVE
from sojourn.model.problems import raise_if_blocked
from sojourn.model.project import Project
from sojourn.model.record import formulas
from sojourn.model.space import ParameterSpace
from sojourn.model.states import StateModel
from sojourn.solvers.column import Column
from sojourn.solvers.equipment.levels import whole

MAX_STATES = 300  # of such a diagram: each state's probability is a measure of its own


def diagrams_of(project: Project, model: EquipmentModel) -> dict[int, StateModel]:
    """By row. Raises an InputError for one that is missing or not fit to be solved."""
    known = {each.name: each for each in project.models if isinstance(each, StateModel)}
    found = {}
    for index, row in enumerate(model.subsystems):
        if row.model is None:
            continue
        if row.model not in known:
            message = f"{row.title}: There is no state diagram {quoted(row.model)}.{suggestion(row.model, known)}"
            raise InputError(message, code="unknown-model")
        if (count := len(known[row.model].states)) > MAX_STATES:
            raise InputError(f"{row.title}: Its diagram has {count:,} states; the limit is {MAX_STATES}.")
        found[index] = known[row.model]
    if found:
        raise_if_blocked(problems(project, {each.name: each for each in found.values()}.values()))
    return found


def diagram_formulas(diagrams: dict[int, StateModel]) -> Iterator[str]:
    for diagram in diagrams.values():
        yield from formulas(diagram)


def diagram_levels(diagram: StateModel, space: ParameterSpace, points: Floats) -> Floats:
    """[batch, state], with a last state for never starting."""
    states = diagram.states
    column = Column([state.output for state in states], lambda row: f"{states[row].title}: Its capacity", NOT_NEGATIVE)
    return np.pad(whole(column.at(space, points, space.values(points))), ((0, 0), (0, 1)))
