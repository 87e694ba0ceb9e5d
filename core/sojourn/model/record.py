"""The base of everything in a project, and walks over the quantities that it holds."""

from collections.abc import Callable, Container, Iterator
from typing import Any, ClassVar, TypeVar

import msgspec
from msgspec.structs import replace

Quantity = float | str  # a number or a formula


class Record(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """An immutable row or table of a project. Its fields are the keys of the project file."""

    QUANTITIES: ClassVar[tuple[str, ...]] = ()  # fields that may hold a formula
    PARTS: ClassVar[tuple[str, ...]] = ()  # fields that hold a record, or a tuple of records


R = TypeVar("R", bound=Record)


def formulas(record: Record, fields: Container[str] | None = None) -> Iterator[str]:
    """The formulas in a record and its parts: all, or those in fields of these names."""
    for field in record.QUANTITIES:
        if (fields is None or field in fields) and isinstance(value := getattr(record, field), str):
            yield value
    for field in record.PARTS:
        part = getattr(record, field) or ()
        for child in part if isinstance(part, tuple) else (part,):
            yield from formulas(child, fields)


def map_formulas(record: R, change: Callable[[str], str]) -> R:
    """A copy in which every formula has gone through `change`."""
    changes: dict[str, Any] = {}
    for field in record.QUANTITIES:
        if isinstance(value := getattr(record, field), str):
            changes[field] = change(value)
    for field in record.PARTS:
        part = getattr(record, field)
        if isinstance(part, tuple):
            changes[field] = tuple(map_formulas(child, change) for child in part)
        elif part is not None:
            changes[field] = map_formulas(part, change)
    return replace(record, **changes) if changes else record
