"""The columns that every kind of model shares: the parameters, and the fields of a project and a model."""

from collections.abc import Sequence
from dataclasses import replace

from msgspec import structs

from sojourn import InputError, Project
from sojourn.errors import quoted
from sojourn.model.parameters import NUMBERS, Parameter
from sojourn.model.project import Model
from sojourn.model.record import slots
from sojourn.model.rescaling import in_unit
from sojourn.quantities.numbers import spells_number
from sojourn.quantities.output import read_rated_output
from sojourn.quantities.shown import kept_unit
from sojourn.quantities.units import PLAIN, Unit, read_unit
from sojourn_app.editing import models, parameters, typed, units
from sojourn_app.editing.draft import Draft, Instead
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Column, Grid, Lookup
from sojourn_app.editing.kind import editing_of, every_kind
from sojourn_app.editing.plausible import LIFE, WAIT, Plausible
from sojourn_app.presentation.numbers import span

FORMS = "Type 1e-4, 2 /yr, 12 h, 0.008 ± 15%, 3e-5 EF 3, (a, b, c, d) or a formula."


def _number(lookup: Lookup, parameter: Parameter) -> Parameter:
    """Without the spread, which has a column of its own."""
    return lookup.expressed(structs.replace(parameter, spread=None, core=None))[0]


def _value(lookup: Lookup, parameter: Parameter) -> str | float | None:
    number = _number(lookup, parameter)
    return number.value if number.points is None and number.value is not None else typed.write_value(number) or None


def _set_value(draft: Draft, row: int, text: str) -> None:
    """A bare number is in the unit that stands beside it."""
    parameter = draft.rows("parameters")[row]
    parameters.set_value(draft, row, text, unit=(parameter.dimension and kept_unit(parameter)) or PLAIN)


def _bare_unit(lookup: Lookup, parameter: Parameter) -> Unit | None:
    dimension = lookup.dimensions.get(parameter.name)
    return lookup.expressed(parameter)[1] or (Unit(dimension, lookup.project.time_unit) if dimension else None)


def _plausible(lookup: Lookup, parameter: Parameter) -> Plausible:
    return LIFE if parameter.name in lookup.once(_failure_figures) else WAIT


def _failure_figures(lookup: Lookup) -> set[str]:
    """The parameters that are by themselves something's failure rate, or its mean time."""
    found = set()
    for model in lookup.project.models:
        used = list(slots(model, formulas_only=True))
        roles = zip(used, model.roles(used), strict=True)
        found |= {str(slot.quantity).removeprefix("1/") for slot, role in roles if role == "failure"}
    return found


def _unit(lookup: Lookup, parameter: Parameter) -> str:
    return str(_bare_unit(lookup, parameter) or "")


def _set_unit(draft: Draft, row: int, text: str) -> None:
    """The number that is shown stays, and now counts in this unit."""
    old, unit = draft.rows("parameters")[row], read_unit(text.strip())
    if unit is None or (unit.dimension is None and unit != PLAIN):
        raise InputError(f"{quoted(text)} is no unit of time. Type one such as year or per year, or nothing.")
    number, _ = Lookup(Project(time_unit=draft.time_unit), 0).expressed(old)
    if unit in (PLAIN, Unit(unit.dimension, draft.time_unit)):
        draft.put("parameters", row, dimension=unit.dimension, shown_in="", **{n: getattr(number, n) for n in NUMBERS})
    elif old.formula is not None or old.is_blank:
        raise InputError(f"Give {old.name} a number first. A formula is always in {draft.time_unit}s.")
    else:
        parameters.set_value(draft, row, typed.write(number), keep_spread=False, unit=unit)


def _units(lookup: Lookup) -> list[str]:
    own = lookup.project.time_unit
    return list(dict.fromkeys(["", f"per {own}", own, "per year", "year", "month", "day", "per million hours"]))


def _range(lookup: Lookup, parameter: Parameter) -> str:
    if (nominal := lookup.nominal(parameter.name)) is None:
        return ""
    if parameter.formula is not None:
        return f"nominal {typed.write_quantity(nominal, short=True)}"
    number = lookup.expressed(parameter)[0].fuzzy()
    return span(number.a, number.d) if number.is_fuzzy else "exact"


