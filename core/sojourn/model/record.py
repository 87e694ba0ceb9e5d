"""The base of everything in a project, and the one walk over the quantities that it holds."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, ClassVar, NamedTuple, TypeVar

import msgspec
from msgspec.structs import replace

from sojourn.model.fields import Field, FieldDimension, Meaning, Role, part_fields, quantity_fields

Quantity = float | str  # a number or a formula
Path = tuple[str | int, ...]  # fields and row numbers, as in ("subsystems", 2, "degraded", "rate")

_LONGEST_SHOWN_IN = 500  # characters that are read: a record has a dozen numbers at most


class Record(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """An immutable row or table of a project. Its fields are the keys of the project file."""

    NAMES_MAY_REPEAT: ClassVar[bool] = False  # among the rows of its table

    @property
    def called(self) -> str:
        """What it goes by in the names of its numbers."""
        return str(getattr(self, "name", ""))

    def dimension_of(self, field: Field) -> FieldDimension | None:
        """As the field declares it, unless the record's other fields decide."""
        return field.meaning.dimension


class Measured(Record, frozen=True, kw_only=True):
    """A record with rates or times, which remembers the units that they were typed in. See `quantities/shown.py`."""

    shown_in: Annotated[str, Meaning("Shown in", since=2, is_cosmetic=True)] = ""

    @property
    def unit_names(self) -> dict[str, str]:
        """By field, from text such as "failure_rate: per year; delay: day"."""
        entries = (entry.partition(":") for entry in self.shown_in[:_LONGEST_SHOWN_IN].split(";"))
        return {field.strip(): unit.strip() for field, _, unit in entries if unit}


R = TypeVar("R", bound=Record)


class Slot(NamedTuple):
    """One quantity, and where it stands."""

    quantity: Quantity
    field: Field
    record: Record  # whose field it is
    place: Path  # of that record
    row: Record | None  # the row of a table that it belongs to
    within: tuple[Field, ...]  # the parts between that row and the record, such as a subsystem's `degraded`

    @property
    def path(self) -> Path:
        return (*self.place, self.field.name)

    @property
    def dimension(self) -> FieldDimension | None:
        return self.record.dimension_of(self.field)

    @property
    def role(self) -> Role | None:
        """A distribution's mean only sets a pace. The part that holds it may say of what: failure or repair."""
        own = self.field.meaning.role
        return (self.within[-1].meaning.role or own) if self.within and own == "pace" else own

    @property
    def noun(self) -> str:
        """As in "failure rate", or with the words of the part that holds it, "life shape"."""
        return " ".join(filter(None, [*(part.meaning.words for part in self.within), self.field.meaning.noun]))


def slots(record: Record, *, formulas_only: bool = False) -> Iterator[Slot]:
    """Every quantity that is filled in, in a record and its parts, in the file's order."""
    return _walk(record, (), None, (), str if formulas_only else str | float | int)


def _walk(record: Record, place: Path, row: Record | None, within: tuple[Field, ...], wanted: Any) -> Iterator[Slot]:
    for field in quantity_fields(type(record)):
        if isinstance(quantity := getattr(record, field.name), wanted):
            yield Slot(quantity, field, record, place, row, within)
    for field in part_fields(type(record)):
        part = getattr(record, field.name)
        if isinstance(part, tuple):
            for index, each in enumerate(part):
                yield from _walk(each, (*place, field.name, index), each, (), wanted)
        elif part is not None:
            yield from _walk(part, (*place, field.name), row, (*within, field), wanted)


def with_changes(record: R, changes: Mapping[Path, Any]) -> R:
    """A copy with new values at these paths. What is not on a path is shared with the original."""
    own: dict[str, Any] = {}
    deeper: defaultdict[Any, dict[Path, Any]] = defaultdict(dict)
    for path, value in changes.items():
        if len(path) == 1:
            own[str(path[0])] = value
        else:
            deeper[path[0]][path[1:]] = value
    for name, inner in deeper.items():
        part = getattr(record, name)
        own[name] = _with_rows_changed(part, inner) if isinstance(part, tuple) else with_changes(part, inner)
    return replace(record, **own) if own else record


def _with_rows_changed(rows: tuple[R, ...], changes: Mapping[Path, Any]) -> tuple[R, ...]:
    by_row: defaultdict[str | int, dict[Path, Any]] = defaultdict(dict)
    for path, value in changes.items():
        by_row[path[0]][path[1:]] = value
    return tuple(with_changes(row, by_row[index]) if index in by_row else row for index, row in enumerate(rows))


def formulas(record: Record, where: Callable[[Slot], bool] | None = None) -> Iterator[str]:
    """The formulas in a record and its parts: all, or those whose slot passes a test."""
    return (str(slot.quantity) for slot in slots(record, formulas_only=True) if where is None or where(slot))


def map_formulas(record: R, change: Callable[[str], str]) -> R:
    """A copy in which every formula has gone through `change`."""
    changed = ((slot, change(str(slot.quantity))) for slot in slots(record, formulas_only=True))
    return with_changes(record, {slot.path: text for slot, text in changed if text != slot.quantity})
