"""Gathers what a sheet's row says about each field: a figure's unit and range may stand in columns of their own."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sojourn.errors import InputError, quoted
from sojourn.files.tables.numbers import Numbers, is_number
from sojourn.files.tables.table import Raw, RawTable, mostly, text_of
from sojourn.importing import totals
from sojourn.importing.cells import Cell
from sojourn.importing.marks import mark_in
from sojourn.importing.matching import main_among
from sojourn.importing.plan import FRACTION, Plan
from sojourn.importing.rules import Row
from sojourn.importing.tables import tables
from sojourn.importing.targets import HIGHEST, LOWEST, UNCERTAINTY, UNIT
from sojourn.importing.workspace import Workspace
from sojourn.quantities.distributions import read_distribution
from sojourn.quantities.units import PLAIN, Unit, read_unit

_NAME_IN_FORMULA = re.compile(r"(^|[-+*(]|^1/)\s*[^\W\d]")


class RowReader:
    def __init__(self, work: Workspace, sheet: RawTable, plan: Plan) -> None:
        self._work, self._plan, self._table, self._numbers = work, plan, tables()[plan.table], Numbers(sheet)
        units = dict(zip(plan.keys, plan.units, strict=True))
        self._is_fraction = units.pop(UNCERTAINTY.key, "") == FRACTION
        self._units = {key: _unit_named(name) for key, name in units.items() if key}
        # Among numbers, a word such as "unknown" is a mistake. In a column of words it names a parameter.
        self._symbolic = {
            key
            for key, cells in zip(plan.keys, sheet.columns, strict=True)
            if key and mostly(cells, lambda cell: bool(_NAME_IN_FORMULA.search(text_of(cell))))
        }

    def read(self, cells: Sequence[Raw]) -> tuple[Row, dict[str, str]]:
        """The row's cells by key, and the marks such as "n/a" that were taken out of them."""
        row = {key: self._cell(key, cell) for key, cell in zip(self._plan.keys, cells, strict=True) if key}
        totals.put_means(row, self._table.means, self._work.time_unit)
        marks = self._take_marks(row)
        if self._table.main:
            self._join_main(row)
        self._spread_distributions(row)
        return row, marks

    def _cell(self, key: str, cell: Raw) -> Cell:
        is_words = self._table.targets[key].content in ("text", "names")
        text = repr(self._numbers.read(cell)).removesuffix(".0") if is_number(cell) and not is_words else text_of(cell)
        return Cell(text, self._units.get(key, PLAIN), may_name=key in self._symbolic)

    def _take_marks(self, row: Row) -> dict[str, str]:
        marks = {}
        for key, cell in row.items() if self._table.rules.lists_parts else ():
            is_words = self._table.targets[key].content in ("text", "names")
            if not is_words and mark_in(cell.text) and not self._work.parameter(cell.text):
                marks[key], row[key] = cell.text, replace(cell, text="")
        return marks

    def _join_main(self, row: Row) -> None:
        """Puts the columns for the range and the unit into the main figure's cell."""
        table = self._table
        filled = [key for key, cell in row.items() if cell]
        main = main_among(table, filled) or main_among(table, row) or table.main[0]
        low, high, unit = (row.pop(target.key, Cell()).text for target in (LOWEST, HIGHEST, UNIT))
        spread = row.get(UNCERTAINTY.key, Cell()).text
        if is_number(spread):
            spread = f"{float(spread) * (100 if self._is_fraction else 1):.13g}%"
        if low or high:
            middle = row.get(main, Cell())
            points = [low, middle.text, high] if middle else [low, high]
            if spread or not all(map(is_number, points)):
                raise InputError("A range needs a lowest and a highest number, and no ± as well.")
            row[main] = replace(middle, text=f"({'; '.join(points)})")
        if unit.strip("-") and row.get(main):
            row[main] = self._in_unit(row[main], unit, main)
        if spread:
            row[UNCERTAINTY.key] = Cell(spread)
            for key, cell in row.items():
                if key == main or table.targets[key].dimension or cell.unit != PLAIN:
                    row[key] = replace(cell, spread=spread)

    def _in_unit(self, cell: Cell, text: str, key: str) -> Cell:
        if unit := read_unit(text):
            return replace(cell, unit=unit)
        if self._table.targets[key].meaning.dimension == "number":
            return cell  # a parameter may be in euros or tonnes
        return replace(cell, text=f"{cell.text} {text}") if is_number(cell.text) or "(" in cell.text else cell

    def _spread_distributions(self, row: Row) -> None:
        """A distribution's cell may give its figures too, as in "weibull shape 2 mean 24 h"."""
        for key in [key for key in row if key.rpartition(".")[2] == "distribution"]:
            name, given = read_distribution(row[key].text)
            if given:
                row[key] = Cell(name)
            for field, text in given.items():
                own = key.removesuffix("distribution") + field
                if row.get(own) or own not in self._table.targets:
                    raise InputError(f"The distribution's {field} is also given in another way. Give it once.")
                row[own] = Cell(text)


def _unit_named(name: str) -> Unit:
    unit = read_unit(name)
    if unit is None:
        raise InputError(f"{quoted(name)} is not a unit.")
    return unit
