"""Writes cells into the fields of a row."""

from collections.abc import Collection, Mapping
from typing import Any, get_args

import msgspec
from msgspec.structs import replace

from sojourn.errors import InputError, quoted
from sojourn.importing.cells import Cell, read_choice
from sojourn.importing.figures import Figures
from sojourn.importing.targets import Target
from sojourn.importing.workspace import Workspace
from sojourn.model.distributions import DISTRIBUTIONS
from sojourn.model.durations import RandomTime
from sojourn.model.fields import Field, fields_of
from sojourn.model.record import Measured
from sojourn.quantities.answers import read_names, read_yes
from sojourn.quantities.shown import remember
from sojourn.quantities.units import Unit


class Writer:
    def __init__(self, work: Workspace) -> None:
        self._work, self.figures = work, Figures(work)

    def write(self, row: Any, target: Target, cell: Cell, filled: Collection[str] = ()) -> Any:
        """The row with this cell in it. An empty cell restores the default.

        `filled` are the keys of all the fields that the sheet fills in this row.
        """
        if not cell:
            return self._cleared(row, target)
        if target.content == "quantity":
            value, unit = self.figures.quantity(row, target, cell)
        else:
            value, unit = self._value(target, cell), None
        holder = Target("", target.meaning, target.path[:-1]).read(row)
        changes: dict[str, Any] = {}
        for name in _displaced(holder, target.path[-1], value):
            rival = fields_of(holder.__class__)[name]
            if getattr(holder, name) != rival.default:
                changes[name] = rival.default
                if ".".join(field.key for field in (*target.path[:-1], rival)) in filled:
                    both = f"both “{rival.meaning.title}” and “{target.title}”"
                    self._work.doubts.append(f"Where a row gives {both}, only the second is taken.")
        if len(target.path) > 1:  # a part, such as a life, may take the place of the row's own fields
            row = replace(
                row, **{name: fields_of(row.__class__)[name].default for name in target.path[0].meaning.replaces}
            )
        return self._with_unit(with_field(row, target.path, value, changes), target, unit)

    def _with_unit(self, row: Any, target: Target, unit: Unit | None) -> Any:
        """The row, remembering the unit of the target's number."""
        *parts, field = target.path
        holder = Target("", target.meaning, tuple(parts)).read(row)
        if not isinstance(holder, Measured) or not target.field_dimension:
            return row
        if unit and unit.time == self._work.time_unit and field.meaning.reads_as == "calendar time":
            unit = None  # an exported table gives 2 yr as 17520 h, and must come back as it was
        holder = remember(holder, field.name, unit, self._work.time_unit)
        return with_field(row, tuple(parts), holder) if parts else holder

    def _value(self, target: Target, cell: Cell) -> Any:
        match target.content:
            case "choice":
                if bool in get_args(target.path[-1].type) and not cell.text.casefold().startswith(target.choices):
                    return read_yes(cell.text)  # a field of yes or no may allow a word as well
                return read_choice(target, cell.text)
            case "yes or no":
                return read_yes(cell.text)
            case "names":
                return read_names(cell.text)
        return cell.text.strip()

    def _cleared(self, row: Any, target: Target) -> Any:
        old, path = target.read(row), target.path
        if old is None:
            return row
        if (
            isinstance(old, str)
            and target.content == "quantity"
            and (own := self._work.parameter(old.removeprefix("1/")))
        ):
            self._work.release(own)
        if len(path) > 1 and path[-1] is next(iter(fields_of(path[-2].holds[0]).values())):
            path = path[:-1]  # a part goes with its first field: without a wear rate there is no wear
        default = path[-1].default
        return row if default is msgspec.NODEFAULT else self._with_unit(with_field(row, path, default), target, None)


def with_field(record: Any, path: tuple[Field, ...], value: Any, beside: Mapping[str, Any] | None = None) -> Any:
    """A copy with this value at the end of the path, and the changes `beside` it. A missing part is made."""
    field, rest = path[0], path[1:]
    if not rest:
        return replace(record, **{**(beside or {}), field.name: value})
    part = getattr(record, field.name)
    if part is not None:
        return replace(record, **{field.name: with_field(part, rest, value, beside)})
    inner = fields_of(field.holds[0]).values()
    required = [each for each in inner if each.default is msgspec.NODEFAULT]
    if missing := [each for each in required if each is not rest[0]]:
        raise InputError(f"Its {field.meaning.noun} needs {quoted(missing[0].meaning.title)} too.")
    if required:
        return replace(record, **{field.name: field.holds[0](**{rest[0].name: value})})
    made = field.holds[0]()
    filled = with_field(made, rest, value)
    return record if filled == made else replace(record, **{field.name: filled})


def _displaced(holder: Any, field: Field, value: Any) -> Collection[str]:
    """The fields of the same record that cannot stand beside this value."""
    if holder is None:
        return ()
    if not isinstance(holder, RandomTime):
        return field.meaning.replaces
    distribution = getattr(holder, "distribution", "")
    if field.name == "distribution":  # another one keeps only the mean, as its shape or scale would mean something else
        kept = {"mean"} & set(DISTRIBUTIONS[value].fields)
        return () if value == distribution else holder.given.keys() - kept
    return {other for group in DISTRIBUTIONS[distribution].needs if field.name in group for other in group} - {
        field.name
    }
