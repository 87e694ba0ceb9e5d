"""Short ways to make trees with common causes and inner models."""

import msgspec
import numpy as np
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


def plant_like(count, seed, *, repeats=0.1, reach=30, shuffled=False, nested=False):
    """Single items, pairs, votes and twin trains in series. Some inputs are an event a little way back."""
    random, gates, made = np.random.default_rng(seed), {}, []

    def events(number):
        names = []
        while len(names) < number:
            is_repeat = len(made) > reach and random.random() < repeats
            if not is_repeat:
                made.append(f"e{len(made)}")
            name = made[-int(random.integers(2, reach))] if is_repeat else made[-1]
            names += [] if name in names else [name]
        return names

    def gate(kind, inputs):
        gates[f"g{len(gates)}"] = (kind, *(random.permutation(inputs).tolist() if shuffled else inputs))
        return f"g{len(gates) - 1}"

    shapes = [
        lambda: events(1)[0],
        lambda: gate("and", events(2)),
        lambda: gate(2, events(3)),
        lambda: gate("and", [gate("or", events(3)), gate("or", events(3))]),
    ]
    parts = []
    while len(made) < count:
        parts.append(shapes[random.integers(len(shapes))]())
    while nested and len(parts) > 12:
        groups = [list(dict.fromkeys(parts[at : at + 5])) for at in range(0, len(parts), 5)]
        parts = [gate(["or", "or", "and", min(2, len(each))][random.integers(4)], each) for each in groups]
    gates["top"] = ("or", gate("or", parts))
    return tree(gates, {name: (10 ** random.uniform(-6, -4), random.uniform(2, 50)) for name in made})
