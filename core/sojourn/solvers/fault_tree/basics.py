"""A tree's basic events: the independent things that can happen, once common causes are taken apart."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.arithmetic import Number, evaluate
from sojourn.model.fault_tree import CommonCause, Event, FaultTreeModel


@dataclass(frozen=True)
class Basic:
    """An event, or a member's own failure, or a common cause's failure of several members."""

    name: str
    strikes: tuple[str, ...]  # the events that occur with it
    cause: CommonCause | None = None


def basics_of(model: FaultTreeModel, events: list[Event]) -> list[Basic]:
    """Those that strike any of these events. Each event's own come first, in their order."""
    causes = {name: cause for cause in model.common_causes for name in cause.members}
    found = [Basic(event.name, (event.name,), causes.get(event.name)) for event in events]
    used = {event.name for event in events}
    for cause in model.common_causes:
        for size in cause.sizes[1:]:
            for members in itertools.combinations(cause.members, size):
                name = cause.name if size == len(cause.members) else f"{cause.name} [{', '.join(members)}]"
                if used.intersection(members):
                    found.append(Basic(name, members, cause))
    return found


def shares_of(cause: CommonCause, values: Mapping[str, Number], batch: int) -> dict[int, Floats]:
    """By size, the share [hidden or detected, batch] of a member's failures that one set of so many members has."""
    count = len(cause.members)
    if cause.scheme == "beta":
        given = (cause.beta, cause.beta if cause.beta_detected is None else cause.beta_detected)
        betas = np.array([np.broadcast_to(evaluate(each or 0.0, values), batch) for each in given])
        return {1: 1 - betas, count: betas}
    factor = {each.level: np.broadcast_to(evaluate(each.value, values), (2, batch)) for each in cause.factors}
    if cause.scheme == "phi":
        return factor
    if cause.scheme == "alpha":  # for tests that are not staggered (NUREG/CR-5485)
        total = sum(size * alpha for size, alpha in factor.items())
        by_size = {size: size * alpha / total for size, alpha in factor.items()}
    else:  # each Greek letter is the chance that a failure of so many members takes one more
        by_size, reached = {}, np.ones((2, batch))
        for size in cause.sizes:
            spreads = factor.get(size + 1, np.zeros((2, batch)))
            by_size[size], reached = reached * (1 - spreads), reached * spreads
    return {size: share / math.comb(count - 1, size - 1) for size, share in by_size.items()}
