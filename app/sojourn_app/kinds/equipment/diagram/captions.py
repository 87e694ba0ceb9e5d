"""The words on the block diagram, at nominal values."""

import math

from sojourn.model.equipment import WHOLE_WITHIN, Block, Subsystem
from sojourn.model.record import Quantity
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.equipment.arrangement import Arrangement, Part
from sojourn_app.presentation.numbers import counted


def percentage(share: float) -> str:
    return f"{100 * share:.4g}%"


class Captions:
    def __init__(self, plant: Arrangement, lookup: Lookup) -> None:
        self._plant, self._lookup = plant, lookup

    def number(self, quantity: Quantity | None, otherwise: float = 1.0) -> float:
        """A half-built model is drawn too, so what cannot be worked out takes a default."""
        value = self._lookup.nominal(quantity)
        return value if value is not None and 0 <= value < math.inf else otherwise

    def count(self, quantity: Quantity | None, otherwise: int = 1) -> int:
        return max(1, int(self.number(quantity, otherwise)))

    def share(self, row: Subsystem) -> float:
        return self.number(row.share, 0.0) or 1 / self.count(row.full, self.count(row.needed))

    def running_units(self, row: Subsystem) -> int:
        """With every unit good. The others are cold spares."""
        if row.standby != "cold":
            return self.count(row.units)
        return max(self.count(row.needed), math.ceil((1 - WHOLE_WITHIN) / max(self.share(row), WHOLE_WITHIN)))

    def idle_members(self, block: Block) -> list[str]:
        """With every member giving its capacity."""
        members, flow = self._plant.members(block.name), 0.0
        if block.standby == "cold":
            for taken, name in enumerate(members, 1):
                flow += self.number(self._plant.parts[name].capacity)
                if flow >= 1 - WHOLE_WITHIN and taken >= self.count(block.needed):
                    return members[taken:]
        return []

    def capacity(self, part: Part) -> str:
        return percentage(self.number(part.capacity))

    def bypass(self, part: Part) -> str:
        return f"bypass {percentage(self.number(part.bypass, 0.0))}"

    def buffer(self, part: Part) -> str:
        return (part.buffer and self._lookup.nominal_as_typed(part.buffer, "time")) or "?"

    def of_row(self, row: Subsystem) -> list[str]:
        units, needed = self.count(row.units), self.count(row.needed)
        facts = []
        if row.share is not None or (units > 1 and self._plant.blocks):
            facts.append(f"{units} × {percentage(self.share(row))}")
            if needed > 1:
                facts.append(f"{needed} needed")
        elif units > 1:
            facts.append(f"{needed} of {units}")
            if (full := self.count(row.full, needed)) > needed:
                facts.append(f"{full} for full")
        if row.degraded:
            facts.append("wears")
        if row.beta != 0:
            facts.append("β")
        return facts

    def of_block(self, block: Block) -> list[str]:
        members, facts = self._plant.members(block.name), []
        if block.type == "parallel":
            sizes = {self.capacity(self._plant.parts[name]) for name in members}
            if len(sizes) == 1:
                facts.append(f"{len(members)} × {sizes.pop()}")
            if (needed := self.count(block.needed)) > 1:
                facts.append(f"{needed} needed")
            if block.standby == "cold":
                facts.append("cold standby")
        return facts

    def of_closed(self, block: Block) -> list[str]:
        return self.of_block(block) or [f"{counted(len(self._plant.members(block.name)), 'part')} in {block.type}"]

    def tip(self, name: str) -> list[str]:
        """The lines of a part's tooltip."""
        part = self._plant.parts[name]
        facts = self.of_closed(part) if isinstance(part, Block) else self.of_row(part)
        if part.capacity != 1:
            facts.append(f"capacity {self.capacity(part)}")
        if part.bypass != 0:
            facts.append(self.bypass(part))
        if part.buffer:
            facts.append(f"a buffer of {self.buffer(part)}")
        lines = [name, part.label, ", ".join(facts)]
        if self._plant.is_shared(name):
            holders = [place.holder for place in self._plant.places(name)]
            more = f" and {len(holders) - 6} more" if len(holders) > 6 else ""
            lines.append(f"One and the same in {', '.join(holders[:6])}{more}")
        return [line for line in lines if line]
