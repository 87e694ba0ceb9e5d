import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.optimize import brentq, minimize

import sojourn
from tests.builders import case, close, cut, project, unit, value


def interval(low, high):
    return {"points": [low, high]}


def turning(near):
    """x·sin(x) where its derivative vanishes."""
    x = brentq(lambda x: math.sin(x) + x * math.cos(x), near - 0.5, near + 0.5)
    return x * math.sin(x)


def capacity(formula, parameters):
    """A model whose output is any function of its parameters."""
    return project({"s": {"status": "up", "capacity": formula}}, [], parameters)


def test_bounds_and_the_values_behind_them():
    found = cut(unit(parameters={"lam": interval(0.01, 0.03), "mu": interval(0.4, 0.6)}), "availability")
    assert (found.lower, found.upper) == close((0.4 / 0.43, 0.6 / 0.61))
    assert (found.lower_at, found.upper_at) == ({"lam": 0.03, "mu": 0.4}, {"lam": 0.01, "mu": 0.6})


def test_a_parameter_takes_one_value_wherever_it_is_used():
    found = cut(unit("x", "y", {"x": interval(1, 5), "y": {"formula": "9*x"}}), "availability")
    assert (found.lower, found.upper) == close((0.9, 0.9))


def test_the_range_of_a_probability_near_one_is_resolved():
    found = cut(unit(parameters={"lam": interval(1e-13, 3e-13), "mu": 1}), "availability")
    assert (1 - found.upper, 1 - found.lower) == close((1e-13, 3e-13), rel=2e-3)  # the floats' own spacing


def test_a_probability_that_is_large_at_nominal_keeps_its_tiny_lower_bound():
    found = cut(unit(parameters={"lam": {"points": [1e-4, 1e-3, 0.5]}, "mu": 1}), "reliability", 100)
    assert (found.lower, found.upper) == close((math.exp(-50), math.exp(-0.01)))


@pytest.mark.parametrize(
    ("formula", "ranges", "least", "most"),
    [
        ("1 + x*(1 - x)", [(0, 0.9)], 1, 1.25),
        ("1 + x*exp(-x)", [(1e-4, 1e3)], 1, 1 + 1 / math.e),
        ("10 + x*y + 0.1*x", [(-1, 1), (-2, 1.5)], 8.1, 11.9),
        ("3 + sin(x)*x/20", [(0, 19)], 3 + turning(17.3) / 20, 3 + turning(14.2) / 20),
        ("1 + min(x, 2 - x)", [(0.1, 1.7)], 1.1, 2),
        ("1 + 100*(y - x^2)^2 + (1 - x)^2", [(-1.5, 2), (-1, 2)], 1, 2502),
        ("5 - (x - 0.999)^2", [(0, 1)], 5 - 0.999**2, 5),
        ("5 + (x - 0.5)*(y - 0.45)*(z - 0.4)", [(0, 1)] * 3, 5 - 0.165, 5 + 0.165),
    ],
)
def test_tight_finds_peaks_inside_and_far_corners(formula, ranges, least, most):
    found = cut(capacity(formula, {name: interval(*ends) for name, ends in zip("xyz", ranges, strict=False)}), "output")
    assert (found.lower, found.upper) == close((least, most))


@pytest.mark.parametrize("seed", range(25))
def test_no_independent_search_beats_tight_on_random_chains(seed):
    random = np.random.default_rng(seed)
    size, count = int(random.integers(3, 6)), int(random.integers(2, 5))
    low = 10 ** random.uniform(-2.5, -0.5, count)
    high = low * 10 ** random.uniform(0.1, 1.5, count)
    pairs = [(i, (i + 1) % size) for i in range(size)] + [tuple(random.choice(size, 2, False)) for _ in range(3)]
    uses, factors = random.integers(count, size=len(pairs)), random.uniform(0.3, 3, len(pairs))
    time = 10 ** random.uniform(0, 2)
    arrows = [(str(a), str(b), f"{f}*x{u}") for (a, b), u, f in zip(pairs, uses, factors, strict=True)]
    parameters = {f"x{i}": interval(low[i], high[i]) for i in range(count)}
    plant = project({str(i): "up" for i in range(size)}, arrows, parameters)

    def solved(logs):
        generator = np.zeros((size, size))
        for (a, b), use, factor in zip(pairs, uses, factors, strict=True):
            generator[a, b] += factor * math.exp(logs[use])
        return expm((generator - np.diag(generator.sum(axis=1))) * time)[0, 1]

    found = cut(plant, "P(1)", time)
    box = np.log([low, high]).T
    starts = [*itertools.product(*box), *random.uniform(*box.T, (6, count))]
    for sense, bound, at in ((1, found.lower, found.lower_at), (-1, found.upper, found.upper_at)):
        best = min(minimize(lambda x, s=sense: s * solved(x), start, bounds=box, tol=1e-12).fun for start in starts)
        assert sense * bound <= best + 1e-9 * abs(best)
        assert solved(np.log([at.get(name, 1.0) for name in parameters])) == close(bound)


