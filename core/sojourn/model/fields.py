"""What each field of a record means, declared once beside its type.

    failure_rate: Annotated[Quantity | None, Meaning("Failure rate", "rate", NOT_NEGATIVE, "failure")] = None

Checks, changes of unit, names, rankings, tables, imports and the schema all read these declarations.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

import msgspec

from sojourn.model.limits import ANY, Allowed

FieldDimension = Literal["rate", "time", "count", "share", "money", "money rate", "number"]
POWER_OF_TIME: dict[FieldDimension | None, int] = {"time": 1, "rate": -1, "money rate": -1}

Role = Literal[
    "failure",  # how soon or how likely something fails
    "repair",  # how soon it is back
    "pace",  # how soon something happens, in a model that does not say whether that is good
    "upkeep",  # tests and planned work
    "redundancy",  # how many there are
    "demand",  # how many it takes
    "shape",  # of a distribution
    "output",
    "money",
    "branch",  # a probability that adds up to 1 with others
    "start",  # the condition at time 0
]
ACTIONABLE: tuple[Role, ...] = ("failure", "repair", "pace", "upkeep")  # the plain numbers that a ranking takes in

# What "What to fix first" can halve. The roles "failure" and "repair" give the first two, unless a field names another.
LeverKind = Literal[
    "failures", "repair", "wear", "mending", "common cause", "delay", "lead time", "duration", "test interval"
]


@dataclass(frozen=True)
class Keywords:
    """How to know a heading that is not listed, such as "Observed MTBF", and not one such as "MTBF std dev"."""

    telling: tuple[str, ...]  # one of these gives it away
    beside: tuple[str, ...]  # the only others that may stand beside it

    def fit(self, words: Iterable[str]) -> bool:
        said = set(words)
        return not said.isdisjoint(self.telling) and said <= {*self.telling, *self.beside}


@dataclass(frozen=True)
class Meaning:
    title: str  # its column's heading
    dimension: FieldDimension | None = None  # given for every field that holds a number or a formula, and no other
    allowed: Allowed = ANY
    role: Role | None = None
    words: str = ""  # as it reads inside a sentence, if that is not the title in small letters
    tip: str = ""
    headings: tuple[str, ...] = ()  # what else sheets call it, in lower case and with no unit
    inverse: "Meaning | None" = None  # the mean time that people also give for this rate
    keywords: Keywords | None = None
    replaces: tuple[str, ...] = ()  # the record's fields that cannot stand beside it
    since: int = 1  # the version of the file format that brought it
    lever: LeverKind | None = None
    is_cosmetic: bool = False  # it says only how numbers are shown: no solver reads it, and no sheet fills it
    # How people read its number, unless they typed a unit: a calendar time in whole years, weeks or days if it can be.
    reads_as: Literal["number", "rate or mean time", "calendar time"] = "number"

    @property
    def noun(self) -> str:
        return self.words or self.title.lower()


@dataclass(frozen=True)
class Field:
    name: str  # in Python
    key: str  # in the file
    meaning: Meaning
    default: Any  # msgspec.NODEFAULT if the field is required
    type: Any
    holds: tuple[Any, ...]  # the classes of the records in it: one record, or a table of them


@cache
def fields_of(record: Any) -> dict[str, Field]:
    """The fields of a class of records by name, in the file's order. One with no declaration is titled by its name."""
    hints, found = get_type_hints(record, include_extras=True), {}
    for info in msgspec.structs.fields(record):
        hint = hints[info.name]
        declared = [extra for extra in getattr(hint, "__metadata__", ()) if isinstance(extra, Meaning)]
        meaning = declared[-1] if declared else Meaning(info.encode_name.replace("_", " ").capitalize())
        plain = get_args(hint)[0] if get_origin(hint) is Annotated else hint
        holds = tuple(_records_in(plain))
        found[info.name] = Field(info.name, info.encode_name, meaning, info.default, plain, holds)
    return found


def _records_in(hint: Any) -> Iterator[type]:
    if isinstance(hint, type) and issubclass(hint, msgspec.Struct):
        yield hint
    for argument in get_args(hint):
        yield from _records_in(argument)


@cache
def quantity_fields(record: Any) -> tuple[Field, ...]:
    """The fields of a class of records that hold a number or a formula."""
    return tuple(field for field in fields_of(record).values() if field.meaning.dimension)


@cache
def part_fields(record: Any) -> tuple[Field, ...]:
    """The fields of a class of records that hold a record or a table of records."""
    return tuple(field for field in fields_of(record).values() if field.holds)


def meaning_of(record: Any, name: str) -> Meaning:
    """Of a field of a class of records."""
    return fields_of(record)[name].meaning


def version_needed(record: Any, *, with_cosmetic: bool = False) -> int:
    """The first version of the file format that has every field which a record and its parts use."""
    newest = 1
    for field in _younger_fields(record.__class__, with_cosmetic):
        if (value := getattr(record, field.name)) != field.default:
            parts = (value if isinstance(value, tuple) else (value,)) if field.holds else ()
            newest = max(newest, field.meaning.since, *(version_needed(p, with_cosmetic=with_cosmetic) for p in parts))
    return newest


@cache
def _younger_fields(record: Any, with_cosmetic: bool) -> tuple[Field, ...]:
    """Those that came after version 1, or hold records with such fields."""
    return tuple(
        field
        for field in fields_of(record).values()
        if (with_cosmetic or not field.meaning.is_cosmetic)
        and (field.meaning.since > 1 or any(_younger_fields(held, with_cosmetic) for held in field.holds))
    )
