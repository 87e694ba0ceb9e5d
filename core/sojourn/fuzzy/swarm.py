"""Bounds by particle swarm, with the settings of Singhal and Sharma."""

import itertools

import numpy as np

from sojourn.arrays import Floats
from sojourn.fuzzy.problem import SENSE, BoundsProblem, Extremes, costs
from sojourn.watch import Watch

# As published, so that their results can be reproduced.
PARTICLES_PER_PARAMETER = 25
PULL = 2.0  # c1 and c2: towards a particle's own best point, and towards the swarm's
INERTIA = (0.9, 0.4)  # in the first iteration and in the last
ITERATIONS = 100
TOLERANCE = 1e-6  # the relative change of the best value at which a flight stops

PATIENCE = 10  # iterations over which the change is measured: one idle iteration is common far from the end


def swarm(problem: BoundsProblem, seed: int, runs: int, watch: Watch) -> Extremes:
    """The best of `runs` independent flights for each bound."""
    shape = (len(problem.low), 2, len(problem.queries))
    values, points = np.empty(shape), np.empty((*shape, problem.low.shape[1]))
    for done, (level, side, query) in enumerate(itertools.product(*map(range, shape))):
        step = watch.step(done, values.size)
        flights = [
            _fly(problem, level, side, query, np.random.default_rng([seed, run, side]), step.step(run, runs))
            for run in range(runs)
        ]
        cost, points[level, side, query] = min(flights, key=lambda flight: flight[0])
        values[level, side, query] = SENSE[side] * cost
    found = Extremes(values, points, [f"particle swarm, best of {runs}"] * shape[2])
    found.nest()
    return found


def _fly(
    problem: BoundsProblem, level: int, side: int, query: int, random: "np.random.Generator", watch: Watch
) -> tuple[float, Floats]:
    """One run of the swarm for one bound: the least cost that it found, and where."""
    low, high = problem.low[level], problem.high[level]
    shape = (max(1, PARTICLES_PER_PARAMETER * int((high > low).sum())), len(low))
    position = np.minimum(low + (high - low) * random.random(shape), high)
    velocity = np.zeros(shape)
    own, own_cost = position.copy(), np.full(shape[0], np.inf)
    history = []
    for iteration, inertia in enumerate(np.linspace(*INERTIA, ITERATIONS)):
        step = watch.step(iteration, ITERATIONS)
        cost = costs(problem.evaluator.evaluate(position, [problem.queries[query]], step).values, SENSE[side])
        better = cost[:, 0] < own_cost
        own[better], own_cost[better] = position[better], cost[better, 0]
        leader = int(own_cost.argmin())
        history.append(best := float(own_cost[leader]))
        stalled = iteration >= PATIENCE and not history[-1 - PATIENCE] - best > TOLERANCE * abs(best)
        if stalled or shape[0] == 1:
            break
        pulls = PULL * random.random((2, *shape))
        velocity = inertia * velocity + pulls[0] * (own - position) + pulls[1] * (own[leader] - position)
        velocity = np.clip(velocity, low - high, high - low)
        position = np.clip(position + velocity, low, high)
    return best, own[leader]
