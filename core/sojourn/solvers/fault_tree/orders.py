"""Ways to order a gate's inputs. Variables are numbered as a depth-first walk meets them."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence, Set
from typing import Any

from sojourn.solvers.fault_tree.logic import Logic

Order = Callable[[int], Sequence[int]]

_MOST_SHARED = 10  # repeated events under an input, on average: a tree with more is not local, and slow to sweep


def _variables_below(logic: Logic) -> dict[int, int]:
    """For each node, a bit for each event or module that it depends on."""
    below: dict[int, int] = {}
    for node in logic.order():
        inputs = () if node in logic.modules and node != logic.top else logic.nodes[node].inputs
        below[node] = 0 if inputs else 1 << node
        for each in inputs:
            below[node] |= below[each]
    return below


def by_size(logic: Logic) -> Iterator[Order]:
    """For trees whose branches share much, such as those of nuclear plants."""
    uses, weight = logic.uses(), dict[int, float]()
    for node in logic.order():
        inputs = () if node in logic.modules and node != logic.top else logic.nodes[node].inputs
        weight[node] = sum(weight[each] for each in inputs) or 1.0
    size = {node: bits.bit_count() for node, bits in _variables_below(logic).items()}
    keys: list[Callable[[int], Any]] = [
        lambda node: (size[node] > 1, -size[node], -uses[node]),
        lambda node: (-size[node], -uses[node]),
        lambda node: (weight[node], -uses[node]),
        lambda node: (-uses[node], size[node]),
    ]
    for key in keys:
        yield lambda node, key=key: sorted(logic.nodes[node].inputs, key=key)  # type: ignore[misc]


def by_locality(logic: Logic) -> Iterator[Order]:
    """For trees whose repeated events are near each other: as the user listed them, and as a sweep finds them."""
    yield lambda node: logic.nodes[node].inputs
    uses, repeated = logic.uses(), dict[int, frozenset[int]]()
    room = _MOST_SHARED * len(logic.nodes)
    for node in logic.order():
        inputs = () if node in logic.modules else logic.nodes[node].inputs
        repeated[node] = frozenset([node] if uses[node] > 1 else ()).union(*(repeated[each] for each in inputs))
        room -= uses[node] * len(repeated[node])
        if room < 0:
            return
    plan, pending = dict[int, list[int]](), [(logic.top, frozenset[int](), frozenset[int]())]
    while pending:
        node, before, after = pending.pop()
        if node in plan or not logic.nodes[node].inputs:
            continue
        inputs = plan[node] = _swept(logic.nodes[node].inputs, repeated, before, after)
        first = {event: each for each in reversed(inputs) for event in repeated[each]}
        last = {event: each for each in inputs for event in repeated[each]}
        for each in reversed(inputs):
            earlier = frozenset(event for event in repeated[each] if event in before or first[event] != each)
            later = frozenset(event for event in repeated[each] if event in after or last[event] != each)
            pending.append((each, earlier, later))
    yield lambda node: plan.get(node, ())


def _swept(inputs: list[int], repeated: dict[int, frozenset[int]], before: Set[int], after: Set[int]) -> list[int]:
    """Takes next the input that leaves the fewest repeated events half used, and of those the last one touched.

    Some of the events are also used `before` or `after` this gate.
    """
    holders, met = defaultdict(set), set(before)
    for each in inputs:
        for event in repeated[each]:
            holders[event].add(each)

    def change(event: int) -> int:
        """In the number of half-used events, if one of its holders is taken."""
        return int(len(holders[event]) > 1 or event in after) - int(event in met)

    growth = {each: sum(map(change, repeated[each])) for each in inputs}
    queue = [(growth[each], 0, place, each) for place, each in enumerate(inputs)]
    heapq.heapify(queue)
    taken: dict[int, None] = {}
    while queue:
        *_, chosen = heapq.heappop(queue)
        if chosen in taken:
            continue
        taken[chosen] = None
        for event in repeated[chosen]:
            old = change(event)
            holders[event].remove(chosen)
            met.add(event)
            for other in holders[event] if change(event) != old else ():
                growth[other] += change(event) - old
                heapq.heappush(queue, (growth[other], -len(taken), 0, other))
    return list(taken)


def width(logic: Logic, order: Order) -> int:
    """The most repeated nodes that the walk has met and will meet again. Each can double the diagram's breadth."""
    uses, met = logic.uses(), Counter[int]()
    pending, now, most = [logic.top], 0, 0
    while pending:
        node = pending.pop()
        met[node] += 1
        if met[node] == 1 and logic.nodes[node].inputs:
            pending += reversed(order(node))
        if uses[node] > 1:
            now += int(met[node] == 1) - int(met[node] == uses[node])
            most = max(most, now)
    return most
