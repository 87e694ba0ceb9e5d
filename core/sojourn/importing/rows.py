"""Gathers what a sheet's row says about each field: a figure's unit and range may stand in columns of their own."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sojourn.errors import InputError, quoted
from sojourn.files.tables.numbers import Numbers, is_number
from sojourn.files.tables.table import Percentage, Raw, RawTable, mostly, text_of
from sojourn.importing import totals
from sojourn.importing.cells import Cell, read_number_or_formula
from sojourn.importing.marks import mark_in
from sojourn.importing.plan import FRACTION, Plan
from sojourn.importing.rules import Row
from sojourn.importing.tables import tables
from sojourn.importing.targets import ABOUT_REPAIR, ERROR_FACTOR, HIGHEST, LOWEST, UNCERTAINTY, UNIT, Target
from sojourn.importing.workspace import Workspace
from sojourn.quantities.distributions import is_distribution, read_distribution
from sojourn.quantities.headings import clock_unit_in
from sojourn.quantities.units import PLAIN, Unit, read_unit

_NAME_IN_FORMULA = re.compile(r"(^|[-+*(]|^1/)\s*[^\W\d]")


class RowReader:
    def __init__(self, work: Workspace, sheet: RawTable, plan: Plan) -> None:
        self._work, self._plan, self._table, self._numbers = work, plan, tables()[plan.table], Numbers(sheet)
        units = dict(zip(plan.keys, plan.units, strict=True))
        self._is_fraction = units.pop(UNCERTAINTY.key, "") == FRACTION
        self._units = {key: _unit_named(name) for key, name in units.items() if key}
        self._headers = dict(zip(plan.keys, sheet.headers, strict=True))
        self._clocks = {key: clock_unit_in(header) for key, header in self._headers.items()}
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
        if any(target.key in row for target in ABOUT_REPAIR):
            self._join(row, self._table.repair[::-1], *ABOUT_REPAIR)
        if self._table.main:
            self._join_main(row)
        self._spread_distributions(row)
        return row, marks

    def _cell(self, key: str, cell: Raw) -> Cell:
        is_words = self._table.targets[key].content in ("text", "names")
        unit = self._units.get(key, PLAIN)
        if is_words:
            text = text_of(cell)
        elif isinstance(cell, Percentage):
            text = f"{cell * 100:.15g}%"
        elif is_number(cell):
            text = text_of(self._numbers.read(cell))
        elif isinstance(cell, str) and self._clocks[key] != "hour" and ":" in cell:
            text = f"{self._numbers.hours(cell, None, self._headers[key])!r} h"
        elif unit.dimension == "time" and unit.time in ("minute", "hour") and re.fullmatch(r"[\d.,]+ ?m", str(cell)):
            text = f"{self._numbers.hours(cell, unit.time, self._headers[key])!r} h"
        elif unit == Unit("time", "minute") and isinstance(cell, str) and re.fullmatch(r"\d+:\d\d", cell):
            raise InputError(f"{quoted(cell)} could be hours or minutes. Head its column with (h:mm) or (mm:ss).")
        else:
            text = self._numbers.with_points(text_of(cell))
        return Cell(text, unit, may_name=key in self._symbolic)

    def _take_marks(self, row: Row) -> dict[str, str]:
        marks = {}
        for key, cell in row.items() if self._table.rules.lists_parts else ():
            is_words = self._table.targets[key].content in ("text", "names")
            if not is_words and mark_in(cell.text) and not self._work.parameter(cell.text):
                marks[key], row[key] = cell.text, replace(cell, text="")
        return marks

    def _join_main(self, row: Row) -> None:
        """Puts the columns for the range and the unit into the main figure's cell, and the ± into every figure's."""
        has_range = bool(row.get(LOWEST.key) or row.get(HIGHEST.key))
        main = self._join(row, self._table.main, UNIT, LOWEST, HIGHEST)
        spread = row.get(UNCERTAINTY.key, Cell()).text
        if is_number(spread):
            spread = f"{float(spread) * (100 if self._is_fraction else 1):.13g}%"
        if spread and has_range:
            raise InputError("A range needs a lowest and a highest number, and no ± as well.")
        if (factor := row.pop(ERROR_FACTOR.key, Cell())) and (figure := row.get(main)):
            if has_range:
                raise InputError("It has both a lowest and a highest number, and an error factor. Keep one of the two.")
            is_median = "median" in self._headers.get(main, "").casefold() and figure.text[:1].isdigit()
            row[main] = replace(figure, text=f"{'median ' if is_median else ''}{figure.text} EF {factor.text}")
        if spread:
            row[UNCERTAINTY.key] = Cell(spread)
            for key, cell in row.items():
                if key == main or self._table.targets[key].dimension or cell.unit.dimension:
                    row[key] = replace(cell, spread=spread)

    def _join(self, row: Row, figures: Sequence[str], unit: Target, lowest: Target, highest: Target) -> str:
        """Puts the cells for a figure's unit and range into its own, and returns its key."""
        key = next((key for key in figures if row.get(key)), next((key for key in figures if key in row), figures[0]))
        low, high, unit_text = (row.pop(target.key, Cell()) for target in (lowest, highest, unit))
        if low or high:
            middle = row.get(key, replace(low, text=""))
            ends = [low, middle, high] if middle else [low, high]
            if not all(ends):
                raise InputError("A range needs a lowest and a highest number, and no ± as well.")
            row[key] = self._range(ends, middle.unit)
        if unit_text.text.strip("-") and row.get(key):
            row[key] = self._in_unit(row[key], unit_text.text, key)
        return key

    def _range(self, ends: Sequence[Cell], usual: Unit) -> Cell:
        """Its points may each have a unit of their own, in their cells or their headings."""
        units = [usual if end.unit == PLAIN else end.unit for end in ends]
        if all(is_number(end.text) for end in ends) and set(units) == {usual}:
            return Cell(f"({'; '.join(end.text for end in ends)})", usual)
        points = [
            read_number_or_formula(self._work, Cell(end.text, unit), None)
            for end, unit in zip(ends, units, strict=True)
        ]
        if len({point.dimension for point in points}) > 1 or any(point.parameter.value is None for point in points):
            raise InputError("A range needs a lowest and a highest number, both rates or both times.")
        unit = Unit(points[0].dimension, self._work.time_unit) if points[0].dimension else PLAIN
        return Cell(f"({'; '.join(repr(point.parameter.value) for point in points)})", unit)

    def _in_unit(self, cell: Cell, text: str, key: str) -> Cell:
        if unit := read_unit(text):
            return replace(cell, unit=unit)
        if self._table.targets[key].meaning.dimension == "number" and not re.match(r"1?/|per ", text):
            return cell  # a parameter may be in euros or tonnes
        return replace(cell, text=f"{cell.text} {text}") if is_number(cell.text) or "(" in cell.text else cell

    def _spread_distributions(self, row: Row) -> None:
        """A distribution's cell may give its figures too, as in "weibull shape 2 mean 24 h"."""
        for key, home in self._table.rules.distributions.items():
            if key in row and is_distribution(row[key].text) and not self._work.parameter(row[key].text):
                if row.get(home):
                    raise InputError("It gives a distribution twice.")
                row[home], row[key] = row[key], Cell()
        for key in [key for key in row if key.rpartition(".")[2] == "distribution"]:
            name, given = read_distribution(row[key].text)
            unit = row[key].unit if row[key].unit.dimension == "time" else PLAIN
            if given:
                row[key] = Cell(name)
            for field, text in given.items():
                own = key.removesuffix("distribution") + field
                if row.get(own) or own not in self._table.targets:
                    raise InputError(f"The distribution's {field} is also given in another way. Give it once.")
                row[own] = Cell(text, unit if self._table.targets[own].dimension == "time" else PLAIN)


def _unit_named(name: str) -> Unit:
    unit = read_unit(name)
    if unit is None:
        raise InputError(f"{quoted(name)} is not a unit.")
    return unit
