"""No corner and no sampled point lies outside a range. SOJOURN_RANGES sets the number of models of each kind."""

import os

import numpy as np
import pytest

from sojourn.fuzzy import choosing, designs
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.options import Options
from sojourn.solving import estimate, plan
from sojourn.watch import Watch
from tests.ranges.models import KINDS, random_model

FIRST, COUNT = int(os.environ.get("SOJOURN_FIRST_SEED", "0")), int(os.environ.get("SOJOURN_RANGES", "2"))
SIMULATED = "simulated plant"


def solved(project, time, options, *, is_sampled=False):
    evaluator = compile_model(project, project.models[0], options)
    queries = [query for query in plan(evaluator, None, time, ())[0] if evaluator.is_sampled([query]) == is_sampled]
    found = estimate(evaluator, queries, [0.0], options, Watch(), with_centroids=False)
    kept = [column for column, each in enumerate(found) if np.isfinite(each.value)]
    return evaluator, [queries[column] for column in kept], [found[column] for column in kept]


def samples(evaluator, estimates, count):
    """Corners and inner points, and each bound's own point with one parameter at another end."""
    low, high = evaluator.space.cut(0.0)
    shares = np.vstack([designs.corners(len(low), count), designs.spread(len(low), count // 2)])
    random, points = np.random.default_rng(0), list(low + shares * (high - low))
    for ends in (at for each in estimates for at in (each.cuts[0].lower_at, each.cuts[0].upper_at)):
        own = np.array([ends.get(name, value) for name, value in zip(evaluator.space.names, low, strict=True)])
        for axis in random.permutation(len(low))[: count // 8]:
            points.append(np.where(np.arange(len(low)) == axis, low + high - own, own))
    return np.clip(points, low, high)


@pytest.mark.parametrize("seed", range(FIRST, FIRST + COUNT))
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != SIMULATED])
def test_no_point_lies_outside_an_exact_range(kind, seed, monkeypatch):
    if seed % 2:  # as if it had many parameters
        monkeypatch.setattr(choosing, "_FEW", 0)
        monkeypatch.setattr(choosing, "_FEW_IF_COSTLY", 0)
    method = "exact" if kind == "tree" and seed % 4 < 2 else "auto"
    evaluator, queries, estimates = solved(*random_model(kind, seed), Options(method=method))
    points = samples(evaluator, estimates, 16 if evaluator.is_costly(queries) else 64)
    for values, each in zip(evaluator.evaluate(points, queries, Watch()).values.T, estimates, strict=True):
        cut, slack = each.cuts[0], 1e-9 if each.is_proven else 1e-6
        assert np.nanmin(values) >= cut.lower - slack * abs(cut.lower), (each.measure, each.found_by)
        assert np.nanmax(values) <= cut.upper + slack * abs(cut.upper), (each.measure, each.found_by)


@pytest.mark.parametrize("seed", range(FIRST, FIRST + max(COUNT // 10, 2)))
def test_nor_outside_a_simulated_one_by_more_than_its_noise(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(choosing, "_FEW_IF_COSTLY", 0)
    evaluator, queries, estimates = solved(
        *random_model(SIMULATED, seed), Options(events=600_000, histories=32), is_sampled=True
    )
    found = evaluator.evaluate(samples(evaluator, [], 4), queries, Watch())
    is_seen_often = all(each.error < each.value / 3 for each in estimates if each.measure == "failure_frequency")
    for values, errors, each in zip(found.values.T, found.errors.T, estimates, strict=True):
        if each.measure in ("mttr", "mtbf") and not is_seen_often:
            continue
        noise = 2 * (errors + each.error) + 1e-9 * np.abs(values)
        assert not (values + noise < each.cuts[0].lower).any(), each.measure
        assert not (values - noise > each.cuts[0].upper).any(), each.measure
