import math

import pytest

import sojourn
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.options import Options
from sojourn.solving import estimate
from sojourn.watch import Watch
from tests.builders import case, document, project, random_diagram, read, timed, timer, unit

ASKED = [
    ("unavailability", STEADY),
    ("F(counted)", STEADY),
    ("mttf", STEADY),
    ("availability", 4.1),
    ("reliability", 6.3),
    ("failures", 11.0),
]


def run(plant, asked, method, alphas=(), **options):
    options = Options(method=method, events=600_000, **options)
    queries = [Query(Measure.parse(name), time) for name, time in asked]
    return estimate(compile_model(plant, plant.models[0], options), queries, alphas, options, Watch())


def any_distribution(random, mean):
    return [
        {"distribution": "weibull", "shape": random.uniform(0.7, 4), "mean": mean},
        {"distribution": "gamma", "shape": random.uniform(0.7, 4), "mean": mean},
        {"distribution": "lognormal", "mean": mean, "sd": mean * random.uniform(0.2, 1)},
        {"distribution": "uniform", "low": mean / 2, "high": 1.5 * mean},
        {"distribution": "fixed", "value": mean},
    ][random.integers(5)]


def test_analytic_results_lie_within_the_simulators_intervals_on_random_diagrams():
    misses = []
    for seed in range(25):
        plant = random_diagram(seed, any_distribution)
        for exact, sampled in zip(run(plant, ASKED, "exact"), run(plant, ASKED, "simulation", seed=seed), strict=True):
            misses.append(
                0 if exact.value == sampled.value else abs(exact.value - sampled.value) / (sampled.error + 1e-6)
            )
    assert max(misses) < 2  # four standard errors
    assert sum(miss <= 1 for miss in misses) / len(misses) >= 0.88  # nominally 95%


def test_overlapping_timers_are_simulated_to_one_percent_and_say_why():
    result = sojourn.solve(case("two-clocks"), "unavailability")
    found = result.get("unavailability")
    assert found.method == "simulation" and abs(found.value - 0.04) < 2 * found.error <= 0.02 * found.value
    assert "runs on from" in result.warnings[0]
    assert sojourn.solve(case("two-clocks"), "unavailability") == result
    assert sojourn.solve(case("two-clocks"), "unavailability", seed=1) != result
    with pytest.raises(sojourn.InputError, match="no exact solution"):
        sojourn.solve(case("two-clocks"), method="exact")


def test_the_long_run_weighs_several_endings():
    (found,) = run(case("two-endings"), [("availability", STEADY)], "simulation")
    assert abs(found.value - 0.675) < 2 * found.error < 0.05


def test_with_no_failure_seen_it_gives_an_upper_limit():
    for found in run(unit(1e-12, 1, {}), [("unavailability", 10.0), ("failures", 10.0)], "simulation"):
        assert 1e-11 < found.value < 1e-3 and "limit" in found.method


def test_ageing_timers_beside_a_rate_that_depends_on_t():
    arrows = [("run", "out", "0.02*t"), ("out", "run", timed())]
    plant = project({"run": "up", "out": "failed"}, arrows, timers=[timer("fixed", value=50)])
    expected = [math.exp(-1), math.sqrt(math.pi) * 5, 0.2 * math.exp(-1)]
    found = run(plant, [("availability", 10.0), ("mttf", STEADY), ("failure_frequency", 10.0)], "auto")
    assert all(
        abs(each.value - value) < 2 * each.error < 0.2 * value for each, value in zip(found, expected, strict=True)
    )


def test_bounds_from_simulation_are_close_and_marked_approximate():
    def pair(prefix):
        return [
            timer("weibull", f"{prefix} life", shape=2, mean=100),
            timer("lognormal", f"{prefix} repair", mean="m", sd=5),
        ]

    arrows = [(t.source, t.target, timed(t.timer)) for t in case("two-clocks").models[0].transitions]
    states = {state.name: state.status for state in case("two-clocks").models[0].states}
    plant = read(document(states, arrows, {"m": {"value": 25, "spread": 0.2}}, timers=pair("a") + pair("b")))
    (found,) = run(plant, [("unavailability", STEADY)], "auto", alphas=[0.0])
    assert (found.cuts[0].lower, found.cuts[0].upper) == pytest.approx([(20 / 120) ** 2, (30 / 130) ** 2], rel=0.05)
    assert found.found_by.startswith("approximate") and found.cuts[0].lower_at == {"m": 20}


def shifts(scale):
    """A life that runs on through many days and nights."""
    arrows = [("day", "night", timed("day")), ("night", "day", timed("night")), ("out", "day", timed("repair"))]
    arrows += [(state, "out", timed("life")) for state in ("day", "night")]
    timers = [timer("fixed", name, value=length) for name, length in (("day", 16), ("night", 8), ("repair", 100))]
    return project(
        {"day": "up", "night": "up", "out": "failed"},
        arrows,
        timers=[*timers, timer("weibull", "life", shape=3, scale=scale)],
    )


def test_a_part_that_wears_slowly_is_followed_to_its_end():
    life = 6000 * math.gamma(4 / 3)
    mttf, down = run(shifts(6000), [("mttf", STEADY), ("unavailability", STEADY)], "simulation")
    assert abs(mttf.value - life) < 2 * mttf.error < 0.1 * life
    assert abs(down.value - 100 / (100 + life)) < 2 * down.error < 0.005


def test_a_slow_switch_between_busy_modes_is_waited_for():
    arrows = [("a", "b", 1), ("b", "a", 1), ("c", "d", 3), ("d", "c", 1), ("a", "c", 0.003), ("c", "a", 0.003)]
    plant = project({"a": "up", "b": "down", "c": "up", "d": "down"}, arrows)
    (found,) = run(plant, [("availability", STEADY)], "simulation")
    assert abs(found.value - 1 / 3) < 2 * found.error < 0.05
