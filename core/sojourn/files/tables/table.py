"""A table as it was read, before its cells mean anything."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Literal

from sojourn.errors import InputError, quoted, suggestion

MAX_ROWS = 2_000_000
MAX_COLUMNS = 500
_MOST_NUMBERED = 500  # bad rows that are listed by number alone
_SAMPLE = 200  # cells that show what a column holds

Raw = str | float | date | time | timedelta  # an empty cell is ""
BadRows = dict[int, str]  # why, by the row's number in the file

_LOOKS_LIKE_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_SIGNED_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")


@dataclass(frozen=True)
class Dialect:
    """How a file is written. What is None is worked out, or asked for with an AmbiguityError."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None  # 0 if there is none
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None


@dataclass(frozen=True)
class RawTable:
    name: str
    headers: Sequence[str]
    columns: Sequence[Sequence[Raw]]
    numbers: Sequence[int]  # of the rows, as a spreadsheet shows them
    dialect: Dialect = Dialect()
    sheets: Sequence[str] = ()
    notes: Sequence[str] = ()  # what was assumed
    bad: BadRows = field(default_factory=dict)  # rows that are not among `columns`
    hides_percentages: bool = False  # in the binary formats, 2% cannot be told from 0.02
    titles: Sequence[str] = ()  # the texts above the headings

    def column(self, header: str) -> Sequence[Raw]:
        return self.columns[self.position(header)]

    def position(self, header: str) -> int:
        for names in (list(self.headers), [each.casefold() for each in self.headers]):
            for wanted in (header, header.strip().casefold()):
                if wanted in names:
                    return names.index(wanted)
        hint = suggestion(header, self.headers) or f" The columns are {', '.join(map(quoted, self.headers[:20]))}."
        raise InputError(f"There is no column {quoted(header)}.{hint}")

    def texts(self, header: str) -> list[str]:
        return [cell if isinstance(cell, str) else text_of(cell) for cell in self.column(header)]


class Percentage(float):
    """A workbook's number that is shown with a per cent sign. It holds 0.02 for 2%."""


def text_of(cell: Raw) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds()), 3), 60)
        sign, fraction = "-" if cell.days < 0 else "", f"{seconds % 1:.3f}"[1:].rstrip("0.")
        return f"{sign}{int(minutes // 60)}:{int(minutes % 60):02}:{int(seconds):02}{fraction}"
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def mostly(cells: Sequence[Raw], test: Callable[[Raw], bool]) -> bool:
    """Whether most of a column's filled cells pass a test, judged by an even sample."""
    sample = [cell for cell in cells[:: len(cells) // _SAMPLE + 1] if cell != ""]
    return 2 * sum(map(test, sample)) > len(sample)


def words(header: str) -> list[str]:
    """Of a heading, however it is cased or joined: "FailureRate [1/h]" has failure, rate, 1 and h."""
    return re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header).casefold())


def as_text(text: str) -> str:
    """With an apostrophe in front where a spreadsheet would run the text as a formula."""
    return "'" + text if _LOOKS_LIKE_FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def from_text(text: str) -> str:
    """Undoes `as_text`."""
    return text[1:] if text.startswith("'") and as_text(text[1:]) == text else text


def list_bad(bad: BadRows, most: int = 20) -> list[str]:
    """A line with the reason for each of the first bad rows, and one with the numbers of the rest."""
    rows = sorted(bad)
    lines = [f"Row {row} is left out: {bad[row]}" for row in rows[:most]]
    if rest := rows[most:]:
        listed = ", ".join(map(str, rest[:_MOST_NUMBERED])) + (", …" if len(rest) > _MOST_NUMBERED else "")
        lines.append(f"{len(rest):,} more rows are left out: {listed}")
    return lines
