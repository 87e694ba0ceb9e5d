"""A model's cell cannot hold a range, so a parameter holds it. Typing and importing change that parameter alike."""

from msgspec.structs import replace

from sojourn.errors import InputError
from sojourn.model.parameters import NUMBERS, Dimension, Parameter
from sojourn.model.units import TimeUnit
from sojourn.quantities.reading import Typed, reciprocal
from sojourn.quantities.shown import remember_in_parameter


def keeps_parameter(
    cell: str, own: Parameter, found: Typed, wanted: Dimension | None, *, is_pinned: bool, is_shared: bool
) -> bool:
    """Whether a new figure goes into the parameter that a cell has now, as `own` or as 1/`own`.

    An automatic one that a note, a study or a view refers to `is_pinned`, and takes any number. Otherwise a plain
    number needs no parameter, and a range takes the old one if no other cell has it and it stands the same way up.
    """
    if found.parameter.formula is not None:
        return False
    if own.automatic and is_pinned:
        return True
    is_held_as_inverse, is_given_as_inverse = cell != own.name, found.dimension not in (None, wanted)
    return not found.is_plain and not is_shared and is_held_as_inverse == is_given_as_inverse


def new_parameter(name: str, found: Typed, time_unit: TimeUnit, *, automatic: bool = False) -> Parameter:
    made = replace(found.parameter, name=name, dimension=found.dimension, automatic=automatic)
    return remember_in_parameter(made, found.unit, time_unit)


def with_figure(
    old: Parameter, found: Typed, held: Dimension | None, time_unit: TimeUnit, *, keep_spread: bool
) -> Parameter:
    """A parameter that is `held` as a mean time stays one when it is given a rate.

    With `keep_spread` a plain number keeps the old spread, so that correcting a rate does not make it look certain.
    """
    new, dimension = found.parameter, old.dimension
    if found.dimension:
        dimension = held or found.dimension
        new = new if dimension == found.dimension else reciprocal(new)
        if new.distribution != (family := found.parameter.distribution):
            raise InputError(
                f"This number is a {dimension}, so give its {family} distribution as that of a {dimension}."
            )
    if keep_spread and found.is_plain and new.value is not None:
        new = replace(new, spread=old.spread, core=old.core)
    changed = replace(old, dimension=dimension, **{field: getattr(new, field) for field in NUMBERS})
    return remember_in_parameter(changed, found.unit, time_unit)
