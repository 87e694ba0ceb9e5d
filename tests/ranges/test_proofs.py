"""Which ranges are proven, and that they lie at the corners that a closed form gives."""

import math

import pytest

import sojourn
from sojourn.fuzzy import choosing
from sojourn.model.parameters import Parameter
from sojourn.model.space import ParameterSpace
from sojourn.model.trends import trend_of
from sojourn.solvers.markov import evaluator
from tests.builders import close, equipment, tree, unit
from tests.ranges.models import listed, roughened
from tests.trees.building import with_causes

RANGES = {"a": (1, 2), "b": (-1, 3), "c": (0.2, 0.8)}
CAUSE = {"name": "both", "members": ["a", "b"], "beta": 0.1}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("1 / a", {"a": -1}),
        ("a * (1 - c)", {"a": 1, "c": -1}),
        ("a * b", {"a": None, "b": 1}),
        ("a / b", {"a": None, "b": None}),
        ("1 - exp(-a * c)", {"a": 1, "c": 1}),
        ("c ^ a", {"a": -1, "c": 1}),
        ("b ^ 2", {"b": None}),
        ("a + 1 / a", {"a": None}),
        ("-2 * min(a, c)", {"a": -1, "c": -1}),
        ("sin(a)", {"a": None}),
    ],
)
def test_a_formulas_trend_is_told_only_where_its_form_shows_it(formula, expected):
    space = ParameterSpace({name: Parameter(name, points=ends) for name, ends in RANGES.items()}, RANGES)
    found = trend_of(formula, space.ranges(*space.cut(0)), {name: {name: 1.0} for name in RANGES})
    assert {name: None if math.isnan(sign) else sign for name, sign in found.items()} == expected


def proven(project, **options):
    return {each.measure for each in sojourn.solve(project, alphas=0, **options) if each.is_proven}


ROUGH = {"L": {"value": 0.01, "spread": 0.2}, "T": {"value": 10, "spread": 0.5}}


def test_a_coherent_tree_is_proven_at_its_worst_and_best():
    project = tree({"top": ("and", "a", "b")}, {"a": ("L", "T"), "b": ("2 * L", 5)}, ROUGH)
    found = sojourn.solve(project, "unavailability", alphas=0, method="exact").get("unavailability")
    assert found.is_proven and found.found_by.startswith("proven")
    assert (found.cuts[0].lower, found.cuts[0].upper) == close((0.04 / 1.04 * 0.08 / 1.08, 0.18 / 1.18 * 0.12 / 1.12))
    assert proven(project, method="exact") == {"availability", "unavailability", "mttf"}


@pytest.mark.parametrize(
    "project",
    [
        tree({"top": ("and", "a", "n"), "n": ("not", "b")}, {"a": ("L", 5), "b": ("L", 50)}, ROUGH),
        tree({"top": ("or", "a", "b")}, {"a": ("L", 5), "b": ("1e-4 / L", 5)}, ROUGH),
        equipment({"a": {"failure_rate": "L", "repair_rate": "L"}}, ROUGH),
        equipment({"a": {"failure_rate": "L", "repair_rate": 1, "degraded": {"rate": 0.1, "capacity": 0.5}}}, ROUGH),
        unit(),
    ],
)
def test_what_can_turn_is_searched(project):
    found = sojourn.solve(project, "unavailability", alphas=0).get("unavailability")
    assert not found.is_proven and found.found_by.startswith("searched")


def test_shared_crews_are_proven_only_if_the_plant_never_stops():
    assert "availability" in proven(roughened(listed(3, crews=1, stops_when_failed=False)))
    assert proven(roughened(listed(3, crews=1))) == {"mttf"}


def test_the_mean_repair_time_of_a_long_list_takes_the_corner_that_its_closed_form_gives():
    """In series it is Σλτ / Σλ: the longest repairs fail most often, and the best split is found by trying each."""
    times = [2 + 3 * index for index in range(60)]
    rows = {f"r{time}": {"failure_rate": 1e-5, "repair_rate": 1 / time} for time in times}
    found = sojourn.solve(roughened(equipment(rows)), "mttr", alphas=0).get("mttr").cuts[0]

    def mean(split, early, late):
        weights = [early] * split + [late] * (len(times) - split)
        return sum(weight * time for weight, time in zip(weights, times, strict=True)) / sum(weights)

    assert found.upper == close(max(mean(split, 0.8, 1.2) for split in range(61)) / 0.8)
    assert found.lower == close(min(mean(split, 1.2, 0.8) for split in range(61)) / 1.2)


def test_a_common_cause_follows_whichever_member_is_tested_least_often():
    def trip(interval, parameters=None):
        events = {
            "a": {"failure_rate": 1e-5, "test_interval": interval},
            "b": {"failure_rate": 1e-5, "test_interval": 100},
        }
        return with_causes(tree({"top": ("and", "a", "b")}, events, parameters), CAUSE)

    found = sojourn.solve(trip("T", {"T": {"points": [50, 130, 150]}}), "unavailability", times=90, alphas=0)
    common, own = -math.expm1(-1e-6 * 90), -math.expm1(-9e-6 * 90)
    assert found.get("unavailability").cuts[0].lower == close(common, 1e-6)  # a has just been tested, and b has not
    assert found.get("unavailability").cuts[0].upper == close(common + (1 - common) * own**2)


def test_a_costly_curve_takes_the_corners_of_two_of_its_times(monkeypatch):
    """One unit, whose unavailability has a closed form and rises with λ and τ at every time."""
    monkeypatch.setattr(choosing, "_FEW_IF_COSTLY", 0)
    monkeypatch.setattr(evaluator, "COSTLY", 0)
    project = unit("L", "1 / T", ROUGH)
    for each in sojourn.solve(project, "unavailability", times=range(1, 25), alphas=[0, 0.5]):
        for cut, (rate, time) in zip(each.cuts, [(0.012, 15), (0.011, 12.5)], strict=True):
            assert cut.upper == close(rate / (rate + 1 / time) * -math.expm1(-(rate + 1 / time) * each.time))
        assert "two of" in each.found_by
