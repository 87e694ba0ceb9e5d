"""What a table's columns are: how each cell reads as text, and what typing into it does.

The spreadsheet views, the inspector and the exported tables are all built from these. `field_columns.py` makes most
columns from the declarations of their fields.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from sojourn import InputError, Project
from sojourn.model.arithmetic import evaluate
from sojourn.model.dimensions import dimensions
from sojourn.model.distributions import DISTRIBUTIONS, Law, build
from sojourn.model.durations import Duration
from sojourn.model.fields import meaning_of
from sojourn.model.formula import names_in
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.project import Model
from sojourn.model.record import Measured, Quantity
from sojourn.model.scope import Scope
from sojourn.model.space import ParameterSpace
from sojourn.model.units import SYMBOLS, convert_time
from sojourn.quantities import shown
from sojourn.quantities.units import Unit
from sojourn_app.editing import typed, units
from sojourn_app.editing.draft import Draft, rows_of
from sojourn_app.editing.plausible import Plausible
from sojourn_app.presentation.numbers import rounded, with_unit
from sojourn_app.presentation.sheets import Cell, Table

T = TypeVar("T")


class Lookup:
    """Answers about one project, each worked out once."""

    def __init__(self, project: Project, model: int, *, as_typed: bool = True) -> None:
        self.project, self.model, self._as_typed = project, model, as_typed
        self.parameters = {parameter.name: parameter for parameter in project.parameters}
        self.symbol = SYMBOLS[project.time_unit]
        self._answers: dict[object, Any] = {}

    def once(self, question: Callable[["Lookup"], T]) -> T:
        """Keeps the answer to a kind's own question, which every cell of a column may ask."""
        if question not in self._answers:
            self._answers[question] = question(self)
        answer: T = self._answers[question]
        return answer

    @cached_property
    def plain(self) -> "Lookup":
        """One that gives every number in the project's unit, whatever it was typed in: for exports, and to sort by."""
        return Lookup(self.project, self.model, as_typed=False)

    @property
    def shown(self) -> Model:
        """The model that the tables belong to."""
        return self.project.models[self.model]

    def rows(self, table: str) -> Sequence[Any]:
        return rows_of(self.project, self.model, table)

    def parameter(self, quantity: Quantity | None) -> Parameter | None:
        """The parameter that a cell names, if it holds nothing else."""
        return self.parameters.get(quantity.strip()) if isinstance(quantity, str) else None

    def mean_time(self, rate: Quantity | None) -> Parameter | None:
        """The time of a rate that is written 1/time."""
        found = self.parameter(rate[2:]) if isinstance(rate, str) and rate.startswith("1/") else None
        return found if found and found.formula is None and self.dimensions.get(found.name) == "time" else None

    def behind(self, quantity: Quantity | None) -> Parameter | None:
        return self.parameter(quantity) or self.mean_time(quantity)

    def is_automatic(self, quantity: Quantity | None) -> bool:
        return (parameter := self.behind(quantity)) is not None and parameter.automatic

    def unit_of(self, record: Any, field: str) -> Unit | None:
        """The unit that a field's number, or the parameter behind it, is shown in. None for the project's own."""
        quantity = getattr(record, field)
        if isinstance(quantity, str):
            return self.unit_of_parameter(parameter) if (parameter := self.behind(quantity)) else None
        is_kept = self._as_typed and isinstance(record, Measured)
        return shown.unit_of(record, field, self.project.time_unit) if is_kept else None

    def unit_of_parameter(self, parameter: Parameter) -> Unit | None:
        is_number = parameter.dimension and parameter.formula is None and not parameter.is_blank
        return shown.kept_unit(parameter) if self._as_typed and is_number else None

    def as_typed(self, record: Any, field: str, *, short: bool = False) -> str:
        """A field's number with its range, in the unit that it was typed in. Empty if that is the project's own."""
        if (unit := self.unit_of(record, field)) is None:
            return ""
        if parameter := self.behind(quantity := getattr(record, field)):
            return self.written(parameter, short=short)
        held: Dimension = "rate" if meaning_of(type(record), field).dimension == "rate" else "time"
        return units.write_in(Parameter("", quantity), held, unit, self.project.time_unit, short=short)

    def expressed(self, parameter: Parameter) -> tuple[Parameter, Unit | None]:
        """A parameter's numbers in the unit that they were typed in, and that unit unless it is the project's own."""
        if parameter.dimension and (unit := self.unit_of_parameter(parameter)):
            return units.expressed(parameter, parameter.dimension, unit, self.project.time_unit)
        return parameter, None

    def written(self, parameter: Parameter, *, short: bool = False) -> str:
        """With its range, and with the unit that it was typed in unless that is the project's own."""
        if parameter.dimension and (unit := self.unit_of_parameter(parameter)):
            return units.write_in(parameter, parameter.dimension, unit, self.project.time_unit, short=short)
        return typed.write(parameter, short=short)

    def nominal_as_typed(self, record: Any, field: str, digits: int = 4) -> str:
        """For a picture: a rate or time with its unit and without its range. Empty if it has no value."""
        if (value := self.nominal(getattr(record, field))) is None:
            return ""
        held: Dimension = "rate" if meaning_of(type(record), field).dimension == "rate" else "time"
        if (unit := self.unit_of(record, field)) is None:
            return f"{rounded(value, digits)} {'/' * (held == 'rate')}{self.symbol}"
        number, unit = units.expressed(Parameter("", value), held, unit, self.project.time_unit)
        words = typed.write_unit(unit, is_one=number.value == 1).replace("per million hours", "/10⁶ h")  # room is short
        return f"{rounded(number.nominal(), digits)} {words}"

    def hours(self, time: float | None) -> float | None:
        return time and convert_time(time, self.project.time_unit, "hour")

    def inverse(self, quantity: Quantity | None, *, short: bool = False) -> str:
        """One over a quantity. The short form has its range."""
        if time := self.mean_time(quantity):
            return typed.write(time, short=short)
        if not (nominal := self.nominal(quantity)):
            return ""
        rate = self.parameter(quantity)
        if short and rate and rate.formula is None and (number := rate.fuzzy()).a > 0:
            if rate.mean is not None:  # one over the mean is not the mean of the time, so only the range is shown
                rate = Parameter("", rate.mean, points=(number.a, number.b, number.c, number.d))
            return typed.write(typed.reciprocal(rate), short=True)
        return typed.write_quantity(float(f"{1 / nominal:.13g}"), short=short)

    def as_rate(self, rate: Quantity | None, *, short: bool = False) -> str:
        """The parameter behind a rate, as it would be typed there, or else the rate's nominal value."""
        if (time := self.mean_time(rate)) and not self.unit_of_parameter(time):
            return typed.write_with_unit(time, self.symbol, short=short)
        if parameter := self.behind(rate):
            return self.written(parameter, short=short)
        return typed.write_quantity(self.nominal(rate), short=short)

    def nominal(self, quantity: Quantity | None) -> float | None:
        if not isinstance(quantity, str):
            return quantity
        try:
            known = all(name in self._values for name in names_in(quantity))
            return float(np.ravel(evaluate(quantity, self._values))[0]) if known else None
        except InputError:
            return None

    def law(self, distribution: str, quantities: Mapping[str, Quantity]) -> Law | None:
        """A distribution at the nominal parameters, if it is complete and possible."""
        given = {field: self.nominal(quantity) for field, quantity in quantities.items()}
        if not all(sum(field in given for field in group) == 1 for group in DISTRIBUTIONS[distribution].needs):
            return None
        if any(v is None or meaning_of(Duration, f).allowed.excludes(np.float64(v)) for f, v in given.items()):
            return None
        return build(distribution, {field: np.float64(value) for field, value in given.items()})

    @cached_property
    def dimensions(self) -> dict[str, Dimension]:
        return dimensions(self.project)

    @cached_property
    def _values(self) -> dict[str, Any]:
        scope = Scope(self.project.parameters)
        sound = scope.sound()
        space = ParameterSpace(self.parameters, sound)
        values = space.values(space.nominal[None, :])
        return {name: value for name, value in values.items() if name in sound or name not in self.parameters}


