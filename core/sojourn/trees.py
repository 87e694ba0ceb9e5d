"""What causes a fault tree's top event: its minimal cut sets, and the importance of each event."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError, quoted
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.measures import STEADY
from sojourn.model.project import Project
from sojourn.result import Time
from sojourn.solvers.options import Options
from sojourn.solving import checked_model, read_time
from sojourn.watch import Watch

if TYPE_CHECKING:
    from sojourn.solvers.fault_tree.tree import Tree

MAX_CUT_SETS = 1_000_000  # about the rows that a spreadsheet holds
_CYCLE_ORDER = 12  # Gauss nodes in a panel, which average one event over its test cycle to rounding
_CANCELLED = 1e-4  # a difference below this share of the top's probability has lost four digits


@dataclass(frozen=True)
class CutSet:
    events: tuple[str, ...]
    probability: float  # the product of its events' unavailabilities
    share: float  # of the sum over all minimal cut sets


@dataclass(frozen=True)
class CutSets:
    listed: tuple[CutSet, ...]  # largest share first
    total: int  # how many there are in all
    share_left_out: float


@dataclass(frozen=True)
class Importance:
    """With Q the top's probability, q the event's, and Q1 and Q0 the top's when the event is certain or impossible."""

    event: str
    probability: float  # q
    birnbaum: float  # Q1 - Q0
    criticality: float  # (Q1 - Q0) q / Q
    fussell_vesely: float  # the share of the cut sets that hold the event; NaN in a tree with negation
    achievement_worth: float  # Q1 / Q
    reduction_worth: float  # Q / Q0


def _tree(project: Project, model: str | None) -> "Tree":
    from sojourn.solvers.fault_tree.tree import Tree  # the BDD library would slow every start

    chosen, _ = checked_model(project, model)
    if not isinstance(chosen, FaultTreeModel):
        raise InputError(f"Model {quoted(chosen.name)} is not a fault tree.")
    return Tree(project, chosen, Options())


def has_cut_sets(project: Project, *, model: str | None = None) -> bool:
    """Whether the tree is free of negation, once its house events are worked in."""
    chosen = project.model(model)
    return isinstance(chosen, FaultTreeModel) and not (chosen.has_negation and _tree(project, model).has_negation)


def _prepare(project: Project, model: str | None, time: Time) -> tuple["Tree", Floats, Floats]:
    """The tree, and each event's nominal probabilities of being down and up. In the long run they are averages."""
    from sojourn.solvers.fault_tree import schedule

    tree, moment = _tree(project, model), read_time(time)
    events, times, weights = tree.nominal(), np.array([moment]), np.ones(1)
    if moment == STEADY:
        if lasting := tree.never_repaired():
            message = f"{lasting[0].title} has failures that are never repaired, so in the long run it has occurred."
            raise InputError(f"{message} Give a mission time, such as 8760.", code="no-steady-value")
        if reason := tree.no_long_run():
            raise InputError(reason, code="no-steady-value")
        times, weights = schedule.long_run(schedule.Calendar.of(events), _CYCLE_ORDER)
    chances = events.at(times)
    return tree, chances.down[:, 0] @ weights, chances.up[:, 0] @ weights


def cut_sets(
    project: Project,
    *,
    model: str | None = None,
    time: Time = "steady",
    count: int = 100,
    order: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> CutSets:
    """The `count` largest minimal cut sets of at most `order` events, at the nominal parameters."""
    if not 0 <= count <= MAX_CUT_SETS or (order is not None and order < 1):
        raise InputError(f"Up to {MAX_CUT_SETS:,} cut sets can be listed, and their order is at least 1.")
    (tree, down, _), watch = _prepare(project, model, time), Watch(progress)
    sets = tree.cut_sets(watch.part(0.0, 0.8))
    whole, total = sets.shares(down)[0], sets.count()
    listed = []
    for members in sets.heaviest(down, count, order or math.inf, watch.part(0.8, 1.0)):
        probability = float(down[members].prod())
        names = tuple(tree.basics[event].name for event in sorted(members))
        listed.append(CutSet(names, probability, probability / whole if whole else 0.0))
    rest = max(0.0, 1 - math.fsum(each.share for each in listed)) if whole and len(listed) < total else 0.0
    return CutSets(tuple(listed), total, rest)


def importance(
    project: Project,
    *,
    model: str | None = None,
    time: Time = "steady",
    progress: Callable[[float], None] | None = None,
) -> list[Importance]:
    """Every event's importance at the nominal parameters, most critical first."""
    (tree, down, up), watch = _prepare(project, model, time), Watch(progress)
    diagram = tree.diagram(watch.part(0.0, 0.4))
    top = diagram.probability(down[:, None], up[:, None], None, watch)[0, 0]
    birnbaum = diagram.derivatives(down, up)
    forced = np.array([top - down * birnbaum, top + up * birnbaum])
    # Where that subtraction cancels, solve again with the event forced, so that an infinite worth is infinite.
    states, events = np.nonzero(forced < _CANCELLED * top)
    moved = np.arange(len(down))[:, None] == events
    forced[states, events] = diagram.probability(
        np.where(moved, states, down[:, None]), np.where(moved, 1 - states, up[:, None]), None, watch
    )[0]
    whole, holding = (math.nan, down) if tree.has_negation else tree.cut_sets(watch.part(0.5, 1.0)).shares(down)
    with np.errstate(all="ignore"):
        columns = np.array([down, birnbaum, birnbaum * down / top, holding / whole, forced[1] / top, top / forced[0]])
    rows = [Importance(event.name, *values) for event, values in zip(tree.basics, columns.T.tolist(), strict=True)]
    return sorted(rows, key=lambda row: -np.nan_to_num(row.criticality))
