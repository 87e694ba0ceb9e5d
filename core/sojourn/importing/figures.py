"""Turns a cell's figure into what a field can hold. A field holds no range, so that goes into a parameter."""

from sojourn.errors import InputError, quoted, suggestion
from sojourn.importing.cells import Cell, read_number_or_formula
from sojourn.importing.targets import Target
from sojourn.importing.workspace import PARAMETERS, Workspace
from sojourn.model.formula import PI, TIME, is_name, name_from, names_in
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.record import Quantity, Record
from sojourn.quantities.deviates import name_and_value
from sojourn.quantities.holding import keeps_parameter, new_parameter, with_figure
from sojourn.quantities.reading import Typed, reciprocal
from sojourn.quantities.units import Unit


def unknown_names(work: Workspace, formula: str | None) -> list[str]:
    return [name for name in names_in(formula) if name not in work.names(PARAMETERS) and name not in (PI, TIME)]


def one_over(quantity: Quantity) -> Quantity:
    """A rate from a mean time, or the reverse."""
    if not isinstance(quantity, str):
        return 1 / quantity
    if quantity.startswith("1/") and is_name(quantity[2:]):
        return quantity[2:]
    return f"1/{quantity}" if is_name(quantity) else f"1/({quantity})"


def set_parameter(work: Workspace, old: Parameter, found: Typed, *, keep_spread: bool = True) -> None:
    held = old.dimension or work.dimensions.get(old.name)
    work.put_parameter(with_figure(old, found, held, work.time_unit, keep_spread=keep_spread))


class Figures:
    def __init__(self, work: Workspace) -> None:
        self._work = work
        self._declared: list[str] = []

    @property
    def still_blank(self) -> list[str]:
        """The parameters that the sheet named and gave no value."""
        return [name for name in self._declared if self._is_awaited(name)]

    def quantity(self, row: Record, target: Target, cell: Cell) -> tuple[Quantity, Unit | None]:
        """What the target's field holds once this cell is read, and the unit that it was written in.

        "lam = 0.008 ± 15%" also sets that parameter.
        """
        name, text = name_and_value(cell.text)
        found = self._read(target, Cell(text, cell.unit, cell.spread, cell.may_name))
        old = target.read(row)
        own = self._work.parameter(old.removeprefix("1/")) if isinstance(old, str) else None
        if name:
            new: Quantity = self._named(name, found, target.field_dimension)
        elif found.parameter.formula is not None:
            new = one_over(found.parameter.formula) if target.form == "mean time" else found.parameter.formula
        elif own and self._stays(own, old, found, target):
            set_parameter(self._work, own, found, keep_spread=target.form != "own" and not own.automatic)
            new = old
        elif found.is_plain:
            number = found.parameter if found.dimension == target.field_dimension else reciprocal(found.parameter)
            new = number.value or 0.0
        else:
            new = self._automatic(row, target, found)
        if own and new != old:
            self._release(own)
        return new, found.unit

    def give_value(self, name: str, target: Target, cell: Cell) -> None:
        """Beside a parameter's name stands its value, which counts if the sheet itself brought in the name."""
        if name in self._declared and (parameter := self._is_awaited(name)):
            found = self._read(target, cell)
            if found.dimension != target.field_dimension and found.parameter.formula is None:
                found = Typed(reciprocal(found.parameter), target.field_dimension, found.unit)
            set_parameter(self._work, parameter, found)

    def placeholder(self, row: Record, target: Target) -> str:
        """A parameter with no value, which holds the results back until the user fills it in."""
        name = self._work.free_name(_name_for(row, target, is_inverse=False))
        self._work.put_parameter(Parameter(name, automatic=True))
        return name

    def _is_awaited(self, name: str) -> Parameter | None:
        parameter = self._work.parameter(name)
        return parameter if parameter and parameter.is_blank else None

    def _read(self, target: Target, cell: Cell) -> Typed:
        found = read_number_or_formula(self._work, cell, target.dimension)
        if found.dimension and not target.field_dimension:
            raise InputError(f"{quoted(cell.text)} has a unit of time, but this number takes none.")
        for name in unknown_names(self._work, found.parameter.formula):
            if not cell.may_name:
                hint = suggestion(name, self._work.names(PARAMETERS))
                raise InputError(f"There is no parameter {quoted(name)}.{hint}", code="unknown-parameter")
            self._work.put_parameter(Parameter(name))
            self._declared.append(name)
        return found

    def _stays(self, own: Parameter, old: str, found: Typed, target: Target) -> bool:
        """Whether the new number goes into the parameter that the field has now."""
        if target.form != "own" and not own.automatic:
            return True  # the column shows that parameter's value
        is_shared = self._work.uses[own.name] != 1
        is_pinned = not is_shared and self._work.is_pinned(own)
        return keeps_parameter(old, own, found, target.field_dimension, is_pinned=is_pinned, is_shared=is_shared)

    def _release(self, parameter: Parameter) -> None:
        self._work.release(parameter)
        if parameter.automatic and parameter.name in self._work.studied:
            self._work.doubts.append(f"A study or view varies {parameter.name}, which this table no longer uses.")

    def _named(self, name: str, found: Typed, wanted: Dimension | None) -> str:
        if old := self._work.parameter(name):
            set_parameter(self._work, old, found, keep_spread=False)
        elif is_name(name) and name not in (PI, TIME):
            self._work.put_parameter(new_parameter(name, found, self._work.time_unit))
        else:
            raise InputError(f"{quoted(name)} cannot name a parameter. Start with a letter, and use no spaces.")
        held = self._work.rows(PARAMETERS)[self._work.names(PARAMETERS)[name]].dimension
        return f"1/{name}" if wanted and held and held != wanted else name

    def _automatic(self, row: Record, target: Target, found: Typed) -> str:
        is_inverse = found.dimension != target.field_dimension
        name = self._work.free_name(_name_for(row, target, is_inverse))
        self._work.put_parameter(new_parameter(name, found, self._work.time_unit, automatic=True))
        return f"1/{name}" if is_inverse else name


def _name_for(row: Record, target: Target, is_inverse: bool) -> str:
    """The name that `model.naming` would give the number if it were plain."""
    *parts, field = target.path
    word = field.key
    if is_inverse:
        inverse = target.meaning if target.form == "mean time" else field.meaning.inverse
        word = inverse.noun.lower() if inverse else f"inverse {word}"
    return name_from(" ".join([*(part.key for part in parts), word, row.called]))
