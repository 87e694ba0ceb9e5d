"""Brings out what the reader library drops from a workbook: error cells, percentages and some merged cells.

The library gives an error such as #DIV/0! as an empty cell or as 0, and 2% as 0.02. So those cells are rewritten in a
copy of the file before the library reads it.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from sojourn.errors import InputError

MAX_UNPACKED = 1024 * 2**20
MAX_CELLS = 30_000_000
ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
PERCENT_MARK = "\ue025"  # a private character, put before a percentage's number

Merged = tuple[tuple[int, int], tuple[int, int]]  # the row and column of its first cell, and of its last

_BUILT_IN_PERCENTAGES = {b"9", b"10"}
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
# In .xls, the records of a constant and of a formula's result, each up to the byte that says "error".
_ERROR_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a\x2b]"
_XLS_ERROR = re.compile(rb"(\x05\x02\x08\x00.{6})" + _ERROR_CODE + rb"\x01", re.DOTALL)
_XLS_FORMULA_ERROR = re.compile(rb"(\x06\x00.{8})\x02\x00" + _ERROR_CODE + rb"(?=\x00\x00\x00\xff\xff)", re.DOTALL)
_XLS_STARTS_IN_1904 = b"\x22\x00\x02\x00\x01\x00"
_XLSB_ERROR_TO_BOOLEAN = {3: 4, 11: 10}  # the types of the records of a constant, and of a formula


@dataclass(frozen=True)
class Contents:
    data: bytes  # for the library to read
    is_binary: bool = False
    starts_in_1904: bool = False
    errors_shown: bytes = b""  # if a binary workbook has errors: a copy with a truth value in place of each
    merged: dict[str, list[Merged]] = field(default_factory=dict)  # by sheet, where the library gives none


def prepared(data: bytes) -> Contents:
    """Refuses what would exhaust the memory."""
    if data.startswith(OLE):
        shown = _XLS_ERROR.sub(lambda found: found[1] + b"\x01\x00", data)
        shown = _XLS_FORMULA_ERROR.sub(lambda found: found[1] + b"\x01\x00\x01", shown)
        return Contents(data, True, _XLS_STARTS_IN_1904 in data, shown if shown != data else b"")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"The workbook unpacks to more than the limit of {MAX_UNPACKED // 2**20} MB.")
        parts = {name: archive.read(name) for name in archive.namelist()}
    if content := parts.get("content.xml"):
        return Contents(_zipped(parts, {"content.xml": _ods_marked(content)}) or data, merged=_ods_merged(content))
    if "xl/workbook.bin" in parts:
        sheets = {name: _xlsb_marked(part) for name, part in parts.items() if re.search(r"sheets/[^/]*\.bin$", name)}
        return Contents(data, True, _xlsb_starts_in_1904(parts["xl/workbook.bin"]), _zipped(parts, sheets))
    styles = _percent_styles(parts.get("xl/styles.xml", b""))
    sheets = {
        name: _xlsx_marked(part, styles) for name, part in parts.items() if re.search(r"sheets/[^/]*\.xml$", name)
    }
    starts_in_1904 = bool(re.search(rb'date1904="(1|true)"', parts.get("xl/workbook.xml", b"")))
    return Contents(_zipped(parts, sheets) or data, starts_in_1904=starts_in_1904)


def _zipped(parts: dict[str, bytes], changed: dict[str, bytes]) -> bytes:
    """The workbook with these parts replaced. Empty if none differs."""
    if all(part == parts[name] for name, part in changed.items()):
        return b""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, part in (parts | changed).items():
            archive.writestr(name, part)
    return packed.getvalue()


def _percent_styles(styles: bytes) -> list[bytes]:
    """The numbers of the cell styles that multiply by 100. A per cent sign in quotes is only text."""
    formats = set(_BUILT_IN_PERCENTAGES)
    for tag in re.findall(rb"<(?:\w+:)?numFmt [^>]*>", styles):
        number, code = re.search(rb'numFmtId="(\d+)"', tag), re.search(rb'formatCode="([^"]*)"', tag)
        if number and code and b"%" in re.sub(rb"&quot;.*?&quot;|[\\_].", b"", code[1]):
            formats.add(number[1])
    listed = re.search(rb"cellXfs[ >].*cellXfs>", styles, re.DOTALL)
    tags = re.findall(rb"<(?:\w+:)?xf\b[^>]*>", listed[0]) if listed else []
    return [b"%d" % at for at, tag in enumerate(tags) if any(b'numFmtId="%s"' % each in tag for each in formats)]


def _xlsx_marked(sheet: bytes, percent_styles: list[bytes]) -> bytes:
    if corner := re.search(rb'dimension ref="\w+:([A-Z]{1,3})(\d+)"', sheet[:4096]):
        width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(corner[1])))
        if width * int(corner[2]) > MAX_CELLS:
            raise InputError(
                f"A sheet reaches to {corner[1].decode()}{int(corner[2])}, past the limit of {MAX_CELLS:,} cells. "
                "Copy the table to a new workbook."
            )

    def as_text(cell: re.Match[bytes]) -> bytes:
        tag = cell["tag"].replace(b' t="n"', b"")
        return cell[0] if b' t="' in tag else tag + b' t="str">' + cell["before"] + PERCENT_MARK.encode()

    if percent_styles:
        tag = rb'(?P<tag><c\b[^>]* s="(?:%s)"[^>/]*)>' % b"|".join(percent_styles)
        sheet = re.sub(tag + rb"(?P<before>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>)(?=[-\d])", as_text, sheet)
    return sheet.replace(b' t="e"', b' t="str"')


def _ods_marked(content: bytes) -> bytes:
    def marked(cell: re.Match[bytes]) -> bytes:
        number = re.search(rb'office:value="([^"]+)"', cell[0])
        text = PERCENT_MARK.encode() + number[1] if number and b'"error"' not in cell[0] else b"#N/A"
        rest = re.sub(rb' (?:office|calcext):[\w-]*value[\w-]*="[^"]*"', b"", cell[0])
        return rest + b' office:value-type="string" office:string-value="%s"' % text

    return re.sub(rb'<table:table-cell [^>]*value-type="(?:error|percentage)"[^>]*?(?=/?>)', marked, content)


def _ods_merged(content: bytes) -> dict[str, list[Merged]]:
    if not re.search(rb'number-rows-spanned="(?!1")', content) or b"<!DOCTYPE" in content:
        return {}
    found: dict[str, list[Merged]] = {}
    for sheet in ElementTree.fromstring(content).iter(f"{_TABLE}table"):
        merged, down = found.setdefault(sheet.get(f"{_TABLE}name", ""), []), 0
        for row in sheet.iter(f"{_TABLE}table-row"):
            across = 0
            for cell in row:
                if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    merged.append(((down, across), (down + height - 1, across)))
                across += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            down += int(row.get(f"{_TABLE}number-rows-repeated", 1))
    return found


def _xlsb_records(part: bytes) -> Iterator[tuple[int, int, int]]:
    """Each record's type, where it begins, and where its contents do. Type and length take seven bits a byte."""
    at = 0
    while at < len(part):
        start, numbers = at, []
        for _ in ("type", "length"):
            number = shift = 0
            while part[at] & 0x80:
                number, shift, at = number | (part[at] & 0x7F) << shift, shift + 7, at + 1
            numbers.append(number | part[at] << shift)
            at += 1
        yield numbers[0], start, at
        at += numbers[1]


def _xlsb_marked(sheet: bytes) -> bytes:
    marked = bytearray(sheet)
    for kind, start, _ in _xlsb_records(sheet):
        if kind in _XLSB_ERROR_TO_BOOLEAN:
            marked[start] = _XLSB_ERROR_TO_BOOLEAN[kind]
    return bytes(marked)


def _xlsb_starts_in_1904(book: bytes) -> bool:
    properties = 153  # the type of the record whose first bit says so
    return any(kind == properties and book[contents] & 1 for kind, _, contents in _xlsb_records(book))