Write = Callable[[Draft, int, str], None]


@dataclass(frozen=True)
class Column:
    title: str
    tip: str
    read: Callable[[Lookup, Any], Cell]  # typing this back changes nothing
    write: Write | None = None
    choices: Callable[[Lookup], Sequence[str]] | None = None
    unit: Dimension | None = None
    width: int = 12  # in characters
    short: Callable[[Lookup, Any], str] | None = None  # a rounded form, to show
    field: str = ""  # if it holds a quantity: an automatic parameter's value then stands in place of its name
    long_text: bool = False
    if_empty: str = ""  # what the inspector shows faintly in an empty field
    follows: str = ""  # the column that this one is worked out from, and gives way to in a pasted row
    applies: Callable[[Any], bool] | None = None  # the inspector hides a field that does not apply
    is_name: bool = False  # no two rows share it, so the inspector hides it when several are selected
    short_title: str = ""  # for the inspector, if the title is long
    usual: str | None = None  # a printed page leaves the column out if it holds nothing but this text
    is_printed: bool = True  # false for a setting that tells a report's reader nothing
    typed: Callable[[Lookup, Any], str] | None = None  # the text to edit, if that is not what `read` exports
    suggests: Callable[[Lookup], Sequence[str]] | None = None  # like `choices`, but other text is welcome too
    is_used: Callable[[Lookup, Any], bool] | None = None  # whether a record says more here than the default
    exported: Literal["always", "if used", "in an outline", "never"] = "always"
    section: str = ""  # the heading that it stands under, in the inspector and in the list of columns
    under: str = ""  # for a branch of an outline: the column that shows it, if not the one of its own title
    chooses_method: bool = False  # such a setting stands above the Method tab, and not in the inspector
    moves_rows: bool = False  # writing may reorder or delete records, so the next one must be found by its name
    plausible: Callable[[Lookup, Any], Plausible] | None = None  # a bare number outside this is queried
    bare_unit: Callable[[Lookup, Any], Unit | None] | None = None  # of a bare number, if each row has its own
    # For a rate and its mean time: what a figure that was typed in the other column's form is in this one's.
    in_own_form: Callable[[Lookup, Any], str] | None = None

    def is_used_in(self, lookup: Lookup, records: Iterable[Any]) -> bool:
        return self.is_used is not None and any(self.is_used(lookup, record) for record in records)

    def text(self, lookup: Lookup, record: Any, *, short: bool = False) -> str:
        if short and self.short:
            return self.short(lookup, record)
        if self.typed:
            return self.typed(lookup, record)
        if self.field and lookup.is_automatic(quantity := getattr(record, self.field)):
            return lookup.as_rate(quantity, short=short)
        if self.field and not isinstance(quantity, str) and (text := lookup.as_typed(record, self.field, short=short)):
            return text
        return typed.write_quantity(self.read(lookup, record), short=short)

    def header(self, lookup: Lookup, *, short: bool = False) -> str:
        """The short form is for the inspector, which is narrow."""
        unit = {"rate": "/" + lookup.symbol, "time": lookup.symbol, None: ""}[self.unit]
        if not short:
            return with_unit(self.title, unit)
        title = self.short_title or self.title
        return f"{title} [{unit}]" if unit else title


