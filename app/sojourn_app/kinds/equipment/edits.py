"""Edits to an equipment list."""

from collections.abc import Iterable

from sojourn.model.equipment import EquipmentModel, Subsystem
from sojourn.model.formula import unused
from sojourn_app.editing import parameters, references
from sojourn_app.editing.draft import Draft

TABLE = "subsystems"


def add(draft: Draft) -> int:
    return draft.append(TABLE, Subsystem(unused(f"subsystem {len(draft.rows(TABLE)) + 1}", draft.names(TABLE))))


def rename(draft: Draft, row: int, text: str) -> None:
    old, new = draft.rows(TABLE)[row].name, draft.new_name(TABLE, row, text)
    draft.put(TABLE, row, name=new)
    for measure in ("downtime", "loss"):
        references.rename_measure(draft, f"{measure}({old})", f"{measure}({new})")


def shift(draft: Draft, rows: Iterable[int], by: int) -> None:
    """Moves rows one place up or down, which changes who gets a crew first."""
    table, chosen = draft.rows(TABLE), sorted(rows, reverse=by > 0)
    if chosen and 0 <= chosen[0] + by < len(table):
        for row in chosen:
            table[row], table[row + by] = table[row + by], table[row]
        draft.selection = {TABLE: frozenset(row + by for row in chosen)}


def set_crews(draft: Draft, _row: int, text: str) -> None:
    assert isinstance(draft.model, EquipmentModel)
    old = draft.model.crews
    unlimited = text.strip().lower() in ("", "unlimited")
    draft.put("model", 0, crews=None if unlimited else parameters.quantity(draft, text, "crews", None, old))
