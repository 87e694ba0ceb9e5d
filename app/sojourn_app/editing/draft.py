"""A project while one edit is being made to it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from msgspec.structs import replace

from sojourn import InputError, Project
from sojourn.errors import quoted
from sojourn.model.dimensions import dimensions
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.project import Model
from sojourn.model.record import formulas
from sojourn.model.space import reach
from sojourn.model.view import View

Selection = Mapping[str, frozenset[int]]  # rows by table

_PROJECT_TABLES = ("parameters", "models", "studies")


def rows_of(project: Project, model: int, table: str) -> tuple[Any, ...]:
    """The rows of a table, named as in the file. "project" and "model" are tables of one row.

    A model has no rows in a table that its kind lacks.
    """
    if table == "project":
        return (project,)
    if table in _PROJECT_TABLES:
        return tuple(getattr(project, table))
    if not project.models:
        return ()
    return (project.models[model],) if table == "model" else getattr(project.models[model], table, ())


class Instead(NamedTuple):
    """The other thing that the user may have meant, as a further edit."""

    label: str
    change: Callable[["Draft"], object]


class Entered(NamedTuple):
    """Text that was typed into a cell of rates or times."""

    column: Any  # a `Column`, which is made from this module
    table: str
    row: int
    text: str
    old: str  # what the cell showed


class Draft:
    """Tables open as lists, so that pasting thousands of cells does not copy the project each time."""

    def __init__(self, project: Project, model: int) -> None:
        self.model_index = model
        self.notes: list[str] = []  # how typed text was understood, for the user
        self.selection: Selection | None = None  # what to select afterwards
        self.instead: Instead | None = None
        self.entered: list[Entered] = []
        self.is_asking = False  # whether the first note is a question
        self.answers: list[Instead] = []  # further offers
        self.shared_before: dict[str, Parameter] = {}  # what a cell changed in other models too
        self._others: dict[str, list[str]] | None = None
        self.restart(project)

    def restart(self, project: Project) -> None:
        self._project = project
        self._open: dict[str, list[Any]] = {}
        self._names: dict[str, dict[str, int]] = {}
        self._dimensions: dict[str, Dimension] | None = None
        self.time_unit = project.time_unit

    def finish(self) -> Project:
        project = self._project
        tables = {table: tuple(rows) for table, rows in self._open.items()}
        shared = {table: tables.pop(table) for table in _PROJECT_TABLES if table in tables}
        project = replace(project, **shared)
        if tables:
            models = list(project.models)
            models[self.model_index] = replace(models[self.model_index], **tables)
            project = replace(project, models=tuple(models))
        return project

    @property
    def model(self) -> Model:
        """For its own fields. Its tables may be behind those of `rows`."""
        return self._project.models[self.model_index]

    @property
    def view(self) -> View:
        return self.model.view

    def rows(self, table: str) -> list[Any]:
        if table not in self._open:
            self._open[table] = list(rows_of(self._project, self.model_index, table))
        return self._open[table]

    def names(self, table: str) -> dict[str, int]:
        """Each row's index by its name."""
        if table not in self._names:
            self._names[table] = {row.name: index for index, row in enumerate(self.rows(table))}
        return self._names[table]

    def dimension(self, parameter: str) -> Dimension | None:
        """What a parameter was known to be when first asked."""
        if self._dimensions is None:
            self._dimensions = dimensions(self.finish())
        return self._dimensions.get(parameter)

    def other_users(self, parameter: str) -> list[str]:
        """The other models that used a parameter when first asked."""
        if self._others is None:
            self._others, known = {}, {each.name: each for each in self._project.parameters}
            for index, model in enumerate(self._project.models):
                for name in reach(known, formulas(model)) if index != self.model_index else ():
                    self._others.setdefault(name, []).append(model.name)
        return self._others.get(parameter, [])

    def put(self, table: str, row: int, /, **changes: Any) -> None:
        if table == "project":
            self.restart(replace(self.finish(), **changes))
        elif table == "model":
            self.restart(self.finish())
            self.put("models", self.model_index, **changes)
            self.restart(self.finish())
        else:
            rows = self.rows(table)
            if "name" in changes and table in self._names:
                self._names[table].pop(rows[row].name, None)
                self._names[table][changes["name"]] = row
            rows[row] = replace(rows[row], **changes)

    def append(self, table: str, record: Any) -> int:
        rows = self.rows(table)
        if table in self._names:
            self._names[table][record.name] = len(rows)
        rows.append(record)
        return len(rows) - 1

    def remove(self, table: str, rows: Iterable[int]) -> None:
        gone = set(rows)
        self._open[table] = [record for index, record in enumerate(self.rows(table)) if index not in gone]
        self._names.pop(table, None)
        self.selection = {}

    def new_name(self, table: str, row: int, text: str) -> str:
        """A typed name, refused if it is empty or taken."""
        name = " ".join(text.split())
        if not name:
            raise InputError("A name cannot be empty.")
        if self.names(table).get(name, row) != row:
            raise InputError(f"The name {quoted(name)} is already used in the {table.replace('_', ' ')}.")
        return name
