"""Hands the lost output down from the top to the rows and tasks that cause it."""

from sojourn.model.equipment import WHOLE_WITHIN
from sojourn.solvers.plant.simulation.kernel.books import set_rate
from sojourn.solvers.plant.simulation.kernel.jit import inlined, jit
from sojourn.solvers.plant.simulation.kernel.levels import least_flow, pop, push
from sojourn.solvers.plant.simulation.world import (
    BY_CAPACITY,
    BY_CREW,
    BY_FAILURE,
    BY_PARTS,
    BY_PLANNED,
    DOWN,
    IN_SERVICE,
    ROW,
    SERIES,
    Node,
    World,
)


@jit
def update_blame(w: World) -> None:
    w.blame_is_stale = False
    for each in range(w.blamed_count):
        set_rate(w, w.blamed[each], 0.0)
    w.blamed_count = 0
    w.blame_mark += 1
    if w.output == 1:
        return
    if w.whole_plant_tasks:
        for task in range(w.task_count):
            if w.tasks[task].is_active and w.tasks[task].is_whole_plant:
                _blame_task(w, task, 1 / w.whole_plant_tasks)
        return
    _hand_to(w, (2 if w.status == DOWN else 1) * w.node_count - 1, 1 - w.output)
    while w.pending_count:
        index = -pop(w)
        node = w.nodes[index]
        loss, node.weight, node.is_pending = node.weight, 0.0, False
        node.blame_mark = w.blame_mark
        if node.kind == ROW:
            _share_in_row(w, node.original, loss, index != node.original)
            continue
        if node.holders:  # the top has no name to be asked by
            _blame(w, node.original, loss)
        if node.kind == SERIES:
            _share_in_series(w, node, loss)
        else:
            _share_in_parallel(w, node, loss)


@inlined
def _hand_to(w: World, index: int, loss: float) -> None:
    """Holders come off the pending list before their members, so a repeated member has all its blame by its turn."""
    w.nodes[index].weight += loss
    push(w, w.nodes[index], -index)


@jit
def _share_in_series(w: World, block: Node, loss: float) -> None:
    weakest = least_flow(w, block) * (1 + WHOLE_WITHIN)
    is_too_small = block.all_capacity <= weakest  # then a member at level 1 is a bottleneck too
    candidates = block.members if is_too_small else block.lacking
    ties = 0
    for is_counting in (True, False):
        for place in range(block.first_link, block.first_link + candidates):
            index = w.links[place if is_too_small else w.lacking[place]].member
            if w.nodes[index].capacity * w.nodes[index].level > weakest:
                continue
            if is_counting:
                ties += 1
            else:
                _hand_to(w, index, loss / ties)


@jit
def _share_in_parallel(w: World, block: Node, loss: float) -> None:
    if not block.lacking:
        for each in range(block.first_link, block.first_link + block.members):
            index = w.links[each].member
            _hand_to(w, index, loss * w.nodes[index].capacity / block.all_capacity)
        return
    lack = 0.0
    for place in range(block.first_link, block.first_link + block.lacking):
        member = w.nodes[w.links[w.lacking[place]].member]
        lack += member.capacity * (1 - member.level)
    for place in range(block.first_link, block.first_link + block.lacking):
        index = w.links[w.lacking[place]].member
        _hand_to(w, index, loss * w.nodes[index].capacity * (1 - w.nodes[index].level) / lack)


@jit
def _share_in_row(w: World, index: int, loss: float, is_twin: bool) -> None:
    row = w.rows[index]
    if row.out:
        for each in range(row.first_task, row.first_task + row.tasks):
            if w.tasks[w.row_tasks[each]].is_active:
                _blame_task(w, w.row_tasks[each], loss / row.out)
        return
    faulty = 0.0 if is_twin else row.failed + row.worn * (1 - row.worn_capacity)
    if not faulty + row.in_service:
        _blame(w, index, loss)
        _add(w, BY_CAPACITY, loss)
        return
    each_unit = loss / (faulty + row.in_service)
    if row.in_service:
        for each in range(row.first_unit, row.first_unit + row.units):
            if w.units[each].state == IN_SERVICE:
                _blame_task(w, w.units[each].task, each_unit)
    if faulty:
        _blame(w, index, each_unit * faulty)
        _add(w, BY_PARTS, each_unit * row.without_part)
        _add(w, BY_CREW, each_unit * row.queued)
        _add(w, BY_FAILURE, each_unit * (faulty - row.without_part - row.queued))


@jit
def _blame_task(w: World, task: int, loss: float) -> None:
    _blame(w, w.node_count + task, loss)
    _add(w, BY_PLANNED, loss)


@inlined
def _blame(w: World, culprit: int, loss: float) -> None:
    _add(w, w.loss_books + culprit, loss)
    if w.output == 0:
        _add(w, w.downtime_books + culprit, loss)


@inlined
def _add(w: World, book: int, loss: float) -> None:
    if loss > 0:
        if w.books[book].rate == 0:
            w.blamed[w.blamed_count] = book
            w.blamed_count += 1
        set_rate(w, book, w.books[book].rate + loss)
