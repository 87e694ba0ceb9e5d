"""Text and tables as the HTML from which the PDF is set. Users' text is escaped here."""

import itertools
import math
import re
from collections.abc import Iterator
from html import escape

from sojourn_app.presentation.sheets import Table

MOST_ROWS, MOST_COLUMNS = 25, 10


def text(plain: str) -> str:
    return escape(plain).replace("\n", "<br>").replace("\u202f", "&nbsp;")  # Qt would break a number there


def paragraph(plain: str, *, faint: bool = False) -> str:
    style = ' class="faint"' * faint
    return f"<p{style}>{text(plain)}</p>"


def _cell(sheet: Table, row: int, column: int, side: str) -> str:
    cell = sheet.rows[row][column]
    if isinstance(cell, str):
        cell = re.sub(r"(?<![\w.])\d+\.\d{10,}\b", lambda long: f"{float(long[0]):.6g}", cell)
        return f"<td>{text(cell[:600] + '…' * (len(cell) > 600))}</td>"
    return f'<td align="{side}"><nobr>{"" if cell is None else sheet.shown(column, cell, 6)}</nobr></td>'


def table(sheet: Table, most: int = MOST_ROWS) -> Iterator[str]:
    """A wide one goes in slices that each repeat its first column. Its title repeats on each page."""
    rows = sheet.rows[:most]
    used = [at for at in range(1, len(sheet.headers)) if any(row[at] not in (None, "") for row in rows)]
    size = math.ceil(len(used) / math.ceil(len(used) / (MOST_COLUMNS - 1))) if used else 1
    for start in range(0, min(max(len(used), 1), 3 * size), size):
        shown = [0, *used[start : start + size]]
        sides = {at: "left" if any(isinstance(row[at], str) and row[at] for row in rows) else "right" for at in shown}
        title = text(sheet.title) + (" (continued)" if start else "")
        html = [
            '<table width="100%" cellspacing="0" cellpadding="2" style="margin-top:10px"><thead>',
            f'<tr><th colspan="{len(shown)}" align="left" class="title">{title}</th></tr><tr bgcolor="#dfe6f1">',
            *(f'<th align="{side}">{text(sheet.headers[at])}</th>' for at, side in sides.items()),
            "</tr></thead>",
        ]
        for row in range(len(rows)):
            cells = "".join(_cell(sheet, row, at, side) for at, side in sides.items())
            html.append(f'<tr bgcolor="#f4f6fa">{cells}</tr>' if row % 2 else f"<tr>{cells}</tr>")
        yield "".join(html) + "</table>"
    if len(sheet.rows) > most or len(used) > 3 * size:
        yield paragraph(f"{len(rows):,} of {len(sheet.rows):,} rows. The workbook has the whole table.", faint=True)


def prose(sheet: Table) -> Iterator[str]:
    for section, rows in itertools.groupby(sheet.rows, key=lambda row: row[0]):
        lines = [str(row[1]) for row in rows]
        yield f"<h3>{text(str(section))}</h3>"
        yield from (paragraph(line[:1500]) for line in lines[:MOST_ROWS])
        if len(lines) > MOST_ROWS:
            yield paragraph(f"{len(lines) - MOST_ROWS:,} more lines are in the workbook.", faint=True)
