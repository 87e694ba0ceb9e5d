"""A plant as a fault tree, with the same parameters."""

from functools import cached_property

import numpy as np

from sojourn.errors import InputError, quoted
from sojourn.model.equipment import EquipmentModel, Subsystem
from sojourn.model.fault_tree import Event, FaultTreeModel, Gate, GateType
from sojourn.model.formula import unused
from sojourn.model.project import Project
from sojourn.solvers.equipment import obstacles
from sojourn.solvers.equipment.conversion import NAME_LENGTH
from sojourn.solvers.equipment.inputs import nominal_sizes, size_ends
from sojourn.solvers.equipment.layout import Layout, layout_of, links_of
from sojourn.solvers.equipment.levels import BYPASS, Levels
from sojourn.solvers.equipment.quantities import inverse, move_rate, plus, term
from sojourn.solvers.equipment.row import COMMON, FAIL, REPAIR
from sojourn.solvers.plant.outputs import possible_outputs
from sojourn.solvers.plant.plant import Plant


class _TreeBuilder:
    def __init__(self, plant: Plant, layout: Layout) -> None:
        self._plant, self._layout, self._taken = plant, layout, set[str]()
        self.top = self._new("plant fails")
        self.gates: list[Gate] = []
        self.events: list[Event] = []
        self._causes: dict[int, list[str]] = {}

    def _new(self, name: str) -> str:
        self._taken.add(name := unused(name[:NAME_LENGTH], self._taken))
        return name

    def _gate(self, name: str, inputs: list[str], k: int) -> str:
        kind: GateType = "or" if k == 1 else "and" if k == len(inputs) else "atleast"
        self.gates.append(Gate(self._new(name), kind, k if kind == "atleast" else None, tuple(inputs)))
        return self.gates[-1].name

    def _either(self, name: str, causes: list[str]) -> str:
        return causes[0] if len(causes) == 1 else self._gate(name, causes, 1)

    def causes(self, node: int) -> list[str]:
        """The gates and events of which any one brings a node to level 0."""
        if node not in self._causes:
            part = self._plant.hierarchy.nodes[node]
            if not self._can_fail[node]:
                self._causes[node] = []
            else:
                self._causes[node] = self._of_row(node, part) if isinstance(part, Subsystem) else self._of_block(node)
        return self._causes[node]

    @cached_property
    def _can_fail(self) -> list[bool]:
        levels = Levels(links_of(self._plant), nominal_sizes(self._plant), lambda _: np.zeros(1))
        return [levels.level(node)[0] == 0 for node in range(len(self._plant.hierarchy.nodes))]

    def _of_block(self, node: int) -> list[str]:
        hierarchy = self._plant.hierarchy
        block, members = hierarchy.block(node), hierarchy.members[node]
        if block.type == "series":
            inputs = list(dict.fromkeys(cause for member in members for cause in self.causes(member)))
            return inputs if node == hierarchy.top else [self._gate(f"{block.name} fails", inputs, 1)]
        failing = [member for member in members if self.causes(member)]
        inputs = [self._either(f"{hierarchy.nodes[member].name} lost", self.causes(member)) for member in failing]
        return [self._gate(f"{block.name} fails", inputs, len(members) - int(self._plant.needed[node]) + 1)]

    def _of_row(self, node: int, subsystem: Subsystem) -> list[str]:
        row, rate, mend = self._layout.rows[node], move_rate(subsystem, FAIL), move_rate(subsystem, REPAIR)
        if (worn := subsystem.degraded) is not None:  # one over the mean time to wear out and fail
            wear, fail = term(worn.rate), term(subsystem.failure_rate)
            rate = f"{wear}*{term(rate)}/({wear} + {fail} + {term(worn.repair_rate)})"
        time = plus(inverse(mend), subsystem.delay) if mend else None
        if row.units == 1:
            found = units = [self._new(subsystem.name)]
        else:
            units = [self._new(f"{subsystem.name} {number}") for number in range(1, row.units + 1)]
            found = [self._gate(f"{subsystem.name} fail", units, row.spare + 1)]
        self.events += [Event(name, rate, time) for name in units]
        if row.has_common_cause:
            self.events.append(Event(self._new(f"{subsystem.name} common cause"), move_rate(subsystem, COMMON), time))
            return [*found, self.events[-1].name]
        return found


def to_tree(project: Project, model: EquipmentModel) -> FaultTreeModel:
    """For a checked plant. The tree's note says what it leaves out."""
    plant = Plant(project, model)
    layout = layout_of(plant)
    builder, ends = _TreeBuilder(plant, layout), size_ends(plant)[:, BYPASS]
    obstacle = obstacles.drawn_row(plant) or obstacles.planned_or_stored(plant)
    if not obstacle and len(unsure := np.flatnonzero((ends[0] > 0) != (ends[1] > 0))):
        obstacle = f"the bypass of {quoted(plant.hierarchy.nodes[unsure[0]].name)} may be 0 or not"
    if not obstacle and not builder.causes(plant.hierarchy.top):
        obstacle = "its bypasses keep it from ever failing"
    if obstacle:
        raise InputError(f"The plant cannot be converted to a fault tree, because {obstacle}.")
    top = Gate(builder.top, "or", inputs=tuple(builder.causes(plant.hierarchy.top)))
    left_out = "; ".join(gap for gap, applies in _gaps(plant, layout).items() if applies)
    note = f"The tree leaves out {left_out}." if left_out else "The tree is equivalent to the list."
    return FaultTreeModel(
        f"{model.name} as a tree", note, top=top.name, gates=(top, *builder.gates), events=tuple(builder.events)
    )


def _gaps(plant: Plant, layout: Layout) -> dict[str, bool]:
    rows, outputs = layout.rows, possible_outputs(plant)
    has_cold = any(row.running < row.units for row in rows) or any(b.standby == "cold" for b in plant.model.blocks)
    return {
        "the waiting for crews": bool(layout.short_teams()),
        "the stop of other units while the plant is failed": layout.stops != "no",
        "cold standby (spares count as running, which is pessimistic)": has_cold,
        "start failures": any(row.can_fail_to_start for row in rows),
        "ageing and the spread of repair times (only their means count)": bool(obstacles.varying_rate(plant)),
        "the stage of wear (it becomes a constant rate of the same mean life)": any(row.wears for row in rows),
        "the separate repair of each unit after a common cause": any(row.has_common_cause for row in rows),
        "reduced output": outputs is None or any(0 < each < 1 for each in outputs) or any(row.wears for row in rows),
        "cash flows": bool(plant.model.cash_flows),
    }
