"""Tables as an Excel workbook: numbers are numbers, and text is never a formula."""

import io
import math
import re
from collections.abc import Sequence

from sojourn import InputError
from sojourn.errors import quoted
from sojourn_app.presentation.sheets import Table

MAX_ROWS, MAX_COLUMNS, MAX_TEXT = 1_048_575, 16_384, 32_767
_LONGEST_NAME = 31  # of a sheet


def workbook_bytes(tables: Sequence[tuple[str, Table]]) -> bytes:
    """A sheet for each table, under the name given with it. Several tables get a list of contents first."""
    import xlsxwriter  # slow to import

    names = _sheet_names([name for name, _ in tables])
    book = xlsxwriter.Workbook(data := io.BytesIO(), {"in_memory": True})
    bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF1F6"})
    if len(tables) > 1:
        contents = book.add_worksheet("Contents")
        contents.set_column(0, 0, 90)
        for row, (name, (title, _)) in enumerate(zip(names, tables, strict=True)):
            contents.write_url(row, 0, f"internal:'{name}'!A1", string=_start(title, 250))
    for name, (_, table) in zip(names, tables, strict=True):
        if len(table.rows) > MAX_ROWS or len(table.headers) > MAX_COLUMNS:
            raise InputError(f"The table {quoted(table.title)} is too large for Excel. Export it as CSV.")
        sheet = book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for column, header in enumerate(table.headers):
            texts = [len(cell) for cells in table.rows[:200] if isinstance(cell := cells[column], str)]
            sheet.set_column(column, column, min(70, max([12, len(header), *texts]) + 2))
        for row, cells in enumerate((table.headers, *table.rows)):
            for column, cell in enumerate(cells):
                if isinstance(cell, str) and cell:
                    sheet.write_string(row, column, _start(cell, MAX_TEXT), None if row else bold)
                elif isinstance(cell, int | float) and math.isinf(cell):
                    sheet.write_string(row, column, "∞" if cell > 0 else "−∞")
                elif isinstance(cell, int | float) and not math.isnan(cell):
                    sheet.write_number(row, column, cell)
    book.close()
    return data.getvalue()


def _start(text: str, most: int) -> str:
    """As much of the text as fits. Excel counts UTF-16 units, of which an emoji takes two."""
    return text.encode("utf-16-le", "replace")[: 2 * most].decode("utf-16-le", "ignore")


def _sheet_names(titles: Sequence[str]) -> list[str]:
    """Excel wants them short, unlike in any case, and without some signs."""
    taken, names = {"contents", "history"}, []
    for number, title in enumerate(titles, 1):
        name = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title).split()) or "Sheet"
        if _start(name, _LONGEST_NAME) != name:
            name = f"{_start(name, 12)}…{_start(name[::-1], 18)[::-1]}"
        while name.lower() in taken:
            name, number = f"{_start(name, 25)} {number}", number + len(titles)
        taken.add(name.lower())
        names.append(name)
    return names
