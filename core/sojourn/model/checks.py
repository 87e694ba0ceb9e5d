"""One check that gathers every objection to a project."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.equipment import EquipmentModel
from sojourn.model.equipment_checks import equipment_problems
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.formula import PI, TIME
from sojourn.model.problems import MAX_PROBLEMS, Problem
from sojourn.model.project import Model, Project
from sojourn.model.scope import Scope
from sojourn.model.state_checks import state_problems
from sojourn.model.states import StateModel
from sojourn.model.tree_checks import tree_problems

_CHECKS: dict[type, Callable[[Any, Scope], Iterable[Problem]]] = {
    StateModel: state_problems,
    FaultTreeModel: tree_problems,
    EquipmentModel: equipment_problems,
}

MAX_NAME = 500
MAX_PARAMETERS = 20_000


def check_structure(project: Project) -> None:
    """Raises unless names are unique and arrows join existing states. Editors rely on both."""
    if len(project.parameters) > MAX_PARAMETERS:
        raise InputError(f"There are {len(project.parameters):,} parameters; the limit is {MAX_PARAMETERS:,}.")
    _check_names("", "parameters", project.parameters)
    _check_names("", "models", project.models)
    _check_names("", "studies", project.studies)
    for model in project.models:
        where = f"Model {quoted(model.name)}: "
        for table in ("states", "timers", "subsystems"):
            _check_names(where, table, getattr(model, table, ()))
        if isinstance(model, FaultTreeModel):
            _check_names(where, "gates and events", (*model.gates, *model.events))
        if isinstance(model, StateModel):
            states = dict.fromkeys(state.name for state in model.states)
            for row in model.transitions:
                for name in (row.source, row.target):
                    if name not in states:
                        hint = suggestion(name, states)
                        raise InputError(f"{where}{row.title}: There is no state {quoted(name)}.{hint}")


def _check_names(where: str, table: str, rows: Iterable[Any]) -> None:
    for name, count in Counter(row.name for row in rows).items():
        if not name.strip():
            raise InputError(f"{where}One of the {table} has an empty name.")
        if len(name) > MAX_NAME:
            raise InputError(f"{where}The name {quoted(name)} is longer than {MAX_NAME} characters.")
        if count > 1:
            raise InputError(f"{where}Two {table} are called {quoted(name)}.")


def problems(project: Project, models: Iterable[Model] | None = None) -> list[Problem]:
    """The problems of the parameters and of these models (all by default), gravest first."""
    found = itertools.islice(_problems(project, project.models if models is None else models), MAX_PROBLEMS)
    return sorted(found, key=lambda problem: ("error", "unfinished", "warning").index(problem.severity))


def _problems(project: Project, models: Iterable[Model]) -> Iterator[Problem]:
    scope = Scope(project.parameters)
    yield from scope.problems()
    warnings = []  # held back so that they never crowd out a problem that blocks
    for model in models:
        for problem in _CHECKS[type(model)](model, scope):
            if problem.blocks:
                yield problem
            else:
                warnings.append(problem)
    yield from warnings
    for row, parameter in enumerate(project.parameters):
        if hidden := {PI: "the number π", TIME: "the time since the start"}.get(parameter.name):
            message = f"In formulas, {parameter.name} means the parameter of that name and not {hidden}."
            yield Problem("warning", message, table="parameters", row=row)
