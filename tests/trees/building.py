"""Short ways to make trees with common causes and inner models."""

import msgspec
from msgspec.structs import replace

from sojourn.model.fault_tree import CommonCause
from tests.builders import tree


def alone(parameters=None, **event):
    return tree({"top": ("or", "a")}, {"a": event}, parameters)


def with_causes(project, *causes):
    """Each cause is its fields, with `factors` as a value for each level."""
    rows = [
        {"name": f"cause {index}"}
        | cause
        | {
            "members": list(cause["members"]),
            "factors": [{"level": k, "value": v} for k, v in cause.get("factors", {}).items()],
        }
        for index, cause in enumerate(causes)
    ]
    model = replace(project.models[0], common_causes=msgspec.convert(rows, tuple[CommonCause, ...]))
    return replace(project, models=(model, *project.models[1:]))


def around(project, **inner):
    """The project with the models of others beside its own, each under its keyword."""
    models = [replace(each.models[0], name=name) for name, each in inner.items()]
    parameters = {p.name: p for each in (*inner.values(), project) for p in each.parameters}
    return replace(project, models=(*project.models, *models), parameters=tuple(parameters.values()))
