"""Edits to how a plant's rows and blocks stand: add, move, use again, group, ungroup and delete.

Each takes `Place`s, selects what it made or moved, and leaves no block empty. The table's order follows a move, because
it is also the order of the top. `parts.py` renames, and `duplicating.py` copies.
"""

import itertools
import re
import string
from collections.abc import Sequence
from typing import Literal

from sojourn import InputError
from sojourn.errors import quoted, suggestion
from sojourn.model.equipment import Block, EquipmentModel, Subsystem
from sojourn.model.formula import unused
from sojourn.model.plant_checks import PERCENTAGE_FROM
from sojourn.quantities.numbers import spells_number
from sojourn_app.editing import parameters, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.kinds.equipment import parts
from sojourn_app.kinds.equipment.arrangement import TOP, Arrangement, Place
from sojourn_app.kinds.equipment.parts import BLOCKS, ROWS, TASKS, arrangement

BlockType = Literal["series", "parallel"]
# Before and after are in series with the target, above and below in parallel with it. Inside is last in a block.
Side = Literal["before", "after", "above", "below", "inside"]

END = Place(TOP)  # "inside" this is the end of the plant

_PLAIN = Block("", "series")
_GROUP_NAME = re.compile(r"group \d+")


def add(draft: Draft, target: Place = END, side: Side = "inside") -> str:
    """Adds an empty row, and returns its name. In parallel with a part, it starts with that part's capacity."""
    name = unused(f"subsystem {len(draft.rows(ROWS)) + 1}", parts.taken_names(draft))
    plant = arrangement(draft)
    is_alike = side in ("above", "below") and plant.type_of(target.name) != "parallel"
    draft.append(ROWS, Subsystem(name, capacity=plant.parts[target.name].capacity if is_alike else 1.0))
    insert(draft, [name], target, side)
    return name


def move(draft: Draft, places: Sequence[Place], target: Place, side: Side) -> None:
    plant = arrangement(draft)
    places = outermost(plant, places)
    names = list(dict.fromkeys(place.name for place in places))
    _refuse_inside_itself(plant, names, target, side)
    for place in places:
        _unlink(draft, place)
    insert(draft, names, target, side)
    _tidy(draft, [place.holder for place in places])
    parts.select(draft, names)
    _note_priority(draft, plant)


