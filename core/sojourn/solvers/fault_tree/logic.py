"""A fault tree's logic, simplified and split into independent modules."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sojourn.model.fault_tree import FaultTreeModel, Gate, bottom_up
from sojourn.solvers.fault_tree.basics import Basic


@dataclass
class Node:
    type: str  # "and", "or", "atleast", "not", "xor", "event", "true" or "false"
    inputs: list[int]
    k: int = 0


class Logic:
    """Its first nodes are the basic events. A module is a gate whose whole subtree is used only through it.

    House events are worked into the gates, so a constant is left only where it is the top.
    """

    def __init__(self, model: FaultTreeModel, basics: Sequence[Basic]) -> None:
        gates, events = model.below_top()
        self.events = len(basics)
        self.nodes = [Node("event", []) for _ in basics]
        self._known: dict[object, int] = {}
        self._false, self._true = self._add("false", []), self._add("true", [])
        causes: dict[str, list[int]] = {}
        for index, basic in enumerate(basics):
            for name in basic.strikes:
                causes.setdefault(name, []).append(index)
        number = {e.name: self._true if e.house else self._at_least(1, causes.get(e.name, [])) for e in events}
        for gate in gates:
            number[gate.name] = self._gate(gate, [number[name] for name in gate.inputs])
        self.top = number[model.top]
        self.is_constant = self.top in (self._false, self._true)
        self.has_negation = any(self.nodes[node].type in ("not", "xor") for node in self.order())
        self._merge_like_gates()
        self.modules = self._find_modules()
        self._bundle_independent_inputs()

    def _add(self, kind: str, inputs: list[int], k: int = 0) -> int:
        """Gates with the same logic become one."""
        number = self._known.setdefault((kind, k, *sorted(inputs)), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(Node(kind, inputs, k))
        return number

    def _gate(self, gate: Gate, inputs: list[int]) -> int:
        match gate.type:
            case "or" | "nor" | "not":
                node = self._at_least(1, inputs)
            case "and" | "nand":
                node = self._at_least(len(inputs), inputs)
            case "xor" | "iff":
                node = self._odd(inputs)
            case "imply":
                node = self._at_least(1, [self._not(inputs[0]), inputs[1]])
            case "atleast":
                node = self._at_least(gate.votes, inputs)
        return self._not(node) if gate.type in ("nor", "not", "nand", "iff") else node

    def _varying(self, inputs: list[int]) -> list[int]:
        return [each for each in inputs if each not in (self._false, self._true)]

    def _at_least(self, k: int, inputs: list[int]) -> int:
        k, inputs = k - inputs.count(self._true), self._varying(inputs)
        if not 0 < k <= len(inputs):
            return self._true if k <= 0 else self._false
        if 1 < k < len(inputs):
            return self._add("atleast", inputs, k)
        distinct = list(dict.fromkeys(inputs))
        return distinct[0] if len(distinct) == 1 else self._add("or" if k == 1 else "and", distinct)

    def _odd(self, inputs: list[int]) -> int:
        varying = self._varying(inputs)
        node = self._add("xor", varying) if len(varying) > 1 else self._at_least(1, varying)
        return self._not(node) if inputs.count(self._true) % 2 else node

    def _not(self, node: int) -> int:
        if node in (self._false, self._true):
            return self._true if node == self._false else self._false
        return self.nodes[node].inputs[0] if self.nodes[node].type == "not" else self._add("not", [node])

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
