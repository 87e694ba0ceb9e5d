"""Models inside models: which ones a model rests on, and what can be wrong with that."""

import graphlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from sojourn.errors import quoted
from sojourn.model.base import Model
from sojourn.model.problems import Problem
from sojourn.model.record import Slot, formulas

if TYPE_CHECKING:
    from sojourn.model.project import Project

MAX_DEPTH = 20  # models, one inside the other
_MOST_NAMED = 12  # of a cycle's models


def with_inner(project: "Project", models: Iterable[Model]) -> list[Model]:
    """These models, and then those inside them at any depth, each once. Missing ones are left out."""
    found = list(models)
    others = {model.name: model for model in project.models}
    for model in found:
        others.pop(model.name, None)
    for model in found:
        found += [others.pop(inner.model) for inner in model.inner_models() if inner.model in others]
    return found


def formulas_within(project: "Project", model: Model, where: Callable[[Slot], bool] | None = None) -> Iterator[str]:
    """The `formulas` of a model and of those inside it."""
    return (text for each in with_inner(project, [model]) for text in formulas(each, where))


def nesting_problems(project: "Project", models: Sequence[Model]) -> Iterator[Problem]:
    """Of these models, which include all that are inside them."""
    known = {model.name: model for model in project.models}
    inside = {model.name: {inner.model: inner for inner in model.inner_models()} for model in models}
    for model in models:
        for inner in model.inner_models():
            if fault := model.objection_to(inner.model, known):
                code = "bad-inner-model" if inner.model in known else "unknown-model"
                yield Problem("error", code, f"{inner.title}: {fault}", model.name, inner.table, inner.row)
    try:
        order = list(graphlib.TopologicalSorter(inside).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        names = [quoted(name) for name in cycle]
        path = " → ".join(names if len(names) <= _MOST_NAMED else [*names[:_MOST_NAMED], "…"])
        inner = inside[cycle[0]][cycle[1]]
        message = f"{inner.title}: The models form a cycle, each inside the one before: {path}."
        yield Problem("error", "model-cycle", message, cycle[0], inner.table, inner.row)
        return
    depth: dict[str, int] = {}
    for name in order:
        depth[name] = 1 + max((depth[each] for each in inside.get(name, ())), default=0)
        if depth[name] == MAX_DEPTH + 1:
            yield Problem("error", "nested-too-deep", f"Models can lie at most {MAX_DEPTH} deep in one another.", name)
