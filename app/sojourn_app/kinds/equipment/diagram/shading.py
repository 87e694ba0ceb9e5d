"""Each part's share of the lost output, as the diagram is shaded by it."""

import bisect
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

from sojourn.model.equipment import EquipmentModel
from sojourn.model.hierarchy import Hierarchy
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.shares import shares_of

_ROUND_SHARES = [float(f"{step}e{power}") for power in range(-6, 0) for step in (1, 2, 5)]
_SHADES = 5
_MOST_TASKS = 3  # named in the key


@dataclass(frozen=True)
class Shading:
    shares: Mapping[str, float]  # of rows and blocks. A block's is all that passes through it
    planned: str  # the tasks' shares in words, as tasks are not drawn


def shading_of(analysis: Analysis | None) -> Shading | None:
    """None until the loss of every row and task is known, as together they are the whole, or if nothing is lost."""
    if analysis is None or not isinstance(model := analysis.model, EquipmentModel):
        return None
    lost = {name: each.value for name, each in shares_of(analysis, "loss") or shares_of(analysis, "mean_loss")}
    tasks = [task.name for task in model.tasks]
    total = sum(lost.get(name, math.nan) for name in (*(row.name for row in model.subsystems), *tasks))
    if not total > 0:
        return None
    shares = {name: value / total for name, value in (_of_blocks(model, lost) | lost).items()}
    tasks.sort(key=lambda name: -shares[name])
    planned = [f"{name} {in_brief(shares[name])}" for name in tasks[:_MOST_TASKS]]
    if others := tasks[_MOST_TASKS:]:
        planned.append(f"others {in_brief(sum(shares[name] for name in others))}")
    return Shading(shares, f"Planned work: {', '.join(planned)}" if planned else "")


def _of_blocks(model: EquipmentModel, lost: Mapping[str, float]) -> dict[str, float]:
    """The blocks whose loss is simply that of their members: they share none with another block, and have no task."""
    hierarchy = Hierarchy(model)
    serviced = {row for task in model.tasks if task.on or task.by == "age" for row in hierarchy.rows_of(task)}
    known = {row: lost[each.name] for row, each in enumerate(model.subsystems) if row not in serviced}
    for block in hierarchy.blocks[:-1]:
        members = hierarchy.members[block]
        if all(member in known and len(hierarchy.holders[member]) == 1 for member in members):
            known[block] = sum(known[member] for member in members)
    return {hierarchy.nodes[node].name: value for node, value in known.items()}


class Scale:
    """Five shades between round shares, below the largest on show. Fixed ones would leave a large plant all pale."""

    def __init__(self, largest: float) -> None:
        end = max(bisect.bisect_left(_ROUND_SHARES, largest), _SHADES - 1)
        self._bounds = _ROUND_SHARES[end - _SHADES + 1 : end]

    def shade(self, share: float) -> int:
        """Its index in the key."""
        return bisect.bisect(self._bounds, share)

    @property
    def key(self) -> list[str]:
        figures = [f"{100 * bound:g}" for bound in self._bounds]
        between = (f"{low}–{high}%" for low, high in itertools.pairwise(figures))
        return [f"under {figures[0]}%", *between, f"over {figures[-1]}%"]


def in_brief(share: float) -> str:
    """At most three digits, so that it fits a tag."""
    figure = 100 * share
    if 0 < figure < 0.005:
        return "≈0%"
    decimals = 0 if figure == 0 or figure >= 9.95 else 1 if figure >= 0.095 else 2
    return f"{figure:.{decimals}f}%"
