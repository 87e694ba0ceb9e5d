"""The columns of the equipment table, and a list's own settings."""

import dataclasses

from msgspec.structs import replace

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.model.equipment import Degraded, EquipmentModel, Subsystem
from sojourn.model.record import Quantity
from sojourn_app.editing import parameters, typed
from sojourn_app.editing.columns import settings_grid
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns, name_column, with_value
from sojourn_app.editing.grids import Column, Grid
from sojourn_app.editing.money import money_grid
from sojourn_app.kinds.equipment import edits
from sojourn_app.kinds.equipment.edits import TABLE

_SUBSYSTEM = FieldColumns(TABLE, Subsystem)
_DEGRADED = FieldColumns(TABLE, Degraded)
_MODEL = FieldColumns("model", EquipmentModel)


def _rate(field: str, prefix: str, hint: str) -> Column:
    return with_value(_SUBSYSTEM.quantity(field, hint, stem=lambda row: f"{prefix} {row.name}", named=True))


def _redundancy(column: Column) -> Column:
    """A count that also takes both at once, as in 2oo3."""

    def write(draft: Draft, row: int, text: str) -> None:
        if text.strip() not in draft.names("parameters") and (both := typed.read_redundancy(text)):
            for field, count in zip(("units", "needed"), both, strict=True):
                old = getattr(draft.rows(TABLE)[row], field)
                value = parameters.quantity(draft, str(count), field, None, old)
                draft.put(TABLE, row, **{field: value})
            draft.notes.append(f"{text.strip()} means that {both[1]} of {both[0]} units are needed.")
        elif column.write:
            column.write(draft, row, text)

    return dataclasses.replace(column, write=write)


def _worn(field: str) -> Column:
    """A field of the subsystem's `degraded`, which comes and goes with its wear rate."""
    column = _DEGRADED.plain(field)

    def write(draft: Draft, row: int, text: str) -> None:
        subsystem = draft.rows(TABLE)[row]
        if not text.strip() and (field == "rate" or subsystem.degraded is None):
            draft.put(TABLE, row, degraded=None)
            return
        if field != "rate" and subsystem.degraded is None:
            raise InputError(f"Give {quoted(subsystem.name)} a wear rate first.")
        worn, stem = subsystem.degraded or Degraded(), f"{column.title.lower()} {subsystem.name}"
        value: Quantity | None = _DEGRADED.default(field)
        if text.strip():
            value = parameters.quantity(draft, text, stem, column.unit, getattr(worn, field), named=True)
        draft.put(TABLE, row, degraded=replace(worn, **{field: value}))

    applies = None if field == "rate" else lambda subsystem: subsystem.degraded is not None
    return dataclasses.replace(
        column, read=lambda _, row: getattr(row.degraded, field, None), write=write, applies=applies
    )


_FAILURE = _rate("failure_rate", "lam", "Type 1e-4, 2 /yr or 1e-4 ± 15%, or fill in the MTBF.")
_REPAIR = _rate("repair_rate", "mu", "Or fill in the repair time.")

SUBSYSTEMS = Grid(
    TABLE,
    "subsystem",
    [
        name_column(edits.rename, "Subsystems stand in series. Higher rows get a crew first.", width=16),
        _redundancy(_SUBSYSTEM.quantity("units", "2oo3 or 3x50% fills in Needed too.", width=6)),
        _redundancy(_SUBSYSTEM.quantity("needed", width=6)),
        _SUBSYSTEM.quantity("full", width=6),
        _SUBSYSTEM.choice("standby", width=8),
        _SUBSYSTEM.mean_time(_FAILURE, "Mean running time of one unit between failures: 2000, 2 yr or 2000 ± 20%."),
        _SUBSYSTEM.mean_time(_REPAIR, "Mean time to repair one unit: 8, 2 d or 8 ± 25%."),
        _FAILURE,
        _REPAIR,
        _SUBSYSTEM.quantity("beta", usual=_SUBSYSTEM.usual("beta")),
        _worn("rate"),
        _worn("repair_rate"),
        _worn("capacity"),
        _SUBSYSTEM.text("label", "Shown beside its name in charts."),
    ],
    edits.add,
    lambda draft, rows: draft.remove(TABLE, rows),
    heading="Equipment",
    drops_repeats=True,
    beside=lambda _lookup, _selected: {"model": 0},  # the crews stay at hand while the list is typed
)


MONEY = money_grid()

SETTINGS = settings_grid(
    _MODEL.quantity("crews", write=edits.set_crews, if_empty="unlimited"),
    _MODEL.yes_or_no("stops_when_failed"),
)
