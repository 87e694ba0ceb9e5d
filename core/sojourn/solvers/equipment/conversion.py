"""A plant as a state diagram, with the same parameters."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from sojourn.errors import InputError
from sojourn.model.equipment import WHOLE_WITHIN, EquipmentModel, Subsystem
from sojourn.model.formula import unused
from sojourn.model.money import CashFlow
from sojourn.model.project import Project
from sojourn.model.record import Quantity
from sojourn.model.states import State, StateModel, Status, Transition
from sojourn.solvers.equipment import obstacles
from sojourn.solvers.equipment.inputs import nominal_sizes, size_ends
from sojourn.solvers.equipment.layout import count_in_words, layout_of, links_of
from sojourn.solvers.equipment.levels import SHARE, WORN_CAPACITY, Levels
from sojourn.solvers.equipment.quantities import greater, least, move_rate, plus, times
from sojourn.solvers.equipment.row import Row
from sojourn.solvers.equipment.structure import Structure
from sojourn.solvers.plant.plant import Plant
from sojourn.watch import Watch

MAX_STATES = 5000  # of a diagram: more can no longer be drawn or edited
_PART_LENGTH = 100  # characters of a subsystem's name in a state's, so that several fit
NAME_LENGTH = 480  # characters, which leave room under the format's limit for a number that makes a name unique


def to_states(project: Project, model: EquipmentModel) -> StateModel:
    """For a checked plant."""
    plant = Plant(project, model)
    layout = layout_of(plant)
    obstacle = obstacles.drawn_row(plant) or obstacles.beyond_exact(plant, layout) or obstacles.varying_rate(plant)
    if not obstacle and any(layout_of(plant, sizes) != layout for sizes in size_ends(plant)):
        obstacle = "its rough capacities or bypasses may change what runs and what is failed"
    if obstacle:
        raise InputError(f"The plant cannot be converted to a state diagram, because {obstacle}.")
    if (count := layout.state_count()) > MAX_STATES:
        raise InputError(
            f"The list makes {count_in_words(count)} states, and a diagram is made of up to {MAX_STATES:,}."
        )
    structure = Structure(layout, layout.units, False, Watch())
    arrows = sorted(zip(structure.sources.tolist(), structure.targets.tolist(), structure.kind.tolist(), strict=True))
    states = _states(plant, structure, _reached(arrows))
    counted = {flow.each for flow in model.cash_flows}
    transitions, groups = [], defaultdict[str, dict[str, int]](dict)  # by row: its groups, and the units that fail
    for source, target, kind in arrows:
        row, move, ways = structure.kinds[kind]
        subsystem = model.subsystems[row]
        if source in states and (rate := times(float(ways), move_rate(subsystem, move))):
            transition = Transition(states[source].name, states[target].name, rate)
            before, after = layout.rows[row].failed[structure.local(row)[[source, target]]].tolist()
            if subsystem.name in counted and after > before:
                group = subsystem.name if after == before + 1 else f"{subsystem.name} × {after - before}"
                transition, groups[subsystem.name][group] = replace(transition, groups=(group,)), after - before
            transitions.append(transition)
    flows = tuple(own for flow in model.cash_flows for own in _cash_flows(flow, list(states.values()), groups))
    return StateModel(
        f"{model.name} as states", states=tuple(states.values()), transitions=tuple(transitions), cash_flows=flows
    )


def _reached(arrows: list[tuple[int, int, int]]) -> list[int]:
    """Stops and standby rule out some combinations of the rows' states."""
    following = defaultdict(list)
    for source, target, _ in arrows:
        following[source].append(target)
    found, seen = [0], {0}
    for state in found:
        found += set(following[state]) - seen
        seen.update(following[state])
    return sorted(found)


def _states(plant: Plant, structure: Structure, reached: list[int]) -> dict[int, State]:
    rows, sizes, is_paid = (
        structure.layout.rows,
        nominal_sizes(plant),
        any(f.per_output for f in plant.model.cash_flows),
    )
    local = [structure.local(row) for row in range(len(rows))]
    levels = Levels(
        links_of(plant), sizes, lambda row: rows[row].levels(sizes[SHARE, row], sizes[WORN_CAPACITY, row])[local[row]]
    )
    states, names = {}, set[str]()
    groups: dict[tuple[Status, Quantity], str] = {}
    for index in reached:
        own = [row.states[each[index]] for row, each in zip(rows, local, strict=True)]
        parts = [_condition(*part) for part in zip(plant.model.subsystems, rows, own, strict=True) if any(part[2])]
        names.add(name := unused(", ".join(parts)[:NAME_LENGTH] or "all good", names))
        is_reduced = levels.output[index] < 1 or any(worn for worn, _ in own)
        status: Status = "failed" if structure.is_down[index] else "reduced" if is_reduced else "up"
        states[index] = State(name, status, initial=float(not index))
        if status != "failed":
            output = _output(plant, rows, own)
            group = groups.setdefault((status, output), f"output {len(groups) + 1}")
            states[index] = replace(
                states[index], capacity=None if output == 1 else output, groups=(group,) if is_paid else ()
            )
    return states


def _condition(subsystem: Subsystem, row: Row, state: tuple[int, int]) -> str:
    counts = [(count, word) for count, word in zip(state, ("worn", "failed"), strict=True) if count]
    if row.units == 1:
        return f"{subsystem.name[:_PART_LENGTH]} {counts[0][1]}"
    return f"{subsystem.name[:_PART_LENGTH]}: {' and '.join(f'{count} {word}' for count, word in counts)}"


def _output(plant: Plant, rows: list[Row], states: list[tuple[int, int]]) -> Quantity:
    """As a formula where a share, a capacity or a bypass is one."""
    hierarchy = plant.hierarchy
    levels: list[Quantity] = []
    for index, (node, members) in enumerate(zip(hierarchy.nodes, hierarchy.members, strict=True)):
        if isinstance(node, Subsystem):
            (worn, failed), row = states[index], rows[index]
            units = plus(row.units - worn - failed, times(worn, node.degraded.capacity if node.degraded else 0.0))
            share = node.share or float(plant.nominal.share[0, index])
            level = 0.0 if failed > row.spare else times(share, units)
        else:
            flows = [times(hierarchy.nodes[member].capacity, levels[member]) for member in members]
            is_enough = sum(flow != 0 for flow in flows) >= plant.needed[index]
            level = least(1.0, *flows) if node.type == "series" else plus(*flows) if is_enough else 0.0
        if isinstance(level, str) and (isinstance(node, Subsystem) or node.type == "parallel"):
            level = least(1.0, level)
        elif not isinstance(level, str) and level > 1 - WHOLE_WITHIN:
            level = 1.0
        levels.append(greater(level, node.bypass))
    return levels[-1]


def _cash_flows(flow: CashFlow, states: list[State], groups: dict[str, dict[str, int]]) -> Iterator[CashFlow]:
    """A diagram pays per state or per transition, so one flow may become several of the same name."""
    if flow.each is not None:
        own = [
            replace(flow, amount=times(flow.amount, units), each=group) for group, units in groups[flow.each].items()
        ]
    elif flow.per_output:
        paid = {s.groups: s.output for s in states if s.groups and (flow.during is None or s.status in flow.during)}
        own = [CashFlow(flow.name, times(flow.amount, output), group) for group, output in paid.items()]
    else:
        own = [flow]
    yield from own or [CashFlow(flow.name, 0.0)]
