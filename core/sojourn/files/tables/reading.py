"""Finds the table in a file: past titles and blank rows, under its headings."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sojourn.errors import InputError, quoted
from sojourn.files.tables import delimited, workbook
from sojourn.files.tables.table import MAX_COLUMNS, Dialect, Raw, RawTable, text_of
from sojourn.files.tables.two_rows import is_second_heading, joined, with_percentiles_named
from sojourn.files.text import read_bytes
from sojourn.model.formula import unused

Rows = list[tuple[int, tuple[Raw, ...]]]

_HEADING_WITHIN = 60  # rows from the top
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_DATUM = re.compile(r"[-+(]?[\d.,]*\d([-\d\s.,:;/%±+)TZeE]|[AP]M)*")


def read_table(path: str | os.PathLike[str], dialect: Dialect | None = None) -> RawTable:
    """Reads CSV, tab-separated text, or an Excel or OpenDocument workbook, whatever the file's ending."""
    data, dialect = read_bytes(Path(path)), dialect or Dialect()
    if data.startswith(workbook.MARKS):
        book = workbook.Workbook(data)
        table = _sheet(Path(path).name, book, book.chosen(dialect.sheet), dialect)
        if dialect.sheet is None and len(book.names) > 1:
            note = f"Of {len(book.names)} sheets, {quoted(table.dialect.sheet)} is read."
            return replace(table, notes=[note, *table.notes])
        return table
    notes: list[str] = []
    found, separator = delimited.split(data, dialect, notes)
    return _table(Path(path).name, found, replace(dialect, separator=separator), notes)


def read_tables(path: str | os.PathLike[str], dialect: Dialect | None = None) -> list[RawTable]:
    """Every sheet of a workbook that is on show and holds a table, unless the dialect names one."""
    data, dialect = read_bytes(Path(path)), dialect or Dialect()
    if dialect.sheet is not None or not data.startswith(workbook.MARKS):
        return [read_table(path, dialect)]
    book = workbook.Workbook(data)
    return [_sheet(Path(path).name, book, name, dialect) for name in list(book.with_tables()) or [book.chosen(None)]]


def _sheet(file_name: str, book: workbook.Workbook, name: str, dialect: Dialect) -> RawTable:
    table = _table(file_name, book.rows(name), replace(dialect, sheet=name), [])
    return replace(table, sheets=book.names, hides_percentages=book.is_binary)


def _table(file_name: str, found: Sequence[Sequence[Raw]], dialect: Dialect, notes: list[str]) -> RawTable:
    if max(map(len, found), default=0) > MAX_COLUMNS:
        raise InputError(f"The table has more than the limit of {MAX_COLUMNS} columns.")
    # Tuples of plain cells drop out of the garbage collector's sight, which lists would keep busy.
    tidied = (tuple([cell.strip() if isinstance(cell, str) else cell for cell in row]) for row in found)
    rows: Rows = [(number, row) for number, row in enumerate(tidied, 1) if row.count("") < len(row)]
    if not rows:
        raise InputError("The table is empty.")
    top = _heading(rows[:_HEADING_WITHIN]) if dialect.header_row is None else dialect.header_row
    titles = next((row for number, row in rows if number == top), None)
    if titles is None and top:
        raise InputError(f"Row {top} is empty, so it cannot hold the headings.")
    first = [(number, with_percentiles_named(row)) for number, row in rows[:_HEADING_WITHIN]]
    last, plain = top, {number: _narrowed(row) for number, row in _plain(first)}
    titles = plain.get(top, titles)
    for upper in (top - 1, top) if dialect.header_row is None else (top,):
        if top and {upper, upper + 1} <= plain.keys() and is_second_heading(plain[upper], plain[upper + 1]):
            top, last, titles = upper, upper + 1, joined(plain[upper], plain[upper + 1])
            break
    if rows[0][0] < top:
        notes.append(f"The headings are in row {top}. What is above them is left out.")
    above = [cell for n, row in rows[:_HEADING_WITHIN] if n < top for cell in row if cell and isinstance(cell, str)]
    rows = [each for each in rows if each[0] > last]
    width = len(titles) if titles else max(len(row) for _, row in rows)
    surplus = f"It has more cells than the {width} headings. A cell that holds the separator needs quotation marks."
    bad = {number: surplus for number, row in rows if len(row) > width and _filled(row[width:])}
    rows = [(n, row if len(row) == width else (row + ("",) * width)[:width]) for n, row in rows if n not in bad]
    columns: list[Sequence[Raw]] = list(zip(*(row for _, row in rows), strict=True)) or [()] * width
    kept: dict[str, Sequence[Raw]] = {}
    for index, (title, cells) in enumerate(zip(titles or [""] * width, columns, strict=True), 1):
        if title != "" or _filled(cells):
            kept[unused(" ".join(text_of(title).split()) or f"Column {index}", kept)] = cells
    dialect = replace(dialect, header_row=top)
    return RawTable(
        file_name, list(kept), list(kept.values()), [n for n, _ in rows], dialect, (), notes, bad, titles=above
    )


def _filled(row: Sequence[Raw]) -> int:
    return len(row) - row.count("")


def _narrowed(row: Sequence[Raw]) -> tuple[Raw, ...]:
    """With plain brackets for the wide ones of East Asian keyboards, as a heading's unit stands in them."""
    return tuple(str(cell).translate(_WIDE_BRACKETS) for cell in row)


def _plain(rows: Rows) -> Rows:
    """Those with no number or date."""
    return [(n, row) for n, row in rows if all(isinstance(c, str) and not _DATUM.fullmatch(c) for c in row)]


def _heading(rows: Rows) -> int:
    """The first of the fullest rows without a number or date, if all above it are emptier. Otherwise 0."""
    plain = _plain(rows)
    widest = max(_filled(row) for _, row in rows)
    if widest == 1:
        first_datum = min({n for n, _ in rows} - {n for n, _ in plain}, default=rows[0][0] + 1)
        return max((n for n, _ in plain if n < first_datum), default=0)
    for number, row in sorted(plain, key=lambda each: -_filled(each[1])):
        if _filled(row) > max(1, widest / 3) and all(_filled(above) < _filled(row) for n, above in rows if n < number):
            return number
    return 0
