"""Gives a model's plain rates and times names, so that a ranking can include them."""

from typing import Any

from msgspec.structs import replace

from sojourn.model.formula import name_from, unused
from sojourn.model.parameters import Parameter
from sojourn.model.project import Project

_FIELDS = {
    "transitions": ("rate",),
    "timers": ("rate", "mean", "scale", "value"),
    "subsystems": ("failure_rate", "repair_rate"),
    "events": ("failure_rate", "repair_time", "test_interval", "probability"),
}
MOST = 300  # each costs several solves


def with_numbers_named(project: Project, name: str | None) -> tuple[Project, list[str]]:
    """The project, and a warning if there were too many to name."""
    model, parameters = project.model(name), {each.name: each for each in project.parameters}

    def named(record: Any, fields: tuple[str, ...]) -> Any:
        changes = {}
        for field in fields:
            if isinstance(value := getattr(record, field), int | float) and value > 0:
                owner = getattr(record, "name", None) or f"{record.source} to {record.target}"
                changes[field] = new = unused(name_from(f"{field} {owner}"), parameters, "_")
                parameters[new] = Parameter(new, value, automatic=True)
        return replace(record, **changes)

    tables = {t: tuple(named(row, f) for row in getattr(model, t)) for t, f in _FIELDS.items() if hasattr(model, t)}
    if len(parameters) > len(project.parameters) + MOST:
        return project, [f"Plain numbers are not ranked, as there are more than {MOST}. Only parameters are."]
    models = tuple(replace(model, **tables) if each is model else each for each in project.models)
    return replace(project, parameters=tuple(parameters.values()), models=models), []
