"""What an import needs to know of a table beyond its fields. The defaults suit a plain list of named rows."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, ClassVar

import msgspec

from sojourn.errors import InputError, quoted
from sojourn.importing.cells import Cell, read_choice
from sojourn.importing.marks import Mark
from sojourn.importing.targets import Target, field_targets
from sojourn.importing.vocabulary import is_sum
from sojourn.importing.workspace import Workspace
from sojourn.importing.writing import Writer
from sojourn.model.fields import fields_of
from sojourn.model.kinds import has_table

Row = dict[str, Cell]  # by the key of each target that the sheet has


class Rules:
    """The class says what a table offers, and an instance leads one import into it."""

    identity: ClassVar[tuple[str, ...]] = ("name",)  # the fields by which a known row is found
    starts_with: ClassVar[Mapping[str, Any]] = {}  # a new row's values for fields that have no default
    # Leaving a row out of a list of the plant's parts would make the plant look better. So in such a list a row with an
    # unreadable figure comes in unfinished, and a row of sums is refused.
    lists_parts: ClassVar[bool] = False
    needs_units: ClassVar[bool] = False  # its sheets come from elsewhere, so a bare number is not in the project's unit
    is_whole_plant: ClassVar[bool] = False  # so a sheet with no name in common is another plant
    distributions: ClassVar[Mapping[str, str]] = {}  # by the key of a figure: where a distribution in its cell goes
    needs_figure: ClassVar[tuple[str, ...]] = ()  # the fields that hold the results back by being empty

    @classmethod
    def targets(cls, record: Any) -> Iterator[Target]:
        """A field comes before its other forms."""
        for target in field_targets(record):
            yield target
            if target.meaning.inverse:
                yield target.as_mean_time(target.meaning.inverse)

    @classmethod
    def main(cls, targets: Mapping[str, Target]) -> tuple[str, ...]:
        """The keys of the figure that columns such as Lowest and Unit belong to, the likeliest first."""
        failing = (each for each in targets.values() if each.meaning.role == "failure" and each.dimension == "rate")
        rate = next((each for each in failing if len(each.path) == 1), None)
        return tuple(key for key, each in targets.items() if rate and each.path == rate.path and each.form != "value")

    @classmethod
    def too_vague(cls, keys: Collection[str]) -> Collection[str]:
        """The targets that are not guessed from their headings, in a sheet whose headings suggest these."""
        return ()

    @classmethod
    def explain(cls, key: str) -> str:
        """A sentence on what one of the `too_vague` targets means here. Empty if that is not worth asking."""
        return ""

    def __init__(self, work: Workspace, table: str, record: Any, sheet: Mapping[str, Collection[object]]) -> None:
        """`sheet` holds the columns that are imported, by their targets' keys."""
        self.work, self.table, self.record, self.sheet = work, table, record, sheet
        self.writer = Writer(work)
        self._seen: dict[str, int] = {}
        self._namesakes: dict[str, list[int]] | None = None  # the table's rows that no row of the sheet has taken yet
        self._taken: set[str] | None = None

    def prepare(self, row: Row) -> None:
        """Spreads out cells that speak of several fields, before the row is looked for."""

    def find(self, number: int, row: Row) -> int:
        """The index of the sheet's row of this number, which is added if it is new. It takes the identity's cells."""
        name = self.name_from(" ".join(row.pop("name").text.split()))
        if self.record.NAMES_MAY_REPEAT:
            return self._next_of_name(name, row)
        if self._seen.setdefault(name, number) != number:
            raise InputError(f"{quoted(name)} is already in row {self._seen[name]}.")
        if name in self.work.names(self.table):
            return self.work.names(self.table)[name]
        if self.lists_parts and is_sum(name):
            raise InputError(f"{quoted(name)} looks like a sum of the other rows.")
        new = self.new_row(name, row)
        if name in self._names_beside(new):
            raise InputError(f"The name {quoted(name)} is already used in this model.")
        return self.work.append(self.table, new)

    def _next_of_name(self, name: str, row: Row) -> int:
        """Where names may repeat, the sheet's second row of a name is the table's second, and so on."""
        if self._namesakes is None:
            self._namesakes = {}
            for index, record in enumerate(self.work.rows(self.table)):
                self._namesakes.setdefault(record.name, []).append(index)
        if waiting := self._namesakes.get(name):
            return waiting.pop(0)
        return self.work.append(self.table, self.new_row(name, row))

    def name_from(self, text: str) -> str:
        if not text:
            raise InputError("It has no name.")
        return text

    def new_row(self, name: str, row: Row) -> Any:
        """It needs only the fields that have no default. The row's cells are written into it afterwards."""
        values = {"name": name, **self.starts_with}
        required = {field.name for field in fields_of(self.record).values() if field.default is msgspec.NODEFAULT}
        for target in field_targets(self.record) if required - values.keys() else ():
            field = target.path[0]
            if field.name in required - values.keys():
                if not (cell := row.get(target.key)):
                    raise InputError(f"It has no {target.meaning.noun}.")
                values[field.name] = read_choice(target, cell.text) if target.choices else cell.text
        return self.record(**values)

    def write(self, record: Any, target: Target, row: Row, filled: Collection[str]) -> Any:
        """The record with one of the row's cells in it. `filled` are the keys of the fields that the row fills."""
        return self.writer.write(record, target, row[target.key], filled)

    def misses(self, record: Any, field_key: str, mark: Mark) -> bool:
        """Whether a mark leaves a figure missing. A common cause that is "n/a" does not; one that is "tbd" does."""
        return mark == "unknown" or field_key in self.needs_figure

    def finish(self, indexes: list[int]) -> None:
        """Completes the model once all rows are in. If it moves rows, it corrects their `indexes`."""

    def _names_beside(self, new: Any) -> set[str]:
        """The names in other tables that this one's must differ from, as an event's must from the gates'."""
        if self._taken is None:
            self._taken = set()
            if self.work.model is not None and has_table(self.work.model, self.table):
                for _, rows in msgspec.structs.replace(self.work.model, **{self.table: (new,)}).named_sets():
                    if any(each is new for each in rows):
                        self._taken |= {each.name for each in rows if each is not new}
        return self._taken


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
