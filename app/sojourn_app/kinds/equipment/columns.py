"""The columns of the equipment table, and a list's own settings."""

from dataclasses import replace as changed

from msgspec.structs import replace

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.model.equipment import Degraded
from sojourn.model.parameters import Dimension
from sojourn.model.record import Quantity
from sojourn_app.editing import parameters, typed
from sojourn_app.editing.columns import settings_grid
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import (
    Column,
    Grid,
    choice_column,
    mean_time_column,
    name_column,
    quantity_column,
    text_column,
    with_value,
)
from sojourn_app.editing.money import money_grid
from sojourn_app.kinds.equipment import edits
from sojourn_app.kinds.equipment.edits import TABLE


def _count(field: str, title: str, tip: str, default: float | None = 1.0) -> Column:
    return quantity_column(TABLE, field, title, tip, lambda s: f"{field} {s.name}", default, width=6)


def _rate(field: str, title: str, tip: str, prefix: str) -> Column:
    return with_value(
        quantity_column(TABLE, field, title, tip, lambda s: f"{prefix} {s.name}", unit="rate", named=True)
    )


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

    return changed(column, write=write)


def _worn(field: str, title: str, tip: str, default: float | None, unit: Dimension | None) -> Column:
    def write(draft: Draft, row: int, text: str) -> None:
        subsystem = draft.rows(TABLE)[row]
        if not text.strip() and (field == "rate" or subsystem.degraded is None):
            draft.put(TABLE, row, degraded=None)
            return
        if field != "rate" and subsystem.degraded is None:
            raise InputError(f"Give {quoted(subsystem.name)} a wear rate first.")
        worn, stem = subsystem.degraded or Degraded(), f"{title.lower()} {subsystem.name}"
        value: Quantity | None = default
        if text.strip():
            value = parameters.quantity(draft, text, stem, unit, getattr(worn, field), named=True)
        draft.put(TABLE, row, degraded=replace(worn, **{field: value}))

    applies = None if field == "rate" else lambda subsystem: subsystem.degraded is not None
    return Column(title, tip, lambda _, s: getattr(s.degraded, field, None), write, unit=unit, applies=applies)


_FAILURE = _rate(
    "failure_rate", "Failure rate", "Of one unit. Type 1e-4, 2 /yr or 1e-4 ± 15%, or fill in the MTBF.", "lam"
)
_REPAIR = _rate("repair_rate", "Repair rate", "Of one unit with a crew at work. Or fill in the repair time.", "mu")
_STANDBY = choice_column(
    TABLE,
    "standby",
    "Standby",
    "active: every sound unit can fail. cold: spares wait, and cannot fail.",
    ["active", "cold"],
)

SUBSYSTEMS = Grid(
    TABLE,
    "subsystem",
    [
        name_column(edits.rename, "Subsystems stand in series. Higher rows get a crew first.", width=16),
        _redundancy(_count("units", "Units", "How many like units it has. 2oo3 or 3x50% fills in Needed too.")),
        _redundancy(_count("needed", "Needed", "How many must work for the plant to run at all.")),
        _count("full", "For 100%", "How many must work for full output. Empty: as needed.", None),
        changed(_STANDBY, width=8),
        mean_time_column(
            TABLE,
            _FAILURE,
            "MTBF",
            "Mean running time of one unit between failures: 2000, 2 yr or 2000 ± 20%.",
        ),
        mean_time_column(TABLE, _REPAIR, "Repair time", "Mean time to repair one unit: 8, 2 d or 8 ± 25%."),
        _FAILURE,
        _REPAIR,
        changed(
            quantity_column(
                TABLE,
                "beta",
                "Common cause β",
                "The share of failures that take out all its units at once, such as 5%.",
                lambda subsystem: f"beta {subsystem.name}",
                0.0,
            ),
            usual="0",
        ),
        _worn("rate", "Wear rate", "If given, a good unit first wears, and only a worn one fails.", None, "rate"),
        _worn("repair_rate", "Mend rate", "At which wear is mended on line, without a crew.", 0.0, "rate"),
        _worn("capacity", "Worn capacity", "A worn unit's output, as a share of a good one's.", 1.0, None),
        text_column(TABLE, "label", "Description", "Shown beside its name in charts."),
    ],
    edits.add,
    lambda draft, rows: draft.remove(TABLE, rows),
    heading="Equipment",
    drops_repeats=True,
    beside=lambda _lookup, _selected: {"model": 0},  # the crews stay at hand while the list is typed
)


MONEY = money_grid()

SETTINGS = settings_grid(
    Column(
        "Crews",
        "How many units can be repaired at once. Empty: no repair ever waits.",
        lambda _, model: model.crews,
        edits.set_crews,
        if_empty="unlimited",
        field="crews",
    ),
    Column(
        "Stops when failed",
        "yes: while the plant is failed, nothing happens but the repair that brings it back.",
        lambda _, model: "yes" if model.stops_when_failed else "no",
        lambda draft, _, text: draft.put("model", 0, stops_when_failed=typed.read_yes(text)),
        lambda _: ["yes", "no"],
    ),
)
