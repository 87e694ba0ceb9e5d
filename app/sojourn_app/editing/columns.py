"""The columns that every kind of model shares: the parameters, and the fields of a project and a model."""

from collections.abc import Sequence
from dataclasses import replace

from sojourn import InputError, Project
from sojourn.model.parameters import Parameter
from sojourn.model.project import Model
from sojourn.model.rescaling import in_unit
from sojourn.quantities.numbers import spells_number
from sojourn.quantities.output import read_rated_output
from sojourn_app.editing import models, parameters, typed
from sojourn_app.editing.draft import Draft, Instead
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Column, Grid, Lookup
from sojourn_app.editing.kind import editing_of, every_kind
from sojourn_app.presentation.numbers import span

FORMS = "Type 1e-4, 2 /yr, 12 h, 0.008 ± 15%, (a, b, c, d) or a formula."


def _value(_: Lookup, parameter: Parameter) -> str | float | None:
    return parameter.value if parameter.points is None and not parameter.formula else typed.write_value(parameter)


def _unit(lookup: Lookup, parameter: Parameter) -> str:
    dimension = lookup.dimensions.get(parameter.name)
    return "" if dimension is None else ("per " if dimension == "rate" else "") + lookup.project.time_unit


def _set_unit(draft: Draft, row: int, text: str) -> None:
    units = {f"per {draft.time_unit}": "rate", draft.time_unit: "time", "": None}
    if text.strip() not in units:
        raise InputError(
            f"The unit is {draft.time_unit}, per {draft.time_unit} or empty. To use another, type it with the "
            "value, as in 2 /yr."
        )
    draft.put("parameters", row, dimension=units[text.strip()])


def _range(lookup: Lookup, parameter: Parameter) -> str:
    if (nominal := lookup.nominal(parameter.name)) is None:
        return ""
    if parameter.formula is not None:
        return f"nominal {typed.write_quantity(nominal, short=True)}"
    number = parameter.fuzzy()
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
            parameters.set_value,
            width=14,
            short=lambda _, p: typed.write_value(p, short=True),
        ),
        Column(
            "Uncertainty",
            "How far the value may be off: 15%. For a flat top: 15% core 10%.",
            lambda _, p: typed.write_spread(p),
            parameters.set_spread,
        ),
        Column(
            "Unit",
            "Whether the value is a rate or a time. Changing this does not change the number.",
            _unit,
            _set_unit,
            lambda lookup: ["", f"per {lookup.project.time_unit}", lookup.project.time_unit],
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
    relabelled = draft.finish()
    draft.restart(in_unit(before, relabelled.time_unit))
    if draft.finish() != relabelled:
        draft.notes.append(f"Every rate and time is converted to {draft.time_unit}s, so the plant is the same.")
        draft.instead = Instead("Keep the numbers as they were", lambda later: later.restart(relabelled))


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
