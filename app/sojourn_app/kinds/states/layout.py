"""Automatic positions for a state diagram.

Nearly every arrow has an opposite one, so there is no flow for a layered layout to follow. Stress
majorisation (Gansner, Koren and North, 2004) instead keeps drawn distances close to the number of
steps between states, which turns hubs into stars and chains into lines.
"""

import itertools

import numpy as np
from msgspec.structs import replace

from sojourn.arrays import Floats, Ints
from sojourn.model.states import MAX_COORDINATE, StateModel
from sojourn_app.presentation.drawing import GRID

MAX_STATES = 200
MAX_TRANSITIONS = 800

_STEP = np.array([260.0, 150.0])  # states and labels are wide, so one step is too
_ROOM = np.array([190.0, 100.0])  # between the centres of any two states, along at least one axis
_SMALL = 60  # states: up to here there is time for several tries, each with more steps
_NEARLY_A_LINE = 0.12  # a layout that is flatter than this, in height to width, is straightened


def is_drawable(model: StateModel) -> bool:
    return len(model.states) <= MAX_STATES and len(model.transitions) <= MAX_TRANSITIONS


def without_positions(model: StateModel) -> StateModel:
    if not model.states or model.states[0].x is None:
        return model
    return replace(model, states=tuple(replace(state, x=None, y=None) for state in model.states))


def with_positions(model: StateModel) -> StateModel:
    """The model with a position for every state, unless it is too large to draw."""
    missing = [row for row, state in enumerate(model.states) if state.x is None or state.y is None]
    if not missing or not is_drawable(model):
        return model
    if len(missing) == len(model.states):
        places = dict(enumerate(arrange(model)))
    else:  # the user's own arrangement stays, and the new states line up below it
        left = min(state.x for state in model.states if state.x is not None)
        top = max(state.y for state in model.states if state.y is not None) + _STEP[1]
        places = {row: (left + k % 5 * _STEP[0], top + k // 5 * _STEP[1]) for k, row in enumerate(missing)}
    states = list(model.states)
    for row, (x, y) in places.items():
        states[row] = replace(states[row], x=float(min(x, MAX_COORDINATE)), y=float(min(y, MAX_COORDINATE)))
    return replace(model, states=tuple(states))


def arrange(model: StateModel) -> list[tuple[float, float]]:
    """A position for each state, on the grid, with the starting state towards the left."""
    size = len(model.states)
    if size < 2:
        return [(0.0, 0.0)] * size
    row = {state.name: index for index, state in enumerate(model.states)}
    named = ((row[t.source], row[t.target]) for t in model.transitions if t.source in row and t.target in row)
    links = np.array(sorted({(min(p), max(p)) for p in named if p[0] != p[1]}), dtype=np.intp).reshape(-1, 2)
    distance = _distances(size, links)
    tries = (_separated(_relaxed(distance, seed) * _STEP) for seed in range(8 if size <= _SMALL else 1))
    best = min(tries, key=lambda places: _clutter(places, links))
    start = next((index for index, state in enumerate(model.states) if state.initial != 0), 0)
    best = (best - best.mean(axis=0)) * np.where(best[start] > best.mean(axis=0), -1, 1)
    return [(float(x), float(y)) for x, y in np.round(best / GRID) * GRID + 0.0]


def _distances(size: int, links: Ints) -> Floats:
    """Shortest paths. Links at a hub are longer, to leave room around it."""
    degree = np.bincount(links.ravel(), minlength=size)
    length = np.maximum(1.0, 0.48 * np.sqrt(degree[links].max(axis=1)) + 0.12 * degree[links].min(axis=1))
    distance = np.full((size, size), np.inf)
    distance[links[:, 0], links[:, 1]] = distance[links[:, 1], links[:, 0]] = length
    np.fill_diagonal(distance, 0.0)
    for via in range(size):
        np.minimum(distance, distance[:, via, None] + distance[via], out=distance)
    apart = np.isinf(distance)
    distance[apart] = max(0.6 * distance[~apart].max(), 0.35 * np.sqrt(size), 1.0)
    return distance


def _relaxed(distance: Floats, seed: int) -> Floats:
    """Starts from classical scaling, shaken more for later seeds, and ends with its long axis level."""
    size = len(distance)
    squared = distance**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    places = vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0.0))
    places += np.random.default_rng(seed).normal(size=(size, 2)) * (0.01 + 0.25 * seed)
    weight = 1 / (squared + np.eye(size)) - np.eye(size)
    inverse = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / size)
    for _ in range(150 if size <= _SMALL else 60):
        drawn = np.hypot(*(places[:, None, axis] - places[:, axis] for axis in (0, 1)))
        pull = weight * distance / np.maximum(drawn, 1e-9)
        places = inverse @ (pull.sum(axis=1)[:, None] * places - pull @ places)
    places -= places.mean(axis=0)
    level: Floats = places @ np.linalg.svd(places, full_matrices=False)[2].T
    if np.ptp(level[:, 1]) <= _NEARLY_A_LINE * np.ptp(level[:, 0]):
        level[:, 1] = 0.0
    return level


def _separated(places: Floats) -> Floats:
    """Pushes overlapping states apart, and spreads the whole if that is not enough."""
    size = len(places)
    places = places / _ROOM + np.random.default_rng(0).normal(size=(size, 2)) * 1e-3
    for turn in itertools.count():
        dx, dy = (places[:, None, axis] - places[:, axis] for axis in (0, 1))
        gap = np.maximum(np.abs(dx), np.abs(dy)) + np.eye(size)
        first, second = np.nonzero(gap < 1)
        if not len(first):
            break
        push = (places[first] - places[second]) * (0.4 * (1.05 / gap[first, second] - 1))[:, None]
        np.add.at(places, first, push)
        places *= 1.01 if turn > 10 else 1.0
    return np.asarray(places * _ROOM)


def _clutter(places: Floats, links: Ints) -> float:
    """Crossing links, links through states, and a little for the area."""
    a, b = places[links[:, 0]], places[links[:, 1]]
    along = b - a
    side = along[:, None, 0] * (places[:, 1] - a[:, None, 1]) - along[:, None, 1] * (places[:, 0] - a[:, None, 0])
    straddles = side[:, links[:, 0]] * side[:, links[:, 1]] < 0
    offset = (places - a[:, None]) / _ROOM
    direction = along[:, None] / _ROOM
    share = np.vecdot(offset, direction) / np.vecdot(direction, direction)
    near = np.abs(offset - share[:, :, None] * direction).max(axis=2) < 0.4
    through = near & (share > 0.05) & (share < 0.95)
    area = np.prod(np.ptp(places, axis=0) / _ROOM + 1) / len(places)
    return float((straddles & straddles.T).sum() / 2 + 2 * through.sum() + 0.3 * area)
