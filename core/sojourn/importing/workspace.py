"""A project while a sheet is written into it."""

from collections import Counter
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from sojourn.importing.answers import Answers, Question
from sojourn.model.dimensions import dimensions
from sojourn.model.formula import names_in, unused
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.project import Project
from sojourn.model.record import formulas

PARAMETERS = "parameters"  # the one table that belongs to the project and not to a model


class Workspace:
    """Holds the tables as lists, so that thousands of rows do not each copy the project."""

    def __init__(self, project: Project, model_index: int, answers: Answers) -> None:
        self._before, self.model_index, self.answers = project, model_index, answers
        self.time_unit = project.time_unit
        self.model: Any = project.models[model_index] if project.models else None  # its tables lag behind `rows`
        self.notes: list[str] = []
        self.doubts: list[str] = []  # guesses that change the results if they are wrong
        self.questions: list[Question] = []  # that only the rows raise
        self._rows: dict[str, list[Any]] = {PARAMETERS: list(project.parameters)}
        self._names: dict[str, dict[str, int]] = {}
        self._released: set[str] = set()

    def rows(self, table: str) -> list[Any]:
        if table not in self._rows:
            self._rows[table] = list(getattr(self.model, table))
        return self._rows[table]

    def names(self, table: str) -> dict[str, int]:
        """Each row's index by its name."""
        if table not in self._names:
            self._names[table] = {row.name: index for index, row in enumerate(self.rows(table))}
        return self._names[table]

    def append(self, table: str, row: Any) -> int:
        rows = self.rows(table)
        if table in self._names:
            self._names[table][row.name] = len(rows)
        rows.append(row)
        return len(rows) - 1

    def remove(self, table: str, index: int) -> None:
        del self.rows(table)[index]
        self._names.pop(table, None)

    def parameter(self, name: object) -> Parameter | None:
        index = self.names(PARAMETERS).get(name) if isinstance(name, str) else None
        return None if index is None else self.rows(PARAMETERS)[index]

    def put_parameter(self, parameter: Parameter) -> None:
        """Adds it, or replaces the one of its name."""
        index = self.names(PARAMETERS).get(parameter.name)
        if index is None:
            self.append(PARAMETERS, parameter)
        else:
            self.rows(PARAMETERS)[index] = parameter

    def free_name(self, stem: str) -> str:
        return unused(stem, self.names(PARAMETERS), "_")

    def release(self, parameter: Parameter) -> None:
        """Notes that a cell no longer uses it. An automatic parameter goes with its last use."""
        if parameter.automatic:
            self._released.add(parameter.name)

    def is_pinned(self, parameter: Parameter) -> bool:
        """Whether it matters beyond its number: it has a note, or a study or a view refers to it."""
        return bool(parameter.note) or parameter.name in self.studied

    @cached_property
    def studied(self) -> set[str]:
        """The parameters that studies and views refer to."""
        studies = self._before.studies
        views = (model.view.side_by_side for model in self._before.models)
        return {
            *(name for study in studies for name in study.varied),
            *(name for study in studies for text in formulas(study) for name in names_in(text)),
            *(view.parameter for view in views if view and view.parameter),
        }

    @cached_property
    def uses(self) -> Counter[str]:
        """How many of the models' cells and other parameters used each parameter before the import."""
        return Counter(name for text in formulas(replace(self._before, studies=())) for name in set(names_in(text)))

    @cached_property
    def dimensions(self) -> dict[str, Dimension]:
        """The parameters that were known as rates or times before the import."""
        return dimensions(self._before)

    def finish(self) -> Project:
        tables = {table: tuple(rows) for table, rows in self._rows.items()}
        project = replace(self._before, parameters=tables.pop(PARAMETERS))
        if tables:
            models = list(project.models)
            models[self.model_index] = replace(self.model, **tables)
            project = replace(project, models=tuple(models))
        if not self._released:
            return project
        unneeded = self._released - {name for text in set(formulas(project)) for name in names_in(text)}
        kept = (each for each in project.parameters if each.name not in unneeded or self.is_pinned(each))
        return replace(project, parameters=tuple(kept))
