"""Names, renames and deletes a plant's rows, blocks and tasks, so that whatever refers to them follows."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from sojourn import InputError
from sojourn.errors import quoted, suggestion
from sojourn.model.measures import KINDS
from sojourn_app.editing import references, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.kinds.equipment.arrangement import Arrangement

ROWS, BLOCKS, TASKS = "subsystems", "blocks", "tasks"

_NOUNS = {ROWS: "a row", BLOCKS: "a block", TASKS: "a task"}
_BETWEEN_NAMES = re.compile(r",\s*and\s|,|\s(?:and|&)\s")
LETTER = re.compile(r"(?<![^\s\d-])[A-H](?=\s|$)")  # that tells like equipment apart: "train A", "P-101A"
_LETTER_OR_NUMBER = r"(?:[ -]?(?<![a-z])[a-z]| #?\d{1,2})"  # that ends "pump A", "P-101A" or "pump 2"
_MEASURES = [
    name for name, kind in KINDS.items() if (kind.total_of or kind.mean_of or name) in ("downtime", "loss", "F")
]


def arrangement(draft: Draft) -> Arrangement:
    return Arrangement(draft.rows(ROWS), draft.rows(BLOCKS))


def taken_names(draft: Draft) -> set[str]:
    """Rows, blocks and tasks share one set of names."""
    return {name for table in _NOUNS for name in draft.names(table)}


def locate(draft: Draft, name: str) -> tuple[str, int]:
    for table in _NOUNS:
        if name in draft.names(table):
            return table, draft.names(table)[name]
    raise InputError(f"There is no row, block or task {quoted(name)}.")


def listed(plant: Arrangement, text: str) -> tuple[str, ...]:
    """The rows and blocks that a typed list means.

    Semicolons always separate. A name may hold a comma or "and", so those separate only what is no name as a whole.
    """
    found: list[str] = []
    for entry in typed.read_names(text):
        pieces = [entry] if _meant(plant, entry) else filter(None, map(str.strip, _BETWEEN_NAMES.split(entry)))
        for piece in list(pieces) or [entry]:
            if not (names := _meant(plant, piece)):
                raise InputError(f"There is no row or block {quoted(piece)}.{suggestion(piece, plant.parts)}")
            found += names
    return tuple(dict.fromkeys(found))


def _meant(plant: Arrangement, text: str) -> list[str]:
    """The part of this name, whatever its capitals. Failing that, "pumps" or "pump" is "pump A" and "pump B"."""
    if text in plant.parts:
        return [text]
    if alike := [name for name in plant.parts if name.casefold() == text.casefold()]:
        return alike if len(alike) == 1 else []
    for stem in (text, text.removesuffix("s"), text.removesuffix("es")):
        pattern = re.compile(re.escape(stem) + _LETTER_OR_NUMBER, re.IGNORECASE)
        if stem and (family := [name for name in plant.parts if pattern.fullmatch(name)]):
            return family
    return []


def put(draft: Draft, name: str, /, **changes: Any) -> None:
    draft.put(*locate(draft, name), **changes)


def select(draft: Draft, names: Iterable[str]) -> None:
    found = [locate(draft, name) for name in names]
    draft.selection = {table: frozenset(row for each, row in found if each == table) for table, _ in found}


def rename(draft: Draft, table: str, row: int, text: str) -> None:
    """Renames a row, a block or a task."""
    old, new = draft.rows(table)[row].name, draft.new_name(table, row, text)
    if new == old:
        return
    for other, noun in _NOUNS.items():
        if new in draft.names(other):
            raise InputError(f"The name {quoted(new)} is already used for {noun}.")
    draft.put(table, row, name=new)
    for listing, field in ((BLOCKS, "members"), (TASKS, "on")):
        for index, record in enumerate(draft.rows(listing)):
            if old in (names := getattr(record, field)):
                draft.put(listing, index, **{field: substituted(names, old, [new])})
    for index, flow in enumerate(draft.rows("cash_flows")):
        if flow.each == old:
            draft.put("cash_flows", index, each=new)
    for measure in _MEASURES:
        references.rename_measure(draft, f"{measure}({old})", f"{measure}({new})")


def substituted(names: Sequence[str], old: str, new: Sequence[str]) -> tuple[str, ...]:
    """The list with `new` where `old` stood, and no name twice."""
    return tuple(dict.fromkeys(each for name in names for each in (new if name == old else [name])))


def erase(draft: Draft, names: Collection[str]) -> None:
    """Deletes rows, blocks or tasks with every mention of them. What a block held stays.

    A block that is left empty goes too. So does a task that is left on nothing, as it would stop the whole plant.
    """
    gone = set(names)
    while emptied := [b.name for b in draft.rows(BLOCKS) if b.name not in gone and _all_in(b.members, gone)]:
        gone.update(emptied)
    idle = [task.name for task in draft.rows(TASKS) if task.name not in gone and _all_in(task.on, gone)]
    gone.update(idle)
    for table in _NOUNS:
        draft.remove(table, [row for name, row in draft.names(table).items() if name in gone])
    for block in draft.rows(BLOCKS):
        if gone.intersection(block.members):
            set_members(draft, block.name, [name for name in block.members if name not in gone])
    for row, task in enumerate(draft.rows(TASKS)):
        if gone.intersection(task.on):
            draft.put(TASKS, row, on=tuple(name for name in task.on if name not in gone))
    flows = {row: flow.name for row, flow in enumerate(draft.rows("cash_flows")) if flow.each in gone}
    draft.remove("cash_flows", flows)
    if also := [*(f"the task {quoted(n)}" for n in idle), *(f"the cash flow {quoted(n)}" for n in flows.values())]:
        more = f" and {len(also) - 4} more" if len(also) > 4 else ""
        draft.notes.append(f"Also deleted, as nothing is left for them to apply to: {', '.join(also[:4])}{more}.")
    measures = {f"{measure}({name})" for name in gone for measure in _MEASURES}
    references.drop_measures(draft, measures | {f"cash({n})" for n in flows.values() if not _has_flow(draft, n)})


def _has_flow(draft: Draft, name: str) -> bool:
    return any(flow.name == name for flow in draft.rows("cash_flows"))


def _all_in(names: Sequence[str], gone: set[str]) -> bool:
    return bool(names) and gone.issuperset(names)


def set_members(draft: Draft, name: str, members: Sequence[str]) -> None:
    put(draft, name, members=tuple(members))
    limit_needed(draft, name)


def limit_needed(draft: Draft, name: str) -> None:
    """A block that has lost members needs no more than it has left."""
    block = draft.rows(BLOCKS)[draft.names(BLOCKS)[name]]
    if not isinstance(block.needed, str) and 0 < len(block.members) < block.needed:
        put(draft, name, needed=float(len(block.members)))
        draft.notes.append(f"{quoted(name)} now needs {len(block.members)} of its members, as it has no more.")
