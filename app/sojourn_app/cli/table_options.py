"""The flags of the commands that read a table."""

import argparse
import contextlib
import re
from collections.abc import Iterator
from dataclasses import fields
from typing import Any, TypeVar

from sojourn import InputError
from sojourn.errors import AmbiguityError, quoted
from sojourn.files.tables.reading import read_table
from sojourn.files.tables.table import Dialect, RawTable
from sojourn.records.questions import Question

_FLAGS = {"kind": "--layout", "until": "--to"}  # those that are not named after their settings
_MOST_CHOICES = 20

Settings = TypeVar("Settings", bound=Any)


def add_table(parser: argparse.ArgumentParser, name: str) -> None:
    parser.add_argument("file", metavar=name, help="CSV or a workbook")
    parser.add_argument("--format", choices=("table", "csv"), default="table")
    add_dialect(parser)


def add_dialect(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how the file is written, where that cannot be worked out")
    group.add_argument("--sheet", metavar="NAME")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1250")
    group.add_argument("--separator", metavar="comma|semicolon|tab")
    group.add_argument("--header-row", type=int, metavar="N", help="0 if there are no headings")
    group.add_argument("--decimal", choices=("point", "comma"))
    group.add_argument("--date-order", choices=("dmy", "mdy"))


def settings(kind: type[Settings], options: argparse.Namespace) -> Settings:
    """Flags are named after the fields that they fill."""
    made: Settings = kind(**{field.name: getattr(options, field.name) for field in fields(kind)})
    return made


def settling_flags(error: AmbiguityError) -> str:
    """The flag that answers, with its choices, in double quotes where a shell of Windows or Unix needs them."""
    flag = _FLAGS.get(error.setting, "--" + error.setting.replace("_", "-"))
    choices = "|".join(map(_typed, list(error.choices)[:_MOST_CHOICES])) or "COLUMN"
    choices += "|…" if len(error.choices) > _MOST_CHOICES else ""
    if isinstance(error, Question) and error.column:
        condition, column = _typed(f"{error.column}=VALUE"), _typed(error.column)
        return f"{flag} {condition} for each such value of {choices}, or with --ignore {column} if all are"
    if error.setting == "until":
        return f"{flag} DATE, such as {choices}"
    return f"{flag} {choices}{', once for each' if isinstance(error, Question) and error.is_multiple else ''}"


def _typed(text: str) -> str:
    return text if re.fullmatch(r"[\w.=:/-]+", text) else quoted(text, 200)


@contextlib.contextmanager
def opened_table(options: argparse.Namespace) -> Iterator[RawTable]:
    """Any error gets the file's name in front, and an ambiguity the flag that settles it."""
    try:
        yield read_table(options.file, settings(Dialect, options))
    except AmbiguityError as error:
        raise InputError(f"{options.file}: {error} Settle it with {settling_flags(error)}.") from None
    except InputError as error:
        raise InputError(f"{options.file}: {error}") from None
