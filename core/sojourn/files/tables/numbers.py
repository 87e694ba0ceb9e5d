"""Numbers and lengths of time in a table's cells, read with what the rest of the table shows."""

from datetime import timedelta
from functools import cached_property

from sojourn.errors import AmbiguityError, InputError, quoted
from sojourn.files.tables.table import Raw, RawTable, text_of
from sojourn.model.units import SECONDS, TimeUnit, convert_time
from sojourn.quantities.durations import read_duration
from sojourn.quantities.headings import clock_unit_in, unit_in
from sojourn.quantities.numbers import DecimalMark, marks_that_fit, read_number, spells_number

_LARGEST = 1e100  # so that sums and products of cells cannot overflow


def is_number(cell: Raw) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and spells_number(cell))


class Numbers:
    """1,234 and 1.234 are read as the table's other numbers show, and otherwise asked about."""

    def __init__(self, table: RawTable) -> None:
        self._table = table

    def read(self, cell: Raw) -> float:
        if isinstance(cell, float):
            return cell
        value = read_number(text_of(cell), self._choose_mark)
        if abs(value) > _LARGEST:
            raise InputError(f"The number {quoted(cell)} is too large.")
        return value

    def hours(self, cell: Raw, unit: TimeUnit | None, header: str) -> float:
        """A length of time: 12.5 in `unit` with the heading's multiplier, 12:30, or 1 h 30 min."""
        if isinstance(cell, timedelta):
            return cell.total_seconds() / 3600
        if is_number(cell):
            if unit is None:
                choices: dict[str, str] = {each: f"{each}s".capitalize() for each in SECONDS}
                raise AmbiguityError(
                    f"The column {quoted(header)} does not name its unit. What are its numbers?", "time_unit", choices
                )
            named = unit_in(header, "time")
            multiplier = named.count if named and named.dimension else 1
            return convert_time(self.read(cell) * multiplier, unit, "hour")
        length = read_duration(text_of(cell), "hour", number=self.read, clock=clock_unit_in(header))
        if length is None:
            raise InputError(f"{quoted(cell)} is not a length of time.")
        return length

    def _choose_mark(self, text: str) -> DecimalMark:
        dialect, seen = self._table.dialect, self._marks_seen
        if dialect.decimal or len(seen) == 1:
            return dialect.decimal or next(iter(seen))
        sign = "." if "." in text else ","
        if sign == "." and not seen and dialect.separator != ";":
            return "point"
        small, large = text.replace(",", "."), text.replace(sign, "")
        point, comma = (small, large) if sign == "." else (large, small)
        choices = {"point": f"{point} (decimal point)", "comma": f"{comma} (decimal comma)"}
        raise AmbiguityError(f"{quoted(text)} could be {small} or {large}.", "decimal", choices)

    @cached_property
    def _marks_seen(self) -> set[DecimalMark]:
        """The marks of the table's numbers that have only one reading."""
        seen: set[DecimalMark] = set()
        for cells in self._table.columns:
            for text in {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}:
                if len(fitting := marks_that_fit(text)) == 1:
                    seen.update(fitting)
        return seen
