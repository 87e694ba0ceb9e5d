"""Checks what turns an equipment list into a plant: blocks, teams, stores and planned work."""

import graphlib
from collections.abc import Iterator, Sequence
from functools import partial

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.equipment import (
    MAX_CREWS,
    MAX_STOCK,
    SHARED_CREWS,
    WHOLE_WITHIN,
    Block,
    EquipmentModel,
    Subsystem,
    Task,
)
from sojourn.model.hierarchy import Hierarchy
from sojourn.model.limits import POSITIVE
from sojourn.model.problems import Problem
from sojourn.model.record import Quantity
from sojourn.model.scope import Scope

MAX_LEVELS = 50
MAX_TASK_ROWS = 1_000_000  # the rows under each task, added up
MAX_PARTS = 1_000_000  # in all stores together
_LEAST_RESTORATION = 1e-6  # of a service by age; a weaker one comes a million times in each of its intervals
PERCENTAGE_FROM = 10  # no part is ten times as large as its duty, so such a size was meant as a percentage


def can_be_zero(quantity: Quantity, scope: Scope, less: Quantity = 0.0) -> bool:
    """Whether a quantity, less another, is 0 or below anywhere in the parameters' ranges."""
    if scope.ends(quantity)[0] - scope.ends(less)[1] >= POSITIVE.low:
        return False  # spares the search, which would take seconds over thousands of rows
    return scope.breach([quantity, f"-({less})" if isinstance(less, str) else -less], POSITIVE) is not None


def block_problems(model: EquipmentModel, scope: Scope) -> Iterator[Problem]:
    problem = partial(Problem, model=model.name, table="blocks")
    names = dict.fromkeys([*(row.name for row in model.subsystems), *(block.name for block in model.blocks)])
    is_linked = True
    for row, block in enumerate(model.blocks):
        for name in block.members:
            if name not in names:
                is_linked = False
                message = f"{block.title}: Its member {quoted(name)} is no row or block.{suggestion(name, names)}"
                yield problem("error", "unknown-member", message, row=row)
        try:
            if unfinished := _unfinished_block(block, scope):
                yield problem("unfinished", "unfinished-block", f"{block.title}: {unfinished}", row=row)
        except InputError as error:
            yield problem("error", "bad-block", f"{block.title}: {error}", row=row)
    if is_linked and model.blocks:
        yield from _nesting_problems(model)


def _unfinished_block(block: Block, scope: Scope) -> str | None:
    """Raises for what is wrong, and returns what is merely missing or not yet consistent."""
    if fault := scope.fault_in(block):
        raise InputError(fault)
    if len(set(block.members)) < len(block.members):
        raise InputError("It lists the same member twice. For two like units, give the row 2 units.")
    if block.type == "series" and (block.needed != 1 or block.standby != "active"):
        raise InputError("A series needs all its members, so it takes no number needed and no standby.")
    needed = scope.count(block.needed, "Its number needed", len(block.members) + MAX_CREWS)
    if not block.members:
        return "It is empty. Put equipment into it."
    if needed > len(block.members):
        return f"It needs {needed} members but has only {len(block.members)}."
    return "Its buffer has no time yet." if block.buffer and block.buffer.time is None else None


def _nesting_problems(model: EquipmentModel) -> Iterator[Problem]:
    problem = partial(Problem, "error", model=model.name, table="blocks")
    rows = {block.name: row for row, block in enumerate(model.blocks)}
    try:
        hierarchy = Hierarchy(model)
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        shown = [quoted(name) for name in cycle]
        path = " holds ".join(shown if len(shown) < 12 else [*shown[:10], "…", shown[-1]])
        yield problem("cycle", f"Block {shown[0]} is inside itself: {path}.", row=rows[cycle[0]])
        return
    outermost = max(hierarchy.blocks[:-1], key=hierarchy.heights.__getitem__)
    if (levels := hierarchy.heights[outermost]) > MAX_LEVELS:
        block = hierarchy.block(outermost)
        message = f"{block.title} holds {levels:,} levels of blocks; the limit is {MAX_LEVELS}."
        yield problem("too-large", message, row=rows[block.name])


def resource_problems(model: EquipmentModel, scope: Scope) -> Iterator[Problem]:
    """Of the teams and the stores."""
    problem = partial(Problem, model=model.name)
    for row, team in enumerate(model.teams):
        try:
            if team.name == SHARED_CREWS:
                raise InputError("That is the name of the crews that rows without a team share. Choose another.")
            scope.count(team.size, "Its size", MAX_CREWS)
        except InputError as error:
            yield problem("error", "bad-team", f"{team.title}: {error}", table="teams", row=row)
    parts, used = 0, {row.spare for row in model.subsystems}
    for row, store in enumerate(model.stores):
        try:
            parts += scope.count(store.stock, "Its stock", MAX_STOCK, least=0)
            if fault := scope.fault_in(store):
                raise InputError(fault)
        except InputError as error:
            yield problem("error", "bad-store", f"{store.title}: {error}", table="stores", row=row)
        if store.lead_time is None:
            message = f"{store.title}: It has no lead time yet."
            yield problem("unfinished", "missing-number", message, table="stores", row=row)
        elif store.name not in used:
            message = f"{store.title}: No equipment uses it yet, so it has no effect."
            yield problem("warning", "no-effect", message, table="stores", row=row)
    if parts > MAX_PARTS:
        yield problem("error", "too-large", f"The stores hold {parts:,} parts; the limit is {MAX_PARTS:,}.")


