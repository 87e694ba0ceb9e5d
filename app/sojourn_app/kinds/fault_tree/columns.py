"""The columns of the gate and event tables, and a tree's own settings."""

from dataclasses import replace
from typing import Any

from sojourn import InputError
from sojourn.model.fault_tree import GATE_TYPES, Event, FaultTreeModel, Gate
from sojourn.model.fields import meaning_of
from sojourn.model.headings import MTBF
from sojourn_app.editing import models, parameters, typed
from sojourn_app.editing.columns import method_column, settings_grid
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns, name_column, with_value
from sojourn_app.editing.grids import Column, Grid, Lookup
from sojourn_app.kinds.fault_tree import edits

_GATE = FieldColumns("gates", Gate)
_EVENT = FieldColumns("events", Event)
_MODEL = FieldColumns("model", FaultTreeModel)

_TYPE = _GATE.choice("type")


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


GATES = Grid(
    "gates",
    "gate",
    [
        name_column(lambda draft, row, text: edits.rename(draft, "gates", row, text), width=22),
        replace(
            _TYPE, write=set_type, read=lambda _, g: _spaced(g.type), choices=lambda _: list(map(_spaced, GATE_TYPES))
        ),
        _GATE.plain("k", write=_set_k, width=5, applies=lambda gate: gate.type == "atleast"),
        _GATE.names("inputs", width=50),
        _GATE.text("label", "Shown in its tooltip."),
    ],
    lambda draft: edits.add(draft, "gates"),
    lambda draft, rows: edits.remove(draft, "gates", rows),
)


def _figure(field: str, prefix: str, hint: str = "", **changes: Any) -> Column:
    """A range that is typed here goes into a parameter whose name begins with `prefix`."""
    return with_value(_EVENT.quantity(field, hint, stem=lambda event: f"{prefix} {event.name}", named=True, **changes))


def _value(figure: Column, title: str) -> Column:
    """The value of the parameter that a cell names, which can be typed over and is exported with it."""
    field, follows = figure.field, figure.title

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
        unit=figure.unit,
        short=lambda lookup, event: read(lookup, event, True),
        follows=follows,
        applies=lambda _: False,
    )


def _set_house(draft: Draft, row: int, text: str) -> None:
    changes: dict[str, Any] = dict.fromkeys(meaning_of(Event, "house").replaces) if text.strip() else {}
    draft.put("events", row, house=typed.read_yes(text) if text.strip() else None, **changes)


_RATE = _figure("failure_rate", "lam", "Type 1e-4, 2 /yr or 1e-4 ± 15%, or fill in the MTBF.")
_REPAIR_TIME = _figure("repair_time", "tau", short_title="Repair time τ")

EVENTS = Grid(
    "events",
    "event",
    [
        name_column(lambda draft, row, text: edits.rename(draft, "events", row, text), width=18),
        _RATE,
        _EVENT.mean_time(_RATE, "The mean running time between failures: 2000, 2 yr or 2000 ± 20%.", MTBF),
        _REPAIR_TIME,
        _figure("test_interval", "test"),
        _figure("probability", "p"),
        Column(
            "Kind",
            "What these figures make of the event.",
            lambda _, event: "no figures yet" if event.kind == "blank" else event.kind,
            width=14,
        ),
        _EVENT.text("label", "Shown in its tooltip."),
        _figure("first_test", "first test", applies=lambda event: event.test_interval is not None),
        _figure("initial_probability", "p0", applies=lambda event: event.initial_probability is not None),
        _EVENT.plain(
            "house",
            read=lambda _, event: {None: "", True: "yes", False: "no"}[event.house],
            write=_set_house,
            choices=lambda _: ["", "yes", "no"],
            width=6,
        ),
        _value(_RATE, "λ value"),
        _value(_REPAIR_TIME, "τ value"),
    ],
    lambda draft: edits.add(draft, "events"),
    lambda draft, rows: edits.remove(draft, "events", rows),
    drops_repeats=True,
)


SETTINGS = settings_grid(
    _MODEL.plain(
        "top",
        write=lambda draft, _, text: draft.put("model", 0, top=text),
        choices=lambda lookup: [gate.name for gate in lookup.rows("gates")],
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
