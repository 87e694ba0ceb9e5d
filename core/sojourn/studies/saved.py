"""Runs a study that is saved in a project."""

from collections.abc import Callable, Iterator
from importlib import import_module
from types import ModuleType
from typing import Protocol, Unpack

from msgspec.structs import replace

from sojourn.errors import InputError, WarningText, quoted
from sojourn.model.project import Project
from sojourn.model.study import STUDIES, Case, Study
from sojourn.studies.execution import How, Where


class Outcome(Protocol):
    """What a kind of study returns, such as a Ranking or a Sweep."""

    @property
    def warnings(self) -> tuple[WarningText, ...]: ...


def run_study(
    project: Project, study: Study, *, executor: Where = None, progress: Callable[[float], None] | None = None
) -> Outcome:
    study, module = _prepared(project, study)
    outcome: Outcome = module.run_saved(project, study, executor=executor, progress=progress)
    return outcome


def run_in_stages(project: Project, study: Study, **how: Unpack[How]) -> Iterator[Outcome]:
    """Ever fuller outcomes, where the study's module has `stages`, so that the window can show the first early."""
    study, module = _prepared(project, study)
    if hasattr(module, "stages"):
        yield from module.stages(project, study, **how)
    else:
        yield module.run_saved(project, study, **how)


def _prepared(project: Project, study: Study) -> tuple[Study, ModuleType]:
    if study.kind not in STUDIES:
        raise InputError(f"A study is one of {', '.join(STUDIES)}, not {quoted(study.kind)}.")
    if not study.measures or not study.cases:
        raise InputError("Choose a model and a measure.")
    study = replace(study, cases=tuple(_as_shown(project, case) for case in study.cases))
    return study, import_module(f"sojourn.studies.{STUDIES[study.kind]}")


def _as_shown(project: Project, case: Case) -> Case:
    """A tree that the window solves exactly is studied exactly too, so that the two agree."""
    is_exact = case.method == "auto" and project.model(case.model).view.method == "exact"
    return replace(case, method="exact") if is_exact else case
