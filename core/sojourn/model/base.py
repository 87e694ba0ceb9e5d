"""What every kind of model has in common, and what shared code may ask of one."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, NamedTuple, Self

from sojourn.errors import quoted, suggestion
from sojourn.model.fields import Role, fields_of, part_fields, version_needed
from sojourn.model.levers import Lever, levers_by_row
from sojourn.model.record import Record, Slot, slots
from sojourn.model.view import View

TimerReading = Literal["age", "mean", "calendar"]


class Inner(NamedTuple):
    """A row that stands for another model of the project."""

    model: str  # that model's name
    title: str  # of the row, to begin a message
    table: str
    row: int


class Model(Record, frozen=True, tag_field="kind"):
    name: str
    note: str = ""
    view: View = View()

    @classmethod
    def blank(cls) -> Self:
        """What a new model of this kind starts as."""
        return cls(str(cls.__struct_config__.tag).replace("_", " "))

    def named_sets(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        """Each set of rows whose names must differ, with the words for it. By default, every table with names."""
        for field in part_fields(type(self)):
            rows = getattr(self, field.name)
            if isinstance(rows, tuple) and "name" in fields_of(field.holds[0]) and not field.holds[0].NAMES_MAY_REPEAT:
                yield field.key.replace("_", " "), rows

    def format_version(self) -> int:
        """The first version of the file format that can hold it."""
        return version_needed(self)

    def check_links(self) -> None:
        """Raises an InputError for a reference so broken that no editor could show the model."""
        return

    def inner_models(self) -> Iterator[Inner]:
        """Its rows that stand for other models."""
        return iter(())

    def objection_to(self, name: str, models: Mapping[str, "Model"]) -> str | None:
        """A sentence on why one of its rows cannot stand for the model of that name, if it cannot."""
        return None if name in models else f"There is no model {quoted(name)}.{suggestion(name, models)}"

    def roles(self, slots: Iterable[Slot]) -> Iterator[Role | None]:
        """The role of each of these slots: as its field declares, unless the model knows better."""
        return (slot.role for slot in slots)

    def levers(self) -> Iterator[Lever]:
        """What a plant can act on. By default, what the fields of each row declare."""
        return levers_by_row(slots(self))

    def with_timer_reading(self, reading: TimerReading) -> Self:
        """A copy that reads its timers in this way. A model with no timers stays as it is."""
        return self
