"""Runs a study that is saved in a project."""

from collections.abc import Callable
from importlib import import_module
from typing import Protocol

from sojourn.errors import InputError, quoted
from sojourn.model.project import Project
from sojourn.model.study import STUDIES, Study
from sojourn.studies.execution import Where


class Outcome(Protocol):
    """What a kind of study returns, such as a Ranking or a Sweep."""

    @property
    def warnings(self) -> tuple[str, ...]: ...


def run_study(
    project: Project, study: Study, *, executor: Where = None, progress: Callable[[float], None] | None = None
) -> Outcome:
    if study.kind not in STUDIES:
        raise InputError(f"A study is one of {', '.join(STUDIES)}, not {quoted(study.kind)}.")
    if not study.measures or not study.cases:
        raise InputError("Choose a model and a measure.")
    module = import_module(f"sojourn.studies.{STUDIES[study.kind]}")
    outcome: Outcome = module.run_saved(project, study, executor=executor, progress=progress)
    return outcome
