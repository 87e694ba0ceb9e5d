"""Where to sample a box, as shares of the way across it. Every design is seeded."""

import itertools

import numpy as np

from sojourn.arrays import Flags, Floats


def corners(width: int, most: int) -> Floats:
    """All corners of the unit box, or random opposite pairs. The all-low one is first, the all-high last."""
    if 2**width <= most + 2:
        return np.array(list(itertools.product((0.0, 1.0), repeat=width)))
    half = np.random.default_rng(width).integers(0, 2, (most // 2, width)).astype(float)
    return np.vstack([np.zeros(width), half, 1 - half, np.ones(width)])


def spread(width: int, count: int) -> Floats:
    """A Latin hypercube."""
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
    count = 4 if costly else int(np.clip(160 // (width + 1), 10, 40))
    ends = corners(width, count // 2)
    return along(axes, np.vstack([np.full(width, 0.5), ends, spread(width, count + 2 - len(ends))]))


def faces(axes: Flags) -> Floats:
    """For values: corners, and many points of which most lie on the box's faces and edges, as extremes do."""
    width = int(axes.sum())
    inner = np.clip(1.8 * spread(width, min(150 * width, 600)) - 0.4, 0.0, 1.0)
    return along(axes, np.unique(np.vstack([corners(width, 254), inner]), axis=0))
