"""An equipment list as a state diagram or a fault tree, with the same parameters."""

from sojourn.errors import InputError
from sojourn.model.equipment import EquipmentModel, Subsystem
from sojourn.model.fault_tree import Event, FaultTreeModel, Gate
from sojourn.model.formula import is_name, unused
from sojourn.model.project import Project
from sojourn.model.record import Quantity
from sojourn.model.states import State, StateModel, Status, Transition
from sojourn.solvers.equipment.plant import COMMON, FAIL, MEND, REPAIR, WEAR, Block, count_in_words, layout_of
from sojourn.solvers.equipment.structure import Structure
from sojourn.watch import Watch

MAX_STATES = 5000  # of a diagram: more can no longer be drawn or edited
_PART_LENGTH = 100  # characters of a subsystem's name in a state's, so that several fit
_NAME_LENGTH = 480  # characters, which leave room under the format's limit for a number that makes a name unique


def _term(quantity: Quantity | None) -> str:
    """A quantity as a factor in a formula."""
    if not isinstance(quantity, str):
        return repr(quantity or 0.0)
    return quantity if is_name(quantity) else f"({quantity})"


def _times(*factors: Quantity | None) -> Quantity:
    """A product that stays a number if it can."""
    number, names = 1.0, []
    for factor in factors:
        if isinstance(factor, str):
            names.append(factor)
        else:
            number *= factor or 0.0
    if not names:
        return float(f"{number:.15g}")
    if number == 1:
        return names[0] if len(names) == 1 else "*".join(map(_term, names))
    return "*".join([f"{number:.15g}", *map(_term, names)])


def _rate(subsystem: Subsystem, move: int) -> Quantity:
    beta, worn = subsystem.beta, subsystem.degraded
    rates = {
        FAIL: _times(f"1 - {_term(beta)}" if isinstance(beta, str) else 1 - beta, subsystem.failure_rate),
        COMMON: _times(beta, subsystem.failure_rate),
        REPAIR: subsystem.repair_rate,
        WEAR: worn.rate if worn else 0.0,
        MEND: worn.repair_rate if worn else 0.0,
    }
    return rates[move] or 0.0


def _condition(subsystem: Subsystem, block: Block, local: int) -> str:
    counts = [(count, word) for count, word in zip(block.states[local], ("worn", "failed"), strict=True) if count]
    if block.units == 1:
        return f"{subsystem.name[:_PART_LENGTH]} {counts[0][1]}"
    return f"{subsystem.name[:_PART_LENGTH]}: {' and '.join(f'{count} {word}' for count, word in counts)}"


def _capacity(parts: list[tuple[Subsystem, Block, int]]) -> Quantity | None:
    number, formulas = 1.0, []
    for subsystem, block, local in parts:
        (worn, failed), share = block.states[local], subsystem.degraded.capacity if subsystem.degraded else 1.0
        if worn and isinstance(share, str):
            formulas.append(f"({block.units - worn - failed} + {worn}*{_term(share)})/{block.full}")
        else:
            number = min(number, float(block.output(1.0 if isinstance(share, str) else share)[local]))
    return f"min({number!r}, {', '.join(formulas)})" if formulas else number if number < 1 else None


def to_states(project: Project, model: EquipmentModel) -> StateModel:
    """For a checked list."""
    layout = layout_of(project, model)
    if (count := sum(layout.sizes())) > MAX_STATES:
        raise InputError(
            f"The list makes {count_in_words(count)} states, and a diagram is made of up to {MAX_STATES:,}."
        )
    structure = Structure(layout, sum(block.units for block in layout.blocks), False, Watch())
    states, names = [], set[str]()
    for index, locals_ in enumerate(structure.local.T.tolist()):
        parts = [part for part in zip(model.subsystems, layout.blocks, locals_, strict=True) if part[2]]
        names.add(name := unused(", ".join(_condition(*part) for part in parts)[:_NAME_LENGTH] or "all good", names))
        is_reduced = any(block.is_reduced[local] for _, block, local in parts)
        status: Status = "failed" if structure.is_down[index] else "reduced" if is_reduced else "up"
        states.append(
            State(name, status, initial=float(not index), capacity=None if status == "failed" else _capacity(parts))
        )
    transitions = []
    for source, target, kind in sorted(
        zip(structure.sources.tolist(), structure.targets.tolist(), structure.kind.tolist(), strict=True)
    ):
        row, move, ways = structure.kinds[kind]
        if rate := _times(float(ways), _rate(model.subsystems[row], move)):
            transitions.append(Transition(states[source].name, states[target].name, rate))
    return StateModel(
        f"{model.name} as states", states=tuple(states), transitions=tuple(transitions), cash_flows=model.cash_flows
    )


def to_tree(project: Project, model: EquipmentModel) -> FaultTreeModel:
    """For a checked list. The tree's note says what it leaves out."""
    layout, taken = layout_of(project, model), set[str]()

    def new(name: str) -> str:
        taken.add(name := unused(name[:_NAME_LENGTH], taken))
        return name

    top, inputs, gates, events = new("plant fails"), [], [], []
    for subsystem, block in zip(model.subsystems, layout.blocks, strict=True):
        rate, mend = _rate(subsystem, FAIL), subsystem.repair_rate
        if (worn := subsystem.degraded) is not None:  # one over the mean time to wear out and fail
            wear, fail = _term(worn.rate), _term(subsystem.failure_rate)
            rate = f"{wear}*{_term(rate)}/({wear} + {fail} + {_term(worn.repair_rate)})"
        time = f"1/{_term(mend)}" if isinstance(mend, str) else 1 / mend if mend else None
        if block.units == 1:
            units = [new(subsystem.name)]
        else:
            units = [new(f"{subsystem.name} {number}") for number in range(1, block.units + 1)]
        events += [Event(name, rate, time) for name in units]
        if block.units > 1:
            k = block.units - block.needed + 1
            gates.append(
                Gate(
                    new(f"{subsystem.name} fail"),
                    "and" if k == block.units else "or" if k == 1 else "atleast",
                    k if 1 < k < block.units else None,
                    tuple(units),
                )
            )
        inputs.append(gates[-1].name if block.units > 1 else units[0])
        if block.has_common_cause:
            events.append(Event(new(f"{subsystem.name} common cause"), _rate(subsystem, COMMON), time))
            inputs.append(events[-1].name)
    gaps = {
        "the waiting for crews": not layout.has_enough_crews,
        "the stop of other units while the plant is failed": layout.stops,
        "cold standby (spares count as running, which is pessimistic)": any(
            b.is_cold and b.full < b.units for b in layout.blocks
        ),
        "the stage of wear (it becomes a constant rate of the same mean life)": any(b.wears for b in layout.blocks),
        "the separate repair of each unit after a common cause": any(b.has_common_cause for b in layout.blocks),
        "reduced output": any((b.is_reduced & ~b.is_down).any() for b in layout.blocks),
        "cash flows": bool(model.cash_flows),
    }
    left_out = "; ".join(gap for gap, applies in gaps.items() if applies)
    note = f"The tree leaves out {left_out}." if left_out else "The tree is equivalent to the list."
    return FaultTreeModel(
        f"{model.name} as a tree",
        note,
        top=top,
        gates=(Gate(top, "or", inputs=tuple(inputs)), *gates),
        events=tuple(events),
    )