def test_cuts_are_nested_and_end_in_the_crisp_value():
    for each in sojourn.solve(case("bound-inside-cut"), "P(worn)", times=[0, 10, 40, 150, "steady"], alphas="all"):
        assert [c.alpha for c in each.cuts] == [k / 10 for k in range(11)]
        ends = [c.lower for c in each.cuts] + [c.upper for c in reversed(each.cuts)]
        assert ends == sorted(ends)
        assert each.cuts[-1].lower == each.value == each.cuts[-1].upper


@pytest.mark.parametrize("bounds", ["tight", "pso", "endpoints"])
def test_zero_width_gives_the_crisp_result(bounds):
    each = sojourn.solve(unit().with_spread(0), "availability", alphas=0, bounds=bounds).get("availability")
    assert each.cuts[0].lower == each.cuts[0].upper == each.centroid == each.value == close(0.5 / 0.51)


def test_a_rate_that_can_be_zero_gives_an_infinite_bound():
    found = cut(unit(parameters={"lam": {"value": 0.01, "spread": 1}, "mu": 1}), "mttf")
    assert (found.lower, found.upper) == (close(50), math.inf)


def test_endpoints_moves_all_parameters_together_and_warns():
    plant = unit(parameters={"lam": interval(0.01, 0.03), "mu": interval(0.4, 0.6)})
    result = sojourn.solve(plant, "availability", alphas=0, bounds="endpoints")
    found = result.get("availability").cut(0)
    assert (found.lower, found.upper) == close((0.6 / 0.63, 0.4 / 0.41))
    assert "no true bounds" in result.warnings[0]


def test_the_swarm_is_seeded_and_never_wider_than_tight():
    plant = case("bound-inside-cut")
    first, again = (cut(plant, "P(worn)", 40, bounds="pso", seed=3, runs=2) for _ in range(2))
    true = cut(plant, "P(worn)", 40)
    assert first == again
    assert true.lower * (1 - 1e-9) <= first.lower <= first.upper <= true.upper * (1 + 1e-9)
    assert first.upper == close(true.upper, rel=1e-4)


@pytest.mark.parametrize("heights", [(1, 1), (0.45, 0.8), (0.9, 0.33)])
def test_the_centroid_follows_curved_sides(heights):
    points = [1, 1.4, 1.6, 2.5]
    plant = unit(parameters={"lam": {"points": points, "heights": heights}, "mu": 1})

    def membership(life):
        return np.interp(1 / life, points, [0, *heights, 0])

    kinks = [1 / p for p in points]
    moment, area = (quad(lambda x, k=k: x**k * membership(x), 0.4, 1, points=kinks)[0] for k in (1, 0))
    assert sojourn.solve(plant, "mttf", alphas=0).get("mttf").centroid == close(moment / area, rel=1e-5)


def test_levels_stop_at_the_lowest_peak_that_the_model_uses():
    low = {"points": [1, 2, 3, 4], "heights": [0.25, 0.2]}
    assert [c.alpha for c in sojourn.solve(unit(1, "x", {"x": low}), alphas="all").estimates[0].cuts] == [
        0,
        0.1,
        0.2,
        0.25,
    ]
    assert len(sojourn.solve(unit(1, 2, {"x": low}), alphas="all").estimates[0].cuts) == 11
    with pytest.raises(sojourn.InputError, match=r'"x" peaks at 0\.25'):
        value(unit(1, "x", {"x": low}), "availability", alphas=0.5)


def test_progress_can_cancel():
    seen = []

    def stop(fraction):
        seen.append(fraction)
        if fraction > 0.3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        sojourn.solve(case("butter-oil"), alphas="all", progress=stop)
    assert seen[0] == 0 and 0.3 < seen[-1] < 1


@pytest.mark.parametrize("points", [[1e-4, 1e-3, 1e-2], [1e-6, 1e-4, 1e-2], [1e-9, 1e-2, 2e-2]])
def test_the_centroid_of_a_result_that_spans_decades(points):
    def weighted(log_rate, power):
        return math.exp(-log_rate * (power + 1)) * np.interp(math.exp(log_rate), points, [0, 1, 0])

    logs = np.log(points)
    moment, area = (quad(weighted, logs[0], logs[2], args=(k,), points=logs[1:2], limit=200)[0] for k in (1, 0))
    plant = unit(parameters={"lam": {"points": points}, "mu": 1})
    assert sojourn.solve(plant, "mttf", alphas=0).get("mttf").centroid == close(moment / area, rel=2e-4)


def test_a_dip_with_the_same_slope_at_both_ends_is_found():
    found = cut(capacity("2 + x - 1.5*exp(-60*(x - 0.55)^2) + y", {"x": interval(0, 1), "y": interval(1, 2)}), "output")
    x = np.linspace(0.5, 0.6, 200_001)
    assert found.lower == close((3 + x - 1.5 * np.exp(-60 * (x - 0.55) ** 2)).min())


def test_a_peak_in_one_corner_of_a_flat_box_is_found():
    plant = capacity("1 + max(0, min(a, b, c, 1 - d, 1 - e, 1 - f) - 0.8)", dict.fromkeys("abcdef", interval(0, 1)))
    assert cut(plant, "output").upper == close(1.2)


def test_a_mean_repair_time_that_dips_across_a_narrow_range_takes_the_right_corner():
    """The expected value is the greatest of all 4,096 corners."""
    assert cut(case("mttr-bound-wide"), "mttr").upper == close(487.77962, rel=1e-7)
