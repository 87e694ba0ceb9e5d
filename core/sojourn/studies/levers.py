"""A model in which each thing that a plant can act on has a factor of its own."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from msgspec.structs import replace

from sojourn.model.base import Model
from sojourn.model.durations import RandomTime
from sojourn.model.formula import unused
from sojourn.model.levers import Lever, Scaling
from sojourn.model.parameters import Parameter
from sojourn.model.project import Project
from sojourn.model.record import Path, Quantity, Slot, with_changes

# A life cannot be infinite, so one that never ends is made a billion times as long.
_NEARLY_NOTHING = 1e-9
# A model that several rows stand for is copied for each, so that they can be improved apart. Each copy costs a solve.
_MOST_COPIES = 50


@dataclass(frozen=True)
class Handle:
    """A lever, and the parameter that works it. That is 1 for the plant as it is."""

    lever: Lever
    parameter: str
    inside: tuple[str, ...]  # the rows, from the outside in, whose models hold it; a shared model goes by its name


def with_handles(project: Project, model: Model) -> tuple[Project, list[Handle]]:
    """A project whose first model is this one. A factor changes its own cells only, whatever parameters they share."""
    taken = {parameter.name for parameter in project.parameters}
    stem = "lever_"
    while any(name.startswith(stem) for name in taken):
        stem += "_"
    handles: list[Handle] = []
    models = []
    for each, inside in _unfolded(project, model):
        cells: dict[Path, Quantity] = {}
        for lever in each.levers():
            handles.append(Handle(lever, f"{stem}{len(handles)}", inside))
            for path, (slot, scaling) in lever.cells.items():
                cells[path] = _scaled(cells.get(path, slot.quantity), handles[-1].parameter, slot, scaling)
        models.append(with_changes(each, cells))
    factors = (Parameter(handle.parameter, 1.0) for handle in handles)
    return replace(project, parameters=(*project.parameters, *factors), models=tuple(models), studies=()), handles


def _scaled(quantity: Quantity, factor: str, slot: Slot, scaling: Scaling) -> str:
    text = f"({quantity})" if isinstance(quantity, str) else repr(float(quantity))
    if scaling == "rest times":
        return f"1-{factor}*(1-{text})"
    if scaling == "over" or slot.field.meaning.allowed.low > 0 or isinstance(slot.record, RandomTime):
        factor = f"max({factor},{_NEARLY_NOTHING})"
    return f"{text}/{factor}" if scaling == "over" else f"{text}*{factor}"


def _unfolded(project: Project, model: Model) -> Iterator[tuple[Model, tuple[str, ...]]]:
    """The model and those inside it, each with the rows that it stands in."""
    known = {each.name: each for each in project.models}
    taken, shared = {model.name}, dict[str, str]()
    pending: list[tuple[Model, tuple[str, ...]]] = [(model, ())]
    for outer, inside in pending:
        inners = list(outer.inner_models())
        uses, links = Counter(inner.model for inner in inners), dict[Path, str]()
        is_crowded = len(pending) + len(inners) > _MOST_COPIES
        for inner in inners:
            is_shared = is_crowded and (uses[inner.model] > 1 or inner.model in taken)
            if not is_shared or inner.model not in shared:
                taken.add(name := unused(inner.model, taken))
                row = getattr(outer, inner.table)[inner.row].called
                pending.append(
                    (replace(known[inner.model], name=name), (inner.model,) if is_shared else (*inside, row))
                )
                if is_shared:
                    shared[inner.model] = name
            links[inner.table, inner.row, "model"] = shared[inner.model] if is_shared else name
        yield with_changes(outer, links), inside
