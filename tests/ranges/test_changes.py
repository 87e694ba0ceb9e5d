"""The quick changes of single parameters, against a plain solve for each."""

import numpy as np
import pytest

from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.solvers.plant import exact
from sojourn.watch import Watch
from tests.plants.test_exact_random_plants import project_of, random_plant
from tests.ranges.models import lattice, random_model, roughened
from tests.trees.building import plant_like


def compared(project, queries, factor, *, method="exact", is_small=False):
    evaluator = compile_model(project, project.models[0], Options(method=method))
    low, high = evaluator.space.cut(0.0)
    points = np.array([evaluator.space.nominal, low + (high - low) * np.linspace(0.1, 0.9, len(low))])
    queries = [Query(Measure.parse(name), time) for name, time in queries]
    quick = evaluator.changes(points, queries, points * factor, Watch(), is_small=is_small)
    return evaluator, queries, quick, Evaluator.changes(evaluator, points, queries, points * factor, Watch())


def assert_same(quick, plain, within):
    np.testing.assert_allclose(quick[0], plain[0], rtol=1e-9)
    assert (np.abs(quick[1] - plain[1]) <= within * np.abs(plain[0])[:, :, None] + 1e-15).all()
    assert np.abs(plain[1]).max() > 0


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["independent", "stopping"])
def test_a_rows_change_is_exact_however_large(kind, seed, monkeypatch):
    monkeypatch.setattr(exact, "SMALL", 0)
    names = ["availability", "unavailability", "output", "failure_frequency", "profit", "F(r1)", "P(reduced)"]
    queries = [(name, STEADY) for name in names]
    if kind == "independent" and seed % 2:
        queries += [("failure_frequency", 0.4), ("mean_output", 0.9)]
    evaluator, queries, quick, plain = compared(roughened(project_of(random_plant(seed, kind))), queries, 0.3)
    assert evaluator.quick_changes(queries).any()
    assert_same(quick, plain, 1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_an_events_change_is_exact_however_large(seed):
    queries = [("unavailability", STEADY), ("availability", 50), ("mean_unavailability", 130), ("failures", 90)]
    evaluator, queries, quick, plain = compared(random_model("tree", seed)[0], queries, 0.3)
    assert evaluator.quick_changes(queries).any()
    assert_same(quick, plain, 1e-8)


def test_lambda_tau_changes_are_exact_too():
    queries = [("failure_rate", STEADY), ("mttr", STEADY), ("unavailability", 30)]
    evaluator, _, quick, plain = compared(
        roughened(plant_like(40, 1, reach=5, repeats=0.3)), queries, 3.0, method="auto"
    )
    assert type(evaluator).__name__ == "LambdaTauEvaluator"
    assert_same(quick, plain, 1e-10)


@pytest.mark.parametrize(
    ("queries", "within"),
    [
        ([(name, STEADY) for name in ("unavailability", "failure_frequency", "mttr", "mttf")], 1e-4),
        ([("unavailability", 90), ("reliability", 4000), ("failures", 300)], 5e-3),
    ],
)
def test_a_large_diagrams_slopes_come_from_its_adjoint(queries, within):
    project = roughened(lattice(13, 2), chosen=lambda slot: slot.field.name == "rate" and slot.place[1] % 71 == 0)
    _, _, quick, plain = compared(project, queries, 1 + 1e-5, is_small=True)
    np.testing.assert_allclose(quick[0], plain[0], rtol=1e-9)
    assert (np.abs(quick[1] - plain[1]) <= within * np.abs(plain[1]).max(axis=2, keepdims=True)).all()
    assert (quick[1] != plain[1]).any()
