"""Finds parameter values, anywhere in their cuts, at which a formula leaves its allowed range."""

import math
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.model.arithmetic import Number, enclose, evaluate

if TYPE_CHECKING:
    from sojourn.model.space import ParameterSpace

LARGEST = 1e50  # far beyond any plant, and small enough that no product in a solver overflows

# The search for a breach runs after every edit, so it has a budget.
_BOXES = 128  # kept at each step
_SPLITS = 60  # enough halvings to reach a number's last digit
_SECONDS = 0.25
_ROUNDING = 1e-13  # samples that differ by less than this share are one value


@dataclass(frozen=True)
class Allowed:
    low: float
    high: float

    def excludes(self, values: Number) -> Flags:
        return np.logical_not((values >= self.low) & (values <= self.high))

    def objection(self, value: float) -> str:
        """Why an excluded value is wrong, to follow "is"."""
        if not np.isfinite(value):
            return "undefined or infinite"
        if value < 0 <= self.low:
            return f"negative ({value:.6g})"
        if value == 0 and self.low == POSITIVE.low:
            return "zero"
        side, limit = ("above", self.high) if value > self.high else ("below", self.low)
        return f"{side} {limit:g} ({value:.12g})"


ANY = Allowed(-LARGEST, LARGEST)
NOT_NEGATIVE = Allowed(0.0, LARGEST)
POSITIVE = Allowed(1 / LARGEST, LARGEST)
FRACTION = Allowed(0.0, 1.0)


def place(space: "ParameterSpace", point: Floats) -> str:
    """A point in words, to follow an objection."""
    values = [f"{name} = {value:.6g}" for name, value in zip(space.names, point, strict=True)]
    return " when " + ", ".join(values[:6]) + (", …" if len(values) > 6 else "") if values else ""


def find_breach(space: "ParameterSpace", terms: list[float | str], allowed: Allowed) -> str | None:
    """An objection to the sum of the terms, with the values that cause it, or None.

    Interval arithmetic clears most boxes; the worst of the rest are halved and sampled. An objection
    always rests on an actual point. Where the search runs out, the evaluator's own test of every
    point that it solves still stands guard.
    """
    if not any(isinstance(term, str) for term in terms):
        constant = math.fsum(map(float, terms))
        return None if allowed.low <= constant <= allowed.high else allowed.objection(constant)
    low, high = (corner[None, :] for corner in space.cut(0.0))
    width = np.where(high > low, high - low, np.inf)
    random = np.random.default_rng(0)
    deadline = time.monotonic() + _SECONDS
    for split in range(_SPLITS):
        ranges = space.ranges(low, high)
        enclosures = [enclose(term, ranges) for term in terms]
        with np.errstate(all="ignore"):
            least, most = (sum((e[end] for e in enclosures), np.zeros(len(low))) for end in (0, 1))
            excess = np.nan_to_num(np.maximum(allowed.low - least, most - allowed.high), nan=np.inf)
        worst = np.argsort(-excess, kind="stable")[:_BOXES]
        worst = worst[excess[worst] > 0]
        if not len(worst):
            return None
        low, high = low[worst], high[worst]
        corners = np.where(random.random((_BOXES // len(low), *low.shape)) < 0.5, low, high)
        points = np.vstack([space.nominal[None, :], low, high, (low + high) / 2, *corners])
        values = space.values(points)
        with np.errstate(all="ignore"):
            total = np.asarray(sum((evaluate(term, values) for term in terms), np.zeros(len(points))))
        if len(wrong := np.flatnonzero(allowed.excludes(total))):
            return allowed.objection(total[wrong[0]]) + place(space, points[wrong[0]])
        if split == 2 and np.ptp(total) <= _ROUNDING * np.abs(total).max():
            return None  # a constant in disguise, such as p + (1 - p), which intervals would never clear
        if not space.is_fuzzy or (split and time.monotonic() > deadline):
            return None
        halved = np.arange(low.shape[1]) == np.argmax((high - low) / width, axis=1)[:, None]
        middle = (low + high) / 2
        low, high = (
            np.vstack([low, np.where(halved, middle, low)]),
            np.vstack([np.where(halved, middle, high), high]),
        )
    return None
