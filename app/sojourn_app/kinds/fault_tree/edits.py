"""Edits to a fault tree."""

from collections.abc import Iterable

from sojourn import InputError
from sojourn.errors import quoted, suggestion
from sojourn.model.fault_tree import Event, FaultTreeModel, Gate, bottom_up
from sojourn.model.formula import unused
from sojourn_app.editing.draft import Draft
from sojourn_app.kinds.fault_tree import common_causes


def _top(draft: Draft) -> str:
    assert isinstance(draft.model, FaultTreeModel)
    return draft.model.top


def all_names(draft: Draft) -> dict[str, int]:
    return draft.names("gates") | draft.names("events")


def _link(draft: Draft, parent: str, child: str) -> None:
    row = draft.names("gates")[parent]
    if child in (inputs := draft.rows("gates")[row].inputs):
        raise InputError(f"{quoted(child)} is already an input of {quoted(parent)}.")
    draft.put("gates", row, inputs=(*inputs, child), collapsed=False)


def _unlink(draft: Draft, parent: str, child: str) -> None:
    row = draft.names("gates")[parent]
    draft.put("gates", row, inputs=tuple(name for name in draft.rows("gates")[row].inputs if name != child))


def add(draft: Draft, table: str, parent: str | None = None) -> int:
    """A new gate or event, under a gate if one is given."""
    name = unused(f"{table[:-1]} {len(draft.rows(table)) + 1}", all_names(draft))
    row = draft.append(table, Gate(name, "or") if table == "gates" else Event(name))
    if parent is not None:
        _link(draft, parent, name)
    elif table == "gates" and not _top(draft):
        draft.put("model", 0, top=name)
    draft.selection = {table: frozenset([row])}
    return row


def attach(draft: Draft, child: str, parent: str, leaving: str | None = None) -> None:
    """Moves a gate or event under another gate, or with no `leaving`, uses it there as well."""
    if child not in all_names(draft):
        raise InputError(f"There is no gate or event {quoted(child)}.{suggestion(child, all_names(draft))}")
    if leaving is not None:
        _unlink(draft, leaving, child)
    _link(draft, parent, child)


def reverse_inputs(draft: Draft, row: int) -> None:
    draft.put("gates", row, inputs=draft.rows("gates")[row].inputs[::-1])


def detach(draft: Draft, child: str, parent: str) -> None:
    """Takes one use away. Whatever then has no use left is deleted."""
    gates = {gate.name: gate for gate in draft.rows("gates")}
    below = set(bottom_up(child, lambda name: gates[name].inputs if name in gates else ()))
    _unlink(draft, parent, child)
    gates = {gate.name: gate for gate in draft.rows("gates")}
    others = [name for name in gates if name not in below]
    kept = set(bottom_up("", lambda name: gates[name].inputs if name in gates else others if name == "" else ()))
    for table in ("gates", "events"):
        draft.remove(table, [row for name, row in draft.names(table).items() if name in below - kept])
    common_causes.follow(draft, dict.fromkeys(below - kept))


def remove(draft: Draft, table: str, rows: Iterable[int]) -> None:
    rows = list(rows)
    gone = {draft.rows(table)[row].name for row in rows}
    if _top(draft) in gone:
        raise InputError("The top gate cannot be deleted. Make another gate the top first.")
    draft.remove(table, rows)
    common_causes.follow(draft, dict.fromkeys(gone))
    for row, gate in enumerate(draft.rows("gates")):
        if gone.intersection(gate.inputs):
            draft.put("gates", row, inputs=tuple(name for name in gate.inputs if name not in gone))


def rename(draft: Draft, table: str, row: int, text: str) -> None:
    old, new = draft.rows(table)[row].name, draft.new_name(table, row, text)
    if new != old and new in all_names(draft):
        raise InputError(f"The name {quoted(new)} is already used in this tree.")
    draft.put(table, row, name=new)
    common_causes.follow(draft, {old: new})
    for index, gate in enumerate(draft.rows("gates")):
        if old in gate.inputs:
            draft.put("gates", index, inputs=tuple(new if name == old else name for name in gate.inputs))
    if _top(draft) == old:
        draft.put("model", 0, top=new)
