"""The one place where users' files are decoded, and where they are written."""

import codecs
import contextlib
import gzip
import io
import os
import re
import secrets
import shutil
import time
import zlib
from pathlib import Path

from sojourn.errors import InputError, quoted
from sojourn.files.names import is_device_name

MAX_BYTES = 100 * 2**20

# On Windows a virus scanner or a sync tool holds a file for a moment after it changes, and it cannot be replaced.
_HELD_BY_ANOTHER = (5, 32, 33)  # Windows' errors: access denied, sharing violation, lock violation
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.8)  # seconds between tries, three in all

_GZIP_MARK = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


# Unused bytes, UTF-8's accents and signs, runs of foreign letters, and signs where Polish or Czech has letters.
_NOT_WESTERN = re.compile(
    rb"[\x00\x81\x8d\x8f\x90\x9d]|[\xc2\xc3\xce][\x80-\xbf]|\xe2\x80|[\xc0-\xff]{4}|[\xa3\xa5\xaf\xb3\xb9\xbe][a-z]{2}|[a-z]\xbf"
)
_FOREIGN_WORD = re.compile(
    rb"(?<![A-Za-z\xc0-\xff])([\xc0-\xd6\xd8-\xff]+(?![A-Za-z\xc0-\xff])|\xeb)"
)  # \xeb is also λ


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"The file is larger than the limit of {MAX_BYTES // 2**20} MB.")
        with path.open("rb") as file:
            return file.read(MAX_BYTES)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror or error}.") from None


def _unzipped(data: bytes) -> bytes:
    if not data.startswith(_GZIP_MARK):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("The file is compressed, and damaged.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"Unpacked, the file is larger than the limit of {MAX_BYTES // 2**20} MB.")
    return data


def read_text(path: Path) -> str:
    """The text of a file in Unicode, or in what Notepad calls ANSI if its letters leave no doubt. It may be gzipped."""
    data = _unzipped(read_bytes(path))
    try:
        return decode(data)
    except InputError:
        if not _is_surely_western(data):
            raise
        return data.decode("cp1252")


def decode(data: bytes, encoding: str | None = None) -> str:
    """By default UTF-8, UTF-16 or UTF-32, or what XML declares."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        encoding = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    if encoding == "utf-8" and (declared := re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)):
        with contextlib.suppress(LookupError, UnicodeError):
            if "<".encode(declared[1].decode()) == b"<":  # a file often claims UTF-16 and is not
                encoding = declared[1].decode()
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except LookupError:
        raise InputError(f"{quoted(encoding)} is not an encoding. Windows' are named like cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not {encoding.upper()} text. Save the file again with the encoding UTF-8."
        ) from None


def is_western(data: bytes) -> bool:
    """Whether bytes that are not UTF-8 read well as Windows-1252, and are not just damaged Unicode."""
    return not data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE)) and not _NOT_WESTERN.search(data)


def _is_surely_western(data: bytes) -> bool:
    """Whether the Western, Central European and Turkish code pages all agree, and the accents sit in Latin words.

    The byte of "è" is "č" in Czech, and one that stands alone is more likely a Greek or Cyrillic letter.
    """
    readings = {data.decode(code_page, "replace") for code_page in ("cp1252", "cp1250", "cp1254")}
    return is_western(data) and len(readings) == 1 and not _FOREIGN_WORD.search(data)


def write_atomically(path: Path, data: bytes) -> None:
    """Replaces a file in one step, so that a failure leaves the old one whole."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    draft = target.parent / f".sojourn-{secrets.token_hex(6)}.tmp"
    try:
        _check_replaceable(path, target)
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        _replace_patiently(draft, target)
    except OSError as error:
        raise InputError(f"{path}: The file cannot be written: {error.strerror or error}.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _check_replaceable(path: Path, target: Path) -> None:
    if os.name == "nt" and is_device_name(path.name):
        raise OSError("Windows keeps this name for a device")
    if not target.exists():
        return
    if not target.is_file():
        raise OSError("it is a folder" if target.is_dir() else "it is a device or a pipe")
    if not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")


def _replace_patiently(draft: Path, target: Path) -> None:
    for pause in (*_PAUSES, 0.0):
        try:
            draft.replace(target)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _HELD_BY_ANOTHER:
                raise
        time.sleep(pause)
    raise PermissionError("another program has it open, or you may not replace it. Close it there and try again")
