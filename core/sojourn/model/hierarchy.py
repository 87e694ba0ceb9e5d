"""How a plant's rows and blocks hold one another."""

import graphlib
from collections.abc import Iterable
from functools import cached_property

from sojourn.model.equipment import Block, EquipmentModel, Subsystem, Task


class Hierarchy:
    """Rows and blocks as numbered nodes, each after its members: the rows in table order, the blocks, then the top.

    The top is a series of whatever no block names. Every member must exist. A block inside itself raises
    graphlib.CycleError.
    """

    def __init__(self, model: EquipmentModel) -> None:
        blocks = {block.name: block for block in model.blocks}
        inner = {name: [member for member in block.members if member in blocks] for name, block in blocks.items()}
        ordered = [blocks[name] for name in graphlib.TopologicalSorter(inner).static_order()]
        named = {member for block in ordered for member in block.members}
        parts: list[Subsystem | Block] = [*model.subsystems, *model.blocks]
        top = Block("", "series", tuple(part.name for part in parts if part.name not in named))

        self.nodes: list[Subsystem | Block] = [*model.subsystems, *ordered, top]
        self.row_count, self.top = len(model.subsystems), len(self.nodes) - 1
        self.index = {node.name: index for index, node in enumerate(self.nodes[:-1])}
        self.members: list[list[int]] = [[] for _ in model.subsystems]
        self.members += [[self.index[name] for name in block.members] for block in (*ordered, top)]

    @property
    def blocks(self) -> range:
        """The nodes that are blocks, with the top as the last."""
        return range(self.row_count, self.top + 1)

    def block(self, node: int) -> Block:
        found = self.nodes[node]
        assert isinstance(found, Block)
        return found

    @cached_property
    def holders(self) -> list[list[int]]:
        """For each node, the blocks that it is a member of."""
        found: list[list[int]] = [[] for _ in self.nodes]
        for block in self.blocks:
            for member in self.members[block]:
                found[member].append(block)
        return found

    @cached_property
    def heights(self) -> list[int]:
        """For each node, how many levels of blocks lie at and under it. A row has none."""
        found = [0] * len(self.nodes)
        for block in self.blocks:
            found[block] = 1 + max((found[member] for member in self.members[block]), default=0)
        return found

    def rows_under(self, nodes: Iterable[int]) -> list[int]:
        """In table order, each once."""
        pending = list(dict.fromkeys(nodes))
        seen = set(pending)
        for node in pending:
            new = [member for member in self.members[node] if member not in seen]
            seen.update(new)
            pending += new
        return sorted(node for node in seen if node < self.row_count)

    def rows_of(self, task: Task) -> list[int]:
        return self.rows_under(self.index[name] for name in task.on) if task.on else list(range(self.row_count))
