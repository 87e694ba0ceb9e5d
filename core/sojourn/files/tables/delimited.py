"""Splits the bytes of a CSV file into rows."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Sequence

from sojourn.errors import AmbiguityError, InputError
from sojourn.files.tables.table import MAX_ROWS, Dialect, from_text
from sojourn.files.text import decode, is_western

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}  # of equals, the first wins
CODE_PAGES = {
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "cp949": "Korean",
}


def split(data: bytes, dialect: Dialect, notes: list[str]) -> tuple[Sequence[Sequence[str]], str]:
    """The rows, and the separator."""
    text = _text(data, dialect.encoding, notes).rstrip("\x1a")
    if "\0" in text or text.lstrip()[:1] in ("{", "<"):
        raise InputError("The file is not a table. Save it from the spreadsheet as CSV or as an Excel workbook.")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise InputError(f"The file has more than the limit of {MAX_ROWS:,} rows.")
    declared = re.match(r'"?sep=(.)"?[\r\n]+', text)
    text = text[declared.end() if declared else 0 :]
    separator = dialect.separator or (declared[1] if declared else _separator(text[:100_000]))
    separator = {name: mark for mark, name in SEPARATORS.items()}.get(separator, separator)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"The separator is one character, or one of {', '.join(SEPARATORS.values())}.")
    rows = _rows(text, separator)
    return [[from_text(cell) for cell in row] for row in rows] if "'" in text else rows, separator


def _text(data: bytes, encoding: str | None, notes: list[str]) -> str:
    try:
        return decode(data, encoding)
    except InputError:
        if encoding or data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise
    if is_western(data):
        encoding = "cp1252"
    else:
        from charset_normalizer import from_bytes  # seldom needed

        foreign = b"\n".join(itertools.islice((line for line in data.splitlines() if not line.isascii()), 500))
        best = from_bytes(foreign, cp_isolation=list(CODE_PAGES), preemptive_behaviour=False).best()
        if best is None or best.encoding not in CODE_PAGES:
            raise AmbiguityError("The file is not in UTF-8, and its code page is unclear.", "encoding", CODE_PAGES)
        encoding = best.encoding
    notes.append(f"The text is read in the {CODE_PAGES[encoding]} code page ({encoding}). Check accented names.")
    return decode(data, encoding)


def _separator(text: str) -> str:
    """The one that splits the longest run of lines. A decimal comma misses the heading, so it loses."""
    lines = [line for line in re.sub(r'"[^"]*"', "x", text).splitlines()[:200] if line.strip()]
    runs = {
        mark: max((len(list(run)) for has, run in itertools.groupby(mark in line for line in lines) if has), default=0)
        for mark in SEPARATORS
    }
    best = max(runs, key=lambda mark: runs[mark])
    if best == "," and all(re.fullmatch(r"\s*-?[\d.]+,\d+\s*", line) for line in lines if "," in line):
        if not re.match(r"\s*-?\d", lines[0]):
            return ";"  # one heading over one column of numbers
        choices = {"comma": "Two columns", "semicolon": "One number with a decimal comma"}
        raise AmbiguityError("Each line could be two columns, or one number with a comma.", "separator", choices)
    return best if runs[best] else ","


def _rows(text: str, separator: str) -> Sequence[Sequence[str]]:
    rows: list[tuple[str, ...]] = []
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True, skipinitialspace=True)
    try:
        rows.extend(map(tuple, reader))
    except csv.Error:
        if forgiven := _rows_with_stray_quotes(text, separator):
            return forgiven
        cause = "has a quotation mark that is misplaced or never closed, or a cell that is too long"
        raise InputError(f"Row {len(rows) + 1} {cause}.") from None
    return rows


def _rows_with_stray_quotes(text: str, separator: str) -> list[list[str]] | None:
    """A stray quotation mark is harmless within its line, but must not swallow the next ones."""
    lines = io.StringIO(text, newline="").readlines()
    if any(line.count('"') % 2 for line in lines):
        return None
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None
    return rows if len(rows) == len(lines) else None
