"""Reads a workbook's sheets, with their cells as the spreadsheet shows them."""

import contextlib
import io
import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from sojourn.errors import InputError, quoted, suggestion
from sojourn.files.tables import containers
from sojourn.files.tables.table import Percentage, Raw
from sojourn.quantities.durations import read_duration
from sojourn.quantities.vocabulary import without_accents

MARKS = (containers.ZIP, containers.OLE)

# Names of sheets that explain a workbook, without accents and spaces.
_EXPLAINING = re.compile(
    r"\d*(readme.*|about|cover|coversheet|title|contents|index|notes?|info|information|instructions?|help|legend|"
    r"intro|introduction|disclaimer|revisions?|changelog|liesmich|hinweise?|anleitung|deckblatt|legende|lisezmoi|"
    r"notice|leeme|leame|leiame|instrucciones|instrucoes|notas|portada|capa)"
)
_SENTENCE = 40  # characters: a lone column with cells this long is prose
# A length of time formatted as h:mm comes back as a date counted from day 0. No log's dates all lie before this year.
_FIRST_REAL_YEAR = 1920
_FALSE_LEAP_DAY = date(1900, 2, 28)  # Excel counts a 29 February 1900, and the library gives this date for both


class Workbook:
    def __init__(self, data: bytes) -> None:
        from python_calamine import SheetVisibleEnum  # only workbooks need it

        with _reading():
            self._contents = containers.prepared(data)
            self._book = _opened(self._contents.data)
            sheets = self._book.sheets_metadata
        self.names: list[str] = [each.name for each in sheets]
        self.is_binary = self._contents.is_binary
        self._shown = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        self._rows: dict[str, list[list[Raw]]] = {}

    def chosen(self, wanted: str | None) -> str:
        """The sheet of this name in any letter case. By default the first that is on show and holds a table."""
        if wanted is None:
            filled = (name for name in self._shown if any(map(any, self.rows(name))))
            return next(self.with_tables(), None) or next(filled, (self._shown or self.names)[0])
        for name in self.names:
            if name.casefold() == wanted.casefold():
                return name
        raise InputError(f"There is no sheet {quoted(wanted)}.{suggestion(wanted, self.names)}")

    def with_tables(self) -> Iterator[str]:
        """The sheets that are on show, and are neither empty nor a "Read me"."""
        for name in self._shown:
            if not _EXPLAINING.fullmatch(re.sub(r"[\W_]", "", without_accents(name).casefold())):
                filled = [cells for row in self.rows(name)[:200] if (cells := [cell for cell in row if cell != ""])]
                is_lone_text = all(len(cells) == 1 and isinstance(cells[0], str) for cells in filled)
                if len(filled) > 1 and not (is_lone_text and any(len(str(cells[0])) > _SENTENCE for cells in filled)):
                    yield name

    def rows(self, name: str) -> list[list[Raw]]:
        if name not in self._rows:
            with _reading():
                sheet = self._book.get_sheet_by_name(name)
                found = sheet.to_python(skip_empty_area=False)
                merged = sheet.merged_cell_ranges or self._contents.merged.get(name, [])
                if self._contents.errors_shown:
                    shown = _opened(self._contents.errors_shown).get_sheet_by_name(name)
                    found = _with_errors(found, shown.to_python(skip_empty_area=False))
            rows = [[_cell(cell) for cell in row] for row in found]
            _restore_durations(rows, self._contents.starts_in_1904)
            for (top, left), (bottom, _) in merged:  # not sideways, or a title would look like a row of headings
                for row in rows[top + 1 : bottom + 1]:
                    row[left : left + 1] = rows[top][left : left + 1]
            self._rows[name] = rows
        return self._rows[name]


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # a panic in the library is no Exception
        raise InputError("The workbook cannot be read. It is damaged, has a password, or is no spreadsheet.") from None


def _opened(data: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def _with_errors(rows: list[list[Any]], shown: list[list[Any]]) -> list[list[Any]]:
    """The cells that are filled only in `shown` are errors."""

    def is_empty(down: int, across: int) -> bool:
        return down >= len(rows) or across >= len(rows[down]) or rows[down][across] == ""

    return [
        ["#N/A" if cell != "" and is_empty(down, across) else cell for across, cell in enumerate(row)]
        for down, row in enumerate(shown)
    ]


def _cell(cell: Raw | int) -> Raw:
    if isinstance(cell, str):
        if cell.startswith(containers.PERCENT_MARK):
            return Percentage(cell.removeprefix(containers.PERCENT_MARK))
        if cell.startswith("P") and cell.endswith("S") and (seconds := _iso_seconds(cell)) is not None:
            return timedelta(seconds=seconds)  # OpenDocument's times of 24 h or more come back as text
        return cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return float(cell) if isinstance(cell, int) else cell


def _iso_seconds(text: str) -> float | None:
    return read_duration(text, "second") if re.fullmatch(r"P(\d{1,6}D)?T\d{1,8}H\d\d?M\d\d?(\.\d+)?S", text) else None


def _restore_durations(rows: list[list[Raw]], starts_in_1904: bool) -> None:
    """In a column with no real date, a date near day 0 is a length of time, or the time of day 24:00."""
    for at in range(max(map(len, rows), default=0)):
        dated = [(row, cell) for row in rows if isinstance(cell := row[at], date)]
        if all(cell.year < _FIRST_REAL_YEAR for _, cell in dated):
            for row, cell in dated:
                row[at] = _since_day_0(cell, starts_in_1904)


def _since_day_0(cell: date, starts_in_1904: bool) -> Raw:
    moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    if starts_in_1904:
        return moment - datetime(1904, 1, 1)
    if moment.date() == _FALSE_LEAP_DAY:
        return "#59 or 60 days: format it as [h]:mm"
    return moment - datetime(1899, 12, 31 if moment.date() < _FALSE_LEAP_DAY else 30)
