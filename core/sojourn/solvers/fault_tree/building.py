"""Builds the decision diagram of a tree: one small diagram for each module.

No rule for ordering the variables suits every tree, and a bad order costs exponentially. So several
orders race through the same gates. The one that has needed the fewest nodes so far gets most of the
work, and the others enough to overtake it.
"""

import functools
import math
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from sojourn.errors import AccuracyError
from sojourn.model.fault_tree import bottom_up
from sojourn.solvers.fault_tree import memory, orders
from sojourn.solvers.fault_tree.layers import FALSE, TRUE, Layers
from sojourn.solvers.fault_tree.logic import Logic
from sojourn.watch import Watch

MAX_NODES = 40_000_000  # in all racing diagrams together: about 1.5 GB
_HEAD_START = 40_000  # nodes that the first order makes alone, so that an easy tree is built only once
_WIDEST, _NARROWER = 24, 3  # an order that keeps locality joins the race if it is no wider, and beats the first so far
_LOCAL_NODES = 1000  # that it then makes alone, for each gate and event
_LOCAL_CACHE_BITS = 18  # as each of its steps is short
_LARGE = 1000  # gates and events from which such an order is sought at once, and not after the head start
_HANDICAP = 4  # the leader may make so many times the nodes of each other order
_TURN_GROWTH, _TURN_NODES = 1.1, 5000  # a turn lasts until the nodes made have grown by this factor, plus these
_CROWDED = 0.7  # if this share of the limit is still held after collecting garbage, an order is dropped
_LEAST_CACHE_BITS, _MOST_CACHE_BITS = (
    12,
    22,
)  # the cache grows as the square of the gates; a large one is slow to set up


def too_large() -> AccuracyError:
    return AccuracyError(
        f"The tree's decision diagram outgrows the limit of {MAX_NODES:,} nodes (about 1.5 GB). "
        "Solve its main branches apart, or replace some by single events."
    )


def build(logic: Logic, watch: Watch) -> Layers:
    racers: list[_Racer] = []
    racers += [_Racer(logic, order, racers) for order in orders.by_size(logic)]
    try:
        return _race(logic, racers, watch)
    except MemoryError:
        raise memory.out_of_memory() from None
    finally:
        _drop(racers, *racers)


def _drop(racers: list["_Racer"], *dropped: "_Racer") -> None:
    for racer in dropped:
        racers.remove(racer)
        racer.close()


def _race(logic: Logic, racers: list["_Racer"], watch: Watch) -> Layers:
    has_looked, failure = len(logic.nodes) >= _LARGE, too_large()
    if has_looked:
        _favour_locality(logic, racers)
    while racers:
        leader = functools.reduce(_Racer.better, racers)
        racer = min(racers, key=lambda each: each.effort(is_leader=each is leader))
        if racer is not racers[0] and not has_looked:  # the tree is no easy one, so it is worth a closer look
            has_looked = True
            _favour_locality(logic, racers)
            continue
        watch(len(leader.history) / len(logic.nodes))
        try:
            if not racer.run(until=racer.made * _TURN_GROWTH + _TURN_NODES, watch=watch):
                _drop(racers, *(each for each in racers if each is not racer))  # reading takes memory too
                return racer.layers()
        except DDMemoryError:
            if racer.capacity < MAX_NODES:
                racer.restart()
            else:
                _drop(racers, racer)
        except AccuracyError as error:  # no memory for this one, but another may do with less
            failure = error
            _drop(racers, racer)
        if (
            sum(each.held for each in racers) > MAX_NODES
            and sum(each.collect() for each in racers) > _CROWDED * MAX_NODES
        ):
            _drop(racers, max(racers, key=lambda each: (each is not leader, each.held)))
    raise failure


def _favour_locality(logic: Logic, racers: list["_Racer"]) -> None:
    """Puts first an order that keeps repeated events together, if it does so far better than the first."""
    widths = {order: orders.width(logic, order) for order in orders.by_locality(logic)}
    local = min(widths, key=widths.__getitem__)
    if widths[local] <= _WIDEST and widths[local] + _NARROWER <= orders.width(logic, racers[0].order):
        racers.insert(0, _Racer(logic, local, racers))
        racers[0].cache_bits = _LOCAL_CACHE_BITS
        racers[0].head_start += _LOCAL_NODES * len(logic.nodes)


