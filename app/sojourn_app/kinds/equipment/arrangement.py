"""Where each row and block stands, in the order that the diagram and the table show."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from sojourn.model.equipment import Block, Subsystem

Part = Subsystem | Block

TOP = ""  # the holder of whatever no block names


class Place(NamedTuple):
    """One use of a row or block. Equipment that serves several blocks has a place in each."""

    name: str
    holder: str = TOP


class Arrangement:
    """Unlike the engine's `Hierarchy` it goes by names, and bears a file with an unknown member or a cycle.

    A block's members come in its own order. The top has no list, so its parts come in the order of their first rows.
    """

    def __init__(self, rows: Sequence[Subsystem], blocks: Sequence[Block]) -> None:
        self.rows = {row.name: index for index, row in enumerate(rows)}
        self.blocks = {block.name: index for index, block in enumerate(blocks)}
        self.parts: dict[str, Part] = {part.name: part for part in rows} | {part.name: part for part in blocks}
        self._members = {
            block.name: [name for name in dict.fromkeys(block.members) if name in self.parts] for block in blocks
        }
        self._holders: dict[str, list[str]] = {}
        for holder, members in self._members.items():
            for name in members:
                self._holders.setdefault(name, []).append(holder)

    @cached_property
    def top(self) -> list[str]:
        free = (name for name in self.parts if name not in self._holders)
        return sorted(free, key=lambda name: min(self.own_rows(name), default=len(self.rows)))

    def members(self, holder: str) -> list[str]:
        return self.top if holder == TOP else self._members.get(holder, [])

    def places(self, name: str) -> list[Place]:
        return [Place(name, holder) for holder in self._holders.get(name, [TOP])]

    def is_shared(self, name: str) -> bool:
        return len(self._holders.get(name, ())) > 1

    def block(self, name: str) -> Block | None:
        part = self.parts.get(name)
        return part if isinstance(part, Block) else None

    def type_of(self, name: str) -> str | None:
        """ "series" or "parallel" for a block or the top, and None for a row."""
        block = self.block(name)
        return "series" if name == TOP else block.type if block else None

    def locate(self, name: str) -> tuple[str, int]:
        """Its table, and its index there."""
        return ("blocks", self.blocks[name]) if name in self.blocks else ("subsystems", self.rows[name])

    def under(self, names: Iterable[str], *, shared_too: bool = True) -> list[str]:
        """These and all that they hold, each once, from left to right."""
        starts = dict.fromkeys(names)
        found: dict[str, None] = {}
        pending = list(reversed(starts))
        while pending:
            name = pending.pop()
            if name not in found and (shared_too or name in starts or not self.is_shared(name)):
                found[name] = None
                pending += reversed(self._members.get(name, []))
        return list(found)

    def around(self, name: str) -> set[str]:
        """A part and every block that it is in, however deep."""
        found, pending = {name}, [name]
        while pending:
            new = set(self._holders.get(pending.pop(), ())) - found
            found |= new
            pending += new
        return found

    def only_under(self, names: Sequence[str]) -> list[str]:
        """These, and what they hold that nothing else uses."""
        inside = self.under(names)
        known, given = set(inside), set(names)
        used_outside = (name for name in inside if name not in given and not known.issuperset(self._holders[name]))
        kept = set(self.under(used_outside)) - given
        return [name for name in inside if name not in kept]

    def own_rows(self, name: str) -> list[int]:
        """The rows that fix a part's position in the table. Shared rows count only if it has no others."""
        own = [self.rows[each] for each in self.under([name], shared_too=False) if each in self.rows]
        return own or [self.rows[each] for each in self.under([name]) if each in self.rows]

    def walk(self) -> Iterator[tuple[Place, int]]:
        """Every place with its depth, as an outline reads. A repeated block lists its members the first time only."""
        opened: set[str] = set()
        pending = [(Place(name), 0) for name in reversed(self.top)]
        while pending:
            place, depth = pending.pop()
            yield place, depth
            if place.name not in opened:
                opened.add(place.name)
                pending += [(Place(name, place.name), depth + 1) for name in reversed(self.members(place.name))]
