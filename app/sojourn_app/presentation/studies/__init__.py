"""The outcomes of studies as sheets and sentences. Each kind has a module that defines its KIND."""

from importlib import import_module

from sojourn import Project, Study
from sojourn.model.study import STUDIES
from sojourn.studies.saved import Outcome
from sojourn_app.presentation.sheets import Sheet
from sojourn_app.presentation.studies.kind import Kind
from sojourn_app.presentation.studies.wording import Names

KINDS: dict[str, Kind] = {name: import_module(f"{__name__}.{module}").KIND for name, module in STUDIES.items()}


def sheets(project: Project, study: Study, outcome: Outcome) -> list[Sheet]:
    return list(KINDS[study.kind].sheets(project, study, outcome))


def decision(project: Project, study: Study, outcome: Outcome) -> str:
    """Empty, unless it is a study that chooses something and it came to a choice."""
    return KINDS[study.kind].decision(project, study, outcome)


def verdict(project: Project, study: Study, outcome: Outcome) -> str:
    return f"{KINDS[study.kind].verdict(project, study, outcome)} {Names(project, study).meanings(study.cases)}".strip()
