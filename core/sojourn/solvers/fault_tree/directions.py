"""Which way each parameter is sure to move a tree's results. docs/methods.md has the reasons."""

from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.fault_tree import Event
from sojourn.model.measures import Query
from sojourn.model.record import Record, Slot
from sojourn.model.space import ParameterSpace
from sojourn.model.trends import MAY_TURN
from sojourn.solvers.fault_tree.tree import Tree
from sojourn.solvers.uses import lengthening

# By measure: the way it goes as events become likelier. A frequency can fall, since what is down cannot fail.
EXACTLY = {"unavailability": 1.0, "availability": -1.0, "reliability": -1.0, "mttf": -1.0}
BY_LAMBDA_TAU = EXACTLY | {"failure_rate": 1.0}


def _harm(record: Record, slot: Slot) -> float:
    """Which way a number moves the chance that its event has occurred, at every time and in every history."""
    if not isinstance(record, Event) or record.test is not None:
        return MAY_TURN  # a common cause's share makes some failures likelier, and others less so
    if slot.record is record.life:
        return -lengthening(slot)
    if record.test_interval is not None and record.repair_time:
        return MAY_TURN  # a unit in repair cannot fail unseen, so it may be better off later on
    if slot.field.name in ("failure_rate", "repair_time", "probability", "initial_probability"):
        return 1.0
    return -1.0 if slot.field.name == "life_starts" else MAY_TURN


def directions(tree: Tree, space: ParameterSpace, queries: Sequence[Query], signs: dict[str, float]) -> Floats:
    """As `Evaluator.directions`, for the measures that have `signs`."""
    found = np.full((len(queries), len(space.names)), MAY_TURN)
    rows = [row for row, query in enumerate(queries) if query.measure.base.name in signs]
    if rows and not tree.has_negation:
        harm = tree.uses.directions(space, _harm)
        for row in rows:
            measure = queries[row].measure
            found[row] = signs[measure.base.name] * (-harm if measure.opposite else harm)
    return found
