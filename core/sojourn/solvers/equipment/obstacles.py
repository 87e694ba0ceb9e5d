"""What stands in the way of solving a plant's rows apart, or of any exact method.

Each function gives a reason, as words to follow "because", or None.
"""

import numpy as np

from sojourn.errors import quoted
from sojourn.model.durations import Duration
from sojourn.solvers.equipment.inputs import size_ends
from sojourn.solvers.equipment.layout import Layout, running_units
from sojourn.solvers.equipment.levels import SHARE, WORN_CAPACITY
from sojourn.solvers.equipment.row import Row
from sojourn.solvers.plant.plant import Plant


def planned_or_stored(plant: Plant) -> str | None:
    if plant.model.tasks:
        return f"it has planned work, such as {quoted(plant.model.tasks[0].name)}"
    for node in plant.hierarchy.nodes:
        if node.buffer and _can_exceed_zero(plant, node.buffer.time):
            return f"{quoted(node.name)} has a buffer"
    if row := next((row for row in plant.model.subsystems if row.spare is not None), None):
        return f"{quoted(row.name)} may wait for a part from the store {quoted(row.spare)}"
    return None


def beyond_exact(plant: Plant, layout: Layout) -> str | None:
    """What neither the chain nor independent rows can hold."""
    if reason := planned_or_stored(plant):
        return reason
    if plant.diagrams and layout.stops != "no":
        return "the plant stops when failed, so its rows are not independent"
    model, ends = plant.model, size_ends(plant)
    stops_by_wear = layout.stops != "no" and not plant.is_plain_list
    fewest, most = (running_units(plant, shares) for shares in ends[::-1, SHARE])
    for index, row in enumerate(model.subsystems):
        if fewest[index] != most[index]:
            return f"the rough share of {quoted(row.name)} leaves open how many of its cold units run"
        if stops_by_wear and ends[0, WORN_CAPACITY, index] == 0:
            return f"wear alone can bring {quoted(row.name)} to a stop"
    if model.repair_order == "first-come" and any(len(rows) > 1 for rows in layout.short_teams()):
        return "several rows queue for the same crews, first come first served"
    return None


def drawn_row(plant: Plant) -> str | None:
    name = next((row.name for row in plant.model.subsystems if row.model is not None), None)
    return name and f"{quoted(name)} is a state diagram"


def _can_exceed_zero(plant: Plant, quantity: float | str | None) -> bool:
    return plant.scope.ends(quantity or 0.0)[1] > 0


def varying_rate(plant: Plant) -> str | None:
    for row in plant.model.subsystems:
        if not plant.has_constant_rate(row.life):
            return f"the life of {quoted(row.name)} has no constant failure rate"
        if not plant.has_constant_rate(row.repair):
            return f"the repair times of {quoted(row.name)} are not exponential"
        if _can_exceed_zero(plant, row.delay):
            return f"the repair of {quoted(row.name)} starts after a delay"
    return None


def dependence(plant: Plant, layout: Layout, in_long_run: bool) -> str | None:
    """What makes one row's state depend on another's."""
    if any(len(rows) > 1 for rows in layout.short_teams()):
        return "its rows may wait for the same crews"
    if cold := next((block for block in plant.model.blocks if block.standby == "cold"), None):
        return f"the members of {quoted(cold.name)} stand by for one another"
    failing = [index for index, section in enumerate(layout.sections) if section.can_fail]
    if layout.stops == "no" or not failing:
        return None
    # Rows in series stay independent in running time, provided that a stop freezes all but the row that caused it.
    alone = [layout.members[index][0] for index in failing]
    is_series = all(layout.rows[row].stops and _has_one_place(plant, row) for row in alone)
    is_series &= all(len(layout.members[index]) == 1 for index in failing)
    freezes = layout.stops == "yes" or len(layout.rows) == 1
    freezes |= all(_is_alone_when_failed(row) for row in layout.rows)
    return None if in_long_run and is_series and freezes else "its units stop ageing while the plant stands"


def _has_one_place(plant: Plant, node: int) -> bool:
    holders = plant.hierarchy.holders[node]
    return not holders or (len(holders) == 1 and _has_one_place(plant, holders[0]))


def _is_alone_when_failed(row: Row) -> bool:
    """Whether any failure of a unit stops the plant, with no other unit of the row failed."""
    return row.stops and row.most_failed == 1


def sensitivity(plant: Plant, layout: Layout) -> str | None:
    """Why the long run of independent rows depends on more than their mean lives and mean times out.

    Only the means matter for a unit that is renewed by itself. The same holds for the repairs of a cold row with a
    constant failure rate, and under stops that freeze all else, as those satisfy partial balance.
    """
    stops = any(row.stops for row in layout.rows)
    short = {row for rows in layout.short_teams() for row in rows}
    regular = 0  # units that keep step with one another for ever, or that fail at the same instant
    for index, (each, row) in enumerate(zip(plant.model.subsystems, layout.rows, strict=True)):
        name, ages = quoted(each.name), not plant.has_constant_rate(each.life)
        is_delayed = _can_exceed_zero(plant, each.delay)
        if ages and plant.scope.ends(each.restoration)[0] < 1:
            return f"a repair does not make {name} as good as new"
        if ages and (row.running < row.units or index in short):
            return f"the units of {name} age, and wait for duty or for a crew"
        if is_delayed and stops and not _is_alone_when_failed(row):
            return f"the delay of {name} goes on while the plant stands"
        together = row.has_common_cause or row.can_fail_to_start or index in short or (row.wears and row.stops)
        if (is_delayed or not plant.has_constant_rate(each.repair)) and together and row.most_failed > 1:
            return f"the units of {name} are not independent, so the spread of their repair times matters"
        if _is_fixed(plant, each.life) and (stops or _is_fixed(plant, each.repair)):
            regular += row.units
    if regular > 1:
        return "units with fixed lives keep step with one another"
    if not np.isfinite([plant.nominal.failure_rate, plant.nominal.repair_rate]).all():
        return "a life or a repair takes no time"
    return None


def _is_fixed(plant: Plant, duration: Duration | None) -> bool:
    if duration is None or duration.longest is None:
        return False
    return duration.low is None or plant.scope.ends(duration.low)[1] >= plant.scope.ends(duration.longest)[0]


def coupled_sections(layout: Layout) -> str | None:
    """What makes the sections depend on one another before the first failure."""
    for rows in layout.short_teams(until_failure=True):
        if len({layout.places[row][0] for row in rows}) > 1:
            return "its rows may wait for the same crews"
    return None