class _Racer:
    """Builds the diagram in one order of the variables, a few steps at a time."""

    def __init__(self, logic: Logic, order: orders.Order, field: Sequence["_Racer"]) -> None:
        self._logic, self.order, self._field = logic, order, field
        self.head_start, self.capacity = _HEAD_START, 0
        self.cache_bits = min(max(2 * len(logic.order()).bit_length() + 1, _LEAST_CACHE_BITS), _MOST_CACHE_BITS)
        self._manager: Any = None
        self.restart()

    def restart(self) -> None:
        """Drops what it has built. It then takes a larger manager than the last."""
        self.made = self.held = 0
        self.history = [0]  # the nodes made before each gate
        self._roots: dict[int, BDDFunction] = {}
        self._manager, self._steps = None, self._run()

    def effort(self, *, is_leader: bool) -> int:
        """The racer with the least gets the next turn."""
        if self.made <= self.head_start and self.head_start > _HEAD_START:
            return 0
        return max(self.made * (1 if is_leader else _HANDICAP), _HEAD_START)

    def close(self) -> None:
        """Frees its manager now, since the racers refer to each other."""
        self.restart()
        self.capacity = 0

    def run(self, until: float, watch: Watch) -> bool:
        """Builds on until it has made so many nodes. Returns False once the diagram is done."""
        for _ in self._steps:
            watch(len(self.history) / len(self._logic.nodes))
            if self.made > until:
                return True
        return False

    def better(self, other: "_Racer") -> "_Racer":
        """Whichever got through the same gates with fewer nodes. One that has not started does not count."""
        behind, ahead = sorted((self, other), key=lambda each: len(each.history))
        if not behind.made or len(behind.history) == len(ahead.history):
            return min(ahead, behind, key=lambda each: each.made or math.inf)
        step = len(behind.history)
        return behind if behind.made < ahead.history[step] and behind.history[-1] < ahead.history[step - 1] else ahead

    def collect(self) -> int:
        """Frees the nodes that are no longer used, and returns how many are still held."""
        if self.held:
            self._manager.gc()
            self.held = self._manager.num_inner_nodes()
        return self.held

    def _run(self) -> Iterator[bool]:
        logic = self._logic
        walk = logic.order()
        # A module's variable lies above all that it is made of, so one pass upwards evaluates everything.
        self._variables = self._levels()
        level = {node: index for index, node in enumerate(self._variables)}
        manager, self.capacity = memory.new_manager(
            BDDManager,
            min(self.capacity * memory.GROWTH or memory.first_capacity(len(walk)), MAX_NODES),
            least=max(self.capacity + 1, memory.LEAST_NODES),
            cache=1 << self.cache_bits,
            levels=len(level),
            promised=sum(each.capacity - each.held for each in self._field if each is not self),
        )
        self._manager = manager
        manager.add_vars(len(level))
        built: dict[int, BDDFunction] = {}
        uses = logic.uses()
        for index in walk:
            node = logic.nodes[index]
            if node.inputs:
                inputs = sorted((built[each] for each in node.inputs), key=_height)
                for function in _combine(node.type, node.k, inputs, manager):  # noqa: B007
                    count = manager.approx_num_inner_nodes()
                    self.made, self.held = self.made + max(count - self.held, 0), count
                    yield True
                for each in node.inputs:
                    uses[each] -= 1
                    if not uses[each]:
                        del built[each]
            elif index in level:
                function = manager.var(level[index])
            else:
                function = manager.true() if node.type == "true" else manager.false()
            if index in logic.modules or index == logic.top:
                self._roots[index] = function
                if function.node_level() is not None and index != logic.top:
                    function = manager.var(level[index])
            built[index] = function
            self.history.append(self.made)

    def _levels(self) -> list[int]:
        """The events and modules that become variables, from the top of the diagram down."""
        logic, variables, pending = self._logic, [], [self._logic.top]
        for module in pending:
            inside = bottom_up(module, lambda n, m=module: self.order(n) if n == m or n not in logic.modules else ())  # type: ignore[misc]
            found = [n for n in inside if (n != module and n in logic.modules) or logic.nodes[n].type == "event"]
            variables += found
            pending += [n for n in found if n in logic.modules]
        return variables

    def layers(self) -> Layers:
        table, roots = read_diagram(self._manager, list(self._roots.values()))
        root = dict(zip(self._roots, roots, strict=True))
        sources = [-1 - node if node < self._logic.events else root[node] for node in self._variables]
        return Layers(table, sources, root[self._logic.top], self._logic.events)


def _height(function: BDDFunction) -> float:
    level = function.node_level()
    return -math.inf if level is None else -level


def _combine(kind: str, k: int, inputs: list[BDDFunction], manager: BDDManager) -> Iterator[BDDFunction]:
    """Partial results, the last being the gate. Starting from the lowest input keeps each step small."""
    if kind == "atleast":
        counts = [manager.true()] + [manager.false()] * k
        for done, each in enumerate(inputs, 1):
            for j in range(min(done, k), max(0, k - (len(inputs) - done) - 1), -1):
                counts[j] = each.ite(counts[j - 1], counts[j])
                yield counts[j]
        return
    total = ~inputs[0] if kind == "not" else inputs[0]
    yield total
    for each in inputs[1:]:
        total = total & each if kind == "and" else total | each if kind == "or" else total ^ each
        yield total


def read_diagram(manager: Any, functions: list[Any]) -> tuple[np.ndarray[Any, np.dtype[np.intp]], list[int]]:
    """Rows of level, high and low for nodes 2, 3, ..., and the roots' numbers.

    Walking the nodes from Python would take longer than building them, so they come through a file.
    """
    with tempfile.TemporaryDirectory(prefix="sojourn-") as folder:
        path = Path(folder, "diagram")
        manager.export_dddmp(path, functions, ascii=True)
        head, _, body = path.read_bytes().partition(b".nodes\n")
    fields = {line.split()[0]: line.split()[1:] for line in head.splitlines()}
    number = np.zeros(int(fields[b".nnodes"][0]) + 1, dtype=np.intp)
    start = 0
    while (line := body[start : body.find(b"\n", start)].split()) and len(line) == 4 and not line[1].isdigit():
        number[int(line[0])] = TRUE if line[1] in (b"T", b"B") else FALSE
        start = body.find(b"\n", start) + 1
    rows = np.fromstring(body[start : body.rfind(b".end")].decode(), dtype=np.intp, sep=" ").reshape(-1, 4)
    level = np.array(fields.get(b".ids", []), dtype=np.intp)[rows[:, 1]]
    order = np.argsort(-level, kind="stable")
    number[rows[order, 0]] = 2 + np.arange(len(rows))
    table = np.column_stack([level[order], number[rows[order, 2]], number[rows[order, 3]]])
    return table, [int(number[int(root)]) for root in fields[b".rootids"]]
