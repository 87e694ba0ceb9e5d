"""The plant as an outline, and what typing does to its structure: a part's holder, and 2x60% on a train."""

from collections.abc import Sequence

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.model.equipment import Block
from sojourn.quantities.arrangements import Arrangement as Shorthand
from sojourn_app.editing import typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Line, Lookup
from sojourn_app.kinds.equipment import duplicating, parts, structure
from sojourn_app.kinds.equipment.arrangement import TOP, Arrangement, Part, Place
from sojourn_app.kinds.equipment.parts import BLOCKS, ROWS

_MOST_COPIES = 50  # of a train, from one piece of shorthand


def plant_of(lookup: Lookup) -> Arrangement:
    return Arrangement(lookup.rows(ROWS), lookup.rows(BLOCKS))


def lines(lookup: Lookup) -> list[Line]:
    plant, found = lookup.once(plant_of), []
    seen: set[str] = set()
    for (name, holder), depth in plant.walk():
        is_first = name not in seen
        seen.add(name)
        block = plant.block(name)
        is_open = not block.collapsed if block and is_first else None
        others = [quoted(place.holder) for place in plant.places(name) if place.holder != holder]
        repeats = f"The same equipment also serves {', '.join(others[:5])}." if others else ""
        found.append(Line(*plant.locate(name), name, holder, depth, is_open, repeats))
    # A file may hold a block that is inside itself. Nothing leads to it, yet it must be within reach to be mended.
    return found + [Line(*plant.locate(name), name) for name in plant.parts if name not in seen]


def set_open(draft: Draft, line: Line, is_open: bool) -> None:
    structure.collapse(draft, [line.name], not is_open)


def remove(draft: Draft, chosen: Sequence[Line]) -> None:
    structure.delete(draft, [Place(line.name, line.holder) for line in chosen])


def holders(lookup: Lookup, part: Part) -> str:
    return "; ".join(place.holder for place in lookup.once(plant_of).places(part.name))


def set_holders(draft: Draft, table: str, row: int, text: str) -> None:
    """Makes a row or block a member of exactly these blocks, and makes those that are new. Rows keep their order."""
    part = draft.rows(table)[row]
    wanted = [_block_called(draft, name, part) for name in typed.read_names(text)]
    left = [block for block in draft.rows(BLOCKS) if part.name in block.members and block.name not in wanted]
    for name in wanted:
        members = draft.rows(BLOCKS)[draft.names(BLOCKS)[name]].members
        if part.name not in members:
            parts.put(draft, name, members=(*members, part.name), collapsed=False)
    for block in left:
        parts.set_members(draft, block.name, [name for name in block.members if name != part.name])
    if emptied := [block.name for block in left if block.members == (part.name,)]:
        parts.erase(draft, emptied)
        parts.select(draft, [part.name])


def _block_called(draft: Draft, text: str, member: Part) -> str:
    """A new block is a train, unless its first member is too small to carry the duty alone."""
    name = " ".join(text.split())
    if name not in parts.taken_names(draft):
        name = next((each for each in draft.names(BLOCKS) if each.casefold() == name.casefold()), name)
    if name in draft.names(BLOCKS):
        return name
    if name in parts.taken_names(draft):
        raise InputError(f"{quoted(name)} is a row or a task. Type the name of a train or group, or a new name.")
    is_partial = not isinstance(member.capacity, str) and member.capacity < 1
    draft.append(BLOCKS, Block(name, "parallel" if is_partial else "series"))
    hint = (
        ""
        if is_partial
        else " Under its Units, 2x60% makes two such trains, and parallel puts its members side by side."
    )
    draft.notes.append(f"Added {quoted(name)}, with its members in {'parallel' if is_partial else 'series'}.{hint}")
    return name


def arrange(draft: Draft, name: str, shorthand: Shorthand) -> None:
    """Gives a train its twins, or a parallel block's members their capacity, as 2x60% says."""
    plant = parts.arrangement(draft)
    place, *elsewhere = plant.places(name)
    if elsewhere and plant.type_of(name) == "series":
        raise InputError(f"{quoted(name)} serves several blocks. Duplicate it on the diagram, where it is wanted.")
    if not shorthand.needed <= shorthand.units <= _MOST_COPIES:
        raise InputError(f"Type up to {_MOST_COPIES} trains, and no more needed than there are.")
    group = next((each for each in (name, place.holder) if plant.type_of(each) == "parallel"), TOP)
    members = list(plant.members(group)) if group != TOP else [name]
    if not 0 < len(members) <= shorthand.units:
        raise InputError(
            f"{quoted(group)} has {len(members)} members, not {shorthand.units}. Add or delete some first."
        )
    source = Place(name, place.holder) if name in members else Place(members[-1], group)
    for _ in range(shorthand.units - len(members)):
        copy = duplicating.duplicate(draft, source)
        source = parts.arrangement(draft).places(copy)[0]
        group = source.holder
    capacity = shorthand.share or 1 / shorthand.needed
    if group != TOP:
        members = parts.arrangement(draft).members(group)
        standby = {"standby": shorthand.standby} if shorthand.standby else {}
        parts.put(draft, group, needed=float(shorthand.needed), **standby)
        draft.notes.append(
            f"{quoted(group)} has {len(members)} members of {typed.write_percentage(capacity)} each, side by side."
        )
    for member in members:
        parts.put(draft, member, capacity=capacity)
