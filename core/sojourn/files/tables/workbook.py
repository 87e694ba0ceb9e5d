"""Reads the rows of one sheet of a workbook."""

import io
import re
import zipfile

from sojourn.errors import InputError, quoted, suggestion
from sojourn.files.tables.table import Raw

MAX_UNPACKED = 1024 * 2**20
MAX_CELLS = 30_000_000
MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def sheet_rows(data: bytes, sheet: str | None, notes: list[str]) -> tuple[list[list[Raw]], str, list[str]]:
    """The rows, the sheet's name, and all the sheets. By default the first that is not empty."""
    from python_calamine import CalamineWorkbook  # only workbooks need it

    try:
        if data.startswith(MARKS[0]):
            data = _prepared(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = list(book.sheet_names)
        wanted = [name for name in names if sheet is None or name.casefold() == sheet.casefold()]
        if not wanted:
            raise InputError(f"There is no sheet {quoted(sheet)}.{suggestion(sheet or '', names)}")
        for name in wanted:
            if rows := book.get_sheet_by_name(name).to_python(skip_empty_area=False):
                break
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # a panic in the library is no Exception
        raise InputError("The workbook cannot be read. It is damaged, has a password, or is no spreadsheet.") from None
    if sheet is None and len(names) > 1:
        notes.append(f"Of {len(names)} sheets, {quoted(name)} is read.")
    cells = [
        [("no", "yes")[c] if isinstance(c, bool) else float(c) if isinstance(c, int) else c for c in row]
        for row in rows
    ]
    return cells, name, names


def _prepared(data: bytes) -> bytes:
    """Refuses what would exhaust the memory, and turns #N/A and its like, which would read as empty, into text."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"The workbook unpacks to more than the limit of {MAX_UNPACKED // 2**20} MB.")
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheets = [name for name in parts if re.search(r"worksheets/[^/]*\.xml$", name)]
    for name in sheets:
        if corner := re.search(rb'dimension ref="\w+:([A-Z]{1,3})(\d+)"', parts[name][:4096]):
            width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(corner[1])))
            if width * int(corner[2]) > MAX_CELLS:
                raise InputError(
                    f"A sheet reaches to {corner[1].decode()}{int(corner[2])}, past the limit of {MAX_CELLS:,} cells. "
                    "Copy the table to a new workbook."
                )
    if not any(b' t="e"' in parts[name] for name in sheets):
        return data
    with zipfile.ZipFile(changed := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(b' t="e"', b' t="str"') if name in sheets else part)
    return changed.getvalue()
