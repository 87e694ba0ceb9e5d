"""Many local searches in step, so that each iteration is a few batched solves."""

from dataclasses import dataclass

import numpy as np

from sojourn.arrays import HUGE, TINY, Flags, Floats, Ints, chunks
from sojourn.errors import AccuracyError
from sojourn.fuzzy.landscape import Landscape
from sojourn.fuzzy.problem import costs
from sojourn.watch import Watch

GAIN = 1e-12  # a relative gain below this is no progress

# Multiples of the proposed step, all tried in one batch: long ones reach a corner, and short ones a narrow valley.
_LADDER = np.array([16.0, 3.0, 1.0, 0.4, 0.1, 0.015])
_ITERATIONS = 300  # a smooth search takes a few dozen; one that takes this many is refused
_BATCH_CHUNK = 4_000_000  # numbers in the searches' matrices (32 MB)
_STEEPEST = 1e100  # relative slopes are cut off here, so that their squares cannot overflow
_STILL_TO_DO = 0.85  # for the progress bar: the share of the work that each iteration is taken to leave

# The radius is the length of a fresh start's step, as a share of the range.
_WIDEST_RADIUS = 0.1  # the ladder's longest step then crosses the whole range
_NARROWEST_RADIUS = 1e-9  # after a step that made progress, however short that was
_SHRINKING = 1e-3  # after a fresh start fails: the span of the ladder, so the next one goes on where it ended
_LAST_RADIUS = 1e-14  # a shorter step is lost in the rounding of the parameters


@dataclass(frozen=True)
class Searches:
    """One minimisation to a row. `points` and `costs` hold the best so far and are updated in place."""

    points: Floats
    costs: Floats
    low: Floats
    high: Floats
    free: Flags
    queries: Ints
    sense: Floats

    def take(self, rows: Ints) -> "Searches":
        return Searches(*(column[rows] for column in vars(self).values()))

    def try_points(self, landscape: Landscape, rows: Ints, trials: Floats, watch: Watch) -> Flags:
        """Moves each row to the best of its trials [row, k, parameter]; says which made progress."""
        found = costs(landscape.paired_values(trials, self.queries[rows], watch), self.sense[rows, None])
        best, before = found.min(axis=1), self.costs[rows]
        better = best < before
        self.points[rows[better]] = trials[better, found.argmin(axis=1)[better]]
        self.costs[rows[better]] = best[better]
        return np.asarray(best < before - GAIN * np.abs(np.where(np.isfinite(before), before, 0.0)))


def descend(landscape: Landscape, searches: Searches, watch: Watch) -> None:
    """Projected quasi-Newton descent (BFGS), with a ladder of step lengths tried in one batch.

    A fresh start scales each parameter by its own slope, so a weak one moves as far as a strong one. A
    search ends when no parameter can move downhill, or when fresh starts with ever shorter steps fail.
    """
    axes = np.flatnonzero(searches.free.any(axis=0))
    every = np.arange(len(searches.points))
    for part in chunks(len(every), len(axes) ** 2, _BATCH_CHUNK):
        _descend(landscape, searches, every[part], axes, watch)


def _descend(landscape: Landscape, s: Searches, rows: Ints, axes: Ints, watch: Watch) -> None:
    rows = rows[np.isfinite(s.costs[rows])]
    shape = (len(rows), len(axes))
    inverse = np.zeros((*shape, len(axes)))
    radius = np.full(len(rows), _WIDEST_RADIUS)
    last_slope, last_move = np.zeros(shape), np.zeros(shape)
    last_open = np.zeros(shape, dtype=bool)
    restart = np.ones(len(rows), dtype=bool)
    scale = np.abs(s.costs[rows]) + TINY  # keeps the products below within range
    for iteration in range(_ITERATIONS):
        if not len(rows):
            return
        step = watch.held_at(1 - _STILL_TO_DO**iteration)
        here, low, high = s.points[rows], s.low[rows], s.high[rows]
        slope = landscape.paired_slopes(here, s.queries[rows], s.free[rows], step, central=True)[1]
        slope *= s.sense[rows, None]
        steep = np.abs(slope) > landscape.noise * np.abs(s.costs[rows, None])
        opened = (steep & np.where(slope > 0, here > low, here < high))[:, axes]
        with np.errstate(all="ignore"):
            slope = np.clip(slope[:, axes] / scale[:, None], -_STEEPEST, _STEEPEST) * opened
            change = (slope - last_slope) * opened
            curve = np.vecdot(last_move, change)
            fresh = restart | (opened != last_open).any(axis=1) | ~(curve > 0)
            inverse = _bfgs(inverse, last_move, change, np.where(fresh, np.inf, curve))
            diagonal = np.where(opened, radius[:, None] / np.abs(slope), 0.0)
            inverse[fresh] = diagonal[fresh, :, None] * np.eye(len(axes))
            direction = np.zeros_like(here)
            direction[:, axes] = np.nan_to_num(-(inverse @ slope[:, :, None])[:, :, 0]) * opened

        going = opened.any(axis=1)
        moves = _LADDER[:, None] * direction[going, None, :]
        trials = landscape.moved(here[going, None], moves, low[going, None], high[going, None])
        progress = np.zeros(len(rows), dtype=bool)
        if going.any():
            progress[going] = s.try_points(landscape, rows[going], trials, step)
        move = landscape.distance(here, s.points[rows])[:, axes]
        reach = np.abs(move).max(axis=1, initial=0.0)
        shrunk = np.where(fresh, radius * _SHRINKING, radius)
        radius = np.where(progress, np.clip(reach, _NARROWEST_RADIUS, _WIDEST_RADIUS), shrunk)
        # At a smooth optimum the slopes are too small for any shorter step to gain.
        promising = np.abs(slope).sum(axis=1) * scale * radius * _LADDER[0] > GAIN * np.abs(s.costs[rows])
        going &= (progress | promising) & (radius > _LAST_RADIUS) & np.isfinite(s.costs[rows])
        rows, inverse, radius, scale = rows[going], inverse[going], radius[going], scale[going]
        last_slope, last_move, last_open, restart = slope[going], move[going], opened[going], ~progress[going]
    if len(rows):
        raise AccuracyError(
            "The search for a bound did not settle. Narrow the widest parameters, or use the swarm (pso)."
        )


def _bfgs(inverse: Floats, move: Floats, change: Floats, curve: Floats) -> Floats:
    """The inverse Hessians after a move that changed the slopes. Where `curve` is infinite they stay as they are."""
    bent = (inverse @ change[:, :, None])[:, :, 0]
    scaled = move / curve[:, None]
    cross = scaled[:, :, None] * bent[:, None, :]
    weight = curve.clip(max=HUGE) + np.vecdot(change, bent)
    return np.asarray(inverse - cross - cross.mT + weight[:, None, None] * scaled[:, :, None] * scaled[:, None, :])
