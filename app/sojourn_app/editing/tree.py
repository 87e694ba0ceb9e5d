"""Edits to a fault tree, and the columns of its tables."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sojourn import InputError
from sojourn.errors import quoted, suggestion
from sojourn.model.fault_tree import GATE_TYPES, Event, Gate, bottom_up
from sojourn.model.fields import quantity_fields
from sojourn.model.formula import unused
from sojourn.model.parameters import Dimension
from sojourn_app.editing import parameters, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import (
    Column,
    Grid,
    Lookup,
    choice_column,
    mean_time_column,
    quantity_column,
    text_column,
    with_value,
)


def _all_names(draft: Draft) -> dict[str, int]:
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
    name = unused(f"{table[:-1]} {len(draft.rows(table)) + 1}", _all_names(draft))
    row = draft.append(table, Gate(name, "or") if table == "gates" else Event(name))
    if parent is not None:
        _link(draft, parent, name)
    elif table == "gates" and not getattr(draft.model, "top", ""):
        draft.put("model", 0, top=name)
    draft.selection = {table: frozenset([row])}
    return row


def attach(draft: Draft, child: str, parent: str, leaving: str | None = None) -> None:
    """Moves a gate or event under another gate, or with no `leaving`, uses it there as well."""
    if child not in _all_names(draft):
        raise InputError(f"There is no gate or event {quoted(child)}.{suggestion(child, _all_names(draft))}")
    if leaving is not None:
        _unlink(draft, leaving, child)
    _link(draft, parent, child)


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


def remove(draft: Draft, table: str, rows: Iterable[int]) -> None:
    rows = list(rows)
    gone = {draft.rows(table)[row].name for row in rows}
    if getattr(draft.model, "top", "") in gone:
        raise InputError("The top gate cannot be deleted. Make another gate the top first.")
    draft.remove(table, rows)
    for row, gate in enumerate(draft.rows("gates")):
        if gone.intersection(gate.inputs):
            draft.put("gates", row, inputs=tuple(name for name in gate.inputs if name not in gone))


def rename(draft: Draft, table: str, row: int, text: str) -> None:
    old, new = draft.rows(table)[row].name, draft.new_name(table, row, text)
    if new != old and new in _all_names(draft):
        raise InputError(f"The name {quoted(new)} is already used in this tree.")
    draft.put(table, row, name=new)
    for index, gate in enumerate(draft.rows("gates")):
        if old in gate.inputs:
            draft.put("gates", index, inputs=tuple(new if name == old else name for name in gate.inputs))
    if getattr(draft.model, "top", "") == old:
        draft.put("model", 0, top=new)


_TYPE = choice_column(
    "gates", "type", "Type", "or: any input. and: all. at least: k of them. not. xor: an odd number.", GATE_TYPES
)


def _spaced(kind: str) -> str:
    return kind.replace("atleast", "at least")


def set_type(draft: Draft, row: int, text: str) -> None:
    assert _TYPE.write
    _TYPE.write(draft, row, text.replace(" ", ""))
    gate = draft.rows("gates")[row]
    draft.put("gates", row, k=gate.k or 2 if gate.type == "atleast" else None)


def _set_k(draft: Draft, row: int, text: str) -> None:
    if text.strip():
        draft.put("gates", row, type="atleast", k=typed.read_count(text))
    else:
        draft.put("gates", row, k=None)


def _set_inputs(draft: Draft, row: int, text: str) -> None:
    draft.put("gates", row, inputs=typed.read_names(text))


GATES = Grid(
    "gates",
    "gate",
    [
        Column(
            "Name",
            "Renaming updates every use.",
            lambda _, g: g.name,
            lambda d, r, t: rename(d, "gates", r, t),
            width=22,
        ),
        replace(
            _TYPE, write=set_type, read=lambda _, g: _spaced(g.type), choices=lambda _: list(map(_spaced, GATE_TYPES))
        ),
        Column(
            "k", "How many inputs must occur.", lambda _, g: g.k, _set_k, width=5, applies=lambda g: g.type == "atleast"
        ),
        Column(
            "Inputs",
            "Gates and events, separated by semicolons.",
            lambda _, g: "; ".join(g.inputs),
            _set_inputs,
            width=50,
        ),
        text_column("gates", "label", "Description", "Shown in its tooltip."),
    ],
    lambda draft: add(draft, "gates"),
    lambda draft, rows: remove(draft, "gates", rows),
)


def _field(field: str, title: str, tip: str, prefix: str, unit: Dimension | None, *replaces: str) -> Column:
    return with_value(
        quantity_column(
            "events",
            field,
            title,
            tip,
            lambda e: f"{prefix} {e.name}",
            unit=unit,
            replaces=[*replaces, "house"],
            named=True,
        )
    )


def _value(field: str, title: str, unit: Dimension) -> Column:
    """The value of the parameter that a cell names, which can be typed over and is exported with it."""
    follows = "Failure rate λ" if unit == "rate" else "Mean repair time τ"

    def read(lookup: Lookup, event: Event, short: bool = False) -> str:
        quantity = getattr(event, field)
        is_named = isinstance(quantity, str) and not (short and lookup.is_automatic(quantity))
        return lookup.as_rate(quantity, short=short) if is_named else ""

    def write(draft: Draft, row: int, text: str) -> None:
        name = getattr(draft.rows("events")[row], field)
        known = draft.names("parameters")
        if name not in known or not text.strip() or draft.rows("parameters")[known[name]].automatic:
            raise InputError(f"This shows the value of the parameter that “{follows}” names. Type there.")
        parameters.set_from_cell(draft, name, text)

    tip = f"The value of the parameter or formula in “{follows}”. Typing here changes the parameter in all its uses."
    return Column(
        title,
        tip,
        read,
        write,
        unit=unit,
        short=lambda lookup, event: read(lookup, event, True),
        follows=follows,
        applies=lambda _: False,
    )


def _set_house(draft: Draft, row: int, text: str) -> None:
    changes: dict[str, Any] = {field.name: None for field in quantity_fields(Event)} if text.strip() else {}
    draft.put("events", row, house=typed.read_yes(text) if text.strip() else None, **changes)


_TIMED = ("failure_rate", "repair_time", "test_interval", "first_test", "initial_probability")

_RATE = _field(
    "failure_rate",
    "Failure rate λ",
    "Type 1e-4, 2 /yr or 1e-4 ± 15%, or fill in the MTBF.",
    "lam",
    "rate",
    "probability",
)
EVENTS = Grid(
    "events",
    "event",
    [
        Column(
            "Name",
            "Renaming updates every use.",
            lambda _, e: e.name,
            lambda d, r, t: rename(d, "events", r, t),
            width=18,
        ),
        _RATE,
        mean_time_column("events", _RATE, "MTBF", "The mean running time between failures: 2000, 2 yr or 2000 ± 20%."),
        _field(
            "repair_time",
            "Mean repair time τ",
            "Empty: never repaired.",
            "tau",
            "time",
            "probability",
            "test_interval",
            "first_test",
        ),
        _field(
            "test_interval",
            "Test interval",
            "For a fault that stays hidden until a proof test.",
            "test",
            "time",
            "probability",
            "repair_time",
            "initial_probability",
        ),
        _field("probability", "Probability", "A fixed probability, in place of a rate.", "p", None, *_TIMED),
        Column(
            "Kind",
            "What these figures make of the event.",
            lambda _, e: e.kind.replace("blank", "no figures yet"),
            width=14,
        ),
        text_column("events", "label", "Description", "Shown in its tooltip."),
        replace(
            _field("first_test", "First test", "Empty: after one interval.", "first test", "time"),
            applies=lambda e: e.test_interval is not None,
        ),
        replace(
            _field(
                "initial_probability", "Failed at start", "The probability that it has failed at t = 0.", "p0", None
            ),
            applies=lambda e: e.initial_probability is not None,
        ),
        Column(
            "House",
            "A house event is a switch: yes, it has occurred, or no. Empty for an ordinary event.",
            lambda _, e: {None: "", True: "yes", False: "no"}[e.house],
            _set_house,
            lambda _: ["", "yes", "no"],
            width=6,
        ),
        _value("failure_rate", "λ value", "rate"),
        _value("repair_time", "τ value", "time"),
    ],
    lambda draft: add(draft, "events"),
    lambda draft, rows: remove(draft, "events", rows),
)