PARAMETERS = Grid(
    "parameters",
    "parameter",
    [
        name_column(parameters.rename, width=20),
        Column(
            "Value",
            FORMS,
            _value,
            _set_value,
            width=14,
            plausible=_plausible,
            bare_unit=_bare_unit,
            short=lambda lookup, p: typed.write_value(_number(lookup, p), short=True),
        ),
        Column(
            "Uncertainty",
            "How far the value may be off: 15%. For a flat top: 15% core 10%.",
            lambda _, p: typed.write_spread(p),
            parameters.set_spread,
        ),
        Column(
            "Unit",
            "The unit of the value. Changing it keeps the number, so 4 per hour becomes 4 per year.",
            _unit,
            _set_unit,
            _units,
            width=9,
        ),
        Column("Range", "The least and greatest value that is possible (α = 0).", _range, width=18),
        FieldColumns("parameters", Parameter).text("note", width=24),
    ],
    parameters.add,
    parameters.remove,
)


_PROJECT = FieldColumns("project", Project)
_TIME_UNIT = _PROJECT.choice("time_unit", "Changing it converts them.")


def _set_time_unit(draft: Draft, row: int, text: str) -> None:
    before = draft.finish()
    assert _TIME_UNIT.write
    _TIME_UNIT.write(draft, row, text)
    relabelled = units.without_units(draft.finish())
    converted = in_unit(before, relabelled.time_unit)
    draft.restart(converted)
    if converted != before and units.without_units(converted) != relabelled:
        draft.restart(units.keeping_units(before, converted))
        unit = draft.time_unit
        draft.notes.append(
            f"The plant is the same. Its figures keep their units, and results and bare numbers are now in {unit}s."
        )
        draft.instead = Instead("Keep the numbers as they were", lambda later: later.restart(relabelled))
        draft.answers = [Instead(f"Show all in {unit}s", forget_units)]


def forget_units(draft: Draft) -> None:
    """Shows every figure in the project's unit. The first release can then read a file that needs nothing newer."""
    draft.restart(units.without_units(draft.finish()))


def _rated_output(_: Lookup, project: Project) -> str:
    return f"{typed.write_quantity(project.rated_output)} {project.output_unit}".strip()


def _set_rated_output(draft: Draft, row: int, text: str) -> None:
    """A bare number keeps the unit."""
    rated, unit = read_rated_output(text) if text.strip() else (None, "")
    draft.put("project", row, rated_output=rated, output_unit=unit or (draft.finish().output_unit if rated else ""))


def _study_period(lookup: Lookup, project: Project) -> str:
    return "" if project.study_period is None else typed.write_time(project.study_period, project.time_unit)


def _set_study_period(draft: Draft, row: int, text: str) -> None:
    period = typed.read_time(text, draft.time_unit) if text.strip() else None
    if period == 0:
        raise InputError("The study period must be above zero. Type one such as 20 yr.")
    if period and spells_number(text.strip()):
        draft.notes.append(f"The study period is {text.strip()} {draft.time_unit}s. For years, type {text.strip()} yr.")
    draft.put("project", row, study_period=period)


PROJECT = Grid(
    "project",
    "project",
    [
        _PROJECT.text("name"),
        _PROJECT.plain("rated_output", read=_rated_output, write=_set_rated_output, if_empty="such as 600 MW"),
        _PROJECT.text("currency", if_empty="such as EUR"),
        _PROJECT.plain("study_period", read=_study_period, write=_set_study_period, if_empty="such as 20 yr"),
        replace(_TIME_UNIT, write=_set_time_unit),
        _PROJECT.text("note", long_text=True),
    ],
)


def settings_grid(*columns: Column) -> Grid:
    """A model's own fields: its name, and then those of its kind."""
    return Grid("model", "model", [name_column(models.rename, "The name of this model."), *columns])


def method_column(methods: Sequence[str]) -> Column:
    return Column(
        "Method",
        "auto picks the solver, and the Method tab says why.",
        lambda _, model: model.view.method,
        lambda draft, _, text: models.set_view(draft, method=text),
        lambda _: methods,
        usual="auto",
        chooses_method=True,
    )


def grids_of(model: Model) -> dict[str, Grid]:
    """Every grid that can be edited while this model is shown, by its table."""
    kind = editing_of(model)
    return {grid.table: grid for grid in (PARAMETERS, *kind.tables, PROJECT, kind.settings)}


def grids_by_table() -> dict[str, Grid]:
    """The tables of rows of all kinds, for when there is no model yet. A shared name goes to the first kind."""
    found = {PARAMETERS.table: PARAMETERS}
    for kind in every_kind().values():
        for grid in kind.tables:
            found.setdefault(grid.table, grid)
    return found