def task_problems(model: EquipmentModel, scope: Scope) -> Iterator[Problem]:
    names = dict.fromkeys([*(row.name for row in model.subsystems), *(block.name for block in model.blocks)])
    for row, task in enumerate(model.tasks):
        problem = partial(Problem, model=model.name, table="tasks", row=row)
        for name in task.on:
            if name not in names:
                message = f"{task.title}: It is on {quoted(name)}, which is no row or block.{suggestion(name, names)}"
                yield problem("error", "unknown-member", message)
        if fault := scope.fault_in(task) or _task_fault(task, scope):
            yield problem("error", "bad-task", f"{task.title}: {fault}")
        elif task.every is None or task.duration is None:
            missing = "interval" if task.every is None else "duration"
            yield problem("unfinished", "missing-number", f"{task.title}: It has no {missing} yet.")
        elif task.by == "age":
            if task.first is not None:
                message = f"{task.title}: It goes by age, so its first time has no effect. Give the row an age instead."
                yield problem("warning", "no-effect", message)
            if can_be_zero(task.every, scope, less=task.duration):
                message = f"{task.title}: It lasts as long as a unit runs between services, or longer. Check the units."
                yield problem("warning", "mostly-down", message)


def _task_fault(task: Task, scope: Scope) -> str | None:
    if task.by == "age":
        if can_be_zero(task.restoration, scope, less=_LEAST_RESTORATION):
            return (
                "It goes by age but removes no age, or too little, so it is due again at once. Raise its restoration."
            )
    elif task.every is not None and task.duration is not None and can_be_zero(task.every, scope, less=task.duration):
        return "It lasts as long as its interval or longer, so it would never end. Check the units."
    return None


def whole_plant_problems(model: EquipmentModel, scope: Scope) -> Iterator[Problem]:
    """For a plant whose parts have passed their checks."""
    hierarchy = Hierarchy(model)
    covered = 0
    for task in model.tasks:
        if (covered := covered + len(hierarchy.rows_of(task))) > MAX_TASK_ROWS:
            message = f"The tasks cover more than {MAX_TASK_ROWS:,} rows in all, which is the limit."
            yield Problem("error", "too-large", message, model.name)
            return
    yield from _bottleneck(model, hierarchy, scope)
    yield from _percentages(model, scope)
    yield from _services_never_due(model, hierarchy, scope)


def _percentages(model: EquipmentModel, scope: Scope) -> Iterator[Problem]:
    """A capacity of 60 is legal, and would hide every loss that one of 0.6 shows."""
    tables: dict[str, Sequence[Subsystem | Block]] = {"subsystems": model.subsystems, "blocks": model.blocks}
    for table, parts in tables.items():
        for row, part in enumerate(parts):
            share = None if isinstance(part, Block) else part.share
            for noun, size in (("share", share), ("capacity", part.capacity)):
                if size is not None and (least := scope.ends(size)[0]) >= PERCENTAGE_FROM:
                    message = f"{part.title}: Its {noun} is {least:g} times its duty. For 60% of the duty, write 0.6."
                    yield Problem("warning", "size-as-percentage", message, model.name, table, row)


def _services_never_due(model: EquipmentModel, hierarchy: Hierarchy, scope: Scope) -> Iterator[Problem]:
    """A unit has one age, so a minor service keeps it from ever reaching the age for a major one."""
    services = [
        (*scope.ends(task.every), row, task)
        for row, task in enumerate(model.tasks)
        if task.by == "age" and task.every is not None
    ]
    soonest: dict[int, tuple[float, Task]] = {}  # by row of equipment: the age by which a service takes it, and which
    for least, most, row, task in sorted(services, key=lambda service: service[1]):
        rivals = {each: soonest.setdefault(each, (most, task)) for each in hierarchy.rows_of(task)}
        for each, (age, rival) in rivals.items():
            if rival is not task and age <= least:
                message = (
                    f"{task.title}: It will seldom or never be due on {quoted(model.subsystems[each].name)}, as "
                    f"{quoted(rival.name)} comes first and takes the age back. Let one of them go by the calendar."
                )
                yield Problem("warning", "never-due", message, model.name, "tasks", row)
                break


def _bottleneck(model: EquipmentModel, hierarchy: Hierarchy, scope: Scope) -> Iterator[Problem]:
    """With every unit good and every size at its largest. A buffer helps only for a while, so it does not count."""

    def most(quantity: float | str) -> float:
        return scope.ends(quantity)[1]

    levels: list[float] = []
    flows: list[float] = []
    for node, members in zip(hierarchy.nodes, hierarchy.members, strict=True):
        if isinstance(node, Block):
            level = (min if node.type == "series" else sum)([flows[member] for member in members])
        else:
            level = 1.0 if node.share is None else most(node.share) * most(node.units)
        levels.append(min(1.0, max(level, most(node.bypass))))
        flows.append(levels[-1] * most(node.capacity))
    if not levels[-1] < 1 - WHOLE_WITHIN:
        return
    culprit = hierarchy.top
    while culprit in hierarchy.blocks and hierarchy.block(culprit).type == "series" and levels[culprit] < 1:
        culprit = min(hierarchy.members[culprit], key=flows.__getitem__)
    part = hierarchy.nodes[culprit]
    table, row = ("blocks", model.blocks.index(part)) if isinstance(part, Block) else ("subsystems", culprit)
    message = (
        f"The plant can never give more than {100 * levels[-1]:.6g}% of its full output: {quoted(part.name)} is the "
        "bottleneck even with every unit good. Check the shares and capacities."
    )
    yield Problem("warning", "never-full-output", message, model.name, table, row)
