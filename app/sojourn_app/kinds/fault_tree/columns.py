"""The columns of the gate table, and a tree's own settings."""

from dataclasses import replace

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.model.fault_tree import GATE_TYPES, FaultTreeModel, Gate
from sojourn.model.record import Record
from sojourn_app.editing import models, typed
from sojourn_app.editing.columns import method_column, settings_grid
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Column, Grid, Lookup
from sojourn_app.kinds.fault_tree import edits
from sojourn_app.kinds.fault_tree.safety import PARTS

_GATE = FieldColumns("gates", Gate)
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


def part_column(table: str, record: type[Record]) -> Column:
    """Which part of a safety function a gate or an event belongs to."""

    def write(draft: Draft, row: int, text: str) -> None:
        word = text.strip().lower()
        part = next((each for each in PARTS if each and word and each.startswith(word.removesuffix("s"))), None)
        if word and part is None:
            raise InputError(f"A part is sensor, logic or final element, not {quoted(text)}.")
        draft.put(table, row, part=part)

    return FieldColumns(table, record).plain(
        "part", write=write, choices=lambda _: ["", *filter(None, PARTS)], usual=""
    )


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
        part_column("gates", Gate),
    ],
    lambda draft: edits.add(draft, "gates"),
    lambda draft, rows: edits.remove(draft, "gates", rows),
)


def _mission_time(lookup: Lookup, model: FaultTreeModel) -> str:
    return "" if model.view.time is None else typed.write_time(model.view.time, lookup.project.time_unit)


def set_mission_time(draft: Draft, _row: int, text: str) -> None:
    models.set_view(draft, time=typed.read_time(text, draft.time_unit) if text.strip() else None)


SETTINGS = settings_grid(
    _MODEL.plain(
        "top",
        write=lambda draft, _, text: draft.put("model", 0, top=text),
        choices=lambda lookup: [gate.name for gate in lookup.rows("gates")],
    ),
    method_column(["auto", "lambda-tau", "exact"]),
    Column(
        "Mission time",
        "When cut sets and importance are taken, and what PFDavg is averaged over, such as 1 yr. Empty: the long run.",
        _mission_time,
        set_mission_time,
        if_empty="long run",
        usual="",
    ),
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
