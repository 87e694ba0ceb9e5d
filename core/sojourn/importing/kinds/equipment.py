"""Importing an equipment list."""

from collections.abc import Collection
from typing import Any

from sojourn.errors import InputError, quoted
from sojourn.files.tables.numbers import is_number
from sojourn.importing.cells import Cell
from sojourn.importing.marks import Mark
from sojourn.importing.rules import Row, Rules
from sojourn.quantities.answers import read_redundancy

_MOST_LISTED = 5
# An asset register uses these words for other things: a capacity in m³/h, or a "yes" under Spare.
_EVERYDAY_WORDS = ("share", "capacity", "bypass", "age", "team", "spare", "delay")


class SubsystemRules(Rules):
    lists_parts = True
    is_whole_plant = True
    needs_figure = ("failure_rate", "repair_rate")

    @classmethod
    def too_vague(cls, keys: Collection[str]) -> Collection[str]:
        """A column "For 100%" shows that the sheet follows Sojourn's own table, and so means what that does."""
        return () if "full" in keys else _EVERYDAY_WORDS

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._unsettled: list[str] = []  # new rows that do not say how many units are needed

    def prepare(self, row: Row) -> None:
        """2oo3 or 3x50%, under Units or under Needed, gives both."""
        units, needed = row.get("units", Cell()), row.get("needed", Cell())
        if both := self._redundancy(needed):
            if is_number(units.text) and float(units.text) != both[0]:
                raise InputError(f"It has {units.text} units, but {quoted(needed.text)} speaks of {both[0]}.")
            row["units"], row["needed"] = Cell(str(both[0])), Cell(str(both[1]))
        elif both := self._redundancy(units):
            row["units"], row["needed"] = Cell(str(both[0])), needed or Cell(str(both[1]))

    def _redundancy(self, cell: Cell) -> tuple[int, int] | None:
        return read_redundancy(cell.text) if cell and not self.work.parameter(cell.text) else None

    def new_row(self, name: str, row: Row) -> Any:
        if "needed" not in row:
            self._unsettled.append(name)
        return super().new_row(name, row)

    def misses(self, record: Any, field_key: str, mark: Mark) -> bool:
        if (field_key == "failure_rate" and record.life) or (field_key == "repair_rate" and record.repair):
            return False
        is_count = field_key == "units" or (field_key == "needed" and record.units != 1)
        return is_count or super().misses(record, field_key, mark)

    def finish(self, indexes: list[int]) -> None:
        rows, names = self.work.rows(self.table), self.work.names(self.table)
        spared = [quoted(name) for name in self._unsettled if name in names and rows[names[name]].units != 1]
        if len(spared) > _MOST_LISTED:
            spared[_MOST_LISTED:] = ["…"]
        if spared:
            listed = ", ".join(spared)
            self.work.doubts.append(f"No column says how many units are needed, so one counts as enough for {listed}.")
