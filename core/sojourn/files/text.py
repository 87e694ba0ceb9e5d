"""The one place where users' files are decoded, and where they are written."""

import codecs
import contextlib
import os
import re
import secrets
import shutil
from pathlib import Path

from sojourn.errors import InputError

MAX_BYTES = 100 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32. A code page is not guessed, but XML may declare one."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"The file is larger than the limit of {MAX_BYTES // 2**20} MB.")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror or error}.") from None
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        encoding = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    if encoding == "utf-8" and (declared := re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)):
        with contextlib.suppress(LookupError, UnicodeError):
            if "<".encode(declared[1].decode()) == b"<":  # a file often claims UTF-16 and is not
                encoding = declared[1].decode()
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} is not {encoding.upper()} text. Save the file again with the encoding UTF-8."
        ) from None


def write_atomically(path: Path, data: bytes) -> None:
    """Replaces a file in one step, so that a failure leaves the old one whole."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    draft = target.parent / f".sojourn-{secrets.token_hex(6)}.tmp"
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError("it is read-only")
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: The file cannot be written: {error.strerror or error}.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
