"""Spare parts and teams: their tables, and the columns in which a row names them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sojourn.errors import quoted
from sojourn.model.equipment import Store, Subsystem, Team
from sojourn.model.formula import unused
from sojourn_app.editing import references
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Column, Grid, Lookup
from sojourn_app.kinds.equipment import parts
from sojourn_app.kinds.equipment.parts import ROWS

_ROW = FieldColumns(ROWS, Subsystem)


@dataclass(frozen=True)
class _Resource:
    """A table whose records the rows refer to by name."""

    table: str
    noun: str
    field: str  # of a row
    measure: str  # that takes one's name
    make: Any  # from a name, a new record
    added: str  # what to tell the user when typing its name on a row has made one

    def add(self, draft: Draft) -> int:
        return draft.append(self.table, self.make(unused(self.noun, draft.names(self.table))))

    def _measures(self, name: str) -> list[str]:
        return [f"{self.measure}({name})", f"mean_{self.measure}({name})"]

    def _redirect(self, draft: Draft, old: str, new: str | None) -> None:
        for index, row in enumerate(draft.rows(ROWS)):
            if getattr(row, self.field) == old:
                draft.put(ROWS, index, **{self.field: new})

    def rename(self, draft: Draft, row: int, text: str) -> None:
        old, new = draft.rows(self.table)[row].name, draft.new_name(self.table, row, text)
        draft.put(self.table, row, name=new)
        self._redirect(draft, old, new)
        for before, after in zip(self._measures(old), self._measures(new), strict=True):
            references.rename_measure(draft, before, after)

    def remove(self, draft: Draft, rows: Iterable[int]) -> None:
        """The rows that named them do without."""
        rows = list(rows)
        for name in [draft.rows(self.table)[row].name for row in rows]:
            self._redirect(draft, name, None)
            references.drop_measures(draft, self._measures(name))
        draft.remove(self.table, rows)

    def assign(self, draft: Draft, row: int, text: str) -> None:
        name, known = " ".join(text.split()), draft.names(self.table)
        if name not in known:
            name = next((each for each in known if each.casefold() == name.casefold()), name)
        if name and name not in known:
            draft.append(self.table, self.make(name))
            draft.notes.append(f"Added the {self.noun} {quoted(name)}, {self.added}.")
        draft.put(ROWS, row, **{self.field: name or None})

    def on_a_row(self, tip: str) -> Column:
        return _ROW.text(
            self.field,
            f"{tip} Type a new name to make one.",
            write=self.assign,
            suggests=lambda lookup: [each.name for each in lookup.rows(self.table)],
            width=10,
        )

    def users(self, title: str, tip: str) -> Column:
        """The same link from its other end."""

        def read(lookup: Lookup, record: Store | Team) -> str:
            return "; ".join(row.name for row in lookup.rows(ROWS) if getattr(row, self.field) == record.name)

        def write(draft: Draft, row: int, text: str) -> None:
            name, plant = draft.rows(self.table)[row].name, parts.arrangement(draft)
            chosen = plant.under(parts.listed(plant, text))
            self._redirect(draft, name, None)
            for each in filter(plant.rows.__contains__, chosen):
                draft.put(ROWS, plant.rows[each], **{self.field: name})

        tip += " List their names. “pumps” stands for pump A and pump B, and a train’s name for all its rows."
        return Column(title, tip, read, write, suggests=part_names, exported="never", width=30)


def part_names(lookup: Lookup) -> list[str]:
    return [part.name for table in (parts.BLOCKS, ROWS) for part in lookup.rows(table)]


_STORES = _Resource(
    "stores",
    "spare",
    "spare",
    "waiting",
    lambda name: Store(name, 1.0),
    "with 1 in stock. Give its lead time in Spares",
)
_TEAMS = _Resource("teams", "team", "team", "busy", Team, "with 1 crew. Its size is in Crews")
_STORE = FieldColumns("stores", Store)

SPARE = _STORES.on_a_row("The spare part that each repair uses up. With none in stock, the repair waits for one.")
TEAM = _TEAMS.on_a_row("Who repairs it, such as electrical. Empty: the plant’s shared crews.")

SPARES = Grid(
    "stores",
    "spare",
    [
        name_column(_STORES.rename, "A sort of spare part, such as a rotor. Renaming updates every use.", width=18),
        _STORE.quantity("stock", "How many are on the shelf when none is on order.", width=6),
        _STORE.long_time("lead_time", "From order to delivery, such as 12 wk."),
        _STORES.users("Used by", "The equipment whose repairs need one."),
    ],
    _STORES.add,
    _STORES.remove,
    heading="Spares",
    invitation="Spare parts with a lead time. Each failure takes one from stock, or waits for one, and orders another.",
)

CREWS = Grid(
    "teams",
    "team",
    [
        name_column(
            _TEAMS.rename, "A trade or a contractor, such as electrical. Renaming updates every use.", width=18
        ),
        FieldColumns("teams", Team).quantity("size", "Its crews: how many units it can repair at once.", width=6),
        _TEAMS.users("Repairs", "The equipment that this team, and no other, repairs."),
    ],
    _TEAMS.add,
    _TEAMS.remove,
    heading="Crews",
    beside=lambda _lookup, _selected: {"model": 0},
    invitation="Teams that repair only their own equipment. The other rows share the model’s Crews, on the right.",
)
