"""A fault tree's logic, simplified and split into independent modules."""

from collections import Counter
from dataclasses import dataclass

from sojourn.model.fault_tree import Event, FaultTreeModel, bottom_up


@dataclass
class Node:
    type: str  # a gate's type, "event", "true" or "false"
    inputs: list[int]
    k: int = 0


class Logic:
    """Nodes are numbered with `events` first. A module is a gate whose whole subtree is used only through it."""

    def __init__(self, model: FaultTreeModel) -> None:
        gates, events = model.below_top()
        self.events: list[Event] = [event for event in events if event.house is None]
        self.nodes = [Node("event", []) for _ in self.events]
        number = {event.name: index for index, event in enumerate(self.events)}
        known: dict[object, int] = {}

        def add(node: Node) -> int:
            """Gates with the same logic become one."""
            key = (node.type, node.k, *sorted(node.inputs))
            if known.setdefault(key, len(self.nodes)) == len(self.nodes):
                self.nodes.append(node)
            return known[key]

        number |= {e.name: add(Node("true" if e.house else "false", [])) for e in events if e.house is not None}
        for gate in gates:
            inputs = [number[name] for name in gate.inputs]
            kind = {1: "or", len(inputs): "and"}.get(gate.votes, gate.type)
            inputs = list(dict.fromkeys(inputs)) if kind in ("and", "or") else inputs
            is_plain = len(inputs) == 1 and kind != "not"
            number[gate.name] = (
                inputs[0] if is_plain else add(Node(kind, inputs, gate.votes if kind == "atleast" else 0))
            )
        self.top = number[model.top]
        self._merge_like_gates()
        self.modules = self._find_modules()
        self._bundle_independent_inputs()

    def order(self) -> list[int]:
        return bottom_up(self.top, lambda node: self.nodes[node].inputs)

    def uses(self) -> Counter[int]:
        return Counter(each for node in self.order() for each in self.nodes[node].inputs)

    def _merge_like_gates(self) -> None:
        """An OR that only feeds an OR joins it, and likewise AND, unless it is a module worth keeping."""
        uses, modules = self.uses(), self._find_modules()
        for index in reversed(self.order()):
            node = self.nodes[index]
            if node.type not in ("and", "or"):
                continue
            merged, pending = [], node.inputs[::-1]
            while pending:
                each = pending.pop()
                if self.nodes[each].type == node.type and uses[each] == 1 and each not in modules:
                    pending += self.nodes[each].inputs[::-1]
                    self.nodes[each].inputs = []
                else:
                    merged.append(each)
            node.inputs = list(dict.fromkeys(merged))

    def _find_modules(self) -> set[int]:
        """Dutuit and Rauzy (1996): all visits below a module fall between entering it and leaving it."""
        first, last, left, clock = {self.top: 0}, {self.top: 0}, {}, 0
        path = [(self.top, iter(self.nodes[self.top].inputs))]
        while path:
            clock += 1
            if (each := next(path[-1][1], None)) is None:
                node = path.pop()[0]
                left[node] = last[node] = clock
                continue
            last[each] = clock
            if first.setdefault(each, clock) == clock:
                path.append((each, iter(self.nodes[each].inputs)))
        modules, span = set(), dict[int, tuple[int, int]]()
        for node in left:
            below = [span[each] for each in self.nodes[node].inputs]
            earliest, latest = min((s[0] for s in below), default=clock), max((s[1] for s in below), default=0)
            if below and first[node] < earliest and latest < left[node]:
                modules.add(node)
            span[node] = min(earliest, first[node]), max(latest, last[node])
        return modules

    def _bundle_independent_inputs(self) -> None:
        """Events and modules that always appear together, in ANDs alone or ORs alone, act as one."""
        parents: dict[int, list[int]] = {}
        for node in self.order():
            for each in self.nodes[node].inputs:
                if each in self.modules or self.nodes[each].type == "event":
                    parents.setdefault(each, []).append(node)
        bundles: dict[tuple[int, ...], list[int]] = {}
        for each, above in parents.items():
            if {self.nodes[node].type for node in above} in ({"and"}, {"or"}):
                bundles.setdefault(tuple(above), []).append(each)
        for owners, members in bundles.items():
            if len(members) > 1 and (len(owners) > 1 or len(members) < len(self.nodes[owners[0]].inputs)):
                self.modules.add(new := len(self.nodes))
                self.nodes.append(Node(self.nodes[owners[0]].type, members))
                gone = set(members)
                for owner in owners:
                    self.nodes[owner].inputs = list(
                        dict.fromkeys(new if i in gone else i for i in self.nodes[owner].inputs)
                    )
