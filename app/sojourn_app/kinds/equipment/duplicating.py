"""Copies a row or a train as equipment of its own, with the names that a plant would give it."""

import itertools
import re
import string
from collections.abc import Iterator, Mapping, Sequence

from msgspec.structs import replace

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.model.equipment import Block, Task
from sojourn.model.formula import name_from, names_in, unused
from sojourn.model.record import Quantity, R, formulas
from sojourn_app.editing import references
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.equipment import parts, structure
from sojourn_app.kinds.equipment.arrangement import TOP, Place
from sojourn_app.kinds.equipment.parts import TASKS, arrangement

# What tells like equipment apart: its letter, or else the number of "pump 1".
_NUMBER = re.compile(r"(?<=[ #])\d{1,2}$")
_TAG = re.compile(r"[A-Z]+-?\d+")


def duplicate(draft: Draft, place: Place, side: structure.Side = "below") -> str:
    """Places a copy beside the original, in parallel unless `side` says otherwise, and returns its name.

    What the part shares with the rest of the plant is not copied, but serves the copy too. Names with no letter or
    number gain one: "pump" becomes "pump A", and its copy "pump B".
    """
    originals = [_marked(draft, name) for name in arrangement(draft).only_under([place.name])]
    place = Place(originals[0], place.holder)
    kind: structure.BlockType = "series" if side in ("before", "after") else "parallel"
    copy = _copy(draft, originals)[place.name]
    if arrangement(draft).type_of(place.holder) != kind:
        # Even a block of the same type stands beside its copy, and does not take it in.
        place = Place(place.name, structure.group(draft, [place], kind))
    if side == "below":  # last, so that the letters run in order, and so does the duty in a cold block
        place = Place(arrangement(draft).members(place.holder)[-1], place.holder)
    structure.insert(draft, [copy], place, side)
    return copy


def add_twin(draft: Draft, places: Sequence[Place]) -> str:
    """Duplicates one part in parallel, or several as a train."""
    places = structure.outermost(arrangement(draft), places)
    if len(places) == 1:
        return duplicate(draft, places[0])
    if places and arrangement(draft).type_of(places[0].holder) == "parallel":
        raise InputError("These parts stand in parallel already. Duplicate one of them, or their whole block.")
    plant = arrangement(draft)
    if places and places[0].holder != TOP and {p.name for p in places} == set(plant.members(places[0].holder)):
        return duplicate(draft, plant.places(places[0].holder)[0])  # they are a train already
    train = structure.group(draft, places, "series")
    return duplicate(draft, Place(train, places[0].holder))


def size_twins(draft: Draft, copy: Place, text: str) -> None:
    """Types one capacity for a copy and for those beside it that have the same."""
    plant, lookup = arrangement(draft), Lookup(draft.finish(), draft.model_index)
    sizes = {name: lookup.nominal(plant.parts[name].capacity) for name in plant.members(copy.holder)}
    structure.set_capacity(draft, [name for name, size in sizes.items() if size == sizes[copy.name]], text)


def paste(draft: Draft, names: Sequence[str], target: Place, side: structure.Side) -> None:
    """Places copies anywhere. The originals keep their names."""
    copies = _copy(draft, arrangement(draft).only_under(names))
    structure.insert(draft, [copies[name] for name in dict.fromkeys(names)], target, side)


def _copy(draft: Draft, originals: Sequence[str]) -> dict[str, str]:
    """Returns each copy's name by that of its original."""
    taken = parts.taken_names(draft)
    copies = {name: _claim(name, taken) for name in originals}
    for old, new in copies.items():
        table, row = parts.locate(draft, old)
        copy = replace(draft.rows(table)[row], name=new)
        if isinstance(copy, Block):
            copy = replace(copy, members=tuple(copies.get(name, name) for name in copy.members))
        draft.append(table, _with_own_numbers(draft, copy, old, new))
    _copy_cash_flows(draft, copies | _copy_tasks(draft, copies, taken))
    return copies


def _mark(name: str) -> re.Match[str] | None:
    letters = list(parts.LETTER.finditer(name))
    return letters[-1] if letters else _NUMBER.search(name)


def _marked(draft: Draft, name: str) -> str:
    if _mark(name):
        return name
    new = _claim(f"{name}A" if _TAG.fullmatch(name) else f"{name} A", parts.taken_names(draft))
    parts.rename(draft, *parts.locate(draft, name), new)
    return new


def _claim(name: str, taken: set[str]) -> str:
    """Takes the name if it is free, or else the next in its sequence that is."""
    new = next(each for each in _sequence(name) if each not in taken)
    taken.add(new)
    return new


def _sequence(name: str) -> Iterator[str]:
    yield name
    mark = _mark(name)
    head, old, tail = (name[: mark.start()], mark[0], name[mark.end() :]) if mark else (f"{name} ", "A", "")
    if old.isdigit():
        yield from (f"{head}{number:0{len(old)}}" for number in itertools.count(int(old) + 1))
    yield from (f"{head}{letter}{tail}" for letter in string.ascii_uppercase if letter > old)
    yield from (f"{name} {number}" for number in itertools.count(2))


def _with_own_numbers(draft: Draft, record: R, old: str, new: str) -> R:
    """A range typed into a cell is copied. A parameter that the user named stays shared, as that is what it is for."""
    known = draft.names("parameters")
    for name in sorted({name for text in formulas(record) for name in names_in(text)} & known.keys()):
        parameter = draft.rows("parameters")[known[name]]
        if parameter.automatic:
            stems = (name_from(old), name_from(old.removesuffix(" A")))
            wanted = next((name.replace(stem, name_from(new)) for stem in stems if stem in name), name)
            own = unused(wanted, known, "_")
            draft.append("parameters", replace(parameter, name=own))
            record = references.with_name(record, name, own)
    return record


def _copy_tasks(draft: Draft, copies: Mapping[str, str], taken: set[str]) -> dict[str, str]:
    """The copy gets the same planned work. Returns the names of the tasks that it needed copies of."""
    copied: dict[str, str] = {}
    task: Task
    for row, task in enumerate(list(draft.rows(TASKS))):
        on = tuple(copies[name] for name in task.on if name in copies)
        if on and task.by == "calendar" and len(on) == len(task.on):
            # The same dates would take both trains out at once.
            name = copied[task.name] = _claim(task.name, taken)
            before = _last_in_turn(draft.rows(TASKS), task)
            first = _end(before)
            draft.append(TASKS, _with_own_numbers(draft, replace(task, name=name, on=on, first=first), task.name, name))
            draft.notes.append(f"The new task {quoted(name)} starts when {quoted(before.name)} ends.")
        elif on:
            draft.put(TASKS, row, on=(*task.on, *on))
    return copied


def _last_in_turn(tasks: Sequence[Task], task: Task) -> Task:
    """Of the tasks that follow it back to back, as its earlier copies do."""
    by_start: dict[Quantity | None, Task] = {
        each.first: each for each in tasks if each.first is not None and each.every == task.every
    }
    while following := by_start.pop(_end(task), None):
        task = following
    return task


def _end(task: Task) -> Quantity | None:
    """Of its first time."""
    start, length = task.every if task.first is None else task.first, task.duration
    if start is None or length is None:
        return None
    return f"{start} + {length}" if isinstance(start, str) or isinstance(length, str) else start + length


def _copy_cash_flows(draft: Draft, copies: Mapping[str, str]) -> None:
    """Under the same names, so that their totals cover both."""
    for flow in list(draft.rows("cash_flows")):
        if new := copies.get(flow.each):
            draft.append("cash_flows", _with_own_numbers(draft, replace(flow, each=new), flow.each, new))
