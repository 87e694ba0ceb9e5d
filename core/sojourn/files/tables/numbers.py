"""Numbers and lengths of time in a table's cells."""

import math
import re
from datetime import time, timedelta
from functools import cached_property, lru_cache

from sojourn.errors import AmbiguityError, InputError, quoted
from sojourn.files.tables.table import Raw, RawTable, text_of, words
from sojourn.model.units import SECONDS, UNIT_WORDS, TimeUnit, convert_time

_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    name: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    )
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WITH_UNIT = re.compile(r"([\d.,]+) ?([a-z]+) ?")


def _tidy(text: str) -> str:
    return text if text.isascii() else " ".join(text.replace("−", "-").replace("’", "'").split())


def is_number(cell: Raw) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and any(f.fullmatch(_tidy(cell)) for f in _FORMS.values()))


@lru_cache(1024)
def unit_in(header: str) -> TimeUnit | None:
    """The last unit that a heading names, preferring brackets. A lone letter or "min" counts only at the end."""
    for text in (*re.findall(r"[(\[][^)\]]*", header)[::-1], header):
        found = words(re.sub(r"['’]s\b|\bor \w\b", "", text))
        named = [w for at, w in enumerate(found) if (len(w) > 1 and w != "min") or at + 1 == len(found)]
        if (units := [UNIT_WORDS[word] for word in named if word in UNIT_WORDS]) and header.casefold() != "min":
            return units[-1]
    return None


@lru_cache(64)
def _factors(header: str) -> tuple[float, float]:
    """On plain numbers, as in "1000 h", and on times of a clock, as in "mm:ss"."""
    text = header.casefold()
    thousands = re.search(r"(?<![\w/])(x ?)?(1[ ,.]?000s?|thousands?|10\^3|10³) ?(of )?[a-z]", text)
    return 1000.0 if thousands else 1.0, 1 / 60 if re.search(r"(?<![:m])(mm?|min):s", text) else 1.0


class Numbers:
    """1,234 and 1.234 are read as the table's other numbers show, and otherwise asked about."""

    def __init__(self, table: RawTable) -> None:
        self._table = table

    def read(self, cell: Raw) -> float:
        if isinstance(cell, float):
            return cell
        text = _tidy(text_of(cell))
        if either := _EITHER.fullmatch(text):
            mark = self._mark(text, either[1])
        elif not (mark := next((name for name, form in _FORMS.items() if form.fullmatch(text)), "")):
            raise InputError(f"{quoted(text)} is not a number.")
        text = text.replace(",", "") if mark == "point" else text.replace(".", "").replace(",", ".")
        if abs(value := float(text.replace(" ", "").replace("'", ""))) > 1e100:
            raise InputError(f"The number {quoted(cell)} is too large.")
        return value

    def hours(self, cell: Raw, unit: TimeUnit | None, header: str) -> float:
        """A length of time: 12.5 in `unit`, 12:30, or 1 h 30 min."""
        if isinstance(cell, timedelta):
            return cell.total_seconds() / 3600
        if isinstance(cell, time | str) and (clock := _CLOCK.fullmatch(str(cell))):
            return (int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600) * _factors(header)[1]
        if is_number(cell):
            if unit is None:
                choices: dict[str, str] = {each: f"{each}s".capitalize() for each in SECONDS}
                raise AmbiguityError(
                    f"The column {quoted(header)} does not name its unit. What are its numbers?", "time_unit", choices
                )
            return convert_time(self.read(cell) * _factors(header)[0], unit, "hour")
        text = re.sub(r"(?<=[a-z])( ?\d+ ?)m$", r"\1min", text_of(cell).casefold()[:100])  # as in 4h 30m
        parts = _WITH_UNIT.findall(text)
        if not parts or _WITH_UNIT.sub("", text) or any(word not in UNIT_WORDS for _, word in parts):
            raise InputError(f"{quoted(cell)} is not a length of time.")
        return math.fsum(convert_time(self.read(number), UNIT_WORDS[word], "hour") for number, word in parts)

    def _mark(self, text: str, sign: str) -> str:
        dialect, seen = self._table.dialect, self._marks_seen
        if dialect.decimal or len(seen) == 1:
            return dialect.decimal or next(iter(seen))
        if sign == "." and not seen and dialect.separator != ";":
            return "point"
        small, large = text.replace(",", "."), text.replace(sign, "")
        point, comma = (small, large) if sign == "." else (large, small)
        choices = {"point": f"{point} (decimal point)", "comma": f"{comma} (decimal comma)"}
        raise AmbiguityError(f"{quoted(text)} could be {small} or {large}.", "decimal", choices)

    @cached_property
    def _marks_seen(self) -> set[str]:
        seen: set[str] = set()
        for cells in self._table.columns:
            for text in {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}:
                fitting = [name for name, form in _FORMS.items() if form.fullmatch(_tidy(text))]
                seen.update(fitting if len(fitting) == 1 else ())
        return seen
