"""Which way each parameter is sure to move a plant's exact results. docs/methods.md has the reasons."""

from functools import partial

from sojourn.arrays import Floats
from sojourn.model.equipment import Block, Subsystem
from sojourn.model.measures import STEADY, Query
from sojourn.model.money import CashFlow
from sojourn.model.record import Record, Slot
from sojourn.model.space import ParameterSpace
from sojourn.model.trends import MAY_TURN
from sojourn.solvers.plant.exact import ExactMethods
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.uses import lengthening

# By measure: the way it goes as the rows' levels rise.
_SIGNS = {"availability": 1.0, "output": 1.0, "at_least": 1.0, "reliability": 1.0, "mttf": 1.0, "unavailability": -1.0}
_BY_FIELD = {"failure_rate": -1.0, "repair_rate": 1.0, "delay": -1.0}
_SIZES = ("share", "capacity", "bypass")


def gain(row: Subsystem, slot: Slot) -> float:
    """Which way a figure of a row's failures or repairs moves the time that its units work."""
    if slot.record is row.life:
        return lengthening(slot)
    if slot.record is row.repair:
        return -lengthening(slot)
    return _BY_FIELD.get(slot.field.name, MAY_TURN) if slot.record is row else MAY_TURN


def _only_fails_and_is_repaired(row: Subsystem, *, stops: bool) -> bool:
    """A worn unit is renewed by failing, and a stop shields a row from its common cause. Both can be a gain."""
    return not row.degraded and row.start_failure == 0 and not (stops and row.beta != 0)


def directions(plant: Plant, exact: ExactMethods, space: ParameterSpace, query: Query) -> Floats:
    """[parameter], as `Evaluator.directions`."""
    measure, model = query.measure, plant.model
    sign = _SIGNS.get(measure.base.name, MAY_TURN) * (-1.0 if measure.opposite else 1.0)
    until_failure = measure.name in ("mttf", "reliability")
    stops = bool(model.stops_when_failed) and not until_failure  # nothing stops before the first failure
    is_plain = partial(_only_fails_and_is_repaired, stops=stops)
    # Where rows share crews, more failures only ever leave fewer crews for the others, unless the plant stops.
    is_ordered = not stops and all(map(is_plain, model.subsystems))
    is_ordered = is_ordered or exact.has_independent_rows(in_long_run=query.time == STEADY, until_failure=until_failure)
    if not is_ordered or any(block.standby == "cold" for block in model.blocks):  # an idle member does not fail
        sign = MAY_TURN

    def effect(_: Record, slot: Slot) -> float:
        if isinstance(slot.row, CashFlow):
            return float(measure.is_money or measure.name == "present_value")
        if slot.field.name == "discount_rate":
            return MAY_TURN if measure.name == "present_value" else 0.0
        if slot.record is slot.row and isinstance(slot.row, Subsystem | Block) and slot.field.name in _SIZES:
            return MAY_TURN if model.stops_when_failed or plant.is_cold.any() else sign
        if isinstance(slot.row, Subsystem) and is_plain(slot.row):
            return sign * gain(slot.row, slot)
        return MAY_TURN

    return plant.uses.directions(space, effect)
