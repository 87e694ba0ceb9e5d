"""Sheets as blocks of a report: numbers become text, and what is too wide or too long for a page is made to fit."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from sojourn_app.presentation.sheets import Chart, Sheet, Table
from sojourn_app.reports.blocks import Block, Figure, Heading, Paragraph, TextTable, clipped

MOST_ROWS = 25  # of a result. The workbook has them all
_DIGITS = 4
_LONGEST_CELL, _LONGEST_HEADER, _LONGEST_LINE = 500, 120, 1500  # so that a row is never taller than a page
_PAGE_LETTERS = 104  # across a table
_GAP_LETTERS = 2  # between columns
_LONGEST_WORD = 18  # a longer one may be broken
_WIDEST_COLUMN = 45
_SPARSE = 0.3  # of the rows: if fewer differ from the rest, a column can be written out in those rows
_ALSO = "Also"
_FEWEST_BARS = 5  # that a chart leaves room for
_MOST_SLICES = 3
_NUMBER = re.compile(r"[−+<±-]? ?[\d∞][\d.,e\u202f\u00a0 −+-]*(%| to [−+-]?[\d.e\u202f−+-]+%?)?|–")
_CHART_HEIGHT, _BAR_HEIGHT, _AROUND_BARS, _CHART_TITLE = 250, 20, 48, 28


def blocks_of(sheet: Sheet, most: int = MOST_ROWS) -> Iterator[Block]:
    if isinstance(sheet, Chart):
        yield figure_of(sheet)
    elif sheet.is_prose:
        yield from _prose(sheet)
    elif sheet.rows:
        yield from _table(sheet.for_reading(), most)


def figure_of(chart: Chart) -> Figure:
    if not chart.bars:
        return Figure(chart, _CHART_HEIGHT)
    return Figure(
        chart,
        _AROUND_BARS
        + _CHART_TITLE * (bool(chart.title) + bool(chart.key))
        + _BAR_HEIGHT * max(len(chart.bars), _FEWEST_BARS),
    )


def _text(sheet: Table, row: int, column: int) -> str:
    cell = sheet.rows[row][column]
    if isinstance(cell, str):
        return clipped(re.sub(r"(?<![\w.])\d+\.\d{10,}\b", lambda long: f"{float(long[0]):.6g}", cell), _LONGEST_CELL)
    return "" if cell is None else sheet.shown(column, cell, _DIGITS)


def _table(sheet: Table, most: int) -> Iterator[Block]:
    count = min(len(sheet.rows), most)
    columns = [
        [
            clipped(header, _LONGEST_HEADER).replace("[per ", "[per\u00a0"),
            *(_text(sheet, row, column) for row in range(count)),
        ]
        for column, header in enumerate(sheet.headers)
    ]
    first, *rest = columns
    rest = [column for column in rest if any(column[1:])]
    usual = ""
    if sum(map(_letters, (first, *rest))) > _PAGE_LETTERS:
        rest, usual = _with_sparse_ones_joined(rest)
    slices = _slices(first, rest)
    for index, shown in enumerate(slices[:_MOST_SLICES]):
        title = clipped(sheet.title, 2 * _LONGEST_HEADER) + (", further columns" if index else "")
        headers, *rows = zip(*shown, strict=True)
        is_numeric = [column is not first and all(map(_NUMBER.fullmatch, filter(None, column[1:]))) for column in shown]
        yield TextTable(title, headers, rows, is_numeric, has_total=sheet.has_total and count == len(sheet.rows))
    if usual:
        yield Paragraph(f"In every row that does not say otherwise: {usual}.", "note")
    if count < len(sheet.rows):
        yield Paragraph(f"These are {count:,} of {len(sheet.rows):,} rows. The workbook has them all.", "note")
    if len(slices) > _MOST_SLICES:
        yield Paragraph("The table has more columns. The workbook has them all.", "note")


def _letters(column: Sequence[str]) -> float:
    """The width in which it reads well: no word is broken, and its usual cell takes one line, or two if long."""
    longest = max((len(word) for text in column for word in text.split(" ")), default=0)
    usual = sum(map(len, column[1:])) / max(sum(map(bool, column[1:])), 1)
    return min(max(min(longest, _LONGEST_WORD), min(usual, _LONGEST_WORD), usual / 2), _WIDEST_COLUMN) + _GAP_LETTERS


def _with_sparse_ones_joined(columns: list[list[str]]) -> tuple[list[list[str]], str]:
    """Columns in which few rows differ from the rest become one, which reads as in "Bypass: 60%; Spare: seal kit".

    It also returns what those columns hold in the other rows.
    """
    kept, sparse = [], []
    for column in columns:
        usual, count = Counter(column[1:]).most_common(1)[0]
        if len(column) - 1 - count < _SPARSE * (len(column) - 1):
            sparse.append((column, usual))
        else:
            kept.append(column)
    if len(sparse) < 2:
        return columns, ""
    joined = [
        "; ".join(f"{column[0]}: {column[row] or 'none'}" for column, usual in sparse if column[row] != usual)
        for row in range(1, len(columns[0]))
    ]
    if any(joined):
        kept.append([_ALSO, *(clipped(text, _LONGEST_CELL) for text in joined)])
    return kept, clipped("; ".join(f"{column[0]}: {usual}" for column, usual in sparse if usual), _LONGEST_LINE)


def _slices(first: list[str], rest: list[list[str]]) -> list[list[list[str]]]:
    """Each fits across a page, and repeats the first column. They are about equally wide."""
    room, wanted = _PAGE_LETTERS - _letters(first), sum(map(_letters, rest))
    even = wanted / max(-(-wanted // room), 1)
    slices, used = [[first]], 0.0
    for column in rest:
        if used >= even or (used and used + _letters(column) > room):
            slices.append([first])
            used = 0.0
        slices[-1].append(column)
        used += _letters(column)
    return slices


def _prose(sheet: Table) -> Iterator[Block]:
    for section, rows in itertools.groupby(sheet.rows, key=lambda row: row[0]):
        lines = [str(row[1]) for row in rows]
        yield Heading(str(section), 3)
        yield from (Paragraph(clipped(line, _LONGEST_LINE)) for line in lines[:MOST_ROWS])
        if len(lines) > MOST_ROWS:
            yield Paragraph(f"{len(lines) - MOST_ROWS:,} more lines are in the workbook.", "note")
