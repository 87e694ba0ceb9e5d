"""The rows of a plant that are state diagrams."""

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.equipment import EquipmentModel
from sojourn.model.limits import NOT_NEGATIVE
from sojourn.model.project import Project
from sojourn.model.space import ParameterSpace
from sojourn.model.states import StateModel
from sojourn.solvers.column import Column
from sojourn.solvers.equipment.levels import whole


def diagrams_of(project: Project, model: EquipmentModel) -> dict[int, StateModel]:
    """By row, for a plant that has passed its checks."""
    known = {each.name: each for each in project.models if isinstance(each, StateModel)}
    return {inner.row: known[inner.model] for inner in model.inner_models()}


def diagram_levels(diagram: StateModel, space: ParameterSpace, points: Floats) -> Floats:
    """[batch, state], with a last state for never starting."""
    states = diagram.states
    column = Column([state.output for state in states], lambda row: f"{states[row].title}: Its capacity", NOT_NEGATIVE)
    return np.pad(whole(column.at(space, points, space.values(points))), ((0, 0), (0, 1)))