class Line(NamedTuple):
    """A line on screen, and the record that it shows."""

    table: str
    row: int
    name: str = ""  # this and the rest are for outlines
    holder: str = ""
    depth: int = 0
    is_open: bool | None = None  # None: it cannot be opened
    repeats: str = ""  # where else the record stands, in words


@dataclass(frozen=True)
class Outline:
    """Shows a table's rows indented under the records of another, its branches."""

    branches: "Grid"
    lines: Callable[[Lookup], list[Line]]  # all, also those in closed branches
    set_open: Callable[[Draft, Line, bool], None]
    remove: Callable[[Draft, Sequence[Line]], None]

    def open_lines(self, lookup: Lookup) -> list[Line]:
        found = []
        closed_at: int | None = None  # the depth of the closed branch that is being passed
        for line in self.lines(lookup):
            if closed_at is None or line.depth <= closed_at:
                closed_at = line.depth if line.is_open is False else None
                found.append(line)
        return found


@dataclass(frozen=True, eq=False)
class Grid:
    table: str
    noun: str
    columns: Sequence[Column]
    add: Callable[[Draft], int] | None = None
    remove: Callable[[Draft, Iterable[int]], None] | None = None
    heading: str = ""
    drops_repeats: bool = False  # on a printed page, a column gives way to one that `follows` it in every row
    # For the inspector: a row of each other table to show beside the selected records, and a record's distribution.
    beside: Callable[[Lookup, Sequence[Any]], Mapping[str, int]] | None = None
    law: Callable[[Lookup, Any], Law | None] | None = None
    section_hints: Mapping[str, str] | None = None  # what the inspector says under the heading of a section
    first_columns: Sequence[str] = ()  # the titles that it starts with, if not all. Others show when used or asked for
    outline: Outline | None = None
    invitation: str = ""  # what it is for. A table that has one gets its tab only when it has rows or is asked for

    @property
    def title(self) -> str:
        return self.heading or self.table.replace("_", " ").capitalize()

    def exported_columns(self, lookup: Lookup) -> list[Column]:
        """Those that are not always there come last, so that a script finds the others in their usual places."""
        records = lookup.rows(self.table)
        always = [column for column in self.columns if column.exported == "always"]
        return always + [
            each for each in self.columns if each.exported == "if used" and each.is_used_in(lookup, records)
        ]

    def sheet(self, lookup: Lookup, order: Iterable[int] | None = None, *, as_shown: bool = False) -> Table:
        """Unless it is `as_shown`, it can be imported again."""
        records, columns = lookup.rows(self.table), self.exported_columns(lookup)
        chosen = records if order is None else [records[row] for row in order]
        rows = [
            [c.text(lookup, record, short=True) if as_shown else c.read(lookup.plain, record) for c in columns]
            for record in chosen
        ]
        return Table(self.table.replace("_", "-"), self.title, [c.header(lookup) for c in columns], rows)

    def outline_sheet(self, lookup: Lookup, outline: Outline) -> Table:
        """Rows and branches in one sheet, each once and with its holders. It too can be imported again."""
        grids = {grid.table: grid for grid in (self, outline.branches)}
        columns = {table: {column.title: column for column in grid.columns} for table, grid in grids.items()}
        wanted = {column.title for grid in grids.values() for column in grid.exported_columns(lookup)}
        heads = [column for column in self.columns if column.title in wanted or column.exported == "in an outline"]
        extra = [column for column in outline.branches.columns if column.under]
        headers = [head.header(lookup) for head in heads]
        headers += [f"{outline.branches.noun} {column.header(lookup)}".capitalize() for column in extra]
        rows: list[list[Cell]] = []
        for table, row in dict.fromkeys((line.table, line.row) for line in outline.lines(lookup)):
            record, own = lookup.rows(table)[row], (columns[table].get(head.title) for head in (*heads, *extra))
            rows.append([column.read(lookup.plain, record) if column else None for column in own])
        return Table(self.table.replace("_", "-"), self.title, headers, rows)
