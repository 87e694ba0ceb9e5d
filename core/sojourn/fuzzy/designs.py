"""Where to sample a box, as shares of the way across it. Every design is seeded."""

import itertools

import numpy as np

from sojourn.arrays import Flags, Floats

# A survey's points each cost a solve for every parameter, and one more.
_SURVEY_SOLVES = 160  # that it aims at, which keeps the bounds of a small model instant
_LEAST_SURVEYED, _MOST_SURVEYED, _COSTLY_SURVEYED = 10, 40, 4  # points, beside the middle and two corners

_SAMPLES_PER_AXIS, _MOST_SAMPLES = 150, 600  # for values, which cost one solve each
_MOST_CORNERS = 254  # beside the all-low and the all-high one: every corner of eight parameters
_STRETCH, _OVERHANG = 1.8, 0.4  # samples cover a larger box and are pushed in, so 44% of the values lie at an end


def corners(width: int, most: int) -> Floats:
    """All corners of the unit box, or random opposite pairs. The all-low one is first, the all-high last."""
    if 2**width <= most + 2:
        return np.array(list(itertools.product((0.0, 1.0), repeat=width)))
    half = np.random.default_rng(width).integers(0, 2, (most // 2, width)).astype(float)
    return np.vstack([np.zeros(width), half, 1 - half, np.ones(width)])


def spread(width: int, count: int) -> Floats:
    """A Latin hypercube: along every axis, one point in each of `count` equal slices."""
    ranks = np.tile(np.arange(count, dtype=float)[:, None], (1, width))
    return np.random.default_rng(width).permuted((ranks + 0.5) / count, axis=0)


def along(axes: Flags, design: Floats) -> Floats:
    """A design for some axes, with zeros for the others."""
    shares = np.zeros((len(design), len(axes)))
    shares[:, axes] = design
    return shares


def survey(axes: Flags, costly: bool) -> Floats:
    """For slopes: the middle, opposite corners, and points in between."""
    width = int(axes.sum())
    count = _COSTLY_SURVEYED if costly else int(np.clip(_SURVEY_SOLVES // (width + 1), _LEAST_SURVEYED, _MOST_SURVEYED))
    ends = corners(width, count // 2)
    return along(axes, np.vstack([np.full(width, 0.5), ends, spread(width, count + 2 - len(ends))]))


def faces(axes: Flags) -> Floats:
    """For values: corners, and many points of which most lie on the box's faces and edges, as extremes do."""
    width = int(axes.sum())
    inner = np.clip(_STRETCH * spread(width, min(_SAMPLES_PER_AXIS * width, _MOST_SAMPLES)) - _OVERHANG, 0.0, 1.0)
    return along(axes, np.unique(np.vstack([corners(width, _MOST_CORNERS), inner]), axis=0))
