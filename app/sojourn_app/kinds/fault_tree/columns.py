"""The columns of the gate and event tables, and a tree's own settings."""

from dataclasses import replace
from typing import Any

from sojourn import InputError
from sojourn.model.fault_tree import GATE_TYPES, Event
from sojourn.model.fields import quantity_fields
from sojourn.model.parameters import Dimension
from sojourn_app.editing import models, parameters, typed
from sojourn_app.editing.columns import method_column, settings_grid
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import (
    Column,
    Grid,
    Lookup,
    choice_column,
    mean_time_column,
    name_column,
    quantity_column,
    text_column,
    with_value,
)
from sojourn_app.kinds.fault_tree import edits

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
        name_column(lambda draft, row, text: edits.rename(draft, "gates", row, text), width=22),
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
    lambda draft: edits.add(draft, "gates"),
    lambda draft, rows: edits.remove(draft, "gates", rows),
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
        name_column(lambda draft, row, text: edits.rename(draft, "events", row, text), width=18),
        _RATE,
        mean_time_column("events", _RATE, "MTBF", "The mean running time between failures: 2000, 2 yr or 2000 ± 20%."),
        replace(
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
            short_title="Repair time τ",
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
    lambda draft: edits.add(draft, "events"),
    lambda draft, rows: edits.remove(draft, "events", rows),
    drops_repeats=True,
)


SETTINGS = settings_grid(
    Column(
        "Top",
        "The gate whose occurrence is the failure of the plant.",
        lambda _, model: model.top,
        lambda draft, _, text: draft.put("model", 0, top=text),
        lambda lookup: [gate.name for gate in lookup.rows("gates")],
    ),
    method_column(["auto", "lambda-tau", "exact"]),
    Column(
        "Cut sets",
        "How many minimal cut sets to list.",
        lambda _, model: model.view.cut_sets,
        lambda draft, _, text: models.set_view(draft, cut_sets=typed.read_count(text, 100_000)),
        is_printed=False,
    ),
    Column(
        "Up to order",
        "List only cut sets of at most this many events. Empty: any number.",
        lambda _, model: model.view.cut_set_order,
        lambda draft, _, text: models.set_view(draft, cut_set_order=typed.read_count(text) if text.strip() else None),
    ),
)
