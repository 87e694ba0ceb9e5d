"""Keeps every level up to date, at a cost that does not grow with the size of the plant.

A change travels up from a row only as far as it alters a level. Each block lists its few members that are below 1, so
that it never has to look at the rest.
"""

from sojourn.model.equipment import WHOLE_WITHIN
from sojourn.solvers.plant.simulation.kernel.books import trace
from sojourn.solvers.plant.simulation.kernel.buffers import set_supply
from sojourn.solvers.plant.simulation.kernel.jit import inlined, jit
from sojourn.solvers.plant.simulation.kernel.lives import let_row_run
from sojourn.solvers.plant.simulation.world import NONE, OF_IDLING, ROW, SERIES, Node, Row, World


@inlined
def push(w: World, node: Node, key: int) -> None:
    """Adds a node to the pending ones, which `pop` gives back least key first."""
    if not node.is_pending:
        node.is_pending, place = True, w.pending_count
        while place and w.pending[place - 1] < key:
            w.pending[place] = w.pending[place - 1]
            place -= 1
        w.pending[place] = key
        w.pending_count += 1


@inlined
def pop(w: World) -> int:
    w.pending_count -= 1
    return w.pending[w.pending_count]


@inlined
def touch(w: World, index: int) -> None:
    """Notes that a node's level may have changed."""
    push(w, w.nodes[index], index)


@inlined
def note_change(w: World, row: int) -> None:
    """An event notes each row whose units it has changed, once."""
    w.changed[w.changed_count] = row
    w.changed_count += 1


@jit
def touch_with_twin(w: World, index: int) -> None:
    touch(w, index)
    if w.has_twins:
        touch(w, index + w.node_count)


@inlined
def _row_level(w: World, row: Row, is_twin: bool) -> float:
    at_hand = row.units - row.in_service - (0 if is_twin else row.failed)
    if row.out or at_hand < row.needed:
        return 0.0
    worn = 0 if is_twin else row.worn
    return max(row.share * (at_hand - worn + worn * row.worn_capacity), w.least_level)


@inlined
def least_flow(w: World, block: Node) -> float:
    """Of a series."""
    least = block.all_capacity
    for place in range(block.first_link, block.first_link + block.lacking):
        member = w.nodes[w.links[w.lacking[place]].member]
        least = min(least, member.capacity * member.level)
    return least


@inlined
def _parallel_level(w: World, block: Node) -> float:
    flow, giving = block.all_capacity, block.members
    for place in range(block.first_link, block.first_link + block.lacking):
        member = w.nodes[w.links[w.lacking[place]].member]
        flow -= member.capacity * (1 - member.level)
        giving -= int(member.level == 0)
    return flow if giving >= block.needed else 0.0


@jit
def update_levels(w: World) -> None:
    """Members come before their holders in the numbering, so each pending node is worked out once."""
    while w.pending_count:
        index = pop(w)
        node = w.nodes[index]
        node.is_pending = False
        if node.kind == ROW:
            level = _row_level(w, w.rows[node.original], index != node.original)
        elif node.kind == SERIES:
            level = least_flow(w, node)
        else:
            level = _parallel_level(w, node)
        level = max(level, node.bypass)
        if level >= 1 - WHOLE_WITHIN:
            level = 1.0
        if node.buffer != NONE:
            level = _buffered(w, index, level)
        if node.is_cold:
            reconsider(w, index)
        if node.kind != ROW or node.blame_mark == w.blame_mark:  # else its blame is none, before and after
            w.blame_is_stale = True
        if level != node.level:
            _set_level(w, node, level)


@jit
def _buffered(w: World, index: int, supply: float) -> float:
    node = w.nodes[index]
    buffer = w.buffers[node.buffer]
    if index == node.original:
        set_supply(w, node.buffer, supply)
        if w.has_twins:
            touch(w, index + w.node_count)
    return 1.0 if buffer.holds else supply


@inlined
def _set_level(w: World, node: Node, level: float) -> None:
    was_lacking, node.level = node.level < 1, level
    for each in range(node.first_holder, node.first_holder + node.holders):
        link = w.links[w.holder_links[each]]
        holder = w.nodes[link.holder]
        if not was_lacking:
            link.place = holder.first_link + holder.lacking
            w.lacking[link.place] = w.holder_links[each]
            holder.lacking += 1
        elif level == 1:  # the last of the list takes its place
            holder.lacking -= 1
            last = w.lacking[holder.first_link + holder.lacking]
            w.lacking[link.place], w.links[last].place = last, link.place
        push(w, holder, link.holder)


@inlined
def reconsider(w: World, index: int) -> None:
    """Notes that other members of a block may have to be idle."""
    if not w.nodes[index].is_reconsidered:
        w.nodes[index].is_reconsidered = True
        w.reconsidered[w.reconsidered_count] = index
        w.reconsidered_count += 1


@jit
def update_idling(w: World) -> None:
    """A cold block takes its members in order until it has enough. An idle block leaves all its members idle."""
    while w.reconsidered_count:
        w.reconsidered_count -= 1
        block = w.nodes[w.reconsidered[w.reconsidered_count]]
        block.is_reconsidered, flow, giving = False, 0.0, 0
        for each in range(block.first_link, block.first_link + block.members):
            link = w.links[each]
            member = w.nodes[link.member]
            has_enough = block.is_cold and flow >= 1 - WHOLE_WITHIN and giving >= block.needed
            is_idle = has_enough or block.places == 0
            flow += member.capacity * member.level
            giving += int(member.level > 0)
            if is_idle == link.is_idle:
                continue
            link.is_idle = is_idle
            member.places += -1 if is_idle else 1
            if member.kind == ROW:
                let_row_run(w, link.member)
                trace(w, OF_IDLING, link.member, 0.0 if member.places else 1.0)
            else:
                reconsider(w, link.member)


@jit
def mark_causes_of_stop(w: World) -> None:
    """Gives a new `stop_mark` to the nodes at level 0 that are reached from the top through blocks at level 0."""
    w.stop_mark += 1
    w.pending[0], w.pending_count = w.node_count - 1, 1
    while w.pending_count:
        block = w.nodes[pop(w)]
        for place in range(block.first_link, block.first_link + block.lacking):
            index = w.links[w.lacking[place]].member
            if w.nodes[index].level == 0 and w.nodes[index].stop_mark != w.stop_mark:
                w.nodes[index].stop_mark = w.stop_mark
                w.pending[w.pending_count] = index
                w.pending_count += 1
