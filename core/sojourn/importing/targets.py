"""What a sheet's column can hold: a field of a row, at any depth, or something that is said about one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, get_args, get_origin

from sojourn.model.fields import Field, Meaning, fields_of
from sojourn.model.parameters import Dimension

Form = Literal[
    "own",  # the field itself
    "mean time",  # of the rate in the field
    "value",  # of the parameter that the field names
]
Content = Literal["quantity", "choice", "yes or no", "names", "text"]


@dataclass(frozen=True, eq=False)
class Target:
    """Its key is the field's in the project file, as in `degraded.rate`. A rate's mean time is `1/failure_rate`."""

    key: str
    meaning: Meaning
    path: tuple[Field, ...] = ()  # the parts that lead to the field, and the field. Empty if it fills none itself
    form: Form = "own"

    @property
    def title(self) -> str:
        return self.meaning.title

    @cached_property
    def field_key(self) -> str:
        """The key of the field that it fills."""
        return ".".join(field.key for field in self.path)

    @cached_property
    def content(self) -> Content | None:
        """What its cells hold, or None if a sheet cannot fill it."""
        if self.meaning.dimension:
            return "quantity"
        if not self.path:
            return "text" if self in WORDS_ABOUT_ROWS else None
        if self.choices:
            return "choice"
        types = _alternatives(self.path[-1].type)
        if bool in types:
            return "yes or no"
        if tuple[str, ...] in types:
            return "names"
        return "text" if str in types else None

    @cached_property
    def choices(self) -> tuple[str, ...]:
        literals = (each for each in _alternatives(self.path[-1].type) if get_origin(each) is Literal)
        return tuple(choice for each in literals for choice in get_args(each) if isinstance(choice, str))

    @cached_property
    def dimension(self) -> Dimension | None:
        """Of its cells, if they are rates or times."""
        return _rate_or_time(self.meaning)

    @cached_property
    def field_dimension(self) -> Dimension | None:
        return _rate_or_time(self.path[-1].meaning)

    @cached_property
    def other_forms(self) -> tuple[str, str]:
        """The keys that its mean time and its value have, where a table offers them."""
        return f"1/{self.key}", f"value of {self.key}"

    def as_mean_time(self, meaning: Meaning) -> "Target":
        return Target(self.other_forms[0], meaning, self.path, "mean time")

    def as_value(self, title: str) -> "Target":
        return Target(self.other_forms[1], Meaning(title, self.meaning.dimension), self.path, "value")

    def read(self, row: Any) -> Any:
        """What its field holds in a row. None if the row lacks the part."""
        for field in self.path:
            row = None if row is None else getattr(row, field.name)
        return row


# These belong to a table's main figure, such as the failure rate.
UNCERTAINTY = Target("@uncertainty", Meaning("Uncertainty", headings=("spread", "tolerance", "")))  # ± has no word
UNIT = Target("@unit", Meaning("Unit", headings=("units",)))
LOWEST = Target(
    "@lowest",
    Meaning("Lowest", headings=("low", "lower", "min", "minimum", "low estimate", "lower estimate", "lower bound")),
)
HIGHEST = Target(
    "@highest",
    Meaning("Highest", headings=("high", "upper", "max", "maximum", "high estimate", "upper estimate", "upper bound")),
)
ERROR_FACTOR = Target("@error factor", Meaning("Error factor", headings=("ef", "lognormal error factor")))
ABOUT_MAIN = (UNCERTAINTY, ERROR_FACTOR, UNIT, LOWEST, HIGHEST)
REPAIR_UNIT = Target("@repair unit", Meaning("Unit of the repair"))
REPAIR_LOWEST = Target("@repair lowest", Meaning("Low end of the repair"))
REPAIR_HIGHEST = Target("@repair highest", Meaning("High end of the repair"))
ABOUT_REPAIR = (REPAIR_UNIT, REPAIR_LOWEST, REPAIR_HIGHEST)

MODE = Target("@mode", Meaning("Failure mode"))  # an item may have a row for each
PARENT = Target("@parent", Meaning("Parent", headings=("train", "block", "inside")))  # the block that holds the row
BLOCK_TYPE = Target("@block type", Meaning("Block type"))  # in a row that is itself a block
WORDS_ABOUT_ROWS = (MODE, PARENT, BLOCK_TYPE)


def field_targets(record: Any, parts: tuple[Field, ...] = ()) -> Iterator[Target]:
    """One for each field of a class of records, and of its parts, that a sheet can fill."""
    for field in fields_of(record).values():
        path = (*parts, field)
        if not field.holds:
            target = Target(".".join(each.key for each in path), _within(parts, field.meaning), path)
            if target.content and not field.meaning.is_cosmetic:
                yield target
        elif not is_table(field):
            yield from field_targets(field.holds[0], path)


def is_table(field: Field) -> bool:
    return bool(field.holds) and get_origin(field.type) is tuple


def _within(parts: tuple[Field, ...], meaning: Meaning) -> Meaning:
    """A part with words of its own puts them in front: the shape of a `life` is "Life shape"."""
    words = " ".join(part.meaning.words for part in parts if part.meaning.words)
    if not words:
        return meaning
    headings = tuple(f"{words} {heading}" for heading in meaning.headings)
    title = f"{words[0].upper()}{words[1:]} {meaning.noun}"
    return replace(meaning, title=title, headings=headings, keywords=None, inverse=None)


def _alternatives(hint: Any) -> tuple[Any, ...]:
    """The members of a union, or else the type itself."""
    return (hint,) if get_origin(hint) in (None, Literal, tuple) else get_args(hint)


def _rate_or_time(meaning: Meaning) -> Dimension | None:
    return meaning.dimension if meaning.dimension in ("rate", "time") else None
