"""Numbers and lengths of time in a table's cells, read with what the rest of the table shows."""

import re
from datetime import time, timedelta
from functools import cached_property

from sojourn.errors import AmbiguityError, InputError, quoted
from sojourn.files.tables.table import Raw, RawTable, text_of
from sojourn.model.units import SECONDS, TimeUnit, convert_time
from sojourn.quantities.durations import read_duration
from sojourn.quantities.headings import clock_unit_in, unit_in
from sojourn.quantities.numbers import DecimalMark, marks_that_fit, read_number, spells_number
from sojourn.quantities.units import read_unit

_LARGEST = 1e100  # so that sums and products of cells cannot overflow
_ENDS_IN_M = re.compile(r"([\d.,]+) ?m")
_IN_HOURS = re.compile(r"(\d+ ?d )?[\d.,]+ ?h(rs?|ours?)?(?![a-z])")
_MARKED_NUMBER = re.compile(r"(?<![\w.,:])\d+[.,]\d{3}(?![\d.,:]|[eE][-+]?\d)")  # may have two readings
_WITH_UNIT = re.compile(r"([\d.,]+) ?([^\d.,]{1,20}\.?)")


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
        if isinstance(cell, time):
            return cell.hour + cell.minute / 60 + (cell.second + cell.microsecond / 1e6) / 3600
        if is_number(cell):
            if unit is None:
                choices: dict[str, str] = {each: f"{each}s".capitalize() for each in SECONDS}
                raise AmbiguityError(
                    f"The column {quoted(header)} does not name its unit. What are its numbers?", "time_unit", choices
                )
            named = unit_in(header, "time")
            multiplier = named.count if named and named.dimension else 1
            return convert_time(self.read(cell) * multiplier, unit, "hour")
        text = text_of(cell)
        if bare_m := _ENDS_IN_M.fullmatch(text):
            text = f"{bare_m[1]} {self._meaning_of_m(text, unit)}"
        length = read_duration(text, "hour", number=self.read, clock=clock_unit_in(header))
        if length is None:
            raise InputError(f"{quoted(cell)} is not a length of time.")
        return length

    def with_points(self, text: str) -> str:
        """A text such as "1.500 h" or "2,5 to 4", with its numbers read by the table's decimal mark."""
        if re.search(r"[(\[][^;]*,|[=*^]", text):  # in a list or a formula, a comma may be a separator
            return text
        return _MARKED_NUMBER.sub(lambda number: self._with_point(number[0]), text)

    def _with_point(self, text: str) -> str:
        return text_of(self.read(text)) if len(marks_that_fit(text)) > 1 else text

    def _meaning_of_m(self, text: str, unit: TimeUnit | None) -> TimeUnit:
        """30m is in minutes where other times are in hours."""
        if unit == "month":
            return unit
        if unit in ("minute", "hour") or self._writes_hours:
            return "minute"
        choices = {"minute": "Minutes", "month": "Months"}
        raise AmbiguityError(f"{quoted(text)} could be in minutes or in months.", "time_unit", choices)

    @cached_property
    def _writes_hours(self) -> bool:
        texts = (cell for cells in self._table.columns for cell in cells if isinstance(cell, str))
        return any(map(_IN_HOURS.match, texts))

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
                with_unit = _WITH_UNIT.fullmatch(text)
                number = with_unit[1] if with_unit and read_unit(with_unit[2]) else text
                if len(fitting := marks_that_fit(number)) == 1:
                    seen.update(fitting)
        return seen
