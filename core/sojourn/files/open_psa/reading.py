"""Reads Open-PSA XML. What is left out or simplified is said, and the rest is refused by name and line."""

from collections.abc import Sequence
from pathlib import Path

from sojourn.errors import InputError, WarningText
from sojourn.files.open_psa.definitions import Definitions
from sojourn.files.open_psa.deviates import DEVIATES, within_limits
from sojourn.files.open_psa.document import Element
from sojourn.files.open_psa.expressions import Expressions
from sojourn.files.open_psa.logic import Logic
from sojourn.files.open_psa.sources import Sources
from sojourn.files.open_psa.tops import models_of
from sojourn.model.checks import check_structure
from sojourn.model.project import Project

_MOST_PLACES = 12  # in one remark
_REMARKS = {
    "deviates": "Random deviates that follow time, or whose numbers make no distribution, stand for their means "
    "({places}).",
    "units": "Years and FIT were converted, with 8,760 hours to a year ({places}). In a law, a number with no unit is "
    "taken in the unit of the law's time, or else in hours. A tool that ignores units gives other results.",
    "worked-out": "Conditions, roundings and the arguments of deviates were worked out once, and will not follow "
    "their parameters ({places}).",
}
_TAILS = {
    "tail-held": "More than 2.5% of these distributions lies beyond what the number can be, such as a probability "
    "above 1, so they are held at that limit: {names}.",
    "tail-dropped": "More than 2.5% of these distributions would take a number beyond what it can be, so they stand "
    "for their means: {names}.",
}


def loads(text: str) -> Project:
    return read_text(text)[0]


def read_text(text: str, path: Path | None = None) -> tuple[Project, list[WarningText]]:
    """The project, and what to know about its import. Includes are looked for beside `path`."""
    sources = Sources()
    sources.add_text(text, path)
    return _project(sources, path.stem if path else "")


def read_files(paths: Sequence[Path]) -> tuple[Project, list[WarningText]]:
    """Several files as one model."""
    sources = Sources()
    for path in paths:
        sources.add_file(path)
    return _project(sources, paths[0].stem)


def _project(sources: Sources, file_name: str) -> tuple[Project, list[WarningText]]:
    definitions = Definitions(sources.roots)
    expressions = Expressions(definitions.parameters.defined, sources.mission_time, _owners(sources.roots))
    logic = Logic(definitions, expressions)
    models = models_of(definitions, logic, sources.mission_time)
    warnings = definitions.left_out()
    if not models and not warnings:
        raise InputError(
            "The file defines no gate. If another file holds its trees, open them together.", code="no-gate"
        )
    if not models:
        warnings.append(WarningText("left-out", "The file holds no fault tree, so there is nothing to solve."))
    for code, elements in expressions.remarks.items():
        text = _REMARKS[code].format(places=_places(elements))
        warnings.append(WarningText(code, text))
    parameters, held, means = within_limits(expressions.parameters, [*logic.events.values(), *logic.causes])
    for code, names in (("tail-held", held), ("tail-dropped", means)):
        if names:
            listed = ", ".join(names[:_MOST_PLACES]) + (", …" if len(names) > _MOST_PLACES else "")
            warnings.append(WarningText(code, _TAILS[code].format(names=listed)))
    titles = [root.attributes.get("name", "") for root in sources.roots]
    titles.append(models[0].name if len(models) == 1 else file_name)
    project = Project(
        next(filter(None, titles), ""),
        note="\n".join(filter(None, [*definitions.descriptions, *warnings])),
        parameters=parameters,
        models=models,
    )
    check_structure(project)
    return project, warnings


def _owners(roots: Sequence[Element]) -> dict[int, str]:
    """The name of the definition that each deviate stands in, by the deviate's id."""
    owners, pending = {}, [(root, "") for root in roots]
    while pending:
        element, name = pending.pop()
        if element.tag in DEVIATES:
            owners[id(element)] = name
        if element.tag != "define-gate":
            own = element.attributes.get("name", name) if element.tag.startswith("define-") else name
            pending += ((child, own) for child in element.children)
    return owners


def _places(elements: list[Element]) -> str:
    found = sorted({(each.file, each.line) for each in elements})
    listed = [f"{line} of {file}" if file else str(line) for file, line in found[:_MOST_PLACES]]
    return f"lines {', '.join(listed)}{', …' if len(found) > _MOST_PLACES else ''}"