def use_again(draft: Draft, names: Sequence[str] | str, target: Place, side: Side) -> None:
    """The same equipment serves in a further place: when it fails, it fails in all."""
    plant, names = arrangement(draft), [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in names:
        if name not in plant.parts:
            raise InputError(f"There is no row or block {quoted(name)}.{suggestion(name, plant.parts)}")
    _refuse_inside_itself(plant, names, target, side)
    holder = insert(draft, names, target, side)
    for name in names:
        if plant.places(name) == [Place(name)] and holder != TOP:
            draft.notes.append(f"{quoted(name)} has left the main line for {quoted(holder)}. Use it again from there.")


def insert(draft: Draft, names: Sequence[str], target: Place, side: Side) -> str:
    """Gives parts a place beside or in the target, making a block for that if need be. Returns their holder."""
    holder, following = _opening(draft, target, side, names)
    plant = arrangement(draft)
    if holder == TOP:
        _refuse_shared_on_top(plant, names, leaving=TOP)
    else:
        if around := plant.around(holder).intersection(names):
            raise InputError(f"{quoted(min(around))} cannot be placed inside itself.")
        members = list(draft.rows(BLOCKS)[plant.blocks[holder]].members)
        if twice := next((name for name in names if name in members), None):
            raise InputError(f"{quoted(twice)} is already in {quoted(holder)}.")
        at = len(members) if following is None else members.index(following)
        parts.put(draft, holder, members=(*members[:at], *names, *members[at:]), collapsed=False)
    _bring_rows(draft, names, holder, following)
    parts.select(draft, names)
    return holder


def _opening(draft: Draft, target: Place, side: Side, arriving: Sequence[str]) -> tuple[str, str | None]:
    """The holder for what goes on that side of the target, and the member that it will precede, if any."""
    plant = arrangement(draft)
    if side == "inside":
        if plant.type_of(target.name) is None:
            raise InputError(f"{quoted(target.name)} is a row, and only a block can hold others.")
        return target.name, None
    wanted: BlockType = "series" if side in ("before", "after") else "parallel"
    is_ahead = side in ("before", "above")
    if plant.type_of(target.holder) == wanted:
        siblings = [name for name in plant.members(target.holder) if name not in arriving]
        later = siblings[siblings.index(target.name) + 1 :]
        return target.holder, target.name if is_ahead else next(iter(later), None)
    if plant.type_of(target.name) == wanted and not plant.is_shared(target.name):
        return target.name, next(iter(plant.members(target.name)), None) if is_ahead else None
    return _wrap(draft, [target], wanted), target.name if is_ahead else None


def _bring_rows(draft: Draft, names: Sequence[str], holder: str, following: str | None) -> None:
    """Puts the rows of newly placed parts beside those of their neighbours. Shared rows stay where they are."""
    plant = arrangement(draft)
    moved = dict.fromkeys(row for name in names if not plant.is_shared(name) for row in sorted(plant.own_rows(name)))

    def staying(name: str) -> list[int]:
        return [row for row in plant.own_rows(name) if row not in moved]

    if following is not None and (rows := staying(following)):
        at = min(rows)
    elif holder == TOP:
        at = len(plant.rows)
    elif rows := staying(holder):
        at = max(rows) + 1
    else:
        return
    table = draft.rows(ROWS)
    before, after = ([row for row in span if row not in moved] for span in (range(at), range(at, len(table))))
    draft.put("model", 0, subsystems=tuple(table[row] for row in (*before, *moved, *after)))


def shift(draft: Draft, places: Sequence[Place], by: int) -> None:
    """Moves members of one holder a step earlier (-1) or later (1) in it."""
    plant = arrangement(draft)
    if not (places := outermost(plant, places)):
        return
    holder = _one_holder(places, "reordered together")
    members = list(plant.members(holder))
    chosen = sorted((members.index(place.name) for place in places), reverse=by > 0)
    if not 0 <= chosen[0] + by < len(members):
        return
    for at in chosen:
        members[at], members[at + by] = members[at + by], members[at]
    if holder != TOP:
        parts.put(draft, holder, members=tuple(members))
    for at in sorted((at + by for at in chosen), reverse=True):
        _bring_rows(draft, [members[at]], holder, members[at + 1] if at + 1 < len(members) else None)
    parts.select(draft, [place.name for place in places])
    if plant.blocks:
        _note_priority(draft, plant)


def move_out(draft: Draft, places: Sequence[Place]) -> None:
    """Takes members out of their block, to stand next after it."""
    plant = arrangement(draft)
    if (holder := _one_holder(outermost(plant, places), "moved out together")) == TOP:
        raise InputError("That is in no block.")
    target = plant.places(holder)[0]
    move(draft, places, target, "after" if plant.type_of(target.holder) == "series" else "below")


def group(draft: Draft, places: Sequence[Place], kind: BlockType) -> str:
    """Puts members of one holder into a new block, where the first of them stood. Returns its name."""
    places = outermost(arrangement(draft), places)
    _one_holder(places, "grouped")
    name = _wrap(draft, places, kind)
    parts.select(draft, [name])
    return name


def _wrap(draft: Draft, places: Sequence[Place], kind: BlockType) -> str:
    plant, holder = arrangement(draft), places[0].holder
    names = [place.name for place in places]
    name = _block_name(draft, kind, names)
    draft.append(BLOCKS, Block(name, kind, tuple(names)))
    if holder != TOP:
        others = [member for member in plant.members(holder) if member not in names[1:]]
        parts.set_members(draft, holder, parts.substituted(others, names[0], [name]))
    if kind == "series" and len(names) == 1 and not plant.is_shared(names[0]):  # a 60% pump grows into a 60% train
        parts.put(draft, name, capacity=plant.parts[names[0]].capacity)
        parts.put(draft, names[0], capacity=1.0)
    return name


def _block_name(draft: Draft, kind: BlockType, members: Sequence[str]) -> str:
    """A train of "P-101B" and "heater B" is "train B", even if it is the first to be made."""
    taken, numbers = parts.taken_names(draft), map(str, itertools.count(1))
    letters = {letter for member in members for letter in parts.LETTER.findall(member)[-1:]}
    if kind == "series" and len(letters) == 1 and (own := f"train {letters.pop()}") not in taken:
        return own
    stem, marks = (
        ("train", itertools.chain(string.ascii_uppercase, numbers)) if kind == "series" else ("group", numbers)
    )
    return next(name for mark in marks if (name := f"{stem} {mark}") not in taken)


def ungroup(draft: Draft, name: str) -> None:
    """A block's members take its place, everywhere, and its tasks pass to them."""
    plant = arrangement(draft)
    if (block := plant.block(name)) is None:
        raise InputError(f"{quoted(name)} is a row. Only a block can be ungrouped.")
    members, places = plant.members(name), plant.places(name)
    if places == [Place(name)]:
        _refuse_shared_on_top(plant, members, leaving=name)
    for place in places:
        if place.holder != TOP:
            parts.set_members(draft, place.holder, parts.substituted(plant.members(place.holder), name, members))
    for task in draft.rows(TASKS) if members else ():
        parts.put(draft, task.name, on=parts.substituted(task.on, name, members))
    lost = [field for field in ("capacity", "bypass", "buffer") if getattr(block, field) != getattr(_PLAIN, field)]
    if len(members) == 1 and not plant.is_shared(members[0]):
        free = [field for field in lost if getattr(plant.parts[members[0]], field) == getattr(_PLAIN, field)]
        parts.put(draft, members[0], **{field: getattr(block, field) for field in free})
        lost = [field for field in lost if field not in free]
    if len(members) > 1 and (now := plant.type_of(places[0].holder)) != block.type:
        draft.notes.append(f"The members of {quoted(name)} now stand in {now}.")
    if lost:
        draft.notes.append(f"The {' and '.join(lost)} of {quoted(name)} went with it.")
    parts.erase(draft, [name])
    parts.select(draft, members)


def set_type(draft: Draft, name: str, kind: BlockType) -> None:
    if kind == "series":
        parts.put(draft, name, type=kind, needed=1.0, standby="active")
    else:
        parts.put(draft, name, type=kind)


def set_capacity(draft: Draft, names: Sequence[str], text: str) -> None:
    """Takes 60%, 0.6 or a formula. Nothing is 60 times its duty, so 60 is taken as 60%."""
    if spells_number(text := text.strip()) and typed.read_number(text) >= PERCENTAGE_FROM:
        text += "%"
    for name in names:
        table, row = parts.locate(draft, name)
        old = draft.rows(table)[row].capacity
        draft.put(table, row, capacity=parameters.quantity(draft, text, f"capacity {name}", None, old) if text else 1.0)


def collapse(draft: Draft, names: Sequence[str], collapsed: bool) -> None:
    for name in names:
        if name in draft.names(BLOCKS):
            parts.put(draft, name, collapsed=collapsed)


def delete(draft: Draft, places: Sequence[Place]) -> None:
    """Takes these uses away. Whatever then has no use left is deleted, with all that only it holds."""
    plant = arrangement(draft)
    places = outermost(plant, places)
    chosen = set(places)
    unused_now = [place.name for place in places if chosen.issuperset(plant.places(place.name))]
    for place in places:
        if place.name not in unused_now:
            _unlink(draft, place)
            draft.notes.append(f"{quoted(place.name)} has left {quoted(place.holder)}, and stays where else it serves.")
    parts.erase(draft, plant.only_under(unused_now))
    _tidy(draft, [place.holder for place in places])
    draft.selection = {}


def delete_everywhere(draft: Draft, names: Sequence[str]) -> None:
    plant = arrangement(draft)
    delete(draft, [place for name in names for place in plant.places(name)])


def outermost(plant: Arrangement, places: Sequence[Place]) -> list[Place]:
    """In the order shown, and without those that go along with a block among them."""
    inside = set(plant.only_under([place.name for place in places if not plant.is_shared(place.name)]))
    order = {place: index for index, (place, _) in enumerate(plant.walk())}
    return sorted({place for place in places if place.holder not in inside}, key=lambda place: order.get(place, 0))


def _one_holder(places: Sequence[Place], done: str) -> str:
    if not places:
        raise InputError("First select the equipment, in the diagram or the table. Shift+click selects several.")
    if len({place.holder for place in places}) > 1:
        raise InputError(f"Only parts of the same block can be {done}. Move them together first.")
    return places[0].holder


def _unlink(draft: Draft, place: Place) -> None:
    """The number needed is left for `_tidy`, as the member may come straight back."""
    if place.holder != TOP:
        members = draft.rows(BLOCKS)[draft.names(BLOCKS)[place.holder]].members
        parts.put(draft, place.holder, members=tuple(name for name in members if name != place.name))


def _tidy(draft: Draft, holders: Sequence[str]) -> None:
    """After members have left these blocks."""
    for name in dict.fromkeys(holders):
        if name in draft.names(BLOCKS):
            block = draft.rows(BLOCKS)[draft.names(BLOCKS)[name]]
            if not block.members:
                parts.erase(draft, [name])
            elif _is_leftover(draft, block):
                ungroup(draft, name)
            else:
                parts.limit_needed(draft, name)


def _is_leftover(draft: Draft, block: Block) -> bool:
    """Whether it was made only to put parts in parallel, has one left, and holds nothing that the user typed."""
    is_untouched = _GROUP_NAME.fullmatch(block.name) and block == Block(block.name, "parallel", block.members[:1])
    return bool(is_untouched) and not arrangement(draft).is_shared(block.members[0])


def _refuse_inside_itself(plant: Arrangement, names: Sequence[str], target: Place, side: Side) -> None:
    if target.name in names:
        raise InputError(f"{quoted(target.name)} cannot be placed beside or inside itself.")
    for name in names:
        if (target.name if side == "inside" else target.holder) in plant.under([name]):
            raise InputError(f"{quoted(name)} cannot be placed inside itself.")


def _refuse_shared_on_top(plant: Arrangement, names: Sequence[str], leaving: str) -> None:
    """The top is whatever no block names, so such a part would vanish from it."""
    for name in names:
        if other := next((p.holder for p in plant.places(name) if p.holder not in (TOP, leaving)), None):
            raise InputError(
                f"{quoted(name)} also serves {quoted(other)}, so it cannot stand alone in the main line. "
                "Put it in a train there."
            )


def _note_priority(draft: Draft, before: Arrangement) -> None:
    model, rows = draft.model, draft.rows(ROWS)
    assert isinstance(model, EquipmentModel)
    has_queue = model.crews is not None or any(row.team for row in rows)
    if has_queue and model.repair_order == "priority" and [row.name for row in rows] != list(before.rows):
        draft.notes.append("The order of the rows has changed too, and higher rows get a crew first.")
