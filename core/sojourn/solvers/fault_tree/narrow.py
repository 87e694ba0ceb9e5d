"""Passes over a long, narrow diagram in plain floats, one set of values at a time.

A plant's tree has thousands of variables with a node or two each. A call to numpy for every variable then costs thirty
times the arithmetic. The formulas are those of `Layers`, and with `is_sets` those of `CutSetDiagram`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Floats

Node = tuple[int, int, int]  # the rows of its variable, its high child and its low child


class _Values(NamedTuple):
    """By row: the events, the two terminal nodes, and then the others."""

    down: list[float]
    up: list[float]
    change: list[float]


def _upwards(nodes: Sequence[Node], events: Floats, is_sets: bool) -> _Values:
    down, up, change = events.tolist()
    down += [0.0, 1.0]
    up += [1.0, 1.0 if is_sets else 0.0]
    change += [0.0, 0.0]
    for variable, high, low in nodes:
        occurs, stays, above = down[variable], up[variable], down[high]
        gap = above if is_sets else above - down[low] if above < 0.5 else up[low] - up[high]
        down.append(occurs * above + stays * down[low])
        up.append(1.0 if is_sets else occurs * up[high] + stays * up[low])
        change.append(occurs * change[high] + stays * change[low] + change[variable] * gap)
    return _Values(down, up, change)


def _downwards(nodes: Sequence[Node], values: _Values, top: int, is_sets: bool) -> tuple[list[float], list[float]]:
    down, up, change = values
    reach, follows = [0.0] * len(down), [0.0] * len(down)
    reach[top], against = 1.0, 0.0 if is_sets else 1.0  # a variable that occurs takes nothing from the sets without it
    for row, (variable, high, low) in zip(range(len(down) - 1, 0, -1), reversed(nodes), strict=False):
        own, speed, above = reach[row], follows[row], down[high]
        gap = above if is_sets else above - down[low] if above < 0.5 else up[low] - up[high]
        reach[variable] += own * gap
        follows[variable] += speed * gap + own * (change[high] - against * change[low])
        reach[high] += own * down[variable]
        follows[high] += speed * down[variable] + own * change[variable]
        reach[low] += own * up[variable]
        follows[low] += speed * up[variable] - against * own * change[variable]
    return reach, follows


def tops(nodes: Sequence[Node], top: int, events: Floats, *, is_sets: bool = False) -> Floats:
    """[down, up or change, batch], from the same for the events, as [3, event, batch]."""
    found = [[each[top] for each in _upwards(nodes, own, is_sets)] for own in np.moveaxis(events, 2, 0)]
    return np.array(found).reshape(-1, 3).T


def weights(nodes: Sequence[Node], top: int, events: Floats, *, is_sets: bool = False) -> tuple[Floats, Floats]:
    """What `tops` gives, and the events' `Weights` as [2, event, batch]."""
    count, batch = events.shape[1:]
    found, own = np.empty((3, batch)), np.empty((2, count, batch))
    for column in range(batch):
        values = _upwards(nodes, events[:, :, column], is_sets)
        found[:, column] = [each[top] for each in values]
        own[:, :, column] = [each[:count] for each in _downwards(nodes, values, top, is_sets)]
    return found, own
