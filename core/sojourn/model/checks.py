"""One check that gathers every objection to a project."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sojourn.errors import InputError, quoted
from sojourn.model.formula import PI, TIME
from sojourn.model.kinds import MODEL_KINDS, kind_of
from sojourn.model.nesting import nesting_problems, with_inner
from sojourn.model.problems import MAX_PROBLEMS, Problem
from sojourn.model.project import Model, Project
from sojourn.model.record import formulas
from sojourn.model.scope import Scope
from sojourn.model.space import reach

MAX_NAME = 500
MAX_PARAMETERS = 20_000


def check_structure(project: Project) -> None:
    """Raises unless names are unique and arrows join existing states. Editors rely on both."""
    if len(project.parameters) > MAX_PARAMETERS:
        raise InputError(f"There are {len(project.parameters):,} parameters; the limit is {MAX_PARAMETERS:,}.")
    _check_names("parameters", project.parameters)
    _check_names("models", project.models)
    _check_names("studies", project.studies)
    for model in project.models:
        try:
            for words, rows in model.named_sets():
                _check_names(words, rows)
            model.check_links()
        except InputError as error:
            raise error.at(f"Model {quoted(model.name)}") from None


def _check_names(table: str, rows: Iterable[Any]) -> None:
    for name, count in Counter(row.name for row in rows).items():
        if not name.strip():
            raise InputError(f"One of the {table} has an empty name.", code="bad-name")
        if len(name) > MAX_NAME:
            raise InputError(f"The name {quoted(name)} is longer than {MAX_NAME} characters.", code="bad-name")
        if count > 1:
            raise InputError(f"Two {table} are called {quoted(name)}.", code="bad-name")


def problems(project: Project, models: Iterable[Model] | None = None) -> list[Problem]:
    """The problems of the parameters and of these models (all by default) with those inside them, gravest first."""
    chosen = project.models if models is None else with_inner(project, models)
    found = _problems(project, chosen)
    first = itertools.islice(found if models is None else concerning(project, chosen, found), MAX_PROBLEMS)
    return sorted(first, key=lambda problem: ("error", "unfinished", "warning").index(problem.severity))


def concerning(project: Project, models: Sequence[Model], found: Iterable[Problem]) -> Iterator[Problem]:
    """Leaves out the problems of other models, and of blank parameters that these models do not use."""
    models = with_inner(project, models)
    used = None  # worked out only if a parameter is blank
    for problem in found:
        if problem.severity == "unfinished" and problem.table == "parameters" and problem.row is not None:
            if used is None:
                known = {parameter.name: parameter for parameter in project.parameters}
                used = reach(known, (text for model in models for text in formulas(model)))
            if project.parameters[problem.row].name in used:
                yield problem
        elif problem.model is None or any(problem.model == model.name for model in models):
            yield problem


def _problems(project: Project, models: Sequence[Model]) -> Iterator[Problem]:
    scope = Scope(project.parameters)
    yield from scope.problems()
    warnings = []  # held back so that they never crowd out a problem that blocks
    yield from nesting_problems(project, models)
    for model in models:
        for problem in MODEL_KINDS[kind_of(model)].problems(model, scope):
            if problem.blocks:
                yield problem
            else:
                warnings.append(problem)
    yield from warnings
    for row, parameter in enumerate(project.parameters):
        if hidden := {PI: "the number π", TIME: "the time since the start"}.get(parameter.name):
            message = f"In formulas, {parameter.name} means the parameter of that name and not {hidden}."
            yield Problem("warning", "hidden-constant", message, table="parameters", row=row)
